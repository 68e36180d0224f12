"""The one seismic solver: it chooses an integrator and a time step for a structure, and shakes or loads it."""

import math
import pickle
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

import numpy as np

from models.arrays import Array
from models.errors import TimberlabError
from models.seismic.equations import Equations
from models.seismic.ground_motion import GroundMotionPair
from models.seismic.kernels import explicit, implicit, watch
from models.seismic.kernels.lanes import WIDTH, aligned_arrays, aligned_copy, aligned_zeros, padded
from models.seismic.kernels.packed import Packed
from models.seismic.kernels.springs import Springs
from models.seismic.modes import natural_modes, spring_matrix
from models.seismic.response import History, Response, RunStatus
from models.seismic.structure import Structure

Integrator = Literal["explicit", "implicit"]

MAX_STEPS = 20_000_000
MAX_HISTORY_BYTES = 1_000_000_000
FREE_VIBRATION_PERIODS = 2
"""The ground rests for this many first periods after the record, in case the peak is still to come."""

# With 2 % damping, these keep the peak drifts of central differences within 1 %, and those of Newmark within 2 %.
_STEPS_IN_FIRST_PERIOD = {"explicit": 80, "implicit": 100}
_STEPS_IN_HIGHER_PERIOD = {"explicit": 20, "implicit": 25}
_CHECKS_IN_FIRST_PERIOD = 25
_SHORTEST_MODE = 7
_MASS_THAT_MATTERS = 0.9
_STABILITY_MARGIN = 0.8
_IMPLICIT_COST = 8
"""About how many explicit steps one implicit step costs."""
_MAX_EXPLICIT_SIZE = 400
_GRAVITY_STEPS = 5
_RETRIES = 2
_STATUSES: tuple[RunStatus, ...] = ("completed", "runaway", "not_converged")


class _Scheme(NamedTuple):
    """All that depends on the time step."""

    system: Packed | implicit.System
    springs: Springs
    watch: watch.Watch
    gauges: Array
    velocity_lag: float


