"""The iterative design of a CLT building's connections (Pacchioli 2021, I.1.2).

Connectors set the stiffness, the stiffness sets the forces, and the forces set the connectors.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from models.arrays import Array
from models.errors import TimberlabError
from models.seismic.capacity_design import anchors_needed, uplift
from models.seismic.clt.assembler import Rocking
from models.seismic.clt.building import TIE_MODULUS, TIE_YIELD_STRESS, CltBuilding, Joint, Wall
from models.seismic.clt.connectors import Connector
from models.seismic.clt.linear import LinearModel, Spectrum, lateral_shares
from models.seismic.en1998_1_2004 import combine_directions
from models.seismic.floor_plan import FLOOR_DEGREES
from models.seismic.structure import Terms, combined

Place = tuple[int, int]
"""Of a joint: its wall and its storey, from 0."""

Part = Literal["hold_downs", "brackets", "ties"]
Layout = Mapping[tuple[int, int, Part], int]
"""The numbers that are being chosen. Ties count in steps of area."""

Ending = Literal["settled", "repeated", "capped"]

TIE_STEP = 50e-6
MAX_TIE_AREA = 0.02
_SLACK = 1 + 1e-9


@dataclass(frozen=True)
class Rules:
    spectrum: Spectrum
    serviceability_spectrum: Spectrum
    rocking: Rocking = "pivot"
    eccentricities: Sequence[tuple[float, float]] = ()
    """The accidental ones of each floor along X and Y, m."""
    directions: str = "30%"
    drift_limit: float = 0.005
    max_hold_downs: int = 8
    max_brackets_per_m: float = 4.0
    tie_working_rate: float = 0.75
    taper_ties: bool = False
    max_iterations: int = 60


@dataclass(frozen=True)
class Demand:
    """On one joint. Utilisations are of one connector, over its design strength."""

    hold_down_tension: float
    hold_down_shear: float
    bracket_shear: float
    bracket_tension: float
    """Of the outermost one."""
    tie_rate: float
    drift: float
    """At the serviceability limit, without the rotation inherited from below. So are its two parts."""
    sliding_drift: float
    rocking_drift: float

    @property
    def hold_down(self) -> float:
        return math.hypot(self.hold_down_tension, self.hold_down_shear)

    @property
    def bracket(self) -> float:
        return math.hypot(self.bracket_shear, self.bracket_tension)

    def failures(self, rules: Rules) -> list[str]:
        ratios = {
            "hold-downs": self.hold_down,
            "brackets": self.bracket,
            "ties": self.tie_rate / rules.tie_working_rate,
            "drift": self.drift / rules.drift_limit,
        }
        return [name for name, ratio in ratios.items() if ratio > _SLACK]


@dataclass(frozen=True, eq=False)
class Iteration:
    building: CltBuilding
    periods: list[float]
    base_shears: list[float]
    demands: dict[Place, Demand]
    is_adequate: bool


@dataclass(frozen=True, eq=False)
class Design:
    iterations: list[Iteration]
    chosen: Iteration
    still_base_shears: list[float]
    """Of the chosen layout if no wall lifted."""
    ending: Ending
    """``repeated``: the layouts went round in a circle, and from then on connectors were only added."""


def code_period(height: float) -> float:
    """EN 1998-1:2004, equation 4.6."""
    return 0.05 * height**0.75


def least_brackets(length: float) -> int:
    """2, 3 and 4 for walls of 2, 4 and 6 m."""
    return max(2, math.ceil(length / 2 + 1 - 1e-9))


def design_connections(building: CltBuilding, free: Sequence[Collection[Part]], rules: Rules) -> Design:
    """``free`` names, for each wall, what is to be chosen. The rest is kept and checked."""
    least = {
        (place, storey, part): least_brackets(wall.length) if part == "brackets" else 1
        for place, wall in enumerate(building.walls)
        for storey in range(len(wall.storeys))
        for part in free[place]
    }
    layout = _allowed(building, _first_layout(building, rules), least, rules)
    layouts: list[Layout] = []
    iterations: list[Iteration] = []
    ending: Ending = "settled"
    for _ in range(rules.max_iterations):
        layouts.append(layout)
        iterations.append(latest := analyse(_built(building, layout), rules))
        for key in _stiffenings(latest, layout, rules):
            least[key] = layout[key] + max(1, layout[key] // 10)
        resized = _allowed(building, _resized(latest, layout, rules), least, rules)
        if resized in layouts[:-1]:
            ending = "repeated"
        if ending == "repeated":
            resized = {key: max(count, layout[key]) for key, count in resized.items()}
        if resized == layout:
            break
        layout = resized
    else:
        ending = "capped"
    chosen = next((one for one in iterations[::-1] if one.is_adequate), latest)
    still = LinearModel.of(chosen.building, "none")
    shears = [still.base_shear(rules.spectrum, direction) for direction in still.model.structure.directions]
    return Design(iterations, chosen, shears, ending)


def _joints(building: CltBuilding) -> Iterator[tuple[Place, Wall, Joint]]:
    for place, wall in enumerate(building.walls):
        for index, storey in enumerate(wall.storeys):
            if storey.joint:
                yield (place, index), wall, storey.joint


def _strength(connector: Connector) -> float:
    if connector.design_strength is None:
        cause, remedy = (
            "A design needs its design strength, which a law or a fit does not give",
            "Give design_strength_kN",
        )
        raise TimberlabError(cause, remedy, place=f"connectors, {connector.name}")
    return connector.design_strength


def _first_layout(building: CltBuilding, rules: Rules) -> Layout:
    """From static forces at the code's period, which the walls share by their length."""
    heights = np.array([storey.height for storey in building.storeys])
    masses = np.array([storey.mass for storey in building.storeys])
    acceleration = rules.spectrum(np.array([code_period(heights.sum())]))[0]
    accelerations = acceleration * masses.sum() * lateral_shares(building) / masses
    layout: dict[tuple[int, int, Part], int] = {}
    for (place, storey), wall, joint in _joints(building):
        forces = [floor.mass * a for floor, a in zip(building.alone(wall).storeys, accelerations, strict=False)]
        shears = np.cumsum(forces[::-1])[::-1][storey:]
        moments, loads = shears * heights[storey:][: len(shears)], [s.gravity_load for s in wall.storeys[storey:]]
        whole, own = uplift(moments.sum(), wall.length, sum(loads)), uplift(moments[0], wall.length, loads[0])
        layout[place, storey, "brackets"] = anchors_needed(shears[0], _strength(joint.bracket))
        layout[place, storey, "ties"] = anchors_needed(whole, rules.tie_working_rate * TIE_YIELD_STRESS * TIE_STEP)
        if joint.hold_down:
            tension = own if joint.tie_area else whole
            layout[place, storey, "hold_downs"] = anchors_needed(tension, _strength(joint.hold_down))
    return layout


