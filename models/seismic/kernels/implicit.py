"""Newton's method on the springs, for Newmark's average acceleration and for static loading.

The matrix gives each spring its tangent, but never less than a small floor. It is therefore positive definite, every
Newton step leads downhill, and a search along the step ends the cycling that contacts and reversals can cause.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Array
from models.seismic.kernels.factor import Pattern, solve, stiffen
from models.seismic.kernels.inner import inner, outer
from models.seismic.kernels.lanes import WIDTH, load, store
from models.seismic.kernels.packed import Packed, multiply
from models.seismic.kernels.springs import DASHPOT, SLOPE, TOTAL, Springs, move_springs
from models.seismic.kernels.watch import (
    COMPLETED,
    NOT_CONVERGED,
    Layout,
    Peaks,
    Shaking,
    Watch,
    observe,
    set_ground,
)

TOLERANCE = 1e-6
"""The error allowed in a spring's force, over the largest force. What is left is carried into the next step."""

_MAX_ITERATIONS = 300
_PLAIN_ITERATIONS = 3
_MAX_HALVINGS = 40
_STALE_TANGENT = 0.01
_UPDATES_PER_SPRING = 50
_SPENT = 0.5

# The rows of ``Work.nodal``, of ``Work.per_spring``, and the items of ``Work.scalars``.
RESIDUAL, STEP, MOVED, PATTERN, PUSHED, SCRATCH, ZEROS, NODAL_ROWS = range(8)
IN_MATRIX, LAST_TOTAL, LAST_FORCE, MISMATCH, SPRING_ROWS = range(5)
LOAD, UPDATES, LEFT, SCALARS = range(4)


class System(NamedTuple):
    residual: Packed
    """From the last step's state and the new loads."""
    spread: Packed
    """From the springs' forces to the nodes."""
    pattern: Pattern
    floor_factor: Array
    """Of the matrix with every spring at its floor."""
    floors: Array


class Work(NamedTuple):
    factor: Array
    trial_branches: Array
    trial_laws: Array
    nodal: Array
    per_spring: Array
    scalars: Array


@inner(forceinline=True)
def _copy(source: Array, target: Array) -> None:
    for first in range(0, source.size, WIDTH):
        store(target, first, load(source, first))


@inner()
def _follow_tangents(system: System, constants: Array, branches: Array, work: Work) -> None:
    """Bring the factor up to the trial tangents. Now and then it starts afresh, since rounding adds up."""
    in_matrix, floors, zeros = work.per_spring[IN_MATRIX], system.floors, work.nodal[ZEROS]
    for _ in range(2):
        if work.scalars[UPDATES] <= 0:
            for entry in range(len(work.factor)):
                work.factor[entry] = system.floor_factor[entry]
            for spring in range(len(floors)):
                in_matrix[spring] = floors[spring]
            work.scalars[UPDATES] = _UPDATES_PER_SPRING * len(floors)
        for spring in range(len(floors)):
            wanted = max(work.trial_branches[SLOPE, spring], floors[spring])
            wanted += constants[DASHPOT, spring] * max(branches[SLOPE, spring], 0.0)
            if abs(wanted - in_matrix[spring]) > _STALE_TANGENT * abs(wanted):
                sound = stiffen(system.pattern, work.factor, spring, wanted - in_matrix[spring], zeros)
                in_matrix[spring] = wanted
                work.scalars[UPDATES] = work.scalars[UPDATES] - 1 if sound else -1e9
        if work.scalars[UPDATES] > -1e8:
            break


@inner(fastmath={"reassoc"})
def _dot(a: Array, b: Array) -> float:
    total = 0.0
    for index in range(len(a)):
        total += a[index] * b[index]
    return total


@inner()
def _add(target: Array, factor: float, source: Array) -> None:
    for index in range(len(source)):
        target[index] += factor * source[index]


@inner()
def _mismatch(state: Array, trial: Array, per_spring: Array) -> tuple[float, bool]:
    """Each force less what the matrix foresaw. Gives the work of that over the step, and whether it is negligible."""
    count, work, worst, largest = trial.shape[1], 0.0, 0.0, 0.0
    for spring in range(count):
        force, change = state[spring] + state[count + spring], trial[TOTAL, spring] - per_spring[LAST_TOTAL, spring]
        mismatch = force - per_spring[LAST_FORCE, spring] - per_spring[IN_MATRIX, spring] * change
        per_spring[MISMATCH, spring] = mismatch
        work += mismatch * change
        worst, largest = max(worst, abs(mismatch)), max(largest, abs(force), abs(per_spring[LAST_FORCE, spring]))
    return work, worst <= TOLERANCE * largest and work == work


