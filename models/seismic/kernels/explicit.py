"""Central differences, for a structure with mass at every degree of freedom."""

import numpy as np

from models.arrays import Array
from models.seismic.kernels.inner import outer
from models.seismic.kernels.lanes import WIDTH, every, load, store
from models.seismic.kernels.packed import Packed, multiply
from models.seismic.kernels.springs import Springs, move_springs
from models.seismic.kernels.watch import COMPLETED, Layout, Peaks, Shaking, Watch, observe, set_ground


@outer()
def central_differences(
    acceleration: Packed,
    springs: Springs,
    layout: Layout,
    watch: Watch,
    shaking: Shaking,
    state: Array,
    branches: Array,
    laws: Array,
    peaks: Peaks,
) -> tuple[int, int, int]:
    """The status, the steps taken and the law's calls. The state's velocity is that of half a step earlier."""
    step, left, until_checks = every(shaking.time_step), 0, 0
    for index in range(shaking.steps):
        set_ground(shaking, index, state, layout.ground)
        left += move_springs(springs, state, branches, branches, laws, laws, np.bool_(False))
        multiply(acceleration, state, state[layout.acceleration :])
        status = observe(watch, peaks, state, branches, index, until_checks == 0)
        if status != COMPLETED:
            return status, index + 1, left
        until_checks = (until_checks or watch.steps_between_checks) - 1
        for first in range(0, layout.velocity - layout.displacement, WIDTH):
            velocity = load(state, layout.velocity + first) + step * load(state, layout.acceleration + first)
            store(state, layout.velocity + first, velocity)
            store(state, layout.displacement + first, load(state, layout.displacement + first) + step * velocity)
    return COMPLETED, shaking.steps, left
