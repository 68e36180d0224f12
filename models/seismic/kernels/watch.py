"""What both integrators do at each step: read the ground motion, keep the peaks, and notice a runaway."""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import Array
from models.seismic.kernels.inner import inner
from models.seismic.kernels.lanes import WIDTH, every, larger, load, store
from models.seismic.kernels.packed import Packed, band_product
from models.seismic.kernels.springs import OWN

COMPLETED, RUNAWAY, NOT_CONVERGED = range(3)

ROOF, BASE_SHEAR, DRIFTS = 0, 2, 4
"""The rows of ``Watch.gauges``: two directions of the first two, then each drift."""

_STEPS_BETWEEN_LOOKS = 16


class Layout(NamedTuple):
    """Where the parts of the state vector start, after the springs' forces and viscous forces."""

    displacement: int
    velocity: int
    acceleration: int
    ground: int
    """The acceleration in X and in Y, and then the factor on the constant terms, which is 1."""


class Shaking(NamedTuple):
    x: Array
    y: Array
    scale: float
    samples_per_step: float
    time_step: float
    steps: int


class Watch(NamedTuple):
    gauges: Packed
    runaway: Array
    """The value of each gauge at which the run stops."""
    checks: Packed
    check_floors: Array
    steps_between_checks: int


class Peaks(NamedTuple):
    gauges: Array
    """Two rows: the peak magnitude and the latest value."""
    deformations: Array
    checks: Array
    squared_roof: Array
    history: Array
    """A row for each step, with the state vector; no rows if it is not wanted."""


@inner(forceinline=True)
def set_ground(shaking: Shaking, index: int, state: Array, ground: int) -> None:
    position = index * shaking.samples_per_step
    x = y = 0.0
    if position < len(shaking.x) - 1:
        sample = np.uint64(position)
        after, share = sample + np.uint64(1), position - math.floor(position)
        x = shaking.x[sample] + share * (shaking.x[after] - shaking.x[sample])
        y = shaking.y[sample] + share * (shaking.y[after] - shaking.y[sample])
    state[np.uint64(ground)], state[np.uint64(ground + 1)] = shaking.scale * x, shaking.scale * y


@inner(forceinline=True)
def observe(watch: Watch, peaks: Peaks, state: Array, branches: Array, index: int, with_checks: bool | np.bool_) -> int:
    """Keep the peaks of this step, and say whether the run may go on."""
    gauges, deformations, checks, squared_roof, history = peaks
    zero = every(0.0)
    for first in range(0, gauges.shape[1], WIDTH):
        value = band_product(watch.gauges, first // WIDTH, state)
        store(gauges, (0, first), larger(larger(value, zero - value), load(gauges, (0, first))))
        store(gauges, (1, first), value)
    squared_roof[0] = max(squared_roof[0], gauges[1, ROOF] ** 2 + gauges[1, ROOF + 1] ** 2)
    for first in range(0, branches.shape[1], WIDTH):
        own = load(branches, (OWN, first))
        store(deformations, (0, first), larger(own, load(deformations, (0, first))))
        store(deformations, (1, first), larger(zero - own, load(deformations, (1, first))))
    if with_checks:
        for first in range(0, len(checks), WIDTH):
            value = larger(band_product(watch.checks, first // WIDTH, state), load(watch.check_floors, first))
            store(checks, first, larger(larger(value, zero - value), load(checks, first)))
    if len(history):
        for first in range(0, len(state), WIDTH):
            store(history, (index, first), load(state, first))
    if index % _STEPS_BETWEEN_LOOKS == 0:
        for gauge in range(gauges.shape[1]):
            if gauges[0, gauge] > watch.runaway[gauge]:
                return RUNAWAY
            if not abs(gauges[1, gauge]) < math.inf:
                return NOT_CONVERGED
    return COMPLETED