@inner()
def _equilibrate(
    system: System,
    springs: Springs,
    first: int,
    state: Array,
    branches: Array,
    laws: Array,
    work: Work,
    push: float,
) -> bool:
    """One step, committed if it converges. ``first`` is where the displacements lie in the state.

    With a ``push``, the load on the pattern is found that moves pattern·displacement on by that much.
    """
    nodal, per_spring, trial, count = work.nodal, work.per_spring, work.trial_branches, branches.shape[1]
    residual, step, moved, pattern, pushed = nodal[RESIDUAL], nodal[STEP], nodal[MOVED], nodal[PATTERN], nodal[PUSHED]
    displacements, scratch = state[first:], nodal[SCRATCH]
    multiply(system.residual, state, residual)
    _add(residual, work.scalars[LOAD], pattern)
    _copy(nodal[ZEROS], moved)
    for spring in range(count):
        state[count + spring] = 0.0
    for iteration in range(_MAX_ITERATIONS):
        _follow_tangents(system, springs.constants, branches, work)
        for spring in range(count):
            per_spring[LAST_TOTAL, spring] = trial[TOTAL, spring]
            per_spring[LAST_FORCE, spring] = state[spring] + state[count + spring]
        _copy(residual, step)
        solve(system.pattern, work.factor, step)
        if push:
            _copy(pattern, pushed)
            solve(system.pattern, work.factor, pushed)
            extra = (push - _dot(pattern, moved) - _dot(pattern, step)) / _dot(pattern, pushed)
            work.scalars[LOAD] += extra
            _add(step, extra, pushed)
            _add(residual, extra, pattern)
        descent = _dot(step, residual)
        taken, length, short, long, balanced = 0.0, 1.0, 0.0, 1.0, False
        for _ in range(_MAX_HALVINGS):
            _add(displacements, length - taken, step)
            taken = length
            _copy(branches, trial)
            work.scalars[LEFT] += move_springs(springs, state, branches, trial, laws, work.trial_laws, np.bool_(True))
            surprise, balanced = _mismatch(state, trial, per_spring)
            remaining = (1 - taken) * descent - surprise / taken
            if (balanced and taken == 1) or iteration < _PLAIN_ITERATIONS:
                break
            if remaining < -0.5 * descent:
                long = taken
            elif remaining > 0.5 * descent and taken < 1:
                short = taken
            else:
                break
            length = (short + long) / 2
        _add(moved, taken, step)
        if balanced and taken == 1:
            _copy(trial, branches)
            return True
        multiply(system.spread, per_spring[MISMATCH], scratch)
        for index in range(len(residual)):
            residual[index] = (1 - taken) * residual[index] - scratch[index]
    return False


@outer()
def average_acceleration(
    system: System,
    springs: Springs,
    layout: Layout,
    watch: Watch,
    shaking: Shaking,
    state: Array,
    branches: Array,
    laws: Array,
    peaks: Peaks,
    work: Work,
) -> tuple[int, int, int]:
    """The status, the steps taken and the law's calls."""
    rate, moved = 2 / shaking.time_step, work.nodal[MOVED]
    velocities, accelerations = state[layout.velocity :], state[layout.acceleration :]
    for index in range(shaking.steps):
        set_ground(shaking, index, state, layout.ground)
        if index:
            if not _equilibrate(system, springs, layout.displacement, state, branches, laws, work, 0.0):
                return NOT_CONVERGED, index, int(work.scalars[LEFT])
            for node in range(len(moved)):
                velocity = rate * moved[node] - velocities[node]
                accelerations[node] = rate * (velocity - velocities[node]) - accelerations[node]
                velocities[node] = velocity
        status = observe(watch, peaks, state, branches, index, np.bool_(True))
        if status != COMPLETED:
            return status, index + 1, int(work.scalars[LEFT])
    return COMPLETED, shaking.steps, int(work.scalars[LEFT])


@outer()
def load_statically(
    system: System,
    springs: Springs,
    layout: Layout,
    gravity_factors: Array,
    pushes: Array,
    state: Array,
    branches: Array,
    laws: Array,
    history: Array,
    work: Work,
) -> tuple[int, int]:
    """The status and the steps taken, until the load has fallen by half. The history's ground slot holds the load."""
    peak = 0.0
    for index in range(len(pushes)):
        state[layout.ground + 2] = gravity_factors[index]
        if not _equilibrate(system, springs, layout.displacement, state, branches, laws, work, pushes[index]):
            return NOT_CONVERGED, index
        _copy(state, history[index])
        history[index, layout.ground] = work.scalars[LOAD]
        peak = max(peak, work.scalars[LOAD])
        if work.scalars[LOAD] < _SPENT * peak:
            return COMPLETED, index + 1
    return COMPLETED, len(pushes)
