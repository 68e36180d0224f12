"""Evenly sampled stretches from samples with jitter, gaps and pauses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from acquisition.recording import Gap
from acquisition.signals.spline import spline_at
from models.arrays import Array
from models.errors import TimberlabError

Interpolation = Literal["spline", "linear"]
Mask = NDArray[np.bool_]

MAX_VALUES = 20_000_000
"""Samples times channels that are analysed in memory: seven hours of a three-axis phone at 250 Hz."""

_MIN_SAMPLES = 16
_GAP_STEPS = 8
_DROPOUT_S = 0.5


@dataclass(frozen=True, eq=False)
class Stretch:
    """Channels on one even grid. A pause ends a stretch; a brief dropout does not, so that a walk stays one walk."""

    start_s: float
    rate_hz: float
    values: Array
    """A row for each channel."""
    present: Mask
    """False in a dropout. The values there only keep filters from ringing: ``cut`` leaves them out."""

    @property
    def duration_s(self) -> float:
        return len(self.present) / self.rate_hz

    @property
    def end_s(self) -> float:
        return self.start_s + self.duration_s

    def times(self) -> Array:
        return self.start_s + np.arange(len(self.present)) / self.rate_hz

    def span(self, start_s: float, end_s: float) -> slice:
        """The samples between two times of the recording's clock."""
        indices = np.rint((np.array([start_s, end_s]) - self.start_s) * self.rate_hz)
        return slice(*np.clip(indices, 0, len(self.present)).astype(int).tolist())

    def cut(self, start_s: float = -np.inf, end_s: float = np.inf) -> list["Stretch"]:
        """The unbroken pieces between two times."""
        span = self.span(start_s, end_s)
        values, present = self.values[:, span], self.present[span]
        return [
            Stretch(self.start_s + (span.start + a) / self.rate_hz, self.rate_hz, values[:, a:b], present[a:b])
            for a, b in runs(present)
            if b - a > 1
        ]

    def channel(self, index: int) -> "Stretch":
        return replace(self, values=self.values[index : index + 1])

    def at(self, times: Array) -> Array:
        """The channels at other times inside the stretch. Filter first if those are sparser."""
        return spline_at(self.times(), self.values, min(5, (len(self.present) - 2) | 1), times)


def runs(mask: Mask) -> list[tuple[int, int]]:
    """The first index, and the one after the last, of each run of True."""
    padded = np.concatenate([[False], mask, [False]])
    edges = np.flatnonzero(padded[1:] != padded[:-1]).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def check_size(values: int) -> None:
    if values > MAX_VALUES:
        cause = f"The recording holds {values:,} values, and the limit for this analysis is {MAX_VALUES:,}"
        raise TimberlabError(cause, "Use a shorter recording or fewer channels")


def even_stretches(
    times: Array, values: Array, gaps: Sequence[Gap] = (), interpolation: Interpolation = "spline"
) -> list[Stretch]:
    """``values`` (a row for each channel) at the mean rate of their time stamps. Even samples are left as they are.

    A straight line between samples loses amplitude, 8 % at a sixth of the rate. It is here for correction
    coefficients that were fitted with that loss in them.
    """
    check_size(values.size)
    steps = np.diff(times)
    stretches = []
    if len(times) >= _MIN_SAMPLES:
        broken = steps > _GAP_STEPS * np.percentile(steps, 75)
        inside = np.searchsorted(times, [gap.start_s + gap.duration_s / 2 for gap in gaps]) - 1
        broken[inside[(inside >= 0) & (inside < len(steps))]] = True
        ends = [0, *(np.flatnonzero(broken & (steps >= _DROPOUT_S)) + 1), len(times)]
        stretches = [
            _even(times[a:b], values[:, a:b], broken[a : b - 1], interpolation)
            for a, b in pairwise(ends)
            if np.count_nonzero(~broken[a : b - 1]) >= _MIN_SAMPLES - 1
        ]
    if not stretches:
        raise TimberlabError(f"There are not {_MIN_SAMPLES} samples in a row without a gap", "Record for longer")
    return stretches


def _even(times: Array, values: Array, broken: Mask, interpolation: Interpolation) -> Stretch:
    steps = np.diff(times)
    step = float(steps[~broken].mean())
    if not broken.any() and _is_even(times, step):
        return Stretch(float(times[0]), 1 / step, values, np.ones(len(times), dtype=bool))
    count = int((times[-1] - times[0]) / step + 1e-6) + 1
    check_size(count * len(values))
    grid = times[0] + step * np.arange(count)
    even = np.array([np.interp(grid, times, row) for row in values])
    present = np.zeros(count, dtype=bool)
    for first, last in runs(~broken):
        span = slice(*np.searchsorted(grid, [times[first] - 1e-4 * step, times[last] + 1e-4 * step]))
        present[span] = True
        if interpolation == "spline" and last - first >= _MIN_SAMPLES:
            even[:, span] = _spline(times[first : last + 1], values[:, first : last + 1], step, grid[span])
    return Stretch(float(times[0]), 1 / step, even, present)


def _is_even(times: Array, step: float) -> bool:
    """Whether the stamps are those of a steady clock, allowing for their rounding."""
    stray = np.ptp(times - step * np.arange(len(times)))
    return bool(stray <= max(0.04 * step, min(1.5 * np.ptp(np.diff(times)), step) if _two_steps(times, step) else 0))


def _two_steps(times: Array, step: float) -> bool:
    """Rounding leaves a steady clock with two lengths of step; jitter leaves many."""
    steps = np.diff(times)
    return bool(np.all(np.minimum(steps - steps.min(), steps.max() - steps) < 1e-3 * step))


def _spline(times: Array, values: Array, step: float, grid: Array) -> Array:
    # Through two samples that nearly coincide a spline turns their noise into a spike, so such samples are averaged.
    close = np.diff(times) < 0.4 * step
    close[1:] &= ~close[:-1]
    firsts = np.flatnonzero(np.concatenate([[True], ~close]))
    counts = np.diff(firsts, append=len(times))
    times, values = np.add.reduceat(times, firsts) / counts, np.add.reduceat(values, firsts, axis=1) / counts
    steps = np.diff(times) / step
    if np.mean(steps < 0.25) > 0.02:  # Samples stamped in batches as they arrived: nothing finer can be trusted.
        return np.array([np.interp(grid, times, row) for row in values])
    degree = 5 if steps.min() > 0.4 and steps.max() < 2.5 else 3
    return spline_at(times, values, degree, grid)


def at_common_rate(pieces: Sequence[Stretch]) -> list[Stretch]:
    """Unbroken pieces, all at the highest of their rates."""
    rate_hz = max(piece.rate_hz for piece in pieces)

    def resampled(piece: Stretch) -> Stretch:
        if piece.rate_hz == rate_hz:
            return piece
        count = int((len(piece.present) - 1) * rate_hz / piece.rate_hz) + 1
        values = piece.at(piece.start_s + np.arange(count) / rate_hz)
        return Stretch(piece.start_s, rate_hz, values, np.ones(count, dtype=bool))

    return [resampled(piece) for piece in pieces]
