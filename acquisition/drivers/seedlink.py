"""Digitisers of force-balance accelerometers, which stream miniSEED records by SeedLink 3 or 4."""

from collections import deque
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, StringConstraints, model_validator

from acquisition.drivers.driver import (
    MAX_CHANNELS,
    ChannelSettings,
    DeviceSettings,
    Driver,
    Event,
    Loss,
    Name,
    Notice,
    Setup,
    Timeout,
)
from acquisition.files.station_xml import read_sensitivities
from acquisition.streams import Block, Signal, Stream
from models.arrays import Array
from models.errors import TimberlabError

_CONNECT_TIMEOUT_S = 5.0
_PLAUSIBLE_LAG_S = (-1.0, 10.0)
"""From a record's last sample to its arrival. Outside this, a clock is wrong: indoors a digitiser has no GPS."""
_COMPUTER_CLOCK_S = 0.05
_RECORDS_REMEMBERED = 4096

Code = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9]{1,8}$", to_upper=True)]


class SeedChannel(ChannelSettings):
    code: Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9]{3}$", to_upper=True)]
    location: Annotated[str, StringConstraints(pattern=r"^([A-Za-z0-9]{2})?$", to_upper=True)] = ""


class SeedLinkSettings(DeviceSettings):
    host: Name
    port: int = Field(18_000, ge=1, le=65_535)
    network: Code
    station: Code
    station_xml: str | None = None
    timeout_s: Timeout = 30.0
    channel: list[SeedChannel] = Field(min_length=1, max_length=MAX_CHANNELS)

    @model_validator(mode="after")
    def _is_scaled(self) -> Self:
        for channel in self.channel:
            if not channel.is_scaled and self.station_xml is None:
                raise ValueError(f"channel '{channel.name}' needs a sensitivity in counts, or the device a station_xml")
        if len({(channel.location, channel.code) for channel in self.channel}) < len(self.channel):
            raise ValueError("two channels have the same code and location")
        return self

    def build(self, setup: Setup) -> Driver:
        return SeedLinkDriver(self, setup)


@dataclass
class _Trace:
    """Where a channel's records have come to."""

    stream: str
    rate_hz: float | None = None
    start_s: float = 0.0
    count: int = 0
    seen: deque[int] = field(default_factory=lambda: deque(maxlen=_RECORDS_REMEMBERED))


