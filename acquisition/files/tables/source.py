"""The text of a table: in memory, or left in its file and read a piece at a time.

Finding memory for the whole of a long file takes four times as long as reading it in pieces.
"""

import io
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import BinaryIO, TypeVar

from acquisition.files.text import as_utf8, count_lines
from models.errors import TimberlabError

Text = bytes | Path
"""In UTF-8, its lines ending in ``\\n`` or ``\\r\\n``. Far inside a file, a line may be in another encoding."""

IN_PIECES_FROM_BYTES = 1 << 21
_END_BYTES = 1 << 17
_PIECE_BYTES = 1 << 19
_THREADS = min(os.cpu_count() or 1, 8)

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def open_text(text: Text) -> BinaryIO:
    return io.BytesIO(text) if isinstance(text, bytes) else text.open("rb")


def length(stream: BinaryIO) -> int:
    return stream.seek(0, os.SEEK_END)


def read_span(stream: BinaryIO, start: int, stop: int) -> bytes:
    stream.seek(start)
    span = stream.read(max(0, stop - start))
    if len(span) < stop - start:
        raise TimberlabError("The file grew shorter while it was read", "Try again once it has been saved")
    return span


def line_ends(stream: BinaryIO, start: int, stop: int) -> int:
    pieces = (read_span(stream, at, min(stop, at + _PIECE_BYTES)) for at in range(start, stop, _PIECE_BYTES))
    return sum(count_lines(piece, 0, len(piece)) for piece in pieces)


def first_lines(stream: BinaryIO, count: int, most_bytes: int) -> list[bytes]:
    stream.seek(0)
    head = b""
    while count_lines(head, 0, len(head)) < count and (more := stream.read(min(_END_BYTES, most_bytes - len(head)))):
        head += more
    return head.split(b"\n", count)[:count]


def last_lines(stream: BinaryIO, start: int, count: int) -> tuple[int, list[bytes]]:
    """The last lines after ``start``, down to the last that is more than separators, and where they begin."""
    size, window = length(stream), 1 << 14
    while True:
        begin = max(start, size - window)
        tail = read_span(stream, begin, size)
        filled = len(tail.rstrip(b" \t\r\n;,\x1a"))
        if begin == start or tail.count(b"\n", 0, filled) >= count:
            break
        window *= 8
    end = len(tail) if (line_end := tail.find(b"\n", filled)) < 0 else line_end
    lines = tail[:end].rsplit(b"\n", count)[-count:]
    return begin + end - len(b"\n".join(lines)), lines


def is_long_and_plain(file: Path) -> bool:
    """Whether the file is worth reading in pieces, and to judge by its ends is a ``Text`` as it stands."""
    with file.open("rb") as stream:
        if (size := length(stream)) < IN_PIECES_FROM_BYTES:
            return False
        ends = read_span(stream, 0, _END_BYTES) + read_span(stream, size - _END_BYTES, size)
    return as_utf8(ends, file=file) is ends


def worked_ahead(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[tuple[_Item, _Result]]:
    """Each item with its result, in order. Other threads work on the next few meanwhile, and no more are held."""
    pending: deque[tuple[_Item, Future[_Result]]] = deque()
    with ThreadPoolExecutor(_THREADS) as pool:
        for item in items:
            pending.append((item, pool.submit(work, item)))
            if len(pending) > 2 * _THREADS:
                oldest, future = pending.popleft()
                yield oldest, future.result()
        for item, future in pending:
            yield item, future.result()
