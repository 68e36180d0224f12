"""One building's incremental dynamic analysis, put together from its traced records."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar, get_args

import numpy as np

from acquisition.files.motions.record_sets import RecordSet
from acquisition.files.saved import InputFile
from apps.jobs.building import Building
from apps.jobs.ida_options import IdaOptions
from models.arrays import GRAVITY, Array
from models.errors import TimberlabError
from models.seismic.behaviour_factor import Scatter, pushover_factors, scatter, yield_shears
from models.seismic.collapse_margin import CollapseMargin, code_period, collapse_margin
from models.seismic.fragility import Cloud, Fragility, fit_cloud, fit_collapses, fit_stripes
from models.seismic.ida_outcomes import Outcome, collapses_in_stripe, outcome, percentile_curves
from models.seismic.ida_record import Measure, Plan, RecordTrace
from models.seismic.ida_tracing import RULES, Rule, Run
from models.seismic.pushover import Pushover, p695_ductility
from models.seismic.structure import DIRECTIONS, ElasticStiffness
from models.wording import counted, listed

LARGEST_USUAL_SCALE = 4.0
LARGEST_CREDIBLE_SCALE = 20.0
"""Beyond this a record is of another kind of earthquake, or in another unit."""
FEW_RECORDS = 7

Value = TypeVar("Value")


@dataclass(frozen=True)
class Variant:
    """The result under another choice."""

    q: Scatter
    fragility: Fragility | None
    collapsed: int

    @property
    def median(self) -> float | None:
        """The median collapse intensity."""
        return self.fragility.median if self.fragility else None


@dataclass(frozen=True)
class Stripe:
    intensity: float
    records: int
    """Those whose run converged."""
    collapses: int
    not_converged: int
    median_roof_drift: float | None
    """Of the runs that did not collapse."""


@dataclass(frozen=True, eq=False)
class CloudAnalysis:
    intensities: Array
    roof_drifts: Array
    left_out: int
    """Runs that collapsed or did not converge."""
    fit: Cloud | None
    fragility: Fragility | None
    """Of passing the median roof drift of the collapse points."""


@dataclass(frozen=True, eq=False)
class IdaResult:
    """Intensities are in m/s², and in the plan's measure unless they say otherwise."""

    building: Building
    record_set: str
    options: IdaOptions
    plan: Plan
    outcomes: Sequence[Outcome]
    """One for each record, unreadable ones too."""
    pushovers: Sequence[Pushover]
    yield_shears: tuple[float | None, ...]
    q: Scatter
    q_code: Scatter
    definitions: dict[str, Scatter]
    """q by each definition that applies."""
    by_rule: dict[Rule, Variant]
    by_stiffness: dict[ElasticStiffness, Scatter]
    by_fit: Sequence[Variant]
    fragility: Fragility | None
    fragilities: dict[Measure, Fragility]
    percentile_drifts: Array
    percentile_intensities: Array
    stripes: Sequence[Stripe]
    stripe_fragility: Fragility | None
    cloud: CloudAnalysis | None
    margin: CollapseMargin | None
    analyses: int
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...] = ()

    @property
    def collapsed(self) -> list[Outcome]:
        return [one for one in self.outcomes if one.status == "collapsed"]

    @property
    def worst_check(self) -> Run | None:
        """The run, short of collapse, that worked hardest a part that has to stay elastic."""
        runs = [run for one in self.outcomes if (run := one.most_loaded)]
        return max(runs, key=lambda run: run.check, default=None)

    @property
    def too_weak(self) -> list[Outcome]:
        """The collapses that took an incredible scale factor."""
        return [one for one in self.collapsed if one.scale and one.scale > LARGEST_CREDIBLE_SCALE]

    @property
    def needs_caution(self) -> bool:
        """Whether records are few, missing from the mean or too weak, or a part that had to stay elastic did not."""
        overloaded = self.worst_check is not None and self.worst_check.check > 1
        return self.q.count < max(len(self.outcomes), FEW_RECORDS) or overloaded or bool(self.too_weak)

    @property
    def q_over_fits(self) -> Scatter:
        """Of the mean q of each draw."""
        return scatter([draw.q.mean for draw in self.by_fit if draw.q.mean])


@dataclass(frozen=True, eq=False)
class Traced:
    """A structure's pushovers, and its trace under each pair of the set."""

    pushovers: Sequence[Pushover]
    traces: Sequence[RecordTrace]


def over_records(outcomes: Sequence[Outcome], value: Callable[[Outcome], float | None]) -> Scatter:
    """Records that did not collapse give lower bounds."""
    found = [(one.status == "collapsed", number) for one in outcomes if (number := value(one))]
    return scatter([number for exact, number in found if exact], [number for exact, number in found if not exact])


def _q(outcomes: Sequence[Outcome]) -> Scatter:
    return over_records(outcomes, lambda one: one.factors.q if one.factors else None)


