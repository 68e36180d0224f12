"""The lists of numbers in a JSON file, as channels named by their keys (``test.force``)."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.files.names import SI_UNITS, quantity_of, split_heading
from acquisition.files.options import ReadOptions
from acquisition.files.table import Column, Table
from acquisition.files.table_recording import table_recording
from acquisition.files.tables.layout import MAX_COLUMNS
from acquisition.files.text import decode_head, read_text
from acquisition.recording import Recording
from acquisition.units import find_unit
from models.errors import TimberlabError

MAX_JSON_BYTES = 100_000_000


def is_json(head: bytes, path: Path) -> bool:
    opening = r'\s*(\{\s*["}]|\[\s*[{\[])'
    return bool((re.search if path.suffix.lower() == ".json" else re.match)(opening, decode_head(head)))


def read_json(path: Path, options: ReadOptions) -> Recording:
    """The longest lists are the measurement; shorter ones describe the specimen."""
    try:
        document = json.loads(read_text(path, options.get("encoding"), limit=MAX_JSON_BYTES), parse_int=float)
        lists = dict(_lists(document, ""))
    except (ValueError, RecursionError) as error:
        raise TimberlabError(f"This is not valid JSON ({error})", "Export it again", file=path) from None
    if isinstance(document, dict) and str(document.get("format")).startswith("timberlab."):
        kind = document["format"].removeprefix("timberlab.").replace("-", " ")
        raise TimberlabError(f"This is a {kind} saved by timberlab, not a measurement", "Name a recording", file=path)
    series = {key: items for key, items in lists.items() if 2 * sum(type(item) is float for item in items) > len(items)}
    length = max(map(len, series.values()), default=0)
    if length < 2:
        raise TimberlabError(
            "It holds no lists of numbers", "Check that this is the file with the measurements", file=path
        )
    stated = {item for key, items in lists.items() if key.endswith("units") for item in items if isinstance(item, str)}
    columns: list[Column] = []
    for key, items in series.items():
        if len(items) == length:
            if wrong := [(n, item) for n, item in enumerate(items, 1) if item is not None and not _is_number(item)]:
                cause = f"Item {wrong[0][0]} of '{key}', {str(wrong[0][1])[:40]}, is not a number"
                raise TimberlabError(cause, "Correct it, or make it null", file=path)
            name, unit = split_heading(key)
            values = np.array(items, dtype=np.float64)
            columns.append(Column(len(columns) + 1, key, unit or _stated_unit(name, stated), key, values))
    near = [key for key, items in series.items() if length / 2 < len(items) < length]
    warnings = tuple(f"'{key}' has {len(series[key])} values, not {length}, and was left out." for key in near)
    return table_recording(
        Table(tuple(columns), np.arange(1, length + 1), path, warnings=warnings, row_word="item"), "JSON"
    )


def _is_number(item: Any) -> bool:
    return type(item) is float and not np.isinf(item)


def _lists(node: Any, key: str) -> Iterator[tuple[str, list[Any]]]:
    if isinstance(node, dict):
        for name, child in node.items():
            yield from _lists(child, f"{key}.{name}" if key else name)
    elif isinstance(node, list) and node and all(isinstance(item, dict) for item in node):
        # A list of records is a table turned on its side.
        for name in list(node[0])[:MAX_COLUMNS]:
            cells = [item.get(name) for item in node]
            merged = [part for cell in cells if isinstance(cell, list) for part in cell] if name == "units" else cells
            yield f"{key}.{name}" if key else name, merged
    elif isinstance(node, list):
        yield key, node


def _stated_unit(name: str, stated: set[str]) -> str:
    """From the file's list of ``units``, if just one of them can measure what the name says."""
    quantity = quantity_of(name)
    fitting = {
        unit: text
        for text in sorted(stated)
        if quantity and (unit := find_unit(text)) and unit.si in SI_UNITS[quantity]
    }
    return next(iter(fitting.values())) if len(fitting) == 1 else ""
