"""Records as plain numbers: columns with or without a time, or rows of several samples that are read across."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from acquisition.files.motions.component import component, fields_of, is_numeric, read_samples, record
from acquisition.files.motions.databases import record_lines
from acquisition.files.names import axis_of, quantity_of
from acquisition.files.options import ReadOptions
from acquisition.files.table import Column, Table, read_table
from acquisition.recording import Calibration, Recording
from acquisition.units import find_unit, si_factor
from models.arrays import Array
from models.errors import TimberlabError

_FORMAT = "plain columns"
_SPREADSHEETS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
_MAX_COMPONENTS = 3


def read_columns(path: Path, dt: float | None, unit: str | None, options: ReadOptions) -> Recording:
    """``dt`` and ``unit`` serve where the file has no time column or no unit of its own."""
    if path.suffix.lower() not in _SPREADSHEETS and (values := _read_across(record_lines(path, options))) is not None:
        return record(path, _FORMAT, [component("", values, _given(dt), _calibration("", unit))], "")
    table = _without_count(read_table(path, **options))
    columns = [column for column in table.columns if column.values is not None or _has_numbers(table, column)]
    named = [column for column in columns if quantity_of(column.name, column.unit) == "time"]
    counters = [column for column in columns[:1] if len(columns) > 1 and _rises(table.numbers(column))]
    steps = [step for column in (named or counters)[:1] if (step := _time_step(table, column))]
    others = [column for column in columns if column not in named + counters]
    motions = [column for column in others if quantity_of(column.name, column.unit) == "acceleration"]
    motions = motions or [column for column in others if _may_be_acceleration(column)]
    integrals = [later for one, later in pairwise(motions) if _is_integral(table.numbers(later), table.numbers(one))]
    motions = [column for column in motions if column not in integrals]
    notes = [f"'{column.name}' is the integral of the column before it, and was left out." for column in integrals]
    if not 1 <= len(motions) <= _MAX_COMPONENTS:
        cause = f"{len(motions)} columns could be the acceleration" if motions else "No column holds an acceleration"
        raise TimberlabError(cause, "Keep a time column and up to three components")
    if any(_rises(table.numbers(column)) for column in motions):
        raise TimberlabError("A column only rises, as a time does and no acceleration", "Check the file's columns")
    motions.sort(key=lambda column: axis_of(column.name) or "z")  # In a pair, the first component acts along X.
    step = steps[0] if steps else _given(dt)
    channels = [component(one.name, table.numbers(one), step, _calibration(one.unit, unit)) for one in motions]
    return record(path, _FORMAT, channels, "", *table.warnings, *notes)


def _without_count(table: Table) -> Table:
    """Without the number of samples that may stand first, alone or with the time step beside or below it."""
    first = table.columns[0].values
    rows = len(table) - first[0] if first is not None and first[0] > 20 else 0
    if first is None or rows not in (1, 2) or np.abs(first[2:]).max() >= first[0]:
        return table
    skip = int(rows)
    columns = [
        replace(column, values=None if column.values is None else column.values[skip:], texts=column.texts[skip:])
        for column in table.columns
    ]
    note = f"The {first[0]:.0f} at {table.place(0)} counts the samples, which begin at {table.place(skip)}."
    return replace(table, columns=tuple(columns), lines=table.lines[skip:], warnings=(*table.warnings, note))


def _is_integral(later: Array, earlier: Array) -> bool:
    """As the velocity is of the acceleration, and the displacement of that, in a file that gives all three."""
    with np.errstate(all="ignore"):
        return len(later) > 20 and bool(np.corrcoef(np.diff(later), earlier[1:] + earlier[:-1])[0, 1] > 0.98)


def _read_across(lines: list[str]) -> Array | None:
    """The samples of a file that wraps one component over several a line; None for true columns."""
    # Beside a decimal point, a comma can only part numbers.
    lines = [line.replace(",", " ") if "." in line and ";" not in line else line for line in lines]
    lines = [line.replace("−", "-") for line in lines]
    start = next((row for row in range(len(lines) - 2) if all(map(is_numeric, lines[row : row + 3]))), None)
    if start is None or (width := len(fields_of(lines[start + 1]))) < 2:
        return None
    start += len(fields_of(lines[start])) != width  # A first line that gives the count and the time step.
    stop = next(row + 1 for row in reversed(range(len(lines))) if is_numeric(lines[row]))
    body = [line for line in lines[start:stop] if line.strip()]
    rows = [fields_of(line) for line in body[:-1]]
    if any(len(row) != width for row in rows) or not all(map(is_numeric, body)):
        return None
    values = read_samples(lines, start, stop)
    grid = np.clip(values[: len(rows) * width].reshape(-1, width), -1e100, 1e100)
    if _rises(grid[:, 0]):
        return None
    # Neighbours in time are alike, so the order in which the numbers change least is the order of time.
    smoother_across = np.abs(np.diff(grid, axis=1)).mean() < np.abs(np.diff(grid, axis=0)).mean()
    return values if smoother_across or width > _MAX_COMPONENTS else None


def _has_numbers(table: Table, column: Column) -> bool:
    """A component with many garbled cells must be refused, not passed over as a column of remarks."""
    return any(map(is_numeric, table.texts(column)))


def _rises(values: Array) -> bool:
    return len(values) > 2 and bool((values[1:] > values[:-1]).mean() > 0.95)


def _may_be_acceleration(column: Column) -> bool:
    unit = find_unit(column.unit) if column.unit else None
    return quantity_of(column.name, column.unit) is None and (unit is None or unit.si == "m/s²")


def _time_step(table: Table, column: Column) -> float | None:
    """The step of a time column; None for a column that only counts the samples."""
    times = np.clip(table.numbers(column), -1e100, 1e100) * (si_factor(column.unit or "s", "s", "the time's unit"))
    if len(times) < 2:
        return None
    step = float(times[-1] - times[0]) / (len(times) - 1)
    # A time rounded in print is off by less than half a step; a missing row shifts all that follow by a whole one.
    jumps, drift = np.abs(np.diff(times) - step), np.abs(times - times[0] - step * np.arange(len(times)))
    if not step > 0 or jumps.max() > 0.5 * step or drift.max() > 0.5 * step:
        place = table.place(int(jumps.argmax()) + 1)
        raise TimberlabError("The times are not evenly spaced", "Resample the record at one time step", place=place)
    return float(f"{step:.9g}") if column.unit or step < 1 else None


def _given(dt: float | None) -> float:
    if dt is None:
        raise TimberlabError("The file gives no time step", "Give it in seconds with --dt, and the unit with --unit")
    return dt


def _calibration(written: str, given: str | None) -> Calibration:
    unit = written if written and (find_unit(written) or not given) else given
    if not unit:
        raise TimberlabError("The file gives no unit of acceleration", "Give it with --unit: g, m/s2 or cm/s2")
    return Calibration(si_factor(unit, "m/s²", "--unit"), raw_unit=unit)
