"""National Instruments modules, through NI-DAQmx: one continuous, buffered task.

Every input is read as its electrical signal, in V or V/V, and scaled by our calibration. So the recording holds raw
values, and none of DAQmx's default sensitivities or units (pounds, among them) can enter it.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from acquisition.drivers.clock import DRIFT
from acquisition.drivers.driver import MAX_CHANNELS, ChannelSettings, DeviceSettings, Driver, Event, Name, Notice, Setup
from acquisition.streams import Block, Stream
from models.arrays import Array
from models.errors import TimberlabError

MAX_SAMPLES_PER_S = 4_000_000
"""Of all channels of a task together."""

_READ_S = 0.1
"""Reading in smaller blocks costs more than a fast task leaves time for, and its buffer overflows."""
_LARGEST_READ_S = 1.0
_BUFFER_S = 10.0
_START_LATENCY_S = 0.002

_RANGES = {"voltage": 10.0, "iepe": 5.0, "lvdt": 0.5, "load-cell": 0.025, "bridge": 0.025}
_OWN_KEYS = {
    "voltage": {"range_V", "terminal"},
    "iepe": {"range_V", "terminal", "excitation_mA"},
    "lvdt": {"range_mV_per_V", "excitation_V", "excitation_hz", "wires"},
    "load-cell": {"range_mV_per_V", "excitation_V", "resistance_ohm"},
    "bridge": {"range_mV_per_V", "excitation_V", "resistance_ohm", "bridge"},
}
_OVERFLOW = ("the buffer overflowed, and samples were lost", "Close other programs, or lower rate_hz")
_ERRORS = {
    -200279: _OVERFLOW,
    -200361: _OVERFLOW,
    -200284: ("the device stopped sending samples", "Check its cable and power"),
    -201003: ("the device cannot be reached", "Check its cable and power"),
    -200220: ("NI-DAQmx knows no such device", "Correct the channels' input; `timberlab devices` lists the names"),
    -200170: ("the device has no such input", "Correct the channels' input; `timberlab devices` lists the names"),
    -50103: ("another program is using the device", "Close LabVIEW, NI MAX's test panel or the other recorder"),
}


class NiChannel(ChannelSettings):
    input: Name
    sensor: Literal["voltage", "iepe", "lvdt", "load-cell", "bridge"]
    range_V: float | None = Field(None, gt=0, le=1000)
    range_mV_per_V: float | None = Field(None, gt=0, le=10_000)
    terminal: Literal["default", "differential", "pseudo-differential", "rse", "nrse"] = "default"
    excitation_mA: float = Field(2.0, ge=0.1, le=50)
    excitation_V: float = Field(2.5, ge=0.1, le=30)
    excitation_hz: float = Field(2500.0, ge=50, le=100_000)
    wires: Literal[4, 5, 6] = 4
    resistance_ohm: float = Field(350.0, ge=10, le=100_000)
    bridge: Literal["full", "half", "quarter"] = "full"

    @model_validator(mode="after")
    def _suits_its_sensor(self) -> Self:
        foreign = (self.model_fields_set & set().union(*_OWN_KEYS.values())) - _OWN_KEYS[self.sensor]
        if foreign:
            raise ValueError(f"{', '.join(sorted(foreign))} does not apply to the sensor '{self.sensor}'")
        if self.sensor in ("iepe", "lvdt", "load-cell") and not self.is_scaled:
            raise ValueError(f"channel '{self.name}' needs a sensitivity or a calibration")
        if ":" in self.input or "," in self.input:
            raise ValueError(f"the input '{self.input}' names several; give each its own channel")
        return self

    @property
    def raw_unit(self) -> str:
        return "V" if self.sensor in ("voltage", "iepe") else "V/V"

    @property
    def limit(self) -> float:
        return self.range_V or (self.range_mV_per_V or 0) / 1e3 or _RANGES[self.sensor]


class NiSettings(DeviceSettings):
    rate_hz: float = Field(ge=0.5)
    average: int = Field(1, ge=1, le=100_000)
    """Keep the mean of each so many samples, for slow tests on modules that cannot sample slowly."""
    channel: list[NiChannel] = Field(min_length=1, max_length=MAX_CHANNELS)

    @model_validator(mode="after")
    def _is_within_limits(self) -> Self:
        if self.rate_hz * len(self.channel) > MAX_SAMPLES_PER_S:
            raise ValueError(f"rate_hz times the channels is over the limit of {MAX_SAMPLES_PER_S:,} samples a second")
        if self.average > 2 * self.rate_hz:
            raise ValueError("average spans over two seconds; lower it")
        return self

    def build(self, setup: Setup) -> Driver:
        return NiDriver(self, setup)


@contextmanager
def ni_errors() -> Iterator[None]:
    """Turn NI's errors, which run to many lines, into one that says what to do."""
    from nidaqmx import errors

    try:
        yield
    except errors.DaqNotFoundError:
        remedy = "Install it from ni.com/downloads, or try the simulated bench"
        raise TimberlabError("The NI-DAQmx driver is not installed", remedy) from None
    except errors.DaqNotSupportedError:
        raise TimberlabError("NI-DAQmx does not run on this system", "Use Windows or Linux") from None
    except errors.Error as error:
        code = getattr(error, "error_code", 0)
        said = " ".join(str(error).split("Task Name")[0].split("Status Code")[0].split())[:300]
        cause, remedy = _ERRORS.get(code, (said.rstrip("."), "Check the device's keys against the module's manual"))
        raise TimberlabError(f"{cause[:1].upper()}{cause[1:]} (NI error {code})", remedy) from None


