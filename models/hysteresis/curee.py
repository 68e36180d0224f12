"""The ten-parameter CUREE law of Folz and Filiatrault (2001), made continuous and unable to create energy.

The spring moves on an elastic line until it meets the bound ahead, and then follows that bound: the pinching line, the
reloading line, the envelope. The bound is fixed at each reversal, so the size of the steps cannot matter.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

from models.arrays import Array
from models.compiled import kernel
from models.errors import TimberlabError
from models.hysteresis.law import (
    DISPLACEMENT,
    FORCE,
    LARGEST,
    ULTIMATE_SHARE,
    Law,
    Point,
    require_between,
    require_positive,
)

_STEEPEST_RELOADING = 5.0
"""In units of k0. The published slope grows without limit at small amplitudes, and would set the solver's time step."""
_ELASTIC_LIMIT = 1.05
"""A new spring is elastic up to this multiple of the displacement where the pinching line crosses the envelope."""

_F0, _FI, _DU, _K0, _R1, _SOFTENING, _UNLOADING, _PINCHING, _ALPHA, _BETA, _FU, _CROSSING = range(1, 13)

_DIRECTION, _PATH, _TANGENT, _ELASTIC_SLOPE, _RETRACE, _LEFT_POSITIVE, _LEFT_NEGATIVE = range(2, 9)
# The bound ahead, mirrored so that the movement is positive.
_TOP_X, _TOP_Y, _RELOADING, _RAMP, _CEILING, _FLOOR, _UNDER_ENVELOPE = range(9, 16)
_NEW, _ELASTIC, _BOUND, _ENVELOPE = 0.0, 1.0, 2.0, 3.0

Line = tuple[float, float, float]
"""A force, its slope, and how far it stays straight."""


@dataclass(frozen=True)
class Curee(Law):
    """The fields are in the order of OpenSees' ``SAWS``."""

    f0: float
    fi: float
    du: float
    k0: float
    r1: float
    r2: float
    r3: float
    r4: float
    alpha: float
    beta: float

    name = "curee"
    state_size = 16
    keys: ClassVar = {"f0": "f0_kN", "fi": "fi_kN", "du": "du_mm", "k0": "k0_kN_per_mm"} | {
        name: name for name in ("r1", "r2", "r3", "r4", "alpha", "beta")
    }

    def __post_init__(self) -> None:
        require_positive(f0=self.f0, fi=self.fi, du=self.du, k0=self.k0)
        require_between("r1", self.r1, 0, 0.5)
        require_between("r2", self.r2, -10, 0)
        require_between("r3", self.r3, 0.05, 100)
        require_between("r4", self.r4, 0, min(0.9 * self.r3, 0.9))
        require_between("alpha", self.alpha, 0, 3)
        require_between("beta", self.beta, 1, 3)
        if math.isnan(self._crossing) or self._rising(self.du) < self.r4 * self.k0 * self.du - self.fi:
            raise TimberlabError("The pinching lines of the CUREE law lie above its envelope", "Lower fi_kN or r4")

    def _rising(self, x: float) -> float:
        return -(self.f0 + self.r1 * self.k0 * x) * math.expm1(-self.k0 * x / self.f0)

    @cached_property
    def _crossing(self) -> float:
        """Where the envelope first rises through the pinching line. It is concave, so Newton never overshoots."""
        x = 0.0
        for _ in range(60):
            decay = math.exp(-self.k0 * x / self.f0)
            slope = self.k0 * ((1 + self.r1 * self.k0 * x / self.f0) * decay + self.r1 * (1 - decay) - self.r4)
            shortfall = self.fi + self.r4 * self.k0 * x - self._rising(x)
            if slope <= 0 or x >= self.du:
                break
            if shortfall <= 1e-13 * self.fi:
                return x
            x += shortfall / slope
        return math.nan

    def packed(self) -> list[float]:
        slopes = [ratio * self.k0 for ratio in (self.r2, self.r3, self.r4)]
        derived = [self._rising(self.du), self._crossing]
        return [self.f0, self.fi, self.du, self.k0, self.r1, *slopes, self.alpha, self.beta, *derived]

    def scaled(self, force: float, displacement: float = 1.0) -> Self:
        k0 = self.k0 * force / displacement
        return replace(self, f0=self.f0 * force, fi=self.fi * force, du=self.du * displacement, k0=k0)

    def stiffness(self, direction: int = 1) -> float:
        return self.k0

    def yield_point(self, direction: int = 1) -> Point:
        """Where the initial tangent meets the envelope's asymptote, or the peak force if that is lower."""
        force = min(self.f0 / (1 - self.r1), self._rising(self.du))
        return force / self.k0, force

    def peak(self, direction: int = 1) -> Point:
        return self.du, self._rising(self.du)

    def ultimate_displacement(self, direction: int = 1) -> float:
        return self.du - (1 - ULTIMATE_SHARE) * self._rising(self.du) / (self.r2 * self.k0) if self.r2 else math.inf

    @property
    def largest_stiffness(self) -> float:
        reloading = (self.f0 / (self.k0 * self.beta * self._crossing)) ** self.alpha
        return self.k0 * max(1.0, self.r3, min(reloading, _STEEPEST_RELOADING))


