"""Sparse matrices stored in bands of eight rows, so that a product costs one vector instruction a column."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.arrays import Array
from models.seismic.kernels.inner import inner
from models.seismic.kernels.lanes import WIDTH, aligned_copy, every, load, padded, store

_RUN = 4


class Packed(NamedTuple):
    starts: NDArray[np.uint32]
    """Where each band's blocks begin, and where the last ends. A block is four neighbouring columns."""
    columns: NDArray[np.uint32]
    """The first of each block."""
    values: Array


def pack_matrix(matrix: Array) -> Packed:
    """For a vector that is padded to whole lanes."""
    rows, width = matrix.shape
    starts, columns, blocks = [0], [], []
    for first in range(0, padded(rows), WIDTH):
        band = np.zeros((padded(width), WIDTH))
        band[:width, : min(rows - first, WIDTH)] = matrix[first : first + WIDTH].T
        covered = 0
        for used in np.flatnonzero(band.any(axis=1)).tolist():
            if used >= covered:
                columns.append(min(used, len(band) - _RUN))
                covered = columns[-1] + _RUN
                blocks.append(band[columns[-1] : covered].copy())
                band[columns[-1] : covered] = 0.0  # The last block may overlap this one.
        starts.append(len(columns))
    return Packed(np.array(starts, np.uint32), np.array(columns, np.uint32), aligned_copy(np.array(blocks).ravel()))


@inner(forceinline=True)
def band_product(matrix: Packed, band: int, vector: Array) -> Any:
    """Eight rows of the product. Four sums run side by side, since each must wait for its last addition."""
    starts, columns, values = matrix
    a = b = c = d = every(0.0)
    # Unsigned indices spare numba's test for negative ones.
    block, end = np.uint64(starts[np.uint64(band)]), np.uint64(starts[np.uint64(band + 1)])
    while block < end:
        first, column = np.int64(block) * (_RUN * WIDTH), np.uint64(columns[block])
        a = a + load(values, first) * every(vector[column])
        b = b + load(values, first + WIDTH) * every(vector[column + np.uint64(1)])
        c = c + load(values, first + 2 * WIDTH) * every(vector[column + np.uint64(2)])
        d = d + load(values, first + 3 * WIDTH) * every(vector[column + np.uint64(3)])
        block += np.uint64(1)
    return (a + b) + (c + d)


@inner(forceinline=True)
def multiply(matrix: Packed, vector: Array, result: Array) -> None:
    for band in range(len(matrix.starts) - 1):
        store(result, band * WIDTH, band_product(matrix, band, vector))
