"""The report of a pushover."""

from collections.abc import Sequence
from typing import Any

from acquisition.files.csv_out import Cell
from apps.jobs.pushover import PushoverResult
from apps.reports.building import building_data, by_direction, drawing_figures
from apps.reports.document import Figure, Report, Series, Table
from apps.reports.scatter import scatter_data, scatter_text
from models.seismic.behaviour_factor import PushoverFactors
from models.seismic.pushover import Event, Pushover
from models.seismic.structure import DIRECTIONS

PUSHOVER_METHOD = (
    "Each pushover applies a fixed pattern of forces at the masses, in both signs. Its ultimate point is the first of: "
    "a member fails, a drift reaches its limit, a fifth of the strength is lost. V_y is the base shear at which the "
    "first member yields, averaged over the patterns and signs."
)
DUCTILITY_METHOD = (
    "N2 (EN 1998-1:2004, annex B) and Newmark–Hall take R_μ from the ductility and the period of the equal-energy, "
    "elastic-plastic curve. Their q is R_μ times that curve's strength over the base shear at first yield. Their "
    "scatter is over the pushovers, and says nothing of the differences between earthquakes."
)
_COLUMNS = (
    *("Push", "First yield (kN)", "Peak (kN)", "Ultimate (mm)", "Ductility", "T* (s)", "q by N2"),
    *("q by Newmark–Hall", "Ends when"),
)


def pushover_report(result: PushoverResult) -> Report:
    building, pairs = result.building, list(zip(result.curves, result.factors, strict=True))
    weakest = min(result.curves, key=lambda curve: curve.peak_shear)
    least = "" if weakest.ultimate else "at least "
    headline = f"The building resists {least}{weakest.peak_shear / 1e3:.4g} kN in its weakest pushover ({weakest.name})"
    if weakest.ultimate:
        headline += f", which ends at a roof displacement of {weakest.ultimate.roof * 1e3:.3g} mm"
    points: list[list[Cell]] = [
        [curve.name, float(roof * 1e3), float(shear / 1e3)]
        for curve in result.curves
        for roof, shear in zip(curve.roof, curve.base_shear, strict=True)
    ]
    return Report(
        "pushover",
        f"Pushover: {building.name}",
        headline + ".",
        {
            "building": building_data(building),
            "yield_shear_kN": by_direction(result.yield_shears, 1e3),
            "pushovers": [_data(curve, factors) for curve, factors in pairs],
            "q_n2": scatter_data(result.q_n2),
            "q_newmark_hall": scatter_data(result.q_newmark_hall),
        },
        facts=[
            *yield_facts(result.yield_shears),
            ("q by N2", scatter_text(result.q_n2)),
            ("q by Newmark–Hall", scatter_text(result.q_newmark_hall)),
            ("Corner period T_C", f"{building.file.design.corner_period_s:g} s"),
        ],
        blocks=[
            *capacity_figures(result.curves),
            Table("pushovers", "Pushovers", _COLUMNS, [_row(*pair) for pair in pairs], shown_in="summary"),
            *drawing_figures(building),
            Table("curves", "Curves", ("Push", "Roof displacement (mm)", "Base shear (kN)"), points, shown_in="csv"),
        ],
        inputs=result.inputs,
        method=[
            *building.assembly.method,
            PUSHOVER_METHOD + f" P-delta is {'included' if building.structure.p_delta else 'left out'}.",
            DUCTILITY_METHOD,
        ],
        warnings=result.warnings,
        limits=[*building.assembly.limits, "A pushover sees neither higher modes nor the damage of repeated cycles."],
    )


def yield_facts(shears: Sequence[float | None]) -> list[tuple[str, str]]:
    text = ", ".join(
        f"{'none' if shear is None else f'{shear / 1e3:.4g} kN'} along {DIRECTIONS[direction]}"
        for direction, shear in enumerate(shears)
    )
    return [("Yield base shear V_y", text)]


def capacity_figures(curves: Sequence[Pushover]) -> list[Figure]:
    figures = []
    for direction in sorted({curve.direction for curve in curves}):
        own, name = [curve for curve in curves if curve.direction == direction], DIRECTIONS[direction]
        series = [
            Series(
                curve.roof * 1e3, curve.base_shear / 1e3, curve.name, "line" if curve.sign > 0 else "dashed", place // 2
            )
            for place, curve in enumerate(own)
        ]
        for label, events, colour in (
            ("first yield", [curve.first_yield for curve in own if curve.first_yield], 2),
            ("ultimate", [curve.ultimate for curve in own if curve.ultimate], 3),
        ):
            if events:
                roofs, shears = [one.roof * 1e3 for one in events], [one.base_shear / 1e3 for one in events]
                series.append(Series(roofs, shears, label, "points", colour))
        axes = "Roof displacement (mm)", "Base shear (kN)"
        figures.append(Figure(f"pushover_{name.lower()}", f"Pushover along {name}", *axes, series))
    return figures


def _row(curve: Pushover, factors: PushoverFactors | None) -> list[Cell]:
    derived = (factors.ductility, factors.period, factors.q_n2, factors.q_newmark_hall) if factors else (None,) * 4
    return [
        curve.name,
        curve.first_yield.base_shear / 1e3 if curve.first_yield else None,
        curve.peak_shear / 1e3,
        curve.ultimate.roof * 1e3 if curve.ultimate else None,
        *derived,
        curve.ultimate.cause if curve.ultimate else "the push ends" if curve.converged else "no equilibrium is found",
    ]


def _data(curve: Pushover, factors: PushoverFactors | None) -> dict[str, Any]:
    def point(event: Event | None) -> dict[str, Any] | None:
        if event is None:
            return None
        return {"roof_displacement_mm": event.roof * 1e3, "base_shear_kN": event.base_shear / 1e3, "cause": event.cause}

    return {
        "direction": DIRECTIONS[curve.direction].lower(),
        "pattern": curve.pattern,
        "sign": curve.sign,
        "peak_base_shear_kN": curve.peak_shear / 1e3,
        "first_yield": point(curve.first_yield),
        "ultimate": point(curve.ultimate),
        "elastic_part_utilisation": curve.check if curve.worst_check else None,
        "equivalent_oscillator": factors
        and {
            "strength_kN": factors.strength / 1e3,
            "yield_displacement_mm": factors.yield_displacement * 1e3,
            "ductility": factors.ductility,
            "period_s": factors.period,
            "r_mu_n2": factors.n2,
            "r_mu_newmark_hall": factors.newmark_hall,
            "q_n2": factors.q_n2,
            "q_newmark_hall": factors.q_newmark_hall,
        },
    }
