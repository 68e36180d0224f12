"""The TOML file that describes a grid of floors, for ``floor study``."""

import itertools
import math
from typing import Annotated, Literal, Self, TypeVar

from pydantic import AfterValidator, Field, model_validator

from acquisition.files.schema import Strict
from acquisition.files.schemas import floor as keys
from models.arrays import GRAVITY
from models.floors import grid, study
from models.floors.walking import PACES_HZ, Load

MAX_CANDIDATES = 5_000_000
MAX_WALKERS = 600
"""On one floor, at all paces together."""
MAX_DAMPING_RATIOS = 20

Value = TypeVar("Value")


def _distinct(values: tuple[Value, ...]) -> tuple[Value, ...]:
    if len(set(values)) < len(values):
        raise ValueError("a value is listed twice")
    return values


Values = Annotated[tuple[Value, ...], Field(min_length=1, max_length=1000), AfterValidator(_distinct)]


class Timber(Strict):
    name: keys.Name
    modulus_MPa: keys.ModulusMPa
    density_kg_per_m3: keys.Density


class Selection(Strict):
    utilisation: tuple[Annotated[float, Field(ge=0)], Annotated[float, Field(gt=0)]] = (0.85, 1.0)
    imposed_kN_per_m2: keys.AreaLoad = 2.0
    k_def: float = Field(default=0.6, ge=0, le=5)
    a_mm_per_kN: keys.DeflectionLimit = 1.0
    b: keys.VelocityBase = 120
    screed_stiffens: bool = True

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if self.utilisation[0] >= self.utilisation[1]:
            raise ValueError("utilisation is the lower bound and then the upper, as in [0.85, 1.0]")
        return self


class Walking(Strict):
    load: Load = "stochastic"
    paces_hz: Values[Annotated[float, Field(ge=PACES_HZ[0], le=PACES_HZ[1])]] = (1.5, 2.0)
    damping_ratios: Values[keys.Damping] = (0.01, 0.02, 0.04)
    walkers: int = Field(default=5, ge=1)
    seed: int = Field(default=1, ge=0)

    @model_validator(mode="after")
    def _few_enough(self) -> Self:
        if len(self.paces_hz) * self.walkers > MAX_WALKERS or len(self.damping_ratios) > MAX_DAMPING_RATIOS:
            raise ValueError(
                f"the limits are {MAX_WALKERS} walkers at all paces, and {MAX_DAMPING_RATIOS} damping ratios"
            )
        return self

    def walking(self) -> study.Walking:
        return study.Walking(self.load, self.paces_hz, self.damping_ratios, self.walkers, self.seed)


class GridFile(Strict):
    name: keys.Name = ""
    supported_edges: Literal[2, 4] = 4
    spans_m: Values[keys.SpanM]
    sections_mm: Values[tuple[keys.SectionMm, keys.SectionMm]]
    timbers: Values[Timber]
    joist_counts: Values[keys.JoistCount]
    joist_spacings_m: Values[keys.JoistSpacingM]
    boards_mm: Values[keys.BoardsMm]
    screw_stiffnesses_kN_per_mm: Values[keys.SlipModulus] = (0.0,)
    screw_spacings_m: Values[keys.ConnectorSpacingM] = (0.2,)
    screeds_mm: Values[Annotated[float, Field(ge=0, le=400)]] = (0.0,)
    screed_modulus_MPa: keys.ModulusMPa = keys.SCREED_MODULUS_MPA
    screed_density_kg_per_m3: keys.Density = keys.SCREED_DENSITY
    finishes_kN_per_m2: Values[keys.AreaLoad] = (0.0,)
    selection: Selection | None = None
    walking: Walking = Walking()

    @model_validator(mode="after")
    def _buildable(self) -> Self:
        if any(0 < thickness < 5 for thickness in self.screeds_mm):
            raise ValueError("screeds_mm: a screed is 0, for none, or at least 5 mm thick")
        if (size := self.floors().size) > MAX_CANDIDATES:
            raise ValueError(f"the grid has {size:,} floors, and the limit is {MAX_CANDIDATES:,}; split it")
        widest = max(width for width, _ in self.sections_mm)
        for count, spacing_m in itertools.product(self.joist_counts, self.joist_spacings_m):
            keys.check_joists(count, spacing_m, widest, self.supported_edges, (count - 1) * spacing_m)
        return self

    def floors(self) -> grid.Grid:
        screed = {"modulus_MPa": self.screed_modulus_MPa, "density_kg_per_m3": self.screed_density_kg_per_m3}
        return grid.Grid(
            sections=tuple((width / 1000, depth / 1000) for width, depth in self.sections_mm),
            timbers=tuple(keys.timber(timber.modulus_MPa, timber.density_kg_per_m3) for timber in self.timbers),
            spans=self.spans_m,
            spacings=self.joist_spacings_m,
            boards=tuple(thickness / 1000 for thickness in self.boards_mm),
            screws=tuple(
                (1e6 * k, spacing) for k in self.screw_stiffnesses_kN_per_mm for spacing in self.screw_spacings_m
            ),
            screeds=tuple(
                keys.Screed.model_validate({"thickness_mm": mm, **screed}).layer() if mm else None
                for mm in self.screeds_mm
            ),
            counts=self.joist_counts,
            finishes=tuple(1000 * load / GRAVITY for load in self.finishes_kN_per_m2),
            edges=self.supported_edges,
        )

    def rule(self) -> grid.Selection:
        """Without a ``[selection]`` every floor is kept."""
        if not (given := self.selection):
            return grid.Selection(0, math.inf)
        imposed, a = 1000 * given.imposed_kN_per_m2, given.a_mm_per_kN / 1000
        return grid.Selection(*given.utilisation, imposed, given.k_def, a, given.b, given.screed_stiffens)
