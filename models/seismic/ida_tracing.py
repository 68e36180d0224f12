"""Which intensities to run for one record, and where each rule puts its collapse (Vamvatsikos and Cornell 2002).

Intensities are in m/s². Nothing here knows of a structure: it asks a function for the run at an intensity.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, pairwise
from typing import Literal

from models.arrays import GRAVITY
from models.seismic.response import RunStatus

Rule = Literal["first", "wall", "drift", "slope"]
Method = Literal["steps", "hunt-and-fill"]
Status = Literal["collapsed", "no_collapse", "not_converged"]

RULES: tuple[Rule, ...] = ("first", "wall", "drift", "slope")
BEYOND_COLLAPSE = 2.5
"""The other rules are followed up to this multiple of the intensity at which the chosen one gives collapse."""

_STEP_RESOLUTION = 0.0125 * GRAVITY
_COARSEST_BRACKET = 0.1
_HUNT_START = 0.005 * GRAVITY
_FILL_RUNS = 4
_MAX_UNCONVERGED = 3
_MAX_HALVINGS = 10
_YIELD_RUNS = 4
_NEAR_YIELD = 0.1


@dataclass(frozen=True)
class Run:
    """The peaks of one time history. Tuples have an item for each direction."""

    intensity: float
    status: RunStatus
    roof_drift: float
    storey_drift: float
    base_shear: tuple[float, ...]
    yielding: float
    """The largest deformation of a spring over its yield deformation."""
    failing: tuple[float, ...]
    """Likewise over the ultimate deformation."""
    drifting: tuple[float, ...]
    """Likewise for a drift over its limit."""
    worst_member: str = ""
    worst_drift: str = ""
    check: float = 0.0
    """The largest utilisation of a part that has to stay elastic."""
    worst_check: str = ""
    on_assumed_branch: bool = False
    time_step: float = 0.0

    def passes_limit(self, rule: Rule) -> bool:
        """What the run shows by itself. The slope rule also needs its neighbour."""
        wall, drift = max(self.failing) >= 1, max(self.drifting) >= 1
        by_rule = {"first": wall or drift, "wall": wall, "drift": drift, "slope": False}
        return self.status == "runaway" or (self.status == "completed" and by_rule[rule])


@dataclass(frozen=True)
class Tracing:
    method: Method = "steps"
    step: float = 0.1 * GRAVITY
    resolution: float | None = None
    """At most a tenth of the intensity, which is the default for hunt-and-fill. For steps it is 0.0125 g."""
    highest: float = 5 * GRAVITY
    slope_ratio: float = 0.2
    rule: Rule = "first"
    compare: bool = True
    """Whether to find the collapse by every rule, or by the chosen one alone."""


@dataclass(frozen=True)
class Capacity:
    status: Status
    cause: Rule
    """The rule that gave it: for ``first``, the earliest of the others."""
    survived: Run | None
    """The collapse point: the last run short of collapse. Without a collapse, the most that was withstood."""
    failed: Run | None = None

    @property
    def intensity(self) -> float:
        return self.survived.intensity if self.survived else 0.0


def yield_intensity(runs: Sequence[Run]) -> float | None:
    """Where the first spring yields, between the two runs that enclose it."""
    low, low_yielding = 0.0, 0.0
    for run in runs:
        if run.status == "completed":
            if run.yielding >= 1:
                return low + (run.intensity - low) * (1 - low_yielding) / (run.yielding - low_yielding)
            low, low_yielding = run.intensity, run.yielding
    return None


class Tracer:
    """Traces one curve. Each intensity is run once, whatever the number of rules that look at it."""

    def __init__(self, analyse: Callable[[float], Run], tracing: Tracing) -> None:
        self._analyse, self._tracing = analyse, tracing
        self._runs: dict[float, Run] = {}
        self._flat_slope = 0.0

    def run(self, intensity: float) -> Run:
        key = float(f"{intensity:.9g}")
        if key not in self._runs:
            self._runs[key] = self._analyse(intensity)
        return self._runs[key]

    @property
    def runs(self) -> list[Run]:
        return [self._runs[key] for key in sorted(self._runs)]

    def _converged(self) -> list[Run]:
        return [run for run in self.runs if run.status != "not_converged"]

    def trace(self) -> dict[Rule, Capacity]:
        tracing = self._tracing
        wanted = RULES[1:] if tracing.compare or tracing.rule == "first" else (tracing.rule,)
        self._find_first_slope()
        self._hunt(wanted)
        found = {}
        if "slope" in wanted:  # From the hunt's even spacing, before other rules crowd runs together.
            found["slope"] = self._narrowed("slope")
        before, filled = 0, tracing.method == "steps"
        while before < len(self._runs):  # A new run can show a collapse lower down, and the lowest governs.
            before = len(self._runs)
            found |= {rule: self._narrowed(rule) for rule in wanted if rule != "slope"}
            if not filled:
                self._fill(min(capacity.intensity for capacity in found.values()))
                filled = True
        capacities: dict[Rule, Capacity] = {rule: found[rule] for rule in wanted}
        capacities["first"] = min(capacities.values(), key=lambda one: (one.intensity, one.status != "collapsed"))
        return {rule: capacities[rule] for rule in RULES if tracing.compare or rule == tracing.rule}

    def narrow_yield(self) -> None:
        """Add runs until one is near first yield. A line drawn to a run far past it can miss that intensity by half."""
        for _ in range(_YIELD_RUNS):
            if (estimate := yield_intensity(self.runs)) is None:
                return
            nearest = min(self._converged(), key=lambda run: abs(math.log(run.intensity / estimate)))
            if max(abs(nearest.yielding - 1), abs(nearest.intensity / estimate - 1)) <= _NEAR_YIELD:
                return
            self.run(estimate)

    def _ladder(self) -> Iterator[float]:
        tracing = self._tracing
        for rung in count():
            if tracing.method == "steps":
                intensity = (rung + 1) * tracing.step
            else:  # Each step is half of the first one longer than the last.
                intensity = _HUNT_START + tracing.step * (rung + rung * (rung - 1) / 4)
            yield min(intensity, tracing.highest)
            if intensity >= tracing.highest * (1 - 1e-9):
                return

    def _find_first_slope(self) -> None:
        """A weak building may fail at the first step already, which then says nothing of its elastic slope."""
        intensity = next(self._ladder())
        for halving in range(_MAX_HALVINGS):
            run = self.run(intensity / 2**halving)
            if run.status == "completed" and not run.passes_limit("first"):
                self._flat_slope = self._tracing.slope_ratio * run.intensity / (run.roof_drift or math.inf)
                return
            if len(self._runs) - len(self._converged()) >= _MAX_UNCONVERGED:
                return

    def _hunt(self, wanted: tuple[Rule, ...]) -> None:
        tracing = self._tracing
        for intensity in self._ladder():
            if len(self._runs) - len(self._converged()) >= _MAX_UNCONVERGED:
                return
            self.run(intensity)
            failed = {rule: run.intensity for rule in wanted if (run := self._bracket(rule)[1])}
            chosen = min(failed.values(), default=None) if tracing.rule == "first" else failed.get(tracing.rule)
            if chosen and (not tracing.compare or len(failed) == len(wanted) or intensity >= BEYOND_COLLAPSE * chosen):
                return

    def _fails(self, rule: Rule, below: Run | None, run: Run) -> bool:
        if rule == "slope" and below and run.status == "completed":
            return run.intensity - below.intensity < self._flat_slope * (run.roof_drift - below.roof_drift)
        return run.passes_limit(rule)

    def _bracket(self, rule: Rule) -> tuple[Run | None, Run | None]:
        """The lowest run that fails and the one below it; or the highest run, and none."""
        below = None
        for run in self._converged():
            if self._fails(rule, below, run):
                return below, run
            below = run
        return below, None

    def _is_resolved(self, low: float, high: float) -> bool:
        tracing = self._tracing
        absolute = tracing.resolution or (_STEP_RESOLUTION if tracing.method == "steps" else math.inf)
        return high - low <= min(absolute, _COARSEST_BRACKET * low) * (1 + 1e-6)

    def _narrowed(self, rule: Rule) -> Capacity:
        low, high = self._bracket(rule)
        if high is None:
            return Capacity("not_converged" if self.runs[-1] is not low else "no_collapse", rule, low)
        if low is None:
            return Capacity("collapsed" if self.runs[0] is high else "not_converged", rule, None, high)
        # Hunt-and-fill tries a third of the way up, since a run that survives adds to the curve.
        shares = (1 / 2, 1 / 4, 3 / 4) if self._tracing.method == "steps" else (1 / 3, 1 / 6, 2 / 3)
        while not self._is_resolved(low.intensity, high.intensity):
            tries = (self.run(low.intensity + share * (high.intensity - low.intensity)) for share in shares)
            run = next((run for run in tries if run.status != "not_converged"), None)
            if run is None or run in (low, high):
                return Capacity("not_converged", rule, low)
            low, high = (low, run) if self._fails(rule, low, run) else (run, high)
        return Capacity("collapsed", rule, low, high)

    def _fill(self, capacity: float) -> None:
        for _ in range(_FILL_RUNS):
            levels = [run.intensity for run in self.runs if run.intensity <= capacity]
            if gaps := list(pairwise(levels)):
                self.run(sum(max(gaps, key=lambda gap: gap[1] - gap[0])) / 2)
