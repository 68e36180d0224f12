"""The serviceability limits of AS/NZS 1170.0:2002, as given by Mazelli (2025)."""

from models.arrays import GRAVITY
from models.floors.standards import ec5_2019
from models.floors.standards.case import Assessment, Case, Criterion

KEY, TITLE = "as_nzs_1170", "AS/NZS 1170.0:2002"


def assess(case: Case) -> Assessment:
    """The standard suggests 1 to 2 mm under 1 kN; the upper end is taken."""
    floor = case.floor
    sag = ec5_2019.uniform_deflection(floor.span_m, floor.stiffness_along, floor.mass * GRAVITY + 0.4 * case.imposed)
    criteria = (
        Criterion("Deflection under 1 kN", ec5_2019.case_deflection(case), 2e-3, "m"),
        Criterion("Deflection under G + 0.4 Q", sag, floor.span_m / 300, "m"),
    )
    return Assessment(KEY, TITLE, criteria)
