"""The least mass with which 95 % of joisted floors kept one walk's VDV within a limit (Mazelli 2025)."""

import numpy as np

from models.floors.standards import ec5_2019
from models.floors.standards.case import Assessment, Case, Criterion

KEY, TITLE = "minimum_mass", "Minimum mass (Mazelli 2025)"

DAMPING_RATIOS = (0.01, 0.02, 0.04)
SPANS_M = (3.0, 5.0)
LOW_FREQUENCY_BELOW_HZ = 8.0

PUBLISHED = {
    ("below 8 Hz", 0.2): (438, 368, 292),
    ("below 8 Hz", 0.4): (269, 219, 189),
    ("8 Hz and above", 0.2): (269, 233, 200),
    ("8 Hz and above", 0.4): (175, 149, 127),
    ("all", 0.2): (292, 250, 219),
    ("all", 0.4): (194, 171, 143),
}
"""In kg/m² at each damping ratio, for a group of floors and a limit on the VDV."""


def minimum_mass(frequency_hz: float, damping_ratio: float, vdv_limit: float = 0.2) -> float:
    group = "below 8 Hz" if frequency_hz < LOW_FREQUENCY_BELOW_HZ else "8 Hz and above"
    return float(np.interp(np.log(damping_ratio), np.log(DAMPING_RATIOS), PUBLISHED[group, vdv_limit]))


def assess(case: Case, vdv_limit: float = 0.2) -> Assessment:
    floor = case.floor
    if not floor.has_joists or case.beams:
        return Assessment(KEY, TITLE, reason="It covers joisted floors on rigid supports only")
    frequency = ec5_2019.beam_frequency(floor.span_m, floor.stiffness_along, floor.mass)
    outside = [
        (not SPANS_M[0] <= floor.span_m <= SPANS_M[1], f"spans of 3 to 5 m, not {floor.span_m:g} m"),
        (not 0.01 <= case.damping <= 0.04, f"damping of 1 to 4 %, not {100 * case.damping:g} % (the nearest was used)"),
        (floor.edges == 2, "floors on four edges, not two"),
    ]
    needed = minimum_mass(frequency, case.damping, vdv_limit)
    return Assessment(
        KEY,
        TITLE,
        (Criterion(f"Mass for a VDV of {vdv_limit:g}", floor.mass, needed, "kg/m²", at_least=True),),
        quantities={"frequency_hz": frequency, "damping_ratio": case.damping},
        warnings=tuple(f"The minimum mass was derived for {text}." for beyond, text in outside if beyond),
    )
