"""Writing a recording as TDMS, a segment at a time, so that the file is whole after every write."""

import io
import json
import math
import os
import shutil
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
from nptdms import ChannelObject, GroupObject, RootObject, TdmsWriter

from acquisition.derived import Derived
from acquisition.files.saved import InputFile, envelope
from acquisition.files.tdms import layout
from acquisition.recording import Calibration
from acquisition.streams import Block, Stream

_FRESH_ENDING = '{"open": true}'.ljust(layout.ENDING_BYTES)


@dataclass(frozen=True)
class Header:
    """What a recording says before its first sample."""

    streams: Sequence[Stream]
    derived: Sequence[Derived] = ()
    notes: Mapping[str, str] = field(default_factory=dict)
    inputs: Sequence[InputFile] = ()


Properties = dict[tuple[str, ...], dict[str, Any]]
"""Properties to set, by the path of their object: () for the file, (group,) or (group, channel)."""


def logged(kind: str, key: int | str, entry: Mapping[str, Any] | None) -> Properties:
    """An entry of the log. The same key replaces an entry, and None withdraws it."""
    return {(layout.LOG_GROUP,): {f"{kind} {key}": "" if entry is None else json.dumps(entry)}}


def calibrated(stream: str, channel: str, calibration: Calibration) -> Properties:
    return {(stream, channel): dict(layout.calibration_properties(calibration))}


def noted(notes: Mapping[str, str]) -> Properties:
    return {(): {f"note {key}": text for key, text in notes.items()}}


def started_at(moment: datetime) -> Properties:
    return {(): {"started": moment.isoformat()}}


def waveform(rate_hz: float, start_s: float, started: datetime | None) -> dict[str, Any]:
    """The properties by which other programs time an evenly sampled channel."""
    timing: dict[str, Any] = {"wf_increment": 1 / rate_hz, "wf_start_offset": start_s, "wf_samples": 1}
    if started:
        timing["wf_start_time"] = np.datetime64(started.astimezone(UTC).replace(tzinfo=None), "us")
    return timing


def merge(properties: Properties, more: Properties) -> None:
    for path, values in more.items():
        properties.setdefault(path, {}).update(values)


@dataclass(frozen=True)
class _Written:
    """How far a stream has come in the file."""

    count: int = 0
    run: tuple[int, float] | None = None
    uncertainty_s: float = -1.0


