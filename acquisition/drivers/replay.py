"""Any readable file as a device: its raw values, calibrations, times, gaps and marks, at the clock's speed."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count, pairwise
from typing import Literal

import numpy as np
from pydantic import Field

from acquisition.derived import index_at, steps_over_gaps
from acquisition.drivers.clock import Clock
from acquisition.drivers.driver import DeviceSettings, Driver, End, Event, Loss, Setup
from acquisition.files.formats import read_recording
from acquisition.files.tdms.layout import TIME_CHANNEL
from acquisition.recording import BLOCK_SAMPLES, Channel, EvenTime, Gap, Mark, Recording
from acquisition.streams import Block, Signal, Stream
from models.errors import TimberlabError

UNTIMED_RATE_HZ = 100.0

_READ_S = 0.05
_VALUES_PER_READ = 500_000


class ReplaySettings(DeviceSettings):
    file: str
    rate_hz: float | None = Field(None, ge=1e-3, le=1e7)
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    sheet: str | None = None
    station_xml: str | None = None

    def build(self, setup: Setup) -> Driver:
        recording = read_recording(
            setup.referred(self.file),
            encoding=self.encoding,
            decimal=self.decimal,
            sheet=self.sheet,
            station_xml=setup.referred(self.station_xml) if self.station_xml else None,
        )
        recording = playable(recording, self.rate_hz)
        setup.warnings += recording.warnings
        return ReplayDriver(self.name, recording, setup.clock)


def playable(recording: Recording, rate_hz: float | None = None) -> Recording:
    """The recording with no empty channel, a name of its own for each, and times that never go backwards.

    ``rate_hz`` replaces the file's times.
    """
    if rate_hz is not None and not 1e-3 <= rate_hz <= 1e7:
        raise TimberlabError(f"The rate is {rate_hz:g} Hz", "Give a rate from 0.001 to 10,000,000 Hz")
    channels, taken, warnings = [], {TIME_CHANNEL}, list(recording.warnings)
    for channel in filter(len, recording.channels):
        names = (channel.name if number == 1 else f"{channel.name} ({number})" for number in count(1))
        name = next(name for name in names if name.casefold() not in taken)
        taken.add(name.casefold())
        if rate_hz is None and channel.time is None:
            warnings.append(f"The file has no times, so its rows are played at {UNTIMED_RATE_HZ:g} a second.")
        if rate_hz is not None or channel.time is None:
            channel = replace(channel, time=EvenTime(rate_hz or UNTIMED_RATE_HZ))
        channels.append(replace(channel, name=name))
    if not channels:
        raise TimberlabError("The file holds no samples", "Choose another recording", file=recording.path)
    for channel in {id(channel.time): channel for channel in channels}.values():
        _check_forwards(channel, recording)
    if rate_hz is not None:
        recording = replace(recording, gaps=(), marks=())
    return replace(recording, channels=tuple(channels), warnings=tuple(dict.fromkeys(warnings)))


def _check_forwards(channel: Channel, recording: Recording) -> None:
    if isinstance(channel.time, EvenTime):
        starts, size = [index - 1 for index, _ in channel.time.runs[1:]], 1
    else:
        starts, size = list(range(0, len(channel), BLOCK_SAMPLES)), BLOCK_SAMPLES
    for start in starts:
        times = channel.times(start, start + size + 1)
        if not np.isfinite(times).all() or np.any(np.diff(times) < 0):
            cause = f"The times of '{channel.name}' go backwards, or some are missing"
            raise TimberlabError(cause, "Give --rate to play the rows in their order", file=recording.path)


def time_span(recording: Recording) -> tuple[float, float]:
    """The times of the first and the last sample of a playable recording."""
    first = min(float(channel.times(0, 1)[0]) for channel in recording.channels)
    return first, max(float(channel.times(len(channel) - 1)[0]) for channel in recording.channels)


@dataclass
class _Reel:
    """Channels that share their times and gaps, and how many of their samples have been played."""

    name: str
    channels: list[Channel]
    gaps: Sequence[Gap]
    played: int = 0

    @property
    def next_s(self) -> float:
        lead = self.channels[0]
        return float(lead.times(self.played, self.played + 1)[0]) if self.played < len(lead) else math.inf

    def play(self, stop: int, shift_s: float) -> list[Event]:
        lead, start = self.channels[0], self.played
        if stop <= start:
            return []
        before = max(start - 1, 0)
        times = lead.times(before, stop)
        near = [gap for gap in self.gaps if times[0] <= gap.start_s + gap.duration_s / 2 <= times[-1]]
        causes = {before + step: gap.cause for gap in near for step in steps_over_gaps(lead.name, times, [gap])}
        even = lead.time if isinstance(lead.time, EvenTime) else None
        cuts = {start, stop, *causes, *(index for index, _ in (even.runs if even else ()) if start < index < stop)}
        raw = np.array([channel.raw[start:stop] for channel in self.channels], dtype=np.float64)
        events: list[Event] = []
        for first, last in pairwise(sorted(cuts)):
            if first in causes:
                events.append(Loss(self.name, causes[first] or "gap in the file"))
            part, stamps = raw[:, first - start : last - start], times[first - before : last - before] + shift_s
            if even:
                events.append(Block(self.name, part, float(stamps[0]), even.rate_hz, None, lead.timing_uncertainty_s))
            else:
                events.append(Block.stamped(self.name, part, stamps, lead.timing_uncertainty_s))
        self.played = stop
        if stop == len(lead):
            events += [Loss(self.name, gap.cause) for gap in self.gaps if gap.start_s + gap.duration_s / 2 > times[-1]]
        return events


class ReplayDriver(Driver):
    virtual = True

    def __init__(self, name: str, recording: Recording, clock: Clock) -> None:
        """``recording`` comes from ``playable``."""
        self._clock = clock
        groups: dict[object, tuple[list[Channel], tuple[Gap, ...]]] = {}
        for channel in recording.channels:
            gaps = tuple(gap for gap in recording.gaps if not gap.channels or channel.name in gap.channels)
            groups.setdefault((channel.time, len(channel), gaps), ([], gaps))[0].append(channel)
        self._reels = [
            _Reel(name if len(groups) == 1 else f"{name} {number}", channels, gaps)
            for number, (channels, gaps) in enumerate(groups.values(), 1)
        ]
        self.streams = tuple(
            Stream(reel.name, tuple(Signal(c.name, c.unit, c.calibration) for c in reel.channels), "the file's times")
            for reel in self._reels
        )
        self.notes = {**recording.notes, "replay of": recording.path.name if recording.path else name}
        self._first_s = time_span(recording)[0]
        self._marks = sorted(recording.marks, key=lambda mark: mark.time_s)
        self._samples_per_read = max(_VALUES_PER_READ // len(recording.channels), 1)
        self._behind = False

    def read(self) -> list[Event]:
        if not self._behind:
            time.sleep(_READ_S)
        if self._clock.released_s is None:
            return []
        shift_s = self._clock.released_s - self._first_s
        due_s = until_s = self._clock.now() - shift_s
        for reel in self._reels:  # All streams keep pace with the one that fills a read first.
            if (last := reel.played + self._samples_per_read) < len(reel.channels[0]):
                until_s = min(until_s, float(reel.channels[0].times(last, last + 1)[0]))
        self._behind = until_s < due_s
        until_s = math.nextafter(until_s, math.inf)
        events = [e for reel in self._reels for e in reel.play(index_at(reel.channels[0], until_s), shift_s)]
        finished = all(reel.next_s == math.inf for reel in self._reels)
        while self._marks and (finished or self._marks[0].time_s < until_s):
            mark = self._marks.pop(0)
            events.append(Mark(mark.time_s + shift_s, mark.text))
        return [*events, End()] if finished else events
