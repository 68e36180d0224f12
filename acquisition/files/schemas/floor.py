"""The TOML file that describes one floor, for ``floor design`` and ``floor simulate``."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from acquisition.files.schema import Strict
from models.arrays import GRAVITY
from models.floors import structure, supports
from models.floors.design import Choices
from models.floors.standards.case import Case, FloatingScreed, Use
from models.floors.standards.ec5_2004 import NationalChoices

# The ranges are far wider than any floor. They are there to catch a value in the wrong unit.
SpanM = Annotated[float, Field(ge=1, le=20)]
JoistCount = Annotated[int, Field(ge=2, le=100)]
JoistSpacingM = Annotated[float, Field(ge=0.1, le=3)]
SectionMm = Annotated[float, Field(ge=20, le=2000)]
BoardsMm = Annotated[float, Field(ge=8, le=300)]
ScreedMm = Annotated[float, Field(ge=5, le=400)]
ModulusMPa = Annotated[float, Field(ge=500, le=250_000)]
ShearModulusMPa = Annotated[float, Field(ge=20, le=100_000)]
Density = Annotated[float, Field(ge=100, le=8000)]
SlipModulus = Annotated[float, Field(ge=0, le=200)]
ConnectorSpacingM = Annotated[float, Field(ge=0.01, le=3)]
AreaLoad = Annotated[float, Field(ge=0, le=20)]
Damping = Annotated[float, Field(ge=0.002, le=0.1)]
DeflectionLimit = Annotated[float, Field(ge=0.1, le=10)]
VelocityBase = Annotated[float, Field(ge=10, le=300)]
Name = Annotated[str, Field(max_length=200)]

MAX_WIDTH_M = 60.0
SCREED_MODULUS_MPA = 25_000.0
SCREED_DENSITY = 1630.0
"""16 kN/m³: the lightweight concrete of Mazelli 2025."""


def timber(modulus_mpa: float, density: float, shear_modulus_mpa: float | None = None) -> structure.Material:
    shear_mpa = shear_modulus_mpa or structure.TIMBER_SHEAR_RATIO * modulus_mpa
    return structure.Material(1e6 * modulus_mpa, 1e6 * shear_mpa, density)


class Connectors(Strict):
    """Between a layer and one joist."""

    stiffness_kN_per_mm: SlipModulus
    spacing_m: ConnectorSpacingM

    @property
    def slip_stiffness(self) -> float:
        return 1e6 * self.stiffness_kN_per_mm / self.spacing_m


class ScreedConnectors(Connectors):
    stiffness_kN_per_mm: float = Field(ge=0, le=2000)
    """A notch is far stiffer than any screw."""


class Joists(Strict):
    count: JoistCount
    spacing_m: JoistSpacingM
    width_mm: SectionMm
    depth_mm: SectionMm
    modulus_MPa: ModulusMPa
    density_kg_per_m3: Density
    shear_modulus_MPa: ShearModulusMPa | None = None


class Boards(Strict):
    thickness_mm: BoardsMm
    modulus_MPa: ModulusMPa
    density_kg_per_m3: Density
    shear_modulus_MPa: ShearModulusMPa | None = None
    connectors: Connectors | None = None

    def layer(self) -> structure.Layer:
        material = timber(self.modulus_MPa, self.density_kg_per_m3, self.shear_modulus_MPa)
        return structure.Layer(
            self.thickness_mm / 1000, material, self.connectors.slip_stiffness if self.connectors else 0
        )


class Screed(Strict):
    thickness_mm: ScreedMm
    modulus_MPa: ModulusMPa = SCREED_MODULUS_MPA
    density_kg_per_m3: Density = SCREED_DENSITY
    connectors: ScreedConnectors | None = None
    composite_factor: float | None = Field(default=None, ge=0, le=1)

    @model_validator(mode="after")
    def _one_kind_of_connection(self) -> Self:
        if self.connectors and self.composite_factor is not None:
            raise ValueError("give either connectors or composite_factor")
        return self

    def layer(self, *, floating: bool = False) -> structure.Layer:
        """A floating screed rests on a resilient layer, through which friction passes nothing."""
        material = structure.Material(1e6 * self.modulus_MPa, 1e6 * self.modulus_MPa / 2, self.density_kg_per_m3)
        if self.connectors:
            return structure.Layer(self.thickness_mm / 1000, material, self.connectors.slip_stiffness)
        by_friction = 0.0 if floating else structure.UNCONNECTED_COMPOSITE_FACTOR
        factor = by_friction if self.composite_factor is None else self.composite_factor
        return structure.Layer(self.thickness_mm / 1000, material, composite_factor=factor)


class Panel(Strict):
    kind: Literal["slab", "joists"] = "slab"
    stiffness_along_kNm2_per_m: float = Field(ge=10, le=500_000)
    stiffness_across_kNm2_per_m: float = Field(ge=0.1, le=500_000)
    mass_kg_per_m2: float = Field(ge=5, le=3000)


class Beam(Strict):
    """Either its section, or its stiffness at midspan."""

    width_mm: SectionMm | None = None
    depth_mm: SectionMm | None = None
    modulus_MPa: ModulusMPa | None = None
    stiffness_kN_per_mm: float | None = Field(default=None, ge=0.01, le=500)
    span_m: SpanM | None = None

    @model_validator(mode="after")
    def _section_or_stiffness(self) -> Self:
        given = [value is not None for value in (self.width_mm, self.depth_mm, self.modulus_MPa)]
        if any(given) if self.stiffness_kN_per_mm else not all(given):
            raise ValueError("give either width_mm, depth_mm and modulus_MPa, or stiffness_kN_per_mm")
        return self

    def beam(self, floor_width_m: float) -> supports.Beam:
        span_m = self.span_m or floor_width_m
        if self.width_mm and self.depth_mm and self.modulus_MPa:
            section = (1e6 * self.modulus_MPa, self.width_mm / 1000, self.depth_mm / 1000)
            return supports.Beam(supports.beam_stiffness(*section, span_m), span_m)
        return supports.Beam(1e6 * (self.stiffness_kN_per_mm or 0), span_m)


class Wall(Strict):
    thickness_mm: float = Field(ge=40, le=600)
    bearing_modulus_MPa: float = Field(default=450, ge=0.1, le=50_000)
    line_load_kN_per_m: float | None = Field(default=None, ge=0, le=5000)

    def wall(self) -> supports.Wall:
        load = None if self.line_load_kN_per_m is None else 1000 * self.line_load_kN_per_m
        return supports.Wall(self.thickness_mm / 1000, 1e6 * self.bearing_modulus_MPa, load)


class Supports(Strict):
    """A support that is neither a beam nor a wall is rigid and does not clamp."""

    separating_junction: Literal["double-leaf", "single-leaf"] = "double-leaf"
    separating_beam: Beam | None = None
    separating_wall: Wall | None = None
    other_span_m: float | None = Field(default=None, ge=0.5, le=20)
    internal_junction: Literal["hinged", "continuous"] = "hinged"
    internal_beam: Beam | None = None
    internal_wall: Wall | None = None
    beam_springs: Literal["shared", "thesis"] = "shared"

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.separating_beam and self.separating_wall) or (self.internal_beam and self.internal_wall):
            raise ValueError("a support is either a beam or a wall, not both")
        if not self.other_span_m and (self.internal_beam or self.internal_wall or self.internal_junction != "hinged"):
            raise ValueError("an internal support needs other_span_m")
        return self

    def supports(self, floor_width_m: float) -> supports.Supports:
        def support(beam: Beam | None, wall: Wall | None) -> supports.Beam | supports.Wall | None:
            return beam.beam(floor_width_m) if beam else wall.wall() if wall else None

        return supports.Supports(
            support(self.separating_beam, self.separating_wall),
            self.separating_junction == "single-leaf",
            self.other_span_m,
            support(self.internal_beam, self.internal_wall),
            self.internal_junction == "continuous",
            self.beam_springs == "thesis",
        )


class Design(Strict):
    imposed_kN_per_m2: AreaLoad = 2.0
    walking_path_m: float | None = Field(default=None, ge=1, le=200)
    level_2025: Literal["I", "II", "III", "IV", "V", "VI", "VII", "VIII"] | None = None
    level_2023: Literal["I", "II", "III", "IV", "V", "VI"] | None = None
    level_2019: Literal["I", "II", "III", "IV", "V", "VI"] | None = None
    level_combined: Literal["I", "II", "III", "IV", "V"] | None = None
    hamm_class: Literal["I", "II"] | None = None
    toratti_talja_class: Literal["A", "B", "C", "D"] | None = None
    national_annex_2004: Literal["UK"] | None = None
    a_2004_mm_per_kN: DeflectionLimit | None = None
    b_2004: VelocityBase = 120
    response_factor_limit: float = Field(default=Choices.response_factor_limit, ge=0.1, le=1000)
    minimum_mass_vdv: float = 0.2
    fill_kg_per_m2: float = Field(default=0, ge=0, le=1000)
    stiffener_kNm2: float = Field(default=0, ge=0, le=1_000_000)
    joined_across: bool = True
    effective_width_m: float | None = Field(default=None, ge=0.1, le=MAX_WIDTH_M)
    resilient_layer_MN_per_m3: float | None = Field(default=None, ge=0.1, le=1000)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.minimum_mass_vdv not in (0.2, 0.4):
            raise ValueError("minimum_mass_vdv is 0.2 or 0.4: the two limits that are tabulated")
        if self.national_annex_2004 and self.a_2004_mm_per_kN:
            raise ValueError("give either national_annex_2004 or a_2004_mm_per_kN")
        return self

    def choices(self) -> Choices:
        return Choices(
            level_2025=self.level_2025,
            level_2023=self.level_2023,
            level_2019=self.level_2019,
            level_combined=self.level_combined,
            hamm_class=self.hamm_class,
            toratti_talja_class=self.toratti_talja_class,
            national_2004=NationalChoices(self.national_annex_2004 or (self.a_2004_mm_per_kN or 1) / 1000, self.b_2004),
            response_factor_limit=self.response_factor_limit,
            vdv_limit=self.minimum_mass_vdv,
            fill=self.fill_kg_per_m2,
            stiffener=1000 * self.stiffener_kNm2,
            joined_across=self.joined_across,
            effective_width_m=self.effective_width_m,
        )


class FloorFile(Strict):
    """Either ``joists`` with ``boards``, or ``panel``."""

    name: Name = ""
    use: Use = "multi-family"
    span_m: SpanM
    width_m: float | None = Field(default=None, ge=0.3, le=MAX_WIDTH_M)
    supported_edges: Literal[2, 4] = 2
    finishes_kN_per_m2: AreaLoad = 0.0
    floating_screed: FloatingScreed = "none"
    damping_ratio: Damping | None = None
    joists: Joists | None = None
    boards: Boards | None = None
    panel: Panel | None = None
    screed: Screed | None = None
    supports: Supports = Supports()
    design: Design = Design()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        floor = self.floor()
        if (other_m := self.supports.other_span_m) and other_m > self.span_m:
            raise ValueError("other_span_m is longer than span_m; the longer span governs, so swap them")
        if self.design.fill_kg_per_m2 > floor.mass:
            raise ValueError("fill_kg_per_m2 is more than the whole floor's mass; count the fill in the finishes too")
        if (self.design.effective_width_m or 0) > floor.width_m:
            raise ValueError("effective_width_m is more than the floor's width")
        if self.design.resilient_layer_MN_per_m3 and not self.screed:
            raise ValueError("resilient_layer_MN_per_m3 needs a [screed] to rest on it")
        return self

    @property
    def floats(self) -> bool:
        return self.floating_screed != "none" or self.design.resilient_layer_MN_per_m3 is not None

    def floor(self) -> structure.Floor:
        deck, width_m = self._deck()
        screed = self.screed.layer(floating=self.floats) if self.screed else None
        finishes = 1000 * self.finishes_kN_per_m2 / GRAVITY
        return structure.Floor(self.span_m, width_m, self.supported_edges, deck, screed, finishes)

    def case(self) -> Case:
        floor, design = self.floor(), self.design
        return Case(
            floor,
            self.supports.supports(floor.width_m),
            self.use,
            1000 * design.imposed_kN_per_m2,
            self.damping_ratio,
            self.floating_screed,
            design.walking_path_m,
        )

    def _deck(self) -> tuple[structure.Joisted | structure.Panel, float]:
        if (panel := self.panel) and not (self.joists or self.boards):
            if not self.width_m:
                raise ValueError("width_m: this key is missing, and a [panel] needs it")
            if self.screed and (self.screed.connectors or self.screed.composite_factor):
                raise ValueError(
                    "a screed on a [panel] bends alone; put any composite action into the panel's stiffness"
                )
            stiffnesses = 1000 * panel.stiffness_along_kNm2_per_m, 1000 * panel.stiffness_across_kNm2_per_m
            return structure.Panel(*stiffnesses, panel.mass_kg_per_m2, panel.kind == "joists"), self.width_m
        if self.panel or not (joists := self.joists) or not self.boards:
            raise ValueError("describe the floor either by [joists] and [boards], or by [panel]")
        spread_m = (joists.count - 1) * joists.spacing_m
        width_m = self.width_m or spread_m
        check_joists(joists.count, joists.spacing_m, joists.width_mm, self.supported_edges, width_m)
        material = timber(joists.modulus_MPa, joists.density_kg_per_m3, joists.shear_modulus_MPa)
        section = joists.width_mm / 1000, joists.depth_mm / 1000
        deck = structure.Joisted(joists.count, joists.spacing_m, *section, material, self.boards.layer())
        return deck, max(width_m, spread_m)


def check_joists(count: int, spacing_m: float, joist_width_mm: float, edges: int, width_m: float) -> None:
    spread_m = (count - 1) * spacing_m
    if joist_width_mm > 1000 * spacing_m:
        raise ValueError("the joists are wider than their spacing")
    if not spread_m - 1e-3 <= width_m <= spread_m + 2 * spacing_m + 1e-3:
        raise ValueError(
            f"width_m is {width_m:g}, but {count} joists at {spacing_m:g} m suit a width of {spread_m:g} to "
            f"{spread_m + 2 * spacing_m:g} m"
        )
    if not 0.3 <= width_m <= MAX_WIDTH_M:
        raise ValueError(f"the floor is {width_m:g} m wide, and the range is 0.3 to {MAX_WIDTH_M:g} m")
    if edges == 4 and count == 2 and width_m < 1.5 * spread_m:
        raise ValueError("on four edges the outer joists rest on the side supports, so the floor needs at least three")
