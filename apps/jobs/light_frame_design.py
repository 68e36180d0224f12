"""The seismic design of a light-frame building: its actions, its walls from the catalogue, and its anchors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.files.access import PathLike, check_free
from acquisition.files.saved import InputFile, hash_input
from acquisition.files.schema import load_toml, validate
from acquisition.files.schemas.design import DesignFile, DesignWall
from acquisition.files.schemas.light_frame import LightFrameFile
from apps.jobs.building import Building, assemble_building
from apps.jobs.design_output import save_design
from apps.jobs.light_frame import CATALOGUE_DESIGN_STIFFNESS, storey_from_table
from models.arrays import GRAVITY, Array
from models.errors import located
from models.hysteresis.bilinear import Bilinear
from models.seismic.capacity_design import anchor_factors, anchors_needed, choose_wall, uplift, vertical_load_warnings
from models.seismic.en1998_1_2004 import design_spectrum
from models.seismic.light_frame import Wall, stacks, supports
from models.seismic.modal_analysis import DesignActions, spectrum_analysis
from models.seismic.wall_catalogue import CATALOGUE_LENGTH_M, catalogue
from models.wording import listed

TORSIONAL_IRREGULARITY_RATIO = 1.2

_MAX_BRACKETS = 1000
_HEIGHT_TOLERANCE = 0.1
_LEAST_LENGTH_OVER_HEIGHT = 0.5


@dataclass(frozen=True)
class DesignedWall:
    """One wall in one storey, in N and m."""

    name: str
    storey: int
    """From 1."""
    direction: int
    shear: float
    moment: float
    wall_type: int
    strength: float
    brackets: int
    bracket_ratio: float
    """The capacity-design force over the strength. So for the hold-downs."""
    hold_downs: int
    hold_down_ratio: float

    @property
    def label(self) -> str:
        return f"{self.name} (storey {self.storey})"


@dataclass(frozen=True, eq=False)
class LightFrameDesign:
    file: DesignFile
    actions: DesignActions
    wall_stiffness: float
    """Of the design model, for a wall of the catalogue's length."""
    spectrum_periods_s: Array
    spectrum: Array
    design_drifts: Array
    """q times the elastic drift ratio at the worse edge: a row for X and one for Y."""
    walls: tuple[DesignedWall, ...]
    anchor_factors: Array
    """α along X and Y."""
    failures: tuple[str, ...]
    """Why the design is not adequate. Each is also a warning."""
    doubts: tuple[str, ...]
    """Why it may not be, though its checks pass. These are warnings too."""
    building: Building
    """The non-linear model of what was designed."""
    saved: Path | None
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]

    @property
    def torsion_ratio(self) -> float:
        return float(self.actions.torsion_ratios.max())

    @property
    def torsionally_irregular(self) -> bool:
        return self.torsion_ratio >= TORSIONAL_IRREGULARITY_RATIO


def design_light_frame(
    path: PathLike,
    *,
    q: float | None = None,
    nail_ductility: int | None = None,
    save: PathLike | None = None,
    overwrite: bool = False,
) -> LightFrameDesign:
    """Design the building of a TOML file. ``q`` and ``nail_ductility`` replace the file's; ``save`` writes it."""
    if save is not None:
        check_free(save, overwrite=overwrite)
    keys = load_toml(path, DesignFile).model_dump(exclude_unset=True)
    if q is not None:
        keys["spectrum"]["q"] = q
    if nail_ductility is not None:
        keys.setdefault("rules", {})["nail_ductility"] = nail_ductility
    source = hash_input(path)
    result = replace(design_contents(validate(keys, DesignFile), path), inputs=(source,))
    if save is None:
        return result
    saved = save_design(result.building.file, path, save, result, overwrite=overwrite)
    return replace(result, saved=saved)


