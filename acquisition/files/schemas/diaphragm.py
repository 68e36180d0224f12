"""A timber floor in its own plane: the tables that a diaphragm file and a masonry building share."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from acquisition.files.schema import Strict
from acquisition.files.schemas.building import Name
from acquisition.files.schemas.joints import JointTable
from acquisition.files.schemas.law_table import LawTable

MAX_SPAN_M = 40.0
MAX_JOINTS = 50

Span = Annotated[float, Field(ge=0.5, le=MAX_SPAN_M)]
Thickness = Annotated[float, Field(ge=5, le=200)]
Modulus = Annotated[float, Field(ge=500, le=30_000)]
Density = Annotated[float, Field(ge=200, le=1300)]
Diameter = Annotated[float, Field(ge=1.5, le=16)]
PanelSize = Annotated[float, Field(ge=100, le=6000)]
Spacing = Annotated[float, Field(ge=10, le=2000)]
ScrewForce = Annotated[float, Field(ge=0.001, le=100)]


class TimberTable(Strict):
    """The floor as it was built: planks nailed across joists."""

    joists_along: Literal["x", "y"]
    joist_width_mm: Annotated[float, Field(ge=20, le=600)]
    joist_depth_mm: Annotated[float, Field(ge=40, le=1500)]
    joist_spacing_mm: Annotated[float, Field(ge=100, le=5000)]
    joist_modulus_MPa: Modulus = 11_000.0
    plank_width_mm: Annotated[float, Field(ge=50, le=1000)]
    plank_thickness_mm: Thickness
    plank_modulus_MPa: Modulus = 11_000.0
    plank_density_kg_per_m3: Density = 450.0
    plank_friction_kN: Annotated[float, Field(ge=0, le=100)] = 0.0
    roof: bool = False
    """A boarded roof pitch, which deforms in shear."""


class ScrewTable(Strict):
    """A screw by its sizes, by a test, or by its curve."""

    diameter_mm: Diameter | None = None
    shank_diameter_mm: Diameter | None = None
    steel_strength_MPa: Annotated[float, Field(ge=200, le=2500)] = 1000.0
    withdrawal_parameter_MPa: Annotated[float, Field(ge=0, le=50)] = 17.0
    thread_length_mm: Thickness | None = None
    """By default the thinner of plank and plywood."""
    test: Annotated[str, Field(min_length=1)] | None = None
    screws_in_test: Annotated[int, Field(ge=1, le=1000)] | None = None
    displacement: str | int | None = None
    force: str | int | None = None
    displacement_unit: str | None = None
    force_unit: str | None = None
    peak_force_kN: ScrewForce | None = None
    peak_slip_mm: Annotated[float, Field(ge=0.5, le=200)] | None = None
    k0_kN_per_mm: Annotated[float, Field(ge=0.01, le=100)] | None = None
    f0_kN: ScrewForce | None = None

    @model_validator(mode="after")
    def _is_given_one_way(self) -> Self:
        ways = (
            (
                ("diameter_mm", "shank_diameter_mm"),
                ("steel_strength_MPa", "withdrawal_parameter_MPa", "thread_length_mm"),
            ),
            (("test", "screws_in_test"), ("displacement", "force", "displacement_unit", "force_unit")),
            (("peak_force_kN", "peak_slip_mm", "k0_kN_per_mm"), ("f0_kN",)),
        )
        given = {key for key, value in self if value != type(self).model_fields[key].default}
        if not any(set(needed) <= given <= {*needed, *optional} for needed, optional in ways):
            raise ValueError("give the screw in one way alone: " + "; or ".join(" and ".join(keys) for keys, _ in ways))
        if (self.shank_diameter_mm or 0) > (self.diameter_mm or 0):
            raise ValueError("the shank is thicker than the screw")
        if self.f0_kN and self.f0_kN >= (self.peak_force_kN or 0):
            raise ValueError("f0_kN must be below peak_force_kN")
        return self


class SheetsTable(Strict):
    """What the plywood is, and how it is laid."""

    thickness_mm: Thickness = 18.0
    density_kg_per_m3: Density = 470.0
    edge_distance_mm: Annotated[float, Field(ge=5, le=200)] = 50.0
    staggered: bool = False
    touching: bool = True


class PlywoodTable(SheetsTable):
    panel_mm: tuple[PanelSize, PanelSize]
    screw_spacing_mm: tuple[Spacing, Spacing]
    """On the edges that run along X, and on those along Y."""
    screw: ScrewTable


class FloorLaw(LawTable):
    """The shear on one support against the deflection, of half a floor of this size under a load at its edge."""

    most_kN: ClassVar = 5000

    half_span_m: Annotated[float, Field(ge=0.25, le=MAX_SPAN_M)]
    width_m: Span

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if self.reference_length_m or self.reference_count:
            raise ValueError("a floor's law is scaled by half_span_m and width_m, and takes no other reference")
        return self


class FloorTable(Strict):
    timber: TimberTable | None = None
    plywood: PlywoodTable | None = None
    law_x: FloorLaw | None = None
    law_y: FloorLaw | None = None
    """For a load along X and along Y, in place of what the timber and the plywood would give."""

    @model_validator(mode="after")
    def _is_described(self) -> Self:
        if self.timber is None and (self.plywood or not (self.law_x and self.law_y)):
            raise ValueError("give the table timber, with or without plywood; or give both law_x and law_y")
        return self


class DiaphragmFile(FloorTable):
    """One floor between four walls."""

    name: Name | None = None
    size_m: tuple[Span, Span]
    mesh_m: Annotated[float, Field(ge=0.05, le=MAX_SPAN_M)] = 1.0
    deflection_limit_mm: Annotated[float, Field(ge=1, le=2000)] | None = None
    """What the walls allow out of their plane. Pinching4 ends there."""
    joints: Annotated[dict[Name, JointTable], Field(max_length=MAX_JOINTS)] = Field(default_factory=dict)
