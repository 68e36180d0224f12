"""Corrected accelerograms (volume 2) of the California Strong Motion Instrumentation Program."""

import re
from pathlib import Path

from acquisition.files.motions.component import (
    DOWNLOAD_AGAIN,
    NUMBER,
    acceleration_factor,
    check_peak,
    component,
    promised_samples,
    read_samples,
    record,
    to_number,
)
from acquisition.recording import Calibration, Channel, Recording
from models.errors import TimberlabError

_TITLE = "corrected accelerogram"
_DIRECTION = re.compile(r"chan +\d+ *: *(\w+)", re.IGNORECASE)
_PEAK = re.compile(rf"peak acceleration *= *({NUMBER})", re.IGNORECASE)
_DATA = re.compile(rf"^ *(\d{{1,9}}) points of (\w+) data equally spaced at +({NUMBER}) +sec", re.IGNORECASE)
_UNIT = re.compile(r"(?:units:| in) +([a-z/0-9]+)", re.IGNORECASE)
_FIELD = re.compile(r"\(\d+[fe]([1-9]\d?)\.\d+\)", re.IGNORECASE)
_USUAL_FIELD_WIDTH = 10


def is_csmip(lines: list[str]) -> bool:
    return lines[0].lower().startswith(_TITLE)


def read_csmip(lines: list[str], path: Path) -> Recording:
    starts = [row for row, line in enumerate(lines) if line.lower().startswith(_TITLE)]
    channels = [_channel(lines, start, stop) for start, stop in zip(starts, [*starts[1:], len(lines)], strict=True)]
    # After the title stands the number of the station, the instrument and the event.
    identity = "".join(lines[0][len(_TITLE) :].split()[:1])
    return record(path, "CSMIP V2", channels, "" if identity.lower() == "chan" else identity)


def _channel(lines: list[str], start: int, stop: int) -> Channel:
    place = f"the channel from line {start + 1}"
    blocks = [(row, found) for row in range(start, stop) if (found := _DATA.match(lines[row]))]
    end = next((row for row in range(start, stop) if lines[row].startswith("/&")), None)
    if end is None or not blocks or blocks[0][1][2].lower() != "accel":
        raise TimberlabError("The channel is cut short or has no acceleration", DOWNLOAD_AGAIN, place=place)
    row, sizes = blocks[0]
    header = "\n".join(line[:200] for line in lines[start:row])
    direction, unit = _DIRECTION.search(header), _UNIT.search(lines[row])
    if direction is None or unit is None:
        raise TimberlabError("The header gives no direction or no unit", DOWNLOAD_AGAIN, place=place)
    width = int(field[1]) if (field := _FIELD.search(lines[row])) else _USUAL_FIELD_WIDTH
    last = blocks[1][0] if len(blocks) > 1 else end
    values = promised_samples(read_samples(lines, row + 1, last, width=width), int(sizes[1]))
    if peak := _PEAK.search(header):
        check_peak(values, peak[1])
    calibration = Calibration(acceleration_factor(unit[1]), raw_unit=unit[1].lower())
    return component(direction[1], values, to_number(sizes[3], "The time step"), calibration)