class Solver:
    """Prepared once for a structure. Threads may share it, since each run has arrays of its own.

    ``stops_on_runaway`` ends a run whose drift is far past its limit; an elastic reference model goes on.
    """

    def __init__(
        self, structure: Structure, *, integrator: Integrator | None = None, stops_on_runaway: bool = True
    ) -> None:
        self.structure, self.modes = structure, natural_modes(structure)
        self.equations = Equations(structure, self.modes)
        self.is_linear = bool(self.equations.linear.all())
        self._stops = stops_on_runaway
        self._stable_step = self._find_stable_step()
        cheap = self._stable_step * _IMPLICIT_COST > self._accurate_step("implicit")
        self.integrator = integrator or ("explicit" if cheap and structure.size <= _MAX_EXPLICIT_SIZE else "implicit")
        self._longest_step = self._accurate_step(self.integrator)
        if self.integrator == "explicit":
            self._longest_step = min(self._longest_step, self._stable_step)
        if self.integrator == "explicit" and not self._stable_step:
            raise TimberlabError("Explicit integration needs a mass at every degree of freedom")
        self._schemes: dict[float, _Scheme] = {}
        state = aligned_zeros(self.equations.state_size)
        state[self.equations.layout.ground + 2] = 1.0
        self._rest = state, self.equations.new_branches(), self.equations.new_laws
        if structure.gravity is not None and structure.gravity.any():
            self._apply_gravity()

    def __reduce__(self) -> tuple[object, ...]:
        """A worker of a cluster prepares its own, aligned in its memory, and keeps it for the next record."""
        return _rebuilt, (self._pickled_structure, self.integrator, self._stops)

    @cached_property
    def _pickled_structure(self) -> bytes:
        return pickle.dumps(self.structure)

    def _accurate_step(self, integrator: Integrator) -> float:
        carried = np.cumsum(self.modes.mass_ratios, axis=0).min(axis=1)
        last = min(int(np.searchsorted(carried, _MASS_THAT_MATTERS)), len(carried) - 1)
        first, higher = float(self.modes.periods[0]), float(self.modes.periods[last])
        higher = max(higher, first / _SHORTEST_MODE)  # Far shorter modes only follow the ground.
        return min(first / _STEPS_IN_FIRST_PERIOD[integrator], higher / _STEPS_IN_HIGHER_PERIOD[integrator])

    def _find_stable_step(self) -> float:
        """Of central differences, with every spring at its steepest; zero with a massless node."""
        structure = self.structure
        if not structure.masses.all():
            return 0.0
        steepest = np.array([spring.in_series(spring.law.largest_stiffness) for spring in structure.springs])
        roots = np.sqrt(structure.masses)
        highest = math.sqrt(np.linalg.eigvalsh(spring_matrix(structure, steepest) / np.outer(roots, roots))[-1])
        lagging = float(self.equations.dashpots.max(initial=0.0)) * highest / 2
        return _STABILITY_MARGIN * 2 / highest * (math.hypot(1, lagging) - lagging)

    def time_step_for(self, record_step: float) -> float:
        """The largest whole fraction of the record's step that is accurate and stable."""
        return record_step / math.ceil(record_step / self._longest_step)

    def _scheme(self, time_step: float) -> _Scheme:
        if (scheme := self._schemes.get(time_step)) is None:
            equations, is_explicit = self.equations, self.integrator == "explicit" and time_step < math.inf
            lag = time_step / 2 if is_explicit else 0.0
            gauges = equations.gauges(self._rest[0], lag, static=time_step == math.inf)
            between = max(1, int(self.modes.periods[0] / _CHECKS_IN_FIRST_PERIOD / time_step))
            scheme = self._schemes[time_step] = _Scheme(
                equations.acceleration(time_step) if is_explicit else equations.newton_system(time_step),
                equations.springs_for(time_step),
                equations.watch_for(gauges, between, stops=self._stops),
                gauges,
                lag,
            )
        return scheme

    def _at_rest(self) -> tuple[Array, Array, Array]:
        state, branches, laws = self._rest
        return aligned_copy(state), aligned_copy(branches), laws.copy()

    def _apply_gravity(self) -> None:
        start = self._at_rest()
        factors = np.linspace(0, 1, _GRAVITY_STEPS + 1)[1:]
        if not self._load(start, np.zeros(self.structure.size), factors, np.zeros(_GRAVITY_STEPS))[1]:
            raise TimberlabError("The structure finds no equilibrium under its gravity loads", "Check the loads")
        self._rest = start
        self._schemes.clear()  # Their gauges were measured from the unloaded state.

    def _load(
        self, start: tuple[Array, Array, Array], pattern: Array, gravity_factors: Array, pushes: Array
    ) -> tuple[History, bool]:
        equations, scheme = self.equations, self._scheme(math.inf)
        assert isinstance(scheme.system, implicit.System)
        work = equations.new_work(scheme.system, start[1])
        work.nodal[implicit.PATTERN, : len(pattern)] = pattern
        states = aligned_zeros(len(pushes) + 1, equations.state_size)
        states[0] = start[0]
        status, steps = implicit.load_statically(
            scheme.system, scheme.springs, equations.layout, gravity_factors, pushes, *start, states[1:], work
        )
        return History(equations, states[: steps + 1], scheme.gauges), status == watch.COMPLETED

    def load(self, pattern: Array, pushes: Array) -> tuple[History, Array, bool]:
        """Push statically, moving pattern·displacement on by each of ``pushes``, until half the load is lost.

        Gives each state from rest on, the factor on the pattern there, and whether every step converged.
        """
        history, converged = self._load(self._at_rest(), pattern, np.ones(len(pushes)), pushes)
        return history, history.states[:, self.equations.layout.ground], converged

    def shake(
        self, pair: GroundMotionPair, scale: float = 1.0, time_step: float | None = None, history: bool = False
    ) -> Response:
        """A time history from rest. One that does not converge is tried again with a half and a quarter of the step."""
        step = self.time_step_for(pair.time_step_s) if time_step is None else time_step
        if not 0 < step < math.inf or not math.isfinite(scale):
            raise TimberlabError(f"The time step is {step:g} s and the scale {scale:g}", "Give positive numbers")
        if self.integrator == "explicit" and step > self._stable_step * (1 + 1e-9):
            raise TimberlabError(f"A time step of {step:g} s is not stable", f"Give at most {self._stable_step:.2g} s")
        for attempt in range(_RETRIES + 1):
            response = self._run(pair, scale, step / 2**attempt, history)
            if response.status != "not_converged":
                break
        return response

    def _run(self, pair: GroundMotionPair, scale: float, step: float, keep: bool) -> Response:
        equations, structure, layout = self.equations, self.structure, self.equations.layout
        steps = math.ceil((pair.duration_s + FREE_VIBRATION_PERIODS * self.modes.periods[0]) / step) + 1
        if steps > MAX_STEPS or (keep and steps * equations.state_size * 8 > MAX_HISTORY_BYTES):
            cause = f"'{pair.name}' would take {steps} steps of {step:.2g} s, which is over the limit"
            raise TimberlabError(cause, "Cut the record to its strong motion, and check its time step")
        scheme, laws = self._scheme(step), self._rest[2].copy()
        # This runs under the interpreter lock, between kernels that take a few milliseconds, so it is kept short.
        state, branches, *kept = aligned_arrays(
            *(array.shape for array in self._rest[:2]),
            (2, len(scheme.watch.runaway)),
            (2, equations.spring_room),
            (padded(len(structure.checks)),),
            (WIDTH,),
            (steps * keep, equations.state_size),
        )
        state[:], branches[:], peaks = *self._rest[:2], watch.Peaks(*kept)
        x, y = (np.require(component, np.float64, ("C", "W")) for component in (pair.x, pair.y))
        shaking = watch.Shaking(x, y, float(scale), step / pair.time_step_s, float(step), steps)
        jolt = sum(shape * (scale * ground[0]) for shape, ground in zip(structure.influence, (x, y), strict=False))
        arguments = scheme.springs, layout, scheme.watch, shaking, state, branches, laws, peaks
        if isinstance(scheme.system, implicit.System):
            state[layout.acceleration :][: structure.size] = -jolt
            work = equations.new_work(scheme.system, branches)
            status, steps, calls = implicit.average_acceleration(scheme.system, *arguments, work)
        else:
            state[layout.velocity :][: structure.size] = jolt * step / 2
            status, steps, calls = explicit.central_differences(scheme.system, *arguments)
        if not math.isfinite(peaks.gauges.sum()):
            status = watch.NOT_CONVERGED
        gauges, directions = peaks.gauges[0], len(structure.influence)
        return Response(
            _STATUSES[status],
            step,
            steps,
            calls,
            math.sqrt(peaks.squared_roof[0]) / structure.height,
            gauges[watch.ROOF :][:directions],
            gauges[watch.BASE_SHEAR :][:directions],
            gauges[watch.DRIFTS :][: len(structure.drifts)],
            peaks.deformations[:, : len(structure.springs)],
            peaks.checks[: len(structure.checks)],
            History(equations, peaks.history[:steps], scheme.gauges, step, scheme.velocity_lag) if keep else None,
        )


@lru_cache(maxsize=16)
def _rebuilt(structure: bytes, integrator: Integrator, stops: bool) -> Solver:
    return Solver(pickle.loads(structure), integrator=integrator, stops_on_runaway=stops)
