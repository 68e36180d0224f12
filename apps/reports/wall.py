"""The reports of a wall modelled nail by nail, and of that model beside the published catalogue."""

from collections.abc import Sequence

import numpy as np

from acquisition.files.schemas.law_keys import law_to_keys
from apps.jobs.wall import CatalogueComparison, WallResult
from apps.reports.document import Figure, Report, Series, Table, number

_TARGET = 0.25
_MODEL = (
    "The frame is pinned and its members are rigid. Each panel shears, translates and rotates. Each nail is one "
    "non-linear spring along its resultant slip, with the mean of its law's two backbones."
)
_EEEP = "Yield and ultimate displacements are those of the EEEP curve of ASTM E2126."


def wall_report(result: WallResult) -> Report:
    curve, point = result.curve, result.yield_point
    peak, ultimate = curve.peak_force / 1e3, 1e3 * result.ultimate_displacement
    bound = "" if result.softened else "at least "
    weak_anchors = bool(result.anchors and max(result.anchors.brackets, result.anchors.hold_downs) > 1)
    facts = [
        ("Wall", f"{result.layout.length:g} × {result.layout.height:g} m, {result.nails} nails"),
        ("Peak force", f"{number(peak, 3)} kN at {1e3 * curve.peak_displacement:.1f} mm"),
        ("Stiffness", f"{number(point.stiffness / 1e6, 3)} kN/mm"),
        ("Yield (EEEP)", f"{number(point.force / 1e3, 3)} kN at {1e3 * point.displacement:.1f} mm"),
        ("Ultimate displacement", f"{bound}{ultimate:.1f} mm"),
    ]
    if result.anchors:
        use = f"brackets {100 * result.anchors.brackets:.0f} %, hold-downs {100 * result.anchors.hold_downs:.0f} %"
        facts.append(("Anchors at the peak", f"{use} of their strength"))
    if result.saved:
        facts.append(("Saved model", str(result.saved)))
    causes = result.displacement_at_peak
    return Report(
        kind="wall",
        title=f"Nail-level model of {result.name}",
        headline=(
            f"The sheathing and its nails carry {number(peak, 3)} kN, with a ductility of {bound}{point.ductility:.1f}."
            + (" The anchors fail before that." if weak_anchors else "")
        ),
        tone="caution" if weak_anchors or not result.softened else "neutral",
        data={
            "name": result.name,
            "length_m": result.layout.length,
            "height_m": result.layout.height,
            "nails": result.nails,
            "peak_force_kN": peak,
            "peak_displacement_mm": 1e3 * curve.peak_displacement,
            "ultimate_displacement_mm": ultimate,
            "ultimate_reached": result.softened,
            "yield": {
                "eeep": {
                    "displacement_mm": 1e3 * point.displacement,
                    "force_kN": point.force / 1e3,
                    "stiffness_kN_per_mm": point.stiffness / 1e6,
                    "ductility": point.ductility,
                }
            },
            "parameters": law_to_keys(result.law),
            "saved": result.saved,
            "energy_error": result.energy_error,
            "displacement_at_peak_mm": {cause: 1e3 * value for cause, value in causes.items()},
            "anchors": result.anchors
            and {"bracket_ratio": result.anchors.brackets, "hold_down_ratio": result.anchors.hold_downs},
        },
        facts=facts,
        blocks=[
            _backbone_figure(result),
            Table(
                "backbone",
                f"Pivot backbone (α = {result.law.alpha:g}, β = {result.law.beta:g})",
                ["Displacement (mm)", "Force (kN)"],
                [[1e3 * displacement, force / 1e3] for displacement, force in result.law.positive],
                "The last point is assumed (zero_strength_ratio).",
                "summary",
            ),
            Table(
                "displacement_at_peak",
                "Top displacement at the peak",
                ["Cause", "Displacement (mm)"],
                [[cause.replace("_", " ").capitalize(), 1e3 * value] for cause, value in causes.items()],
                "Base slip and rocking are not in the curve or the law: a building adds its own anchors.",
            ),
            _layout_figure(result),
            Table(
                "pushover",
                "Pushover",
                ["Displacement (mm)", "Force (kN)", "Largest nail slip (mm)"],
                np.column_stack([1e3 * curve.displacement, curve.force / 1e3, 1e3 * result.largest_slip]).tolist(),
                shown_in="csv",
            ),
        ],
        inputs=result.inputs,
        method=[
            _MODEL,
            "The backbone has the curve's elastic line, peak and ultimate point, and encloses the same energy.",
            _EEEP,
        ],
        warnings=result.warnings,
        limits=[
            "The model is no substitute for a test. Against the 18 walls of Mazelli 2025 its peaks are up to 38 % "
            "higher and its yield displacements about half, so it overstates their ductility; against one tested "
            "wall its peak is 18 % lower. `timberlab wall --catalogue` shows the 18.",
            "Bending of the studs, panels that bear on each other, buckle or break, and openings are left out.",
            "The push is monotonic. Pivot's α and β are inputs, and the fall beyond the ultimate point is assumed.",
        ],
    )


