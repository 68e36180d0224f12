"""A table as a recording: its time column becomes the time base, and its other numbers the channels."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from acquisition.files.names import name_strength, quantity_of
from acquisition.files.table import Column, Table
from acquisition.files.tables.cells import shorten, split_number
from acquisition.recording import Channel, Gap, Recording, StampedTime
from acquisition.units import find_unit, in_si
from models.arrays import Array

NO_SAMPLES = "no samples"
"""The cause of a gap that only the times show."""

_GAP_IN_STEPS = 5
_BLOCK = 1 << 15
_UNIX_TIMES = (6e8, 4e9)  # 1989 to 2096
_SPREADSHEET_DAYS = (32_500, 71_600)  # The same years, where a date has lost its format.
SPREADSHEET_DAY_ZERO = datetime(1899, 12, 30)


@dataclass(frozen=True, eq=False)
class Origin:
    """Where a channel stands in its file, so that a message can point there."""

    table: Table
    column: Column
    rows: NDArray[np.intp] | range

    def place(self, sample: int) -> str:
        return self.table.place(self.rows[sample])


@dataclass(frozen=True, eq=False)
class TableRecording(Recording):
    origins: Mapping[str, Origin] = field(default_factory=dict)
    """By channel name."""


def table_recording(table: Table, format_name: str, *, seconds_implied: bool = False) -> TableRecording:
    """``seconds_implied`` is for formats whose time column is known to be in seconds without saying so."""
    warnings = [*table.warnings, *_unusable(table)]
    channels: list[Channel] = []
    origins, gaps, started = {}, [], None
    groups = _time_groups(table, warnings)
    for clock, columns in groups:
        rows: NDArray[np.intp] | range = range(len(table))
        time = None
        if clock:
            seconds, began = _seconds(clock, warnings, seconds_implied)
            started = started or began or next((column.started for column in table.columns if column.started), None)
            if np.isnan(seconds).any():
                rows = np.flatnonzero(~np.isnan(seconds))
                warnings += _untimed(table, clock, columns)
                seconds = seconds[rows]
            time = StampedTime(seconds)
            if len(back := np.flatnonzero(seconds[1:] < seconds[:-1])):
                warnings.append(f"Time runs backwards at {table.place(rows[back[0] + 1])}; the rows keep their order.")
            gaps += find_gaps(seconds, tuple(column.name for column in columns) if len(groups) > 1 else ())
        for column in columns:
            assert column.values is not None
            values = column.values if isinstance(rows, range) else column.values[rows]
            unit, calibration = in_si(column.unit)
            channels.append(Channel(column.name, unit, values, time, calibration))
            origins[column.name] = Origin(table, column, rows)
            warnings += _missing(origins[column.name], values)
    return TableRecording(
        tuple(channels), table.path, format_name, started, tuple(gaps), (), table.notes, tuple(warnings), origins
    )


def _unusable(table: Table) -> Iterator[str]:
    """Columns that are named as measurements and hold none."""
    for column in table.columns:
        quantity = quantity_of(column.name, column.unit)
        if not quantity or not (column.unit or name_strength(column.name, quantity) == 2):
            continue
        if column.values is None and any(sign.isdigit() for sign in column.texts[0]):
            yield f"'{column.name}' was left out: it holds text, such as '{shorten(_first_word(column))}'."
        elif column.is_empty:
            yield f"'{column.name}' was left out: it holds no numbers."


def _first_word(column: Column) -> str:
    return next((text for text in column.texts if text and not split_number(text)), column.texts[0])


def sampled_steps(times: Array) -> Array:
    """Every step of a short record, and enough of a long one to tell how they are distributed."""
    stride = len(times) // 100_000 * 2 + 1  # Odd, for steps that alternate.
    return times[1::stride] - times[:-1:stride]


def find_gaps(times: Array, channels: tuple[str, ...] = ()) -> list[Gap]:
    """Steps far longer than the usual one, and than the jitter of a phone that delivers its samples in bursts."""
    some = sampled_steps(times)
    forward = some[some > 0]
    if len(forward) < 3:
        return []
    usual, long = np.quantile(forward, (0.5, 0.9), method="lower")
    longest = max(_GAP_IN_STEPS * usual, 3 * long)
    return [
        Gap(float(times[index]), float(times[index + 1] - times[index]), NO_SAMPLES, channels)
        for start in range(0, len(times), _BLOCK)
        for index in start + np.flatnonzero(np.diff(times[start : start + _BLOCK + 1]) > longest)
    ]


def _time_groups(table: Table, warnings: list[str]) -> list[tuple[Column | None, list[Column]]]:
    """Each time column with the columns that it times. Several take turns where each has its own to its right."""
    numeric = [column for column in table.columns if column.values is not None and not column.is_empty]
    clocks = [column for column in numeric if _time_rank(column)]
    for column in numeric:
        if column not in clocks and column.unit and name_strength(column.name, "time") == 2 and not clocks:
            warnings.append(f"'{column.name}' is not used as the time, since '{column.unit}' is no unit of time.")
    others = [column for column in numeric if column not in clocks]
    if not clocks or not others:
        return [(None, numeric)]
    best = max(map(_time_rank, clocks))
    leaders = [column for column in clocks if _time_rank(column) == best]
    ends = [column.number for column in leaders[1:]] + [numeric[-1].number + 1]
    groups: list[tuple[Column | None, list[Column]]] = [
        (clock, [column for column in others if clock.number < column.number < end])
        for clock, end in zip(leaders, ends, strict=True)
    ]
    if len(groups) > 1 and all(columns for _, columns in groups) and leaders[0] is numeric[0]:
        return groups
    clock = max(leaders, key=lambda column: np.count_nonzero(_values(column)[1:] > _values(column)[:-1]))
    untimed = _untimed_rows(clock, others)
    if np.count_nonzero(untimed) > 2 + len(table) // 100:
        place = table.place(int(untimed.argmax()))
        warnings.append(f"'{clock.name}' is not used as the time: {untimed.sum()} rows have none, first at {place}.")
        return [(None, numeric)]
    # A second time that is named for something else, such as a hold time, is a measurement like any other.
    return [(clock, [column for column in numeric if column in others or _is_duration(column, clock)])]


def _is_duration(column: Column, clock: Column) -> bool:
    return column is not clock and not column.texts and bool((np.diff(_values(column)) < 0).sum() > 2)


def _values(column: Column) -> Array:
    assert column.values is not None
    return column.values


def _time_rank(column: Column) -> int:
    """0 for a column that is no time. Seconds that say so come before a clock, and that before a bare name."""
    if column.texts:
        return 3
    if quantity_of(column.name, column.unit) != "time":
        return 0
    strength = name_strength(column.name, "time")
    if (unit := find_unit(column.unit)) and unit.si == "s":
        return 4 + strength if strength else 2
    if "seconds" in column.name.lower().replace("_", " ").split():
        return 4
    return 1 if not column.unit and (strength == 2 or column.name.lower() in ("t", "ts", "sec", "millis")) else 0


def _seconds(clock: Column, warnings: list[str], seconds_implied: bool) -> tuple[Array, datetime | None]:
    values = _values(clock)
    first = values[np.argmax(~np.isnan(values))]
    unit = find_unit(clock.unit) or find_unit(clock.name)
    for factor in (unit.factor,) if unit else (1, 1e-3, 1e-6, 1e-9):
        if _UNIX_TIMES[0] < first * factor < _UNIX_TIMES[1] and (unit or _is_unix_step(values, factor)):
            return (values - first) * factor, datetime.fromtimestamp(first * factor, UTC)
    if unit is None and _SPREADSHEET_DAYS[0] < first < _SPREADSHEET_DAYS[1] and 0 < _usual_step(values) < 1e-4:
        return (values - first) * 86_400, SPREADSHEET_DAY_ZERO + timedelta(days=first)
    if unit is None and _time_rank(clock) == 1 and not seconds_implied:
        warnings.append(f"'{clock.name}' has no unit and was taken as seconds; head it '{clock.name} (ms)' if not.")
    return values if unit is None or unit.factor == 1 else values * unit.factor, clock.started


def _is_unix_step(values: Array, factor: float) -> bool:
    """Nanoseconds since a phone was switched on are as large as Unix times, but would step by hours as such."""
    return _usual_step(values) * factor < (3700 if factor == 1 else 61)


def _usual_step(values: Array) -> float:
    steps = np.diff(values[~np.isnan(values)][:1000])
    return float(np.median(steps)) if len(steps) else 0.0


def _untimed_rows(clock: Column, columns: Sequence[Column]) -> NDArray[np.bool_]:
    """Those that have a value and no time."""
    untimed = np.isnan(_values(clock))
    if untimed.any():
        untimed &= np.logical_or.reduce([~np.isnan(_values(column)) for column in columns])
    return untimed


def _untimed(table: Table, clock: Column, columns: Sequence[Column]) -> list[str]:
    lost = _untimed_rows(clock, columns)
    if not lost.any():
        return []
    row = int(lost.argmax())
    text = clock.garbled.get(int(table.lines[row]))
    where = table.place(row) + (f" ('{shorten(text)}')" if text else "")
    if lost.sum() == 1:
        return [f"The row at {where} has no valid time and was left out."]
    return [f"{lost.sum()} rows have no valid time and were left out, the first at {where}."]


def _missing(origin: Origin, values: Array) -> list[str]:
    column = origin.column
    if column.garbled:
        line, text = next(iter(column.garbled.items()))
        more = f", nor are {len(column.garbled) - 1} more of its cells" if len(column.garbled) > 1 else ""
        return [f"'{shorten(text)}' at line {line} of '{column.name}' is not a number{more}."]
    if len(empty := np.flatnonzero(np.isnan(values))):
        more = f" and in {len(empty) - 1} more rows" if len(empty) > 1 else ""
        return [f"'{column.name}' has no value at {origin.place(empty[0])}{more}."]
    return []
