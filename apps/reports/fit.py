"""The report of a hysteresis fit."""

import math
from typing import Any

import numpy as np

from acquisition.files.schemas.fitted_model import POOR_FIT
from acquisition.files.schemas.law_keys import unit_of
from apps.jobs.fit import FitResult
from apps.reports.document import Figure, Report, Series, Table, Tone, number
from apps.reports.lab_units import scaled
from calibration.hysteresis.outline import ZERO_STRENGTH_REACH
from models.arrays import Array
from models.wording import counted

LAW_TITLES = {
    "pivot": "Pivot",
    "curee": "CUREE",
    "mirra": "three-parameter",
    "bilinear": "bilinear",
    "elastic": "multilinear elastic",
}
_SOURCES = {
    "pivot": "Pivot law (Dowell, Seible and Wilson 1998) with η = 0. Each backbone ends in an assumed fall to zero.",
    "curee": "Ten-parameter CUREE law (Folz and Filiatrault 2001), the same in both directions.",
    "mirra": "Three-parameter pinching law (Mirra 2022), in a continuous variant, the same in both directions.",
    "bilinear": "Bilinear law with kinematic hardening, the same in both directions.",
    "elastic": "Multilinear elastic law with a gap.",
}
_LIMITS = {
    "pivot": "Pivot loses no strength in repeated cycles, so its backbone lies between the test's first and later "
    "cycles. Its rules have not been compared with SAP2000's output.",
    "curee": "The law follows OpenSees' SAWS on test protocols. It differs in small inner loops and near failure.",
    "mirra": "The law loses no strength in repeated cycles, and its loops mean little past the ultimate displacement.",
    "bilinear": "The law neither pinches nor loses strength: it overstates the damping of most timber joints.",
    "elastic": "The law dissipates no energy, and its last segment goes on beyond the test.",
}
_GOOD_FIT = 0.06


def fit_report(result: FitResult) -> Report:
    fit, title = result.fit, LAW_TITLES.get(result.law.name, result.law.name)
    good = fit.force_rmse_ratio <= _GOOD_FIT and not _backbone_misses(result)
    tone: Tone = "good" if good else "caution" if fit.force_rmse_ratio <= POOR_FIT else "bad"
    blocks: list[Figure | Table] = [_loops(result, title), _backbone(result)]
    blocks += [_ranking(result)] if result.ranking else []
    blocks += [_parameters(result), _beside_the_test(result)]
    blocks += _energy(result) if result.cycles else []
    blocks.append(_backbone_table(result))
    name = result.law.name
    return Report(
        kind="fit",
        title=f"Hysteresis fit: {result.curve.path.name}",
        headline=_headline(result, title),
        data=_data(result),
        tone=tone,
        facts=_facts(result, title),
        blocks=blocks,
        inputs=result.inputs,
        method=[
            *([_SOURCES[name]] if name in _SOURCES else []),
            "The force error is the RMS over the whole history, weighted by the displacement travelled, over the "
            "largest measured force. The energy error is the law's total over the test's, less one.",
            "The search minimises that force error, with further weight on first loadings and the peak, together with "
            "the error in cumulative energy. It descends from many starts around the test's envelope, and ends "
            "with lmfit.",
            "The 95 % intervals come from the linearised fit and the residuals' own autocorrelation.",
        ],
        warnings=result.warnings,
        limits=[
            *([_LIMITS[name]] if name in _LIMITS else []),
            "The intervals describe this one test under this law. They leave out the scatter between specimens, the "
            "calibration of the sensors, and any other set of parameters far away that fits as well.",
            "Beyond the displacements tested, and at other loading rates, the law is an extrapolation.",
        ],
    )


def _headline(result: FitResult, title: str) -> str:
    fit = result.fit
    subject = f"Of {len(result.ranking)} laws, the {title} law fits best: it" if result.ranking else f"The {title} law"
    subject += ", adjusted by hand," if fit.named("by hand") else ""
    text = f"{subject} follows the test with an RMS force error of {fit.force_rmse_ratio * 100:.1f} % of the peak"
    if fit.energy_error is not None:
        text += f", and takes up {100 + fit.energy_error * 100:.1f} % of its energy"
    if fit.force_rmse_ratio > POOR_FIT:
        return f"{text}. That is a poor fit."
    misses = " and ".join(_backbone_misses(result))
    return f"{text}. Its backbone {misses}, which carries over into a q-factor." if misses else f"{text}."


