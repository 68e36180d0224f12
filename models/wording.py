"""Phrases that messages and reports share."""


def counted(count: int, noun: str) -> str:
    """As "no walks", "1 walk" or "1,200 walks"."""
    return f"{f'{count:,}' if count else 'no'} {noun}{'' if count == 1 else 's'}"
