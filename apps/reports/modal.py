"""The report of a modal test."""

from typing import Any

import numpy as np

from apps.jobs.modal import ModalResult
from apps.reports.document import Figure, Label, Report, Series, Table, number
from apps.reports.floor_check_figures import broken_line
from calibration.modal.identified import Method
from models.wording import counted

_EVIDENCE: dict[Method, str] = {
    "heel-drop": "heel drop",
    "decay": "free decay",
    "stepped-sine": "sine step",
    "ambient": "ambient segment",
}
_METHODS: dict[Method, str] = {
    "heel-drop": "Blows are found as in the floor check. The spectra of the free decays after them are fitted together "
    "near each peak, by least squares, with one frequency and damping for each mode.",
    "decay": "The spectrum of all that follows the largest swing is fitted near each peak, by least squares.",
    "stepped-sine": "The amplitudes at the end of each dwell are fitted near each peak: as a complex response if the "
    "force was recorded, and otherwise as a resonance curve.",
    "ambient": "The correlations between the channels decay as a free vibration does. Their one-sided spectra are "
    "fitted near each peak of the averaged spectrum that stands clear of its scatter.",
}
_SHAPES_DRAWN = 6


def modal_report(result: ModalResult) -> Report:
    identified, first = result.identified, result.identified.fundamental
    evidence = counted(identified.count, _EVIDENCE[identified.method])
    if first is None:
        headline = f"No mode stands out in {evidence}."
    elif first.is_tone:
        headline = f"There is only a steady tone of {number(first.frequency_hz)} Hz, which need not be a mode."
    else:
        damping = number(100 * first.damping_ratio, 2)
        headline = (
            f"The lowest clear mode is at {number(first.frequency_hz, 3)} Hz, with {damping} % damping. "
            f"From {evidence}, {counted(len(result.modes), 'mode')} in all."
        )
    return Report(
        kind="modal",
        title=f"Modes: {', '.join(file.name for file in result.inputs)}",
        headline=headline,
        data=_data(result),
        tone="neutral" if first and not first.is_tone else "caution",
        facts=[("Method", identified.method), ("Sensors", ", ".join(result.channels))],
        blocks=[*_mode_tables(result), *_figures(result)],
        inputs=result.inputs,
        method=[_METHODS[identified.method]],
        warnings=result.warnings,
        limits=(
            "The structure is taken as linear, with viscous damping. Timber's damping grows with amplitude, and a "
            "person who stays on a light floor adds to it.",
            "A mode is missed if the blow or the sensors are at its node. Two modes closer than their own widths "
            "are seen as one, with too much damping.",
            "Shapes are real, scaled to a largest value of 1, and not normalised by mass.",
        ),
    )


def _mode_tables(result: ModalResult) -> list[Table]:
    if not result.modes:
        return []
    columns = ["Mode", "Frequency (Hz)", "Damping (%)", "Fit (%)"]
    rows: list[list[Any]] = [
        [n, mode.frequency_hz, 100 * mode.damping_ratio, 100 * mode.fit] for n, mode in enumerate(result.modes, start=1)
    ]
    note = "The fit is the share of the spectrum near the peak that the mode explains."
    for row, mode in zip(rows, result.modes, strict=True):
        if mode.frequency_range_hz and mode.damping_range:
            row += [*mode.frequency_range_hz, *(100 * value for value in mode.damping_range)]
    if len(rows[0]) > len(columns):
        columns += ["From (Hz)", "To (Hz)", "From (%)", "To (%)"]
        note += " The ranges hold the middle 80 % of the single decays."
    tables = [Table("modes", "Modes", columns, rows, note, "summary")]
    if len(result.channels) > 1:
        headings = ["Sensor", *(f"{number(mode.frequency_hz)} Hz" for mode in result.modes)]
        shapes = np.column_stack([mode.shape for mode in result.modes]).tolist()
        rows = [[name, *values] for name, values in zip(result.channels, shapes, strict=True)]
        tables.append(Table("shapes", "Mode shapes", headings, rows, shown_in="summary"))
    return tables


def _figures(result: ModalResult) -> list[Figure]:
    identified, figures = result.identified, []
    if identified.power.size and identified.power.max() > 0:
        hz, power = identified.frequency_hz, np.maximum(identified.power / identified.power.max(), 1e-8)
        found = [mode.frequency_hz for mode in result.modes]
        heights = np.interp(found, hz, power)
        series = [Series(hz, power, style="line+points" if identified.method == "stepped-sine" else "line")]
        series += [Series(found, heights, "Modes", "points")] if found else []
        labels = [Label(x, float(heights[index]), str(index + 1)) for index, x in enumerate(found)]
        y_label = "Power, relative to the highest"
        figures.append(Figure("spectrum", "Spectrum", "Frequency (Hz)", y_label, series, labels=labels, log_y=True))
    if len(result.channels) > 1 and result.modes:
        places = np.array(result.positions_m or range(1, len(result.channels) + 1))
        order = np.argsort(places)
        series = [
            Series(places[order], mode.shape[order], f"{mode.frequency_hz:.3g} Hz", "line+points")
            for mode in result.modes[:_SHAPES_DRAWN]
        ]
        figures.append(
            Figure("shapes", "Mode shapes", "Position (m)" if result.positions_m else "Sensor", "Shape", series)
        )
    if result.record:
        series = [Series(*broken_line([p for s in result.record for p in s.cut()]), style="thin", colour="grey")]
        series += [Series(*broken_line(result.used), "Analysed", "thin", 0)] if result.used else []
        figures.append(
            Figure("record", f"The record of {result.channels[0]}", "Time (s)", "Acceleration (m/s²)", series)
        )
    return figures


def _data(result: ModalResult) -> dict[str, Any]:
    first = result.identified.fundamental
    return {
        "method": result.identified.method,
        "frequency_hz": first.frequency_hz if first else None,
        "damping_ratio": first.damping_ratio if first else None,
        "count": result.identified.count,
        "channels": result.channels,
        "positions_m": result.positions_m,
        "modes": [
            {
                "frequency_hz": mode.frequency_hz,
                "damping_ratio": mode.damping_ratio,
                "shape": mode.shape,
                "fit": mode.fit,
                "steady_tone": mode.is_tone,
                "frequency_range_hz": mode.frequency_range_hz,
                "damping_range": mode.damping_range,
            }
            for mode in result.modes
        ],
    }
