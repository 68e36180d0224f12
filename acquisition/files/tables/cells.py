"""Lines to cells, and cells to numbers."""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from acquisition.files.tables.clock import is_clock
from acquisition.files.text import decode_head
from acquisition.units import find_unit
from models.errors import TimberlabError

SPACES = " "
"""As a delimiter: any run of spaces and tabs."""
MAX_LINES_IN_CELL = 20

_PADDING = " \t\r\xa0\u3000\u202f\u200b\ufeff\0\x1a"
_MISSING = frozenset(("", "nan", "-nan", "na", "n/a", "#n/a", "n.a.", "null", "none", "-", "--", "---", "–", "—"))
_LONGEST_NUMBER = 64
_TYPOGRAPHY = {0xFF01 + offset: 0x21 + offset for offset in range(94)} | str.maketrans(
    "−–‐‑‒’\xa0\u202f\u2009", "-----'   "
)
_NUMBER_AND_UNIT = re.compile(r"([-+]?[.,]?\d(?:[\d.,']| (?=\d{3}))*(?:[eEdD][-+]?\d+)?) ?(\D.*)?", re.ASCII)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
# Only with decimals: "1-" may name a half-cycle, "12,-" is a price, and "(1)" numbers a column.
_MINUS_AFTER = re.compile(r"\A(\d[\d.,' ]*(?<=[.,])\d+) ?-\Z", re.ASCII)
_BRACKETED = re.compile(r"\( ?(\d[^()]*)\)", re.ASCII)
_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]
    length: int = 1
    """In lines: a quoted cell may hold line breaks."""

    @property
    def width(self) -> int:
        """Up to the last cell that holds something."""
        width = len(self.cells)
        while width and not self.cells[width - 1]:
            width -= 1
        return width

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    def excerpt(self) -> str:
        return shorten(" ".join(cell for cell in self.cells if cell))


def shorten(text: str) -> str:
    return text if len(text) <= 50 else text[:47] + "..."


def decode_lines(lines: Iterable[bytes]) -> list[str]:
    return [(line.decode() if line.isascii() else decode_head(line)).removesuffix("\r") for line in lines]


def split_rows(lines: Sequence[str], delimiter: str, first_line: int = 1) -> Iterator[Row]:
    """The rows that hold anything, their cells trimmed."""
    index = 0
    while index < len(lines):
        # A spreadsheet that expects semicolons takes a line of commas as one cell, and may pad it with empty ones.
        line, length = lines[index].rstrip(";") if delimiter == "," else lines[index], 1
        if '"' in line:
            length = _quoted_length(lines, index, delimiter)
            cells = _split_quoted(" ".join([line, *lines[index + 1 : index + length]]), delimiter)
            if len(cells) == 1 and delimiter in ",;" and not is_value(cells[0]):  # The whole line is in quotes.
                cells = _split_quoted(cells[0], delimiter) or cells
        else:
            cells = line.split(None if delimiter == SPACES else delimiter)
        cells = [cell.strip(_PADDING) for cell in cells]
        if any(cells):
            yield Row(first_line + index, cells, length)
        index += length


def _quoted_length(lines: Sequence[str], index: int, delimiter: str) -> int:
    if lines[index].count('"') % 2:
        for length, line in enumerate(lines[index + 1 : index + MAX_LINES_IN_CELL], start=2):
            if line.count(delimiter) == lines[index].count(delimiter) > 0:
                break  # A row of its own, which a stray quote must not swallow.
            if line.count('"') % 2:
                return length
    return 1


def _split_quoted(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        line = line.replace("\t", " ").strip()
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=line.count('"') % 2 == 1))
    except csv.Error:
        return line.split(delimiter)


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def split_number(cell: str) -> tuple[str, str] | None:
    """The digits of a cell that looks like a number in any convention, and the unit typed beside them."""
    return _split_number(cell) if len(cell) <= _LONGEST_NUMBER else None


@lru_cache(maxsize=1 << 14)
def _split_number(cell: str) -> tuple[str, str] | None:
    plain = cell if cell.isascii() else cell.translate(_TYPOGRAPHY)
    match = _NUMBER_AND_UNIT.fullmatch(_MINUS_AFTER.sub(r"-\1", plain) if plain.endswith("-") else plain)
    if match is None or (match[2] and not find_unit(match[2])):
        return None
    digits = match[1]
    return (digits, match[2] or "") if any(_grammar(mark).fullmatch(digits) for mark in ".,") else None


def is_value(cell: str) -> bool:
    if cell.startswith("(") and ("." in cell or "," in cell):
        cell = _unbracketed(cell)
    return bool(cell) and (split_number(cell) is not None or is_clock(cell))


def _unbracketed(cell: str) -> str:
    match = _BRACKETED.fullmatch(cell)
    return f"-{match[1].strip()}" if match else cell


