"""The behaviour factor from a lengthened period, and the energy that goes with it (Mirra 2022, ch. 6)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from models.arrays import Array
from models.errors import TimberlabError

DAMPING = 0.05
"""Of the spectrum that the estimate of energy reads."""

RECOMMENDED_Q = {"as-built or stiff": (1.5, 2.5), "optimised": (2.5, 3.5)}
STUDIED_Q = (1.0, 4.0)

LONGEST_PERIOD_RATIO = 4.0
"""The last formula tends to 4.09 as the ductility grows without end."""

_LARGEST_DUCTILITY = 1e4


def equal_energy_q(ductility: float) -> float:
    """Eq. 6.22."""
    return math.sqrt(2 * ductility - 1)


def equal_energy_ductility(q: float) -> float:
    return (q**2 + 1) / 2


def period_ratio(ductility: float) -> float:
    """Eqs. 6.23 to 6.25: the effective period over the initial one."""
    plastic = ductility - 1
    if ductility < 4:
        return 1 + 0.167 * plastic**2 - 0.031 * plastic**3
    if ductility <= 6.5:
        return 1.283 + 0.129 * plastic
    return 1 + 0.89 * (math.sqrt(plastic / (1 + 0.05 * (ductility - 2))) - 1)


def ductility_of(ratio: float) -> float:
    """The inverse of ``period_ratio``. Within one of its two small steps, the ductility at that step."""
    if ratio <= 1:
        return 1.0
    if ratio > LONGEST_PERIOD_RATIO:
        cause = f"The period has lengthened {ratio:.3g} times, which is beyond any real ductility"
        raise TimberlabError(cause, f"The formula holds from 1 to {LONGEST_PERIOD_RATIO:g} times")
    return float(optimize.brentq(lambda ductility: period_ratio(ductility) - ratio, 1.0, _LARGEST_DUCTILITY))


def q_warnings(q: float) -> list[str]:
    low, high = STUDIED_Q
    text = f"q is {q:.3g}, outside the {low:g} to {high:g} for which the effective period has been checked."
    return [] if low <= q <= high else [text]


@dataclass(frozen=True)
class EnergyEstimate:
    response_duration: float
    cycles: float
    hysteretic_energy: float


def estimate_energy(mass: float, period: float, duration: float, pseudo_velocity: float) -> EnergyEstimate:
    """Eqs. 6.17 to 6.20, at the effective ``period``. ``duration`` holds 90 % of the record's intensity."""
    response = duration + 3.3 * period / (6 * DAMPING)
    viscous = DAMPING * mass * 2 * math.pi / period * response * pseudo_velocity**2
    return EnergyEstimate(response, response / period, 10 / 9 * viscous * 0.25 * period ** (1 / 3))


def equivalent_stiffness(displacement: Array, force: Array) -> float:
    """The slope of the line that best fits a response, while the middle 90 % of its squared force builds up."""
    squares = np.cumsum(force**2)
    start, stop = np.searchsorted(squares, [0.05 * squares[-1], 0.95 * squares[-1]])
    about_mean = displacement[start : stop + 1] - displacement[start : stop + 1].mean()
    return float(about_mean @ force[start : stop + 1] / (np.square(about_mean).sum() or math.nan))
