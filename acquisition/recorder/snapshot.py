"""A bench at one moment, live or in a file. It never changes, so any thread may read it at leisure."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from acquisition.derived import index_at, steps_over_gaps
from acquisition.recorder.messages import Message
from acquisition.recording import Channel, Gap, Mark, Recording
from models.arrays import Array

WINDOW_S = 10.0
"""A live snapshot holds at least this much of each channel, where memory allows."""

State = Literal["ready", "armed", "recording", "stopping", "finished"]

_MOST_SAMPLES = 1 << 20
_FEWEST_FOR_SPECTRUM = 16
_SEARCHED_FOR_LATEST = 4096


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Times are those of the recording once it has started; before that, seconds since the devices were connected."""

    state: State
    time_s: float
    recording: Recording
    """Live, it holds the latest seconds. Only the samples up to ``time_s`` are shown."""
    gaps: tuple[Gap, ...] = ()
    marks: tuple[Mark, ...] = ()
    alarms: tuple[str, ...] = ()
    """The limits that are passed now, and a disk that fails."""
    silent: tuple[str, ...] = ()
    """The channels that are in a gap now."""
    messages: tuple[Message, ...] = ()

    @property
    def units(self) -> dict[str, str | None]:
        """Every channel's name, and its SI unit."""
        return {channel.name: channel.unit for channel in self.recording.channels}

    def _stop(self, channel: Channel) -> int:
        if not len(channel) or channel.times(len(channel) - 1)[0] <= self.time_s:
            return len(channel)
        return index_at(channel, math.nextafter(self.time_s, math.inf))

    def latest(self) -> dict[str, float | None]:
        """The last value of each channel, SI. A silent channel has none: an old number would pass for a live one."""
        latest: dict[str, float | None] = {}
        for channel in self.recording.channels:
            stop = 0 if channel.name in self.silent else self._stop(channel)
            values = channel.values(max(stop - _SEARCHED_FOR_LATEST, 0), stop)
            values = values[np.isfinite(values)]
            latest[channel.name] = float(values[-1]) if len(values) else None
        return latest

    def trace(self, name: str, seconds: float = WINDOW_S) -> tuple[Array, Array]:
        """Times and SI values of the channel's last seconds. NaN breaks the line at a gap."""
        channel = self.recording.channel(name)
        stop = self._stop(channel)
        start = min(max(index_at(channel, self.time_s - seconds), stop - _MOST_SAMPLES), stop)
        times, values = channel.times(start, stop), channel.values(start, stop)
        steps = np.array(steps_over_gaps(channel.name, times, self.recording.gaps), dtype=np.intp)
        return np.insert(times, steps, times[steps]), np.insert(values, steps, np.nan)

    def spectrum(self, name: str, seconds: float = WINDOW_S) -> tuple[Array, Array]:
        """Frequencies (Hz) and amplitudes (SI) of the last stretch with no gap (Hann window); empty if too short."""
        times, values = self.trace(name, seconds)
        known = np.flatnonzero(np.isfinite(values))
        if len(known):
            known = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)[-1]
        if len(known) < _FEWEST_FOR_SPECTRUM or times[known[-1]] <= times[known[0]]:
            return np.empty(0), np.empty(0)
        even, step = np.linspace(times[known[0]], times[known[-1]], len(known), retstep=True)
        values, window = np.interp(even, times[known], values[known]), np.hanning(len(known))
        amplitudes = 2 * np.abs(np.fft.rfft((values - values.mean()) * window)) / window.sum()
        return np.fft.rfftfreq(len(known), float(step)).astype(np.float64), amplitudes
