"""Vibration metrics of an evenly sampled acceleration, in SI, by ISO 2631-1:1997 and BS 6472-1:2008."""

import math
from dataclasses import dataclass

import numpy as np

from models.arrays import Array
from models.floors.weightings import apply_weighting

ROLLING_WINDOW_S = 0.5
MTVV_WINDOW_S = 1.0
BASE_RMS = 0.005
"""The weighted RMS acceleration at the threshold of perception, m/s² (ISO 10137, annex C)."""

# The fourth power holds four times the signal's frequencies, so its sum is exact only at twice the signal's rate.
_OVERSAMPLE = 2


@dataclass(frozen=True)
class Metrics:
    """Of one event or one record. Accelerations are in m/s², and the dose in m/s^1.75."""

    peak: float
    rms: float
    rolling_rms: float
    """The largest over 0.5 s. This and the two above are unweighted; the rest are weighted."""
    vdv: float
    weighted_peak: float
    weighted_rms: float
    mtvv: float

    @property
    def crest_factor(self) -> float:
        return self.weighted_peak / self.weighted_rms if self.weighted_rms else math.nan

    @property
    def response_factor(self) -> float:
        return self.mtvv / BASE_RMS


def peak(signal: Array) -> float:
    return float(np.max(np.abs(signal)))


def rms(signal: Array) -> float:
    return math.sqrt(np.mean(np.square(signal)))


def vdv(weighted: Array, rate_hz: float) -> float:
    """The vibration dose value (∫a⁴ dt)^¼ of a signal that is weighted already."""
    return float(np.sum(np.square(np.square(weighted))) / rate_hz) ** 0.25


def running_rms(signal: Array, rate_hz: float, window_s: float) -> Array:
    """At each sample, the RMS over the window that ends there. Before its start the signal counts as zero."""
    window = max(1, round(window_s * rate_hz))
    energy = np.cumsum(np.square(signal))
    energy[window:] = energy[window:] - energy[:-window]
    return np.sqrt(energy / window)


def rolling_rms(signal: Array, rate_hz: float, window_s: float = ROLLING_WINDOW_S) -> float:
    """The largest RMS over any window."""
    return float(running_rms(signal, rate_hz, window_s).max())


def mtvv(weighted: Array, rate_hz: float) -> float:
    """The maximum transient vibration value: the largest running RMS over 1 s, by linear averaging."""
    return rolling_rms(weighted, rate_hz, MTVV_WINDOW_S)


def measure(acceleration: Array, rate_hz: float, weighting: str = "Wb") -> Metrics:
    """Every metric of an acceleration that has no gap and no offset."""
    weighted = apply_weighting(acceleration, rate_hz, weighting, oversample=_OVERSAMPLE)
    return Metrics(
        peak=peak(acceleration),
        rms=rms(acceleration),
        rolling_rms=rolling_rms(acceleration, rate_hz),
        vdv=vdv(weighted, _OVERSAMPLE * rate_hz),
        weighted_peak=peak(weighted),
        weighted_rms=rms(weighted),
        mtvv=mtvv(weighted, _OVERSAMPLE * rate_hz),
    )


def combine(parts: list[Metrics], durations_s: list[float]) -> Metrics:
    """The metrics of stretches that gaps separate: doses add by their fourth powers, and no window spans a gap."""

    def pooled(values: list[float]) -> float:
        return math.sqrt(np.average(np.square(values), weights=durations_s))

    return Metrics(
        peak=max(part.peak for part in parts),
        rms=pooled([part.rms for part in parts]),
        rolling_rms=max(part.rolling_rms for part in parts),
        vdv=sum(part.vdv**4 for part in parts) ** 0.25,
        weighted_peak=max(part.weighted_peak for part in parts),
        weighted_rms=pooled([part.weighted_rms for part in parts]),
        mtvv=max(part.mtvv for part in parts),
    )
