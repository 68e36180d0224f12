"""The rows of data, a stretch at a time: by Arrow's parser where a stretch is clean, and cell by cell where not."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from acquisition.files.tables.cells import MAX_LINES_IN_CELL, SPACES, Row, decode_lines, is_missing, split_rows
from acquisition.files.tables.clean import CleanParser, CleanRows, lines_in
from acquisition.files.tables.layout import HEADER_ROWS, Layout
from acquisition.files.tables.source import Text, line_ends, open_text, read_span, worked_ahead
from models.arrays import Array
from models.errors import TimberlabError

MAX_CELLS = 100_000_000
STRETCH_BYTES = 3 << 20
"""Shorter stretches keep the threads waiting for each other, and from 4 MiB each needs fresh memory from the system."""
ARROW_FROM_BYTES = 300_000
"""A shorter text is read in less time than it takes to import Arrow."""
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


def read_body(text: Text, layout: Layout, width: int) -> Body:
    numeric = tuple(index for index in range(width) if index in layout.styles)
    size, line = layout.stop - layout.start, layout.sample[0].line
    with open_text(text) as stream:
        probe = min(size, _SMALLEST_STRETCH_BYTES)
        expected = (line_ends(stream, layout.start, layout.start + probe) + 1) * max(1, size) / max(1, probe)
        room = min(int(1.1 * expected), MAX_CELLS // width)
        body = Body(numeric, np.empty((len(numeric), room)), np.empty(room, dtype=np.int64))
        body.texts = {index: [] for index in range(width) if index not in layout.styles}
        body.garbled = {index: {} for index in numeric}
        if size < ARROW_FROM_BYTES:
            _read_carefully(read_span(stream, layout.start, layout.stop), line, layout, body)
        else:
            parser, stretches = CleanParser(layout, width), _stretches(stream, layout.start, layout.stop, STRETCH_BYTES)
            _add_stretches(worked_ahead(parser.parse, stretches), line, STRETCH_BYTES, parser, body)
    return body


def _add_stretches(
    parsed: Iterable[tuple[bytes, CleanRows | None]], line: int, size: int, parser: CleanParser, body: Body
) -> None:
    """A stretch that is not clean is divided, so that one bad line costs little."""
    for stretch, rows in parsed:
        count = _add_clean(rows, line, body) if rows else 0
        if not count and size > _SMALLEST_STRETCH_BYTES:
            parts = _stretches(open_text(stretch), 0, len(stretch), size // _DIVISION)
            _add_stretches(((part, parser.parse(part)) for part in parts), line, size // _DIVISION, parser, body)
        elif not count:
            _read_carefully(stretch, line, parser.layout, body)
        line += count or lines_in(stretch)


def _stretches(stream: BinaryIO, start: int, stop: int, size: int) -> Iterator[bytes]:
    """Each ends with a whole line, outside quotes."""
    while start < stop:
        end = stream.seek(min(start + size, stop))
        stretch = read_span(stream, start, end + len(stream.readline(stop - end)))
        quotes = stretch.count(b'"') if b'"' in stretch else 0
        for _ in range(MAX_LINES_IN_CELL):
            if quotes % 2:
                more = stream.readline(stop - start - len(stretch))
                stretch, quotes = stretch + more, quotes + more.count(b'"')
        start += len(stretch)
        yield stretch


def _check_size(rows: int, width: int) -> None:
    if rows * width > MAX_CELLS:
        raise TimberlabError(f"The table is over the limit of {MAX_CELLS:,} cells", "Split the file")


def _add_clean(rows: CleanRows, first_line: int, body: Body) -> int:
    """The number of rows added: none if one of them is empty or holds an infinity."""
    block = body.room_for(rows.count)
    for values, numbers in zip(block, rows.numbers, strict=True):
        values[:] = numbers
    if not np.isfinite(block).all() and (np.isnan(block).all(axis=0).any() or np.isinf(block).any()):
        return 0
    body.add(np.arange(first_line, first_line + rows.count))
    for index, texts in rows.texts.items():
        body.texts[index] += texts
    return rows.count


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
