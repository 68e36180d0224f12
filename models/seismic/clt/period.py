"""How a wall's period grows with its amplitude, as it lifts against its vertical load (Pacchioli 2021, I.3)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Array
from models.errors import TimberlabError
from models.seismic.clt.assembler import CltModel, clt_model
from models.seismic.clt.building import TIE_MODULUS, TIE_YIELD_STRESS, CltBuilding
from models.seismic.clt.linear import LinearModel
from models.seismic.fitted_ranges import outside_fit
from models.seismic.ground_motion import GroundMotionPair
from models.seismic.solver import Solver
from models.seismic.structure import Damping, as_matrix

PREDICTOR = {1: (0.050, -1.00, 1.15), 3: (0.017, -2.10, 1.37), 5: (0.011, -2.10, 1.54)}
"""By the number of storeys: a, b and c of τ_up = a·λ_eq + b·q̃ + c (table I.3-8)."""

PUBLISHED_UPLIFT = 0.010

_FITTED = {1: (1.7, 15.0, 0.037), 3: (5.0, 45.0, 0.112), 5: (8.3, 75.0, 0.187)}
"""The least and the largest λ_eq, and the largest q̃."""

_COMPRESSIVE_STRENGTH = 8.69e6
_VERTICAL_LAYERS = 0.6

_STEPS_IN_PERIOD = 40
_PERIOD_STEP = 1.01
_SWEEP_STEPS = 16
_LEAD_STEPS = 5
_SETTLING = 0.6
"""Cycles at each frequency, times the damping ratio: transients fall to 2 %."""
_FIRST_UPLIFT_SHARE = 0.05
_AMPLITUDE_STEP = 1.35
_MAX_AMPLITUDES = 40
_MAX_SWEEP_STEPS = 256


@dataclass(frozen=True)
class Prediction:
    slenderness: float
    """λ_eq."""
    load_ratio: float
    """q̃."""
    period_ratio: float
    """τ_up, which is never below 1."""
    out_of_range: tuple[str, ...]


def predicted_ratio(single: CltBuilding) -> Prediction | None:
    """Equations 6 to 8 for a wall alone; None with ties. Two and four storeys are interpolated."""
    (wall,) = single.walls
    panel, joint, storeys = wall.storeys[0].panel, wall.storeys[0].joint, len(wall.storeys)
    if wall.anchorage != "hold-downs" or not (joint and joint.hold_down):
        return None
    hold_downs = joint.hold_downs * joint.hold_down.stiffness
    slenderness = single.height_of(wall) / wall.length * panel.shear_modulus * panel.thickness / hold_downs
    resistance = _COMPRESSIVE_STRENGTH * _VERTICAL_LAYERS * panel.thickness * wall.length
    load_ratio = sum(storey.gravity_load for storey in wall.storeys) / resistance

    def at_this_height(table: dict[int, tuple[float, float, float]]) -> list[float]:
        return [float(np.interp(storeys, list(table), column)) for column in zip(*table.values(), strict=True)]

    (a, b, c), (least, most, heaviest) = at_this_height(PREDICTOR), at_this_height(_FITTED)
    found = (
        *[f"The number of storeys is {storeys}, and it was fitted for 1, 3 and 5."] * (storeys not in PREDICTOR),
        *outside_fit("λ_eq", slenderness, (least, most)),
        *outside_fit("The load ratio", load_ratio, (0, heaviest)),
        *outside_fit("The length", wall.length, (2, 6), "m"),
        *outside_fit("G·t", panel.shear_modulus * panel.thickness / 1e6, (50, 50), "kN/mm"),
    )
    return Prediction(slenderness, load_ratio, max(a * slenderness + b * load_ratio + c, 1.0), found)


@dataclass(frozen=True)
class Resonance:
    """The largest steady response to a sine of one amplitude."""

    ground_acceleration: float
    period: float
    drift: float
    """The top's amplitude over the height."""
    uplift: float
    """At the foot of the wall."""
    lifting_storeys: int


@dataclass(frozen=True, eq=False)
class RockingPeriods:
    no_rocking: float
    """T_nr."""
    full_rocking: float
    """Of the linear model in which every panel turns about its corner: the limit of large amplitudes."""
    resonances: list[Resonance]
    uplift_limit: float

    def _at_limit(self, values: list[float]) -> float:
        return float(np.interp(self.uplift_limit, [one.uplift for one in self.resonances[-2:]], values[-2:]))

    @property
    def period_ratio(self) -> float:
        """τ_up."""
        return self._at_limit([one.period for one in self.resonances]) / self.no_rocking

    @property
    def limit_drift(self) -> float:
        return self._at_limit([one.drift for one in self.resonances])

    @property
    def still_drift(self) -> float:
        """The largest that was seen with no joint open."""
        return max((one.drift for one in self.resonances if not one.lifting_storeys), default=0.0)


