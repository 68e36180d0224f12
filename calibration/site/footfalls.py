"""Impacts and walks in the envelopes of a recording. Positions are frames."""

from itertools import pairwise

import numpy as np
from scipy import ndimage

from acquisition.signals.filters import FRAME_HZ, prominent_peaks
from calibration.site.activity import Activity
from models.arrays import Array

Span = tuple[int, int]

_STEP_BRIDGE_S = 1.15
"""With the envelope's own window, this bridges the steps of anyone who takes more than 0.75 a second."""
_DIP, _RISE = 1.8, 1.25
_SHORTEST_WALK_S = 1.5
_LONGEST_WALK_S = 15.0
_USUAL_WALK_S = 7.5
_PACES_HZ = (0.75, 3.0)
_BURST = 20
"""Times the noise. Anything fainter may be the two steps of a walk that rise above it."""


def frames(seconds: float) -> int:
    return round(seconds * FRAME_HZ)


def find_impacts(found: Activity, first: int, last: int) -> list[int]:
    """Blows that stand alone. A footstep has another like it within a step's time; a heel drop has not."""
    drive, level = found.drive[first:last], found.level[first:last]
    highest = ndimage.maximum_filter1d(drive, 2 * frames(1.3) + 1)
    impacts: list[int] = []
    for peak in np.flatnonzero((drive == highest) & (drive > 6 * found.quiet_drive)).tolist():
        before = drive[max(0, peak - frames(1.3)) : max(0, peak - frames(0.35))]
        after = drive[peak + frames(0.45) : peak + frames(1.3)]
        ringing = level[peak : peak + frames(3)]
        # Rising onto the toes, or pushing off for a jump, comes first; so more is allowed before than after.
        alone = after.size and after.max() < drive[peak] / 3 and before.max(initial=0) < drive[peak] / 2.2
        # One step of a walk may land beside the phone and dwarf the others, but it has others on both sides.
        step = max(0.12 * drive[peak], 4 * found.quiet_drive)
        stepped_on = np.any((after > step) & (after > 2.5 * np.minimum.accumulate(after)))
        alone = alone and not (stepped_on and before.max(initial=0) > step)
        # Steady vibration is unpredictable too when the recording starts, and so is the last of any handling.
        dies = ringing[-frames(0.5) :].max() < 0.8 * ringing.max()
        fresh = peak > frames(0.6) or (first == 0 and dies)
        if alone and fresh and (not impacts or first + peak - impacts[-1] > frames(1.3)):
            impacts.append(first + peak)
    return impacts


def last_blow(drive: Array, peak: int, stop: int) -> int:
    """A heel may bounce, and a jump pushes off before it lands. The floor swings freely only after the last of it."""
    after = drive[peak:stop]
    return peak + max((blow for blow in prominent_peaks(after, 1.5) if after[blow] > 0.08 * after[0]), default=0)


def find_bursts(found: Activity, humps: list[Span], taken: list[Span]) -> list[Span]:
    """The strong humps that stand clear of walks, impacts and handling: a few blows in a second, as from a jump."""
    busy = found.moving.copy()
    for a, b in taken:
        busy[a:b] = True
    near = ndimage.maximum_filter1d(busy, 2 * frames(1) + 1)
    strong = found.drive > _BURST * found.quiet_drive
    return [(a, b) for a, b in humps if strong[a:b].any() and not near[a:b].any()]


def find_humps(curve: Array, quiet: float, *, after_impact: bool) -> list[Span]:
    """Spells of activity with a clear dip between them. What is left of an impact, falling only, makes none."""
    bridge = frames(_STEP_BRIDGE_S) | 1
    padded = np.pad(np.maximum(curve, quiet), bridge, constant_values=quiet)
    if after_impact:
        padded[:bridge] = padded[bridge : bridge + frames(0.45)].max()  # Not a trough between two modes' beats.
    outline = ndimage.minimum_filter1d(ndimage.maximum_filter1d(padded, bridge), bridge)
    outline[-bridge:] = quiet
    if not after_impact:
        outline[:bridge] = quiet
    elif (rises := np.flatnonzero(outline > _RISE * np.minimum.accumulate(outline))).size:
        outline[: _lowest(outline, 0, int(rises[0])) + 1] = quiet
    peaks = [peak for peak in prominent_peaks(outline, _DIP) if outline[peak] > 3 * quiet]
    if not peaks:
        return []
    cuts = [_lowest(outline, a, b) for a, b in pairwise([0, *peaks, len(outline)])]
    humps = []
    for peak, (a, b) in zip(peaks, pairwise(cuts), strict=True):
        active = a + np.flatnonzero(outline[a:b] > max(2.2 * quiet, 0.12 * outline[peak]))
        humps.append((max(0, int(active[0]) - bridge), min(len(curve), int(active[-1]) + 1 - bridge)))
    return humps


