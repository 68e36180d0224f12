"""The one reader of delimited text and spreadsheets, as people save them."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from acquisition.files.access import PathLike, existing_file
from acquisition.files.names import same_name
from acquisition.files.options import ReadOptions, check_options
from acquisition.files.tables.body import Body, read_body
from acquisition.files.tables.cells import decimal_mark, is_missing, shorten, split_number
from acquisition.files.tables.clock import clock_seconds, is_date
from acquisition.files.tables.header import read_header
from acquisition.files.tables.layout import NoTable, find_layout
from acquisition.files.tables.sheets import Sheet, open_sheets
from acquisition.files.tables.summaries import MOST_SUMMARY_ROWS, last_statistics
from acquisition.files.text import looks_misdecoded
from models.arrays import Array
from models.errors import TimberlabError
from models.wording import listed

_NAMES_LISTED = 24


@dataclass(frozen=True, eq=False)
class Column:
    number: int
    """From 1, as in the file."""
    name: str
    unit: str
    """As written; empty if the file gives none."""
    heading: str
    values: Array | None
    """As written, NaN where a cell is empty or garbled; clock times as seconds from the first. None for text."""
    texts: Sequence[str] = ()
    """Of a column of text or of clock times."""
    garbled: Mapping[int, str] = field(default_factory=dict)
    """The cells that are neither numbers nor empty, by line."""
    started: datetime | None = None
    """The first of a column of date-times."""

    @property
    def is_empty(self) -> bool:
        """Whether it is a column of numbers that has none."""
        return self.values is not None and bool(np.isnan(self.values[:100]).all() and np.isnan(self.values).all())

    def is_named(self, name: str) -> bool:
        return same_name(name, self.name) or same_name(name, self.heading)


@dataclass(frozen=True, eq=False)
class Table:
    columns: tuple[Column, ...]
    """Those that have a name or a value."""
    lines: NDArray[np.int64]
    """The line of the file that each row stands on."""
    path: Path
    sheet: str = ""
    notes: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    row_word: str = "line"
    """What messages call a row: JSON and Parquet have no lines."""

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int) -> str:
        return _place(self.sheet, f"{self.row_word} {self.lines[row]}")

    def find(self, *names: str) -> Column | None:
        """The column with the first of these names that is there. Case, accents and punctuation do not matter."""
        for name in names:
            found = [column for column in self.columns if column.is_named(name)]
            if len(found) > 1:
                cause = f"Columns {found[0].number} and {found[1].number} are both named '{name}'"
                raise TimberlabError(cause, "Rename or remove one", file=self.path, place=_place(self.sheet))
            if found:
                return found[0]
        return None

    def column(self, *names: str) -> Column:
        if column := self.find(*names):
            return column
        remedy = f"The columns are {list_names({column.number: column.name for column in self.columns})}"
        raise TimberlabError(f"No column is named '{names[0]}'", remedy, file=self.path, place=_place(self.sheet))

    def numbers(self, column: Column, *, allow_empty: bool = False) -> Array:
        """The column's numbers as written. Refuses a cell that is not one."""
        faults = column.garbled
        if column.values is None:
            words = [(row, text) for row, text in enumerate(column.texts) if text and not split_number(text)]
            faults = {int(self.lines[row]): text for row, text in words[:1]} or {int(self.lines[0]): column.texts[0]}
        if column.values is None or faults:
            line, text = next(iter(faults.items()))
            cause = f"'{shorten(text)}' in column '{column.name}' is not a number"
            cause += f", nor are {len(faults) - 1} more of its cells" if len(faults) > 1 else ""
            remedy = (
                "Check the decimal mark (--decimal)" if split_number(text) else "Correct the cell or remove the row"
            )
            raise TimberlabError(cause, remedy, file=self.path, place=_place(self.sheet, f"line {line}"))
        if not allow_empty and len(empty := np.flatnonzero(np.isnan(column.values))):
            remedy = "Fill the cell or remove the row"
            raise TimberlabError(f"'{column.name}' has no value", remedy, file=self.path, place=self.place(empty[0]))
        return column.values

    def texts(self, column: Column) -> list[str]:
        if column.values is None or column.texts:
            return [unicodedata.normalize("NFC", text) for text in column.texts]
        cells = zip(self.lines.tolist(), column.values.tolist(), strict=True)
        return [column.garbled.get(line, "" if np.isnan(value) else f"{value:.15g}") for line, value in cells]


def list_names(names: Mapping[int, str]) -> str:
    return listed([f"{number} '{shorten(name)}'" for number, name in names.items()], _NAMES_LISTED)


def read_table(path: PathLike, **options: Unpack[ReadOptions]) -> Table:
    """The table in a delimited text file, an Excel workbook or a zip file."""
    check_options(options)
    file = existing_file(path)
    return choose_table(open_sheets(file, options)[1], file, options)


