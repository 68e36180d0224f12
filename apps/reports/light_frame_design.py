"""The report of a seismic design."""

from typing import Any

import numpy as np

from apps.jobs.light_frame_design import TORSIONAL_IRREGULARITY_RATIO, LightFrameDesign
from apps.reports.building import by_direction, drawing_figures, in_directions
from apps.reports.document import Figure, Report, Series, Table
from models.arrays import GRAVITY
from models.seismic.structure import DIRECTIONS
from models.seismic.wall_catalogue import CATALOGUE_LENGTH_M

_WALL_COLUMNS = {
    "name": "Wall",
    "storey": "Storey",
    "direction": "Direction",
    "design_shear_kN": "Shear (kN)",
    "design_moment_kNm": "Moment (kN·m)",
    "type": "Type",
    "strength_kN": "Strength (kN)",
    "utilisation": "Shear / strength",
    "brackets": "Brackets",
    "bracket_utilisation": "Bracket use",
    "hold_downs": "Hold-downs each end",
    "hold_down_utilisation": "Hold-down use",
}
_STOREY_COLUMNS = {
    "storey": "Storey",
    "direction": "Direction",
    "shear_kN": "Shear (kN)",
    "design_drift_percent": "Design drift (%)",
    "torsion_ratio": "Edge / mean drift",
}
_MODE_COLUMNS = {
    "mode": "Mode",
    "period_s": "Period (s)",
    "mass_x_percent": "Mass X (%)",
    "mass_y_percent": "Mass Y (%)",
}


def light_frame_design_report(result: LightFrameDesign) -> Report:
    actions, site = result.actions, result.file.spectrum
    walls, storeys = _wall_rows(result), _storey_rows(result)
    modes = [
        [index + 1, float(period), *(100 * ratios).tolist()]
        for index, (period, ratios) in enumerate(zip(actions.modes.periods, actions.modes.mass_ratios, strict=True))
    ]
    shears, worst = actions.storey_shears[:, 0] / 1e3, max(wall.shear / wall.strength for wall in result.walls)
    regularity = "irregular" if result.torsionally_irregular else "regular"
    facts = [
        ("Design periods", in_directions(actions.modes.translation_periods, "s")),
        ("Periods with the chosen walls", in_directions(result.building.modes.translation_periods, "s")),
        ("Base shear", in_directions(shears, "kN")),
        ("Torsion", f"{regularity}: edge drift up to {result.torsion_ratio:.2f} times the mean"),
        ("Largest design drift", f"{100 * result.design_drifts.max():.2f} %"),
        ("Anchor factor α", in_directions(result.anchor_factors)),
        *([("Saved building", str(result.saved))] if result.saved else []),
    ]
    action = f"a_g = {site.ag_g:g} g and q = {site.q:g}"
    if result.failures:
        headline = f"The building is not adequate for {action}. {' '.join(result.failures)}"
    else:
        headline = (
            f"Walls and anchors are chosen for {action}. The most loaded wall is at {100 * worst:.0f} % of its strength"
        )
        headline += ", which the file's tolerance allows and a code check would not." if worst > 1 else "."
        headline += " See the warnings before you rely on that." * bool(result.doubts)
    return Report(
        kind="light-frame-design",
        title=f"Seismic design of {result.building.name}",
        headline=headline,
        tone="bad" if result.failures else "caution" if worst > 1 or result.doubts else "good",
        data={
            "name": result.building.name,
            "system": "light-frame",
            "adequate": not result.failures,
            "failures": result.failures,
            "largest_wall_utilisation": worst,
            "period_s": by_direction(actions.modes.translation_periods),
            "built_period_s": by_direction(result.building.modes.translation_periods),
            "base_shear_kN": by_direction(shears),
            "anchor_factor": by_direction(result.anchor_factors),
            "torsion_ratio": result.torsion_ratio,
            "torsionally_irregular": result.torsionally_irregular,
            "modes": [dict(zip(_MODE_COLUMNS, row, strict=True)) for row in modes],
            "storeys": [dict(zip(_STOREY_COLUMNS, row, strict=True)) for row in storeys],
            "walls": [dict(zip(_WALL_COLUMNS, row, strict=True)) for row in walls],
            "saved": result.saved,
        },
        facts=facts,
        blocks=[
            Table("storeys", "Storeys", list(_STOREY_COLUMNS.values()), storeys, shown_in="summary"),
            _schedule(result),
            *drawing_figures(result.building),
            Table(
                "walls", "Walls", list(_WALL_COLUMNS.values()), walls, "Anchor use is under α times the design action."
            ),
            _spectrum_figure(result),
            Table("modes", "Modes of the design model", list(_MODE_COLUMNS.values()), modes),
        ],
        inputs=result.inputs,
        method=_method(result),
        warnings=result.warnings,
        limits=[
            "The standard's text was not at hand. Its spectra and combination rules are not checked against it.",
            "A wall's strength is the catalogue's peak force, not a characteristic value, scaled by its length and "
            "divided by partial_factor. Floors, studs, foundations, wind and second-order effects are not checked.",
            "Drifts are given, not checked. They are the design model's; where the periods with the chosen walls "
            "are longer, the real drifts are larger. The saved building has the chosen walls' own stiffness.",
            "Irregularity is reported. It does not lower q or raise the accidental eccentricity by itself.",
        ],
    )


