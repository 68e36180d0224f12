"""The report of one timber floor in its own plane."""

from collections.abc import Callable
from typing import Any

import numpy as np

from acquisition.files.csv_out import Cell
from acquisition.files.schemas.law_keys import law_to_keys
from apps.jobs.diaphragm import DiaphragmResult, HalfFloor
from apps.jobs.diaphragm_parts import AS_BUILT_DRIFT, GivenScrew
from apps.reports.document import Figure, Report, Series, Table
from apps.reports.lab_units import KN, KN_PER_MM, MM, MPA, scaled, shown
from calibration.cyclic.diaphragm_stiffness import LARGE_DRIFT, SMALL_DRIFT, Diaphragm
from models.arrays import Array
from models.hysteresis.mirra import Mirra
from models.hysteresis.protocols import sampled, turning_points
from models.seismic.diaphragms.joints import KINDS, Joint
from models.seismic.diaphragms.macro_element import CARRYING_SHELL_SHEAR_MODULUS, pinched_loop
from models.seismic.structure import DIRECTIONS

_METHOD = (
    "The floor is taken as two cantilevers from mid-span (Mirra 2022, ch. 5). Forces are the shear on one support, and "
    "deflections those under a load at mid-span. The whole floor is twice as strong. Under a distributed load it "
    "deflects half as far, or 5/8 where planks or joists bend.",
    "As built, the planks bend under a load along the joists. Across them the joists bend, restrained by a couple of "
    "3 × 65 mm nails under each plank. A roof pitch shears, with G_d = 50 N/mm.",
    "Under plywood the panels rock and slide on their screws. The three-parameter law takes that backbone's peak and "
    "its initial tangent. The planks and joists beneath are not added.",
)
_LIMITS = (
    "Across the joists, the as-built deflection agrees with the published one only within 12 %.",
    "The overlay's initial stiffness is 3 to 28 % above that of the four tested floors. The "
    "count of the screws that resist sliding is ours; sliding is a few percent of the deflection at the peak.",
    "These are mean values with no safety factor. The loops lose no strength when a cycle is repeated.",
    "The source shows its four Pinching4 points only in a figure, so their choice is ours.",
)
_FLOOR_COLUMNS = {
    "initial_stiffness_kN_per_mm": "Stiffness (kN/mm)",
    "peak_force_kN": "Peak (kN)",
    "peak_displacement_mm": "At (mm)",
    "shear_stiffness_0_1_percent_N_per_mm": "G_d at 0.1 % (N/mm)",
    "shear_stiffness_1_percent_N_per_mm": "G_d at 1 % (N/mm)",
}
_MACRO_COLUMNS = {
    "rows": "Rows in half the span",
    "diagonals_per_row": "Diagonals in a row",
    "diagonal_length_mm": "Their length (mm)",
    "peak_strain": "ε at the peak",
    "peak_stress_MPa": "σ at the peak (MPa)",
    "modulus_MPa": "E₀ (MPa)",
    "r_disp": "rDisp",
    "r_force": "rForce",
    "u_force": "uForce",
}
_JOINT_COLUMNS = {
    "type": "Type",
    "stiffness_kN_per_mm": "Stiffness (kN/mm)",
    "pull_kN": "Pull (kN)",
    "push_kN": "Push (kN)",
    "secant_kN_per_mm": "Secant at 2 mm (kN/mm)",
    "tested_pull_kN": "Tested pull (kN)",
    "tested_push_kN": "Tested push (kN)",
    "tested_secant_kN_per_mm": "Tested secant (kN/mm)",
    "tested_damping_ratio": "Tested ξ",
    "pinch_x": "pinchX",
    "pinch_y": "pinchY",
}
_STATES = {"as_built": "as built", "retrofitted": "retrofitted"}