def _lowest(curve: Array, first: int, last: int) -> int:
    """The middle of the lowest valley."""
    bottom = np.flatnonzero(curve[first:last] == curve[first:last].min())
    return first + int(bottom[len(bottom) // 2])


def with_tails_joined(humps: list[Span], level: Array) -> list[Span]:
    """When steady forcing stops, the floor's change to its own note looks like a new push. But the level only falls."""
    joined: list[Span] = []
    for a, b in humps:
        opening, rest = level[max(0, a - frames(0.5)) : a + 1].max(), level[a:b]
        falls = rest.max() < 1.1 * opening and rest[len(rest) // 2 :].max() < 0.4 * opening
        if joined and falls and a - joined[-1][1] < frames(1):
            a = joined.pop()[0]
        joined.append((a, b))
    return joined


def single_walks(humps: list[Span], drive: Array) -> list[Span]:
    """Humps made into walks: fragments joined to their neighbours, unbroken walking cut at its quietest points."""
    long_enough = [b - a for a, b in humps if b - a >= frames(_SHORTEST_WALK_S)]
    if not long_enough:
        return []
    usual = float(np.median(long_enough))
    if usual > frames(_LONGEST_WALK_S):
        usual = frames(_USUAL_WALK_S)
    joined: list[Span] = []
    for index, (a, b) in enumerate(humps):
        # Slow and fast walks come in series, so the neighbours say best how long a walk is.
        nearby = [last - first for first, last in humps[max(0, index - 5) : index + 4]]
        if joined and _one_walk(joined[-1], (a, b), usual, min(float(np.percentile(nearby, 80)), 1.8 * usual)):
            a = joined.pop()[0]
        joined.append((a, b))
    loudness = ndimage.gaussian_filter1d(np.square(drive), frames(0.4))
    longest = min(frames(_LONGEST_WALK_S), max(2.1 * usual, frames(10)))
    walks = [walk for hump in joined for walk in _divided(hump, loudness, longest)]
    return [(a, b) for a, b in walks if b - a >= frames(_SHORTEST_WALK_S)]


def _one_walk(earlier: Span, later: Span, usual: float, nearby: float) -> bool:
    shorter = min(earlier[1] - earlier[0], later[1] - later[0])
    between, together = later[0] - earlier[1], later[1] - earlier[0]
    fragment = shorter < max(0.4 * usual, frames(_SHORTEST_WALK_S)) and together < 1.8 * usual
    return (fragment and between < frames(1.3)) or (together < 1.2 * nearby and between < frames(1.1))


def _divided(hump: Span, loudness: Array, longest: float) -> list[Span]:
    walks, (first, last), margin = [], hump, frames(3)
    while last - first > longest:
        cut = _lowest(loudness, first + margin, min(first + frames(11), last - margin))
        walks.append((first, cut))
        first = cut
    return [*walks, (first, last)]


def pace(drive: Array, level: Array) -> float | None:
    """Steps a second, if the drive has the rhythm of footsteps. Two modes beating would give the level one too."""
    sharp, smooth = _rhythm(drive), _rhythm(level)
    every_other_step = sharp and smooth and abs(smooth / sharp - 2) < 0.25
    return smooth if every_other_step else sharp


def _rhythm(curve: Array) -> float | None:
    pulses = curve / np.maximum(ndimage.gaussian_filter1d(curve, frames(0.6)), 0.2 * curve.max()) - 1
    pulses -= ndimage.gaussian_filter1d(pulses, frames(0.6))
    if pulses.std() < 0.08:
        return None
    likeness = np.correlate(pulses, pulses, "full")[len(pulses) - 1 :] / (pulses @ pulses)
    lags = range(frames(1 / _PACES_HZ[1]), min(frames(1 / _PACES_HZ[0]) + 1, len(likeness) - 1))
    peaks = [lag for lag in lags if likeness[lag - 1] <= likeness[lag] > max(likeness[lag + 1], 0.1)]
    if not peaks or likeness[peaks].max() < 0.3:
        return None
    # Left and right feet differ, so two steps may resemble each other more than one does.
    lag = next(lag for lag in peaks if likeness[lag] > 0.4 * likeness[peaks].max())
    before, at, after = likeness[lag - 1 : lag + 2]
    return float(FRAME_HZ / (lag + (before - after) / (2 * (before - 2 * at + after))))
