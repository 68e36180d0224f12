"""A recording or a replay: its summary, and the pieces that live displays share with it."""

from dataclasses import asdict
from typing import Any

from acquisition.recorder.take import ChannelSummary
from apps.jobs.bench_session import RecordResult, Running
from apps.reports.document import Figure, Report, Series, Table, number
from apps.reports.lab_units import shown_unit
from calibration.cyclic.evaluation import Direction
from models.hysteresis.bilinearisation import YieldPoint
from models.wording import counted


def _yield(direction: Direction) -> YieldPoint | None:
    found = direction.yields["en12512_b"]
    return found if isinstance(found, YieldPoint) else None


def running_facts(running: Running) -> list[tuple[str, str]]:
    """The EN 12512 values so far, as labels and texts."""
    evaluation = running.evaluation
    energy = evaluation.dissipated_energy
    facts = [("Cycles", f"{running.cycles}" + ("" if energy is None else f", {number(energy / 1e3, 3)} kJ of work"))]
    for side in evaluation.directions:
        name, point = side.name.capitalize(), _yield(side)

        def at(force: float, displacement: float, sign: int = side.sign) -> str:
            return f"{number(sign * force / 1e3)} kN at {number(sign * displacement * 1e3, 3)} mm"

        loss = f"envelope {round(side.loss_since_peak * 100)} % below its peak"
        if side.latest_impairment is not None:
            loss += f"; {round(side.latest_impairment * 100)} % from the first to the third cycle"
        facts += [
            (f"{name} peak", at(side.peak_force, side.peak_displacement)),
            (f"{name} yield, EN 12512 (b)", at(point.force, point.displacement) if point else "none yet"),
            (f"{name} strength loss", loss),
        ]
    return facts


def loop_figure(running: Running) -> Figure:
    history = running.evaluation.history
    series = [Series(history.displacement * 1e3, history.force / 1e3, "Measured", "thin", "grey")]
    for index, side in enumerate(running.evaluation.directions):
        envelope = side.sign * side.envelope.displacement * 1e3, side.sign * side.envelope.force / 1e3
        series.append(Series(*envelope, "" if index else "First envelope", "line", 0))
    points = [(side.sign, point) for side in running.evaluation.directions if (point := _yield(side))]
    if points:
        x, y = [sign * p.displacement * 1e3 for sign, p in points], [sign * p.force / 1e3 for sign, p in points]
        series.append(Series(x, y, "Yield, EN 12512 (b)", "points", 1))
    return Figure("loop", "Force against displacement", "Displacement (mm)", "Force (kN)", series)


def _running_data(running: Running) -> dict[str, Any]:
    energy = running.evaluation.dissipated_energy
    data: dict[str, Any] = {"cycles": running.cycles, "dissipated_energy_kJ": None if energy is None else energy / 1e3}
    data |= {"positive": None, "negative": None}
    for side in running.evaluation.directions:
        point = _yield(side)
        data[side.name] = {
            "peak_force_kN": side.sign * side.peak_force / 1e3,
            "yield_displacement_mm": point and side.sign * point.displacement * 1e3,
            "yield_force_kN": point and side.sign * point.force / 1e3,
            "loss_since_peak_ratio": side.loss_since_peak,
            "impairment_ratio": side.latest_impairment,
        }
    return data


def _channel_data(channel: ChannelSummary) -> dict[str, Any]:
    return {{"low": "min", "high": "max"}.get(key, key): value for key, value in asdict(channel).items()}


def _tables(result: RecordResult) -> list[Table]:
    outcome, rows = result.outcome, []
    for channel in outcome.channels:
        unit, factor = shown_unit(channel.unit)
        low, high = (None if value is None else value * factor for value in (channel.low, channel.high))
        timing = None if channel.timing_uncertainty_s is None else channel.timing_uncertainty_s * 1e3
        rows.append((channel.name, channel.device, channel.samples, channel.rate_hz, low, high, unit, timing))
    columns = ("Channel", "Device", "Samples", "Rate (Hz)", "Min", "Max", "Unit", "Timing (± ms)")
    gaps = [(gap.start_s, gap.duration_s, gap.cause, ", ".join(gap.channels)) for gap in outcome.gaps]
    timings = list(dict.fromkeys((channel.device, channel.timing) for channel in outcome.channels))
    tables = [
        Table("channels", "Channels", columns, rows, shown_in="summary"),
        Table("timing", "Where the times come from", ("Device", "Times"), timings),
        Table("gaps", "Gaps", ("Start (s)", "Duration (s)", "Cause", "Channels"), gaps),
        Table("marks", "Marks", ("Time (s)", "Text"), [(mark.time_s, mark.text) for mark in outcome.marks]),
        Table("notes", "Notes", ("Name", "Text"), list(outcome.notes.items())),
    ]
    return [table for table in tables if table.rows and outcome.has_started]


def record_report(result: RecordResult) -> Report:
    outcome, running = result.outcome, result.running
    verb, count = ("Replayed" if result.is_replay else "Recorded" if outcome.path else "Watched"), len(outcome.channels)
    gaps = counted(len(outcome.gaps), "gap")
    headline = f"{verb} {number(outcome.duration_s)} s of {counted(count, 'channel')}, with {gaps}."
    if not outcome.has_started:
        headline = "The recording never started, and no file was kept."
    facts = [("Saved as", str(outcome.path))] if outcome.path else []
    facts.append(("Ended", outcome.ended_by))
    if outcome.marks:
        alarms = sum(mark.text.startswith("alarm:") for mark in outcome.marks)
        facts.append(("Marks", f"{len(outcome.marks)}" + (f", of which {alarms} by alarms" if alarms else "")))
    limits = ["The hardware drivers were tested against stand-ins, with no real device attached."] * (
        not result.is_replay
    )
    if running:
        facts += running_facts(running)
        limits.append("The EN 12512 values are running ones. For a test report, give the file to `timberlab cyclic`.")
    return Report(
        "replay" if result.is_replay else "record",
        f"{'Replay' if result.is_replay else 'Recording'} of {result.inputs[0].name}",
        headline,
        {
            "saved": outcome.path,
            "started": outcome.has_started,
            "duration_s": outcome.duration_s,
            "ended_by": outcome.ended_by,
            "channels": [_channel_data(channel) for channel in outcome.channels],
            "gaps": [asdict(gap) for gap in outcome.gaps],
            "marks": [asdict(mark) for mark in outcome.marks],
            "notes": outcome.notes,
            "running": running and _running_data(running),
        },
        tone="caution" if result.warnings or not outcome.has_started else "good",
        facts=facts,
        blocks=[*([loop_figure(running)] if running else []), *_tables(result)],
        inputs=result.inputs,
        method=["Envelopes, yield points and strength loss follow EN 12512:2001+A1:2005."] if running else [],
        warnings=result.warnings,
        limits=limits,
    )
