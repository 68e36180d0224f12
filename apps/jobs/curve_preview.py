"""What a test file holds, and which columns would be taken, so that a person can choose before evaluating it."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

import numpy as np

from acquisition.files.access import PathLike
from acquisition.files.formats import read_recording
from acquisition.files.names import SI_UNITS, Quantity, quantity_of
from acquisition.files.options import ReadOptions
from acquisition.files.selection import numbered_channels, select_channel
from acquisition.recording import Channel, Recording
from models.errors import TimberlabError

_FIRST_VALUES = 8


@dataclass(frozen=True)
class ColumnPreview:
    number: int
    """What ``displacement=`` and ``force=`` take to choose it."""
    name: str
    unit: str
    """As the file writes it; empty if it gives none."""
    si_unit: str | None
    """None if the unit is missing or unknown, so that it must be given; ``"rad"`` also needs ``height_mm``."""
    quantity: Quantity | None
    samples: int
    first_values: tuple[float, ...]
    """As stored in the file."""


@dataclass(frozen=True)
class CurvePreview:
    path: Path
    columns: tuple[ColumnPreview, ...]
    displacement: ColumnPreview | None
    force: ColumnPreview | None
    """The columns that would be taken unaided; None where a person must choose."""
    warnings: tuple[str, ...]


def preview_curve(path: PathLike, **reading: Unpack[ReadOptions]) -> CurvePreview:
    """It refuses only a file that cannot be read at all."""
    recording = read_recording(path, **reading)
    warnings: list[str] = []
    columns = {channel.name: _column(number, channel) for number, channel in numbered_channels(recording).items()}
    displacement = columns.get(_recognised(recording, "displacement", warnings))
    force = columns.get(_recognised(recording, "force", warnings))
    return CurvePreview(Path(path), tuple(columns.values()), displacement, force, (*recording.warnings, *warnings))


def _column(number: int, channel: Channel) -> ColumnPreview:
    first = tuple(np.asarray(channel.raw[:_FIRST_VALUES], dtype=np.float64).tolist())
    unit, quantity = channel.calibration.raw_unit or channel.unit or "", quantity_of(channel.name, channel.unit or "")
    return ColumnPreview(number, channel.name, unit, channel.unit, quantity, len(channel), first)


def _recognised(recording: Recording, quantity: Quantity, warnings: list[str]) -> str:
    # A column that is recognised by its name but lacks a unit is found with any unit of its quantity.
    for unit in (None, SI_UNITS[quantity][0]):
        with suppress(TimberlabError):
            selection = select_channel(recording, None, quantity, unit=unit)
            warnings += selection.warnings if unit is None else ()
            return selection.channel.name
    return ""
