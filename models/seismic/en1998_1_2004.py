"""EN 1998-1:2004: horizontal spectra, and the rules of modal response-spectrum analysis."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Array
from models.errors import TimberlabError

Spectrum = Callable[[Array], Array]
"""From periods to accelerations, m/s²."""

# Tables 3.2 and 3.3, recommended values: S, T_B, T_C, T_D.
_GROUNDS = {
    1: {
        "A": (1.0, 0.15, 0.4, 2.0),
        "B": (1.2, 0.15, 0.5, 2.0),
        "C": (1.15, 0.20, 0.6, 2.0),
        "D": (1.35, 0.20, 0.8, 2.0),
        "E": (1.4, 0.15, 0.5, 2.0),
    },
    2: {
        "A": (1.0, 0.05, 0.25, 1.2),
        "B": (1.35, 0.05, 0.25, 1.2),
        "C": (1.5, 0.10, 0.25, 1.2),
        "D": (1.8, 0.10, 0.30, 1.2),
        "E": (1.6, 0.05, 0.25, 1.2),
    },
}


@dataclass(frozen=True)
class SpectrumShape:
    """The soil factor and the corner periods. Build one directly for the values of a national annex."""

    soil_factor: float
    tb_s: float
    tc_s: float
    td_s: float

    def __post_init__(self) -> None:
        if not (self.soil_factor > 0 and 0 < self.tb_s <= self.tc_s <= self.td_s):
            raise TimberlabError("The spectrum needs a positive soil factor, and corner periods 0 < T_B ≤ T_C ≤ T_D")


def spectrum_shape(ground: str = "A", spectrum_type: int = 1) -> SpectrumShape:
    """The recommended values of tables 3.2 (type 1) and 3.3 (type 2)."""
    if spectrum_type not in _GROUNDS:
        raise TimberlabError(f"The spectrum type is {spectrum_type}", "Give 1 or 2")
    if ground.upper() not in _GROUNDS[spectrum_type]:
        raise TimberlabError(f"The ground type is '{ground}'", "Give A, B, C, D or E")
    return SpectrumShape(*_GROUNDS[spectrum_type][ground.upper()])


def elastic_spectrum(periods_s: ArrayLike, ag: float, shape: SpectrumShape, damping: float = 0.05) -> Array:
    """S_e, equations 3.2 to 3.6, in the unit of ``ag``. The last branch is continued past 4 s."""
    eta = max(math.sqrt(0.10 / (0.05 + damping)), 0.55)
    return ag * shape.soil_factor * _branches(periods_s, shape, 1.0, 2.5 * eta)


def design_spectrum(periods_s: ArrayLike, ag: float, shape: SpectrumShape, q: float, lower_bound: float = 0.2) -> Array:
    """S_d, equations 3.13 to 3.16, in the unit of ``ag``. Past T_C it is at least ``lower_bound`` (β) times ``ag``."""
    if not q >= 1:
        raise TimberlabError(f"The behaviour factor is {q:g}", "Give 1 or more")
    ordinates = ag * shape.soil_factor * _branches(periods_s, shape, 2 / 3, 2.5 / q)
    return np.where(np.asarray(periods_s) >= shape.tc_s, np.maximum(ordinates, lower_bound * ag), ordinates)


def _branches(periods_s: ArrayLike, shape: SpectrumShape, start: float, plateau: float) -> Array:
    periods = np.asarray(periods_s, dtype=np.float64)
    if not (periods >= 0).all():
        raise TimberlabError("A period is negative or not a number", "Give periods of 0 s or more")
    rising = start + (plateau - start) * np.minimum(periods / shape.tb_s, 1)
    return rising * shape.tc_s / np.maximum(periods, shape.tc_s) * shape.td_s / np.maximum(periods, shape.td_s)


def lateral_shares(masses: ArrayLike, storey_heights: ArrayLike) -> Array:
    """Each floor's share of the base shear, by its mass times its height above the ground (equation 4.11)."""
    weights = np.cumsum(np.asarray(storey_heights, dtype=np.float64)) * np.asarray(masses)
    return weights / weights.sum()


def combine_modes(responses: Array, periods_s: Array, damping: float = 0.05) -> Array:
    """The complete quadratic combination (4.3.3.3.2) of signed ``responses``, which have a row for each mode.

    The correlation is Der Kiureghian's (1981) for equal damping.
    """
    r = periods_s[:, None] / periods_s[None, :]
    correlation = 8 * damping**2 * (1 + r) * r**1.5 / ((1 - r**2) ** 2 + 4 * damping**2 * r * (1 + r) ** 2)
    return np.sqrt(np.maximum((responses * (correlation @ responses)).sum(axis=0), 0))


def combine_directions(along_x: Array, along_y: Array, rule: str = "30%") -> Array:
    """The effect of both horizontal components (4.3.3.5.1): equations 4.18 and 4.19 (``"30%"``), or ``"srss"``."""
    if rule == "srss":
        return np.hypot(along_x, along_y)
    if rule == "30%":
        return np.maximum(along_x + 0.3 * along_y, 0.3 * along_x + along_y)
    raise TimberlabError(f"The combination of directions is '{rule}'", "Give 30% or srss")
