"""What time histories ask of a masonry building: its drifts, and where the energy goes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Array
from models.seismic.damage import Capacities
from models.seismic.diaphragms import drift_limits, energy
from models.seismic.diaphragms.building import OUT_OF_PLANE, PIER
from models.seismic.ground_motion import GroundMotionPair, significant_duration
from models.seismic.response_spectrum import pseudo_accelerations
from models.seismic.solver import Solver
from models.seismic.structure import Structure, as_matrix

RECORDS_FOR_A_MEAN = 7
_ELASTIC_SCALE = 1e-4


def damage_limits(structure: Structure) -> Array:
    """For each of its drifts; infinite for those that are not of masonry."""
    limits = {PIER: drift_limits.DAMAGE_IN_PLANE, OUT_OF_PLANE: drift_limits.DAMAGE_OUT_OF_PLANE}
    by_name = (
        next((at for kind, at in limits.items() if one.name.startswith(kind)), math.inf) for one in structure.drifts
    )
    return np.fromiter(by_name, np.float64)


def peak_drifts(solver: Solver, pga: float, pair: GroundMotionPair) -> Array:
    """Infinite if the run did not come to its end."""
    response = solver.shake(pair, pga / pair.pga)
    return response.drifts if response.status == "completed" else np.full(len(response.drifts), math.inf)


def design_drifts(peaks: Sequence[Array]) -> Array:
    """EN 1998-1:2004, 4.3.3.4.3: the mean of seven records or more, and otherwise the worst."""
    return np.mean(peaks, axis=0) if len(peaks) >= RECORDS_FOR_A_MEAN else np.max(peaks, axis=0)


@dataclass(frozen=True)
class EnergyAtCollapse:
    """One record at its collapse point. The periods are those of the direction that gives way."""

    record: str
    dissipated: dict[str, float]
    """J, by the springs' role."""
    estimated: float | None
    period: float
    effective_period: float | None
    q: float | None
    roof: Array
    base_shear: Array
    """These two are the loop, in that direction."""


def energy_at_collapse(solver: Solver, pair: GroundMotionPair, scale: float, direction: int) -> EnergyAtCollapse:
    """The period lengthens as the root of the stiffness lost, against the same record when it is very weak.

    Walls that rock elastically lengthen it too, and dissipate nothing. So a direction in which nothing has yielded
    gives no q, and adds nothing to the estimate.
    """
    structure, response = solver.structure, solver.shake(pair, scale, history=True)
    strong, weak = response.history, solver.shake(pair, _ELASTIC_SCALE * scale, history=True).history
    assert strong is not None and weak is not None
    works, dissipated = np.asarray(np.trapezoid(strong.forces, strong.deformations, axis=0)), dict[str, float]()
    for spring, work in zip(structure.springs, works.tolist(), strict=True):
        dissipated[spring.role] = dissipated.get(spring.role, 0.0) + work
    yielding = Capacities.of(structure).yielding(response.deformations)
    yielded = {spring.direction for spring, ratio in zip(structure.springs, yielding, strict=True) if ratio >= 1}
    loops = [(history.roof, history.base_shear) for history in (strong, weak)]
    grounds, ratios = (pair.x, pair.y), {}
    for axis in (axis for axis in structure.directions if grounds[axis].any()):
        softened, elastic = (energy.equivalent_stiffness(roof[:, axis], shear[:, axis]) for roof, shear in loops)
        if 0 < elastic < softened * energy.LONGEST_PERIOD_RATIO**2:
            ratios[axis] = math.sqrt(max(elastic / softened, 1.0))
    estimates = [
        _estimate(solver, axis, ratio, scale * grounds[axis], pair.time_step_s)
        for axis, ratio in ratios.items()
        if axis in yielded
    ]
    period, ratio = solver.modes.translation_periods[direction], ratios.get(direction)
    return EnergyAtCollapse(
        pair.name,
        dissipated,
        sum(estimates) if ratio and direction in yielded else None,
        period,
        ratio and ratio * period,
        energy.equal_energy_q(energy.ductility_of(ratio)) if ratio and direction in yielded else None,
        loops[0][0][:, direction],
        loops[0][1][:, direction],
    )


def _estimate(solver: Solver, axis: int, ratio: float, ground: Array, time_step: float) -> float:
    structure, mode = solver.structure, solver.modes.leading(axis)
    at_roof = as_matrix([structure.roof[axis]], structure.size)[0] @ solver.modes.shapes[:, mode]
    # m* of eq. 6.21, with the mode scaled to 1 at the roof. A mode that hardly moves the roof must not inflate it.
    mass = min(abs(float(solver.modes.participation[mode, axis] / at_roof)), structure.total_mass)
    period = ratio * float(solver.modes.periods[mode])
    velocity = float(pseudo_accelerations(ground, time_step, period, energy.DAMPING)[0]) * period / (2 * math.pi)
    return energy.estimate_energy(mass, period, significant_duration(ground, time_step), velocity).hysteretic_energy
