"""Sparse matrices stored in bands of eight rows, so that a product costs one vector instruction a column."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.arrays import Array
from models.seismic.kernels.inner import inner
from models.seismic.kernels.lanes import WIDTH, aligned_copy, every, load, padded, store

_UNROLLED = 4


class Packed(NamedTuple):
    starts: NDArray[np.uint32]
    """Where each band's entries begin, and where the last ends."""
    columns: NDArray[np.uint32]
    values: Array
    """Eight for each entry."""


def pack_matrix(matrix: Array) -> Packed:
    starts, columns, values = [0], [], []
    for first in range(0, padded(len(matrix)), WIDTH):
        band = matrix[first : first + WIDTH]
        used = np.flatnonzero(band.any(axis=0))
        spare = -len(used) % _UNROLLED
        entries = np.zeros((len(used) + spare, WIDTH))
        entries[: len(used), : len(band)] = band[:, used].T
        columns += [*used, *used[:1].repeat(spare)]
        values.append(entries)
        starts.append(len(columns))
    return Packed(np.array(starts, np.uint32), np.array(columns, np.uint32), aligned_copy(np.vstack(values).ravel()))


@inner(forceinline=True)
def band_product(matrix: Packed, band: int, vector: Array) -> Any:
    """Eight rows of the product. Four sums run side by side, since each must wait for its last addition."""
    starts, columns, values = matrix
    a = b = c = d = every(0.0)
    one, two, three, four = np.uint64(1), np.uint64(2), np.uint64(3), np.uint64(_UNROLLED)
    entry, end = np.uint64(starts[np.uint64(band)]), np.uint64(starts[np.uint64(band + 1)])
    while entry < end:  # Unsigned throughout, which spares numba's test for negative indices.
        first = np.int64(entry) * WIDTH
        a = a + load(values, first) * every(vector[columns[entry]])
        b = b + load(values, first + WIDTH) * every(vector[columns[entry + one]])
        c = c + load(values, first + 2 * WIDTH) * every(vector[columns[entry + two]])
        d = d + load(values, first + 3 * WIDTH) * every(vector[columns[entry + three]])
        entry += four
    return (a + b) + (c + d)


@inner(forceinline=True)
def multiply(matrix: Packed, vector: Array, result: Array, first: int) -> None:
    """Put the product into ``result`` from ``first`` on."""
    for band in range(len(matrix.starts) - 1):
        store(result, first + band * WIDTH, band_product(matrix, band, vector))
