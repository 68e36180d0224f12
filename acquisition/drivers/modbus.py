"""Weight and displacement indicators that are polled by Modbus RTU."""

import struct
import time
from contextlib import suppress
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from acquisition.drivers.driver import MAX_CHANNELS, ChannelSettings, Driver, Event, Loss, Setup, Timeout
from acquisition.drivers.serial_port import LATENCY_S, PortSettings
from acquisition.streams import Block, Stream
from models.errors import TimberlabError

_CODES = {"int16": "h", "uint16": "H", "int32": "i", "uint32": "I", "float32": "f"}
_FUNCTIONS = {"holding": 3, "input": 4}
_MOST_REGISTERS = 32
_MISSES_BEFORE_REOPENING = 3
_LONGEST_SLEEP_S = 0.1


class RegisterChannel(ChannelSettings):
    register_address: int = Field(ge=0, le=65_534)
    """On the wire: the manual's holding register 40001 is 0."""
    table: Literal["holding", "input"] = "holding"
    type: Literal["int16", "uint16", "int32", "uint32", "float32"]
    word_order: Literal["high-first", "low-first"] = "high-first"
    swap_bytes: bool = False
    address: int | None = Field(None, ge=1, le=247)
    """For a second indicator on the same RS-485 line."""
    sign_register_address: int | None = Field(None, ge=0, le=65_535)
    sign_bit: int | None = Field(None, ge=0, le=15)
    """For an indicator that sends a magnitude, and sets this bit of a status register when it is negative."""

    @model_validator(mode="after")
    def _has_a_whole_sign(self) -> Self:
        if (self.sign_register_address is None) != (self.sign_bit is None):
            raise ValueError("sign_register_address and sign_bit go together")
        if len(self.span) > _MOST_REGISTERS:
            raise ValueError(f"the value and its sign must lie within {_MOST_REGISTERS} registers, to be read at once")
        return self

    @property
    def span(self) -> range:
        """The registers of one request. A sign read apart from its value could belong to another moment."""
        ends = [self.register_address, self.register_address + self.words - 1]
        ends += [] if self.sign_register_address is None else [self.sign_register_address]
        return range(min(ends), max(ends) + 1)

    @property
    def words(self) -> int:
        return 1 if self.type.endswith("16") else 2

    def decode(self, registers: list[int]) -> float:
        """The value, from the registers of ``span``."""
        own = registers[self.span.index(self.register_address) :][: self.words]
        ordered = own[::-1] if self.word_order == "low-first" else own
        data = struct.pack(f"{'<' if self.swap_bytes else '>'}{len(ordered)}H", *ordered)
        value = float(struct.unpack(">" + _CODES[self.type], data)[0])
        if self.sign_register_address is None or self.sign_bit is None:
            return value
        return -abs(value) if registers[self.span.index(self.sign_register_address)] >> self.sign_bit & 1 else value


class ModbusSettings(PortSettings):
    address: int = Field(1, ge=1, le=247)
    rate_hz: float = Field(10.0, ge=0.01, le=200)
    timeout_s: Timeout = 0.5
    channel: list[RegisterChannel] = Field(min_length=1, max_length=MAX_CHANNELS)

    def build(self, setup: Setup) -> Driver:
        self.check_allowed()
        return ModbusDriver(self, setup)


class ModbusDriver(Driver):
    def __init__(self, settings: ModbusSettings, setup: Setup) -> None:
        self._settings, self._clock = settings, setup.clock
        timing = "the middle of each poll; the indicator's own filter delay is not known"
        self.streams = (Stream(settings.name, tuple(channel.signal(setup) for channel in settings.channel), timing),)
        self.patience_s = 2.0 + 2 * settings.timeout_s + 1 / settings.rate_hz
        self._port: Any = None

    def connect(self) -> None:
        import minimalmodbus

        self._port = self._settings.open_port(self._settings.timeout_s)
        self._instrument = minimalmodbus.Instrument(self._port, self._settings.address)
        self._due_s, self._misses = 0.0, 0
        for attempts_left in reversed(range(_MISSES_BEFORE_REOPENING)):
            try:
                self._poll()
                return
            except minimalmodbus.SlaveReportedException as error:
                remedy = "Check register_address, table and type against its manual; register 40001 is address 0"
                raise TimberlabError(f"The indicator refuses the request ({error})", remedy) from None
            except OSError:
                if not attempts_left:
                    cause = f"No indicator answers at address {self._instrument.address} on {self._settings.port}"
                    raise TimberlabError(cause, "Check the cable, address, baud and parity") from None

    def _poll(self) -> list[float]:
        values = []
        for channel in self._settings.channel:
            self._instrument.address = channel.address or self._settings.address
            registers = self._instrument.read_registers(
                channel.span.start, len(channel.span), _FUNCTIONS[channel.table]
            )
            values.append(channel.decode(registers))
        return values

    def read(self) -> list[Event]:
        import minimalmodbus

        name, before = self._settings.name, self._clock.now()
        if before < self._due_s:
            time.sleep(min(self._due_s - before, _LONGEST_SLEEP_S))
            return []
        period = 1 / self._settings.rate_hz
        self._due_s = (self._due_s if before - self._due_s < period else before) + period
        try:
            values = np.array(self._poll())
        except minimalmodbus.NoResponseError:
            # A reply does not say which registers it holds, so a late one would pass for the next channel's.
            self._due_s = max(self._due_s, self._clock.now() + self._settings.timeout_s)
            self._misses += 1
            if self._misses >= _MISSES_BEFORE_REOPENING:
                raise TimberlabError("The indicator does not answer", "Check its cable and power") from None
            return [Loss(name, "no answer")]
        except minimalmodbus.SlaveReportedException as error:
            return [Loss(name, "the indicator reported an error", str(error))]
        except minimalmodbus.ModbusException as error:
            return [Loss(name, "garbled frame", str(error).partition(":")[0][:80])]
        self._misses, after = 0, self._clock.now()
        values[~np.isfinite(values)] = np.nan
        stamps = np.array([(before + after) / 2])
        return [Block.stamped(name, values[:, None], stamps, LATENCY_S + (after - before) / 2)]

    def close(self) -> None:
        port, self._port = self._port, None
        if port is not None:
            with suppress(OSError):
                port.close()
