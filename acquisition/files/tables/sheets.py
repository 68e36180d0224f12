"""The sheets of a workbook and the tables in a zip file, each as delimited text."""

import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from acquisition.files.options import ReadOptions
from acquisition.files.tables.cells import decimal_mark
from acquisition.files.tables.source import Text, is_long_and_plain
from acquisition.files.text import as_utf8, read_bytes, within_limit
from models.errors import TimberlabError

MAX_UNPACKED_BYTES = 500_000_000
MAX_ZIP_MEMBERS = 2000
MAX_SHEET_CELLS = 20_000_000
"""Rows times columns up to the farthest cell, since the empty ones in between take memory too."""

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".asc")


@dataclass(frozen=True)
class Sheet:
    name: str
    """Empty for a plain text file, which is its own only sheet."""
    text: Callable[[], Text]
    delimiter: str | None = None


def open_sheets(file: Path, options: ReadOptions) -> tuple[str, list[Sheet]]:
    """The kind of file, and its sheets, which are unpacked when asked for."""
    with within_limit(file).open("rb") as stream:
        packed = stream.read(len(_OLD_EXCEL)).startswith((_ZIP, _OLD_EXCEL))
    if not packed:
        encoding = options.get("encoding")
        text = file if not encoding and is_long_and_plain(file) else as_utf8(read_bytes(file), encoding, file=file)
        return "delimited text", [Sheet("", lambda: text)]
    data = read_bytes(file)
    if data.startswith(_OLD_EXCEL):
        return "Excel workbook", _workbook(data, file, options)
    with _unpacking(file):
        archive = zipfile.ZipFile(io.BytesIO(data))
        _check_unpacked_size(archive, file)
        if "xl/workbook.xml" in archive.namelist():
            _check_extent(archive, file)
            return "Excel workbook", _workbook(data, file, options)
    if "content.xml" in archive.namelist() or "xl/workbook.bin" in archive.namelist():
        raise TimberlabError("This kind of workbook is not read", "Save it as .xlsx or CSV", file=file)

    def unpack(member: zipfile.ZipInfo) -> bytes:
        with _unpacking(file), archive.open(member) as stream:
            return as_utf8(stream.read(member.file_size), options.get("encoding"), file=file)

    # macOS adds a hidden twin of each file.
    members = {PurePosixPath(member.filename.replace("\\", "/")): member for member in archive.infolist()}
    return "zip of tables", [
        Sheet(str(path.with_suffix("")), partial(unpack, member))
        for path, member in members.items()
        if path.suffix.lower() in _TEXT_SUFFIXES and not path.name.startswith(".") and member.file_size
    ]


@contextmanager
def _unpacking(file: Path) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, ValueError, RuntimeError) as error:
        cause = f"The file is damaged, cut short or locked with a password ({str(error)[:80]})"
        raise TimberlabError(cause, "Copy or export it again", file=file) from None


def _check_unpacked_size(archive: zipfile.ZipFile, file: Path) -> None:
    members = archive.infolist()
    if len(members) > MAX_ZIP_MEMBERS:
        cause = f"It holds {len(members):,} files, over the limit of {MAX_ZIP_MEMBERS:,}"
        raise TimberlabError(cause, "Unpack the table that you need", file=file)
    if (size := sum(member.file_size for member in members)) > MAX_UNPACKED_BYTES:
        cause = f"It unpacks to {size / 1e6:,.0f} MB, over the limit of {MAX_UNPACKED_BYTES // 10**6} MB"
        raise TimberlabError(cause, "Save the table that you need as CSV", file=file)


def _check_extent(archive: zipfile.ZipFile, file: Path) -> None:
    """One stray cell in the far corner would have the whole sheet allocated. The sheet's stated size may be stale."""
    for member in archive.infolist():
        if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", member.filename):
            continue
        rows = columns = 0
        rest = b""
        with archive.open(member) as stream:
            while block := stream.read(1 << 22):
                # Only cells with content count: formatting alone ends in "/>".
                cells = re.findall(rb' r="([A-Z]{1,7})(\d{1,10})"[^<>/]{0,80}>', rest + block)
                rest = block[-120:]
                rows = max([rows, *map(int, {row for _, row in cells})])
                columns = max([columns, *map(_column_number, {letters for letters, _ in cells})])
                if rows * columns > MAX_SHEET_CELLS:
                    cause = f"A sheet spans {rows:,} by {columns:,} cells, over the limit of {MAX_SHEET_CELLS:,}"
                    raise TimberlabError(cause, "Delete stray cells, or save the table as CSV", file=file)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


@contextmanager
def _opening_workbook(file: Path) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the library's Rust code is no Exception.
        cause = f"The workbook cannot be opened ({str(error)[:80]})"
        raise TimberlabError(cause, "Save it again, without a password, or as CSV", file=file) from None


def _workbook(data: bytes, file: Path, options: ReadOptions) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    mark = decimal_mark(options.get("decimal")) or "."
    with _opening_workbook(file):
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def text(name: str) -> bytes:
        with _opening_workbook(file):
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        if all(len(row) == 1 and isinstance(row[0], str) for row in rows):  # Lines of a CSV file, quotes and all.
            return "".join(f"{row[0]}\n" for row in rows).encode()
        return "".join("\t".join([_cell_text(cell, mark) for cell in row]) + "\n" for row in rows).encode()

    return [Sheet(name, partial(text, name), "\t") for name in workbook.sheet_names]


def _cell_text(cell: Any, mark: str) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # A fourth decimal keeps 1.234 from being taken for a thousand and more.
        return (text + "0" if text[-4:-3] == "." and "e" not in text else text).replace(".", mark)
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 6), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(cell, datetime | time):
        return cell.isoformat()
    if isinstance(cell, date):  # The library gives a date for a date-time that falls on midnight.
        return f"{cell.isoformat()}T00:00:00"
    return re.sub(r"[\t\r\n]", " ", str(cell)).replace('"', "″")
