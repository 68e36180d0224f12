"""Sensor calibration: sensitivity and zero from reference points, or from turning an accelerometer over."""

from pathlib import Path
from typing import Any

import streamlit as st

from apps.dashboard import entries
from apps.dashboard.command_line import command
from apps.dashboard.downloads import of_file
from apps.dashboard.results import show_report
from apps.dashboard.running import remembered
from apps.dashboard.uploads import file_field, scope_of, use_samples
from apps.dashboard.workspace import scratch_path
from apps.jobs.sensor import calibrate_accelerometer, calibrate_sensor
from apps.reports.document import Report
from apps.reports.sensor import sensor_report

_METHODS = {False: "Reference points: a load cell, an LVDT or any other sensor", True: "An accelerometer turned over"}
_POINTS = "One row for each point: what was applied, and what the sensor gave. Go up and come down to see hysteresis."


def show() -> None:
    st.title("Sensor calibration")
    st.caption("Fit a sensor's sensitivity and zero, with their uncertainty, into a file that a bench refers to.")
    flip = entries.choice("Method", "sensor:flip", _METHODS)
    if flip:
        paths = _two_recordings()
    else:
        paths = file_field("sensor", "Table of points", samples=["sensors/load_cell_points.csv"], help=_POINTS)
    if not paths:
        return
    message_place = st.container()
    options = _settings(scope_of("sensor:up", "sensor:down") if flip else scope_of("sensor"), flip)

    def calibrate() -> tuple[Report, Path]:
        saved = scratch_path("sensor.json")
        if flip:
            return sensor_report(calibrate_accelerometer(paths[0], paths[1], save=saved, **options)), saved
        return sensor_report(calibrate_sensor(paths[0], save=saved, **options)), saved

    with message_place:
        done = remembered("sensor", (paths, options), calibrate)
    if done:
        report, saved = done
        st.header("Result")
        repeat = command("calibrate", "sensor", *paths, flip=flip, **options, save=saved.name)
        show_report(report, "sensor", repeat, [of_file("Calibration file", saved)])


def _two_recordings() -> list[Path]:
    paths = []
    for column, side in zip(st.columns(2), ("up", "down"), strict=True):
        with column:
            paths += file_field(f"sensor:{side}", f"At rest, with its axis {side}")
    st.button("Use the sample", key="sample:sensor:flip", on_click=_use_sample_flip)
    return paths if len(paths) == 2 else []


def _use_sample_flip() -> None:
    for side in ("up", "down"):
        use_samples(f"sensor:{side}", [f"sensors/accelerometer_{side}.csv"])


def _settings(scope: str, flip: bool) -> dict[str, Any]:
    options: dict[str, Any] = {"name": entries.words("The sensor's name or serial number", f"{scope}:name")}
    with st.expander("Columns, units and the reference's uncertainty"):
        for role in ("signal",) if flip else ("reference", "signal"):
            left, right = st.columns(2)
            with left:
                options[role] = entries.words(
                    f"{role.capitalize()} column (--{role})", f"{scope}:{role}", entries.UNAIDED
                )
            with right:
                options[f"{role}_unit"] = entries.words(
                    f"Its unit (--{role}-unit)", f"{scope}:{role}:unit", entries.UNAIDED
                )
        if not flip:
            uncertainty = entries.amount("Standard uncertainty of the reference in %", f"{scope}:uncertainty")
            options["reference_uncertainty_percent"] = uncertainty
        return entries.given(**options) | entries.reading_options(scope)


if __name__ == "__main__":
    show()
