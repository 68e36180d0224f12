"""Elastic response spectra of recorded ground motions."""

import math

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Array
from models.compiled import kernel
from models.errors import TimberlabError
from models.seismic.ground_motion import GroundMotionPair

SHORTEST_PERIOD_S = 1e-4
LONGEST_PERIOD_S = 100.0
AVERAGE_RANGE = (0.2, 3.0)
"""The periods of Sa_avg, in multiples of the building's."""

_AVERAGE_POINTS = 29  # Steps of 0.1 T₁.
# A sine looked at 72 times a cycle shows its peak within 0.1 %.
_LOOKS_PER_CYCLE = 72
# An oscillator that swings several times within one sample follows the ground, and has little swing of its own to miss.
_MAX_LOOKS_PER_SAMPLE = 200


def pseudo_accelerations(acceleration: Array, time_step_s: float, periods_s: ArrayLike, damping: float = 0.05) -> Array:
    """Sa = ω²·max|u| at each period, in the unit of ``acceleration``; the peak ground acceleration at period 0.

    Exact for a record that is linear between its samples (Nigam and Jennings 1969). Peaks between samples, and in the
    free swing after the record, are included.
    """
    periods = np.array(periods_s, dtype=np.float64, ndmin=1)
    for period in periods:
        if period != 0 and not SHORTEST_PERIOD_S <= period <= LONGEST_PERIOD_S:
            remedy = f"Give periods from {SHORTEST_PERIOD_S:g} to {LONGEST_PERIOD_S:g} s, or 0 for the ground's peak"
            raise TimberlabError(f"A period is {period:g} s", remedy)
    if not 0 <= damping < 1:
        raise TimberlabError(f"The damping ratio is {damping:g}", "Give a ratio from 0 to below 1, as 0.05 for 5 %")
    return _spectrum(np.array(acceleration, dtype=np.float64), float(time_step_s), periods, float(damping))


def spectral_acceleration(pair: GroundMotionPair, period_s: float, damping: float = 0.05) -> float:
    """Sa(T) in m/s²: the geometric mean of the two components."""
    return _geometric_mean(pair, np.array([period_s]), damping)


def average_spectral_acceleration(pair: GroundMotionPair, period_s: float, damping: float = 0.05) -> float:
    """Sa_avg in m/s²: the geometric mean over both components and evenly spaced periods from 0.2 T to 3 T."""
    return _geometric_mean(pair, average_periods(period_s), damping)


def average_periods(period_s: float) -> Array:
    """The periods over which Sa_avg is taken."""
    return period_s * np.linspace(*AVERAGE_RANGE, _AVERAGE_POINTS)


def _geometric_mean(pair: GroundMotionPair, periods_s: Array, damping: float) -> float:
    # A pair made for shaking along one axis has a silent component, which would take the mean to zero.
    moving = [component for component in (pair.x, pair.y) if component.any()]
    if not moving:
        return 0.0
    ordinates = [pseudo_accelerations(component, pair.time_step_s, periods_s, damping) for component in moving]
    return float(np.exp(np.log(ordinates).mean()))


@kernel()
def _spectrum(ground: Array, step: float, periods: Array, damping: float) -> Array:
    peaks = np.zeros(len(periods))
    for index in range(len(periods)):
        if periods[index] == 0:
            for value in ground:
                peaks[index] = max(peaks[index], abs(value))
        else:
            peaks[index] = _peak(ground, 2 * math.pi * step / periods[index], damping)
    return peaks


@kernel()
def _peak(ground: Array, angle: float, damping: float) -> float:
    """The peak of s in s″ + 2ζs′ + s = ground, with time in radians of the oscillator: ``angle`` to each sample."""
    looks = min(math.ceil(_LOOKS_PER_CYCLE * angle / (2 * math.pi)), _MAX_LOOKS_PER_SAMPLE)
    h = angle / looks
    root = math.sqrt(1 - damping * damping)
    decay = math.exp(-damping * h)
    sine, cosine = decay * math.sin(root * h) / root, decay * math.cos(root * h)
    keep_s, keep_v = cosine + damping * sine, cosine - damping * sine
    # What a unit load, and a load that rises by one over the look, add to s and s′.
    load_s, load_v = 1 - keep_s, sine
    rise_s, rise_v = 1 - (2 * damping * load_s + sine) / h, load_s / h
    s = v = peak = load = 0.0
    # The ground rises from rest to its first sample and returns from its last, so a cut record is not a blow.
    for sample in range(len(ground) + 1):
        rise = ((ground[sample] if sample < len(ground) else 0.0) - load) / looks
        for _ in range(looks):
            s, v = (
                keep_s * s + sine * v + (load_s * load + rise_s * rise),
                keep_v * v - sine * s + (load_v * load + rise_v * rise),
            )
            load += rise
            peak = max(peak, abs(s))
    turn = math.atan2(v * root, s + damping * v) % math.pi  # The first turning point of the free swing.
    swing = s * math.cos(turn) + (v + damping * s) / root * math.sin(turn)
    return max(peak, abs(swing) * math.exp(-damping * turn / root))
