"""The figures and tables of an incremental dynamic analysis."""

import math
from collections.abc import Iterable

import numpy as np

from acquisition.files.csv_out import Cell
from apps.jobs.ida_result import IdaResult
from apps.reports.document import Figure, Series, Table
from apps.reports.ida_data import in_g, record_data
from apps.reports.scatter import SCATTER_COLUMNS, scatter_cells
from models.arrays import GRAVITY, Array
from models.seismic.ida_outcomes import PERCENTILES
from models.seismic.structure import DIRECTIONS

MEASURE_NAMES = {"pga": "PGA", "sa": "Sa(T₁)", "sa-avg": "Sa_avg"}
RULE_NAMES = {
    "first": "first: the earliest of the three",
    "wall": "wall: a member fails",
    "drift": "drift: a drift reaches its limit",
    "slope": "slope: the IDA curve goes flat",
}
_DEFINITIONS = {
    "base_shears": ("Base shears, V_e/V_y", "q"),
    "q_mu": ("   its ductility part, V_e/V_c", "q_μ"),
    "q_d": ("   its redistribution part, V_c/V_y", "q_d"),
    "intensity_ratio": ("Intensity at collapse over that at first yield", "q"),
    "n2": ("N2, from the pushovers", "q"),
    "newmark_hall": ("Newmark–Hall, from the pushovers", "q"),
    "design_ratio": ("PGA at collapse over the design PGA for q = 1", "q_code"),
}
_STIFFNESSES = {"initial": "initial", "secant": "secant to yield", "design": "of the design model"}
_RECORD_COLUMNS = {
    "name": "Record",
    "status": "Status",
    "collapse_pga_g": "PGA (g)",
    "collapse_sa_g": "Sa(T₁) (g)",
    "collapse_sa_avg_g": "Sa_avg (g)",
    "scale_factor": "Scale",
    "direction": "Direction",
    "collapse_shear_kN": "V_c (kN)",
    "elastic_shear_kN": "V_e (kN)",
    "q": "q",
    "q_code": "q_code",
    "collapse_rule": "Rule",
    "collapse_at": "Where",
}


def _axis(result: IdaResult) -> str:
    return f"{MEASURE_NAMES[result.plan.measure]} (g)"


def _joined(curves: Iterable[Array]) -> Array:
    return np.concatenate([np.zeros(0), *(np.append(curve, math.nan) for curve in curves)])


def curves_figure(result: IdaResult) -> Figure:
    curves = [one.curve for one in result.outcomes if one.point]
    drifts, levels = (_joined(curve[part] for curve in curves) for part in (0, 1))
    series = [Series(100 * drifts, levels / GRAVITY, "records", "thin", "grey")]
    for label, exact, colour in (("collapse", True, 1), ("no collapse found", False, 2)):
        if points := [one.point for one in result.outcomes if one.point and (one.status == "collapsed") == exact]:
            x, y = [100 * run.roof_drift for run in points], [run.intensity / GRAVITY for run in points]
            series.append(Series(x, y, label, "points", colour))
    for percent, curve in zip(PERCENTILES, result.percentile_intensities / GRAVITY, strict=True):
        label = {16: "16 and 84 %", 50: "median"}.get(percent, "")
        series.append(Series(100 * result.percentile_drifts, curve, label, "thick" if percent == 50 else "dashed", 0))
    caption = "Each curve ends at its collapse point. The percentiles are of the intensity that reaches each drift."
    return Figure("ida_curves", "IDA curves", "Roof drift (%)", _axis(result), series, caption)


def fragility_figure(result: IdaResult) -> Figure:
    known = [one for one in result.outcomes if one.point]
    levels = sorted(one.point.intensity / GRAVITY for one in result.collapsed if one.point)
    grid = np.linspace(0, 1.3 * max((one.point.intensity for one in known if one.point), default=GRAVITY), 200)
    series = [Series(levels, np.arange(1, len(levels) + 1) / max(len(known), 1), "records", "points", 0)]
    chosen = result.plan.tracing.rule
    fits = {f"{chosen} rule": result.fragility}
    fits |= {f"{rule} rule": other.fragility for rule, other in result.by_rule.items() if rule not in (chosen, "first")}
    fits |= {"stripes": result.stripe_fragility, "cloud": result.cloud.fragility if result.cloud else None}
    for place, (label, fit) in enumerate(fits.items()):
        if fit:
            series.append(Series(grid / GRAVITY, fit.probability(grid), label, "dashed" if place else "thick", place))
    if stripes := [stripe for stripe in result.stripes if stripe.records]:
        shares = [stripe.collapses / stripe.records for stripe in stripes]
        series.append(Series([one.intensity / GRAVITY for one in stripes], shares, "", "points", len(fits) - 2))
    return Figure("fragility", "Collapse fragility", _axis(result), "Probability of collapse", series)


