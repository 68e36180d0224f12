"""What the record formats share: a block of numbers becomes one component, checked against its header."""

import math
import re
from pathlib import Path

import numpy as np

from acquisition.recording import Calibration, Channel, EvenTime, Recording
from acquisition.units import find_unit
from models.arrays import Array
from models.errors import TimberlabError, located

MAX_RECORD_SAMPLES = 2_000_000
TIME_STEP_RANGE_S = (1e-5, 0.5)

NUMBER = r"[-+]?(?:\d{1,30}(?:\.\d{0,30})?|\.\d{1,30})(?:[EeDd][-+]?\d{1,3})?"
DOWNLOAD_AGAIN = "Download the record again"

_NUMBER = re.compile(NUMBER, re.ASCII)
_TOUCHING = re.compile(r"(?<=[\d.])(?=-)")  # Fortran leaves no space before a minus sign in a full field.
_PEAK_TOLERANCE = 0.02  # Headers round the peak, and some give it before the last step of processing.


def to_number(text: str, what: str) -> float:
    if not _NUMBER.fullmatch(text) or not math.isfinite(value := float(text.lower().replace("d", "e"))):
        raise TimberlabError(f"{what} is '{text[:30]}', which is not a number", DOWNLOAD_AGAIN)
    return value


def fields_of(line: str) -> list[str]:
    return _TOUCHING.sub(" ", line).split()


def is_numeric(line: str) -> bool:
    fields = fields_of(line)
    return bool(fields) and all(map(_NUMBER.fullmatch, fields))


def read_samples(lines: list[str], start: int, stop: int | None = None, *, width: int | None = None) -> Array:
    """The numbers of ``lines[start:stop]``, read across: in fields of ``width`` characters, or parted by spaces."""
    values: list[float] = []
    latest: list[str] = []
    for number, line in enumerate(lines[start:stop], start + 1):
        if width:
            fields = [line[at : at + width].strip() for at in range(0, len(line.rstrip()), width)]
        else:
            fields = fields_of(line)
        with located(place=f"line {number}"):
            values.extend(to_number(field, "A sample") for field in fields)
        check_length(len(values))
        latest = (latest + fields)[-6:]
    if (stop is None or stop >= len(lines)) and lines[-1][-1:].strip():
        _check_last_number(latest, len(lines))
    return np.array(values)


def _check_last_number(latest: list[str], line: int) -> None:
    """Cut before its exponent, .308E-05 would be a spike of 0.308, and the count of samples would still be right."""
    tails = [len(field.partition(".")[2]) for field in latest]
    if len(set(tails[:-1])) == 1 and tails[-1] < tails[0] and set(latest[-1]) != {"0"} and len(tails) > 5:
        raise TimberlabError("The file ends in the middle of a number", DOWNLOAD_AGAIN, place=f"line {line}")


def check_length(samples: int) -> None:
    if samples > MAX_RECORD_SAMPLES:
        raise TimberlabError(f"The record is over the limit of {MAX_RECORD_SAMPLES:,} samples", "Cut it to the event")


def promised_samples(values: Array, declared: float) -> Array:
    """The samples that the header promised. Zeros that only fill the last line are dropped."""
    count = round(declared) if math.isfinite(declared) else -1
    if count < 0 or len(values) < count or values[count:].any():
        cause = f"The header promises {declared:.0f} samples and the file holds {len(values)}"
        raise TimberlabError(cause, DOWNLOAD_AGAIN)
    return values[:count]


def check_peak(values: Array, declared: str) -> None:
    """Refuse samples whose peak is not the header's, given as written and in their unit."""
    if not _NUMBER.fullmatch(declared) or not len(values):
        return
    expected, found = abs(to_number(declared, "The header's peak")), float(np.abs(values).max())
    rounding = 0.0 if set(declared.lower()) & {"e", "d"} else 10.0 ** -len(declared.partition(".")[2])
    if abs(found - expected) > _PEAK_TOLERANCE * expected + rounding:
        cause = f"The header gives a peak of {expected:g} and the samples reach {found:g}"
        raise TimberlabError(cause, f"{DOWNLOAD_AGAIN}; if you scaled it, correct the header's peak")


def acceleration_factor(unit: str) -> float:
    """The m/s² of one of a header's unit, which the databases also write as CM/SEC/SEC."""
    plain = re.sub(r"/s/s$", "/s2", unit.lower().replace("sec", "s").replace("**", "").rstrip("."))
    found = find_unit(plain)
    if found is None or found.si != "m/s²":
        raise TimberlabError(f"The header's unit '{unit[:20]}' is not an acceleration", "Use the acceleration file")
    return found.factor


def component(name: str, values: Array, time_step_s: float, calibration: Calibration) -> Channel:
    if not TIME_STEP_RANGE_S[0] <= time_step_s <= TIME_STEP_RANGE_S[1]:
        remedy = "A record's time step lies between {:g} and {:g} s".format(*TIME_STEP_RANGE_S)
        raise TimberlabError(f"The time step is {time_step_s:g} s", remedy)
    if len(values) < 2:
        raise TimberlabError("The record has fewer than two samples", DOWNLOAD_AGAIN)
    check_length(len(values))
    if not float(np.abs(values).max()) * abs(calibration.gain) < 1e12:
        raise TimberlabError("The samples are not accelerations of the ground", DOWNLOAD_AGAIN)
    return Channel(name.strip() or "acceleration", "m/s²", values, EvenTime(1 / time_step_s), calibration)


def record(path: Path, format_name: str, channels: list[Channel], identity: str, *warnings: str) -> Recording:
    """``identity`` names the event and the station: the files of one record have the same."""
    notes = {"record": " ".join(identity.split())} if identity.strip() else {}
    return Recording(tuple(channels), path, format_name, notes=notes, warnings=warnings)
