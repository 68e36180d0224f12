"""A masonry building: piers on lines of wall, and floors that span between the lines.

In each direction a flexible floor has a node on each line and one in the middle of each bay. The middle carries the
bay's floor and the walls that lean on it. One more degree of freedom turns the whole floor, so that a spring measures
shear alone, and a stiff floor twists as a rigid one does. It has the inertia that lumping each bay at its middle loses.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from models.arrays import GRAVITY
from models.errors import TimberlabError
from models.hysteresis.elastic import MultilinearElastic
from models.hysteresis.law import Law
from models.seismic.diaphragms import drift_limits
from models.seismic.spring_limits import spring_limits
from models.seismic.structure import DIRECTIONS, NEVER, Check, Drift, PDelta, Sides, Spring, Structure, Terms, combined
from models.wording import counted

PIER, FLOOR, OUT_OF_PLANE, JOINT = "pier", "floor", "wall out of plane", "joint"

_TURNING = (-1.0, 1.0)
"""An anticlockwise turn moves a point along X by −y, and along Y by x."""


@dataclass(frozen=True)
class Pier:
    """One pier, or several alike, in one storey."""

    name: str
    direction: int
    line: float
    """Where its wall stands: y for a wall along X."""
    law: Law
    height: float
    drift_limit: float
    assumed_beyond: Sides = NEVER

    @property
    def limits(self) -> tuple[Sides, Sides]:
        """Its yield and ultimate deformations. It fails at the drift limit, or sooner if its law does."""
        positive, negative = (min(self.drift_limit * self.height, self.law.ultimate_displacement(s)) for s in (1, -1))
        return spring_limits(self.law, (positive, negative))


@dataclass(frozen=True)
class Bay:
    """The floor between two lines, for a load along them. Forces are those of the whole bay's parts."""

    law: Law | None
    """The shear on one support against the deflection under a distributed load; None in a rigid floor."""
    leaning: Law | None = None
    """What the walls across the load resist by themselves, against their storey's sway."""
    sliding: Law | None = None
    """Joints that let those walls slip on the floor."""
    seating: float = math.inf
    """The slip at which the joists leave their pockets."""
    tie_strength: float | None = None
    """Of joints that hold those walls."""
    edge_strength: float | None = None
    """Of the connection to one support, in shear."""


@dataclass(frozen=True)
class Level:
    """A storey, and the floor or roof on top of it. Pairs are for X and for Y."""

    height: float
    thickness: float
    wall_mass: float
    """kg for each metre of wall in the plan."""
    floor_mass: float
    """kg/m²."""
    piers: Sequence[Pier]
    bays: Sequence[Sequence[Bay]] = ((), ())

    def lines(self, direction: int) -> list[float]:
        return sorted({pier.line for pier in self.piers if pier.direction == direction})

    def size(self, direction: int) -> float:
        """Of the plan, along this direction."""
        lines = self.lines(1 - direction)
        return lines[-1] - lines[0]


@dataclass(frozen=True)
class Masses:
    """What one floor carries, as one direction sees it."""

    lines: list[float]
    on_lines: list[float]
    floors: list[float]
    leaning: list[float]
    """These two have an item for each bay."""

    @property
    def middles(self) -> list[float]:
        return [(start + end) / 2 for start, end in pairwise(self.lines)]

    @property
    def lumps(self) -> list[tuple[float, float]]:
        """Each place with its mass."""
        bays = np.add(self.floors, self.leaning).tolist()
        return [*zip(self.lines, self.on_lines, strict=True), *zip(self.middles, bays, strict=True)]

    @property
    def total(self) -> float:
        return sum(mass for _, mass in self.lumps)

    @property
    def centre(self) -> float:
        return sum(place * mass for place, mass in self.lumps) / self.total

    @property
    def own_inertia(self) -> float:
        return float(np.add(self.floors, self.leaning) @ np.diff(self.lines) ** 2 / 12)

    @property
    def inertia(self) -> float:
        return self.own_inertia + sum(mass * (place - self.centre) ** 2 for place, mass in self.lumps)


def check_lines(levels: Sequence[Level]) -> None:
    for number, level in enumerate(levels, 1):
        for direction, name in enumerate(DIRECTIONS):
            lines, below = level.lines(direction), levels[max(number - 2, 0)].lines(direction)
            if len(lines) < 2:
                cause = f"Storey {number} has piers along {name} on {counted(len(lines), 'line')} of wall"
                raise TimberlabError(cause, "A floor spans between at least two in each direction: add their piers")
            if (lines[0], lines[-1]) != (below[0], below[-1]) or not set(lines) <= set(below):
                cause = f"The walls along {name} of storey {number} do not stand on those below"
                raise TimberlabError(cause, "Keep the outer lines in every storey, and each inner one from the ground")