def _wall_rows(result: LightFrameDesign) -> list[list[Any]]:
    return [
        [
            *(wall.name, wall.storey, DIRECTIONS[wall.direction], wall.shear / 1e3, wall.moment / 1e3),
            *(wall.wall_type, wall.strength / 1e3, wall.shear / wall.strength),
            *(wall.brackets, wall.bracket_ratio, wall.hold_downs, wall.hold_down_ratio),
        ]
        for wall in sorted(result.walls, key=lambda wall: wall.storey)
    ]


def _storey_rows(result: LightFrameDesign) -> list[list[Any]]:
    values = np.dstack([result.actions.storey_shears / 1e3, 100 * result.design_drifts, result.actions.torsion_ratios])
    return [
        [storey + 1, name, *values[direction, storey].tolist()]
        for storey in range(values.shape[1])
        for direction, name in enumerate(DIRECTIONS)
    ]


def _schedule(result: LightFrameDesign) -> Table:
    """Walls that are built alike, together."""
    groups: dict[tuple[int, int, int, int], list[str]] = {}
    for wall in result.walls:
        groups.setdefault((wall.storey, wall.wall_type, wall.brackets, wall.hold_downs), []).append(wall.name)
    rows: list[list[Any]] = [[*key, ", ".join(names)] for key, names in sorted(groups.items())]
    columns = ["Storey", "Type", "Brackets", "Hold-downs each end", "Walls"]
    note = f"Types of the catalogue of Mazelli 2025, at nail ductility {result.file.rules.nail_ductility}."
    return Table("schedule", "What to build", columns, rows, note, "summary")


def _spectrum_figure(result: LightFrameDesign) -> Figure:
    periods, ordinates = result.spectrum_periods_s, result.spectrum / GRAVITY
    marks = [
        Series([period], [np.interp(period, periods, ordinates)], f"Main mode along {name}", "points")
        for name, period in zip(DIRECTIONS, result.actions.modes.translation_periods, strict=True)
    ]
    return Figure("spectrum", "Design spectrum", "Period (s)", "Sd (g)", [Series(periods, ordinates), *marks])


def _method(result: LightFrameDesign) -> list[str]:
    site, rules, shape = result.file.spectrum, result.file.rules, result.file.spectrum.shape()
    directions = "the 30 % rule" if rules.directions == "30%" else "SRSS"
    torsion = f"An accidental eccentricity of {100 * rules.accidental_eccentricity:g} % acts as static torques."
    return [
        f"Modal response-spectrum analysis to EN 1998-1:2004, with S = {shape.soil_factor:g} and corner periods "
        f"{shape.tb_s:g}, {shape.tc_s:g} and {shape.td_s:g} s (type {site.type}, ground {site.ground}). All modes are "
        f"combined by CQC at 5 % damping, and the two directions by {directions}. "
        + (torsion if rules.accidental_eccentricity else "Accidental torsion is left out."),
        f"Floors are rigid. Every wall has {result.wall_stiffness / 1e6:g} kN/mm per {CATALOGUE_LENGTH_M} m, anchors "
        f"included. A storey is torsionally irregular from an edge drift of {TORSIONAL_IRREGULARITY_RATIO} times the "
        "mean of both edges. The design drift is q times the elastic drift of the worse edge.",
        f"Each wall is the weakest type that carries its shear, unless it is "
        f"over {100 * rules.strength_tolerance:g} % too strong and another is within as much below.",
        f"Anchors (Mazelli 2025): α is {rules.capacity_factor:g} times the least storey ratio of strength to shear "
        f"in that direction, and at least {rules.capacity_factor:g}. Brackets carry α·V, and hold-downs α·M/L less "
        "half the wall's vertical load. M includes every wall that stands on this one, even in part.",
    ]
