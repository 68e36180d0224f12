"""The classes of Toratti and Talja (2006), as given by Oonk (2020, tables 2.8 and 2.9).

The source gives limits and no way to predict the motion, which is taken from the 2019 draft of Eurocode 5.
"""

import math

from models.floors.oscillators import sbr_acceleration_weight
from models.floors.standards import ec5_2019
from models.floors.standards.case import Assessment, Case, Criterion, best_grade

KEY, TITLE = "toratti_talja", "Toratti and Talja (2006)"
LOW_FREQUENCY_BELOW_HZ = 10.0

# In mm and s: weighted RMS acceleration, peak velocity, RMS velocity, dynamic displacement, deflection under 1 kN.
_LIMITS = {
    "A": (30, 4, 0.3, 0.05, 0.12),
    "B": (50, 6, 0.6, 0.1, 0.25),
    "C": (75, 8, 1.0, 0.2, 0.5),
    "D": (120, 10, 1.5, 0.4, 1.0),
}


def assess(case: Case, grade: str | None = None) -> Assessment:
    """Class C is the normal one for vibration from within the dwelling."""
    if reason := ec5_2019.too_stiff(case):
        return Assessment(KEY, TITLE, reason=reason)
    found = ec5_2019.response(case)
    peak = found.k_imp * found.peak_velocity
    values = (
        ("Weighted RMS acceleration", found.acceleration * float(sbr_acceleration_weight(found.frequency_hz)), "m/s²"),
        ("Peak velocity", peak, "m/s"),
        ("RMS velocity", found.velocity, "m/s"),
        ("Dynamic displacement", peak / (2 * math.pi * found.frequency_hz), "m"),
        ("Deflection under 1 kN", ec5_2019.case_deflection(case), "m"),
    )
    used = (0, 4) if found.frequency_hz < LOW_FREQUENCY_BELOW_HZ else (1, 2, 3, 4)
    classes = {
        name: tuple(Criterion(*values[index][:2], limits[index] / 1000, values[index][2]) for index in used)
        for name, limits in _LIMITS.items()
    }
    grade = grade or "C"
    quantities = {"frequency_hz": found.frequency_hz}
    return Assessment(KEY, TITLE, classes[grade], target=grade, grade=best_grade(classes, "E"), quantities=quantities)