def floor_masses(levels: Sequence[Level], index: int, direction: int) -> Masses:
    """A floor takes half of the walls below it and half of those above."""
    level, touching = levels[index], levels[index : index + 2]
    lines, length = level.lines(direction), level.size(direction)
    across = sum(one.wall_mass / 2 * len(one.lines(1 - direction)) for one in touching)
    spans = np.diff(lines)
    return Masses(
        lines,
        [sum(one.wall_mass / 2 * length for one in touching if line in one.lines(direction)) for line in lines],
        (level.floor_mass * length * spans).tolist(),
        (across * spans).tolist(),
    )


@dataclass(frozen=True)
class _Motion:
    """How one floor moves in one direction."""

    walls: dict[float, Terms]
    """At each line, and at the middle of the walls that lean on each bay."""
    centre: Terms

    def at(self, place: float) -> Terms:
        places = sorted(self.walls)
        shares = (float(np.interp(place, places, row)) for row in np.eye(len(places)))
        return combined(*zip(shares, (self.walls[one] for one in places), strict=True))


@dataclass
class _Parts:
    masses: list[float] = field(default_factory=list)
    axes: list[int | None] = field(default_factory=list)
    springs: list[Spring] = field(default_factory=list)
    drifts: list[Drift] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    p_delta: list[PDelta] = field(default_factory=list)
    ties: list[tuple[str, float, Terms, float, Terms]] = field(default_factory=list)
    """Name, strength, the bay's node, the walls' share of its mass, and the floor's force on it."""

    def node(self, mass: float, direction: int | None) -> Terms:
        self.masses.append(mass)
        self.axes.append(direction)
        return {len(self.masses) - 1: 1.0}

    def add(self, spring: Spring, length: float) -> int:
        """Its failure is also a drift over ``length``, so that the drift rule alone finds every limit."""
        self.springs.append(spring)
        if (ultimate := min(spring.ultimate_deformation)) < math.inf:
            ratio = combined((1 / length, spring.terms))
            self.drifts.append(Drift(spring.name, ratio, spring.direction or 0, ultimate / length))
        return len(self.springs) - 1


def masonry_building(levels: Sequence[Level]) -> Structure:
    check_lines(levels)
    parts = _Parts()
    below = [_Motion({0.0: {}}, {})] * len(DIRECTIONS)
    masses = [[floor_masses(levels, index, direction) for direction in (0, 1)] for index in range(len(levels))]
    for index, (level, carried) in enumerate(zip(levels, masses, strict=True)):
        rigid = any(bay.law is None for bays in level.bays for bay in bays)
        turn = parts.node(sum(one.inertia if rigid else one.own_inertia for one in carried), None)
        for direction, own in enumerate(carried):
            if rigid:
                motion = _rigid_floor(parts, own, direction, turn)
            else:
                motion = _flexible_floor(parts, level, index + 1, own, direction, turn)
            _storey(parts, level, index + 1, direction, motion, below[direction])
            for place, mass in (lump for above in masses[index:] for lump in above[direction].lumps):
                sway = combined((1, motion.at(place)), (-1, below[direction].at(place)))
                parts.p_delta.append(PDelta(mass * GRAVITY / level.height, sway))
            below[direction] = motion
    return Structure(
        masses=np.array(parts.masses),
        springs=tuple(parts.springs),
        influence=[np.array([float(axis == direction) for axis in parts.axes]) for direction in (0, 1)],
        roof=[motion.centre for motion in below],
        height=sum(level.height for level in levels),
        drifts=parts.drifts,
        checks=[*parts.checks, *_tie_checks(parts)],
        p_delta=_merged(parts.p_delta),
    )


def _rigid_floor(parts: _Parts, masses: Masses, direction: int, turn: Terms) -> _Motion:
    centre = parts.node(masses.total, direction)
    levers = {place: _TURNING[direction] * (place - masses.centre) for place, _ in masses.lumps}
    return _Motion({place: combined((1, centre), (lever, turn)) for place, lever in levers.items()}, centre)


