"""Mean, scatter and characteristic values of a series of specimens: EN 14358:2016."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

import numpy as np

from models.errors import TimberlabError

Distribution = Literal["lognormal", "normal"]

FEWEST_SPECIMENS = 3
LEAST_SCATTER = 0.05


@dataclass(frozen=True)
class Statistics:
    count: int
    mean: float
    deviation: float | None
    """With n − 1; None for one specimen."""
    smallest: float
    largest: float
    lower: float | None = None
    """The characteristic value: the 5 % fractile at 75 % confidence. None for fewer than three, or for a stiffness."""
    upper: float | None = None
    """The 95 % fractile at the same confidence."""

    @property
    def variation(self) -> float | None:
        return None if self.deviation is None or self.mean == 0 else self.deviation / abs(self.mean)


def fractile_factor(count: int) -> float:
    """k_s(n), from the non-central t distribution, of which the standard's table is the rounding."""
    from scipy.special import nctdtrit

    if count < FEWEST_SPECIMENS:
        raise TimberlabError(f"A characteristic value needs at least {FEWEST_SPECIMENS} specimens")
    return float(nctdtrit(count - 1, NormalDist().inv_cdf(0.95) * math.sqrt(count), 0.75)) / math.sqrt(count)


def fractiles(values: Sequence[float], distribution: Distribution = "lognormal") -> tuple[float, float]:
    """The 5 % and 95 % fractiles at 75 % confidence. The scatter is taken as no less than 5 %."""
    factor, sample = fractile_factor(len(values)), np.asarray(values, dtype=np.float64)
    if sample.min() <= 0:
        raise TimberlabError("A characteristic value needs positive results")
    if distribution == "normal":
        margin = factor * max(sample.std(ddof=1), LEAST_SCATTER * sample.mean())
        return float(sample.mean() - margin), float(sample.mean() + margin)
    logs = np.log(sample)
    margin = factor * max(logs.std(ddof=1), LEAST_SCATTER)
    return math.exp(logs.mean() - margin), math.exp(logs.mean() + margin)


def describe(values: Sequence[float | None], distribution: Distribution | None = None) -> Statistics | None:
    """Of the specimens that have a value; None if none has. Give a distribution for strengths, which get fractiles.

    Fractiles are given only if every specimen has a value, since those without are seldom a random few.
    """
    known = [value for value in values if value is not None]
    if not known:
        return None
    whole = len(known) == len(values) >= FEWEST_SPECIMENS
    lower, upper = fractiles(known, distribution) if distribution and whole else (None, None)
    deviation = float(np.std(known, ddof=1)) if len(known) > 1 else None
    return Statistics(len(known), float(np.mean(known)), deviation, min(known), max(known), lower, upper)
