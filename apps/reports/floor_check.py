"""The report of a floor check."""

from typing import Any

import numpy as np

from apps.jobs.floor_check import PUBLISHED_NAME, FloorCheck
from apps.reports.comfort import (
    COMFORT_LIMITS,
    METRIC_HEADINGS,
    comfort_data,
    comfort_sentence,
    comfort_table,
    crossings_text,
)
from apps.reports.document import Figure, Report, Table, Tone, number
from apps.reports.floor_check_figures import dose_figure, record_figure, spectrum_figure, walks_figure
from calibration.site.survey import MeasuredEvent, Survey
from calibration.site.verdict import RESPONSE_PERCENTILE
from models.floors.metrics import Metrics
from models.wording import counted

_IN_BRIEF = (0, 1, 2, 4, 5, 6, 8, 11)
"""The columns of the events that fit across a printed page."""
_BRIEF_NOTE = "events.csv has every metric, with the band of the VDV."
_KINDS = {"walk": "walk", "heel_drop": "heel drop", "marker": "marker"}

_LIMITS = (
    "The verdict holds for this walker, these paths and the place where the phone lay, in the floor's present state. "
    "Furniture, partitions and people change the response.",
    "A profile's coefficients belong to one phone on one floor. On three floors in service the published ones "
    "overstated the walking VDV by 7 to 15 % (Mazelli 2025).",
    "Finding walks and heel drops was tested on simulated floors and on one real concrete slab, not on a real "
    "recording of the whole protocol. Check the marked events in the figures.",
    *COMFORT_LIMITS,
)


def floor_check_report(check: FloorCheck) -> Report:
    comfort = check.verdict.comfort
    blocks: list[Figure | Table | None] = [
        comfort_table(comfort) if comfort else None,
        dose_figure(check),
        _summary_table(check),
        _trust_table(check),
        *(record_figure(survey, index) for index, survey in enumerate(check.surveys, start=1)),
        walks_figure(check),
        spectrum_figure(check),
        *_event_tables(check),
        _whole_record_table(check),
    ]
    return Report(
        kind="floor-check",
        title=f"Floor check: {', '.join(survey.name for survey in check.surveys)}",
        headline=_headline(check),
        data=_data(check),
        tone=_tone(check),
        facts=_facts(check),
        blocks=[block for block in blocks if block],
        inputs=check.inputs,
        method=_method(check),
        warnings=check.warnings,
        limits=_LIMITS,
    )


def _tone(check: FloorCheck) -> Tone:
    if not check.verdict.confident:
        return "caution"
    return "good" if check.verdict.result == "pass" else "bad"


def _headline(check: FloorCheck) -> str:
    verdict = check.verdict
    if verdict.comfort is None:
        doubt = verdict.doubts[0]
        text = f"No verdict on comfort, because {doubt.summary}. {doubt.advice}"
        if doubt.code == "no_footfalls" and check.resonance and check.resonance.evidence == "steady vibration":
            side = "within" if check.within_continuous_limit else "over"
            text += f" The tone itself is {side} the limit for continuous vibration in {check.use.description}."
        return text
    text = comfort_sentence(verdict.comfort)
    if verdict.borderline:
        text += " This is a close call: within the uncertainty of the phone's correction it could go either way."
    if verdict.doubts:
        reasons = ", and ".join(finding.summary for finding in verdict.doubts[:2])
        text = f"Indicative only, because {reasons}. {text}"
    return text


def _trust(check: FloorCheck) -> str:
    return "none" if check.verdict.result == "inconclusive" else "limited" if check.verdict.doubts else "good"


def _profile_text(check: FloorCheck) -> str:
    correction = check.correction
    if correction.profile is None:
        return "none: the sensor is taken to read true"
    name = "published (Mazelli 2025)" if correction.name == PUBLISHED_NAME else correction.name
    app = f" with {correction.profile.app}" if correction.profile.app else ""
    way = "gain against frequency" if correction.gain else "ratios"
    return f"{name}, made for {correction.profile.phone or 'an unnamed phone'}{app}; by {way}"