def _flexible_floor(parts: _Parts, level: Level, number: int, masses: Masses, direction: int, turn: Terms) -> _Motion:
    first = len(parts.masses)
    walls = {line: parts.node(mass, direction) for line, mass in zip(masses.lines, masses.on_lines, strict=True)}
    for place, bay in enumerate(level.bays[direction]):
        assert bay.law is not None
        name, middle = _bay_name(number, direction, place, len(masses.floors)), masses.middles[place]
        floor, leaning = masses.floors[place], masses.leaning[place]
        node = walls[middle] = parts.node(floor if bay.sliding else floor + leaning, direction)
        halves = {}
        for line in masses.lines[place : place + 2]:
            shear = combined((1, node), (-1, walls[line]), (-_TURNING[direction] * (middle - line), turn))
            label = f"floor {name}, at {'yx'[direction]} = {line:g} m"
            # The first corner of an elastic floor's curve is no yield.
            yielding, ultimate = spring_limits(bay.law)
            limits = NEVER if isinstance(bay.law, MultilinearElastic) else yielding, ultimate
            half = parts.add(Spring(label, bay.law, shear, FLOOR, direction, *limits), abs(middle - line))
            halves[half] = 1.0
            if bay.edge_strength:
                parts.checks.append(Check(f"edge anchors of {label}", {half: 1 / bay.edge_strength}))
        if bay.sliding:
            walls[middle] = parts.node(leaning, direction)
            slip, seated = combined((1, walls[middle]), (-1, node)), (bay.seating, bay.seating)
            pockets = Spring(
                f"{JOINT}s of floor {name}, in their pockets", bay.sliding, slip, JOINT, direction, NEVER, seated
            )
            parts.add(pockets, level.height)
        elif bay.tie_strength:
            share = leaning / (floor + leaning)
            parts.ties.append((f"joints of floor {name}", bay.tie_strength, node, share, halves))
    return _Motion(walls, {node: parts.masses[node] / masses.total for node in range(first, len(parts.masses))})


def _bay_name(number: int, direction: int, place: int, bays: int) -> str:
    return f"{number} along {DIRECTIONS[direction]}" + (f", bay {place + 1}" if bays > 1 else "")


def _storey(parts: _Parts, level: Level, number: int, direction: int, top: _Motion, bottom: _Motion) -> None:
    def sway(place: float) -> Terms:
        return combined((1, top.at(place)), (-1, bottom.at(place)))

    lines, limit = level.lines(direction), drift_limits.out_of_plane(level.height, level.thickness)
    mean = combined(*((1 / len(lines) / level.height, sway(line)) for line in lines))
    parts.drifts.append(
        Drift(f"storey {number} {DIRECTIONS[direction]}", mean, direction, drift_limits.OUT_OF_PLANE, number)
    )
    for pier in (pier for pier in level.piers if pier.direction == direction):
        name, beyond = f"{PIER} {pier.name}, storey {number}", pier.assumed_beyond
        spring = Spring(name, pier.law, sway(pier.line), PIER, direction, *pier.limits, assumed_beyond=beyond)
        parts.add(spring, pier.height)
    for place, (bay, ends) in enumerate(zip(level.bays[direction], pairwise(lines), strict=True)):
        name = f"{OUT_OF_PLANE}, storey {_bay_name(number, direction, place, len(lines) - 1)}"
        leaning = sway(sum(ends) / 2)
        parts.drifts.append(Drift(name, combined((1 / level.height, leaning)), direction, limit))
        if bay.leaning:
            # Cracking is not the building's yield: the floors are there to carry these walls once they rock.
            ultimate = (limit * level.height,) * 2
            parts.springs.append(Spring(name, bay.leaning, leaning, OUT_OF_PLANE, direction, NEVER, ultimate))


def _tie_checks(parts: _Parts) -> list[Check]:
    """The joints carry the walls' share of the bay's inertia, less what those walls resist by themselves."""
    checks = []
    for name, strength, node, share, halves in parts.ties:
        (place,) = node
        own = {i: s.terms[place] for i, s in enumerate(parts.springs) if s.role == OUT_OF_PLANE and place in s.terms}
        forces = combined((share / strength, halves), ((share - 1) / strength, own))
        checks.append(Check(name, forces))
    return checks


def _merged(terms: Sequence[PDelta]) -> list[PDelta]:
    """The weights of all floors that lean over one sway, as one term."""
    loads: dict[tuple[tuple[int, float], ...], float] = {}
    for term in terms:
        key = tuple(sorted(term.terms.items()))
        loads[key] = loads.get(key, 0.0) + term.load_over_height
    return [PDelta(load, dict(key)) for key, load in loads.items()]
