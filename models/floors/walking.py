"""One person crossing a floor: where each foot lands and with what force, by four published load models."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from models.arrays import Array
from models.compiled import kernel
from models.errors import TimberlabError
from models.floors.footfalls import (
    HARMONICS,
    STOCHASTIC_PACES_HZ,
    add_stochastic_footfall,
    contact_time,
    polynomial_footfall,
)

Load = Literal["stochastic", "polynomial", "fourier", "narrow-band"]
LOADS: tuple[Load, ...] = get_args(Load)

RATE_HZ = 1000.0
PACES_HZ = (0.8, 3.0)
"""The paces that are simulated at all."""

# Mean and standard deviation of the population (Mazelli 2025). Draws are cut off at three deviations.
WEIGHT_N = (750.0, 150.0)
STEP_LENGTH_M = (0.74, 0.08)
FEET_APART_M = 0.20
_PACE_SCATTER = 0.0325
_NEAREST_LANDING_M = 0.1
_DOUBLE_SUPPORT = 0.2
"""The share of a step in which a continuous load passes from one foot to the other."""

# Živanović, Pavić and Reynolds (2007): each band's shape is a sum of Gaussians (a, b, c) in frequency over pace.
_HARMONIC_SHAPES = (
    ((0.7852, 0.9999, 0.008314), (0.0206, 1.034, 0.2524), (0.1074, 1.001, 0.03653)),
    ((0.513, 2.000, 0.01105), (0.133, 1.957, 0.2632), (-0.04984, 1.882, 0.05807)),
    ((0.3908, 3.000, 0.00956), (0.1567, 3.000, 0.05525), (0.06866, 2.957, 0.5607)),
    ((0.3255, 4.000, 0.008797), (0.1647, 4.001, 0.06641), (0.06888, 3.991, 0.375)),
    ((0.2806, 4.999, 0.007939), (0.1584, 5.004, 0.07825), (0.07289, 4.987, 0.4501)),
)
_SUBHARMONIC_SHAPES = (
    ((0.3406, 0.4988, 0.008337), (0.2803, 1.133, 0.6388)),
    ((0.3024, 1.500, 0.008735), (0.1345, 1.532, 0.7233)),
    ((0.2627, 2.500, 0.009748), (0.2456, 0.2312, 2.932)),
    ((0.2344, 3.501, 0.009898), (0.2355, -1.576, 7.05)),
    ((0.2645, 4.499, 0.01019), (0.2389, 1.153, 4.561)),
)
_HIGHER_FACTORS = ((0.07, 0.03), (0.05, 0.02), (0.05, 0.02), (0.03, 0.015))
_SUBHARMONIC_FACTORS = ((0.026, 0.0031), (0.074, 0.01), (0.012, 0.016), (0.013, 0.0093), (0.015, 0.0072))
_LINES_PER_BAND = 40


@dataclass(frozen=True, eq=False)
class Walk:
    """A crossing, sampled at ``RATE_HZ``. Step ``i`` is made by foot ``i % 2``."""

    forces: Array
    """A row for each foot, in N, downwards, from the first landing to the last lift."""
    landings: NDArray[np.int64]
    """The sample at which each step begins."""
    along_m: Array
    """Where each step lands, from the start of the path."""
    pace_hz: float
    weight_n: float

    @property
    def aside_m(self) -> Array:
        """How far each step lands to one side of the path."""
        return FEET_APART_M * (np.arange(len(self.landings)) % 2 - 0.5)


def walking_speed(pace_hz: float) -> float:
    """In m/s (Oonk 2020, eq. 2.32)."""
    return 1.67 * pace_hz**2 - 4.83 * pace_hz + 4.5


def highest_frequency(load: Load, pace_hz: float) -> float:
    """The top of the band that a load describes, Hz. A stiffer floor feels only how its footfalls begin and end."""
    if load == "stochastic":
        # A harmonic lasts only for the contact, so its band reaches to where the next one would be.
        return (HARMONICS + 1) / contact_time(float(pace_hz))
    return {"polynomial": math.inf, "fourier": 3.0, "narrow-band": 5.25}[load] * pace_hz


def check_pace(pace_hz: float) -> None:
    if not PACES_HZ[0] <= pace_hz <= PACES_HZ[1]:
        raise TimberlabError(f"The pace is {pace_hz:g} Hz", f"Give a pace from {PACES_HZ[0]} to {PACES_HZ[1]} Hz")


def pace_warning(load: Load, pace_hz: float) -> str | None:
    slowest, fastest = STOCHASTIC_PACES_HZ
    if load == "stochastic" and not slowest <= pace_hz <= fastest:
        return f"A pace of {pace_hz:g} Hz extrapolates the stochastic footfall, fitted for {slowest} to {fastest} Hz."
    return None


def draw_walk(
    load: Load, pace_hz: float, path_m: float, random: np.random.Generator, *, weight_n: float | None = None
) -> Walk:
    """A random walker on a straight path. The weight is drawn too, unless it is given."""
    check_pace(pace_hz)
    drawn_weight, step_m = _draw(random, *WEIGHT_N), _draw(random, *STEP_LENGTH_M)
    weight_n = drawn_weight if weight_n is None else weight_n
    if load == "polynomial":
        step_m = walking_speed(pace_hz) / pace_hz
    reach_m = min(step_m, path_m)
    nearest_m = min(_NEAREST_LANDING_M, reach_m / 2)
    along_m = np.arange(nearest_m + random.random() * (reach_m - nearest_m), path_m, step_m)
    steps = len(along_m)
    paces = np.full(steps, float(pace_hz))
    if load in ("stochastic", "polynomial"):  # A continuous load carries its own timing.
        paces *= 1 + _PACE_SCATTER * np.minimum(3, np.maximum(-3, random.standard_normal(steps)))
    starts = (1 / paces).cumsum() - 1 / paces
    if load == "stochastic":
        forces = _stochastic_steps(starts, paces, float(weight_n), random.standard_normal((steps + 1, 2, HARMONICS)))
    else:
        forces = weight_n * _shaped_steps(load, pace_hz, starts, random)
    return Walk(forces, np.ceil(starts * RATE_HZ).astype(np.int64), along_m, pace_hz, weight_n)


def fourier_force(times: Array, pace_hz: float) -> Array:
    """Bachmann's force of both feet over body weight."""
    angle = 2 * np.pi * pace_hz * times
    return 1 + 0.4 * np.sin(angle) + 0.1 * np.sin(2 * angle - np.pi / 2) + 0.1 * np.sin(3 * angle - np.pi / 2)


