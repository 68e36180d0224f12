"""CCIP-016 (Willford and Young 2006), with its design loads, at the walker's own position."""

import math

import numpy as np

from models.arrays import Array
from models.floors.metrics import BASE_RMS
from models.floors.oscillators import Oscillators, build_up, effective_impulse
from models.floors.standards.case import Assessment, Case, Criterion
from models.floors.standards.ec5_2019 import BASE_VELOCITY
from models.floors.walking import walking_speed

KEY, TITLE = "ccip_016", "CCIP-016 (2006)"
USUAL_LIMIT = 8.0
"""For commercial buildings, and the upper end for dwellings by day."""

WALKER_N = 700.0
_RESONANT_MODES_UP_TO_HZ = 15.0
_RESONANT_PACES = 4.2
"""A floor can resonate if its frequency is below this many times the fastest pace."""


def load_coefficients(pace_hz: float) -> Array:
    """Design values of the first four harmonics."""
    higher = np.array([0.069, 0.033, 0.013]) + np.array([0.0056, 0.0064, 0.0065]) * pace_hz * np.arange(2, 5)
    return np.array([min(0.41 * (pace_hz - 0.95), 0.56), *higher])


def base_curve(frequency_hz: Array) -> Array:
    """The RMS acceleration of a response factor of 1, m/s² (ISO 10137, vertical)."""
    return BASE_RMS * np.maximum(np.maximum(2 / np.sqrt(frequency_hz), 1), frequency_hz / 8)


def resonant_factor(floor: Oscillators, damping_ratio: float, pace_hz: float, path_m: float) -> float:
    """Modes add with their phases, and harmonics by their squares."""
    harmonics_hz = np.linspace(pace_hz, 4 * pace_hz, 4)
    accelerance = np.abs(floor.up_to(_RESONANT_MODES_UP_TO_HZ).accelerance(harmonics_hz, damping_ratio).sum(axis=-1))
    shares = np.array([build_up(damping_ratio, hz, path_m, walking_speed(pace_hz)) for hz in harmonics_hz])
    peaks = WALKER_N * load_coefficients(pace_hz) * accelerance * shares
    return math.sqrt(np.sum((peaks / base_curve(harmonics_hz)) ** 2) / 2)


def transient_velocity(floor: Oscillators, damping_ratio: float, pace_hz: float) -> float:
    """RMS over one step, m/s, of the modes up to twice the first."""
    modes = floor.up_to(2 * floor.first_hz)
    impulses = np.array([effective_impulse(pace_hz, hz, 54) for hz in modes.frequencies_hz])
    return float(modes.ring_down_rms(impulses, damping_ratio, 1 / pace_hz, 1))


def assess(case: Case, floor: Oscillators, limit: float) -> Assessment:
    """The fastest pace is 2 Hz in a room, and 2.5 Hz on a path of over 10 m."""
    frequency, fastest = floor.first_hz, 2.5 if case.path_m > 10 else 2.0
    velocity = transient_velocity(floor, case.damping, fastest)
    base = BASE_VELOCITY if frequency > 8 else BASE_RMS / (2 * math.pi * frequency)
    criteria = [Criterion("Response factor, transient", velocity / base, limit, "")]
    if frequency < _RESONANT_PACES * fastest:
        paces = np.linspace(1.0, fastest, 301)
        resonant = max(resonant_factor(floor, case.damping, pace, case.path_m) for pace in paces)
        criteria.append(Criterion("Response factor, resonant", resonant, limit, ""))
    quantities = {"frequency_hz": frequency, "pace_hz": fastest, "rms_velocity_m_per_s": velocity}
    return Assessment(KEY, TITLE, tuple(criteria), quantities=quantities)
