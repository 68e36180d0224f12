"""Splines like those of ``scipy.interpolate``, whose import would take an eighth of a floor check."""

import numpy as np
from scipy.linalg import solve_banded

from models.arrays import Array

_BLOCK = 8192
"""Points at a time, so that the work stays in the processor's cache."""


def spline_at(times: Array, values: Array, degree: int, wanted: Array) -> Array:
    """The not-a-knot spline of odd degree through each row of ``values``, at the ``wanted`` times."""
    count, half = len(times), (degree + 1) // 2
    knots = np.concatenate([times[:1].repeat(degree + 1), times[half:-half], times[-1:].repeat(degree + 1)])
    bands = np.zeros((2 * degree + 1, count))
    for start in range(0, count, _BLOCK):
        columns, weights = _basis(knots, degree, times[start : start + _BLOCK])
        bands[degree + start + np.arange(columns.shape[1]) - columns, columns] = weights
    coefficients = solve_banded((degree, degree), bands, values.T, overwrite_ab=True, check_finite=False).T
    result = np.empty((len(values), len(wanted)))
    for start in range(0, len(wanted), _BLOCK):
        columns, weights = _basis(knots, degree, wanted[start : start + _BLOCK])
        for row, own in zip(result, coefficients, strict=True):
            row[start : start + _BLOCK] = (own[columns] * weights).sum(axis=0)
    return result


def _basis(knots: Array, degree: int, points: Array) -> tuple[np.ndarray, Array]:
    """A column for each point: which B-splines are not zero there, and their values by de Boor's recursion."""
    span = np.clip(np.searchsorted(knots, points, "right") - 1, degree, len(knots) - degree - 2)
    steps = np.arange(degree + 1)[:, None]
    behind, ahead = points - knots[span - steps[:-1]], knots[span + steps[1:]] - points
    weights = np.zeros((degree + 1, len(points)))
    weights[0] = 1
    for order in range(1, degree + 1):
        left, right = behind[order - 1 :: -1], ahead[:order]
        shares = weights[:order] / (left + right)
        weights[:order] = shares * right
        weights[1 : order + 1] += shares * left
    return span - degree + steps, weights
