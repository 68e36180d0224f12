"""One earthquake record from a file of any format."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Unpack

import numpy as np

from acquisition.files.access import PathLike, existing_file
from acquisition.files.motions.columns import read_columns
from acquisition.files.motions.component import TIME_STEP_RANGE_S, check_length, component
from acquisition.files.motions.databases import is_database_record, read_database_record
from acquisition.files.options import ReadOptions
from acquisition.recording import Calibration, Channel, EvenTime, Recording
from acquisition.units import si_factor
from models.arrays import GRAVITY
from models.errors import TimberlabError, located

HEAD_BYTES = 4096
INSTRUMENT_SUFFIXES = (".tdms", ".mseed", ".miniseed", ".lvm", ".uff", ".unv")

_PLAUSIBLE_PEAK_G = 4.5  # The strongest ground motion on record is about 4 g.
_NOTABLE_OFFSET = 0.05
_PERIOD_HEADING = re.compile(rb"^\W*(per(iod[oe]?)?|freq[a-z]*) ?([(\[,;\t]|_(s|hz)\b)", re.IGNORECASE | re.MULTILINE)


def read_motion(
    path: PathLike, *, dt: float | None = None, unit: str | None = None, **reading: Unpack[ReadOptions]
) -> Recording:
    """A channel in m/s², evenly sampled, for each component. ``dt`` (s) and ``unit`` serve files that give none."""
    check_dt_and_unit(dt, unit)
    file = existing_file(path)
    with located(file):
        if is_database_record(head := head_of(file), file):
            recording = read_database_record(file, reading)
        elif file.suffix.lower() in INSTRUMENT_SUFFIXES:
            recording = _read_instrument(file, reading)
        elif is_spectrum(head):
            raise TimberlabError("The file holds a spectrum, not a record", "Use the file of the ground's acceleration")
        else:
            recording = read_columns(file, dt, unit, reading)
    doubts = [text for channel in recording.channels for text in _doubts(channel, dt, unit)]
    return replace(recording, warnings=tuple(dict.fromkeys([*recording.warnings, *doubts])))


def check_dt_and_unit(dt: float | None, unit: str | None) -> None:
    if dt is not None and not TIME_STEP_RANGE_S[0] <= dt <= TIME_STEP_RANGE_S[1]:
        raise TimberlabError(
            f"--dt is {dt:g}", "Give the time step in seconds, from {:g} to {:g}".format(*TIME_STEP_RANGE_S)
        )
    if unit is not None:
        si_factor(unit, "m/s²", "--unit")


def head_of(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(HEAD_BYTES)


def is_spectrum(head: bytes) -> bool:
    """Whether a table's first column is headed as periods or frequencies, which could pass for times."""
    return _PERIOD_HEADING.search(head) is not None


def time_step(channel: Channel) -> float:
    """The time step, in s, of a channel that ``read_motion`` gave."""
    return float(channel.times(1, 2)[0])


def _read_instrument(file: Path, reading: ReadOptions) -> Recording:
    from acquisition.files.formats import read_recording

    recording = read_recording(file, **reading)
    channels = []
    for channel in recording.channels:
        if channel.unit == "m/s²" and isinstance(channel.time, EvenTime):
            check_length(len(channel))
            values = channel.values()
            if len(channel.time.runs) > 1 or not len(values) or not np.isfinite(values).all():
                raise TimberlabError(
                    f"Channel '{channel.name}' has gaps", "Export an unbroken stretch as plain columns"
                )
            channels.append(component(channel.name, values - values.mean(), 1 / channel.time.rate_hz, Calibration()))
    if not channels:
        raise TimberlabError("No channel is an evenly sampled acceleration", "For miniSEED counts, give --station-xml")
    warning = "This is an instrument's own file: its mean was removed, but it was not filtered or baseline-corrected."
    return replace(recording, channels=tuple(channels), warnings=(*recording.warnings, warning))


def _doubts(channel: Channel, dt: float | None, unit: str | None) -> list[str]:
    values, step, doubts = channel.values(), time_step(channel), []
    peak = float(np.abs(values).max())
    if dt is not None and not math.isclose(dt, step, rel_tol=1e-3):
        doubts.append(f"--dt was not used: the file gives its own time step, {step:g} s.")
    if unit is not None and not math.isclose(si_factor(unit, "m/s²", "--unit"), channel.calibration.gain):
        doubts.append("--unit was not used: the file gives its own unit.")
    if peak > _PLAUSIBLE_PEAK_G * GRAVITY:
        doubts.append(f"The peak is {peak / GRAVITY:.3g} g, more than any earthquake has given. Check the unit.")
    if abs(values.mean()) > _NOTABLE_OFFSET * peak:
        share = abs(values.mean()) / peak
        doubts.append(
            f"The mean of '{channel.name}' is {100 * share:.0f} % of its peak: it needs a baseline correction."
        )
    return doubts
