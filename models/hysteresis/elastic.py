"""The multilinear elastic law with a gap: contacts, ties and slack."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar, Self

from models.arrays import Array
from models.compiled import kernel
from models.errors import TimberlabError
from models.hysteresis.law import DISPLACEMENT, FORCE, SMALLEST, Law, Point, require_between, require_positive
from models.hysteresis.polyline import Points, checked_points, fallen_to_ultimate, highest, scaled_points, slopes

_WIDEST_GAP = 100.0

# Parameters: the number of segments, then for each, from left to right, its upper end, slope and force at zero.
_COUNT, _SEGMENTS = 1, 2


@dataclass(frozen=True)
class MultilinearElastic(Law):
    """Loads and unloads on one curve. Points count from the end of the gap; a side with none carries no force.

    The last segment goes on for ever, or until its force is zero. What is left out for the negative side mirrors the
    positive one.
    """

    positive: Points
    negative: Points | None = None
    gap: float = 0.0
    negative_gap: float | None = None

    name = "elastic"
    state_size = 2
    keys: ClassVar = {
        "positive": "backbone_mm_kN",
        "negative": "negative_backbone_mm_kN",
        "gap": "gap_mm",
        "negative_gap": "negative_gap_mm",
    }

    def __post_init__(self) -> None:
        object.__setattr__(self, "positive", checked_points(self.positive, "positive"))
        if self.negative is not None:
            object.__setattr__(self, "negative", checked_points(self.negative, "negative"))
        for gap in (self.gap, self.negative_gap or 0.0):
            require_between("gap", gap, 0, _WIDEST_GAP, "Give zero or more, up to 100 m")
        if not any(force for _, force in self.positive + (self.negative or ())):
            raise TimberlabError("The elastic law carries no force in either direction", "Give at least one point")

    def points(self, direction: int = 1) -> Points:
        """The corners of that side, counted from zero displacement."""
        points = self.positive if direction > 0 or self.negative is None else self.negative
        gap = self.gap if direction > 0 or self.negative_gap is None else self.negative_gap
        if points and (slope := slopes(points)[-1]) < 0 < points[-1][1]:
            x, y = points[-1]
            points += ((max(x - y / slope, x + SMALLEST), 0.0),)
        return ((gap, 0.0), *((gap + x, y) for x, y in points)) if gap and points else points

    def _segments(self, direction: int) -> list[tuple[float, float, float]]:
        """The start, slope and force at zero of each segment, outwards."""
        points = self.points(direction)
        starts, gradients = [(0.0, 0.0), *points[:-1]], slopes(points) or [0.0]
        if gradients[-1] < 0:
            starts, gradients = [*starts, points[-1]], [*gradients, 0.0]
        return [(x, slope, y - slope * x) for (x, y), slope in zip(starts, gradients, strict=True)]

    def packed(self) -> list[float]:
        left = [(-start, slope, -force) for start, slope, force in reversed(self._segments(-1))]
        segments = self._segments(1)
        ends = [start for start, _, _ in segments[1:]] + [math.inf]
        right = [(end, slope, force) for end, (_, slope, force) in zip(ends, segments, strict=True)]
        return [len(left + right), *(value for segment in left + right for value in segment)]

    def scaled(self, force: float, displacement: float = 1.0) -> Self:
        return replace(
            self,
            positive=scaled_points(self.positive, force, displacement),
            negative=None if self.negative is None else scaled_points(self.negative, force, displacement),
            gap=self.gap * displacement,
            negative_gap=None if self.negative_gap is None else self.negative_gap * displacement,
        )

    def stiffness(self, direction: int = 1) -> float:
        return self._segments(direction)[0][1]

    def yield_point(self, direction: int = 1) -> Point:
        return math.inf, self.peak(direction)[1]

    def peak(self, direction: int = 1) -> Point:
        return (math.inf, math.inf) if self._segments(direction)[-1][1] > 0 else highest(self.points(direction))

    def ultimate_displacement(self, direction: int = 1) -> float:
        return math.inf if self._segments(direction)[-1][1] > 0 else fallen_to_ultimate(self.points(direction))

    @property
    def largest_stiffness(self) -> float:
        return max(slope for direction in (1, -1) for _, slope, _ in self._segments(direction))


def contact(stiffness: float, gap: float = 0.0) -> MultilinearElastic:
    """A linear spring that acts only at negative displacements, once the gap has closed."""
    require_positive(stiffness=stiffness)
    return MultilinearElastic((), ((1.0, stiffness),), negative_gap=gap)


def tie(stiffness: float, gap: float = 0.0) -> MultilinearElastic:
    """A linear spring that acts only at positive displacements, once the slack is taken up."""
    require_positive(stiffness=stiffness)
    return MultilinearElastic(((1.0, stiffness),), (), gap=gap)


@kernel(_nrt=False, calls=["models.hysteresis.law"])
def elastic_step(parameters: Array, state: Array, row: int, displacement: float) -> tuple[float, float, float]:
    movement = displacement - state[row, DISPLACEMENT]
    column, last = _SEGMENTS, _SEGMENTS + 3 * (int(parameters[row, _COUNT]) - 1)
    lower = -math.inf
    while column < last and displacement > parameters[row, column]:
        lower = parameters[row, column]
        column += 3
    upper, tangent = parameters[row, column], parameters[row, column + 1]
    force = parameters[row, column + 2] + tangent * displacement
    state[row, DISPLACEMENT], state[row, FORCE] = displacement, force
    if displacement == upper and column < last:
        # At a corner the stiffer side counts, so that a contact that just touches holds its node.
        return force, max(tangent, parameters[row, column + 4]), displacement
    return force, tangent, upper if movement > 0 else lower if movement < 0 else displacement
