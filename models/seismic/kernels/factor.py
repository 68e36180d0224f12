"""A sparse L·D·Lᵀ factorisation that follows the springs' tangents by rank-one updates (Gill et al. 1974, method C1).

A spring that changes branch touches only the columns on one path of the elimination tree, which costs far less than
a new factorisation.
"""

import heapq
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.arrays import Array
from models.seismic.kernels.inner import inner
from models.seismic.structure import Terms

Indices = NDArray[np.uint32]


class Pattern(NamedTuple):
    """Where the factor has entries, and each spring's terms. Both go by the order of elimination."""

    order: Indices
    place: Indices
    """Of each degree of freedom in that order."""
    starts: Indices
    rows: Indices
    term_starts: Indices
    term_rows: Indices
    term_values: Array


def find_pattern(size: int, springs: Sequence[Terms]) -> Pattern:
    """By minimum degree, for a matrix with a diagonal and the entries of every spring."""
    neighbours: list[set[int]] = [set() for _ in range(size)]
    for terms in springs:
        for node in terms:
            neighbours[node].update(terms)
    for node, others in enumerate(neighbours):
        others.discard(node)
    queue = sorted((len(others), node) for node, others in enumerate(neighbours))
    place: dict[int, int] = {}
    while queue:
        degree, node = heapq.heappop(queue)
        if node not in place and degree == len(neighbours[node]):
            place[node] = len(place)
            for other in neighbours[node]:
                neighbours[other] |= neighbours[node]
                neighbours[other] -= {node, other}
                heapq.heappush(queue, (len(neighbours[other]), other))

    def flat(groups: Iterable[Iterable[int]]) -> tuple[Indices, Indices]:
        ordered = [sorted(group, key=place.__getitem__) for group in groups]
        starts = np.cumsum([0, *map(len, ordered)]).astype(np.uint32)
        return starts, np.array([node for group in ordered for node in group], np.uint32)

    order = np.array(list(place), np.uint32)
    values = np.array([terms[node] for terms in springs for node in sorted(terms, key=place.__getitem__)], np.float64)
    columns = flat(neighbours[node] for node in place)
    return Pattern(order, np.argsort(order).astype(np.uint32), *columns, *flat(springs), values)


def factorise(pattern: Pattern, matrix: Array) -> Array:
    """The entries of L, then D. Raises ``LinAlgError`` unless the matrix is positive definite."""
    cholesky = np.linalg.cholesky(matrix[np.ix_(pattern.order, pattern.order)])
    roots = np.diag(cholesky)
    columns = np.repeat(np.arange(len(roots)), np.diff(pattern.starts))
    return np.concatenate([cholesky[pattern.place[pattern.rows], columns] / roots[columns], roots**2])


@inner()
def solve(pattern: Pattern, factor: Array, vector: Array) -> None:
    """In place."""
    order, starts, rows = pattern.order, pattern.starts, pattern.rows
    for column in range(len(order)):
        value = vector[order[column]]
        for entry in range(np.uint64(starts[column]), np.uint64(starts[column + 1])):
            vector[rows[entry]] -= factor[entry] * value
        vector[order[column]] = value / factor[len(rows) + column]
    for column in range(len(order) - 1, -1, -1):
        value = 0.0
        for entry in range(np.uint64(starts[column]), np.uint64(starts[column + 1])):
            value += factor[entry] * vector[rows[entry]]
        vector[order[column]] -= value


@inner()
def stiffen(pattern: Pattern, factor: Array, spring: int, stiffness: float, zeros: Array) -> bool:
    """Add stiffness to a spring, or take it away. False if rounding has spoilt the factor. ``zeros`` stays so."""
    order, place, starts, rows, term_starts, term_rows, term_values = pattern
    if term_starts[spring] == term_starts[spring + 1]:
        return True
    for term in range(term_starts[spring], term_starts[spring + 1]):
        zeros[term_rows[term]] = term_values[term]
    column, sound = np.int64(place[term_rows[term_starts[spring]]]), True
    while True:
        value, before = zeros[order[column]], factor[len(rows) + column]
        zeros[order[column]] = 0.0
        after = before + stiffness * value * value
        sound = sound and after > 0
        gain = stiffness * value / after
        stiffness *= before / after
        factor[len(rows) + column] = after
        for entry in range(np.uint64(starts[column]), np.uint64(starts[column + 1])):
            zeros[rows[entry]] -= value * factor[entry]
            factor[entry] += gain * zeros[rows[entry]]
        if starts[column] == starts[column + 1]:
            return sound
        column = np.int64(place[rows[starts[column]]])
