"""Devices that send lines of numbers over a serial port: microcontrollers, indicators and balances."""

import math
import re
import time
from contextlib import suppress
from typing import Literal, Self

import numpy as np
import serial
from pydantic import Field, model_validator

from acquisition.drivers.clock import DRIFT
from acquisition.drivers.driver import MAX_CHANNELS, ChannelSettings, Driver, Event, Loss, Name, Setup, Timeout
from acquisition.drivers.serial_port import LATENCY_S, PortSettings
from acquisition.sensitivity import NUMBER
from acquisition.streams import Block, Stream
from models.errors import TimberlabError

MAX_LINE_BYTES = 8192

_WINDOWS_BUFFER_BYTES = 1 << 18
"""pyserial asks for 4096, which a third of a second fills at 115200 baud. Windows then drops bytes in silence."""
_POLL_S = 0.005
_QUIET_S = 0.05
"""A line that begins after this much silence on a newly opened port is heard from its start."""
_BOOT_S = 3.0
"""Opening the port restarts many boards."""
_STAMP_STEP_S = 1e-6
_CLOCK_JUMP_S = 2.0
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6}
_NUMBER = re.compile(NUMBER)


class LineChannel(ChannelSettings):
    column: int = Field(ge=1, le=1000)


class LineSettings(PortSettings):
    channel: list[LineChannel] = Field(min_length=1, max_length=MAX_CHANNELS)
    columns: int | None = Field(None, ge=1, le=1000)
    """The fields of a good line; by default, the last one that is used. A line with more or fewer is garbled."""
    separator: str | None = Field(None, min_length=1, max_length=4)
    decimal: Literal["point", "comma"] = "point"
    ignore: list[Name] = Field([], max_length=20)
    """Texts to take out of each line, such as a unit after the number."""
    time_column: int | None = Field(None, ge=1, le=1000)
    time_unit: Literal["s", "ms", "us"] | None = None
    request: str | None = Field(None, min_length=1, max_length=200)
    """For a device that answers when asked: what to send, ``rate_hz`` times a second."""
    rate_hz: float = Field(10.0, ge=0.01, le=200)
    timeout_s: Timeout = 2.0

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.columns is not None and self.columns < self._last_column:
            raise ValueError(f"columns is {self.columns}, and column {self._last_column} is used")
        if (self.time_column is None) != (self.time_unit is None):
            raise ValueError("time_column and time_unit go together")
        if self.separator == "," and self.decimal == "comma":
            raise ValueError("the separator and the decimal mark are both a comma")
        if "rate_hz" in self.model_fields_set and self.request is None:
            raise ValueError("rate_hz goes with request; a device that sends by itself sets its own rate")
        return self

    @property
    def _last_column(self) -> int:
        return max(self.time_column or 0, *(channel.column for channel in self.channel))

    def numbers(self, line: bytes) -> list[float]:
        """The channels' values, and last the device's time if it sends one. ValueError says why a line is garbled."""
        text = line.decode("latin-1").strip("\x02\x03 \t")  # Many indicators frame a line with STX and ETX.
        for ignored in self.ignore:
            text = text.replace(ignored, " ")
        text = re.sub(r"(?<![\d.eE])([-+]) +(?=[\d.])", r"\1", text).strip()  # They also pad after the sign.
        marks = ";" if self.decimal == "comma" else ",;"
        fields = re.split(re.escape(self.separator) if self.separator else rf"\s*[{marks}]\s*|\s+", text)
        if len(fields) > 1 and not fields[-1]:
            fields.pop()
        if len(fields) != (expected := self.columns or self._last_column):
            raise ValueError(f"it has {len(fields)} fields, not {expected}; if all lines do, set columns or decimal")
        wanted = [channel.column for channel in self.channel] + ([self.time_column] if self.time_column else [])
        cells = [fields[column - 1].strip() for column in wanted]
        if self.decimal == "comma":
            cells = [cell.replace(".", "?").replace(",", ".") for cell in cells]
        if not all(_NUMBER.fullmatch(cell) and math.isfinite(float(cell)) for cell in cells):
            raise ValueError("a field is not a number; if all lines are so, check baud, or set ignore")
        return [float(cell) for cell in cells]

    def build(self, setup: Setup) -> Driver:
        self.check_allowed()
        return LineDriver(self, setup)


