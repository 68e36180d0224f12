"""One stream as the recorder sees it: its latest seconds, its calibrations and whether it is in a gap."""

import math
from bisect import bisect_right
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from acquisition.recording import Calibration, Channel, EvenTime, Gap, StampedTime
from acquisition.sensitivity import tared
from acquisition.streams import Block, Stream
from models.arrays import Array


@dataclass(frozen=True, eq=False)
class _Pieces:
    """Arrays read as one, without joining them until a slice is asked for."""

    arrays: Sequence[Array]
    starts: Sequence[int]
    row: int | None = None
    shift: float = 0.0

    def __len__(self) -> int:
        return self.starts[-1]

    def __getitem__(self, span: slice, /) -> Array:
        start, stop, step = span.indices(len(self))
        parts = [np.empty(0)]
        for index in range(bisect_right(self.starts, start) - 1, len(self.arrays)):
            if (first := self.starts[index]) >= stop:
                break
            array = self.arrays[index] if self.row is None else self.arrays[index][self.row]
            parts.append(array[max(start - first, 0) : stop - first])
        return (np.concatenate(parts) + self.shift)[::step]


class Track:
    """All its times are those of the recorder's clock."""

    def __init__(self, device: str, stream: Stream) -> None:
        self.device, self.stream = device, stream
        self.names = tuple(signal.name for signal in stream.signals)
        self.calibrations = [signal.calibration for signal in stream.signals]
        self.blocks: deque[Block] = deque()
        self.forgotten = 0
        """Samples that came before those in ``blocks``."""
        self.held_bytes = 0
        self.heard_s = 0.0
        self.gap_cause: str | None = None
        """Set from when samples go missing until the next block."""
        self.has_failed = False
        self.has_ended = False

    @property
    def end_s(self) -> float:
        return self.blocks[-1].end_s if self.blocks else -math.inf

    def gap_until(self, time_s: float) -> Gap:
        start = self.end_s if self.blocks else 0.0
        return Gap(start, max(time_s - start, 0.0), self.gap_cause or "samples are missing", self.names)

    def add(self, block: Block) -> Gap | None:
        """Take a block, and give the gap that it ends. A device that was only late leaves none."""
        if block.rate_hz and self.blocks:
            is_gap = not block.starts_at(self.end_s)
        else:
            is_gap = self.gap_cause is not None and not (block.seamless and self.blocks)
        gap = self.gap_until(block.start_s) if is_gap else None
        self.blocks.append(block)
        self.held_bytes += block.raw.nbytes
        self.gap_cause, self.has_failed = None, False
        return gap if gap and gap.duration_s > 0 else None

    def tare(self, name: str, start_s: float, stop_s: float) -> Calibration | None:
        """Make the channel's mean between these times zero, both included. None if it has no values there."""
        row = self.names.index(name)
        parts = [block.between(start_s, stop_s + 1e-9) for block in self.blocks]
        raw = np.concatenate([np.empty(0), *(part.raw[row] for part in parts if part is not None)])
        if not np.isfinite(raw).any():
            return None
        self.calibrations[row] = tared(self.calibrations[row], float(raw[np.isfinite(raw)].mean()))
        return self.calibrations[row]

    def trim(self, seconds: float, most_bytes: float) -> None:
        while len(self.blocks) > 1 and (self.blocks[0].end_s < self.end_s - seconds or self.held_bytes > most_bytes):
            oldest = self.blocks.popleft()
            self.forgotten += len(oldest)
            self.held_bytes -= oldest.raw.nbytes

    def channels(self, origin_s: float = 0.0) -> list[Channel]:
        """The samples held now, with times from ``origin_s``. Later changes of the track do not touch them."""
        blocks = list(self.blocks)
        starts = list(accumulate(map(len, blocks), initial=0))
        time: EvenTime | StampedTime
        if blocks and (rate := blocks[0].rate_hz):
            firsts = [i for i, block in enumerate(blocks) if not (i and block.starts_at(blocks[i - 1].end_s))]
            time = EvenTime(rate, tuple((starts[i], blocks[i].start_s - origin_s) for i in firsts))
        else:
            time = StampedTime(_Pieces([b.stamps for b in blocks if b.stamps is not None], starts, shift=-origin_s))
        raws, uncertainty = [block.raw for block in blocks], blocks[-1].uncertainty_s if blocks else None
        return [
            Channel(signal.name, signal.unit, _Pieces(raws, starts, row), time, self.calibrations[row], uncertainty)
            for row, signal in enumerate(self.stream.signals)
        ]
