"""``floor design``, ``floor simulate`` and ``floor study``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from apps.cli.tree import Cluster, ForceOverwrite, Workers, floor, number_list, progress_bar, reporting, with_unit

if TYPE_CHECKING:
    from apps.reports.document import Report

FloorToml = Annotated[Path, typer.Argument(metavar="FLOOR.toml", help="The floor; `timberlab init` writes an example.")]


@floor.command("design")
@reporting
def design(
    file: FloorToml,
    methods: Annotated[
        str | None, typer.Option(help="Only these methods, as in ec5_2025,hamm; the first one leads the summary.")
    ] = None,
) -> "Report":
    """Check a floor by Eurocode 5 and the design guides, on rigid or flexible supports."""
    from apps.jobs.floor_design import design_floor
    from apps.reports.floor_design import floor_design_report

    return floor_design_report(design_floor(file, methods=None if methods is None else methods.split(",")))


@floor.command("simulate")
@reporting
def simulate(
    file: FloorToml,
    load: Annotated[
        str | None, typer.Option(help="stochastic, polynomial, fourier or narrow-band; by default to suit the floor.")
    ] = None,
    paces: Annotated[str, typer.Option(help="Steps a second, in Hz.")] = "1.5,2",
    walkers: Annotated[int, typer.Option(help="Walkers at each pace and in each direction.")] = 20,
    walker_masses: Annotated[str | None, typer.Option(help="Masses in kg, as in 70,78; random by default.")] = None,
    direction: Annotated[str, typer.Option(help="along the joists, across them, or both.")] = "along",
    seed: Annotated[int, typer.Option(help="Draws the walkers.")] = 1,
    measured: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Update the model from the result.json of a floor check.")
    ] = None,
    frequency: Annotated[float | None, typer.Option(help="Update the model to this measured frequency, in Hz.")] = None,
    damping: Annotated[float | None, typer.Option(help="The measured damping ratio: 0.02 is 2 %.")] = None,
    screed_mm: Annotated[float | None, typer.Option(help="Compare with this screed, in place of any there is.")] = None,
    screed_density: Annotated[float | None, typer.Option(help="Of that screed, in kg/m3; 1630 by default.")] = None,
    screed_modulus_MPa: Annotated[
        float | None, with_unit("--screed-modulus-MPa", "Of that screed; 25000 by default.")
    ] = None,
    weighting: Annotated[str, typer.Option(help="The frequency weighting: Wb, Wk, Wm or Wg.")] = "Wb",
    use: Annotated[
        str | None, typer.Option(help="The use to judge by, as for floor check; the file's by default.")
    ] = None,
    crossings: Annotated[float | None, typer.Option(help="How often the floor is crossed in a day or night.")] = None,
) -> "Report":
    """Simulate walkers on a floor, update it from a measurement, and try a screed."""
    from apps.jobs.floor_simulate import simulate_floor
    from apps.reports.floor_simulate import floor_simulate_report

    result = simulate_floor(
        file,
        load=load,
        paces_hz=number_list(paces, "--paces"),
        walkers=walkers,
        walker_masses_kg=None if walker_masses is None else number_list(walker_masses, "--walker-masses"),
        direction=direction,
        seed=seed,
        measured=measured,
        frequency_hz=frequency,
        damping=damping,
        screed_mm=screed_mm,
        screed_density_kg_per_m3=screed_density,
        screed_modulus_MPa=screed_modulus_MPa,
        weighting=weighting,
        use=use,
        crossings=crossings,
    )
    return floor_simulate_report(result)


@floor.command("study")
@reporting
def study(
    file: Annotated[Path, typer.Argument(metavar="GRID.toml", help="The grid of floors.")],
    journal: Annotated[
        Path, typer.Option(help="The file, or its folder, that keeps finished floors so that a run can resume.")
    ] = Path(),
    workers: Workers = None,
    cluster: Cluster = None,
    force_overwrite: ForceOverwrite = False,
) -> "Report":
    """Walk a grid of floors and find the minimum mass for comfort. Run it again to resume."""
    from apps.jobs.floor_study import study_floors
    from apps.reports.floor_study import floor_study_report

    with progress_bar("Floors") as progress:
        result = study_floors(
            file, journal=journal, overwrite=force_overwrite, workers=workers, cluster=cluster, progress=progress
        )
    return floor_study_report(result)
