"""Channels brought to common times, and channels that are sums of others."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from acquisition.recording import Calibration, Channel, Gap, Recording
from models.arrays import Array


def index_at(channel: Channel, time_s: float) -> int:
    """The number of samples before a time, found without reading the channel."""
    return bisect_left(range(len(channel)), time_s, key=lambda index: channel.times(index, index + 1)[0])


def values_at(channel: Channel, times: Array, gaps: Sequence[Gap]) -> Array:
    """The channel interpolated at increasing ``times``; NaN before it starts, after it ends and in its gaps."""
    if not len(times) or not len(channel):
        return np.full(len(times), np.nan)
    start, stop = max(index_at(channel, times[0]) - 1, 0), index_at(channel, times[-1]) + 1
    own = channel.times(start, stop)
    values = np.interp(times, own, channel.values(start, stop), left=np.nan, right=np.nan)
    for after in steps_over_gaps(channel.name, own, gaps):
        values[(times > own[after - 1]) & (times < own[after])] = np.nan
    return values


def steps_over_gaps(name: str, times: Array, gaps: Sequence[Gap]) -> list[int]:
    """The indices of the samples that follow a gap of the named channel, given the times of some of its samples."""
    middles = [gap.start_s + gap.duration_s / 2 for gap in gaps if not gap.channels or name in gap.channels]
    return [int(after) for after in np.unique(np.searchsorted(times, middles)) if 0 < after < len(times)]


def values_beside(lead: Channel, other: Channel, start: int, stop: int, gaps: Sequence[Gap]) -> Array:
    """The values of ``other`` at the times of some samples of ``lead``."""
    if other.time == lead.time and len(other) == len(lead):
        return other.values(start, stop)
    return values_at(other, lead.times(start, stop), gaps)


@dataclass(frozen=True)
class Derived:
    """A weighted sum of measured channels, at the times of the first. It is computed when read, never stored."""

    name: str
    unit: str | None
    terms: tuple[tuple[str, float], ...]

    @property
    def sources(self) -> tuple[str, ...]:
        return tuple(name for name, _ in self.terms)

    @property
    def formula(self) -> str:
        return " ".join(f"{weight:+.10g} × {name}" for name, weight in self.terms)


@dataclass(frozen=True, eq=False)
class _Sum:
    terms: tuple[tuple[Channel, float], ...]
    gaps: tuple[Gap, ...]

    def __len__(self) -> int:
        return len(self.terms[0][0])

    def __getitem__(self, span: slice, /) -> Array:
        start, stop, step = span.indices(len(self))
        lead = self.terms[0][0]
        parts = [weight * values_beside(lead, channel, start, stop, self.gaps) for channel, weight in self.terms]
        return np.sum(parts, axis=0)[::step]


def with_derived(recording: Recording, derived: Sequence[Derived]) -> Recording:
    """The recording with these channels added. A gap of a source is a gap of the sum."""
    channels = list(recording.channels)
    for definition in derived:
        terms = tuple((recording.channel(name), weight) for name, weight in definition.terms)
        known = [channel.timing_uncertainty_s for channel, _ in terms if channel.timing_uncertainty_s is not None]
        calibration = Calibration(raw_unit=definition.unit or "", source=f"derived: {definition.formula}")
        raw, time = _Sum(terms, recording.gaps), terms[0][0].time
        channels.append(Channel(definition.name, definition.unit, raw, time, calibration, max(known, default=None)))
    gaps = tuple(
        replace(gap, channels=(*gap.channels, *(d.name for d in derived if set(d.sources) & set(gap.channels))))
        for gap in recording.gaps
    )
    return replace(recording, channels=tuple(channels), gaps=gaps)