def design_contents(file: DesignFile, path: PathLike) -> LightFrameDesign:
    """The same for contents that are not saved; ``path`` only names them."""
    rules, site = file.rules, file.spectrum
    stiffness = 1e6 * rules.wall_stiffness_kN_per_mm if rules.wall_stiffness_kN_per_mm else CATALOGUE_DESIGN_STIFFNESS
    rows = [(number, table, storey) for number, table in enumerate(file.walls, 1) for storey in file.storeys_of(table)]
    walls = [_elastic_wall(table, f"W{number}", storey, stiffness) for number, table, storey in rows]

    def spectrum(periods: Array) -> Array:
        return design_spectrum(periods, site.ag_g * GRAVITY, site.shape(), site.q)

    outlines = [(s.corner_m, (s.corner_m[0] + s.size_m[0], s.corner_m[1] + s.size_m[1])) for s in file.storeys]
    with located(path):
        actions = spectrum_analysis(
            [storey_from_table(table) for table in file.storeys],
            outlines,
            walls,
            spectrum,
            eccentricity=rules.accidental_eccentricity,
            directions=rules.directions,
        )
    designed, factors = _size(file, [table for _, table, _ in rows], walls, actions)
    keys = _building_keys(file, [(number, table) for number, table, _ in rows], designed)
    building = assemble_building(validate(keys, LightFrameFile, Path(path)), path)
    failures, doubts = _failures(file, designed), _doubts(file, walls, designed)
    periods = np.linspace(0, max(2.0, 1.2 * actions.modes.periods[0]), 401)
    return LightFrameDesign(
        file=file,
        actions=actions,
        wall_stiffness=stiffness,
        spectrum_periods_s=periods,
        spectrum=spectrum(periods),
        design_drifts=site.q * actions.edge_drifts,
        walls=designed,
        anchor_factors=factors,
        failures=failures,
        doubts=doubts,
        building=building,
        saved=None,
        inputs=(),
        warnings=(*failures, *doubts, *_cautions(file, designed), *building.warnings),
    )


def _elastic_wall(table: DesignWall, default_name: str, storey: int, stiffness: float) -> Wall:
    angle = math.radians(table.angle_deg or (90.0 if table.direction == "y" else 0.0))
    law = Bilinear(stiffness * table.length_m / CATALOGUE_LENGTH_M)
    name, centre = table.name or default_name, (table.x_m, table.y_m)
    return Wall(name, storey - 1, centre, angle, table.length_m, law, gravity_load=1e3 * table.gravity_kN)


def _size(
    file: DesignFile, tables: Sequence[DesignWall], walls: Sequence[Wall], actions: DesignActions
) -> tuple[tuple[DesignedWall, ...], Array]:
    rules, shears = file.rules, actions.wall_shears
    per_metre = np.array([row.peak_force for row in catalogue(rules.nail_ductility)]) / CATALOGUE_LENGTH_M
    types = [
        table.type
        or 1 + choose_wall(list(per_metre * wall.length / rules.partial_factor), shear, rules.strength_tolerance)
        for table, wall, shear in zip(tables, walls, shears, strict=True)
    ]
    peaks = per_metre[np.array(types) - 1] * [wall.length for wall in walls]
    # The anchors must outlast the strength that the walls have, which a partial factor does not lower.
    factors = anchor_factors(walls, peaks, shears, rules.capacity_factor)
    bracket, hold_down = 1e3 * file.anchors.bracket_strength_kN, 1e3 * file.anchors.hold_down_strength_kN
    designed = []
    for place, (table, wall, stack) in enumerate(zip(tables, walls, stacks(walls), strict=True)):
        factor, shear, moment = float(factors[wall.direction]), float(shears[place]), float(actions.wall_moments[place])
        tension = uplift(factor * moment, wall.length, sum(walls[above].gravity_load for above in stack))
        brackets = table.brackets or min(anchors_needed(factor * shear, bracket), _MAX_BRACKETS)
        hold_downs = table.hold_downs or min(anchors_needed(tension, hold_down), rules.max_hold_downs)
        designed.append(
            DesignedWall(
                name=wall.name,
                storey=wall.storey + 1,
                direction=wall.direction,
                shear=shear,
                moment=moment,
                wall_type=types[place],
                strength=float(peaks[place]) / rules.partial_factor,
                brackets=brackets,
                bracket_ratio=factor * shear / (brackets * bracket),
                hold_downs=hold_downs,
                hold_down_ratio=tension / (hold_downs * hold_down),
            )
        )
    return tuple(designed), factors


