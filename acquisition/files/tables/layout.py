"""Where the table lies in a text, and how it is written: judged from the two ends and from lines in between."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import BinaryIO

from acquisition.files.tables.cells import (
    SPACES,
    NumberStyle,
    Row,
    decode_lines,
    is_missing,
    is_value,
    number_styles,
    split_rows,
)
from acquisition.files.tables.clock import is_clock, is_date
from acquisition.files.tables.last_number import lost_digits
from acquisition.files.tables.source import Text, first_lines, last_lines, length, line_ends, open_text
from acquisition.files.tables.summaries import MOST_SUMMARY_ROWS, is_summary_label
from acquisition.units import find_unit
from models.errors import TimberlabError

MAX_COLUMNS = 2000
MAX_LINE_CHARACTERS = 100_000
MAX_LINES_ABOVE = 2000
HEADER_ROWS = 60
"""How far above the data the names and units may stand."""

ONE_COLUMN = "\x1f"
_DELIMITERS = ("\t", ";", ",", "|", SPACES)
_SAMPLE_LINES = 160
_HEAD_BYTES = 20 * MAX_LINE_CHARACTERS
_FOOTER_LINES = 100
_USUAL_LINES_ABOVE = 100
_COMMA_NUMBER = re.compile(r"[-+]?\d+,\d+([eE][-+]?\d+)?")
_NO_TWO_NUMBERS = re.compile(r"^-0,|,0\d")
_ONLY_NUMBERS = re.compile(r"(?=.*\d)[-+.,\deE ]+")


class NoTable(TimberlabError):
    """Text without rows of numbers, which in a workbook is only a sheet to pass over."""


@dataclass(frozen=True)
class Shape:
    """What a row of data looks like."""

    delimiter: str
    width: int
    valued: tuple[int, ...]
    """The columns of numbers or clock times, from 0."""
    required: int
    """A row with fewer cells than this has lost some."""

    def values_in(self, row: Row) -> int:
        return sum(is_value(row.cell(index)) for index in self.valued)

    def words_in(self, row: Row) -> int:
        return sum(not is_value(row.cell(index)) and not is_missing(row.cell(index)) for index in self.valued)

    def is_data(self, row: Row) -> bool:
        return len(row.cells) >= self.required and self.values_in(row) > 0 and not self.words_in(row)

    def is_titles(self, row: Row) -> bool:
        """Text over more than half of the columns of values."""
        return 2 * self.words_in(row) > len(self.valued) and row.width >= min(2, self.width)


@dataclass(frozen=True)
class Layout:
    shape: Shape
    above: list[Row]
    """Title, header and units."""
    sample: list[Row]
    """Rows of data from all over the table; the first is the table's first."""
    start: int
    stop: int
    """The bytes of the text that hold the data."""
    styles: dict[int, NumberStyle]
    """Of each column of numbers."""
    clocks: tuple[int, ...]
    warnings: list[str]


def find_layout(text: Text, mark: str | None, delimiter: str | None = None) -> Layout:
    with open_text(text) as stream:
        raw_head = first_lines(stream, MAX_LINES_ABOVE + 10, _HEAD_BYTES)
        head = decode_lines(raw_head)
        spread = _spread_lines(stream, head, whole=length(stream) <= sum(map(len, raw_head)) + len(head))
    if max(map(len, head + [line for _, line in spread])) > MAX_LINE_CHARACTERS:
        raise TimberlabError(f"A line is over the limit of {MAX_LINE_CHARACTERS:,} characters", "Export a table as CSV")
    # A CSV file that a spreadsheet of another country opened stands whole in the first column.
    if delimiter is None or 2 * sum(delimiter in line or is_value(line) for _, line in spread) < len(spread):
        delimiter = _delimiter([line for _, line in spread], head, mark)
    rows = [row for number, line in spread for row in split_rows([line], delimiter, number)]
    shape = _shape(rows, delimiter)
    top, first = _top_rows(head, shape)
    start = sum(len(line) + 1 for line in raw_head[: top[first].line - 1])
    stop, warnings = end_of_data(text, start, shape)
    above = [_regrouped(row, head[row.line - 1], shape) for row in top[:first]]
    warnings += _check_numbers_above(above, shape)
    later = [row for row in rows if not 0 < row.line <= top[first : first + 20][-1].line]
    sample = [top[first], *(row for row in top[first + 1 : first + 20] + later if shape.values_in(row) > 0)]
    clocks = tuple(i for i in shape.valued if 2 * sum(is_clock(row.cell(i)) for row in sample) > _filled(sample, i))
    width = max(shape.width, *(row.width for row in top[max(0, first - 3) : first + 1]))
    _check_width(width)
    # A column that is empty in the sample may hold numbers elsewhere.
    numeric = [i for i in range(width) if i not in clocks and (i in shape.valued or not _filled(sample, i))]
    styles = dict(zip(numeric, number_styles(sample, numeric, delimiter, mark), strict=True))
    if any(style.bracketed for style in styles.values()):
        warnings.append("Numbers in brackets were read as negative, as in accounts.")
    return Layout(shape, above, sample, start, stop, styles, clocks, warnings)


