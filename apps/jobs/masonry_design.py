"""The retrofit of a masonry building's floors with plywood, by the six steps of Mirra 2022."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.files.access import PathLike, check_free, referred_path
from acquisition.files.motions.record_sets import NAMED_SETS, load_records
from acquisition.files.saved import InputFile, hash_input
from acquisition.files.schemas.diaphragm import ScrewTable
from acquisition.files.schemas.masonry import MasonryFile
from apps.jobs import diaphragm_parts as parts
from apps.jobs.building import Building, assemble_building, building_from_keys
from apps.jobs.design_output import save_design
from apps.jobs.masonry import read_levels, read_masonry
from apps.jobs.pushover import push_building
from models.arrays import GRAVITY
from models.errors import TimberlabError, located
from models.hysteresis.mirra import Mirra
from models.parallel import fan_out
from models.seismic.diaphragms import demands, drift_limits
from models.seismic.diaphragms.building import Level, floor_masses
from models.seismic.diaphragms.joints import ANCHOR_SHEAR
from models.seismic.diaphragms.plywood import Panels, overlay_backbone
from models.seismic.diaphragms.retrofit import Bounds, Target, size_overlay
from models.seismic.en1998_1_2004 import lateral_shares
from models.seismic.solver import Solver
from models.seismic.structure import DIRECTIONS

_MISS = 0.05
"""A strength or a deflection this far from its target is reported."""
_CLOSEST_MM = 50
"""Of joints, and of anchors in the wall."""


@dataclass(frozen=True)
class DesignedFloor:
    """Sequences have an item for X and one for Y, and describe half of the widest bay."""

    storey: int
    forces: Sequence[float]
    """The whole floor's share of the base shear."""
    targets: Sequence[Target]
    laws: Sequence[Mirra]
    screw: ScrewTable
    panels: Panels
    anchor_spacing: float
    """Along the walls, for the floor's shear."""
    joint_spacing: float | None


@dataclass(frozen=True)
class DriftCheck:
    state: str
    pga: float
    member: str
    drift: float
    """Infinite if a record brought the building down."""
    limit: float

    @property
    def passes(self) -> bool:
        return self.drift <= self.limit


@dataclass(frozen=True, eq=False)
class RetrofitDesign:
    building: Building
    base_shears: Sequence[float]
    """With rigid floors."""
    floors: Sequence[DesignedFloor]
    checks: Sequence[DriftCheck]
    record_set: str
    failures: tuple[str, ...]
    """Why the design is not adequate. Each is also a warning."""
    doubts: tuple[str, ...]
    """Targets that are missed, and what is left to the engineer. These are warnings too."""
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]
    saved: Path | None = None


def design_retrofit(path: PathLike, *, save: PathLike | None = None, overwrite: bool = False) -> RetrofitDesign:
    """Size the plywood, screws and joints of each floor of a building file. ``save`` writes the new building."""
    if save is not None:
        check_free(save, overwrite=overwrite)
    with located(path):
        result = _designed(read_masonry(path), Path(path))
    if save is None:
        return result
    return replace(result, saved=save_design(result.building.file, path, save, result, overwrite=overwrite))