class NiDriver(Driver):
    patience_s = 5.0

    def __init__(self, settings: NiSettings, setup: Setup) -> None:
        self._settings, self._clock = settings, setup.clock
        signals = tuple(replace(c.signal(setup, c.raw_unit), raw_limit=c.limit) for c in settings.channel)
        timing = "the device's sample clock at the rate that it granted, from when its task started"
        self.streams = (Stream(settings.name, signals, timing),)
        self._task: Any = None
        self._rate: float | None = None
        self._start_s: float | None = None
        self._next_s = -np.inf

    def connect(self) -> None:
        import nidaqmx
        from nidaqmx.constants import AcquisitionType, TaskMode
        from nidaqmx.stream_readers import AnalogMultiChannelReader

        asked = self._settings.rate_hz
        with ni_errors():
            self._task = nidaqmx.Task()
            for channel in self._settings.channel:
                _add_channel(self._task.ai_channels, channel)
            self._task.timing.cfg_samp_clk_timing(asked, sample_mode=AcquisitionType.CONTINUOUS)
            rate = float(self._task.timing.samp_clk_rate)
            # A multiple of 1024 keeps DMA transfers aligned.
            self._task.in_stream.input_buf_size = 1024 * int(np.ceil(_BUFFER_S * rate / 1024))
            self._task.control(TaskMode.TASK_COMMIT)  # A reserved device is found now, and the start is quick.
            self._reader = AnalogMultiChannelReader(self._task.in_stream)
            self._filter_delay_s = _filter_delay(self._task, rate)
        if self._rate not in (None, rate):
            raise TimberlabError(f"The device now grants {rate:g} Hz, not {self._rate:g} Hz", "Start a new recording")
        self._rate, self._start_s = rate, None
        self._count = 0
        self._failure: TimberlabError | None = None

    def read(self) -> list[Event]:
        if self._failure:
            raise self._failure
        with ni_errors():
            events = self._start() if self._start_s is None else []
        raw = self._fetch()
        if raw.shape[1]:
            events.append(self._block(raw))
        return events

    def _start(self) -> list[Event]:
        assert self._rate
        before = self._clock.now()
        self._task.start()
        after = self._clock.now()
        # After hours of drift the sample clock can be ahead of ours, and a restart must still come later.
        self._start_s = max((before + after) / 2, self._next_s + self._settings.average / self._rate)
        self._start_uncertainty_s = self._start_s - before + _START_LATENCY_S + self._filter_delay_s
        if abs(self._rate / self._settings.rate_hz - 1) < 1e-6:
            return []
        asked = self._settings.rate_hz
        return [Notice(f"{asked:g} Hz was asked, and the device granted {self._rate:.7g} Hz, which times the samples.")]

    def _fetch(self) -> Array:
        """A tenth of a second, or the backlog. On an error, what came before it; the next read raises."""
        from nidaqmx.errors import DaqReadError

        assert self._rate
        step, raw, count = self._settings.average, np.empty((len(self._settings.channel), 0)), 0
        try:
            with ni_errors():
                backlog = min(self._task.in_stream.avail_samp_per_chan, _LARGEST_READ_S * self._rate)
                wanted = step * max(1, int(max(backlog, _READ_S * self._rate) / step))
                raw = np.empty((len(raw), wanted))
                try:
                    count = self._reader.read_many_sample(raw, wanted, timeout=2.0 + wanted / self._rate)
                except DaqReadError as error:
                    count = max(error.samps_per_chan_read, 0)
                    raise
        except TimberlabError as error:
            self._failure = error
            if count < raw.shape[1] and len(raw) > 1:
                count = 0  # How DAQmx lays out a short read of several channels is not documented: a gap is safer.
        raw = raw[:, : count - count % step]
        return raw if step == 1 else raw.reshape(len(raw), raw.shape[1] // step, step).mean(axis=2)

    def _block(self, raw: Array) -> Block:
        assert self._rate and self._start_s is not None
        step = self._settings.average
        rate = self._rate / step
        start = self._start_s + (step - 1) / (2 * self._rate) + self._count / rate  # A mean belongs to its middle.
        self._count += raw.shape[1]
        uncertainty = self._start_uncertainty_s + DRIFT * self._count / rate
        block = Block(self._settings.name, raw, start, rate, uncertainty_s=uncertainty)
        self._next_s = block.end_s
        return block

    def close(self) -> None:
        task, self._task = self._task, None
        if task is not None:
            with suppress(TimberlabError), ni_errors():
                task.close()


def _add_channel(channels: Any, channel: NiChannel) -> None:
    from nidaqmx import constants

    span = {"min_val": -channel.limit, "max_val": channel.limit}
    terminals = {"differential": "DIFF", "pseudo-differential": "PSEUDO_DIFF"}
    terminal = constants.TerminalConfiguration[terminals.get(channel.terminal, channel.terminal.upper())]
    if channel.sensor == "voltage":
        channels.add_ai_voltage_chan(channel.input, terminal_config=terminal, **span)
    elif channel.sensor == "iepe":  # At 1000 mV/g, the g that DAQmx gives are volts.
        channels.add_ai_accel_chan(
            channel.input,
            terminal_config=terminal,
            units=constants.AccelUnits.G,
            sensitivity=1000.0,
            sensitivity_units=constants.AccelSensitivityUnits.MILLIVOLTS_PER_G,
            current_excit_val=channel.excitation_mA / 1e3,
            **span,
        )
    elif channel.sensor == "lvdt":  # At 1 mV/V/mm, the metres that DAQmx gives are V/V.
        channels.add_ai_pos_lvdt_chan(
            channel.input,
            units=constants.LengthUnits.METERS,
            sensitivity=1.0,
            sensitivity_units=constants.LVDTSensitivityUnits.MILLIVOLTS_PER_VOLT_PER_MILLIMETER,
            voltage_excit_val=channel.excitation_V,
            voltage_excit_freq=channel.excitation_hz,
            ac_excit_wire_mode=constants.ACExcitWireMode(channel.wires),
            **span,
        )
    else:
        channels.add_ai_bridge_chan(
            channel.input,
            units=constants.BridgeUnits.VOLTS_PER_VOLT,
            bridge_config=constants.BridgeConfiguration[f"{channel.bridge.upper()}_BRIDGE"],
            voltage_excit_val=channel.excitation_V,
            nominal_bridge_resistance=channel.resistance_ohm,
            **span,
        )


def _filter_delay(task: Any, rate_hz: float) -> float:
    """The longest delay of a delta-sigma converter in the task, in s. Other modules refuse the question."""
    from nidaqmx.constants import DigitalWidthUnits
    from nidaqmx.errors import DaqError

    delays = [0.0]
    for channel in task.ai_channels:
        with suppress(DaqError):
            in_seconds = channel.ai_filter_delay_units == DigitalWidthUnits.SECONDS
            delays.append(channel.ai_filter_delay / (1.0 if in_seconds else rate_hz))
    return max(delays)
