"""The commands that only CLT walls have. The others take a CLT file as they take any building."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from apps.cli.tree import ForceOverwrite, Workers, app, group, progress_bar, reporting

if TYPE_CHECKING:
    from apps.reports.document import Report

clt = group("CLT walls: their period as they rock, and their equivalent modulus.")
app.add_typer(clt, name="clt")

CltPath = Annotated[Path, typer.Argument(metavar="BUILDING.toml", help='A building file with system = "clt".')]


@clt.command("period")
@reporting
def period(
    file: CltPath,
    wall: Annotated[str | None, typer.Option(help="The name of one wall; all of them by default.")] = None,
    uplift_mm: Annotated[
        float | None, typer.Option(help="Go on up to this uplift; by default until the lowest anchors yield.")
    ] = None,
    damping: Annotated[float, typer.Option(help="Damping ratio, from 0.02 to 0.2.")] = 0.05,
    workers: Workers = None,
) -> "Report":
    """How each wall's period grows as it rocks, by analysis and by the predictor."""
    from apps.jobs.clt_period import find_rocking_periods
    from apps.reports.clt_period import clt_period_report

    with progress_bar("Walls") as progress:
        result = find_rocking_periods(
            file, wall=wall, uplift_mm=uplift_mm, damping=damping, workers=workers, progress=progress
        )
    return clt_period_report(result)


@clt.command("modulus")
@reporting
def modulus(
    file: CltPath,
    method: Annotated[
        str | None, typer.Option(help="calibration or abacus: whose moduli to save; calibration if the file allows.")
    ] = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the building with moduli in place of connectors.")
    ] = None,
    force_overwrite: ForceOverwrite = False,
) -> "Report":
    """The reduced moduli that stand for the connectors in a linear model."""
    from apps.jobs.clt_modulus import find_equivalent_moduli
    from apps.reports.clt_modulus import clt_modulus_report

    return clt_modulus_report(find_equivalent_moduli(file, method=method, save=save, overwrite=force_overwrite))
