"""A sensor's calibration, and the mending of a recording with a new one."""

from dataclasses import asdict

import numpy as np

from apps.jobs.recalibrate import RecalibrationResult
from apps.jobs.sensor import SensorResult
from apps.reports.document import Figure, Report, Series, Table, number

_POINTS_METHOD = (
    "A straight line, signal = sensitivity × reference + zero, by least squares (lmfit). Uncertainties are standard "
    "ones (k = 1), from the scatter about the line.",
    "Non-linearity is the largest departure from that line of the mean reading at a reference value. Hysteresis is the "
    "largest difference between a rising and the next falling run. Both are parts of the span of the signal.",
)
_FLIP_METHOD = (
    "Half the difference of the mean signals with the axis up and down, over local gravity; the zero is their middle. "
    "The standard uncertainty (k = 1) joins the scatter of ten stretches of each position and a tilt of 1°.",
)


def sensor_report(result: SensorResult) -> Report:
    sensor, fit = result.sensor, result.fit
    signal_unit, unit = sensor.signal_unit, sensor.reference_unit
    spread = fit.sensitivity_uncertainty
    within = "" if spread is None else f", with a standard uncertainty of {_percent(spread / abs(fit.sensitivity))}"
    facts = [
        ("Sensitivity", f"{_with_error(fit.sensitivity, spread)} {signal_unit} per {unit}"),
        ("Zero", f"{_with_error(fit.zero, fit.zero_uncertainty)} {signal_unit}"),
        (
            "Range",
            f"{sensor.reference_range[0]:g} to {sensor.reference_range[1]:g} {unit}, {len(result.signal)} points",
        ),
    ]
    if sensor.method == "points":
        facts += [
            ("Non-linearity", _of_span(fit.non_linearity, "needs three reference values")),
            ("Hysteresis", _of_span(fit.hysteresis, "needs a rising and a falling run")),
        ]
    if result.saved:
        facts.append(("In the bench file", f'calibration = "{result.saved.name}"'))
    errors = (result.signal - fit.signal(result.reference)) / fit.sensitivity
    rows = np.column_stack([result.reference, result.signal, errors]).tolist()
    return Report(
        "calibrate-sensor",
        f"Sensor calibration: {sensor.sensor or result.inputs[0].name}",
        f"The sensor gives {fit.sensitivity:.6g} {signal_unit} per {unit}{within}.",
        {
            **sensor.model_dump(mode="json"),
            "degrees_of_freedom": fit.degrees_of_freedom,
            "reference_uncertainty_ratio": result.reference_uncertainty,
            "points": [dict(zip(("reference", "signal", "error"), row, strict=True)) for row in rows],
            "saved": result.saved,
        },
        tone="caution" if result.warnings else "neutral",
        facts=facts,
        blocks=[
            *_figures(result, errors),
            Table("points", "Points", (f"Reference ({unit})", f"Signal ({signal_unit})", f"Error ({unit})"), rows),
        ],
        inputs=result.inputs,
        method=_POINTS_METHOD if sensor.method == "points" else _FLIP_METHOD,
        warnings=result.warnings,
        limits=_limits(result),
    )


def _figures(result: SensorResult, errors: np.ndarray) -> list[Figure]:
    sensor, ends = result.sensor, np.array(result.sensor.reference_range)
    x_label = f"Reference ({sensor.reference_unit})"
    line = [
        Series(ends, result.fit.signal(ends), "Fitted line"),
        Series(result.reference, result.signal, "Readings", "points"),
    ]
    figures = [Figure("line", "Signal against reference", x_label, f"Signal ({sensor.signal_unit})", line)]
    if result.fit.degrees_of_freedom:
        series = [
            Series(ends, [0, 0], style="thin", colour="grey"),
            Series(result.reference, errors, "", "line+points", 0),
        ]
        caption = "In the order taken. A bow is non-linearity, and an open loop is hysteresis."
        y_label = f"Error ({sensor.reference_unit})"
        figures.append(
            Figure("errors", "What the calibrated sensor reads, less the reference", x_label, y_label, series, caption)
        )
    return figures


def _limits(result: SensorResult) -> list[str]:
    limits = ["This is a laboratory's own check, not an accredited calibration. Temperature and drift are left out."]
    if result.sensor.method == "flip":
        return [*limits, "It holds at zero frequency and within ±1 g. Two points say nothing of linearity."]
    if result.reference_uncertainty is None:
        limits.append("The reference is taken as exact. Give its own uncertainty as --reference-uncertainty-percent.")
    return [*limits, "It holds inside the range that was applied."]


def _percent(ratio: float) -> str:
    return f"{number(100 * float(ratio), 2)} %"


def _of_span(ratio: float | None, otherwise: str) -> str:
    return f"not known: it {otherwise}" if ratio is None else f"{_percent(ratio)} of the span"


def _with_error(value: float, error: float | None) -> str:
    return f"{value:.6g}" if error is None else f"{value:.6g} ± {error:.2g}"


def recalibration_report(result: RecalibrationResult) -> Report:
    rows = [
        (
            entry.channel,
            entry.before.source or entry.before.raw_unit,
            entry.after.source,
            entry.after.gain / entry.before.gain,
        )
        for entry in result.channels
    ]
    names = ", ".join(entry.channel for entry in result.channels)
    return Report(
        "recalibrate",
        f"Recalibration of {result.inputs[0].name}",
        f"{result.saved} has the new calibration of {names}. The original is unchanged.",
        {"saved": result.saved, "channels": [asdict(entry) for entry in result.channels]},
        blocks=[Table("channels", "Channels", ("Channel", "Was", "Is", "Factor on values"), rows, shown_in="summary")],
        inputs=result.inputs,
        method=["The raw values are copied unchanged. A tare is kept, and derived channels follow their sources."],
        warnings=result.warnings,
    )
