"""The report of a masonry building with its floors as built, rigid and retrofitted."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from acquisition.files.csv_out import Cell
from apps.jobs.masonry_floors import FAILURES, FloorComparison, FloorVariant
from apps.reports.building import by_direction, dynamics_method
from apps.reports.document import Figure, Report, Series, Table
from apps.reports.ida import IDA_LIMITS, ida_method
from apps.reports.ida_blocks import MEASURE_NAMES, RULE_NAMES, records_table
from apps.reports.ida_data import ida_data, in_g
from apps.reports.lab_units import KJ, KN, MM, PERCENT, scaled
from apps.reports.masonry_energy import ENERGY_LIMITS, ENERGY_METHOD
from apps.reports.scatter import scatter_data
from models.arrays import GRAVITY
from models.seismic.diaphragms.building import FLOOR
from models.seismic.diaphragms.energy import RECOMMENDED_Q

_METHOD = (
    "As built, the floors have no plywood and keep their old joints. Rigid floors add the weight of a slab. R is the "
    "initial stiffness of a floor under its distributed load over that of the piers below it.",
    "The effective period is the initial one times the root of the stiffness lost: that of the line that best fits "
    "base shear against roof displacement at the collapse point, against the same record when it is very weak.",
)


def floor_comparison_report(comparison: FloorComparison) -> Report:
    variants, first = comparison.variants, comparison.variants[0].ida
    names, best = [one.ida.building.name for one in variants], comparison.softest_safe
    collapsed, curves = sum(len(one.ida.collapsed) for one in variants), len(first.outcomes) * len(variants)
    facts = [
        ("Records", f"{first.record_set}, {len(first.outcomes)} pairs"),
        ("Collapse rule", RULE_NAMES[first.plan.tracing.rule]),
        ("Curves that reached collapse", f"{collapsed} of {curves}"),
    ]
    if sum(one.state == "retrofitted" for one in variants) > 1:
        facts.append(("Softest floor under which only piers fail", best.ida.building.name if best else "none of these"))
    main = (
        "Floors",
        "T₁ (s)",
        "Mean collapse PGA (g)",
        "CoV",
        "Least (g)",
        "q, V_e/V_y",
        *(f"Ended by {kind}" for kind in FAILURES),
    )
    energy = (
        "Floors",
        "R along X",
        "R along Y",
        "T_eff / T",
        "q from T_eff",
        "Recommended q",
        "Dissipated (kJ)",
        "By the floors (%)",
        "Estimate (kJ)",
    )
    tables = [records_table(one.ida) for one in variants]
    points = [[name, *row] for name, table in zip(names, tables, strict=True) for row in table.rows]
    note = (
        "Means over the collapse points. R is that of the first floor. The recommended q is that of Mirra 2022, whose "
        "higher range holds only for a retrofit that is optimised."
    )
    return Report(
        "compare-floors",
        f"Floors side by side: {comparison.name}",
        _headline(variants),
        {
            "name": comparison.name,
            "record_set": first.record_set,
            "variants": list(map(_variant_data, variants)),
            "softest_safe": best and best.ida.building.name,
        },
        "neutral" if collapsed == curves else "caution",
        facts,
        [
            Table("floors", "Collapse", main, list(map(_collapse_row, variants)), shown_in="summary"),
            Table("energy", "Energy and effective period", energy, list(map(_energy_row, variants)), note, "summary"),
            *_figures(variants, names),
            Table("records", "Collapse points", ("Floors", *tables[0].columns), points, shown_in="csv"),
        ],
        comparison.inputs,
        [*first.building.assembly.method, dynamics_method(first.building), *ida_method(first), *_METHOD, ENERGY_METHOD],
        comparison.warnings,
        [
            *first.building.assembly.limits,
            "Where the walls overturn before anything yields, that record gives neither q nor an estimate of energy.",
            *ENERGY_LIMITS,
            *IDA_LIMITS,
        ],
    )


def _headline(variants: Sequence[FloorVariant]) -> str:
    phrases = {"as-built": "as built", "rigid": "with rigid floors", "retrofitted": "retrofitted"}
    firsts = {one.state: one for one in reversed(variants)}
    found = [
        f"{in_g(mean):.2f} g {phrase}"
        for state, phrase in phrases.items()
        if state in firsts and (mean := firsts[state].collapse_pga.mean)
    ]
    if not found:
        return "No record brought the building to collapse. See the warnings."
    listed = " and ".join(filter(None, (", ".join(found[:-1]), found[-1])))
    lacking = [
        f"{count} of {len(firsts[state].ida.outcomes)} {phrase}"
        for state, phrase in phrases.items()
        if state in firsts and (count := len(firsts[state].ida.outcomes) - len(firsts[state].ida.collapsed))
    ]
    caveat = f" That leaves out the records that found no collapse ({', '.join(lacking)}), so do not rank by it."
    return f"The building collapses at a mean PGA of {listed}.{caveat * bool(lacking)}"


def _means(variant: FloorVariant) -> dict[str, float | None]:
    def mean(values: list[float | None]) -> float | None:
        known = [value for value in values if value is not None]
        return float(np.mean(known)) if known else None

    energies = variant.energies
    total, floors = (
        mean([sum(one.dissipated.values()) for one in energies]),
        mean([one.dissipated.get(FLOOR, 0.0) for one in energies]),
    )
    return {
        "period_ratio": mean([one.effective_period and one.effective_period / one.period for one in energies]),
        "dissipated_energy_kJ": scaled(total, KJ),
        "floor_share": max(floors or 0.0, 0.0) / total if total else None,
        "estimated_energy_kJ": scaled(mean([one.estimated for one in energies]), KJ),
    }


def _variant_data(variant: FloorVariant) -> dict[str, Any]:
    pga, ratios = variant.collapse_pga, variant.stiffness_ratios
    return {
        "name": variant.ida.building.name,
        "floor_state": variant.state,
        "floor_force_factor": variant.force_factor,
        "mean_collapse_pga_g": in_g(pga.mean),
        "least_collapse_pga_g": in_g(pga.minimum),
        "ended_by": variant.failures,
        "stiffness_ratios": ratios and [by_direction(storey) for storey in ratios],
        "q": scatter_data(variant.q),
        "q_from_period": scatter_data(variant.q_from_period),
        **_means(variant),
        "energies": [
            {
                "record": one.record,
                "period_s": one.period,
                "effective_period_s": one.effective_period,
                "q": one.q,
                "dissipated_energy_kJ": {role: work * KJ for role, work in one.dissipated.items()},
                "estimated_energy_kJ": scaled(one.estimated, KJ),
            }
            for one in variant.energies
        ],
        "ida": ida_data(variant.ida),
    }


def _collapse_row(variant: FloorVariant) -> list[Cell]:
    building, pga = variant.ida.building, variant.collapse_pga
    return [
        *(building.name, building.modes.mean_period, in_g(pga.mean), pga.cov, in_g(pga.minimum), variant.q.mean),
        *variant.failures.values(),
    ]


def _energy_row(variant: FloorVariant) -> list[Cell]:
    ratio, total, share, estimate = _means(variant).values()
    recommended = RECOMMENDED_Q["optimised" if variant.state == "retrofitted" else "as-built or stiff"]
    return [
        *(
            variant.ida.building.name,
            *(variant.stiffness_ratios[0] if variant.stiffness_ratios else (None, None)),
            ratio,
            variant.q_from_period.mean,
        ),
        *("{:g} to {:g}".format(*recommended), total, scaled(share, PERCENT), estimate),
    ]


def _figures(variants: Sequence[FloorVariant], names: list[str]) -> list[Figure]:
    measure = f"{MEASURE_NAMES[variants[0].ida.plan.measure]} (g)"
    medians, counted, loops = [], [], []
    shared = set.intersection(*({one.record for one in variant.energies} for variant in variants))
    record = next((one.record for one in variants[0].energies if one.record in shared), None)
    for colour, (name, variant) in enumerate(zip(names, variants, strict=True)):
        ida = variant.ida
        medians.append(
            Series(PERCENT * ida.percentile_drifts, ida.percentile_intensities[1] / GRAVITY, name, colour=colour)
        )
        levels = np.sort([in_g(one.intensity("pga")) or 0.0 for one in ida.collapsed])
        counted.append(Series(levels, np.arange(1, len(levels) + 1), name, "line+points", colour))
        for one in [one for one in variant.energies if one.record == record][:1]:
            loops.append(Series(one.roof * MM, one.base_shear * KN, name, "thin", colour))
    figures = [
        Figure("collapses", "Collapses", "PGA (g)", "Records that have brought collapse", counted),
        Figure("median_curves", "Median IDA curves", "Roof drift (%)", measure, medians),
    ]
    caption = f"{record}, at each collapse point and in the direction that gives way."
    loop = Figure(
        "loops", "Base shear against the top floor", "Displacement (mm)", "Base shear (kN)", loops[:3], caption
    )
    return [*figures, *([loop] if loops else ())]
