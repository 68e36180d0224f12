"""The report of a phone's calibration."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from apps.jobs.calibrate_phone import PhoneCalibration
from apps.reports.document import Figure, Report, Series, Table, number
from calibration.phone.gain import LEAST_COHERENCE
from calibration.phone.profile import METRICS, Activity
from calibration.phone.ratios import DRAWS, RatioFit
from models.wording import counted

_NAMES = {"peak": "Peak", "rms": "RMS", "rolling_rms": "Rolling RMS", "vdv": "VDV"}
_PERCENTILES = ("k10", "k50", "k90")
_FAMILIES = {"logistic": "logistic", "gev": "generalised extreme value"}


def calibrate_phone_report(result: PhoneCalibration) -> Report:
    fitted = {activity: fits for activity, fits in result.fits.items() if fits}
    blocks: list[Figure | Table] = [_coefficients_table(fitted)] if fitted else []
    blocks += [_ratio_figure(activity, fits) for activity, fits in fitted.items()]
    blocks += [*_gain_blocks(result), *_alignment_blocks(result), _pairs_table(result)]
    return Report(
        kind="calibrate-phone",
        title=f"Phone calibration: {result.profile.phone or ', '.join(file.name for file in result.inputs)}",
        headline=_headline(result),
        data=_data(result),
        facts=_facts(result),
        blocks=blocks,
        inputs=result.inputs,
        method=_method(result),
        warnings=result.warnings,
        limits=(
            "A profile holds for one phone, with one app and one sampling rate, fixed to the floor in the same way.",
            "The ratios also belong to the floor on which they were measured, since a phone's loss grows with "
            "frequency. The gain carries over to other floors within the band in which it was measured.",
            "The reference is taken as exact: its own uncertainty is not in the band.",
            "Calibration from raw recordings was tested on simulated phones only.",
        ),
    )


def _headline(result: PhoneCalibration) -> str:
    sentences = []
    if coefficients := result.profile.walk or result.profile.jump:
        band, what = coefficients.vdv, "a walk" if result.profile.walk else "a jump"
        sentences.append(
            f"Multiply this phone's VDV of {what} by {band.k50:.2f}; eight in ten need between {band.k10:.2f} and "
            f"{band.k90:.2f}."
        )
    if gain := result.profile.gain:
        sentences.append(
            f"Its gain goes from {gain.gain[0]:.2f} at {gain.frequency_hz[0]:g} Hz to {gain.gain[-1]:.2f} at "
            f"{gain.frequency_hz[-1]:g} Hz; floor check corrects by that curve, which suits other floors too."
        )
    return " ".join(sentences)


def _facts(result: PhoneCalibration) -> list[tuple[str, str]]:
    profile = result.profile
    counts = [counted(sum(pair.activity == name for pair in result.pairs), name) for name in result.fits]
    facts = [("Phone", profile.phone or "not named"), ("Events", ", ".join(counts))]
    if profile.floor_frequency_hz:
        facts.append(("Floor", f"{number(profile.floor_frequency_hz, 3)} Hz"))
    if result.saved:
        facts.append(("Profile saved as", str(result.saved)))
    return facts


def _coefficients_table(fitted: Mapping[Activity, Mapping[str, RatioFit]]) -> Table:
    rows = [
        [
            activity,
            _NAMES[metric],
            *(getattr(fit.band, name) for name in _PERCENTILES),
            *fit.intervals[1],
            len(fit.ratios),
            fit.events_needed,
        ]
        for activity, fits in fitted.items()
        for metric, fit in fits.items()
    ]
    columns = ["Activity", "Metric", *_PERCENTILES, "k50 from", "k50 to", "Events", "Events needed"]
    note = "k10 to k90 is the scatter of single events. From and to are the 95 % confidence interval of k50."
    return Table("coefficients", "Reference over phone", columns, rows, note, "summary")


def _ratio_figure(activity: str, fits: Mapping[str, RatioFit]) -> Figure:
    probabilities, series = np.linspace(0.01, 0.99, 99), []
    for colour, (metric, fit) in enumerate(fits.items()):
        positions = (np.arange(len(fit.ratios)) + 0.5) / len(fit.ratios)
        series.append(Series(np.sort(fit.ratios), positions, style="points", colour=colour))
        series.append(Series(fit.quantiles(probabilities), probabilities, _NAMES[metric], colour=colour))
    caption = f"Points are events, and lines the fitted {_FAMILIES[fits['vdv'].family]} distributions."
    title = f"The ratios of the {activity}s"
    return Figure(f"ratios_{activity}", title, "Reference over phone", "Share of events below", series, caption)


def _gain_blocks(result: PhoneCalibration) -> list[Figure | Table]:
    measured, gain = result.measured_gain, result.profile.gain
    if measured is None:
        return []
    hz, usable = measured.frequency_hz, measured.usable
    series = [Series(hz, measured.coherence, "Coherence", "dashed", "grey")]
    series.append(Series(hz[usable], measured.gain[usable], "Measured gain", "points", 0))
    if gain:
        series.append(Series(hz, 1 / gain.correction(hz), "Gain that is corrected", colour=1))
    caption = (
        f"The gain counts where the coherence is {LEAST_COHERENCE} or more and its own error is small. Beyond that a "
        "fitted low-pass curve continues it. No frequency is amplified more than five times."
    )
    columns = ("Frequency (Hz)", "Gain", "Coherence", "Relative standard error", "Used")
    rows = list(
        zip(*(c.tolist() for c in (hz, measured.gain, measured.coherence, measured.error, usable)), strict=True)
    )
    return [
        Figure("gain", "Gain against frequency", "Frequency (Hz)", "Phone over reference", series, caption),
        Table("gain", "Gain against frequency", columns, rows, shown_in="csv"),
    ]


def _alignments(result: PhoneCalibration) -> list[dict[str, Any]]:
    return [
        {
            "phone_file": paired.phone.path.name,
            "reference_file": paired.reference.path.name,
            "offset_s": clock.offset_s,
            "drift_ppm": 1e6 * clock.drift,
            "correlation": clock.correlation,
            "scatter_ms": 1e3 * clock.scatter_s,
        }
        for paired in result.recordings
        for clock in paired.clocks
    ]


def _alignment_blocks(result: PhoneCalibration) -> list[Figure | Table]:
    if not result.recordings:
        return []
    columns = ("Phone", "Reference", "Offset (s)", "Drift (ppm)", "Correlation", "Scatter (ms)")
    note = "The reference's time is the offset plus (1 + drift) times the phone's."
    rows = [list(row.values()) for row in _alignments(result)]
    blocks: list[Figure | Table] = [Table("alignment", "Alignment", columns, rows, note, "summary")]
    if events := [event for paired in result.recordings for event in paired.events]:
        piece = events[-1].together[0].cut(end_s=events[-1].together[0].start_s + 1.5)[0]
        series = [Series(piece.times(), piece.values[1], "Reference"), Series(piece.times(), piece.values[0], "Phone")]
        caption = "The start of the last event, where any drift that was missed would show most."
        blocks.append(Figure("aligned", "The two, aligned", "Phone's time (s)", "Acceleration (m/s²)", series, caption))
    return blocks


def _pairs_table(result: PhoneCalibration) -> Table:
    """Headed so that the file can be edited and given to the command again."""
    columns = ["place", "activity", *(f"{side}_{metric}" for side in ("phone", "reference") for metric in METRICS)]
    rows: list[list[Any]] = [[pair.place, pair.activity, *pair.phone, *pair.reference] for pair in result.pairs]
    return Table("pairs", "The paired values", columns, rows, shown_in="csv")


def _method(result: PhoneCalibration) -> list[str]:
    method = [
        "After Mazelli 2025, part II: the ratio of the reference to the phone is fitted by maximum likelihood with "
        "lmfit, as logistic for walks and as generalised extreme value for jumps and heel drops. kp is its p-th "
        "percentile. Confidence intervals are by profile likelihood.",
        f"Events needed: the least number from which on the mean ratio of each of {DRAWS} random draws stays within "
        "one standard deviation of the whole sample's mean.",
    ]
    if result.recordings:
        method += [
            "The recordings are aligned by correlating their waveforms in many windows, along one line of offset and "
            "drift. Events are found in the phone's recording, and both are cut at the same points. VDV uses Wb.",
            "The gain is the cross-spectrum over the reference's spectrum, in steps of 1 Hz.",
        ]
    return method


def _fit_data(fit: RatioFit) -> dict[str, Any]:
    return {
        **fit.band.model_dump(),
        "intervals": dict(zip(_PERCENTILES, fit.intervals, strict=True)),
        "events": len(fit.ratios),
        "events_needed": fit.events_needed,
        "distribution": {"family": fit.family, "location": fit.location, "scale": fit.scale, "shape": fit.shape},
    }


def _data(result: PhoneCalibration) -> dict[str, Any]:
    gain = result.profile.gain
    return {
        "phone": result.profile.phone or None,
        **{
            activity: {metric: _fit_data(fit) for metric, fit in fits.items()} if fits else None
            for activity, fits in result.fits.items()
        },
        "gain": gain.model_dump() if gain else None,
        "alignment": _alignments(result),
        "floor_frequency_hz": result.profile.floor_frequency_hz,
        "saved": result.saved,
    }
