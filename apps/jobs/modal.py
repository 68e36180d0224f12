"""Natural frequencies, damping and mode shapes from measured vibration."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np

from acquisition.files.access import PathLike
from acquisition.files.formats import read_recording
from acquisition.files.names import axis_of
from acquisition.files.options import ReadOptions
from acquisition.files.phones.accelerometer import accelerometer_of
from acquisition.files.saved import InputFile
from acquisition.files.selection import channels_of, sampled_together, select_channel
from acquisition.recording import Channel, Recording
from acquisition.signals.resampling import Stretch, check_size, even_stretches
from acquisition.signals.vertical import upright
from apps.jobs.floor_check import MAX_FILES
from apps.jobs.input_files import distinct_files, hash_measurements
from calibration.modal.identified import Identified, Method
from calibration.modal.methods import Analysis, Extra, Measurement, identify
from calibration.modal.poles import Mode
from calibration.modal.stepped import Shaker, Steps, identify_without_force
from calibration.site.clipping import clipped_times
from models.errors import TimberlabError, located
from models.options import one_of

MAX_SENSORS = 64

_FEW_CYCLES = 1000


@dataclass(frozen=True, eq=False)
class ModalResult:
    identified: Identified
    channels: tuple[str, ...]
    """The sensors, in the order of each mode's shape."""
    positions_m: tuple[float, ...] | None
    record: tuple[Stretch, ...]
    """The responses of the first file; empty for a table of amplitudes."""
    used: tuple[Stretch, ...]
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]

    @property
    def modes(self) -> tuple[Mode, ...]:
        return self.identified.modes


@dataclass(frozen=True, eq=False)
class _Read:
    stretches: Sequence[Stretch]
    channels: tuple[str, ...]
    extra: Extra
    warnings: list[str]


def identify_modes(
    paths: PathLike | Sequence[PathLike],
    *,
    method: str | None = None,
    channels: Sequence[str | int] | None = None,
    force: str | int | None = None,
    shaker: str = "constant",
    min_frequency_hz: float = 0.1,
    max_frequency_hz: float = 100.0,
    positions_m: Sequence[float] | None = None,
    unit: str | None = None,
    **reading: Unpack[ReadOptions],
) -> ModalResult:
    """The modes in one recording, or in several with the same sensors.

    ``method`` is ``heel-drop``, ``decay``, ``stepped-sine`` or ``ambient``, and is recognised if not given. The
    channels are by default every accelerometer, or a phone's vertical. ``shaker`` (``constant`` or ``rotating``) says
    how an unmeasured force varies with frequency. ``positions_m`` places the sensors along a line, for the figure.
    """
    chosen = None if method is None else one_of(method, "--method", Method)
    kind = one_of(shaker, "--shaker", Shaker)
    if not 0 <= min_frequency_hz < max_frequency_hz < math.inf:
        cause = f"The band runs from {min_frequency_hz:g} to {max_frequency_hz:g} Hz"
        raise TimberlabError(cause, "Give a --min-frequency of 0 or more, and a higher --max-frequency")
    files = distinct_files(paths, MAX_FILES)
    inputs = hash_measurements(files, reading)
    recordings = [read_recording(file, **reading) for file in files]
    band_hz = min_frequency_hz, max_frequency_hz
    with located(files[0]):
        if len(files) == 1 and (table := _resonance_table(recordings[0], channels, unit, band_hz)):
            read = [table[1]]
            analysis = Analysis(identify_without_force(table[0], kind), ())
        else:
            read = [_read(recording, channels, force, unit) for recording in recordings]
            for file, one in zip(files, read, strict=True):
                if (one.channels, one.extra) != (read[0].channels, read[0].extra):
                    raise TimberlabError(f"Its sensors are not those of {files[0].name}", "Give it alone", file=file)
            test = Measurement([one.stretches for one in read], len(read[0].channels), read[0].extra)
            analysis = identify(test, chosen, band_hz, kind)
    names = read[0].channels
    if positions_m is not None and (len(positions_m) != len(names) or not np.isfinite(positions_m).all()):
        raise TimberlabError(f"--positions-m needs {len(names)} numbers", f"Give one for each of {', '.join(names)}")
    warnings = [f"{file.name}: {text}" for file, one in zip(files, read, strict=True) for text in one.warnings]
    return ModalResult(
        analysis.identified,
        names,
        None if positions_m is None else tuple(positions_m),
        tuple(replace(stretch, values=stretch.values[: len(names)]) for stretch in read[0].stretches),
        analysis.used if len(files) == 1 else (),
        inputs,
        (*warnings, *_doubts(analysis, has_force=read[0].extra == "force", shaker=kind)),
    )


def _sensors(
    recording: Recording, choices: Sequence[str | int] | None, unit: str | None
) -> tuple[list[Channel], list[str]]:
    named = choices or [channel.name for channel in channels_of(recording, "acceleration")]
    if len(named) > MAX_SENSORS:
        raise TimberlabError(
            f"There are {len(named)} sensors, and the limit is {MAX_SENSORS}", "Choose with --channels"
        )
    picks: Sequence[str | int | None] = named or [None]
    selections = [
        select_channel(recording, pick, "acceleration", unit=unit, option="--channels", unit_option="--unit")
        for pick in picks
    ]
    warnings = [*recording.warnings, *(text for selection in selections for text in selection.warnings)]
    return [selection.channel for selection in selections], warnings