def _backbone_figure(result: WallResult) -> Figure:
    points = np.array([(0.0, 0.0), *result.law.positive]) * (1e3, 1e-3)
    point, known = result.yield_point, 4 if result.softened else 3
    plateau = np.array([(0, 0), (point.displacement, point.force), (result.ultimate_displacement, point.force)])
    series = [
        Series(1e3 * result.curve.displacement, result.curve.force / 1e3, "Nail by nail", "thick"),
        Series(points[:known, 0], points[:known, 1], "Pivot backbone", "line+points", 1),
        Series(points[known - 1 :, 0], points[known - 1 :, 1], "Assumed fall", "dashed", 1),
        Series(1e3 * plateau[:, 0], plateau[:, 1] / 1e3, "EEEP", "thin", "black"),
    ]
    return Figure("backbone", "Pushover and backbone", "Top displacement (mm)", "Force (kN)", series)


def _layout_figure(result: WallResult) -> Figure:
    corners = [
        corner
        for left, bottom, right, top in result.panel_outlines
        for corner in ((left, bottom), (right, bottom), (right, top), (left, top), (left, bottom), (np.nan, np.nan))
    ]
    x, y = np.array(corners).T
    nails = result.nail_points
    series = [Series(x, y, "Panels", "thin", "grey"), Series(nails[:, 0], nails[:, 1], "Nails", "points", 0)]
    return Figure("layout", "Panels and nails of one side", "Length (m)", "Height (m)", series, equal_axes=True)


def wall_catalogue_report(result: Sequence[CatalogueComparison]) -> Report:
    columns = {
        "nail_ductility": "Ductility",
        "wall_type": "Type",
        "published_peak_force_kN": "Published peak (kN)",
        "peak_force_kN": "Ours (kN)",
        "peak_difference_percent": "Difference (%)",
        "published_yield_displacement_mm": "Published yield (mm)",
        "yield_displacement_mm": "Our yield (mm)",
        "published_ultimate_displacement_mm": "Published ultimate (mm)",
        "ultimate_displacement_mm": "Our ultimate (mm)",
    }
    rows = [
        [
            *(row.published.nail_ductility, row.published.wall_type),
            *(
                row.published.peak_force / 1e3,
                row.peak_force / 1e3,
                100 * (row.peak_force / row.published.peak_force - 1),
            ),
            *(1e3 * row.published.yield_displacement, 1e3 * row.yield_displacement),
            *(1e3 * row.published.ultimate_displacement, 1e3 * row.ultimate_displacement),
        ]
        for row in result
    ]
    table = np.array(rows)
    published, ours, differences = table[:, 2], table[:, 3], table[:, 4]
    within = int((np.abs(differences) <= 100 * _TARGET).sum())
    edge = np.array([0, published.max()])
    series = [
        Series(edge, (1 - _TARGET) * edge, f"±{100 * _TARGET:g} %", "band", "grey", (1 + _TARGET) * edge),
        *(
            Series(
                published[table[:, 0] == ductility],
                ours[table[:, 0] == ductility],
                f"Nail ductility {ductility:g}",
                "points",
            )
            for ductility in np.unique(table[:, 0])
        ),
    ]
    return Report(
        kind="wall-catalogue",
        title="The nail-level model beside the published catalogue",
        headline=(
            f"{within} of the {len(rows)} peak forces are within {100 * _TARGET:g} % of those of Mazelli 2025. "
            f"The differences run from {differences.min():+.0f} to {differences.max():+.0f} %."
        ),
        tone="neutral" if within == len(rows) else "caution",
        data={"walls": [dict(zip(columns, row, strict=True)) for row in rows]},
        blocks=[
            Table("catalogue", "Walls", list(columns.values()), rows, "Published: Mazelli 2025, table I-7.", "summary"),
            Figure("peaks", "Peak forces", "Published (kN)", "Nail-level model (kN)", series),
        ],
        method=[_MODEL, _EEEP],
        limits=[
            "The source prints neither its panels nor its nail curves. Ours are two sheets of 1250 mm and a strip of "
            "450 mm, and four-point curves with the tabulated peak, stiffness and ultimate slip.",
            "The reference buildings use the published rows, not these results.",
        ],
    )
