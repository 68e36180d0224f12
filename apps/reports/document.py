"""A result as people see it. Each job describes its result once, here; the front ends only draw it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from numpy.typing import ArrayLike

from acquisition.files.csv_out import Cell
from acquisition.files.saved import InputFile, envelope

RESULT_FORMAT_VERSION = 1

Tone = Literal["neutral", "good", "caution", "bad"]


@dataclass(frozen=True, eq=False)
class Series:
    """One curve, in the units of the axes. NaN breaks a line. Long curves are thinned when drawn, peaks kept."""

    x: ArrayLike
    """Numbers, or the names of the categories for bars."""
    y: ArrayLike
    label: str = ""
    style: Literal["line", "thin", "thick", "dashed", "points", "line+points", "bars", "band"] = "line"
    colour: int | Literal["grey", "black"] | None = None
    """A place in the palette, to tie curves together; by default the series' own place."""
    y_upper: ArrayLike | None = None
    """The other edge of a band."""


@dataclass(frozen=True)
class Label:
    """Text at a point of a figure."""

    x: float
    y: float
    text: str


@dataclass(frozen=True, eq=False)
class Surface:
    """A signed field drawn in colour, such as a floor's mode shape. ``z`` has a row for each ``y``."""

    x: ArrayLike
    y: ArrayLike
    z: ArrayLike
    label: str


@dataclass(frozen=True, eq=False)
class Figure:
    name: str
    """The stem of its file: lower case, with underscores, never the user's text."""
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series] = ()
    caption: str = ""
    labels: Sequence[Label] = ()
    surface: Surface | None = None
    log_x: bool = False
    log_y: bool = False
    equal_axes: bool = False


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    """The stem of its CSV file: lower case, with underscores, never the user's text."""
    title: str
    columns: Sequence[str]
    """Headings, with their units: ``"Force (kN)"``."""
    rows: Sequence[Sequence[Cell]]
    """Numbers stay numbers: they are rounded for the eye, and written in full to CSV."""
    note: str = ""
    shown_in: Literal["summary", "report", "csv"] = "report"
    """A summary table is also printed in the terminal; a csv one is only written to its file."""


@dataclass(frozen=True, eq=False)
class Report:
    """All text is plain text. Whatever draws it escapes it."""

    kind: str
    """The command that gives it, as ``floor-check``."""
    title: str
    headline: str
    """The result, in a sentence or two that a client understands."""
    data: Mapping[str, Any]
    """The object of ``--json`` and ``result.json``. Keys carry their unit."""
    tone: Tone = "neutral"
    facts: Sequence[tuple[str, str]] = ()
    """Up to about eight key figures, each a label and a value with its unit."""
    blocks: Sequence[Figure | Table] = ()
    inputs: Sequence[InputFile] = ()
    method: Sequence[str] = ()
    """How it was computed, naming the standard and its edition."""
    warnings: Sequence[str] = ()
    limits: Sequence[str] = ()
    """What the method leaves out, and what is not proven."""
    parts: Sequence["Report"] = field(default=())
    """Whole reports shown as chapters of this one."""

    def as_chapter(self) -> "Report":
        """Several reports' tables would bury their results in a terminal, so a chapter keeps them for the page."""
        blocks = [
            replace(block, shown_in="report") if isinstance(block, Table) and block.shown_in == "summary" else block
            for block in self.blocks
        ]
        return replace(self, blocks=blocks)

    def all_warnings(self) -> list[str]:
        return list(dict.fromkeys([*self.warnings, *(text for part in self.parts for text in part.all_warnings())]))

    def result(self) -> dict[str, Any]:
        header = envelope(f"{self.kind}-result", RESULT_FORMAT_VERSION, self.inputs)
        return {**header, **self.data, "warnings": self.all_warnings()}


def number(value: Cell, digits: int = 4) -> str:
    """A cell for the eye: ``digits`` significant figures, and a dash for no value."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return str(value)
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{digits}g}"
    return f"{value:.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
