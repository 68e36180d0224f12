"""Static pushover, controlled by the displacement on which the load pattern does work, so it passes the peak."""

import math
from dataclasses import dataclass

import numpy as np

from models.arrays import Array
from models.errors import TimberlabError
from models.hysteresis.law import ULTIMATE_SHARE
from models.seismic.damage import Capacities
from models.seismic.modes import Modes
from models.seismic.response import History
from models.seismic.solver import Solver
from models.seismic.structure import DEFAULT_DRIFT_LIMIT, DIRECTIONS, Structure, as_matrix

_STEPS = 300
_REFINED_STEPS = 24
_RETRIES = 2
_ALL_BUT_FAILED = 0.999
_OVERSHOOT = 1.25


@dataclass(frozen=True)
class Event:
    roof: float
    base_shear: float
    spring_shear: float
    """The sum of the springs' forces, as in a time history. With P-delta it exceeds the applied base shear."""
    cause: str


@dataclass(frozen=True, eq=False)
class Pushover:
    """Roof displacements and shears count positive in the direction of the push."""

    direction: int
    pattern: str
    sign: int
    roof: Array
    base_shear: Array
    first_yield: Event | None
    ultimate: Event | None
    """The first of: a member fails, a drift reaches its limit, a fifth of the strength is lost."""
    converged: bool
    check: float
    """Up to the ultimate point, the largest utilisation of a part that has to stay elastic."""
    worst_check: str
    mass: float
    """m* of the equivalent oscillator, for the pattern's shape with 1 at the roof (EN 1998-1:2004, B.2)."""
    participation: float
    """Γ."""
    displacements: Array
    forces: Array
    deformations: Array
    """These three have a row for each point of the curve."""

    @property
    def name(self) -> str:
        return f"{'+' if self.sign > 0 else '−'}{DIRECTIONS[self.direction]} {self.pattern}"

    @property
    def peak_shear(self) -> float:
        """Up to the ultimate point."""
        return float(self.up_to_ultimate()[1].max())

    def up_to_ultimate(self) -> tuple[Array, Array]:
        if self.ultimate is None:
            return self.roof, self.base_shear
        end = int(np.argmax(np.append(self.roof, math.inf) >= self.ultimate.roof))
        roof, shear = self.ultimate.roof, self.ultimate.base_shear
        return np.append(self.roof[:end], roof), np.append(self.base_shear[:end], shear)


def push_patterns(solver: Solver) -> list[str]:
    return list(solver.structure.push_shapes or ("uniform", "modal"))


def push_all(solver: Solver) -> list[Pushover]:
    """Every direction, pattern and sign."""
    return [
        push(solver, direction, pattern, sign)
        for direction in solver.structure.directions
        for pattern in push_patterns(solver)
        for sign in (1, -1)
    ]


def _shape(solver: Solver, direction: int, pattern: str) -> Array:
    structure = solver.structure
    if pattern in structure.push_shapes:
        return structure.push_shapes[pattern][direction]
    if pattern == "uniform":
        return structure.influence[direction]
    if pattern == "modal":  # Its part along the push alone, as EN 1998-1:2004, 4.3.3.4.2.2 has it.
        mode = solver.modes.shapes[:, solver.modes.leading(direction)] * (structure.influence[direction] != 0)
        return mode * np.sign(mode @ (structure.masses * structure.influence[direction]))
    raise TimberlabError(f"The load pattern is '{pattern}'", f"Give one of {', '.join(push_patterns(solver))}")


