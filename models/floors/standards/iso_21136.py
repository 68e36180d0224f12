"""ISO/TR 21136:2017, as given by Mazelli (2025). Frequency and deflection are those of the 2019 Eurocode draft."""

from models.floors.standards import ec5_2019
from models.floors.standards.case import Assessment, Case, Criterion

KEY, TITLE = "iso_21136", "ISO/TR 21136:2017"


def deflection_limit(frequency_hz: float) -> float:
    """Under 1 kN, m."""
    return frequency_hz**2.56 / 1090.31 / 1000


def assess(case: Case) -> Assessment:
    frequency = ec5_2019.case_frequency(case)
    criterion = Criterion("Deflection under 1 kN", ec5_2019.case_deflection(case), deflection_limit(frequency), "m")
    return Assessment(KEY, TITLE, (criterion,), quantities={"frequency_hz": frequency})
