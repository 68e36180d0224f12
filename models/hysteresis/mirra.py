"""The three-parameter pinching law of Mirra (2022, eqs. 5.23–5.32), in a continuous variant.

The shift that closes the loops fades towards their tips, and the force leaves each reversal, zero crossing and earlier
extreme with a secant between 0 and 2·k0. Measuring that secant from those points, and not from the last step, makes
the result independent of the step size.
"""

import math
from dataclasses import dataclass, replace
from typing import ClassVar, Self

from models.arrays import Array
from models.compiled import kernel
from models.errors import TimberlabError
from models.hysteresis.law import DISPLACEMENT, FORCE, LARGEST, ULTIMATE_SHARE, Law, Point, require_positive

MIN_STIFFNESS_RATIO = 1.65
"""Of k0 over the secant to the peak. Below it the reloading curve does not exist."""

INTERCEPT_SHARE = 1 / 8
"""F₀ over the peak force."""

_PEAK_FORCE, _PEAK_DISPLACEMENT, _K0 = 1, 2, 3
_DIRECTION, _TANGENT, _ANCHOR_X, _ANCHOR_Y, _FURTHEST_POSITIVE, _FURTHEST_NEGATIVE = range(2, 8)
# The loop of the side that the spring is on.
_TIP_X, _TIP_Y, _PINCHED_SLOPE, _PINCHED_FORCE, _RELOADING_SLOPE, _SHIFT = range(8, 14)


@dataclass(frozen=True)
class Mirra(Law):
    peak_force: float
    peak_displacement: float
    k0: float

    name = "mirra"
    state_size = 14
    keys: ClassVar = {"peak_force": "peak_force_kN", "peak_displacement": "peak_displacement_mm", "k0": "k0_kN_per_mm"}

    def __post_init__(self) -> None:
        require_positive(peak_force=self.peak_force, peak_displacement=self.peak_displacement, k0=self.k0)
        ratio = self.k0 * self.peak_displacement / self.peak_force
        if ratio < MIN_STIFFNESS_RATIO:
            cause = f"The initial stiffness is only {ratio:.3g} times the secant to the peak"
            raise TimberlabError(cause, f"The three-parameter law needs at least {MIN_STIFFNESS_RATIO}")

    def packed(self) -> list[float]:
        return [self.peak_force, self.peak_displacement, self.k0]

    def scaled(self, force: float, displacement: float = 1.0) -> Self:
        return replace(
            self,
            peak_force=self.peak_force * force,
            peak_displacement=self.peak_displacement * displacement,
            k0=self.k0 * force / displacement,
        )

    def stiffness(self, direction: int = 1) -> float:
        return self.k0

    def yield_point(self, direction: int = 1) -> Point:
        """The source's own, 2·F₀/k0, at which loops begin to open."""
        displacement = 2 * INTERCEPT_SHARE * self.peak_force / self.k0
        return displacement, float(self.backbone(displacement)[0])

    def peak(self, direction: int = 1) -> Point:
        return self.peak_displacement, self.peak_force

    def ultimate_displacement(self, direction: int = 1) -> float:
        return self.peak_displacement * (1 + math.sqrt((1 - ULTIMATE_SHARE) / (1 - INTERCEPT_SHARE)))

    @property
    def largest_stiffness(self) -> float:
        return 2.2 * self.k0  # Unloading starts at 2·k0, and the fading shift adds a little.


@kernel(_nrt=False)
def _envelope(parameters: Array, row: int, x: float) -> tuple[float, float]:
    f0, k0 = INTERCEPT_SHARE * parameters[row, _PEAK_FORCE], parameters[row, _K0]
    rise, r = parameters[row, _PEAK_FORCE] - f0, x / parameters[row, _PEAK_DISPLACEMENT]
    parabola, growth = f0 + rise * r * (2 - r), -math.expm1(-k0 * x / f0)
    if parabola <= 0:
        return 0.0, 0.0
    slope = 2 * rise * (1 - r) / parameters[row, _PEAK_DISPLACEMENT] * growth + parabola * k0 / f0 * (1 - growth)
    return parabola * growth, slope


@kernel(_nrt=False)
def _loop(state: Array, row: int, x: float, pinched_force: float, tip_slope: float) -> tuple[float, float]:
    """The curve that leaves the tip with this slope and tends to the pinched line of this intercept."""
    tip_x, tip_y, pinched_slope = state[row, _TIP_X], state[row, _TIP_Y], state[row, _PINCHED_SLOPE]
    back, drop = tip_x - x, tip_y - pinched_slope * tip_x - pinched_force
    if drop <= 0:
        return tip_y * x / tip_x, tip_y / tip_x
    decay, span, shift = math.exp(-tip_slope * back / drop), drop + pinched_slope * back, state[row, _SHIFT] / tip_x
    slope = pinched_slope * (1 - decay) + span * decay * tip_slope / drop - shift
    return tip_y - span * (1 - decay) + shift * back, slope


