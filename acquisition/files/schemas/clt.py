"""The building file of a CLT wall or building. With its connectors' numbers left out, it is the input of a design."""

from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BeforeValidator, Field, PlainSerializer, model_validator

from acquisition.files.schema import Strict
from acquisition.files.schemas.building import (
    MAX_STOREYS,
    AnchorStiffness,
    AnchorStrength,
    BuildingFile,
    Name,
    refuse_repeats,
)
from acquisition.files.schemas.design import SpectrumTable
from acquisition.files.schemas.law_table import LawTable
from acquisition.files.schemas.light_frame import AnchorCount, Coordinate, Length, check_mass
from models.arrays import GRAVITY
from models.seismic.clt.building import Anchorage, Level
from models.seismic.clt.connectors import PRODUCTS

MAX_PANELS = 400
"""Counting each entry of ``walls`` once for each of its storeys. Equal walls on one line can be one entry."""
_MAX_T_PER_M = 200
"""Of wall, from one floor."""

ASSUMED_KEYS = ("peak_ratio", "zero_strength_ratio", "pivot_alpha", "pivot_beta")

Item = TypeVar("Item")


def _listed(value: Any) -> Any:
    values = value if isinstance(value, list | tuple) else [value]
    if any(isinstance(item, bool) for item in values):
        raise ValueError("should not be true or false")
    return values


ByStorey = Annotated[
    list[Item],
    Field(min_length=1, max_length=MAX_STOREYS),
    BeforeValidator(_listed),
    PlainSerializer(lambda values: values if len(values) > 1 else values[0]),
]
"""One value for all storeys, or one for each from the ground up."""

Thickness = Annotated[float, Field(ge=20, le=1000)]
Modulus = Annotated[float, Field(ge=10, le=100_000)]
Slip = Annotated[float, Field(ge=0.1, le=1000)]
Load = Annotated[float, Field(ge=0, le=100)]
Ratio = Annotated[float, Field(ge=0.01, le=10)]


class CltStorey(Strict):
    """A storey, and the floor on top of it. Its mass is ``mass_t`` plus that of its loads."""

    height_m: Annotated[float, Field(ge=0.5, le=20)]
    mass_t: Annotated[float, Field(ge=0.01, le=1e5)] | None = None
    permanent_kN_per_m2: Annotated[float, Field(ge=0.01, le=100)] | None = None
    imposed_kN_per_m2: Load = 0.0
    area_m2: Annotated[float, Field(ge=0.1, le=1e5)] | None = None
    size_m: tuple[Length, Length] | None = None
    corner_m: tuple[Coordinate, Coordinate] = (0.0, 0.0)
    centre_of_mass_m: tuple[Coordinate, Coordinate] | None = None
    rotational_inertia_t_m2: Annotated[float, Field(ge=1e-4, le=1e10)] | None = None

    @model_validator(mode="after")
    def _has_a_mass(self) -> Self:
        if self.permanent_kN_per_m2 is None and (self.mass_t is None or self.imposed_kN_per_m2 or self.area_m2):
            raise ValueError("give mass_t, or permanent_kN_per_m2 with any imposed_kN_per_m2 and area_m2, or both")
        if self.permanent_kN_per_m2 and not (self.area_m2 or self.size_m):
            raise ValueError("the loads need area_m2 or size_m")
        if self.size_m:
            loads_kN = ((self.permanent_kN_per_m2 or 0) + self.imposed_kN_per_m2) * self.size_m[0] * self.size_m[1]
            check_mass((self.mass_t or 0) + loads_kN / GRAVITY, self.size_m, self.rotational_inertia_t_m2)
        return self


class PanelTable(Strict):
    """The defaults are those of the rocking study of Pacchioli 2021, apart from the contact."""

    thickness_mm: Thickness = 100.0
    modulus_MPa: Modulus = 6600.0
    shear_modulus_MPa: Modulus = 500.0
    contact_stiffness_kN_per_mm: Annotated[float, Field(ge=1, le=1e6)] = 1000.0


