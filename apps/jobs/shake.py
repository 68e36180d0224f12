"""One time history of a building, to look inside a point of an IDA curve."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from acquisition.files.access import PathLike
from acquisition.files.motions.record_sets import RecordSet, load_records
from acquisition.files.saved import InputFile
from apps.jobs.building import Building, load_building
from models.arrays import GRAVITY, Array
from models.errors import TimberlabError
from models.options import in_range, one_of
from models.seismic.damage import Capacities
from models.seismic.ground_motion import GroundMotionPair
from models.seismic.ida_record import Components, applied_pair, summarise
from models.seismic.ida_tracing import Run
from models.seismic.response import Energy, History, Response
from models.seismic.solver import Solver


@dataclass(frozen=True, eq=False)
class ShakeResult:
    building: Building
    record: str
    scale: float
    run: Run
    """Its intensity is the PGA."""
    response: Response
    history: History
    energy: Energy
    damage: Array
    """Each spring's peak deformation over its ultimate one."""
    worst_spring: int
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]


def shake_building(
    path: PathLike,
    *,
    records: PathLike = "far-field",
    record: str | int = 1,
    pga_g: float | None = None,
    components: str = "both",
    refine: int = 1,
    dt: float | None = None,
    unit: str | None = None,
    analysis: Mapping[str, Any] | None = None,
) -> ShakeResult:
    """Shake a building with one pair of a set, chosen by its number or part of its name, as recorded or at a PGA."""
    in_range(refine, "--refine", 1, 64)
    if pga_g is not None:
        in_range(pga_g, "--pga", 1e-6, 100)
    building, pairs = load_building(path, analysis=analysis), load_records(records, dt=dt, unit=unit)
    structure = building.structure
    pair = applied_pair(_chosen(pairs, str(record)), one_of(components, "--components", Components), structure)
    scale = 1.0 if pga_g is None else pga_g * GRAVITY / pair.pga
    solver, limits = Solver(structure), Capacities.of(structure)
    response = solver.shake(pair, scale, solver.time_step_for(pair.time_step_s) / refine, history=True)
    assert response.history is not None
    run = summarise(structure, limits, response, scale * pair.pga)
    damage, warnings = limits.failing(response.deformations), [*building.warnings, *pairs.warnings]
    if run.check > 1:
        warnings.append(
            f"The {run.worst_check} reached {100 * run.check:.0f} % of their strength. The model keeps them elastic."
        )
    if run.on_assumed_branch:
        warnings.append("A backbone passed its last known point, so the result rests on the branch assumed beyond it.")
    worst = int(np.argmax(damage if damage.any() else response.deformations.max(axis=0)))
    history, inputs = response.history, (*building.inputs, *pairs.inputs)
    return ShakeResult(
        building, pair.name, scale, run, response, history, history.energy(), damage, worst, inputs, tuple(warnings)
    )


def _chosen(records: RecordSet, choice: str) -> GroundMotionPair:
    numbered = {str(number): pair for number, pair in enumerate(records.pairs, 1)}
    if choice in numbered:
        return numbered[choice]
    exact = [pair for pair in records.pairs if pair.name.casefold() == choice.casefold()]
    matches = exact or [pair for pair in records.pairs if choice.casefold() in pair.name.casefold()]
    if len(matches) != 1:
        names = "; ".join(pair.name for pair in (matches or records.pairs)[:6])
        remedy = f"Give --record as a number from 1 to {len(records.pairs)}, or as part of one name ({names})"
        raise TimberlabError(f"{len(matches) or 'No'} records of {records.name} match '{choice}'", remedy)
    return matches[0]
