"""Whether the first samples of a record are the offsets of its sensors, or a true start under load."""

from dataclasses import dataclass

import numpy as np

from calibration.cyclic.history import History
from calibration.cyclic.reversals import noise_level
from models.arrays import Array

LARGEST_PRELOAD = 0.25
"""Of the force's rise. Up to it, a force at the start of a one-sided test may be a preload, which is real."""

_TURNS = 12
"""The first cycles are the most nearly symmetric."""


@dataclass(frozen=True)
class Offsets:
    """m and N; zero where there is none to remove."""

    displacement: float
    force: float
    in_doubt: bool = False
    """A starting value was left that may be an offset too."""


def samples_at_rest(history: History) -> int:
    """How many samples at the start were taken before anything moved; at least one."""
    d, f = history.displacement, history.force
    moved = (np.abs(d - d[0]) > 4 * history.noise) | (np.abs(f - f[0]) > 4 * noise_level(f))
    return max(int(moved.argmax()) // 2, 1)


def starting_values(history: History) -> Offsets:
    rest = samples_at_rest(history)
    return Offsets(float(np.median(history.displacement[:rest])), float(np.median(history.force[:rest])))


def clear_offsets(history: History) -> Offsets:
    """Those of the starting values that the rest of the record shows to be offsets."""
    d, f, start = history.displacement, history.force, starting_values(history)
    d0, f0, turns = start.displacement, start.force, history.reversals[:_TURNS]
    reach, peak = np.abs(d - d0).max(), np.abs(f - f0).max()
    about_start = _centred(d[turns], d0, 0.0)
    # A small offset still moves the yield point much, so it goes too where the cycles prove it.
    d_off = abs(d0) > max((0.001 if about_start else 0.005) * reach, 4 * history.noise, abs(d[1] - d[0]))
    f_off = abs(f0) > max(0.01 * peak, 4 * noise_level(f), abs(f[1] - f[0]))
    if not (d_off or f_off):
        return Offsets(0.0, 0.0, abs(f0) > 0.1 * peak)
    if d_off and _centred(d[turns], 0.0, d0):
        return Offsets(0.0, 0.0, in_doubt=True)
    if about_start or _centred(d[turns], d0, reach):
        # Loops have a force at zero displacement, so a record that begins there may still begin under load.
        loaded = f_off and _centred(f[turns], 0.0, f0)
    else:
        at = int(np.argmax(np.abs(f - f0) >= 0.3 * peak))
        if d0 * f0 > 0 and 0.25 < abs(f0 * (d[at] - d0) / (d0 * (f[at] - f0))) < 4:
            return Offsets(0.0, 0.0, in_doubt=True)  # The start lies on the line from the origin.
        loaded = f_off and 0 < f0 * np.sign(f[at] - f0) < LARGEST_PRELOAD * peak
    return Offsets(d0 * d_off, f0 * (f_off and not loaded), bool(loaded))


def _centred(turns: Array, centre: float, other: float) -> bool:
    """Whether these turning points lie evenly about ``centre``, and far more so than about ``other``."""
    if len(turns) < 2:
        return False
    middles = (turns[1:] + turns[:-1]) / 2
    # Every other pair may straddle a step of the amplitude, so the better pairs decide.
    own, rival = (np.quantile(np.abs(middles - value), 0.25) for value in (centre, other))
    return bool(own < 0.5 * rival and own < 0.2 * np.median(np.abs(np.diff(turns))))