def diaphragm_report(result: DiaphragmResult) -> Report:
    halves = {DIRECTIONS[half.direction].lower(): _half_data(half) for half in result.halves}
    joints = {name: _joint_data(joint) for name, joint in result.joints.items()}
    shell = (
        None
        if result.shell is None
        else {
            "thickness_mm": result.shell.thickness * MM,
            "modulus_MPa": result.shell.modulus * MPA,
            "transverse_shear_modulus_MPa": result.shell.transverse_shear_modulus * MPA,
            "shear_modulus_with_diagonals_MPa": CARRYING_SHELL_SHEAR_MODULUS * MPA,
        }
    )
    data = {"name": result.name, **halves, "screw": result.screw and _screw_data(result.screw), "shell": shell}
    rows = [
        [axis.upper(), title, *(half[state].get(key) for key in _FLOOR_COLUMNS)]
        for axis, half in halves.items()
        for state, title in _STATES.items()
        if half[state]
    ]
    note = "The force is the shear on one support, under a load at mid-span."
    blocks: list[Figure | Table] = [
        Table("floor", "Half the floor", ["Load along", "Floor", *_FLOOR_COLUMNS.values()], rows, note, "summary"),
        *map(_curves_figure, result.halves),
        *([_screw_figure(result.screw)] if result.screw else ()),
        *_export_tables(halves, shell),
        *(_joint_blocks(result, joints) if joints else ()),
    ]
    return Report(
        "diaphragm",
        f"Timber diaphragm: {result.name}",
        _headline(halves),
        data | {"joints": joints, "saved": result.saved},
        facts=_facts(result),
        blocks=blocks,
        inputs=result.inputs,
        method=_METHOD,
        warnings=result.warnings,
        limits=_LIMITS,
    )


def _headline(halves: dict[str, Any]) -> str:
    def both(state: str, key: str, unit: str) -> str | None:
        values = [half[state] and half[state].get(key) for half in halves.values()]
        return (
            None if None in values else "{} {unit} along X and {} {unit} along Y".format(*map(shown, values), unit=unit)
        )

    strength = both("retrofitted", "whole_floor_strength_kN", "kN")
    stiffness = both("as_built", "shear_stiffness_1_percent_N_per_mm", "N/mm")
    sentences = [
        strength and f"Retrofitted, the whole floor resists {strength}.",
        stiffness and f"As built, its shear stiffness at 1 % drift is {stiffness}.",
    ]
    return " ".join(filter(None, sentences)) or "The floor follows the laws of its file."


def _facts(result: DiaphragmResult) -> list[tuple[str, str]]:
    facts = []
    for half in result.halves:
        if (floor := half.as_built) is not None:
            shortcut = (
                floor.shortcut_stiffness and f"; {shown(floor.shortcut_stiffness, KN_PER_MM)} kN/mm by the shortcut"
            )
            facts.append((f"As built, along {DIRECTIONS[half.direction]}", f"{floor.behaviour}{shortcut or ''}"))
    if screw := result.screw:
        curve = screw.curve
        values = f"{shown(curve.peak_force, KN)} kN at {shown(curve.peak_slip, MM)} mm"
        facts.append((f"One screw, {_origin(screw)}", f"{values}, K₀ = {shown(curve.stiffness, KN_PER_MM)} kN/mm"))
    return [*facts, *([("Saved for OpenSees", str(result.saved))] if result.saved else ())]


def _origin(screw: GivenScrew) -> str:
    return "fitted" if screw.fit else "predicted" if screw.prediction else "given"


def _secants(half: HalfFloor, forces: Callable[[Array], Array]) -> dict[str, float]:
    floor, deflections = (
        Diaphragm(half.mesh.half_span, half.mesh.width),
        half.mesh.half_span * np.array([SMALL_DRIFT, LARGE_DRIFT]),
    )
    small, large = (floor.shear_stiffness(*point) / MM for point in zip(deflections, forces(deflections), strict=True))
    return {"shear_stiffness_0_1_percent_N_per_mm": float(small), "shear_stiffness_1_percent_N_per_mm": float(large)}


