"""Whether a set of recordings deserves trust, and if not, why and what to do about it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from calibration.site.events import has_rhythm
from calibration.site.frequency import Resonance
from calibration.site.survey import BLOWS, MeasuredEvent, Survey
from models.wording import counted

PROTOCOL_WALKS, PROTOCOL_HEEL_DROPS = 40, 12

Severity = Literal["note", "overstated", "caution", "no_pass", "no_verdict"]
"""A note leaves the verdict as it is, and a caution makes it indicative. With no_pass the readings are known to be
too low, so they can fail a floor but not pass it. Overstated ones may be too high: a pass stands, and a fail is
indicative."""

_LEAST_RATE_HZ = 45.0
_SAMPLES_A_CYCLE = 4
_FULL_BAND_RATE_HZ = 160.0
_MOSTLY_HANDLED = 0.5
_NOISY_RMS = 0.05
_LEAST_MARGIN = 4.0
_STRAY = 2.0
"""Times the VDV of the walks' 90th percentile. One such walk weighs as much as sixteen of those."""


@dataclass(frozen=True)
class Finding:
    code: str
    severity: Severity
    summary: str
    """A clause that follows "because"."""
    advice: str = ""

    @property
    def text(self) -> str:
        opening = self.summary if self.summary.split()[0].count(".") else self.summary[0].upper() + self.summary[1:]
        return f"{opening}. {self.advice}".strip()


def steady_surveys(surveys: Sequence[Survey]) -> list[Survey]:
    """Those in which the phone lay still for most of the time. In the others even the calm spells are suspect."""
    return [survey for survey in surveys if survey.handled_share < _MOSTLY_HANDLED]


def assess_trust(surveys: Sequence[Survey], resonance: Resonance | None) -> list[Finding]:
    """The findings, gravest first."""
    steady = steady_surveys(surveys)
    events = [event for survey in steady for event in survey.events]
    walks = [event for event in events if event.event.kind == "walk"]
    findings = [finding for survey in surveys for finding in _of_recording(survey, resonance, any_steady=bool(steady))]
    if steady:
        findings += _of_walks(steady, walks, events) if walks else [_no_walks(steady, events, resonance)]
        findings += _of_resonance(resonance, events)
    order = ("no_verdict", "no_pass", "caution", "overstated", "note")
    return sorted(dict.fromkeys(findings), key=lambda finding: order.index(finding.severity))


def _of_recording(survey: Survey, resonance: Resonance | None, *, any_steady: bool) -> Iterator[Finding]:
    name, rate_hz = survey.name, survey.recording.rate_hz
    if survey.handled_share >= _MOSTLY_HANDLED:
        summary = f"the phone was moving, or being shaken sideways, for {survey.handled_share:.0%} of {name}"
        advice = "The file is left out. Tape the phone to the floor, and leave it alone while it records."
        yield Finding("not_at_rest", "caution" if any_steady else "no_verdict", summary, advice)
        return
    counting = [event for event in survey.found if event.counts]
    moves = [e for e in survey.found if e.kind == "handling" and counting]
    if moves := [e for e in moves if counting[0].start_s < e.start_s < counting[-1].start_s and e.from_an_end_s > 3]:
        summary = f"the phone moved {counted(len(moves), 'time')} during {name}, first at {moves[0].start_s:.0f} s"
        yield Finding("phone_moved", "caution", summary, "Those moments are left out. Check that it is taped down.")
    if blows := [event.start_s for event in survey.found if event.reason == BLOWS]:
        summary = f"{name} has {BLOWS}, first at {blows[0]:.0f} s"
        yield Finding("blows", "note", summary, "They are left out. Leave three seconds between heel drops.")
    faster = "Set the app to 200 Hz or more."
    if rate_hz < _LEAST_RATE_HZ:
        summary = f"{name} has only {rate_hz:.3g} samples a second, too few to follow a floor"
        yield Finding("rate_too_low", "no_verdict", summary, faster)
    elif resonance and rate_hz < _SAMPLES_A_CYCLE * resonance.mode.frequency_hz:
        summary = f"{rate_hz:.0f} samples a second are too few for vibration at {resonance.mode.frequency_hz:.0f} Hz"
        yield Finding("rate_too_low", "caution", summary, f"Peaks and higher modes are missed. {faster}")
    elif rate_hz < _FULL_BAND_RATE_HZ:
        summary = f"at {rate_hz:.0f} samples a second nothing above {rate_hz / 2:.0f} Hz is seen"
        advice = "The standards count up to 80 Hz, and the protocol asks for 200 samples a second."
        yield Finding("narrow_band", "note", summary, advice)
    if gaps := survey.recording.phone.gaps:
        summary = f"{name} has {counted(len(gaps), 'gap')}, {sum(gap.duration_s for gap in gaps):.3g} s in all"
        walks = [event for event in counting if event.kind == "walk"]
        kept_s = sum(piece.duration_s for walk in walks for piece in walk.pieces())
        severity: Severity = "caution" if kept_s < 0.9 * sum(walk.duration_s for walk in walks) else "note"
        yield Finding("gaps", severity, summary, "Nothing is interpolated or summed across a gap.")


