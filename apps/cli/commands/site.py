"""``floor check``, ``calibrate phone`` and ``modal``: vibration measured on site."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from apps.cli.reading import Decimal, Encoding, Sheet, StationXml
from apps.cli.tree import floor, reporting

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
