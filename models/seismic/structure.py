"""What an assembler hands to the solver: masses, and springs whose deformations are linear in the displacements.

Displacements are relative to the ground. Direction 0 is X and direction 1 is Y.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from models.arrays import Array
from models.errors import TimberlabError
from models.hysteresis.bilinear import Bilinear
from models.hysteresis.elastic import contact, tie
from models.hysteresis.law import Law

Terms = Mapping[int, float]
"""A linear combination: the coefficient of each index that takes part."""

Sides = tuple[float, float]
"""Magnitudes for the positive and the negative direction."""

ElasticStiffness = Literal["initial", "secant", "design"]

NEVER: Sides = (math.inf, math.inf)
DIRECTIONS = ("X", "Y")
DEFAULT_DRIFT_LIMIT = 0.05
MAX_DEGREES_OF_FREEDOM = 3000
MAX_SPRINGS = 10_000


@dataclass(frozen=True, eq=False)
class Spring:
    name: str
    law: Law
    terms: Terms
    """Its deformation, from the displacements."""
    role: str = "wall"
    """What reports call it: wall, hold-down, pier."""
    direction: int | None = None
    """In which the building collapses when this spring fails; by default that of the roof's larger sway."""
    yield_deformation: Sides = NEVER
    """The first spring to reach its own sets the yield base shear."""
    ultimate_deformation: Sides = NEVER
    """Reaching it is collapse by the ``wall`` rule."""
    series_flexibility: float = 0.0
    """Of elastic parts in series, m/N. It needs no node, and the two limits above leave it out."""
    is_contact: bool = False
    """A contact is undamped, counts as closed in the modes, and keeps its law in the elastic model."""
    design_stiffness: float | None = None
    """What the design model assumed for it and its parts in series together, N/m."""
    assumed_beyond: Sides = NEVER
    """Past this deformation its backbone is an assumption, and a result that gets there says so."""

    @cached_property
    def law_stiffness(self) -> float:
        """The law's initial stiffness: the mean of its two sides, or that of the side that acts."""
        sides = self.law.stiffness(1), self.law.stiffness(-1)
        return max(sides) if self.is_contact or not min(sides) else sum(sides) / 2

    def in_series(self, stiffness: float) -> float:
        return stiffness / (1 + self.series_flexibility * stiffness)

    @property
    def is_linear(self) -> bool:
        return isinstance(self.law, Bilinear) and self.law.yield_force == math.inf


@dataclass(frozen=True, eq=False)
class Drift:
    """A displacement over a height. Reaching ``limit`` is collapse by the ``drift`` rule."""

    name: str
    terms: Terms
    """The ratio itself: the coefficients are already divided by the height."""
    direction: int = 0
    limit: float = DEFAULT_DRIFT_LIMIT
    storey: int | None = None
    """From 1 for a storey's drift; None for a member's."""


@dataclass(frozen=True, eq=False)
class Check:
    """The utilisation of a part that has to stay elastic: linear in the springs' forces, and reported above 1."""

    name: str
    forces: Terms
    """The coefficient, 1/N, of each spring by its place."""
    offset: float = 0.0
    tension_only: bool = False
    """A negative value counts as zero, and not by its size."""


@dataclass(frozen=True, eq=False)
class PDelta:
    """A weight P that leans over a height h: a linear spring of stiffness −P/h on the sway given by ``terms``."""

    load_over_height: float
    terms: Terms


@dataclass(frozen=True)
class Damping:
    """Rayleigh damping, with this ratio at two multiples of the first period."""

    ratio: float = 0.02
    period_ratios: tuple[float, float] = (1.0, 0.2)
    stiffness: Literal["initial", "tangent", "none"] = "initial"
    """With none, it is proportional to the mass alone and has its ratio at the first of the two periods."""
    in_base_shear: bool = False


