"""A phone's profile, from tables of paired values or from raw recordings beside a reference accelerometer."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

import numpy as np

from acquisition.files.access import PathLike, check_free
from acquisition.files.formats import read_recording
from acquisition.files.names import fold
from acquisition.files.options import ReadOptions
from acquisition.files.phones.accelerometer import PhoneRecording, accelerometer_of, sensors
from acquisition.files.saved import InputFile
from acquisition.files.table import Table, read_table
from acquisition.recording import Recording
from acquisition.signals.vertical import upright
from apps.jobs.floor_check import MAX_FILES
from apps.jobs.input_files import distinct_files, hash_measurements
from calibration.phone.gain import MeasuredGain, fit_gain, measure_gain
from calibration.phone.paired import Paired, pair_up
from calibration.phone.pairs import Pair, is_table_of_pairs, ratios_of, read_pairs
from calibration.phone.profile import ACTIVITIES, Activity, Gain, Profile, save_profile
from calibration.phone.ratios import MIN_EVENTS, RatioFit, coefficients_of, fit_activity
from calibration.site.frequency import find_resonance
from models.errors import TimberlabError, located
from models.wording import counted

Fits = Mapping[Activity, Mapping[str, RatioFit] | None]

_HEAD_BYTES = 20_000
_STEADY = 1.02
"""A confidence interval whose ends are within this ratio needs no more events."""
_REFERENCE_NAME = re.compile(r"\b(ref|reference|riferimento|referenz|referencia)")
_PHONE_NAME = re.compile(r"phone|telefon|handy")


@dataclass(frozen=True, eq=False)
class PhoneCalibration:
    profile: Profile
    pairs: tuple[Pair, ...]
    fits: Fits
    """For each activity, a fit for each metric; None where there were too few events."""
    recordings: tuple[Paired, ...]
    """Empty for a table."""
    measured_gain: MeasuredGain | None
    saved: Path | None
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]


def calibrate_phone(
    paths: PathLike | Sequence[PathLike],
    *,
    phone: str | None = None,
    unit: str | None = None,
    channel: str | int | None = None,
    reference_unit: str | None = None,
    reference_channel: str | int | None = None,
    save: PathLike | None = None,
    overwrite: bool = False,
    **reading: Unpack[ReadOptions],
) -> PhoneCalibration:
    """Fit the ratio of the reference to the phone and, from raw recordings, the phone's gain against frequency.

    Raw recordings come in twos, the phone's first, unless the files themselves show which is which. ``phone`` names
    the phone in the profile, where its files do not.
    """
    files = distinct_files(paths, MAX_FILES)
    inputs = hash_measurements(files, reading)
    if save is not None:
        check_free(save, overwrite=overwrite)
    tables = [table for file in files if (table := _table_of_pairs(file, reading))]
    recordings: list[Paired] = []
    if len(tables) == len(files):
        pairs = [pair for table in tables for pair in read_pairs(table)]
        warnings = [f"{table.path.name}: {warning}" for table in tables for warning in table.warnings]
    elif tables:
        raise TimberlabError("This table of pairs is mixed with raw recordings", "Give one kind", file=tables[0].path)
    else:
        options = (unit, channel), (reference_unit, reference_channel)
        couples = _couples([read_recording(file, **reading) for file in files], *options)
        recordings = [pair_up(upright(own), upright(reference)) for own, reference in couples]
        pairs = [event.pair() for paired in recordings for event in paired.events]
        warnings = [warning for paired in recordings for warning in _of_recordings(paired)]
    with located(files[0]):
        fits = _fits(pairs)
        measured, gain = _gain(recordings)
    if not any(fits.values()) and gain is None:
        cause = f"There are {_counts(pairs)}, and a fit needs at least {MIN_EVENTS} of one kind"
        raise TimberlabError(cause, "Record about 40 walks and 12 heel drops", file=files[0])
    profile = _profile(phone, fits, recordings, gain)
    warnings += _of_fits(pairs, fits)
    if recordings and gain is None:
        warnings.append("The two sensors are coherent at too few frequencies for a gain. Add heel drops.")
    if save is not None and not profile.phone:
        warnings.append("The profile names no phone. Give --phone, so that every report can say what it was made for.")
    saved = None if save is None else save_profile(save, profile, inputs, overwrite=overwrite)
    return PhoneCalibration(profile, tuple(pairs), fits, tuple(recordings), measured, saved, inputs, tuple(warnings))


def _table_of_pairs(file: Path, reading: ReadOptions) -> Table | None:
    try:
        table = read_table(file, **reading)
    except TimberlabError:
        with file.open("rb") as stream:
            if b"vdv" in stream.read(_HEAD_BYTES).lower().replace(b"\0", b""):
                raise
        return None  # Not a table at all, so the reader of recordings has the last word.
    return table if is_table_of_pairs(table) else None


Choice = tuple[str | None, str | int | None]


def _couples(files: list[Recording], own: Choice, reference: Choice) -> list[tuple[PhoneRecording, PhoneRecording]]:
    """Each phone recording with its reference."""

    def sensor(recording: Recording, choice: Choice, *, is_reference: bool, named: str | None = None) -> PhoneRecording:
        try:
            return accelerometer_of(recording, unit=choice[0], channel=choice[1] or named)
        except TimberlabError as error:
            remedy = re.sub(r"--(unit|channel)", r"--reference-\1", error.remedy) if is_reference else error.remedy
            raise TimberlabError(error.cause, remedy, file=error.file, place=error.place) from None

    def both(phone: Recording, other: Recording) -> tuple[PhoneRecording, PhoneRecording]:
        named = [_named(phone, _PHONE_NAME), _named(other, _REFERENCE_NAME)] if phone is other else [None, None]
        first = sensor(phone, own, is_reference=False, named=named[0])
        return first, sensor(other, reference, is_reference=True, named=named[1])

    side_by_side = all(_named(one, _PHONE_NAME) and _named(one, _REFERENCE_NAME) for one in files)
    if side_by_side or (len(files) == 1 and own[1] and reference[1]):
        return [both(one, one) for one in files]
    if len(files) % 2:
        cause = "This is not a table of pairs (columns such as phone_vdv), and as a recording it has no partner"
        remedy = (
            "Give the phone's file and then the reference's, or for one file with both, --channel and "
            "--reference-channel"
        )
        raise TimberlabError(cause, remedy, file=files[-1].path)
    ranked, half = sorted(files, key=_likeness_to_a_phone, reverse=True), len(files) // 2
    clear = _likeness_to_a_phone(ranked[half - 1]) > _likeness_to_a_phone(ranked[half])
    phones = [one for one in files if one in ranked[:half]] if clear else files[::2]
    return [both(*couple) for couple in zip(phones, [one for one in files if one not in phones], strict=True)]


def _named(recording: Recording, pattern: re.Pattern[str]) -> str | None:
    names = [*sensors(recording), *(channel.name for channel in recording.channels)]
    return next((name for name in names if pattern.search(fold(name))), None)


def _likeness_to_a_phone(recording: Recording) -> tuple[bool, int]:
    name = fold(recording.path.stem) if recording.path else ""
    return "app" in recording.notes, bool(_PHONE_NAME.search(name)) - bool(_REFERENCE_NAME.search(name))


def _fits(pairs: Sequence[Pair]) -> Fits:
    return {activity: fit_activity(ratios_of(pairs, activity), activity) for activity in ACTIVITIES}


def _gain(recordings: list[Paired]) -> tuple[MeasuredGain | None, Gain | None]:
    events = [event for paired in recordings for event in paired.events]
    if not events:
        return None, None
    slowest_hz = min(min(paired.phone.rate_hz, paired.reference.rate_hz) for paired in recordings)
    measured = measure_gain([piece for event in events for piece in event.together], 0.43 * slowest_hz)
    if measured is None or (gain := fit_gain(measured)) is None:
        return measured, None
    remaining = _fits([event.pair(gain) for event in events])
    return measured, gain.model_copy(update={name: coefficients_of(fits) for name, fits in remaining.items()})


def _profile(phone: str | None, fits: Fits, recordings: list[Paired], gain: Gain | None) -> Profile:
    phones = [paired.phone for paired in recordings]
    models = sorted({one.phone.model for one in phones} - {""})
    if len(models) > 1:
        raise TimberlabError(f"The recordings come from {' and '.join(models)}", "Make a profile for each phone")
    resonance = find_resonance([s for one in phones for s in one.stretches], [e for p in recordings for e in p.found])
    return Profile(
        phone=(phone or "").strip() or "".join(models),
        app=phones[0].phone.app if phones else "",
        rate_hz=float(np.median([one.rate_hz for one in phones])) if phones else None,
        floor_frequency_hz=resonance.mode.frequency_hz if resonance else None,
        # A table does not say how it was made, so it is taken to follow the published procedure.
        interpolation="spline" if phones else "linear",
        walk=coefficients_of(fits["walk"]),
        jump=coefficients_of(fits["jump"]),
        gain=gain,
    )


def _counts(pairs: Sequence[Pair]) -> str:
    return " and ".join(counted(sum(pair.activity == name for pair in pairs), name) for name in ACTIVITIES)


def _of_recordings(paired: Paired) -> list[str]:
    both = (paired.phone, paired.reference)
    warnings = [f"{one.path.name}: {warning}" for one in both for warning in one.phone.warnings]
    name = paired.phone.path.name
    if paired.clipped:
        warnings.append(f"{name}: a sensor clipped in {counted(paired.clipped, 'event')}, left out.")
    if missed := max(0, sum(event.counts for event in paired.found) - len(paired.events) - paired.clipped):
        warnings.append(f"{name}: the reference does not cover {counted(missed, 'event')}, left out.")
    if (correlation := min(abs(clock.correlation) for clock in paired.clocks)) < 0.85:
        warnings.append(f"{name}: the waveforms correlate by only {correlation:.2f}. Lay the sensors side by side.")
    roles_shown = paired.phone.phone.app and not paired.reference.phone.app
    if paired.reference.rate_hz < 0.95 * paired.phone.rate_hz and not roles_shown:
        warnings.append(f"The reference, {paired.reference.path.name}, is the slower of the two. Are they swapped?")
    return warnings


def _of_fits(pairs: Sequence[Pair], fits: Fits) -> list[str]:
    warnings = []
    for activity, by_metric in fits.items():
        own = [pair for pair in pairs if pair.activity == activity]
        if by_metric is None:
            count = counted(len(own), activity)
            warnings.append(f"The profile has no ratios for {activity}s: a fit needs {MIN_EVENTS}, and got {count}.")
            continue
        needed = [fit.events_needed for fit in by_metric.values()]
        vdv = by_metric["vdv"]
        low, high = vdv.intervals[1]
        if high > _STEADY * low and any(count is None or count > len(own) for count in needed):
            warnings.append(f"{counted(len(own), activity)} are too few for steady coefficients. Record more.")
        if not 0.5 < vdv.band.k50 < 3:
            warnings.append(f"For {activity}s the reference reads {vdv.band.k50:.3g} times the phone. Check the units.")
        strays = [pair.place for pair, ratio in zip(own, vdv.ratios, strict=True) if not 0.5 < ratio / vdv.band.k50 < 2]
        if strays:
            where = "; ".join(strays[:3])
            warnings.append(
                f"The VDV ratio of {counted(len(strays), activity)} is far from the rest, but kept ({where})."
            )
    return warnings
