"""What the module of a structural system makes of its building file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from acquisition.files.csv_out import Cell
from acquisition.files.saved import InputFile
from models.seismic.structure import Structure


@dataclass(frozen=True)
class Line:
    """A line through these points, in metres."""

    points: Sequence[tuple[float, float]]
    kind: Literal["outline", "member", "point"] = "member"
    group: str = ""
    """Lines of one group share a colour and an entry in the legend."""
    label: str = ""


@dataclass(frozen=True)
class Drawing:
    title: str
    lines: Sequence[Line]
    x_label: str = "X (m)"
    y_label: str = "Y (m)"


@dataclass(frozen=True, eq=False)
class Assembly:
    structure: Structure
    """With its P-delta terms and any damping: the file's ``[analysis]`` table is applied afterwards."""
    description: str
    """As in "Light frame, 3 storeys, 30 walls"."""
    drawings: Sequence[Drawing] = ()
    member_columns: Sequence[str] = ()
    members: Sequence[Sequence[Cell]] = ()
    inputs: Sequence[InputFile] = ()
    """The files that the building file refers to."""
    warnings: Sequence[str] = ()
    method: Sequence[str] = ()
    limits: Sequence[str] = ()
    plausible_structures: Callable[[int, int], Sequence[Structure]] | None = None
    """From a count and a seed, the structure with laws drawn from their fits' uncertainty; None without a fit."""
