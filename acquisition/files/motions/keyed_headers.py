"""Records with one component a file under a header of keys: ESM and ITACA, the first ITACA, K-NET and KiK-net."""

import re
from collections.abc import Mapping
from pathlib import Path

from acquisition.files.motions.component import (
    DOWNLOAD_AGAIN,
    NUMBER,
    acceleration_factor,
    check_peak,
    component,
    is_numeric,
    promised_samples,
    read_samples,
    record,
    to_number,
)
from acquisition.recording import Calibration, Recording
from models.errors import TimberlabError

_MAX_HEADER_LINES = 100
_KNET_KEY_WIDTH = 18
_KNET_HEADER_LINES = 17
# KiK-net numbers its channels: three down the borehole, then three at the surface.
_KIKNET_DIRECTIONS = {"1": "N-S borehole", "2": "E-W borehole", "3": "U-D borehole", "4": "N-S", "5": "E-W", "6": "U-D"}


def is_esm(lines: list[str]) -> bool:
    return lines[0].upper().startswith("EVENT_NAME:")


def is_old_itaca(lines: list[str]) -> bool:
    return lines[0].lower().startswith("event date & time")


def is_knet(lines: list[str]) -> bool:
    return lines[0].lower().startswith("origin time") and len(lines) > 1 and lines[1].lower().startswith("lat.")


def read_esm(lines: list[str], path: Path) -> Recording:
    header, start = _colon_header(lines)
    if not (kind := header.get("data_type", "acceleration")).lower().startswith("acc") or "spectr" in kind.lower():
        raise TimberlabError(f"The file holds {kind.lower()[:40]}", "Use the acceleration file (ACC)")
    unit = _entry(header, "UNITS")
    values = promised_samples(read_samples(lines, start), _number(header, "NDATA"))
    check_peak(values, header.get(f"pga_{unit.lower()}", ""))
    calibration = Calibration(acceleration_factor(unit), raw_unit=unit)
    direction = header.get("stream") or header.get("component", "")
    channel = component(direction, values, _number(header, "SAMPLING_INTERVAL_S"), calibration)
    keys = ("event_name", "event_date_yyyymmdd", "event_time_hhmmss", "network", "station_code", "location")
    identity = " ".join(header.get(key, "") for key in keys)
    if header.get("processing", "").lower() == "none":
        return record(path, "ESM", [channel], f"{identity} unprocessed", "The record is unprocessed and may drift.")
    return record(path, "ESM", [channel], identity)


def read_old_itaca(lines: list[str], path: Path) -> Recording:
    header, start = _colon_header(lines)
    # The database's own spelling is "Accelaration".
    if (unit := re.fullmatch(r"accel\w+ time series in (\S+)", lines[start - 1].strip(), re.IGNORECASE)) is None:
        raise TimberlabError("The header does not announce an acceleration", "Use the .acc file", place=f"line {start}")
    values = promised_samples(read_samples(lines, start), _number(header, "Number of Data"))
    check_peak(values, header.get(f"pga ({unit[1].lower()})", ""))
    calibration = Calibration(acceleration_factor(unit[1]), raw_unit=unit[1])
    channel = component(_entry(header, "Orientation"), values, _number(header, "Time Increment (s)"), calibration)
    identity = f"{_entry(header, 'Event Date & Time')}, {_entry(header, 'Station Code / Name')}"
    return record(path, "ITACA", [channel], identity)


def read_knet(lines: list[str], path: Path) -> Recording:
    header = {
        line[:_KNET_KEY_WIDTH].strip().lower(): line[_KNET_KEY_WIDTH:].strip() for line in lines[:_KNET_HEADER_LINES]
    }
    rate = to_number(_entry(header, "Sampling Freq(Hz)").lower().removesuffix("hz"), "The sampling frequency")
    scale = re.fullmatch(rf"({NUMBER})\(gal\)/({NUMBER})", _entry(header, "Scale Factor"), re.IGNORECASE)
    if scale is None or (full_count := to_number(scale[2], "The scale factor")) <= 0 or rate <= 0:
        raise TimberlabError("The header's scale factor or sampling frequency is garbled", DOWNLOAD_AGAIN)
    gal = to_number(scale[1], "The scale factor") / full_count
    counts = promised_samples(read_samples(lines, _KNET_HEADER_LINES), rate * _number(header, "Duration Time(s)"))
    # The counts carry the sensor's offset, often more than the shaking. The header's peak is taken about their mean.
    offset = float(counts.mean()) if len(counts) else 0.0
    direction = _entry(header, "Dir.")
    calibration = Calibration(gal / 100, -offset * gal / 100, "counts", "the header's scale factor; mean removed")
    channel = component(_KIKNET_DIRECTIONS.get(direction, direction), counts, 1 / rate, calibration)
    check_peak(channel.values() * 100, header.get("max. acc. (gal)", ""))
    return record(path, "K-NET", [channel], f"{_entry(header, 'Origin Time')}, {_entry(header, 'Station Code')}")


def _colon_header(lines: list[str]) -> tuple[dict[str, str], int]:
    """The ``key: value`` lines, and the index of the line after the header."""
    start = next((row for row, line in enumerate(lines[:_MAX_HEADER_LINES]) if is_numeric(line)), None)
    if start is None:
        raise TimberlabError("No samples follow the header", DOWNLOAD_AGAIN)
    entries = (line.partition(":") for line in lines[:start])
    return {key.strip().lower(): value.strip() for key, _, value in entries}, start


def _entry(header: Mapping[str, str], key: str) -> str:
    if not header.get(key.lower()):
        raise TimberlabError(f"The header gives no {key}", DOWNLOAD_AGAIN)
    return header[key.lower()]


def _number(header: Mapping[str, str], key: str) -> float:
    return to_number(_entry(header, key), key)