class SeedLinkDriver(Driver):
    def __init__(self, settings: SeedLinkSettings, setup: Setup) -> None:
        self._settings, self._clock = settings, setup.clock
        self.patience_s = settings.timeout_s
        known = read_sensitivities(setup.referred(settings.station_xml)) if settings.station_xml else None
        self._traces: dict[tuple[str, str], _Trace] = {}
        streams = []
        for channel in settings.channel:
            if known is None or channel.is_scaled:
                signal = channel.signal(setup, "counts")
            else:
                codes = (settings.network, settings.station, channel.location, channel.code)
                signal = Signal(channel.name, *known.find(*codes, datetime.now(UTC)))
            name = f"{settings.name} {channel.location}{channel.code}"  # Each channel comes in records of its own.
            streams.append(Stream(name, (signal,), "the digitiser's clock, compared with this computer's"))
            self._traces[channel.location, channel.code] = _Trace(name)
        self.streams = tuple(streams)
        self._client: Any = None
        self._shift_s: float | None = None
        self._uncertainty_s = 0.0

    def connect(self) -> None:
        from seedlink_client import SeedLink, SeedLinkError

        settings = self._settings
        station = f"{settings.network}_{settings.station}"
        if self._client is None:  # The same client later asks for the records after the last one that it had.
            self._client = SeedLink(
                settings.host, settings.port, timeout=_CONNECT_TIMEOUT_S, idle_timeout=settings.timeout_s
            )
            self._client.add_stream(station, [f"{place}_{'_'.join(code)}" for place, code in self._traces])
        try:
            self._client.connect()
        except (SeedLinkError, OSError, ValueError):
            cause = f"No SeedLink server answers at {settings.host}:{settings.port}"
            raise TimberlabError(cause, "Check the cable, host and port, and that SeedLink is switched on") from None
        try:
            self._client.negotiate()
        except SeedLinkError as error:
            cause = f"The digitiser refuses the station {settings.network}.{settings.station} ({error})"
            raise TimberlabError(cause, "Correct network, station and the channels' codes") from None
        self._packets = self._client.collect(reconnect=False)

    def read(self) -> list[Event]:
        from pymseed import MiniSEEDError, sourceid2nslc
        from seedlink_client import SeedLinkError

        try:
            packet = next(self._packets)
        except (SeedLinkError, StopIteration, OSError) as error:
            raise TimberlabError(f"The connection was lost ({error or 'ended'})", "Check the network cable") from None
        try:
            record = packet.record()
            network, station, location, code = sourceid2nslc(record.sourceid)
            trace = self._traces.get((location, code))
            if trace is None or (network, station) != (self._settings.network, self._settings.station):
                return []
            if record.samprate <= 0 or not record.samplecnt or record.starttime in trace.seen:
                return []
            record.unpack_data()
            counts = np.array(record.np_datasamples, dtype=np.float64)
        except (SeedLinkError, MiniSEEDError, ValueError):
            return [Notice("A garbled miniSEED record was left out.")]  # The next good one shows the gap.
        trace.seen.append(record.starttime)
        return self._place(trace, counts, self._clock.from_posix(record.starttime / 1e9), float(record.samprate))

    def _place(self, trace: _Trace, counts: Array, own_start_s: float, rate: float) -> list[Event]:
        """Put a record on our clock: after the last one if it follows within half a sample, and never before it."""
        if trace.rate_hz is not None and abs(rate / trace.rate_hz - 1) > 1e-4:
            return [Loss(trace.stream, "the sample rate changed", f"{rate:g} Hz; start a new recording")]
        first, rate = trace.rate_hz is None, trace.rate_hz or rate
        trace.rate_hz, length_s, now = rate, len(counts) / rate, self._clock.now()
        events: list[Event] = []
        if self._shift_s is None:
            events += self._set_shift(now - (own_start_s + length_s), length_s)
        assert self._shift_s is not None
        start_s, due_s = own_start_s + self._shift_s, trace.start_s + trace.count / rate
        if first:
            trace.start_s = start_s
        elif abs(start_s - due_s) > 0.5 / rate:
            if start_s + length_s <= due_s or start_s > now + _PLAUSIBLE_LAG_S[1]:
                events += self._set_shift(now - (own_start_s + length_s), length_s)
                events.append(Loss(trace.stream, "the digitiser's clock jumped"))
                trace.start_s, trace.count = max(own_start_s + self._shift_s, due_s + 1 / rate), 0
            elif start_s < due_s:
                counts = counts[round((due_s - start_s) * rate) :]
            else:
                events.append(Loss(trace.stream, "records are missing"))
                trace.start_s, trace.count = start_s, 0
        if len(counts):
            start_s = trace.start_s + trace.count / rate
            events.append(Block(trace.stream, counts[None, :], start_s, rate, uncertainty_s=self._uncertainty_s))
            trace.count += len(counts)
        return events

    def _set_shift(self, lag_s: float, length_s: float) -> list[Event]:
        """The lag is delay or clock error, and nothing tells them apart, so all of it counts as uncertainty."""
        if _PLAUSIBLE_LAG_S[0] < lag_s < _PLAUSIBLE_LAG_S[1]:
            self._shift_s, self._uncertainty_s = 0.0, abs(lag_s) + _COMPUTER_CLOCK_S
            return []
        self._shift_s, self._uncertainty_s = lag_s, max(length_s, 1.0)
        side = "behind" if lag_s > 0 else "ahead of"
        return [Notice(f"The digitiser's clock is {abs(lag_s):.0f} s {side} this computer's. Arrival times are used.")]

    def close(self) -> None:
        if self._client is not None:
            self._client.close()
