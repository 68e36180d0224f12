"""What the recorder asks of a device, and the bench-file keys that all devices share.

To add a driver, derive its settings from ``DeviceSettings``, and name them in ``registry.DRIVERS``.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import MappingProxyType
from typing import Annotated, Self

from pydantic import Field, StringConstraints, model_validator

from acquisition.drivers.clock import Clock
from acquisition.files.access import referred_path
from acquisition.files.saved import InputFile, hash_input
from acquisition.files.schema import Strict
from acquisition.files.schemas.sensor import load_sensitivity
from acquisition.recording import Mark
from acquisition.sensitivity import parse_sensitivity
from acquisition.streams import Block, Signal, Stream
from acquisition.units import in_si
from models.errors import TimberlabError, located

MAX_CHANNELS = 256

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=100)]
Timeout = Annotated[float, Field(ge=0.05, le=3600)]


@dataclass(frozen=True)
class Loss:
    """Samples of a stream are missing, from its last block to its next."""

    stream: str
    cause: str
    detail: str = ""


@dataclass(frozen=True)
class Notice:
    """Something that the user should know, and that the recording should keep."""

    text: str


@dataclass(frozen=True)
class End:
    """The source has no more data."""


Event = Block | Loss | Notice | Mark | End


class Driver(ABC):
    """A source of samples. After the first ``connect``, all calls come from a thread of its own.

    When ``read`` raises, the recorder marks a gap, closes the driver and connects it again until that succeeds.
    """

    streams: Sequence[Stream]
    patience_s: float = 3.0
    """The longest silence that is normal."""
    virtual: bool = False
    """It follows the clock at any speed, and loses nothing by being made to wait."""
    notes: Mapping[str, str] = MappingProxyType({})

    def connect(self) -> None:  # noqa: B027 (a virtual source has nothing to open)
        """Raise TimberlabError with what to do about it if the device cannot be used."""

    @abstractmethod
    def read(self) -> Sequence[Event]:
        """What has come since the last call, with times on the clock. It waits a little if there is nothing."""

    def close(self) -> None:  # noqa: B027
        """Release the device, whatever state it is in."""


@dataclass
class Setup:
    """What a driver is built with. It collects the files that were read, and what there is to warn of."""

    file: Path
    clock: Clock
    inputs: list[InputFile] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def referred(self, reference: str) -> Path:
        path = referred_path(reference, self.file)
        self.inputs.append(hash_input(path))
        return path


class DeviceSettings(Strict):
    """A ``[[device]]`` table."""

    name: Name
    driver: str
    example: bool = False
    """Set in a template, whose ports and addresses may be those of some other instrument here."""

    @abstractmethod
    def build(self, setup: Setup) -> Driver:
        """The driver, not yet connected."""


class ChannelSettings(Strict):
    """A ``[[device.channel]]`` table: its name, and one way to turn its raw values into a physical quantity."""

    name: Name
    unit: str | None = None
    """For a device that sends physical values."""
    sensitivity: str | None = None
    zero: float = Field(default=0.0, ge=-1e15, le=1e15)
    """The signal when the quantity is zero, in the sensitivity's signal unit."""
    calibration: str | None = None

    @model_validator(mode="after")
    def _has_one_scale(self) -> Self:
        if sum(key is not None for key in (self.unit, self.sensitivity, self.calibration)) > 1:
            raise ValueError(f"channel '{self.name}' takes only one of unit, sensitivity and calibration")
        if self.zero and self.sensitivity is None:
            raise ValueError(f"channel '{self.name}' has a zero, which goes only with a sensitivity")
        return self

    @property
    def is_scaled(self) -> bool:
        return (self.unit, self.sensitivity, self.calibration) != (None, None, None)

    def signal(self, setup: Setup, raw_unit: str | None = None) -> Signal:
        """``raw_unit`` is that of the device's numbers, where the driver knows it."""
        with located(place=f"channel '{self.name}'"):
            if self.calibration is not None:
                sensitivity = load_sensitivity(setup.referred(self.calibration))
            elif self.sensitivity is not None:
                sensitivity = replace(parse_sensitivity(self.sensitivity), zero=self.zero)
            else:
                return self._unscaled(raw_unit)
            return Signal(self.name, sensitivity.unit, sensitivity.calibration(raw_unit))

    def _unscaled(self, raw_unit: str | None) -> Signal:
        written = self.unit or raw_unit
        if not written:
            remedy = 'Give unit = "kN" if the device sends physical values, or else a sensitivity or a calibration'
            raise TimberlabError("The unit is not given", remedy)
        if raw_unit and written != raw_unit:
            raise TimberlabError(
                f"The device measures {raw_unit}", f"Give a sensitivity in place of unit = '{written}'"
            )
        unit, calibration = in_si(written)
        if unit is None and written.casefold() not in ("count", "counts"):
            remedy = 'Give one such as mm, kN, kgf or m/s2, or "counts" to record bare numbers'
            raise TimberlabError(f"The unit '{written}' is unknown", remedy)
        return Signal(self.name, unit, calibration)
