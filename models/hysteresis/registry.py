"""The laws that exist, and the one kernel through which fits and solvers call them.

To add a law, write its file, append its class to ``LAWS`` and give its kernel that place in ``step``.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Array
from models.compiled import kernel
from models.errors import TimberlabError
from models.hysteresis.bilinear import Bilinear, bilinear_step
from models.hysteresis.curee import Curee, curee_step
from models.hysteresis.elastic import MultilinearElastic, elastic_step
from models.hysteresis.law import CODE, Law
from models.hysteresis.mirra import Mirra, mirra_step
from models.hysteresis.pivot import Pivot, pivot_step

LAWS: tuple[type[Law], ...] = (Pivot, Bilinear, MultilinearElastic, Curee, Mirra)


@kernel(_nrt=False, calls=["models.hysteresis"])
def step(parameters: Array, state: Array, row: int, displacement: float) -> tuple[float, float, float]:
    """Move the spring of this row, whatever its law: its force, tangent and reach."""
    code = parameters[row, CODE]
    if code == 0:
        return pivot_step(parameters, state, row, displacement)
    if code == 1:
        return bilinear_step(parameters, state, row, displacement)
    if code == 2:
        return elastic_step(parameters, state, row, displacement)
    if code == 3:
        return curee_step(parameters, state, row, displacement)
    return mirra_step(parameters, state, row, displacement)


def pack(laws: Sequence[Law]) -> tuple[Array, Array]:
    """The ``parameters`` and the new ``state`` of these springs, a row for each."""
    rows = [[LAWS.index(type(law)), *law.packed()] for law in laws]
    parameters = np.zeros((len(rows), max(map(len, rows), default=1)))
    for index, row in enumerate(rows):
        parameters[index, : len(row)] = row
    return parameters, np.zeros((len(rows), max((law.state_size for law in laws), default=1)))


def follow(law: Law, history: ArrayLike) -> Array:
    displacements = np.array(history, dtype=np.float64, ndmin=1)
    if displacements.ndim != 1 or not np.isfinite(displacements).all():
        raise TimberlabError("A displacement history must be one row of finite numbers")
    forces = np.empty_like(displacements)
    _follow(*pack([law]), displacements, forces)
    return forces


@kernel(_nrt=False, calls=["models.hysteresis"])
def _follow(parameters: Array, state: Array, displacements: Array, forces: Array) -> None:
    row = len(state) - 1  # Not a literal, for which numba would compile every law a second time.
    called_at = last = force = tangent = reach = 0.0
    for index in range(len(displacements)):
        x = displacements[index]
        if not (last <= x < reach or reach < x <= last):
            if last != called_at:
                step(parameters, state, row, last)
            called_at = x
            force, tangent, reach = step(parameters, state, row, x)
        forces[index], last = force + tangent * (x - called_at), x