def narrow_band_force(times: Array, pace_hz: float, random: np.random.Generator) -> Array:
    """The force of both feet over body weight, as five harmonics and five subharmonics, each a band of cosines."""
    first = (-0.2649 * pace_hz**3 + 1.3206 * pace_hz**2 - 1.7597 * pace_hz + 0.7613) * _draw(random, 1, 0.16)
    harmonics = [first, *(max(0.0, _draw(random, *factor)) for factor in _HIGHER_FACTORS)]
    spacing = 0.5 / _LINES_PER_BAND
    amplitudes = []
    for order, (slope, intercept) in enumerate(_SUBHARMONIC_FACTORS):
        for lowest, factor, shape in (
            (order + 0.25, slope * first + intercept, _SUBHARMONIC_SHAPES[order]),
            (order + 0.75, harmonics[order], _HARMONIC_SHAPES[order]),
        ):
            ratio = lowest + spacing * np.arange(_LINES_PER_BAND)
            amplitudes.append(factor * sum(a * np.exp(-(((ratio - b) / c) ** 2)) for a, b, c in shape))
    lines = np.concatenate(amplitudes)
    phasors = lines * np.exp(2j * np.pi * random.random(len(lines)))
    # The lines are evenly spaced from a quarter of the pace, so their sum is a polynomial in one phasor.
    angle = 2j * np.pi * pace_hz * times
    return 1 + (np.exp(0.25 * angle) * np.polyval(phasors[::-1], np.exp(spacing * angle))).real


def _draw(random: np.random.Generator, mean: float, deviation: float) -> float:
    return mean + deviation * min(3.0, max(-3.0, random.standard_normal()))


def _shaped_steps(load: Load, pace_hz: float, starts: Array, random: np.random.Generator) -> Array:
    footfall, contact_s = (
        polynomial_footfall(pace_hz) if load == "polynomial" else (None, (1 + _DOUBLE_SUPPORT) / pace_hz)
    )
    times = np.arange(math.ceil((starts[-1] + contact_s) * RATE_HZ) + 1) / RATE_HZ
    forces = np.zeros((2, len(times)))
    for step, start in enumerate(starts):
        since = times - start
        down = (since > 0) & (since < contact_s)
        if footfall is not None:
            forces[step % 2, down] = np.maximum(0, footfall(since[down]))
        else:
            # The feet's shares add up to one. Moving the load at once would strike the floor with the body's weight.
            edge = np.minimum(since[down], contact_s - since[down]) * pace_hz / _DOUBLE_SUPPORT
            forces[step % 2, down] = np.sin(np.pi / 2 * np.minimum(edge, 1)) ** 2
    if footfall is not None:
        return forces
    return forces * (fourier_force(times, pace_hz) if load == "fourier" else narrow_band_force(times, pace_hz, random))


@kernel(calls=["models.floors.footfalls"])
def _stochastic_steps(starts: Array, paces: Array, weight_n: float, draws: Array) -> Array:
    """``draws`` holds those of each step, and last the walker's."""
    forces = np.zeros((2, math.ceil((starts[-1] + contact_time(paces[-1])) * RATE_HZ) + 1))
    for step in range(len(starts)):
        add_stochastic_footfall(forces[step % 2], RATE_HZ, starts[step], paces[step], weight_n, draws[-1], draws[step])
    return forces
