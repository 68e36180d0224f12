"""The rows of data, a stretch at a time: by Arrow's parser where a stretch is clean, and cell by cell where not."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acquisition.files.tables.cells import MAX_LINES_IN_CELL, SPACES, Row, decode_lines, is_missing, split_rows
from acquisition.files.tables.layout import HEADER_ROWS, Layout
from acquisition.files.text import count_lines
from models.arrays import Array
from models.errors import TimberlabError

MAX_CELLS = 100_000_000
STRETCH_BYTES = 1 << 22
ARROW_FROM_BYTES = 300_000
"""A shorter text is read in less time than it takes to import Arrow."""
_ARROW_BLOCK_BYTES = 1 << 19
_DIVISION = 8
_SMALLEST_STRETCH_BYTES = 1 << 16
_MOST_SKIPPED = 10_000


@dataclass
class Body:
    """Columns are counted from 0."""

    numeric: tuple[int, ...]
    block: Array
    """A row for each of the ``numeric`` columns, with room to spare: joining pieces later takes longer than this."""
    lines: NDArray[np.int64]
    rows: int = 0
    has_empty_cells: bool = False
    texts: dict[int, list[str]] = field(default_factory=dict)
    garbled: dict[int, dict[int, str]] = field(default_factory=dict)
    """For each column of numbers, what its other cells hold, by line."""
    skipped: list[Row] = field(default_factory=list)
    """Notes between the rows of data."""

    @property
    def width(self) -> int:
        return len(self.numeric) + len(self.texts)

    def room_for(self, count: int) -> Array:
        """Where the numbers of the next rows go."""
        end = self.rows + count
        if end > len(self.lines):
            _check_size(end, self.width)
            self.block, self.lines = np.pad(self.block, ((0, 0), (0, end))), np.pad(self.lines, (0, end))
        return self.block[:, self.rows : end]

    def add(self, lines: Sequence[int] | NDArray[np.int64]) -> None:
        """Keep the rows that were put in ``room_for``."""
        self.lines[self.rows : self.rows + len(lines)] = lines
        self.rows += len(lines)

    def numbers(self) -> dict[int, Array]:
        return dict(zip(self.numeric, self.block[:, : self.rows], strict=True))

    def cut(self, rows: int) -> None:
        """Keep only so many rows."""
        for texts in self.texts.values():
            del texts[rows:]
        for index, cells in self.garbled.items():
            self.garbled[index] = {line: cell for line, cell in cells.items() if line < self.lines[rows]}
        self.rows = rows


def read_body(text: bytes, layout: Layout, width: int) -> Body:
    numeric = tuple(index for index in range(width) if index in layout.styles)
    size = max(1, layout.stop - layout.start)
    probe = min(size, _SMALLEST_STRETCH_BYTES)
    expected = (count_lines(text, layout.start, layout.start + probe) + 1) * size / probe
    room = min(int(1.1 * expected), MAX_CELLS // width)
    body = Body(numeric, np.empty((len(numeric), room)), np.empty(room, dtype=np.int64))
    body.texts = {index: [] for index in range(width) if index not in layout.styles}
    body.garbled = {index: {} for index in numeric}
    if layout.stop - layout.start < ARROW_FROM_BYTES:
        _read_carefully(text[layout.start : layout.stop], layout.sample[0].line, layout, body)
    else:
        _read_stretches(text, layout.start, layout.stop, layout.sample[0].line, STRETCH_BYTES, layout, body)
    return body


def _read_stretches(text: bytes, start: int, stop: int, line: int, size: int, layout: Layout, body: Body) -> None:
    """A stretch that is not clean is divided, so that one bad line costs little."""
    while start < stop:
        end = _line_end(text, start + size, stop)
        if quoted := text.find(b'"', start, end) >= 0:
            end = _end_outside_quotes(text, start, end, stop)
        count = _read_clean(text, start, end, line, layout, body, quoted=quoted)
        if not count and size > _SMALLEST_STRETCH_BYTES:
            _read_stretches(text, start, end, line, size // _DIVISION, layout, body)
        elif not count:
            _read_carefully(text[start:end], line, layout, body)
        start, line = end + 1, line + (count or count_lines(text, start, end) + 1)


def _check_size(rows: int, width: int) -> None:
    if rows * width > MAX_CELLS:
        raise TimberlabError(f"The table is over the limit of {MAX_CELLS:,} cells", "Split the file")


def _end_outside_quotes(text: bytes, start: int, end: int, stop: int) -> int:
    quotes = text.count(b'"', start, end)
    for _ in range(MAX_LINES_IN_CELL):
        if quotes % 2:
            start, end = end, _line_end(text, end + 1, stop)
            quotes += text.count(b'"', start, end)
    return end


def _line_end(text: bytes, start: int, stop: int) -> int:
    end = text.find(b"\n", start, stop)
    return stop if end < 0 else end


def _read_clean(
    text: bytes, start: int, stop: int, first_line: int, layout: Layout, body: Body, *, quoted: bool
) -> int:
    """Add a stretch in which every line is a whole row of plain numbers, and give their number; 0 if it is not one."""
    import pyarrow as pa
    from pyarrow import csv

    delimiter, stretch = layout.shape.delimiter, memoryview(text)[start:stop]
    if text.endswith((b"\n", b"\n\r"), start, stop):
        return 0
    if delimiter == SPACES:
        lines = [b"\t".join(line.split()) for line in text[start:stop].split(b"\n")]
        delimiter, stretch = "\t", memoryview(b"\n".join(lines) + b"\n")
    marks = {layout.styles[index].mark for index in layout.shape.valued if index in layout.styles} or {"."}
    first = next(split_rows(decode_lines([text[start : _line_end(text, start, stop)]]), layout.shape.delimiter), None)
    if len(marks) > 1 or first is None or len(first.cells) < layout.shape.required:
        return 0
    types = {str(index): pa.string() if index in body.texts else pa.float64() for index in range(len(first.cells))}
    # Looking for empty cells costs a tenth of the time, so it starts once a stretch has failed without.
    empty = [""] if body.has_empty_cells else []
    try:
        table = csv.read_csv(
            pa.py_buffer(stretch),
            csv.ReadOptions(column_names=list(types), block_size=_ARROW_BLOCK_BYTES),
            csv.ParseOptions(delimiter=delimiter, quote_char='"' if quoted else False, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=types, null_values=empty, decimal_point=marks.pop()),
        )
    except pa.ArrowInvalid:
        body.has_empty_cells = True
        return 0 if empty else _read_clean(text, start, stop, first_line, layout, body, quoted=quoted)
    count, width = table.num_rows, body.width
    if any(extra.null_count < count for extra in table.columns[width:]):
        return 0
    if quoted and (count != count_lines(text, start, stop) + 1 or text.count(b'"', start, stop) % 2):
        return 0
    block = body.room_for(count)
    for index, values in zip(body.numeric, block, strict=True):
        np.concatenate(_floats(table, index), out=values)
    if not np.isfinite(block).all() and (np.isnan(block).all(axis=0).any() or np.isinf(block).any()):
        return 0
    body.add(np.arange(first_line, first_line + count))
    for index, texts in body.texts.items():
        texts += [cell.strip() for cell in table[index].to_pylist()] if index < len(types) else [""] * count
    return count


def _floats(table: Any, index: int) -> list[Array]:
    """Straight from the buffers: Arrow's own conversion imports pandas, which takes longer than reading the file."""
    if index >= table.num_columns:
        return [np.full(table.num_rows, np.nan)]
    parts = []
    for chunk in filter(len, table[index].chunks):
        valid, data = chunk.buffers()
        values = np.frombuffer(data, np.float64, len(chunk))
        if chunk.null_count:
            present = np.unpackbits(np.frombuffer(valid, np.uint8), count=len(chunk), bitorder="little")
            values = np.where(present, values, np.nan)
        parts.append(values)
    return parts


