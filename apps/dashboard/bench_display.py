"""One moment of a bench, live or replayed: values, traces, the loop and a spectrum."""

import streamlit as st

from apps.dashboard import entries, text
from apps.dashboard.results import figures
from apps.jobs.bench_session import BenchSnapshot
from apps.reports.document import Figure, Series, number
from apps.reports.lab_units import shown_unit
from apps.reports.record import loop_figure, running_facts

_WINDOWS_S = {10: "10 s", 1: "1 s", 60: "60 s"}
_HEIGHT = 300


def show_snapshot(snapshot: BenchSnapshot, key: str) -> None:
    for alarm in snapshot.alarms:
        text.problem(f"Alarm: {alarm}")
    if snapshot.silent:
        text.problem("No data is coming from " + ", ".join(snapshot.silent) + ".")
    text.facts([(name, _reading(value, snapshot.units[name])) for name, value in snapshot.latest().items()])
    if snapshot.running:
        loop, values = st.columns([2, 1], gap="medium")
        with loop:
            figures([loop_figure(snapshot.running)], key, 360)
        with values:
            text.heading("EN 12512, so far")
            text.facts(running_facts(snapshot.running))
    if not snapshot.units:
        return
    first, second, _ = st.columns(3)
    with second:
        window = entries.choice("Time shown", f"{key}:window", _WINDOWS_S)
    with first:
        channel = entries.choice("Channel to plot", f"{key}:channel", list(snapshot.units))
    unit, factor = shown_unit(snapshot.units[channel])
    # Channels that share its unit share its axis.
    alike = [name for name, si in snapshot.units.items() if si == snapshot.units[channel] and name != channel]
    traces = []
    for name in (channel, *alike[:7]):
        times, values_si = snapshot.trace(name, window)
        traces.append(Series(times, values_si * factor, name, "line" if name == channel else "thin"))
    frequencies, amplitudes = snapshot.spectrum(channel, window)
    spectrum = Series(frequencies, amplitudes * factor, channel)
    too_few = "" if len(frequencies) else "Too few samples for a spectrum: show more time."
    figures(
        [
            Figure("traces", f"The last {window} s", "Time (s)", f"Value ({unit})", traces),
            Figure("spectrum", "Their spectrum", "Frequency (Hz)", f"Amplitude ({unit})", [spectrum], too_few),
        ],
        key,
        _HEIGHT,
    )
    text.bullets("Marks", (f"{mark.time_s:.1f} s: {mark.text}" for mark in snapshot.marks[-10:]))


def _reading(value: float | None, si: str | None) -> str:
    unit, factor = shown_unit(si)
    return "–" if value is None else f"{number(round(value * factor, 12))} {unit}"
