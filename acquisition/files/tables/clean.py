"""Arrow's reading of a stretch of text in which every line is a whole row of plain numbers."""

import io
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acquisition.files.tables.cells import SPACES, decode_lines, split_rows
from acquisition.files.tables.layout import Layout
from acquisition.files.text import count_lines
from models.arrays import Array

_BARE_NUMBER = re.compile(rb"[-+.\deE]+")


@dataclass(frozen=True)
class CleanRows:
    count: int
    numbers: list[Array]
    """Of each column of numbers, with NaN for an empty cell."""
    texts: dict[int, list[str]] = field(default_factory=dict)


@dataclass
class CleanParser:
    layout: Layout
    width: int
    is_bare: bool = True
    """Until a stretch holds more than numbers and separators."""
    has_empty_cells: bool = False
    """Looking for them costs time, so it starts once a stretch has failed without."""

    def parse(self, stretch: bytes) -> CleanRows | None:
        """None if the stretch is not clean. Several threads call this at once."""
        shape, styles = self.layout.shape, self.layout.styles
        marks = {styles[index].mark for index in shape.valued if index in styles} or {"."}
        first = next(split_rows(decode_lines([_first_line(stretch)]), shape.delimiter), None)
        if len(marks) > 1 or first is None or len(first.cells) < shape.required:
            return None
        delimiter, mark = shape.delimiter, marks.pop()
        if delimiter == SPACES:
            delimiter, stretch = "\t", b"\n".join([b"\t".join(line.split()) for line in stretch.split(b"\n")])
        if mark == "." and self.is_bare and all(index in styles for index in range(self.width)):
            if (numbers := _bare_numbers(stretch, delimiter, self.width)) is not None:
                return CleanRows(len(numbers), list(numbers.T))
            self.is_bare = False
        return self._as_csv(stretch, delimiter, mark, len(first.cells))

    def _as_csv(self, stretch: bytes, delimiter: str, mark: str, cells: int) -> CleanRows | None:
        import pyarrow as pa
        from pyarrow import csv

        styles, quoted, empty = self.layout.styles, b'"' in stretch, [""] if self.has_empty_cells else []
        worded = [index for index in range(self.width) if index not in styles]
        types = {str(index): pa.string() if index in worded else pa.float64() for index in range(cells)}
        try:
            table = csv.read_csv(
                pa.py_buffer(stretch),
                csv.ReadOptions(column_names=list(types), use_threads=False, block_size=len(stretch) + 1),
                csv.ParseOptions(delimiter=delimiter, quote_char='"' if quoted else False, ignore_empty_lines=False),
                csv.ConvertOptions(column_types=types, null_values=empty, decimal_point=mark),
            )
        except pa.ArrowInvalid:
            self.has_empty_cells = True
            return None if empty else self._as_csv(stretch, delimiter, mark, cells)
        count = table.num_rows
        if any(extra.null_count < count for extra in table.columns[self.width :]):
            return None
        if quoted and (count != lines_in(stretch) or stretch.count(b'"') % 2):
            return None
        numbers = [
            np.concatenate([_floats(chunk) for chunk in table[index].chunks if len(chunk)])
            if index < cells
            else np.full(count, np.nan)
            for index in range(self.width)
            if index in styles
        ]
        texts = {i: [cell.strip() for cell in table[i].to_pylist()] if i < cells else [""] * count for i in worded}
        return CleanRows(count, numbers, texts)


def lines_in(stretch: bytes) -> int:
    return count_lines(stretch, 0, len(stretch) - 1) + 1


def _first_line(stretch: bytes) -> bytes:
    return io.BytesIO(stretch).readline().removesuffix(b"\n")


def _bare_numbers(stretch: bytes, delimiter: str, width: int) -> Array | None:
    """The rows of a stretch that holds only numbers and separators, as an instrument writes it.

    Arrow converts the cells where they lie, which spares the third of the time in which its CSV reader copies them.
    """
    import pyarrow as pa

    line = _first_line(stretch)
    cells = line.removesuffix(b"\r").split(delimiter.encode())
    if len(cells) != width or not all(map(_BARE_NUMBER.fullmatch, cells)) or not stretch.endswith(b"\n"):
        return None
    codes = np.frombuffer(stretch, np.uint8)
    breaks, delimiters = (np.packbits(codes == ord(sign), bitorder="little") for sign in ("\n", delimiter))
    rows, ends = int(np.bitwise_count(breaks).sum(dtype=np.uint32)), _set_bits(breaks | delimiters)
    line_ends = ends[width - 1 :: width]
    if len(ends) != rows * width or (codes.take(line_ends) != ord("\n")).any():
        return None
    # Cells and separators take turns in one array of strings, in which the separators count as missing.
    offsets = np.zeros(2 * len(ends) + 1, np.int32)
    offsets[1::2] = ends
    np.add(offsets[1::2], 1, out=offsets[2::2])
    if line.endswith(b"\r"):
        offsets[2 * width - 1 :: 2 * width] -= codes.take(line_ends - 1) == ord("\r")
    present = b"\x55" * (len(ends) // 4 + 1)
    strings = pa.Array.from_buffers(pa.string(), 2 * len(ends), [*map(pa.py_buffer, (present, offsets, stretch))])
    batch = pa.RecordBatch.from_arrays([strings], names=["cells"])
    try:
        # A reader's cast, unlike an array's, does not import pyarrow.compute, which would cost all the time saved.
        reader = pa.RecordBatchReader.from_batches(batch.schema, [batch]).cast(pa.schema({"cells": pa.float64()}))
        numbers = reader.read_next_batch().column(0)
    except pa.ArrowInvalid:
        return None
    return np.frombuffer(numbers.buffers()[1], np.float64, len(numbers))[::2].reshape(rows, width)


def _set_bits(packed: NDArray[np.uint8]) -> NDArray[np.intp]:
    """Their places. Where no byte has two, as between long numbers, an eighth of the search will do."""
    if (packed & (packed - 1)).any():
        return np.flatnonzero(np.unpackbits(packed, bitorder="little").view(bool))
    places = np.flatnonzero(packed != 0)
    within = np.bitwise_count(packed.take(places) - 1)
    places *= 8
    places += within
    return places


def _floats(chunk: Any) -> Array:
    """Straight from the buffers: Arrow's own conversion imports pandas, which takes longer than reading the file."""
    valid, data = chunk.buffers()
    values = np.frombuffer(data, np.float64, len(chunk))
    if not chunk.null_count:
        return values
    return np.where(np.unpackbits(np.frombuffer(valid, np.uint8), count=len(chunk), bitorder="little"), values, np.nan)
