"""The commands that analyse a building file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from apps.cli.tree import Cluster, ForceOverwrite, Out, Workers, app, number_list, progress_bar, reporting

if TYPE_CHECKING:
    from apps.reports.document import Report

BuildingPath = Annotated[Path, typer.Argument(metavar="BUILDING.toml", help="A building file.")]
Records = Annotated[
    str, typer.Option(help="far-field, near-field, near-field-pulse, near-field-no-pulse, or a folder of records.")
]
RecordStep = Annotated[float | None, typer.Option("--dt", help="Time step in s, for records that give none.")]
RecordUnit = Annotated[str | None, typer.Option("--unit", help="g, m/s2 or cm/s2, for records that give none.")]
Components = Annotated[str, typer.Option(help="both, swapped, or x or y for the stronger one alone along that axis.")]
Refine = Annotated[int, typer.Option(help="Divide the solver's time step by this, to see that it is small enough.")]
PDelta = Annotated[
    bool | None, typer.Option("--p-delta/--no-p-delta", help="Include P-delta; by default as the file says.")
]
DriftLimit = Annotated[
    float | None,
    typer.Option(metavar="PERCENT", help="The storey drift that counts as collapse, in place of the file's."),
]
DampingRatio = Annotated[float | None, typer.Option(help="Damping ratio, as 0.02, in place of the file's.")]


@app.command("building")
@reporting
def building(file: BuildingPath, p_delta: PDelta = None) -> "Report":
    """Check a building file, and show its plan, members and modes."""
    from apps.jobs.building import load_building
    from apps.reports.building import building_report

    return building_report(load_building(file, analysis={"p_delta": p_delta}))


@app.command("pushover")
@reporting
def pushover(file: BuildingPath, p_delta: PDelta = None, drift_limit: DriftLimit = None) -> "Report":
    """A building's capacity curves, yield base shear and ductility."""
    from apps.jobs.pushover import run_pushover
    from apps.reports.pushover import pushover_report

    return pushover_report(run_pushover(file, analysis={"p_delta": p_delta, "drift_limit_percent": drift_limit}))


@app.command("shake")
@reporting
def shake(
    file: BuildingPath,
    records: Records = "far-field",
    record: Annotated[str, typer.Option(help="Which pair of the set: its number, or part of its name.")] = "1",
    pga: Annotated[float | None, typer.Option(help="Scale it to this PGA in g; as recorded by default.")] = None,
    components: Components = "both",
    p_delta: PDelta = None,
    damping: DampingRatio = None,
    refine: Refine = 1,
    dt: RecordStep = None,
    unit: RecordUnit = None,
) -> "Report":
    """One time history of a building, with its loops and its energy balance."""
    from apps.jobs.shake import shake_building
    from apps.reports.shake import shake_report

    result = shake_building(
        file,
        records=records,
        record=record,
        pga_g=pga,
        components=components,
        refine=refine,
        dt=dt,
        unit=unit,
        analysis={"p_delta": p_delta, "damping_ratio": damping},
    )
    return shake_report(result)


@app.command("ida")
@reporting
def ida(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="BUILDING.toml...", help="A building file; several, or a folder, for a study."),
    ],
    records: Records = "far-field",
    collapse: Annotated[str, typer.Option(help="The collapse rule: first, slope, wall or drift.")] = "first",
    tracing: Annotated[str, typer.Option(help="steps (with bisection) or hunt-and-fill.")] = "steps",
    intensity: Annotated[str, typer.Option(help="The measure to scale records in: pga, sa or sa-avg.")] = "pga",
    step: Annotated[float, typer.Option(help="The step of intensity, in g.")] = 0.1,
    resolution: Annotated[
        float | None, typer.Option(help="How closely to find collapse, in g: 0.0125, or 10 % by hunt-and-fill.")
    ] = None,
    max_intensity: Annotated[float, typer.Option(help="Give up on a record above this intensity, in g.")] = 5.0,
    slope_ratio: Annotated[float, typer.Option(help="The share of the first slope that the slope rule takes.")] = 0.2,
    components: Components = "both",
    compare: Annotated[bool, typer.Option(help="Also give q by the other collapse rules and stiffnesses.")] = True,
    stripes: Annotated[str | None, typer.Option(help="Add a multiple-stripe analysis at these g, as 0.4,0.6.")] = None,
    cloud: Annotated[bool, typer.Option("--cloud", help="Add a cloud analysis of the unscaled records.")] = False,
    fit_samples: Annotated[int, typer.Option(help="Repeat with this many draws from the fits' uncertainty.")] = 0,
    seed: Annotated[int, typer.Option(help="Of those draws.")] = 0,
    p_delta: PDelta = None,
    damping: DampingRatio = None,
    drift_limit: DriftLimit = None,
    elastic_stiffness: Annotated[
        str | None, typer.Option(help="Of the elastic model in q: initial, secant or design, in place of the file's.")
    ] = None,
    category: Annotated[
        str, typer.Option(help="FEMA P695 seismic design category: Dmax, Dmin, Cmax ... Bmin.")
    ] = "Dmax",
    ratings: Annotated[str, typer.Option(help="FEMA P695 quality of design rules, tests and model, A to D.")] = "BBB",
    refine: Refine = 1,
    dt: RecordStep = None,
    unit: RecordUnit = None,
    journal: Annotated[
        Path | None, typer.Option(help="Keep finished curves here and resume from them; a study keeps one in --out.")
    ] = None,
    workers: Workers = None,
    cluster: Cluster = None,
    out: Out = None,
    force_overwrite: ForceOverwrite = False,
) -> "Report":
    """Incremental dynamic analysis to collapse: the behaviour factor q, fragility and collapse margin."""
    from apps.jobs.ida import run_ida
    from apps.jobs.ida_study import run_ida_study
    from apps.reports.ida import ida_report
    from apps.reports.ida_study import ida_study_report

    is_study = len(files) > 1 or files[0].is_dir()
    journal = journal or (out / "journal.jsonl" if is_study and out else None)
    options: dict[str, Any] = {
        "records": records,
        "collapse": collapse,
        "tracing": tracing,
        "intensity": intensity,
        "step_g": step,
        "resolution_g": resolution,
        "max_intensity_g": max_intensity,
        "slope_ratio": slope_ratio,
        "components": components,
        "compare": compare,
        "stripes_g": () if stripes is None else number_list(stripes, "--stripes"),
        "cloud": cloud,
        "fit_samples": fit_samples,
        "seed": seed,
        "category": category,
        "ratings": ratings,
        "refine": refine,
        "dt": dt,
        "unit": unit,
        "analysis": {
            "p_delta": p_delta,
            "damping_ratio": damping,
            "drift_limit_percent": drift_limit,
            "elastic_stiffness": elastic_stiffness,
        },
        "journal": journal,
        "overwrite": force_overwrite,
        "workers": workers,
        "cluster": cluster,
    }
    try:
        with progress_bar("IDA (needs --out to resume)" if is_study and not journal else "IDA") as progress:
            if is_study:
                return ida_study_report(run_ida_study(files, progress=progress, **options))
            return ida_report(run_ida(files[0], progress=progress, **options))
    except KeyboardInterrupt:
        if journal:
            typer.echo(f"Stopped. Finished curves are kept in {journal}: run the same command to resume.", err=True)
        else:
            typer.echo("Stopped, and nothing was kept. A run with --journal FILE can be resumed.", err=True)
        raise
