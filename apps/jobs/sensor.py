"""Calibrating a sensor into a file that a bench refers to."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Unpack

import numpy as np

from acquisition.files.access import PathLike, check_free
from acquisition.files.formats import read_recording
from acquisition.files.options import ReadOptions
from acquisition.files.saved import InputFile, hash_input
from acquisition.files.schemas.sensor import SensorFile, save_sensor
from acquisition.files.selection import numbered_channels
from acquisition.files.table import Column, Table, read_table
from acquisition.recording import Channel, Recording
from acquisition.units import find_unit
from apps.jobs.input_files import hash_measurements
from calibration.sensors import SensorFit, fit_flip, fit_points
from models.arrays import GRAVITY, Array
from models.errors import TimberlabError, located

MAX_FLIP_SAMPLES = 10_000_000
POOR_LINE = 0.01
"""Non-linearity or hysteresis above this part of the span is warned of. Laboratory sensors are ten times better."""

_REFERENCE_NAMES = ("reference", "ref", "applied", "riferimento", "referenz", "referencia")
_SIGNAL_NAMES = ("signal", "output", "reading", "raw", "segnale", "senal")


@dataclass(frozen=True, eq=False)
class SensorResult:
    sensor: SensorFile
    fit: SensorFit
    reference: Array
    signal: Array
    """The points, in the units of ``sensor``."""
    reference_uncertainty: float | None
    saved: Path | None
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]


def calibrate_sensor(
    path: PathLike,
    *,
    reference: str | int | None = None,
    signal: str | int | None = None,
    reference_unit: str | None = None,
    signal_unit: str | None = None,
    reference_uncertainty_percent: float | None = None,
    name: str = "",
    save: PathLike | None = None,
    overwrite: bool = False,
    **reading: Unpack[ReadOptions],
) -> SensorResult:
    """Fit a table of reference values and the signals that they gave, in the order in which they were applied."""
    percent = reference_uncertainty_percent
    if percent is not None and not 0 <= percent <= 20:
        raise TimberlabError(f"--reference-uncertainty-percent is {percent:g}", "Give a value from 0 to 20")
    if save is not None:
        check_free(save, overwrite=overwrite)
    table = read_table(path, **reading)
    with located(path):
        applied, read = _columns(table, reference, signal)
        units = (_reference_unit(reference_unit or applied.unit), _signal_unit(signal_unit or read.unit))
        points = table.numbers(applied), table.numbers(read)
        fit = fit_points(*points)
    if percent and fit.sensitivity_uncertainty is not None:
        combined = math.hypot(fit.sensitivity_uncertainty, fit.sensitivity * percent / 100)
        fit = replace(fit, sensitivity_uncertainty=combined)
    warnings = [*table.warnings, *_cautions(fit, units[0])]
    sensor = _sensor_file(fit, "points", name, points[0], *units)
    inputs = (hash_input(path),)
    saved = None if save is None else save_sensor(save, sensor, inputs, overwrite=overwrite)
    return SensorResult(
        sensor, fit, *points, None if percent is None else percent / 100, saved, inputs, tuple(warnings)
    )


def calibrate_accelerometer(
    up: PathLike,
    down: PathLike,
    *,
    signal: str | int | None = None,
    signal_unit: str | None = None,
    gravity_m_per_s2: float = GRAVITY,
    name: str = "",
    save: PathLike | None = None,
    overwrite: bool = False,
    **reading: Unpack[ReadOptions],
) -> SensorResult:
    """From two recordings at rest, with the sensing axis up and then down. Their raw values are used."""
    if not 9.7 <= gravity_m_per_s2 <= 9.9:
        raise TimberlabError(f"--gravity is {gravity_m_per_s2:g}", "Give the local value, from 9.7 to 9.9 m/s²")
    if save is not None:
        check_free(save, overwrite=overwrite)
    recordings = [read_recording(path, **reading) for path in (up, down)]
    channels = [_flipped_channel(recording, signal) for recording in recordings]
    if len(raw_units := {channel.calibration.raw_unit for channel in channels}) > 1:
        cause = f"The two files are in different units ({' and '.join(sorted(raw_units))})"
        raise TimberlabError(cause, "Record both positions with the same bench", file=down)
    unit = _signal_unit(signal_unit or channels[0].calibration.raw_unit)
    raws = [np.asarray(channel.raw[:MAX_FLIP_SAMPLES], dtype=np.float64) for channel in channels]
    upwards, downwards = (raw[np.abs(raw) < 1e15] for raw in raws)
    fit = fit_flip(upwards, downwards, gravity_m_per_s2)
    applied = np.array([1.0, -1.0]) * gravity_m_per_s2 / GRAVITY
    warnings = [warning for recording in recordings for warning in recording.warnings]
    if fit.sensitivity < 0:
        warnings.append("The sensitivity is negative. If the sensor is not wired in reverse, give the 'up' file first.")
    sensor = _sensor_file(fit, "flip", name, applied, "g", unit)
    inputs = hash_measurements([up, down], reading)
    saved = None if save is None else save_sensor(save, sensor, inputs, overwrite=overwrite)
    return SensorResult(sensor, fit, applied, fit.signal(applied), None, saved, inputs, tuple(dict.fromkeys(warnings)))


def _sensor_file(fit: SensorFit, method: str, name: str, applied: Array, unit: str, signal_unit: str) -> SensorFile:
    return SensorFile.model_validate(
        {
            "sensor": name,
            "method": method,
            "signal_unit": signal_unit,
            "reference_unit": unit,
            "sensitivity": fit.sensitivity,
            "sensitivity_uncertainty": fit.sensitivity_uncertainty,
            "zero": fit.zero,
            "zero_uncertainty": fit.zero_uncertainty,
            "reference_range": (float(applied.min()), float(applied.max())),
            "non_linearity_ratio": fit.non_linearity,
            "hysteresis_ratio": fit.hysteresis,
        }
    )


def _chosen(table: Table, choice: str | int | None, names: tuple[str, ...]) -> Column | None:
    if choice is None:
        return table.find(*names)
    numbered = {str(column.number): column for column in table.columns}
    return numbered.get(str(choice).strip()) or table.column(str(choice))


def _is_electrical(column: Column) -> bool:
    unit = find_unit(column.unit)
    return unit.si in ("V", "V/V", "A") if unit else column.unit.casefold().startswith("count")


def _columns(table: Table, reference: str | int | None, signal: str | int | None) -> tuple[Column, Column]:
    """By choice, by name, or by unit. Never by place: swapped columns would give the inverse sensitivity."""
    applied, read = _chosen(table, reference, _REFERENCE_NAMES), _chosen(table, signal, _SIGNAL_NAMES)
    free = [c for c in table.columns if c.values is not None and c is not applied and c is not read]
    if read is None and len(electrical := list(filter(_is_electrical, free))) == 1:
        read = electrical[0]
        free = [column for column in free if column is not read]
    if (applied is None) != (read is None):
        free = [column for column in free if column.unit] if len(free) > 1 else free
        if len(free) == 1:
            applied, read = applied or free[0], read or free[0]
    if applied is None or read is None or applied is read:
        listed = ", ".join(f"{column.number} '{column.name}'" for column in table.columns[:20])
        cause = "It is not clear which column is the reference and which the signal"
        raise TimberlabError(cause, f"Give --reference and --signal, from {listed}")
    return applied, read


def _reference_unit(text: str) -> str:
    if find_unit(text) is None:
        cause = f"The reference's unit '{text}' is unknown" if text else "The reference has no unit"
        raise TimberlabError(cause, "Give --reference-unit, such as kN, kgf, mm or g")
    return text


def _signal_unit(text: str) -> str:
    if not text.strip():
        raise TimberlabError("The signal has no unit", "Give --signal-unit, such as V, mV/V or counts")
    return text.strip()


def _cautions(fit: SensorFit, reference_unit: str) -> list[str]:
    cautions = [
        f"The {name} is {ratio:.1%} of the span. Check the points, the mounting, and that the sensor is in its range."
        for name, ratio in (("non-linearity", fit.non_linearity), ("hysteresis", fit.hysteresis))
        if ratio is not None and ratio > POOR_LINE
    ]
    if fit.degrees_of_freedom is None:
        cautions.append("Two points give a line, and nothing to judge it by. Apply five or more, up and down.")
    if (unit := find_unit(reference_unit)) and unit.si == "kg":
        cautions.append(
            "The reference is a mass, so the channel will be in kg. For a force, give --reference-unit kgf."
        )
    return cautions


def _flipped_channel(recording: Recording, choice: str | int | None) -> Channel:
    numbered = numbered_channels(recording)
    if choice is None and len(recording.channels) > 1:
        names = ", ".join(f"{number} '{channel.name}'" for number, channel in numbered.items())
        raise TimberlabError("The file has several channels", f"Give --signal, from {names}", file=recording.path)
    by_number = {str(number): channel for number, channel in numbered.items()}
    return recording.channels[0] if choice is None else by_number.get(str(choice)) or recording.channel(str(choice))
