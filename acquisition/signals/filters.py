"""Filters without phase shift, envelopes and peaks.

They are written on ``scipy.fft`` because importing ``scipy.signal`` takes longer than a whole floor check.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import fft, ndimage

from models.arrays import Array

FRAME_HZ = 20.0
"""The rate of envelopes: fine enough to tell footfalls apart."""


def with_gain(values: Array, rate_hz: float, gain: Callable[[Array], Array], margin_s: float = 2.0) -> Array:
    """The last axis multiplied by a real gain, given as a function of frequency. The ends are mirrored."""
    count = values.shape[-1]
    margin = min(count - 1, math.ceil(margin_s * rate_hz))
    size = fft.next_fast_len(count + 2 * margin, real=True)
    padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(margin, size - count - margin)], mode="reflect")
    spectrum = fft.rfft(padded) * gain(fft.rfftfreq(size, 1 / rate_hz))
    return fft.irfft(spectrum, size)[..., margin : margin + count]


def band_pass(values: Array, rate_hz: float, low_hz: float = 0.0, high_hz: float = math.inf) -> Array:
    """With the slopes of a fourth-order Butterworth filter run forwards and backwards."""

    def gain(frequency: Array) -> Array:
        return 1 / ((1 + (low_hz / np.maximum(frequency, 1e-9)) ** 8) * (1 + (frequency / high_hz) ** 8))

    return with_gain(values, rate_hz, gain, margin_s=3 / (low_hz or high_hz))


def at_frames(signal: Array, rate_hz: float) -> Array:
    """Samples of a slow signal at ``FRAME_HZ``."""
    frames = np.arange(math.ceil(len(signal) / rate_hz * FRAME_HZ))
    return signal[np.minimum(np.rint(frames * rate_hz / FRAME_HZ).astype(int), len(signal) - 1)]


def envelope(values: Array, rate_hz: float, window_s: float) -> Array:
    """The RMS over a centred window, at ``FRAME_HZ``. Several rows are taken as the components of one vector."""
    power = np.square(np.atleast_2d(values)).sum(axis=0)
    smooth = ndimage.uniform_filter1d(power, max(1, round(window_s * rate_hz)))
    return np.sqrt(np.maximum(at_frames(smooth, rate_hz), 0))


def prominent_peaks(curve: Array, ratio: float) -> list[int]:
    """The peaks of a positive curve from which it falls by ``ratio`` on both sides before rising any higher."""
    peaks: list[int] = []
    rising, extreme, place = False, math.inf, 0
    for index, value in enumerate(curve.tolist()):
        if (value > extreme) if rising else (value < extreme):
            extreme, place = value, index
        elif (value * ratio < extreme) if rising else (value > extreme * ratio):
            if rising:
                peaks.append(place)
            rising, extreme, place = not rising, value, index
    return peaks


def segment_spectra(values: Array, length: int) -> np.ndarray:
    """Spectra of half-overlapping Hann segments of the last axis, scaled so that noise gives its variance."""
    segments = np.lib.stride_tricks.sliding_window_view(values, length, axis=-1)[..., :: max(1, length // 2), :]
    window = np.hanning(length + 1)[:-1]
    return fft.rfft((segments - segments.mean(axis=-1, keepdims=True)) * window) / math.sqrt(window @ window)
