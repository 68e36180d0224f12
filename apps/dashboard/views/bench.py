"""Bench: connect, tare, record and watch a test."""

from collections.abc import Callable
from pathlib import Path

import streamlit as st

from apps.dashboard import entries, text
from apps.dashboard.bench_display import show_snapshot
from apps.dashboard.command_line import command
from apps.dashboard.downloads import of_file
from apps.dashboard.live import LiveBench, connect_bench, forget_bench, live_bench
from apps.dashboard.results import show_report
from apps.dashboard.running import attempt, remembered
from apps.dashboard.uploads import file_field, only_toml, use_files
from apps.dashboard.workspace import file_name, recordings_folder
from apps.jobs.record import dated_name
from apps.reports.record import record_report

_REFRESH_S = 1.0
_STATES = {
    "ready": "Connected. Nothing is kept until you start.",
    "armed": "Waiting for the trigger level. Start begins without it.",
    "recording": "Recording, {time:.0f} s. It goes on if you reload or close this page.",
    "stopping": "Closing the file…",
}


def show() -> None:
    st.title("Bench")
    st.caption("Record a test and watch it live. timberlab records and warns; it does not drive the actuator.")
    bench = live_bench()
    if bench is None:
        _set_up()
    elif bench.session.state == "finished":
        _result(bench)
    else:
        _controls(bench)
        _watch(bench)


def _set_up() -> None:
    paths = file_field(
        "bench",
        "Bench file (TOML), with any calibration files that it names",
        samples=["benches/simulated-wall.toml"],
        other_samples={"Or the simulated floor under walking": ["benches/simulated-floor.toml"]},
        several=True,
        by_name=True,
        help="The sample is a simulated wall under a cyclic protocol. It needs no hardware.",
    )
    if not paths:
        return
    file = only_toml(paths, "bench")
    if file is None:
        return
    message_place = st.container()
    first, second, third = st.columns(3)
    with first:
        specimen = entries.words("Specimen", "bench:specimen")
    with second:
        duration = entries.amount("Stop after, in s", "bench:duration", help="Leave it empty to stop by hand.")
    with third:
        speed = entries.amount("Speed of a simulated bench, times real time", "bench:speed", 1)
        speed = 1.0 if speed is None else speed
    remarks = entries.words("Notes", "bench:notes")
    if st.button("Connect", type="primary"):
        with message_place, st.spinner("Connecting…"):
            connected = _connect(file, entries.given(specimen=specimen, notes=remarks), duration, speed)
        if connected:
            st.rerun()


def _connect(file: Path, notes: dict[str, str], duration: float | None, speed: float) -> bool:
    recording = recordings_folder() / file_name(dated_name(file))
    written = [f"{name}={value}" for name, value in notes.items()]
    repeat = command("record", file, duration=duration, speed=None if speed == 1 else speed, note=written)
    return bool(
        attempt(
            lambda: connect_bench(file, recording, repeat, speed=speed, duration_s=duration, notes=notes),
            recording=True,
        )
    )


def _controls(bench: LiveBench) -> None:
    session = bench.session
    recording = session.state == "recording"
    st.session_state["bench:state"] = session.state
    pressed: list[Callable[[], object]] = []
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if st.button("Tare", disabled=recording, icon=":material/exposure_zero:"):
            pressed.append(session.tare)
        if st.button("Start", type="primary", disabled=recording, icon=":material/fiber_manual_record:"):
            pressed.append(session.start)
        with (
            st.form("mark", clear_on_submit=True, border=False, width="content"),  # So that Enter marks too.
            st.container(horizontal=True, width="content"),
        ):
            hint = "Mark an event: first crack…"
            mark = st.text_input("Mark", placeholder=hint, label_visibility="collapsed", width=230)
            if st.form_submit_button("Mark", disabled=not recording, icon=":material/flag:"):
                pressed.append(lambda: session.mark(mark))
        # A specimen cannot be tested twice, so one slip of the hand must not end its recording.
        with st.popover("Stop", icon=":material/stop:"):
            if st.button("Stop and close the file" if recording else "Disconnect", type="primary"):
                pressed.append(session.stop)
    for action in pressed:
        attempt(action)


@st.fragment(run_every=_REFRESH_S)
def _watch(bench: LiveBench) -> None:
    snapshot = bench.session.snapshot()
    if snapshot.state != st.session_state["bench:state"] or snapshot.state == "finished":
        st.rerun()  # The buttons follow the state.
    text.banner(
        _STATES[snapshot.state].format(time=snapshot.time_s), "good" if snapshot.state == "recording" else "neutral"
    )
    show_snapshot(snapshot, "bench")
    text.bullets("Messages", (f"{message.date:%H:%M:%S} {message.text}" for message in snapshot.messages[:-7:-1]))
    text.note(f"File: recordings/{bench.recording.name} in the working folder")


def _result(bench: LiveBench) -> None:
    report = remembered("bench", bench, lambda: record_report(bench.session.finish()))
    kept = bench.recording.exists()
    with st.container(horizontal=True):
        st.button("New recording", on_click=forget_bench, args=(bench,))
        for label, page in (("Replay it", "replay"), ("Evaluate it", "cyclic")):
            if kept and (page == "replay" or bench.session.bench.loop) and st.button(label):
                use_files(page, [bench.recording])
                st.switch_page(f"views/{page}.py")
    if report:
        show_report(report, "bench", bench.command, [of_file("Recording", bench.recording)] if kept else [])


if __name__ == "__main__":
    show()
