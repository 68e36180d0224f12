"""The walks and heel drops of a recording, found with no threshold from the user."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Literal

import numpy as np

from acquisition.signals.filters import FRAME_HZ, band_pass, segment_spectra
from acquisition.signals.resampling import Stretch, runs
from calibration.site.activity import HIGH_HZ, Activity, activity
from calibration.site.footfalls import (
    Span,
    find_bursts,
    find_humps,
    find_impacts,
    frames,
    last_blow,
    pace,
    single_walks,
    with_tails_joined,
)
from models.arrays import Array

Kind = Literal["walk", "heel_drop", "marker", "handling", "other"]

MIN_RATE_HZ = 20.0
"""Below this not even a footfall's rhythm can be followed."""

_HANDLING_S, _TOUCHING_S = 8.0, 0.3
_BEFORE_IMPACT_S, _AFTER_IMPACT_S = 0.4, 0.6
_WALKS_BETWEEN_MARKERS = 8
_SLOWEST_WALK_HZ, _STROLL_HZ = 0.9, 1.2
_BOUNCING = 0.5
"""m/s² RMS. At a walking pace this is over 3 mm of travel."""


@dataclass(frozen=True, eq=False)
class Event:
    kind: Kind
    """A marker is a heel drop that opens or closes a series of walks. Handling and other are left out of results."""
    stretch: Stretch
    start_s: float
    end_s: float
    strength: float = 0.0
    """The highest of the drive envelope, m/s²."""
    pace_hz: float | None = None
    free_s: tuple[float, float] | None = None
    """For an impact: from about the blow until something else disturbs the floor."""
    reason: str = ""
    """Why it is left out."""

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def from_an_end_s(self) -> float:
        """The time to the nearer end of its stretch."""
        return min(self.start_s - self.stretch.start_s, self.stretch.end_s - self.end_s)

    @property
    def counts(self) -> bool:
        return self.kind not in ("handling", "other")

    def pieces(self) -> list[Stretch]:
        """The first channel, in unbroken pieces."""
        return self.stretch.channel(0).cut(self.start_s, self.end_s)

    def left_out(self, kind: Kind, reason: str) -> "Event":
        return replace(self, kind=kind, reason=reason)


def find_events(stretches: Sequence[Stretch], *, handled: bool = True) -> list[Event]:
    """The events of one recording, in order. The first channel is the vertical; any others are horizontal.

    ``handled`` is false for sensors that are bolted down: their slow motion is the structure's, not a hand's.
    """
    usable = [stretch for stretch in stretches if stretch.rate_hz >= MIN_RATE_HZ and stretch.duration_s >= 0.7]
    events = [event for stretch in usable for event in _in_stretch(stretch, handled)]
    if handled:
        events = _without_touches(events)
    for sift in (_without_faint, _without_cut_walks, _with_markers):
        events = sift(events)
    return events


def has_rhythm(walks: Sequence[Event]) -> bool:
    """Whether these are footsteps. Now and then a gust of random vibration seems to have a pace too."""
    return bool(walks) and sum(walk.pace_hz is not None for walk in walks) >= len(walks) / 3


def blows_among_walks(events: Sequence[Event]) -> set[Event]:
    """Hurried heel drops, or something that fell, in any recording of one floor: no pace, and far harder than steps.

    Doses add by their fourth powers, so one such event would outweigh all the walks.
    """
    walks = [event for event in events if event.kind == "walk"]
    paced = [walk for walk in walks if (walk.pace_hz or 0) >= _SLOWEST_WALK_HZ]
    drops = [event.strength for event in events if event.kind in ("heel_drop", "marker")]
    if len(paced) >= 3:
        hardest = 3.5 * np.percentile([walk.strength for walk in paced], 75)
    else:
        hardest = 0.6 * np.median(drops) if len(drops) >= max(3, len(walks)) else np.inf
    unpaced = {walk for walk in walks if walk not in paced and walk.strength > hardest}
    # At one a second, heel drops have the pace of a stroll, and only their strength gives them away.
    return unpaced | {walk for walk in paced if (walk.pace_hz or 0) < _STROLL_HZ and walk.strength > 3 * hardest}


def at_rest(stretches: Sequence[Stretch], events: Sequence[Event]) -> list[Stretch]:
    """The unbroken pieces of the vertical in which the phone was left alone."""
    pieces = []
    for stretch in stretches:
        handled = [event for event in events if event.kind == "handling" and event.stretch is stretch]
        starts, ends = [stretch.start_s, *(e.end_s for e in handled)], [*(e.start_s for e in handled), stretch.end_s]
        pieces += [piece for span in zip(starts, ends, strict=True) for piece in stretch.channel(0).cut(*span)]
    return [piece for piece in pieces if len(piece.present) >= 64]


