"""The offset and drift between the clocks of two sensors that recorded the same vibration."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from acquisition.signals.filters import FRAME_HZ, band_pass, envelope
from acquisition.signals.resampling import Stretch
from models.arrays import Array

MAX_DRIFT = 3e-3
"""Crystals differ by a thirtieth of this; a sensor that times itself may come near it."""
LEAST_CORRELATION = 0.6

_BAND_HZ = (2.5, 40.0)
_WINDOW_S = 3.0
_MAX_WINDOWS = 60
_CANDIDATES = 4
_MOST_SLIP_S = 2.0
_AMPLE_OVERLAP_S = 60.0
_MOST_SCATTER_S = 0.003


@dataclass(frozen=True)
class Clock:
    """``second's time = offset_s + (1 + drift) × first's time``. The offset includes the delay of their filters."""

    offset_s: float
    drift: float
    correlation: float
    """Of the aligned waveforms; its sign says whether the two sensors point the same way."""
    scatter_s: float
    """Of the delays in single windows about the line."""

    def second(self, first_s: Array | float) -> Array:
        return self.offset_s + (1 + self.drift) * np.asarray(first_s)

    def first(self, second_s: float) -> float:
        return (second_s - self.offset_s) / (1 + self.drift)


def align(first: Stretch, second: Stretch) -> Clock | None:
    """Of the first channel of each; None if they do not show the same vibration.

    The envelopes give the offset roughly. A floor's ringing matches itself a cycle later nearly as well as in step,
    so the waveforms are then matched in many windows at once, along the straight line that suits them all.
    """
    rate_hz = min(first.rate_hz, second.rate_hz)
    if min(first.duration_s, second.duration_s) < 3 * _WINDOW_S:
        return None
    top_hz = min(_BAND_HZ[1], 0.35 * rate_hz)
    one, two = (_prepared(stretch, top_hz) for stretch in (first, second))
    fine_hz = 20 * top_hz
    fine_one, fine_two = (s.at(np.arange(s.start_s, s.end_s - 1 / s.rate_hz, 1 / fine_hz))[0] for s in (one, two))
    lines = [_line(fine_one, fine_two, round(lag_s * fine_hz), fine_hz) for lag_s in _rough_lags(one, two)]
    best = max((line for line in lines if line), key=lambda line: abs(line.correlation), default=None)
    if best is None or abs(best.correlation) < LEAST_CORRELATION:
        return None
    offset_s = second.start_s + best.offset_s - (1 + best.drift) * first.start_s
    return Clock(offset_s, best.drift, best.correlation, best.scatter_s)


def _prepared(stretch: Stretch, top_hz: float) -> Stretch:
    banded = band_pass(stretch.values[:1], stretch.rate_hz, _BAND_HZ[0], top_hz) * stretch.present
    return Stretch(stretch.start_s, stretch.rate_hz, banded, stretch.present)


def _correlate(one: Array, two: Array) -> Array:
    """``Σ one[i] × two[i + lag]`` for each lag from ``1 − len(one)`` up."""
    size = fft.next_fast_len(len(one) + len(two), real=True)
    return fft.irfft(fft.rfft(one[::-1], size) * fft.rfft(two, size), size)[: len(one) + len(two) - 1]


def _rough_lags(one: Stretch, two: Stretch) -> list[float]:
    """The few best, since one walk looks much like the next. Logarithms keep handling from outweighing footsteps."""
    outlines = []
    for stretch in (one, two):
        level = envelope(stretch.values, stretch.rate_hz, 0.25)
        outline = np.log(level + 0.1 * level.mean() + 1e-12)
        outlines.append(outline - outline.mean())
    match = _correlate(*outlines)
    peaks = np.flatnonzero(match == ndimage.maximum_filter1d(match, round(2 * FRAME_HZ)))
    return [(peak + 1 - len(outlines[0])) / FRAME_HZ for peak in peaks[np.argsort(-match[peaks])[:_CANDIDATES]]]


def _line(one: Array, two: Array, lag: int, rate_hz: float) -> Clock | None:
    """The best straight line of delays near ``lag`` samples, with both clocks starting at their first sample."""
    width = round(_WINDOW_S * rate_hz)
    first, last = max(0, -lag), min(len(one), len(two) - lag)
    starts = np.arange(first, last - width + 1, width)
    # Over a short overlap, any two heel drops on one floor would match.
    if len(starts) < 3 or last - first < min(len(one) / 2, len(two) / 2, _AMPLE_OVERLAP_S * rate_hz):
        return None
    slip = min(MAX_DRIFT * (last - first), _MOST_SLIP_S * rate_hz)
    reach = math.ceil(0.8 * rate_hz + slip)
    padded = np.pad(two, reach)
    # Windows in which both are lively, spread over the whole recording.
    lively = np.array([one[a : a + width].std() * two[a + lag : a + lag + width].std() for a in starts])
    starts = starts[lively >= min(np.median(lively), 0.02 * lively.max())]
    starts = starts[np.unique(np.linspace(0, len(starts) - 1, _MAX_WINDOWS).astype(int))]
    matches = np.array([_match(one[a : a + width], padded[a + lag : a + lag + width + 2 * reach]) for a in starts])
    energies = np.array([np.square(one[a : a + width]) + 1e-300 for a in starts])
    centres = starts + energies @ np.arange(width) / energies.sum(axis=1)

    sign, expected = _along_lines(matches, centres - centres.mean(), math.ceil(0.6 * slip))
    delays, heights = _nearest_peaks(sign * matches, expected, round(0.01 * rate_hz))
    good = heights > 0.7 * np.percentile(heights, 75)
    if np.count_nonzero(good) < max(3, len(good) / 2):
        return None
    drift, offset = np.polyfit(centres[good], delays[good] + lag - reach, 1, w=heights[good] ** 2)
    scatter = np.std(delays[good] + lag - reach - (offset + drift * centres[good]))
    if scatter > _MOST_SCATTER_S * rate_hz:
        return None
    return Clock(float(offset / rate_hz), float(drift), sign * float(np.median(heights)), float(scatter / rate_hz))


def _match(window: Array, around: Array) -> Array:
    """The correlation coefficient of the window at each place inside ``around``."""
    energy = np.concatenate([[0], np.cumsum(np.square(around))])
    energy = energy[len(window) :] - energy[: -len(window)]
    products = _correlate(window, around)[len(window) - 1 : len(around)]
    return products / np.sqrt(np.maximum(energy, 1e-6 * energy.max()) * (window @ window) + 1e-300)


def _along_lines(matches: Array, times: Array, swing: int) -> tuple[int, np.ndarray]:
    """The sign, and the place in each row, of the line along which the rows add up to most.

    The line may depart from level by ``swing`` places at the furthest of the ``times``.
    """
    span = float(np.abs(times).max())
    count = matches.shape[1]
    padded = np.pad(matches, ((0, 0), (swing, swing)))
    best, found = -1.0, (1, np.zeros(len(times), dtype=int))
    for end_shift in range(-swing, swing + 1, 2):
        shifts = np.rint(end_shift * times / max(span, 1)).astype(int)
        total = np.zeros(count)
        for row, shift in zip(padded, shifts, strict=True):
            total += row[swing + shift : swing + shift + count]
        place = int(np.argmax(np.abs(total)))
        if abs(total[place]) > best:
            best, found = abs(total[place]), (1 if total[place] > 0 else -1, place + shifts)
    return found


def _nearest_peaks(matches: Array, expected: np.ndarray, reach: int) -> tuple[Array, Array]:
    """In each row, the place between samples and the height of the highest point near the expected one."""
    rows = np.arange(len(matches))
    near = np.clip(expected[:, None] + np.arange(-reach, reach + 1), 1, matches.shape[1] - 2)
    peaks = near[rows, matches[rows[:, None], near].argmax(axis=1)]
    before, at, after = (matches[rows, peaks + side] for side in (-1, 0, 1))
    between = (before - after) / (2 * np.minimum(before - 2 * at + after, -1e-12))
    return peaks + np.clip(between, -1, 1), at
