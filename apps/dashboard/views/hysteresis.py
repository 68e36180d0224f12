"""Hysteresis: fit a law to a test, move its parameters by hand, and save the model."""

import secrets
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import streamlit as st

from apps.dashboard import entries, text
from apps.dashboard.command_line import command
from apps.dashboard.curve_entries import curve_options
from apps.dashboard.downloads import Download, offer, written_by
from apps.dashboard.results import evidence, figures, provenance
from apps.dashboard.running import attempt, on_request
from apps.dashboard.uploads import file_field, scope_of, use_files
from apps.dashboard.workspace import scratch_path
from apps.jobs.export_model import export_model
from apps.jobs.fit import FitResult, Slider, adjust_fit, fit_model, save_fit
from apps.reports.document import Figure, number
from apps.reports.fit import fit_report

_LAWS = {
    "pivot": "Pivot",
    "curee": "CUREE, ten parameters",
    "mirra": "Three parameters (Mirra)",
    "bilinear": "Bilinear",
    "elastic": "Multilinear elastic with a gap",
    "best": "Try them all, and rank them",
}
_KINDS = {"wall": "A wall", "connector": "Connectors", "nail": "Nails or screws"}
_EXPORTS = {"pivot": ("SAP2000 link", "link.csv"), "curee": ("OpenSees command", "material.tcl")}
_SLIDER_STEPS = 100
_LIVE_FIGURES = ("loops", "energy_by_cycle")


def show() -> None:
    st.title("Hysteresis")
    st.caption("Fit a law to a cyclic test. The saved model is what a building's walls refer to.")
    paths = file_field("fit", "Test file", samples=["cyclic/simulated-wall.csv"])
    confirmed = curve_options(scope_of("fit"), paths[0]) if paths else None
    if confirmed is None:
        return
    options = confirmed[0] | _settings(scope_of("fit"))
    fitted = on_request(
        "fit", (paths, options), lambda: fit_model(paths[0], **options), button="Fit", waiting="Fitting…"
    )
    if fitted:
        st.header("Result")
        _result(fitted, paths[0], options)


def _settings(scope: str) -> dict[str, Any]:
    first, second, third, fourth = st.columns(4)
    with first:
        options = {"model": entries.choice("Law", "fit:law", _LAWS)}
    with second:
        sides = {None: "Each its own", "mirrored": "The same both ways", "tension-only": "Tension only"}
        options["sides"] = entries.choice("The two directions", "fit:sides", sides)
    with third:
        kind = options["kind"] = entries.choice("What was tested", "fit:kind", _KINDS)
    with fourth:
        if kind == "wall":
            help = "A building scales the forces by it. Without it, each wall is taken as the one tested."
            options["length_mm"] = entries.amount("Its length in mm (--length-mm)", f"{scope}:fit:length", help=help)
        else:
            name = "connectors" if kind == "connector" else "fasteners"
            options[name] = entries.count(f"How many shared the load (--{name})", f"{scope}:fit:{name}")
    return entries.given(**options)


@st.fragment
def _result(fitted: FitResult, path: Path, options: dict[str, Any]) -> None:
    """A fragment, so that moving a slider reruns this alone."""
    summary = st.container()
    controls, plots = st.columns([1, 2], gap="medium")
    # The sliders' values are known before they are drawn, so the plots go to the browser first.
    key = f"slider:{hash(fitted.law)}:{st.session_state.get('slider:round', 0)}"
    moved = {
        slider.name: float(position)
        for slider in fitted.sliders
        if (position := st.session_state.get(f"{key}:{slider.name}")) not in (None, number(slider.value))
    }
    with summary:
        result = attempt(lambda: adjust_fit(fitted, moved)) or fitted
    report = fit_report(result)
    live = [block for block in report.blocks if isinstance(block, Figure) and block.name in _LIVE_FIGURES]
    with plots:
        for figure, height in zip(live, (430, 270), strict=False):
            figures([figure], "fit", height)
    with summary:
        text.banner(report.headline, report.tone)
        text.facts(report.facts)
    with controls:
        _sliders(fitted, key)
    text.cautions([*_overruled(fitted, moved, result), *report.all_warnings()])
    offer(report, "fit", _downloads(result))
    if options["kind"] == "wall" and st.button("Use this wall in a building", icon=":material/arrow_forward:"):
        model = scratch_path(f"fitted-{path.stem[:60]}-{secrets.token_hex(3)}.json")  # No model of a building has it.
        if attempt(lambda: save_fit(result, model)):
            use_files("model", [model])
            st.switch_page("views/building.py")
    # Drawn only while it is open, since every move of a slider draws it again.
    more = st.expander("Backbone, parameters and their intervals", key="fit:more", on_change="rerun")
    if more.open:
        with more:
            evidence(report, "fit", leave=live)
    if moved:
        held = ",".join(f"{slider.name}={slider.value:.8g}" for slider in result.sliders)
        options = options | {"model": result.law.name, "fix": held}
    provenance(report, command("fit", path, **options, save="model.json"))


def _overruled(fitted: FitResult, moved: dict[str, float], result: FitResult) -> list[str]:
    """A slider stays where it was put, even if the law cannot have that value beside the others."""
    return [
        f"{used.label} is taken as {number(used.value)}, not as its slider shows, to keep the law sound."
        for slider, used in zip(fitted.sliders, result.sliders, strict=True)
        if number(used.value) != number(moved.get(slider.name, slider.value))
    ]


def _sliders(fitted: FitResult, key: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        text.heading("Move by hand")
        st.button("Back to the fit", type="tertiary", on_click=_renew_sliders)
    with st.container(height=740, border=False):
        for slider in sorted(fitted.sliders, key=lambda slider: bool(slider.unit)):  # The loop's shape comes first.
            if len(stops := _stops(slider)) > 1:
                label = slider.label + (f" ({slider.unit})" if slider.unit else "")
                st.select_slider(
                    label, stops, number(slider.value), key=f"{key}:{slider.name}", persist_state="session"
                )


def _renew_sliders() -> None:
    st.session_state["slider:round"] = st.session_state.get("slider:round", 0) + 1  # New keys make new sliders.


@lru_cache(maxsize=256)
def _stops(slider: Slider) -> tuple[str, ...]:
    """A slider's positions as it shows them. The fitted value is among them."""
    spaced = (np.geomspace if slider.logarithmic else np.linspace)(slider.low, slider.high, _SLIDER_STEPS + 1)
    return tuple(sorted({number(value) for value in (*spaced.tolist(), slider.value)}, key=float))


def _downloads(result: FitResult) -> list[Download]:
    def write_export(path: Path) -> None:
        save_fit(result, model := path.with_name("model.json"))
        export_model(model, to=path)

    offered = [written_by("Model", "model.json", partial(save_fit, result))]
    if result.law.name in _EXPORTS:
        offered.append(written_by(*_EXPORTS[result.law.name], write_export))
    return offered


if __name__ == "__main__":
    show()
