"""The input of a seismic design: a light-frame building file whose walls and anchors are still to be chosen."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from acquisition.files.schema import Strict
from acquisition.files.schemas.building import MAX_PGA_G, MAX_STOREYS, AnalysisTable, Name, refuse_repeats
from acquisition.files.schemas.light_frame import MAX_WALLS, AnchorsTable, StoreyTable, WallStiffness, WallTable
from models.seismic.en1998_1_2004 import SpectrumShape, spectrum_shape

CornerPeriod = Annotated[float, Field(ge=0.01, le=5)]


class DesignWall(WallTable):
    """A catalogue ``type``, ``brackets`` or ``hold_downs`` that is given is kept, and only checked."""

    type: Annotated[int, Field(ge=1, le=6)] | None = None  # type: ignore[assignment]


class SpectrumTable(Strict):
    ag_g: Annotated[float, Field(ge=0.001, le=1)]
    q: Annotated[float, Field(ge=1, le=10)]
    ground: Literal["A", "B", "C", "D", "E"]
    type: Literal[1, 2] = 1
    soil_factor: Annotated[float, Field(ge=1, le=2.5)] | None = None
    corner_periods_s: tuple[CornerPeriod, Annotated[float, Field(ge=0.05, le=5)], CornerPeriod] | None = None

    @model_validator(mode="after")
    def _is_an_earthquake(self) -> Self:
        if self.ag_g * (self.soil_factor or 1) > MAX_PGA_G:
            raise ValueError(f"ag_g times soil_factor is over {MAX_PGA_G:g} g; give ag_g in g")
        return self

    def shape(self) -> SpectrumShape:
        usual = spectrum_shape(self.ground, self.type)
        corners = self.corner_periods_s or (usual.tb_s, usual.tc_s, usual.td_s)
        return SpectrumShape(self.soil_factor or usual.soil_factor, *corners)


class RulesTable(Strict):
    nail_ductility: Literal[4, 6, 8] = 6
    wall_stiffness_kN_per_mm: WallStiffness | None = None
    """Of a wall as long as the catalogue's, with its anchors; by default that of the published design model."""
    accidental_eccentricity: Annotated[float, Field(ge=0, le=0.25)] = 0.05
    directions: Literal["30%", "srss"] = "30%"
    partial_factor: Annotated[float, Field(ge=1, le=3)] = 1.0
    strength_tolerance: Annotated[float, Field(ge=0, le=0.5)] = 0.15
    capacity_factor: Annotated[float, Field(ge=1, le=5)] = 1.6
    max_hold_downs: Annotated[int, Field(ge=1, le=100)] = 4


class DesignFile(Strict):
    name: Name | None = None
    overstrength: Annotated[float, Field(ge=0.1, le=10)] = 1.0
    walls: Annotated[list[DesignWall], Field(max_length=MAX_WALLS)]
    storeys: Annotated[list[StoreyTable], Field(min_length=1, max_length=MAX_STOREYS)]
    spectrum: SpectrumTable
    rules: RulesTable = RulesTable()
    anchors: AnchorsTable = AnchorsTable()
    analysis: AnalysisTable = AnalysisTable()

    def storeys_of(self, wall: DesignWall) -> list[int]:
        return sorted(wall.storeys or range(1, len(self.storeys) + 1))

    @model_validator(mode="before")
    @classmethod
    def _is_not_a_building(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and ("wall_types" in keys or "system" in keys):
            raise ValueError(
                "this is a finished building file. A design input has a [spectrum] table and no wall_types; "
                "`timberlab init` writes examples"
            )
        return keys

    @model_validator(mode="after")
    def _walls_fit(self) -> Self:
        for number, wall in enumerate(self.walls, 1):
            if not all(1 <= storey <= len(self.storeys) for storey in self.storeys_of(wall)):
                raise ValueError(f"walls {number}, storeys: the storeys are numbered 1 to {len(self.storeys)}")
        if (count := sum(len(self.storeys_of(wall)) for wall in self.walls)) > MAX_WALLS:
            raise ValueError(f"there are {count} walls in all storeys, over the limit of {MAX_WALLS}")
        refuse_repeats("walls", self.walls)
        return self
