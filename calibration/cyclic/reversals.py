"""Where a displacement history turns, with a threshold that follows from its own noise and amplitude."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from models.arrays import Array

Indices = NDArray[np.intp]

SHARE_OF_RANGE = 0.0025
"""The first excursion of ISO 16670 is about 0.4 % of the whole range."""
SHARE_OF_RANGE_SO_FAR = 0.03
"""Once the test has grown, a step back this small is a crack or the actuator hunting, not a cycle."""

_FEW_SAMPLES = 200
_LOWER_QUARTILE_OF_HALF_NORMAL = 0.3186


def noise_level(values: Array) -> float:
    """The standard deviation of the noise, from differences of an order that cancels the signal.

    The second order cancels straight ramps, the fourth smooth waves; the lower quartile passes over the corners.
    """
    if len(values) < 12:
        return 0.0
    stretches = _stretches(values)
    estimates = [
        np.quantile(np.abs(np.diff(stretches, order)), 0.25) / math.sqrt(math.comb(2 * order, order))
        for order in (2, 4)
    ]
    noise = float(min(estimates)) / _LOWER_QUARTILE_OF_HALF_NORMAL
    steps = np.diff(stretches)
    steps = steps[steps != 0]
    if max(2, 0.05 * stretches.size) < len(steps) < 0.8 * stretches.size and np.mean(steps[1:] * steps[:-1] < 0) > 0.4:
        noise = max(noise, 0.4 * resolution(values))  # The last digit flickers, and most differences are zero.
    # In a short table of corner points the differences are signal.
    return 0.0 if len(values) < _FEW_SAMPLES and noise > 0.005 * np.ptp(values) else noise


def wander(values: Array) -> float:
    """The standard deviation of the noise, with mains hum and filtered noise, which change little between samples.

    Differences over a longer and longer lag level off once they span such noise; those of the signal keep growing.
    """
    noise = noise_level(values)
    if len(values) < 2000:
        return noise
    rows, lags = _stretches(values), (2, 4, 8, 16, 32, 64)
    bends = (rows[:, 2 * lag :: 3] - 2 * rows[:, lag:-lag:3] + rows[:, : -2 * lag : 3] for lag in lags)
    levels = [float(np.quantile(np.abs(bend), 0.25)) / math.sqrt(6) / _LOWER_QUARTILE_OF_HALF_NORMAL for bend in bends]
    level = next((shorter for shorter, longer in itertools.pairwise(levels) if longer < 1.2 * shorter), 0.0)
    if np.mean(np.diff(rows) == 0) > 0.2 and level < 1.5 * (digit := resolution(values)):
        level = min(level, 0.3 * digit)  # The bends are single digits of a coarse sensor, whose error is a digit/√12.
    return max(noise, level) if level < 0.005 * np.ptp(values) else noise


def resolution(values: Array) -> float:
    """The size of the signal's small steps: one digit, where the logger's rounding shows."""
    steps = np.abs(np.diff(_stretches(values)))
    return float(np.quantile(steps[steps > 0], 0.25)) if steps.any() else 0.0


def noise_span(noise: float, samples: int) -> float:
    """A width that so many samples of normal noise seldom exceed: 8 deviations for a thousand, 11 for a million."""
    return (2 * math.sqrt(2 * math.log(max(samples, 2))) + 0.5) * noise


def find_reversals(displacement: Array, threshold: float) -> Indices:
    """Indices of the turning points: extremes from which the history comes back by more than the threshold."""
    steps = np.diff(displacement)
    moving = np.flatnonzero(steps)
    if len(moving) == 0:
        return np.empty(0, dtype=np.intp)
    rising = steps[moving] > 0
    # The first sample of a hold stands for it, since the force relaxes while the displacement is held.
    candidates = np.r_[moving[:-1][rising[1:] != rising[:-1]], moving[-1]] + 1
    candidates = candidates[_may_turn(displacement[candidates], threshold)]
    values = displacement[candidates]
    start = float(displacement[0])
    so_far = np.maximum(np.maximum.accumulate(values), start) - np.minimum(np.minimum.accumulate(values), start)
    limits = np.maximum(threshold, SHARE_OF_RANGE_SO_FAR * so_far)

    turns, direction, extreme, extreme_at = [], 0.0, start, 0
    for place, (value, limit) in enumerate(zip(values.tolist(), limits.tolist(), strict=True)):
        if direction == 0:
            if abs(value - start) > limit:
                direction, extreme, extreme_at = math.copysign(1, value - start), value, place
        elif (advance := direction * (value - extreme)) > 0:
            extreme, extreme_at = value, place
        elif advance < -limit:
            turns.append(extreme_at)
            direction, extreme, extreme_at = -direction, value, place
    return candidates[np.array(turns, dtype=np.intp)]


def _stretches(values: Array) -> Array:
    """Rows of consecutive samples from all through a long record, which tell its noise as well as the whole does."""
    if len(values) <= 256 * 256:
        return values[None, :]
    return values[np.linspace(0, len(values) - 256, 256, dtype=np.intp)[:, None] + np.arange(256)]


def _may_turn(values: Array, threshold: float) -> NDArray[np.bool_]:
    """Of a run of local extremes that stays within the threshold, only its highest and lowest can be turning points."""
    kept = np.ones(len(values), dtype=bool)
    whole = len(values) // 32 * 32
    runs, kept_runs = values[:whole].reshape(-1, 32), kept[:whole].reshape(-1, 32)
    quiet = np.flatnonzero(np.ptp(runs, axis=1) <= threshold)
    kept_runs[quiet] = False
    kept_runs[quiet, runs.argmin(axis=1)[quiet]] = kept_runs[quiet, runs.argmax(axis=1)[quiet]] = True
    return kept
