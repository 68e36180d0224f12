"""The part of a session that is kept: from the start, less the pre-trigger, to the stop."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from acquisition.files.tdms.writer import Properties, logged
from acquisition.recorder.disk import Disk
from acquisition.recorder.track import Track
from acquisition.recording import Gap, Mark
from acquisition.streams import Block
from models.arrays import Array


@dataclass(frozen=True)
class ChannelSummary:
    name: str
    unit: str | None
    device: str
    samples: int
    rate_hz: float | None
    low: float | None
    high: float | None
    timing: str
    timing_uncertainty_s: float | None


@dataclass(frozen=True)
class Outcome:
    path: Path | None
    """None if nothing was saved."""
    has_started: bool
    duration_s: float
    ended_by: str
    channels: tuple[ChannelSummary, ...]
    gaps: tuple[Gap, ...]
    marks: tuple[Mark, ...]
    notes: Mapping[str, str]
    warnings: tuple[str, ...]
    failure: str
    """Empty, unless samples are missing from the end of the file."""


@dataclass
class _Tally:
    low: Array
    high: Array
    first_s: float
    last_s: float = 0.0
    samples: int = 0
    rate_hz: float | None = None
    uncertainty_s: float | None = None


class Take:
    """It is given times on the recorder's clock, and keeps them from its own origin. With no disk it only counts."""

    def __init__(self, disk: Disk | None, origin_s: float, end_s: float) -> None:
        self._disk, self.origin_s, self.end_s = disk, origin_s, end_s
        self.gaps: list[Gap] = []
        self.marks: list[Mark] = []
        self._tallies: dict[str, _Tally] = {}

    def _change(self, properties: Properties) -> None:
        if self._disk:
            self._disk.change(properties)

    def keep(self, whole: Block) -> None:
        if (part := whole.between(self.origin_s, self.end_s)) is None:
            return
        block = part.shifted(-self.origin_s)
        if self._disk:
            self._disk.put(block)
        low, high = np.fmin.reduce(block.raw, axis=1), np.fmax.reduce(block.raw, axis=1)
        tally = self._tallies.setdefault(block.stream, _Tally(low, high, block.start_s))
        tally.low, tally.high = np.fmin(tally.low, low), np.fmax(tally.high, high)
        tally.samples, tally.last_s, tally.rate_hz = tally.samples + len(block), block.end_s, block.rate_hz
        if block.uncertainty_s is not None:
            tally.uncertainty_s = max(tally.uncertainty_s or 0.0, block.uncertainty_s)

    def open_gap(self, stream: str, gap: Gap | None) -> None:
        """Note a gap whose end is not known yet, in case the recorder dies first; None when it is over."""
        entry = None
        if gap is not None and gap.start_s < self.end_s:
            entry = asdict(gap) | {"start_s": max(gap.start_s - self.origin_s, 0.0), "duration_s": None}
        self._change(logged("gap", f"open {stream}", entry))

    def add_gap(self, gap: Gap) -> None:
        start, end = max(gap.start_s, self.origin_s), min(gap.start_s + gap.duration_s, self.end_s)
        if end > start:
            self.gaps.append(replace(gap, start_s=start - self.origin_s, duration_s=end - start))
            self._change(logged("gap", len(self.gaps), asdict(self.gaps[-1])))

    def add_mark(self, time_s: float, text: str) -> None:
        if self.origin_s <= time_s <= self.end_s:
            self.marks.append(Mark(time_s - self.origin_s, text))
            self._change(logged("mark", len(self.marks), asdict(self.marks[-1])))

    @property
    def duration_s(self) -> float:
        return max((tally.last_s for tally in self._tallies.values()), default=0.0)

    def summaries(self, tracks: Sequence[Track]) -> tuple[ChannelSummary, ...]:
        return tuple(self._summary(track, row) for track in tracks for row in range(len(track.names)))

    def _summary(self, track: Track, row: int) -> ChannelSummary:
        signal, calibration = track.stream.signals[row], track.calibrations[row]
        summary = ChannelSummary(signal.name, signal.unit, track.device, 0, None, None, None, track.stream.timing, None)
        if (tally := self._tallies.get(track.stream.name)) is None:
            return summary
        ends = sorted(float(raw[row]) * calibration.gain + calibration.offset for raw in (tally.low, tally.high))
        low, high = (None, None) if math.isnan(ends[0]) else ends
        rate = tally.rate_hz
        if rate is None:
            inside = [g for g in self.gaps if signal.name in g.channels and tally.first_s <= g.start_s < tally.last_s]
            span = tally.last_s - tally.first_s - sum(gap.duration_s for gap in inside)
            rate = (tally.samples - 1 - len(inside)) / span if span > 1e-9 else None
        return replace(
            summary, samples=tally.samples, rate_hz=rate, low=low, high=high, timing_uncertainty_s=tally.uncertainty_s
        )
