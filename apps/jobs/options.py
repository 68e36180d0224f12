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
    """The member of a ``Literal`` that the user meant."""
    if (name := given.lower().replace("_", "-")) not in get_args(choices):
        raise TimberlabError(f"{option} is '{given}'", f"Give one of {', '.join(get_args(choices))}")
    return name