def _most(wall: Wall, part: Part, rules: Rules) -> int:
    brackets = max(int(rules.max_brackets_per_m * wall.length), least_brackets(wall.length))
    return {"hold_downs": rules.max_hold_downs, "brackets": brackets, "ties": round(MAX_TIE_AREA / TIE_STEP)}[part]


def _allowed(building: CltBuilding, wanted: Layout, least: Layout, rules: Rules) -> Layout:
    layout = {
        key: min(max(wanted[key], low), _most(building.walls[key[0]], key[2], rules)) for key, low in least.items()
    }
    if not rules.taper_ties:
        ties = [key for key in layout if key[2] == "ties"]
        layout |= {key: max(layout[other] for other in ties if other[0] == key[0]) for key in ties}
    return layout


def _built(building: CltBuilding, layout: Layout) -> CltBuilding:
    def sized(wall: int, storey: int, joint: Joint) -> Joint:
        return replace(
            joint,
            hold_downs=layout.get((wall, storey, "hold_downs"), joint.hold_downs),
            brackets=layout.get((wall, storey, "brackets"), joint.brackets),
            tie_area=TIE_STEP * layout.get((wall, storey, "ties"), 0) or joint.tie_area,
        )

    return building.with_joints(sized)


def _resized(iteration: Iteration, layout: Layout, rules: Rules) -> Layout:
    """As many as would carry the present forces."""

    def needed(demand: Demand, part: Part, count: int) -> int:
        ratios = {"hold_downs": demand.hold_down, "brackets": demand.bracket}
        return anchors_needed(count * ratios.get(part, demand.tie_rate / rules.tie_working_rate), 1.0)

    wanted = {key: needed(iteration.demands[key[:2]], key[2], count) for key, count in layout.items()}
    for key, count in layout.items():
        demand = iteration.demands[key[:2]]
        if key[2] == "brackets" and _rocks_too_far(demand) and _anchor(iteration.building, key[:2], layout, rules):
            wanted[key] = max(count, anchors_needed(count * demand.bracket_shear, 1.0))
    return wanted


