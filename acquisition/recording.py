"""The recording that every reader and driver yields."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from models.arrays import Array
from models.errors import TimberlabError

BLOCK_SAMPLES = 1 << 18


class Samples(Protocol):
    """An array, or a window on a file that reads only the slice asked for."""

    def __len__(self) -> int: ...

    def __getitem__(self, span: slice, /) -> NDArray[Any]: ...


@dataclass(frozen=True)
class Calibration:
    """``value = gain × raw + offset``, with the value in the channel's SI unit."""

    gain: float = 1.0
    offset: float = 0.0
    raw_unit: str = ""
    """The unit of the stored numbers, as the file or the device wrote it; empty if it gave none."""
    source: str = ""


@dataclass(frozen=True)
class EvenTime:
    """Samples at a fixed rate. ``runs`` holds the first index and start time (s) of each stretch between gaps."""

    rate_hz: float
    runs: tuple[tuple[int, float], ...] = ((0, 0.0),)

    def times(self, start: int, stop: int) -> Array:
        first = np.array([index for index, _ in self.runs])
        origin = np.array([time for _, time in self.runs], dtype=np.float64)
        indices = np.arange(start, stop)
        run = np.searchsorted(first, indices, side="right") - 1
        return origin[run] + (indices - first[run]) / self.rate_hz


@dataclass(frozen=True, eq=False)
class StampedTime:
    """Samples that each carry their own time, in s."""

    stamps: Samples

    def times(self, start: int, stop: int) -> Array:
        return np.asarray(self.stamps[start:stop], dtype=np.float64)

    @property
    def rate_hz(self) -> float | None:
        """The mean rate outside gaps. A median would be biased by time stamps that were rounded."""
        steps = np.diff(self.times(0, min(len(self.stamps), 4 * BLOCK_SAMPLES)))
        if not np.any(steps > 0):
            return None
        return float(1 / steps[(steps >= 0) & (steps <= 5 * np.median(steps[steps > 0]))].mean())


@dataclass(frozen=True, eq=False)
class Channel:
    """One measured quantity."""

    name: str
    unit: str | None
    """The SI unit of ``values()``; None if the source gave none that we know, and then the values are as stored."""
    raw: Samples
    time: EvenTime | StampedTime | None
    """None for a table with no time column."""
    calibration: Calibration = Calibration()
    timing_uncertainty_s: float | None = None

    def __len__(self) -> int:
        return len(self.raw)

    @property
    def rate_hz(self) -> float | None:
        return None if self.time is None else self.time.rate_hz

    def values(self, start: int = 0, stop: int | None = None) -> Array:
        """Calibrated values. A missing sample is NaN."""
        return np.asarray(self.raw[start:stop], dtype=np.float64) * self.calibration.gain + self.calibration.offset

    def times(self, start: int = 0, stop: int | None = None) -> Array:
        """Seconds on the recording's clock."""
        if self.time is None:
            raise TimberlabError(f"Channel '{self.name}' has no times", "Use a file with a time column")
        return self.time.times(*slice(start, stop).indices(len(self))[:2])

    def blocks(self, size: int = BLOCK_SAMPLES) -> Iterator[Array]:
        """The values, at most ``size`` at a time, for recordings that outgrow memory."""
        for start in range(0, len(self), size):
            yield self.values(start, start + size)


@dataclass(frozen=True)
class Gap:
    """A stretch with no data. Nothing is interpolated or integrated across it."""

    start_s: float
    duration_s: float
    cause: str = ""
    channels: tuple[str, ...] = ()
    """Empty when every channel is affected."""


@dataclass(frozen=True)
class Mark:
    """An event that the operator or an alarm noted."""

    time_s: float
    text: str


@dataclass(frozen=True, eq=False)
class Recording:
    """Named channels on one clock, with their gaps, where they came from, and what the reader had to warn of."""

    channels: tuple[Channel, ...]
    path: Path | None = None
    format: str = ""
    started: datetime | None = None
    gaps: tuple[Gap, ...] = ()
    marks: tuple[Mark, ...] = ()
    notes: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def channel(self, name: str) -> Channel:
        """The channel of that name; letter case matters only where two names differ in nothing else."""
        exact = [channel for channel in self.channels if channel.name == name]
        found = exact or [c for c in self.channels if c.name.casefold() == name.strip().casefold()]
        if len(found) == 1:
            return found[0]
        names = ", ".join(f"'{channel.name}'" for channel in self.channels)
        cause = f"{len(found)} channels are named '{name}'" if found else f"No channel is named '{name}'"
        raise TimberlabError(cause, f"The channels are {names}", file=self.path)