def yield_uplift(single: CltBuilding) -> float:
    """Where the ground storey's hold-downs or ties yield."""
    joint = single.walls[0].storeys[0].joint
    if joint and joint.tie_area:
        return TIE_YIELD_STRESS / TIE_MODULUS * single.storeys[0].height
    found = joint.hold_down.yield_deformation[0] if joint and joint.hold_down else math.inf
    return found if found < math.inf else PUBLISHED_UPLIFT


def rocking_periods(single: CltBuilding, uplift_limit: float, damping: float) -> RockingPeriods:
    """Stepped sines of growing amplitude under a wall alone, whose connectors stay elastic, up to this uplift."""
    # Elastic springs need no coupling, and level B has them at their own stiffness.
    model = clt_model(replace(single, level="B") if single.level == "A" else single)
    structure = replace(model.structure.kept_elastic("design"), p_delta=(), checks=(), damping=Damping(damping))
    solver, rocking = Solver(structure, stops_on_runaway=False), LinearModel.of(single, "pivot")
    length, period = single.walls[0].length, float(solver.modes.periods[0])
    acceleration = 2 * damping * _first_amplitude(single, rocking, uplift_limit)
    found: list[Resonance] = []
    while not found or found[-1].uplift < uplift_limit:
        if len(found) == _MAX_AMPLITUDES:
            raise TimberlabError(f"Wall {single.walls[0].name} does not lift that far", "Check its loads and units")
        found.append(_resonance(solver, model, length, acceleration, found[-1].period if found else period))
        acceleration *= _AMPLITUDE_STEP
    return RockingPeriods(period, float(rocking.modes.periods[0]), found, uplift_limit)


def _first_amplitude(single: CltBuilding, rocking: LinearModel, uplift_limit: float) -> float:
    """As a spectral acceleration: just short of what opens a joint, or what lifts an unloaded wall a little."""
    still = LinearModel.of(single, "none")
    openings = [motions.opening(-single.walls[0].length / 2) for motions in still.model.motions[0]]
    opens_at = (-still.under_gravity(openings) / still.peaks(openings, np.ones_like, 0)).min()
    return float(max(0.9 * opens_at, _FIRST_UPLIFT_SHARE * uplift_limit / rocking.peaks(openings, np.ones_like, 0)[0]))


def _resonance(solver: Solver, model: CltModel, length: float, acceleration: float, start: float) -> Resonance:
    """A softening wall reaches its peak only as the frequency falls, so the sweep starts above the last resonance."""
    structure, count = solver.structure, _SWEEP_STEPS
    step, cycles = float(solver.modes.periods[0]) / _STEPS_IN_PERIOD, math.ceil(_SETTLING / structure.damping.ratio)
    openings = as_matrix([m.opening(end * length / 2) for m in model.motions[0] for end in (-1, 1)], structure.size)
    while count <= _MAX_SWEEP_STEPS:
        periods = start * _PERIOD_STEP ** np.arange(-_LEAD_STEPS, count)
        ends = np.concatenate([[0.0], np.cumsum(cycles * periods)])
        turns = np.interp(np.arange(0, ends[-1], step), ends, cycles * np.arange(len(ends)))
        ground = acceleration * np.minimum(turns / cycles, 1) * np.sin(2 * np.pi * turns)
        response = solver.shake(GroundMotionPair("sine", step, ground, 0 * ground), time_step=step, history=True)
        if response.status != "completed" or response.history is None:
            break
        times, roof = response.history.times, response.history.roof[:, 0]
        windows = [slice(*np.searchsorted(times, (end - 2 * t, end))) for end, t in zip(ends[1:], periods, strict=True)]
        amplitudes = np.array([np.ptp(roof[window]) / 2 for window in windows])
        if (peak := int(amplitudes.argmax())) < len(periods) - 2:
            uplifts = (
                (response.history.displacements[windows[peak]] @ openings.T).max(axis=0).reshape(-1, 2).max(axis=1)
            )
            period = float(periods[peak] * _PERIOD_STEP ** _offset(amplitudes, peak))
            drift = float(amplitudes[peak]) / structure.height
            return Resonance(acceleration, period, drift, max(float(uplifts[0]), 0.0), int((uplifts > 0).sum()))
        count *= 2
    raise TimberlabError("The wall finds no steady resonance", "Give it more damping, and check its units")


def _offset(amplitudes: Array, peak: int) -> float:
    """Of a parabola's vertex from the highest step. After a jump down, that step itself is the peak."""
    if not peak or amplitudes[peak + 1] < 0.9 * amplitudes[peak]:
        return 0.0
    before, top, after = amplitudes[peak - 1 : peak + 2]
    return float((after - before) / (2 * (2 * top - before - after)))
