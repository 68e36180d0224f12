"""AISC Design Guide 11, second edition (2016). Its formulas are in pounds; these functions take newtons."""

import math

from models.arrays import GRAVITY
from models.floors.standards import ec5_2019
from models.floors.standards.case import Assessment, Case, Criterion

KEY, TITLE = "aisc_dg11", "AISC Design Guide 11 (2016)"
FREQUENCIES_HZ = (3.0, 15.4)
LOW_FREQUENCY_BELOW_HZ = 9.0

_POUND_N = 0.45359237 * GRAVITY


def panel_width(span_m: float, width_m: float, along: float, across: float) -> float:
    """The width of the joist panel that vibrates, m."""
    return min(2 * span_m * (across / along) ** 0.25, 2 / 3 * width_m)


def resonant_acceleration(frequency_hz: float, damping_ratio: float, weight_n: float) -> float:
    """Peak, in g, of a floor below 9 Hz."""
    return 65 * _POUND_N * math.exp(-0.35 * frequency_hz) / (damping_ratio * weight_n)


def transient_acceleration(frequency_hz: float, damping_ratio: float, weight_n: float) -> float:
    """The equivalent sinusoidal peak, in g, of a floor from 9 to 15.4 Hz, at the pace whose harmonic meets it."""
    harmonic = 5 if frequency_hz <= 11 else 6 if frequency_hz <= 13.2 else 7
    decay = harmonic * math.pi * damping_ratio
    impulse = (frequency_hz / harmonic) ** 1.43 / frequency_hz**0.3
    return 154 * _POUND_N / weight_n * impulse * math.sqrt((1 - math.exp(-4 * decay)) / decay)


def assess(case: Case) -> Assessment:
    floor, frequency = case.floor, ec5_2019.case_frequency(case)
    if not FREQUENCIES_HZ[0] <= frequency <= FREQUENCIES_HZ[1]:
        return Assessment(KEY, TITLE, reason=f"It covers 3 to 15.4 Hz, not {frequency:.1f} Hz")
    width = panel_width(floor.span_m, floor.width_m, floor.stiffness_along, floor.stiffness_across)
    weight = case.vibrating_mass * GRAVITY * floor.span_m * max(width, case.least_width_m)
    if frequency < LOW_FREQUENCY_BELOW_HZ:
        peak = resonant_acceleration(frequency, case.damping, weight) * GRAVITY
        criterion = Criterion("Peak acceleration", peak, 0.005 * GRAVITY, "m/s²")
    else:
        peak = transient_acceleration(frequency, case.damping, weight) * GRAVITY
        velocity = peak / (math.sqrt(2) * 2 * math.pi * frequency)
        criterion = Criterion("RMS velocity", velocity, 0.4e-3 if case.use == "office" else 0.2e-3, "m/s")
    quantities = {"frequency_hz": frequency, "effective_weight_N": weight, "peak_acceleration_m_per_s2": peak}
    return Assessment(KEY, TITLE, (criterion,), quantities=quantities)
