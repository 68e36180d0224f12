"""Phrases that messages and reports share."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    """As "no walks", "1 walk" or "1,200 walks"."""
    return f"{f'{count:,}' if count else 'no'} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], shown: int = 6, between: str = ", ") -> str:
    """As "a, b, c and 4 more"."""
    return between.join(names[:shown]) + f" and {len(names) - shown} more" * (len(names) > shown)
