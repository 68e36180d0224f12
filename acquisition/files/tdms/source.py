"""A TDMS file opened through npTDMS, read a slice at a time, and held open only while a slice is read."""

import logging
import struct
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from nptdms import TdmsChannel, TdmsFile
from nptdms.log import log_manager
from numpy.typing import NDArray

from models.errors import TimberlabError

MAX_SEGMENTS = 5_000_000
"""Two weeks of our recorder's segments. npTDMS keeps an index of them all in memory."""

_KEPT_BYTES = 150_000_000
_WASTEFUL_BYTES = 2_000_000
_LEAD_IN_BYTES = 28
_BIG_ENDIAN = 1 << 6

log_manager.set_level(logging.ERROR)  # What it would print about a cut file is in the recording's warnings.


class TdmsSource:
    """The part of a TDMS file that has segments. It stays valid while a recorder appends to the file.

    npTDMS reads through this object's file methods. The real handle is open only inside ``reading``, since on Windows
    an open file cannot be moved or deleted.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._absolute = path.resolve()
        self._lock = threading.RLock()
        self._stream: BinaryIO
        self._identity: tuple[int, int] | None = None
        self.size = 0
        """The bytes that hold segments."""
        self.whole_size = 0
        """The bytes that hold whole segments."""
        self.file_size = 0
        self._position = self._bytes_read = 0
        self._windows: dict[tuple[str, bool], tuple[int, NDArray[Any]]] = {}
        with self.reading():
            self._find_segments()
            self.file = TdmsFile.open(self)

    @contextmanager
    def reading(self) -> Iterator[None]:
        try:
            with self._lock, self._absolute.open("rb") as self._stream:
                status = self._absolute.stat()
                self._identity = self._identity or (status.st_dev, status.st_ino)
                if self._identity != (status.st_dev, status.st_ino) or status.st_size < self.whole_size:
                    raise TimberlabError("The file was replaced while it was read", "Open it again", file=self.path)
                self._position = 0
                yield
        except TimberlabError:
            raise
        except OSError as error:
            cause = f"The file cannot be read ({error.strerror or error})"
            raise TimberlabError(cause, "Check that it is still there", file=self.path) from error
        except Exception as error:  # npTDMS has no error type of its own, and raises a dozen built-in ones.
            cause = f"The TDMS file is damaged ({str(error)[:120] or type(error).__name__})"
            raise TimberlabError(cause, "Copy it again from where it was recorded", file=self.path) from error

    def _find_segments(self) -> None:
        """Stop at the first thing that is no segment, such as the zeros that a power cut leaves."""
        self.file_size = self._stream.seek(0, 2)
        for _ in range(MAX_SEGMENTS):
            self._stream.seek(self.size)
            lead_in = self._stream.read(_LEAD_IN_BYTES)
            if len(lead_in) < _LEAD_IN_BYTES or lead_in[:4] != b"TDSm":
                break
            (length,) = struct.unpack(">Q" if lead_in[4] & _BIG_ENDIAN else "<Q", lead_in[12:20])
            end = self.size + _LEAD_IN_BYTES + length
            self.size = min(end, self.file_size)
            self.whole_size = end if end <= self.file_size else self.whole_size
        else:
            cause = f"The file has over the limit of {MAX_SEGMENTS} segments"
            raise TimberlabError(cause, "Defragment it in LabVIEW or DIAdem", file=self.path)
        if not self.size:
            remedy = "Open the .tdms file, not its index" if lead_in[:4] == b"TDSh" else "Copy it again"
            raise TimberlabError("The file does not begin with a TDMS segment", remedy, file=self.path)
        self.seek(0)

    def samples(self, channel: TdmsChannel, start: int, stop: int, scaled: bool) -> NDArray[Any]:
        """npTDMS reads whole chunks. Where one is far longer than the slice, as in a defragmented file, it is kept."""
        with self.reading():
            key = (channel.path, scaled)
            first, window = self._windows.get(key, (0, np.empty(0)))
            if first <= start and stop <= first + len(window):
                return window[start - first : stop - first].copy()
            before = self._bytes_read
            samples = channel.read_data(start, stop - start, scaled=scaled)
            if (cost := self._bytes_read - before) > max(_WASTEFUL_BYTES, 4 * samples.nbytes):
                self._windows.pop(key, None)
                while self._windows and cost + sum(kept.nbytes for _, kept in self._windows.values()) > _KEPT_BYTES:
                    del self._windows[next(iter(self._windows))]
                length = cost // samples.itemsize
                first = start - start % length
                self._windows[key] = first, channel.read_data(first, length, scaled=scaled)
            return samples

    # The position is counted here: npTDMS reads a few bytes at a time, and asking the system each time is slow.

    def seek(self, offset: int, whence: int = 0) -> int:
        self._position = self._stream.seek(offset + (0, self._position, self.size)[whence])
        return self._position

    def tell(self) -> int:
        return self._position

    def read(self, count: int) -> bytes:
        left = self.size - self._position
        data = self._stream.read(count if 0 <= count <= left else max(left, 0))
        self._position += len(data)
        return data

    def readinto(self, buffer: NDArray[np.uint8]) -> int:
        count = self._stream.readinto(buffer[: max(0, self.size - self._position)])  # type: ignore[attr-defined]
        self._position += count
        self._bytes_read += count
        return count


@dataclass(frozen=True, eq=False)
class TdmsSamples:
    """The first ``count`` samples of a channel."""

    source: TdmsSource
    channel: TdmsChannel
    count: int
    scaled: bool

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, span: slice, /) -> NDArray[Any]:
        start, stop, step = span.indices(self.count)
        if stop <= start:
            return np.empty(0)
        return self.source.samples(self.channel, start, stop, self.scaled)[::step]
