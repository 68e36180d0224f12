"""The overall sensitivity of each channel in an FDSN StationXML file."""

import math
import re
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from xml.etree import ElementTree

from acquisition.files.access import PathLike
from acquisition.files.text import read_text
from acquisition.recording import Calibration
from acquisition.units import find_unit
from models.errors import TimberlabError

MAX_STATION_XML_BYTES = 50_000_000


@dataclass(frozen=True)
class Epoch:
    """A channel between two changes of its equipment."""

    code: str
    start: datetime
    end: datetime
    counts_per_unit: float
    input_unit: str
    output_unit: str


@dataclass(frozen=True)
class Sensitivities:
    path: Path
    epochs: tuple[Epoch, ...]

    def find(
        self, network: str, station: str, location: str, channel: str, when: datetime | None = None
    ) -> tuple[str, Calibration]:
        """The SI unit, and the calibration from counts to it, at a time or else now."""
        code, when = _code(network, station, location, channel), _in_utc(when or datetime.now(UTC))
        own = [epoch for epoch in self.epochs if epoch.code == code]
        current = [epoch for epoch in own if epoch.start <= when < epoch.end]
        remedy = "Get this station's StationXML, with its response, for the date of the recording"
        if not current:
            others = ", ".join(sorted({epoch.code for epoch in self.epochs})[:12]) or "none"
            cause = f"It has no sensitivity for {code}" + (f" on {when:%Y-%m-%d}" if own else f"; it has {others}")
            raise TimberlabError(cause, remedy, file=self.path)
        epoch = max(current, key=lambda epoch: epoch.start)
        unit = find_unit(epoch.input_unit)
        gain = unit.factor / epoch.counts_per_unit if unit and epoch.counts_per_unit else math.nan
        if unit is None or not gain or not math.isfinite(gain) or "count" not in epoch.output_unit.lower():
            stated = f"{epoch.counts_per_unit:g} {epoch.output_unit} per {epoch.input_unit}"
            raise TimberlabError(f"The sensitivity of {code}, {stated}, cannot scale counts", remedy, file=self.path)
        return unit.si, Calibration(gain, 0.0, "counts", f"StationXML {self.path.name}")


def read_sensitivities(path: PathLike) -> Sensitivities:
    text = read_text(path, limit=MAX_STATION_XML_BYTES).lstrip()
    try:
        if re.search("<!(DOCTYPE|ENTITY)", text):
            raise ValueError("it declares entities")
        root = ElementTree.fromstring(text)
        if not root.tag.endswith("FDSNStationXML"):
            raise ValueError("it is another kind of XML")
        epochs = [
            _epoch(network, station, channel, sensitivity)
            for network in root.iterfind("{*}Network")
            for station in network.iterfind("{*}Station")
            for channel in station.iterfind("{*}Channel")
            for sensitivity in channel.iterfind("{*}Response/{*}InstrumentSensitivity")
        ]
    except (ElementTree.ParseError, ValueError) as error:
        raise TimberlabError(f"This is not valid StationXML ({error})", "Get it again", file=path) from None
    return Sensitivities(Path(path), tuple(epochs))


def _epoch(
    network: ElementTree.Element,
    station: ElementTree.Element,
    channel: ElementTree.Element,
    stated: ElementTree.Element,
) -> Epoch:
    return Epoch(
        _code(
            network.get("code", ""), station.get("code", ""), channel.get("locationCode", ""), channel.get("code", "")
        ),
        _in_utc(datetime.fromisoformat(channel.get("startDate") or "0002-01-01")),
        _in_utc(datetime.fromisoformat(channel.get("endDate") or "9998-01-01")),
        float(stated.findtext("{*}Value") or "nan"),
        stated.findtext("{*}InputUnits/{*}Name", "").strip(),
        stated.findtext("{*}OutputUnits/{*}Name") or "counts",
    )


def _code(network: str, station: str, location: str, channel: str) -> str:
    return ".".join(part.strip(" -").upper() for part in (network, station, location, channel))


def _in_utc(time: datetime) -> datetime:
    return time if time.tzinfo else time.replace(tzinfo=UTC)
