"""Numbers are typed as text. A browser's own number field drops a decimal comma, so that 0,8 becomes 8."""

import re

from models.errors import TimberlabError

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d\d?)?", re.ASCII | re.IGNORECASE)
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


def read_number(typed: str, label: str) -> float:
    """With either decimal mark. ``label`` names the field in a refusal."""
    typed = typed.strip().replace("−", "-")
    if not _NUMBER.fullmatch(typed):
        raise TimberlabError(f"'{typed}' is not a number", "Type it with no unit, as 2.5 or 2,5", place=label)
    if _MAYBE_THOUSANDS.fullmatch(typed):
        remedy = f"Type {typed.replace(',', '')} or {typed.replace(',', '.')}"
        raise TimberlabError(f"The comma in '{typed}' may mark thousands or decimals", remedy, place=label)
    return float(typed.replace(",", "."))


def as_typed(value: float | None) -> str:
    """Text that reads back as exactly this value."""
    return "" if value is None else str(value).removesuffix(".0")