def _half_data(half: HalfFloor) -> dict[str, Any]:
    data: dict[str, Any] = {"half_span_m": half.mesh.half_span, "width_m": half.mesh.width}
    data |= dict.fromkeys(("as_built", "retrofitted", "macro_element"))
    if old := half.as_built:
        data["as_built"] = {
            "initial_stiffness_kN_per_mm": old.law.initial_stiffness * KN_PER_MM,
            "shortcut_stiffness_kN_per_mm": scaled(old.shortcut_stiffness, KN_PER_MM),
            "shell_shear_modulus_MPa": old.shell_shear_modulus * MPA,
            **_secants(half, old.forces),
        }
    if new := half.retrofitted:
        at, peak = (value if value < np.inf else None for value in new.law.peak())
        data["retrofitted"] = {
            "initial_stiffness_kN_per_mm": new.law.initial_stiffness * KN_PER_MM,
            "peak_force_kN": scaled(peak, KN),
            "peak_displacement_mm": scaled(at, MM),
            "whole_floor_strength_kN": scaled(peak, 2 * KN),
            **_secants(half, new.law.backbone),
            "law": {"law": new.law.name, **law_to_keys(new.law)},
        }
        if (material := new.material) and isinstance(new.law, Mirra):
            mesh = half.mesh
            data["macro_element"] = {
                "rows": mesh.rows,
                "diagonals_per_row": 2 * mesh.cells,
                "diagonal_length_mm": mesh.diagonal_length * MM,
                "peak_strain": mesh.strain(new.law.peak_displacement),
                "peak_stress_MPa": mesh.axial_force(new.law.peak_force),
                "modulus_MPa": mesh.axial_rigidity(new.law.k0),
                "r_disp": material.reloading_displacement,
                "r_force": material.reloading_force,
                "u_force": material.unloading_force,
                "pinching4": [
                    {
                        "deflection_mm": x * MM,
                        "force_kN": y * KN,
                        "strain": mesh.strain(x),
                        "stress_MPa": mesh.axial_force(y),
                    }
                    for x, y in material.points
                ],
            }
    return data


def _screw_data(screw: GivenScrew) -> dict[str, Any]:
    curve, (a, b) = screw.curve, screw.curve.coefficients
    return {
        "origin": _origin(screw),
        "peak_force_kN": curve.peak_force * KN,
        "peak_slip_mm": curve.peak_slip * MM,
        "k0_kN_per_mm": curve.stiffness * KN_PER_MM,
        "f0_kN": curve.intercept * KN,
        "a_kN_per_mm": a * KN_PER_MM,
        "b_kN_per_mm2": b * KN_PER_MM / MM,
        "force_rmse_ratio": screw.fit and screw.fit.force_rmse_ratio,
    }


def _joint_data(joint: Joint) -> dict[str, Any]:
    kind = KINDS[joint.kind]
    values = (
        *(joint.kind, joint.stiffness * KN_PER_MM, joint.pull.strength * KN, joint.push.strength * KN),
        *(joint.pull.secant * KN_PER_MM, kind.tested_pull * KN, kind.tested_push * KN, kind.tested_secant * KN_PER_MM),
        *(kind.tested_damping, *(kind.pinching or (None, None))),
    )
    return dict(zip(_JOINT_COLUMNS, values, strict=True))


