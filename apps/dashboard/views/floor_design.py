"""Floor design: the code checks of a floor, and walkers simulated on it."""

from pathlib import Path
from typing import Any

import streamlit as st
import tomli_w

from acquisition.files.schema import load_toml, validate
from acquisition.files.schemas import floor as floor_file
from acquisition.files.schemas.floor import FloorFile
from apps.dashboard import entries, text
from apps.dashboard.command_line import command
from apps.dashboard.downloads import of_file
from apps.dashboard.results import show_report
from apps.dashboard.running import attempt, on_request, remembered
from apps.dashboard.schema_form import form
from apps.dashboard.uploads import file_field, scope_of
from apps.dashboard.workspace import store
from apps.jobs.floor_design import design_floor
from apps.jobs.floor_simulate import simulate_floor
from apps.reports.floor_design import floor_design_report
from apps.reports.floor_simulate import floor_simulate_report

_DECKS = {"joists": "Joists with boards", "panel": "A panel of known stiffness (CLT, for one)"}
_LOADS = {
    None: "The one that suits the floor's frequency",
    "stochastic": "Stochastic footfalls",
    "polynomial": "Polynomial footfalls",
    "fourier": "Fourier series",
    "narrow-band": "Narrow-band harmonics",
}
_LABELS = {
    "count": "Number of joists",
    "connectors": "Screwed or otherwise connected to the joists",
    "screed": "A screed that adds stiffness",
    "level_2025": "Level, Eurocode 5 of 2025",
    "level_2023": "Level, draft of 2023",
    "level_2019": "Level, draft of 2019",
    "level_combined": "Level, combined method",
    "toratti_talja_class": "Toratti–Talja class",
    "national_annex_2004": "National annex of 2004",
    "a_2004_mm_per_kN": "a of 2004 (mm/kN)",
    "b_2004": "b of 2004",
    "minimum_mass_vdv": "VDV limit of the minimum mass",
}


def show() -> None:
    st.title("Floor design")
    st.caption("Check a floor by Eurocode 5 and the design guides, and simulate people walking on it.")
    help = "The sample is a form to fill in with your own floor."
    beams = {"Or a CLT floor on flexible beams": ["floors/on-beams.toml"]}
    paths = file_field("design", "Floor file (TOML)", samples=["floors/joisted.toml"], other_samples=beams, help=help)
    if not paths:
        return
    file = remembered("design:file", paths, lambda: load_toml(paths[0], FloorFile))
    if file is None:
        return
    scope = scope_of("design")
    with st.expander("The floor", expanded=True):
        keys = _edit(file.model_dump(exclude_unset=True, exclude_none=True), scope)
    path = attempt(lambda: paths[0] if validate(keys, FloorFile) == file else _stored(paths[0].name, keys))
    if path is None:
        return
    text.note(text.EDITED if path != paths[0] else "")
    checks, walkers = st.tabs(["Code checks", "Simulated walking"])
    with checks:
        if report := remembered("design", path, lambda: floor_design_report(design_floor(path))):
            show_report(report, "design", command("floor", "design", path), [of_file("Floor file", path)])
    with walkers:
        _simulate(path, scope)


def _edit(values: dict[str, Any], key: str) -> dict[str, Any]:
    general, deck, supports, design = st.tabs(["Size and use", "Build-up", "Supports", "What to reach"])
    tables = ("joists", "boards", "panel", "screed", "supports", "design")

    def part(name: str, schema: Any) -> dict[str, Any]:
        return {name: form(schema, values.get(name, {}), f"{key}:{name}", _LABELS)}

    with general:
        keys = form(FloorFile, values, key, _LABELS, leave=tables)
        text.note("An empty field takes its usual value.")
    with deck:
        structure = entries.choice("Structure", f"{key}:deck", _DECKS, default="panel" if "panel" in values else None)
        if structure == "panel":
            keys |= part("panel", floor_file.Panel)
        else:
            text.heading("Joists")
            keys |= part("joists", floor_file.Joists)
            text.heading("Boards")
            keys |= part("boards", floor_file.Boards)
        if entries.switch(_LABELS["screed"], f"{key}:screed", "screed" in values):
            keys |= part("screed", floor_file.Screed)
    with supports:
        text.note("A support that is neither a beam nor a wall is rigid. The separating one is towards the neighbour.")
        keys |= part("supports", floor_file.Supports)
    with design:
        keys |= part("design", floor_file.Design)
    return {name: value for name, value in keys.items() if value != {} or name not in ("supports", "design")}


def _stored(name: str, keys: dict[str, Any]) -> Path:
    return store([(name, tomli_w.dumps(keys).encode(errors="replace"))])[0]


def _simulate(path: Path, scope: str) -> None:
    first, second, third = st.columns(3)
    with first:
        load = entries.choice("Walking load", "simulate:load", _LOADS)
        frequency = entries.amount("Measured frequency (Hz)", f"{scope}:measured:f", help="Updates the model.")
    with second:
        direction = entries.choice("Walking along or across the joists", "simulate:way", ["along", "across", "both"])
        damping = entries.amount("Measured damping ratio", f"{scope}:measured:damping", help="0.02 is 2 %.")
    with third:
        walkers = entries.count("Walkers at each pace", "simulate:walkers", 20)
        screed = entries.amount("Compare with a screed of (mm)", "simulate:screed")
    options = entries.given(
        load=load, direction=direction, walkers=walkers, frequency_hz=frequency, damping=damping, screed_mm=screed
    )
    report = on_request(
        "simulate",
        (path, options),
        lambda: floor_simulate_report(simulate_floor(path, **options)),
        button="Simulate",
        waiting="Walking…",
    )
    if report:
        show_report(report, "simulate", command("floor", "simulate", path, **options), [of_file("Floor file", path)])


if __name__ == "__main__":
    show()
