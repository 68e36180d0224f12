"""The VDV of many walks on one floor, without their histories: the sum of ``response`` and Wb, fused for studies.

Each walk at each damping ratio is a lane. The innermost loops run over the lanes, so they fill the vector registers.
Single precision doubles the lanes in a register, and moves a dose by less than a thousandth.
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from models.arrays import Array
from models.compiled import kernel
from models.floors.response import RING_DOWN_SAMPLES, resonators
from models.floors.walking import RATE_HZ, Walk
from models.floors.weightings import weighting_sections

Singles = NDArray[np.float32]

# The work arrays have these fixed sizes, so that the compiler can see that their rows do not overlap.
_LANES = 48
_BLOCK = 8
_VECTOR = 8
_LEFT, _RIGHT, _P, _Q, _LAST, _BEFORE = range(6)
_SUM = 2
_FLOOR = np.float32(1e-15)
"""Keeps a motion that has died away out of the subnormal numbers, with which a processor is a hundred times slower."""


def walk_doses(walks: Sequence[Walk], frequencies_hz: Array, damping_ratios: Sequence[float], gains: Array) -> Array:
    """The VDV with Wb of each walk (rows) at each damping ratio (columns), m/s^1.75."""
    lengths = np.array([walk.forces.shape[1] for walk in walks])
    # Each walk ends in a block without force, which serves for the whole of its ring-down.
    blocks = np.cumsum([0, *((lengths + 1) // _BLOCK + 2)])
    loads = np.full((2, blocks[-1] * _BLOCK), _FLOOR)
    for one, first in zip(walks, blocks.tolist(), strict=False):
        _put_second_differences(one.forces, loads, first * _BLOCK)
    steps = np.cumsum([0, *(len(walk.landings) for walk in walks)])
    landings = np.concatenate([walk.landings for walk in walks])
    banks = resonators(frequencies_hz, np.array(damping_ratios)[:, None])

    # Longest first, so that the lanes that are still running are always the first ones.
    walk, damping = np.divmod(np.argsort(-lengths.repeat(len(damping_ratios)), kind="stable"), len(damping_ratios))
    ends = lengths[walk] + RING_DOWN_SAMPLES
    lanes = np.column_stack([blocks[walk], blocks[walk + 1] - 1, steps[walk], steps[walk + 1], damping, ends])
    doses = np.empty((len(walks), len(damping_ratios)))
    for first in range(0, len(lanes), _LANES):
        some = slice(first, first + _LANES)
        powers = _fourth_powers(lanes[some], loads, landings, gains, banks, digital_wb())
        doses[walk[some], damping[some]] = (powers / RATE_HZ) ** 0.25
    return doses


@cache
def digital_wb() -> Singles:
    """Wb as rows (b0, b1, b2, a1, a2), by bilinear transforms that are exact at each section's corner."""
    rows = []
    for numerator, denominator in weighting_sections("Wb"):
        corner_hz = math.sqrt(denominator[2] / denominator[0])
        warp = corner_hz / math.tan(math.pi * corner_hz / RATE_HZ)
        powers = np.array([[warp**2, -2 * warp**2, warp**2], [warp, 0, -warp], [1, 2, 1]])
        above, below = numerator @ powers, denominator @ powers
        rows.append(np.concatenate([above, below[1:]]) / below[0])
    return np.array(rows, dtype=np.float32)


@kernel()
def _put_second_differences(forces: Array, loads: Singles, start: int) -> None:
    for foot in range(2):
        force, load = forces[foot], loads[foot, start : start + forces.shape[1] + 2]
        load[0], load[1] = force[0], force[1] - 2 * force[0]
        for sample in range(len(force) - 2):
            load[sample + 2] += force[sample + 2] - 2 * force[sample + 1] + force[sample]
        load[-2], load[-1] = force[-2] - 2 * force[-1], force[-1]


@kernel(fastmath={"contract"})
def _fourth_powers(
    lanes: NDArray[np.int64], loads: Singles, landings: NDArray[np.int64], gains: Array, banks: Array, sections: Singles
) -> Array:
    """A lane is its first and last block, its first step and the one after its last, its damping, and its end."""
    modes = np.zeros((gains.shape[1], 6, _LANES), dtype=np.float32)
    filters = np.zeros((len(sections), 2, _LANES), dtype=np.float32)
    block, totals = np.zeros((3, _BLOCK, _LANES), dtype=np.float32), np.zeros(_LANES, dtype=np.float32)
    powers, next_steps = np.empty(len(lanes)), np.empty(len(lanes), dtype=np.int64)
    for lane in range(len(lanes)):
        next_steps[lane] = lanes[lane, 2]
        for mode in range(len(modes)):
            modes[mode, _P, lane] = banks[1, lanes[lane, 4], mode]
            modes[mode, _Q, lane] = banks[2, lanes[lane, 4], mode]

    running, done = len(lanes), 0
    while running:
        for lane in range(running):
            if lanes[lane, 0] + done > lanes[lane, 1]:
                continue
            step = next_steps[lane]
            if step < lanes[lane, 3] and landings[step] < (done + 1) * _BLOCK:
                # This foot has been in the air for far longer than a block, so its gains may change already.
                for mode in range(len(modes)):
                    modes[mode, (step - lanes[lane, 2]) % 2, lane] = gains[step, mode] * banks[0, lanes[lane, 4], mode]
                next_steps[lane] += 1
            start = max(0, (lanes[lane, 0] + done) * _BLOCK)  # Spares each index the test for a negative one.
            for sample in range(_BLOCK):
                block[_LEFT, sample, lane] = loads[_LEFT, start + sample]
                block[_RIGHT, sample, lane] = loads[_RIGHT, start + sample]

        width = min(_LANES, -(-running // _VECTOR) * _VECTOR)
        for mode in range(len(modes)):
            for lane in range(width):
                on_left, on_right = modes[mode, _LEFT, lane], modes[mode, _RIGHT, lane]
                p, q = modes[mode, _P, lane], modes[mode, _Q, lane]
                last, before = modes[mode, _LAST, lane], modes[mode, _BEFORE, lane]
                for sample in range(_BLOCK):
                    force = on_left * block[_LEFT, sample, lane] + on_right * block[_RIGHT, sample, lane]
                    before, last = last, force + q * before + p * last
                    block[_SUM, sample, lane] += last
                modes[mode, _LAST, lane], modes[mode, _BEFORE, lane] = last, before
        for section in range(len(sections)):
            b0, b1, b2 = sections[section, 0], sections[section, 1], sections[section, 2]
            a1, a2 = sections[section, 3], sections[section, 4]
            for lane in range(width):
                first, second = filters[section, 0, lane], filters[section, 1, lane]
                for sample in range(_BLOCK):
                    given = block[_SUM, sample, lane]
                    filtered = b0 * given + first
                    first, second = b1 * given + second - a1 * filtered, b2 * given - a2 * filtered
                    block[_SUM, sample, lane] = filtered
                filters[section, 0, lane], filters[section, 1, lane] = first, second
        for lane in range(width):
            total = np.float32(0)
            for sample in range(_BLOCK):
                square = block[_SUM, sample, lane] * block[_SUM, sample, lane] + _FLOOR
                total += square * square
                block[_SUM, sample, lane] = 0
            totals[lane] += total

        done += 1
        while running and done * _BLOCK >= lanes[running - 1, 5]:
            running -= 1
            powers[running] = totals[running]
    return powers
