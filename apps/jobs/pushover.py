"""The pushover of a building: its capacity curves, its yield base shear, and q from its ductility."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from acquisition.files.access import PathLike
from acquisition.files.saved import InputFile
from apps.jobs.building import Building, load_building
from models.errors import located
from models.seismic.behaviour_factor import PushoverFactors, Scatter, pushover_factors, scatter, yield_shears
from models.seismic.pushover import Pushover, push_all
from models.seismic.solver import Solver


@dataclass(frozen=True, eq=False)
class PushoverResult:
    building: Building
    curves: Sequence[Pushover]
    """Every direction, load pattern and sign."""
    factors: Sequence[PushoverFactors | None]
    """For each curve; None where it has no ultimate point."""
    yield_shears: tuple[float | None, ...]
    q_n2: Scatter
    q_newmark_hall: Scatter
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]


def run_pushover(path: PathLike, *, analysis: Mapping[str, Any] | None = None) -> PushoverResult:
    """Push a building both ways along each axis. ``analysis`` overrides keys of the file's ``[analysis]`` table."""
    building = load_building(path, analysis=analysis)
    with located(path):
        return push_building(building)


def push_building(building: Building) -> PushoverResult:
    """The same for a building in memory."""
    curves = push_all(Solver(building.structure))
    factors = [pushover_factors(curve, building.file.design.corner_period_s) for curve in curves]
    warnings = list(building.warnings)
    if names := [curve.name for curve in curves if not curve.ultimate]:
        warnings.append(f"These pushovers ended before an ultimate point, and give no q: {', '.join(names)}.")
    if (worst := max(curves, key=lambda curve: curve.check)).check > 1:
        warnings.append(
            f"Parts that had to stay elastic did not: the {worst.worst_check} reached {100 * worst.check:.0f} % of "
            "their strength. The model keeps them elastic, so these curves hold only once they are made stronger."
        )
    return PushoverResult(
        building,
        curves,
        factors,
        yield_shears(curves, len(building.structure.influence)),
        scatter([one.q_n2 for one in factors if one]),
        scatter([one.q_newmark_hall for one in factors if one]),
        building.inputs,
        tuple(warnings),
    )
