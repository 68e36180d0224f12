"""One recording of a floor, cut into events and measured."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from acquisition.files.phone import PhoneRecording
from acquisition.signals.vertical import Upright, upright
from calibration.phone.correction import Corrected, Correction, correct, measure_pieces
from calibration.site.clipping import clipped_times
from calibration.site.events import Event, blows_among_walks, find_events
from calibration.site.handling import sensor_noise
from models.floors.metrics import Metrics

BLOWS = "hard blows without the rhythm of walking"


@dataclass(frozen=True, eq=False)
class MeasuredEvent:
    file: str
    event: Event
    metrics: Corrected
    clipped: bool


@dataclass(frozen=True, eq=False)
class Survey:
    recording: Upright
    found: tuple[Event, ...]
    """Everything that was found, including what is left out."""
    events: tuple[MeasuredEvent, ...]
    """The walks, heel drops and markers."""
    whole_record: Metrics
    """Uncorrected, with nothing left out."""
    noise_rms: float
    own_profile: bool | None
    """Whether the profile was made for this phone; None if that is not known."""

    @property
    def name(self) -> str:
        return self.recording.path.name

    @property
    def handled_share(self) -> float:
        handled_s = sum(event.duration_s for event in self.found if event.kind == "handling")
        return min(1.0, handled_s / self.recording.duration_s)


def survey(phone: PhoneRecording, correction: Correction, weighting: str, *, chosen: bool) -> Survey:
    """``chosen`` says that the user named the profile, and so vouches for it unless the file shows otherwise."""
    recording = upright(phone)
    found = find_events(recording.stretches)
    # Coefficients include what their own interpolation lost, so the events that they multiply must lose it too.
    as_calibrated = recording if correction.interpolation == "spline" else upright(phone, correction.interpolation)
    twin = dict(zip(recording.stretches, as_calibrated.stretches, strict=True))
    own_profile = correction.made_for(phone)
    borrowed = not (chosen if own_profile is None else own_profile)
    clips = clipped_times(phone)
    events = [
        MeasuredEvent(
            recording.path.name,
            event,
            correct(
                replace(event, stretch=twin[event.stretch]).pieces(),
                "walk" if event.kind == "walk" else "jump",
                correction,
                weighting,
                borrowed=borrowed,
            ),
            clipped=bool(np.any((clips >= event.start_s) & (clips <= event.end_s))),
        )
        for event in found
        if event.counts
    ]
    whole = measure_pieces([piece for stretch in recording.stretches for piece in stretch.cut()], weighting)
    noise = sensor_noise(max(recording.stretches, key=lambda stretch: stretch.duration_s))
    return Survey(recording, tuple(found), tuple(events), whole, noise, own_profile)


def without_blows(surveys: Sequence[Survey]) -> list[Survey]:
    """One floor's surveys. What passes for a walk in one file may show as something else beside the others."""
    blows = blows_among_walks([event for one in surveys for event in one.found])
    return [
        replace(
            one,
            found=tuple(event.left_out("other", BLOWS) if event in blows else event for event in one.found),
            events=tuple(measured for measured in one.events if measured.event not in blows),
        )
        for one in surveys
    ]