def cloud_figures(result: IdaResult) -> list[Figure]:
    if not result.cloud or not len(result.cloud.intensities):
        return []
    cloud, ends = result.cloud, np.sort(result.cloud.intensities)[[0, -1]]
    series = [Series(cloud.intensities / GRAVITY, 100 * cloud.roof_drifts, "unscaled records", "points")]
    if cloud.fit:
        label = f"slope {cloud.fit.slope:.2f}, dispersion {cloud.fit.dispersion:.2f}, R² {cloud.fit.r_squared:.2f}"
        series.append(Series(ends / GRAVITY, 100 * cloud.fit.demand(ends), label))
    return [Figure("cloud", "Cloud analysis", _axis(result), "Roof drift (%)", series, log_x=True, log_y=True)]


def definitions_table(result: IdaResult) -> Table:
    rows = [
        [*names, *scatter_cells(result.definitions[key])]
        for key, names in _DEFINITIONS.items()
        if key in result.definitions
    ]
    note = "q is the intrinsic factor, q₀ to some authors. q_code includes the design overstrength."
    columns = ("Definition", "Gives", *SCATTER_COLUMNS)
    return Table("q_definitions", "q by each definition", columns, rows, note, "summary")


def sensitivity_table(result: IdaResult) -> Table:
    rows: list[list[Cell]] = [
        [f"Collapse by {RULE_NAMES[rule]}", *scatter_cells(other.q), in_g(other.median)]
        for rule, other in result.by_rule.items()
    ]
    rows += [
        [f"Elastic stiffness: {_STIFFNESSES[name]}", *scatter_cells(sample), None]
        for name, sample in result.by_stiffness.items()
    ]
    columns = ("Choice", *SCATTER_COLUMNS, f"Median {_axis(result)}")
    return Table("q_sensitivity", "How q moves with the choices", columns, rows, shown_in="summary")


def optional_tables(result: IdaResult) -> list[Table]:
    tables = []
    if result.by_fit:
        draws: list[list[Cell]] = [
            [number, draw.q.mean, in_g(draw.median), draw.collapsed] for number, draw in enumerate(result.by_fit, 1)
        ]
        columns: tuple[str, ...] = ("Draw", "Mean q", f"Median {_axis(result)}", "Records that collapsed")
        tables.append(Table("q_by_fit", "q for laws drawn from the uncertainty of the fit", columns, draws))
    if result.stripes:
        stripes: list[list[Cell]] = [
            [one.intensity / GRAVITY, one.records, one.collapses, one.not_converged, drift and 100 * drift]
            for one, drift in ((stripe, stripe.median_roof_drift) for stripe in result.stripes)
        ]
        columns = (_axis(result), "Records", "Collapses", "Not converged", "Median roof drift of the rest (%)")
        tables.append(Table("stripes", "Stripes", columns, stripes, shown_in="summary"))
    if margin := result.margin:
        rows: list[list[Cell]] = [
            ["Code period T (s)", margin.period_s],
            ["Period-based ductility μ_T", margin.ductility],
            ["Median collapse intensity Ŝ_CT (g)", margin.collapse_intensity / GRAVITY],
            ["Maximum considered earthquake S_MT (g)", margin.mce_intensity / GRAVITY],
            ["Collapse margin ratio", margin.cmr],
            ["Factor for two components at once", margin.dimension_factor],
            ["Spectral shape factor", margin.ssf],
            ["Adjusted collapse margin ratio", margin.acmr],
            ["Total dispersion", margin.total_dispersion],
            ["Needed for one building (20 %)", margin.acmr_20],
            ["Needed for the mean of a group (10 %)", margin.acmr_10],
        ]
        note = f"For design category {result.options.category} and ratings {result.options.ratings}. It is a fair test"
        note += " only of a building that was designed for that category."
        note += " So many records survived that the margin is a lower bound." * margin.is_lower_bound
        tables.append(Table("fema_p695", "FEMA P695 collapse margin", ("Quantity", "Value"), rows, note))
    return tables


def records_table(result: IdaResult) -> Table:
    rows = [[data[key] for key in _RECORD_COLUMNS] for data in map(record_data, result.outcomes)]
    note = "A collapse point is the last run short of collapse."
    return Table("records", "Collapse points", list(_RECORD_COLUMNS.values()), rows, note)


def runs_table(result: IdaResult) -> Table:
    shears = [f"Base shear {DIRECTIONS[direction]} (kN)" for direction in result.building.structure.directions]
    columns = ["Record", _axis(result), "Status", "Roof drift (%)", "Storey drift (%)", "Member over ultimate", *shears]
    rows: list[list[Cell]] = []
    for one in result.outcomes:
        for run in one.trace.runs:
            peaks = [100 * run.roof_drift, 100 * run.storey_drift, max(run.failing), *(v / 1e3 for v in run.base_shear)]
            shown = [None] * len(peaks) if run.status == "not_converged" else peaks
            rows.append([one.trace.name, run.intensity / GRAVITY, run.status, *shown])
    return Table("runs", "Every run", columns, rows, shown_in="csv")
