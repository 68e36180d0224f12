"""The keys that every building file has, whatever its structural system."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal

import tomli_w
from pydantic import Field

from acquisition.files.access import PathLike, write_text
from acquisition.files.schema import Strict
from models.seismic.structure import ElasticStiffness

MAX_STOREYS = 40
MAX_PGA_G = 2.0

_NUMBER_LIST = re.compile(r"\[\n[-+.\de,\s\[\]]*?\n\]")

Name = Annotated[str, Field(min_length=1, max_length=200)]
PeriodRatio = Annotated[float, Field(ge=0.01, le=10)]

# The ranges are far wider than any real value. They are there to catch one in N, in N/mm or in m/s².
AnchorStrength = Annotated[float, Field(ge=0.1, le=2000)]
AnchorStiffness = Annotated[float, Field(ge=0.01, le=1000)]
Pga = Annotated[float, Field(ge=0.001, le=MAX_PGA_G)]


class DesignTable(Strict):
    """What the building was designed for. Only some definitions of q need it."""

    pga_g: Pga | None = None
    """On the site's ground: a_g·S."""
    q: Annotated[float, Field(ge=1, le=20)] | None = None
    corner_period_s: Annotated[float, Field(ge=0.05, le=5)] = 0.4


class AnalysisTable(Strict):
    """The choices on which published studies differ."""

    damping_ratio: Annotated[float, Field(ge=0, le=0.5)] = 0.02
    damping_period_ratios: tuple[PeriodRatio, PeriodRatio] = (1.0, 0.2)
    damping_stiffness: Literal["initial", "tangent", "none"] = "initial"
    damping_in_base_shear: bool = False
    elastic_stiffness: ElasticStiffness = "initial"
    p_delta: bool = False
    drift_limit_percent: Annotated[float, Field(ge=0.1, le=25)] | None = None
    """For every storey; by default the system's own."""


class BuildingFile(Strict):
    """Each system's schema derives from this one."""

    system: str = "light-frame"
    name: Name | None = None
    overstrength: Annotated[float, Field(ge=0.1, le=10)] = 1.0
    design: DesignTable = DesignTable()
    analysis: AnalysisTable = AnalysisTable()


def refuse_repeats(key: str, rows: Sequence[Strict]) -> None:
    """A row that was pasted and never edited would count twice. Rows with no name and no place may well be equal."""
    first: dict[str, int] = {}
    for number, row in enumerate(rows, 1):
        is_identified = vars(row)["name"] or vars(row).get("x_m") is not None
        if is_identified and (earlier := first.setdefault(repr(row), number)) != number:
            raise ValueError(f"{key} {number} repeats {key} {earlier}: remove it, or give it a name of its own")


def building_toml(building: BuildingFile, comment: str = "") -> str:
    """The text of a file that reads back as this building. Keys that were never set are left out."""
    document = {"system": building.system} | building.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    printable = ("".join(filter(str.isprintable, line)) for line in comment.splitlines())
    heading = "".join(f"# {line}".rstrip() + "\n" for line in printable)
    return heading + ("\n" if heading else "") + _NUMBER_LIST.sub(_on_one_line, tomli_w.dumps(document))


def _on_one_line(numbers: re.Match[str]) -> str:
    return re.sub(r",?\s+(?=\])|(?<=\[)\s+", "", re.sub(r"\s+", " ", numbers[0]))


def save_building(path: PathLike, building: BuildingFile, comment: str = "", *, overwrite: bool = False) -> Path:
    """Paths of models are written as they stand, so they must be right from the new file's folder."""
    return write_text(path, building_toml(building, comment), overwrite=overwrite)
