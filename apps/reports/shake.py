"""The report of one time history."""

import numpy as np

from acquisition.files.csv_out import Cell
from apps.jobs.shake import ShakeResult
from apps.reports.building import building_data, by_direction, dynamics_method
from apps.reports.document import Figure, Report, Series, Table, Tone
from models.arrays import GRAVITY
from models.seismic.structure import DIRECTIONS

INTEGRATION_METHOD = (
    "Time histories use central differences where every degree of freedom has mass, and otherwise Newmark's average "
    "acceleration with Newton iterations. The step resolves the modes that carry 90 % of the mass."
)


def shake_report(result: ShakeResult) -> Report:
    building, run, response = result.building, result.run, result.response
    structure, (tone, verdict) = building.structure, _verdict(result)
    drifts: list[list[Cell]] = [
        [drift.name, float(100 * peak), 100 * drift.limit]
        for drift, peak in zip(structure.drifts, response.drifts, strict=True)
    ]
    members = [
        [spring.name, float(positive * 1e3), float(-negative * 1e3), float(share) or None]
        for spring, positive, negative, share in zip(
            structure.springs, *response.deformations, result.damage, strict=True
        )
    ]
    shears = ", ".join(f"{shear / 1e3:.4g} kN along {DIRECTIONS[i]}" for i, shear in enumerate(response.base_shear))
    facts = [
        ("Scale on the record", f"{result.scale:.3g}"),
        ("Roof drift", f"{100 * response.roof_drift:.3g} %"),
        ("Largest storey drift", f"{100 * run.storey_drift:.3g} %"),
        ("Base shear", shears),
        ("Time step", f"{response.time_step:.3g} s"),
        ("Error of the energy balance", f"{100 * result.energy.imbalance:.2g} %"),
    ]
    if run.worst_check:
        facts.append(("Most loaded elastic part", f"{100 * run.check:.0f} %, {run.worst_check}"))
    member_keys = ("name", "positive_mm", "negative_mm", "share_of_ultimate")
    return Report(
        "shake",
        f"Time history: {building.name}",
        f"Under {result.record} at a PGA of {run.intensity / GRAVITY:.3g} g, {verdict}.",
        {
            "building": building_data(building),
            "record": result.record,
            "status": run.status,
            "scale_factor": result.scale,
            "pga_g": run.intensity / GRAVITY,
            "time_step_s": response.time_step,
            "roof_drift_ratio": response.roof_drift,
            "roof_displacement_mm": by_direction(response.roof, 1e-3),
            "base_shear_kN": by_direction(response.base_shear, 1e3),
            "drifts": [
                {"name": d.name, "ratio": peak} for d, peak in zip(structure.drifts, response.drifts, strict=True)
            ],
            "members": [dict(zip(member_keys, row, strict=True)) for row in members],
            "elastic_part_utilisation": run.check if run.worst_check else None,
            "input_energy_kJ": result.energy.input[-1] / 1e3,
            "energy_balance_error": result.energy.imbalance,
        },
        tone,
        facts if run.status != "not_converged" else (),
        [
            *_figures(result),
            Table("drifts", "Peak drifts", ("Drift", "Peak (%)", "Limit (%)"), drifts),
            Table(
                "members", "Peak deformations", ("Member", "Positive (mm)", "Negative (mm)", "Over ultimate"), members
            ),
            _history_table(result),
        ],
        result.inputs,
        [*building.assembly.method, dynamics_method(building), INTEGRATION_METHOD],
        result.warnings,
        [
            *building.assembly.limits,
            "One record says little: another of the same PGA can give several times the drift.",
        ],
    )


def _verdict(result: ShakeResult) -> tuple[Tone, str]:
    run, ended = result.run, result.history.times[-1]
    if run.status == "not_converged":
        return "caution", f"the analysis did not converge at {ended:.3g} s. That is no evidence of collapse, or against"
    if run.status == "runaway":
        return "bad", f"the building collapses: {run.worst_drift} runs away, and the analysis stops at {ended:.3g} s"
    if max(run.failing) >= 1:
        return "bad", f"{run.worst_member} fails"
    if max(run.drifting) >= 1:
        return "bad", f"{run.worst_drift} passes its drift limit"
    return "good", "no member fails and no drift reaches its limit"


def _figures(result: ShakeResult) -> list[Figure]:
    history, energy, worst = result.history, result.energy, result.worst_spring
    times, name = history.times, result.building.structure.springs[worst].name
    roof = [Series(times, values * 1e3, DIRECTIONS[i], "thin") for i, values in enumerate(history.roof.T)]
    shear = [Series(times, values / 1e3, DIRECTIONS[i], "thin") for i, values in enumerate(history.base_shear.T)]
    loops = Series(history.deformations[:, worst] * 1e3, history.forces[:, worst] / 1e3, style="thin")
    parts = {"input": energy.input, "springs": energy.springs + energy.leaning, "damping": energy.damping}
    energies = [Series(times, values / 1e3, label) for label, values in (parts | {"kinetic": energy.kinetic}).items()]
    return [
        Figure("roof", "Roof displacement", "Time (s)", "Displacement (mm)", roof),
        Figure("base_shear", "Base shear", "Time (s)", "Force (kN)", shear),
        Figure("loops", f"The member nearest to failure: {name}", "Deformation (mm)", "Force (kN)", [loops]),
        Figure("energy", "Energy", "Time (s)", "Energy (kJ)", energies),
    ]


def _history_table(result: ShakeResult) -> Table:
    history, names = result.history, DIRECTIONS[: len(result.response.roof)]
    columns = ["Time (s)", *(f"Roof {name} (mm)" for name in names), *(f"Base shear {name} (kN)" for name in names)]
    rows = np.column_stack([history.times, history.roof * 1e3, history.base_shear / 1e3]).tolist()
    return Table("history", "History", columns, rows, shown_in="csv")
