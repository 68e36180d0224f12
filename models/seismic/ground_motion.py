"""The two horizontal components of one earthquake record."""

import math
from dataclasses import dataclass

import numpy as np

from models.arrays import GRAVITY, Array
from models.errors import TimberlabError


@dataclass(frozen=True, eq=False)
class GroundMotionPair:
    """Ground accelerations in m/s², as recorded: equally long, and linear between samples."""

    name: str
    time_step_s: float
    x: Array
    y: Array
    normalisation: float | None = None
    """The published FEMA P695 factor of a record of its sets. It is not applied to ``x`` and ``y``."""

    def __post_init__(self) -> None:
        if not (math.isfinite(self.time_step_s) and self.time_step_s > 0):
            raise TimberlabError(f"The time step of '{self.name}' is {self.time_step_s:g} s", "Give a positive one")
        if len(self.x) != len(self.y) or len(self.x) < 2:
            raise TimberlabError(f"The components of '{self.name}' must be equally long, with two samples or more")
        if not (np.isfinite(self.x).all() and np.isfinite(self.y).all()):
            raise TimberlabError(f"'{self.name}' has missing or infinite samples", "Download the record again")

    @property
    def pga(self) -> float:
        """The peak of the stronger component, m/s²."""
        return float(max(np.abs(self.x).max(), np.abs(self.y).max()))

    @property
    def duration_s(self) -> float:
        return (len(self.x) - 1) * self.time_step_s


def pair_components(
    name: str, x: Array, x_step_s: float, y: Array, y_step_s: float, normalisation: float | None = None
) -> GroundMotionPair:
    """A pair from components that start together: on the finer time step, the shorter one followed by rest."""
    step = min(x_step_s, y_step_s)
    components = [_resampled(x, x_step_s, step), _resampled(y, y_step_s, step)]
    length = max(map(len, components))
    x, y = (np.pad(component, (0, length - len(component))) for component in components)
    return GroundMotionPair(name, step, x, y, normalisation)


def _resampled(values: Array, step_s: float, new_step_s: float) -> Array:
    values = np.asarray(values, dtype=np.float64)
    if math.isclose(step_s, new_step_s, rel_tol=1e-9):
        return values
    times = np.arange(len(values)) * step_s
    return np.interp(np.arange(round(times[-1] / new_step_s) + 1) * new_step_s, times, values)


def peak_velocity(acceleration: Array, time_step_s: float) -> float:
    """PGV in m/s, by integration from rest. The record must be baseline-corrected."""
    return float(np.abs(np.cumsum(acceleration[1:] + acceleration[:-1])).max() * time_step_s / 2)


def arias_intensity(acceleration: Array, time_step_s: float) -> float:
    """π/(2g)·∫a² dt, m/s."""
    return math.pi / (2 * GRAVITY) * float(acceleration @ acceleration) * time_step_s


def significant_duration(acceleration: Array, time_step_s: float) -> float:
    """The time in which the Arias intensity grows from 5 % to 95 % of its total, s."""
    energy = np.cumsum(acceleration**2)
    start, stop = np.searchsorted(energy, np.array([0.05, 0.95]) * energy[-1])
    return float(stop - start) * time_step_s
