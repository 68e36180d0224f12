"""Data on its way from a device to a file: streams, which say what is measured, and the blocks that carry it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from acquisition.recording import Calibration
from models.arrays import Array

_SAME_SAMPLE = 1e-3
"""Two times closer than this part of a sample period are the same time; the rest is rounding."""


@dataclass(frozen=True)
class Signal:
    """A channel before it has samples."""

    name: str
    unit: str | None
    calibration: Calibration
    raw_limit: float | None = None
    """The size of raw value at which the input may clip."""


@dataclass(frozen=True)
class Stream:
    """Signals that are sampled together."""

    name: str
    signals: tuple[Signal, ...]
    timing: str
    """Where its times come from, in words."""


@dataclass(frozen=True, eq=False)
class Block:
    """Raw samples of one stream, a row for each signal: evenly spaced from ``start_s``, or with ``stamps``."""

    stream: str
    raw: Array
    start_s: float
    rate_hz: float | None = None
    stamps: Array | None = None
    uncertainty_s: float | None = None
    """How far its times may be from the recorder's clock."""
    seamless: bool = False
    """For stamped samples: the device kept everything since the block before, however late this one comes."""

    @classmethod
    def stamped(
        cls, stream: str, raw: Array, stamps: Array, uncertainty_s: float | None, *, seamless: bool = False
    ) -> "Block":
        return cls(stream, raw, float(stamps[0]), None, stamps, uncertainty_s, seamless)

    def __len__(self) -> int:
        return self.raw.shape[1]

    @property
    def end_s(self) -> float:
        """The time of the last stamp; for even samples, the time at which the next one is due."""
        if self.stamps is not None:
            return float(self.stamps[-1])
        assert self.rate_hz
        return self.start_s + len(self) / self.rate_hz

    def starts_at(self, time_s: float) -> bool:
        """Whether these are even samples whose first falls at that time."""
        return self.rate_hz is not None and abs(self.start_s - time_s) * self.rate_hz < _SAME_SAMPLE

    def between(self, start_s: float, stop_s: float) -> "Block | None":
        """The samples from ``start_s`` up to, and without, ``stop_s``."""
        if self.stamps is not None:
            first, last = np.searchsorted(self.stamps, (start_s, stop_s))
        else:
            assert self.rate_hz
            places = (np.array([start_s, stop_s]) - self.start_s) * self.rate_hz
            first, last = np.clip(np.ceil(places - _SAME_SAMPLE), 0, len(self)).astype(int)
        if first >= last:
            return None
        if self.stamps is not None:
            stamps = self.stamps[first:last]
            return replace(self, raw=self.raw[:, first:last], start_s=float(stamps[0]), stamps=stamps)
        return replace(self, raw=self.raw[:, first:last], start_s=float(self.start_s + first / self.rate_hz))

    def shifted(self, seconds: float) -> "Block":
        stamps = None if self.stamps is None else self.stamps + seconds
        return replace(self, start_s=self.start_s + seconds, stamps=stamps)


def join_stamped(blocks: Sequence[Block]) -> Block:
    """Stamped blocks of one stream as one."""
    return replace(
        blocks[0],
        raw=np.concatenate([block.raw for block in blocks], axis=1),
        stamps=np.concatenate([block.stamps for block in blocks if block.stamps is not None]),
        uncertainty_s=max((block.uncertainty_s for block in blocks if block.uncertainty_s is not None), default=None),
    )
