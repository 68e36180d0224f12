"""Force-reduction factors from a ductility and a period."""

import math

from models.errors import TimberlabError

_RIGID_PERIOD_S = 1 / 33
_EQUAL_ENERGY_PERIOD_S = 1 / 8


def n2_factor(ductility: float, period_s: float, corner_period_s: float) -> float:
    """R_μ of the N2 method (Fajfar 2000; EN 1998-1:2004 annex B): 1 + (μ − 1)·T/T_C below T_C, and μ above."""
    _check(ductility, period_s, corner_period_s)
    return 1 + (ductility - 1) * min(period_s / corner_period_s, 1.0)


def newmark_hall_factor(ductility: float, period_s: float, corner_period_s: float) -> float:
    """R_μ of Newmark and Hall (1982): 1 below 1/33 s, √(2μ − 1) from 1/8 s, and μ from T_C.

    The ranges are joined by straight lines on logarithmic axes; the last of them is μ·T/T_C.
    """
    _check(ductility, period_s, corner_period_s)
    reach = math.log(period_s / _RIGID_PERIOD_S) / math.log(_EQUAL_ENERGY_PERIOD_S / _RIGID_PERIOD_S)
    equal_energy = math.sqrt(2 * ductility - 1) ** min(max(reach, 0.0), 1.0)
    if period_s < _EQUAL_ENERGY_PERIOD_S:
        return equal_energy
    return max(equal_energy, ductility * min(period_s / corner_period_s, 1.0))


def _check(ductility: float, period_s: float, corner_period_s: float) -> None:
    if not 1 <= ductility < math.inf:
        raise TimberlabError(f"The ductility is {ductility:g}", "A behaviour factor needs a ductility of 1 or more")
    for name, value in (("period", period_s), ("corner period", corner_period_s)):
        if not 0 < value < math.inf:
            raise TimberlabError(f"The {name} is {value:g} s", "Give a positive one")
