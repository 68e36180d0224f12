"""Many walkers on many floors, and the least mass that keeps nearly all of them comfortable."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Array
from models.floors.doses import walk_doses
from models.floors.grid import Candidate
from models.floors.modes import Modes, felt_oscillators, floor_modes, measuring_point
from models.floors.response import step_gains
from models.floors.standards.minimum_mass import LOW_FREQUENCY_BELOW_HZ, PUBLISHED
from models.floors.walking import Load, Walk, draw_walk

PASSING_SHARE = 0.95


@dataclass(frozen=True)
class Walking:
    """Each walker crosses each floor along its middle joist, once for each damping ratio."""

    load: Load
    paces_hz: tuple[float, ...]
    damping_ratios: tuple[float, ...]
    walkers: int
    """At each pace."""
    seed: int

    @property
    def walks_per_floor(self) -> int:
        return len(self.paces_hz) * len(self.damping_ratios) * self.walkers


@dataclass(frozen=True, eq=False)
class DoseTable:
    """The mean VDV of all walks, indexed [screed, span]; NaN where no floor was kept."""

    screeds_m: Array
    spans_m: Array
    doses: Array


@dataclass(frozen=True)
class LeastMass:
    group: str
    floors: int
    vdv_limit: float
    masses: tuple[float, ...]
    """In kg/m² at each damping ratio; NaN where even the heaviest floors fail."""
    lightest: float
    """The group's lightest floor. A least mass equal to it is only an upper bound."""


def prepare(candidate: Candidate, walking: Walking) -> tuple[Modes, list[Walk], Array]:
    """A floor's modes, its walks, and their gains. The walkers depend on the seed and the floor's number alone."""
    floor, random = candidate.floor, np.random.default_rng((walking.seed, candidate.number))
    modes = floor_modes(floor, felt_only=True)
    walks = [
        draw_walk(walking.load, pace_hz, floor.span_m, random)
        for pace_hz in walking.paces_hz
        for _ in range(walking.walkers)
    ]
    return modes, walks, step_gains(modes, walks, measuring_point(floor), "along")


def walk_floors(walking: Walking, batch: Sequence[Candidate]) -> list[list[float]]:
    """For each floor its first frequency, and then the walkers' mean VDV at each pace and, within it, each damping."""
    rows = []
    for candidate in batch:
        modes, walks, gains = prepare(candidate, walking)
        doses = walk_doses(walks, modes.frequencies_hz, walking.damping_ratios, gains)
        means = doses.reshape(len(walking.paces_hz), walking.walkers, -1).mean(axis=1)
        rows.append([felt_oscillators(modes, measuring_point(candidate.floor)).first_hz, *means.ravel().tolist()])
    return rows


def mean_doses(floors: Sequence[Candidate], doses: Array) -> DoseTable:
    screeds = np.array([one.floor.screed.thickness_m if one.floor.screed else 0.0 for one in floors])
    spans = np.array([one.floor.span_m for one in floors])

    def mean(chosen: Array) -> float:
        return float(chosen.mean()) if chosen.size else math.nan

    rows, columns = np.unique(screeds), np.unique(spans)
    table = [[mean(doses[(screeds == screed) & (spans == span)]) for span in columns] for screed in rows]
    return DoseTable(rows, columns, np.array(table))


def least_masses(floors: Sequence[Candidate], doses: Array) -> tuple[LeastMass, ...]:
    """For the published groups and limits. A floor is judged by the mean VDV of its walks at one damping ratio."""
    masses = np.array([one.floor.mass for one in floors])
    low = np.array([one.frequency_hz < LOW_FREQUENCY_BELOW_HZ for one in floors])
    groups = {"below 8 Hz": low, "8 Hz and above": ~low, "all": np.full(len(floors), True)}
    found = []
    for group, limit in PUBLISHED:
        if (chosen := groups[group]).any():
            least = tuple(least_mass(masses[chosen], column, limit) for column in doses[chosen].mean(axis=1).T)
            found.append(LeastMass(group, int(chosen.sum()), limit, least, float(masses[chosen].min().round(6))))
    return tuple(found)


def least_mass(masses: Array, doses: Array, limit: float) -> float:
    """The least mass such that 95 % of the floors that are at least as heavy pass; NaN if there is none."""
    values, group = np.unique(masses.round(6), return_inverse=True)
    heavier = np.cumsum(np.bincount(group, minlength=len(values))[::-1])[::-1]
    passing = np.cumsum(np.bincount(group, doses <= limit, minlength=len(values))[::-1])[::-1]
    enough = passing >= PASSING_SHARE * heavier
    return float(values[enough][0]) if enough.any() else math.nan
