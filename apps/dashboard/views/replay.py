"""Replay: any recording as the bench showed it at any moment."""

import math
from pathlib import Path
from typing import Any

import streamlit as st

from apps.dashboard import entries, text
from apps.dashboard.bench_display import show_snapshot
from apps.dashboard.command_line import command
from apps.dashboard.downloads import offer
from apps.dashboard.live import unfinished_recording
from apps.dashboard.results import show_command
from apps.dashboard.running import attempt, remembered
from apps.dashboard.uploads import file_field, scope_of, use_files
from apps.dashboard.workspace import recordings_folder
from apps.jobs.replay import open_timeline, replay_recording
from apps.reports.record import record_report

_SLIDER_STEPS = 1000


def show() -> None:
    st.title("Replay")
    st.caption("Move through a recording, and see what the bench showed at that moment.")
    paths = file_field("replay", "Any recording", samples=["cyclic/simulated-wall.csv"])
    message_place = st.container()
    _offer_recorded()
    if not paths:
        return
    scope = scope_of("replay")
    options = _settings(scope)
    inputs = (scope, options)  # Not the path: a file among the recordings may have grown since it was last chosen.
    with message_place:
        timeline = remembered("replay", inputs, lambda: open_timeline(paths[0], **options))
    if timeline is None:
        return
    text.cautions(timeline.warnings)
    start, end = float(timeline.start_s), float(timeline.end_s)
    if end > start:
        step = 10.0 ** math.floor(math.log10((end - start) / _SLIDER_STEPS))
        end = st.slider("Time (s)", start, end, end, step, format="%g", key=f"{scope}:time")
    if snapshot := attempt(lambda: timeline.snapshot(end)):
        show_snapshot(snapshot, "replay")
        _whole(paths[0], options, inputs)


def _offer_recorded() -> None:
    def use() -> None:
        use_files("replay", [st.session_state["replay:recorded"]])
        st.session_state["replay:recorded"] = None  # The field above names what is in use.

    recorded = [path for path in recordings_folder().glob("*.tdms") if path != unfinished_recording()]
    if recorded:
        recorded.sort(key=lambda path: path.stat().st_mtime, reverse=True)
        label = "Or one recorded here"
        st.selectbox(label, recorded, None, lambda path: path.name, key="replay:recorded", on_change=use)


def _settings(scope: str) -> dict[str, Any]:
    options: dict[str, Any] = {}
    with st.expander("Columns and units"):
        for column, role in zip(st.columns(2), ("displacement", "force"), strict=True):
            with column:
                options[role] = entries.words(f"{role.capitalize()} (--{role})", f"{scope}:{role}", entries.UNAIDED)
                options[f"{role}_unit"] = entries.words(f"Its unit (--{role}-unit)", f"{scope}:{role}:unit")
        left, right = st.columns(2)
        with left:
            options["height_mm"] = entries.amount("Specimen height in mm (--height-mm)", f"{scope}:height")
        with right:
            options["rate_hz"] = entries.amount("Rows a second, for a file with no times (--rate)", f"{scope}:rate")
        return entries.given(**options) | entries.reading_options(scope, station_xml=True)


def _whole(path: Path, options: dict[str, Any], inputs: object) -> None:
    st.header("The whole recording")
    if report := remembered("replay:whole", inputs, lambda: record_report(replay_recording(path, **options))):
        text.banner(report.headline, report.tone)
        offer(report, "replay")
    show_command(command("replay", path, speed="inf", **options))


if __name__ == "__main__":
    show()
