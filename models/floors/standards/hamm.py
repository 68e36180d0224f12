"""Hamm, Richter and Winter, as in the 2018 draft for CLT (Oonk 2020, tables 3.3 and 3.4)."""

import math

from models.floors.standards import ec5_2019
from models.floors.standards.case import Assessment, Case, Criterion, FloatingScreed, all_met

KEY, TITLE = "hamm", "Hamm, Richter and Winter (2018)"
LEAST_MASS = 50.0

# Frequency in Hz, deflection in m, peak acceleration in m/s². Oonk prints a tenth of Hamm's own accelerations.
_LIMITS = {"I": (8.0, 0.25e-3, 0.05), "II": (6.0, 0.5e-3, 0.10)}
_LIGHT_FILL, _HEAVY_FILL = 30.0, 60.0


def peak_acceleration(frequency_hz: float, damping_ratio: float, modal_mass_kg: float) -> float:
    return math.sqrt(2) * ec5_2019.resonant_acceleration(frequency_hz, damping_ratio, modal_mass_kg)


def missing_build_up(grade: str, screed: FloatingScreed, fill: float, *, joisted: bool) -> str:
    """What the class asks of the screed and the fill (kg/m²) that the floor lacks, or nothing."""
    if screed == "none":
        return "needs a floating screed"
    if grade == "I" and joisted and screed == "dry":
        return "needs a special verification, for its dry screed on joists"
    if screed == "dry" or (grade == "I" and joisted):
        return "" if fill > _HEAVY_FILL else "needs a fill of over 60 kg/m²"
    return "needs a fill of at least 30 kg/m²" if grade == "I" and fill < _LIGHT_FILL else ""


def assess(case: Case, grade: str | None = None, *, fill: float = 0.0) -> Assessment:
    floor = case.floor
    if floor.mass < LEAST_MASS:
        return Assessment(KEY, TITLE, reason=f"It covers floors of 50 kg/m² or more, not {floor.mass:.0f}")
    # Oonk takes the frequency on rigid supports, which would pass a floor whose beams bring it into resonance.
    frequency, deflection = ec5_2019.case_frequency(case), ec5_2019.case_deflection(case)
    mass = ec5_2019.modal_mass(case.vibrating_mass, floor.span_m, floor.width_m)
    acceleration = peak_acceleration(frequency, case.damping, mass)

    def criteria(name: str) -> tuple[Criterion, ...]:
        limit_hz, limit_m, limit_acceleration = _LIMITS[name]
        stiffness = Criterion("Deflection under 1 kN", deflection, limit_m, "m")
        if frequency >= limit_hz:
            return stiffness, Criterion("Frequency", frequency, limit_hz, "Hz", at_least=True)
        lowest = Criterion("Frequency", frequency, ec5_2019.LOWEST_HZ, "Hz", at_least=True)
        return stiffness, lowest, Criterion("Peak acceleration", acceleration, limit_acceleration, "m/s²")

    def missing(name: str) -> str:
        return missing_build_up(name, case.floating_screed, fill, joisted=floor.has_joists)

    grade = grade or ("II" if case.use == "single-family" else "I")
    reached = next((name for name in _LIMITS if all_met(criteria(name)) and not missing(name)), "III")
    quantities = {"frequency_hz": frequency, "modal_mass_kg": mass, "peak_acceleration_m_per_s2": acceleration}
    return Assessment(
        KEY, TITLE, criteria(grade), target=grade, grade=reached, unmet=missing(grade), quantities=quantities
    )
