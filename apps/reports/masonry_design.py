"""The report of a plywood retrofit's design."""

import math
from typing import Any

from acquisition.files.csv_out import Cell
from apps.jobs.masonry_design import DesignedFloor, DriftCheck, RetrofitDesign
from apps.reports.building import by_direction, drawing_figures, dynamics_method, in_directions
from apps.reports.document import Report, Table, Tone
from apps.reports.lab_units import KN, MM, PERCENT, scaled
from models.arrays import GRAVITY
from models.seismic.structure import DIRECTIONS
from models.wording import counted

_METHOD = (
    "The base shear is the least peak of the pushovers with rigid floors, and is shared among the floors by mass "
    "times height (EN 1998-1:2004, eq. 4.11). Those shares are the floors' target strengths (Mirra 2022, ch. 7).",
    "A floor is to peak, under a load at mid-span, at the sum of what the walls below it allow out of their plane: 2 % "
    "of each storey's height, or half the thickness. The panels' size sets that, and the screws' spacing the strength.",
    "Anchors and joints are sized for the floor's own strength times the connection overstrength. Drifts come from "
    "time histories with both components: the mean of seven records or more, and otherwise the worst.",
)
_DEFLECTION_NOTE = "Deflections are under a load at mid-span. Under its own inertia a floor peaks at half that."
_LIMITS = (
    "Strengths are mean values with no safety factor. The screws' least spacing and edge distance are the file's, and "
    "are not checked against a standard.",
    "The records are scaled by their PGA, and are not matched to a site's spectrum.",
)


def masonry_design_report(design: RetrofitDesign) -> Report:
    building, floors = design.building, design.floors
    worst = [
        max((check for check in design.checks if check.state == state), key=lambda check: check.drift / check.limit)
        for state in dict.fromkeys(check.state for check in design.checks)
    ]
    verdict, tone = _verdict(design, worst)
    facts = [("Base shear with rigid floors", in_directions(design.base_shears, "kN", 1 / KN))]
    facts += [(f"At {check.state}, {check.pga / GRAVITY:.3g} g", _described(check)) for check in worst]
    facts += [("Saved building", str(design.saved))] if design.saved else []
    overlay = (
        "Floor",
        "Screw",
        "Panels, X by Y (mm)",
        "Screws on X edges (mm)",
        "On Y edges (mm)",
        "Wall anchors (mm)",
        "Joints (mm)",
    )
    targets = (
        "Floor",
        "Load along",
        "Share of the base shear (kN)",
        "Strength (kN)",
        "Target deflection (mm)",
        "Peaks at (mm)",
    )
    rows: list[list[Cell]] = [
        [floor.storey, axis, *_reached(floor, direction).values()]
        for floor in floors
        for direction, axis in enumerate(DIRECTIONS)
    ]
    checks = [_check_data(check) for check in design.checks]
    columns = ("State", "PGA (g)", "Member", "Drift (%)", "Limit (%)", "Passes")
    return Report(
        "masonry-design",
        f"Retrofit design: {building.name}",
        f"Plywood is sized for {counted(len(floors), 'floor')}. {verdict}",
        {
            "name": building.name,
            "system": "masonry",
            "base_shear_kN": by_direction(design.base_shears, 1 / KN),
            "floors": [_floor_data(floor) for floor in floors],
            "record_set": design.record_set or None,
            "checks": checks,
            "adequate": not design.failures if worst or design.failures else None,
            "failures": design.failures,
            "saved": design.saved,
        },
        tone,
        facts,
        [
            Table("overlay", "Overlay and spacings", overlay, list(map(_overlay_row, floors)), shown_in="summary"),
            Table("targets", "Targets, and what is reached", targets, rows, _DEFLECTION_NOTE, "summary"),
            *([Table("drifts", "Drifts", columns, [list(check.values()) for check in checks])] if checks else ()),
            *drawing_figures(building)[:1],
        ],
        design.inputs,
        [*_METHOD, *building.assembly.method, dynamics_method(building)],
        design.warnings,
        [*_LIMITS, *building.assembly.limits],
    )


def _verdict(design: RetrofitDesign, worst: list[DriftCheck]) -> tuple[str, Tone]:
    if design.failures:
        return f"The design is not adequate. {' '.join(design.failures)}", "bad"
    if not worst:
        return "Its drifts have not been checked.", "caution"
    text = f"The building meets its drift limits at {' and at '.join(check.state for check in worst)}."
    return (f"{text} See the warnings before you rely on that.", "caution") if design.doubts else (text, "good")


def _described(check: DriftCheck) -> str:
    if check.drift == math.inf:
        return "a record brings the building down, or does not converge"
    return f"{PERCENT * check.drift:.2f} % against {PERCENT * check.limit:.2f} %, {check.member}"


def _check_data(check: DriftCheck) -> dict[str, Any]:
    return {
        "state": check.state,
        "pga_g": check.pga / GRAVITY,
        "member": check.member,
        "drift_percent": check.drift * PERCENT if check.drift < math.inf else None,
        "limit_percent": check.limit * PERCENT,
        "passes": check.passes,
    }


def _reached(floor: DesignedFloor, direction: int) -> dict[str, float]:
    force, target, law = floor.forces[direction], floor.targets[direction], floor.laws[direction]
    return {
        "target_strength_kN": force * KN,
        "strength_kN": force * KN * law.peak_force / target.support_shear,
        "target_deflection_mm": target.deflection * MM,
        "peak_deflection_mm": law.peak_displacement * MM,
    }


def _floor_data(floor: DesignedFloor) -> dict[str, Any]:
    return {
        "storey": floor.storey,
        "screw": floor.screw.model_dump(exclude_unset=True),
        "panel_mm": [round(size * MM, 1) for size in floor.panels.size],
        "screw_spacing_mm": [round(spacing * MM, 1) for spacing in floor.panels.screw_spacing],
        "anchor_spacing_mm": floor.anchor_spacing * MM,
        "joint_spacing_mm": scaled(floor.joint_spacing, MM),
        **{axis.lower(): _reached(floor, direction) for direction, axis in enumerate(DIRECTIONS)},
    }


def _overlay_row(floor: DesignedFloor) -> list[Cell]:
    screw = floor.screw
    name = f"{screw.diameter_mm:g} mm" if screw.diameter_mm else screw.test or f"{screw.peak_force_kN:g} kN"
    spacings = (*floor.panels.screw_spacing, floor.anchor_spacing, floor.joint_spacing)
    panels = " × ".join(f"{size * MM:.0f}" for size in floor.panels.size)
    return [floor.storey, name, panels, *(spacing and round(spacing * MM) for spacing in spacings)]
