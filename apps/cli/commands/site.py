"""``floor check``, ``calibrate phone`` and ``modal``: vibration measured on site."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from apps.cli.reading import Decimal, Encoding, Sheet, StationXml
from apps.cli.tree import ForceOverwrite, app, calibrate, floor, number_list, reporting

if TYPE_CHECKING:
    from apps.reports.document import Report

Unit = Annotated[str | None, typer.Option(help="The unit of acceleration (m/s2, g), where the file gives none.")]
Channel = Annotated[str | None, typer.Option(help="The sensor or column, by name or number, where there are several.")]


@floor.command("check")
@reporting
def check(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="One floor's recordings: any phone export.")],
    profile: Annotated[
        str | None,
        typer.Option(
            metavar="FILE|published|none",
            help="The phone's profile. By default the published one, and none for a laboratory instrument's file.",
        ),
    ] = None,
    correction: Annotated[
        str | None, typer.Option(metavar="gain|ratios", help="How to correct; by gain if the profile has one.")
    ] = None,
    weighting: Annotated[str, typer.Option(help="Wb, Wk, Wg, Wm or Wd.")] = "Wb",
    use: Annotated[
        str, typer.Option(help="dwelling, dwelling-night, quiet-office, office, workshop or critical.")
    ] = "dwelling",
    crossings: Annotated[
        int | None, typer.Option(help="How often the floor is crossed in a day or night; assumed from the use.")
    ] = None,
    unit: Unit = None,
    channel: Channel = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    station_xml: StationXml = None,
) -> "Report":
    """Judge a floor's comfort from phone recordings of walks and heel drops."""
    from apps.jobs.floor_check import check_floor
    from apps.reports.floor_check import floor_check_report

    result = check_floor(
        files,
        profile=profile,
        correction=correction,
        weighting=weighting,
        use=use,
        crossings=crossings,
        unit=unit,
        channel=channel,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        station_xml=station_xml,
    )
    return floor_check_report(result)


@calibrate.command("phone")
@reporting
def phone(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...", help="Tables of pairs, or raw recordings: each phone's, then its reference's."
        ),
    ],
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the profile, for floor check.")] = None,
    phone: Annotated[str | None, typer.Option(help="The phone's name, where its files do not give it.")] = None,
    unit: Unit = None,
    channel: Channel = None,
    reference_unit: Annotated[str | None, typer.Option(help="As --unit, for the reference.")] = None,
    reference_channel: Annotated[str | None, typer.Option(help="As --channel, for the reference.")] = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    station_xml: StationXml = None,
    force_overwrite: ForceOverwrite = False,
) -> "Report":
    """Make a phone's profile by comparing it with a reference accelerometer."""
    from apps.jobs.calibrate_phone import calibrate_phone
    from apps.reports.calibrate_phone import calibrate_phone_report

    result = calibrate_phone(
        files,
        phone=phone,
        unit=unit,
        channel=channel,
        reference_unit=reference_unit,
        reference_channel=reference_channel,
        save=save,
        overwrite=force_overwrite,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        station_xml=station_xml,
    )
    return calibrate_phone_report(result)


@app.command("modal")
@reporting
def modal(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Recordings made with the same sensors.")],
    method: Annotated[
        str | None, typer.Option(help="heel-drop, decay, stepped-sine or ambient; recognised if not given.")
    ] = None,
    channels: Annotated[
        str | None, typer.Option(help="Names or numbers, with commas between; every accelerometer by default.")
    ] = None,
    force: Annotated[str | None, typer.Option(help="The channel of the shaker's force, by name or number.")] = None,
    shaker: Annotated[
        str, typer.Option(metavar="constant|rotating", help="How an unrecorded force varies with frequency.")
    ] = "constant",
    min_frequency: Annotated[float, typer.Option(help="The lowest frequency to look at, Hz.")] = 0.1,
    max_frequency: Annotated[float, typer.Option(help="The highest frequency to look at, Hz.")] = 100.0,
    positions_m: Annotated[str | None, typer.Option(help="Where the sensors lie along a line, as 0.7,1.4,2.1.")] = None,
    unit: Unit = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    station_xml: StationXml = None,
) -> "Report":
    """Find natural frequencies, damping and mode shapes."""
    from apps.jobs.modal import identify_modes
    from apps.reports.modal import modal_report

    result = identify_modes(
        files,
        method=method,
        channels=[name.strip() for name in channels.split(",")] if channels else None,
        force=force,
        shaker=shaker,
        min_frequency_hz=min_frequency,
        max_frequency_hz=max_frequency,
        positions_m=number_list(positions_m, "--positions-m") if positions_m else None,
        unit=unit,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        station_xml=station_xml,
    )
    return modal_report(result)
