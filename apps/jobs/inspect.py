"""What a file holds, found in one pass that never has more than a block in memory."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from acquisition.files.access import PathLike
from acquisition.files.formats import read_recording
from acquisition.files.names import Quantity, quantity_of
from acquisition.files.options import ReadOptions
from acquisition.files.saved import InputFile
from acquisition.files.selection import numbered_channels
from acquisition.recording import BLOCK_SAMPLES, Channel, EvenTime, Gap, Recording
from apps.jobs.input_files import hash_measurements
from models.arrays import Array
from models.parallel import Progress
from models.wording import listed

TRACE_POINTS = 1500


@dataclass(frozen=True, eq=False)
class ChannelSummary:
    """Values are in ``unit``, or as stored where that is None. They are NaN for a channel with no valid sample."""

    number: int
    """By which ``--force`` and the like can name it."""
    name: str
    unit: str | None
    stored_unit: str
    quantity: Quantity | None
    samples: int
    missing: int
    rate_hz: float | None
    """The mean rate outside gaps."""
    start_s: float | None
    end_s: float | None
    timing_uncertainty_s: float | None
    minimum: float
    maximum: float
    mean: float
    trace_x: Array
    """Seconds, or the number of the sample where there is no time."""
    trace_y: Array
    """The least and the greatest value of each stretch, with NaN at gaps."""


@dataclass(frozen=True, eq=False)
class Inspection:
    recording: Recording
    channels: tuple[ChannelSummary, ...]
    gaps: tuple[Gap, ...]
    """In order of time; one that several channels share is listed once."""
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]


def inspect_file(path: PathLike, *, progress: Progress | None = None, **reading: Unpack[ReadOptions]) -> Inspection:
    """The channels of any readable file with their units, rates and ranges, and its gaps."""
    recording = read_recording(path, **reading)
    total, done = sum(map(len, recording.channels)), 0
    summaries = []
    axes: dict[tuple[Any, int], Array] = {}
    for number, channel in numbered_channels(recording).items():
        key = channel.time, len(channel)
        if key not in axes:
            axes[key] = _stretch_starts(channel)
        gaps = [gap for gap in recording.gaps if not gap.channels or channel.name in gap.channels]
        summaries.append(_summarise(number, channel, axes[key], gaps))
        if progress:
            progress(done := done + len(channel), total)
    inputs = hash_measurements(path, reading)
    warnings = (*recording.warnings, *_doubts(summaries))
    return Inspection(recording, tuple(summaries), _merged_gaps(recording), inputs, warnings)


def _stretch(channel: Channel) -> tuple[int, int]:
    """The samples in a stretch of the trace, and in a block of whole stretches."""
    size = 1 if len(channel) <= 2 * TRACE_POINTS else -(-len(channel) // TRACE_POINTS)
    return size, size * max(1, BLOCK_SAMPLES // size)


def _stretch_starts(channel: Channel) -> Array:
    size, block = _stretch(channel)
    if channel.time is None or not len(channel):
        return np.arange(1.0, len(channel) + 1, size)
    return np.concatenate([channel.times(at, at + block)[::size].copy() for at in range(0, len(channel), block)])


def _summarise(number: int, channel: Channel, starts: Array, gaps: Sequence[Gap]) -> ChannelSummary:
    size, block = _stretch(channel)
    extremes, total, valid = [np.empty((0, 2))], 0.0, 0
    with np.errstate(all="ignore"):
        for values in channel.blocks(block):
            if not np.isfinite(subtotal := values.sum()):
                values[~np.isfinite(values)] = np.nan
                subtotal, valid = np.nansum(values), valid - int(np.isnan(values).sum())
            total, valid = total + subtotal, valid + len(values)
            edges = np.arange(0, len(values), size)
            extremes.append(np.column_stack([np.fmin.reduceat(values, edges), np.fmax.reduceat(values, edges)]))
    low_high = np.concatenate(extremes)
    x, y = (starts, low_high[:, 0]) if size == 1 else (np.repeat(starts, 2), low_high.ravel())
    start = end = None
    if channel.time and len(channel):
        start, end = float(starts[0]), float(channel.times(len(channel) - 1)[0])
        breaks = np.unique(np.searchsorted(x, [gap.start_s + gap.duration_s / 2 for gap in gaps]))
        x, y = np.insert(x, breaks, np.nan), np.insert(y, breaks, np.nan)
    return ChannelSummary(
        number=number,
        name=channel.name,
        unit=channel.unit,
        stored_unit=channel.calibration.raw_unit,
        quantity=quantity_of(channel.name, channel.unit or ""),
        samples=len(channel),
        missing=len(channel) - valid,
        rate_hz=_rate(channel, start, end, gaps),
        start_s=start,
        end_s=end,
        timing_uncertainty_s=channel.timing_uncertainty_s,
        minimum=float(np.nanmin(low_high)) if valid else np.nan,
        maximum=float(np.nanmax(low_high)) if valid else np.nan,
        mean=float(total / valid) if valid else np.nan,
        trace_x=x,
        trace_y=y,
    )


def _rate(channel: Channel, start: float | None, end: float | None, gaps: Sequence[Gap]) -> float | None:
    """Outside the gaps that are reported, so that the two agree."""
    if isinstance(channel.time, EvenTime) or start is None or end is None:
        return channel.rate_hz
    if (np.diff(channel.times(0, 4 * BLOCK_SAMPLES)) < 0).any():
        return channel.rate_hz
    inside = [gap.duration_s for gap in gaps if start <= gap.start_s < end]
    steps, span = len(channel) - 1 - len(inside), end - start - sum(inside)
    return steps / span if steps > 0 and span > 0 else channel.rate_hz


def _merged_gaps(recording: Recording) -> tuple[Gap, ...]:
    shared: dict[tuple[float, float, str], list[str]] = {}
    everyone = [channel.name for channel in recording.channels]
    for gap in recording.gaps:
        shared.setdefault((gap.start_s, gap.duration_s, gap.cause), []).extend(gap.channels or everyone)
    return tuple(
        Gap(*key, () if set(names) >= set(everyone) else tuple(dict.fromkeys(names)))
        for key, names in sorted(shared.items())
    )


def _doubts(channels: Sequence[ChannelSummary]) -> list[str]:
    findings = {
        "No valid sample in": [c for c in channels if c.missing == c.samples],
        "No change at all, as from a sensor that is not connected, in": [
            c for c in channels if c.samples > 20 and c.minimum == c.maximum and c.quantity
        ],
        "No known unit, so the values are as stored, for": [c for c in channels if c.unit is None],
    }
    named = {finding: [f"'{channel.name}'" for channel in found] for finding, found in findings.items() if found}
    return [f"{finding} {listed(names)}." for finding, names in named.items()]
