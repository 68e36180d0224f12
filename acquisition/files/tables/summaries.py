"""Totals, means and extremes that people put under a table: known by their label, or else by their arithmetic."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from acquisition.files.names import fold
from models.arrays import Array

MOST_SUMMARY_ROWS = 12

_FEWEST_ROWS_ABOVE = 8
"""In a shorter table a reading is too often the sum or the mean of those before it, by chance."""
_MOST_CALIBRATION_POINTS = 30
_ROWS_COMPARED = 200
_MINIMUM, _MAXIMUM = 3, 4
"""Among the statistics, after the total, the mean and the deviation."""
_Verdict = Literal["statistics", "either", "readings"]
_STATISTIC = (
    r"total[ei]?s?|totaux|sum|summe|somma|somme|suma|gesamt(summe)?|mean|average|avg|medi[ao]|mittel(wert)?|moyen(ne)?"
    r"|durchschnitt|promedio|median[ae]?|(max|min)(imum|im[ao]|imale?|imalwert)?|massim[ao]|st ?d( ?dev)?|st ?dev|cov"
    r"|stabw|standardabweichung|ecart type|(standard )?(dev|deviation|deviazione|desviacion)( standard| estandar)?|ø|σ"
)
_LABEL = re.compile(rf"((grand|overall|valore?|valeur) )?({_STATISTIC})( (value|wert|generale?))?")


def is_summary_label(cell: str) -> bool:
    return len(cell) < 40 and _LABEL.fullmatch(fold(cell)) is not None


def last_statistics(columns: Sequence[Array], lines: NDArray[np.int64]) -> tuple[int, bool]:
    """How many of the last rows each hold one statistic of the rows above them, and whether chance is ruled out."""
    split = max(0, len(lines) - MOST_SUMMARY_ROWS - 1)
    if not columns or _counts_on(columns[0][split:]):
        return 0, False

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
        fits = np.full(5, not all(np.isnan(column[row]) for column in columns))
        for index, column in enumerate(columns):
            if fits.any() and not np.isnan(value := float(column[row])):
                fits &= np.abs(statistics(index, rows) - value) <= _rounding(value)
        return fits

    with np.errstate(all="ignore"):
        for rows in range(max(2, split + 1), len(lines)):
            if not all(kinds(row, rows).any() for row in range(rows, len(lines))):
                continue
            sums = [row for row in range(rows, len(lines)) if kinds(row, rows)[:_MINIMUM].any()]
            varied = [
                column
                for index, column in enumerate(columns)
                if statistics(index, rows)[_MINIMUM] < statistics(index, rows)[_MAXIMUM] and not np.isnan(column[rows])
            ]
            apart = rows > 2 and lines[rows] > lines[rows - 1] + 1
            if varied and (verdict := _judge(varied, rows, sums, apart=bool(apart))) != "readings":
                return len(lines) - rows, verdict == "statistics"
    return 0, False


def _judge(columns: list[Array], rows: int, sums: list[int], *, apart: bool) -> _Verdict:
    """What those after so many rows are. ``sums`` are the ones that equal a total, a mean or a deviation."""
    above = np.transpose([column[max(0, rows - _ROWS_COMPARED) : rows] for column in columns])
    block = np.transpose([column[rows:] for column in columns])
    # A row of zeros is the mean or the least of many a test.
    telling = int((np.abs(block) > 0).sum(axis=1).max())
    if apart and telling > 1:
        return "statistics"
    lowest, highest = np.transpose([(np.nanmin(column[:rows]), np.nanmax(column[:rows])) for column in columns])
    spans, is_extreme = highest - lowest, (block == lowest).all(axis=1) | (block == highest).all(axis=1)
    on_the_line = _is_on_the_line(above, block[0])
    if on_the_line and (block[0] != above[-1]).any() and _goes_on(above[-3:], block[0], spans):
        return "readings"
    if (on_the_line or rows not in sums) and _goes_on(above, block[0], spans):
        # It belongs with other statistics below it only if it is exactly an extreme.
        exact = ((block[0] == lowest) | (block[0] == highest)).all()
        if len(block) == 1 or not exact or _goes_on(above, block[1], spans):
            return "readings"
    if not sums:
        doubtful = telling or rows > _MOST_CALIBRATION_POINTS
        return _judge_extremes(columns, rows, above, block, spans) if doubtful else "readings"
    # Among the turning points of a symmetric test, the running total is by turns zero and the last peak.
    beyond = [block[at - rows] for at in sums if not is_extreme[at - rows]]
    if (row := next((row for row in beyond if (np.abs(row) > 0).any()), None)) is None:
        extremes = block[(np.abs(block) > 0).any(axis=1)]
        return _judge_extremes(columns, rows, above, extremes, spans) if telling else "readings"
    if telling > 1 and rows >= _FEWEST_ROWS_ABOVE:
        return "statistics"
    if telling > 1 and _is_on_the_line(above, row):  # A calibration's next load may be the sum of those before it.
        return "readings" if any(float(f"{value:.2g}") == value for value in row) else "either"
    if telling > 1:
        return "statistics" if rows > 2 and _chance(row, spans) < 1e-4 else "either"
    rare = _chance(row, spans) < 0.005 or (rows >= _FEWEST_ROWS_ABOVE and _leaps(above, row))
    return "either" if telling and rare else "readings"


def _judge_extremes(columns: list[Array], rows: int, above: Array, block: Array, spans: Array) -> _Verdict:
    """A test may come back to its peak. But the extremes of its columns mostly make a row that it never had."""
    leaps, chance = any(_leaps(above, row) for row in block), min(_chance(row, spans) for row in block)
    seen = [
        np.all([np.abs(c[:rows] - value) <= _rounding(value) for c, value in zip(columns, row, strict=True)], axis=0)
        for row in block
    ]
    on_the_line = all(_is_on_the_line(above, row) for row in block)
    if not on_the_line and not all(matches.any() for matches in seen):
        if leaps or sum(2 * len(np.unique(values)) > len(values) for values in above.T) > 1:
            return "statistics" if rows >= _FEWEST_ROWS_ABOVE and chance < 1e-3 else "either"
        return "readings"
    if rows <= _MOST_CALIBRATION_POINTS and len(block) == 1 and ((on_the_line and seen[0][0]) or not block.all()):
        return "readings"  # Back at the first load, or at none.
    never_repeats = rows > 2 and chance < 0.01 and len(np.unique(above, axis=0)) == rows
    return "either" if leaps or never_repeats else "readings"


def _chance(row: Array, spans: Array) -> float:
    """That a reading has these very digits."""
    return float(np.minimum(1, np.array([10.0 ** -_decimals(value) for value in row]) / spans)[np.abs(row) > 0].prod())


def _is_on_the_line(above: Array, row: Array) -> bool:
    """Whether the columns rise in proportion, so that one agreeing by chance makes them all agree."""
    x, y = (above - above.mean(axis=0))[:, :1], above - above.mean(axis=0)
    slopes = (x * y).sum(axis=0) / (x * x).sum()
    scatter = np.abs(y - slopes * x).max(axis=0)
    offset = row - above.mean(axis=0)
    near = np.abs(offset - slopes * offset[0]) <= 3 * scatter + 1e-3 * np.abs(row)
    return bool((near & (scatter <= 0.02 * np.ptp(above, axis=0))).all())


def _goes_on(above: Array, row: Array, spans: Array) -> bool:
    """Whether the row is one more step like the last few: a small one, or one in their direction."""
    steps, step = np.diff(above[-MOST_SUMMARY_ROWS:], axis=0), row - above[-1]
    usual = np.abs(step) <= 2 * np.nan_to_num(np.abs(steps)).max(axis=0)
    small = np.maximum(np.abs(step), np.median(np.abs(steps), axis=0)) <= 0.05 * spans
    return bool(((usual & (small | (steps * step >= 0).all(axis=0))) | (np.abs(step) <= 0.002 * spans)).all())


def _leaps(above: Array, row: Array) -> bool:
    return bool((np.abs(row - above[-1]) > 2 * np.nan_to_num(np.abs(np.diff(above, axis=0))).max(axis=0)).any())


def _counts_on(values: Array) -> bool:
    """As a time or a row number does, to the very end. Among few rows, a total is hardly a longer step."""
    with np.errstate(all="ignore"):
        steps, unevenness = np.diff(values), 2 if len(values) > _FEWEST_ROWS_ABOVE else 1.01
        return len(steps) > 0 and bool(0 < steps.max() < unevenness * steps.min())


def _moments(values: Array) -> Array:
    """The count, sum, sum of squares, least and greatest of the numbers that are there."""
    if np.isnan(total := values.sum()):
        total = (values := values[~np.isnan(values)]).sum()
    return np.array([len(values), total, values @ values, values.min(initial=np.inf), values.max(initial=-np.inf)])


def _decimals(written: float) -> int:
    return len(np.format_float_positional(written).partition(".")[2])


def _rounding(written: float) -> float:
    """How far the exact value may lie from this one."""
    decimals = _decimals(written)
    rounding = max(0.51 * 10.0**-decimals, 1e-9 * abs(written))
    return rounding if decimals > 2 else min(rounding, 0.01 * abs(written))
