"""Any readable file as a recording. The format is recognised by content, whatever the file is called."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from acquisition.files.access import PathLike, existing_file
from acquisition.files.catman import is_catman, read_catman
from acquisition.files.json_arrays import is_json, read_json
from acquisition.files.lvm import is_lvm, read_lvm
from acquisition.files.miniseed import is_miniseed, read_miniseed
from acquisition.files.motions.databases import is_database_record, read_database_record
from acquisition.files.options import ReadOptions, check_options
from acquisition.files.parquet import is_parquet, read_parquet
from acquisition.files.phones.exports import recording_of_tables, sensor_tables
from acquisition.files.table import choose_table
from acquisition.files.tables.sheets import open_sheets
from acquisition.files.text import decode_head
from acquisition.files.uff import is_uff, read_uff
from acquisition.recording import Recording
from models.errors import TimberlabError

HEAD_BYTES = 8192


@dataclass(frozen=True)
class Format:
    name: str
    recognises: Callable[[bytes, Path], bool]
    """Given the first bytes of the file."""
    read: Callable[[Path, ReadOptions], Recording]


def _read_tdms(path: Path, options: ReadOptions) -> Recording:
    from acquisition.files.tdms.reader import read_tdms  # npTDMS is slow to import.

    return read_tdms(path)


FORMATS = (
    Format("TDMS", lambda head, path: head.startswith((b"TDSm", b"TDSh")), _read_tdms),
    Format("miniSEED", is_miniseed, read_miniseed),
    Format("catman", is_catman, read_catman),
    Format("Parquet", is_parquet, read_parquet),
    Format("LabVIEW LVM", is_lvm, read_lvm),
    Format("UFF 58", is_uff, read_uff),
    Format("earthquake record", is_database_record, read_database_record),
    Format("JSON", is_json, read_json),
)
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
}


def read_recording(path: PathLike, **options: Unpack[ReadOptions]) -> Recording:
    check_options(options)
    file = existing_file(path)
    with file.open("rb") as stream:
        head = stream.read(HEAD_BYTES)
    for signature, (cause, remedy) in _NOT_READ.items():
        if head.startswith(signature):
            raise TimberlabError(cause, remedy, file=file)
    if decode_head(head).lstrip().startswith("<"):
        if b"FDSNStationXML" in head:
            remedy = "Name the miniSEED file, and give this one as --station-xml"
            raise TimberlabError("This is StationXML, which describes sensors and holds no samples", remedy, file=file)
        if re.search(rb"<(\?xml|html|!doctype)", head, re.IGNORECASE):
            raise TimberlabError("This is a web page or XML", "Download the file itself, or save it as CSV", file=file)
    known = next((known for known in FORMATS if known.recognises(head, file)), None)
    recording = known.read(file, options) if known else _read_tables(file, options)
    if not recording.channels:
        cause = f"This {known.name if known else 'table'} file holds no channel of numbers"
        raise TimberlabError(cause, "Check that this is the file with the measurements", file=file)
    return recording


def _read_tables(file: Path, options: ReadOptions) -> Recording:
    kind, sheets = open_sheets(file, options)
    tables = sensor_tables(sheets, file, options) if options.get("sheet") is None else []
    return recording_of_tables(tables or [choose_table(sheets, file, options)], sheets, kind)