def choose_table(sheets: Sequence[Sheet], file: Path, options: ReadOptions) -> Table:
    """The sheet that the user named, or the only one that holds a table."""
    names = {number: sheet.name for number, sheet in enumerate(sheets, start=1)}
    choice = options.get("sheet")
    if choice is not None and any(names.values()):
        wanted = str(choice).strip()
        found = [number for number, name in names.items() if name == wanted]
        found = found or [n for n, name in names.items() if same_name(name, wanted.removesuffix(".csv"))]
        found = found or [number for number in names if str(number) == wanted]
        if len(found) != 1:
            raise TimberlabError(
                f"There is no sheet '{choice}'", f"Give --sheet as one of {list_names(names)}", file=file
            )
        return parse_table(sheets[found[0] - 1], file, options)
    if len(sheets) == 1:
        return parse_table(sheets[0], file, options)
    tables: dict[int, Table | TimberlabError] = {}
    for number, sheet in enumerate(sheets, start=1):
        try:
            tables[number] = parse_table(sheet, file, options)
        except NoTable:
            continue
        except TimberlabError as error:
            tables[number] = error
        if sum(map(_is_substantial, tables.values())) > 1:
            raise TimberlabError("Several sheets hold tables", f"Give --sheet as one of {list_names(names)}", file=file)
    if not tables:
        raise TimberlabError(
            "It holds no table of numbers", "Check that this is the file with the measurements", file=file
        )
    chosen = [number for number, table in tables.items() if _is_substantial(table)] or list(tables)
    if len(chosen) > 1:
        raise TimberlabError("Several sheets hold tables", f"Give --sheet as one of {list_names(names)}", file=file)
    table = tables[chosen[0]]
    if isinstance(table, TimberlabError):
        raise table
    if len(tables) > 1:
        table = replace(table, warnings=(*table.warnings, f"Sheet '{table.sheet}' was read; --sheet chooses another."))
    return table


def _is_substantial(table: Table | TimberlabError) -> bool:
    """False for a cover sheet with a figure or two on it."""
    if isinstance(table, TimberlabError):
        return True
    return len(table) > 30 or (len(table) > 2 and sum(column.values is not None for column in table.columns) > 1)


def parse_table(sheet: Sheet, file: Path, options: ReadOptions) -> Table:
    text = sheet.text()
    try:
        layout = find_layout(text, decimal_mark(options.get("decimal")), sheet.delimiter)
        header = read_header(layout)
        body = read_body(text, layout, len(header.names))
        if not body.rows:
            raise NoTable("There are no rows of numbers")
    except TimberlabError as error:
        raise type(error)(error.cause, error.remedy, file=file, place=_place(sheet.name, error.place)) from None
    warnings = header.warnings + layout.warnings + _summaries(body, layout.clocks)
    lines, numbers = body.lines[: body.rows], body.numbers()
    columns = []
    for index, (name, unit, heading) in enumerate(zip(header.names, header.units, header.headings, strict=True)):
        column = _fill(Column(index + 1, name, unit, heading, numbers.get(index)), body, lines, index in layout.clocks)
        if heading or not column.is_empty:
            columns.append(column)
    if body.skipped:
        first, more = body.skipped[0], f", like {len(body.skipped) - 1} more" if len(body.skipped) > 1 else ""
        warnings.append(f"Line {first.line} ('{first.excerpt()}') is not a row of the table and was left out{more}.")
    words = header.headings + [cell for row in layout.sample[:20] for cell in row.cells]
    if not options.get("encoding") and looks_misdecoded(" ".join(words)):
        warnings.append("The text seems to be in another script; give --encoding (cp1251, gbk, cp949...) to read it.")
    return Table(tuple(columns), lines, file, sheet.name, header.notes, tuple(warnings))


def _summaries(body: Body, clocks: tuple[int, ...]) -> list[str]:
    """Leave out the last rows if they are surely statistics of those above, and warn if they may be."""
    lines = body.lines[: body.rows]
    # Under clock times nothing is left out for its arithmetic, and a row with a time of its own is a reading.
    stamps = [body.texts[index] for index in clocks]
    if any(times[-1] not in (times[0], *times[-MOST_SUMMARY_ROWS:-1]) for times in stamps):
        return []
    count, sure = last_statistics(list(body.numbers().values()), lines)
    if count and sure and not clocks:
        body.cut(body.rows - count)
        return [f"From line {lines[-count]} on, the rows are totals, means or extremes, and were left out."]
    if count:
        cause = f"From line {lines[-count]} on, the rows equal totals, means or extremes of those above"
        return [f"{cause}, and were read as data; remove them if they are not readings."]
    for count in range(1, 4) if len(lines) > 20 and not body.skipped and not clocks else ():
        if lines[-count] > lines[-count - 1] + 1 and lines[-count - 1] - lines[0] == len(lines) - count - 1:
            return [f"Line {lines[-count]} stands apart under the table and was read as data; remove it if it is not."]
    return []


def _fill(column: Column, body: Body, lines: NDArray[np.int64], clock: bool) -> Column:
    index = column.number - 1
    if column.values is not None:
        garbled = body.garbled[index]
        if garbled and column.is_empty and not any(map(split_number, garbled.values())):
            return replace(column, values=None, texts=[garbled.get(line, "") for line in lines.tolist()])
        return replace(column, garbled=garbled)
    texts = stamps = body.texts[index]
    if not clock:
        return replace(column, texts=texts)
    if (dates := body.texts.get(index - 1)) and is_date(dates[0].removesuffix("T00:00:00")) and len(texts[0]) < 19:
        stamps = [f"{day.removesuffix('T00:00:00')} {time}" for day, time in zip(dates, texts, strict=True)]
    seconds, started = clock_seconds(stamps)
    garbled = {int(lines[row]): texts[row] for row in np.flatnonzero(np.isnan(seconds)) if not is_missing(texts[row])}
    return replace(column, unit="s", values=seconds, texts=texts, garbled=garbled, started=started)


def _place(sheet: str, line: str = "") -> str:
    return ", ".join(part for part in (f"sheet '{sheet}'" if sheet else "", line) if part)
