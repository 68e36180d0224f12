"""Samples that cannot be measurements: spikes, and the fixed values that a logger writes while a channel is out."""

import numpy as np
from numpy.typing import NDArray

from calibration.cyclic.reversals import Indices, noise_level, resolution
from models.arrays import Array

Mask = NDArray[np.bool_]

LONGEST_SPIKE = 5
"""Samples. A longer departure is taken to be real, unless it is a drop-out."""
_NEIGHBOURS = 3
_ABRUPT = 4.0
"""A jump is this many times the steps around it."""


def usual_range(values: Array) -> float:
    """The range that a few wild samples do not change."""
    low, high = np.quantile(values[:: 1 + len(values) // 50_000], [0.01, 0.99])
    return float(high - low)


def find_spikes(values: Array, span: float, displacement: Array | None = None, share: float = 0.02) -> Mask:
    """Up to five samples that the signal jumps to and comes back from, far faster than it moves on either side.

    ``span`` is the signal's range, of which a spike exceeds ``share``. A fracture is left alone, since the force does
    not come back. Give a force its ``displacement``, so that a cycle of only a few samples is not taken for a spike.
    """
    spikes = np.zeros(len(values), dtype=bool)
    if len(values) < 4 * _NEIGHBOURS:
        return spikes
    steps = np.diff(values)
    least = max(share * span, 10 * noise_level(values), 3.5 * resolution(values))
    jumps = np.flatnonzero(np.abs(steps) > least)
    sizes = np.pad(np.abs(steps), _NEIGHBOURS, mode="reflect")
    around = np.arange(_NEIGHBOURS)
    stride = 0.0 if displacement is None else 0.01 * np.ptp(displacement)
    for width in range(1, LONGEST_SPIKE + 1):
        out = jumps[jumps + width < len(steps)]
        back = out + width
        size = np.minimum(np.abs(steps[out]), np.abs(steps[back]))
        before, after = sizes[out[:, None] + around], sizes[back[:, None] + _NEIGHBOURS + 1 + around]
        pace = np.maximum(np.median(before, axis=1), np.median(after, axis=1))
        found = (steps[out] * steps[back] < 0) & (size > np.maximum(least, (_ABRUPT + width - 1) * pace))
        found &= np.abs(values[back + 1] - values[out]) < 0.5 * size
        if displacement is not None:
            pushed, released = (np.sign(steps[at]) * (displacement[at + 1] - displacement[at]) for at in (out, back))
            found &= np.minimum(pushed, released) < stride
        if width > 1:
            # Good samples between two spikes look like a spike the other way.
            found &= ~(spikes[out] | spikes[back + 1])
        else:
            found &= ~(
                _between(out[found], out)
                & (np.abs(values[out + 1] - np.median(_windows(values, out + 1, 4), axis=1)) < 0.5 * size)
            )
        for offset in range(1, width + 1):
            spikes[out[found] + offset] = True
    # In a burst the neighbours are spikes too. Those that leave the signal's whole range behind are still plain.
    near = np.union1d(jumps, jumps + 1)
    pace = np.median(_windows(np.abs(steps), near, 12), axis=1)
    away = np.abs(values[near] - np.median(_windows(values, near, 7), axis=1))
    spikes[near[away > np.maximum(max(span, least), 50 * pace)]] = True
    # A wild first or last sample has only one side to be judged by. A fracture may end a record, so it must be far out.
    inner = values[1:-1][~spikes[1:-1]]
    spikes[[0, -1]] = np.abs(values[[0, -1]] - (inner.max() + inner.min()) / 2) > 1.5 * np.ptp(inner)
    return spikes


def find_dropouts(values: Array) -> Mask:
    """Runs of one value, zero or far out of range (−9999), that the signal jumps into and out of."""
    dropped = np.zeros(len(values), dtype=bool)
    changes = np.flatnonzero(np.diff(values)) + 1
    if len(changes) < 4 * _NEIGHBOURS:
        return dropped
    starts, stops = np.r_[0, changes], np.r_[changes, len(values)]
    held = stops - starts > LONGEST_SPIKE
    if not held.any():
        return dropped
    levels = values[starts]
    span, middle = usual_range(levels), float(np.median(levels))
    wild = np.abs(levels - middle) > 10 * span
    sizes = np.pad(np.abs(np.diff(levels)), _NEIGHBOURS + 1, mode="reflect")
    runs = np.flatnonzero(held & ((levels == 0) | wild))
    around = np.arange(_NEIGHBOURS)
    into, out_of = sizes[runs + _NEIGHBOURS], sizes[runs + _NEIGHBOURS + 1]
    before, after = sizes[runs[:, None] + around], sizes[runs[:, None] + _NEIGHBOURS + 2 + around]
    pace = np.maximum(np.median(before, axis=1), np.median(after, axis=1))
    inside = (runs > 0) & (runs < len(levels) - 1)
    # A fracture also falls abruptly, but leaves zero gently. In a noisy signal, though, it would not read exactly zero.
    noisy = len(runs) > 0 and noise_level(values) > resolution(values) / 4
    abrupt = np.maximum(into * noisy, out_of) > np.maximum(2 * _ABRUPT * pace, 0.02 * span)
    for run in runs[wild[runs] | (inside & abrupt)]:
        dropped[starts[run] : stops[run]] = True
    return dropped


def find_padding(displacement: Array, force: Array) -> Mask:
    """Rows at the end in which both are exactly zero, and to which the displacement jumps."""
    padding = np.zeros(len(force), dtype=bool)
    if displacement[-1] == 0 and force[-1] == 0:
        end = len(force) - int(np.argmax((displacement[::-1] != 0) | (force[::-1] != 0)))
        padding[end:] = end in find_jumps(displacement[: end + 1], 0.05)
    return padding


def find_stuck(displacement: Array, force: Array) -> Mask:
    """Runs in which the force stays the same to the last digit while the specimen moves, and then jumps."""
    stuck = np.zeros(len(force), dtype=bool)
    changes, span = np.r_[0, np.flatnonzero(np.diff(force)) + 1], np.ptp(displacement)
    ends = changes[1:][np.diff(changes) >= 10]
    ends = np.intersect1d(find_jumps(force, 0.1), ends) if len(ends) else ends
    for start, end in zip(changes[np.searchsorted(changes, ends) - 1], ends, strict=True):
        # A plastic or friction plateau also ends abruptly, but its force always resists the movement.
        pulled = np.sign(force[start]) * displacement[start:end]
        stuck[start:end] = (np.maximum.accumulate(pulled) - pulled).max() > 0.05 * span
    return stuck


def find_jumps(values: Array, share: float) -> Indices:
    """Samples that the signal reaches in one abrupt step of more than this share of its range."""
    if len(values) < 4 * _NEIGHBOURS:
        return np.empty(0, dtype=np.intp)
    sizes = np.abs(np.diff(values))
    at = np.flatnonzero(sizes > share * np.ptp(values))
    around = np.r_[0:_NEIGHBOURS, _NEIGHBOURS + 1 : 2 * _NEIGHBOURS + 1]
    pace = np.pad(sizes, _NEIGHBOURS, mode="reflect")[at[:, None] + around]
    return at[sizes[at] > 2 * _ABRUPT * np.quantile(pace, 0.75, axis=1)] + 1


def _between(spikes: Indices, candidates: Indices) -> Mask:
    return np.isin(candidates - 1, spikes) & np.isin(candidates + 1, spikes)


def _windows(values: Array, at: Indices, reach: int) -> Array:
    """A row of neighbours for each of these samples."""
    return values[np.clip(at[:, None] + np.arange(-reach, reach + 1), 0, len(values) - 1)]
