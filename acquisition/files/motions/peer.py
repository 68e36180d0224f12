"""PEER AT2 files: NGA, the older database, and the variant whose header is a sentence."""

import re
from pathlib import Path

from acquisition.files.motions.component import (
    NUMBER,
    acceleration_factor,
    component,
    is_numeric,
    promised_samples,
    read_samples,
    record,
    to_number,
)
from acquisition.recording import Calibration, Recording
from models.errors import TimberlabError

_HEADER_LINES = 12
_SIZES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"\bNPTS *= *(\d{{1,9}})[ ,]*DT *= *({NUMBER})",
        rf"^ *(\d{{1,9}}) +({NUMBER}) +NPTS *, *DT",
        rf"\b(\d{{1,9}}) points at equal spacing of +({NUMBER}) *sec",
    )
]
_UNIT = re.compile(r"units (?:of|are) +\(?([a-z/0-9^²*]+)", re.IGNORECASE)


def _sizes(lines: list[str]) -> tuple[int, re.Match[str]] | None:
    heads = (line[:200] for line in lines[:_HEADER_LINES])
    return next(((at, found) for at, line in enumerate(heads) for size in _SIZES if (found := size.search(line))), None)


def is_peer(lines: list[str]) -> bool:
    return _sizes(lines) is not None


def read_peer(lines: list[str], path: Path) -> Recording:
    if (found := _sizes(lines)) is None:
        raise TimberlabError("The header gives no NPTS and DT")
    at, sizes = found
    start = next((row for row in range(at + 1, min(len(lines), _HEADER_LINES)) if is_numeric(lines[row])), at + 1)
    stop = next((row for row in range(start, len(lines)) if lines[row].lstrip().startswith("***")), None)
    if (unit := _UNIT.search("\n".join(lines[:start]))) is None:
        raise TimberlabError("The header gives no unit", "Restore its line ACCELERATION TIME SERIES IN UNITS OF G")
    values = promised_samples(read_samples(lines, start, stop), int(sizes[1]))
    # The second line is "event, date, station, component", which older files follow with a remark in brackets.
    title = re.sub(r"\([^()]*\)\s*$", "", lines[1][:300]) if at > 1 else ""
    identity, comma, direction = title.rpartition(",")
    if comma and (sequence := re.match(r"RSN\d+", path.name, re.IGNORECASE)):
        identity = f"{sequence[0].upper()} {identity}"
    calibration = Calibration(acceleration_factor(unit[1]), raw_unit=unit[1].lower())
    channel = component(direction if comma else "", values, to_number(sizes[2], "DT"), calibration)
    return record(path, "PEER", [channel], identity)