def _building_keys(
    file: DesignFile, rows: Sequence[tuple[int, DesignWall]], walls: Sequence[DesignedWall]
) -> dict[str, Any]:
    """The storeys in which a wall came out alike share one entry."""
    entries: dict[tuple[int, ...], dict[str, Any]] = {}
    for (number, table), wall in zip(rows, walls, strict=True):
        chosen = {"type": f"type-{wall.wall_type}", "brackets": wall.brackets, "hold_downs": wall.hold_downs}
        entry = table.model_dump(exclude_unset=True) | chosen | {"name": wall.name, "storeys": []}
        entries.setdefault((number, wall.wall_type, wall.brackets, wall.hold_downs), entry)["storeys"].append(
            wall.storey
        )
    rules, shape = file.rules, file.spectrum.shape()
    shared: dict[str, Any] = {"nail_ductility": rules.nail_ductility}
    if rules.wall_stiffness_kN_per_mm:
        shared["design_stiffness_kN_per_mm"] = rules.wall_stiffness_kN_per_mm
    return file.model_dump(exclude_unset=True, include={"name", "overstrength", "storeys", "analysis"}) | {
        "design": {
            "pga_g": round(file.spectrum.ag_g * shape.soil_factor, 6),
            "q": file.spectrum.q,
            "corner_period_s": shape.tc_s,
        },
        "anchors": file.anchors.model_dump(),
        "wall_types": {f"type-{kind}": {"catalogue": kind, **shared} for kind in sorted({w.wall_type for w in walls})},
        "walls": list(entries.values()),
    }


def _failures(file: DesignFile, walls: Sequence[DesignedWall]) -> tuple[str, ...]:
    least = 1 - file.rules.strength_tolerance
    findings = (
        (
            [w for w in walls if w.strength < least * w.shear],
            "Walls too weak for their shear",
            "Add or lengthen walls.",
        ),
        ([w for w in walls if w.bracket_ratio > 1 + 1e-9], "Too few brackets", "Use more or stronger ones."),
        (
            [w for w in walls if w.hold_down_ratio > 1 + 1e-9],
            "Too few hold-downs",
            "Use stronger ones or longer walls.",
        ),
    )
    return tuple(f"{finding}: {_names(found)}. {remedy}" for found, finding, remedy in findings if found)


def _cautions(file: DesignFile, walls: Sequence[DesignedWall]) -> list[str]:
    rules, cautions = file.rules, []
    if weak := [w for w in walls if (1 - rules.strength_tolerance) * w.shear <= w.strength < w.shear]:
        cautions.append(
            f"Walls up to {100 * max(1 - w.strength / w.shear for w in weak):.1f} % weaker than their shear: "
            f"{_names(weak)}. strength_tolerance allows that, and a code check would not: set it to 0 for one."
        )
    bracket = 1e3 * file.anchors.bracket_strength_kN
    if strong := [w for w in walls if w.strength * rules.partial_factor > w.brackets * bracket]:
        cautions.append(f"Walls stronger than their own brackets: {_names(strong)}. `ida` checks whether they yield.")
    return cautions


def _doubts(file: DesignFile, walls: Sequence[Wall], designed: Sequence[DesignedWall]) -> tuple[str, ...]:
    heights = [storey.height_m for storey in file.storeys]
    doubts = vertical_load_warnings(sum(w.gravity_load for w in walls), 1e3 * sum(s.mass_t for s in file.storeys))
    if loose := [w for w, below in zip(designed, supports(walls), strict=True) if w.storey > 1 and not below]:
        doubts.append(
            f"Walls that stand on no wall: {_names(loose)}. Their overturning goes into the floor and whatever "
            "holds it, and none of that is checked."
        )
    pairs = zip(designed, walls, strict=True)
    if slender := [one for one, wall in pairs if wall.length < _LEAST_LENGTH_OVER_HEIGHT * heights[wall.storey]]:
        doubts.append(
            f"Walls shorter than half their height: {_names(slender)}. The catalogue's walls are square, and scaling "
            "them by length overstates walls this slender."
        )
    low, high = (CATALOGUE_LENGTH_M * (1 + sign * _HEIGHT_TOLERANCE) for sign in (-1, 1))
    if odd := sorted({height for height in heights if not low <= height <= high}):
        doubts.append(
            f"The catalogue's walls are {CATALOGUE_LENGTH_M} m high, and stand for storeys of {low:.2f} to "
            f"{high:.2f} m. They are not corrected for {listed([f'{height:g}' for height in odd])} m."
        )
    return tuple(doubts)


def _names(walls: Sequence[DesignedWall]) -> str:
    return listed([wall.label for wall in walls])
