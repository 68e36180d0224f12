"""A phone's sensors, live, through the remote access of the phyphox app."""

import http.client
import json
import time
from typing import Any, Self
from urllib.parse import quote, urlsplit

import numpy as np
from pydantic import Field, model_validator

from acquisition.drivers.clock import DRIFT
from acquisition.drivers.driver import ChannelSettings, DeviceSettings, Driver, Event, Loss, Name, Setup, Timeout
from acquisition.streams import Block, Stream
from models.arrays import Array
from models.errors import TimberlabError

MAX_REPLY_BYTES = 64_000_000

_POLL_S = 0.15
_SENSOR_BATCH_S = 0.05
"""A phone hands its samples to the app in batches."""
_JUMP_S, _JUMP_STEPS = 0.1, 10
_TURN_ON = "In phyphox, open the experiment, choose 'Allow remote access', and copy the address that it shows to url"


class BufferChannel(ChannelSettings):
    buffer: Name


_ACCELERATION = [BufferChannel(name=f"phone_{axis.lower()}", buffer=f"acc{axis}", unit="m/s2") for axis in "XYZ"]


class PhyphoxSettings(DeviceSettings):
    url: Name
    time_buffer: Name = "acc_time"
    timeout_s: Timeout = 3.0
    channel: list[BufferChannel] = Field(_ACCELERATION, min_length=1, max_length=32)

    @model_validator(mode="after")
    def _has_an_address(self) -> Self:
        _host_and_port(self.url)
        return self

    def build(self, setup: Setup) -> Driver:
        return PhyphoxDriver(self, setup)


def _host_and_port(url: str) -> tuple[str, int]:
    parts = urlsplit(url if "://" in url else f"http://{url}")
    if parts.scheme != "http" or not parts.hostname or parts.path.strip("/") or parts.query or parts.username:
        raise ValueError(f"url is '{url}'; give the address that phyphox shows, as http://host:port")
    return parts.hostname, parts.port or 80