def _no_walks(surveys: list[Survey], events: list[MeasuredEvent], resonance: Resonance | None) -> Finding:
    walk = "Comfort is judged on walking: record someone crossing the floor."
    noise = f"the sensor's noise of {max(survey.noise_rms for survey in surveys):.2g} m/s²"
    if events:
        advice = f"{walk} If someone did, the floor is too stiff to measure above {noise}."
        return Finding("no_walks", "no_verdict", "there are heel drops or knocks, but no walks", advice)
    if resonance and resonance.evidence == "steady vibration":
        summary = f"the vibration is a steady tone of {resonance.mode.frequency_hz:.4g} Hz, with no footfalls"
        return Finding("no_footfalls", "no_verdict", summary, walk)
    advice = f"Either nobody walked here, or the floor is too stiff to measure above {noise}."
    return Finding("no_footfalls", "no_verdict", "nothing in the recording looks like footfalls on a floor", advice)


def _of_walks(surveys: list[Survey], walks: list[MeasuredEvent], events: list[MeasuredEvent]) -> Iterator[Finding]:
    if not has_rhythm([walk.event for walk in walks]):
        summary = "what was taken for walking lacks the rhythm of footsteps"
        # Several of them among heel drops are likely the protocol, walked softly. One beside a knock is anything.
        severity: Severity = "caution" if len(walks) >= 3 and len(events) >= len(walks) + 2 else "no_verdict"
        yield Finding("no_rhythm", severity, summary, "Check in the figure that the marked events are walks.")
    if len(walks) < PROTOCOL_WALKS:
        summary = f"there {'is' if len(walks) == 1 else 'are'} {counted(len(walks), 'walk')}"
        advice = "Record ten normal and ten fast walks along the joists, and the same across them."
        severity = "caution" if len(walks) < 0.9 * PROTOCOL_WALKS else "note"
        yield Finding("few_walks", severity, f"{summary} where the protocol asks for {PROTOCOL_WALKS}", advice)
    loudest = max(walks, key=lambda walk: walk.metrics.measured.vdv)
    others = [walk.metrics.measured.vdv for walk in walks if walk is not loudest]
    if len(others) >= 5 and (times := loudest.metrics.measured.vdv / np.percentile(others, 90)) > _STRAY:
        where = f"at {loudest.event.start_s:.0f} s in {loudest.file}"
        summary = f"the walk {where} is {times:.1f} times as strong as nearly all the others"
        yield Finding("stray_walk", "overstated", summary, "It dominates the dose. Check that it is only walking.")
    margins = [e.metrics.measured.rms / max(s.noise_rms, 1e-12) for s in surveys for e in s.events if e in walks]
    if (margin := float(np.median(margins))) < _LEAST_MARGIN:
        noise = max(survey.noise_rms for survey in surveys)
        summary = f"walking is only {margin:.1f} times the sensor's noise of {noise:.2g} m/s²"
        cause = "The sensor is too noisy" if noise > _NOISY_RMS else "The floor is too stiff to measure well with it"
        yield Finding("noise", "overstated", summary, f"{cause}, and the figures overstate the vibration.")
    if clipped := sum(walk.clipped for walk in walks):
        summary = f"the sensor clipped in {counted(clipped, 'walk')}"
        yield Finding("clipped", "no_pass", summary, "The true values are higher. Use a sensor with a wider range.")


def _of_resonance(resonance: Resonance | None, events: list[MeasuredEvent]) -> Iterator[Finding]:
    drops = [event for event in events if event.event.kind != "walk"]
    if clipped := sum(drop.clipped for drop in drops):
        summary = f"the sensor clipped in {counted(clipped, 'heel drop')}"
        yield Finding("clipped_heel_drops", "note", summary, "Their metrics are too low. Drop further from the phone.")
    count = sum(drop.event.kind == "heel_drop" for drop in drops)
    if events and count < PROTOCOL_HEEL_DROPS:
        found = counted(count, "heel drop") + (" besides the markers" if count < len(drops) else "")
        summary = f"there {'is' if count == 1 else 'are'} {found} where the protocol asks for {PROTOCOL_HEEL_DROPS}"
        yield Finding("few_heel_drops", "note", summary, "Frequency and damping rest on them.")
    if resonance is None:
        return
    if resonance.evidence == "walking":
        summary = "the frequency comes from walking alone, and may be a multiple of the pace"
        yield Finding("frequency_from_walking", "note", summary, "Heel drops would settle it, and give the damping.")
    elif resonance.evidence in ("steady vibration", "ambient vibration"):
        summary = f"the frequency is that of {resonance.evidence} of unknown cause, and need not be a floor's own"
        yield Finding("frequency_not_from_footfalls", "note", summary, "Heel drops would settle it.")
    elif (spread := resonance.mode.frequency_range_hz) and spread[1] > 1.08 * spread[0]:
        summary = f"the heel drops disagree on the frequency ({spread[0]:.3g} to {spread[1]:.3g} Hz)"
        yield Finding("frequency_scatter", "caution", summary, "Check that all the files are of one floor.")
