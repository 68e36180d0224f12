"""Mending a recording whose sensitivity was wrong. The original is never touched."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from acquisition.files.access import PathLike, existing_file
from acquisition.files.saved import InputFile, hash_input
from acquisition.files.schemas.sensor import load_sensitivity
from acquisition.files.tdms.mended import copy_with_calibrations
from acquisition.files.tdms.reader import read_tdms
from acquisition.recorder.disk import check_target
from acquisition.recording import Calibration, Channel
from acquisition.sensitivity import Sensitivity, is_tared, parse_sensitivity, tared
from acquisition.streams import Signal
from models.errors import TimberlabError, located


@dataclass(frozen=True)
class Mended:
    channel: str
    unit: str | None
    before: Calibration
    after: Calibration


@dataclass(frozen=True)
class RecalibrationResult:
    saved: Path
    channels: tuple[Mended, ...]
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]


def recalibrate_recording(
    path: PathLike,
    *,
    save: PathLike,
    sensitivities: Mapping[str, str] | None = None,
    calibrations: Mapping[str, PathLike] | None = None,
) -> RecalibrationResult:
    """Copy a recording with new calibrations for some channels: in words, or from files of ``calibrate sensor``.

    A tare is kept: the raw value that read zero still does. Derived channels follow.
    """
    file, target = existing_file(path), check_target(save, overwrite=True)
    if target.exists():
        raise TimberlabError("The file exists, and a recording is never replaced", "Choose another name", file=target)
    if not sensitivities and not calibrations:
        raise TimberlabError("No new calibration is given", 'Give --sensitivity "force=2.01 mV/V per 100 kN"')
    recording = read_tdms(file)
    mended = [_mend(recording.channel(n), parse_sensitivity(text), False) for n, text in (sensitivities or {}).items()]
    mended += [_mend(recording.channel(n), load_sensitivity(found), True) for n, found in (calibrations or {}).items()]
    after = [Signal(entry.channel, entry.unit, entry.after) for entry in mended]
    if len({signal.name for signal in after}) < len(after):
        raise TimberlabError("A channel is given two calibrations", "Give each one")
    note = ", ".join(f"{entry.channel} was '{entry.before.source or entry.before.raw_unit}'" for entry in mended)
    sensors = tuple(hash_input(found) for found in (calibrations or {}).values())
    inputs = (hash_input(file), *sensors)
    copy_with_calibrations(file, target, after, note, inputs)
    warnings = list(recording.warnings)
    if any(mark.text.startswith(("alarm:", "trigger:")) for mark in recording.marks):
        warnings.append("The marks of alarms and of the trigger were made with the old calibration.")
    return RecalibrationResult(target, tuple(mended), inputs, tuple(warnings))


def _mend(channel: Channel, sensitivity: Sensitivity, has_own_zero: bool) -> Mended:
    before, place = channel.calibration, f"channel '{channel.name}'"
    if before.source.startswith("derived:"):
        raise TimberlabError(f"It is {before.source}", "Mend those channels, and it follows", place=place)
    # A channel that was recorded as bare volts or counts may now become any quantity.
    if channel.unit not in (None, "V", "V/V", sensitivity.unit):
        cause = f"It measures {channel.unit}, and the new calibration gives {sensitivity.unit}"
        raise TimberlabError(cause, "Check the channel's name and the unit", place=place)
    with located(place=place):
        after = sensitivity.calibration(before.raw_unit)
    raw_zero = -before.offset / before.gain
    if is_tared(before):
        after = tared(after, raw_zero)
    elif not has_own_zero:
        after = replace(after, offset=0.0 - after.gain * raw_zero)
    return Mended(channel.name, sensitivity.unit, before, after)
