"""The commands for timber diaphragms and the masonry buildings that they tie together."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from apps.cli.commands.buildings import BuildingPath, Components, DampingRatio, PDelta, Records, RecordStep, RecordUnit
from apps.cli.tree import Cluster, ForceOverwrite, Workers, app, group, number_list, progress_bar, reporting

if TYPE_CHECKING:
    from apps.reports.document import Report


masonry = group("Masonry buildings: their floors compared, and q from the lengthening of their period.")
app.add_typer(masonry, name="masonry")


@app.command("diaphragm")
@reporting
def diaphragm(
    file: Annotated[Path, typer.Argument(metavar="FLOOR.toml", help="Planks, joists, plywood, screws and joints.")],
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write its Pinching4 materials for OpenSees: Tcl, or .py.")
    ] = None,
    force_overwrite: ForceOverwrite = False,
) -> "Report":
    """A timber floor in its own plane, as built and under plywood, with its joints to the walls."""
    from apps.jobs.diaphragm import model_diaphragm
    from apps.reports.diaphragm import diaphragm_report

    return diaphragm_report(model_diaphragm(file, save=save, overwrite=force_overwrite))


@masonry.command("compare-floors")
@reporting
def compare_floors(
    file: BuildingPath,
    records: Records = "far-field",
    force_factors: Annotated[
        str | None, typer.Option(help="Also run the retrofit with its floors' forces scaled by these, as 0.5,2.")
    ] = None,
    collapse: Annotated[str, typer.Option(help="The collapse rule: drift, wall, slope or first.")] = "drift",
    components: Components = "both",
    step: Annotated[float, typer.Option(help="The step of PGA, in g.")] = 0.1,
    max_intensity: Annotated[float, typer.Option(help="Give up on a record above this PGA, in g.")] = 5.0,
    p_delta: PDelta = None,
    damping: DampingRatio = None,
    dt: RecordStep = None,
    unit: RecordUnit = None,
    workers: Workers = None,
    cluster: Cluster = None,
) -> "Report":
    """The IDA of a masonry building with as-built, rigid and retrofitted floors, side by side."""
    from apps.jobs import masonry_floors
    from apps.reports.masonry_floors import floor_comparison_report

    with progress_bar("IDA") as progress:
        comparison = masonry_floors.compare_floors(
            file,
            records=records,
            force_factors=() if force_factors is None else number_list(force_factors, "--force-factors"),
            collapse=collapse,
            components=components,
            step_g=step,
            max_intensity_g=max_intensity,
            analysis={"p_delta": p_delta, "damping_ratio": damping},
            dt=dt,
            unit=unit,
            workers=workers,
            cluster=cluster,
            progress=progress,
        )
    return floor_comparison_report(comparison)


@masonry.command("effective-period")
@reporting
def effective_period(
    period: Annotated[float, typer.Option(help="The building's initial period, in s.")],
    q: Annotated[float | None, typer.Option("--q", help="The behaviour factor, to find the effective period.")] = None,
    effective_period: Annotated[float | None, typer.Option(help="The period near collapse in s, to find q.")] = None,
    mass_t: Annotated[float | None, typer.Option(help="For the energy: the mass, or m* of several storeys.")] = None,
    duration: Annotated[float | None, typer.Option(help="For the energy: the significant duration, in s.")] = None,
    pseudo_velocity: Annotated[
        float | None, typer.Option(help="For the energy: the 5 % S_v at the effective period, in m/s.")
    ] = None,
) -> "Report":
    """A masonry building's q from the lengthening of its period, or the reverse, and its hysteretic energy."""
    from apps.jobs.masonry_energy import estimate_effective_period
    from apps.reports.masonry_energy import effective_period_report

    result = estimate_effective_period(
        period,
        q=q,
        effective_period_s=effective_period,
        mass_t=mass_t,
        duration_s=duration,
        pseudo_velocity_m_per_s=pseudo_velocity,
    )
    return effective_period_report(result)
