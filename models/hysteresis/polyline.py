"""One side of a multilinear backbone: points after the origin, as magnitudes."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

from models.errors import TimberlabError
from models.hysteresis.law import LARGEST, SMALLEST, ULTIMATE_SHARE, Point

Points = tuple[Point, ...]

MAX_POINTS = 200


def checked_points(points: Iterable[Sequence[float]], side: str) -> Points:
    """The points as plain tuples, without a leading origin."""
    plain = tuple((float(displacement), float(force)) for displacement, force in points)
    if plain[:1] == ((0.0, 0.0),):
        plain = plain[1:]
    if len(plain) > MAX_POINTS:
        raise TimberlabError(f"The {side} backbone has {len(plain)} points", f"Give at most {MAX_POINTS}")
    for number, ((before, _), (displacement, force)) in enumerate(pairwise(((0.0, 0.0), *plain)), 1):
        if not before + SMALLEST <= displacement <= LARGEST or displacement == before:
            cause = f"Point {number} of the {side} backbone does not lie beyond the one before it"
            raise TimberlabError(cause, "Give displacements as magnitudes, in rising order")
        if not 0 <= force <= LARGEST:
            raise TimberlabError(f"Point {number} of the {side} backbone has no usable force", "Give its magnitude")
    return plain


def scaled_points(points: Points, force: float, displacement: float) -> Points:
    return tuple((x * displacement, y * force) for x, y in points)


def slopes(points: Points) -> list[float]:
    return [(y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in pairwise(((0.0, 0.0), *points))]


def highest(points: Points) -> Point:
    return max(points, key=lambda point: point[1], default=(math.inf, 0.0))


def fallen_to_ultimate(points: Points) -> float:
    """The first displacement after the peak at which the force is down to 80 % of it."""
    peak_displacement, peak_force = highest(points)
    limit = ULTIMATE_SHARE * peak_force
    for (x0, y0), (x1, y1) in pairwise(points):
        if x0 >= peak_displacement and y1 <= limit * (1 + 1e-12) and y1 < y0:
            return x0 + (x1 - x0) * (y0 - limit) / (y0 - y1)
    return math.inf
