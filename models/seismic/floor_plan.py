"""Rigid floors, each with two translations and a twist at its centre of mass, and their part of a structure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import GRAVITY, Array
from models.seismic.structure import DIRECTIONS, Drift, PDelta, Terms, combined

Position = tuple[float, float]

FLOOR_DEGREES = 3
"""Floor i, counted from 0, has X at 3i, Y at 3i + 1 and its anticlockwise twist at 3i + 2."""

AXES = ((1.0, 0.0), (0.0, 1.0))


@dataclass(frozen=True)
class Storey:
    """A storey, and the floor or roof on top of it."""

    height: float
    mass: float
    centre: Position
    rotational_inertia: float


class InPlan:
    """For a wall that stands at ``angle`` from the X axis, anticlockwise, in radians."""

    angle: float

    @property
    def axis(self) -> Position:
        return round(math.cos(self.angle), 15), round(math.sin(self.angle), 15)

    @property
    def direction(self) -> int:
        return int(abs(self.axis[1]) > abs(self.axis[0]))


def floor_masses(storeys: Sequence[Storey]) -> Array:
    return np.array([(storey.mass, storey.mass, storey.rotational_inertia) for storey in storeys]).ravel()


def floor_influence(storeys: Sequence[Storey]) -> list[Array]:
    return [np.tile([*axis, 0.0], len(storeys)) for axis in AXES]


def floor_motion(storeys: Sequence[Storey], floor: int, point: Position, axis: Position) -> Terms:
    """How far a point of a floor moves along a unit vector. Floor −1 is the ground."""
    if floor < 0:
        return {}
    centre, first = storeys[floor].centre, FLOOR_DEGREES * floor
    lever = (point[0] - centre[0]) * axis[1] - (point[1] - centre[1]) * axis[0]
    return {first: axis[0], first + 1: axis[1], first + 2: lever}


def storey_sway(storeys: Sequence[Storey], storey: int, point: Position, axis: Position) -> Terms:
    """The top of a storey, counted from 0, less its bottom."""
    return combined(*((sign, floor_motion(storeys, storey - below, point, axis)) for sign, below in ((1, 0), (-1, 1))))


def roof_motion(storeys: Sequence[Storey]) -> list[Terms]:
    return [floor_motion(storeys, len(storeys) - 1, storeys[-1].centre, axis) for axis in AXES]


def storey_drifts(storeys: Sequence[Storey]) -> list[Drift]:
    """At the centre of mass of the floor above."""
    return [
        Drift(
            f"storey {index + 1} {DIRECTIONS[direction]}",
            combined((1 / storey.height, storey_sway(storeys, index, storey.centre, axis))),
            direction,
            storey=index + 1,
        )
        for index, storey in enumerate(storeys)
        for direction, axis in enumerate(AXES)
    ]


def leaning_weights(storeys: Sequence[Storey]) -> list[PDelta]:
    """P-delta in sway and twist, with the weight above a storey spread as its mass (Wilson and Habibullah 1987)."""
    terms = []
    for index, storey in enumerate(storeys):
        above = storeys[index:]
        mass = sum(floor.mass for floor in above)
        x, y = np.average([floor.centre for floor in above], axis=0, weights=[floor.mass for floor in above])
        inertia = sum(floor.rotational_inertia + floor.mass * math.dist(floor.centre, (x, y)) ** 2 for floor in above)
        radius, twist = math.sqrt(inertia / mass), FLOOR_DEGREES * index + 2
        sways = [storey_sway(storeys, index, (x, y), axis) for axis in AXES]
        sways.append({twist: radius, twist - FLOOR_DEGREES: -radius} if index else {twist: radius})
        terms += [PDelta(mass * GRAVITY / storey.height, sway) for sway in sways]
    return terms