def _facts(check: FloorCheck) -> list[tuple[str, str]]:
    facts = [("Frequency", "not found")]
    if resonance := check.resonance:
        facts = [("Frequency", f"{number(resonance.mode.frequency_hz, 3)} Hz, from {resonance.evidence}")]
        if resonance.damping_ratio is not None:
            facts.append(("Damping", f"{number(100 * resonance.damping_ratio, 2)} %"))
    facts.append(("Found", ", ".join(counted(len(check.of_kind(kind)), noun) for kind, noun in _KINDS.items())))
    if (comfort := check.verdict.comfort) and (band := check.verdict.band):

        def with_band(name: str, unit: str) -> str:
            low, best, high = (number(getattr(one, name), 3) for one in (band[0], comfort, band[1]))
            return f"{best}{unit}" + (f" ({low} to {high})" if low != high else "")

        period, assumed = comfort.use.period, ", assumed" if check.crossings_assumed else ""
        facts.append(("One walk's VDV", with_band("walk_vdv", " m/s^1.75")))
        facts.append(
            (f"The {period}'s dose", f"{with_band('dose', ' m/s^1.75')}; {comfort.crossings:g} walks{assumed}")
        )
        if ratings := [one.strictest for one in (band[1], comfort, band[0]) if one.strictest]:
            fewest, likely, most = (crossings_text(rating.crossings_allowed) for rating in ratings)
            facts.append(
                (f"Crossings allowed a {period}", likely + (f" ({fewest} to {most})" if fewest != most else ""))
            )
        facts.append(("Response factor", with_band("response_factor", "")))
    else:
        whole = check.whole_record
        facts.append(("Whole record", f"RMS {number(whole.rms, 3)} m/s², VDV {number(whole.vdv, 3)} m/s^1.75"))
        limit = f"continuous vibration in {check.use.description} may reach {check.use.continuous_factor:g}"
        facts.append(("Its response factor", f"{number(whole.response_factor, 3)}, uncorrected; {limit}"))
    return [*facts, ("Profile", _profile_text(check)), ("Trust", _trust(check))]


def _values(metrics: Metrics) -> list[float]:
    return [getattr(metrics, name) for name in METRIC_HEADINGS]


def _summary_table(check: FloorCheck) -> Table | None:
    rows = []
    for kind in ("walk", "heel_drop"):
        if events := check.of_kind(kind):
            values = np.array([_values(event.metrics.best) for event in events])
            rows.append([f"Mean {_KINDS[kind]}", *values.mean(axis=0).tolist()])
            rows.append([f"Largest of {len(events)}", *values.max(axis=0).tolist()])
    note = f"Peak, RMS and rolling RMS (0.5 s) are unweighted; the rest are weighted with {check.weighting}."
    return (
        Table("summary", "Corrected metrics", ["", *METRIC_HEADINGS.values()], rows, note, "summary") if rows else None
    )


def _trust_table(check: FloorCheck) -> Table | None:
    effects = {"note": "none", "caution": "indicative only", "no_pass": "cannot pass", "no_verdict": "withheld"}
    effects["overstated"] = "none" if check.verdict.result == "pass" else "indicative only"
    rows = [(finding.text, effects[finding.severity]) for finding in check.findings]
    return Table("trust", "Trust in the recording", ("Finding", "Effect on the verdict"), rows) if rows else None


def _event_tables(check: FloorCheck) -> list[Table]:
    def where(event: MeasuredEvent) -> list[Any]:
        return [event.file, _KINDS[event.event.kind], event.event.start_s, event.event.duration_s, event.event.pace_hz]

    head = ["File", "Event", "Start (s)", "Duration (s)", "Pace (Hz)"]
    band = ["VDV, low (m/s^1.75)", "VDV, high (m/s^1.75)"]
    corrected = [[*where(e), *_values(e.metrics.best), e.metrics.low.vdv, e.metrics.high.vdv] for e in check.events]
    measured = [[*where(event), *_values(event.metrics.measured)] for event in check.events]
    left_out = [(s.name, e.start_s, e.duration_s, e.reason) for s in check.surveys for e in s.found if not e.counts]
    columns = [*head, *METRIC_HEADINGS.values(), *band]
    brief = [[row[place] for place in _IN_BRIEF] for row in corrected]
    tables = [
        Table("events", "Each event, corrected", columns, corrected, shown_in="csv"),
        Table("events_in_brief", "Each event, corrected", [columns[place] for place in _IN_BRIEF], brief, _BRIEF_NOTE),
        Table(
            "events_uncorrected", "Each event, as read", [*head, *METRIC_HEADINGS.values()], measured, shown_in="csv"
        ),
        Table("left_out", "Left out", ("File", "Start (s)", "Duration (s)", "Why"), left_out),
    ]
    return [table for table in tables if table.rows]


def _whole_record_table(check: FloorCheck) -> Table:
    rows: list[list[Any]] = [
        [s.name, s.recording.duration_s, s.recording.rate_hz, s.noise_rms, *_values(s.whole_record)[:4]]
        for s in check.surveys
    ]
    columns = ["File", "Duration (s)", "Rate (Hz)", "Noise RMS (m/s²)", *list(METRIC_HEADINGS.values())[:4]]
    return Table("whole_record", "Whole records", columns, rows, "Uncorrected, and with any handling left in.")


