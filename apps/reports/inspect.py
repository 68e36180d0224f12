"""The report of what a file holds."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, Literal

from acquisition.recording import Gap
from apps.jobs.inspect import ChannelSummary, Inspection
from apps.reports.document import Figure, Report, Series, Table, number
from apps.reports.lab_units import shown_unit
from models.wording import counted

_CHANNELS_IN_FIGURE = 4
_MOST_FIGURES = 12
_MOST_ROWS_IN_SUMMARY = 12


def inspect_report(result: Inspection) -> Report:
    recording, channels = result.recording, result.channels
    starts = [channel.start_s for channel in channels if channel.start_s is not None]
    duration = max(c.end_s for c in channels if c.end_s is not None) - min(starts) if starts else None
    facts = [("Format", recording.format)]
    if recording.started:
        facts.append(("Started", recording.started.isoformat(" ", "seconds")))
    if "phone" in recording.notes:
        facts.append(("Phone", recording.notes["phone"]))
    blocks: list[Figure | Table] = [_channel_table(channels), *gap_tables(result.gaps), *_figures(channels)]
    if recording.marks:
        rows = [(mark.time_s, mark.text) for mark in recording.marks]
        shown: Literal["summary", "report"] = "summary" if len(rows) <= _MOST_ROWS_IN_SUMMARY else "report"
        blocks.append(Table("marks", "Marks", ["Time (s)", "Mark"], rows, shown_in=shown))
    if recording.notes:
        blocks.append(Table("notes", "Notes in the file", ["Key", "Value"], list(recording.notes.items())))
    return Report(
        kind="inspect",
        title=f"Contents of {result.inputs[0].name}",
        headline=_headline(result, duration),
        tone="caution" if result.gaps or result.warnings else "neutral",
        data={
            "file_format": recording.format,
            "started": recording.started.isoformat() if recording.started else None,
            "duration_s": duration,
            "channels": [_channel_data(channel) for channel in channels],
            "gaps": [asdict(gap) for gap in result.gaps],
            "marks": [asdict(mark) for mark in recording.marks],
            "notes": recording.notes,
        },
        facts=facts,
        blocks=blocks,
        inputs=result.inputs,
        method=[
            "Values are converted to SI from the unit or the calibration in the file.",
            "Where each sample has its own time, the rate is the mean outside gaps, and a gap is a step of more "
            "than five usual ones.",
        ],
        warnings=result.warnings,
        limits=["A unit or a calibration that is wrong in the file is wrong here too."],
    )


def gap_tables(gaps: Sequence[Gap]) -> list[Table]:
    rows = [(gap.start_s, gap.duration_s, gap.cause, ", ".join(gap.channels) or "all") for gap in gaps]
    columns = ["Start (s)", "Duration (s)", "Cause", "Channels"]
    if len(rows) <= _MOST_ROWS_IN_SUMMARY:
        return [Table("gaps", "Gaps", columns, rows, shown_in="summary")] if rows else []
    longest = sorted(rows, key=lambda row: -row[1])[:_MOST_ROWS_IN_SUMMARY]
    return [
        Table("longest_gaps", f"The longest of {len(rows):,} gaps", columns, longest, shown_in="summary"),
        Table("gaps", "Gaps", columns, rows, shown_in="csv"),
    ]


def _headline(result: Inspection, duration: float | None) -> str:
    channels = counted(len(result.channels), "channel")
    if duration is None:
        return f"{channels} of {counted(max(channel.samples for channel in result.channels), 'sample')}, with no times."
    rates = sorted(channel.rate_hz for channel in result.channels if channel.rate_hz)
    span = " to ".join(dict.fromkeys(number(rate) for rate in rates[:1] + rates[-1:]))
    lost = "no gaps"
    if result.gaps:
        longest = number(max(gap.duration_s for gap in result.gaps), 3)
        lost = f"1 gap of {longest} s" if len(result.gaps) == 1 else f"{len(result.gaps):,} gaps of up to {longest} s"
    return f"{channels} over {number(duration)} s{f' at {span} Hz' if rates else ''}, with {lost}."


def _channel_data(channel: ChannelSummary) -> dict[str, Any]:
    return {
        "name": channel.name,
        "unit": channel.unit,
        "samples": channel.samples,
        "rate_hz": channel.rate_hz,
        "min": channel.minimum,
        "max": channel.maximum,
        "mean": channel.mean,
        "number": channel.number,
        "stored_unit": channel.stored_unit,
        "quantity": channel.quantity,
        "missing_samples": channel.missing,
        "start_s": channel.start_s,
        "end_s": channel.end_s,
        "timing_uncertainty_s": channel.timing_uncertainty_s,
    }


def _channel_table(channels: Sequence[ChannelSummary]) -> Table:
    columns = ["No.", "Name", "Stored in", "Samples", "Rate (Hz)", "Min", "Max", "Mean", "Unit"]
    rows = [
        (c.number, c.name, c.stored_unit, c.samples, c.rate_hz, c.minimum, c.maximum, c.mean, c.unit or "as stored")
        for c in channels
    ]
    return Table("channels", "Channels", columns, rows, shown_in="summary")


def _figures(channels: Sequence[ChannelSummary]) -> list[Figure]:
    """Channels in one unit share a figure, a few at a time. Those with no unit have nothing in common."""
    alike: dict[tuple[str | int, bool], list[ChannelSummary]] = {}
    for channel in channels:
        if channel.missing < channel.samples:
            alike.setdefault((channel.unit or channel.number, channel.start_s is None), []).append(channel)
    groups = [
        group[start : start + _CHANNELS_IN_FIGURE]
        for group in alike.values()
        for start in range(0, len(group), _CHANNELS_IN_FIGURE)
    ]
    figures = []
    for place, group in enumerate(groups[:_MOST_FIGURES], start=1):
        first = group[0]
        # A file's pure numbers may be per cent of anything, so they are not drawn as strain.
        unit, factor = ("ratio", 1.0) if first.unit == "1" else shown_unit(first.unit)
        unit = unit or first.stored_unit or "as stored"
        quantity = first.quantity if all(channel.quantity == first.quantity for channel in group) else None
        notes = ["Each short stretch is drawn as its least and greatest value."] * (first.samples > len(first.trace_x))
        notes += ["Further channels are not drawn."] * (place == _MOST_FIGURES < len(groups))
        figures.append(
            Figure(
                f"trace_{place}",
                ", ".join(channel.name for channel in group),
                "Sample" if first.start_s is None else "Time (s)",
                f"{(quantity or 'value').capitalize()} ({unit})",
                [Series(channel.trace_x, channel.trace_y * factor, channel.name, "thin") for channel in group],
                " ".join(notes),
            )
        )
    return figures