def _designed(file: MasonryFile, path: Path) -> RetrofitDesign:
    # The piers' strength is wanted, and a slab's weight would not be there.
    stiff = file.model_copy(update={"floor_state": "rigid", "slab_kN_per_m2": 0.0})
    pushed, levels = push_building(assemble_building(stiff, path)), read_levels(stiff, path)
    shears = [min(curve.peak_shear for curve in pushed.curves if curve.direction == axis) for axis in (0, 1)]
    masses = [floor_masses(levels, index, 0).total for index in range(len(levels))]
    forces = np.outer(shears, lateral_shares(masses, [level.height for level in levels])).tolist()
    deflections = accumulate(one.height * drift_limits.out_of_plane(one.height, one.thickness) for one in levels)
    floors = [
        _floor(file, path, levels, index, [along[index] for along in forces], deflection)
        for index, deflection in enumerate(deflections)
    ]
    building = assemble_building(building_from_keys(_building_keys(file, floors), path), path)
    doubts, warnings = [text for floor in floors for text in _doubts(file, floor)], list(building.warnings)
    inputs, checks, record_set = [hash_input(path), *building.inputs], [], ""
    states = {"collapse": file.design.pga_g, "damage": file.retrofit.damage_pga_g}
    if any(states.values()):
        source = file.retrofit.records
        records = load_records(source if source in NAMED_SETS else referred_path(source, path))
        solver, record_set = Solver(building.structure), records.name
        inputs += records.inputs
        warnings += records.warnings
        for state, pga in states.items():
            if pga:
                peaks = fan_out(partial(demands.peak_drifts, solver, pga * GRAVITY), records.pairs)
                checks += _checks(building, state, pga * GRAVITY, demands.design_drifts(peaks).tolist())
    for state, key in (("collapse", "pga_g in [design]"), ("damage", "damage_pga_g in [retrofit]")):
        if not states[state]:
            doubts.append(f"The drifts at {state} were not checked. Give {key}.")
    failures = tuple(_failures(floors, checks))
    every = (*failures, *doubts, *warnings)
    return RetrofitDesign(building, shears, floors, checks, record_set, failures, (*doubts,), (*inputs,), every)


def _floor(
    file: MasonryFile, path: Path, levels: Sequence[Level], index: int, forces: Sequence[float], deflection: float
) -> DesignedFloor:
    level, rules, name = levels[index], file.retrofit, file.storeys[index].floor
    if (timber := file.floors[name].timber) is None:
        raise TimberlabError("An overlay needs planks to lie on", "Give the table timber", place=f"floors, {name}")
    targets = []
    for axis, force in enumerate(forces):
        span = float(np.diff(level.lines(axis)).max())
        targets.append(Target(span / 2, level.size(axis), force / 2 * span / level.size(1 - axis), deflection))
    (least, most), (closest, widest) = rules.panel_range_mm, rules.spacing_range_mm
    bounds, sheets = Bounds((least / 1e3, most / 1e3), (closest / 1e3, widest / 1e3)), rules.plywood
    start = Panels(
        (most / 1e3,) * 2, (widest / 1e3,) * 2, sheets.edge_distance_mm / 1e3, sheets.staggered, sheets.touching
    )
    for screw in rules.screws:  # The first that is strong enough, or else the last.
        curve = parts.given_screw(screw, sheets, timber, path).curve
        panels = size_overlay(targets, curve, start, bounds)
        laws = [
            overlay_backbone(panels.columns(axis, t.half_span, t.width), curve).law for axis, t in enumerate(targets)
        ]
        if all(law.peak_force >= 0.99 * target.support_shear for law, target in zip(laws, targets, strict=True)):
            break
    shears = [rules.connection_overstrength * law.peak_force for law in laws]
    anchor = (rules.anchor_shear_kN or 0) * 1e3 or ANCHOR_SHEAR
    anchor_spacing = min(anchor * target.width / shear for target, shear in zip(targets, shears, strict=True))
    joint_spacing = None
    if joint_name := rules.joint or file.floors[name].joint:
        if (joint := file.joints[joint_name]).type == "A":
            remedy = "Name a joint of type B to G as joint in [retrofit]"
            raise TimberlabError("A mortar pocket cannot tie the walls to a strengthened floor", remedy)
        needed = parts.given_joint(joint).strength / max(
            _tie_force(levels, index, axis, shears[axis]) for axis in (0, 1)
        )
        joint_spacing = min(_rounded_down(needed), (joint.spacing_mm or timber.joist_spacing_mm) / 1e3)
    return DesignedFloor(index + 1, forces, targets, laws, screw, panels, _rounded_down(anchor_spacing), joint_spacing)


def _tie_force(levels: Sequence[Level], index: int, direction: int, support_shear: float) -> float:
    """N for each metre of wall, at the floor's strength. All bays are equally strong, so the shortest governs."""
    masses = floor_masses(levels, index, direction)
    share = masses.leaning[0] / (masses.leaning[0] + masses.floors[0])
    return share * 2 * support_shear / (float(np.diff(masses.lines).min()) * len(levels[index].lines(1 - direction)))


def _rounded_down(spacing: float) -> float:
    return max(math.floor(spacing * 100) / 100, 0.01)


