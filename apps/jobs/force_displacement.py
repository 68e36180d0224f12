"""A test file as a checked force-displacement history: the first step of every job that evaluates or fits a test."""

from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

import numpy as np

from acquisition.files.access import PathLike
from acquisition.files.formats import read_recording
from acquisition.files.options import ReadOptions, reading_part
from acquisition.files.saved import InputFile
from acquisition.files.selection import sampled_together, select_channel
from acquisition.recording import Channel, Recording
from apps.jobs.input_files import hash_measurements
from calibration.cyclic.cleaning import LARGEST_DISPLACEMENT, Zero, clean
from calibration.cyclic.history import History
from calibration.cyclic.offsets import samples_at_rest
from calibration.cyclic.outliers import find_dropouts, find_spikes, usual_range
from calibration.cyclic.reversals import Indices
from models.arrays import Array
from models.errors import TimberlabError, located
from models.options import in_range, one_of
from models.wording import counted

MAX_SAMPLES = 30_000_000
MAX_SPECIMENS = 500


class CurveOptions(ReadOptions, total=False):
    """How to take a curve from a file. Each is named after its option of the command line, and may be None."""

    displacement: str | int | None
    force: str | int | None
    displacement_unit: str | None
    force_unit: str | None
    height_mm: float | None
    zero: str
    keep_spikes: bool


@dataclass(frozen=True, eq=False)
class MeasuredCurve:
    path: Path
    history: History
    displacement_name: str
    force_name: str
    largest_force: float
    """N, as a magnitude. It exceeds the history's if the transducer was taken off before the peak."""
    recording: Recording
    clock: Channel
    """The displacement as it was read, at whose instants the other channels are taken."""
    kept: Indices
    """The place of each of the history's samples in that channel."""
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]


def read_curve(path: PathLike, **options: Unpack[CurveOptions]) -> MeasuredCurve:
    """The file's force (N) against its displacement (m), cleaned of spikes, drop-outs, offsets and a reversed sign."""
    recording = read_recording(path, **reading_part(options, CurveOptions))
    with located(path):
        return _curve(Path(path), recording, options)


def other_displacement(
    curve: MeasuredCurve, choice: str | int, option: str, unit: str | None
) -> tuple[Array, list[str]]:
    """Another transducer of the same file, in m, at the instants of the curve's samples; and what to warn of.

    It is zeroed at rest like the curve's own. Its spikes, drop-outs and missing samples are NaN.
    """
    found = select_channel(
        curve.recording, choice, "displacement", unit=unit, option=option, unit_option="--transducer-unit"
    )
    if found.channel.unit != "m":
        raise TimberlabError(f"'{found.channel.name}' is an angle", f"Give {option} a displacement", file=curve.path)
    values = _on_clock_of(found.channel, curve.clock)[curve.kept]
    known = np.flatnonzero(np.abs(values) < LARGEST_DISPLACEMENT)
    if len(known) < 2:
        raise TimberlabError(f"'{found.channel.name}' has no values", f"Check {option}", file=curve.path)
    good = known[~find_dropouts(values[known])]
    good = good[~find_spikes(values[good], usual_range(values[good]))]
    warnings = list(found.warnings)
    if len(good) < len(values):
        warnings.append(
            f"{len(values) - len(good):,} samples of '{found.channel.name}' are missing or wild, and left out."
        )
    force = curve.history.force
    unloaded = curve.history.kind != "envelope" and abs(force[good[0]]) < 0.02 * np.abs(force).max()
    cleaned = np.full(len(values), np.nan)
    cleaned[good] = values[good] - (np.median(values[good[: samples_at_rest(curve.history)]]) if unloaded else 0.0)
    return cleaned, warnings


def _on_clock_of(channel: Channel, clock: Channel) -> Array:
    """The channel's values at the instants of another's samples. NaN where it was not being measured."""
    if sampled_together(channel, clock) or channel.time is None or clock.time is None:
        values = channel.values()[: len(clock)]
        return np.pad(values, (0, len(clock) - len(values)), constant_values=np.nan)
    own, wanted = channel.times(), clock.times()
    if len(own) < 2 or np.any(np.diff(own) < 0):
        raise TimberlabError(f"'{channel.name}' cannot be matched in time with '{clock.name}'", "Check its times")
    values = np.interp(wanted, own, channel.values(), left=np.nan, right=np.nan)
    steps = np.diff(own)
    values[steps[np.clip(np.searchsorted(own, wanted) - 1, 0, len(steps) - 1)] > 5 * np.median(steps)] = np.nan
    return values


def _curve(path: Path, recording: Recording, options: CurveOptions) -> MeasuredCurve:
    moved = select_channel(
        recording, options.get("displacement"), "displacement", unit=options.get("displacement_unit")
    )
    load = select_channel(recording, options.get("force"), "force", unit=options.get("force_unit"))
    if moved.channel.name == load.channel.name:
        raise TimberlabError(
            "The same column is given as force and as displacement", "Check --displacement and --force"
        )
    if max(len(moved.channel), len(load.channel)) > MAX_SAMPLES:
        raise TimberlabError(f"There are more than {MAX_SAMPLES:,} samples", "Export the test at a lower rate")
    d, f = moved.channel.values(), _on_clock_of(load.channel, moved.channel)
    if (height := options.get("height_mm")) is not None:
        in_range(height, "--height-mm", 10, 100_000)
    if moved.channel.unit == "rad":
        if height is None:
            raise TimberlabError(
                f"'{moved.channel.name}' is a drift angle", "Give the specimen's height as --height-mm"
            )
        d = d * height / 1e3
    names = {moved.channel.name, load.channel.name}
    gaps = [gap for gap in recording.gaps if not gap.channels or names & set(gap.channels)]
    after_gaps, warnings = None, [*recording.warnings, *moved.warnings, *load.warnings]
    if gaps and moved.channel.time is not None:
        after_gaps = np.searchsorted(moved.channel.times(), [gap.start_s + gap.duration_s / 2 for gap in gaps])
        warnings.append(
            f"The recording has {counted(len(gaps), 'gap')}, {sum(gap.duration_s for gap in gaps):.3g} s in all. Any "
            "cycles run in them are missing from the counts and from the energy."
        )
    zero = one_of(options.get("zero") or "auto", "--zero", Zero)
    cleaned = clean(d, f, after_gaps=after_gaps, zero=zero, despike=not options.get("keep_spikes"))
    return MeasuredCurve(
        path=path,
        history=cleaned.history,
        displacement_name=moved.channel.name,
        force_name=load.channel.name,
        largest_force=cleaned.largest_force,
        recording=recording,
        clock=moved.channel,
        kept=cleaned.kept,
        inputs=hash_measurements(path, options),
        warnings=tuple(dict.fromkeys([*warnings, *cleaned.warnings])),
    )
