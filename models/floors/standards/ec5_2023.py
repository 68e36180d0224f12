"""prEN 1995-1-1:2023, section 9.3: the formulas that the 2025 edition kept, with other levels, modal mass and η."""

from models.floors.metrics import BASE_RMS
from models.floors.standards import ec5_2019, ec5_2025
from models.floors.standards.case import LEVELS, Assessment, Case, Criterion, best_grade

KEY, TITLE = "ec5_2023", "prEN 1995-1-1:2023 (draft)"

# w_lim,max in mm, and the response factor (Mazelli 2025, table II-13).
_LIMITS = dict(zip(LEVELS, ((0.25, 4), (0.25, 8), (0.5, 12), (1.0, 24), (1.5, 36), (2.0, 48)), strict=False))


def assess(case: Case, level: str | None = None, *, stiffener: float = 0.0) -> Assessment:
    if reason := ec5_2019.too_stiff(case):
        return Assessment(KEY, TITLE, reason=reason)
    found = ec5_2025.response(case, one_way=case.floor.edges == 2, joisted=False, stiffener=stiffener)
    levels = {}
    for grade, (deflection_mm, factor) in _LIMITS.items():
        limit_m = ec5_2025.deflection_limit(grade, case.floor.span_m, deflection_mm)
        criteria = [
            Criterion("Frequency", found.frequency_hz, ec5_2019.LOWEST_HZ, "Hz", at_least=True),
            Criterion("Deflection under 1 kN", found.deflection_m, limit_m, "m"),
            Criterion("Response factor, velocity", found.velocity / ec5_2019.BASE_VELOCITY, factor, ""),
        ]
        if found.frequency_hz < ec5_2025.limiting_frequency(found.pace_hz, case.use, grade):
            resonant = found.acceleration / BASE_RMS
            criteria.append(Criterion("Response factor, acceleration", resonant, factor, ""))
        levels[grade] = tuple(criteria)
    level = level or ec5_2019.USUAL_LEVELS[case.use]
    return Assessment(KEY, TITLE, levels[level], target=level, grade=best_grade(levels), quantities=found.quantities)
