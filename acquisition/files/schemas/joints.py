"""How a file describes a joint between a joist and a masonry wall."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from acquisition.files.schema import Strict

Count = Annotated[int, Field(ge=1, le=100)]
Diameter = Annotated[float, Field(ge=1, le=40)]
Size = Annotated[float, Field(ge=5, le=5000)]
Area = Annotated[float, Field(ge=100, le=1e7)]
Stress = Annotated[float, Field(ge=0.005, le=5)]

_SLIDING = ("cohesion_MPa", "friction", "precompression_kN", "sliding_area_mm2")
_CRACKING = ("bond_strength_MPa", "wall_thickness_mm", "engaged_length_mm")
_FASTENED = ("fasteners_mm", "density_kg_per_m3")
_NEEDED = {
    "A": ("vertical_load_kN",),
    "B": ("vertical_load_kN", *_FASTENED, "mortar_strength_MPa", "bar_diameter_mm", "embedded_mm", *_CRACKING),
    "C": ("anchors", *_FASTENED, *_SLIDING),
    "D": ("anchors", *_FASTENED, "second_fasteners_mm", *_SLIDING),
    "E": ("vertical_load_kN", *_FASTENED, "glue_strength_MPa", "groove_area_mm2", *_CRACKING),
    "F": ("fasteners_mm", "embedded_mm", *_SLIDING),
    "G": ("anchors", *_FASTENED, "second_fasteners_mm", *_CRACKING),
}
_POCKET_OPTIONS = ("seating_mm", *_SLIDING)

Fasteners = Annotated[list[Diameter], Field(min_length=1, max_length=100)]


class JointTable(Strict):
    """Each type needs its own keys, and takes no others. Masonry varies too much for any of them to have a default."""

    type: Literal["A", "B", "C", "D", "E", "F", "G"]
    spacing_mm: Annotated[float, Field(ge=50, le=10_000)] | None = None
    """Along the wall; by default that of the joists."""
    vertical_load_kN: Annotated[float, Field(ge=0.01, le=200)] | None = None
    seating_mm: Size | None = None
    anchors: Count | None = None
    fasteners_mm: Fasteners | None = None
    second_fasteners_mm: Fasteners | None = None
    """These two list the diameter of each nail or screw of a group."""
    density_kg_per_m3: Annotated[float, Field(ge=200, le=1300)] | None = None
    cohesion_MPa: Stress | None = None
    friction: Annotated[float, Field(ge=0, le=2)] | None = None
    precompression_kN: Annotated[float, Field(ge=0, le=200)] | None = None
    sliding_area_mm2: Area | None = None
    bond_strength_MPa: Stress | None = None
    wall_thickness_mm: Size | None = None
    engaged_length_mm: Size | None = None
    mortar_strength_MPa: Annotated[float, Field(ge=0.1, le=100)] | None = None
    bar_diameter_mm: Diameter | None = None
    embedded_mm: Size | None = None
    glue_strength_MPa: Stress | None = None
    groove_area_mm2: Area | None = None

    @model_validator(mode="after")
    def _has_the_keys_of_its_type(self) -> Self:
        given = {key for key, value in self if value is not None} - {"type", "spacing_mm"}
        needed, optional = _NEEDED[self.type], _POCKET_OPTIONS if self.type == "A" else ()
        if self.type == "A" and given & set(_SLIDING):  # A second leaf.
            needed += _SLIDING
        if strange := sorted(given - {*needed, *optional}):
            raise ValueError(f"a joint of type {self.type} has no {strange[0]}; it takes {', '.join(needed)}")
        if missing := [key for key in needed if key not in given]:
            raise ValueError(f"a joint of type {self.type} also needs {', '.join(missing)}")
        return self
