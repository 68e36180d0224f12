"""Light-frame buildings: rigid floors on shear walls, each wall one spring in series with its anchors."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Array
from models.errors import TimberlabError
from models.hysteresis.law import Law
from models.seismic import floor_plan
from models.seismic.floor_plan import InPlan, Position, Storey
from models.seismic.structure import DIRECTIONS, NEVER, Check, Sides, Spring, Structure

_SAME_LINE_M = 0.15
"""About a wall's thickness."""
_PARALLEL = 0.999


@dataclass(frozen=True)
class Anchors:
    """All the angle brackets of a wall, or all the hold-downs at one of its ends."""

    stiffness: float
    strength: float


@dataclass(frozen=True)
class Wall(InPlan):
    """One wall in one storey."""

    name: str
    storey: int
    """From 0."""
    centre: Position
    angle: float
    length: float
    law: Law
    yield_deformation: Sides = NEVER
    ultimate_deformation: Sides = NEVER
    brackets: Anchors | None = None
    """None is a rigid base, which is not checked. So for the hold-downs."""
    hold_downs: Anchors | None = None
    gravity_load: float = 0.0
    """What this storey adds to the vertical load on the wall, N."""
    design_stiffness: float | None = None
    assumed_beyond: Sides = NEVER

    @property
    def label(self) -> str:
        return f"{self.name}, storey {self.storey + 1}"


def light_frame(storeys: Sequence[Storey], walls: Sequence[Wall], *, p_delta: bool = False) -> Structure:
    """The structure, with a spring for each wall in their order."""
    for index in range(len(storeys)):
        _check_bracing([wall for wall in walls if wall.storey == index], index + 1)
    return Structure(
        masses=floor_plan.floor_masses(storeys),
        springs=tuple(_spring(storeys, wall) for wall in walls),
        influence=floor_plan.floor_influence(storeys),
        roof=floor_plan.roof_motion(storeys),
        height=sum(storey.height for storey in storeys),
        drifts=floor_plan.storey_drifts(storeys),
        checks=_anchor_checks(storeys, walls),
        p_delta=floor_plan.leaning_weights(storeys) if p_delta else (),
    )


def _check_bracing(walls: Sequence[Wall], storey: int) -> None:
    for direction, name in enumerate(DIRECTIONS):
        if not any(abs(wall.axis[direction]) > 1e-6 for wall in walls):
            remedy = f'Add a wall with direction = "{name.lower()}" to it'
            raise TimberlabError(f"Storey {storey} has no walls in the {name} direction", remedy)
    x0, y0 = walls[0].centre
    lines = [(*w.axis, (w.centre[0] - x0) * w.axis[1] - (w.centre[1] - y0) * w.axis[0]) for w in walls]
    if np.linalg.matrix_rank(np.array(lines), tol=1e-6) < floor_plan.FLOOR_DEGREES:
        cause = f"The walls of storey {storey} are parallel or their lines meet in one point, so nothing stops a twist"
        raise TimberlabError(cause, "Place walls on at least three lines, two of them parallel and apart")


def _spring(storeys: Sequence[Storey], wall: Wall) -> Spring:
    slip = 1 / wall.brackets.stiffness if wall.brackets else 0.0
    # The wall turns about its compressed corner, which is rigid.
    rocking = (storeys[wall.storey].height / wall.length) ** 2 / wall.hold_downs.stiffness if wall.hold_downs else 0.0
    return Spring(
        wall.label,
        wall.law,
        floor_plan.storey_sway(storeys, wall.storey, wall.centre, wall.axis),
        direction=wall.direction,
        yield_deformation=wall.yield_deformation,
        ultimate_deformation=wall.ultimate_deformation,
        series_flexibility=slip + rocking,
        design_stiffness=wall.design_stiffness,
        assumed_beyond=wall.assumed_beyond,
    )


def stacks(walls: Sequence[Wall]) -> list[list[int]]:
    """For each wall, its place and those of the walls that stand on it without a break, upwards."""

    def footprint(wall: Wall, storey: int) -> tuple[float, ...]:
        return storey, *(round(value, 2) for value in (*wall.centre, *wall.axis))

    # Walls that share a footprint are paired in their order.
    sharing: dict[tuple[float, ...], list[int]] = {}
    for index, wall in enumerate(walls):
        sharing.setdefault(footprint(wall, wall.storey), []).append(index)
    found = []
    for index, wall in enumerate(walls):
        rank, stack = sharing[footprint(wall, wall.storey)].index(index), [index]
        while len(above := sharing.get(footprint(wall, wall.storey + len(stack)), ())) > rank:
            stack.append(above[rank])
        found.append(stack)
    return found


def supports(walls: Sequence[Wall]) -> list[list[int]]:
    """For each wall, those that it stands on: the one of its own stack, or else all that it overlaps on its line."""
    stacked = {stack[1]: stack[0] for stack in stacks(walls) if len(stack) > 1}
    centres, axes = np.array([wall.centre for wall in walls]), np.array([wall.axis for wall in walls])
    lengths, storeys = np.array([wall.length for wall in walls]), np.array([wall.storey for wall in walls])

    def overlapped(wall: Wall) -> list[int]:
        along, across = np.abs((centres - wall.centre) @ [[wall.axis[0], -wall.axis[1]], wall.axis[::-1]]).T
        in_line = (np.abs(axes @ wall.axis) > _PARALLEL) & (across <= _SAME_LINE_M)
        overlap = (lengths + wall.length) / 2 - along
        return np.flatnonzero(in_line & (overlap > 1e-3) & (storeys == wall.storey - 1)).tolist()

    return [[stacked[place]] if place in stacked else overlapped(wall) for place, wall in enumerate(walls)]


def overturning_paths(walls: Sequence[Wall]) -> Array:
    """A row for each wall, with ±1 for each wall whose overturning reaches its foot. Each support takes it whole."""
    carried = np.eye(len(walls))
    for upper, below in sorted(enumerate(supports(walls)), key=lambda item: -walls[item[0]].storey):
        for lower in below:
            sign = np.sign(np.dot(walls[upper].axis, walls[lower].axis))
            carried[lower] = np.where(carried[upper], sign * carried[upper], carried[lower])
    return carried


def _anchor_checks(storeys: Sequence[Storey], walls: Sequence[Wall]) -> list[Check]:
    brackets, hold_downs = [], []
    for (index, wall), stack, carried in zip(enumerate(walls), stacks(walls), overturning_paths(walls), strict=True):
        if wall.brackets:
            brackets.append(Check(f"brackets of {wall.label}", {index: 1 / wall.brackets.strength}))
        if anchors := wall.hold_downs:
            # Tension = M/L − N/2, with the moment of every wall that it carries, and the load of its own stack.
            relief = sum(walls[above].gravity_load for above in stack) / 2 / anchors.strength
            levers = {
                above: float(carried[above]) * storeys[walls[above].storey].height / wall.length / anchors.strength
                for above in np.flatnonzero(carried).tolist()
            }
            for sign in (1, -1):
                forces = {above: sign * lever for above, lever in levers.items()}
                hold_downs.append(Check(f"hold-downs of {wall.label}", forces, -relief, tension_only=True))
    return brackets + hold_downs
