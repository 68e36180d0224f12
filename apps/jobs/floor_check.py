"""A floor's comfort, frequency and damping from recordings made on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from acquisition.files.access import PathLike
from acquisition.files.options import ReadOptions
from acquisition.files.phone import PhoneRecording, read_phone
from acquisition.files.saved import InputFile, hash_input
from apps.jobs.input_files import distinct_files, hash_measurements
from calibration.phone.correction import Correction
from calibration.phone.profile import PUBLISHED, load_profile
from calibration.site.frequency import Resonance, find_resonance, find_tone
from calibration.site.survey import MeasuredEvent, Survey, survey, without_blows
from calibration.site.trust import Finding, assess_trust, steady_surveys
from calibration.site.verdict import Verdict, reach_verdict
from models.errors import TimberlabError
from models.floors.comfort import Use, crossings_for, find_use
from models.floors.metrics import Metrics, combine
from models.floors.weightings import weighting_name
from models.options import one_of

MAX_FILES = 50
PUBLISHED_NAME, NO_PROFILE = "published", "none"

_FASTEST_PHONE_HZ = 600.0
_LABORATORY_SUFFIXES = (".tdms", ".lvm", ".mseed", ".miniseed", ".uff", ".unv", ".bin")


@dataclass(frozen=True, eq=False)
class FloorCheck:
    surveys: tuple[Survey, ...]
    """One for each file."""
    events: tuple[MeasuredEvent, ...]
    """The walks, heel drops and markers that count."""
    whole_record: Metrics
    resonance: Resonance | None
    verdict: Verdict
    findings: tuple[Finding, ...]
    correction: Correction
    weighting: str
    use: Use
    crossings_assumed: bool
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]

    @property
    def frequency_hz(self) -> float | None:
        return self.resonance.mode.frequency_hz if self.resonance else None

    @property
    def damping_ratio(self) -> float | None:
        return self.resonance.damping_ratio if self.resonance else None

    @property
    def within_continuous_limit(self) -> bool:
        """Whether the whole record, uncorrected, meets ISO 10137's limit for vibration that never stops."""
        return self.whole_record.response_factor <= self.use.continuous_factor

    def of_kind(self, kind: str) -> list[MeasuredEvent]:
        """The events of one kind: ``walk``, ``heel_drop`` or ``marker``."""
        return [event for event in self.events if event.event.kind == kind]


def check_floor(
    paths: PathLike | Sequence[PathLike],
    *,
    profile: PathLike | None = None,
    correction: str | None = None,
    weighting: str = "Wb",
    use: str = "dwelling",
    crossings: float | None = None,
    unit: str | None = None,
    channel: str | int | None = None,
    **reading: Unpack[ReadOptions],
) -> FloorCheck:
    """Find the walks and heel drops in one floor's recordings, correct them, and judge the floor.

    ``profile`` is a file that ``calibrate_phone`` saved, ``"published"`` or ``"none"``. Without it a phone's file takes
    the published profile, and a laboratory instrument's none. ``correction`` is ``"gain"`` or ``"ratios"``; the gain
    is used where the profile has one. ``crossings`` is how often the floor is crossed in a day, or in a night.
    """
    weighting, place = weighting_name(weighting), find_use(use)
    count = crossings_for(place, crossings)
    files = distinct_files(paths, MAX_FILES)
    phones = [read_phone(file, unit=unit, channel=channel, **reading) for file in files]
    applied, profile_inputs = _correction(profile, correction, phones)
    surveys = without_blows([survey(phone, applied, weighting, chosen=profile is not None) for phone in phones])

    steady = steady_surveys(surveys)
    events = [event for one in steady for event in one.events]
    resonance = find_resonance(
        [stretch for one in steady for stretch in one.recording.stretches], [e for one in steady for e in one.found]
    )
    if not events:
        resonance = find_tone([stretch for one in surveys for stretch in one.recording.stretches]) or resonance
    findings = assess_trust(surveys, resonance)
    if events:
        findings += _of_correction(applied, steady, resonance, weighting, chosen=profile is not None)
    walks = [event.metrics for event in events if event.event.kind == "walk"]
    read = [f"{file.name}: {warning}" for file, phone in zip(files, phones, strict=True) for warning in phone.warnings]
    return FloorCheck(
        surveys=tuple(surveys),
        events=tuple(events),
        whole_record=combine([one.whole_record for one in surveys], [one.recording.duration_s for one in surveys]),
        resonance=resonance,
        verdict=reach_verdict(walks, findings, place.name, count),
        findings=tuple(findings),
        correction=applied,
        weighting=weighting,
        use=place,
        crossings_assumed=crossings is None,
        inputs=(*hash_measurements(files, reading), *profile_inputs),
        warnings=(*read, *(finding.text for finding in findings)),
    )


