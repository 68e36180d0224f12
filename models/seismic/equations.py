"""A structure's equations as matrices on one state vector, which is all that the kernels know of it.

The state holds the springs' forces and viscous forces, the displacements, velocities and accelerations, the two ground
accelerations, and a 1.
"""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np
from scipy import sparse

from models.arrays import Array
from models.errors import TimberlabError
from models.hysteresis.bilinear import Bilinear
from models.hysteresis.registry import pack
from models.seismic.kernels import factor, implicit, springs, watch
from models.seismic.kernels.lanes import WIDTH, aligned_copy, aligned_zeros, padded
from models.seismic.kernels.packed import Packed, pack_matrix
from models.seismic.modes import Modes, initial_stiffnesses, spring_matrix
from models.seismic.structure import Structure, as_matrix

RUNAWAY_DRIFT = 0.10
"""A run stops as a collapse once a drift passes this, or twice its limit if that is more."""

_FLOOR = 1e-6
_STATIC_FLOOR = 1e-4
_NEGLIGIBLE = 1e-10


class Equations:
    """The P-delta terms follow the structure's own springs, as linear springs of negative stiffness."""

    def __init__(self, structure: Structure, modes: Modes) -> None:
        self.structure = structure
        own, leaning = structure.springs, structure.p_delta
        self.terms = [*(spring.terms for spring in own), *(term.terms for term in leaning)]
        self.compatibility = as_matrix(self.terms, structure.size)
        self.initial = np.array([*initial_stiffnesses(structure), *(-term.load_over_height for term in leaning)])
        self.flexibilities = np.array([spring.series_flexibility for spring in own])
        self.linear = np.array([*(spring.is_linear for spring in own), *(True for _ in leaning)], dtype=bool)
        self.parameters, self.new_laws = pack([spring.law for spring in own] or [Bilinear(1.0)])
        self.spring_room, self.node_room = padded(len(self.terms)), padded(structure.size)
        self.layout = watch.Layout(*(2 * self.spring_room + part * self.node_room for part in range(4)))
        self.state_size = self.layout.ground + WIDTH

        mass_factor, stiffness_factor = rayleigh_factors(structure, modes)
        damped = np.array([not spring.is_contact for spring in own], dtype=bool)
        on_tangent = structure.damping.stiffness == "tangent"
        self.dashpots = stiffness_factor * damped * on_tangent
        proportional = spring_matrix(structure, self.initial[: len(own)] * (damped & (not on_tangent)))
        self.damping = mass_factor * np.diag(structure.masses) + stiffness_factor * proportional

    def on_state(self, rows: int, parts: Mapping[str, Array]) -> Array:
        """A matrix on the state vector, from its blocks."""
        starts = {"force": 0, "viscous": self.spring_room, **self.layout._asdict(), "one": self.layout.ground + 2}
        matrix = np.zeros((rows, self.state_size))
        for name, block in parts.items():
            matrix[:, starts[name] : starts[name] + block.shape[1]] = block
        return matrix

    def _unbalanced(self) -> dict[str, Array]:
        """The loads less the springs' forces."""
        structure = self.structure
        gravity = np.zeros(structure.size) if structure.gravity is None else structure.gravity
        return {"force": -self.compatibility.T, "one": gravity[:, None]}

    def _ground(self) -> Array:
        return -self.structure.masses[:, None] * np.array(self.structure.influence).T

    def new_branches(self) -> Array:
        branches = aligned_zeros(springs.BRANCH_ROWS, self.spring_room)
        branches[springs.SLOPE, : len(self.terms)] = self.initial
        own = len(self.flexibilities)
        branches[springs.SHARE, :own] = 1 - self.flexibilities * self.initial[:own]
        return branches

    @cached_property
    def _deformation(self) -> Packed:
        packed = pack_matrix(self.compatibility)
        return packed._replace(columns=packed.columns + np.uint32(self.layout.displacement))

    def springs_for(self, time_step: float) -> springs.Springs:
        """An infinite step is static."""
        constants = aligned_zeros(springs.CONSTANT_ROWS, self.spring_room)
        constants[springs.FLEXIBILITY, : len(self.flexibilities)] = self.flexibilities
        constants[springs.DASHPOT, : len(self.dashpots)] = self.dashpots / time_step
        constants[springs.FREEDOM] = math.inf
        constants[springs.FREEDOM, np.flatnonzero(~self.linear)] = 0.0
        return springs.Springs(self._deformation, self.parameters, constants)

    def acceleration(self, time_step: float) -> Packed:
        """For central differences: (M + C·h/2 + K₀·h²/12)·a = loads − forces − C·v, with v half a step back.

        Plain central differences shorten each period by (ωh)²/24, which a lightly damped mode turns into an error of
        its peak. The term in the initial stiffness K₀ cancels that, as in Numerov's method, and costs nothing.
        """
        parts = self._unbalanced() | {"velocity": -self.damping, "ground": self._ground()}
        if self.dashpots.any():
            parts["viscous"] = -self.compatibility.T
        masses = self.structure.masses
        kept = [0.0 if spring.is_contact else 1.0 for spring in self.structure.springs]
        initial = spring_matrix(self.structure, self.initial[: len(kept)] * kept)
        inertia = np.diag(masses) + time_step / 2 * self.damping + time_step**2 / 12 * initial
        matrix = np.linalg.solve(inertia, self.on_state(len(masses), parts))
        # The inverse is full, but dies away by orders of magnitude from one floor to the next.
        weighted = np.abs(matrix) * np.sqrt(masses)[:, None]
        return pack_matrix(np.where(weighted > _NEGLIGIBLE * weighted.max(axis=0), matrix, 0.0))

    @cached_property
    def _pattern(self) -> factor.Pattern:
        return factor.find_pattern(self.structure.size, self.terms)

    def newton_system(self, time_step: float) -> implicit.System:
        """For Newmark's average acceleration; an infinite step is static."""
        rate, mass, count = 2 / time_step, np.diag(self.structure.masses), len(self.structure.springs)
        parts = self._unbalanced()
        if rate:
            parts |= {"velocity": 2 * rate * mass + self.damping, "acceleration": mass, "ground": self._ground()}
        shares = [_FLOOR if rate or spring.is_contact else _STATIC_FLOOR for spring in self.structure.springs]
        largest = [spring.in_series(spring.law.largest_stiffness) for spring in self.structure.springs]
        floors = self.initial.copy()
        floors[:count] = np.where(self.linear[:count], floors[:count], np.multiply(shares, largest))
        matrix = rate**2 * mass + rate * self.damping + spring_matrix(self.structure, floors[:count])
        sways = self.compatibility[count:]
        try:
            floor_factor = factor.factorise(self._pattern, matrix + (sways.T * floors[count:]) @ sways)
        except np.linalg.LinAlgError:  # No inertia outweighs P-delta, so it is left to the iterations.
            floors[count:] = 0.0
            floor_factor = self._factorised(matrix)
        residual = pack_matrix(self.on_state(len(mass), parts))
        return implicit.System(residual, pack_matrix(self.compatibility.T), self._pattern, floor_factor, floors)

    def _factorised(self, matrix: Array) -> Array:
        try:
            return factor.factorise(self._pattern, matrix)
        except np.linalg.LinAlgError:
            remedy = "Bring the stiffest and the softest parts closer together"
            raise TimberlabError("The stiffnesses of the model differ too widely to be solved", remedy) from None

    def new_work(self, system: implicit.System, branches: Array) -> implicit.Work:
        return implicit.Work(
            np.empty_like(system.floor_factor),
            aligned_copy(branches),
            self.new_laws.copy(),
            aligned_zeros(implicit.NODAL_ROWS, self.node_room),
            aligned_zeros(implicit.SPRING_ROWS, self.spring_room),
            np.zeros(implicit.SCALARS),
        )

    def gauges(self, rest: Array, velocity_lag: float = 0.0, *, static: bool = False) -> Array:
        """The roof, the base shear and the drifts, measured from the state ``rest``."""
        structure, count = self.structure, len(self.structure.springs)
        motions = [*structure.roof, *[{}] * (watch.DRIFTS - len(structure.roof)), *(d.terms for d in structure.drifts)]
        matrix = self.on_state(len(motions), {"displacement": as_matrix(motions, structure.size)})
        influence = np.array(structure.influence)

        def summed(forces: Array) -> Array:
            """Internal forces cancel in the sum, apart from rounding."""
            total = influence @ forces
            return np.where(np.abs(total) > _NEGLIGIBLE * (np.abs(influence) @ np.abs(forces)), total, 0.0)

        parts = {"force": summed(self.compatibility[:count].T)}
        if structure.damping.in_base_shear and not static:
            viscous = summed(self.damping)
            parts |= {"viscous": parts["force"], "velocity": viscous, "acceleration": velocity_lag * viscous}
        matrix[watch.BASE_SHEAR : watch.BASE_SHEAR + len(influence)] = self.on_state(len(influence), parts)
        matrix[:, self.layout.ground + 2] = -matrix @ rest
        return matrix

    def _check_matrix(self) -> Array:
        """The checks, on the state. It is large and nearly empty, so it is not kept."""
        one = self.layout.ground + 2
        return as_matrix([{**check.forces, one: check.offset} for check in self.structure.checks], self.state_size)

    @cached_property
    def _check_floors(self) -> Array:
        return np.array([0.0 if check.tension_only else -math.inf for check in self.structure.checks])

    @cached_property
    def _sparse_checks(self) -> sparse.csr_array:
        return sparse.csr_array(self._check_matrix())

    @cached_property
    def _packed_checks(self) -> tuple[Packed, Array]:
        floors = self._check_floors
        return pack_matrix(self._check_matrix()), np.pad(floors, (0, padded(len(floors)) - len(floors)))

    def utilisations(self, states: Array) -> Array:
        """A row for each state, and a column for each check."""
        return np.abs(np.maximum(states @ self._sparse_checks.T, self._check_floors))

    def watch_for(self, gauges: Array, steps_between_checks: int, *, stops: bool) -> watch.Watch:
        runaway = np.full(padded(len(gauges)), math.inf)
        if stops:
            runaway[watch.DRIFTS : len(gauges)] = [max(RUNAWAY_DRIFT, 2 * d.limit) for d in self.structure.drifts]
        return watch.Watch(pack_matrix(gauges), runaway, *self._packed_checks, steps_between_checks)


def rayleigh_factors(structure: Structure, modes: Modes) -> tuple[float, float]:
    """The factors on the mass and on the stiffness."""
    damping = structure.damping
    first, second = (2 * math.pi / (ratio * float(modes.periods[0])) for ratio in damping.period_ratios)
    if damping.stiffness == "none":
        return 2 * damping.ratio * first, 0.0
    return 2 * damping.ratio * first * second / (first + second), 2 * damping.ratio / (first + second)
