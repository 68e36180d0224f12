"""Whether the last number of a file that lacks its final line end has lost digits. Whole files often lack it too."""

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np

from acquisition.files.tables.cells import NumberStyle, split_number

Verdict = Literal["surely", "perhaps", "no"]

_SURE_FROM_ROWS = 20
_FEWEST_ROWS = 3
_RARE = 0.03


def lost_digits(cells: Sequence[str]) -> Verdict:
    """Judged from the cells above it in its column."""
    *above, last = [parts[0].lower() if (parts := split_number(cell)) else "" for cell in cells]
    if not last:
        return "surely" if all(above) else "no"
    above = [digits for digits in above if digits]
    if len(above) < _FEWEST_ROWS:
        return "no"
    if last[-1] in ".," and not any(digits[-1] in ".," for digits in above):
        return "surely"
    many = len(above) >= _SURE_FROM_ROWS
    if all("e" in digits for digits in above):
        short = _exponent_digits(last) < min(map(_exponent_digits, above))
        if short and (many or last != "0"):
            return "surely" if many else "perhaps"
    elif "e" not in last:
        as_short = sum(_decimals(digits) <= _decimals(last) for digits in above)
        if many and not as_short:
            return "surely"
        if (size := _lost_size(above, last)) != "no":
            return size
        return "perhaps" if as_short < _RARE * len(above) and last != "0" else "no"
    return _lost_size(above, last)


def _lost_size(above: list[str], last: str) -> Verdict:
    """A number that was cut before its decimal mark, or in its exponent, is wrong by a power of ten."""
    style = NumberStyle(
        "," if any(re.search(r",(?!\d{3}\b)", digits) for digits in above) else ".", bare_thousands=True
    )
    values, value = [number for digits in above if (number := style.parse(digits)) is not None], style.parse(last)
    if not value or len(values) < _FEWEST_ROWS:
        return "no"
    recent = np.array(values[-_SURE_FROM_ROWS:])
    with np.errstate(all="ignore"):
        # The next value is like the last, or in a smooth record on the line through the last two.
        scatter, expected = min(
            (np.abs(np.diff(recent)).max(), recent[-1]), (np.abs(np.diff(recent, 2)).max(), 2 * recent[-1] - recent[-2])
        )
        miss = abs(value - expected)
        if any("e" in digits for digits in above[-_SURE_FROM_ROWS:]) and miss > 3 * (scatter + abs(expected)):
            return "perhaps"
        if not last.lstrip("+-").isdigit():
            return "no"
        powers = 10.0 ** np.arange(1, 10)
        would_fit = (np.abs((value + np.sign(value) / 2) * powers - expected) <= powers / 2 + 1.5 * scatter).any()
        if would_fit and miss > 1.5 * scatter and len(values) >= _SURE_FROM_ROWS:
            return "surely" if miss > 5 * scatter else "perhaps"
    return "perhaps" if would_fit and 3 * abs(value) < min(map(abs, values)) else "no"


def _decimals(digits: str) -> int:
    return len(re.sub(r"^[^.,]*[.,]?", "", digits))


def _exponent_digits(digits: str) -> int:
    return len(digits.partition("e")[2].lstrip("+-"))
