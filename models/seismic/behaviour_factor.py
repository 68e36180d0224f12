"""The definitions of the behaviour factor (Mazelli 2025; Ceccotti, Massari and Pozza 2016), and their scatter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from models.errors import TimberlabError
from models.seismic.ductility_rules import n2_factor, newmark_hall_factor
from models.seismic.fragility import fit_collapses
from models.seismic.pushover import Pushover

CONFIDENCE = 0.95


@dataclass(frozen=True)
class ShearFactors:
    """q from three base shears: of the elastic model, at the collapse point, and at first yield."""

    elastic_shear: float
    collapse_shear: float
    yield_shear: float
    overstrength: float = 1.0

    @property
    def q_mu(self) -> float:
        return self.elastic_shear / self.collapse_shear

    @property
    def q_d(self) -> float:
        return self.collapse_shear / self.yield_shear

    @property
    def q(self) -> float:
        return self.q_mu * self.q_d

    @property
    def q_code(self) -> float:
        return self.overstrength * self.q


@dataclass(frozen=True)
class Scatter:
    """A sample's statistics. What it is too small to give is None."""

    count: int = 0
    mean: float | None = None
    median: float | None = None
    minimum: float | None = None
    maximum: float | None = None
    cov: float | None = None
    low: float | None = None
    high: float | None = None
    """With ``low``, Student's 95 % confidence interval of the mean, cut off at zero."""
    censored: int = 0
    """How many more values are known only to exceed a bound. The figures above leave them out."""
    mean_with_censored: float | None = None
    """The mean of the lognormal distribution that is most likely, given the values and the bounds."""


def scatter(values: Sequence[float], lower_bounds: Sequence[float] = ()) -> Scatter:
    sample, size, censored = np.array(values, dtype=np.float64), len(values), len(lower_bounds)
    if not size:
        return Scatter(censored=censored)
    mean = float(sample.mean())
    spread = size, mean, float(np.median(sample)), float(sample.min()), float(sample.max())
    if size == 1:
        return Scatter(*spread, censored=censored)
    deviation = float(sample.std(ddof=1))
    margin = float(special.stdtrit(size - 1, (1 + CONFIDENCE) / 2)) * deviation / math.sqrt(size)
    with_censored = None
    if censored:
        try:
            fit = fit_collapses(values, lower_bounds)
            with_censored = fit.median * math.exp(fit.dispersion**2 / 2)
        except TimberlabError:
            pass  # Too few values among the bounds: the report then gives the count alone.
    return Scatter(*spread, deviation / mean, max(mean - margin, 0.0), mean + margin, censored, with_censored)


def yield_shears(curves: Sequence[Pushover], directions: int) -> tuple[float | None, ...]:
    """V_y of each direction: the mean over its patterns and signs. None if some pushover never yields."""
    found = []
    for direction in range(directions):
        events = [curve.first_yield for curve in curves if curve.direction == direction]
        shears = [event.spring_shear for event in events if event and event.spring_shear > 0]
        found.append(float(np.mean(shears)) if len(shears) == len(events) else None)
    return tuple(found)


@dataclass(frozen=True)
class PushoverFactors:
    """The equal-energy, elastic-plastic curve of EN 1998-1:2004 annex B, and q from it."""

    strength: float
    yield_displacement: float
    """At the roof."""
    ductility: float
    period: float
    """T* of the equivalent oscillator."""
    redistribution: float
    """The strength over the base shear at first yield, and at least 1."""
    n2: float
    newmark_hall: float
    """These two are R_μ."""

    @property
    def q_n2(self) -> float:
        return self.n2 * self.redistribution

    @property
    def q_newmark_hall(self) -> float:
        return self.newmark_hall * self.redistribution


def pushover_factors(curve: Pushover, corner_period: float) -> PushoverFactors | None:
    """None for a curve that reaches no ultimate point."""
    if curve.ultimate is None or curve.ultimate.roof <= 0 or curve.mass <= 0:
        return None
    roof, shear = curve.up_to_ultimate()
    strength = float(shear.max())
    yield_displacement = 2 * (float(roof[-1]) - float(np.trapezoid(shear, roof)) / strength)
    if not yield_displacement > 0:
        return None
    ductility = max(float(roof[-1]) / yield_displacement, 1.0)
    period = 2 * math.pi * math.sqrt(curve.mass * yield_displacement / strength)
    first = curve.first_yield.base_shear if curve.first_yield and curve.first_yield.base_shear > 0 else strength
    reductions = (rule(ductility, period, corner_period) for rule in (n2_factor, newmark_hall_factor))
    return PushoverFactors(strength, yield_displacement, ductility, period, max(strength / first, 1.0), *reductions)
