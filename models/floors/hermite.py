"""Cubic beam elements along a line, with a deflection and a slope at each node."""

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Array

# The integrals over a unit element of the products of the shape functions, of their slopes and of their curvatures.
_UNIT_INTEGRALS = (
    np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]) / 420,
    np.array([[36, 3, -36, 3], [3, 4, -3, -1], [-36, -3, 36, -3], [3, -1, -3, 4]]) / 30,
    np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]) / 1,
)


def integral(nodes: Array, derivative: int) -> Array:
    """The matrix of ∫(w⁽ᵈ⁾)² dx: for 0 the mass matrix of a unit mass, for 2 the stiffness matrix of a unit EI."""
    matrix = np.zeros((2 * len(nodes), 2 * len(nodes)))
    for element, length in enumerate(np.diff(nodes)):
        scale = np.array([1, length, 1, length])
        block = slice(2 * element, 2 * element + 4)
        matrix[block, block] += _UNIT_INTEGRALS[derivative] * np.outer(scale, scale) * length ** (1 - 2 * derivative)
    return matrix


def interpolate(nodes: Array, unknowns: Array, points: ArrayLike) -> Array:
    """The deflection at each point (rows) of each column of nodal unknowns."""
    where = np.asarray(points, dtype=np.float64)
    element = np.searchsorted(nodes[1:-1], where)
    length = (nodes[element + 1] - nodes[element])[:, None]
    ahead = (where - nodes[element])[:, None] / length
    behind = 1 - ahead
    start = (1 + 2 * ahead) * unknowns[2 * element] + ahead * length * unknowns[2 * element + 1]
    end = (1 + 2 * behind) * unknowns[2 * element + 2] - behind * length * unknowns[2 * element + 3]
    return behind**2 * start + ahead**2 * end
