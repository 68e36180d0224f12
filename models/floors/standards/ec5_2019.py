"""The draft of Eurocode 5 of 31 October 2019, section 9.3, as given by Oonk (2020, eq. 3.4 to 3.11).

Stiffnesses are in N·m²/m, masses in kg/m² and lengths in m. Later editions import the clauses that they kept.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from models.arrays import GRAVITY
from models.errors import TimberlabError
from models.floors.metrics import BASE_RMS
from models.floors.oscillators import effective_impulse
from models.floors.standards.case import LEVELS, POINT_LOAD_N, Assessment, Case, Criterion, best_grade

KEY, TITLE = "ec5_2019", "Eurocode 5, draft of October 2019"
USUAL_LEVELS = {"multi-family": "IV", "single-family": "V", "office": "III"}

BASE_VELOCITY = 0.0001
"""The RMS velocity of a response factor of 1, m/s."""
LOWEST_HZ = 4.5
VELOCITY_BELOW_HZ, VELOCITY_BELOW_DAMPING = 65.0, 0.11
"""Where the velocity formula turns negative."""

_RESONANT_BELOW_HZ = 8.0
_LIMITS = dict(zip(LEVELS, ((0.25, 4), (0.25, 8), (0.5, 16), (0.8, 32), (1.2, 64), (1.6, 128)), strict=False))
_SPAN_RATIOS = (0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
_TWO_SPAN_FACTORS = (1.41, 1.36, 1.32, 1.28, 1.25, 1.21, 1.16, 1.09, 1.00)


def beam_frequency(span_m: float, along: float, mass: float) -> float:
    """Of one simply supported span, Hz."""
    return math.pi / (2 * span_m**2) * math.sqrt(along / mass)


def two_span_factor(span_ratio: float | None) -> float:
    """k_e1, from the shorter span over the longer; None for one span."""
    return 1.0 if span_ratio is None else float(np.interp(span_ratio, _SPAN_RATIOS, _TWO_SPAN_FACTORS))


def two_way_factor(span_m: float, width_m: float, along: float, across: float) -> float:
    """k_e2."""
    return math.sqrt(1 + (span_m / width_m) ** 4 * across / along)


def frequency_from_deflection(deflection_m: float) -> float:
    """18/√δ, with δ in mm the deflection of floor and supports under the vibrating mass."""
    return 18 / math.sqrt(1000 * deflection_m)


def frequency_on_beams(rigid_hz: float, beams_hz: Iterable[float]) -> float:
    """Dunkerley's sum, in which each beam counts by a third."""
    return (1 / rigid_hz**2 + sum(1 / (3 * beam_hz**2) for beam_hz in beams_hz)) ** -0.5


def effective_width(span_m: float, width_m: float, along: float, across: float, least_m: float = 0.0) -> float:
    return min(max(span_m / 1.1 * (across / along) ** 0.25, least_m), width_m)


def point_deflection(span_m: float, along: float, effective_width_m: float) -> float:
    """Under 1 kN on rigid supports."""
    return POINT_LOAD_N * span_m**3 / (48 * along * effective_width_m)


def support_deflection(beam_stiffnesses: Iterable[float]) -> float:
    """Half of each beam's deflection under half of the 1 kN."""
    return sum(POINT_LOAD_N / (4 * stiffness) for stiffness in beam_stiffnesses)


def modal_mass(mass: float, span_m: float, width_m: float) -> float:
    return mass * span_m * width_m / 4 * (2 - min(span_m, width_m) / max(span_m, width_m))


def resonant_acceleration(frequency_hz: float, damping_ratio: float, modal_mass_kg: float) -> float:
    """RMS, m/s²."""
    return 0.4 * math.exp(-0.4 * frequency_hz) * 700 / (math.sqrt(2) * 2 * damping_ratio * modal_mass_kg)


def peak_velocity(frequency_hz: float, modal_mass_kg: float, pace_hz: float = 1.5) -> float:
    """Of the first mode, m/s."""
    return 0.7 * effective_impulse(pace_hz, frequency_hz) / (modal_mass_kg + 70)


def higher_mode_factor(span_m: float, width_m: float, along: float, across: float) -> float:
    """K_imp."""
    return max(1.0, 0.48 * width_m / span_m * (along / across) ** 0.25)


def eta(k_imp: float) -> float:
    return 1.52 - 0.55 * k_imp if k_imp <= 1.5 else 0.69


def rms_velocity(peak: float, k_imp: float, frequency_hz: float, damping_ratio: float, eta_factor: float) -> float:
    if frequency_hz >= VELOCITY_BELOW_HZ or damping_ratio > VELOCITY_BELOW_DAMPING:
        raise TimberlabError("The velocity formula holds below 65 Hz and for damping up to 11 %")
    return k_imp * peak * (0.65 - 0.01 * frequency_hz) * (1.22 - 11 * damping_ratio) * eta_factor