def _backbone_misses(result: FitResult) -> list[str]:
    """The worst miss of the peak, and of the ultimate displacement, where they are large."""
    found = []
    if ratios := [side.peak_ratio for side in result.sides if side.misses_peak and side.peak_ratio]:
        found.append(f"reaches {100 * max(ratios, key=lambda ratio: abs(ratio - 1)):.0f} % of the test's peak force")
    ends = [
        (side.ultimate_displacement[0] or 0.0, side.ultimate_displacement[1])
        for side in result.sides
        if side.misses_ultimate
    ]
    if ends:
        tested, own = max(ends, key=lambda pair: abs(pair[0] - pair[1]))
        fails = "never fails" if math.isinf(own) else f"fails at {own * 1e3:.3g} mm"
        found.append(f"{fails} where the specimen failed at {tested * 1e3:.3g} mm")
    return found


def _facts(result: FitResult, title: str) -> list[tuple[str, str]]:
    fit, specimen = result.fit, result.specimen
    described = [
        specimen.kind or "kind not stated",
        specimen.length_m and f"{specimen.length_m:g} m long",
        specimen.height_m and f"{specimen.height_m:g} m high",
        specimen.connectors and counted(specimen.connectors, "connector"),
        specimen.fasteners and counted(specimen.fasteners, "fastener"),
    ]
    low, high = (number(float(end) * 1e3) for end in (fit.history.displacement.min(), fit.history.displacement.max()))
    facts = [
        ("Law", title),
        ("Force error", f"{fit.force_rmse_ratio * 100:.1f} % of the peak"),
        ("Energy error", "–" if fit.energy_error is None else f"{fit.energy_error * 100:+.1f} %"),
        ("Range tested", f"{low} to {high} mm"),
        ("Specimen", ", ".join(str(part) for part in described if part)),
    ]
    return facts + ([("Saved as", str(result.saved))] if result.saved else [])


def _data(result: FitResult) -> dict[str, Any]:
    fit, model = result.fit, result.model
    sides = {
        side.name: {
            "tested_to_mm": side.sign * side.reach * 1e3,
            "softening": side.softening,
            **{
                key: {"test": scaled(pair[0], factor), "model": scaled(pair[1], factor)}
                for key, pair, factor in (
                    ("stiffness_kN_per_mm", side.stiffness, 1e-6),
                    ("peak_force_kN", side.peak_force, side.sign * 1e-3),
                    ("ultimate_displacement_mm", side.ultimate_displacement, side.sign * 1e3),
                )
            },
        }
        for side in result.sides
    }
    return {
        "model": model.law_name,
        "parameters": model.parameters,
        **model.quality.model_dump(),
        "confidence": model.uncertainty.confidence,
        "estimates": {name: estimate.model_dump() for name, estimate in model.uncertainty.estimates.items()},
        "undetermined": fit.named("undetermined"),
        "on_bound": fit.named("on bound"),
        "independent_residuals": fit.independent_residuals,
        **sides,
        "cycles": [
            {"test_energy_kJ": scaled(test, 1e-3), "model_energy_kJ": law / 1e3} for test, law in result.cycle_energies
        ],
        "ranking": [
            {"model": each.law.name, "force_rmse_ratio": each.force_rmse_ratio, "energy_error": each.energy_error}
            for each in result.ranking
        ],
        "specimen": model.specimen.model_dump(),
        "saved": result.saved,
    }


def _loops(result: FitResult, title: str) -> Figure:
    history = result.fit.history
    d = history.displacement * 1e3
    series = [
        Series(d, history.force / 1e3, "Test", "points" if history.kind == "envelope" else "thin", "grey"),
        Series(d, result.fit.forces / 1e3, f"{title[0].upper()}{title[1:]} law", "thin", 0),
    ]
    return Figure("loops", "The law on the test's own history", "Displacement (mm)", "Force (kN)", series)


def _backbone_range(result: FitResult, count: int) -> Array:
    reach = max(side.reach for side in result.sides)
    return np.linspace(-1, 1, count) * 1.05 * ZERO_STRENGTH_REACH * reach


