"""Walls and floors in plan, as the light-frame and the CLT system both draw and check them."""

from collections.abc import Sequence

from models.seismic.floor_plan import Position

MAX_LABELLED_WALLS = 40
_MARGIN_M = 0.5


def rectangle(x: float, y: float, width: float, depth: float) -> list[Position]:
    return [(x, y), (x + width, y), (x + width, y + depth), (x, y + depth), (x, y)]


def wall_ends(centre: Position, axis: Position, length: float) -> list[Position]:
    return [(centre[0] + side * length * axis[0], centre[1] + side * length * axis[1]) for side in (-0.5, 0.5)]


def outside_floor(name: str, centre: Position, corner: Sequence[float], size: Sequence[float]) -> list[str]:
    """The warning for a wall whose middle is not under the floor. A floor without a size has none."""
    spans = zip(centre, corner, size, strict=False)
    if all(-_MARGIN_M <= place - start <= length + _MARGIN_M for place, start, length in spans):
        return []
    return [f"Wall {name} stands outside the floor above it. x_m and y_m give the middle of a wall."]
