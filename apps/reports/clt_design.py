"""The report of a CLT building's connection design."""

from typing import Any

from apps.jobs.clt_design import CltDesignResult
from apps.reports.building import by_direction, drawing_figures, in_directions
from apps.reports.document import Figure, Report, Series, Table
from models.arrays import GRAVITY
from models.seismic.structure import DIRECTIONS

ROCKING_METHODS = {
    "pivot": "In the linear model every panel turns about its compressed corner.",
    "two-way": "In the linear model the panels rest on their connectors alone, which push as well as pull.",
}

_JOINT_COLUMNS = {
    "wall": "Wall",
    "storey": "Storey",
    "hold_down": "Hold-down",
    "hold_downs": "Each end",
    "tie_area_mm2": "Tie (mm²)",
    "bracket": "Bracket",
    "brackets": "Number",
    "hold_down_utilisation": "Hold-down use",
    "tie_working_rate": "Tie rate",
    "bracket_utilisation": "Bracket use",
    "serviceability_drift_percent": "Drift (%)",
}
_ENDINGS = {
    "settled": "the layout then reproduced itself",
    "repeated": "the layouts began to repeat, so connectors were from then on only added",
    "capped": "the layout had not settled",
}


def clt_design_report(result: CltDesignResult) -> Report:
    design, chosen, site = result.design, result.design.chosen, result.spectrum
    demands, rows = chosen.demands.values(), _joint_rows(result)
    worst, drift = max(max(one.hold_down, one.bracket) for one in demands), max(one.drift for one in demands)
    drift_index = 100 * drift / result.file.rules.serviceability_drift_percent
    weight = result.building.structure.total_mass * site.ag_g * GRAVITY * site.shape().soil_factor
    action = f"a_g = {site.ag_g:g} g and q = {site.q:g}"
    headline = f"The connections are not adequate for {action}. {' '.join(result.failures)}"
    if not result.failures:
        headline = (
            f"The connections are {'adequate' if result.was_only_checked else 'chosen'} for {action}. The most loaded "
            f"is at {100 * worst:.0f} % of its strength, and the drift at {100 * drift_index:.0f} % of its limit."
        )
        if result.still_excess:
            more = f"{100 * result.still_excess:.0f} %"
            headline += f" That counts on rocking: with no wall lifting, the shear is {more} larger."
    facts = [
        ("Design period", in_directions(chosen.periods, "s")),
        ("Period before any wall lifts", in_directions(result.building.modes.translation_periods, "s")),
        ("Base shear", in_directions(chosen.base_shears, "kN", 1e3)),
        ("Base shear if no wall lifted", in_directions(design.still_base_shears, "kN", 1e3)),
    ]
    if not result.was_only_checked:
        facts.append(("Iterations", f"{len(design.iterations)}: {_ENDINGS[design.ending]}"))
    used = [place for place in range(len(_JOINT_COLUMNS)) if any(row[place] is not None for row in rows)]
    columns = list(_JOINT_COLUMNS.values())
    shown = [[row[place] for place in used] for row in rows]
    note = "Use combines tension and shear by the circular domain. Drift is without the rotation from below."
    return Report(
        kind="clt-design",
        title=f"Connection design of {result.building.name}",
        headline=headline,
        tone="bad" if result.failures else "caution" if design.ending == "capped" or result.still_excess else "good",
        data={
            "name": result.building.name,
            "system": "clt",
            "adequate": not result.failures,
            "failures": result.failures,
            "ending": design.ending,
            "period_s": by_direction(chosen.periods),
            "no_rocking_period_s": by_direction(result.building.modes.translation_periods),
            "base_shear_kN": by_direction(chosen.base_shears, 1e3),
            "no_rocking_base_shear_kN": by_direction(design.still_base_shears, 1e3),
            "largest_utilisation": worst,
            "indices": {
                "period_over_corner_period": by_direction(chosen.periods, site.shape().tc_s),
                "base_shear_over_mass_times_pga": by_direction(chosen.base_shears, weight),
                "drift_over_limit": drift_index,
            },
            "iterations": [
                {
                    "period_s": by_direction(one.periods),
                    "base_shear_kN": by_direction(one.base_shears, 1e3),
                    "adequate": one.is_adequate,
                }
                for one in design.iterations
            ],
            "joints": [dict(zip(_JOINT_COLUMNS, row, strict=True)) for row in rows],
            "saved": result.saved,
        },
        facts=[*facts, *([("Saved building", str(result.saved))] if result.saved else [])],
        blocks=[
            Table("joints", "What to build", [columns[place] for place in used], shown, note, "summary"),
            *drawing_figures(result.building),
            *([] if result.was_only_checked else [_iterations_figure(result)]),
        ],
        inputs=result.inputs,
        method=_method(result),
        warnings=result.warnings,
        limits=[
            "The design takes every joint to be open. A wall that its vertical load holds down is stiffer, and draws "
            "more shear: the base shear with no wall lifting is the other bound. Only the joints of a wall that the "
            "design's forces do not lift at all are sized for that bound.",
            "Panels, floors, foundations, anchor bolts, wind and second-order effects are not checked. No "
            "capacity-design factor is applied, since the source gives none.",
            "The standard's text was not at hand. Its spectra and combination rules are not checked against it.",
        ],
    )


def _joint_rows(result: CltDesignResult) -> list[list[Any]]:
    chosen, rows = result.design.chosen, []
    for (place, storey), demand in chosen.demands.items():
        wall = chosen.building.walls[place]
        if joint := wall.storeys[storey].joint:
            hold_down, area = joint.hold_down, round(1e6 * joint.tie_area, 3) or None
            rows.append(
                [
                    *(wall.name, storey + 1, hold_down and hold_down.name, hold_down and joint.hold_downs, area),
                    *(joint.bracket.name, joint.brackets, hold_down and demand.hold_down, area and demand.tie_rate),
                    *(demand.bracket, 100 * demand.drift),
                ]
            )
    return rows


def _iterations_figure(result: CltDesignResult) -> Figure:
    iterations = result.design.iterations
    series = [
        Series(range(1, len(iterations) + 1), [one.periods[direction] for one in iterations], name, "line+points")
        for direction, name in zip(result.building.structure.directions, DIRECTIONS, strict=False)
    ]
    return Figure("iterations", "The period of each layout", "Iteration", "Period (s)", series)


def _method(result: CltDesignResult) -> list[str]:
    file, shape = result.file, result.spectrum.shape()
    rules = file.rules
    in_plan = (
        f" The two directions are combined by {'the 30 % rule' if rules.directions == '30%' else 'SRSS'}, with an "
        f"accidental eccentricity of {100 * rules.accidental_eccentricity:g} %."
    )
    return [
        "The procedure is that of Pacchioli 2021. Static forces at T = 0.05·H^0.75 give the first layout. Each layout "
        "is then analysed with its own stiffness, and resized for the forces that it draws.",
        f"Modal response-spectrum analysis to EN 1998-1:2004, with S = {shape.soil_factor:g}, corner periods "
        f"{shape.tb_s:g}, {shape.tc_s:g} and {shape.td_s:g} s, and CQC at 5 % damping."
        + in_plan
        * (not file.is_planar),
        f"{ROCKING_METHODS[rules.rocking]} The vertical load relieves the anchors in full. Connectors act in the "
        f"directions of level {file.level}, and tension and shear together must lie within their circular domain.",
        f"Under {rules.serviceability_factor:g} times the elastic spectrum, each panel's drift is at most "
        f"{rules.serviceability_drift_percent:g} %. Ties work at up to {100 * rules.tie_working_rate:g} % of 355 MPa.",
    ]
