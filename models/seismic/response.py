"""What a time history leaves: its peaks and, on request, every step."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from models.arrays import Array
from models.seismic.equations import Equations
from models.seismic.kernels.watch import BASE_SHEAR, DRIFTS, ROOF

RunStatus = Literal["completed", "runaway", "not_converged"]


@dataclass(frozen=True, eq=False)
class Energy:
    """Running totals in J, in the frame of the ground."""

    input: Array
    """Of the ground motion, and of gravity since the shaking began."""
    kinetic: Array
    damping: Array
    springs: Array
    """Their work, dissipated or stored."""
    leaning: Array
    """The work against P-delta, which is negative: leaning releases energy."""

    @property
    def imbalance(self) -> float:
        """The largest error of the balance, over the largest input."""
        error = self.input - self.kinetic - self.damping - self.springs - self.leaning
        return float(np.abs(error).max() / (np.abs(self.input).max() or 1.0))


@dataclass(frozen=True, eq=False)
class History:
    """Each array has a row for each step."""

    equations: Equations
    states: Array
    gauges: Array
    time_step: float = 0.0
    velocity_lag: float = 0.0

    def _nodal(self, first: int) -> Array:
        return self.states[:, first : first + self.equations.structure.size]

    def _gauged(self, first: int) -> Array:
        return self.states @ self.gauges[first : first + len(self.equations.structure.influence)].T

    @property
    def times(self) -> Array:
        return np.arange(len(self.states), dtype=np.float64) * self.time_step

    @property
    def displacements(self) -> Array:
        return self._nodal(self.equations.layout.displacement)

    @property
    def forces(self) -> Array:
        return self.states[:, : len(self.equations.flexibilities)]

    @cached_property
    def deformations(self) -> Array:
        """Of the laws, without what lies in series."""
        flexibilities = self.equations.flexibilities
        return self.displacements @ self.equations.compatibility[: len(flexibilities)].T - self.forces * flexibilities

    @property
    def roof(self) -> Array:
        return self._gauged(ROOF)

    @property
    def base_shear(self) -> Array:
        return self._gauged(BASE_SHEAR)

    @property
    def drifts(self) -> Array:
        return self.states @ self.gauges[DRIFTS:].T

    @cached_property
    def checks(self) -> Array:
        return self.equations.utilisations(self.states)

    def energy(self) -> Energy:
        equations, structure, layout = self.equations, self.equations.structure, self.equations.layout
        own, every = len(structure.springs), len(equations.terms)
        moves, deformations = self.displacements, self.displacements @ equations.compatibility.T
        velocities = self._nodal(layout.velocity) + self.velocity_lag * self._nodal(layout.acceleration)
        ground = self.states[:, layout.ground : layout.ground + len(structure.influence)]
        loads = -structure.masses * (ground @ np.array(structure.influence))
        if structure.gravity is not None:
            loads += structure.gravity
        viscous = self.states[:, equations.spring_room : equations.spring_room + every]
        return Energy(
            input=_work(loads, moves),
            kinetic=velocities**2 @ structure.masses / 2,
            damping=_work(velocities @ equations.damping, moves) + _work(viscous, deformations),
            springs=_work(self.forces, deformations[:, :own]),
            leaning=_work(self.states[:, own:every], deformations[:, own:]),
        )


def _work(forces: Array, displacements: Array) -> Array:
    steps = ((forces[1:] + forces[:-1]) * np.diff(displacements, axis=0)).sum(axis=1) / 2
    return np.concatenate([[0.0], np.cumsum(steps)])


@dataclass(frozen=True, eq=False)
class Response:
    """Peak magnitudes. Those of a run that did not complete are of the part that ran."""

    status: RunStatus
    time_step: float
    steps: int
    law_calls: int
    """How often a spring left its straight branch."""
    roof_drift: float
    """The largest resultant displacement of the roof, over the height."""
    roof: Array
    base_shear: Array
    drifts: Array
    deformations: Array
    """Two rows, positive and negative, with a column for each spring."""
    checks: Array
    history: History | None = None
