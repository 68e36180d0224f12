"""What an earthquake asks of the connectors of one layout, by the response spectrum."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Array
from models.errors import TimberlabError
from models.seismic.clt.assembler import Rocking
from models.seismic.clt.building import TIE_MODULUS, TIE_YIELD_STRESS, CltBuilding, Joint, Wall
from models.seismic.clt.connectors import Connector
from models.seismic.clt.linear import LinearModel
from models.seismic.en1998_1_2004 import Spectrum, combine_directions
from models.seismic.floor_plan import FLOOR_DEGREES
from models.seismic.structure import Terms, combined

Place = tuple[int, int]
"""Of a joint: its wall and its storey, from 0."""

SLACK = 1 + 1e-9
"""A utilisation of 1, with room for rounding."""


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
        return [name for name, ratio in ratios.items() if ratio > SLACK]


@dataclass(frozen=True, eq=False)
class Iteration:
    building: CltBuilding
    periods: list[float]
    base_shears: list[float]
    demands: dict[Place, Demand]
    is_adequate: bool


def joints_of(building: CltBuilding) -> Iterator[tuple[Place, Wall, Joint]]:
    for place, wall in enumerate(building.walls):
        for index, storey in enumerate(wall.storeys):
            if storey.joint:
                yield (place, index), wall, storey.joint


def design_strength(connector: Connector) -> float:
    if connector.design_strength is None:
        cause, remedy = (
            "A design needs its design strength, which a law or a fit does not give",
            "Give design_strength_kN",
        )
        raise TimberlabError(cause, remedy, place=f"connectors, {connector.name}")
    return connector.design_strength


def analyse(building: CltBuilding, rules: Rules) -> Iteration:
    """The response-spectrum analysis of one layout, and its checks."""
    linear, joints = LinearModel.of(building, rules.rocking), list(joints_of(building))
    structure = linear.model.structure
    strains = _strains(building, linear)
    drifts: list[Terms] = []
    for (index, storey), _, _ in joints:
        motions, height = linear.model.motions[index][storey], building.storeys[storey].height
        drifts += [motions.own_drift, combined((1 / height, motions.slip)), motions.turn]
    peaks = _seismic(building, linear, strains, rules.spectrum, rules) + _under_gravity(building, linear, rules)
    peaks = _with_still_slips(building, peaks.reshape(-1, 4), rules)
    sways = _seismic(building, linear, drifts, rules.serviceability_spectrum, rules)
    demands = {}
    for (place, wall, joint), strain, sway in zip(joints, peaks, sways.reshape(-1, 3), strict=True):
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


def _strains(building: CltBuilding, linear: LinearModel) -> list[Terms]:
    """Four for each joint: its slip, and the stretch of its hold-downs, its outermost bracket and its tie."""
    strains = []
    for (index, storey), wall, joint in joints_of(building):
        motions = linear.model.motions[index][storey]
        outermost = motions.opening(-wall.length / 2 * (1 - 1 / joint.brackets))
        strains += [motions.slip, motions.hold_down, outermost, motions.tie]
    return strains


def _under_gravity(building: CltBuilding, linear: LinearModel, rules: Rules) -> Array:
    """A heavy wall draws shear from the others. They get no relief from it, since it may never lift as assumed."""
    singles = (building.alone(wall) for wall in building.walls)
    models = ((single, LinearModel.of(single, rules.rocking)) for single in singles)
    alone = np.concatenate([model.under_gravity(_strains(single, model)) for single, model in models])
    return np.maximum(linear.under_gravity(_strains(building, linear)), alone)


def _with_still_slips(building: CltBuilding, peaks: Array, rules: Rules) -> Array:
    """A wall that the design's own forces do not lift has not earned the long period of a rocking one.

    Its joints must also carry the shear of the model in which no wall lifts.
    """
    walls = np.array([place for (place, _), _, _ in joints_of(building)])
    stays_down = ~np.isin(walls, walls[(peaks[:, (1, 3)] > 0).any(axis=1)])
    if not stays_down.any():
        return peaks
    still = LinearModel.of(building, "none")
    slips = _seismic(building, still, _strains(building, still)[::4], rules.spectrum, rules)
    return np.column_stack([np.maximum(peaks[:, 0], slips * stays_down), peaks[:, 1:]])


def _utilisations(connector: Connector | None, main: float, across: float) -> tuple[float, float]:
    if connector is None:
        return 0.0, 0.0
    per_metre = connector.stiffness / design_strength(connector)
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
            forces = linear.base_shear(spectrum, direction) * building.lateral_shares
            torques[2::FLOOR_DEGREES] = forces * [floor[1 - direction] for floor in rules.eccentricities]
        along.append(linear.peaks(effects, spectrum, direction) + np.abs(linear.static(effects, torques)))
    return combine_directions(along[0], along[1], rules.directions)
