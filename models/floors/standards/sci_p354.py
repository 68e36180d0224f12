"""SCI P354 (2009), the general method: the sum of the modes at the walker's own position, weighted by Wb."""

import math

import numpy as np

from models.arrays import Array
from models.floors.metrics import BASE_RMS
from models.floors.oscillators import Oscillators, build_up, effective_impulse
from models.floors.standards.case import Assessment, Case, Criterion
from models.floors.walking import walking_speed
from models.floors.weightings import weighting_response

KEY, TITLE = "sci_p354", "SCI P354 (2009)"
WALKER_N = 746.0
LOW_FREQUENCY_UP_TO_HZ = 10.0
_PACES_HZ = np.linspace(1.8, 2.2, 81)


def load_coefficients(pace_hz: float) -> Array:
    """Of the first four harmonics."""
    harmonics_hz = pace_hz * np.arange(1, 5)
    return np.array([0.436, 0.006, 0.007, 0.007]) * (harmonics_hz + np.array([-0.95, 12.3, 5.2, 2.0]))


def impulse(pace_hz: float, frequency_hz: float) -> float:
    """N·s."""
    return effective_impulse(pace_hz, frequency_hz, 60 * WALKER_N / 700)


def simplified_resonance(frequency_hz: float, modal_mass_kg: float, damping_ratio: float, share: float) -> float:
    """Weighted RMS acceleration of one mode in resonance, m/s²; ``share`` is the build-up ρ."""
    weight = float(abs(weighting_response(frequency_hz)))
    return 0.1 * WALKER_N * weight * share / (2 * math.sqrt(2) * modal_mass_kg * damping_ratio)


def steady_acceleration(floor: Oscillators, damping_ratio: float, pace_hz: float, path_m: float) -> float:
    """Weighted RMS, m/s². Modes add by their magnitudes and harmonics by their squares."""
    harmonics_hz = pace_hz * np.arange(1, 5)
    accelerance = np.abs(floor.up_to(LOW_FREQUENCY_UP_TO_HZ + 2).accelerance(harmonics_hz, damping_ratio)).sum(axis=-1)
    peaks = WALKER_N * load_coefficients(pace_hz) * accelerance * np.abs(weighting_response(harmonics_hz))
    return build_up(damping_ratio, pace_hz, path_m, walking_speed(pace_hz)) * math.sqrt(np.sum(peaks**2) / 2)


def transient_acceleration(floor: Oscillators, damping_ratio: float, pace_hz: float) -> float:
    """Weighted RMS over one step, m/s², of the modes up to twice the first."""
    modes = floor.up_to(2 * floor.first_hz)
    impulses = np.array([impulse(pace_hz, hz) for hz in modes.frequencies_hz])
    weighted = impulses * np.abs(weighting_response(modes.frequencies_hz))
    return float(modes.ring_down_rms(weighted, damping_ratio, 1 / pace_hz, 2))


def assess(case: Case, floor: Oscillators, limit: float) -> Assessment:
    frequency, mass, fastest = floor.first_hz, float(floor.masses[floor.first]), float(_PACES_HZ[-1])
    transient = transient_acceleration(floor, case.damping, fastest)
    criteria = [Criterion("Response factor, transient", transient / BASE_RMS, limit, "")]
    quantities = {"frequency_hz": frequency, "modal_mass_kg": mass, "transient_acceleration_m_per_s2": transient}
    if frequency <= LOW_FREQUENCY_UP_TO_HZ:
        steady = max(steady_acceleration(floor, case.damping, pace, case.path_m) for pace in _PACES_HZ)
        criteria.append(Criterion("Response factor, resonant", steady / BASE_RMS, limit, ""))
        share = build_up(case.damping, 2.0, case.path_m, walking_speed(2.0))
        quantities["resonant_acceleration_m_per_s2"] = steady
        quantities["simplified_acceleration_m_per_s2"] = simplified_resonance(frequency, mass, case.damping, share)
    return Assessment(KEY, TITLE, tuple(criteria), quantities=quantities)