def _resonance_table(
    recording: Recording, choices: Sequence[str | int] | None, unit: str | None, band_hz: tuple[float, float]
) -> tuple[Steps, _Read] | None:
    """A stepped-sine test that was noted as amplitudes against frequency."""
    frequency = next((channel for channel in recording.channels if channel.unit == "Hz" and not channel.time), None)
    if frequency is None:
        return None
    sensors, warnings = _sensors(recording, choices, unit)
    rows = np.column_stack([channel.values() for channel in (frequency, *sensors)])
    rows = rows[np.isfinite(rows).all(axis=1) & (rows[:, 0] > band_hz[0]) & (rows[:, 0] <= band_hz[1])]
    if len(rows) < 5:
        raise TimberlabError(f"Only {len(rows)} rows have a frequency in the band and an amplitude", "Give 5 or more")
    rows = rows[np.unique(rows[:, 0], return_index=True)[1]]
    if len(sensors) > 1:
        warnings.append("Amplitudes have no phase, so the signs in the mode shapes are only those of the table.")
    names = tuple(sensor.name for sensor in sensors)
    return Steps(rows[:, 0], rows[:, 1:].astype(complex)), _Read((), names, "", warnings)


def _is_one_sensor(recording: Recording) -> bool:
    """A phone, or any other sensor whose channels are its own axes."""
    axes = [axis_of(channel.name) for channel in channels_of(recording, "acceleration")]
    return "app" in recording.notes or not axes or (len(axes) > 1 and sorted(filter(None, axes)) == ["x", "y", "z"])


def _read(
    recording: Recording, choices: Sequence[str | int] | None, force: str | int | None, unit: str | None
) -> _Read:
    forces = channels_of(recording, "force")
    if not choices and force is None and not forces and _is_one_sensor(recording):
        try:
            phone = accelerometer_of(recording, unit=unit)
        except TimberlabError as error:
            remedy = error.remedy.replace("--channel ", "--channels ")
            raise TimberlabError(error.cause, remedy, file=error.file, place=error.place) from None
        warnings = [*phone.warnings, *(["The sensor clipped."] if clipped_times(phone).size else [])]
        return _Read(upright(phone).stretches, ("vertical",), "horizontal" if len(phone.axes) > 1 else "", warnings)
    sensors, warnings = _sensors(recording, choices, unit)
    warnings += [f"'{sensor.name}' never changes." for sensor in sensors if np.nanstd(sensor.values(0, 10**6)) == 0]
    names = tuple(sensor.name for sensor in sensors)
    if has_force := force is not None or len(forces) == 1:
        # Only the force's ratio from one step to the next matters, so a load cell in volts will do.
        picked = recording.channel(force) if isinstance(force, str) and not force.isdecimal() else None
        sensors.append(picked or select_channel(recording, force, "force", unit="N").channel)
    first = sensors[0]
    if stray := next((sensor for sensor in sensors if not sampled_together(first, sensor)), None):
        cause = f"'{first.name}' and '{stray.name}' were not sampled at the same times"
        raise TimberlabError(cause, "Choose channels of one instrument with --channels", file=recording.path)
    check_size(len(first) * len(sensors))
    times, values = first.times(), np.array([sensor.values() for sensor in sensors])
    whole = np.isfinite(values).all(axis=0)
    if np.any(np.diff(times[whole]) <= 0):
        remedy = "Give one run at a time, with more digits in its times"
        raise TimberlabError("The times repeat or run backwards", remedy, file=recording.path)
    values = values[:, whole] - (np.median(values[:, whole], axis=1, keepdims=True) if whole.any() else 0)
    return _Read(even_stretches(times[whole], values, recording.gaps), names, "force" if has_force else "", warnings)


def _doubts(analysis: Analysis, *, has_force: bool, shaker: str) -> list[str]:
    identified, doubts = analysis.identified, []
    if not identified.modes:
        return ["No mode stands out. Excite the structure harder, record for longer, or widen the band."]
    if tones := [f"{mode.frequency_hz:.4g}" for mode in identified.modes if mode.is_tone]:
        doubts.append(f"At {', '.join(tones)} Hz there is next to no damping: a machine or the mains, not a mode.")
    if analysis.restless:
        doubts.append("The phone moved or swayed for most of the time. Trust this only if it was fixed in place.")
    if analysis.walked_on:
        doubts.append("Someone was walking: multiples of the pace can pass for modes, and the damping is unreliable.")
    if identified.method == "ambient":
        duration_s = sum(piece.duration_s for piece in analysis.used)
        slow = [m for m in identified.modes if not m.is_tone and m.frequency_hz * duration_s < _FEW_CYCLES]
        if slow:
            cause = f"Up to {slow[-1].frequency_hz:.3g} Hz the recording holds under {_FEW_CYCLES} cycles"
            doubts.append(f"{cause}, so the damping may be wrong by half. Record for longer.")
    if identified.method == "stepped-sine":
        if not has_force:
            law = "the same at every frequency" if shaker == "constant" else "that of a rotating mass"
            doubts.append(f"No force was recorded; it is taken to be {law}. See --shaker.")
        for mode in identified.modes:
            near = np.abs(identified.frequency_hz / mode.frequency_hz - 1) < mode.damping_ratio
            if np.count_nonzero(near) < 2:
                doubts.append(f"The steps are too coarse to fix the damping at {mode.frequency_hz:.3g} Hz.")
    return doubts
