"""Which rows of a phone's log are samples, and when they were taken."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from acquisition.files.table_recording import sampled_steps
from models.arrays import Array
from models.errors import TimberlabError

_FINE_ROUNDING_S = 0.005
_LONGEST_HOLD = 12
_BURST_SAMPLES = 32


class TimeFault(TimberlabError):
    """Times that no option can mend."""


@dataclass(frozen=True, eq=False)
class Stamped:
    times: Array
    """Strictly increasing."""
    values: Array
    warnings: list[str]


def true_samples(times: Array, values: Array, *, holds: bool, place: Callable[[int], str]) -> Stamped:
    """``holds`` is for apps that write a row whenever any sensor reports, and repeat the others' last values."""
    warnings: list[str] = []
    rows: NDArray[np.intp] | range = range(len(times))

    def keep(wanted: NDArray[np.bool_]) -> None:
        nonlocal rows, times, values
        if not wanted.all():
            rows = np.flatnonzero(wanted) if isinstance(rows, range) else rows[wanted]
            times, values = times[wanted], values[wanted]
        _need_samples(len(rows))

    def place_of(index: int) -> str:
        return place(rows[index])

    _need_samples(len(times))
    if not (np.isfinite(values).all() and np.isfinite(times).all()):
        keep(np.isfinite(values).all(axis=1) & np.isfinite(times))
    if holds:  # Zeros stand in until the sensor first reports.
        keep(np.logical_or.accumulate(values.any(axis=1)))
    increasing = bool((times[1:] > times[:-1]).all())
    if not increasing:
        _check_forward(times, place_of)
    repeats = _repeats(values)
    held = repeats if holds else _held(values, repeats)
    if not increasing:
        held |= repeats & np.r_[False, times[1:] == times[:-1]]
    if (share := np.count_nonzero(held) / len(held)) > 0.02:
        warnings.append(
            f"{share:.0%} of the rows only repeat the accelerometer's last reading; they are not samples, "
            "and the sensor's rate is lower than the rate of the rows."
        )
    keep(~held)
    if not increasing:
        _check_resolution(times, place_of)
        if (late := times < np.maximum.accumulate(times)).any():
            warnings.append(f"{late.sum()} samples out of order were left out, from {place_of(int(late.argmax()))}.")
            keep(~late)
        _need_samples(1 + int(times[-1] > times[0]))
    steady = _undo_bursts(times, warnings)
    return Stamped(times if increasing and steady is times else _spread_ties(steady), values, warnings)


def _repeats(values: Array) -> NDArray[np.bool_]:
    """The rows that equal the one before."""
    repeats = np.r_[False, values[1:, 0] == values[:-1, 0]]
    rows = np.flatnonzero(repeats)
    repeats[rows] = (values[rows] == values[rows - 1]).all(axis=1)
    return repeats


def _need_samples(count: int) -> None:
    if count < 2:
        raise TimberlabError("There are fewer than two samples of acceleration at different times", "Record again")


def _held(values: Array, repeats: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Short runs of one reading, if they also occur in strong motion, where no sensor reads the same twice."""
    if np.count_nonzero(repeats) < 0.02 * len(repeats):
        return np.zeros_like(repeats)
    motion = np.abs(values - np.median(values, axis=0)).sum(axis=1)
    strong = motion > np.quantile(motion, 0.9)
    # One axis alone repeats also when it clips.
    strong &= (np.abs(values) < np.abs(values).max(axis=0)).any(axis=1)
    if strong.sum() < 10 or repeats[strong].mean() < (0.2 if values.shape[1] > 1 else 0.45):
        return np.zeros_like(repeats)
    run = np.cumsum(~repeats)
    return repeats & (np.bincount(run)[run] <= _LONGEST_HOLD)


def _check_forward(times: Array, place: Callable[[int], str]) -> None:
    """A rare sample may be delivered a little late. More than that is a clock that started again."""
    steps = np.diff(times)
    behind = np.maximum.accumulate(times) - times
    usual = np.median(steps[steps > 0]) if (steps > 0).any() else 0.0
    if behind.max() > 3 * usual or np.mean(behind > 0) > 0.02:
        index = int(np.argmax(behind > 3 * usual) or np.argmax(behind > 0))
        cause = f"Time runs backwards, from {times[index - 1]:.6g} s to {times[index]:.6g} s"
        remedy = "The file may hold two recordings: split it there. Do not sort it"
        raise TimeFault(cause, remedy, place=place(index))


def _check_resolution(times: Array, place: Callable[[int], str]) -> None:
    first = np.flatnonzero(np.r_[True, np.diff(times) != 0])
    counts = np.diff(np.r_[first, len(times)])
    steps = np.abs(np.diff(times[first]))
    # The rounding step is at most the smaller of the steps on either side.
    rounding = np.minimum(np.r_[np.inf, steps], np.r_[steps, np.inf])
    coarse = (counts > 1) & (rounding > max(_FINE_ROUNDING_S, 1.5 * np.ptp(times) / len(times)))
    if (counts[coarse] - 1).sum() > 0.02 * len(times):
        worst = int(np.argmax(np.where(coarse, counts, 0)))
        cause = (
            f"The times have been rounded away: {counts[worst]} different samples share the time "
            f"{times[first[worst]]:.6g} s, as happens when a spreadsheet saves the file again"
        )
        raise TimeFault(cause, "Use the app's original export", place=place(first[worst]))


def _undo_bursts(times: Array, warnings: list[str]) -> Array:
    """Some apps stamp a sample when it arrives, so a stall is followed by a burst although nothing was lost.

    A sample can be late but never early. Each is put back to the latest time from which the samples after it could
    still have followed at the sensor's steady rate.
    """
    if len(times) < 4 * _BURST_SAMPLES:
        return times
    spaced = times[:: _BURST_SAMPLES // 4]
    period = np.median(spaced[8:] - spaced[:-8]) / (2 * _BURST_SAMPLES)
    if np.mean(sampled_steps(times) < 0.3 * period) < 0.1:
        return times
    steady = np.arange(len(times)) * period
    delay = np.pad(times - steady, (0, _BURST_SAMPLES - 1), mode="edge")
    earliest = np.lib.stride_tricks.sliding_window_view(delay, _BURST_SAMPLES).min(axis=1) + steady
    warnings.append(
        f"The app stamped samples in bursts, up to {1e3 * (times - earliest).max():.0f} ms late; "
        f"they were put back on the sensor's steady {1 / period:.0f} Hz."
    )
    return np.maximum.accumulate(earliest)


def _spread_ties(times: Array) -> Array:
    """Samples that rounding gave one time are spaced evenly up to the next, at most a usual step apart."""
    new = np.r_[True, times[1:] > times[:-1]]
    if new.all():
        return times
    first, run = np.flatnonzero(new), np.cumsum(new) - 1
    steps = np.diff(times[first])
    room = np.r_[np.minimum(steps, np.median(steps)), np.median(steps)]
    return times + (np.arange(len(times)) - first[run]) * (room / np.bincount(run))[run]
