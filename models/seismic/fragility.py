"""Lognormal fragility curves from collapse intensities, stripes or a cloud (Baker 2015)."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from models.arrays import Array
from models.errors import TimberlabError


@dataclass(frozen=True)
class Fragility:
    """P(collapse | x) = Φ(ln(x/θ)/β)."""

    median: float
    """θ, in the unit of the intensities."""
    dispersion: float
    """β."""

    def probability(self, intensity: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            distance = np.log(np.asarray(intensity, dtype=np.float64) / self.median)
        return special.ndtr(distance / self.dispersion) if self.dispersion else np.where(distance >= 0, 1.0, 0.0)

    def intensity(self, probability: float) -> float:
        return self.median * math.exp(self.dispersion * special.ndtri(probability))


@dataclass(frozen=True)
class Cloud:
    """ln demand = intercept + slope·ln intensity, with the standard deviation of the residuals."""

    intercept: float
    slope: float
    dispersion: float
    r_squared: float

    def demand(self, intensity: ArrayLike) -> Array:
        """The median demand."""
        return math.exp(self.intercept) * np.asarray(intensity, dtype=np.float64) ** self.slope

    def fragility(self, capacity: float) -> Fragility:
        """The probability that the demand passes ``capacity``."""
        if self.slope <= 0 or abs(math.log(capacity) - self.intercept) > 50 * self.slope:
            raise TimberlabError("The demand does not grow with the intensity", "Use records of more varied strength")
        return Fragility(math.exp((math.log(capacity) - self.intercept) / self.slope), self.dispersion / self.slope)


def fit_collapses(collapses: ArrayLike, survivals: ArrayLike = ()) -> Fragility:
    """The curve of an IDA. ``survivals`` holds, for each record that did not collapse, the most that it withstood.

    Without survivals these are the mean and the sample deviation of the logarithms. With them it is the maximum of the
    censored likelihood, since leaving the survivors out would lower the median.
    """
    failed, survived = _logarithms(collapses), _logarithms(survivals)
    if len(failed) < 2:
        raise TimberlabError("A fragility curve needs two collapses or more", "Use more records or higher intensities")
    if not len(survived):
        return Fragility(math.exp(failed.mean()), float(failed.std(ddof=1)))
    if np.ptp(failed) == 0 and survived.max() <= failed[0]:
        return Fragility(math.exp(failed[0]), 0.0)

    def log_likelihood(mean: float, deviation: float) -> float:
        densities = -0.5 * ((failed - mean) / deviation) ** 2 - math.log(deviation)
        return float(densities.sum() + special.log_ndtr((mean - survived) / deviation).sum())

    return _most_likely(log_likelihood, np.concatenate([failed, survived]))


def fit_stripes(intensities: ArrayLike, records: ArrayLike, collapses: ArrayLike) -> Fragility:
    """The curve of a multiple-stripe analysis, from the number of records run and of collapses at each intensity."""
    levels = _logarithms(intensities)
    failed = np.asarray(collapses, dtype=np.float64)
    survived = np.asarray(records, dtype=np.float64) - failed
    if failed.shape != levels.shape or not ((failed >= 0) & (survived >= 0)).all():
        raise TimberlabError("Each stripe needs a number of collapses from 0 to its number of records")
    if not failed.any() or not survived.any():
        cause = "Every run collapsed" if failed.any() else "No run collapsed"
        raise TimberlabError(f"{cause}, so the stripes give no fragility curve", "Spread the stripes more widely")
    if levels[survived > 0].max() <= levels[failed > 0].min():
        cause = "No record survived above the lowest stripe with a collapse, so the dispersion is undetermined"
        raise TimberlabError(cause, "Add stripes at which only some records collapse")
    if np.average(levels, weights=failed) <= np.average(levels, weights=survived):
        raise TimberlabError("Collapses do not become more frequent with intensity", "Spread the stripes more widely")

    def log_likelihood(mean: float, deviation: float) -> float:
        distance = (levels - mean) / deviation
        return float(failed @ special.log_ndtr(distance) + survived @ special.log_ndtr(-distance))

    return _most_likely(log_likelihood, levels)


def fit_cloud(intensities: ArrayLike, demands: ArrayLike) -> Cloud:
    """Least squares on the logarithms of runs that did not collapse."""
    x, y = _logarithms(intensities), _logarithms(demands)
    if len(x) < 3 or len(x) != len(y) or np.ptp(x) < 1e-9:
        raise TimberlabError("A cloud needs three runs or more, of different intensities", "Use more records")
    slope, intercept = np.polyfit(x, y, 1)
    squares = float(((y - intercept - slope * x) ** 2).sum())
    r_squared = 1 - squares / (len(y) * float(y.var())) if np.ptp(y) else 0.0
    return Cloud(float(intercept), float(slope), math.sqrt(squares / (len(x) - 2)), r_squared)


def _logarithms(values: ArrayLike) -> Array:
    array = np.array(values, dtype=np.float64, ndmin=1)
    if not (np.isfinite(array) & (array > 0)).all():
        raise TimberlabError("Intensities and demands must be positive numbers")
    return np.log(array)


def _most_likely(log_likelihood: Callable[[float, float], float], logarithms: Array) -> Fragility:
    mean, log_deviation = logarithms.mean(), math.log(logarithms.std())
    simplex = [[mean, log_deviation], [mean + 0.2, log_deviation], [mean, log_deviation + 0.2]]
    found = optimize.minimize(
        lambda point: -log_likelihood(point[0], math.exp(point[1])),
        simplex[0],
        method="Nelder-Mead",
        options={"initial_simplex": simplex, "xatol": 1e-7, "fatol": 1e-10, "maxiter": 2000},
    )
    if not found.success or abs(found.x[0] - mean) > 20:
        raise TimberlabError("These runs do not determine a fragility curve", "Use more records or more intensities")
    return Fragility(math.exp(found.x[0]), math.exp(found.x[1]))
