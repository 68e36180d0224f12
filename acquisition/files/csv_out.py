"""The CSV files that the product writes."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from acquisition.files.access import PathLike, new_file

Cell = str | int | float | None

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return "'" + text if text.startswith(_FORMULA_STARTS) or text.lstrip().startswith(_FORMULA_STARTS) else text


def write_csv(
    path: PathLike, columns: Sequence[str], rows: Iterable[Sequence[Cell]], *, overwrite: bool = False
) -> Path:
    """Comma-separated, with a decimal point. The byte-order mark makes Excel read m/s² rightly; ASCII needs none."""
    with new_file(path, overwrite=overwrite) as partial:
        with partial.open("w", encoding="utf-8", errors="replace", newline="") as stream:
            writer = csv.writer(stream)
            writer.writerow(map(as_text, columns))
            writer.writerows(map(_cell, row) for row in rows)
        if not (content := partial.read_bytes()).isascii():
            partial.write_bytes("\ufeff".encode() + content)
    return Path(path)


def _cell(value: Cell) -> str:
    if isinstance(value, str):
        return as_text(value)
    if isinstance(value, float):
        return f"{value:.10g}" if math.isfinite(value) else ""
    return "" if value is None else str(value)
