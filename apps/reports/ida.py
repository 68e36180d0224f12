"""The report of one building's incremental dynamic analysis."""

from apps.jobs.ida_result import IdaResult
from apps.reports import ida_blocks as blocks
from apps.reports.building import drawing_figures, dynamics_method
from apps.reports.document import Report
from apps.reports.ida_data import ida_data
from apps.reports.pushover import DUCTILITY_METHOD, PUSHOVER_METHOD, capacity_figures, yield_facts
from apps.reports.scatter import scatter_text
from apps.reports.shake import INTEGRATION_METHOD
from models.arrays import GRAVITY
from models.seismic.equations import RUNAWAY_DRIFT
from models.seismic.ida_tracing import BEYOND_COLLAPSE
from models.wording import counted

IDA_LIMITS = (
    "q depends on the record set and on the collapse rule about as much as on the walls. The confidence intervals "
    "cover only the chance of which records were drawn.",
    "Records are scaled, so a strong run keeps the duration and the frequencies of a weaker earthquake.",
    "FEMA P695 runs each pair in both orientations, or in a plane model each component alone. The margin here is of "
    "one orientation, or of the stronger component; --components swapped gives the other.",
    "The solver is checked against OpenSees, and not against a shaking table. The Pivot law has not been compared "
    "with SAP2000, and the formulas of EN 1998-1 and FEMA P695 come from secondary sources.",
)
_APPLIED = {
    "both": "Both horizontal components act at once, the first along X",
    "swapped": "Both horizontal components act at once, the first along Y",
    "x": "The stronger component acts alone, along X",
    "y": "The stronger component acts alone, along Y",
}


def ida_report(result: IdaResult) -> Report:
    building = result.building
    return Report(
        "ida",
        f"Incremental dynamic analysis: {building.name}",
        _headline(result),
        ida_data(result),
        "caution" if result.needs_caution else "neutral",
        _facts(result),
        [
            blocks.curves_figure(result),
            blocks.definitions_table(result),
            blocks.sensitivity_table(result),
            blocks.fragility_figure(result),
            *blocks.cloud_figures(result),
            blocks.records_table(result),
            *blocks.optional_tables(result),
            *capacity_figures(result.pushovers),
            *drawing_figures(building),
            blocks.runs_table(result),
        ],
        result.inputs,
        [*building.assembly.method, dynamics_method(building), *ida_method(result)],
        result.warnings,
        [*building.assembly.limits, *IDA_LIMITS],
    )


def _headline(result: IdaResult) -> str:
    q, total, rule = result.q, len(result.outcomes), result.plan.tracing.rule
    if q.mean is None:
        return f"There is no behaviour factor: none of the {total} records gave a collapse with a q. See the warnings."
    records = counted(total, "record") if q.count == total else f"{q.count} of {total} records"
    text = f"The behaviour factor is q = {q.mean:.2f}, the mean of {records}"
    if q.low is not None:
        text += f" (95 % confidence: {q.low:.2f} to {q.high:.2f})"
    if (overstrength := result.building.file.overstrength) != 1:
        text += f"; with the design overstrength of {overstrength:g}, q_code = {result.q_code.mean:.2f}"
    text += "."
    if q.mean_with_censored:
        text += f" Counting the {q.censored} that found no collapse as lower bounds gives {q.mean_with_censored:.2f}."
    others = [other.q.mean for name, other in result.by_rule.items() if name != rule and other.q.mean]
    if others and f"{min(q.mean, *others):.2f}" != f"{max(q.mean, *others):.2f}":
        text += f" Over the collapse rules, q runs from {min(q.mean, *others):.2f} to {max(q.mean, *others):.2f}"
        text += " or more." if any(other.q.censored for other in result.by_rule.values()) else "."
    return text


def _facts(result: IdaResult) -> list[tuple[str, str]]:
    facts = [
        ("Records", f"{result.record_set}: {len(result.collapsed)} of {len(result.outcomes)} collapsed"),
        ("q_code = Ω·q", f"{scatter_text(result.q_code)}, with Ω = {result.building.file.overstrength:g}"),
        ("Collapse rule", blocks.RULE_NAMES[result.plan.tracing.rule]),
        ("Period T₁", f"{result.building.modes.mean_period:.3g} s"),
        *yield_facts(result.yield_shears),
    ]
    if fit := result.fragility:
        name = blocks.MEASURE_NAMES[result.plan.measure]
        facts.append((f"Median collapse {name}", f"{fit.median / GRAVITY:.3g} g, dispersion {fit.dispersion:.2f}"))
    if worst := result.worst_check:
        facts.append(("Most loaded elastic part", f"{100 * worst.check:.0f} %, {worst.worst_check}"))
    if (fits := result.q_over_fits).mean is not None:
        facts.append(
            ("q over the fit's uncertainty", f"{fits.minimum:.2f} to {fits.maximum:.2f} in {fits.count} draws")
        )
    return [*facts, ("Time histories", str(result.analyses))]


def ida_method(result: IdaResult) -> list[str]:
    tracing, options = result.plan.tracing, result.options
    applied = _APPLIED[result.plan.components]
    if len(result.building.structure.influence) == 1:
        applied = f"The {'weaker' if result.plan.components == 'swapped' else 'stronger'} component acts alone"
    if tracing.method == "steps":
        search = f"in steps of {options.step_g:g} g and then by bisection to {options.resolution_g or 0.0125:g} g"
    else:
        search = "by hunt-and-fill (Vamvatsikos and Cornell 2002)"
    return [
        INTEGRATION_METHOD,
        f"{applied}. Each record is scaled in {blocks.MEASURE_NAMES[result.plan.measure]}, {search}. PGA is that of "
        "the stronger component; Sa(T₁) and Sa_avg (0.2 to 3 T₁) are geometric means of the two, at 5 % damping.",
        f"The slope rule is met when the curve's slope falls below {100 * tracing.slope_ratio:g} % of its first one. "
        f"A drift past {100 * RUNAWAY_DRIFT:g} %, or twice its limit if that is more, is a collapse by every rule. "
        f"The rules that were not chosen are followed to {BEYOND_COLLAPSE:g} times the collapse intensity.",
        "q = V_e/V_y in the direction of collapse, the lower if both (Mazelli 2025). V_e is the peak base shear of the "
        f"model kept elastic (stiffness: {result.building.file.analysis.elastic_stiffness}) under the scaled record "
        "of the collapse point, and V_c that of the real model.",
        PUSHOVER_METHOD,
        DUCTILITY_METHOD,
        "Fragility curves are lognormal (Baker 2015). Records that found no collapse enter as censored values.",
    ]
