"""Finding the accelerometer among a recording's channels, its unit, and gravity."""

import re
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise
from pathlib import Path

import numpy as np

from acquisition.files.names import axis_of, quantity_of, same_name, sensor_of
from acquisition.files.phones.stamps import true_samples
from acquisition.files.selection import (
    numbered_channels,
    refuse_text_columns,
    sampled_together,
    select_channel,
    with_unit,
)
from acquisition.files.table import list_names
from acquisition.files.table_recording import NO_SAMPLES, TableRecording, find_gaps
from acquisition.recording import Channel, Gap, Recording, StampedTime
from models.arrays import GRAVITY, Array
from models.errors import TimberlabError, located

MAX_SAMPLES = 50_000_000
"""Of each axis, which is held in memory."""
HOLDING_APPS = ("AndroSensor", "Physics Toolbox, several sensors")

_LOWEST_RATE_HZ = 2
_BLOCK = 1 << 14
_GRAVITY_SENSOR = re.compile(r"(motion )?(gravity|gravita|gravite|gravedad|schwerkraft|gravitation)( sensor)?")
_TOTAL = re.compile(
    r"\b(abs|absolut\w*|assolut\w*|absolu\w*|betrag|magnitude|norm|resultant|total\w*)\b|^a ?t$|^t ?g ?f$"
)
_DERIVED = re.compile(r"\b(linear\w*|lineal|lineaire|user|uncalibrated|total|without|ohne|senza|sans|sin)\b|^a$")


@dataclass(frozen=True, eq=False)
class PhoneRecording:
    times: Array
    """In s, strictly increasing and not evenly spaced. Pauses that the app hid are put back."""
    acceleration: Array
    """In m/s², with a column for each axis."""
    axes: tuple[str, ...]
    """``x``, ``y`` and ``z``, or those that there are; empty text for a channel that names none."""
    includes_gravity: bool
    gravity: Array | None
    """The mean gravity vector, from the samples or from the app's gravity sensor."""
    gaps: tuple[Gap, ...]
    rate_hz: float
    """The mean rate outside gaps."""
    app: str = ""
    model: str = ""
    path: Path | None = None
    started: datetime | None = None
    warnings: tuple[str, ...] = ()


def sensors(recording: Recording) -> dict[str, list[Channel]]:
    """The channels that may be accelerations, by sensor, in the order x, y, z."""
    found: dict[str, list[Channel]] = {}
    for channel in recording.channels:
        sensor, axis = sensor_of(channel.name), axis_of(channel.name)
        named = quantity_of(channel.name, channel.unit or "") == "acceleration"
        if named or (axis and not sensor and channel.unit is None):
            found.setdefault(sensor if axis else channel.name, []).append(channel)
    return {name: sorted(group, key=lambda channel: axis_of(channel.name) or "") for name, group in found.items()}


def accelerometer_of(
    recording: Recording, *, unit: str | None = None, channel: str | int | None = None
) -> PhoneRecording:
    with located(recording.path):
        return _accelerometer(_with_implied_time(recording), unit, channel)


def _with_implied_time(recording: Recording) -> Recording:
    """A table with no header is a time and then one or three axes, if its first column rises steadily."""
    first, *others = recording.channels
    if len(others) not in (1, 3) or first.time or not all(c.name.startswith("column ") for c in recording.channels):
        return recording
    steps = np.diff(times := first.values())
    if not len(steps) or not (steps >= 0).all() or np.mean(np.abs(steps / (np.median(steps) or 1) - 1) < 0.5) < 0.8:
        return recording
    names = "xyz" if len(others) == 3 else ["acceleration"]
    clock = StampedTime(times)
    channels = tuple(replace(channel, name=name, time=clock) for channel, name in zip(others, names, strict=True))
    warning = f"There is no header; the columns were taken as the time in seconds, then {', '.join(names)}."
    if isinstance(recording, TableRecording):
        origins = {name: recording.origins[channel.name] for channel, name in zip(others, names, strict=True)}
        recording = replace(recording, origins=origins)
    return replace(recording, channels=channels, warnings=(*recording.warnings, warning))


