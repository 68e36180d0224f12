"""The names and units of the columns, from the rows above the data."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from acquisition.files.names import bare_unit, quantity_of, split_heading
from acquisition.files.tables.cells import SPACES, Row, is_missing, is_value
from acquisition.files.tables.layout import HEADER_ROWS, Layout, Shape
from acquisition.files.text import mend_twice_encoded
from acquisition.units import find_unit
from models.errors import TimberlabError

_BRACKETS = "()[]{}<> "
_MULTIPLIER = re.compile(r"(?<![\w])(?<!\d )[x×*] ?10(?:00*|\^?-\d+|\^\d+|⁻?[²³⁴⁶])(?!\w)")


@dataclass(frozen=True)
class Header:
    headings: list[str]
    names: list[str]
    units: list[str]
    notes: dict[str, str]
    warnings: list[str]


def read_header(layout: Layout) -> Header:
    shape = layout.shape
    rows = [_tidy(row, shape) for row in layout.above if re.search(r"\w|%|°", "".join(row.cells))]
    if shape.delimiter == "\t":
        filled = sorted({index for row in layout.sample for index, cell in enumerate(row.cells) if cell})
        rows = [_realigned(row, filled) for row in rows]
    names_row, units_row = _header_rows(rows[-HEADER_ROWS:], shape)
    warnings = _check_width(names_row, rows, layout)
    if names_row and shape.delimiter == SPACES and names_row.width != shape.width:
        warnings = [f"The names on line {names_row.line} do not match the columns one to one, and were not used."]
        names_row = None
    last_line = max((row.line for row in (names_row, units_row) if row), default=layout.sample[0].line)
    if between := [row for row in rows if row.line > last_line and shape.values_in(row) and not shape.is_data(row)]:
        warnings.append(f"Line {between[0].line} ('{between[0].excerpt()}') is not a row of numbers and was left out.")
    width = max(shape.width, names_row.width if names_row else 0)
    headings = [names_row.cell(index) if names_row else "" for index in range(width)]
    names, units = [], []
    for index, heading in enumerate(headings):
        name, unit = split_heading(heading)
        below = bare_unit(units_row.cell(index).strip(_BRACKETS)) if units_row else ""
        typed = layout.styles[index].unit if index in layout.styles else ""
        stated = [text for text in (below, typed, unit) if not is_missing(text)]
        if len(known := {find_unit(text): text for text in stated if find_unit(text)}) > 1:
            cause = f"Column {index + 1} is given two units, {' and '.join(known.values())}"
            raise TimberlabError(cause, "Remove the wrong one", place=f"line {(names_row or layout.sample[0]).line}")
        units.append(next(iter([*known.values(), *stated]), ""))
        if units[-1] and (multiplier := _MULTIPLIER.search(name)):
            units[-1] = f"{multiplier[0]} {units[-1]}"  # Unknown, since people mean it either way round.
        names.append(heading if unit and units[-1] != unit and not find_unit(unit) else name)
    used = [row for row in (names_row, units_row) if row]
    return Header(
        headings, distinct_names(names, headings), units, _notes([r for r in rows if r not in used]), warnings
    )


def _tidy(row: Row, shape: Shape) -> Row:
    cells = [
        re.sub(r"^'(?=\s*[-=+@])", "", unicodedata.normalize("NFC", mend_twice_encoded(cell))) for cell in row.cells
    ]
    if not re.fullmatch(r"[#%]", cells[0]) or shape.delimiter == SPACES:
        cells[0] = re.sub(r"^(#+|%+|//)\s*", "", cells[0])
    if shape.delimiter == SPACES:
        cells = [cell for cell in cells if cell]
        if len(cells) > shape.width:  # A unit belongs to the word before it.
            cells = re.split(r"\n(?![(\[])", "\n".join(cells))
            cells = [cell.replace("\n", " ") for cell in cells]
        if len(cells) > shape.width and len(ended := re.split(r"(?<=[)\]]) ", " ".join(cells))) == shape.width:
            cells = ended
    return Row(row.line, cells)


def _realigned(row: Row, filled: list[int]) -> Row:
    """Tabs that were typed to line the columns up need not be as many in the header as in the rows."""
    words = [cell for cell in row.cells if cell]
    if len(words) < 2:
        return row
    padded = filled[-1] - filled[0] >= len(filled) or "" in row.cells[row.cells.index(words[0]) : row.width]
    if not padded or len(words) != len(filled):
        return row
    placed = dict(zip(filled, words, strict=True))
    return Row(row.line, [placed.get(index, "") for index in range(filled[-1] + 1)])


def _header_rows(rows: list[Row], shape: Shape) -> tuple[Row | None, Row | None]:
    titled = [row for row in rows if shape.is_titles(row) or _unit_share(row) > 0.5 or _is_numbered(row, shape)]
    if not titled:
        return None, None
    last, before = titled[-1], titled[-2] if len(titled) > 1 else None
    if before and before.width > max(last.width, shape.width) + 1:
        before = None
    share = _unit_share(last)
    if share > 0.5 or (
        share and before and _names_quantities(before) and (share == 0.5 or not _names_quantities(last))
    ):
        return before, last
    if before and before.line == last.line - 1 and _unit_share(before) == 1 and _names_quantities(last):
        return last, before
    if not _names_quantities(last):
        # Some loggers go on after the names and units, with a row for each setting of the channels.
        for names, units in reversed(list(pairwise(titled))):
            if _unit_share(units) > 0.5 and units.width >= shape.width and names.line == units.line - 1:
                return names, units
        if before and before.width == last.width and _names_quantities(before):
            return before, None
    return last, None


def _is_numbered(row: Row, shape: Shape) -> bool:
    return row.width == shape.width > 2 and all(cell.isdecimal() for cell in row.cells[1 : row.width])


def _unit_share(row: Row) -> float:
    cells = [cell for cell in row.cells if not is_missing(cell.strip(_BRACKETS))]
    units = [cell for cell in cells if _is_unit(cell) or re.fullmatch(r"\(.*\)|\[.*\]", cell)]
    return len(units) / len(cells) if any(unit != "1" for unit in units) else 0.0


def _names_quantities(row: Row) -> bool:
    return any(quantity_of(*split_heading(cell)) for cell in row.cells if not _is_unit(cell))


def _is_unit(cell: str) -> bool:
    return find_unit(bare_unit(cell.strip(_BRACKETS))) is not None


def _check_width(names: Row | None, rows: list[Row], layout: Layout) -> list[str]:
    """Rows that are longer than the header may stand under the wrong names."""
    shape, sample = layout.shape, layout.sample
    header = names or (rows[-1] if rows else None)
    if header is None or len(header.cells) > shape.valued[-1] or shape.delimiter == SPACES:
        return []
    cause = f"The header has {len(header.cells)} names and the rows have {shape.width} cells"
    whole = all(re.fullmatch(r"[-+]?\d*([eE][-+]?\d+)?", row.cell(i)) for row in sample for i in shape.valued)
    if shape.delimiter == "," and whole and (names or (header.width * 2 >= shape.width and _names_quantities(header))):
        remedy = "Export it with semicolons or with decimal points" if header.width > 1 else "Give --decimal comma"
        cause += ": the comma seems to be both the separator and the decimal mark"
        raise TimberlabError(cause, remedy, place=f"line {sample[0].line}")
    if names is None:
        return []
    if len(sample) > 2 and [row.cell(0) for row in sample[:3]] in (["0", "1", "2"], ["1", "2", "3"]):
        remedy = "Give every column a name, the row numbers too"
        raise TimberlabError(f"{cause}, so the names may be shifted", remedy, place=f"line {names.line}")
    return [f"{cause}; the names were given to the first columns."]


def distinct_names(names: list[str], headings: list[str]) -> list[str]:
    counts = Counter(names)
    names = [heading if counts[name] > 1 and name else name for name, heading in zip(names, headings, strict=True)]
    counts = Counter(names)
    return [
        (f"{name}, column {number}" if counts[name] > 1 else name) if name else f"column {number}"
        for number, name in enumerate(names, start=1)
    ]


def _notes(rows: list[Row]) -> dict[str, str]:
    """``Diameter,6.97,mm`` and ``Operator: ...`` as keys and values."""
    notes = {}
    for row in rows:
        cells = [cell for cell in row.cells if cell]
        key, value = (cells[0].rstrip(":= "), " ".join(cells[1:])) if cells else ("", "")
        if not value:
            key, _, value = key.partition(":")
        if key and value.strip() and not is_value(key):
            notes[key.strip()] = value.strip()
    return notes
