"""Editing a building: a light frame in tables, any system as text."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd
import streamlit as st

from apps.dashboard import entries, text
from apps.dashboard.typed_numbers import as_typed, read_number
from apps.dashboard.uploads import files_of
from models.errors import TimberlabError
from models.seismic.wall_catalogue import catalogue

Keys = dict[str, Any]

_column = st.column_config
_number_column = partial(_column.TextColumn, alignment="right")
_WALL_COLUMNS = {
    "name": _column.TextColumn("Wall"),
    "type": _column.TextColumn("Type"),
    "storeys": _column.TextColumn("Storeys", help="As 1, 2. Empty means all of them."),
    "direction": _column.SelectboxColumn("Along", options=["x", "y"]),
    "x_m": _number_column("x (m)", help="The middle of the wall."),
    "y_m": _number_column("y (m)", help="The middle of the wall."),
    "length_m": _number_column("Length (m)"),
    "angle_deg": _number_column("Angle (°)", help="For a slanting wall, in place of x or y."),
    "brackets": _number_column("Brackets", help="Empty means rigid."),
    "hold_downs": _number_column("Hold-downs", help="At each end. Empty means rigid."),
    "gravity_kN": _number_column("Load (kN)", help="The vertical load that each storey adds."),
}
_STOREY_COLUMNS = {
    "height_m": _number_column("Height (m)"),
    "mass_t": _number_column("Mass (t)", help="Of the floor or roof on top."),
    "size_x": _number_column("Size in x (m)"),
    "size_y": _number_column("Size in y (m)"),
    "place": None,
}
_TEXT_COLUMNS = ("name", "type", "storeys", "direction")


def with_local_models(keys: Keys, names: Sequence[str]) -> Keys:
    """Uploads lie side by side, so a model or a test that was in another folder is found by its name."""
    meant: dict[str, PurePosixPath] = {}

    def localised(value: Any, key: str = "") -> Any:
        if isinstance(value, list):
            return [localised(item) for item in value]
        if isinstance(value, dict):
            return {name: localised(item, name) for name, item in value.items()}
        if key not in ("model", "test") or not isinstance(value, str):
            return value
        path = PurePosixPath(value.replace("\\", "/"))
        if meant.setdefault(path.name, path) != path:
            cause = f"The building names both {meant[path.name]} and {path}, and uploads have no folders"
            raise TimberlabError(cause, "Give the two files different names")
        return path.name if path.name in names else value

    return localised(keys)


def edit_walls(keys: Keys, key: str) -> list[Keys]:
    rows = [wall | {"storeys": ", ".join(map(str, wall.get("storeys", ())))} for wall in keys.get("walls", ())]
    columns = _WALL_COLUMNS | {"type": _column.SelectboxColumn("Type", options=list(keys["wall_types"]))}
    walls = _edited("walls", rows, columns, key)
    for wall in walls:
        # What is not a number is passed on as typed, for the schema to name.
        listed = wall.pop("storeys", "").replace(",", " ").split()
        if listed:
            wall["storeys"] = [int(storey) if storey.isdecimal() else storey for storey in listed]
    return walls


def edit_storeys(keys: Keys, key: str) -> list[Keys]:
    storeys = keys["storeys"]
    rows = [
        storey | {"size_x": storey["size_m"][0], "size_y": storey["size_m"][1], "place": place}
        for place, storey in enumerate(storeys)
    ]
    edited = []
    for row in _edited("storeys", rows, _STOREY_COLUMNS, key):
        unshown = storeys[int(row.pop("place"))] if "place" in row else {}
        size = [row.pop("size_x", None), row.pop("size_y", None)]
        kept = {name: value for name, value in unshown.items() if name not in _STOREY_COLUMNS}
        edited.append(kept | row | {"size_m": size})
    return edited


def edit_wall_types(keys: Keys, key: str) -> tuple[Keys, list[Path]]:
    """The wall types, and the fitted model if one of them now refers to it."""
    fitted = files_of("model")
    choices: dict[Any, str] = {None: "As in the file"}
    if fitted:
        choices["fitted"] = "The model from the Hysteresis page"
    for wall in (wall for ductility in (4, 6, 8) for wall in catalogue(ductility)):
        wording = f"Catalogue {wall.wall_type}, nail ductility {wall.nail_ductility}: {wall.peak_force / 1e3:g} kN"
        choices[wall.wall_type, wall.nail_ductility] = wording
    types, used = {}, []
    for place, (name, law) in enumerate(keys["wall_types"].items()):
        left, right = st.columns([1, 3], vertical_alignment="center")
        with left:
            text.heading(name)
        with right:
            chosen = entries.choice(f"Law of type {place + 1}", f"{key}:{place}:{fitted}", choices, default="fitted")
        if chosen == "fitted":
            types[name], used = {"model": fitted[0].name}, fitted
        else:
            types[name] = law if chosen is None else {"catalogue": chosen[0], "nail_ductility": chosen[1]}
    return types, used


def _edited(what: str, rows: list[Keys], columns: dict[str, Any], key: str) -> list[Keys]:
    state, key = st.session_state, f"{key}:{what}"
    if key not in state:  # The editor is new, or the user was on another page: start from what they left.
        state[f"{key}:start"] = state.get(f"{key}:left", [_as_cells(row, columns) for row in rows])
    frame = pd.DataFrame(state[f"{key}:start"], columns=list(columns), dtype="string")
    edited = st.data_editor(frame, key=key, column_config=columns, num_rows="dynamic", hide_index=True, placeholder="")
    filled = [
        {name: cell for name, cell in row.items() if pd.notna(cell) and cell.strip()}
        for row in edited.to_dict("records")
    ]
    state[f"{key}:left"] = [row for row in filled if row]
    return [_as_keys(row, f"{what} {number}") for number, row in enumerate(state[f"{key}:left"], 1)]


def _as_cells(row: Keys, columns: dict[str, Any]) -> dict[str, str]:
    return {name: row[name] if name in _TEXT_COLUMNS else as_typed(row[name]) for name in columns if name in row}


def _as_keys(cells: dict[str, str], place: str) -> Keys:
    return {
        name: cell if name in _TEXT_COLUMNS else read_number(cell, f"{place}, {name}") for name, cell in cells.items()
    }
