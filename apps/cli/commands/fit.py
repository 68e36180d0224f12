"""``timberlab fit``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from apps.cli.curve_options import reading_a_curve
from apps.cli.tree import ForceOverwrite, app, reporting

if TYPE_CHECKING:
    from apps.reports.document import Report


@app.command("fit")
@reporting
@reading_a_curve
def fit(
    file: Annotated[Path, typer.Argument(help="A cyclic or monotonic test, or an envelope.")],
    model: Annotated[
        str, typer.Option(metavar="LAW", help="pivot, curee, mirra, bilinear or elastic; or best, to rank them.")
    ] = "pivot",
    sides: Annotated[
        str,
        typer.Option(metavar="separate|mirrored|tension-only", help="The two directions of a pivot or elastic law."),
    ] = "separate",
    points: Annotated[
        int | None, typer.Option(help="Backbone points on each side: 5 for pivot and 3 for elastic by default.")
    ] = None,
    fix: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="Hold a parameter, as in beta=0.45. Repeatable.")
    ] = None,
    bound: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=LOW:HIGH", help="Bound a parameter, as in alpha=5:200 or alpha=5:. Repeatable."),
    ] = None,
    envelope_weight: Annotated[
        float, typer.Option(help="Above 1, favour the first cycle of each amplitude over its repeats; try 10.")
    ] = 1.0,
    kind: Annotated[
        str | None, typer.Option(metavar="nail|connector|wall", help="What was tested, for the saved model.")
    ] = None,
    length_mm: Annotated[float | None, typer.Option(help="A wall's length, by which a building scales it.")] = None,
    fasteners: Annotated[int | None, typer.Option(help="The number of nails or screws that shared the load.")] = None,
    connectors: Annotated[int | None, typer.Option(help="The number of connectors that shared the load.")] = None,
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the model here, as JSON.")] = None,
    force_overwrite: ForceOverwrite = False,
    **curve: Any,
) -> "Report":
    """Fit a hysteresis law to a test, and save it as a model for a building."""
    from apps.jobs.fit import fit_model
    from apps.reports.fit import fit_report

    fixed = _assignments(fix, "--fix", "beta=0.45")
    result = fit_model(
        file,
        model=model,
        sides=sides,
        points=points,
        fix={name: value for name, (value,) in fixed.items() if value is not None},
        bounds=_assignments(bound, "--bound", "alpha=5:200"),
        envelope_weight=envelope_weight,
        kind=kind,
        length_mm=length_mm,
        fasteners=fasteners,
        connectors=connectors,
        save=save,
        overwrite=force_overwrite,
        **curve,
    )
    return fit_report(result)


def _assignments(options: list[str] | None, option: str, example: str) -> dict[str, list[float | None]]:
    """``name=numbers``, with as many numbers between colons as the example has. All but one may be left out."""
    from models.errors import TimberlabError

    found: dict[str, list[float | None]] = {}
    for text in options or []:
        for item in text.split(","):
            name, _, numbers = item.partition("=")
            try:
                values = [float(part) if part.strip() else None for part in numbers.split(":")]
            except ValueError:
                values = []
            if len(values) != example.count(":") + 1 or all(value is None for value in values):
                raise TimberlabError(f"{option} is '{text}'", f"Write it as {example}, with a decimal point")
            if name.strip() in found:
                raise TimberlabError(f"{option} names {name.strip()} twice", "Give it once")
            found[name.strip()] = values
    return found