def _regrouped(row: Row, line: str, shape: Shape) -> Row:
    """Names with spaces in them, in a table aligned with spaces, are set further apart than their words."""
    if (
        shape.delimiter == SPACES
        and len(names := re.split(r"\s{2,}|\t", line.strip("#% \t"))) == shape.width < row.width
    ):
        return Row(row.line, names)
    return row


def _check_numbers_above(above: list[Row], shape: Shape) -> list[str]:
    """Rows of data in another form than the rest must not pass for a title."""
    numeric = [bool(_ONLY_NUMBERS.fullmatch(" ".join(row.cells))) or shape.is_data(row) for row in above]
    if len(above) >= 3 and all(numeric[-3:]):
        cause = f"The rows up to '{above[-1].excerpt()}' do not have the {shape.width} numbers that those below have"
        raise TimberlabError(cause, "Give every row the same columns", place=f"line {above[-1].line}")
    left = [
        row for row, is_so in zip(above, numeric, strict=True) if is_so and not _numbers_the_columns(row, [], shape)
    ]
    left = [row for row in left if row.width >= shape.required or row is above[-1]]
    return (
        [f"The numbers at line {left[0].line} ('{left[0].excerpt()}'), above the table, were left out."] if left else []
    )


def _filled(rows: Sequence[Row], index: int) -> int:
    return sum(not is_missing(row.cell(index)) for row in rows)


def _check_width(width: int) -> None:
    if width > MAX_COLUMNS:
        cause = f"The table has {width:,} columns, over the limit of {MAX_COLUMNS:,}"
        raise TimberlabError(cause, "Put each quantity in a column and each reading in a row")


