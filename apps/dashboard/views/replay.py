"""Replay: any recording as the bench showed it at any moment."""

import math
from pathlib import Path
from typing import Any

import streamlit as st

from apps.dashboard import entries, text
from apps.dashboard.bench_display import show_snapshot
from apps.dashboard.command_line import command
from apps.dashboard.downloads import offer
from apps.dashboard.results import show_command
from apps.dashboard.running import attempt, remembered
from apps.dashboard.uploads import file_field, use_files
from apps.dashboard.workspace import recordings_folder
from apps.jobs.replay import open_timeline, replay_recording
from apps.reports.record import record_report

_SLIDER_STEPS = 1000


def show() -> None:
    st.title("Replay")
    st.caption("Move through a recording, and see what the bench showed at that moment.")
    paths = file_field("replay", "Any recording", samples=["cyclic/simulated-wall.csv"])
    message_place = st.container()
    recorded = sorted(recordings_folder().glob("*.tdms"), key=lambda path: path.stat().st_mtime, reverse=True)
    if recorded:
        st.selectbox(
            "Or one recorded here",
            recorded,
            index=None,
            format_func=lambda path: path.name,
            key="replay:recorded",
            on_change=_use_recorded,
        )
    if not paths:
        return
    options = _settings()
    with message_place:
        timeline = remembered("replay", (paths, options), lambda: open_timeline(paths[0], **options))
    if timeline is None:
        return
    text.cautions(timeline.warnings)
    start, end = float(timeline.start_s), float(timeline.end_s)
    if end > start:
        step = 10.0 ** math.floor(math.log10((end - start) / _SLIDER_STEPS))
        end = st.slider("Time (s)", start, end, end, step, format="%g", key=f"replay:time:{paths[0]}")
    if snapshot := attempt(lambda: timeline.snapshot(end)):
        show_snapshot(snapshot, "replay")
        _whole(paths[0], options)


def _use_recorded() -> None:
    chosen = st.session_state["replay:recorded"]
    use_files("replay", [chosen] if chosen else [])


def _settings() -> dict[str, Any]:
    options: dict[str, Any] = {}
    with st.expander("Columns and units"):
        for column, role in zip(st.columns(2), ("displacement", "force"), strict=True):
            with column:
                options[role] = entries.words(f"{role.capitalize()} (--{role})", f"replay:{role}", entries.UNAIDED)
                options[f"{role}_unit"] = entries.words(f"Its unit (--{role}-unit)", f"replay:{role}:unit")
        left, right = st.columns(2)
        with left:
            options["height_mm"] = entries.amount("Specimen height in mm (--height-mm)", "replay:height")
        with right:
            options["rate_hz"] = entries.amount("Rows a second, for a file with no times (--rate)", "replay:rate")
        return entries.given(**options) | entries.reading_options("replay", station_xml=True)


def _whole(path: Path, options: dict[str, Any]) -> None:
    st.header("The whole recording")
    if report := remembered("replay:whole", (path, options), lambda: record_report(replay_recording(path, **options))):
        text.banner(report.headline, report.tone)
        offer(report, "replay")
    flags = {"rate" if name == "rate_hz" else name: value for name, value in options.items()}
    show_command(command("replay", path, speed="inf", **flags))


if __name__ == "__main__":
    show()
