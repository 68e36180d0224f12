"""TDMS files: the recorder's, and those of LabVIEW, DAQmx, DIAdem and FlexLogger. Samples stay on disk until read."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

import numpy as np
from nptdms import TdmsChannel, TdmsGroup

from acquisition.files.access import PathLike, existing_file
from acquisition.files.names import quantity_of
from acquisition.files.tdms import layout
from acquisition.files.tdms.own import read_own
from acquisition.files.tdms.source import TdmsSamples, TdmsSource
from acquisition.recording import Channel, EvenTime, Recording, StampedTime
from acquisition.units import find_unit, in_si
from models.arrays import Array
from models.errors import TimberlabError

_SECOND = np.timedelta64(1, "s")
_NO_DATE_BEFORE = np.datetime64("1971-01-01")
"""LabVIEW writes its epoch, 1904, for a waveform with no start time."""


def read_tdms(path: PathLike) -> Recording:
    source = TdmsSource(existing_file(path))
    if source.file.properties.get("format") == layout.FORMAT:
        recording = read_own(source)
    else:
        with source.reading():
            recording = _read_foreign(source)
    if source.whole_size < source.size:
        damage = "The file ends inside its last segment, as after a crash. Only its whole samples are read."
    elif source.size < source.file_size:
        damage = f"The last {source.file_size - source.size} bytes of the file are not TDMS data, and are left out."
    else:
        return recording
    return replace(recording, warnings=(*recording.warnings, damage))


@dataclass(frozen=True, eq=False)
class _Seconds:
    """A time channel, of numbers or of dates, in seconds from ``origin``."""

    samples: TdmsSamples
    origin: Any
    second: Any

    def __len__(self) -> int:
        return len(self.samples)

    def __getitem__(self, span: slice, /) -> Array:
        stored = self.samples[span]
        return np.asarray((stored - self.origin) / self.second if len(stored) else stored, dtype=np.float64)


def _read_foreign(source: TdmsSource) -> Recording:
    every = [channel for group in source.file.groups() for channel in group.channels()]
    clocks = {group.name: _time_channel(group) for group in source.file.groups()}
    data = [channel for channel in every if channel is not clocks[channel.group_name]]
    unusable = {channel.path: reason for channel in data if (reason := _unusable(channel))}
    usable = [channel for channel in data if channel.path not in unusable]
    left_out = [f"'{channel.name}' {unusable[channel.path]}" for channel in data if channel.path in unusable]
    if not usable:
        cause = "The file holds no time history" + (f": {'; '.join(left_out[:4])}" if left_out else "")
        raise TimberlabError(cause, "Export the measured channels", file=source.path)

    dates = [date for channel in usable if (date := _start_date(channel)) is not None]
    dates += [clock.read_data(0, 1)[0] for clock in clocks.values() if clock is not None and clock.dtype.kind == "M"]
    origin = min(dates, default=None)
    repeated = {name for name, count in Counter(channel.name for channel in usable).items() if count > 1}
    warnings = [f"Left out: {'; '.join(left_out)}."] if left_out else []
    channels, times = [], {}
    for channel in usable:
        clock, count = clocks[channel.group_name], len(channel)
        if clock is not None and len(clock) != count and (source.whole_size == source.size or _increment(channel)):
            clock = None  # It times other channels of the group; only a cut file excuses unequal lengths.
        time: EvenTime | StampedTime | None = _even_time(channel, origin)
        if clock is not None:
            count = min(count, len(clock))
            if (clock.path, count) not in times:
                times[clock.path, count] = _stamped_time(TdmsSamples(source, clock, count, scaled=True), origin)
            time = times[clock.path, count]
        unit, calibration = in_si(_unit_text(channel))
        name = f"{channel.group_name}/{channel.name}" if channel.name in repeated else channel.name
        samples = TdmsSamples(source, channel, count, scaled=True)
        channels.append(Channel(name, unit, samples, time, calibration))
    notes = {str(key): str(value) for key, value in source.file.properties.items()}
    started = None if origin is None else origin.astype("datetime64[us]").astype(datetime).replace(tzinfo=UTC)
    return Recording(tuple(channels), source.path, "TDMS", started, notes=notes, warnings=tuple(warnings))


def _unit_text(channel: TdmsChannel) -> str:
    keys = ("unit_string", "NI_UnitDescription", "Unit", "unit", "Units", "units")
    return next((str(channel.properties[key]).strip() for key in keys if channel.properties.get(key)), "")


def _unusable(channel: TdmsChannel) -> str:
    if not len(channel):
        return "is empty"
    if channel.dtype.kind not in "fiub":
        return "does not hold real numbers"
    axis = str(channel.properties.get("wf_xunit_string", "")).strip()
    unit = find_unit(axis) if axis else None
    if "freq" in str(channel.properties.get("wf_xname", "")).casefold() or (unit and unit.si != "s"):
        return "is a spectrum" if not unit or unit.si == "Hz" else f"is sampled along {axis}, not in time"
    return ""


def _time_channel(group: TdmsGroup) -> TdmsChannel | None:
    filled = [channel for channel in group.channels() if len(channel)]
    dated = [channel for channel in filled if channel.dtype.kind == "M"]
    named = [c for c in filled if c.dtype.kind in "fiu" and quantity_of(c.name, _unit_text(c)) == "time"]
    return next(iter(named + dated), None) if len(filled) > 1 else None


def _start_date(channel: TdmsChannel) -> np.datetime64 | None:
    date = channel.properties.get("wf_start_time")
    return date if isinstance(date, np.datetime64) and date > _NO_DATE_BEFORE else None


def _increment(channel: TdmsChannel) -> float | None:
    step = channel.properties.get("wf_increment")
    return float(step) if isinstance(step, int | float) and 1e-15 < step < math.inf else None


def _even_time(channel: TdmsChannel, origin: np.datetime64 | None) -> EvenTime | None:
    if (step := _increment(channel)) is None:
        return None
    axis = find_unit(str(channel.properties.get("wf_xunit_string") or "s"))
    second = axis.factor if axis else 1.0
    start = float(channel.properties.get("wf_start_offset", 0.0)) * second
    if origin is not None and (date := _start_date(channel)) is not None:
        start += float((date - origin) / _SECOND)
    return EvenTime(1 / (step * second), ((0, start),))


def _stamped_time(samples: TdmsSamples, origin: np.datetime64 | None) -> StampedTime:
    if samples.channel.dtype.kind == "M":
        return StampedTime(_Seconds(samples, origin, _SECOND))
    written = _unit_text(samples.channel)
    unit = find_unit(written or "s")
    if unit is None or unit.si != "s":
        cause = f"The time channel '{samples.channel.name}' has the unit '{written}', which is unknown"
        raise TimberlabError(cause, "Set its unit_string to s or ms", file=samples.source.path)
    return StampedTime(_Seconds(samples, 0.0, 1 / unit.factor))
