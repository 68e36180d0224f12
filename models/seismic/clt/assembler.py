"""From a CLT building to the solver's structure.

The floors' degrees of freedom come first. Each panel adds four without mass: the slip of its joint, its rise, and the
rotations of its foot and head. A rotation is positive when the panel leans along its axis, which lifts its near end.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from models.arrays import Array
from models.errors import TimberlabError
from models.hysteresis.bilinear import Bilinear
from models.hysteresis.elastic import contact, tie
from models.seismic import floor_plan
from models.seismic.clt.building import TIE_MODULUS, TIE_YIELD_STRESS, CltBuilding, Joint, Level, Panel, Wall
from models.seismic.clt.connectors import across_spring, both_ways, coupled_springs, in_tension, main_spring
from models.seismic.floor_plan import FLOOR_DEGREES
from models.seismic.structure import DIRECTIONS, Check, Spring, Structure, Terms, combined

Rocking = Literal["none", "pivot", "two-way"]
"""In a linear model, a panel stays down, turns about its compressed corner, or on connectors that also push."""

_ENDS = {-1: "near end", 1: "far end"}
_SHEAR_AREA = 5 / 6


@dataclass(frozen=True)
class Motions:
    """How one panel moves, each as terms of the displacements. What it does not have is empty."""

    own_drift: Terms
    """Its sway over its height, less the rotation that it inherits from below."""
    slip: Terms = field(default_factory=dict)
    lift: Terms = field(default_factory=dict)
    turn: Terms = field(default_factory=dict)
    """These three are those of the joint, at its middle."""
    hold_down: Terms = field(default_factory=dict)
    tie: Terms = field(default_factory=dict)
    """These two are stretches at the near end."""

    def opening(self, place: float) -> Terms:
        """Of the joint, this far along the wall from its middle."""
        return combined((1, self.lift), (-place, self.turn))


@dataclass(frozen=True, eq=False)
class CltModel:
    structure: Structure
    motions: list[list[Motions]]
    """For each wall and storey."""


@dataclass
class _Parts:
    """What the walls have added so far."""

    size: int
    springs: list[Spring] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    loads: dict[int, float] = field(default_factory=dict)

    def node(self) -> Terms:
        self.size += 1
        return {self.size - 1: 1.0}


def clt_model(building: CltBuilding, rocking: Rocking | None = None) -> CltModel:
    """The non-linear model or, with ``rocking``, the linear one."""
    storeys, planar = building.storeys, building.is_planar
    _check_bracing(building)
    parts = _Parts(len(storeys) * (1 if planar else FLOOR_DEGREES))
    motions = [list(_add_wall(parts, building, wall, rocking)) for wall in building.walls]
    springs = parts.springs
    if rocking:
        springs = [
            replace(spring, law=Bilinear(spring.design_stiffness or spring.law_stiffness), is_contact=False)
            for spring in springs
        ]

    def padded(values: Array) -> Array:
        floors = values[::FLOOR_DEGREES] if planar else values
        return np.pad(floors, (0, parts.size - len(floors)))

    directions = 1 if planar else len(DIRECTIONS)
    shapes = floor_plan.floor_influence(storeys)[:directions]
    elevations = np.cumsum([storey.height for storey in storeys])
    gravity = np.zeros(parts.size)
    gravity[list(parts.loads)] = list(parts.loads.values())
    leaning = (replace(term, terms=_kept(building, term.terms)) for term in floor_plan.leaning_weights(storeys))
    structure = Structure(
        masses=padded(floor_plan.floor_masses(storeys)),
        springs=tuple(springs),
        influence=[padded(shape) for shape in shapes],
        roof=[_kept(building, terms) for terms in floor_plan.roof_motion(storeys)[:directions]],
        height=float(elevations[-1]),
        drifts=[
            replace(drift, terms=_kept(building, drift.terms))
            for drift in floor_plan.storey_drifts(storeys)
            if drift.direction < directions
        ],
        checks=parts.checks,
        gravity=gravity,
        p_delta=() if rocking else [term for term in leaning if term.terms],
        push_shapes={
            "uniform": [padded(shape) for shape in shapes],
            "triangular": [padded(shape * np.repeat(elevations, FLOOR_DEGREES)) for shape in shapes],
        },
    )
    return CltModel(structure, motions)


def _kept(building: CltBuilding, terms: Terms) -> Terms:
    """Terms of rigid floors, of which a planar model keeps X alone."""
    if not building.is_planar:
        return terms
    return {index // FLOOR_DEGREES: value for index, value in terms.items() if not index % FLOOR_DEGREES}


def _check_bracing(building: CltBuilding) -> None:
    """The top storey has the fewest walls."""
    top = len(building.storeys)
    for direction, name in enumerate(DIRECTIONS[: 1 if building.is_planar else None]):
        if not any(len(wall.storeys) == top and abs(wall.axis[direction]) > 1e-6 for wall in building.walls):
            raise TimberlabError(f"Storey {top} has no walls in the {name} direction", "Add one that reaches the roof")


def _add_wall(parts: _Parts, building: CltBuilding, wall: Wall, rocking: Rocking | None) -> Iterator[Motions]:
    level: Level = "B" if rocking and building.level == "A" else building.level
    bearing_ends = {None: (-1, 1), "none": (-1, 1), "pivot": (1,), "two-way": ()}[rocking]
    rise: Terms = {}
    head: Terms = {}
    tie_nodes: dict[int, Terms] = {end: {} for end in _ENDS}
    for index, storey in enumerate(wall.storeys):
        first, label = len(parts.springs), f"{wall.name}, storey {index + 1}"
        height, rise_below, head_below = building.storeys[index].height, rise, head
        sway = _kept(building, floor_plan.storey_sway(building.storeys, index, wall.centre, wall.axis))
        head, foot = parts.node(), head_below
        motions = Motions(combined((1 / height, sway), (-1, head_below)))
        if joint := storey.joint:
            slip, rise, foot = parts.node(), parts.node(), parts.node()
            lift, turn = combined((1, rise), (-1, rise_below)), combined((1, foot), (-1, head_below))
            motions = replace(motions, slip=slip, lift=lift, turn=turn)
            for end in bearing_ends:
                law, opening = contact(wall.count * building.contact_stiffness), motions.opening(end * wall.length / 2)
                parts.springs.append(Spring(f"{_ENDS[end]} of {label}", law, opening, "contact", is_contact=True))
            parts.springs += _brackets(wall, joint, motions, level, label)
            if wall.anchorage == "hold-downs":
                parts.springs += _hold_downs(wall, joint, motions, level, label)
                motions = replace(motions, hold_down=motions.opening(-wall.length / 2))
            else:
                rise = _add_shortening(parts, wall, storey.panel, height, rise, label)
                for end in (1, -1):  # The near end comes last, and stays in the motions.
                    corner = combined((1, rise), (-end * wall.length / 2, head))
                    name = f"{_ENDS[end]} of {label}"
                    tie_nodes[end], link, stretch = _add_tie(parts, wall, joint, height, corner, tie_nodes[end], name)
                    motions = replace(motions, hold_down=link, tie=stretch)
            parts.loads[next(iter(rise))] = -wall.count * storey.gravity_load
        parts.springs += _panel(wall, storey.panel, height, combined((1, sway), (-1, motions.slip)), foot, head, label)
        parts.springs[first:] = [replace(spring, direction=wall.direction) for spring in parts.springs[first:]]
        yield motions


def _panel(wall: Wall, panel: Panel, height: float, sway: Terms, foot: Terms, head: Terms, label: str) -> list[Spring]:
    """A Timoshenko beam is two springs: one carries its shear, the other its moment at half its height."""
    bending = wall.count * panel.modulus * panel.thickness * wall.length**3 / 12
    shear = wall.count * _SHEAR_AREA * panel.shear_modulus * panel.thickness * wall.length
    racking = combined((1, sway), (-height / 2, foot), (-height / 2, head))
    # As the relative movement of its two edges, so that the solver sees a force and a length like any other.
    curving = combined((wall.length, head), (-wall.length, foot))
    return [
        Spring(f"panel of {label}", Bilinear(1 / (height**3 / 12 / bending + height / shear)), racking, "panel"),
        Spring(f"panel of {label}, bending", Bilinear(bending / height / wall.length**2), curving, "panel"),
    ]


def _brackets(wall: Wall, joint: Joint, motions: Motions, level: Level, label: str) -> list[Spring]:
    """Spread evenly, they resist rocking as two groups at L/√12 from the middle."""
    bracket, count, name = both_ways(joint.bracket), wall.count * joint.brackets, f"brackets of {label}"
    springs = [] if level == "A" else [main_spring(bracket, count, name, motions.slip)]
    for end, where in _ENDS.items():
        opening = motions.opening(end * wall.length / math.sqrt(12))
        if level == "A":
            springs += coupled_springs(bracket, count / 2, f"{name}, {where}", motions.slip, opening)
        elif level != "D":
            springs.append(_slack(across_spring(bracket, count / 2, f"{name}, {where}, in tension", opening)))
    return [replace(spring, role="bracket") for spring in springs]


def _hold_downs(wall: Wall, joint: Joint, motions: Motions, level: Level, label: str) -> list[Spring]:
    hold_down, count, name = joint.hold_down, wall.count * joint.hold_downs, f"hold-downs of {label}"
    assert hold_down is not None
    springs = []
    for end, where in _ENDS.items():
        opening = motions.opening(end * wall.length / 2)
        if level == "A":
            axial, *others = coupled_springs(hold_down, count, f"{name}, {where}", opening, motions.slip)
            springs += [_slack(axial), *others]
        else:
            springs.append(_slack(main_spring(hold_down, count, f"{name}, {where}", opening)))
    if level == "B":
        springs.append(across_spring(hold_down, 2 * count, f"{name}, in shear", motions.slip))
    return [replace(spring, role="hold-down") for spring in springs]


def _slack(spring: Spring) -> Spring:
    """In compression the contact takes over, so the connector neither yields nor fails there."""
    return replace(
        spring,
        law=in_tension(spring.law),
        yield_deformation=(spring.yield_deformation[0], math.inf),
        ultimate_deformation=(spring.ultimate_deformation[0], math.inf),
        assumed_beyond=(spring.assumed_beyond[0], math.inf),
    )


def _add_shortening(parts: _Parts, wall: Wall, panel: Panel, height: float, foot: Terms, label: str) -> Terms:
    """Only a tie feels it, so other panels go without. Gives the rise of the head."""
    head, law = parts.node(), Bilinear(wall.count * panel.modulus * panel.thickness * wall.length / height)
    parts.springs.append(Spring(f"panel of {label}, axial", law, combined((1, head), (-1, foot)), "panel"))
    return head


def _add_tie(
    parts: _Parts, wall: Wall, joint: Joint, height: float, corner: Terms, below: Terms, label: str
) -> tuple[Terms, Terms, Terms]:
    """One storey of a tie, up to the panel's top corner. Gives its node, its connector's slip and its own stretch."""
    area = wall.count * joint.tie_area
    stiffness, bears = TIE_MODULUS * area / height, joint.hold_down is None
    node = corner if bears else parts.node()
    link, stretch = combined((1, corner), (-1, node)), combined((1, node), (-1, below))
    working_rate = {len(parts.springs): 1 / (area * TIE_YIELD_STRESS)}
    parts.checks.append(Check(f"ties at the {label}", working_rate, tension_only=True))
    parts.springs.append(
        Spring(f"tie at the {label}", tie(stiffness) if bears else Bilinear(stiffness), stretch, "tie")
    )
    if joint.hold_down:
        connector, count = both_ways(joint.hold_down), wall.count * joint.hold_downs
        spring = main_spring(connector, count, f"tie connectors at the {label}", link)
        parts.springs.append(replace(spring, role="tie connector"))
    return node, link, stretch
