"""The options by which every command takes a force-displacement curve from a file."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import typer

from apps.cli.reading import Decimal, Encoding, Sheet

Result = TypeVar("Result")

COLUMN = "a name, a number from 1, or 3-4 for a difference"


def _text(description: str, metavar: str) -> Any:
    return Annotated[str | None, typer.Option(help=description, metavar=metavar)]


_OPTIONS: dict[str, tuple[Any, Any]] = {
    "displacement": (_text(f"The displacement column: {COLUMN}. Found by name or unit if not given.", "COLUMN"), None),
    "force": (_text(f"The force column: {COLUMN}. Found by name or unit if not given.", "COLUMN"), None),
    "displacement_unit": (_text("Its unit, if the file gives none: mm, m, in, or rad for a drift.", "UNIT"), None),
    "force_unit": (_text("Its unit, if the file gives none: kN, N, kgf, lbf.", "UNIT"), None),
    "height_mm": (Annotated[float | None, typer.Option(help="The specimen's height, for a drift in rad.")], None),
    "zero": (
        Annotated[
            str,
            typer.Option(
                metavar="auto|start|none",
                help="Take the first samples as the origin: where they show a clear offset, always, or never.",
            ),
        ],
        "auto",
    ),
    "keep_spikes": (Annotated[bool, typer.Option("--keep-spikes", help="Keep spikes and drop-outs.")], False),
    "encoding": (Encoding, None),
    "decimal": (Decimal, None),
    "sheet": (Sheet, None),
}


def reading_a_curve(command: Callable[..., Result]) -> Callable[..., Result]:
    """Give a command these options in place of the ``**curve`` that it passes on. It goes under ``reporting``."""
    own = [each for each in inspect.signature(command).parameters.values() if each.kind != each.VAR_KEYWORD]
    shared = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
        for name, (annotation, default) in _OPTIONS.items()
    ]

    @functools.wraps(command)
    def run(**options: Any) -> Result:
        return command(**options)

    rest = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in own[1:]]
    run.__signature__ = inspect.Signature([own[0], *shared, *rest])  # type: ignore[attr-defined]
    return run
