"""The one clock of a recorder and its devices."""

import time
from datetime import UTC, datetime, timedelta

DRIFT = 1e-4
"""The rate at which we allow two quartz clocks to part: 50 ppm each."""


class Clock:
    """Seconds since ``reset``. From ``release`` on, it runs ``speed`` times as fast as real time."""

    def __init__(self, speed: float = 1.0) -> None:
        self.speed = speed
        self.reset()

    def reset(self) -> None:
        # perf_counter, since monotonic moves in steps of 16 ms on Windows.
        self._zero = time.perf_counter()
        self._zero_date = datetime.now(UTC)
        self.released_s: float | None = None
        """When the test was started or armed. Until then a simulated specimen rests, and a replay waits."""

    def release(self, time_s: float | None = None) -> None:
        if self.released_s is None:
            self.released_s = self.now() if time_s is None else time_s

    def now(self) -> float:
        real, released = time.perf_counter() - self._zero, self.released_s
        return real if released is None else released + (real - released) * self.speed

    def date(self, time_s: float) -> datetime:
        return self._zero_date + timedelta(seconds=time_s)

    def from_posix(self, seconds: float) -> float:
        return seconds - self._zero_date.timestamp()
