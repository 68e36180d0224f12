"""Modes from vibration whose cause was not measured.

Under broad-band excitation the correlations between the channels die away just as a free decay does (the natural
excitation technique of James, Carne and Lauffer), so their one-sided spectra are fitted in the same way.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import fft

from acquisition.signals.filters import segment_spectra
from acquisition.signals.resampling import Stretch, at_common_rate
from calibration.modal.identified import Identified, clear_peaks, in_band
from calibration.modal.poles import Spectra, fit_modes

_SEGMENTS = 12
_LONGEST_SEGMENT_S = 100.0
_LINES = 1024
_REFERENCES = 4
_WINDOW_DECAY = 5.0


def identify_ambient(
    pieces: Sequence[Stretch], band_hz: tuple[float, float], segment_s: float | None = None
) -> Identified:
    """``pieces`` are unbroken. The default segment gives the finest resolution that leaves a steady average."""
    pieces = at_common_rate(pieces)
    rate_hz, lengths = pieces[0].rate_hz, [len(piece.present) for piece in pieces]
    if segment_s is None:
        segment_s = min(sum(lengths) / rate_hz / _SEGMENTS, _LONGEST_SEGMENT_S, _LINES / min(band_hz[1], rate_hz / 2))
    length = min(max(lengths), max(64, round(segment_s * rate_hz)))
    signals = [p.values - p.values.mean(axis=1, keepdims=True) for p in pieces if len(p.present) >= length]

    frequency_hz = fft.rfftfreq(length, 1 / rate_hz)
    band = in_band(frequency_hz, (max(band_hz[0], 1.5 * rate_hz / length), band_hz[1]))
    powers = np.vstack([sum(np.abs(segment_spectra(row, length)[:, band]) ** 2 for row in s) for s in signals])
    power, count = powers.mean(axis=0), len(powers)
    # The logarithm of an average of n spectra scatters by 1/√n, and its extremes lie about seven of those apart.
    peaks = clear_peaks(frequency_hz[band], power, max(2.0, math.exp(8 / math.sqrt(count))))
    if not peaks or length < 32:
        return Identified("ambient", (), frequency_hz[band], power, count)

    window = np.exp(-_WINDOW_DECAY * np.arange(length) / length)[:, None, None]
    half_spectra = fft.rfft(_correlations(signals, length) * window, axis=0)[1:]
    spectra = Spectra(frequency_hz[1:], half_spectra, _WINDOW_DECAY * rate_hz / length / (2 * math.pi))
    modes = [mode for mode in fit_modes(spectra, peaks) if band_hz[0] <= mode.frequency_hz <= band_hz[1]]
    return Identified("ambient", tuple(modes), frequency_hz[band], power, count)


def _correlations(signals: list[np.ndarray], lags: int) -> np.ndarray:
    """Without bias, indexed by lag, channel and reference. The liveliest channels are the references."""
    references = np.argsort(-sum(np.square(signal).sum(axis=1) for signal in signals))[:_REFERENCES]
    sums = np.zeros((lags, len(signals[0]), len(references)))
    products = np.zeros(lags)
    for signal in signals:
        size = fft.next_fast_len(signal.shape[1] + lags, real=True)
        spectra = fft.rfft(signal, size)
        for column, reference in enumerate(references):
            sums[:, :, column] += fft.irfft(spectra * spectra[reference].conj(), size)[:, :lags].T
        products += signal.shape[1] - np.arange(lags)
    return sums / products[:, None, None]
