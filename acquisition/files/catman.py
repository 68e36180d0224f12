"""The binary files of HBM's catman, from version 5.0.

The layout is that documented by the APReader project, which is not used since it may prompt on standard input.
"""

import struct
from collections import Counter
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.files.names import name_strength
from acquisition.files.options import ReadOptions
from acquisition.files.table_recording import SPREADSHEET_DAY_ZERO, find_gaps
from acquisition.files.text import decode_head, read_bytes
from acquisition.recording import Channel, EvenTime, Gap, Recording, StampedTime
from acquisition.units import find_unit, in_si
from models.arrays import Array
from models.errors import TimberlabError

_VERSIONS = range(5010, 5030)
_RESERVED_TEXTS = 32
_STORAGE_AT, _EXTENDED_HEADER_BYTES = 140, 148
_STORAGE = {0: "<f8", 1: "<f4", 2: "<u2"}
_FULL_SCALE = 32767
_OVERFLOW = -1e6
"""What catman stores while an input is over its range or open."""


@dataclass(frozen=True)
class _Header:
    name: str
    unit: str
    count: int
    numeric: bool
    width: int
    started_days: float
    step_s: float
    storage: str


class _Cursor:
    def __init__(self, data: bytes) -> None:
        self.data, self.position = data, 0

    def take(self, size: int) -> memoryview:
        if not 0 <= size <= len(self.data) - self.position:
            raise EOFError
        self.position += size
        return memoryview(self.data)[self.position - size : self.position]

    def number(self, code: str) -> Any:
        return struct.unpack("<" + code, self.take(struct.calcsize("<" + code)))[0]

    def text(self, length_code: str = "h") -> str:
        return decode_head(bytes(self.take(self.number(length_code)))).strip(" \0")


def is_catman(head: bytes, path: Path) -> bool:
    return int.from_bytes(head[:2], "little") in _VERSIONS


def read_catman(path: Path, options: ReadOptions) -> Recording:
    cursor = _Cursor(read_bytes(path))
    try:
        comment, headers = _headers(cursor)
        stored = [(header, _values(cursor, header)) for header in headers if header.count]
    except (EOFError, KeyError):
        cause = "This catman file is cut short or damaged, or of a kind that is not known"
        raise TimberlabError(cause, "Copy it again, or export it from catman as ASCII", file=path) from None
    numeric = [(header, values) for header, values in stored if values is not None]
    clocks = [(header, values) for header, values in numeric if _is_clock(header)]
    counts = Counter(header.name for header, _ in numeric)
    warnings = [f"'{header.name}' holds text, and was left out." for header, values in stored if values is None]
    channels: list[Channel] = []
    gaps: list[Gap] = []
    for number, (header, values) in enumerate(numeric, start=1):
        if not _is_clock(header):
            name = header.name if counts[header.name] == 1 and header.name else f"{header.name} ({number})".strip()
            time = _time(header, clocks)
            gaps += find_gaps(time.times(0, header.count), (name,)) if isinstance(time, StampedTime) else []
            unit, calibration = in_si(header.unit)
            if (overflow := values == _OVERFLOW).any():
                values[overflow] = np.nan
                warnings.append(
                    f"'{name}' is marked as overflowing in {overflow.sum():,} samples, which have no value."
                )
            channels.append(Channel(name, unit, values, time, calibration))
    days = next((header.started_days for header, _ in numeric if 1 < header.started_days < 1e6), None)
    started = SPREADSHEET_DAY_ZERO + timedelta(days=days) if days else None
    notes = {"comment": comment} if comment else {}
    return Recording(tuple(channels), path, "catman", started, tuple(gaps), (), notes, tuple(warnings))


def _headers(cursor: _Cursor) -> tuple[str, list[_Header]]:
    """The file's comment and its channels. Leaves the cursor at the samples."""
    cursor.take(2)
    data_at, comment = cursor.number("I"), cursor.text()
    for _ in range(_RESERVED_TEXTS):
        cursor.text()
    count = cursor.number("H")
    cursor.take(4 + 4 * count + 4)  # The longest channel, where each header lies, and a reduction factor.
    headers = [_header(cursor) for _ in range(count)]
    cursor.take(data_at - cursor.position)
    return comment, headers


def _header(cursor: _Cursor) -> _Header:
    cursor.take(2)
    count, name, unit, _comment = cursor.number("I"), cursor.text(), cursor.text(), cursor.text()
    kind, width = cursor.number("h"), cursor.number("H")
    cursor.take(8)
    extended = cursor.take(cursor.number("i"))
    if len(extended) < _EXTENDED_HEADER_BYTES:
        raise EOFError
    started, step_ms = struct.unpack_from("<dd", extended)
    cursor.take(2)
    cursor.take(8 * cursor.number("B") + 2)  # The points of a linearisation, and a type of thermocouple.
    cursor.text()
    cursor.take(cursor.number("i"))
    return _Header(name, unit, count, kind == 0, width, started, step_ms / 1e3, _STORAGE[extended[_STORAGE_AT]])


def _values(cursor: _Cursor, header: _Header) -> Array | None:
    if not header.numeric:
        cursor.take(header.count * header.width)
        return None
    # Two-byte samples divide the range between the channel's least and greatest value.
    low, high = (cursor.number("d"), cursor.number("d")) if header.storage == "<u2" else (0, _FULL_SCALE)
    stored = np.frombuffer(cursor.take(header.count * np.dtype(header.storage).itemsize), header.storage)
    with np.errstate(all="ignore"):
        return low + stored.astype(np.float64) * ((high - low) / _FULL_SCALE)


def _is_clock(header: _Header) -> bool:
    unit = find_unit(header.unit)
    return unit is not None and unit.si == "s" and name_strength(header.name, "time") > 0


def _time(header: _Header, clocks: list[tuple[_Header, Array]]) -> EvenTime | StampedTime | None:
    """The channel's own step, unless its time channel, which may be stored coarsely, tells otherwise."""
    even = 1e-9 < header.step_s < 1e9
    matching = [(clock, times) for clock, times in clocks if clock.count == header.count and np.isfinite(times).all()]
    if not matching:
        return EvenTime(1 / header.step_s) if even else None
    clock, stored = next((pair for pair in matching if np.isclose(pair[0].step_s, header.step_s)), matching[0])
    times = stored * in_si(clock.unit)[1].gain
    coarseness = np.abs(times).max() * {"<u2": 2 / _FULL_SCALE, "<f4": 1e-6}.get(clock.storage, 0)
    if even and np.abs(times - times[0] - np.arange(len(times)) * header.step_s).max() < header.step_s / 2 + coarseness:
        return EvenTime(1 / header.step_s, ((0, float(times[0])),))
    return StampedTime(times)