def _curves_figure(half: HalfFloor) -> Figure:
    def series(x: Any, y: Any, label: str, style: Any, colour: Any) -> Series:
        return Series(np.multiply(x, MM), np.multiply(y, KN), label, style, colour)

    drawn, reach = [], AS_BUILT_DRIFT * half.mesh.half_span
    if new := half.retrofitted:
        reach = reach if new.law.ultimate_displacement() == np.inf else new.law.ultimate_displacement()
        history = sampled(turning_points(reach * np.array([0.1, 0.25, 0.45, 0.68, 1.0])), reach / 150)
        drawn.append(series(history, new.law.forces(history), "retrofitted: the law's loops", "thin", 0))
        if new.backbone:
            drawn.append(
                series(new.backbone.deflection, new.backbone.force, "backbone from the screws", "line", "black")
            )
        if new.material and isinstance(new.law, Mirra):
            corners: Array = np.array(pinched_loop(new.law, new.material.points[2][0]))
            loop, points = np.vstack([corners, -corners]), np.array(new.material.points)
            drawn.append(series(loop[:, 0], loop[:, 1], "pinched polygon", "dashed", 2))
            drawn.append(series(points[:, 0], points[:, 1], "Pinching4 points", "points", 2))
    if half.as_built:
        deflections = np.linspace(-reach, reach, 201)
        drawn.append(series(deflections, half.as_built.forces(deflections), "as built", "line", 1))
    axis = DIRECTIONS[half.direction]
    return Figure(f"floor_{axis.lower()}", f"Load along {axis}", "Deflection (mm)", "Shear on one support (kN)", drawn)


def _screw_figure(screw: GivenScrew) -> Figure:
    slips = np.linspace(0, screw.curve.last_slip, 400)
    drawn = [Series(slips * MM, screw.curve.force(slips) * KN, _origin(screw))]
    if fit := screw.fit:
        label = f"test, envelope of the {'third' if fit.cycle == 3 else 'first'} cycles"
        drawn.append(Series(fit.slips * MM, fit.forces * KN, label, "points"))
    return Figure("screw", "One screw", "Slip (mm)", "Force (kN)", drawn)


def _export_tables(halves: dict[str, Any], shell: dict[str, float] | None) -> list[Table]:
    tables = []
    if elements := {axis.upper(): half["macro_element"] for axis, half in halves.items() if half["macro_element"]}:
        rows = [[axis, *(element[key] for key in _MACRO_COLUMNS)] for axis, element in elements.items()]
        points = [[axis, *point.values()] for axis, element in elements.items() for point in element["pinching4"]]
        columns = ("Load along", "Deflection (mm)", "Shear (kN)", "Diagonal's strain", "Its stress (MPa)")
        note = "Each diagonal has an area of 1 mm²."
        tables.append(Table("macro_elements", "Macro-elements", ["Load along", *_MACRO_COLUMNS.values()], rows, note))
        tables.append(Table("pinching4", "Pinching4 backbone", columns, points))
    if shell:
        labels = ("Thickness (mm)", "E (MPa)", "G_xz = G_yz (MPa)", "G_xy under macro-elements (MPa)")
        values: list[list[Cell]] = [[label, value] for label, value in zip(labels, shell.values(), strict=True)]
        for axis, half in halves.items():
            values.append(
                [f"G_xy as built, load along {axis.upper()} (MPa)", half["as_built"]["shell_shear_modulus_MPa"]]
            )
        tables.append(Table("shell", "Equivalent shell", ("Property", "Value"), values, "Poisson's ratio is 0."))
    return tables


def _joint_blocks(result: DiaphragmResult, data: dict[str, dict[str, Any]]) -> list[Figure | Table]:
    rows = [[name, *values.values()] for name, values in data.items()]
    note = "The tested values are those of Mirra's own specimens of each type, not of this joint."
    drawn = [
        Series(
            MM * np.concatenate([-joint.push.slip[::-1], joint.pull.slip]),
            KN * np.concatenate([-joint.push.force[::-1], joint.pull.force]),
            f"{name} ({joint.kind}, {KINDS[joint.kind].title})",
        )
        for name, joint in result.joints.items()
    ]
    return [
        Table("joints", "Joints between joist and wall", ["Joint", *_JOINT_COLUMNS.values()], rows, note, "summary"),
        Figure("joint_curves", "Joints; pulling is positive", "Slip (mm)", "Force (kN)", drawn),
    ]