@kernel(_nrt=False)
def _shape_loop(parameters: Array, state: Array, row: int, tip_x: float) -> None:
    k0, f0 = parameters[row, _K0], INTERCEPT_SHARE * parameters[row, _PEAK_FORCE]
    state[row, _TIP_X] = tip_x
    if tip_x <= 2 * f0 / k0:
        return
    tip_y = _envelope(parameters, row, tip_x)[0]
    pinched_force = min(2 * f0 / 3, 0.7 * tip_y)  # The second holds only near total failure, and shrinks the loop.
    k1 = (tip_y - pinched_force) / tip_x
    k3 = 2 * k0 * k1 / (k0 + k1)
    reloading = k3 * (1 + (tip_x / parameters[row, _PEAK_DISPLACEMENT]) ** 3)
    state[row, _TIP_Y], state[row, _PINCHED_SLOPE], state[row, _PINCHED_FORCE] = tip_y, 2 * k1 - k3, pinched_force
    state[row, _RELOADING_SLOPE], state[row, _SHIFT] = reloading, 0.0
    at_zero = _loop(state, row, 0.0, -pinched_force, 2 * k0)[0] + _loop(state, row, 0.0, pinched_force, reloading)[0]
    state[row, _SHIFT] = -at_zero / 2


@kernel(_nrt=False)
def _from_anchor(parameters: Array, state: Array, row: int, x: float) -> tuple[float, float]:
    """Force and slope at ``x``, mirrored so that the movement is positive, with no anchor between here and there."""
    k0, tip_x = parameters[row, _K0], state[row, _TIP_X]
    anchor_x, anchor_y = state[row, _ANCHOR_X], state[row, _ANCHOR_Y]
    side = -1.0 if anchor_x < 0 else 1.0
    run, floor, floor_slope = x - anchor_x, anchor_y, 0.0
    if anchor_x >= tip_x or tip_x <= 2 * INTERCEPT_SHARE * parameters[row, _PEAK_FORCE] / k0:
        force, slope = _envelope(parameters, row, side * x)
        force *= side
        if x > parameters[row, _PEAK_DISPLACEMENT]:
            floor_slope = -2 * k0
            floor += floor_slope * (x - max(anchor_x, parameters[row, _PEAK_DISPLACEMENT]))
    else:
        tip_slope = 2 * k0 if side < 0 else state[row, _RELOADING_SLOPE]
        force, slope = _loop(state, row, side * x, side * state[row, _PINCHED_FORCE], tip_slope)
        force *= side
        distance = force - anchor_y
        if distance > 0 and anchor_x > -tip_x:
            exponent = 2 * k0 * run / distance
            decay = math.exp(-exponent)
            force, slope = force - distance * decay, slope * (1 - decay * (1 + exponent)) + 2 * k0 * decay
    if force < floor:
        return floor, floor_slope
    if force > anchor_y + 2 * k0 * run:
        return anchor_y + 2 * k0 * run, 2 * k0
    return force, slope


@kernel(_nrt=False, calls=["models.hysteresis.law"])
def mirra_step(parameters: Array, state: Array, row: int, displacement: float) -> tuple[float, float, float]:
    if not abs(displacement) < LARGEST:
        return math.nan, math.nan, displacement
    if displacement == state[row, DISPLACEMENT]:
        return state[row, FORCE], state[row, _TANGENT] if state[row, _DIRECTION] else parameters[row, _K0], displacement
    sign = 1.0 if displacement > state[row, DISPLACEMENT] else -1.0
    target, x = sign * displacement, sign * state[row, DISPLACEMENT]
    ahead, behind = (_FURTHEST_POSITIVE, _FURTHEST_NEGATIVE) if sign > 0 else (_FURTHEST_NEGATIVE, _FURTHEST_POSITIVE)
    if sign != state[row, _DIRECTION]:
        state[row, _DIRECTION], state[row, behind] = sign, max(state[row, behind], -x)
        state[row, _ANCHOR_X], state[row, _ANCHOR_Y] = x, sign * state[row, FORCE]
        _shape_loop(parameters, state, row, state[row, behind if x < 0 else ahead])
    for corner in (0.0, state[row, ahead]):
        if state[row, _ANCHOR_X] < corner < target:
            state[row, _ANCHOR_Y] = _from_anchor(parameters, state, row, corner)[0]
            state[row, _ANCHOR_X] = corner
            _shape_loop(parameters, state, row, state[row, ahead])
    force, tangent = _from_anchor(parameters, state, row, target)
    state[row, DISPLACEMENT], state[row, FORCE], state[row, _TANGENT] = displacement, sign * force, tangent
    return sign * force, tangent, displacement