def _building_keys(file: MasonryFile, floors: Sequence[DesignedFloor]) -> dict[str, Any]:
    keys, rules = file.model_dump(mode="json", exclude_unset=True), file.retrofit
    uses, given = Counter(storey.floor for storey in file.storeys), keys["floors"]
    keys |= {"floors": {}, "floor_state": "retrofitted"}
    keys.pop("floor_force_factor", None)
    for storey, floor in zip(keys["storeys"], floors, strict=True):
        name, old = storey["floor"], file.floors[storey["floor"]]
        table = {key: value for key, value in given[name].items() if key not in ("law_x", "law_y")}
        table["plywood"] = rules.plywood.model_dump(exclude_unset=True) | {
            "panel_mm": [round(size * 1e3, 1) for size in floor.panels.size],
            "screw_spacing_mm": [round(spacing * 1e3, 1) for spacing in floor.panels.screw_spacing],
            "screw": floor.screw.model_dump(exclude_unset=True),
        }
        table["edge_strength_kN_per_m"] = round((rules.anchor_shear_kN or ANCHOR_SHEAR / 1e3) / floor.anchor_spacing, 2)
        if floor.joint_spacing and old.timber and (joint := rules.joint or old.joint):
            table["joint"], spacing = joint, max(round(floor.joint_spacing * 1e3, 1), _CLOSEST_MM)
            if spacing != (file.joints[joint].spacing_mm or old.timber.joist_spacing_mm):
                table["joint"] = f"{joint}, floor {floor.storey}"
                keys["joints"][table["joint"]] = keys["joints"][joint] | {"spacing_mm": spacing}
        if uses[name] > 1:
            storey["floor"] = f"{name}, floor {floor.storey}"
        keys["floors"][storey["floor"]] = table
    return keys


def _failures(floors: Sequence[DesignedFloor], checks: Sequence[DriftCheck]) -> Iterator[str]:
    for state in dict.fromkeys(check.state for check in checks if not check.passes):
        yield f"The building does not meet its drift limits at {state}."
    for floor in floors:
        for what, spacing, key in (
            ("joints", floor.joint_spacing, "joint"),
            ("wall anchors", floor.anchor_spacing, "anchor_shear_kN"),
        ):
            if spacing and spacing * 1e3 < _CLOSEST_MM:
                yield (
                    f"The {what} of floor {floor.storey} are too weak even {_CLOSEST_MM} mm apart. Give a stronger "
                    f"{key} in [retrofit]."
                )


def _doubts(file: MasonryFile, floor: DesignedFloor) -> list[str]:
    found, timber = [], file.floors[file.storeys[floor.storey - 1].floor].timber
    for axis, (law, target) in enumerate(zip(floor.laws, floor.targets, strict=True)):
        for what, ratio, key in (
            ("strength", law.peak_force / target.support_shear, "spacing_range_mm or screws"),
            ("deflection", law.peak_displacement / target.deflection, "panel_range_mm"),
        ):
            if abs(ratio - 1) > _MISS:
                found.append(
                    f"Floor {floor.storey} has {100 * ratio:.0f} % of its target {what} along {DIRECTIONS[axis]}. "
                    f"To come nearer, change {key} in [retrofit]."
                )
    if floor.joint_spacing is None:
        found.append(f"The joints of floor {floor.storey} were not sized. Give joint in [retrofit].")
    elif timber and _CLOSEST_MM <= floor.joint_spacing * 1e3 < timber.joist_spacing_mm - 1:
        found.append(
            f"Floor {floor.storey} needs a joint every {floor.joint_spacing * 1e3:.0f} mm, closer than its joists. Add "
            "blocking between them, or choose a stronger joint."
        )
    return found


def _checks(building: Building, state: str, pga: float, drifts: Sequence[float]) -> list[DriftCheck]:
    members, damage = building.structure.drifts, demands.damage_limits(building.structure).tolist()
    limits = damage if state == "damage" else [member.limit for member in members]
    rows = zip(members, drifts, limits, strict=True)
    return [DriftCheck(state, pga, member.name, drift, limit) for member, drift, limit in rows if limit < math.inf]