class RecordingWriter:
    """A new file, never an existing one. Methods raise OSError, and then leave the file as it was."""

    def __init__(self, path: Path, header: Header) -> None:
        self.path = path
        self._streams = {stream.name: stream for stream in header.streams}
        self._written = dict.fromkeys(self._streams, _Written())
        self._started: datetime | None = None
        first = segment(_header_properties(header), {})
        self._ending_at = first.index(_FRESH_ENDING.encode())
        self._size = 0
        self._file = path.open("x+b", buffering=0)
        try:
            self._append(first)
        except OSError:
            self.discard()
            raise

    def write(self, blocks: Sequence[Block], changes: Properties) -> None:
        """Append the blocks and the changed properties as one segment."""
        properties: Properties = {}
        merge(properties, changes)
        if "started" in changes.get((), {}):
            self._started = datetime.fromisoformat(changes[()]["started"])
        written = dict(self._written)
        for block in blocks:
            written[block.stream] = self._describe(block, written[block.stream], properties)
        data: dict[tuple[str, ...], np.ndarray] = {}
        for name, stream in self._streams.items():
            if own := [block for block in blocks if block.stream == name]:
                if stamps := [block.stamps for block in own if block.stamps is not None]:
                    data[name, layout.TIME_CHANNEL] = np.concatenate(stamps, dtype=np.float64)
                for row, signal in enumerate(stream.signals):
                    data[name, signal.name] = np.concatenate([block.raw[row] for block in own], dtype=np.float64)
        self._append(segment(properties, data))
        self._written = written

    def _describe(self, block: Block, written: _Written, properties: Properties) -> _Written:
        """Add what this block changes in its stream's time base."""
        name, rate, run = block.stream, block.rate_hz, written.run
        if not written.count and rate:
            timing = waveform(rate, block.start_s, self._started)
            merge(properties, {(name,): {"rate_hz": float(rate)}})
            merge(properties, {(name, signal.name): timing for signal in self._streams[name].signals})
        elif not written.count:
            merge(properties, {(name, layout.TIME_CHANNEL): {"unit_string": "s"}})
        if rate and (run is None or not block.starts_at(run[1] + (written.count - run[0]) / rate)):
            run = (written.count, block.start_s)
            entry = {"stream": name, "index": written.count, "start_s": block.start_s}
            merge(properties, logged("run", f"{name} {written.count}", entry))
        if block.uncertainty_s is not None and block.uncertainty_s > written.uncertainty_s:
            written = replace(written, uncertainty_s=_rounded_up(block.uncertainty_s))
            merge(properties, {(name,): {"timing_uncertainty_s": written.uncertainty_s}})
        return replace(written, count=written.count + len(block), run=run)

    def _append(self, data: bytes) -> None:
        try:
            self._file.seek(self._size)
            write_whole(self._file, data)
        except OSError:
            with suppress(OSError):
                self._file.truncate(self._size)
            raise
        self._size += len(data)

    def set_ending(self, *, closed: bool, unsaved_until_s: float | None = None, cause: str = "") -> None:
        """Say, in place, whether the recording is finished, and up to when its data could not be written."""
        ending: dict[str, Any] = {"bytes": self._size} if closed else {"open": True}
        if unsaved_until_s is not None:
            ending |= {"unsaved_until_s": unsaved_until_s, "cause": cause.encode("ascii", "replace").decode()[:100]}
        self._file.seek(self._ending_at)
        self._file.write(json.dumps(ending).ljust(layout.ENDING_BYTES).encode())

    def was_moved(self) -> bool:
        """Whether ``path`` now leads to no file, or to another."""
        try:
            return not os.path.samestat(os.fstat(self._file.fileno()), self.path.stat())
        except OSError:
            return True

    def restore_if_deleted(self) -> bool:
        """Outside Windows an open file can be deleted, and all that is written to it vanishes when it is closed."""
        if os.fstat(self._file.fileno()).st_nlink or self.path.exists():
            return False
        self.path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with self.path.open("xb") as copy:
                self._file.seek(0)
                shutil.copyfileobj(self._file, copy)
        except FileExistsError:
            raise
        except OSError:
            self.path.unlink(missing_ok=True)
            raise
        deleted, self._file = self._file, self.path.open("r+b", buffering=0)
        deleted.close()
        return True

    def sync(self) -> None:
        """Have the system put what was written on the disk itself, against a power cut."""
        os.fsync(self._file.fileno())

    def close(self) -> None:
        self._file.close()

    def discard(self) -> None:
        """Remove the file, which must hold no samples."""
        self._file.close()
        with suppress(OSError):
            self.path.unlink()


def write_whole(file: io.FileIO, data: bytes) -> None:
    """An unbuffered write may take only a part."""
    rest = memoryview(data)
    while rest:
        rest = rest[file.write(rest) :]


def _rounded_up(value: float) -> float:
    """To two figures, so that an uncertainty that grows with drift is rewritten seldom."""
    if value <= 0:
        return 0.0
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{math.ceil(round(value / step, 6)) * step:.2g}")


def _header_properties(header: Header) -> Properties:
    root = {layout.ENDING: _FRESH_ENDING, **envelope("recording", layout.FORMAT_VERSION, header.inputs)}
    root["inputs"] = json.dumps(root["inputs"])
    root["derived"] = json.dumps([asdict(derived) for derived in header.derived])
    properties: Properties = {(): root}
    merge(properties, noted(header.notes))
    scale = {"NI_Scaling_Status": "unscaled", "NI_Number_Of_Scales": np.uint32(1), "NI_Scale[0]_Scale_Type": "Linear"}
    scale["NI_Scale[0]_Linear_Input_Source"] = np.uint32(0xFFFFFFFF)
    for stream in header.streams:
        properties[stream.name,] = {"timing": stream.timing}
        for signal in stream.signals:
            properties[stream.name, signal.name] = {"unit_string": signal.unit or "", **scale}
            merge(properties, calibrated(stream.name, signal.name, signal.calibration))
    properties[layout.LOG_GROUP,] = {}
    return properties


def segment(properties: Properties, data: Mapping[tuple[str, ...], np.ndarray]) -> bytes:
    """A segment as bytes, so that it reaches the file in one write."""
    objects: list[Any] = []
    for path in dict.fromkeys([*data, *properties]):
        values = {_encodable(key): _encodable(value) for key, value in properties.get(path, {}).items()}
        if len(path) == 2:
            objects.append(ChannelObject(*path, data.get(path), values))
        else:
            objects.append(GroupObject(*path, values) if path else RootObject(values))
    buffer = io.BytesIO()
    TdmsWriter(buffer, version=4713).write_segment(objects)
    return buffer.getvalue()


def _encodable(value: Any) -> Any:
    """Text from a command line can hold lone surrogates."""
    return value.encode("utf-8", "replace").decode() if isinstance(value, str) else value