@kernel(_nrt=False)
def _envelope(parameters: Array, row: int, x: float) -> Line:
    if x <= parameters[row, _DU]:
        f0, k0, r1 = parameters[row, _F0], parameters[row, _K0], parameters[row, _R1]
        asymptote, growth = f0 + r1 * k0 * x, -math.expm1(-k0 * x / f0)
        return asymptote * growth, k0 * (asymptote / f0 * (1 - growth) + r1 * growth), x
    slope = parameters[row, _SOFTENING]
    force = parameters[row, _FU] + slope * (x - parameters[row, _DU])
    if force <= 0:
        return 0.0, 0.0, math.inf
    return force, slope, x - force / slope if slope < 0 else math.inf


@kernel(_nrt=False)
def _outer(sense: float, first: Line, second: Line, x: float) -> Line:
    """The higher (``sense`` 1) or lower (−1) of two lines at ``x``, reaching no further than where they swap."""
    if sense * (second[0] - first[0]) > 0:
        first, second = second, first
    reach = min(first[2], second[2])
    if sense * (second[1] - first[1]) > 0:
        reach = min(reach, x + (first[0] - second[0]) / (second[1] - first[1]))
    return first[0], first[1], reach


@kernel(_nrt=False)
def _bound(parameters: Array, state: Array, row: int, x: float) -> tuple[Line, float]:
    """The bound ahead at ``x``, and which path that is."""
    crossing, top_x = parameters[row, _CROSSING], state[row, _TOP_X]
    if x > top_x:
        return _envelope(parameters, row, x), _ENVELOPE
    fi, pinching, du = parameters[row, _FI], parameters[row, _PINCHING], parameters[row, _DU]
    line = (fi + pinching * x, pinching, crossing if x <= crossing else top_x)
    if x > crossing:
        reloading, ramp = state[row, _RELOADING], state[row, _RAMP]
        line = _outer(1.0, line, (state[row, _TOP_Y] + reloading * (x - top_x), reloading, math.inf), x)
        line = _outer(-1.0, line, (fi + pinching * crossing + ramp * (x - crossing), ramp, math.inf), x)
    line = _outer(1.0, line, (state[row, _FLOOR], 0.0, math.inf), x)
    line = _outer(-1.0, line, (state[row, _CEILING], 0.0, math.inf), x)
    if x <= crossing or (x <= du and state[row, _UNDER_ENVELOPE]):
        return (line[0], line[1], min(line[2], du)), _BOUND
    envelope = _envelope(parameters, row, x)
    return _outer(-1.0, line, envelope, x), _ENVELOPE if envelope[0] <= line[0] else _BOUND


@kernel(_nrt=False)
def _unloading_slope(parameters: Array, row: int, left_at: float) -> float:
    """r3·k0, but no flatter than the secant to where the envelope was left: that would give back more than went in."""
    if parameters[row, _UNLOADING] >= parameters[row, _K0]:
        return parameters[row, _UNLOADING]
    secant = _envelope(parameters, row, left_at)[0] / left_at if left_at > 0 else parameters[row, _K0]
    return max(parameters[row, _UNLOADING], secant)


