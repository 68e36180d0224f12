"""The iterative design of a CLT building's connections (Pacchioli 2021, I.1.2).

Connectors set the stiffness, the stiffness sets the forces, and the forces set the connectors.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from models.seismic.capacity_design import anchors_needed, uplift
from models.seismic.clt.building import TIE_YIELD_STRESS, CltBuilding, Joint, Wall
from models.seismic.clt.demands import SLACK, Demand, Iteration, Place, Rules, analyse, design_strength, joints_of
from models.seismic.clt.linear import LinearModel

Part = Literal["hold_downs", "brackets", "ties"]
Layout = Mapping[tuple[int, int, Part], int]
"""The numbers that are being chosen. Ties count in steps of area."""

Ending = Literal["settled", "repeated", "capped"]

TIE_STEP = 50e-6
MAX_TIE_AREA = 0.02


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


def _first_layout(building: CltBuilding, rules: Rules) -> Layout:
    """From static forces at the code's period, which the walls share by their length."""
    heights = np.array([storey.height for storey in building.storeys])
    masses = np.array([storey.mass for storey in building.storeys])
    acceleration = rules.spectrum(np.array([code_period(heights.sum())]))[0]
    accelerations = acceleration * masses.sum() * building.lateral_shares / masses
    layout: dict[tuple[int, int, Part], int] = {}
    for (place, storey), wall, joint in joints_of(building):
        forces = [floor.mass * a for floor, a in zip(building.alone(wall).storeys, accelerations, strict=False)]
        shears = np.cumsum(forces[::-1])[::-1][storey:]
        moments, loads = shears * heights[storey:][: len(shears)], [s.gravity_load for s in wall.storeys[storey:]]
        whole, own = uplift(moments.sum(), wall.length, sum(loads)), uplift(moments[0], wall.length, loads[0])
        layout[place, storey, "brackets"] = anchors_needed(shears[0], design_strength(joint.bracket))
        layout[place, storey, "ties"] = anchors_needed(whole, rules.tie_working_rate * TIE_YIELD_STRESS * TIE_STEP)
        if joint.hold_down:
            tension = own if joint.tie_area else whole
            layout[place, storey, "hold_downs"] = anchors_needed(tension, design_strength(joint.hold_down))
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
    return demand.bracket > SLACK and demand.bracket_tension > demand.bracket_shear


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
        elif demand.drift > rules.drift_limit * SLACK:
            yield from (anchors or brackets) if demand.rocking_drift > demand.sliding_drift else (brackets or anchors)