class PhyphoxDriver(Driver):
    """Nothing is cleared on the phone, so it keeps its own copy, and fills in what a dropped Wi-Fi link held back."""

    def __init__(self, settings: PhyphoxSettings, setup: Setup) -> None:
        self._settings, self._clock = settings, setup.clock
        timing = "the phone's time stamps with its pauses put back, set to our clock at the first poll"
        self.streams = (Stream(settings.name, tuple(channel.signal(setup) for channel in settings.channel), timing),)
        self.patience_s = settings.timeout_s
        self._buffers = [settings.time_buffer, *(channel.buffer for channel in settings.channel)]
        self._experiment: tuple[Any, Any] | None = None
        self._title: str | None = None
        self._after: float | None = None
        """The experiment time of the last sample that we have."""
        self._shift_s: float | None = None
        self._last_s = -np.inf
        self._step_s = 0.0
        self._starts = 0

    def _ask(self, request: str) -> Any:
        """Straight to the phone: urllib would go through the user's proxy, and follow redirects."""
        try:
            link = http.client.HTTPConnection(*_host_and_port(self._settings.url), timeout=self._settings.timeout_s)
            try:
                link.request("GET", request)
                return json.loads(link.getresponse().read(MAX_REPLY_BYTES))
            finally:
                link.close()
        except OSError:
            raise TimberlabError(f"No phone answers at {self._settings.url}", _TURN_ON) from None
        except (ValueError, RecursionError, http.client.HTTPException):
            raise self._garbled() from None

    def _garbled(self) -> TimberlabError:
        return TimberlabError(f"The reply from {self._settings.url} is garbled, or is not from phyphox", _TURN_ON)

    def connect(self) -> None:
        try:
            config = self._ask("/config")
            names = [str(buffer["name"]) for buffer in config["buffers"]]
            if missing := [name for name in self._buffers if name not in names]:
                cause = f"The experiment '{config.get('title', '')}' has no buffer {', '.join(missing)}"
                raise TimberlabError(cause, f"Open 'Acceleration with g', or choose among {', '.join(names[:30])}")
            # The experiments with and without g name their buffers alike.
            if self._title not in (None, title := str(config.get("title", ""))):
                raise TimberlabError(f"The phone shows the experiment '{title}'", f"Open '{self._title}' again")
            self._title = title
            if self._experiment is None:
                self.notes = {f"phone of {self._settings.name}": str(self._ask("/meta").get("deviceModel", ""))}
                if not self._ask("/control?cmd=start")["result"]:
                    raise TimberlabError("The phone refuses to start measuring", "Unlock it and bring phyphox up")
        except (KeyError, TypeError, AttributeError):
            raise self._garbled() from None

    def read(self) -> list[Event]:
        time.sleep(_POLL_S)
        try:
            return self._poll()
        except (KeyError, TypeError, ValueError, AttributeError, IndexError, OverflowError):
            raise self._garbled() from None

    def _poll(self) -> list[Event]:
        name, (clock, *others) = self._settings.name, map(quote, self._buffers)
        # A negative threshold would give only the last value.
        full = self._after is None or self._after < 0
        since = "full" if full else f"{self._after:.12f}"
        query = [f"{clock}={since}", *(f"{other}={since if full else f'{since}%7C{clock}'}" for other in others)]
        asked_s = self._clock.now()
        reply = self._ask("/get?" + "&".join(query))
        answered_s = self._clock.now()
        starts = [(e["experimentTime"], e["systemTime"]) for e in self._ask("/time") if e["event"] == "START"]

        experiment, earlier = (reply["status"]["session"], starts[0] if starts else None), self._experiment
        self._experiment = experiment
        if earlier is not None and earlier != experiment:
            self._after, self._shift_s = None, None
            if earlier[0] != experiment[0]:
                raise TimberlabError("Another experiment was opened on the phone", "Open the first again, and start it")
            return [Loss(name, "the phone's data were cleared")] if earlier[1] else []
        columns = [reply["buffer"][buffer]["buffer"] for buffer in self._buffers]
        count = min(map(len, columns))
        table = np.array([column[:count] for column in columns], dtype=np.float64)  # null becomes NaN.
        table = table[:, np.isfinite(table[0])]
        events: list[Event] = []
        if len(backwards := np.flatnonzero(np.diff(table[0]) < 0)):  # A restart: never sort across it.
            table = table[:, backwards[-1] + 1 :]
            self._after, self._shift_s = None, None
            events.append(Loss(name, "the phone's time went backwards"))
        if self._after is None:  # What the phone held before we came is not part of this recording.
            self._after = float(table[0, -1]) if table.shape[1] else -1.0
            return events
        table = table[:, np.diff(table[0], prepend=-np.inf) > 0]
        table = table[:, table[0] > self._after]
        if table.shape[1] and starts:
            self._after = float(table[0, -1])
            events += self._blocks(table, np.array(starts, dtype=np.float64), asked_s, answered_s)
        if not reply["status"]["measuring"]:
            events.append(Loss(name, "the phone was paused", "press play in phyphox"))
        return events

    def _blocks(self, table: Array, starts: Array, asked_s: float, answered_s: float) -> list[Event]:
        # Experiment time stands still in a pause; the date of each start puts the pause back.
        run = np.maximum(np.searchsorted(starts[:, 0], table[0], side="right") - 1, 0)
        elapsed = starts[run, 1] - starts[0, 1] + table[0] - starts[run, 0]
        if self._shift_s is None:
            self._shift_s = max((asked_s + answered_s) / 2 - elapsed[-1], self._last_s + 1e-3 - elapsed[0])
            self._anchor = (answered_s, (answered_s - asked_s) / 2 + _SENSOR_BATCH_S)
            self._starts = int(run[0])
        stamps = elapsed + self._shift_s
        if not (later := stamps > np.maximum.accumulate(np.r_[self._last_s, stamps[:-1]])).any():
            return []
        table, run, stamps = table[:, later], run[later], stamps[later]
        steps = np.diff(stamps, prepend=self._last_s if np.isfinite(self._last_s) else stamps[0])
        if len(steps) > 2 or not self._step_s:
            self._step_s = float(np.median(steps))
        paused = np.diff(run, prepend=self._starts) != 0
        broken = paused | (steps > (max(_JUMP_S, _JUMP_STEPS * self._step_s) if self._step_s else np.inf))
        self._last_s, self._starts = float(stamps[-1]), int(run[-1])
        uncertainty = self._anchor[1] + self._step_s + DRIFT * (answered_s - self._anchor[0])
        name, events = self._settings.name, list[Event]()
        for part in filter(len, np.split(np.arange(len(stamps)), np.flatnonzero(broken))):
            if broken[part[0]]:
                events.append(Loss(name, "the phone was paused" if paused[part[0]] else "the phone skipped samples"))
            events.append(Block.stamped(name, table[1:, part], stamps[part], uncertainty, seamless=not broken[part[0]]))
        return events
