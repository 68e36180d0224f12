"""OS-RMS90, the one-step RMS velocity that nine walkers in ten stay below, and its HIVOSS class."""

import bisect
import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from models.arrays import Array
from models.floors.footfalls import polynomial_footfall
from models.floors.oscillators import Oscillators, sbr_velocity_weight
from models.floors.population import PACE_HZ, PACES_HZ, normal_shares, percentile_90
from models.floors.walking import WEIGHT_N

CLASS_LIMITS = (0.1e-3, 0.2e-3, 0.8e-3, 3.2e-3, 12.8e-3, 51.2e-3)
"""The upper ends of classes A to F, m/s."""

_HARMONICS = 200
_SAMPLES = 2048


def one_step_rms(floor: Oscillators, damping_ratio: float, pace_hz: float) -> float:
    """Weighted RMS velocity over one step, m/s for each N of body weight, of a walker who marks time on the spot.

    The load is periodic, so the steady response is the sum of its harmonics, and their squares add.
    """
    forcing_hz = pace_hz * np.arange(1, _HARMONICS + 1)
    mobility = floor.accelerance(forcing_hz, damping_ratio).sum(axis=-1) / (2 * np.pi * forcing_hz)
    amplitudes = np.abs(_load_harmonics(pace_hz) * mobility) * sbr_velocity_weight(forcing_hz)
    return math.sqrt(np.sum(amplitudes**2) / 2)


def os_rms90(floor: Oscillators, damping_ratio: float) -> float:
    """In m/s, over the assumed populations of pace and weight."""
    mean, deviation = WEIGHT_N
    weights: Array = np.linspace(mean - 3 * deviation, mean + 3 * deviation, 61)
    responses = np.outer([one_step_rms(floor, damping_ratio, float(pace)) for pace in PACES_HZ], weights)
    return percentile_90(responses, np.outer(normal_shares(PACES_HZ, *PACE_HZ), normal_shares(weights, *WEIGHT_N)))


def hivoss_class(velocity: float) -> str:
    return (*"ABCDEF", "beyond F")[bisect.bisect_left(CLASS_LIMITS, velocity)]


def hivoss_advice(name: str) -> str:
    """For dwellings and offices."""
    return "recommended" if name in tuple("ABCD") else "critical" if name == "E" else "not recommended"


@cache
def _load_harmonics(pace_hz: float) -> NDArray[np.complex128]:
    footfall, contact_s = polynomial_footfall(pace_hz)
    times = np.arange(2 * _SAMPLES) / (_SAMPLES * pace_hz)
    one_foot = np.where(times < contact_s, np.maximum(0, footfall(times)), 0)
    return 2 / _SAMPLES * np.fft.rfft(one_foot[:_SAMPLES] + one_foot[_SAMPLES:])[1 : _HARMONICS + 1]
