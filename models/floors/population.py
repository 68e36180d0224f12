"""The walkers over whom percentiles are taken. The sources give no distributions, so these are our assumptions."""

import numpy as np

from models.arrays import Array

PACE_HZ = (2.0, 0.17)
"""Mean and standard deviation."""

PACES_HZ = np.linspace(1.5, 3.0, 151)


def normal_shares(values: Array, mean: float, deviation: float) -> Array:
    """The share of a normal population that each of these evenly spaced values stands for."""
    density = np.exp(-0.5 * ((values - mean) / deviation) ** 2)
    return density / density.sum()


def percentile_90(responses: Array, shares: Array) -> float:
    order = np.argsort(responses, axis=None)
    weights = shares.ravel()[order]
    return float(np.interp(0.9, np.cumsum(weights) - weights / 2, responses.ravel()[order]))
