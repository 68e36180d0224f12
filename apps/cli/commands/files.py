"""``inspect`` and ``export``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from apps.cli.reading import Decimal, Encoding, Sheet, StationXml
from apps.cli.tree import ForceOverwrite, app, progress_bar, reporting

if TYPE_CHECKING:
    from contextlib import AbstractContextManager

    from apps.reports.document import Report
    from models.parallel import Progress

_BAR_FROM_BYTES = 50_000_000


def _bar(description: str, file: Path) -> "AbstractContextManager[Progress | None]":
    from contextlib import nullcontext

    from acquisition.files.access import existing_file

    return progress_bar(description) if existing_file(file).stat().st_size > _BAR_FROM_BYTES else nullcontext()


@app.command("inspect")
@reporting
def inspect(
    file: Annotated[Path, typer.Argument(help="A recording, a table, a phone's export or an earthquake record.")],
    station_xml: StationXml = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
) -> "Report":
    """Show a file's channels, units, rates, ranges and gaps."""
    from apps.jobs.inspect import inspect_file
    from apps.reports.inspect import inspect_report

    with _bar("Reading", file) as progress:
        result = inspect_file(
            file, progress=progress, station_xml=station_xml, encoding=encoding, decimal=decimal, sheet=sheet
        )
    return inspect_report(result)


@app.command("export")
@reporting
def export(
    file: Annotated[Path, typer.Argument(help="Any file that inspect opens, or a fitted model.")],
    to: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The file to write: .csv or .parquet for a recording.")
    ] = None,
    target: Annotated[
        str | None,
        typer.Option(
            "--for", metavar="sap2000|opensees|toml", help="What a fitted model is written for; by its law by default."
        ),
    ] = None,
    station_xml: StationXml = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    force_overwrite: ForceOverwrite = False,
) -> "Report":
    """Write a recording as CSV or Parquet, or a fitted model for another program."""
    from acquisition.files.saved import saved_kind
    from models.errors import TimberlabError

    if saved_kind(file) == "fitted-model":
        from apps.jobs.export_model import export_model
        from apps.reports.export_model import export_model_report

        return export_model_report(export_model(file, to=to, target=target, overwrite=force_overwrite))
    if target is not None:
        raise TimberlabError("--for applies to a fitted model, and this is none", "Leave it out", file=file)
    if to is None:
        raise TimberlabError("The file to write is not named", "Give --to NAME.csv or --to NAME.parquet")

    from apps.jobs.export import export_recording
    from apps.reports.export import export_report

    with _bar("Writing", file) as progress:
        result = export_recording(
            file,
            to=to,
            overwrite=force_overwrite,
            progress=progress,
            station_xml=station_xml,
            encoding=encoding,
            decimal=decimal,
            sheet=sheet,
        )
    return export_report(result)