def _read_carefully(stretch: bytes, first_line: int, layout: Layout, body: Body) -> None:
    width, shape = body.width, layout.shape
    parsers = [(index, layout.styles[index].parse) for index in body.numeric]
    _check_size(first_line + stretch.count(b"\n"), width)
    lines, parsed = [], []
    for row in split_rows(decode_lines(stretch.splitlines()), shape.delimiter, first_line):
        cells = row.cells + [""] * (width - len(row.cells))
        values = [parse(cells[index]) for index, parse in parsers]
        whole = len(row.cells) >= shape.required and (len(cells) == width or _fits(row, width, body))
        if not whole or None in values or not any(value == value for value in values):
            if not _is_data(row, layout, body):
                continue
            if not whole:
                raise _ragged(row, layout)
            for (index, _), value in zip(parsers, values, strict=True):
                if value is None:
                    body.garbled[index][row.line] = cells[index]
        lines.append(row.line)
        parsed.append(values)
        for index, texts in body.texts.items():
            texts.append(cells[index])
    body.room_for(len(lines))[:] = np.array(parsed, dtype=np.float64).reshape(len(lines), len(parsers)).T
    body.add(lines)


def _fits(row: Row, width: int, body: Body) -> bool:
    """A remark to the right of a table of numbers shifts nothing."""
    return row.width <= width or (not body.texts and all(cell[:1].isalpha() for cell in row.cells[width:] if cell))


