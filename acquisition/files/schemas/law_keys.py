"""A law's parameters as files hold them: in mm and kN, with the unit at the end of each key."""

import dataclasses
import difflib
import math
from collections.abc import Mapping
from typing import Any

from models.errors import TimberlabError
from models.hysteresis.law import Law
from models.hysteresis.registry import LAWS

_POINTS = "_mm_kN"
_LEAST_REACH_MM = 0.5
_UNITS = {"_kN_per_mm": ("kN/mm", 1e6), "_kN": ("kN", 1e3), "_mm": ("mm", 1e-3)}


def unit_of(key: str) -> tuple[str, float]:
    """The unit that a key ends in, and its value in SI."""
    return next((unit for ending, unit in _UNITS.items() if key.endswith(ending)), ("", 1.0))


def law_to_keys(law: Law) -> dict[str, Any]:
    """The parameters, less those that are left out or infinite."""
    table: dict[str, Any] = {}
    for field, key in law.keys.items():
        value = getattr(law, field)
        if isinstance(value, tuple):
            table[key] = [[_tidy(x * 1e3), _tidy(y / 1e3)] for x, y in value]
        elif value is not None and math.isfinite(value):
            table[key] = _tidy(value / unit_of(key)[1])
    return table


def _tidy(value: float) -> float:
    return float(f"{value:.14g}")  # Drops the last-digit noise of the unit conversion.


def law_from_keys(name: str, table: Mapping[str, Any]) -> Law:
    kinds: dict[str, Any] = {kind.name: kind for kind in LAWS}
    kind = kinds.get(name.strip().casefold())
    if kind is None:
        raise TimberlabError(f"The law '{name}' is unknown", f"Give one of {', '.join(kinds)}")
    fields = {key: field for field, key in kind.keys.items()}
    known = f"The keys of the {kind.name} law are {', '.join(fields)}"
    for key in table:
        if key not in fields:
            close = difflib.get_close_matches(key, fields, n=1)
            raise TimberlabError(f"{key}: unknown key" + (f" (did you mean {close[0]}?)" if close else ""), known)
    for field in dataclasses.fields(kind):
        if field.default is dataclasses.MISSING and kind.keys[field.name] not in table:
            raise TimberlabError(f"{kind.keys[field.name]}: this key is missing", known)
    return kind(**{fields[key]: _in_si(key, value) for key, value in table.items()})


def check_sizes(table: Mapping[str, Any], most_kN: float) -> None:
    """Refuses the valid keys of a law if they can only be in N or in m. A stiffness may be half ``most_kN`` per mm."""
    if len(table) == 1 and "stiffness_kN_per_mm" in table:  # A linear spring, which may stand for a rigid part.
        return
    for key, value in table.items():
        if key.endswith(_POINTS):
            reach, force = (max((abs(point[axis]) for point in value), default=None) for axis in (0, 1))
            sizes = {"mm": reach, "kN": force}
        else:
            sizes = {} if "gap" in key else {unit_of(key)[0]: value}
        if (reach := sizes.get("mm")) and reach < _LEAST_REACH_MM:
            raise TimberlabError(f"{key} ends at {reach:g} mm, under {_LEAST_REACH_MM:g}", "Give displacements in mm")
        for unit, most in (("kN", most_kN), ("kN/mm", most_kN / 2)):
            if (size := sizes.get(unit)) and size > most:
                cause = f"{key} reaches {size:g} {unit}, over the {most:g} that a part of this size can have"
                raise TimberlabError(cause, f"Give it in {unit}, with the length or the count that it belongs to")


def _in_si(key: str, value: Any) -> Any:
    if not key.endswith(_POINTS):
        return _number(key, value) * unit_of(key)[1]
    if not isinstance(value, list | tuple) or any(not isinstance(p, list | tuple) or len(p) != 2 for p in value):
        raise TimberlabError(f"{key}: should be a list of [displacement, force] pairs", "Write [[5, 20], [40, 35]]")
    points = [(_number(key, x) / 1e3, _number(key, y) * 1e3) for x, y in value]
    if key.startswith("negative") and all(x <= 0 and y <= 0 for x, y in points):
        return tuple((-x, -y) for x, y in points)
    return tuple(points)


def _number(key: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        raise TimberlabError(f"{key}: should be a finite number, not {repr(value)[:60]}")
    return float(value)
