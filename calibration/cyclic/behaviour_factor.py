"""The behaviour factor from one wall test: the hybrid method of Ceccotti, Massari and Pozza (2016)."""

import math
from dataclasses import dataclass

from calibration.cyclic.evaluation import Direction
from models.hysteresis.bilinearisation import NoAnswer
from models.seismic.ductility_rules import n2_factor, newmark_hall_factor


@dataclass(frozen=True)
class HybridFactor:
    """The wall as a single oscillator: q₀ is the ground acceleration at its ultimate point over that at yield."""

    period: float
    ductility: float
    q0: float
    """By the N2 rule."""
    q0_newmark_hall: float
    q: float | None
    """q₀ times the overstrength, yield force over design resistance; None if that resistance is not known."""


def hybrid_factors(
    direction: Direction, mass: float, corner_period: float, design_resistance: float | None = None
) -> dict[str, HybridFactor | NoAnswer]:
    """One for each definition of yield. The mass, kg, is the wall's vertical load over g."""
    factors: dict[str, HybridFactor | NoAnswer] = {}
    for method, point in direction.yields.items():
        if isinstance(point, NoAnswer):
            factors[method] = point
        elif point.warning or point.ductility < 1:
            factors[method] = NoAnswer("The yield point is only nominal")
        else:
            period = 2 * math.pi * math.sqrt(mass / point.stiffness)
            q0 = n2_factor(point.ductility, period, corner_period)
            q = None if design_resistance is None else q0 * point.force / design_resistance
            newmark_hall = newmark_hall_factor(point.ductility, period, corner_period)
            factors[method] = HybridFactor(period, point.ductility, q0, newmark_hall, q)
    return factors
