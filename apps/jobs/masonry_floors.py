"""One masonry building with its floors as built, rigid and retrofitted, shaken to collapse side by side."""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from acquisition.files.access import PathLike
from acquisition.files.motions.record_sets import RecordSet, load_records
from acquisition.files.saved import InputFile, hash_input
from acquisition.files.schemas.masonry import MasonryFile
from apps.jobs.building import assemble_building
from apps.jobs.ida import assess_buildings
from apps.jobs.ida_options import IdaChoices, IdaOptions
from apps.jobs.ida_result import IdaResult, over_records
from apps.jobs.ida_study import side_by_side
from apps.jobs.masonry import is_retrofitted, read_levels, read_masonry
from models.errors import TimberlabError
from models.options import in_range
from models.parallel import Progress, fan_out
from models.seismic.behaviour_factor import Scatter, scatter
from models.seismic.diaphragms.building import FLOOR, JOINT, OUT_OF_PLANE, PIER
from models.seismic.diaphragms.demands import EnergyAtCollapse, energy_at_collapse
from models.seismic.diaphragms.energy import q_warnings
from models.seismic.ida_record import applied_pair
from models.seismic.solver import Solver

MAX_FORCE_FACTORS = 12
FAILURES = (PIER, OUT_OF_PLANE, FLOOR, JOINT)


@dataclass(frozen=True, eq=False)
class FloorVariant:
    state: str
    force_factor: float
    ida: IdaResult
    stiffness_ratios: Sequence[Sequence[float]] | None
    """R, the floor's initial stiffness over its piers', by storey and direction; None for rigid floors."""
    energies: Sequence[EnergyAtCollapse]
    """For each record that collapsed."""

    @property
    def collapse_pga(self) -> Scatter:
        return over_records(self.ida.outcomes, lambda one: one.intensity("pga"))

    @property
    def q(self) -> Scatter:
        """V_e/V_y, of the collapses before which something had yielded."""
        yielded = (one for one in self.ida.collapsed if one.point and one.point.yielding >= 1)
        return scatter([one.factors.q for one in yielded if one.factors])

    @property
    def q_from_period(self) -> Scatter:
        return scatter([one.q for one in self.energies if one.q])

    @property
    def failures(self) -> dict[str, int]:
        """How many records ended with each kind of member."""
        places = [one.place for one in self.ida.collapsed]
        return {kind: sum(place.startswith(kind) for place in places) for kind in FAILURES}


@dataclass(frozen=True, eq=False)
class FloorComparison:
    name: str
    variants: Sequence[FloorVariant]
    """As built, rigid, retrofitted, and then retrofitted with each further factor on the floors' forces."""
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]

    @property
    def softest_safe(self) -> FloorVariant | None:
        """The optimum of Mirra 2022: the softest retrofit under which only the piers fail, in every record."""
        safe = (
            one
            for one in self.variants
            if one.state == "retrofitted" and 0 < one.failures[PIER] == len(one.ida.collapsed)
        )
        return min(safe, key=lambda one: one.force_factor, default=None)


def compare_floors(
    path: PathLike,
    *,
    records: PathLike = "far-field",
    force_factors: Sequence[float] = (),
    dt: float | None = None,
    unit: str | None = None,
    analysis: Mapping[str, Any] | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
    **choices: Unpack[IdaChoices],
) -> FloorComparison:
    """The IDA of each kind of floor, and the energy at its collapse points.

    Each of ``force_factors`` adds the retrofit with its floors' forces scaled. The other options are those of
    ``run_ida``; by default collapse is by the drift limits, and the other rules are not followed.
    """
    choices = {"collapse": "drift", "compare": False, **choices}
    IdaOptions(**choices).plan()
    if len(force_factors) > MAX_FORCE_FACTORS:
        raise TimberlabError(f"There are {len(force_factors)} force factors", f"Give at most {MAX_FORCE_FACTORS}")
    for factor in force_factors:
        in_range(factor, "A force factor", 0.01, 100)
    file = read_masonry(path)
    files, notes = _variant_files(file, force_factors, path)
    source = hash_input(path)
    buildings = [assemble_building(one, path, analysis=analysis) for one in files]
    buildings = [replace(building, inputs=(source, *building.inputs)) for building in buildings]
    pairs = load_records(records, dt=dt, unit=unit)
    results = assess_buildings(buildings, pairs, workers=workers, cluster=cluster, progress=progress, **choices)
    tasks = [_energy_tasks(result, pairs) for result in results]
    every = [task for own in tasks for task in own]
    energies = iter(fan_out(operator.call, every, workers=workers, cluster=cluster))
    variants = [
        FloorVariant(one.floor_state, one.floor_force_factor, result, _ratios(one, path), [next(energies) for _ in own])
        for one, result, own in zip(files, results, tasks, strict=True)
    ]
    for variant in variants:
        if q := variant.q_from_period.mean:
            notes += [f"{variant.ida.building.name}, from the period: {text}" for text in q_warnings(q)]
    study = side_by_side(results)
    return FloorComparison(file.name or Path(path).stem, variants, study.inputs, (*notes, *study.warnings))


def _variant_files(file: MasonryFile, factors: Sequence[float], path: PathLike) -> tuple[list[MasonryFile], list[str]]:
    def variant(name: str, state: str, factor: float = 1.0) -> MasonryFile:
        return file.model_copy(update={"name": name, "floor_state": state, "floor_force_factor": factor})

    files, notes, own = [variant("Rigid", "rigid")], [], file.floor_force_factor
    if all(file.floors[storey.floor].timber for storey in file.storeys):
        files.insert(0, variant("As built", "as-built"))
    else:
        notes.append("A floor has no table timber, so the building as built is left out.")
    if is_retrofitted(file):
        files.append(variant("Retrofitted", "retrofitted", own))
        files += [variant(f"Retrofitted × {one:g}", "retrofitted", own * one) for one in sorted(set(factors) - {1})]
    elif factors:
        raise TimberlabError("No floor has plywood or a law to scale", "Leave out --force-factors", file=path)
    else:
        notes.append("No floor has plywood, so there is no retrofit to compare. `timberlab design` sizes one.")
    return files, notes


def _energy_tasks(result: IdaResult, records: RecordSet) -> list[partial[EnergyAtCollapse]]:
    structure = result.building.structure
    solver = Solver(structure)
    return [
        partial(
            energy_at_collapse, solver, applied_pair(pair, result.plan.components, structure), one.scale, one.direction
        )
        for pair, one in zip(records.pairs, result.outcomes, strict=False)
        if one.status == "collapsed" and one.scale and one.direction is not None
    ]


def _ratios(file: MasonryFile, path: PathLike) -> list[list[float]] | None:
    if file.floor_state == "rigid":
        return None
    return [
        [
            sum(2 * bay.law.initial_stiffness for bay in bays if bay.law)
            / sum(pier.law.initial_stiffness for pier in level.piers if pier.direction == direction)
            for direction, bays in enumerate(level.bays)
        ]
        for level in read_levels(file, Path(path))
    ]
