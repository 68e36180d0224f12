"""Checks of a job's options, whose messages name the option as the command line has it."""

from typing import Any, get_args

from models.errors import TimberlabError


def in_range(value: float, option: str, low: float, high: float) -> float:
    """The value, unless it is outside the range or is not a number."""
    if not low <= value <= high:
        given = f"{value:g}" if isinstance(value, float) else str(value)[:30]
        raise TimberlabError(f"{option} is {given}", f"Give a number from {low:g} to {high:.10g}")
    return value


def one_of(given: str, option: str, choices: Any) -> Any:
    """The choice that the user meant, in any letter case and with - or _. ``choices`` is a ``Literal``, or names."""
    names = {_folded(name): name for name in get_args(choices) or choices}
    if _folded(given) not in names:
        raise TimberlabError(f"{option} is '{given}'", f"Give one of {', '.join(names.values())}")
    return names[_folded(given)]


def _folded(name: str) -> str:
    return str(name).strip().casefold().replace("_", "-")
