"""Test results in the units that laboratories write: mm, kN, kN/mm, MPa. A missing or unbounded value has none."""

import math
from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from acquisition.files.csv_out import Cell
from apps.reports.document import number
from calibration.cyclic.en14358 import Statistics
from models.arrays import Array

MM = 1e3
KN = KJ = 1e-3
KN_PER_MM = MPA = 1e-6
PERCENT = 100.0

STATISTICS_COLUMNS = (
    "Quantity",
    "n",
    "Mean",
    "Deviation",
    "CoV (%)",
    "Least",
    "Greatest",
    "5 % fractile",
    "95 % fractile",
)
_SHOWN_IN = {"m": ("mm", MM), "N": ("kN", KN), "V/V": ("mV/V", 1e3), "rad": ("mrad", 1e3), "1": ("μm/m", 1e6)}


def shown_unit(si: str | None) -> tuple[str, float]:
    """The unit that a technician reads this quantity in, and the factor from SI."""
    return _SHOWN_IN.get(si or "", (si or "", 1.0))


def scaled(value: float | None, factor: float) -> float | None:
    return None if value is None or math.isinf(value) else value * factor


def shown(value: float | None, factor: float = 1.0, digits: int = 3) -> str:
    return number(scaled(value, factor), digits)


def long_rows(*columns: Array) -> Sequence[Sequence[Cell]]:
    """The rows of a table as long as a test, kept as an array: most reports are printed and never write them."""
    return cast(Sequence[Sequence[Cell]], np.column_stack(columns))


def statistics_data(statistics: Statistics | None, factor: float) -> dict[str, Any] | None:
    if statistics is None:
        return None
    return {
        "count": statistics.count,
        "mean": factor * statistics.mean,
        "standard_deviation": scaled(statistics.deviation, abs(factor)),
        "coefficient_of_variation": statistics.variation,
        "least": factor * statistics.smallest,
        "greatest": factor * statistics.largest,
        "characteristic": scaled(statistics.lower, factor),
        "upper_characteristic": scaled(statistics.upper, factor),
    }


def statistics_rows(*quantities: tuple[str, Statistics | None, float]) -> list[list[Cell]]:
    """A row under ``STATISTICS_COLUMNS`` for each label, statistics and unit factor."""
    rows = []
    for label, statistics, factor in quantities:
        if statistics and (data := statistics_data(statistics, factor)):
            rows.append([label, *(data | {"coefficient_of_variation": scaled(statistics.variation, PERCENT)}).values()])
    return rows