def push(solver: Solver, direction: int = 0, pattern: str = "uniform", sign: int = 1) -> Pushover:
    """Until half the strength is lost, or the roof has drifted somewhat past the drift limit."""
    structure, capacities = solver.structure, Capacities.of(solver.structure)
    shape, influence = _shape(solver, direction, pattern), structure.influence[direction]
    loads = sign * structure.masses * shape / (structure.masses * shape @ influence)
    reach = (
        _OVERSHOOT * structure.height * max((drift.limit for drift in structure.drifts), default=DEFAULT_DRIFT_LIMIT)
    )
    targets = reach * np.linspace(0, 1, _STEPS + 1) ** 2
    history, shears, converged, targets = _load_through(solver, loads, targets)
    # A corner of the curve usually lies at these events and at its peak, so the steps there are run again, finer.
    peak = int(shears.argmax())
    steps = {peak, min(peak + 1, len(shears) - 1), *(_step_reaching(ratios) for ratios in _ratios(capacities, history))}
    finer = [np.linspace(targets[step - 1], targets[step], _REFINED_STEPS + 1) for step in steps if step]
    if finer:
        history, shears, converged, _ = _load_through(solver, loads, np.unique(np.concatenate([targets, *finer])))

    roof, spring_shears = sign * history.roof[:, direction], sign * history.base_shear[:, direction]
    yielding, failing, drifting = _ratios(capacities, history)
    if not converged:  # Where a member fails and the rest springs back, no equilibrium lies ahead: that is the end.
        failing[-1, failing[-1] > _ALL_BUT_FAILED] = 1.0
    with np.errstate(divide="ignore", invalid="ignore"):
        lost = np.nan_to_num(1 - shears / np.maximum.accumulate(shears))[:, None] / (1 - ULTIMATE_SHARE)

    def event(ratios: Array, causes: list[str]) -> tuple[float, Event | None]:
        if (step := _step_reaching(ratios)) is None:
            return math.inf, None
        before, after = ratios[max(step - 1, 0)], ratios[step]
        shares = np.where(after >= 1, (1 - before) / np.maximum(after - before, 1e-300), math.inf) if step else -after
        which = int(shares.argmin())
        place = max(step - 1 + shares[which], 0.0) if step else 0.0
        values = (float(np.interp(place, np.arange(len(roof)), curve)) for curve in (roof, shears, spring_shears))
        return place, Event(next(values), next(values), next(values), causes[which])

    endings = [
        event(failing, [f"{spring.name} fails" for spring in structure.springs]),
        event(drifting, [f"{drift.name} reaches its drift limit" for drift in structure.drifts]),
        event(lost, ["a fifth of the strength is lost"]),
    ]
    end, ultimate = min(endings, key=lambda ending: ending[0])
    checks = history.checks[: int(min(end, len(roof))) + 1].max(axis=0)
    at_roof = float(as_matrix([structure.roof[direction]], structure.size)[0] @ shape)
    normalised = shape / (at_roof or float(np.abs(shape).max()))
    mass = float(structure.masses * normalised @ influence)
    return Pushover(
        direction,
        pattern,
        sign,
        roof,
        shears,
        event(yielding, [f"{spring.name} yields" for spring in structure.springs])[1],
        ultimate,
        converged,
        float(checks.max(initial=0.0)),
        structure.checks[checks.argmax()].name if checks.any() else "",
        mass,
        mass / float(structure.masses @ normalised**2),
        history.displacements.copy(),
        history.forces.copy(),
        history.deformations,
    )


def _load_through(solver: Solver, loads: Array, targets: Array) -> tuple[History, Array, bool, Array]:
    """A step that finds no equilibrium, as when several members yield within it, is divided and tried again."""
    for _ in range(_RETRIES):
        history, shears, converged = solver.load(loads, np.diff(targets))
        if converged:
            return history, shears, True, targets
        failed = min(len(shears), len(targets) - 1)
        targets = np.union1d(targets, np.linspace(targets[failed - 1], targets[failed], _REFINED_STEPS + 1))
    return *solver.load(loads, np.diff(targets)), targets


def _ratios(capacities: Capacities, history: History) -> tuple[Array, Array, Array]:
    deformations = history.deformations
    sides = np.stack([deformations, -deformations], axis=1)
    return (
        capacities.yielding(sides),
        capacities.failing(sides),
        np.abs(history.drifts) / capacities.drift_limits,
    )


def _step_reaching(ratios: Array) -> int | None:
    reached = np.flatnonzero((ratios >= 1).any(axis=1))
    return int(reached[0]) if len(reached) else None


def p695_ductility(structure: Structure, modes: Modes, curve: Pushover, code_period: float) -> float | None:
    """μ_T of FEMA P695 (equations 6-6 to 6-8), with the ultimate point as δ_u."""
    if curve.ultimate is None:
        return None
    mode = modes.leading(curve.direction)
    at_roof = as_matrix([structure.roof[curve.direction]], structure.size)[0] @ modes.shapes[:, mode]
    c0 = abs(at_roof * modes.participation[mode, curve.direction])
    period = max(code_period, float(modes.periods[mode]))
    return curve.ultimate.roof / float(c0 * curve.peak_shear / structure.total_mass * (period / (2 * math.pi)) ** 2)
