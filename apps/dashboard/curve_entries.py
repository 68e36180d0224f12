"""Confirming the columns and units of a force-displacement file on a preview."""

from pathlib import Path
from typing import Any

import streamlit as st

from apps.dashboard import entries, text
from apps.dashboard.results import table
from apps.dashboard.running import remembered
from apps.jobs.curve_preview import ColumnPreview, CurvePreview, preview_curve
from apps.reports.document import Table

_UNITS = {"displacement": ("mm", "m", "cm", "in", "rad"), "force": ("kN", "N", "daN", "kgf", "tf", "lbf", "kip")}
_PREVIEW_ROWS = 4


def curve_options(scope: str, path: Path) -> tuple[dict[str, Any], CurvePreview] | None:
    """The options of ``read_curve``; None while the file cannot be read or a column is still to be chosen."""
    message = st.container()
    with st.expander("Columns and units", expanded=True):
        preview_place, columns_place = st.container(), st.container()
        with st.popover("More reading options"):
            reading = entries.reading_options(scope)
            zero = entries.choice(
                "Take the first samples as zero (--zero)",
                f"{scope}:zero",
                {None: "Where they show a clear offset", "start": "Always", "none": "Never"},
            )
            keep_spikes = entries.switch("Keep spikes and drop-outs (--keep-spikes)", f"{scope}:spikes")
    with message:
        preview = remembered("preview", (path, reading), lambda: preview_curve(path, **reading))
    if preview is None:
        return None
    with preview_place:
        table(_preview_table(preview))
    with columns_place:
        chosen = _column("displacement", preview.displacement, preview, scope)
        chosen |= _column("force", preview.force, preview, scope)
        with st.columns(3)[0]:
            height = "Needed for a drift in rad, to split a wall's displacement, and to describe a fitted wall."
            chosen["height_mm"] = entries.amount("Specimen height in mm (--height-mm)", f"{scope}:height", help=height)
    if "displacement" not in chosen or "force" not in chosen:
        text.banner("Choose the displacement and the force column, under Columns and units.")
        return None
    return entries.given(**chosen, zero=zero, keep_spikes=keep_spikes) | reading, preview


def column_names(preview: CurvePreview) -> dict[Any, str]:
    return {str(column.number): f"{column.number}: {column.name}" for column in preview.columns}


def _preview_table(preview: CurvePreview) -> Table:
    headings = [f"{c.number}: {c.name}" + (f" ({c.unit})" if c.unit else "") for c in preview.columns]
    rows = list(zip(*(column.first_values[:_PREVIEW_ROWS] for column in preview.columns), strict=False))
    return Table("preview", f"The first rows of {preview.path.name}", headings, rows)


def _column(quantity: str, found: ColumnPreview | None, preview: CurvePreview, scope: str) -> dict[str, Any]:
    names, key = column_names(preview), f"{scope}:{quantity}"
    first, second, third = st.columns(3)
    with first:
        unaided = f"Found: {found.name}" if found else "Choose…"
        column = entries.choice(f"{quantity.capitalize()} (--{quantity})", key, {None: unaided, **names})
    with second:
        less = entries.choice("Less this column", f"{key}:less", {None: "None", **names})
    taken = next((each for each in preview.columns if str(each.number) == column), found)
    with third:
        written = f"As in the file: {taken.unit}" if taken and taken.si_unit else "Choose…"
        units: dict[Any, str] = {None: written, **{unit: unit for unit in _UNITS[quantity]}}
        unit = entries.choice(f"Unit (--{quantity}-unit)", f"{key}:unit", units)
    if taken is None:
        return {}
    return {quantity: f"{taken.number}-{less}" if less else column, f"{quantity}_unit": unit}