@dataclass(frozen=True, eq=False)
class Structure:
    masses: Array
    """kg or kg·m² for each degree of freedom; zero for a node without mass."""
    springs: Sequence[Spring]
    influence: Sequence[Array]
    """For each direction, one or two: every displacement, massless ones too, when the whole moves rigidly by 1 m."""
    roof: Sequence[Terms]
    """For each direction, the displacement of the control point."""
    height: float
    drifts: Sequence[Drift]
    checks: Sequence[Check] = ()
    gravity: Array | None = None
    """Loads that are applied first and stay. Drifts are measured from where they leave the structure."""
    p_delta: Sequence[PDelta] = ()
    damping: Damping = Damping()
    push_shapes: Mapping[str, Sequence[Array]] = field(default_factory=dict)
    """By name, an acceleration shape for each direction, to be multiplied by the masses. Default: uniform and modal."""

    def __post_init__(self) -> None:
        for count, limit, what in (
            (self.size, MAX_DEGREES_OF_FREEDOM, "degrees of freedom"),
            (len(self.springs), MAX_SPRINGS, "springs"),
        ):
            if count > limit:
                raise TimberlabError(f"The model has {count} {what}, over the limit of {limit}", "Merge similar walls")
        if not (np.isfinite(self.masses).all() and (self.masses >= 0).all()):
            raise TimberlabError("Masses must be finite and not negative")
        if not 1 <= len(self.influence) == len(self.roof) <= len(DIRECTIONS):
            raise TimberlabError("A structure needs one or two directions, each with its roof displacement")
        parts: list[Spring | Drift] = [*self.springs, *self.drifts]
        if any(part.direction not in (None, *self.directions) for part in parts):
            raise TimberlabError("A spring or a drift names a direction that the structure does not have")
        if not all(self.masses @ shape**2 > 0 for shape in self.influence):
            raise TimberlabError("The structure has no mass that the ground can shake", "Give the floors their masses")

    @property
    def size(self) -> int:
        return len(self.masses)

    @property
    def directions(self) -> range:
        return range(len(self.influence))

    @property
    def total_mass(self) -> float:
        return max(float(self.masses @ shape**2) for shape in self.influence)

    @cached_property
    def spring_entries(self) -> tuple[NDArray[np.int64], NDArray[np.int64], Array]:
        """What a unit stiffness of each spring adds to the flattened stiffness matrix: spring, place and amount."""
        entries = [
            (index, row * self.size + column, a * b)
            for index, spring in enumerate(self.springs)
            for row, a in spring.terms.items()
            for column, b in spring.terms.items()
        ]
        owners, places, products = np.array(entries).reshape(-1, 3).T
        return owners.astype(np.int64), places.astype(np.int64), products

    def kept_elastic(self, stiffness: ElasticStiffness = "initial") -> "Structure":
        """The same model with nothing yielding. Contacts still open, and a tie still goes slack."""
        return replace(self, springs=tuple(_kept_elastic(spring, stiffness) for spring in self.springs))


def _kept_elastic(spring: Spring, choice: ElasticStiffness) -> Spring:
    law, stiffness = spring.law, spring.law_stiffness
    if spring.is_contact or not stiffness:
        return spring
    if choice == "design" and spring.design_stiffness:
        stiffness, spring = spring.design_stiffness, replace(spring, series_flexibility=0.0)
    elif choice == "secant":
        reached = [sign * x for sign, x in zip((1, -1), spring.yield_deformation, strict=True) if x < math.inf]
        stiffness = float(np.mean(law.backbone(reached) / reached)) if reached else stiffness
    if not law.stiffness(-1):
        return replace(spring, law=tie(stiffness))
    return replace(spring, law=Bilinear(stiffness) if law.stiffness(1) else contact(stiffness))


def as_matrix(rows: Sequence[Terms], width: int) -> Array:
    """Linear combinations as the rows of a matrix."""
    matrix = np.zeros((len(rows), width))
    for row, terms in enumerate(rows):
        for index, coefficient in terms.items():
            matrix[row, index] = coefficient
    return matrix


def combined(*parts: tuple[float, Terms]) -> dict[int, float]:
    """The sum of linear combinations, each times its factor."""
    total: dict[int, float] = {}
    for factor, terms in parts:
        for index, coefficient in terms.items():
            total[index] = total.get(index, 0.0) + factor * coefficient
    return {index: coefficient for index, coefficient in total.items() if coefficient}
