"""Fewer points for the eye, with every peak kept."""

import numpy as np
from numpy.typing import NDArray

from models.arrays import Array

MAX_POINTS = 4000


def kept_points(*curves: Array, limit: int = MAX_POINTS) -> NDArray[np.intp]:
    """Indices, in order, of about ``limit`` points: in each run of samples, the extremes of every curve.

    Pass x as well as y, so that a force-displacement loop keeps its turning points. Breaks (NaN) are kept too.
    """
    count = len(curves[0])
    if count <= limit:
        return np.arange(count)
    size = -(-count * 2 * len(curves) // limit)
    starts = np.arange(0, count, size)
    kept = [np.array([0, count - 1])]
    for curve in curves:
        runs = np.pad(curve, (0, -count % size), mode="edge").reshape(-1, size)
        missing = np.isnan(runs)
        kept.append(starts + np.where(missing, np.inf, runs).argmin(axis=1))
        kept.append(starts + np.where(missing, -np.inf, runs).argmax(axis=1))
        kept.append(np.flatnonzero(np.isnan(curve[1:]) & ~np.isnan(curve[:-1])) + 1)
    return np.unique(np.minimum(np.concatenate(kept), count - 1))
