"""The building file of a masonry building with timber floors."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from acquisition.files.schema import Strict
from acquisition.files.schemas.building import BuildingFile, Name, Pga, refuse_repeats
from acquisition.files.schemas.diaphragm import FloorTable, PanelSize, ScrewTable, SheetsTable, Spacing
from acquisition.files.schemas.joints import JointTable
from acquisition.files.schemas.law_table import LawTable

MAX_MASONRY_STOREYS = 10
MAX_PIERS = 1000
"""Rows of the file."""
MAX_LINES = 20
"""Of wall, in one direction."""

FloorState = Literal["retrofitted", "as-built", "rigid"]
Load = Annotated[float, Field(ge=0, le=50)]


class MasonryTable(Strict):
    type: Literal["dutch", "italian", "shake-table"] = "dutch"
    density_kg_per_m3: Annotated[float, Field(ge=300, le=3000)] | None = None
    compressive_strength_MPa: Annotated[float, Field(ge=0.3, le=60)] | None = None
    """These two replace the type's."""


class OutOfPlaneLaw(LawTable):
    most_kN: ClassVar = 100


class MasonryStorey(Strict):
    """A storey, and the floor or roof on top of it."""

    height_m: Annotated[float, Field(ge=1, le=12)]
    wall_thickness_mm: Annotated[float, Field(ge=50, le=2000)]
    opening_ratio: Annotated[float, Field(ge=0, le=0.9)] = 0.0
    floor: Name
    self_weight_kN_per_m2: Annotated[float, Field(ge=0.05, le=50)]
    finishes_kN_per_m2: Load = 1.0
    live_load_kN_per_m2: Load = 0.0
    live_load_share: Annotated[float, Field(ge=0, le=1)] = 0.3
    out_of_plane: OutOfPlaneLaw | None = None
    """What one metre of its walls, or ``reference_length_m``, resists across their plane."""


class BuildingFloor(FloorTable):
    joint: Name | None = None
    as_built_joint: Name | None = None
    edge_strength_kN_per_m: Annotated[float, Field(ge=0.01, le=1000)] | None = None
    """Of the retrofitted floor's connection to the walls, along them."""


class PierType(LawTable):
    failure: Literal["shear", "flexure", "rocking"]
    drift_limit_percent: Annotated[float, Field(ge=0.05, le=5)] | None = None
    """In place of the limit of its kind of failure."""


class PierTable(Strict):
    name: Name | None = None
    type: Name
    storeys: Annotated[list[int], Field(min_length=1, max_length=MAX_MASONRY_STOREYS)] | None = None
    direction: Literal["x", "y"]
    line_m: Annotated[float, Field(ge=-1000, le=1000)]
    length_m: Annotated[float, Field(ge=0.1, le=100)]
    height_m: Annotated[float, Field(ge=0.3, le=12)] | None = None
    count: Annotated[int, Field(ge=1, le=200)] = 1
    precompression_MPa: Annotated[float, Field(ge=0, le=30)] | None = None


def _tested_screws() -> list[ScrewTable]:
    return [ScrewTable(diameter_mm=4.5, shank_diameter_mm=3.1), ScrewTable(diameter_mm=5.0, shank_diameter_mm=3.7)]


class RetrofitTable(Strict):
    """What ``design`` may choose from. No analysis reads it."""

    plywood: SheetsTable = SheetsTable()
    screws: Annotated[list[ScrewTable], Field(min_length=1, max_length=20)] = Field(default_factory=_tested_screws)
    panel_range_mm: tuple[PanelSize, PanelSize] = (300.0, 2500.0)
    spacing_range_mm: tuple[Spacing, Spacing] = (40.0, 300.0)
    joint: Name | None = None
    anchor_shear_kN: Annotated[float, Field(ge=0.1, le=500)] | None = None
    connection_overstrength: Annotated[float, Field(ge=1, le=5)] = 1.3
    damage_pga_g: Pga | None = None
    records: Annotated[str, Field(min_length=1)] = "far-field"

    @model_validator(mode="after")
    def _ranges_rise(self) -> Self:
        if any(low > high for low, high in (self.panel_range_mm, self.spacing_range_mm)):
            raise ValueError("a range gives its lower end first")
        return self


class MasonryFile(BuildingFile):
    system: Literal["masonry"] = "masonry"
    floor_state: FloorState = "retrofitted"
    floor_force_factor: Annotated[float, Field(ge=0.01, le=1e4)] = 1.0
    slab_kN_per_m2: Load = 1.25
    """What a rigid floor adds: by default 50 mm of concrete."""
    masonry: MasonryTable = MasonryTable()
    storeys: Annotated[list[MasonryStorey], Field(min_length=1, max_length=MAX_MASONRY_STOREYS)]
    floors: Annotated[dict[Name, BuildingFloor], Field(max_length=MAX_PIERS)]
    joints: Annotated[dict[Name, JointTable], Field(max_length=MAX_PIERS)] = Field(default_factory=dict)
    pier_types: Annotated[dict[Name, PierType], Field(max_length=MAX_PIERS)]
    piers: Annotated[list[PierTable], Field(min_length=1, max_length=MAX_PIERS)]
    retrofit: RetrofitTable = RetrofitTable()

    def storeys_of(self, pier: PierTable) -> list[int]:
        return pier.storeys or list(range(1, len(self.storeys) + 1))

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        def known(place: str, name: str | None, table: str) -> None:
            if name is not None and name not in (names := getattr(self, table)):
                raise ValueError(
                    f"{place}: '{name}' is not among the {table} ({', '.join(list(names)[:12]) or 'none'})"
                )

        for number, storey in enumerate(self.storeys, 1):
            known(f"storeys {number}, floor", storey.floor, "floors")
        for name, floor in self.floors.items():
            known(f"floors, {name}, joint", floor.joint, "joints")
            known(f"floors, {name}, as_built_joint", floor.as_built_joint, "joints")
            if floor.timber is None and any(
                self.joints[key].type == "A" or not self.joints[key].spacing_mm
                for key in (floor.joint, floor.as_built_joint)
                if key
            ):
                raise ValueError(f"floors, {name}: its joints need the joists' spacing or direction, so give timber")
        for number, pier in enumerate(self.piers, 1):
            known(f"piers {number}, type", pier.type, "pier_types")
        known("retrofit, joint", self.retrofit.joint, "joints")
        return self

    @model_validator(mode="after")
    def _piers_fit(self) -> Self:
        for number, pier in enumerate(self.piers, 1):
            storeys, kind = self.storeys_of(pier), self.pier_types[pier.type]
            if len(set(storeys)) < len(storeys) or not all(1 <= one <= len(self.storeys) for one in storeys):
                raise ValueError(f"piers {number}, storeys: name each once, from 1 to {len(self.storeys)}")
            if any((pier.height_m or 0) > self.storeys[one - 1].height_m for one in storeys):
                raise ValueError(f"piers {number}, height_m: the pier is taller than its storey")
            if kind.failure == "rocking" and not kind.drift_limit_percent and pier.precompression_MPa is None:
                raise ValueError(f"piers {number}: the drift limit of a rocking pier needs its precompression_MPa")
        for direction in ("x", "y"):
            if (count := len({pier.line_m for pier in self.piers if pier.direction == direction})) > MAX_LINES:
                raise ValueError(f"there are {count} lines of wall along {direction}, over the limit of {MAX_LINES}")
        refuse_repeats("piers", self.piers)
        return self
