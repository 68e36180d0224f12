"""EN 1995-1-1:2025, section 9.3. Stiffnesses are in N·m²/m, masses in kg/m² and lengths in m.

Formulas 9.13 to 9.16, 9.17, 9.20 to 9.22 and 9.24 to 9.26 are those of the 2019 draft.
"""

import math
from dataclasses import dataclass

from models.floors.oscillators import effective_impulse
from models.floors.standards import ec5_2019
from models.floors.standards.case import LEVELS, Assessment, Case, Criterion, Use, all_met, best_grade

KEY, TITLE = "ec5_2025", "EN 1995-1-1:2025"
USUAL_LEVELS = {"multi-family": "V", "single-family": "V", "office": "III"}
"""The lowest level of the recommended standard quality."""

_LONG_PATH_M = 10.0
# w_lim,max in mm, v_rms in mm/s, and a_rms in m/s² for the levels that allow a resonant floor.
_LIMITS = {
    "I": (0.25, 0.4, 0.02),
    "II": (0.25, 0.8, 0.04),
    "III": (0.5, 1.2, 0.06),
    "IV": (1.0, 1.6, 0.08),
    "V": (1.25, 2.4, None),
    "VI": (1.5, 3.6, None),
    "VII": (1.75, 4.2, None),
    "VIII": (2.0, 4.8, None),
}


def walking_frequency(use: Use, path_m: float) -> float:
    return 2.5 if path_m > _LONG_PATH_M else 2.0 if use == "office" else 1.5


def limiting_frequency(pace_hz: float, use: Use, level: str) -> float:
    """Formula 9.12: below it the floor can resonate."""
    return max(4 * pace_hz, 8.0 if use == "multi-family" or level in LEVELS[:2] else 0.0)


def effective_width(span_m: float, width_m: float, along: float, across: float, stiffener: float = 0.0) -> float:
    """Formula 9.18, or 9.19 with a stiffener (N·m²) across the middle of the span."""
    if stiffener:
        return min(1.075 * span_m**0.75 * ((stiffener + 0.63 * span_m * across) / along) ** 0.25, width_m)
    return min(0.95 * span_m * (across / along) ** 0.25, width_m)


def modal_mass(mass: float, span_m: float, width_m: float, *, one_way: bool = False) -> float:
    """Formula 9.23. ``one_way`` is a floor on two edges whose parts are not joined across the span."""
    return mass * span_m * width_m / (2 if one_way else 4)


def eta(k_imp: float, *, joisted: bool) -> float:
    """Formula 9.27."""
    return max(1.35 - 0.4 * k_imp, 0.59 if joisted else 0.67)


def resonance_factor(span_m: float, width_m: float, along: float, across: float) -> float:
    """k_res, formula 9.29."""
    return max(0.19 * width_m / span_m * (along / across) ** 0.25, 1.0)


def resonant_acceleration(k_res: float, damping_ratio: float, modal_mass_kg: float, build_up: float = 0.4) -> float:
    """RMS, m/s², formula 9.28."""
    return k_res * build_up * 50 / (math.sqrt(2) * 2 * damping_ratio * modal_mass_kg)


def deflection_limit(level: str, span_m: float, most_mm: float | None = None) -> float:
    """Under 1 kN, m. ``most_mm`` replaces this edition's w_lim,max."""
    most = most_mm or _LIMITS[level][0]
    return (most if level in LEVELS[:3] else min(most, max(3.6 * most / span_m, 0.5))) / 1000


@dataclass(frozen=True)
class Response:
    frequency_hz: float
    pace_hz: float
    deflection_m: float
    velocity: float
    acceleration: float
    quantities: dict[str, float]


def response(case: Case, *, one_way: bool, joisted: bool, stiffener: float = 0.0) -> Response:
    floor, frequency = case.floor, ec5_2019.case_frequency(case)
    shape = (floor.span_m, floor.width_m, floor.stiffness_along, floor.stiffness_across)
    pace = walking_frequency(case.use, case.path_m)
    width = max(effective_width(*shape, stiffener), case.least_width_m)
    deflection = ec5_2019.point_deflection(floor.span_m, floor.stiffness_along, width)
    deflection += ec5_2019.support_deflection(beam.stiffness for beam, _ in case.beams)
    mass = modal_mass(case.vibrating_mass, floor.span_m, floor.width_m, one_way=one_way)
    peak = ec5_2019.peak_velocity(frequency, mass, pace)
    k_imp, k_res = ec5_2019.higher_mode_factor(*shape), resonance_factor(*shape)
    velocity = ec5_2019.rms_velocity(peak, k_imp, frequency, case.damping, eta(k_imp, joisted=joisted))
    acceleration = resonant_acceleration(k_res, case.damping, mass, 0.8 if case.path_m > _LONG_PATH_M else 0.4)
    quantities = {
        "frequency_hz": frequency,
        "mass_kg_per_m2": case.vibrating_mass,
        "damping_ratio": case.damping,
        "pace_hz": pace,
        "effective_width_m": width,
        "deflection_m": deflection,
        "impulse_N_s": effective_impulse(pace, frequency),
        "modal_mass_kg": mass,
        "peak_velocity_m_per_s": peak,
        "k_imp": k_imp,
        "eta": eta(k_imp, joisted=joisted),
        "rms_velocity_m_per_s": velocity,
        "k_res": k_res,
        "rms_acceleration_m_per_s2": acceleration,
    }
    return Response(frequency, pace, deflection, velocity, acceleration, quantities)


def assess(case: Case, level: str | None = None, *, joined_across: bool = True, stiffener: float = 0.0) -> Assessment:
    if reason := ec5_2019.too_stiff(case):
        return Assessment(KEY, TITLE, reason=reason)
    one_way = case.floor.edges == 2 and not joined_across
    found = response(case, one_way=one_way, joisted=case.floor.has_joists, stiffener=stiffener)
    levels = {}
    for grade, (_, velocity_mm, acceleration) in _LIMITS.items():
        resonant_below = limiting_frequency(found.pace_hz, case.use, grade)
        lowest = ec5_2019.LOWEST_HZ if acceleration else resonant_below
        criteria = [
            Criterion("Frequency", found.frequency_hz, lowest, "Hz", at_least=True),
            Criterion("Deflection under 1 kN", found.deflection_m, deflection_limit(grade, case.floor.span_m), "m"),
            Criterion("RMS velocity", found.velocity, velocity_mm / 1000, "m/s"),
        ]
        if acceleration and found.frequency_hz < resonant_below:
            criteria.append(Criterion("RMS acceleration", found.acceleration, acceleration, "m/s²"))
        levels[grade] = tuple(criteria)
    level = level or USUAL_LEVELS[case.use]
    # Only levels I to IV allow a resonant floor, which may thus miss a lower level and still be better than it.
    shown = next((grade for grade in LEVELS[LEVELS.index(level) :: -1] if all_met(levels[grade])), level)
    note = (
        f"Level {level} of {TITLE} asks for {levels[level][0].limit:g} Hz. The floor is below that, and passes as a "
        f"resonant floor of the better level {shown}, whose limits are shown."
    )
    return Assessment(
        KEY,
        TITLE,
        levels[shown],
        target=level,
        grade=best_grade(levels),
        quantities=found.quantities,
        warnings=(note,) if shown != level else (),
    )
