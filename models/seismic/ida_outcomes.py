"""What a traced record says: its collapse point, its q, and with the other records the percentile curves."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.arrays import Array
from models.seismic.behaviour_factor import ShearFactors
from models.seismic.ida_record import Measure, RecordTrace
from models.seismic.ida_tracing import Capacity, Rule, Run, Status, yield_intensity
from models.seismic.structure import ElasticStiffness

PERCENTILES = (16, 50, 84)
_CURVE_POINTS = 80


@dataclass(frozen=True)
class Outcome:
    """One record under one rule. Unless it collapsed, its figures are those of the last run withstood: lower bounds."""

    trace: RecordTrace
    status: Status | Literal["bad_record"]
    capacity: Capacity | None = None
    scale: float | None = None
    """The factor on the record as recorded."""
    direction: int | None = None
    factors: ShearFactors | None = None
    intensity_ratio: float | None = None
    """The intensity over that at first yield."""

    @property
    def point(self) -> Run | None:
        return self.capacity.survived if self.capacity else None

    def intensity(self, measure: Measure) -> float | None:
        return None if self.scale is None else self.scale * self.trace.unscaled[measure]

    @property
    def place(self) -> str:
        """The member or the drift that gave way."""
        if self.capacity is None or (run := self.capacity.failed) is None:
            return ""
        by_drift = self.capacity.cause == "drift" or max(run.failing) < min(max(run.drifting), 1)
        return run.worst_drift if by_drift else run.worst_member

    @property
    def most_loaded(self) -> Run | None:
        """Up to the collapse point, the run that worked hardest a part that has to stay elastic."""
        runs = [run for run in self.trace.runs if self.capacity and run.intensity <= self.capacity.intensity]
        return max((run for run in runs if run.worst_check), key=lambda run: run.check, default=None)

    @property
    def curve(self) -> tuple[Array, Array]:
        """Roof drift and intensity, from rest up to the collapse point."""
        top = self.capacity.intensity if self.capacity else 0.0
        runs = [run for run in self.trace.runs if run.status == "completed" and run.intensity <= top]
        return np.array([0.0, *(run.roof_drift for run in runs)]), np.array([0.0, *(run.intensity for run in runs)])


def outcome(
    trace: RecordTrace,
    rule: Rule,
    measure: Measure,
    stiffness: ElasticStiffness,
    yield_shears: Sequence[float | None],
    overstrength: float,
) -> Outcome:
    if trace.problem:
        return Outcome(trace, "bad_record")
    capacity = trace.capacities[rule]
    if (point := capacity.survived) is None:
        return Outcome(trace, capacity.status, capacity)
    directions, elastic = _directions(capacity, point), trace.elastic_shears[rule].get(stiffness)
    candidates = {
        direction: ShearFactors(elastic[direction], point.base_shear[direction], at_yield, overstrength)
        for direction in directions
        if elastic and elastic[direction] and point.base_shear[direction] and (at_yield := yield_shears[direction])
    }
    direction = min(candidates, key=lambda one: candidates[one].q, default=directions[0])
    first_yield = yield_intensity(trace.runs)
    return Outcome(
        trace,
        capacity.status,
        capacity,
        point.intensity / trace.unscaled[measure],
        direction,
        candidates.get(direction),
        point.intensity / first_yield if first_yield else None,
    )


def _directions(capacity: Capacity, point: Run) -> list[int]:
    """Those in which the building gives way, by the first run past the collapse point."""
    if (failed := capacity.failed) is None:
        return [int(np.maximum(point.failing, point.drifting).argmax())]
    if failed.status == "runaway":  # What breaks in the other direction after that is a consequence.
        return [int(np.argmax(failed.drifting))]
    if capacity.cause == "slope":
        growth = np.subtract(failed.drifting, point.drifting)
        return np.flatnonzero(growth >= min(growth.max(), growth.max() / 2)).tolist()
    return np.flatnonzero(np.array(failed.failing if capacity.cause == "wall" else failed.drifting) >= 1).tolist()


def percentile_curves(outcomes: Sequence[Outcome]) -> tuple[Array, Array]:
    """Roof drifts, and a row for each of ``PERCENTILES`` of the intensity at which a record first reaches them.

    Past its last point a curve is flat. That is exact for a collapse, and a lower bound for a record that survived.
    """
    curves = [one.curve for one in outcomes if one.point]
    if not curves:
        return np.zeros(0), np.zeros((len(PERCENTILES), 0))
    grid = np.linspace(0, max(drifts.max() for drifts, _ in curves), _CURVE_POINTS + 1)
    reached = []
    for drifts, intensities in curves:
        after = np.searchsorted(np.maximum.accumulate(drifts), grid).clip(1, len(drifts) - 1)
        with np.errstate(divide="ignore", invalid="ignore"):
            share = (grid - drifts[after - 1]) / (drifts[after] - drifts[after - 1])
        between = intensities[after - 1] + np.nan_to_num(share) * (intensities[after] - intensities[after - 1])
        reached.append(np.where(grid > drifts.max(), intensities[-1], between))
    return grid, np.percentile(reached, PERCENTILES, axis=0)


def collapses_in_stripe(one: Outcome, run: Run, rule: Rule) -> bool:
    """By the run's own peaks; and where the slope counts, by lying above the point at which the curve went flat."""
    flat = one.capacity and one.capacity.cause == "slope" and one.capacity.failed
    return run.passes_limit(rule) or bool(flat and run.intensity >= flat.intensity)
