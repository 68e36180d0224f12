"""The Pivot law of Dowell, Seible and Wilson (1998), with η = 0."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import ClassVar, Self

from models.arrays import Array
from models.compiled import kernel
from models.errors import TimberlabError
from models.hysteresis.law import DISPLACEMENT, FORCE, LARGEST, Law, Point, require_between, require_positive
from models.hysteresis.polyline import Points, checked_points, fallen_to_ultimate, highest, scaled_points

MAX_ALPHA = 1e6

# Parameters: four columns for each side, then the points of both.
_POSITIVE, _NEGATIVE, _POINTS = 1, 5, 9
_FIRST, _COUNT, _ALPHA, _BETA = 0, 1, 2, 3
# State: the straight branch that the spring is on, and its largest excursion to each side.
_DIRECTION, _SLOPE, _END, _END_FORCE, _FURTHEST_POSITIVE, _FURTHEST_NEGATIVE = 2, 3, 4, 5, 6, 7

_ROUNDING = 1e-10


@dataclass(frozen=True)
class Pivot(Law):
    """The first point of a side is its yield point; past the last, the force stays at that point's.

    What is left out for the negative side mirrors the positive one. ``negative=()`` acts in tension only.
    """

    positive: Points
    alpha: float
    beta: float
    negative: Points | None = None
    negative_alpha: float | None = None
    negative_beta: float | None = None
    eta: float = 0.0

    name = "pivot"
    state_size = 8
    keys: ClassVar = {
        "positive": "backbone_mm_kN",
        "alpha": "alpha",
        "beta": "beta",
        "negative": "negative_backbone_mm_kN",
        "negative_alpha": "negative_alpha",
        "negative_beta": "negative_beta",
        "eta": "eta",
    }

    def __post_init__(self) -> None:
        object.__setattr__(self, "positive", checked_points(self.positive, "positive"))
        if self.negative is not None:
            object.__setattr__(self, "negative", checked_points(self.negative, "negative"))
        require_between("eta", self.eta, 0, 0, "Only eta = 0 is implemented")
        if not self.positive:
            raise TimberlabError("The Pivot backbone has no points", "Give at least the yield point")
        for direction, side in ((1, "positive"), (-1, "negative")):
            points = self.points(direction)
            alpha, beta = self.pivots(direction)
            require_between("alpha", alpha, 0, MAX_ALPHA)
            require_between("beta", beta, 1e-6, 1, "Give a number above 0 and at most 1")
            if points:
                require_positive(yield_force=points[0][1])
                _check_unloading(points, alpha, side)

    def points(self, direction: int = 1) -> Points:
        return self.positive if direction > 0 or self.negative is None else self.negative

    def pivots(self, direction: int = 1) -> tuple[float, float]:
        """α and β of that side."""
        alpha = self.alpha if direction > 0 or self.negative_alpha is None else self.negative_alpha
        return alpha, self.beta if direction > 0 or self.negative_beta is None else self.negative_beta

    def packed(self) -> list[float]:
        ahead, behind = self.points(1), self.points(-1)
        header = [_POINTS, len(ahead), *self.pivots(1), _POINTS + 2 * len(ahead), len(behind), *self.pivots(-1)]
        return header + [value for point in ahead + behind for value in point]

    def scaled(self, force: float, displacement: float = 1.0) -> Self:
        negative = None if self.negative is None else scaled_points(self.negative, force, displacement)
        return replace(self, positive=scaled_points(self.positive, force, displacement), negative=negative)

    def stiffness(self, direction: int = 1) -> float:
        points = self.points(direction)
        return points[0][1] / points[0][0] if points else 0.0

    def yield_point(self, direction: int = 1) -> Point:
        return next(iter(self.points(direction)), (math.inf, 0.0))

    def peak(self, direction: int = 1) -> Point:
        return highest(self.points(direction))

    def ultimate_displacement(self, direction: int = 1) -> float:
        return fallen_to_ultimate(self.points(direction))

    @property
    def largest_stiffness(self) -> float:
        return self.initial_stiffness


def unloading_slope(point: Point, yield_point: Point, alpha: float) -> float:
    """The slope from a point of the backbone towards the primary pivot."""
    return (point[1] + alpha * yield_point[1]) / (point[0] + alpha * yield_point[0])


def _check_unloading(points: Points, alpha: float, side: str) -> None:
    """A segment steeper than the unloading line would give back more energy than it took."""
    for number, (start, end) in enumerate(pairwise(points), 2):
        if end[1] > (start[1] + unloading_slope(start, points[0], alpha) * (end[0] - start[0])) * (1 + 1e-9):
            cause = f"The {side} backbone rises to point {number} more steeply than it unloads, and would create energy"
            raise TimberlabError(cause, "Make the first segment the stiffest, lower that point, or raise alpha")


@kernel(_nrt=False)
def _on_backbone(parameters: Array, row: int, side: int, x: float) -> tuple[float, float, float, float]:
    """The force at ``x``, which is at or past yield; the largest force up to there; and the end of its segment."""
    first = int(parameters[row, side + _FIRST])
    x0, y0 = parameters[row, first], parameters[row, first + 1]
    peak = y0
    for column in range(first + 2, first + 2 * int(parameters[row, side + _COUNT]), 2):
        x1, y1 = parameters[row, column], parameters[row, column + 1]
        if x < x1:
            y = y0 + (y1 - y0) * (x - x0) / (x1 - x0)
            return y, max(peak, y), x1, y1
        x0, y0, peak = x1, y1, max(peak, y1)
    return y0, peak, math.inf, y0


@kernel(_nrt=False)
def _unloading_end(parameters: Array, row: int, ahead: int, behind: int, x: float, y: float) -> float:
    """Where the force, now ``y`` < 0, reaches zero."""
    first = int(parameters[row, behind + _FIRST])
    yield_force = parameters[row, first + 1]
    flexibility = parameters[row, first] / yield_force
    offset = x - y * flexibility  # From the elastic line, on which the pivots lie.
    if offset <= 0:
        pivot = parameters[row, behind + _ALPHA] * yield_force
        return offset * pivot / (pivot - y)
    # The pivot behind is set by the other side's strength. A weak side would put it short of this side's pinching
    # pivot, and small loops would then run backwards and create energy.
    pivot = parameters[row, behind + _BETA] * yield_force
    if parameters[row, ahead + _COUNT] > 0:
        other_yield_force = parameters[row, int(parameters[row, ahead + _FIRST]) + 1]
        pivot = max(pivot, parameters[row, ahead + _ALPHA] * other_yield_force)
    return offset * pivot / (pivot + y) if pivot + y > _ROUNDING * pivot else 0.0


@kernel(_nrt=False)
def _branch_end(
    parameters: Array, row: int, ahead: int, behind: int, x: float, y: float, furthest: float
) -> tuple[float, float]:
    """The far end of the straight branch that leaves (x, y), all mirrored so that the movement is positive."""
    if y < 0 and parameters[row, behind + _COUNT] > 0:
        return max(x, _unloading_end(parameters, row, ahead, behind, x, y)), 0.0
    if parameters[row, ahead + _COUNT] == 0:
        return math.inf, 0.0
    if parameters[row, behind + _COUNT] == 0 and x < 0:
        return 0.0, 0.0  # A tie takes up its slack first.
    first = int(parameters[row, ahead + _FIRST])
    yield_x, yield_y = parameters[row, first], parameters[row, first + 1]
    tip_x = max(furthest, yield_x)
    tip_y, peak, next_x, next_y = _on_backbone(parameters, row, ahead, tip_x)
    if x >= tip_x:
        return next_x, next_y
    pinch = parameters[row, ahead + _BETA] * tip_y / peak
    pinch_x, pinch_y = pinch * yield_x, pinch * yield_y
    if x < pinch_x and x - y * yield_x / yield_y <= _ROUNDING * yield_x:
        return pinch_x, pinch_y
    bound_slope = (tip_y - pinch_y) / (tip_x - pinch_x)
    below = tip_y - bound_slope * (tip_x - x) - y
    if below > _ROUNDING * peak:
        alpha = parameters[row, ahead + _ALPHA]
        slope = (y + alpha * yield_y) / (x + alpha * yield_x)
        if below < (slope - bound_slope) * (tip_x - x):
            run = below / (slope - bound_slope)
            return x + run, y + slope * run
    return tip_x, tip_y


@kernel(_nrt=False, calls=["models.hysteresis.law"])
def pivot_step(parameters: Array, state: Array, row: int, displacement: float) -> tuple[float, float, float]:
    if not abs(displacement) < LARGEST:  # A diverged analysis must not hang the walk along the branches.
        return math.nan, math.nan, displacement
    sign = 1.0 if displacement >= state[row, DISPLACEMENT] else -1.0
    target, x, y = sign * displacement, sign * state[row, DISPLACEMENT], sign * state[row, FORCE]
    if target == x and state[row, _DIRECTION] != 0:
        return state[row, FORCE], state[row, _SLOPE], displacement
    ahead, behind = (_POSITIVE, _NEGATIVE) if sign > 0 else (_NEGATIVE, _POSITIVE)
    furthest = _FURTHEST_POSITIVE if sign > 0 else _FURTHEST_NEGATIVE
    moved = target > x
    end_x, end_y, slope = state[row, _END], state[row, _END_FORCE], state[row, _SLOPE]
    if sign != state[row, _DIRECTION] or target > end_x:
        if sign != state[row, _DIRECTION]:
            end_x, end_y = x, y
        while True:
            x, y = end_x, end_y
            end_x, end_y = _branch_end(parameters, row, ahead, behind, x, y, max(state[row, furthest], x))
            if end_x > x and target <= end_x:
                break
        slope = (end_y - y) / (end_x - x)
        state[row, _DIRECTION], state[row, _SLOPE] = sign, slope
        state[row, _END], state[row, _END_FORCE] = end_x, end_y
    force = sign * (end_y if target == end_x or slope == 0 else y + slope * (target - x))
    state[row, DISPLACEMENT], state[row, FORCE] = displacement, force
    state[row, furthest] = max(state[row, furthest], target)
    return force, slope, sign * end_x if moved else displacement