@cache
def _grammar(mark: str) -> re.Pattern[str]:
    groups = "|".join(rf"(?:{between}\d{{3}})+" for between in ("," if mark == "." else r"\.", " ", "'"))
    plain = rf"(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eEdD][-+]?\d+)?"
    return re.compile(rf"[-+]?(?:{plain}|[1-9]\d{{0,2}}(?:{groups})(?:[{mark}]\d*)?)", re.ASCII)


@dataclass(frozen=True)
class NumberStyle:
    """How one column writes its numbers."""

    mark: str = "."
    unit: str = ""
    """Typed beside the numbers."""
    bare_thousands: bool = False
    """Whether 1,234 beside decimal points is a thousand and more. Among 1.233 and 1.235 it is a slip of the hand."""
    bracketed: bool = False
    """Whether (0.5) is negative. A stray one, or one among minus signs, more likely marks a doubtful reading."""

    def parse(self, cell: str) -> float | None:
        """NaN for an empty cell, and None for one that is not a number in this style."""
        if self.mark == "." or "." not in cell:
            try:
                value = float(cell if self.mark == "." else cell.replace(",", "."))
                if "_" not in cell and not math.isinf(value):
                    return value
            except ValueError:
                pass
        if is_missing(cell):
            return math.nan
        digits, unit = split_number(_unbracketed(cell) if self.bracketed else cell) or ("", "")
        if unit not in ("", self.unit) or not _grammar(self.mark).fullmatch(digits):
            return None
        if self.mark not in digits and _EITHER.fullmatch(digits) and not self.bare_thousands:
            return None
        value = float(re.sub(rf"[^-+\deE{self.mark}]", "", digits.lower().replace("d", "e")).replace(",", "."))
        return value if math.isfinite(value) else None


def decimal_mark(decimal: str | None) -> str | None:
    if decimal is None or decimal in _MARKS.values():
        return decimal
    if decimal.lower() not in _MARKS:
        raise TimberlabError(f"--decimal is '{decimal}'", "Give point or comma")
    return _MARKS[decimal.lower()]


def number_styles(rows: Sequence[Row], columns: Sequence[int], delimiter: str, given: str | None) -> list[NumberStyle]:
    """The style of each column, from its own cells or else from its neighbours'. Refuses where nothing tells."""
    numbers = [
        [(row, *parts) for row in rows if (parts := split_number(_unbracketed(row.cell(index))))] for index in columns
    ]
    votes = [Counter(mark for _, digits, _ in column if (mark := _only_mark(digits))) for column in numbers]
    overall = _commonest(sum(votes, Counter[str]()))
    styles = []
    for column, own, bracketed in zip(numbers, votes, _bracketed(numbers, columns), strict=True):
        mark = given or _commonest(own) or _open_mark([cell[:2] for cell in column], overall, delimiter)
        unit = _commonest(Counter(unit for _, _, unit in column))
        styles.append(NumberStyle(mark, unit, bare_thousands=bool(given) or not own, bracketed=bracketed))
    return styles


def _bracketed(numbers: Sequence[Sequence[tuple[Row, str, str]]], columns: Sequence[int]) -> list[bool]:
    """The columns without minus signs, if one of them has brackets as a habit."""
    negative = [
        [row.cell(index) for row, digits, _ in column if digits.startswith("-")]
        for index, column in zip(columns, numbers, strict=True)
    ]
    unsigned = [all(cell.startswith("(") for cell in cells) for cells in negative]
    habit = any(unsigned[i] and len(negative[i]) >= max(3, len(column) / 10) for i, column in enumerate(numbers))
    return [habit and is_so for is_so in unsigned]


def _commonest(votes: Counter[str]) -> str:
    return votes.most_common(1)[0][0] if votes else ""


def _only_mark(digits: str) -> str:
    """The decimal mark, if this number can be read with one only."""
    marks = [mark for mark in ".," if _grammar(mark).fullmatch(digits)]
    return marks[0] if len(marks) == 1 else ""


def _open_mark(column: Sequence[tuple[Row, str]], overall: str, delimiter: str) -> str:
    """For a column of whole numbers and of numbers like 1,234, which read both ways."""
    doubtful = [(row, digits) for row, digits in column if _EITHER.fullmatch(digits)]
    if not doubtful:
        return overall or "."
    row, digits = doubtful[0]
    mark, has_small = digits[-4], len(doubtful) < len(column)
    if overall and (mark == overall or has_small):
        return overall
    if not overall and mark == "." and (delimiter == "," or (delimiter != ";" and not has_small)):
        return mark
    cause = f"In '{digits}', the '{mark}' may mark the decimals or the thousands"
    raise TimberlabError(cause, "Give --decimal point or --decimal comma", place=f"line {row.line}" if row.line else "")