@kernel(_nrt=False)
def _reverse(parameters: Array, state: Array, row: int, sign: float, x: float, y: float) -> None:
    """Turn at the mirrored point (x, y), and fix the bound for the movement that starts there."""
    ahead, behind = (_LEFT_POSITIVE, _LEFT_NEGATIVE) if sign > 0 else (_LEFT_NEGATIVE, _LEFT_POSITIVE)
    if state[row, _PATH] != _ELASTIC:
        state[row, _RETRACE] = 0.0
        if state[row, _PATH] == _ENVELOPE and -x >= state[row, behind]:
            state[row, behind], state[row, _RETRACE] = -x, -sign
        state[row, _ELASTIC_SLOPE] = _unloading_slope(parameters, row, state[row, behind])
    state[row, _PATH] = _ELASTIC
    fi, du, k0 = parameters[row, _FI], parameters[row, _DU], parameters[row, _K0]
    pinching, crossing, left_at = parameters[row, _PINCHING], parameters[row, _CROSSING], state[row, ahead]
    # A side that has softened never again carries more than it did at its furthest.
    state[row, _CEILING] = _envelope(parameters, row, left_at)[0] if left_at > du else math.inf
    state[row, _FLOOR] = -_envelope(parameters, row, state[row, behind])[0] if state[row, behind] > du else -math.inf
    if state[row, _RETRACE] == sign or left_at == 0:
        state[row, _TOP_X] = max(left_at, crossing)
        return
    top_x = parameters[row, _BETA] * left_at
    top_y = _envelope(parameters, row, top_x if left_at > du else min(top_x, du))[0]
    reloading = k0 * min((parameters[row, _F0] / (k0 * top_x)) ** parameters[row, _ALPHA], _STEEPEST_RELOADING)
    unloading = _unloading_slope(parameters, row, left_at)
    rise = top_y - fi - pinching * top_x
    if reloading > unloading and rise > 0:
        # Reloading more steeply than unloading creates energy. Allow as much as the slip before it dissipates.
        flexibility = 1 / (unloading - pinching)
        slip = (top_x - x) - (top_y - y - pinching * (top_x - x)) * flexibility
        spare = min(max(2 * fi * slip / rise**2, 0.0), flexibility - 1 / (reloading - pinching))
        reloading = pinching + 1 / (flexibility - spare)
    state[row, _TOP_X], state[row, _TOP_Y] = top_x, top_y
    state[row, _RELOADING], state[row, _RAMP] = reloading, unloading
    starts_under = top_y + reloading * (crossing - top_x) <= fi + pinching * crossing
    state[row, _UNDER_ENVELOPE] = starts_under and rise >= 0


@kernel(_nrt=False)
def _meets_bound_on_the_way(parameters: Array, state: Array, row: int, x: float, y: float, target: float) -> bool:
    """Whether the elastic line is above the bound at a corner after which the bound may climb away from it."""
    top_x, reloading = state[row, _TOP_X], state[row, _RELOADING]
    rise = state[row, _TOP_Y] - parameters[row, _FI] - parameters[row, _PINCHING] * top_x
    for corner in (parameters[row, _CROSSING], top_x - rise / (reloading - parameters[row, _PINCHING]), top_x):
        if x < corner < target:
            bound = _bound(parameters, state, row, corner)[0][0]
            if y + state[row, _ELASTIC_SLOPE] * (corner - x) >= bound:
                return True
    return False


@kernel(_nrt=False, calls=["models.hysteresis.law"])
def curee_step(parameters: Array, state: Array, row: int, displacement: float) -> tuple[float, float, float]:
    if not abs(displacement) < LARGEST:
        return math.nan, math.nan, displacement
    if state[row, _PATH] == _NEW:
        sign = 1.0 if displacement >= 0 else -1.0
        force, tangent, _ = _envelope(parameters, row, abs(displacement))
        if abs(displacement) > _ELASTIC_LIMIT * parameters[row, _CROSSING]:
            state[row, _PATH], state[row, _DIRECTION] = _ENVELOPE, sign
        state[row, DISPLACEMENT], state[row, FORCE], state[row, _TANGENT] = displacement, sign * force, tangent
        return sign * force, tangent, displacement
    if displacement == state[row, DISPLACEMENT]:
        return state[row, FORCE], state[row, _TANGENT], displacement
    sign = 1.0 if displacement > state[row, DISPLACEMENT] else -1.0
    target, x, y = sign * displacement, sign * state[row, DISPLACEMENT], sign * state[row, FORCE]
    if sign != state[row, _DIRECTION]:
        state[row, _DIRECTION] = sign
        _reverse(parameters, state, row, sign, x, y)
    slope = state[row, _ELASTIC_SLOPE]
    elastic = (y + slope * (target - x), slope, math.inf)
    if state[row, _RETRACE] == sign and target <= state[row, _TOP_X]:
        line = (elastic[0], slope, state[row, _TOP_X])
    else:
        line, path = _bound(parameters, state, row, target)
        if (
            state[row, _PATH] == _ELASTIC
            and state[row, _RETRACE] != sign
            and elastic[0] < line[0]
            and not _meets_bound_on_the_way(parameters, state, row, x, y, target)
        ):
            line, path = _outer(-1.0, elastic, line, target), _ELASTIC
        state[row, _PATH] = path
    state[row, DISPLACEMENT], state[row, FORCE], state[row, _TANGENT] = displacement, sign * line[0], line[1]
    return sign * line[0], line[1], sign * line[2]
