"""A phone's gain against frequency, from its recording beside a reference accelerometer."""

from collections.abc import Sequence
from dataclasses import dataclass

import lmfit
import numpy as np

from acquisition.signals.filters import segment_spectra
from acquisition.signals.resampling import Stretch
from calibration.phone.profile import GAIN_ERROR, Gain, roll_off
from models.arrays import Array

LEAST_COHERENCE = 0.7

_SEGMENT_S = 1.0
_LOWEST_HZ, _HIGHEST_HZ = 1.5, 100.0
_LEAST_SEGMENTS = 8


@dataclass(frozen=True, eq=False)
class MeasuredGain:
    frequency_hz: Array
    gain: Array
    coherence: Array
    error: Array
    """The relative standard error of the gain."""

    @property
    def usable(self) -> np.ndarray:
        return (self.coherence >= LEAST_COHERENCE) & (self.error <= GAIN_ERROR) & (self.gain > 1e-3)


def measure_gain(pieces: Sequence[Stretch], top_hz: float) -> MeasuredGain | None:
    """Each piece holds the phone and then the reference on one clock.

    The gain is the cross-spectrum over the reference's own spectrum, which the phone's noise does not bias.
    """
    frequency_hz = np.arange(np.ceil(_LOWEST_HZ), min(top_hz, _HIGHEST_HZ), 1 / _SEGMENT_S)
    spectra = []
    for piece in pieces:
        length = round(_SEGMENT_S * piece.rate_hz)
        if len(piece.present) >= length:
            lines = np.rint(frequency_hz * length / piece.rate_hz).astype(int)
            spectra.append(segment_spectra(piece.values, length)[:, :, lines])
    if sum(spectrum.shape[1] for spectrum in spectra) < _LEAST_SEGMENTS:
        return None
    phone, reference = np.concatenate(spectra, axis=1)
    powers = np.square(np.abs(reference)) + 1e-300
    cross = (phone * reference.conj()).sum(axis=0)
    coherence = np.abs(cross) ** 2 / (powers.sum(axis=0) * (np.square(np.abs(phone)).sum(axis=0) + 1e-100))
    coherence = np.clip(coherence, 1e-9, 1)
    # Bendat and Piersol's error, counting segments by their power: a few heel drops may carry a whole band.
    shares = powers / powers.sum(axis=0)
    error = np.sqrt((1 - coherence) / (2 * coherence) * np.square(shares).sum(axis=0))
    return MeasuredGain(frequency_hz, np.abs(cross) / powers.sum(axis=0), coherence, error)


def fit_gain(measured: MeasuredGain) -> Gain | None:
    """The usable part, and the low-pass curve through it; None if too little is usable."""
    usable = measured.usable
    if np.count_nonzero(usable) < 3:
        return None
    frequency_hz, gain = measured.frequency_hz[usable], measured.gain[usable]

    def residual(trial: lmfit.Parameters) -> Array:
        curve = trial["level"].value * roll_off(frequency_hz, np.exp(trial["log_corner"].value), trial["order"].value)
        return np.log(gain / curve) / np.hypot(measured.error[usable], 0.005)

    parameters = lmfit.create_params(
        level={"value": gain[0], "min": gain[0] / 5, "max": gain[0] * 5},
        log_corner={"value": np.log(frequency_hz[-1]), "min": 0, "max": 9},
        order={"value": 1.8, "min": 0.9, "max": 6},
    )
    fitted = lmfit.minimize(residual, parameters, "least_squares").params
    return Gain(
        frequency_hz=frequency_hz.tolist(),
        gain=gain.round(5).tolist(),
        coherence=measured.coherence[usable].round(4).tolist(),
        corner_hz=float(np.exp(fitted["log_corner"].value)),
        order=fitted["order"].value,
    )
