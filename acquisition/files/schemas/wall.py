"""The TOML file that describes a sheathed wall nail by nail."""

import math
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from acquisition.files.schema import Strict
from acquisition.files.schemas.building import AnchorStiffness, AnchorStrength
from acquisition.files.schemas.law_table import LawTable
from models.seismic.nailed_wall import MAX_PANELS, NailingLayout, narrowest_panel
from models.seismic.wall_backbone import MAX_ZERO_STRENGTH_RATIO, ZERO_STRENGTH_RATIO
from models.seismic.wall_catalogue import PIVOT_ALPHA, PIVOT_BETA

PanelSize = Annotated[float, Field(ge=50, le=30_000)]
PanelSizes = Annotated[tuple[PanelSize, ...], Field(min_length=1, max_length=MAX_PANELS)]
Spacing = Annotated[float, Field(ge=20, le=3000)]
Count = Annotated[int, Field(ge=1, le=1000)]

_USUAL_PANEL_WIDTH_MM = 1250.0


class Sheathing(Strict):
    sides: Literal[1, 2]
    thickness_mm: Annotated[float, Field(ge=1, le=200)]
    shear_modulus_MPa: Annotated[float, Field(ge=10, le=1e6)]
    panel_width_mm: PanelSize | None = None
    panel_widths_mm: PanelSizes | None = None
    panel_heights_mm: PanelSizes | None = None


class Framing(Strict):
    stud_spacing_mm: Annotated[float, Field(ge=100, le=5000)]
    end_stud_area_mm2: Annotated[float, Field(ge=100, le=1e6)] | None = None
    modulus_MPa: Annotated[float, Field(ge=100, le=1e6)] = 11_000


class Nailing(Strict):
    edge_spacing_mm: Spacing
    field_spacing_mm: Spacing
    edge_distance_mm: Annotated[float, Field(ge=0, le=100)] = 10


class NailLaw(LawTable):
    most_kN: ClassVar[float] = 100


class CatalogueNail(Strict):
    peak_force_kN: Annotated[float, Field(ge=1e-3, le=NailLaw.most_kN)]
    ductility: int


class Anchors(Strict):
    brackets: Count
    bracket_strength_kN: AnchorStrength
    hold_downs_each_end: Count
    hold_down_strength_kN: AnchorStrength
    bracket_stiffness_kN_per_mm: AnchorStiffness | None = None
    hold_down_stiffness_kN_per_mm: AnchorStiffness | None = None
    vertical_load_kN_per_m: Annotated[float, Field(ge=0, le=1000)] = 0


class WallLaw(Strict):
    alpha: Annotated[float, Field(ge=0, le=1e6)] = PIVOT_ALPHA
    beta: Annotated[float, Field(gt=0, le=1)] = PIVOT_BETA
    zero_strength_ratio: Annotated[float, Field(gt=1, le=MAX_ZERO_STRENGTH_RATIO)] = ZERO_STRENGTH_RATIO
    max_drift: Annotated[float, Field(ge=0.001, le=0.2)] = 0.1


class WallFile(Strict):
    name: str = ""
    length_m: Annotated[float, Field(ge=0.1, le=30)]
    height_m: Annotated[float, Field(ge=0.3, le=15)]
    sheathing: Sheathing
    framing: Framing
    nailing: Nailing
    nail: NailLaw | None = None
    catalogue_nail: CatalogueNail | None = None
    anchors: Anchors | None = None
    pivot: WallLaw = WallLaw()

    @model_validator(mode="after")
    def _is_one_wall(self) -> Self:
        if (self.nail is None) == (self.catalogue_nail is None):
            raise ValueError("give either [nail], with a law or a fitted model, or [catalogue_nail]")
        sheathing = self.sheathing
        if sheathing.panel_width_mm and sheathing.panel_widths_mm:
            raise ValueError("sheathing: give either panel_width_mm or panel_widths_mm")
        for key, sizes, whole in (
            ("panel_widths_mm", sheathing.panel_widths_mm, self.length_m),
            ("panel_heights_mm", sheathing.panel_heights_mm, self.height_m),
        ):
            if sizes and abs(sum(sizes) - 1e3 * whole) > 1:
                raise ValueError(f"sheathing, {key}: they add up to {sum(sizes):g} mm, not the wall's {1e3 * whole:g}")
        return self

    def layout(self) -> NailingLayout:
        sheathing, nailing = self.sheathing, self.nailing
        narrowest = narrowest_panel(nailing.edge_distance_mm, nailing.edge_spacing_mm)
        widths = sheathing.panel_widths_mm or _tiles(
            1e3 * self.length_m, sheathing.panel_width_mm or _USUAL_PANEL_WIDTH_MM, narrowest
        )
        return NailingLayout(
            panel_widths=tuple(width / 1e3 for width in widths),
            panel_heights=tuple(height / 1e3 for height in sheathing.panel_heights_mm or (1e3 * self.height_m,)),
            sides=sheathing.sides,
            thickness=sheathing.thickness_mm / 1e3,
            shear_modulus=sheathing.shear_modulus_MPa * 1e6,
            stud_spacing=self.framing.stud_spacing_mm / 1e3,
            edge_spacing=nailing.edge_spacing_mm / 1e3,
            field_spacing=nailing.field_spacing_mm / 1e3,
            edge_distance=nailing.edge_distance_mm / 1e3,
        )


def _tiles(length_mm: float, width_mm: float, narrowest_mm: float) -> tuple[float, ...]:
    """Whole panels from the left, and what remains. A strip too narrow to nail is shared with the last panel."""
    whole = math.floor((length_mm + 1) / width_mm)
    rest = length_mm - whole * width_mm
    if whole and 1 < rest < narrowest_mm + 1:
        return (width_mm,) * (whole - 1) + ((width_mm + rest) / 2,) * 2
    return (width_mm,) * whole + ((rest,) if rest > 1 else ())
