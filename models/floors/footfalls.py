"""The force of one foot over body weight: the polynomial footfall and the stochastic one."""

import math

import numpy as np
from numpy.polynomial import Polynomial

from models.arrays import Array
from models.compiled import kernel
from models.errors import TimberlabError

POLYNOMIAL_PACES_HZ = (1.5, 3.0)
STOCHASTIC_PACES_HZ = (1.4, 2.6)
"""The paces that Chen, Ding and Živanović (2019) fitted."""

HARMONICS = 8

# K1 to K8 as (slope, intercept) in the pace: up to 1.75 Hz, below 2 Hz, and from 2 Hz (Oonk 2020, table 2.3, with the
# sign of the first K7 corrected so that the branches meet).
_POLYNOMIAL = np.array(
    [
        [(-8, 38), (24, -18), (75, -120)],
        [(376, -844), (-404, 521), (-1720, 3153)],
        [(-2804, 6025), (4224, -6274), (17055, -31936)],
        [(6308, -16573), (-29144, 45468), (-94265, 175710)],
        [(1732, 13619), (109976, -175808), (298940, -553736)],
        [(-24648, 16045), (-217424, 353403), (-529390, 977335)],
        [(31836, -33614), (212776, -350259), (481665, -888037)],
        [(-12948, 15532), (-81572, 135624), (-174265, 321008)],
    ],
    dtype=np.float64,
)

# Chen, Ding and Živanović (2019) as given by Mazelli (2025), indexed [amplitude or phase, harmonic]. Means are
# quadratics in the pace. Phases are multiples of π, and the second one's slope is 0.0296, not the printed 0.296: only
# so does the mean footfall have two humps and start and end at zero.
_MEAN = np.array(
    [
        [
            *((0.2080, -0.9373, 1.1998), (0, 0.1714, 0.0025), (0, 0.0129, 0.1216), (0, 0.0188, 0.0235)),
            *((0, 0, 0.0364), (0, 0, 0.0214), (0, 0, 0.0146), (0, 0, 0.0114)),
        ],
        [
            *((0.1730, -0.4087, -0.2936), (0, 0.0296, -0.5275), (0, 0.0815, -0.6305), (0, 0.0955, -0.5477)),
            *((0, 0, -0.3563), (0, 0, -0.4004), (0, 0, -0.3863), (0, 0, -0.0851)),
        ],
    ]
)
# Scatter between walkers, as (slope, intercept). The first two phases' are lost in the source, and take the third's.
_WALKER_SCATTER = np.array(
    [
        [
            *((0.31, -0.232), (0.031, 0.053), (-0.054, 0.264), (-0.0112, 0.474)),
            *((0.116, 0.116), (0.244, -0.015), (0.352, -0.224), (0.362, -0.252)),
        ],
        [
            *((0.037, 0.054), (0.037, 0.054), (0.037, 0.054), (0.002, 0.244)),
            *((-0.060, 0.436), (-0.021, 0.428), (-0.214, 0.880), (-1.323, 5.735)),
        ],
    ]
)
_STEP_SCATTER = np.array(
    [
        [0.123, 0.059, 0.101, 0.158, 0.202, 0.296, 0.363, 0.378],
        [0.102, 0.058, 0.074, 0.145, 0.209, 0.186, 0.219, 0.201],
    ]
)
_END_FRACTION = 0.1
_SECOND_HUMP_S = 0.45


def polynomial_footfall(pace_hz: float) -> tuple[Polynomial, float]:
    """Force over body weight as a polynomial in time (s), and the contact time: its first zero after the second hump.

    Above 2.6 Hz the dip between the humps passes through zero. It is to be cut off there, since a foot cannot pull.
    """
    slowest, fastest = POLYNOMIAL_PACES_HZ
    if not slowest <= pace_hz <= fastest:
        raise TimberlabError(
            f"The polynomial footfall holds from {slowest} to {fastest} Hz, and diverges at a pace of {pace_hz:g} Hz",
            "Choose a pace in that range, or another load",
        )
    branch = 0 if pace_hz <= 1.75 else 1 if pace_hz < 2 else 2
    factors = _POLYNOMIAL[:, branch] @ (pace_hz, 1)
    roots = np.roots(factors[::-1])
    contact_s = roots.real[(roots.imag == 0) & (roots.real > _SECOND_HUMP_S)].min()
    return Polynomial([0, *factors]), float(contact_s)


