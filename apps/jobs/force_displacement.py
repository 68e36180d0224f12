"""A test file as a checked force-displacement history: the first step of every job that evaluates or fits a test."""

from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

import numpy as np

from acquisition.files.access import PathLike
from acquisition.files.formats import read_recording
from acquisition.files.options import ReadOptions
from acquisition.files.saved import InputFile, hash_input
from acquisition.files.selection import select_channel
from acquisition.recording import Channel, Recording
from calibration.cyclic.cleaning import Zero, clean
from calibration.cyclic.history import History
from calibration.cyclic.reversals import Indices
from models.arrays import Array
from models.errors import TimberlabError

MAX_SAMPLES = 30_000_000


class CurveOptions(ReadOptions, total=False):
    """How to take a curve from a file. Each is named after its option of the command line, and may be None."""

    displacement: str | int | None
    force: str | int | None
    displacement_unit: str | None
    force_unit: str | None
    height_mm: float | None
    zero: Zero
    keep_spikes: bool


@dataclass(frozen=True, eq=False)
class MeasuredCurve:
    path: Path
    history: History
    displacement_name: str
    force_name: str
    recording: Recording
    kept: Indices
    """The place of each of the history's samples in the recording's displacement channel."""
    times: Array | None
    """s, of the history's samples; None for a table without times."""
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]


def read_curve(path: PathLike, **options: Unpack[CurveOptions]) -> MeasuredCurve:
    """The file's force (N) against its displacement (m), cleaned of spikes, drop-outs, offsets and a reversed sign."""
    if unknown := options.keys() - CurveOptions.__optional_keys__:
        raise TypeError(f"Unknown options: {', '.join(sorted(unknown))}")
    reading: ReadOptions = {key: options[key] for key in ReadOptions.__optional_keys__ & options.keys()}  # type: ignore[assignment, literal-required]
    recording = read_recording(path, **reading)
    try:
        return _curve(Path(path), recording, options)
    except TimberlabError as error:
        raise error.in_file(path) from None


def in_range(value: float, option: str, low: float, high: float) -> float:
    """An option's value, refused unless it is one that a test can have."""
    if not low <= value <= high:
        raise TimberlabError(f"{option} is {value:g}", f"Give a value from {low:g} to {high:g}")
    return value


def on_clock_of(channel: Channel, clock: Channel) -> Array:
    """The channel's values at the instants of another's samples. NaN where it was not being measured."""
    if channel.time is clock.time or channel.time is None or clock.time is None or channel.time == clock.time:
        values = channel.values()[: len(clock)]
        return np.pad(values, (0, len(clock) - len(values)), constant_values=np.nan)
    own, wanted = channel.times(), clock.times()
    if np.array_equal(own, wanted):
        return channel.values()
    if len(own) < 2 or np.any(np.diff(own) < 0):
        raise TimberlabError(f"'{channel.name}' cannot be matched in time with '{clock.name}'", "Check its times")
    values = np.interp(wanted, own, channel.values(), left=np.nan, right=np.nan)
    steps = np.diff(own)
    values[steps[np.clip(np.searchsorted(own, wanted) - 1, 0, len(steps) - 1)] > 5 * np.median(steps)] = np.nan
    return values


def _curve(path: Path, recording: Recording, options: CurveOptions) -> MeasuredCurve:
    moved = select_channel(
        recording, _text(options.get("displacement")), "displacement", unit=options.get("displacement_unit")
    )
    load = select_channel(recording, _text(options.get("force")), "force", unit=options.get("force_unit"))
    if max(len(moved.channel), len(load.channel)) > MAX_SAMPLES:
        raise TimberlabError(f"There are more than {MAX_SAMPLES:,} samples", "Export the test at a lower rate")
    d, f = moved.channel.values(), on_clock_of(load.channel, moved.channel)
    if moved.channel.raw is load.channel.raw:
        raise TimberlabError(
            "The same column is given as force and as displacement", "Check --displacement and --force"
        )
    height = options.get("height_mm")
    if height is not None:
        in_range(height, "--height-mm", 10, 100_000)
    if moved.channel.unit == "rad":
        if height is None:
            raise TimberlabError(
                f"'{moved.channel.name}' is a drift angle", "Give the specimen's height as --height-mm"
            )
        d = d * height / 1e3
    times = None if moved.channel.time is None else moved.channel.times()
    names = {moved.channel.name, load.channel.name}
    gaps = [gap for gap in recording.gaps if not gap.channels or names & set(gap.channels)]
    middles = [gap.start_s + gap.duration_s / 2 for gap in gaps]
    cleaned = clean(
        d,
        f,
        after_gaps=np.searchsorted(times, middles) if gaps and times is not None else None,
        zero=options.get("zero") or "auto",
        despike=not options.get("keep_spikes"),
    )
    return MeasuredCurve(
        path=path,
        history=cleaned.history,
        displacement_name=moved.channel.name,
        force_name=load.channel.name,
        recording=recording,
        kept=cleaned.kept,
        times=None if times is None else times[cleaned.kept],
        inputs=(hash_input(path),),
        warnings=tuple(dict.fromkeys([*recording.warnings, *moved.warnings, *load.warnings, *cleaned.warnings])),
    )


def _text(choice: str | int | None) -> str | None:
    return None if choice is None else str(choice)
