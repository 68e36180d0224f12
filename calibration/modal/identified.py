"""What every method of identification returns."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from acquisition.signals.filters import prominent_peaks
from calibration.modal.poles import MAX_MODES, Mode
from models.arrays import Array

Method = Literal["heel-drop", "decay", "stepped-sine", "ambient"]

FAINTEST = 1e-3
"""The power of the lowest peak that is looked at, as a share of the highest."""


@dataclass(frozen=True, eq=False)
class Identified:
    method: Method
    modes: tuple[Mode, ...]
    frequency_hz: Array
    power: Array
    """The measured spectrum in which the peaks were found, summed over the channels; of no fixed scale."""
    count: int
    """How many decays, steps or segments went into it."""

    @property
    def fundamental(self) -> Mode | None:
        """The lowest mode with a fair part of the response. A machine's hum counts only if it is all there is."""
        modes = [mode for mode in self.modes if not mode.is_tone] or self.modes
        velocities = [mode.height / mode.frequency_hz**2 for mode in modes]  # Acceleration flatters the high modes.
        return next((mode for mode, v in zip(modes, velocities, strict=True) if v >= 0.03 * max(velocities)), None)


def clear_peaks(frequency_hz: Array, power: Array, ratio: float, above: float = 0.0) -> list[float]:
    """The frequencies of the highest peaks that stand ``ratio`` above their surroundings, highest first."""
    peaks = [peak for peak in prominent_peaks(power, ratio) if power[peak] > above]
    peaks.sort(key=lambda peak: -power[peak])
    return [float(frequency_hz[peak]) for peak in peaks[:MAX_MODES] if power[peak] >= FAINTEST * power[peaks[0]]]


def in_band(frequency_hz: Array, band_hz: tuple[float, float]) -> slice:
    return slice(*np.searchsorted(frequency_hz, band_hz).tolist())
