"""The report of the incremental dynamic analysis of many buildings."""

import math

from acquisition.files.csv_out import Cell
from apps.jobs.ida_result import IdaResult
from apps.jobs.ida_study import IdaStudy
from apps.reports.building import dynamics_method
from apps.reports.document import Figure, Report, Series, Table
from apps.reports.ida import IDA_LIMITS, ida_method
from apps.reports.ida_blocks import MEASURE_NAMES, RULE_NAMES, records_table
from apps.reports.ida_data import ida_data, in_g
from apps.reports.scatter import SCATTER_COLUMNS, scatter_cells, scatter_data
from models.arrays import GRAVITY
from models.seismic.behaviour_factor import Scatter
from models.wording import counted

_MAX_DRAWN = 40
_MAX_NAMED_CURVES = 9


def ida_study_report(study: IdaStudy) -> Report:
    results, first = study.results, study.results[0]
    names, curves = study.names, sum(len(result.outcomes) for result in results)
    measure = f"{MEASURE_NAMES[first.plan.measure]} (g)"
    tables = [records_table(result) for result in results]
    points = [[name, *row] for name, table in zip(names, tables, strict=True) for row in table.rows]
    columns = ("Building", "T₁ (s)", f"Median {measure}", "q_code", "Mean q", *SCATTER_COLUMNS[1:], "P695 ACMR")
    rules, definitions = list(first.by_rule), ("intensity_ratio", "n2", "newmark_hall")
    variants: list[list[Cell]] = [
        [name, *map(_mean, [*(one.by_rule[rule].q for rule in rules), *(one.definitions[key] for key in definitions)])]
        for name, one in zip(names, results, strict=True)
    ]
    headings = ("Building", *(f"Rule: {rule}" for rule in rules), "Intensity ratio", "N2", "Newmark–Hall")
    return Report(
        "ida-study",
        f"Incremental dynamic analysis of {len(results)} buildings",
        _headline(study, curves),
        {
            "record_set": first.record_set,
            "analyses": study.analyses,
            "q": scatter_data(study.q),
            "q_code": scatter_data(study.q_code),
            "buildings": [{"name": name, **ida_data(one)} for name, one in zip(names, results, strict=True)],
        },
        "caution" if any(result.needs_caution for result in results) else "neutral",
        [
            ("Records", f"{first.record_set}, {len(first.outcomes)} pairs"),
            ("Collapse rule", RULE_NAMES[first.plan.tracing.rule]),
            ("Curves that reached collapse", f"{sum(len(result.collapsed) for result in results)} of {curves}"),
            ("Time histories", str(study.analyses)),
        ],
        [
            Table("buildings", "Buildings", columns, list(map(_row, names, results)), shown_in="summary"),
            *(_figures(study, measure) if len(results) <= _MAX_DRAWN else ()),
            Table("q_variants", "Mean q by collapse rule, and by the other definitions", headings, variants),
            Table("records", "Collapse points", ("Building", *tables[0].columns), points, shown_in="csv"),
        ],
        study.inputs,
        [
            *dict.fromkeys(text for result in results for text in result.building.assembly.method),
            f"For {names[0]}: {dynamics_method(first.building)} The others follow their own files.",
            *ida_method(first),
        ],
        study.warnings,
        [
            *dict.fromkeys(text for result in results for text in result.building.assembly.limits),
            *IDA_LIMITS,
            "The buildings share their records, so the interval of the pooled mean is narrower than it should be.",
        ],
    )


def _headline(study: IdaStudy, curves: int) -> str:
    means, q = [result.q.mean for result in study.results if result.q.mean], study.q
    if not means:
        return "No building gave a behaviour factor. See the warnings."
    which = _share(len(means), len(study.results), "building")
    text = f"The mean behaviour factor of {which} is q = {min(means):.2f}"
    text += f" to {max(means):.2f}." if len(means) > 1 else "."
    text += f" Over {_share(q.count, curves, 'curve')}, q = {q.mean:.2f} and q_code = {study.q_code.mean:.2f}."
    if q.censored:
        text += f" These means leave out the {q.censored} that found no collapse."
    return text


def _share(count: int, total: int, noun: str) -> str:
    return f"{count} of " * (count != total) + counted(total, noun)


def _mean(sample: Scatter) -> Cell:
    """A mean that leaves out survivors must not pass for a whole one."""
    if sample.mean is None or not sample.censored:
        return sample.mean
    return f"{sample.mean:.3f} (+{sample.censored} censored)"


def _row(name: str, result: IdaResult) -> list[Cell]:
    median, margin = in_g(result.fragility.median if result.fragility else None), result.margin
    cells = scatter_cells(result.q)
    return [
        name,
        result.building.modes.mean_period,
        median,
        result.q_code.mean,
        *cells,
        None if margin is None else f"at least {margin.acmr:.3g}" if margin.is_lower_bound else margin.acmr,
    ]


def _figures(study: IdaStudy, measure: str) -> list[Figure]:
    results, names = study.results, list(study.names)
    rules = [rule for rule in results[0].by_rule if rule != "first" or len(results[0].by_rule) == 1]
    bars = [
        Series(names, [one.by_rule[rule].q.mean or math.nan for one in results], f"{rule} rule", "bars")
        for rule in rules
    ]
    labels = names if len(names) <= _MAX_NAMED_CURVES else [""] * len(names)
    medians = [
        Series(100 * one.percentile_drifts, one.percentile_intensities[1] / GRAVITY, label, colour=None if label else 0)
        for label, one in zip(labels, results, strict=True)
    ]
    caption = "A curve goes flat where half the records have collapsed, or have reached the highest intensity tried."
    return [
        Figure("q_by_building", "Mean q of each building", "", "q", bars),
        Figure("median_curves", "Median IDA curves", "Roof drift (%)", measure, medians, caption),
    ]
