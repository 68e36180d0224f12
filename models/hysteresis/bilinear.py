"""The bilinear law with kinematic hardening, and the linear spring as its special case."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar, Self

from models.arrays import Array
from models.compiled import kernel
from models.hysteresis.law import DISPLACEMENT, FORCE, Law, Point, require_between, require_positive

_STIFFNESS, _HARDENING_SLOPE, _INTERCEPT = 1, 2, 3


@dataclass(frozen=True)
class Bilinear(Law):
    """``Bilinear(k)`` is elastic. ``hardening`` is the slope after yield over the elastic slope."""

    elastic_stiffness: float
    yield_force: float = math.inf
    hardening: float = 0.0

    name = "bilinear"
    state_size = 2
    keys: ClassVar = {
        "elastic_stiffness": "stiffness_kN_per_mm",
        "yield_force": "yield_force_kN",
        "hardening": "hardening",
    }

    def __post_init__(self) -> None:
        require_positive(stiffness=self.elastic_stiffness)
        if self.yield_force != math.inf:
            require_positive(yield_force=self.yield_force)
        require_between("hardening", self.hardening, 0, 0.999)

    def packed(self) -> list[float]:
        stiffness = self.elastic_stiffness
        return [stiffness, self.hardening * stiffness, (1 - self.hardening) * self.yield_force]

    def scaled(self, force: float, displacement: float = 1.0) -> Self:
        stiffness = self.elastic_stiffness * force / displacement
        return replace(self, elastic_stiffness=stiffness, yield_force=self.yield_force * force)

    def stiffness(self, direction: int = 1) -> float:
        return self.elastic_stiffness

    def yield_point(self, direction: int = 1) -> Point:
        return self.yield_force / self.elastic_stiffness, self.yield_force

    def peak(self, direction: int = 1) -> Point:
        return (math.inf, math.inf) if self.hardening else self.yield_point()

    def ultimate_displacement(self, direction: int = 1) -> float:
        return math.inf

    @property
    def largest_stiffness(self) -> float:
        return self.elastic_stiffness


@kernel(_nrt=False, calls=["models.hysteresis.law"])
def bilinear_step(parameters: Array, state: Array, row: int, displacement: float) -> tuple[float, float, float]:
    movement = displacement - state[row, DISPLACEMENT]
    tangent, hardening = parameters[row, _STIFFNESS], parameters[row, _HARDENING_SLOPE]
    if movement == 0:
        return state[row, FORCE], tangent, displacement
    sign = 1.0 if movement > 0 else -1.0
    force = state[row, FORCE] + tangent * movement
    bound = sign * parameters[row, _INTERCEPT] + hardening * displacement
    if sign * force < sign * bound:
        reach = displacement + (bound - force) / (tangent - hardening)
    else:
        force, tangent, reach = bound, hardening, sign * math.inf
    state[row, DISPLACEMENT], state[row, FORCE] = displacement, force
    return force, tangent, reach
