"""A phone's recording and a reference accelerometer's, put on one clock and cut at the same points."""

from dataclasses import dataclass

import numpy as np

from acquisition.signals.alignment import Clock, align
from acquisition.signals.filters import with_gain
from acquisition.signals.resampling import Stretch
from acquisition.signals.vertical import Upright
from calibration.phone.correction import measure_pieces
from calibration.phone.pairs import Pair
from calibration.phone.profile import METRICS, Activity, Gain
from calibration.site.clipping import clipped_times
from calibration.site.events import Event, find_events
from models.errors import TimberlabError

WEIGHTING = "Wb"

_MAX_STRETCHES = 12


@dataclass(frozen=True, eq=False)
class SharedEvent:
    activity: Activity
    phone: list[Stretch]
    reference: list[Stretch]
    """Unbroken pieces of the two, over the same spans, each at its own rate and on its own clock."""
    together: list[Stretch]
    """Both on the phone's samples."""
    place: str

    def pair(self, gain: Gain | None = None) -> Pair:
        both = measure_pieces(self.phone, WEIGHTING, gain), measure_pieces(self.reference, WEIGHTING)
        phone, reference = (tuple(getattr(metrics, name) for name in METRICS) for metrics in both)
        return Pair(self.activity, phone, reference, self.place)


@dataclass(frozen=True, eq=False)
class Paired:
    phone: Upright
    reference: Upright
    clocks: tuple[Clock, ...]
    """One for each stretch that could be aligned: a pause may shift a phone's clock."""
    events: tuple[SharedEvent, ...]
    found: tuple[Event, ...]
    """Everything in the phone's recording, shared or not."""
    clipped: int
    """Events left out because either sensor clipped."""


def pair_up(phone: Upright, reference: Upright) -> Paired:
    found = find_events(phone.stretches)
    clips = clipped_times(phone.phone), clipped_times(reference.phone)
    clocks, events, clipped = [], [], 0
    for own in _longest(phone):
        for other in _longest(reference):
            if (clock := align(own, other)) is None:
                continue
            clocks.append(clock)
            smooth = _below(other, 0.5 * own.rate_hz)
            for event in (event for event in found if event.counts and event.stretch is own):
                start_s, end_s = clock.second(np.array([event.start_s, event.end_s])).tolist()
                if start_s < other.start_s or end_s > other.end_s:
                    continue
                spans = (event.start_s, event.end_s), (start_s, end_s)
                if any(np.any((times >= a) & (times <= b)) for times, (a, b) in zip(clips, spans, strict=True)):
                    clipped += 1
                elif shared := _shared(event, other, smooth, clock, f"{phone.path.name}, {event.start_s:.1f} s"):
                    events.append(shared)
    if not clocks:
        cause = f"It does not show the same vibration as {reference.path.name}, at any offset between their clocks"
        remedy = "Give each phone file with the reference that lay beside it; half of the shorter must overlap"
        raise TimberlabError(cause, remedy, file=phone.path)
    return Paired(phone, reference, tuple(clocks), tuple(events), tuple(found), clipped)


def _longest(recording: Upright) -> list[Stretch]:
    longest = sorted(recording.stretches, key=lambda stretch: -stretch.duration_s)[:_MAX_STRETCHES]
    return sorted(longest, key=lambda stretch: stretch.start_s)


def _below(stretch: Stretch, top_hz: float) -> Stretch:
    """The first channel without what would alias on the phone's samples, and untouched up to 90 % of that."""
    values = with_gain(stretch.values[:1], stretch.rate_hz, lambda hz: np.clip(10 * (1 - hz / top_hz), 0, 1))
    return Stretch(stretch.start_s, stretch.rate_hz, values, stretch.present)


def _shared(event: Event, reference: Stretch, smooth: Stretch, clock: Clock, place: str) -> SharedEvent | None:
    own, other, together = [], [], []
    for piece in event.pieces():
        for theirs in reference.channel(0).cut(*clock.second(np.array([piece.start_s, piece.end_s])).tolist()):
            for ours in piece.cut(clock.first(theirs.start_s), clock.first(theirs.end_s)):
                if ours.duration_s < 0.3 or not (ours.values.std() and theirs.values.std()):
                    continue
                around = max(smooth.cut(theirs.start_s - 0.1, theirs.end_s + 0.1), key=lambda part: part.duration_s)
                times = np.clip(clock.second(ours.times()), around.start_s, around.times()[-1])
                own.append(ours)
                other.append(theirs)
                values = np.vstack([ours.values, np.sign(clock.correlation) * around.at(times)])
                together.append(Stretch(ours.start_s, ours.rate_hz, values, ours.present))
    return SharedEvent("walk" if event.kind == "walk" else "jump", own, other, together, place) if own else None
