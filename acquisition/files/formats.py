"""Any readable file as a recording. The format is recognised by content, whatever the file is called."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from acquisition.files.access import PathLike, existing_file
from acquisition.files.json_arrays import is_json, read_json
from acquisition.files.options import ReadOptions, check_options
from acquisition.files.phones.exports import app_of, phone_recording, sensor_tables
from acquisition.files.table import choose_table
from acquisition.files.table_recording import table_recording
from acquisition.files.tables.sheets import open_sheets
from acquisition.recording import Recording
from models.errors import TimberlabError

HEAD_BYTES = 8192


@dataclass(frozen=True)
class Format:
    name: str
    recognises: Callable[[bytes, Path], bool]
    """Given the first bytes of the file."""
    read: Callable[[Path, ReadOptions], Recording]


FORMATS = (Format("JSON", is_json, read_json),)
"""In the order in which they are tried. What none recognises is read as a table."""

_NOT_READ = {
    b"MATLAB ": (
        "This is a MATLAB file; a timetable in it, as MATLAB Mobile saves, can be opened only by MATLAB",
        "Export it there with writetimetable(Acceleration, 'phone.csv')",
    ),
    b"\x89HDF": ("This is an HDF5 file, which is not read", "Export the channels as CSV"),
    b"SQLite format": ("This is an SQLite database, which is not read", "Export the recording as CSV"),
    b"%PDF": ("This is a PDF document", "Name the file with the measurements"),
    b"\x1f\x8b": ("This file is packed with gzip", "Unpack it first"),
    b"TDSh": ("This is the index of a TDMS file", "Name the .tdms file beside it"),
}


def read_recording(path: PathLike, **options: Unpack[ReadOptions]) -> Recording:
    check_options(options)
    file = existing_file(path)
    with file.open("rb") as stream:
        head = stream.read(HEAD_BYTES)
    for signature, (cause, remedy) in _NOT_READ.items():
        if head.startswith(signature):
            raise TimberlabError(cause, remedy, file=file)
    read = next((known.read for known in FORMATS if known.recognises(head, file)), _read_tables)
    recording = read(file, options)
    if not recording.channels:
        raise TimberlabError(
            "It holds no channel of numbers", "Check that this is the file with the measurements", file=file
        )
    return recording


def _read_tables(file: Path, options: ReadOptions) -> Recording:
    kind, sheets = open_sheets(file, options)
    tables = sensor_tables(sheets, file, options) if options.get("sheet") is None else []
    tables = tables or [choose_table(sheets, file, options)]
    if any(map(app_of, tables)):
        return phone_recording(tables, sheets)
    return table_recording(tables[0], kind)