@kernel()
def contact_time(pace_hz: float) -> float:
    """How long a stochastic footfall lasts, in s."""
    return 0.195 * pace_hz**2 - 1.118 * pace_hz + 2.056


@kernel(fastmath=True)
def add_stochastic_footfall(
    force: Array, rate_hz: float, start_s: float, pace_hz: float, weight_n: float, walker: Array, step: Array
) -> None:
    """Add one footfall to a foot's sampled force.

    ``walker`` and ``step`` are standard normal draws, indexed [amplitude or phase, harmonic]; zeros give the mean
    footfall. A random series neither starts nor ends at zero, so its end value is faded out over the first and last
    tenth of the contact, and what is still negative is cut off: a foot neither jumps to a force nor pulls.
    """
    duration = contact_time(pace_hz)
    first = math.ceil(start_s * rate_hz)
    count = min(math.floor((start_s + duration) * rate_hz) + 1, len(force)) - first
    offset, increment = (first / rate_hz - start_s) / duration, 1 / (rate_hz * duration)

    in_phase, quadrature, drawn = np.empty(HARMONICS), np.empty(HARMONICS), np.empty(2)
    end_value = steady = 0.031 * pace_hz + 0.75
    for harmonic in range(HARMONICS):
        for part in range(2):
            mean, scatter = _MEAN[part, harmonic], _WALKER_SCATTER[part, harmonic]
            drawn[part] = (
                (mean[0] * pace_hz**2 + mean[1] * pace_hz + mean[2])
                * (1 + (scatter[0] * pace_hz + scatter[1]) * walker[part, harmonic])
                * (1 + _STEP_SCATTER[part, harmonic] * step[part, harmonic])
            )
        in_phase[harmonic] = drawn[0] * math.cos(math.pi * drawn[1])
        quadrature[harmonic] = drawn[0] * math.sin(math.pi * drawn[1])
        end_value += quadrature[harmonic]

    cosine, sine = _circle(2 * math.pi * offset, 2 * math.pi * increment, count)
    contact = force[first : first + count]
    for sample in range(count):
        real = imaginary = 0.0
        for harmonic in range(HARMONICS - 1, -1, -1):  # Horner's rule: harmonic k is the first one's k-th power.
            x, y = real + in_phase[harmonic], imaginary + quadrature[harmonic]
            real, imaginary = x * cosine[sample] - y * sine[sample], x * sine[sample] + y * cosine[sample]
        fraction = offset + sample * increment
        nearness = max(0.0, 1 - min(fraction, 1 - fraction) / _END_FRACTION)
        fade = nearness * nearness * (3 - 2 * nearness)
        contact[sample] += weight_n * max(0.0, steady + imaginary - end_value * fade)


@kernel(fastmath=True)
def _circle(start: float, increment: float, count: int) -> tuple[Array, Array]:
    """Cosines and sines of evenly spaced angles. Turning the known part doubles it, far faster than calling cos."""
    cosine, sine = np.empty(max(1, count)), np.empty(max(1, count))
    cosine[0], sine[0] = math.cos(start), math.sin(start)
    known = 1
    while known < count:
        c, s = math.cos(known * increment), math.sin(known * increment)
        later_cosine, later_sine = cosine[known:], sine[known:]
        for index in range(min(known, count - known)):
            x, y = cosine[index], sine[index]
            later_cosine[index], later_sine[index] = x * c - y * s, x * s + y * c
        known *= 2
    return cosine, sine