class ConnectorTable(LawTable):
    """One connector: a product of the table, a slip modulus and a strength, an inline law or a fitted model."""

    product: str | None = None
    """By default the connector's own name, if the table has it."""
    nails: AnchorCount | None = None
    slip_modulus_kN_per_mm: AnchorStiffness | None = None
    design_strength_kN: AnchorStrength | None = None
    yield_displacement_mm: Slip | None = None
    ultimate_displacement_mm: Slip | None = None
    peak_ratio: Annotated[float, Field(ge=1, le=5)] = 1.0
    zero_strength_ratio: Annotated[float, Field(ge=1.05, le=20)] = 2.0
    pivot_alpha: Annotated[float, Field(ge=0, le=1e6)] = 10.0
    pivot_beta: Annotated[float, Field(ge=0.01, le=1)] = 0.3
    across_strength_ratio: Ratio | None = None
    across_stiffness_ratio: Ratio | None = None

    @property
    def has_law(self) -> bool:
        return self.law is not None or self.model is not None

    @model_validator(mode="after")
    def _gives_one_law(self) -> Self:
        given = {key for key, field in type(self).model_fields.items() if getattr(self, key) != field.default}
        if self.has_law:
            if others := sorted(given & {"product", "nails", *ASSUMED_KEYS}):
                raise ValueError(f"{others[0]}: unknown key beside law or model, which gives the loops")
            if self.reference_length_m:
                raise ValueError("reference_length_m belongs to a wall; a connector takes reference_count")
            return super()._gives_one_law()  # type: ignore[operator]
        lawful = {"reference_count", "reference_length_m", "yield_displacement_mm"}
        if others := [*(self.model_extra or ()), *sorted(given & lawful)]:
            raise ValueError(f"{others[0]}: unknown key for a connector without law or model")
        if self.product is not None and self.product not in PRODUCTS:
            raise ValueError(f"product: '{self.product}' is not one of {', '.join(PRODUCTS)}")
        return self


class CltWall(Strict):
    name: Name | None = None
    length_m: Annotated[float, Field(ge=0.3, le=50)]
    count: Annotated[int, Field(ge=1, le=100)] = 1
    direction: Literal["x", "y"] | None = None
    angle_deg: Annotated[float, Field(ge=-360, le=360)] | None = None
    x_m: Coordinate | None = None
    y_m: Coordinate | None = None
    top_storey: Annotated[int, Field(ge=1, le=MAX_STOREYS)] | None = None
    thickness_mm: ByStorey[Thickness] | None = None
    gravity_kN: ByStorey[Annotated[float, Field(ge=0, le=1e5)]] = Field(default_factory=lambda: [0.0])
    anchorage: Anchorage = "hold-downs"
    hold_down: ByStorey[Name] | None = None
    hold_downs: ByStorey[AnchorCount] | None = None
    bracket: ByStorey[Name] | None = None
    brackets: ByStorey[AnchorCount] | None = None
    tie_area_mm2: ByStorey[Annotated[float, Field(ge=10, le=1e5)]] | None = None
    equivalent_modulus_MPa: ByStorey[Modulus] | None = None
    """In place of the connectors."""

    @property
    def numbers_needed(self) -> list[str]:
        """The keys that a design chooses."""
        if self.equivalent_modulus_MPa:
            return []
        keys = {"hold-downs": ["hold_downs"], "T": ["tie_area_mm2"]}.get(self.anchorage, ["hold_downs", "tie_area_mm2"])
        return ["brackets", *keys]

    @model_validator(mode="after")
    def _keys_fit_the_anchorage(self) -> Self:
        owner = "equivalent_modulus_MPa" if self.equivalent_modulus_MPa else f'anchorage = "{self.anchorage}"'
        for key in ("hold_down", "hold_downs", "bracket", "brackets", "tie_area_mm2"):
            if getattr(self, key) and not {key, f"{key}s"} & set(self.numbers_needed):
                raise ValueError(f"{key} has no meaning with {owner}")
        return self


