"""What each phone app leaves unsaid in its export: units, the phone's model, and pauses."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path, PurePosixPath

import numpy as np

from acquisition.files.names import axis_of, fold, quantity_of
from acquisition.files.options import ReadOptions
from acquisition.files.phones.accelerometer import (
    PhoneRecording,
    accelerometer_of,
    sensors,
    shown_unit_warning,
    unit_shown_by_gravity,
)
from acquisition.files.phones.companions import SENSOR_NAME, companions
from acquisition.files.phones.stamps import TimeFault
from acquisition.files.table import Table, parse_table
from acquisition.files.table_recording import TableRecording, find_gaps, table_recording
from acquisition.files.tables.cells import decode_lines, split_rows
from acquisition.files.tables.layout import NoTable
from acquisition.files.tables.sheets import Sheet
from acquisition.files.tables.source import first_lines, open_text
from acquisition.files.text import as_utf8, read_bytes
from acquisition.recording import Gap, StampedTime
from acquisition.units import in_si
from models.errors import TimberlabError

_PHYSICS_TOOLBOX_UNITS = {r"gf[xyz]|tgf|gforce": "g", r"a[xyzt]": "m/s²", r"w[xyz]": "rad/s", r"b[xyzt]": "µT"}
# The uncalibrated accelerometer is in g on iOS and in m/s² on Android, which gravity tells apart.
_SENSOR_LOGGER_UNITS = {
    r".*accelerometeruncalibrated.*": "",
    r".*(accelerometer|gravity|totalacceleration).*": "m/s²",
    r".*gyroscope.*": "rad/s",
    r".*magnetometer.*": "µT",
}
_ABOUT_TIME, _ABOUT_DEVICE = ("meta time", "metadata time"), ("meta device", "metadata device", "metadata")


@dataclass(frozen=True, eq=False)
class PhoneExport(TableRecording):
    accelerometer: PhoneRecording | None = None
    """As it is found when the user chooses neither unit nor sensor."""


def _app_of(table: Table) -> str:
    """The app that writes such headings, or empty text."""
    names = {fold(column.name).replace(" ", "") for column in table.columns}
    if {"secondselapsed", "x", "y", "z"} <= names:
        return "Sensor Logger"
    if "timesincestart" in names or any(column.name == "ACCELEROMETER X" for column in table.columns):
        return "AndroSensor"
    toolbox = names & {"gfx", "ax", "wx", "bx"}
    if "time" in names and ("gfx" in names or {"ax", "at"} <= names or {"ax", "wx"} <= names):
        return "Physics Toolbox" if len(toolbox) == 1 else "Physics Toolbox, several sensors"
    if {"time", "xaxis", "yaxis", "zaxis"} <= names:
        return "iNVH"
    axes = [column for column in table.columns if axis_of(column.name) and column.unit.lower() == "m/s^2"]
    return "phyphox" if len(axes) == 3 and table.columns[0].unit.lower() == "s" else ""


def _is_phone_like(table: Table) -> bool:
    """Three axes, and nothing that belongs to a test rig."""
    quantities = {quantity_of(column.name, column.unit) for column in table.columns}
    axes = {axis_of(column.name) for column in table.columns}
    return {"x", "y", "z"} <= axes and "time" in quantities and not quantities & {"force", "displacement"}


def sensor_tables(sheets: Sequence[Sheet], file: Path, options: ReadOptions) -> list[Table]:
    """The motion sensors' tables, if these sheets are an app's export with an accelerometer among them."""
    tables = []
    for sheet in sheets:
        if SENSOR_NAME.fullmatch(fold(_stem(sheet.name))):
            try:
                tables.append(parse_table(sheet, file, options))
            except NoTable:
                continue
    known = any(_app_of(table) for table in tables) or any(_role(sheet.name) in _ABOUT_TIME for sheet in sheets)
    if not known or len({_stem(table.sheet) for table in tables}) < len(tables):
        return []
    return sorted(tables, key=lambda table: (not re.match("acc|raw", fold(_stem(table.sheet))), len(table.sheet)))


def recording_of_tables(tables: Sequence[Table], sheets: Sequence[Sheet], format_name: str) -> TableRecording:
    """A phone's tables get its app's units, one clock, and the gaps and refusals of the accelerometer.

    Any other table is taken as it stands.
    """
    file = tables[0].path
    about = {_role(sheet.name): sheet for sheet in (sheets if tables[0].sheet else _beside(file))}
    events = next((about[role] for role in _ABOUT_TIME if role in about), None)
    app = next(filter(None, map(_app_of, tables)), "phyphox" if events else "")
    if not app and not _is_phone_like(tables[0]):
        return table_recording(tables[0], format_name)
    parts = [_sensor(table, app, several=len(tables) > 1) for table in tables]
    model = next((_model(about[role]) for role in _ABOUT_DEVICE if role in about), "")
    recording = replace(
        parts[0],
        format=f"{app.partition(',')[0]} export" if app else format_name,
        channels=tuple(channel for part in parts for channel in part.channels),
        origins={name: origin for part in parts for name, origin in part.origins.items()},
        warnings=tuple(dict.fromkeys(warning for part in parts for warning in part.warnings)),
        notes={**parts[0].notes, **{key: text for key, text in (("app", app), ("phone", model)) if text}},
        gaps=(),
    )
    if events:
        recording = _restore_pauses(recording, parse_table(events, file, {}))
    return _with_accelerometer_checks(recording)


def _stem(name: str) -> str:
    return PurePosixPath(name).name


def _role(name: str) -> str:
    path = PurePosixPath(name)
    return fold(f"meta {path.name}" if path.parent.name.lower() == "meta" else path.name)


def _beside(file: Path) -> list[Sheet]:
    return [Sheet(name, partial(as_utf8, read_bytes(path), file=path)) for name, path in companions(file)]


def _sensor(table: Table, app: str, *, several: bool) -> TableRecording:
    sensor = _stem(table.sheet) or table.path.stem
    columns = []
    for column in table.columns:
        unit = column.unit
        if app.startswith("Physics Toolbox"):
            unit = unit or _look_up(_PHYSICS_TOOLBOX_UNITS, column.name)
        elif app == "Sensor Logger" and axis_of(column.name):
            unit = unit or _look_up(_SENSOR_LOGGER_UNITS, sensor)
        bare = len(column.name) == 1 and (several or (app == "Sensor Logger" and SENSOR_NAME.fullmatch(fold(sensor))))
        named = bare and (table.sheet or unit)
        columns.append(
            replace(column, unit=unit, name=f"{_sensor_word(sensor)} {column.name}" if named else column.name)
        )
    recording = table_recording(replace(table, columns=tuple(columns)), app, seconds_implied=bool(app))
    for group in sensors(recording).values():
        if shown := unit_shown_by_gravity(group):
            si, calibration = in_si(shown)
            channels = [replace(c, unit=si, calibration=calibration) if c in group else c for c in recording.channels]
            warnings = recording.warnings if several else (*recording.warnings, shown_unit_warning(shown))
            recording = replace(recording, channels=tuple(channels), warnings=warnings)
    return recording


def _sensor_word(sensor: str) -> str:
    """``Accelerometer`` for a file that was renamed ``kitchen_Accelerometer (2)``."""
    match = re.search(r"(Linear ?|Total)?(Acceler[a-z]+|Gravity|Gyroscope|Magnetometer)(Uncalibrated)?", sensor)
    return match[0] if match else sensor


def _look_up(units: dict[str, str], name: str) -> str:
    plain = fold(name).replace(" ", "")
    return next((unit for pattern, unit in units.items() if re.fullmatch(pattern, plain)), "")


def _model(sheet: Sheet) -> str:
    """phyphox lists a property on each line, and Sensor Logger has one row under a header."""
    with open_text(sheet.text()) as stream:
        lines = decode_lines(first_lines(stream, 200, 1 << 20))
    rows = list(split_rows(lines, max("\t;,", key=lines[0].count)))
    facts = {row.cells[0]: row.cell(1) for row in rows}
    if len(rows) > 1:
        facts |= dict(zip(rows[0].cells, rows[1].cells, strict=False))
    words = [facts.get(key, "") for key in ("deviceBrand", "deviceModel", "device name")]
    return " ".join(word for word in words if word not in ("", "null"))


def _restore_pauses(recording: TableRecording, events: Table) -> TableRecording:
    """phyphox stops its clock during a pause. Only its list of starts, with the system's time, shows one."""
    starts = np.array([text.upper() == "START" for text in events.texts(events.column("event"))])
    clock, system = (events.numbers(events.column(name)) for name in ("experiment time", "system time"))
    if not starts.any() or not 0 < system[starts][0] < 1e10:
        return recording
    last = max((channel.times(len(channel) - 1)[0] for channel in recording.channels if channel.time), default=0.0)
    if not starts[-1] and last > clock[-1] + 1:
        warning = "The list of pauses beside this file ends before the recording does, so it was not used."
        return replace(recording, warnings=(*recording.warnings, warning))
    clock, system = clock[starts], system[starts]
    hidden = np.maximum.accumulate((system - system[0]) - (clock - clock[0]))
    bases = {id(channel.time): channel for channel in recording.channels if channel.time}
    shifted = {}
    for key, channel in bases.items():
        times = channel.times()
        shifted[key] = StampedTime(times + hidden[np.maximum(np.searchsorted(clock, times, side="right") - 1, 0)])
    pauses = [
        Gap(float(time + before), float(after - before), "the recording was paused")
        for time, before, after in zip(clock[1:], hidden[:-1], hidden[1:], strict=True)
        if after > before and time < last
    ]
    notices = [f"The recording was paused for {gap.duration_s:.1f} s at {gap.start_s:.1f} s." for gap in pauses]
    return replace(
        recording,
        channels=tuple(replace(channel, time=shifted.get(id(channel.time))) for channel in recording.channels),
        started=datetime.fromtimestamp(system[0], UTC),
        gaps=tuple(pauses),
        warnings=(*recording.warnings, *notices[:5]),
    )


def _with_accelerometer_checks(recording: TableRecording) -> TableRecording:
    try:
        phone = accelerometer_of(recording)
    except TimeFault:
        raise
    except TimberlabError:  # A unit or a choice of sensor is wanting, which the analysis will ask for.
        first = next((channel for channel in recording.channels if channel.time), None)
        return replace(recording, gaps=recording.gaps or tuple(find_gaps(first.times()) if first else ()))
    return PhoneExport(**vars(replace(recording, gaps=phone.gaps, warnings=phone.warnings)), accelerometer=phone)
