"""The figures of a floor check."""

from collections.abc import Sequence

import numpy as np

from acquisition.signals.resampling import Stretch
from apps.jobs.floor_check import FloorCheck
from apps.reports.document import Figure, Label, Series
from calibration.site.survey import Survey
from models.arrays import Array
from models.floors.comfort import ADVERSE_COMMENT, total_dose

_COLOURS = {"walk": 0, "heel_drop": 1, "marker": 2, "handling": 3, "other": 4}
_NAMES = {"walk": "Walks", "heel_drop": "Heel drops", "marker": "Markers", "handling": "Handling", "other": "Left out"}


def broken_line(pieces: Sequence[Stretch], limit: float = np.inf) -> tuple[Array, Array]:
    """The times and the first channel of unbroken pieces, as one curve with a break after each."""
    times = np.concatenate([np.append(piece.times(), piece.end_s) for piece in pieces])
    return times, np.clip(np.concatenate([np.append(piece.values[0], np.nan) for piece in pieces]), -limit, limit)


def record_figure(survey: Survey, index: int) -> Figure:
    # Handling can be a hundred times the floor's vibration, and would flatten it.
    limit = 1.3 * max((event.metrics.measured.peak for event in survey.events), default=np.inf)
    whole = [piece for stretch in survey.recording.stretches for piece in stretch.cut()]
    series = [Series(*broken_line(whole, limit), style="thin", colour="grey")]
    for kind, colour in _COLOURS.items():
        if pieces := [piece for event in survey.found if event.kind == kind for piece in event.pieces()]:
            series.append(Series(*broken_line(pieces, limit), _NAMES[kind], "thin", colour))
    walks = [event for event in survey.found if event.kind == "walk"]
    if walks:
        middles = [(walk.start_s + walk.end_s) / 2 for walk in walks]
        above = 1.2 * max(event.metrics.measured.peak for event in survey.events if event.event.kind == "walk")
        series.append(Series(middles, np.full(len(walks), above), "One walk", "points", 0))
    caption = "As read, without gravity. Handling is drawn no larger than the events."
    return Figure(f"record_{index}", survey.name, "Time (s)", "Vertical acceleration (m/s²)", series, caption)


def walks_figure(check: FloorCheck) -> Figure | None:
    walks = [event.metrics for event in check.of_kind("walk")]
    if len(walks) < 3:
        return None
    order = np.arange(1, len(walks) + 1)
    low, high = [walk.low.vdv for walk in walks], [walk.high.vdv for walk in walks]
    series = [
        Series(order, low, "Band of the correction", "band", 0, y_upper=high),
        Series(order, [walk.best.vdv for walk in walks], "Corrected", "points", 0),
        Series(order, [walk.measured.vdv for walk in walks], "As read", "points", "grey"),
    ]
    return Figure("walks", "The VDV of each walk", "Walk", "VDV (m/s^1.75)", series)


def dose_figure(check: FloorCheck) -> Figure | None:
    comfort, band = check.verdict.comfort, check.verdict.band
    if not (comfort and band and (rating := comfort.strictest)):
        return None
    crossings = np.geomspace(1, max(1000, 2 * comfort.crossings), 60)
    low, best, high = ([total_dose(one.walk_vdv, n) for n in crossings] for one in (band[0], comfort, band[1]))
    series = [
        Series(crossings, low, "Band of the correction", "band", 0, y_upper=high),
        Series(crossings, best, "This floor", "thick", 0),
        Series([comfort.crossings], [comfort.dose], f"{comfort.crossings:g} crossings", "points", "black"),
    ]
    for edge in rating.edges:
        is_limit = edge == rating.limit
        name = f"Limit of {rating.standard}" if is_limit else ""
        series.append(Series(crossings[[0, -1]], [edge, edge], name, "dashed", 1 if is_limit else "grey"))
    words = zip(rating.edges, ADVERSE_COMMENT[1:], strict=False)
    labels = [Label(1.05, edge, f"Above: complaints {word}") for edge, word in words]
    title, x_label = "The dose against how often the floor is crossed", f"Crossings a {comfort.use.period}"
    return Figure("dose", title, x_label, "VDV (m/s^1.75)", series, labels=labels, log_x=True, log_y=True)


def spectrum_figure(check: FloorCheck) -> Figure | None:
    if check.resonance is None:
        return None
    identified, frequency_hz = check.resonance.identified, check.resonance.mode.frequency_hz
    power = np.maximum(identified.power / identified.power.max(), 1e-8)
    series = [
        Series(identified.frequency_hz, power),
        Series([frequency_hz] * 2, [power.min(), 1], f"{frequency_hz:.3g} Hz", "dashed"),
    ]
    title = f"The spectrum of {check.resonance.evidence}"
    return Figure("spectrum", title, "Frequency (Hz)", "Power, relative to the highest", series, log_y=True)
