"""miniSEED 2 and 3, in which seismic digitisers store their counts."""

import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acquisition.files.options import ReadOptions
from acquisition.files.pieces import join_pieces
from acquisition.files.station_xml import read_sensitivities
from acquisition.files.text import read_bytes
from acquisition.recording import Calibration, Channel, Gap, Recording
from models.errors import TimberlabError

MAX_MINISEED_BYTES = 200_000_000
"""Compressed counts unpack to as much as seven times their size."""

_NANOSECOND = 1e-9

Code = tuple[str, str, str, str]


@dataclass(frozen=True, eq=False)
class _Record:
    start_ns: int
    rate_hz: float
    counts: NDArray[Any]


def is_miniseed(head: bytes, path: Path) -> bool:
    version_2 = (
        re.match(rb"[\d \0]{6}[DRQM][ \0][ -~\0]{12}", head) and len(head) > 48 and head[24] < 24 and b"\0" in head
    )
    return head.startswith(b"MS\x03") or bool(version_2)


def read_miniseed(path: Path, options: ReadOptions) -> Recording:
    records, warnings = _records(read_bytes(path, MAX_MINISEED_BYTES))
    if not records:
        raise TimberlabError("No miniSEED record in it holds samples that can be read", "Copy it again", file=path)
    origin = min(record.start_ns for group in records.values() for record in group)
    started = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=origin // 1000)
    station_xml = options.get("station_xml")
    sensitivities = read_sensitivities(station_xml) if station_xml else None
    channels: list[Channel] = []
    gaps: list[Gap] = []
    unscaled: list[TimberlabError] = []
    for code, group in records.items():
        name = ".".join(code)
        rate = group[0].rate_hz
        if any(abs(record.rate_hz / rate - 1) > 1e-4 for record in group):
            raise TimberlabError(f"The sampling rate of {name} changes", "Split the file where it does", file=path)
        pieces = _without_overlaps(group, origin, name, warnings)
        time, missing = join_pieces(name, rate, [(start, len(counts)) for start, counts in pieces], 0.5 / rate)
        unit, calibration = None, Calibration(raw_unit="counts")
        try:
            if sensitivities:
                unit, calibration = sensitivities.find(*code, started + timedelta(seconds=pieces[0][0]))
        except TimberlabError as error:
            unscaled.append(error)
        channels.append(Channel(name, unit, np.concatenate([counts for _, counts in pieces]), time, calibration))
        gaps += missing
    if len(unscaled) == len(channels):
        raise unscaled[0]
    warnings += [f"Left in counts: {error}" for error in unscaled]
    if sensitivities is None:
        warnings.append("The samples are digitiser counts; give --station-xml to scale them.")
    return Recording(tuple(channels), path, "miniSEED", started, tuple(gaps), warnings=tuple(warnings))


def _records(data: bytes) -> tuple[dict[Code, list[_Record]], list[str]]:
    import pymseed

    pymseed.configure_logging()
    pymseed.clear_error_messages()
    records: dict[Code, list[_Record]] = defaultdict(list)
    used = damaged = 0
    try:
        for record in pymseed.MS3Record.from_buffer(data):
            used += record.reclen
            if not record.samplecnt or not 1e-6 < record.samprate < 1e9:
                continue  # A log, or a record of timing alone.
            try:
                record.unpack_data()
                # The library only logs that a Steim record fails its checksum.
                if any("integrity" in message for message in pymseed.get_error_messages()):
                    raise ValueError
                code = pymseed.sourceid2nslc(record.sourceid or "")
                if record.sampletype != "t":
                    records[code].append(_Record(record.starttime, record.samprate, record.np_datasamples.copy()))
            except (pymseed.PymseedError, ValueError):
                damaged += 1
    except (pymseed.PymseedError, ValueError):
        pass
    warnings = [f"{damaged} damaged records were left out."] if damaged else []
    if used < len(data):
        warnings.append(f"The last {len(data) - used:,} bytes are cut short or damaged, and were left out.")
    return records, warnings


def _without_overlaps(
    records: list[_Record], origin_ns: int, name: str, warnings: list[str]
) -> list[tuple[float, NDArray[Any]]]:
    """Each record carries its own time, and a link that reconnects sends some again."""
    pieces, end, twice = [], -np.inf, 0
    for record in sorted(records, key=lambda record: record.start_ns):
        start = (record.start_ns - origin_ns) * _NANOSECOND
        skip = min(len(record.counts), round(max(0.0, end - start) * record.rate_hz))
        twice += skip
        if skip < len(record.counts):
            pieces.append((start + skip / record.rate_hz, record.counts[skip:]))
            end = start + len(record.counts) / record.rate_hz
    if twice:
        warnings.append(f"{twice:,} samples of {name} overlap earlier ones in time, and were left out.")
    return pieces
