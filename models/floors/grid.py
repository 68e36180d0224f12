"""A grid of joisted floors, and the choice of those that a designer would build (Mazelli 2025)."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from models.arrays import GRAVITY
from models.floors.standards import ec5_2004, ec5_2019
from models.floors.structure import Floor, Joisted, Layer, Material

_QUASI_PERMANENT = 0.3
"""ψ2 of a dwelling's imposed load."""
_ACCELERATION_LIMIT = 0.1
_SELECTION_DAMPING = 0.01


@dataclass(frozen=True)
class Selection:
    """Floors are kept whose largest utilisation under EN 1995-1-1:2004 lies between the two bounds."""

    lowest: float = 0.85
    highest: float = 1.0
    imposed: float = 2000.0
    k_def: float = 0.6
    a: float = 1e-3
    b: float = 120.0
    screed_stiffens: bool = True
    """Otherwise the designer counts the screed as a load alone. The floor that is walked always has its stiffness."""


@dataclass(frozen=True)
class Grid:
    """Every combination of these values is a candidate. The boards are of the joists' timber. All in SI."""

    sections: tuple[tuple[float, float], ...]
    timbers: tuple[Material, ...]
    spans: tuple[float, ...]
    spacings: tuple[float, ...]
    boards: tuple[float, ...]
    screws: tuple[tuple[float, float], ...]
    """Slip modulus and spacing."""
    screeds: tuple[Layer | None, ...]
    counts: tuple[int, ...]
    finishes: tuple[float, ...]
    edges: Literal[2, 4]

    @property
    def size(self) -> int:
        axes = (self.sections, self.timbers, self.spans, self.spacings, self.boards, self.screws, self.screeds)
        return math.prod(map(len, (*axes, self.counts, self.finishes)))


@dataclass(frozen=True)
class Candidate:
    number: int
    """Its place in the grid, which seeds its walkers."""
    floor: Floor
    screws: tuple[float, float]
    utilisation: float
    frequency_hz: float
    """By the code's formula, with the screed's stiffness. It sorts the floors into those below 8 Hz and the rest."""


def low_frequency_acceleration(frequency_hz: float, damping_ratio: float, modal_mass: float) -> float:
    """Peak, m/s², under the second harmonic of walking up to 5.1 Hz and the third above."""
    ratio = frequency_hz / min(frequency_hz, 6.9)
    magnification = 1 / math.hypot(ratio**2 - 1, 2 * damping_ratio * ratio)
    return 0.4 * 700 * (0.2 if frequency_hz <= 5.1 else 0.06) * magnification / modal_mass


def candidates(grid: Grid, selection: Selection) -> Iterator[Candidate]:
    """The floors that are kept, in the order of the grid."""
    numbers = itertools.count()
    build_ups = itertools.product(
        grid.sections, grid.timbers, grid.spans, grid.spacings, grid.boards, grid.screws, grid.screeds
    )
    for section, timber, span_m, spacing_m, thickness_m, screws, screed in build_ups:
        deck = Joisted(2, spacing_m, *section, timber, Layer(thickness_m, timber, screws[0] / screws[1]))
        bare = Floor(span_m, spacing_m, grid.edges, deck, screed)
        designed = bare if selection.screed_stiffens else replace(bare, screed=None)
        along, across = designed.stiffness_along, designed.stiffness_across
        own_mass, built_along = bare.mass, bare.stiffness_along
        for finishes in grid.finishes:
            mass = own_mass + finishes
            frequency = ec5_2019.beam_frequency(span_m, along, mass)
            sagging = _deflection_utilisation(span_m, along, mass, selection)
            for count in grid.counts:
                number, width_m = next(numbers), (count - 1) * spacing_m
                if sagging > selection.highest:
                    continue
                plan = (span_m, width_m, along, across)
                utilisation = max(sagging, _vibration_utilisation(plan, spacing_m, mass, frequency, selection))
                if selection.lowest <= utilisation <= selection.highest:
                    floor = Floor(span_m, width_m, grid.edges, replace(deck, count=count), screed, finishes)
                    built_hz = ec5_2019.beam_frequency(span_m, built_along, mass)
                    yield Candidate(number, floor, screws, utilisation, built_hz)


def _deflection_utilisation(span_m: float, along: float, mass: float, selection: Selection) -> float:
    imposed = ec5_2019.uniform_deflection(span_m, along, selection.imposed) / span_m
    permanent = ec5_2019.uniform_deflection(span_m, along, mass * GRAVITY) / span_m
    imposed_finally = imposed * (1 + _QUASI_PERMANENT * selection.k_def)
    return max(300 * imposed, 200 * imposed_finally, 250 * (permanent * (1 + selection.k_def) + imposed_finally))


def _vibration_utilisation(
    plan: tuple[float, float, float, float], spacing_m: float, mass: float, frequency_hz: float, selection: Selection
) -> float:
    span_m, width_m, along, _ = plan
    stiffness = ec5_2019.point_deflection(span_m, along, ec5_2019.effective_width(*plan, spacing_m)) / selection.a
    if frequency_hz <= ec5_2004.LOWEST_HZ:
        acceleration = low_frequency_acceleration(frequency_hz, _SELECTION_DAMPING, mass * span_m * width_m / 4)
        return max(stiffness, acceleration / _ACCELERATION_LIMIT)
    velocity = ec5_2004.impulse_velocity(ec5_2004.first_modes(frequency_hz, *plan), mass, span_m, width_m)
    return max(stiffness, velocity / ec5_2004.velocity_limit(frequency_hz, _SELECTION_DAMPING, selection.b))
