"""Where a new user begins: ``demo``, ``init`` and ``dashboard``."""

import itertools
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from apps.cli.tree import ForceOverwrite, Workers, app, progress_bar, reporting

if TYPE_CHECKING:
    from apps.reports.document import Report


def _demo_folder(given: Path | None) -> Path:
    numbered = (Path(f"timberlab-demo-{number}") for number in itertools.count(2))
    return given or next(path for path in itertools.chain([Path("timberlab-demo")], numbered) if not path.exists())


@app.command("demo")
@reporting
def demo(
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", callback=_demo_folder, help="By default a new folder, timberlab-demo."),
    ] = None,
    workers: Workers = None,
) -> "Report":
    """Run the whole chain on the samples, and write one report."""
    typer.echo("Running the chain. The first run also compiles the solvers, and takes about a minute.", err=True)
    from apps.jobs.demo import run_demo
    from apps.reports.demo import demo_report

    with progress_bar("IDA") as progress:
        return demo_report(run_demo(workers=workers, progress=progress))


@app.command("init")
def init(
    kind: Annotated[
        str,
        typer.Argument(
            metavar="KIND",
            help="bench, simulated-bench, building, clt, masonry, design, wall, diaphragm, floor, floor-study; "
            "or samples, for all of them.",
        ),
    ],
    path: Annotated[Path | None, typer.Argument(metavar="[PATH]", help="By default KIND.toml, or samples.")] = None,
    force_overwrite: ForceOverwrite = False,
) -> None:
    """Write a commented example input to edit, or a folder of all the samples."""
    from apps.jobs.samples import write_example

    typer.echo(f"Wrote {write_example(kind, path, overwrite=force_overwrite)}")


@app.command("dashboard")
def dashboard(
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 8501,
    host: Annotated[
        str, typer.Option(help="The address to listen on. 0.0.0.0 lets a phone in, and asks it for an access code.")
    ] = "127.0.0.1",
    folder: Annotated[Path, typer.Option(metavar="DIR", help="Where uploads and recordings are kept.")] = Path(
        "timberlab-work"
    ),
    browser: Annotated[bool, typer.Option(help="Open it in the web browser.")] = True,
) -> None:
    """Open the dashboard: every job in a web browser."""
    from apps.dashboard.server import serve

    serve(host=host, port=port, folder=folder, open_browser=browser)