def _correction(
    profile: PathLike | None, kind: str | None, phones: list[PhoneRecording]
) -> tuple[Correction, tuple[InputFile, ...]]:
    kind = kind and one_of(kind, "--correction", ("gain", "ratios"))
    if profile is None:
        profile = NO_PROFILE if all(map(_is_instrument, phones)) else PUBLISHED_NAME
    named = {PUBLISHED_NAME: PUBLISHED, NO_PROFILE: None}
    if (name := str(profile).casefold()) in named:
        loaded, inputs = named[name], []
    else:
        name, loaded, inputs = Path(profile).name, load_profile(profile), [hash_input(profile)]
    has_gain = bool(loaded and loaded.gain)
    if kind == "gain" and not has_gain:
        raise TimberlabError(f"The profile '{name}' has no gain against frequency", "Calibrate from raw recordings")
    return Correction(name, loaded, by_gain=has_gain and kind != "ratios"), tuple(inputs)


def _is_instrument(phone: PhoneRecording) -> bool:
    suffix = phone.path.suffix.casefold() if phone.path else ""
    return not phone.app and (phone.rate_hz > _FASTEST_PHONE_HZ or suffix in _LABORATORY_SUFFIXES)


def _of_correction(
    correction: Correction, surveys: list[Survey], resonance: Resonance | None, weighting: str, *, chosen: bool
) -> list[Finding]:
    """What the user must know about how well the profile suits these recordings."""
    findings = []
    if weighting != "Wb":
        suits = weighting in ("Wk", "Wg")
        summary = f"the limits and the coefficients are for the weighting Wb, and {weighting} was used"
        advice = "It is close to Wb." if suits else "It reads vertical vibration much lower."
        findings.append(Finding("weighting", "note" if suits else "caution", summary, advice))
    profile = correction.profile
    if profile is None:
        return findings
    made_for = f"the profile '{correction.name}' was made for {profile.phone or 'an unnamed phone'}"
    advice = (
        "Its band is widened to take in the uncorrected values. Make a profile with `timberlab calibrate phone`, or "
        "give --profile none for a calibrated accelerometer."
    )
    if others := sorted({one.recording.phone.model for one in surveys if one.own_profile is False}):
        findings.append(Finding("other_phone", "note", f"{made_for}, and this is {', '.join(others)}", advice))
    elif not chosen and not all(one.own_profile for one in surveys):
        findings.append(Finding("other_phone", "note", f"{made_for}, and the recording names no phone", advice))
    rates = [one.recording.rate_hz for one in surveys]
    if profile.rate_hz and (odd := [rate for rate in rates if not 0.8 < rate / profile.rate_hz < 1.25]):
        summary = f"the profile was made at {profile.rate_hz:.0f} samples a second, and the recording has {odd[0]:.0f}"
        findings.append(Finding("other_rate", "caution", summary, "A phone's filter changes with its rate."))
    walked = any(event.event.kind == "walk" for one in surveys for event in one.events)
    if walked and not correction.gain and not profile.walk:
        findings.append(Finding("uncorrected", "caution", "the profile has no coefficients for walks"))
    frequency_hz = resonance.mode.frequency_hz if resonance else None
    if frequency_hz and (gain := correction.gain):
        low, high = gain.frequency_hz[0], gain.frequency_hz[-1]
        if not 0.7 * low <= frequency_hz <= 1.1 * high:
            summary = f"the phone's gain was measured from {low:g} to {high:g} Hz, not at {frequency_hz:.3g} Hz"
            findings.append(Finding("gain_extrapolated", "caution", summary, "Calibrate on a floor like this one."))
    elif frequency_hz and profile.floor_frequency_hz and not 0.8 < frequency_hz / profile.floor_frequency_hz < 1.25:
        summary = f"the coefficients come from a floor of {profile.floor_frequency_hz:.3g} Hz"
        findings.append(Finding("other_floor", "caution", f"{summary}, and this one has {frequency_hz:.3g} Hz"))
    return findings