def _method(check: FloorCheck) -> list[str]:
    verticals = "; ".join(dict.fromkeys(survey.recording.vertical for survey in check.surveys))
    interpolation = "linearly, as for the profile" if check.correction.interpolation == "linear" else "by a spline"
    return [
        f"The vertical: {verticals}. Uneven samples of the events are put on an even grid {interpolation}.",
        "Walks and heel drops are found in the part of the vibration that the floor's own ringing does not predict. "
        "Handling of the phone is left out, and nothing is summed across a gap.",
        f"Metrics follow ISO 2631-1:1997 with the weighting {check.weighting}. MTVV is the largest RMS over 1 s, and "
        "the response factor is that over 0.005 m/s².",
        f"Correction: {_profile_text(check)}. The band runs from the 10th to the 90th percentile of the calibration"
        f"{', and over at least ±3 %' if check.correction.gain else ''}.",
        "One walk's VDV is the fourth-power mean of the walks, and N crossings give that times N^¼. The response "
        f"factor is the {RESPONSE_PERCENTILE}th percentile of the walks. The stricter of ISO 10137:2007 and "
        "BS 6472-1:2008 decides, and a floor passes while adverse comment is no more than unlikely.",
        "Frequency and damping are those of the lowest clear mode, fitted to the spectra of all free decays at once "
        "or, where there is none, to the spectrum of the vibration itself.",
    ]


def _metrics_data(metrics: Metrics) -> dict[str, float]:
    return vars(metrics) | {"crest_factor": metrics.crest_factor, "response_factor": metrics.response_factor}


def _event_data(event: MeasuredEvent) -> dict[str, Any]:
    metrics = event.metrics
    return {
        "kind": event.event.kind,
        "file": event.file,
        "start_s": event.event.start_s,
        "end_s": event.event.end_s,
        "pace_hz": event.event.pace_hz,
        "clipped": event.clipped,
        **_metrics_data(metrics.measured),
        "corrected": _metrics_data(metrics.best),
        "corrected_low": _metrics_data(metrics.low),
        "corrected_high": _metrics_data(metrics.high),
    }


def _file_data(survey: Survey) -> dict[str, Any]:
    phone = survey.recording.phone
    return {
        "name": survey.name,
        "app": phone.app or None,
        "phone": phone.model or None,
        "profile_is_for_this_phone": survey.own_profile,
        "rate_hz": survey.recording.rate_hz,
        "duration_s": survey.recording.duration_s,
        "vertical": survey.recording.vertical,
        "noise_rms": survey.noise_rms,
        "whole_record": _metrics_data(survey.whole_record),
        "gaps": [{"start_s": gap.start_s, "duration_s": gap.duration_s} for gap in phone.gaps],
        "left_out": [
            {"start_s": e.start_s, "end_s": e.end_s, "reason": e.reason} for e in survey.found if not e.counts
        ],
    }


def _data(check: FloorCheck) -> dict[str, Any]:
    verdict, resonance, profile = check.verdict, check.resonance, check.correction.profile
    judged: dict[str, Any] = {
        "use": check.use.name,
        "passes": None,
        "whole_record_within_continuous_limit": check.within_continuous_limit,
    }
    if verdict.comfort and verdict.band:
        judged = comfort_data(verdict.comfort) | {"crossings_assumed": check.crossings_assumed}
        judged["one_walk_vdv_band"] = [one.walk_vdv for one in verdict.band]
        judged["daily_vdv_band"] = [one.dose for one in verdict.band]
    return {
        "frequency_hz": check.frequency_hz,
        "damping_ratio": check.damping_ratio,
        "frequency_from": resonance.evidence if resonance else None,
        "frequency_range_hz": resonance.mode.frequency_range_hz if resonance else None,
        "damping_range": resonance.mode.damping_range if resonance else None,
        "verdict": {
            "result": verdict.result,
            "text": _headline(check),
            "confident": verdict.confident,
            "borderline": verdict.borderline,
            **judged,
        },
        "trust": {
            "level": _trust(check),
            "findings": [{"code": f.code, "severity": f.severity, "text": f.text} for f in check.findings],
        },
        "profile": {
            "name": check.correction.name,
            "phone": profile.phone if profile else None,
            "app": profile.app if profile else None,
            "correction": "none" if profile is None else "gain" if check.correction.gain else "ratios",
        },
        "weighting": check.weighting,
        "walks": len(check.of_kind("walk")),
        "heel_drops": len(check.of_kind("heel_drop")),
        "whole_record": _metrics_data(check.whole_record),
        "events": [_event_data(event) for event in check.events if event.event.kind != "marker"],
        "markers": [_event_data(event) for event in check.of_kind("marker")],
        "files": [_file_data(survey) for survey in check.surveys],
    }