def _accelerometer(recording: Recording, unit: str | None, choice: str | int | None) -> PhoneRecording:
    warnings = list(recording.warnings)
    channels = _choose(recording, unit, choice, warnings)
    first = channels[0]
    if first.time is None:
        reasons = " ".join(warning for warning in warnings if "as the time" in warning)
        raise TimberlabError(f"There is no time column. {reasons}".strip(), "Head the column of times 'time (s)'")
    if len(first) > MAX_SAMPLES:
        raise TimberlabError(f"'{first.name}' has {len(first):,} samples, over the limit of {MAX_SAMPLES:,}")
    times, values = first.times(), _side_by_side(channels)
    origin = recording.origins.get(first.name) if isinstance(recording, TableRecording) else None
    stamped = true_samples(
        times,
        values,
        holds=recording.notes.get("app") in HOLDING_APPS,
        place=origin.place if origin else lambda index: f"sample {index + 1}",
    )
    times, values = stamped.times, stamped.values
    warnings += stamped.warnings
    known = [gap for gap in recording.gaps if not gap.channels or first.name in gap.channels]
    gaps = _with_causes(find_gaps(times), [gap for gap in known if gap.cause != NO_SAMPLES])
    rate = _rate_outside(gaps, times)
    if rate < _LOWEST_RATE_HZ:
        cause = f"The times give only {rate:.3g} samples a second, too few for a vibration"
        raise TimberlabError(cause, "If they are not in seconds, put the unit in the heading, as in 'time (ms)'")
    mean = values.mean(axis=0)
    warnings += _check_against_gravity(mean, first, unit)
    includes_gravity = bool(np.linalg.norm(mean) > 0.5 * GRAVITY) or _holds_gravity(values, mean, GRAVITY)
    axes = tuple(axis_of(channel.name) or "" for channel in channels)
    if choice is None and axes == ("x", "y") and not includes_gravity:
        cause = "There is no acceleration along z, which is the vertical of a phone that lies flat"
        raise TimberlabError(cause, "Export all three axes, or give the vertical one as --channel")
    if includes_gravity and len(mean) == 3 and np.linalg.norm(mean) < 0.9 * GRAVITY:
        warnings.append("Gravity changes direction in this recording: the phone was turned or carried.")
    return PhoneRecording(
        times=times,
        acceleration=values,
        axes=axes,
        includes_gravity=includes_gravity,
        gravity=mean if includes_gravity else _gravity_sensor(recording, channels),
        gaps=gaps,
        rate_hz=rate,
        app=recording.notes.get("app", "").partition(",")[0],
        model=recording.notes.get("phone", ""),
        path=recording.path,
        started=recording.started,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _side_by_side(channels: list[Channel]) -> Array:
    if (view := _shared_view(channels)) is not None:
        return view
    values = np.empty((min(map(len, channels)), len(channels)), order="F")
    for index, channel in enumerate(channels):
        for start in range(0, len(values), _BLOCK):
            values[start : start + _BLOCK, index] = channel.values(start, min(len(values), start + _BLOCK))
    return values


def _shared_view(channels: list[Channel]) -> Array | None:
    """A table's columns lie in one array. If they are evenly spaced there and in SI, they need no copy."""
    raws = [c.raw for c in channels if isinstance(c.raw, np.ndarray) and c.raw.base is not None]
    kinds = {(id(raw.base), raw.dtype, raw.shape, raw.strides) for raw in raws}
    if len(raws) < len(channels) or len(kinds) > 1 or raws[0].dtype != np.float64:
        return None
    steps = {later.ctypes.data - earlier.ctypes.data for earlier, later in pairwise(raws)}
    if len(steps) != 1 or any((c.calibration.gain, c.calibration.offset) != (1, 0) for c in channels):
        return None
    return np.lib.stride_tricks.as_strided(raws[0], (len(raws[0]), len(raws)), (*raws[0].strides, steps.pop()))


def _rate_outside(gaps: tuple[Gap, ...], times: Array) -> float:
    after = np.unique(np.searchsorted(times, [gap.start_s + gap.duration_s / 2 for gap in gaps]))
    after = after[(after > 0) & (after < len(times))]
    if len(after) == len(times) - 1:
        after = after[:0]
    return float((len(times) - 1 - len(after)) / (times[-1] - times[0] - (times[after] - times[after - 1]).sum()))


def _choose(recording: Recording, unit: str | None, choice: str | int | None, warnings: list[str]) -> list[Channel]:
    found = sensors(recording)
    if choice is None:
        refuse_text_columns(recording, "acceleration")
        group = _main_sensor(recording, found)
        if (axes := [axis_of(channel.name) or "z" for channel in group]) not in (["z"], ["x", "y", "z"]):
            warnings.append(f"The acceleration is there only along {' and '.join(axes)}; the vertical may be missing.")
    else:
        group = next((group for name, group in found.items() if same_name(name, str(choice))), [])
    if not group:
        selection = select_channel(
            recording, choice, "acceleration", unit=unit, option="--channel", unit_option="--unit"
        )
        warnings += selection.warnings
        return [selection.channel]
    if unit is None and (shown := unit_shown_by_gravity(group)):
        warnings.append(shown_unit_warning(unit := shown))
    selections = [with_unit(recording, channel, "acceleration", unit, "--unit") for channel in group]
    warnings += [warning for selection in selections for warning in selection.warnings]
    return [selection.channel for selection in selections]


def _main_sensor(recording: Recording, found: dict[str, list[Channel]]) -> list[Channel]:
    """The accelerometer itself comes before what the phone derives from it."""
    found = {
        name: group
        for name, group in found.items()
        if not _GRAVITY_SENSOR.fullmatch(name) and (axis_of(group[0].name) or not _TOTAL.search(sensor_of(name)))
    }
    found = {name: group for name, group in found.items() if not _DERIVED.search(name)} or found
    names = list_names({number: channel.name for number, channel in numbered_channels(recording).items()})
    if not found:
        remedy = f"Export the accelerometer's axes, or give --channel as a name or a number: {names}"
        raise TimberlabError("No column is recognised as an acceleration along an axis", remedy)
    group = next(iter(found.values()))
    if len(found) > 1 or len({axis_of(channel.name) for channel in group}) < len(group):
        raise TimberlabError("There are several accelerometers", f"Give --channel as a name or a number: {names}")
    if not all(sampled_together(group[0], channel) for channel in group):
        raise TimberlabError("The axes were not sampled together", f"Give --channel as a name or a number: {names}")
    return group


def unit_shown_by_gravity(group: list[Channel]) -> str | None:
    """For channels that state no unit: gravity reads 1 in g and 9.81 in m/s². Without it nothing tells."""
    if any(channel.unit or channel.calibration.raw_unit for channel in group):
        return None
    values = _side_by_side(group)
    values = values[np.isfinite(values).all(axis=1)]
    if not len(values):
        return None
    mean = values.mean(axis=0)
    return next((unit for unit, one in (("g", 1), ("m/s²", GRAVITY)) if _holds_gravity(values, mean, one)), None)


def _holds_gravity(values: Array, mean: Array, gravity: float) -> bool:
    """At rest the mean has gravity's size. A phone that is turned keeps that size only sample by sample."""
    near = np.abs(np.linalg.norm(values[:: len(values) // 20_000 + 1], axis=1) / gravity - 1) < 0.06
    turned = values.shape[1] == 3 and near.mean() > 0.4
    return bool(turned or abs(np.linalg.norm(mean) / gravity - 1) < 0.06)


def shown_unit_warning(unit: str) -> str:
    return f"The file states no unit of acceleration; gravity shows it to be {unit}."


def _check_against_gravity(mean: Array, first: Channel, given: str | None) -> list[str]:
    """A constant part of 9.81 g, or on three axes of 1 m/s², is gravity under the wrong unit."""
    size, written = float(np.linalg.norm(mean)), given or first.calibration.raw_unit or first.unit
    if size > 2 * GRAVITY or (len(mean) == 3 and abs(size - 1) < 0.04):
        cause = f"In {written}, the mean acceleration is {size / GRAVITY:.3g} times gravity, so the unit seems wrong"
        if given is None:
            raise TimberlabError(cause, "Give --unit as g or m/s2")
        return [cause + "."]
    return []


def _gravity_sensor(recording: Recording, channels: list[Channel]) -> Array | None:
    for name, group in sensors(recording).items():
        by_axis = {axis_of(channel.name): channel for channel in group if channel.unit}
        if _GRAVITY_SENSOR.fullmatch(name) and all(axis_of(channel.name) in by_axis for channel in channels):
            return np.array([np.nanmean(by_axis[axis_of(channel.name)].values()) for channel in channels])
    return None


def _with_causes(found: list[Gap], known: list[Gap]) -> tuple[Gap, ...]:
    """The gaps that the file explains, and the others that its times show."""

    def is_known(gap: Gap) -> bool:
        end = gap.start_s + gap.duration_s
        return any(other.start_s < end and gap.start_s < other.start_s + other.duration_s for other in known)

    gaps = [replace(gap, channels=()) for gap in known] + [gap for gap in found if not is_known(gap)]
    return tuple(sorted(gaps, key=lambda gap: gap.start_s))
