"""Building: edit the walls beside the plan; then modes, pushover and IDA."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import streamlit as st

from acquisition.files.schema import read_small_text, read_toml
from acquisition.files.schemas.building import building_toml
from apps.dashboard import entries, text
from apps.dashboard.building_analyses import analyses_of, show_analysis
from apps.dashboard.building_editor import edit_storeys, edit_wall_types, edit_walls, with_local_models
from apps.dashboard.charts import chart
from apps.dashboard.command_line import command
from apps.dashboard.downloads import Download, of_file
from apps.dashboard.results import show_report
from apps.dashboard.running import attempt, on_request, progress_bar, remembered
from apps.dashboard.uploads import file_field, files_of, only_toml, scope_of, use_files
from apps.dashboard.workspace import store
from apps.jobs.building import Building, building_from_keys, load_building, read_building
from apps.jobs.ida import run_ida
from apps.reports.building import building_report, drawing_figures
from apps.reports.document import Report
from apps.reports.ida import ida_report

_OTHER_SAMPLES = {
    "Or a published four-storey light frame": ["buildings/irregular-4.toml"],
    "Or CLT": ["buildings/clt-5.toml"],
    "Or masonry with timber floors": ["buildings/masonry-retrofitted.toml"],
}
_RECORDS = {
    "far-field": "FEMA P695 far field, 22 pairs",
    "near-field": "FEMA P695 near field, 28 pairs",
    "near-field-pulse": "Near field with a pulse, 14 pairs",
    "near-field-no-pulse": "Near field with no pulse, 14 pairs",
    "own": "Your own records",
}
_RULES = {
    "first": "The first of the three",
    "wall": "A member reaches its ultimate displacement",
    "drift": "A drift reaches its limit",
    "slope": "The IDA curve flattens",
}
_MEASURES = {"pga": "PGA", "sa": "Sa(T₁)", "sa-avg": "Sa_avg"}


def show() -> None:
    st.title("Building")
    st.caption("Place the walls, then shake the building to collapse to find its behaviour factor q.")
    paths = file_field(
        "building",
        "Building file (TOML), with any fitted models that it names",
        samples=["buildings/example.toml"],
        other_samples=_OTHER_SAMPLES,
        several=True,
        by_name=True,
        help="The sample is a small house to change into your own building.",
    )
    for model in files_of("model"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Drop the model", on_click=use_files, args=("model", []))
            text.note(f"{model.name}, as it was sent from the Hysteresis page, for the walls of a light frame.")
    if not paths:
        return
    file = only_toml(paths, "building")
    if file is None:
        return
    edited = _edit(file, [path for path in paths if path != file])
    if edited is None:
        return
    path, building = edited
    text.note(text.EDITED if path != file else "")
    saved = [of_file("Building file", path), *(of_file("Model", file) for file in sorted(path.parent.glob("*.json")))]
    analyses = analyses_of(building.file.system)
    ida, modes, *tabs = st.tabs(["IDA and q", "Modes", *(analysis.title for analysis in analyses)])
    with modes:
        if report := remembered("modes", path, lambda: building_report(building)):
            show_report(report, "modes", command("building", path), saved)
    for tab, analysis in zip(tabs, analyses, strict=True):
        with tab:
            show_analysis(analysis, path, saved)
    with ida:
        _ida(path, saved)


def _edit(original: Path, models: list[Path]) -> tuple[Path, Building] | None:
    """The edited building, saved as a file so that the command repeats it."""
    file = remembered("building:file", original, lambda: read_building(original))
    if file is None:
        return None
    key = f"{scope_of('building')}:{original}"
    editor, plan = st.columns([3, 2], gap="medium")
    keys = file.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    with editor:
        if file.system == "light-frame":
            keys, fitted = _light_frame(keys, key)
            models = [*fitted, *models]
            typed = None
        else:
            source = read_small_text(original)
            typed = st.text_area("The building file", source, height=430, key=f"{key}:text", persist_state="session")

    def save() -> Path:
        entered = keys if typed is None else read_toml(store([(original.name, typed.encode(errors="replace"))])[0])
        changed = building_from_keys(with_local_models(entered, [model.name for model in models]), original)
        if changed == file and all(model.parent == original.parent for model in models):
            return original
        content = building_toml(changed).encode(errors="replace")
        return store([(original.name, content), *((model.name, model.read_bytes()) for model in models)])[0]

    with editor:
        path = attempt(save)
        building = path and remembered("building", path, lambda: load_building(path))
    if not (path and building):
        return None
    with plan:
        drawings = {figure.title: figure for figure in drawing_figures(building)}
        if drawings:
            chart(drawings[entries.choice("Drawing", f"{key}:drawing", list(drawings))], "plan", 380)
    return path, building


def _light_frame(keys: dict[str, Any], key: str) -> tuple[dict[str, Any], list[Path]]:
    walls_tab, types_tab, storeys_tab = st.tabs(["Walls", "Wall types", "Storeys and overstrength"])
    with walls_tab:
        walls = edit_walls(keys, key)
    with types_tab:
        types, fitted = edit_wall_types(keys, key)
    with storeys_tab:
        storeys = edit_storeys(keys, key)
        name = entries.words("Name", f"{key}:name", default=keys.get("name", ""))
        overstrength = entries.amount("Design overstrength Ω", f"{key}:overstrength", keys.get("overstrength", 1))
    if replaced := [name for name, law in types.items() if fitted and law == {"model": fitted[0].name}]:
        text.cautions([f"{fitted[0].name} replaces the law of: {', '.join(replaced)}. Choose under Wall types."])
    kept = {field: value for field, value in keys.items() if field not in ("name", "overstrength")}
    general = entries.given(name=name, overstrength=overstrength)
    return kept | general | {"walls": walls, "wall_types": types, "storeys": storeys}, fitted


def _ida(path: Path, saved: list[Download]) -> None:
    first, second, third = st.columns(3)
    with first:
        records = entries.choice("Earthquake records", "ida:records", _RECORDS)
    with second:
        collapse = entries.choice("Collapse is when", "ida:collapse", _RULES)
    with third:
        intensity = entries.choice("Intensity measure", "ida:intensity", _MEASURES)
    options: dict[str, Any] = {"records": records, "collapse": collapse, "intensity": intensity}
    if records == "own":
        own = file_field("records", "Both horizontal components of each record", several=True, by_name=True)
        if not own:
            return
        first, second, _ = st.columns(3)
        with first:
            dt = entries.amount("Time step of plain records in s (--dt)", f"{scope_of('records')}:dt")
        with second:
            unit = entries.choice("Their unit (--unit)", f"{scope_of('records')}:unit", [None, "g", "m/s2", "cm/s2"])
        options |= entries.given(records=own[0].parent, dt=dt, unit=unit)
    with st.expander("More options"):
        first, second, third = st.columns(3, vertical_alignment="bottom")
        with first:
            tracing = entries.choice("Tracing", "ida:tracing", [None, "steps", "hunt-and-fill"])
        with second:
            draws = entries.count("Draws from the fit's uncertainty (--fit-samples)", "ida:draws")
        with third:
            cloud = entries.switch("Add a cloud analysis", "ida:cloud")
    options |= entries.given(tracing=tracing, fit_samples=draws, cloud=cloud)

    def analyse() -> Report:
        with progress_bar("records") as progress:
            result = run_ida(path, progress=progress, **options)
        return ida_report(replace(result, record_set="Uploaded records") if records == "own" else result)

    waiting = "Shaking… Changing an entry or leaving the page ends the run."
    if report := on_request("ida", (path, options), analyse, button="Run the IDA", waiting=waiting):
        show_report(report, "ida", command("ida", path, **options), saved)


if __name__ == "__main__":
    show()
