"""The same events as a phone and a reference accelerometer read them, and the table that lists such pairs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from acquisition.files.names import fold
from acquisition.files.table import Column, Table
from acquisition.units import find_unit
from calibration.phone.profile import METRICS, Activity
from calibration.phone.ratios import MAX_PAIRS
from models.arrays import Array
from models.errors import TimberlabError

_SIDES = {
    "phone": ("phone", "smartphone", "telefono", "cellulare", "handy", "telefon", "telephone", "movil"),
    "reference": ("reference", "ref", "riferimento", "referenz", "referencia"),
}
_METRICS = {
    "peak": ("peak", "picco", "spitze", "spitzenwert", "pic", "crete", "pico"),
    "rms": ("rms", "effektivwert"),
    "rolling_rms": (
        *("rolling rms", "running rms", "moving rms"),
        *("rms mobile", "gleitender rms", "rms glissant", "rms movil"),
    ),
    "vdv": ("vdv",),
}
_ACTIVITY = ("activity", "kind", "type", "event", "attivita", "aktivitat", "activite", "actividad")
_STEMS: dict[Activity, tuple[str, ...]] = {
    "walk": ("walk", "step", "cammin", "pass", "geh", "gang", "lauf", "schritt", "march", "camin", "paso", "andar"),
    "jump": ("jump", "heel", "drop", "salt", "tallon", "sprung", "spring", "hupf", "fersen", "saut", "talon"),
}


@dataclass(frozen=True)
class Pair:
    activity: Activity
    phone: tuple[float, ...]
    reference: tuple[float, ...]
    """Both in the order of ``METRICS``, in SI."""
    place: str


def ratios_of(pairs: Sequence[Pair], activity: Activity) -> dict[str, Array]:
    chosen = [np.divide(pair.reference, pair.phone) for pair in pairs if pair.activity == activity]
    return dict(zip(METRICS, np.reshape(chosen, (-1, len(METRICS))).T, strict=True))


def _spellings(side: str, metric: str) -> list[str]:
    both = [(who, what) for who in _SIDES[side] for what in _METRICS[metric]]
    return [f"{side}_{metric}", *(f"{who} {what}" for who, what in both), *(f"{what} {who}" for who, what in both)]


def is_table_of_pairs(table: Table) -> bool:
    return any(table.find(*_spellings(side, metric)) for side in _SIDES for metric in METRICS)


def read_pairs(table: Table) -> list[Pair]:
    if len(table) > MAX_PAIRS:
        raise TimberlabError(f"There are {len(table):,} pairs, and the limit is {MAX_PAIRS:,}", file=table.path)
    columns = {side: [table.column(*_spellings(side, metric)) for metric in METRICS] for side in _SIDES}
    values = {side: np.column_stack([_positive(table, column) for column in columns[side]]) for side in _SIDES}
    for index, (phone, reference) in enumerate(zip(*columns.values(), strict=True)):
        if fold(phone.unit) != fold(reference.unit):
            values["phone"][:, index] *= _factor(table, phone, reference)
            values["reference"][:, index] *= _factor(table, reference, phone)
    rows = zip(table.texts(table.column(*_ACTIVITY)), *(side.tolist() for side in values.values()), strict=True)
    return [
        Pair(_activity(text, table, row), tuple(phone), tuple(reference), f"{table.path.name}, {table.place(row)}")
        for row, (text, phone, reference) in enumerate(rows)
    ]


def _positive(table: Table, column: Column) -> Array:
    values = table.numbers(column)
    if (wrong := np.flatnonzero(~((values > 1e-12) & (values < 1e12)))).size:
        cause = f"'{column.name}' is {values[wrong[0]]:g}, and a ratio needs a positive value of ordinary size"
        raise TimberlabError(cause, "Correct or remove the row", file=table.path, place=table.place(int(wrong[0])))
    return values


def _factor(table: Table, column: Column, partner: Column) -> float:
    """Where a pair's two columns state different units."""
    unit = find_unit(column.unit or "m/s2")
    if unit is None or unit.si != "m/s²":
        cause = f"'{column.name}' is in {column.unit}, and '{partner.name}' in {partner.unit or 'no stated unit'}"
        raise TimberlabError(cause, "Give both in the same unit", file=table.path)
    return unit.factor


def _activity(text: str, table: Table, row: int) -> Activity:
    words = fold(text).split()
    found = [activity for activity, stems in _STEMS.items() if any(word.startswith(stems) for word in words)]
    if len(found) != 1:
        remedy = "Write walk, jump or heel drop"
        raise TimberlabError(f"The activity '{text}' is unknown", remedy, file=table.path, place=table.place(row))
    return found[0]