def _fragility(outcomes: Sequence[Outcome], measure: Measure) -> Fragility:
    found = [(one.status == "collapsed", level) for one in outcomes if (level := one.intensity(measure))]
    return fit_collapses([level for exact, level in found if exact], [level for exact, level in found if not exact])


def _attempt(fit: Callable[[], Value], name: str = "", notes: list[str] | None = None) -> Value | None:
    try:
        return fit()
    except TimberlabError as error:
        if notes is not None:
            notes.append(f"There is no {name}. {error}")
        return None


def gather(building: Building, records: RecordSet, options: IdaOptions, traced: Sequence[Traced]) -> IdaResult:
    """``traced`` has the building itself, and then its draws from the uncertainty of the fits."""
    plan, own, file = options.plan(), traced[0], building.file
    rule, stiffness, directions = plan.tracing.rule, file.analysis.elastic_stiffness, len(building.structure.influence)

    def judged(part: Traced, by: Rule, elastic: ElasticStiffness) -> list[Outcome]:
        at_yield = yield_shears(part.pushovers, directions)
        return [outcome(trace, by, plan.measure, elastic, at_yield, file.overstrength) for trace in part.traces]

    def variant(found: Sequence[Outcome]) -> Variant:
        fragility = _attempt(lambda: _fragility(found, plan.measure))
        return Variant(_q(found), fragility, sum(one.status == "collapsed" for one in found))

    outcomes, notes = judged(own, rule, stiffness), list[str]()
    choices = dict.fromkeys(choice for trace in own.traces for choice in trace.elastic_shears.get(rule, ()))
    fragility = _attempt(lambda: _fragility(outcomes, plan.measure), "fragility curve", notes)
    stripes = [_stripe(outcomes, place, level, rule) for place, level in enumerate(plan.stripes)]
    counts = zip(*((stripe.intensity, stripe.records, stripe.collapses) for stripe in stripes), strict=True)
    result = IdaResult(
        building,
        records.name,
        options,
        plan,
        [*outcomes, *(Outcome(RecordTrace(bad.name, bad.reason), "bad_record") for bad in records.bad)],
        own.pushovers,
        yield_shears(own.pushovers, directions),
        _q(outcomes),
        over_records(outcomes, lambda one: one.factors.q_code if one.factors else None),
        _definitions(building, outcomes, own.pushovers),
        {other: variant(judged(own, other, stiffness)) for other in (RULES if options.compare else (rule,))},
        {choice: _q(judged(own, rule, choice)) for choice in choices},
        [variant(judged(part, rule, stiffness)) for part in traced[1:]],
        fragility,
        {measure: fit for measure in get_args(Measure) if (fit := _attempt(partial(_fragility, outcomes, measure)))},
        *percentile_curves(outcomes),
        stripes,
        _attempt(lambda: fit_stripes(*counts), "fragility curve from the stripes", notes) if stripes else None,
        _cloud(outcomes, rule, notes) if plan.cloud else None,
        _attempt(lambda: _margin(building, records, options, outcomes, own.pushovers), "FEMA P695 margin", notes),
        sum(trace.analyses for part in traced for trace in part.traces),
        (*building.inputs, *records.inputs),
    )
    return replace(result, warnings=(*building.warnings, *records.warnings, *_warnings(result, outcomes), *notes))


def _definitions(building: Building, outcomes: Sequence[Outcome], curves: Sequence[Pushover]) -> dict[str, Scatter]:
    design = building.file.design
    factors = [one for curve in curves if (one := pushover_factors(curve, design.corner_period_s))]
    found = {
        "base_shears": _q(outcomes),
        "q_mu": over_records(outcomes, lambda one: one.factors.q_mu if one.factors else None),
        "q_d": over_records(outcomes, lambda one: one.factors.q_d if one.factors else None),
        "intensity_ratio": over_records(outcomes, lambda one: one.intensity_ratio),
        "n2": scatter([one.q_n2 for one in factors]),
        "newmark_hall": scatter([one.q_newmark_hall for one in factors]),
    }
    if design.pga_g and design.q:
        elastic_pga = design.pga_g * GRAVITY / design.q  # What the same design would resist with q = 1.
        found["design_ratio"] = over_records(outcomes, lambda one: (one.intensity("pga") or 0.0) / elastic_pga)
    return found


def _stripe(outcomes: Sequence[Outcome], place: int, intensity: float, rule: Rule) -> Stripe:
    tried = [(one, one.trace.stripes[place]) for one in outcomes if one.trace.stripes]
    converged = [(one, run) for one, run in tried if run.status != "not_converged"]
    drifts = [run.roof_drift for one, run in converged if not collapses_in_stripe(one, run, rule)]
    median = float(np.median(drifts)) if drifts else None
    return Stripe(intensity, len(converged), len(converged) - len(drifts), len(tried) - len(converged), median)


