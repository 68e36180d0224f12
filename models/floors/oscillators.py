"""A floor as a few oscillators under one walker: the pieces that the design guides' response methods share."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models.arrays import Array

_SBR_CORNER_HZ = 5.6
_SAMPLES_PER_CYCLE = 100
_MATTERS = 20


@dataclass(frozen=True, eq=False)
class Oscillators:
    """Modes in rising frequency, each with its modal mass (kg) as felt at one point."""

    frequencies_hz: Array
    masses: Array

    @property
    def first(self) -> int:
        """The lowest mode that matters at the point: boards between joists, or a free edge, may have lower ones."""
        return int(np.argmax(self.masses <= _MATTERS * self.masses.min()))

    @property
    def first_hz(self) -> float:
        return float(self.frequencies_hz[self.first])

    def up_to(self, frequency_hz: float) -> "Oscillators":
        kept = self.frequencies_hz <= frequency_hz
        return Oscillators(self.frequencies_hz[kept], self.masses[kept])

    def accelerance(self, forcing_hz: ArrayLike, damping_ratio: float) -> NDArray[np.complex128]:
        """Steady acceleration over force in 1/kg, with a last axis for the modes."""
        ratio = np.asarray(forcing_hz)[..., None] / self.frequencies_hz
        return -(ratio**2) / (self.masses * (1 - ratio**2 + 2j * damping_ratio * ratio))

    def ring_down_rms(self, impulses: Array, damping_ratio: float, durations_s: ArrayLike, derivative: int) -> Array:
        """RMS of the summed velocity (``derivative`` 1) or acceleration (2) after each mode's impulse, in N·s."""
        longest = float(np.max(durations_s))
        times = np.linspace(0, longest, math.ceil(_SAMPLES_PER_CYCLE * self.frequencies_hz[-1] * longest) + 2)
        circular = 2 * np.pi * self.frequencies_hz
        poles = circular * (1j - damping_ratio)
        squares = (np.exp(np.outer(times, poles)) @ (impulses / (self.masses * circular) * poles**derivative)).imag ** 2
        energy = (np.cumsum(squares) - (squares + squares[0]) / 2) * times[1]
        return np.sqrt(np.interp(np.asarray(durations_s, dtype=np.float64), times, energy) / durations_s)


def effective_impulse(pace_hz: float, frequency_hz: float, coefficient: float = 42.0) -> float:
    """Of one footfall, in N·s (Willford and Young). The coefficient is 42 for the mean and 54 for design."""
    return coefficient * pace_hz**1.43 / frequency_hz**1.3


def build_up(damping_ratio: float, frequency_hz: float, path_m: float, speed: float) -> float:
    """The share of the steady amplitude that is reached while the walker crosses the path."""
    return 1 - math.exp(-2 * math.pi * damping_ratio * frequency_hz * path_m / speed)


def sbr_acceleration_weight(frequency_hz: ArrayLike) -> Array:
    """The weighting of SBR, DIN 4150-2 and HIVOSS (Oonk 2020, eq. 6.16)."""
    return 1 / np.hypot(1, np.asarray(frequency_hz) / _SBR_CORNER_HZ)


def sbr_velocity_weight(frequency_hz: ArrayLike) -> Array:
    return 1 / np.hypot(1, _SBR_CORNER_HZ / np.asarray(frequency_hz))
