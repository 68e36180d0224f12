"""Totals, means and extremes that people put under a table: known by their label, or else by their arithmetic."""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from acquisition.files.names import fold
from models.arrays import Array

MOST_SUMMARY_ROWS = 12

_FEWEST_ROWS_ABOVE = 8
"""In a shorter table a reading is too often the sum or the mean of those before it, by chance."""
_STATISTIC = (
    r"total[ei]?s?|totaux|sum|summe|somma|somme|suma|gesamt(summe)?|mean|average|avg|medi[ao]|mittel(wert)?|moyen(ne)?"
    r"|durchschnitt|promedio|median[ae]?|(max|min)(imum|im[ao]|imale?|imalwert)?|massim[ao]|st ?d( ?dev)?|st ?dev|cov"
    r"|stabw|standardabweichung|ecart type|(standard )?(dev|deviation|deviazione|desviacion)( standard| estandar)?|ø|σ"
)
_LABEL = re.compile(rf"((grand|overall|valore?|valeur) )?({_STATISTIC})( (value|wert|generale?))?")


def is_summary_label(cell: str) -> bool:
    return len(cell) < 40 and _LABEL.fullmatch(fold(cell)) is not None


def unlabelled_summaries(columns: Sequence[Array], lines: NDArray[np.int64]) -> int:
    """How many of the last rows each hold one statistic of the rows above them, in two or more columns."""
    split = max(0, len(lines) - MOST_SUMMARY_ROWS - 1)
    if not columns or _counts_on(columns[0][split:]):
        return 0

    @cache
    def head(index: int) -> Array:
        return _moments(columns[index][:split])

    @cache
    def statistics(index: int, rows: int) -> Array:
        both = np.array([head(index), _moments(columns[index][split:rows])])
        count, total, squares = both[:, :3].sum(axis=0)
        deviation = np.sqrt(max(0.0, squares - total**2 / count) / (count - 1))
        return np.array([total, total / count, deviation, both[:, 3].min(), both[:, 4].max()])

    def kinds(row: int, rows: int) -> NDArray[np.bool_]:
        """Which of the statistics this row is."""
        fits, telling = np.ones(5, dtype=bool), 0
        for index, column in enumerate(columns):
            if not np.isnan(value := float(column[row])):
                found = statistics(index, rows)
                fits &= _rounds_to(found, value)
                if not fits.any():
                    break
                telling += bool(value and found[3] < found[4])
        return fits & (telling > 1)

    with np.errstate(all="ignore"):
        for rows in range(max(3, split + 1), len(lines)):
            apart = lines[rows] > lines[rows - 1] + 1
            if (apart or rows >= _FEWEST_ROWS_ABOVE) and kinds(rows, rows).any():
                block = np.array([kinds(row, rows) for row in range(rows, len(lines))])
                # A test that ends on a hold repeats its extremes too.
                if block.any(axis=1).all() and (apart or block[:, :3].any()):
                    return len(lines) - rows
    return 0


def _counts_on(values: Array) -> bool:
    """As a time or a row number does, to the very end."""
    with np.errstate(all="ignore"):
        steps = np.diff(values)
        return len(steps) > 0 and bool(0 < steps.max() < 2 * steps.min())


def _moments(values: Array) -> Array:
    """The count, sum, sum of squares, least and greatest of the numbers that are there."""
    if np.isnan(total := values.sum()):
        total = (values := values[~np.isnan(values)]).sum()
    return np.array([len(values), total, values @ values, values.min(initial=np.inf), values.max(initial=-np.inf)])


def _rounds_to(exact: Array, written: float) -> NDArray[np.bool_]:
    decimals = len(np.format_float_positional(written).partition(".")[2])
    rounding = max(0.51 * 10.0**-decimals, 1e-9 * abs(written))
    return np.abs(exact - written) <= (rounding if decimals > 2 else min(rounding, 0.01 * abs(written)))
