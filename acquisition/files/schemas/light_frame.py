"""The building file of a light-frame building."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from acquisition.files.schema import Strict
from acquisition.files.schemas.building import (
    MAX_STOREYS,
    AnchorStiffness,
    AnchorStrength,
    BuildingFile,
    Name,
    refuse_repeats,
)
from acquisition.files.schemas.law_table import LawTable
from models.seismic.wall_backbone import ZERO_STRENGTH_RATIO

MAX_WALLS = 2000
"""Counting each wall once for each of its storeys."""
_MAX_T_PER_M2 = 30

Coordinate = Annotated[float, Field(ge=-1000, le=1000)]
Length = Annotated[float, Field(ge=0.1, le=500)]
Displacement = Annotated[float, Field(ge=0.5, le=2000)]
WallStiffness = Annotated[float, Field(ge=0.01, le=1000)]
AnchorCount = Annotated[int, Field(ge=1, le=1000)]


def check_mass(mass_t: float, size_m: tuple[float, float], inertia_t_m2: float | None) -> None:
    """Refuses kilograms in the place of tonnes."""
    if (density := mass_t / (size_m[0] * size_m[1])) > _MAX_T_PER_M2:
        raise ValueError(f"mass_t puts {density:,.0f} t on each m² of size_m; give it in tonnes")
    if (inertia_t_m2 or 0) > 10 * mass_t * (size_m[0] ** 2 + size_m[1] ** 2):
        raise ValueError("rotational_inertia_t_m2 puts the mass far outside size_m; give it in t·m²")


class StoreyTable(Strict):
    """A storey, and the floor or roof on top of it. The floor is a rectangle, unless its inertia says otherwise."""

    height_m: Annotated[float, Field(ge=0.5, le=20)]
    mass_t: Annotated[float, Field(ge=0.01, le=1e5)]
    size_m: tuple[Length, Length]
    corner_m: tuple[Coordinate, Coordinate] = (0.0, 0.0)
    centre_of_mass_m: tuple[Coordinate, Coordinate] | None = None
    rotational_inertia_t_m2: Annotated[float, Field(ge=1e-4, le=1e10)] | None = None

    @model_validator(mode="after")
    def _is_in_tonnes(self) -> Self:
        check_mass(self.mass_t, self.size_m, self.rotational_inertia_t_m2)
        return self


class WallType(LawTable):
    """A catalogue wall, an inline law or a fitted model."""

    catalogue: Annotated[int, Field(ge=1, le=6)] | None = None
    nail_ductility: Literal[4, 6, 8] = 6
    zero_strength_ratio: Annotated[float, Field(ge=1.05, le=20)] = ZERO_STRENGTH_RATIO
    """A catalogue wall's strength is gone at this multiple of its ultimate displacement."""
    yield_displacement_mm: Displacement | None = None
    ultimate_displacement_mm: Displacement | None = None
    design_stiffness_kN_per_mm: WallStiffness | None = None
    """With its anchors, at the length that the law's forces belong to."""

    @model_validator(mode="after")
    def _gives_one_law(self) -> Self:
        if self.catalogue is None:
            for key in ("nail_ductility", "zero_strength_ratio"):
                if getattr(self, key) != WallType.model_fields[key].default:
                    raise ValueError(f"{key} belongs to a catalogue wall: give catalogue = 1 to 6 with it")
            if self.law is None and self.model is None:
                raise ValueError('give catalogue = 1 to 6, model = "file.json", or law = "pivot" with its parameters')
            return super()._gives_one_law()  # type: ignore[operator]
        if others := [*(key for key in LawTable.model_fields if getattr(self, key)), *(self.model_extra or ())]:
            raise ValueError(f"{others[0]}: unknown key beside catalogue, which gives the law")
        return self


class AnchorsTable(Strict):
    """One bracket and one hold-down. Stiffness: TTF200 and WHT340 in Pacchioli 2021. Strength: from Mazelli 2025."""

    bracket_stiffness_kN_per_mm: AnchorStiffness = 8.21
    bracket_strength_kN: AnchorStrength = 23.3
    hold_down_stiffness_kN_per_mm: AnchorStiffness = 5.70
    hold_down_strength_kN: AnchorStrength = 46.4


class WallTable(Strict):
    name: Name | None = None
    type: Name
    storeys: Annotated[list[int], Field(min_length=1, max_length=MAX_STOREYS)] | None = None
    """From 1; all of them by default."""
    direction: Literal["x", "y"] | None = None
    angle_deg: Annotated[float, Field(ge=-360, le=360)] | None = None
    x_m: Coordinate
    y_m: Coordinate
    length_m: Length
    brackets: AnchorCount | None = None
    hold_downs: AnchorCount | None = None
    """At each end."""
    gravity_kN: Annotated[float, Field(ge=0, le=1e6)] = 0.0
    """What each of its storeys adds."""

    @model_validator(mode="after")
    def _points_one_way(self) -> Self:
        if (self.direction is None) == (self.angle_deg is None):
            raise ValueError('give either direction = "x" or "y", or angle_deg')
        if self.storeys and len(set(self.storeys)) < len(self.storeys):
            raise ValueError("storeys names a storey twice")
        return self


class LightFrameFile(BuildingFile):
    system: Literal["light-frame"] = "light-frame"
    anchors: AnchorsTable = AnchorsTable()
    storeys: Annotated[list[StoreyTable], Field(min_length=1, max_length=MAX_STOREYS)]
    wall_types: Annotated[dict[str, WallType], Field(max_length=MAX_WALLS)]
    walls: Annotated[list[WallTable], Field(max_length=MAX_WALLS)] = Field(default_factory=list)

    def storeys_of(self, wall: WallTable) -> list[int]:
        return wall.storeys or list(range(1, len(self.storeys) + 1))

    @model_validator(mode="after")
    def _walls_fit(self) -> Self:
        for number, wall in enumerate(self.walls, 1):
            if wall.type not in self.wall_types:
                known = ", ".join(list(self.wall_types)[:12]) or "none"
                raise ValueError(f"walls {number}, type: '{wall.type}' is not among the wall_types ({known})")
            if not all(1 <= storey <= len(self.storeys) for storey in self.storeys_of(wall)):
                raise ValueError(f"walls {number}, storeys: the storeys are numbered 1 to {len(self.storeys)}")
        if (count := sum(len(self.storeys_of(wall)) for wall in self.walls)) > MAX_WALLS:
            raise ValueError(f"there are {count} walls in all storeys, over the limit of {MAX_WALLS}")
        refuse_repeats("walls", self.walls)
        return self
