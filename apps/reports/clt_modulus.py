"""The report of CLT walls' equivalent moduli."""

from typing import Any

from apps.jobs.clt_modulus import CltModulusResult, Method
from apps.reports.clt_design import ROCKING_METHODS
from apps.reports.document import Figure, Report, Series, Table
from models.seismic.clt.equivalent_modulus import POISSON_RATIO, Behaviour
from models.seismic.structure import DIRECTIONS

_METHODS: tuple[Method, ...] = ("calibration", "abacus")
_UNDER = "Under the design spectrum, not multiplied by q."
_MODULUS_COLUMNS = {
    "wall": "Wall",
    "storey": "Storey",
    "thickness_mm": "Thickness (mm)",
    "calibration_MPa": "Calibration (MPa)",
    "abacus_MPa": "Abacus (MPa)",
    "share_of_panel_modulus": "Chosen / panel's modulus",
}
_MODEL_COLUMNS = {
    "direction": "Direction",
    "model": "Model",
    "period_s": "Period (s)",
    "top_displacement_mm": "Top (mm)",
    "base_shear_kN": "Base shear (kN)",
    "largest_drift_percent": "Largest drift (%)",
}


def clt_modulus_report(result: CltModulusResult) -> Report:
    moduli, models = _modulus_rows(result), _models(result)
    compared = [
        [DIRECTIONS[direction], name, *(found[direction].summary * [1, 1e3, 1e-3, 100]).tolist()]
        for direction in range(len(result.equivalents["abacus"]))
        for name, found in models.items()
    ]
    shares, error = [100 * row[-1] for row in moduli], result.largest_error(result.method)
    span = " to ".join(dict.fromkeys(f"{share:.0f}" for share in (min(shares), max(shares))))
    headline = f"By {result.method}, panels with {span} % of their own modulus stand for the connectors"
    headline += "." if error is None else f", within {100 * error:.1f} % in period, sway, base shear and drift."
    return Report(
        "clt-modulus",
        f"Equivalent moduli: {result.name}",
        headline,
        {
            "name": result.name,
            "method": result.method,
            "poisson_ratio": POISSON_RATIO,
            "largest_error": {name: result.largest_error(name) for name in result.moduli},
            "panels": [dict(zip(_MODULUS_COLUMNS, row, strict=True)) for row in moduli],
            "models": [dict(zip(_MODEL_COLUMNS, row, strict=True)) for row in compared],
            "saved": result.saved,
        },
        facts=[("Saved building", str(result.saved))] if result.saved else [],
        blocks=[
            Table("models", "The whole structure", list(_MODEL_COLUMNS.values()), compared, _UNDER, "summary"),
            Table("moduli", "Equivalent moduli", list(_MODULUS_COLUMNS.values()), moduli, shown_in="summary"),
            *(_drift_figure(models, direction) for direction in range(len(result.equivalents["abacus"]))),
        ],
        inputs=result.inputs,
        method=[
            f"Each panel becomes isotropic, with ν = {POISSON_RATIO} and no connectors (Pacchioli 2021, I.2).",
            "Calibration takes each wall alone, with the share of each floor's mass that it has of the walls' length. "
            "It minimises the relative errors of period, top displacement, base shear and storey drifts, with equal "
            f"weights and moduli that never rise upwards. {ROCKING_METHODS[result.rocking]}",
            "The abacus is E·t = (a·H/L + b)·(1 − 0.31·i^0.12) at level i from 0, with a and b interpolated between "
            'a_g = 0.25 and 0.35 g. It was fitted to models with rocking = "two-way".',
        ],
        warnings=result.warnings,
        limits=[
            "The moduli serve linear analysis only, and give no connector forces.",
            "They are calibrated on panels as Timoshenko beams. Check a shell model's period against the one here.",
            "The abacus knows nothing of the actual connectors. It misses its own walls by −14 to +24 %.",
        ],
    )


def _models(result: CltModulusResult) -> dict[str, list[Behaviour]]:
    models = [("components", result.components), *result.equivalents.items()]
    return {name: found for name, found in models if found}


def _modulus_rows(result: CltModulusResult) -> list[list[Any]]:
    return [
        [
            *(wall.name, index + 1, 1e3 * storey.panel.thickness),
            *(float(result.moduli[name][place][index]) / 1e6 if name in result.moduli else None for name in _METHODS),
            float(result.moduli[result.method][place][index]) / storey.panel.modulus,
        ]
        for place, wall in enumerate(result.walls)
        for index, storey in enumerate(wall.storeys)
    ]


def _drift_figure(models: dict[str, list[Behaviour]], direction: int) -> Figure:
    series = []
    for name, found in models.items():
        drifts = found[direction].drifts
        series.append(Series([f"storey {index + 1}" for index in range(len(drifts))], 100 * drifts, name, "bars"))
    name = DIRECTIONS[direction]
    return Figure(f"drifts_{name.lower()}", f"Storey drifts along {name}", "", "Drift (%)", series, _UNDER)
