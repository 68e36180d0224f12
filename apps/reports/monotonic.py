"""The reports of joints to EN 26891, beams to EN 408, and a floor's shear stiffness."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from acquisition.files.csv_out import Cell
from apps.jobs.monotonic import BeamResult, DiaphragmTestResult, JointResult, Specimen
from apps.reports.cyclic import NO_NORMATIVE_TEXT
from apps.reports.cyclic_blocks import envelope_table, loops_figure
from apps.reports.cyclic_series import EN14358
from apps.reports.document import Figure, Report, Series, Table
from apps.reports.lab_units import (
    KN,
    KN_PER_MM,
    MM,
    MPA,
    PERCENT,
    STATISTICS_COLUMNS,
    scaled,
    shown,
    statistics_data,
    statistics_rows,
)
from calibration.cyclic.diaphragm_stiffness import SecantPoint
from calibration.cyclic.en14358 import Statistics
from models.hysteresis.bilinearisation import NoAnswer

_JOINT_KEYS = (
    ("maximum_load", "kN", KN, "F_max (kN)"),
    ("slip_at_maximum", "mm", MM, "Slip there (mm)"),
    ("estimated_load", "kN", KN, "F_est (kN)"),
    ("v01", "mm", MM, "v01 (mm)"),
    ("v04", "mm", MM, "v04 (mm)"),
    ("modified_initial_slip", "mm", MM, "v_i,mod (mm)"),
    ("settlement", "mm", MM, "v_s (mm)"),
    ("elastic_slip", "mm", MM, "v_e (mm)"),
    ("initial_slip_modulus", "kN_per_mm", KN_PER_MM, "k_i (kN/mm)"),
    ("slip_modulus", "kN_per_mm", KN_PER_MM, "k_s (kN/mm)"),
)
_BEAM_KEYS = (
    ("maximum_load", "kN", KN, "F_max (kN)"),
    ("strength", "MPa", MPA, "f_m (MPa)"),
    ("global_modulus", "MPa", MPA, "E_m,g (MPa)"),
    ("local_modulus", "MPa", MPA, "E_m,l (MPa)"),
)
_POINTS = {
    "drift_0_1_percent": "0.1 % drift",
    "drift_1_percent": "1 % drift",
    "yield_en12512_b": "Yield, EN 12512 (b)",
    "yield_drift_capped": "Yield, capped at 1 % drift",
}
_N_PER_MM = 1e-3


def joint_report(result: JointResult) -> Report:
    load, modulus = result.maximum_load, result.slip_modulus
    values, table = _specimens(result.specimens, _JOINT_KEYS)
    secants = [
        Series(MM * np.array([j.v01, j.v04]), KN * j.estimated_load * np.array([0.1, 0.4]), "", "points", place)
        for place, j in enumerate(each.values for each in result.specimens)
    ]
    return Report(
        kind="monotonic-joint",
        title=_title("Joint to EN 26891", result.specimens),
        headline=f"The {_mean(load)}maximum load is {shown(load.mean, KN)} kN, and the {_mean(load)}slip modulus "
        f"{shown(modulus.mean, KN_PER_MM)} kN/mm.{_characteristic(load, 'load', KN, 'kN')}",
        data={
            "specimens": values,
            "maximum_load_kN": statistics_data(load, KN),
            "slip_modulus_kN_per_mm": statistics_data(modulus, KN_PER_MM),
        },
        facts=[
            ("Maximum load", f"{shown(load.mean, KN, 4)} kN"),
            ("Slip modulus", f"{shown(modulus.mean, KN_PER_MM, 4)} kN/mm"),
        ],
        blocks=[
            Figure(
                "curves",
                "Load against slip",
                "Slip (mm)",
                "Load (kN)",
                _curves(result.specimens) + secants,
                "The points are v01 and v04.",
            ),
            table,
            *_statistics(("Maximum load (kN)", load, KN), ("Slip modulus (kN/mm)", modulus, KN_PER_MM)),
        ],
        inputs=result.inputs,
        method=[
            "EN 26891:1991. F_max is the largest load up to 15 mm of slip. With v01 and v04 the slips at 0.1 and "
            "0.4 F_est on first loading, v_i,mod = (4/3)(v04 − v01), k_s = 0.4 F_est/v_i,mod and k_i = 0.4 "
            "F_est/v04. The elastic slip is v_e = (2/3)(v14 + v24 − v11 − v21).",
            *[EN14358] * (load.count > 1),
        ],
        warnings=result.warnings,
        limits=[
            NO_NORMATIVE_TEXT,
            "The values are for the whole joint. The rate of loading and the holds are not checked.",
        ],
    )


def beam_report(result: BeamResult) -> Report:
    beam, strength = result.beam, result.strength
    values, table = _specimens(result.specimens, _BEAM_KEYS)
    for data, specimen in zip(values, result.specimens, strict=True):
        data |= {"strength_is_lower_bound": not specimen.values.broke, "correlation": specimen.values.line.correlation}
    moduli = {
        name: found for name, found in (("global", result.global_modulus), ("local", result.local_modulus)) if found
    }
    lines = []
    for test in (each.values for each in result.specimens):
        force = test.maximum_load * np.array([0.1, 0.4])
        lines.append(
            Series(MM * (test.line.intercept + test.line.compliance * force), KN * force, "", "line+points", "black")
        )
    at_least = "" if all(each.values.broke for each in result.specimens) else "at least "
    stiffness = " and ".join(f"{shown(found.mean, MPA)} MPa ({name})" for name, found in moduli.items())
    shear = "G is taken as infinite" if math.isinf(result.shear_modulus) else f"G = {MPA * result.shear_modulus:g} MPa"
    return Report(
        kind="monotonic-beam",
        title=_title("Four-point bending to EN 408", result.specimens),
        headline=f"The {_mean(strength)}bending strength is {at_least}{shown(strength.mean, MPA)} MPa, and the "
        f"{_mean(strength)}modulus of elasticity {stiffness}.{_characteristic(strength, 'strength', MPA, 'MPa')}",
        data={
            "width_mm": MM * beam.width,
            "depth_mm": MM * beam.depth,
            "span_mm": MM * beam.span,
            "load_distance_mm": MM * beam.load_distance,
            "gauge_mm": MM * result.gauge_length if result.local_modulus else None,
            "shear_modulus_MPa": MPA * result.shear_modulus,
            "specimens": values,
            "strength_MPa": statistics_data(strength, MPA),
            "global_modulus_MPa": statistics_data(result.global_modulus, MPA),
            "local_modulus_MPa": statistics_data(result.local_modulus, MPA),
        },
        facts=[
            ("Section", f"{MM * beam.width:g} × {MM * beam.depth:g} mm"),
            ("Span", f"{MM * beam.span:g} mm, loads {MM * beam.load_distance:g} mm from the supports"),
            *[("Gauge length", f"{MM * result.gauge_length:g} mm")] * ("local" in moduli),
        ],
        blocks=[
            Figure(
                "curves",
                "Load against deflection",
                "Deflection (mm)",
                "Load (kN)",
                _curves(result.specimens) + lines,
                "The black line is the regression from 10 % to 40 % of the maximum load.",
            ),
            table,
            *_statistics(
                ("Strength (MPa)", strength, MPA),
                *((f"Modulus, {name} (MPa)", found, MPA) for name, found in moduli.items()),
            ),
        ],
        inputs=result.inputs,
        method=[
            "EN 408:2010+A1:2012, with F the sum of both loads: f_m = 3Fa/(bh²); E_m,l = a·l₁²·ΔF/(16·I·Δw); "
            "E_m,g = (3al² − 4a³)/(2bh³·(2Δw/ΔF − 6a/(5Gbh))). Δw/ΔF is the regression from 10 % to 40 % of the "
            f"maximum load on first loading. {shear}.",
            *[EN14358] * (strength.count > 1),
        ],
        warnings=result.warnings,
        limits=[NO_NORMATIVE_TEXT, "Nothing is adjusted for moisture, depth or test length, as EN 384 would."],
    )


def diaphragm_test_report(result: DiaphragmTestResult) -> Report:
    floor = result.floor
    rows: list[list[Cell]] = []
    data: dict[str, Any] = {"positive": None, "negative": None}
    reasons = []
    for side in result.evaluation.directions:
        data[side.name] = {}
        for key, answer in result.points[side.name].items():
            cells: tuple[Cell, ...] = (None, None, None)
            if isinstance(answer, SecantPoint):
                sign = side.sign
                cells = (sign * MM * answer.displacement, sign * KN * answer.force, _N_PER_MM * answer.shear_stiffness)
            values = dict(zip(("displacement_mm", "force_kN", "shear_stiffness_N_per_mm"), cells, strict=True))
            rows.append([_POINTS[key], side.name, *cells])
            data[side.name][key] = values | {"reason": answer.reason if isinstance(answer, NoAnswer) else None}
            if isinstance(answer, NoAnswer):
                reasons.append(f"{_POINTS[key]}: {answer.reason[0].lower()}{answer.reason[1:]}.")
    softer = []
    for key in ("drift_0_1_percent", "drift_1_percent"):
        if found := [
            point.shear_stiffness for side in result.points.values() if isinstance(point := side[key], SecantPoint)
        ]:
            softer.append(f"{shown(min(found), _N_PER_MM)} N/mm at {_POINTS[key]}")
    where = ", in the softer direction" * (len(result.points) > 1)
    columns = ("Point", "Direction", "Displacement (mm)", "Force (kN)", "G_d (N/mm)")
    formula = "K·L/B, for a cantilever" if floor.layout == "cantilever" else "K·L/(4B), for a load at mid-span"
    return Report(
        kind="monotonic-diaphragm",
        title=f"Shear stiffness of a floor: {result.path.name}",
        headline=f"The equivalent shear stiffness is {' and '.join(softer)}{where}."
        if softer
        else "The test ends before 0.1 % drift.",
        data={
            "span_mm": MM * floor.span,
            "width_mm": MM * floor.width,
            "layout": floor.layout,
            **data,
            "damping_ratio": result.damping,
        },
        tone="neutral" if softer else "caution",
        facts=[
            ("Specimen", f"{MM * floor.span:g} mm across the load, {MM * floor.width:g} mm along it"),
            *[("Mean damping up to 1 % drift", f"{shown(result.damping, PERCENT)} %")] * (result.damping is not None),
        ],
        blocks=[
            loops_figure(result.evaluation),
            Table(
                "shear_stiffness",
                "Equivalent shear stiffness",
                columns,
                rows,
                " ".join(dict.fromkeys(reasons)),
                "summary",
            ),
            envelope_table(result.evaluation),
        ],
        inputs=result.inputs,
        method=[
            f"Mirra 2022, eqs 2.15 and 4.2: G_d = V/(γB) = {formula}, with K the secant stiffness of the first "
            "envelope.",
            "The capped yield point crosses the 10–40 % line of the curve up to 1 % drift with its tangent there, "
            "taken as the chord from 0.9 % (Mirra 2022, §4.3.7).",
        ],
        warnings=result.warnings,
        limits=[
            "For a floor of planks alone, G_d depends on the size and the direction of loading, so it holds for "
            "this layout only."
        ],
    )


def _title(subject: str, specimens: Sequence[Specimen[Any]]) -> str:
    return f"{subject}: {specimens[0].path.name if len(specimens) == 1 else f'{len(specimens)} specimens'}"


def _mean(statistics: Statistics) -> str:
    return "mean " * (statistics.count > 1)


def _characteristic(statistics: Statistics, name: str, factor: float, unit: str) -> str:
    return f" The characteristic {name} to EN 14358 is {shown(statistics.lower, factor)} {unit}." * bool(
        statistics.lower
    )


def _curves(specimens: Sequence[Specimen[Any]]) -> list[Series]:
    return [
        Series(MM * each.curve.displacement, KN * each.curve.force, each.path.name * (len(specimens) <= 12))
        for each in specimens
    ]


def _specimens(
    specimens: Sequence[Specimen[Any]], keys: Sequence[tuple[str, str, float, str]]
) -> tuple[list[dict[str, Any]], Table]:
    """The JSON and the table of the same values."""
    data: list[dict[str, Any]] = [
        {"file": each.path.name}
        | {f"{name}_{unit}": scaled(getattr(each.values, name), factor) for name, unit, factor, _ in keys}
        for each in specimens
    ]
    columns = ("Specimen", *(heading for *_, heading in keys))
    return data, Table("specimens", "Specimens", columns, [list(row.values()) for row in data], shown_in="summary")


def _statistics(*quantities: tuple[str, Statistics, float]) -> list[Table]:
    table = Table("statistics", "Statistics", STATISTICS_COLUMNS, statistics_rows(*quantities), shown_in="summary")
    return [table] * (quantities[0][1].count > 1)
