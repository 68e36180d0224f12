"""The distribution of the ratio of a reference accelerometer to a phone, after Mazelli 2025, part II."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, Literal

import lmfit
import numpy as np

from calibration.phone.profile import METRICS, Activity, Band, Coefficients
from models.arrays import Array
from models.errors import TimberlabError, located

Family = Literal["logistic", "gev"]

FAMILY: dict[Activity, Family] = {"walk": "logistic", "jump": "gev"}
MIN_EVENTS = 5
MAX_PAIRS = 10_000
DRAWS = 2000

_PERCENTILES = np.array([0.1, 0.5, 0.9])
_CHI_SQUARED_95 = 3.841
# From 1 up the likelihood has no maximum, and below −0.5 the ratios would have no variance.
_SHAPES = (-0.5, 0.9)
_OUTSIDE = 1e6
_LONGEST_DRAW = 500
_GRID_VALUES = 20_000


@dataclass(frozen=True, eq=False)
class RatioFit:
    ratios: Array
    family: Family
    location: float
    scale: float
    shape: float | None
    """Of the generalised extreme value distribution, signed as in SciPy: positive means an upper bound."""
    band: Band
    intervals: tuple[tuple[float, float], ...]
    """For k10, k50 and k90: 95 %, by profile likelihood."""
    events_needed: int | None
    """None if the sample is too small to show it."""

    def quantiles(self, probabilities: Array) -> Array:
        return self.location + self.scale * _standard_quantile(self.family, probabilities, self.shape or 0.0)


def _standard_quantile(family: Family, probability: Any, shape: float) -> Array:
    if family == "logistic":
        return np.log(probability / (1 - probability))
    shape = shape or 1e-9
    return -np.expm1(shape * np.log(-np.log(probability))) / shape


def _surprise(family: Family, ratios: Array, location: Any, scale: Any, shape: float) -> Array:
    """The negative log-likelihood, summed over the last axis."""
    z = (ratios - location) / scale
    if family == "logistic":
        return np.sum(np.log(scale) + z + 2 * np.logaddexp(0, -z), axis=-1)
    shape = shape or 1e-9
    inside = shape * z < 1
    reduced = np.minimum(np.log1p(-shape * np.where(inside, z, 0)) / shape, 12)
    return np.sum(np.where(inside, np.log(scale) - (1 - shape) * reduced + np.exp(reduced), _OUTSIDE), axis=-1)


def fit_ratios(ratios: Array, family: Family) -> RatioFit:
    """By maximum likelihood, started from the moments: from a general-purpose start the search may end anywhere."""
    mean, spread = float(ratios.mean()), float(ratios.std(ddof=1))
    if spread < 1e-6 * mean:
        return RatioFit(ratios, family, mean, 0.0, None, Band(k10=mean, k50=mean, k90=mean), ((mean, mean),) * 3, 1)
    standard = (ratios - mean) / spread
    location, scale, shape = _most_likely(standard, family)
    k10, k50, k90 = (mean + spread * (location + scale * _standard_quantile(family, _PERCENTILES, shape))).tolist()
    if k10 <= 0 or k90 > 1000 or not ratios.min() <= k50 <= ratios.max():
        cause = f"The ratios run from {ratios.min():.3g} to {ratios.max():.3g}, and no {family} distribution fits them"
        raise TimberlabError(cause, "Check that each row pairs the same event, and that both use the same unit")
    intervals = mean + spread * _intervals(standard, family, location, scale, shape)
    return RatioFit(
        ratios,
        family,
        mean + spread * location,
        spread * scale,
        shape if family == "gev" else None,
        Band(k10=k10, k50=k50, k90=k90),
        tuple((low, high) for low, high in intervals.tolist()),
        events_needed(ratios),
    )


def _most_likely(standard: Array, family: Family) -> tuple[float, float, float]:
    """For ratios of mean 0 and deviation 1."""

    def objective(trial: lmfit.Parameters) -> float:
        return float(_surprise(family, standard, *(trial[name].value for name in ("location", "scale", "shape"))))

    # The location and scale that give those moments, for a Gumbel and for a nearly symmetric distribution.
    starts = [(-0.45, 0.78, 0.01), (-0.36, 1.0, 0.28)] if family == "gev" else [(0.01, math.sqrt(3) / math.pi, 0.0)]
    results = []
    for location, scale, shape in starts:
        parameters = lmfit.create_params(
            location={"value": location, "min": -3, "max": 3},
            scale={"value": scale, "min": 1e-4, "max": 5},
            shape={"value": shape, "min": _SHAPES[0], "max": _SHAPES[1], "vary": family == "gev"},
        )
        options = {"xatol": 1e-4, "fatol": 1e-6}
        results.append(lmfit.minimize(objective, parameters, "nelder", calc_covar=False, options=options).params)
    best = min(results, key=objective)
    return best["location"].value, best["scale"].value, best["shape"].value


def _intervals(standard: Array, family: Family, location: float, scale: float, shape: float) -> Array:
    """The extremes of each percentile over the parameters that the data do not reject.

    A grid serves where the curvature at the optimum would not: with few jumps the shape often ends on its bound.
    """
    points = 61 if family == "logistic" else 41 if len(standard) < 200 else 21
    reach = np.linspace(-1, 1, points) / math.sqrt(len(standard))
    grid = np.stack(np.meshgrid(location + 5 * scale * reach, scale * np.exp(4 * reach))).reshape(2, -1, 1)
    parts = np.array_split(grid, min(points, 1 + points**2 * len(standard) // _GRID_VALUES), axis=1)
    shapes = np.unique(np.clip(shape + 3 * reach[::2], *_SHAPES)).tolist() if family == "gev" else [0.0]
    ceiling = _surprise(family, standard, location, scale, shape) + _CHI_SQUARED_95 / 2
    found = []
    for trial_shape, (locations, scales) in product(shapes, parts):
        kept = _surprise(family, standard, locations, scales, trial_shape) <= ceiling
        found.append(locations[kept] + scales[kept] * _standard_quantile(family, _PERCENTILES, trial_shape))
    accepted = np.vstack(found)
    return np.column_stack([accepted.min(axis=0), accepted.max(axis=0)])


def events_needed(ratios: Array) -> int | None:
    """The least number of events from which on the mean of every one of 2000 draws is within one standard deviation
    of the whole sample's mean. Draws are with replacement, or a small sample would always seem large enough."""
    longest = min(_LONGEST_DRAW, max(100, len(ratios)))
    draws = np.random.default_rng(0).choice(ratios - ratios.mean(), (DRAWS, longest))
    strays = np.abs(np.cumsum(draws, axis=1)).max(axis=0) / np.arange(1, longest + 1) > ratios.std(ddof=1)
    if strays[-1]:
        return None
    return int(np.flatnonzero(strays).max(initial=-1)) + 2


def fit_activity(ratios: Mapping[str, Array], activity: Activity) -> dict[str, RatioFit] | None:
    """A fit for each metric; None with too few events."""
    if len(ratios["vdv"]) < MIN_EVENTS:
        return None
    fits = {}
    for metric in METRICS:
        with located(place=f"{activity} {metric}"):
            fits[metric] = fit_ratios(ratios[metric], FAMILY[activity])
    return fits


def coefficients_of(fits: Mapping[str, RatioFit] | None) -> Coefficients | None:
    if fits is None:
        return None
    return Coefficients(events=len(fits["vdv"].ratios), **{metric: fit.band for metric, fit in fits.items()})
