"""The whole analysis of one structure under one record: the unit of work that is fanned out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Literal

import numpy as np

from models.errors import TimberlabError
from models.seismic.damage import Capacities
from models.seismic.ground_motion import GroundMotionPair
from models.seismic.ida_tracing import Capacity, Rule, Run, Tracer, Tracing
from models.seismic.response import Response
from models.seismic.response_spectrum import average_spectral_acceleration, spectral_acceleration
from models.seismic.solver import Solver
from models.seismic.structure import DIRECTIONS, ElasticStiffness, Structure

Measure = Literal["pga", "sa", "sa-avg"]
Components = Literal["both", "swapped", "x", "y"]


@dataclass(frozen=True)
class Plan:
    """What to run for each record."""

    tracing: Tracing = field(default_factory=Tracing)
    measure: Measure = "pga"
    components: Components = "both"
    """``x`` and ``y`` apply the stronger component alone, along that axis."""
    stripes: tuple[float, ...] = ()
    cloud: bool = False
    step_divisor: int = 1
    """Divides the time step that the solver would choose."""


@dataclass(frozen=True, eq=False)
class Subject:
    """A structure made ready for any number of records."""

    solver: Solver
    elastic: dict[ElasticStiffness, Solver]
    """The elastic models, the chosen one first."""
    capacities: Capacities

    @classmethod
    def of(cls, structure: Structure, stiffness: ElasticStiffness = "initial", *, compare: bool = False) -> "Subject":
        choices: list[ElasticStiffness] = [stiffness]
        if compare:
            choices += ["initial", "secant"]
            if any(spring.design_stiffness for spring in structure.springs):
                choices.append("design")
        elastic = {
            choice: Solver(replace(structure.kept_elastic(choice), checks=()), stops_on_runaway=False)
            for choice in dict.fromkeys(choices)
        }
        return cls(Solver(structure), elastic, Capacities.of(structure))


@dataclass(frozen=True)
class RecordTrace:
    """Plain data, so that it can be journalled."""

    name: str
    problem: str = ""
    """Why the record could not be run; then there is nothing else."""
    unscaled: dict[Measure, float] = field(default_factory=dict)
    """Each intensity measure of the record as recorded."""
    runs: tuple[Run, ...] = ()
    capacities: dict[Rule, Capacity] = field(default_factory=dict)
    elastic_shears: dict[Rule, dict[ElasticStiffness, tuple[float, ...]]] = field(default_factory=dict)
    """V_e in each direction at each collapse point. One whose run did not converge is missing."""
    stripes: tuple[Run, ...] = ()
    cloud: Run | None = None
    analyses: int = 0


def applied_pair(pair: GroundMotionPair, components: Components, structure: Structure) -> GroundMotionPair:
    """The pair as it acts along X and Y. A structure with one direction takes the stronger component."""
    directions = len(structure.influence)
    if directions == len(DIRECTIONS) and components in ("both", "swapped"):
        return pair if components == "both" else replace(pair, x=pair.y, y=pair.x)
    stronger, weaker = sorted((pair.x, pair.y), key=lambda component: -np.abs(component).max())
    chosen, rest = weaker if components == "swapped" else stronger, np.zeros_like(stronger)
    return replace(pair, x=rest, y=chosen) if components == "y" and directions > 1 else replace(pair, x=chosen, y=rest)


def trace_record(subject: Subject, pair: GroundMotionPair, plan: Plan) -> RecordTrace:
    try:
        return _trace(subject, applied_pair(pair, plan.components, subject.solver.structure), plan)
    except TimberlabError as error:
        return RecordTrace(pair.name, str(error))


def _trace(subject: Subject, pair: GroundMotionPair, plan: Plan) -> RecordTrace:
    period = subject.solver.modes.mean_period
    unscaled: dict[Measure, float] = {
        "pga": pair.pga,
        "sa": spectral_acceleration(pair, period),
        "sa-avg": average_spectral_acceleration(pair, period),
    }
    if not all(0 < value < math.inf for value in unscaled.values()):
        raise TimberlabError("The record holds no motion")
    unit = unscaled[plan.measure]

    def shake(solver: Solver, scale: float) -> Response:
        return solver.shake(pair, scale, solver.time_step_for(pair.time_step_s) / plan.step_divisor)

    @cache
    def shake_elastic(choice: ElasticStiffness, scale: float) -> Response:
        return shake(subject.elastic[choice], scale)

    def analyse(intensity: float) -> Run:
        return summarise(
            subject.solver.structure, subject.capacities, shake(subject.solver, intensity / unit), intensity
        )

    tracer = Tracer(analyse, plan.tracing)
    capacities = tracer.trace()
    if tracer.runs[0].passes_limit("first"):
        raise TimberlabError("The building collapses under the weakest shaking that was tried", "Check its units")
    tracer.narrow_yield()
    runs = tuple(tracer.runs)
    shears: dict[Rule, dict[ElasticStiffness, tuple[float, ...]]] = {rule: {} for rule in capacities}
    for rule, capacity in capacities.items():
        for place, (choice, solver) in enumerate(subject.elastic.items()):
            if capacity.survived and (rule == plan.tracing.rule or not place):
                scale = capacity.intensity / unit
                run_at = 1.0 if solver.is_linear else scale  # One linear run serves every scale.
                if (response := shake_elastic(choice, run_at)).status == "completed":
                    shears[rule][choice] = tuple((response.base_shear * scale / run_at).tolist())
    # These come last, so that asking for them cannot move a collapse point.
    stripes, cloud = tuple(map(tracer.run, plan.stripes)), tracer.run(unit) if plan.cloud else None
    analyses = len(tracer.runs) + shake_elastic.cache_info().currsize
    return RecordTrace(pair.name, "", unscaled, runs, capacities, shears, stripes, cloud, analyses)


def summarise(structure: Structure, limits: Capacities, response: Response, intensity: float) -> Run:
    if response.status == "not_converged":  # Its peaks prove nothing.
        nothing = (0.0,) * len(structure.influence)
        return Run(intensity, response.status, 0.0, 0.0, nothing, 0.0, nothing, nothing, time_step=response.time_step)
    # Plain lists: on a few dozen numbers they are quicker than arrays, and this holds the interpreter lock.
    failing = limits.failing(response.deformations).tolist()
    drifts, checks = response.drifts.tolist(), response.checks.tolist()
    drifting, sway = (response.drifts / limits.drift_limits).tolist(), int(response.roof.argmax())

    def by_direction(ratios: list[float], directions: Sequence[int | None]) -> tuple[float, ...]:
        largest = [0.0] * len(structure.influence)
        for ratio, direction in zip(ratios, directions, strict=True):
            own = sway if direction is None else direction
            if ratio > largest[own]:
                largest[own] = ratio
        return tuple(largest)

    def worst(ratios: list[float]) -> int:
        return ratios.index(max(ratios))

    return Run(
        intensity,
        response.status,
        response.roof_drift,
        max((peak for peak, drift in zip(drifts, structure.drifts, strict=True) if drift.storey), default=0.0),
        tuple(response.base_shear.tolist()),
        float((response.deformations / limits.yields).max(initial=0.0)),
        by_direction(failing, [spring.direction for spring in structure.springs]),
        by_direction(drifting, [drift.direction for drift in structure.drifts]),
        structure.springs[worst(failing)].name if any(failing) else "",
        structure.drifts[worst(drifting)].name if any(drifting) else "",
        max(checks, default=0.0),
        structure.checks[worst(checks)].name if any(checks) else "",
        bool((response.deformations > limits.assumed).any()),
        response.time_step,
    )