def _in_stretch(stretch: Stretch, handled: bool) -> list[Event]:
    found = activity(stretch, handled=handled)

    def time(frame: int) -> float:
        return min(stretch.start_s + frame / FRAME_HZ, stretch.end_s)

    events = [
        Event("handling", stretch, time(a), time(b), reason="the phone was moving") for a, b in runs(found.moving)
    ]
    for first, last in runs(~found.moving):
        impacts = find_impacts(found, first, last)
        blows = [(max(first, peak - frames(_BEFORE_IMPACT_S)), peak + frames(_AFTER_IMPACT_S)) for peak in impacts]
        humps = _humps(found, first, last, blows)
        walks = [w for w in single_walks(humps, found.drive) if not any(w[0] < a and b < w[1] for a, b in blows)]
        peaks = dict(zip(blows, impacts, strict=True))
        for a, b in find_bursts(found, humps, [*blows, *walks]):
            peaks[a, b] = a + int(found.drive[a:b].argmax())
        spans = sorted([*peaks, *walks])
        for index, (a, b) in enumerate(spans):
            following = spans[index + 1][0] if index + 1 < len(spans) else last
            end = _died_away(found, a, min(b, following), following)
            strength = float(found.drive[a:b].max())
            if (a, b) in peaks:
                blow = last_blow(found.drive, peaks[a, b], min(b + frames(0.3), following))
                settled = max(b, min(blow + frames(_AFTER_IMPACT_S), following))
                free_s = time(blow), time(_undisturbed(found, settled, following))
                event = Event("heel_drop", stretch, time(a), time(end), strength, free_s=free_s)
            else:
                event = Event(
                    "walk", stretch, time(a), time(end), strength, pace_hz=pace(found.drive[a:b], found.level[a:b])
                )
            events.append(_unless_foreign(event, found, slice(a, end)))
    return sorted((event for event in events if event.pieces()), key=lambda event: event.start_s)


def _humps(found: Activity, first: int, last: int, blows: list[Span]) -> list[Span]:
    humps: list[Span] = []
    for start, stop in zip([first, *(b for _, b in blows)], [*(a for a, _ in blows), last], strict=True):
        if stop - start < frames(1):
            continue
        sharp, smooth = (
            find_humps(curve[start:stop], quiet, after_impact=start > first)
            for curve, quiet in ((found.drive, found.quiet_drive), (found.level, found.quiet_level))
        )
        # Soft steps on a floor in resonance are so predictable that only the level may show them above the noise.
        for a, b in smooth:
            inside = [(c, d) for c, d in sharp if c < b and a < d]
            if sum(d - c for c, d in inside) < min(frames(2), (b - a) / 2):
                sharp = [*(hump for hump in sharp if hump not in inside), (a, b)]
        humps += [(start + a, start + b) for a, b in sorted(sharp)]
    return with_tails_joined(humps, found.level)


def _died_away(found: Activity, first: int, last: int, limit: int) -> int:
    faint = max(2 * found.quiet_level, 0.05 * found.level[first:last].max())
    quiet = np.flatnonzero(found.level[last:limit] < faint)
    return last + int(quiet[0]) if quiet.size else limit


def _undisturbed(found: Activity, first: int, limit: int) -> int:
    """Until the drive, which only falls while the floor is left alone, rises again."""
    drive = np.maximum(found.drive[first:limit], 1.5 * found.quiet_drive)
    recent = np.maximum(drive, np.concatenate([drive[:1].repeat(frames(0.3)), drive])[: len(drive)])
    rises = np.flatnonzero(drive > 3 * np.minimum.accumulate(recent))
    return first + int(rises[0]) - frames(0.1) if rises.size else limit


def _unless_foreign(event: Event, found: Activity, span: slice) -> Event:
    level = found.level[span]
    sideways = np.mean(np.square(found.sideways[span])) - found.quiet_sideways**2
    if sideways > np.mean(np.square(level)):
        return event.left_out("other", "more sideways than vertical")
    whole = event.stretch.values[0, event.stretch.span(event.start_s, event.end_s)]
    bouncing = max(_BOUNCING, 2.5 * np.sqrt(np.mean(np.square(level))))
    if whole.size and whole.std() > bouncing and band_pass(whole, event.stretch.rate_hz, high_hz=3).std() > bouncing:
        return event.left_out("handling", "slow bouncing, as in a hand or a pocket")
    # Without the noise, which would make a faint walk look steady too.
    around = np.square(found.level[max(0, span.start - frames(2)) : span.stop + frames(2)]) - found.quiet_level**2
    low, high = np.sqrt(np.maximum(np.percentile(around, [25, 85]), 0))
    if event.kind == "walk" and event.pace_hz is None and low > 0.65 * high:
        return event.left_out("other", "steady vibration with no rhythm of steps")
    return event


