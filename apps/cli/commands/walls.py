"""The commands for earthquake records, sheathed walls and seismic design."""

from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Annotated

import typer

from apps.cli.reading import Decimal, Encoding, Sheet, StationXml
from apps.cli.tree import ForceOverwrite, app, number_list, progress_bar, reporting

if TYPE_CHECKING:
    from apps.reports.document import Report

_DESIGN_REPORTS = {
    "light-frame": "apps.reports.light_frame_design:light_frame_design_report",
    "clt": "apps.reports.clt_design:clt_design_report",
    "masonry": "apps.reports.masonry_design:masonry_design_report",
}


@app.command("spectrum")
@reporting
def spectrum(
    record: Annotated[Path, typer.Argument(help="A PEER, ESM, ITACA, K-NET or CSMIP V2 record, or plain columns.")],
    periods: Annotated[str | None, typer.Option(help="Periods in s, as 0.2,1; up to 5 by default.")] = None,
    damping: Annotated[float, typer.Option(help="Damping ratio, as 0.05 for 5 %.")] = 0.05,
    dt: Annotated[float | None, typer.Option(help="Time step in s, for a file that gives none.")] = None,
    unit: Annotated[str | None, typer.Option(help="g, m/s2 or cm/s2, for a file that gives none.")] = None,
    component: Annotated[
        str | None, typer.Option(help="Which of a file's components to report; the strongest horizontal by default.")
    ] = None,
    building_period: Annotated[float | None, typer.Option(help="Also give Sa_avg about this period, in s.")] = None,
    ag: Annotated[
        float | None, typer.Option(help="Also draw the EN 1998-1 elastic spectrum for this a_g, in g.")
    ] = None,
    ground: Annotated[str, typer.Option(help="Ground type of that spectrum, A to E.")] = "A",
    spectrum_type: Annotated[int, typer.Option(help="Type of that spectrum, 1 or 2.")] = 1,
    encoding: Encoding = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    station_xml: StationXml = None,
) -> "Report":
    """The response spectrum of an earthquake record."""
    from apps.jobs.spectrum import compute_spectrum
    from apps.reports.spectrum import spectrum_report

    result = compute_spectrum(
        record,
        periods_s=None if periods is None else number_list(periods, "--periods"),
        damping=damping,
        dt=dt,
        unit=unit,
        component=component,
        building_period_s=building_period,
        ag_g=ag,
        ground=ground,
        spectrum_type=spectrum_type,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        station_xml=station_xml,
    )
    return spectrum_report(result)


@app.command("wall")
@reporting
def wall(
    file: Annotated[
        Path | None, typer.Argument(metavar="WALL.toml", help="Panels, nailing and the nail's law.")
    ] = None,
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the Pivot wall, for a building file.")] = None,
    catalogue: Annotated[
        bool, typer.Option("--catalogue", help="Instead, compare the model with the 18 published walls.")
    ] = False,
    force_overwrite: ForceOverwrite = False,
) -> "Report":
    """A sheathed wall's backbone and Pivot law, from its nails."""
    from apps.jobs.wall import compare_wall_catalogue, model_wall
    from apps.reports.wall import wall_catalogue_report, wall_report
    from models.errors import TimberlabError

    if file and not catalogue:
        return wall_report(model_wall(file, save=save, overwrite=force_overwrite))
    if file or save or not catalogue:
        raise TimberlabError("Give either a wall file or --catalogue alone", "`timberlab init` writes an example wall")
    with progress_bar("Walls") as progress:
        return wall_catalogue_report(compare_wall_catalogue(progress=progress))


@app.command("design")
@reporting
def design(
    file: Annotated[Path, typer.Argument(metavar="DESIGN.toml", help="Storeys, wall positions and the spectrum.")],
    q: Annotated[float | None, typer.Option("--q", help="The behaviour factor, in place of the file's.")] = None,
    nail_ductility: Annotated[int | None, typer.Option(help="Light frames: 4, 6 or 8, in place of the file's.")] = None,
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the building file, for `ida`.")] = None,
    force_overwrite: ForceOverwrite = False,
) -> "Report":
    """Design a building for an earthquake, by the rules of its file's system."""
    from apps.jobs.design import design_building

    result = design_building(file, q=q, nail_ductility=nail_ductility, save=save, overwrite=force_overwrite)
    return resolve_name(_DESIGN_REPORTS[result.building.file.system])(result)
