"""Following channels as their samples come: for the trigger, the alarms and the force-displacement loop."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from acquisition.derived import index_at, values_beside
from acquisition.recorder.bench import Level
from acquisition.recorder.track import Track
from acquisition.recording import Recording
from models.arrays import Array

ALARM_HOLD_S = 1.0
"""An alarm is over once its channel has been back for this long, so that noise at the limit raises only one."""


@dataclass
class Follower:
    """Gives each sample of the first channel once, with the other channels' values at that time."""

    names: Sequence[str]
    sources: Sequence[str]
    """The measured channels behind the names."""
    tracks: Sequence[Track]
    """Those of the sources, in their order."""
    _taken: int = 0

    def advance(self, recent: Recording) -> tuple[Array, list[Array]]:
        lead, *others = (recent.channel(name) for name in self.names)
        own, stop = self.tracks[0], len(lead)
        for source, track in zip(self.sources, self.tracks, strict=True):
            if track is not own:  # Wait for the slower device, or its value here would have to be guessed.
                channel = recent.channel(source)
                last_s = channel.times(len(channel) - 1)[0] if len(channel) else -math.inf
                stop = min(stop, index_at(lead, math.nextafter(last_s, math.inf)))
        start = min(max(self._taken - own.forgotten, 0), stop)
        self._taken = max(self._taken, own.forgotten + stop)
        beside = [values_beside(lead, other, start, stop, recent.gaps) for other in others]
        return lead.times(start, stop), [lead.values(start, stop), *beside]


@dataclass
class LevelWatch:
    level: Level
    follower: Follower
    is_past: bool = False
    _last_past_s: float = -math.inf

    def crossings(self, recent: Recording) -> list[float]:
        """The times at which the channel has newly left its band."""
        times, (values,) = self.follower.advance(recent)
        if not len(times):
            return []
        past = times[(values > self.level.high) | (values < self.level.low)]
        fresh = past[np.diff(past, prepend=self._last_past_s) > ALARM_HOLD_S]
        self._last_past_s = float(past[-1]) if len(past) else self._last_past_s
        self.is_past = bool(times[-1] - self._last_past_s <= ALARM_HOLD_S)
        return [float(time) for time in fresh]
