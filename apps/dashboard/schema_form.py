"""A form made from a file's schema, so that the page and the file cannot drift apart."""

import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, get_args, get_origin

import streamlit as st
from pydantic import BaseModel

from apps.dashboard import entries

_UNITS = {
    "kN_per_m2": "kN/m²",
    "kg_per_m2": "kg/m²",
    "kg_per_m3": "kg/m³",
    "MN_per_m3": "MN/m³",
    "kNm2_per_m": "kN·m²/m",
    "kN_per_mm": "kN/mm",
    "mm_per_kN": "mm/kN",
    "kN_per_m": "kN/m",
    "kNm2": "kN·m²",
    "MPa": "MPa",
    "mm": "mm",
    "m": "m",
}
_ABREAST = 4


def label_of(key: str) -> str:
    """``span_m`` as "Span (m)"."""
    unit = next((suffix for suffix in _UNITS if key.endswith("_" + suffix)), None)
    words = re.sub("^.", lambda first: first[0].upper(), key.removesuffix(f"_{unit}").replace("_", " "))
    return f"{words} ({_UNITS[unit]})" if unit else words


def form(
    schema: type[BaseModel], values: Mapping[str, Any], key: str, labels: Mapping[str, str], leave: Iterable[str] = ()
) -> dict[str, Any]:
    """The keys as the user has set them, starting from ``values``. A table within is a box to tick, with its fields."""
    kinds = {name: _kind(field.annotation) for name, field in schema.model_fields.items() if name not in leave}
    tables = {name: kind for name, kind in kinds.items() if isinstance(kind, type) and issubclass(kind, BaseModel)}
    plain = [name for name in kinds if name not in tables]
    entered: dict[str, Any] = {}
    for start in range(0, len(plain), _ABREAST):
        for column, name in zip(st.columns(_ABREAST, vertical_alignment="bottom"), plain[start:], strict=False):
            field = schema.model_fields[name]
            default = None if field.is_required() else field.default
            label = labels.get(name) or label_of(name)
            with column:
                value = _field(label, f"{key}:{name}", kinds[name], values.get(name, default), default is None)
            if value is not None and (value != default or name in values):
                entered[name] = value
    for name, table in tables.items():
        if entries.switch(labels.get(name) or label_of(name), f"{key}:{name}", name in values):
            entered[name] = form(table, values.get(name, {}), f"{key}:{name}", labels)
    return entered


def _kind(annotation: Any) -> Any:
    """The type within ``Annotated`` and ``| None``."""
    if get_origin(annotation) is Annotated or type(None) in get_args(annotation):
        return _kind(get_args(annotation)[0])
    return annotation


def _field(label: str, key: str, kind: Any, value: Any, optional: bool) -> Any:
    if get_origin(kind) is Literal:
        return entries.choice(label, key, [*([None] if optional else []), *get_args(kind)], default=value)
    if kind is bool:
        return entries.switch(label, key, value)
    if kind is str:
        return entries.words(label, key, default=value or "")
    return (entries.count if kind is int else entries.amount)(label, key, value)
