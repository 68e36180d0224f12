"""The report of CLT walls' amplitude-dependent periods."""

from typing import Any

from apps.jobs.clt_period import CltPeriodResult, WallPeriods
from apps.reports.building import by_direction, in_directions
from apps.reports.document import Figure, Report, Series, Table
from models.arrays import GRAVITY
from models.seismic.clt.period import Resonance

_SUMMARY_COLUMNS = {
    "name": "Wall",
    "no_rocking_period_s": "T_nr (s)",
    "period_ratio": "τ_up, analysis",
    "predicted_period_ratio": "τ_up, predictor",
    "full_rocking_period_ratio": "τ, every joint open",
    "uplift_mm": "At uplift (mm)",
    "drift_percent": "At drift (%)",
}
_DETAIL_COLUMNS = {
    "no_rocking_drift_percent": "Still down at drift (%)",
    "equivalent_slenderness": "λ_eq",
    "load_ratio": "Load ratio",
}
_CURVE_COLUMNS = {
    "ground_acceleration_g": "Ground amplitude (g)",
    "period_s": "Period (s)",
    "drift_percent": "Drift (%)",
    "uplift_mm": "Uplift (mm)",
    "lifting_storeys": "Joints that open",
}


def clt_period_report(result: CltPeriodResult) -> Report:
    walls, columns = result.walls, _SUMMARY_COLUMNS | _DETAIL_COLUMNS
    ratios = [wall.analysis.period_ratio for wall in walls]
    span = " to ".join(dict.fromkeys(f"{ratio:.2f}" for ratio in (min(ratios), max(ratios))))
    rows = [_row(wall) for wall in walls]
    curves = [[wall.name, *_point(one)] for wall in walls for one in wall.analysis.resonances]
    return Report(
        "clt-period",
        f"Period against amplitude: {result.name}",
        f"Rocking makes the period {span} times as long as ambient vibration would show. "
        "A design period should lie between the two.",
        {
            "name": result.name,
            "no_rocking_period_s": by_direction(result.no_rocking_periods),
            "full_rocking_period_s": by_direction(result.full_rocking_periods),
            "damping_ratio": result.damping,
            "walls": [
                dict(zip(columns, row, strict=True))
                | {"curve": [dict(zip(_CURVE_COLUMNS, _point(one), strict=True)) for one in wall.analysis.resonances]}
                for wall, row in zip(walls, rows, strict=True)
            ],
        },
        facts=[
            ("Whole structure, no wall lifting", in_directions(result.no_rocking_periods, "s")),
            ("Whole structure, every joint open", in_directions(result.full_rocking_periods, "s")),
        ],
        blocks=[
            Table(
                "walls",
                "Each wall alone",
                list(_SUMMARY_COLUMNS.values()),
                [row[: len(_SUMMARY_COLUMNS)] for row in rows],
                "τ is the period over T_nr, the period before the wall lifts.",
                "summary",
            ),
            Figure("period_ratio", "Period against amplitude", "Top drift (%)", "T / T_nr", _series(result)),
            Table(
                "details",
                "Onset of rocking, and the predictor's inputs",
                ["Wall", *_DETAIL_COLUMNS.values()],
                [[row[0], *row[len(_SUMMARY_COLUMNS) :]] for row in rows],
            ),
            Table("resonances", "Resonances", ["Wall", *_CURVE_COLUMNS.values()], curves, shown_in="csv"),
        ],
        inputs=result.inputs,
        method=[
            "Each wall stands alone, with the share of each floor's mass that it has of the walls' length. Its "
            "connectors stay elastic, and its joints open against the vertical load (Pacchioli 2021, chapter I.3).",
            f"The ground moves as a sine whose period grows in steps of 1 %, with {100 * result.damping:g} % damping. "
            "The largest steady sway gives the period. The amplitude grows until the wall's foot lifts by the limit.",
            "The predictor is τ_up = a·λ_eq + b·(load ratio) + c, with λ_eq = (H/L)·G·t/k of the lowest hold-downs.",
        ],
        warnings=result.warnings,
        limits=[
            "The predictor was fitted to shell models of single panels without openings, and misses them by up to "
            "18 %. Their brackets carry shear only, as at level D. It does not cover ties.",
            "The analysis is within −19 to +10 % of the 54 published shell models under vertical load. For unloaded "
            "walls of several storeys it is 10 to 33 % above them, because it lets every joint open.",
        ],
    )


def _row(wall: WallPeriods) -> list[Any]:
    found, predicted = wall.analysis, wall.prediction
    return [
        *(wall.name, found.no_rocking, found.period_ratio, predicted and predicted.period_ratio),
        *(found.full_rocking / found.no_rocking, 1e3 * found.uplift_limit, 100 * found.limit_drift),
        *(100 * found.still_drift, predicted and predicted.slenderness, predicted and predicted.load_ratio),
    ]


def _point(one: Resonance) -> list[Any]:
    return [one.ground_acceleration / GRAVITY, one.period, 100 * one.drift, 1e3 * one.uplift, one.lifting_storeys]


def _series(result: CltPeriodResult) -> list[Series]:
    series = []
    for place, wall in enumerate(result.walls):
        found = wall.analysis
        drifts = [*(100 * one.drift for one in found.resonances[:-1]), 100 * found.limit_drift]
        ratios = [*(one.period / found.no_rocking for one in found.resonances[:-1]), found.period_ratio]
        series.append(Series(drifts, ratios, wall.name, "line+points", place))
        if wall.prediction:
            label = "predictor" * (len(result.walls) == 1 or not place)
            series.append(Series([0, drifts[-1]], [wall.prediction.period_ratio] * 2, label, "dashed", place))
    return series
