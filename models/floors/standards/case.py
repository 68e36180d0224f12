"""What every design check is given, and what it gives back. All in SI."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from models.arrays import GRAVITY
from models.floors.structure import Floor, Joisted
from models.floors.supports import Beam, Supports

Use = Literal["multi-family", "single-family", "office"]
FloatingScreed = Literal["none", "dry", "wet"]

LEVELS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII")
POINT_LOAD_N = 1000.0


@dataclass(frozen=True)
class Case:
    """A floor, its supports and its use."""

    floor: Floor
    supports: Supports = field(default_factory=Supports)
    use: Use = "multi-family"
    imposed: float = 2000.0
    """N/m²."""
    damping_ratio: float | None = None
    """None leaves each method its own value."""
    floating_screed: FloatingScreed = "none"
    walking_path_m: float | None = None
    """By default the span."""

    @property
    def vibrating_mass(self) -> float:
        """The permanent mass and a tenth of the imposed load, kg/m²."""
        return self.floor.mass + 0.1 * self.imposed / GRAVITY

    @property
    def path_m(self) -> float:
        return self.walking_path_m or self.floor.span_m

    @property
    def beams(self) -> list[tuple[Beam, float]]:
        return self.supports.beams(self.floor.span_m)

    @property
    def span_ratio(self) -> float | None:
        """The shorter span over the longer, where the floor is continuous."""
        other_m = self.supports.other_span_m
        return other_m / self.floor.span_m if other_m and self.supports.continuous else None

    @property
    def least_width_m(self) -> float:
        """However weak the boards are, a point load is carried by one whole joist."""
        return self.floor.deck.spacing_m if isinstance(self.floor.deck, Joisted) else 0.0

    @property
    def damping(self) -> float:
        """The floor's own, or else that of the second-generation Eurocode 5 and its drafts."""
        bare, floating = (0.02, 0.03) if self.floor.has_joists else (0.025, 0.04)
        return self.damping_ratio or (bare if self.floating_screed == "none" else floating)


@dataclass(frozen=True)
class Criterion:
    name: str
    value: float
    limit: float
    unit: str
    """SI; empty for a plain number."""
    at_least: bool = False

    @property
    def utilisation(self) -> float:
        return self.limit / self.value if self.at_least else self.value / self.limit


@dataclass(frozen=True)
class Assessment:
    """One method's view of a floor. A method that does not apply has no criteria, and says why."""

    key: str
    title: str
    criteria: tuple[Criterion, ...] = ()
    reason: str = ""
    target: str = ""
    """The level or class whose limits the criteria hold."""
    grade: str = ""
    """The best level or class that the floor reaches."""
    unmet: str = ""
    """A requirement that is not a number, and that the floor does not meet."""
    quantities: Mapping[str, float] = field(default_factory=dict)
    """Intermediate values, for checking by hand. Keys carry their unit."""
    warnings: tuple[str, ...] = ()

    @property
    def governing(self) -> Criterion | None:
        return max(self.criteria, key=lambda criterion: criterion.utilisation, default=None)

    @property
    def utilisation(self) -> float:
        return self.governing.utilisation if self.governing else math.nan

    @property
    def passes(self) -> bool | None:
        return all_met(self.criteria) and not self.unmet if self.criteria else None


def all_met(criteria: tuple[Criterion, ...]) -> bool:
    return all(criterion.utilisation <= 1 for criterion in criteria)


def best_grade(criteria_by_grade: Mapping[str, tuple[Criterion, ...]], otherwise: str = "none") -> str:
    """The first grade whose criteria are all met."""
    return next((grade for grade, criteria in criteria_by_grade.items() if all_met(criteria)), otherwise)