def _is_data(row: Row, layout: Layout, body: Body) -> bool:
    """False for a repeated header or a note. Refuses a header of another table."""
    shape, label = layout.shape, row.cells[0]
    values, words = shape.values_in(row), shape.words_in(row)
    if any(
        " ".join(row.cells).strip("#% ") == " ".join(above.cells).strip("#% ") for above in layout.above[-HEADER_ROWS:]
    ):
        return False
    if not values and shape.width > 1 and shape.is_titles(row) and row.width == shape.width:
        if not label.startswith("#") and (shape.delimiter != SPACES or layout.above):
            cause = f"'{row.excerpt()}' is neither numbers nor the header again; another table may begin here"
            raise TimberlabError(cause, "Keep one table in a file, or remove the line", place=f"line {row.line}")
    elif label[:1].isalpha() and 0 in shape.valued and _repeats_preamble(row, layout):
        return False
    if shape.width == 1:
        return not label.startswith("# ")
    comment = label.startswith(("# ", "//")) or label == "#"
    prose = shape.delimiter == SPACES and words > values and label[:1].isalpha()
    if (values and not comment and not prose) or all(is_missing(row.cell(index)) for index in shape.valued):
        return True
    body.skipped.append(row)
    if len(body.skipped) > _MOST_SKIPPED:
        cause = f"Over {_MOST_SKIPPED:,} lines among the data are not rows of the table"
        raise TimberlabError(cause, "Export the table alone", place=f"line {body.skipped[0].line}")
    return False


def _repeats_preamble(row: Row, layout: Layout) -> bool:
    """Testing machines repeat their block header with new figures in it."""
    shape = layout.shape
    namesakes = [above for above in layout.above[-HEADER_ROWS:] if above.cells[0] == row.cells[0]]
    return any(above.width != shape.width or not shape.is_titles(above) for above in namesakes)


def _ragged(row: Row, layout: Layout) -> TimberlabError:
    found = max(row.width, min(len(row.cells), layout.shape.required))
    cause = f"The row '{row.excerpt()}' has {found} cells where the others have {layout.shape.width}"
    remedy = "Correct or remove the line"
    if layout.shape.delimiter == "," and found > layout.shape.width:
        remedy += "; a number with a comma in it needs quotes"
    return TimberlabError(cause, remedy, place=f"line {row.line}")
