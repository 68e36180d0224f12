"""Commands of the bench: record, replay, devices, calibrate sensor and recalibrate."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from apps.cli.reading import Decimal, Encoding, Sheet, StationXml
from apps.cli.tree import ForceOverwrite, app, calibrate, reporting

if TYPE_CHECKING:
    from apps.reports.document import Report

Duration = Annotated[float | None, typer.Option(metavar="S", help="Stop after so many seconds of data.")]
Column = Annotated[str | None, typer.Option(metavar="COLUMN", help="A name, a number from 1, or 3-4 for a difference.")]
Unit = Annotated[str | None, typer.Option(metavar="UNIT", help="The column's unit, where the file gives none.")]


def _pairs(texts: list[str] | None, option: str) -> dict[str, str]:
    from models.errors import TimberlabError

    pairs = {name.strip(): value.strip() for name, _, value in (text.partition("=") for text in texts or ())}
    if len(pairs) < len(texts or ()) or not all([*pairs, *pairs.values()]):
        raise TimberlabError(f"Each {option} needs a name of its own and a value", f'Write {option} "NAME=VALUE"')
    return pairs


@app.command("record")
@reporting
def record(
    bench: Annotated[Path, typer.Argument(metavar="BENCH.toml", help="The bench's devices and channels.")],
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The .tdms file to write; by default, a dated name here.")
    ] = None,
    duration: Duration = None,
    start: Annotated[
        str | None, typer.Option(metavar="now|manual|level", help="When to start, in place of the bench file's choice.")
    ] = None,
    speed: Annotated[float, typer.Option(help="For a simulated bench: so many times real time, or inf.")] = 1.0,
    note: Annotated[
        list[str] | None, typer.Option(metavar="NAME=TEXT", help="A note on the specimen. It may be repeated.")
    ] = None,
    force_overwrite: ForceOverwrite = False,
) -> "Report":
    """Record a bench to a TDMS file, with live values.

    Keys: s starts, t tares, m marks, and q twice or Ctrl-C stops. Even with --force-overwrite, an existing recording
    is only renamed.
    """
    from apps.cli.live import attend
    from apps.jobs.record import dated_name, open_bench
    from apps.reports.record import record_report

    options: dict[str, Any] = {"start": start, "notes": _pairs(note, "--note"), "overwrite": force_overwrite}
    session = open_bench(bench, save=save or dated_name(bench), duration_s=duration, speed=speed, **options)
    return record_report(attend(session))


@app.command("replay")
@reporting
def replay(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A recording, or any other readable file.")],
    speed: Annotated[float, typer.Option(help="So many times real time; inf does not wait.")] = 1.0,
    duration: Duration = None,
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Record the replay to this .tdms file.")] = None,
    rate: Annotated[
        float | None, typer.Option(metavar="HZ", help="Rows a second, in place of the file's times.")
    ] = None,
    displacement: Column = None,
    force: Column = None,
    displacement_unit: Unit = None,
    force_unit: Unit = None,
    height_mm: Annotated[float | None, typer.Option(help="The specimen's height, for a drift in rad.")] = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    station_xml: StationXml = None,
    force_overwrite: ForceOverwrite = False,
) -> "Report":
    """Play a file as if it were a bench, at real speed or faster."""
    from apps.cli.live import attend
    from apps.jobs.replay import start_replay
    from apps.reports.record import record_report

    session = start_replay(
        file,
        speed=speed,
        duration_s=duration,
        save=save,
        overwrite=force_overwrite,
        rate_hz=rate,
        displacement=displacement,
        force=force,
        displacement_unit=displacement_unit,
        force_unit=force_unit,
        height_mm=height_mm,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        station_xml=station_xml,
    )
    return record_report(attend(session))


@app.command("devices")
@reporting
def devices() -> "Report":
    """List the NI devices and serial ports of this computer."""
    from apps.jobs.devices import list_devices
    from apps.reports.devices import devices_report

    return devices_report(list_devices())


@app.command("recalibrate")
@reporting
def recalibrate(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A recording by timberlab.")],
    save: Annotated[Path, typer.Option(metavar="FILE", help="The mended copy, a new .tdms file.")],
    sensitivity: Annotated[
        list[str] | None, typer.Option(metavar="CHANNEL=TEXT", help='As in "force=2.01 mV/V per 100 kN"; repeatable.')
    ] = None,
    calibration: Annotated[
        list[str] | None, typer.Option(metavar="CHANNEL=FILE", help="A file of `calibrate sensor`; repeatable.")
    ] = None,
) -> "Report":
    """Mend a wrong sensitivity, in a copy of the recording."""
    from apps.jobs.recalibrate import recalibrate_recording
    from apps.reports.sensor import recalibration_report

    sensitivities, calibrations = _pairs(sensitivity, "--sensitivity"), _pairs(calibration, "--calibration")
    return recalibration_report(
        recalibrate_recording(file, save=save, sensitivities=sensitivities, calibrations=calibrations)
    )


@calibrate.command("sensor")
@reporting
def sensor(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="A table of points; with --flip, the files UP and DOWN.")
    ],
    flip: Annotated[
        bool, typer.Option("--flip", help="An accelerometer at rest, with its axis up, then down.")
    ] = False,
    reference: Annotated[str | None, typer.Option(metavar="COLUMN", help="What was applied: a name or number.")] = None,
    signal: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="What the sensor gave: a name or number.")
    ] = None,
    reference_unit: Unit = None,
    signal_unit: Unit = None,
    reference_uncertainty_percent: Annotated[
        float | None, typer.Option(help="The standard uncertainty of the reference's scale.")
    ] = None,
    gravity: Annotated[
        float | None, typer.Option(help="Local gravity in m/s2, for --flip; 9.80665 by default.")
    ] = None,
    name: Annotated[str, typer.Option(help="The sensor's name or serial number.")] = "",
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="The .json file for the bench to refer to.")] = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    force_overwrite: ForceOverwrite = False,
) -> "Report":
    """Fit a sensor's sensitivity and zero, with their uncertainty."""
    from apps.jobs.sensor import calibrate_accelerometer, calibrate_sensor
    from apps.reports.sensor import sensor_report
    from models.errors import TimberlabError

    if len(files) != 1 + flip:
        raise TimberlabError(f"{len(files)} files are given", "Give one table of points, or --flip and two recordings")
    points = {"reference": reference, "reference_unit": reference_unit}
    own: dict[str, Any] = {**points, "reference_uncertainty_percent": reference_uncertainty_percent}
    own = {key: value for key, value in own.items() if value is not None}
    if (flip and own) or (gravity is not None and not flip):
        raise TimberlabError("--gravity goes with --flip, and the --reference options go without it", "Leave one out")
    own |= {} if gravity is None else {"gravity_m_per_s2": gravity}
    own |= {"signal": signal, "signal_unit": signal_unit, "name": name, "save": save, "overwrite": force_overwrite}
    own |= {"encoding": encoding, "decimal": decimal, "sheet": sheet}
    return sensor_report(calibrate_accelerometer(*files, **own) if flip else calibrate_sensor(*files, **own))
