"""Which kind of test a recording holds, and its modes by the method that suits it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from acquisition.signals.resampling import Stretch
from calibration.modal.ambient import identify_ambient
from calibration.modal.decays import decay_after_impact, decay_from_peak, identify_decays, is_one_decay
from calibration.modal.identified import Identified, Method
from calibration.modal.stepped import (
    MIN_STEPS,
    Shaker,
    Steps,
    find_steps,
    identify_with_force,
    identify_without_force,
    is_stepped,
)
from calibration.site.events import Event, at_rest, find_events
from models.errors import TimberlabError

Extra = Literal["force", "horizontal", ""]

_SHORTEST = 64
_FOOTSTEP_RATE_HZ = 45.0


@dataclass(frozen=True, eq=False)
class Measurement:
    """The recordings of one test, each a list of stretches with the same channels."""

    recordings: Sequence[Sequence[Stretch]]
    sensors: int
    """The first so many channels are the responses."""
    extra: Extra = ""
    """What follows them: ``force``, a phone's ``horizontal`` axes, or nothing."""

    @property
    def is_phone(self) -> bool:
        return self.extra == "horizontal"

    def responses(self, stretch: Stretch) -> Stretch:
        return replace(stretch, values=stretch.values[: self.sensors])


@dataclass(frozen=True, eq=False)
class Analysis:
    identified: Identified
    used: tuple[Stretch, ...]
    """The parts of the responses that it rests on."""
    walked_on: bool = False
    restless: bool = False
    """Whether a phone was moving for most of the time."""


def identify(test: Measurement, method: Method | None, band_hz: tuple[float, float], shaker: Shaker) -> Analysis:
    """With no method given: steps of a shaker if there are any, else blows, else one decay, else ambient."""
    stretches = [stretch for recording in test.recordings for stretch in recording]
    liveliest = int(np.argmax(sum(stretch.values[: test.sensors].var(axis=1) for stretch in stretches)))
    whole = [piece for stretch in stretches for piece in stretch.cut() if len(piece.present) >= _SHORTEST]
    if not whole:
        raise TimberlabError(f"There are not {_SHORTEST} samples in a row without a gap", "Record for longer")
    if method in (None, "stepped-sine") and (analysis := _stepped(test, whole, liveliest, method, band_hz, shaker)):
        return analysis

    events, pieces, decays = _events(test, liveliest)
    # If most of the record moves slowly and far, that is the structure's own sway, or else the result is worthless.
    restless = sum(piece.duration_s for piece in pieces) < 0.5 * sum(piece.duration_s for piece in whole)
    if restless or not test.is_phone:
        pieces = [test.responses(piece) for piece in whole]
    restless &= test.is_phone
    walking_s = sum(event.duration_s for event in events if event.kind == "walk" and event.pace_hz)
    walked_on = walking_s > 0.2 * sum(piece.duration_s for piece in whole) and whole[0].rate_hz > _FOOTSTEP_RATE_HZ
    if method == "decay" or (method is None and len(decays) < 2 and all(map(is_one_decay, pieces))):
        decays = [decay_from_peak(piece) for piece in pieces]
        return Analysis(identify_decays(decays, band_hz, "decay"), tuple(decays), restless=restless)
    if method == "heel-drop" and not decays:
        raise TimberlabError("No heel drop or blow with a free decay after it was found", "Try --method ambient")
    if decays and method != "ambient":
        identified = identify_decays(decays, band_hz, "heel-drop")
        if identified.modes or method:
            return Analysis(identified, tuple(decays))
    return Analysis(identify_ambient(pieces, band_hz), tuple(pieces), walked_on, restless)


def _events(test: Measurement, liveliest: int) -> tuple[list[Event], list[Stretch], list[Stretch]]:
    """The events, the pieces that are free of handling, and the decays after blows."""
    events, pieces, decays = [], [], []
    for recording in test.recordings:
        watched = {stretch if test.is_phone else stretch.channel(liveliest): stretch for stretch in recording}
        found = find_events(list(watched), handled=test.is_phone)
        events += found
        for view, stretch in watched.items():
            responses = test.responses(stretch)
            pieces += [part for calm in at_rest([view], found) for part in responses.cut(calm.start_s, calm.end_s)]
            blows = [event.free_s for event in found if event.stretch is view and event.counts and event.free_s]
            decays += [decay for blow in blows if (decay := decay_after_impact(responses, blow))]
    return events, pieces, decays


def _stepped(
    test: Measurement,
    pieces: list[Stretch],
    liveliest: int,
    method: Method | None,
    band_hz: tuple[float, float],
    shaker: Shaker,
) -> Analysis | None:
    has_force = test.extra == "force"
    views = pieces if has_force else [test.responses(piece) for piece in pieces]
    parts = [find_steps(view, band_hz, test.sensors if has_force else liveliest) for view in views]
    hz = np.concatenate([part.frequency_hz for part in parts])
    share = np.average([part.steady_share for part in parts], weights=[piece.duration_s for piece in pieces])
    steps = Steps(np.sort(hz), np.vstack([part.amplitudes for part in parts])[np.argsort(hz)], float(share))
    if method is None and not is_stepped(steps):
        return None
    if len(hz) < MIN_STEPS:
        cause = f"Only {len(hz)} steady steps of frequency were found, and {MIN_STEPS} are needed"
        raise TimberlabError(cause, "Dwell on each frequency until the response has settled")
    identified = identify_with_force(steps) if has_force else identify_without_force(steps, shaker)
    return Analysis(identified, tuple(test.responses(piece) for piece in pieces))