def _rocks_too_far(demand: Demand) -> bool:
    """More brackets do little against their own tension, which the joint's opening imposes."""
    return demand.bracket > _SLACK and demand.bracket_tension > demand.bracket_shear


def _anchor(building: CltBuilding, place: Place, layout: Layout, rules: Rules) -> list[tuple[int, int, Part]]:
    """What can still be added against a joint's rocking."""
    return _addable(building, place, ("hold_downs", "ties"), layout, rules)


def _addable(
    building: CltBuilding, place: Place, parts: Sequence[Part], layout: Layout, rules: Rules
) -> list[tuple[int, int, Part]]:
    wall = building.walls[place[0]]
    return [(*place, part) for part in parts if layout.get((*place, part), math.inf) < _most(wall, part, rules)]


def _stiffenings(iteration: Iteration, layout: Layout, rules: Rules) -> Iterator[tuple[int, int, Part]]:
    """What is needed for stiffness and not for its own strength. It is never taken away again."""
    for place, demand in iteration.demands.items():
        anchors = _anchor(iteration.building, place, layout, rules)
        brackets = _addable(iteration.building, place, ("brackets",), layout, rules)
        if _rocks_too_far(demand):
            yield from anchors
        elif demand.drift > rules.drift_limit * _SLACK:
            yield from (anchors or brackets) if demand.rocking_drift > demand.sliding_drift else (brackets or anchors)


def analyse(building: CltBuilding, rules: Rules) -> Iteration:
    """The response-spectrum analysis of one layout, and its checks."""
    linear, joints = LinearModel.of(building, rules.rocking), list(_joints(building))
    structure = linear.model.structure
    strains: list[Terms] = []
    drifts: list[Terms] = []
    for (index, storey), wall, joint in joints:
        motions, height = linear.model.motions[index][storey], building.storeys[storey].height
        outermost = motions.opening(-wall.length / 2 * (1 - 1 / joint.brackets))
        strains += [motions.slip, motions.hold_down, outermost, motions.tie]
        drifts += [motions.own_drift, combined((1 / height, motions.slip)), motions.turn]
    peaks = _seismic(building, linear, strains, rules.spectrum, rules) + linear.under_gravity(strains)
    sways = _seismic(building, linear, drifts, rules.serviceability_spectrum, rules)
    demands = {}
    for (place, wall, joint), strain, sway in zip(joints, peaks.reshape(-1, 4), sways.reshape(-1, 3), strict=True):
        slip, stretch, opening, tie = np.maximum(strain, 0).tolist()
        in_shear = building.level in "AB" and wall.anchorage == "hold-downs"
        demands[place] = Demand(
            *_utilisations(joint.hold_down, stretch, slip * in_shear),
            *_utilisations(joint.bracket, slip, opening * (building.level != "D")),
            TIE_MODULUS * tie / building.storeys[place[1]].height / TIE_YIELD_STRESS,
            *sway.tolist(),
        )
    shears = [linear.base_shear(rules.spectrum, direction) for direction in structure.directions]
    adequate = not any(demand.failures(rules) for demand in demands.values())
    return Iteration(building, linear.modes.translation_periods, shears, demands, adequate)


def _utilisations(connector: Connector | None, main: float, across: float) -> tuple[float, float]:
    if connector is None:
        return 0.0, 0.0
    per_metre = connector.stiffness / _strength(connector)
    return per_metre * main, per_metre * across * connector.across_stiffness / connector.across_strength


def _seismic(
    building: CltBuilding, linear: LinearModel, effects: Sequence[Terms], spectrum: Spectrum, rules: Rules
) -> Array:
    if building.is_planar:
        return linear.peaks(effects, spectrum, 0)
    along = []
    for direction in linear.model.structure.directions:
        torques = np.zeros(FLOOR_DEGREES * len(building.storeys))
        if rules.eccentricities:
            forces = linear.base_shear(spectrum, direction) * lateral_shares(building)
            torques[2::FLOOR_DEGREES] = forces * [floor[1 - direction] for floor in rules.eccentricities]
        along.append(linear.peaks(effects, spectrum, direction) + np.abs(linear.static(effects, torques)))
    return combine_directions(along[0], along[1], rules.directions)