def _spectrum(event: Event) -> Array:
    """How the event's energy is shared among bands 2 Hz wide."""
    piece = max(event.pieces(), key=lambda piece: piece.duration_s)
    length = round(piece.rate_hz / 2)
    power = np.square(np.abs(segment_spectra(np.pad(piece.values[0], length // 2 + 1), length))).sum(axis=0)
    bands = np.zeros(round(HIGH_HZ / 2))
    bands[: len(power)] = power[: len(bands)]
    return bands / max(power.sum(), 1e-300)


def _without_touches(events: list[Event]) -> list[Event]:
    """Starting and stopping the app means touching the phone. Unlike a footfall, that does not ring like the floor."""

    spectra = {event: _spectrum(event) for event in events if event.counts}
    inner = [spectrum for event, spectrum in spectra.items() if event.from_an_end_s >= _HANDLING_S]
    inner = inner or [spectrum for event, spectrum in spectra.items() if event.from_an_end_s >= _TOUCHING_S]
    if not inner:
        return events
    floor = np.mean(inner, axis=0)
    resonant = floor > 0.2 * floor.max()

    def is_touch(event: Event) -> bool:
        if not event.counts or event.from_an_end_s >= _HANDLING_S:
            return False
        # Walking may show only the harmonics of its pace, and a heel drop only the floor's own note.
        rings = event.free_s and np.sort(spectra[event][2:])[-4:].sum() > 0.6 and event.from_an_end_s >= _TOUCHING_S
        return not rings and spectra[event][resonant].sum() < 0.5 * floor[resonant].sum()

    reason = "a touch, which does not ring like the floor"
    return [event.left_out("handling", reason) if is_touch(event) else event for event in events]


def _without_faint(events: list[Event]) -> list[Event]:
    """Steps in the next room, a shuffle, or one step on its own are not what the protocol measures."""

    def typical(kind: Kind) -> float:
        strengths = [event.strength for event in events if event.kind == kind]
        return float(np.percentile(strengths, 75)) if strengths else 0.0

    walk, drop = typical("walk"), typical("heel_drop")
    usual_s = np.median([event.duration_s for event in events if event.kind == "walk"] or [0])

    mostly_drops = sum(e.kind == "walk" for e in events) <= 2 * sum(e.kind == "heel_drop" for e in events)

    def is_faint(event: Event) -> bool:
        if event.kind == "heel_drop":
            return event.strength < max(0.25 * drop, 0.5 * walk)
        # A pace that excites resonance makes other full walks look faint, so those are given more room.
        least = (0.2 if event.duration_s < 0.6 * usual_s else 0.05) * walk
        if mostly_drops:  # Between heel drops people shift their feet.
            least = max(least, (0.015 if event.pace_hz else 0.05) * drop)
        return event.kind == "walk" and event.strength < least

    return [event.left_out("other", "much fainter than the rest") if is_faint(event) else event for event in events]


def _without_cut_walks(events: list[Event]) -> list[Event]:
    """A walk that a pause, handling or an end of the file cuts short would understate the dose."""
    handled = {
        event
        for pair in pairwise(events)
        if any(event.kind == "handling" for event in pair) and pair[1].start_s - pair[0].end_s < _TOUCHING_S
        for event in pair
    }

    def touches_an_end(event: Event) -> bool:
        return event in handled or event.from_an_end_s < _TOUCHING_S

    whole = [event.duration_s for event in events if event.kind == "walk" and not touches_an_end(event)]
    shortest = 0.75 * np.percentile(whole, 25) if whole else 0.0
    return [
        event.left_out("other", "cut short by a pause, by handling or by an end of the file")
        if event.kind == "walk" and touches_an_end(event) and event.duration_s < shortest
        else event
        for event in events
    ]


def _with_markers(events: list[Event]) -> list[Event]:
    series = [list(group) for _, group in groupby((e for e in events if e.counts), key=lambda event: event.kind)]
    markers = {
        marker
        for before, walks, after in zip(series, series[1:], series[2:], strict=False)
        if walks[0].kind == "walk" and len(walks) >= _WALKS_BETWEEN_MARKERS
        for marker in (before[-1], after[0])
    }
    return [replace(event, kind="marker") if event in markers else event for event in events]
