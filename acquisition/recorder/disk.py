"""The threads that put a recording on disk, and keep it in memory while the disk will not take it."""

import os
import shutil
import tempfile
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from itertools import count
from pathlib import Path

from acquisition.files.access import PathLike, check_free, is_confined
from acquisition.files.tdms.computed import append_computed
from acquisition.files.tdms.writer import Header, Properties, RecordingWriter, logged, merge
from acquisition.recording import Gap
from acquisition.streams import Block
from models.errors import TimberlabError

WRITE_EVERY_S = 0.25
MAX_HELD_BYTES = 100_000_000
"""What may wait in memory for a full or stalled disk. Past it, samples are dropped and the gap is marked."""

_OTHER_FORMATS = (".csv", ".txt", ".dat", ".lvm", ".json", ".toml", ".xls", ".xlsx", ".parquet", ".mseed")
_SEGMENT_BYTES = 8_000_000
_SYNC_EVERY_S = 1.0
_STALLED_S = 2.0
_ROOM_WARNING_S = 600.0


def check_target(path: PathLike, *, overwrite: bool) -> Path:
    file = check_free(path, overwrite=overwrite)
    if file.suffix.casefold() in _OTHER_FORMATS:
        raise TimberlabError(
            "A recording is a TDMS file", "End its name in .tdms; `export` converts it later", file=file
        )
    if file.exists() and not file.is_file():
        raise TimberlabError("This is a device or a pipe", "Name an ordinary file", file=file)
    return file