def _spread_lines(stream: BinaryIO, head: list[str], *, whole: bool) -> list[tuple[int, str]]:
    """Numbered lines at even distances. Wide tables give fewer, so that the effort is bounded.

    Those far into a long file are numbered 0, since counting up to them would take a pass over it.
    """
    count = max(12, min(_SAMPLE_LINES, 200_000 // max(1, *map(len, head))))
    if whole:
        filled = [(number, line) for number, line in enumerate(head, start=1) if line.strip(" \t;,")]
        return filled[:: max(1, len(filled) // count)]
    lines, position, number, size = [], 0, 1, length(stream)
    for part in range(count):
        stream.seek(max(position, part * size // count))
        if not stream.readline().endswith(b"\n"):
            break
        start, line = stream.tell(), stream.readline(MAX_LINE_CHARACTERS + 1).removesuffix(b"\n")
        number = number + line_ends(stream, position, start) if start <= _HEAD_BYTES else 0
        lines.append((number, decode_lines([line])[0]))
        position = start
    return [*enumerate(head[:8], start=1), *lines]


def _delimiter(lines: list[str], head: list[str], mark: str | None) -> str:
    """The one that cuts the most lines into equally many cells, with the largest share of values among them."""
    if declared := re.fullmatch(r'"?sep=([^\w\s"]|\t)"?\W*', head[0], re.IGNORECASE):
        return declared[1]
    with_comma = [line.strip() for line in lines + head[:20] if "," in line]
    if mark != "." and all(map(_COMMA_NUMBER.fullmatch, with_comma)) and any(map(_NO_TWO_NUMBERS.search, with_comma)):
        return ONE_COLUMN
    lines = [line for line in lines[:: max(1, len(lines) // 40)] if re.search(r"\d", line)]
    scores = {}
    for delimiter in (*_DELIMITERS, ONE_COLUMN):
        by_width: dict[int, float] = defaultdict(float)
        for row in split_rows([line for line in lines if delimiter in line or delimiter == ONE_COLUMN], delimiter):
            _check_width(row.width if delimiter != SPACES else 0)
            cells = [cell for cell in row.cells if cell]
            harder = "\t;" if delimiter in (",", SPACES) else ""
            if not any(sign in cell for cell in cells if is_value(cell[:1]) for sign in harder):
                by_width[row.width] += sum(map(is_value, cells)) / len(cells)
        scores[delimiter] = max(by_width.values(), default=0)
        if scores[delimiter] >= len(lines) - 1 > 20 and mark is None:
            return delimiter
    if mark == "," and not any('"' in line or ", " in line for line in lines) and scores[ONE_COLUMN]:
        return ONE_COLUMN
    best = max(scores, key=lambda delimiter: round(scores[delimiter], 6))
    return ONE_COLUMN if best == SPACES and not any(len(line.split()) > 1 for line in lines) else best


def _shape(rows: list[Row], delimiter: str) -> Shape:
    _check_width(max((row.width for row in rows), default=0))
    shares = [(row, sum(map(is_value, row.cells)) / sum(map(bool, row.cells))) for row in rows]
    weights: dict[int, float] = defaultdict(float)
    for row, share in shares:
        weights[len(row.cells)] += share
    if not any(weights.values()):
        raise NoTable("There are no rows of numbers", "Check that this is the file with the measurements")
    usual = max(weights, key=weights.__getitem__)
    typical = [row for row, share in shares if share and len(row.cells) == usual]
    counts = Counter(index for row in typical for index, cell in enumerate(row.cells) if is_value(cell))
    valued = tuple(index for index in sorted(counts) if 2 * counts[index] >= _filled(typical, index))
    if not valued or (delimiter == SPACES and _is_prose(typical, len(valued))):
        raise NoTable("No column holds numbers", "Check that this is the file with the measurements")
    # Rows that end early are a habit of the file if there are many, and a fault if there are few.
    alike = [row for row, share in shares if share and is_value(row.cell(valued[0]))] or typical
    lengths = sorted(len(row.cells) for row in alike)
    required = min(valued[-1] + 1, lengths[len(lengths) // 5 + (len(lengths) > 2)])
    if delimiter == SPACES:
        required = valued[-1] + 1  # Nothing tells which of the cells is the missing one.
    return Shape(delimiter, max(row.width for row in typical), valued, required)


def _is_prose(rows: list[Row], values: int) -> bool:
    """Sentences and settings have a number here and there."""
    return all("=" in row.cells for row in rows) or (len(rows) < 3 and 2 * values < rows[0].width)


def _top_rows(head: list[str], shape: Shape) -> tuple[list[Row], int]:
    """The first rows, and which of them begins the data. Few tables need more than their first lines split."""
    rows = list(split_rows(head[: 2 * _USUAL_LINES_ABOVE], shape.delimiter))
    if len(rows) < 2 * _USUAL_LINES_ABOVE or not all(map(shape.is_data, rows[_USUAL_LINES_ABOVE:])):
        rows = list(split_rows(head, shape.delimiter))
    return rows, _first_data_row(rows, shape)


def _first_data_row(rows: list[Row], shape: Shape) -> int:
    first = None
    for index, row in enumerate(rows):
        if shape.is_data(row) and not _numbers_the_columns(row, rows[:index][-1:], shape):
            # A few rows of numbers with a header of another kind below them belong to the preamble.
            below = next((i for i in range(index, min(index + 12, len(rows) - 1)) if shape.is_titles(rows[i])), None)
            if below is None or not _heads_a_table(rows, below, index, shape):
                first = index
                break
    if first is None:
        first = next((index for index, row in enumerate(rows) if _is_damaged_data(row, shape)), None)
    if first is None:
        remedy = "Check that this is the file with the measurements, and remove long notes above the table"
        raise NoTable(f"No table of numbers begins in the first {MAX_LINES_ABOVE:,} lines", remedy)
    # A damaged first row must not pass for the header.
    while first and _is_damaged_data(rows[first - 1], shape):
        if _numbers_the_columns(rows[first - 1], rows[: first - 1][-1:], shape):
            break
        first -= 1
    return first


def _heads_a_table(rows: list[Row], titles: int, numbers: int, shape: Shape) -> bool:
    if shape.width < 2 or shape.values_in(rows[titles]) or any(rows[titles].cells == r.cells for r in rows[:numbers]):
        return False
    window = rows[titles : titles + 12]
    if sum(shape.is_titles(row) and not shape.values_in(row) for row in window) > 2:
        # A logger's settings, a row for each; unless it is the header again.
        return not any(row.cells == earlier.cells for row in window for earlier in rows[:numbers][-HEADER_ROWS:])
    preceded = any(shape.is_titles(row) and row.width == shape.width for row in rows[:numbers][-2:])
    if preceded:  # A short table of results, set apart above the long one.
        apart = rows[titles].line > rows[titles - 1].line + 1
        return apart and sum(map(shape.is_data, rows[titles : titles + 40])) >= 30
    return any(map(shape.is_data, rows[titles + 1 : titles + 4]))


def _is_damaged_data(row: Row, shape: Shape) -> bool:
    label, text = row.cells[0], " ".join(row.cells).strip()
    if all(find_unit(cell) or is_missing(cell) for cell in row.cells) or re.fullmatch(r"#|\D*[:=]", label):
        return False
    numeric = sum(is_value(cell) or is_value(cell.strip("()-")) for cell in row.cells)
    if len(row.cells) >= shape.required and 2 * numeric >= len(shape.valued):
        return True
    # Its separators may be what is damaged.
    if re.match(r"[#%] |[^\W\d]{3}", text) or is_date(text) or is_clock(text) or _ONLY_NUMBERS.fullmatch(text):
        return False
    return 2 * len(re.findall(r"[-+.,\d ]", text)) > len(text) and re.search(r"\d[.,]|[.,]\d", text) is not None


def _numbers_the_columns(row: Row, before: list[Row], shape: Shape) -> bool:
    """A header such as ``Time,1,2,3`` or ``,0,1``."""
    if row.width < 3 or is_value(row.cells[0]) or 0 not in shape.valued or any(map(shape.is_titles, before)):
        return False
    return any(row.cells[1 : row.width] == [str(n) for n in range(one, one + row.width - 1)] for one in (0, 1))


def end_of_data(text: Text, start: int, shape: Shape) -> tuple[int, list[str]]:
    """Where the footer begins, or a last line that was cut short."""
    with open_text(text) as stream:
        begin, lines = last_lines(stream, start, _FOOTER_LINES)
        size = length(stream)
    end = begin + len(b"\n".join(lines))
    rows = list(split_rows(decode_lines(lines), shape.delimiter, 0))
    kept = len(rows)
    labels = Counter(cell for row in rows for cell in _labels(row, shape))
    while kept > 1 and (_is_footer(rows[kept - 1], shape, labels) or _is_caption(rows[kept - 2])):
        kept -= 1
    if sum(shape.values_in(row) > 0 and len(row.cells) >= shape.required for row in rows[kept:]) > MOST_SUMMARY_ROWS:
        return end, []
    column = len(rows[-1].cells) - 1 if rows else 0
    unended = kept == len(rows) > 1 and end == size and column in shape.valued
    lost = lost_digits([row.cell(column) for row in rows]) if unended else "no"
    kept -= lost != "no"
    if kept == len(rows):
        return end, []
    stop = begin + sum(len(line) + 1 for line in lines[: rows[kept].line]) - 1
    telling = [row for row in rows[kept:] if row.width >= shape.width or re.search(r"\d", row.excerpt())]
    if not telling:
        return stop, []
    with open_text(text) as stream:
        line, excerpt = line_ends(stream, 0, begin) + 1 + telling[0].line, telling[0].excerpt()
    if lost == "perhaps":
        doubt = f"Line {line} ('{excerpt}') may be cut short and was read as it stands"
        return end, [f"{doubt}; remove it if its last number lacks digits, or else end it with a line break."]
    if lost == "surely" or (is_value(telling[0].cells[0]) and len(telling[0].cells) < shape.required):
        return stop, [f"Line {line} ('{excerpt}') is cut short and was left out; the file may be incomplete."]
    return stop, [f"From line {line} ('{excerpt}') on, the rows are not measurements and were left out."]


def _is_footer(row: Row, shape: Shape, labels: Counter[str]) -> bool:
    if len(row.cells) < shape.required or not shape.values_in(row):
        return True
    label = row.cells[0]
    if 0 in shape.valued and label[:1].isalpha() and not is_missing(label):
        return True
    return any(is_summary_label(cell) for cell in _labels(row, shape) if labels[cell] == 1)


def _labels(row: Row, shape: Shape) -> list[str]:
    """The cells on either side of the numbers."""
    return row.cells[: shape.valued[0]] + row.cells[shape.valued[-1] + 1 :]


def _is_caption(row: Row) -> bool:
    """``Mean`` on a line of its own, which speaks of the next."""
    return all(is_summary_label(cell) for cell in row.cells if cell)
