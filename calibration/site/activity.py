"""Envelopes of a floor's vibration in which footfalls stand out."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft, linalg, ndimage

from acquisition.signals.filters import FRAME_HZ, band_pass, envelope
from acquisition.signals.resampling import Mask, Stretch
from calibration.site.handling import moving, sensor_noise
from models.arrays import Array

LOW_HZ, HIGH_HZ = 2.5, 60.0
WINDOW_S = 0.2

# The prediction looks back less than the time between two fast steps, or it would predict the steps too.
_LEAD_S, _MEMORY_S = 0.1, 0.25
_SMALLEST = 1e-5
"""m/s²; far below what can be felt. It stands in for the noise of a signal that has none."""


@dataclass(frozen=True, eq=False)
class Activity:
    """Each array has a value for each frame of a stretch."""

    level: Array
    """The RMS of the vertical vibration."""
    drive: Array
    """The RMS of the part that is new: what is left when the floor's ringing is predicted and taken away."""
    sideways: Array
    moving: Mask
    quiet_level: float
    quiet_drive: float
    quiet_sideways: float


def activity(stretch: Stretch, *, handled: bool) -> Activity:
    moved = moving(stretch) & handled
    frame = np.minimum((np.arange(len(stretch.present)) * FRAME_HZ / stretch.rate_hz).astype(int), len(moved) - 1)
    still = ndimage.uniform_filter1d((~moved[frame]).astype(float), max(1, round(0.2 * stretch.rate_hz)))
    stride = max(1, int(stretch.rate_hz / (4 * HIGH_HZ)))
    rate_hz = stretch.rate_hz / stride
    banded = band_pass(stretch.values * still, stretch.rate_hz, LOW_HZ, HIGH_HZ)[:, ::stride]

    def framed(values: Array) -> Array:
        return np.resize(envelope(values, rate_hz, WINDOW_S), len(moved))

    level, drive = framed(banded[0]), framed(_unpredictable(banded[0], rate_hz))
    # Where nothing is ever quiet, the lowest level is not the noise.
    ceiling = 2 * sensor_noise(stretch)

    def quiet(curve: Array) -> float:
        at_rest = curve[~moved]
        if not at_rest.size:
            return _SMALLEST
        return max(min(float(np.percentile(at_rest, 15)), ceiling), 2e-3 * float(at_rest.max()), _SMALLEST)

    sideways = framed(banded[1:])
    return Activity(level, drive, sideways, moved, quiet(level), quiet(drive), float(np.percentile(sideways, 15)))


def _unpredictable(signal: Array, rate_hz: float) -> Array:
    """Predictive deconvolution (Peacock and Treitel 1969): a lightly damped floor rings on from one walk into the
    next and hides the quiet between them, but ringing can be foretold from the recent past, and a footfall cannot."""
    lead, taps = math.ceil(_LEAD_S * rate_hz), math.ceil(_MEMORY_S * rate_hz)
    size = fft.next_fast_len(len(signal) + 2 * (lead + taps), real=True)
    spectrum = fft.rfft(signal, size)
    correlation = fft.irfft(np.abs(spectrum) ** 2, size)[: lead + taps]
    if correlation[0] <= 0:
        return signal
    column = correlation[:taps].copy()
    column[0] *= 1.02  # As if there were this much white noise, which keeps the filter from amplifying the real noise.
    error_filter = np.concatenate([[1], np.zeros(lead - 1), -linalg.solve_toeplitz(column, correlation[lead:])])
    return fft.irfft(spectrum * fft.rfft(error_filter, size), size)[: len(signal)]