class Disk:
    """``tell`` is called from its threads with whatever the user must know at once."""

    def __init__(self, path: Path, header: Header, tell: Callable[[str], None], *, overwrite: bool) -> None:
        self.path, self._header, self._tell = path, header, tell
        self.set_aside: Path | None = None
        """Where the file of the same name went: even when forced, no recording is destroyed."""
        self._may_rescue = not is_confined()
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            if overwrite and path.exists():
                names = (path.with_name(f"{path.stem}.replaced-{number}{path.suffix}") for number in count(1))
                self.set_aside = path.rename(next(name for name in names if not name.exists()))
            self._writer = RecordingWriter(path.absolute(), header)
        except OSError as error:
            self._put_back()
            remedy = "Choose another name, and check the folder's permissions and free space"
            raise TimberlabError(f"The file cannot be written ({error.strerror})", remedy, file=path) from error
        self._lock = threading.Lock()
        self._blocks: deque[Block] = deque()
        self._changes: Properties = {}
        self._every_change: Properties = {}
        self._dropping: dict[str, float] = {}
        self._latest_s = 0.0
        self._written_at = time.monotonic()
        self.held_bytes = 0
        self.failure = ""
        """Why the last write failed; empty once one succeeds."""
        self.gaps: list[Gap] = []
        self._closing = threading.Event()
        self._threads = [threading.Thread(target=job, daemon=True) for job in (self._keep_writing, self._keep_safe)]
        for thread in self._threads:
            thread.start()

    def put(self, block: Block) -> None:
        with self._lock:
            self._latest_s = max(self._latest_s, block.end_s)
            # Once dropping, wait for real room, so that there is one gap and not hundreds.
            if self.held_bytes > MAX_HELD_BYTES * (0.5 if block.stream in self._dropping else 1):
                if not self._dropping:
                    self._tell("The memory that stands in for the disk is full. SAMPLES ARE BEING LOST.")
                self._dropping.setdefault(block.stream, block.start_s)
                return
            self._end_dropping(block.stream, block.start_s)
            self._blocks.append(block)
            self.held_bytes += _size(block)

    def _end_dropping(self, stream: str, time_s: float) -> None:
        if (start := self._dropping.pop(stream, None)) is not None:
            names = next(tuple(signal.name for signal in s.signals) for s in self._header.streams if s.name == stream)
            self.gaps.append(Gap(start, time_s - start, "the disk was full or too slow", names))
            self._change(logged("gap", f"disk {len(self.gaps)}", asdict(self.gaps[-1])))

    def change(self, properties: Properties) -> None:
        with self._lock:
            self._change(properties)

    def _change(self, properties: Properties) -> None:
        merge(self._changes, properties)
        merge(self._every_change, properties)

    def _keep_writing(self) -> None:
        while not self._closing.wait(WRITE_EVERY_S):
            self._write_held()

    def _write_held(self) -> None:
        try:
            if self._writer.restore_if_deleted():
                self._tell("The recording was deleted while it ran. It has been written again, whole.")
            self._drain(self._writer)
            if self.failure:
                self._writer.set_ending(closed=False)
                self.failure = ""
                self._tell("The disk takes data again, and what waited in memory is written.")
        except Exception as error:  # If this thread died, the recording would stop growing in silence.
            reason = getattr(error, "strerror", None) or repr(error)
            if not self.failure:
                self._tell(f"The recording cannot be written ({reason}). Free some space now: samples wait in memory.")
            self.failure = f"the file could not be written ({reason})"
            with suppress(OSError):
                self._writer.set_ending(closed=False, unsaved_until_s=self._latest_s, cause=self.failure)
        self._written_at = time.monotonic()

    def _drain(self, writer: RecordingWriter) -> None:
        """Write all that waits, in segments of bounded size. What fails stays for the next time."""
        while True:
            with self._lock:
                blocks, size = [], 0
                for block in self._blocks:
                    if size > _SEGMENT_BYTES:
                        break
                    blocks.append(block)
                    size += _size(block)
                changes, self._changes = self._changes, {}
            if not blocks and not changes:
                return
            try:
                writer.write(blocks, changes)
            except Exception:
                with self._lock:
                    merge(changes, self._changes)
                    self._changes = changes
                raise
            with self._lock:
                for _ in blocks:
                    self._blocks.popleft()
                self.held_bytes -= size
            self._written_at = time.monotonic()
            if size <= _SEGMENT_BYTES:
                return

    def _keep_safe(self) -> None:
        """Apart from the writing, since a sync can take seconds. It also warns of a disk that stalls or fills."""
        began, told_stalled, told_room = time.monotonic(), False, False
        while not self._closing.wait(_SYNC_EVERY_S):
            if time.monotonic() - self._written_at > _STALLED_S and self.held_bytes and not told_stalled:
                told_stalled = True
                self._tell("The disk is not keeping up, and samples wait in memory. Record to a local disk.")
            with suppress(OSError, ValueError):  # Some network drives cannot sync, and a restored file is reopened.
                self._writer.sync()
            with suppress(OSError):  # A failing disk shows itself to the writer.
                growth = self._writer.path.stat().st_size / (time.monotonic() - began)
                free = shutil.disk_usage(self._writer.path.parent).free
                if free < growth * _ROOM_WARNING_S and not told_room and not self.failure:
                    told_room = True
                    self._tell(f"The disk will be full in about {free / growth / 60:.0f} min. Free some space.")

    def close(self, *, has_gaps: bool) -> str:
        """Write the rest. Returns what went wrong, if some of it is not in the file."""
        self._stop_threads()
        with self._lock:
            for stream in list(self._dropping):
                self._end_dropping(stream, self._latest_s)
        self._write_held()
        unsaved = self._latest_s if self.failure else None
        with suppress(OSError):
            self._writer.set_ending(closed=True, unsaved_until_s=unsaved, cause=self.failure)
            self._writer.sync()
        was_moved = self._writer.was_moved()
        with suppress(OSError):
            self._writer.close()
        if not self.failure:
            if was_moved:  # The name may be another recorder's by now.
                self._tell(f"The recording was moved or renamed while it ran, and is no longer {self.path.name}.")
            elif self._header.derived or has_gaps or self.gaps:
                self._append_computed()
            return ""
        first_s = min((block.start_s for block in self._blocks), default=self._latest_s)
        rescued = self._rescue()
        rest = f"What waited in memory is in {rescued}: move it to a safe place" if rescued else "The rest is lost"
        return f"The recording is whole only up to {first_s:.1f} s, as {self.failure}. {rest}"

    def _append_computed(self) -> None:
        try:
            append_computed(self._writer.path)
        except (OSError, MemoryError, TimberlabError):
            self._tell(
                "The recording is whole, but the derived channels and times for other programs could not be added "
                "to it. `timberlab export` gives them."
            )

    def _rescue(self) -> Path | None:
        """Try the temporary folder, which is often on another disk."""
        if not self._may_rescue or not self._blocks:
            return None
        self._changes = self._every_change
        try:
            name = f"{self.path.stem}.rest-{os.urandom(3).hex()}.tdms"
            writer = RecordingWriter(Path(tempfile.gettempdir(), name), self._header)
        except OSError:
            return None
        held = self.held_bytes
        with suppress(OSError):
            self._drain(writer)
            writer.set_ending(closed=True)
        if self.held_bytes == held:
            writer.discard()
            return None
        writer.close()
        return writer.path

    def discard(self) -> None:
        """For a recording that never started."""
        self._stop_threads()
        self._writer.discard()
        self._put_back()

    def _put_back(self) -> None:
        if self.set_aside and not self.path.exists():
            with suppress(OSError):
                self.set_aside.rename(self.path)
                self.set_aside = None

    def _stop_threads(self) -> None:
        self._closing.set()
        for thread in self._threads:
            thread.join()


def _size(block: Block) -> int:
    return block.raw.nbytes + 500  # With the objects around it, which outweigh the samples of a slow device.