def continuity_and_two_way(case: Case) -> float:
    """k_e1·k_e2."""
    floor = case.floor
    two_way = two_way_factor(floor.span_m, floor.width_m, floor.stiffness_along, floor.stiffness_across)
    return two_span_factor(case.span_ratio) * (two_way if floor.edges == 4 else 1.0)


def rigid_frequency(case: Case) -> float:
    floor = case.floor
    return continuity_and_two_way(case) * beam_frequency(floor.span_m, floor.stiffness_along, case.vibrating_mass)


def case_frequency(case: Case) -> float:
    beams_hz = (beam.frequency(case.vibrating_mass * width_m) for beam, width_m in case.beams)
    return frequency_on_beams(rigid_frequency(case), beams_hz)


def case_effective_width(case: Case) -> float:
    floor = case.floor
    return effective_width(
        floor.span_m, floor.width_m, floor.stiffness_along, floor.stiffness_across, case.least_width_m
    )


def case_deflection(case: Case) -> float:
    """Under 1 kN, with that of the beams."""
    own = point_deflection(case.floor.span_m, case.floor.stiffness_along, case_effective_width(case))
    return own + support_deflection(beam.stiffness for beam, _ in case.beams)


def uniform_deflection(span_m: float, along: float, load: float) -> float:
    """Of one simply supported span under N/m²."""
    return 5 * load * span_m**4 / (384 * along)


def too_stiff(case: Case) -> str:
    """Why the velocity formula of any edition cannot be used on this floor, or nothing."""
    frequency = case_frequency(case)
    return (
        f"Its velocity formula holds below 65 Hz, not at {frequency:.0f} Hz" if frequency >= VELOCITY_BELOW_HZ else ""
    )


def range_warnings(case: Case) -> tuple[str, ...]:
    if case.span_ratio is not None and case.span_ratio < _SPAN_RATIOS[0]:
        return (f"The spans' ratio of {case.span_ratio:.2f} is outside Eurocode 5's table, 0.2 to 1; 0.2 was used.",)
    return ()


@dataclass(frozen=True)
class Response:
    frequency_hz: float
    modal_mass: float
    k_imp: float
    acceleration: float
    peak_velocity: float
    velocity: float


def response(case: Case) -> Response:
    floor, frequency = case.floor, case_frequency(case)
    mass = modal_mass(case.vibrating_mass, floor.span_m, floor.width_m)
    k_imp = higher_mode_factor(floor.span_m, floor.width_m, floor.stiffness_along, floor.stiffness_across)
    peak = peak_velocity(frequency, mass)
    velocity = rms_velocity(peak, k_imp, frequency, case.damping, eta(k_imp))
    return Response(frequency, mass, k_imp, resonant_acceleration(frequency, case.damping, mass), peak, velocity)


def assess(case: Case, level: str | None = None) -> Assessment:
    if reason := too_stiff(case):
        return Assessment(KEY, TITLE, reason=reason)
    found, deflection = response(case), case_deflection(case)
    if found.frequency_hz < _RESONANT_BELOW_HZ:
        name, factor = "Response factor, acceleration", found.acceleration / BASE_RMS
    else:
        name, factor = "Response factor, velocity", found.velocity / BASE_VELOCITY
    levels = {
        grade: (
            Criterion("Frequency", found.frequency_hz, LOWEST_HZ, "Hz", at_least=True),
            Criterion("Deflection under 1 kN", deflection, deflection_mm / 1000, "m"),
            Criterion(name, factor, factor_limit, ""),
        )
        for grade, (deflection_mm, factor_limit) in _LIMITS.items()
    }
    mass = case.vibrating_mass
    sag = uniform_deflection(case.floor.span_m, case.floor.stiffness_along, mass * GRAVITY)
    sag += sum(beam.sag(mass * width_m) / 2 for beam, width_m in case.beams)
    quantities = {
        "frequency_hz": found.frequency_hz,
        "frequency_on_rigid_supports_hz": rigid_frequency(case),
        "frequency_from_deflection_hz": continuity_and_two_way(case) * frequency_from_deflection(sag),
        "mass_kg_per_m2": mass,
        "damping_ratio": case.damping,
        "effective_width_m": case_effective_width(case),
        "deflection_m": deflection,
        "modal_mass_kg": found.modal_mass,
        "k_imp": found.k_imp,
        "rms_acceleration_m_per_s2": found.acceleration,
        "peak_velocity_m_per_s": found.peak_velocity,
        "rms_velocity_m_per_s": found.velocity,
    }
    level = level or USUAL_LEVELS[case.use]
    return Assessment(KEY, TITLE, levels[level], target=level, grade=best_grade(levels), quantities=quantities)
