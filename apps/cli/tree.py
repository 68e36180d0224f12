"""The command tree, and what its analysis commands share.

``timberlab --help`` imports every command module, so those import their jobs inside the command.
"""

import functools
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperGroup

if TYPE_CHECKING:
    from apps.reports.document import Report
    from models.parallel import Progress


_LISTED_FIRST = (
    *("demo", "dashboard", "init", "record", "replay", "devices", "calibrate", "recalibrate", "inspect", "export"),
    *("protocol", "cyclic", "monotonic", "fit", "wall", "spectrum", "design", "building", "pushover", "shake", "ida"),
    *("clt", "diaphragm", "masonry", "floor", "modal"),
)


class _Listing(TyperGroup):
    """Lists commands in the order of the work, each with its whole first sentence."""

    def list_commands(self, ctx: Any) -> list[str]:
        for command in self.commands.values():
            command.short_help = (command.help or "").partition("\n")[0]
        return [name for name in dict.fromkeys([*_LISTED_FIRST, *self.commands]) if name in self.commands]


def group(description: str) -> typer.Typer:
    return typer.Typer(
        cls=_Listing,
        help=description,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )


app = group("Acquire, calibrate and assess: the tools of a timber-engineering laboratory.")
calibrate = group("Calibrate a phone or a sensor against a reference.")
floor = group("Check, design or simulate a floor's vibration comfort.")
app.add_typer(calibrate, name="calibrate")
app.add_typer(floor, name="floor")

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of the summary.")]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Write report.html, result.json, CSV tables and figures here.")
]
ForceOverwrite = Annotated[bool, typer.Option("--force-overwrite", help="Replace files that exist already.")]
Workers = Annotated[int | None, typer.Option(help="Cores to use; all of them by default.")]
Cluster = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask scheduler at this address.")]


def with_unit(flag: str, description: str) -> Any:
    """An option whose unit has capitals, which may also be typed without them."""
    return typer.Option(flag, flag.lower(), help=description)


def reporting(command: Callable[..., "Report"]) -> Callable[..., None]:
    """Give a command that returns a report its ``--json``, ``--out`` and ``--force-overwrite``, and present it.

    A command that saves a file of its own declares ``force_overwrite`` too, and is passed the value.
    """
    own = inspect.signature(command).parameters
    shared = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
        for name, default, annotation in (
            ("json", False, Json),
            ("out", None, Out),
            ("force_overwrite", False, ForceOverwrite),
        )
        if name not in own
    ]

    @functools.wraps(command)
    def run(**options: Any) -> None:
        from apps.cli.terminal import present
        from apps.reports.folder import check_folder, write_folder

        out, overwrite = options["out"], options["force_overwrite"]
        if out:
            check_folder(out, overwrite=overwrite)
        report = command(**{name: options[name] for name in own})
        try:
            written = write_folder(report, out, overwrite=overwrite) if out else None
        except Exception:
            present(report, as_json=options["json"], written=None)  # A full disk must not cost the result as well.
            raise
        present(report, as_json=options["json"], written=written)

    parameters = [*own.values(), *shared]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


@contextmanager
def progress_bar(description: str) -> Iterator["Progress"]:
    """A bar on standard error, and the callback that moves it."""
    from rich import progress
    from rich.console import Console

    columns = (progress.TextColumn(description, markup=False), progress.BarColumn(), progress.MofNCompleteColumn())
    with progress.Progress(
        *columns, progress.TimeRemainingColumn(elapsed_when_finished=True), console=Console(stderr=True)
    ) as bar:
        task = bar.add_task(description, total=None, visible=False)
        yield lambda done, total: bar.update(task, completed=done, total=total, visible=True)


def number_list(text: str, option: str) -> list[float]:
    """The numbers of an option such as ``--periods 0.2,1``."""
    from models.errors import TimberlabError

    try:
        return [float(item) for item in text.split(",")]
    except ValueError:
        remedy = "Give numbers with a decimal point, separated by commas, as in 0.2,1"
        raise TimberlabError(f"{option} is '{text}'", remedy) from None
