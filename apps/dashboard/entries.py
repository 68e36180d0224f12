"""Input fields that keep their value when the user visits another page, and the fields that pages share."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import streamlit as st

from apps.dashboard.typed_numbers import as_typed, read_number
from apps.dashboard.uploads import file_field
from models.errors import TimberlabError

UNAIDED = "Automatic"


def choice(
    label: str, key: str, options: Mapping[Any, str] | Sequence[Any], help: str | None = None, default: Any = None
) -> Any:
    """One of ``options``, the first by default. A mapping gives each its wording; None reads as "Automatic"."""
    names = options if isinstance(options, Mapping) else {option: str(option or UNAIDED) for option in options}
    # Streamlit takes None for "nothing chosen", so the field holds the wording and not the value.
    values = {name: value for value, name in names.items()}
    first = list(names).index(default) if default in names else 0
    return values[st.selectbox(label, list(values), first, key=key, help=help, persist_state="session")]


def amount(label: str, key: str, default: float | None = None, help: str | None = None) -> float | None:
    """A number, or None while the field is empty. Other text ends the page. Its range is the job's to check."""
    typed = words(label, key, default=as_typed(default), help=help)
    return None if typed is None else read_number(typed, label)


def count(label: str, key: str, default: int | None = None, help: str | None = None) -> int | None:
    value = amount(label, key, default, help)
    if value is not None and not value.is_integer():
        raise TimberlabError(f"{value:g} is not a whole number", "Type a count", place=label)
    return None if value is None else int(value)


def words(label: str, key: str, placeholder: str = "", default: str = "", help: str | None = None) -> str | None:
    typed = st.text_input(label, default, key=key, help=help, placeholder=placeholder, persist_state="session")
    return typed.strip() or None


def switch(label: str, key: str, default: bool = False, help: str | None = None) -> bool:
    return st.checkbox(label, value=default, key=key, help=help, persist_state="session")


def given(**options: Any) -> dict[str, Any]:
    """The options that the user filled in, so that a job's own defaults hold for the rest."""
    return {name: value for name, value in options.items() if value is not None and value is not False}


def reading_options(key: str, *, station_xml: bool = False) -> dict[str, Any]:
    """What a reader may ask for when a file is ambiguous. The labels carry the names that its messages use."""
    first, second, third = st.columns(3)
    with first:
        encoding = words("Text encoding (--encoding)", f"{key}:encoding", "Automatic, or cp932, cp1250…")
    with second:
        decimal = choice("Decimal mark (--decimal)", f"{key}:decimal", [None, "point", "comma"])
    with third:
        sheet = words("Excel sheet (--sheet)", f"{key}:sheet", UNAIDED)
    stations: list[Path] = []
    if station_xml:
        stations = file_field(f"{key}:stations", "StationXML, for a miniSEED file (--station-xml)")
    return given(encoding=encoding, decimal=decimal, sheet=sheet, station_xml=next(iter(stations), None))
