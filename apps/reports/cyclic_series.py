"""The report of a series of specimens."""

from dataclasses import replace
from typing import Any

from acquisition.files.csv_out import Cell
from apps.jobs.cyclic import SeriesResult
from apps.reports.cyclic import NO_NORMATIVE_TEXT, cyclic_method, cyclic_report
from apps.reports.cyclic_blocks import AXES, joined_envelope
from apps.reports.document import Figure, Report, Series, Table
from apps.reports.lab_units import (
    KJ,
    KN,
    KN_PER_MM,
    MM,
    PERCENT,
    STATISTICS_COLUMNS,
    scaled,
    shown,
    statistics_data,
    statistics_rows,
)
from calibration.cyclic.evaluation import YIELD_METHODS
from calibration.cyclic.series import DirectionStatistics
from models.hysteresis.bilinearisation import YieldPoint
from models.wording import counted

EN14358 = (
    "EN 14358:2016: the characteristic value is the 5 % fractile at 75 % confidence, with a scatter of no less than "
    "5 %. A stiffness is given by its mean."
)


def series_report(result: SeriesResult) -> Report:
    first = result.specimens[0]
    reports = [cyclic_report(specimen) for specimen in result.specimens]
    envelopes = [
        Series(*curve, specimen.path.name if len(reports) <= 12 else "")
        for specimen in result.specimens
        if (curve := joined_envelope(specimen.evaluation))
    ]
    by_name = {side.name: _side_data(side) for side in result.directions}
    return Report(
        kind="cyclic-series",
        title=f"Series of {len(reports)} specimens",
        headline=_headline(result),
        data={
            "specimens": [report.data for report in reports],
            "distribution": result.distribution,
            "statistics": {name: by_name.get(name) for name in ("positive", "negative")},
        },
        facts=_facts(result),
        blocks=[
            Figure("envelopes", "First envelopes", *AXES, envelopes),
            _specimen_table(result),
            *(_statistics_table(side, first.yield_method) for side in result.directions),
        ],
        inputs=result.inputs,
        method=[
            *cyclic_method(first),
            f"{EN14358} Strengths are taken as {result.distribution}, each direction apart.",
            "Overstrength (Jorissen and Fragiacomo 2011): the 95 % fractile of the strength over its 5 % fractile "
            "(γ_sc), and over the design resistance (γ_Rd).",
        ],
        warnings=result.warnings,
        limits=[NO_NORMATIVE_TEXT, "The statistics hold for specimens drawn at random from one population."],
        parts=[_chapter(report) for report in reports],
    )


def _chapter(report: Report) -> Report:
    """A specimen's own report, without what the series says for all."""
    blocks = [block for block in report.as_chapter().blocks if isinstance(block, Table) or block.name == "loops"]
    return replace(report, blocks=blocks, facts=(), inputs=(), method=(), warnings=(), limits=())


def _headline(result: SeriesResult) -> str:
    side = min(result.directions, key=lambda each: each.strength.lower or each.strength.mean)
    strength = side.strength
    text = f"The mean strength of {counted(strength.count, 'specimen')} is {shown(strength.mean, KN)} kN"
    text += f" in the weaker direction ({side.name})" * (len(result.directions) > 1)
    if strength.variation is not None:
        text += f", with a scatter of {shown(strength.variation, PERCENT, 2)} %"
    if strength.lower is None:
        return f"{text}. That is too few for a characteristic value."
    return f"{text}. The characteristic strength to EN 14358 is {shown(strength.lower, KN)} kN."


def _facts(result: SeriesResult) -> list[tuple[str, str]]:
    sides = result.directions
    facts = (
        ("Mean strength", [side.strength.mean for side in sides], KN, " kN"),
        ("Characteristic strength", [side.strength.lower for side in sides], KN, " kN"),
        ("Overstrength from scatter, γ_sc", [side.scatter_overstrength for side in sides], 1.0, ""),
        ("Overstrength, γ_Rd", [side.overstrength for side in sides], 1.0, ""),
    )
    names = f" ({' / '.join(side.name for side in sides)})" * (len(sides) > 1)
    return [
        (label, " / ".join(shown(value, factor) for value in values) + unit + names)
        for label, values, factor, unit in facts
        if any(values)
    ]


def _specimen_table(result: SeriesResult) -> Table:
    method = result.specimens[0].yield_method
    rows: list[list[Cell]] = []
    for specimen in result.specimens:
        for side in specimen.evaluation.directions:
            point, sign = side.yields[method], side.sign
            found: list[Cell] = [None] * 3
            if isinstance(point, YieldPoint):
                found = [sign * MM * point.displacement, sign * KN * point.force, point.ductility]
            ends = [sign * KN * side.evaluated.peak_force, sign * MM * side.ultimate.displacement]
            rows.append([specimen.path.name, *ends, *found, scaled(specimen.evaluation.dissipated_energy, KJ)])
    columns = (
        "Specimen",
        "Strength (kN)",
        "Ultimate (mm)",
        "Yield (mm)",
        "Yield (kN)",
        "Ductility",
        "Energy of the test (kJ)",
    )
    return Table("specimens", "Specimens", columns, rows, f"Yield by {YIELD_METHODS[method]}.")


def _statistics_table(side: DirectionStatistics, method: str) -> Table:
    found = side.yields[method]
    rows = statistics_rows(
        ("Strength (kN)", side.strength, KN),
        ("Ultimate displacement (mm)", side.ultimate_displacement, MM),
        ("Yield force (kN)", found.force, KN),
        ("Yield displacement (mm)", found.displacement, MM),
        ("Stiffness (kN/mm)", found.stiffness, KN_PER_MM),
        ("Ductility", found.ductility, 1.0),
    )
    title, note = f"Statistics, {side.name} direction", f"Magnitudes. Yield by {YIELD_METHODS[method]}."
    return Table(f"statistics_{side.name}", title, STATISTICS_COLUMNS, rows, note, "summary")


def _side_data(side: DirectionStatistics) -> dict[str, Any]:
    sign = 1 if side.name == "positive" else -1
    return {
        "strength_kN": statistics_data(side.strength, sign * KN),
        "ultimate_displacement_mm": statistics_data(side.ultimate_displacement, sign * MM),
        "yield": {
            method: {
                "displacement_mm": statistics_data(found.displacement, sign * MM),
                "force_kN": statistics_data(found.force, sign * KN),
                "stiffness_kN_per_mm": statistics_data(found.stiffness, KN_PER_MM),
                "ductility": statistics_data(found.ductility, 1.0),
            }
            for method, found in side.yields.items()
        },
        "scatter_overstrength": side.scatter_overstrength,
        "overstrength": side.overstrength,
    }
