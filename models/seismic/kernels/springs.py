"""Moves every spring to its new deformation. A law is called only when its spring leaves a straight branch."""

from typing import NamedTuple

import numpy as np

from models.arrays import Array
from models.hysteresis.law import DISPLACEMENT
from models.hysteresis.registry import step
from models.seismic.kernels.inner import inner
from models.seismic.kernels.lanes import WIDTH, every, inside_or, larger, load, lowest_bit, outside, smaller, store
from models.seismic.kernels.packed import Packed, band_product

# The rows of a table of branches, which has a column for each spring.
TOTAL, OWN, FORCE, SLOPE, SHARE, REACH, BRANCH_ROWS = range(7)
"""The deformation with the parts in series, and the law's own; the force; how the force and the law's deformation
change with the total; and the total up to which that holds, if the motion keeps its direction."""

# The rows of ``Springs.constants``.
FLEXIBILITY, FREEDOM, DASHPOT, CONSTANT_ROWS = range(4)
"""What lies in series; infinity for a linear spring, which never leaves its branch, and otherwise zero; and the
tangent-proportional damping coefficient over the time step."""

_MAX_BRANCHES = 1000
_PROBE = 1e-6
_SNAP = 0.05


class Springs(NamedTuple):
    deformation: Packed
    """From the state vector, which starts with the springs' forces and then their viscous forces."""
    parameters: Array
    constants: Array


@inner()
def _follow(
    parameters: Array, laws: Array, row: int, flexibility: float, own: float, gap: float, total: float
) -> tuple[float, float, float, float]:
    """Walk along the law from ``own`` until own + flexibility·force = total; ``gap`` is how much is missing.

    Gives the law's deformation, force, tangent and reach. It is exact on straight branches. On a curve it takes one
    Newton step, whose small remainder is made up in the next call.
    """
    sign = 1.0 if gap > 0 else -1.0
    target = own + _PROBE * gap if flexibility else total
    last = flexibility == 0
    for _ in range(_MAX_BRANCHES):
        own = target
        force, tangent, reach = step(parameters, laws, row, own)
        gap = total - own - flexibility * force
        if last or not sign * gap > 0:
            break
        # A branch that falls too steeply for the parts in series has no equilibrium on it: the spring snaps through.
        stretch = 1 + flexibility * tangent
        target = own + gap / max(stretch, _SNAP)
        if reach == own:
            last = stretch > _SNAP
        elif sign * (reach - target) < 0:
            target = reach + _PROBE * gap
        elif stretch > _SNAP:
            return target, force + tangent * (target - own), tangent, reach
    return own, force, tangent, reach


@inner(forceinline=True)
def move_springs(
    springs: Springs, state: Array, now: Array, new: Array, laws: Array, trial_laws: Array, is_trial: np.bool_
) -> int:
    """From the branches ``now`` and the displacements in ``state`` to ``new`` and the forces in ``state``.

    To commit at once, give the same tables twice. For a trial, ``new`` starts as a copy of ``now``, and copying it
    back commits it: ``laws`` may lag behind, as long as the motion since then has kept its direction. Gives the number
    of springs that left their branch.
    """
    deformation, parameters, constants = springs
    count, zero, left = now.shape[1], every(0.0), 0
    for first in range(0, count, WIDTH):
        wanted = band_product(deformation, first // WIDTH, state)
        before, reach, slope = load(now, (TOTAL, first)), load(now, (REACH, first)), load(now, (SLOPE, first))
        freedom = load(constants, (FREEDOM, first))
        low, high = smaller(before, reach) - freedom, larger(before, reach) + freedom
        change = inside_or(wanted, low, high, before) - before
        force = load(now, (FORCE, first)) + slope * change
        store(new, (OWN, first), load(now, (OWN, first)) + load(now, (SHARE, first)) * change)
        store(new, (TOTAL, first), wanted)
        store(new, (FORCE, first), force)
        store(state, first, force)
        store(state, count + first, load(constants, (DASHPOT, first)) * larger(slope, zero) * (wanted - before))
        leaving = outside(wanted, low, high)
        while leaving:
            row = first + lowest_bit(leaving)
            leaving &= leaving - 1
            left += 1
            at = np.uint64(row)
            total, own, flexibility = new[TOTAL, at], new[OWN, at], constants[FLEXIBILITY, at]
            gap = total - own - flexibility * new[FORCE, at]
            if (own - laws[at, DISPLACEMENT]) * gap < 0:  # The law has yet to hear of the turning point.
                step(parameters, laws, row, own)
            beyond = total - new[REACH, at]
            if beyond * gap > 0 and (gap - beyond) * gap > 0:  # It ran off the end of its branch: start from there.
                own, gap = own + new[SHARE, at] * (gap - beyond), beyond
            if is_trial:
                for column in range(laws.shape[1]):
                    trial_laws[at, column] = laws[at, column]
            own, resisting, tangent, end = _follow(parameters, trial_laws, row, flexibility, own, gap, total)
            stretch = 1 + flexibility * tangent
            share = 1 / max(stretch, _SNAP)
            new[OWN, at], new[FORCE, at], state[at] = own, resisting, resisting
            new[SLOPE, at], new[SHARE, at] = tangent * share, share
            new[REACH, at] = total + (end - own) * stretch if stretch > _SNAP else total
    return left
