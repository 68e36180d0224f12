"""Modes from free decays: after heel drops, or after one release or blow."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import fft

from acquisition.signals.resampling import Stretch, at_common_rate
from calibration.modal.identified import Identified, Method, clear_peaks, in_band
from calibration.modal.poles import Spectra, fit_modes

_CONTACT_S = 0.08
"""A heel is still pressing on the floor for about this long after the largest acceleration."""
_SHORTEST_S = 0.3
_LONGEST_AFTER_IMPACT_S = 4.0
_WINDOW_DECAY = 1.5
"""The exponential window falls by this many e-folds, which quietens the noisy end of a decay."""


def decay_after_impact(stretch: Stretch, free_s: tuple[float, float]) -> Stretch | None:
    """The free decay between a blow and the next disturbance; None if too little of it was recorded."""
    blow = stretch.span(free_s[0] - 0.25, free_s[0] + 0.15)
    size = np.linalg.norm(stretch.values[:, blow], axis=0)
    # The last sample near the top, since a sensor that clips stays there for a while.
    start_s = stretch.start_s + (blow.start + np.flatnonzero(size >= 0.97 * size.max())[-1]) / stretch.rate_hz
    pieces = stretch.cut(start_s + _CONTACT_S, min(free_s[1], start_s + _LONGEST_AFTER_IMPACT_S))
    return next((piece for piece in pieces[:2] if piece.duration_s >= _SHORTEST_S), None)


def decay_from_peak(piece: Stretch) -> Stretch:
    """All that follows the largest swing of an unbroken piece."""
    size = np.linalg.norm(piece.values - np.median(piece.values, axis=1, keepdims=True), axis=0)
    last_top = int(np.flatnonzero(size >= 0.95 * size.max())[-1])
    contact = min(round(_CONTACT_S * piece.rate_hz), len(size) // 200)
    return piece.cut(piece.start_s + min(last_top + contact, len(size) - 2) / piece.rate_hz)[0]


def is_one_decay(piece: Stretch) -> bool:
    """Whether the vibration does nothing but die away after its largest swing."""
    decay = decay_from_peak(piece).values
    if decay.shape[1] < max(64, len(piece.present) / 4):
        return False
    levels = np.array([np.linalg.norm(block.std(axis=1)) for block in np.array_split(decay, 8, axis=1)])
    lowest = np.maximum(np.minimum.accumulate(levels), 0.05 * levels[0])
    return bool(levels[-1] < 0.5 * levels[0] and np.all(levels[1:] < 1.25 * lowest[:-1]))


def identify_decays(decays: Sequence[Stretch], band_hz: tuple[float, float], method: Method) -> Identified:
    """One set of frequencies and dampings for all the decays; each decay has its own amplitudes."""
    decays = at_common_rate(decays)
    rate_hz = decays[0].rate_hz
    length = int(np.percentile([len(decay.present) for decay in decays], 25, method="lower"))
    values = np.stack([decay.values[:, :length].T for decay in decays if len(decay.present) >= length], axis=2)
    values = values - values.mean(axis=0)
    values = values[: _audible(values, rate_hz)]
    length = len(values)
    values = values * np.exp(-_WINDOW_DECAY * np.arange(length) / length)[:, None, None]

    fine_hz = fft.rfftfreq(4 * length, 1 / rate_hz)
    band = in_band(fine_hz, (max(band_hz[0], 1.5 * rate_hz / length), band_hz[1]))
    taper = np.cos(np.linspace(0, math.pi / 2, length))[:, None, None]
    power = np.square(np.abs(fft.rfft(values * taper, 4 * length, axis=0)[band])).sum(axis=(1, 2))
    repeats = values.shape[2]
    if len(power) < 48:
        return Identified(method, (), fine_hz[band], power, repeats)
    # The highest of n lines of noise is near ln n times their mean, which is 3.5 times their lower quartile.
    chance = 3 + 3.5 * (math.log(len(power)) + 4) / repeats
    peaks = clear_peaks(fine_hz[band], power, 1.6, above=chance * float(np.percentile(power, 25)))
    window_hz = _WINDOW_DECAY * rate_hz / length / (2 * math.pi)
    spectra = Spectra(fft.rfftfreq(length, 1 / rate_hz)[1:], fft.rfft(values, axis=0)[1:], window_hz)
    modes = [mode for mode in fit_modes(spectra, peaks, repeats=True) if band_hz[0] <= mode.frequency_hz <= band_hz[1]]
    return Identified(method, tuple(modes), fine_hz[band], power, repeats)


def _audible(values: np.ndarray, rate_hz: float) -> int:
    """How many samples to keep: twice those in which the vibration stands above what is left at the end."""
    power = np.square(values).sum(axis=(1, 2))
    excess = np.cumsum(power - 1.5 * power[-len(power) // 5 :].mean())
    if excess.max() <= 0:
        return len(power)
    return min(len(power), max(6 * int(np.argmax(excess >= 0.98 * excess.max())), round(1.5 * rate_hz), 128))