class LineDriver(Driver):
    def __init__(self, settings: LineSettings, setup: Setup) -> None:
        self._settings, self._clock = settings, setup.clock
        timing = "the arrival of each line; the device's own delay is not known"
        if settings.time_column:
            timing = "the device's time column, set to our clock at its first line"
        self.streams = (Stream(settings.name, tuple(channel.signal(setup) for channel in settings.channel), timing),)
        self.patience_s = settings.timeout_s + (1 / settings.rate_hz if settings.request else 0)
        self._port: serial.Serial | None = None
        self._last_stamp_s = -math.inf

    def connect(self) -> None:
        # With no timeout a read returns what has come, and a failing read takes no collected bytes with it.
        self._port = self._settings.open_port(timeout_s=0)
        if resize := getattr(self._port, "set_buffer_size", None):
            resize(rx_size=_WINDOWS_BUFFER_BYTES)
        self._fragment = b""
        self._opened_s: float | None = None
        self._mid_line = self._settings.request is None
        self._heard_any = False
        self._anchor: tuple[float, float, float] | None = None

    def read(self) -> list[Event]:
        assert self._port is not None
        now = self._clock.now()
        if self._opened_s is None:
            self._opened_s = self._polled_s = self._heard_s = self._request_s = now
            self._port.reset_input_buffer()  # What came while other devices were connecting has no known time.
        if self._settings.request and now >= self._request_s:
            self._port.write(self._settings.request.encode("latin-1", "replace"))
            self._request_s = max(self._request_s + 1 / self._settings.rate_hz, now)
        data = self._port.read(MAX_LINE_BYTES)
        waited, self._polled_s = self._clock.now() - self._polled_s, now
        if data:
            self._heard_any, self._heard_s = True, now
            return self._lines(data, self._clock.now(), LATENCY_S + waited)
        if not self._heard_any and now - self._opened_s > _QUIET_S:
            self._mid_line = False
        if now - self._heard_s > self.patience_s + _BOOT_S:
            raise TimberlabError(f"Nothing comes on {self._settings.port}", "Check the cable, the power and port")
        time.sleep(_POLL_S)
        return []

    def _lines(self, data: bytes, arrival_s: float, uncertainty_s: float) -> list[Event]:
        *lines, self._fragment = re.split(rb"[\r\n]", self._fragment + data)
        behind = sum(len(line) + 1 for line in lines) + len(self._fragment)
        events: list[Event] = []
        for line in lines:
            behind -= len(line) + 1
            if self._mid_line:
                self._mid_line = False  # The tail of 123.4 would pass for 3.4.
            elif line.strip():
                sent_s = arrival_s - min(behind * self._settings.byte_s, uncertainty_s)
                events += self._sample(line, sent_s, uncertainty_s + len(line) * self._settings.byte_s)
        if len(self._fragment) > MAX_LINE_BYTES:
            self._fragment, self._mid_line = b"", True
            events.append(Loss(self._settings.name, "garbled line", "no line end came; check baud"))
        return events

    def _sample(self, line: bytes, time_s: float, uncertainty_s: float) -> list[Event]:
        name = self._settings.name
        try:
            numbers = self._settings.numbers(line)
        except ValueError as error:
            return [Loss(name, "garbled line", f"{repr(line[:40])[1:]}: {error}")]
        events: list[Event] = []
        if self._settings.time_unit:
            own_s = numbers.pop() * _SECONDS[self._settings.time_unit]
            if self._anchor is not None:
                first_own_s, first_s, first_uncertainty_s = self._anchor
                mapped_s = first_s + own_s - first_own_s
                # A board's ceramic resonator drifts far more than quartz, so the lead or lag is measured too.
                allowed_s = _CLOCK_JUMP_S + uncertainty_s + 0.01 * (time_s - first_s)
                if mapped_s >= self._last_stamp_s - _STAMP_STEP_S * 1e3 and abs(mapped_s - time_s) < allowed_s:
                    uncertainty_s = first_uncertainty_s + max(DRIFT * (time_s - first_s), abs(mapped_s - time_s))
                    time_s = mapped_s
                else:
                    self._anchor = None
                    events.append(Loss(name, "the device's clock jumped", "check time_unit if this goes on"))
            self._anchor = self._anchor or (own_s, max(time_s, self._last_stamp_s + _STAMP_STEP_S), uncertainty_s)
        self._last_stamp_s = max(time_s, self._last_stamp_s + _STAMP_STEP_S)
        return [*events, Block.stamped(name, np.array(numbers)[:, None], np.array([self._last_stamp_s]), uncertainty_s)]

    def close(self) -> None:
        port, self._port = self._port, None
        if port is not None:
            with suppress(OSError):
                port.close()
