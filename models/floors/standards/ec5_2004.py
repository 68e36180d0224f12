"""EN 1995-1-1:2004, clause 7.3.3. Stiffnesses are in N·m²/m, masses in kg/m² and lengths in m."""

import math
from dataclasses import dataclass
from typing import Literal

from models.floors.standards import ec5_2019
from models.floors.standards.case import Assessment, Case, Criterion

KEY, TITLE = "ec5_2004", "EN 1995-1-1:2004"
LOWEST_HZ = 8.0


@dataclass(frozen=True)
class NationalChoices:
    a: float | Literal["UK"] = 1e-3
    """The limit on the deflection under 1 kN, m."""
    b: float = 120.0


def first_modes(frequency_hz: float, span_m: float, width_m: float, along: float, across: float) -> float:
    """n40 of eq. 7.7: the number of first-order modes up to 40 Hz, of which a floor above 40 Hz has none."""
    return (max(0.0, (40 / frequency_hz) ** 2 - 1) * (width_m / span_m) ** 4 * along / across) ** 0.25


def impulse_velocity(n40: float, mass: float, span_m: float, width_m: float) -> float:
    """Eq. 7.6, m/(N·s²)."""
    return 4 * (0.4 + 0.6 * n40) / (mass * width_m * span_m + 200)


def velocity_limit(frequency_hz: float, damping_ratio: float = 0.01, b: float = 120.0) -> float:
    """Eq. 7.4, m/(N·s²)."""
    return b ** (frequency_hz * damping_ratio - 1)


def uk_deflection_limit(span_m: float) -> float:
    """``a`` of the UK national annex, in m under 1 kN."""
    return 1.8e-3 if span_m <= 4 else 16.5 / math.pow(1000 * span_m, 1.1)


def assess(case: Case, choices: NationalChoices) -> Assessment:
    """The code gives no formula for the deflection, so the 2019 draft's is used."""
    floor = case.floor
    along, across = floor.stiffness_along, floor.stiffness_across
    frequency = ec5_2019.beam_frequency(floor.span_m, along, floor.mass)
    quantities = {"frequency_hz": frequency, "mass_kg_per_m2": floor.mass}
    if case.use == "office":
        return Assessment(KEY, TITLE, reason="It covers residential floors only")
    if case.beams:
        return Assessment(KEY, TITLE, reason="It covers floors on rigid supports only")
    if frequency <= LOWEST_HZ:
        reason = f"Special investigation required: {frequency:.2f} Hz is not above 8 Hz"
        return Assessment(KEY, TITLE, reason=reason, quantities=quantities)
    damping = case.damping_ratio or (0.02 if choices.a == "UK" else 0.01)
    n40 = first_modes(frequency, floor.span_m, floor.width_m, along, across)
    velocity = impulse_velocity(n40, floor.mass, floor.span_m, floor.width_m)
    a = uk_deflection_limit(floor.span_m) if choices.a == "UK" else choices.a
    criteria = (
        Criterion("Frequency", frequency, LOWEST_HZ, "Hz", at_least=True),
        Criterion("Deflection under 1 kN", ec5_2019.case_deflection(case), a, "m"),
        Criterion("Impulse velocity", velocity, velocity_limit(frequency, damping, choices.b), "m/(N·s²)"),
    )
    return Assessment(KEY, TITLE, criteria, quantities=quantities | {"damping_ratio": damping, "n40": n40})