def _backbone(result: FitResult) -> Figure:
    fit, x = result.fit, _backbone_range(result, 1201)
    forces, series = fit.law.backbone(x) / 1e3, []
    if fit.plausible_laws:
        low, high = np.percentile([law.backbone(x) / 1e3 for law in fit.plausible_laws], [2.5, 97.5], axis=0)
        series.append(Series(x * 1e3, low, "95 % of the plausible laws", "band", 0, high))
    tested = (-result.sides[1].reach <= x) & (x <= result.sides[0].reach)
    series += [
        Series(x * 1e3, np.where(tested, forces, np.nan), "Law", "thick", 0),
        Series(x * 1e3, np.where(tested, np.nan, forces), "Law, beyond the test", "dashed", 0),
    ]
    for place, (sign, envelope) in enumerate(fit.envelopes.items()):
        d, f = sign * envelope.displacement * 1e3, sign * envelope.force / 1e3
        series.append(Series(d, f, "" if place else "Test, first envelope", "line", "black"))
    caption = "A structure is shaken with the dashed part too, and no measurement supports it."
    return Figure("backbone", "Backbone", "Displacement (mm)", "Force (kN)", series, caption)


def _backbone_table(result: FitResult) -> Table:
    x = _backbone_range(result, 421)
    rows = np.column_stack((x * 1e3, result.law.backbone(x) / 1e3)).tolist()
    return Table("backbone", "Backbone", ("Displacement (mm)", "Force (kN)"), rows, shown_in="csv")


def _ranking(result: FitResult) -> Table:
    rows = [
        (each.law.name, len(each.family.free), each.force_rmse_ratio * 100, scaled(each.energy_error, 100))
        for each in result.ranking
    ]
    columns = ("Law", "Free parameters", "Force error (%)", "Energy error (%)")
    return Table("ranking", "The laws that apply, by force error", columns, rows, shown_in="summary")


def _parameters(result: FitResult) -> Table:
    rows = []
    for each in result.fit.estimates:
        name, per_unit = each.parameter.name, 1 / unit_of(each.parameter.name)[1]
        interval = (scaled(each.low, per_unit), scaled(each.high, per_unit))
        rows.append((name, each.parameter.label, each.value * per_unit, *interval, each.status))
    columns = ("Parameter", "Meaning", "Value", "95 % from", "95 % to", "Status")
    note = "Each name ends in its unit. Those of the negative direction are magnitudes."
    return Table("parameters", "Parameters", columns, rows, note, "summary")


def _beside_the_test(result: FitResult) -> Table:
    rows = [
        (f"{label}, {side.name} ({unit})", scaled(pair[0], factor), scaled(pair[1], factor))
        for side in result.sides
        for label, unit, pair, factor in (
            ("Stiffness at 40 % of the peak", "kN/mm", side.stiffness, 1e-6),
            ("Peak force", "kN", side.peak_force, side.sign * 1e-3),
            ("Ultimate displacement", "mm", side.ultimate_displacement, side.sign * 1e3),
        )
    ]
    note = "The ultimate displacement is where the force has fallen to 80 % of the peak; a dash if it never did."
    return Table("comparison", "The backbone beside the test", ("Quantity", "Test", "Law"), rows, note, "summary")


def _energy(result: FitResult) -> list[Figure | Table]:
    fit, energies = result.fit, result.cycle_energies
    numbers = np.arange(1, len(energies) + 1)
    test, law = (np.array(column, dtype=np.float64) / 1e3 for column in zip(*energies, strict=True))
    travel = np.r_[0.0, np.cumsum(np.abs(np.diff(fit.history.displacement)))]
    by_cycle = [Series(numbers, test, "Test", "line+points", "grey"), Series(numbers, law, "Law", "line+points", 0)]
    total = [
        Series(travel, fit.history.work / 1e3, "Test", colour="grey"),
        Series(travel, fit.work / 1e3, "Law", colour=0),
    ]
    rows = [
        (place, cycle.amplitude * 1e3, scaled(tested, 1e-3), modelled / 1e3)
        for place, (cycle, (tested, modelled)) in enumerate(zip(result.cycles, energies, strict=True), 1)
    ]
    return [
        Figure("energy_by_cycle", "Energy of each cycle", "Cycle", "Energy (kJ)", by_cycle),
        Figure("cumulative_energy", "Work done so far", "Displacement travelled (m)", "Work (kJ)", total),
        Table("energy_by_cycle", "Energy of each cycle", ("Cycle", "Amplitude (mm)", "Test (kJ)", "Law (kJ)"), rows),
    ]