def _cloud(outcomes: Sequence[Outcome], rule: Rule, notes: list[str]) -> CloudAnalysis:
    tried = [(one, one.trace.cloud) for one in outcomes if one.trace.cloud]
    kept = [run for one, run in tried if run.status == "completed" and not collapses_in_stripe(one, run, rule)]
    intensities, drifts = np.array([run.intensity for run in kept]), np.array([run.roof_drift for run in kept])
    if left_out := len(tried) - len(kept):
        notes.append(
            f"The cloud leaves out {left_out} of {len(tried)} unscaled records, which collapsed or did not converge, "
            "so its line understates the drift at high intensity."
        )
    fit = _attempt(lambda: fit_cloud(intensities, drifts), "line through the cloud", notes)
    capacities = [one.point.roof_drift for one in outcomes if one.status == "collapsed" and one.point]
    fragility = _attempt(lambda: fit.fragility(float(np.median(capacities)))) if fit and capacities else None
    return CloudAnalysis(intensities, drifts, left_out, fit, fragility)


def _margin(
    building: Building, records: RecordSet, options: IdaOptions, outcomes: Sequence[Outcome], curves: Sequence[Pushover]
) -> CollapseMargin:
    structure, period = building.structure, code_period(building.structure.height, options.category)
    modal = [curve for curve in curves if curve.pattern == "modal"] or curves
    ductilities = [value for curve in modal if (value := p695_ductility(structure, building.modes, curve, period))]
    known = [(pair, one) for pair, one in zip(records.pairs, outcomes, strict=True) if one.scale]
    if not ductilities or not known:
        raise TimberlabError("No record gave a result" if ductilities else "No pushover reached an ultimate point")
    return collapse_margin(
        [pair for pair, _ in known],
        [one.scale or 0.0 for _, one in known],
        [one.status == "collapsed" for _, one in known],
        period_s=period,
        ductility=float(np.mean(ductilities)),
        category=options.category,
        ratings=options.ratings,
        near_field=records.near_field,
        three_dimensional=len(structure.influence) > 1 and options.plan().components in ("both", "swapped"),
    )


def _warnings(result: IdaResult, outcomes: Sequence[Outcome]) -> list[str]:
    total, collapsed = len(outcomes), result.collapsed
    found = [f"Left out {one.trace.name}: {one.trace.problem}" for one in outcomes if one.trace.problem]
    for status, what in (
        ("no_collapse", f"did not collapse up to {result.options.max_intensity_g:g} g"),
        ("not_converged", "did not converge, even with a quarter of the time step, and so found no collapse point"),
    ):
        if names := [one.trace.name for one in outcomes if one.status == status]:
            effect = (
                " The mean q leaves them out, and is probably too low for that. The fragility curve counts them as "
                "having survived their last run."
            )
            found.append(
                f"{len(names)} of {total} records {what} ({listed(names, 3, '; ')}).{effect if collapsed else ''}"
            )
    if count := sum(run.status == "not_converged" for one in collapsed for run in one.trace.runs):
        found.append(f"{count} runs did not converge. They were not taken as collapses, and others took their place.")
    if missing := [DIRECTIONS[place] for place, shear in enumerate(result.yield_shears) if shear is None]:
        found.append(f"Nothing yields in a pushover along {' or '.join(missing)}, so there is no q in that direction.")
    if names := [one.trace.name for one in collapsed if not one.factors]:
        found.append(f"{len(names)} of the {len(collapsed)} collapses give no q ({listed(names, 3, '; ')}).")
    if names := [curve.name for curve in result.pushovers if not curve.ultimate]:
        found.append(f"These pushovers ended before an ultimate point, and give no q: {', '.join(names)}.")
    if scales := [one.scale for one in collapsed if one.scale and one.scale > LARGEST_USUAL_SCALE]:
        found.append(
            f"{len(scales)} of {total} records were scaled by more than {LARGEST_USUAL_SCALE:g} (up to "
            f"{max(scales):.3g}) to reach collapse, and may not resemble real earthquakes of that intensity."
        )
    if names := [f"{one.trace.name} by {one.scale:.0f}" for one in result.too_weak]:
        found.append(
            f"The mean q includes records that were scaled by more than {LARGEST_CREDIBLE_SCALE:g} "
            f"({listed(names, 3, '; ')}). Check their unit, or take them out of the set: so weak a motion has other "
            "frequencies and another duration than a strong one."
        )
    if (worst := result.worst_check) and worst.check > 1:
        overloaded = [run for one in outcomes if (run := one.most_loaded) and run.check > 1]
        found.append(
            f"Parts that had to stay elastic did not, in {len(overloaded)} of {total} records: the {worst.worst_check} "
            f"reached {100 * worst.check:.0f} % of their strength before collapse. The model keeps them elastic, so "
            "this q holds only once they are made stronger."
        )
    if count := sum(bool(one.point and one.point.on_assumed_branch) for one in collapsed):
        found.append(
            f"In {count} of the {len(collapsed)} collapses a backbone had passed its last known point, so the result "
            "rests on the branch that is assumed beyond it."
        )
    if 0 < len(collapsed) < FEW_RECORDS:
        few = counted(len(collapsed), "record")
        found.append(f"Only {few} collapsed; EN 1998-1 asks for {FEW_RECORDS} to use a mean.")
    return found