class CltRules(Strict):
    """Of the design, and of the linear model behind it."""

    rocking: Literal["pivot", "two-way"] = "pivot"
    accidental_eccentricity: Annotated[float, Field(ge=0, le=0.25)] = 0.05
    directions: Literal["30%", "srss"] = "30%"
    serviceability_factor: Annotated[float, Field(ge=0.05, le=1)] = 0.5
    serviceability_drift_percent: Annotated[float, Field(ge=0.02, le=5)] = 0.5
    max_hold_downs: Annotated[int, Field(ge=1, le=100)] = 8
    max_brackets_per_m: Annotated[float, Field(ge=0.5, le=20)] = 4.0
    tie_working_rate: Annotated[float, Field(ge=0.05, le=1)] = 0.75
    taper_ties: bool = False
    max_iterations: Annotated[int, Field(ge=1, le=500)] = 60


class CltFile(BuildingFile):
    system: Literal["clt"] = "clt"
    level: Level = "C"
    panel: PanelTable = PanelTable()
    spectrum: SpectrumTable | None = None
    rules: CltRules = CltRules()
    connectors: Annotated[dict[Name, ConnectorTable], Field(max_length=MAX_PANELS)] = Field(default_factory=dict)
    storeys: Annotated[list[CltStorey], Field(min_length=1, max_length=MAX_STOREYS)]
    walls: Annotated[list[CltWall], Field(min_length=1, max_length=MAX_PANELS)]

    @property
    def is_planar(self) -> bool:
        return self.storeys[0].size_m is None

    def storeys_of(self, wall: CltWall) -> int:
        return wall.top_storey or len(self.storeys)

    @model_validator(mode="after")
    def _walls_fit(self) -> Self:
        if any((storey.size_m is None) != self.is_planar for storey in self.storeys):
            raise ValueError("storeys: give size_m to all of them (a building) or to none (walls in one plane)")
        for name, table in self.connectors.items():
            if not (table.has_law or table.product or table.slip_modulus_kN_per_mm or name in PRODUCTS):
                ways = f"a product ({', '.join(PRODUCTS)}), slip_modulus_kN_per_mm, a law or a model"
                raise ValueError(f"connectors, {name}: it is not described; give {ways}")
        for number, wall in enumerate(self.walls, 1):
            if problem := self._placing_problem(wall) or self._storey_problem(wall):
                raise ValueError(f"walls {number}: {problem}")
        if (count := sum(map(self.storeys_of, self.walls))) > MAX_PANELS:
            raise ValueError(f"there are {count} panels, over the limit of {MAX_PANELS}: merge equal walls with count")
        refuse_repeats("walls", self.walls)
        length_m = sum(wall.count * wall.length_m for wall in self.walls)
        for number, storey in enumerate(self.storeys, 1):
            if (load := (storey.mass_t or 0) / length_m) > _MAX_T_PER_M:
                raise ValueError(f"storeys {number}: mass_t puts {load:,.0f} t on each m of wall; give it in tonnes")
        return self

    def _placing_problem(self, wall: CltWall) -> str:
        if self.is_planar:
            placed = wall.direction == "y" or wall.angle_deg or wall.x_m is not None or wall.y_m is not None
            return "a place or a direction needs a plan: give the storeys their size_m" if placed else ""
        if wall.x_m is None or wall.y_m is None:
            return "give its middle as x_m and y_m"
        one_way = (wall.direction is None) != (wall.angle_deg is None)
        return "" if one_way else 'give either direction = "x" or "y", or angle_deg'

    def _storey_problem(self, wall: CltWall) -> str:
        if (storeys := self.storeys_of(wall)) > len(self.storeys):
            return f"top_storey is {storeys}, and there are {len(self.storeys)} storeys"
        for key, values in wall:
            if isinstance(values, list) and len(values) not in (1, storeys):
                return f"{key} has {len(values)} values; give one, or one for each of its {storeys} storeys"
        known = dict.fromkeys([*self.connectors, *PRODUCTS])
        for name in (*(wall.hold_down or ()), *(wall.bracket or ())):
            if name not in known:
                return f"'{name}' is not among the connectors ({', '.join(list(known)[:16])})"
        return ""
