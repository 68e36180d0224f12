"""The report of a response spectrum."""

from typing import Any

import numpy as np

from apps.jobs.spectrum import ComponentSpectrum, SpectrumResult
from apps.reports.document import Figure, Report, Series, Table, number
from models.arrays import GRAVITY

_FEW_PERIODS = 20


def spectrum_report(result: SpectrumResult) -> Report:
    main, top = result.main, int(result.main.sa.argmax())
    code = None if result.code_sa is None else result.code_sa / GRAVITY
    subject = f"Component {main.name}" if len(result.components) > 1 else "The ground's acceleration"
    facts = [
        ("Format", f"{result.format}, {len(main.acceleration)} samples at {main.time_step_s:g} s"),
        ("Component", main.name),
        ("Peak ground acceleration", f"{number(main.pga / GRAVITY)} g"),
        ("Peak ground velocity", f"{number(main.pgv, 3)} m/s"),
        ("Arias intensity", f"{number(main.arias_intensity, 3)} m/s"),
        ("Significant duration (5–95 %)", f"{main.significant_duration_s:.1f} s"),
    ]
    if main.sa_avg is not None:
        facts.append((f"Sa_avg about {result.building_period_s:g} s", f"{number(main.sa_avg / GRAVITY)} g"))
    return Report(
        kind="spectrum",
        title=f"Response spectrum of {result.inputs[0].name}",
        headline=(
            f"{subject} peaks at {number(main.pga / GRAVITY, 3)} g. Among the periods computed, the "
            f"response at {100 * result.damping:g} % damping is largest at {result.periods_s[top]:g} s: "
            f"{number(float(main.sa[top]) / GRAVITY, 3)} g."
        ),
        data={
            **_component_data(main),
            "periods_s": result.periods_s,
            "damping_ratio": result.damping,
            "record_format": result.format,
            "code_sa_g": code,
            "components": [_component_data(one) for one in result.components],
        },
        facts=facts,
        blocks=[*_figures(result), _table(result)],
        inputs=result.inputs,
        method=[
            "Sa is the pseudo-acceleration ω²·Sd of a linear oscillator, solved exactly for a record that is linear "
            "between its samples (Nigam and Jennings 1969). Peaks between samples and after the record's end count.",
            "Sa_avg is the geometric mean of Sa at evenly spaced periods from 0.2 to 3 times the building's.",
        ],
        warnings=result.warnings,
        limits=[
            "The record is not filtered or baseline-corrected here. Its velocity, and the spectrum at periods beyond "
            "its high-pass filter, are only as good as the database's processing.",
            *(
                ["The code spectrum has the recommended values, not checked against the standard's text."]
                * (code is not None)
            ),
        ],
    )


def _component_data(one: ComponentSpectrum) -> dict[str, Any]:
    return {
        "component": one.name,
        "time_step_s": one.time_step_s,
        "samples": len(one.acceleration),
        "pga_g": one.pga / GRAVITY,
        "pgv_m_per_s": one.pgv,
        "arias_intensity_m_per_s": one.arias_intensity,
        "significant_duration_s": one.significant_duration_s,
        "sa_g": one.sa / GRAVITY,
        "sd_mm": one.sd * 1e3,
        "sa_avg_g": None if one.sa_avg is None else one.sa_avg / GRAVITY,
    }


def _figures(result: SpectrumResult) -> list[Figure]:
    order = np.argsort(result.periods_s)
    periods, few = result.periods_s[order], len(order) <= _FEW_PERIODS

    def curve(one: ComponentSpectrum, values: Any) -> Series:
        return Series(periods, values[order], f"Component {one.name}", "points" if few else "line")

    accelerations = [curve(one, one.sa / GRAVITY) for one in result.components]
    if result.code_sa is not None:
        code = result.code_sa[order] / GRAVITY
        accelerations.append(Series(periods, code, result.code_name, "points" if few else "dashed", "black"))
    displacements = [curve(one, one.sd * 1e3) for one in result.components]
    histories = [
        Series(
            np.arange(len(one.acceleration)) * one.time_step_s,
            one.acceleration / GRAVITY,
            f"Component {one.name}",
            "thin",
        )
        for one in result.components
    ]
    damping = f"{100 * result.damping:g} % damping"
    return [
        Figure("spectrum", f"Pseudo-acceleration, {damping}", "Period (s)", "Sa (g)", accelerations),
        Figure("displacement_spectrum", f"Displacement, {damping}", "Period (s)", "Sd (mm)", displacements),
        Figure("record", "The record", "Time (s)", "Acceleration (g)", histories),
    ]


def _table(result: SpectrumResult) -> Table:
    columns = [("Period (s)", result.periods_s)]
    for one in result.components:
        name = f" of {one.name}" if len(result.components) > 1 else ""
        columns += [(f"Sa{name} (g)", one.sa / GRAVITY), (f"Sd{name} (mm)", one.sd * 1e3)]
    if result.code_sa is not None:
        columns.append(("Code Sa (g)", result.code_sa / GRAVITY))
    rows = np.column_stack([values for _, values in columns]).tolist()
    headings = [heading for heading, _ in columns]
    return Table("spectrum", "Spectrum", headings, rows, shown_in="summary" if len(rows) <= _FEW_PERIODS else "csv")
