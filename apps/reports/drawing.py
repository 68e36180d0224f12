"""What the printed and the interactive figures share: colours, line widths and the points to draw."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from apps.reports.document import Series
from apps.reports.thinning import kept_points
from models.arrays import Array

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart, then three more.
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a5195", "#8c6d31", "#5b6b00")
LINE_WIDTHS = {"thin": 0.6, "line": 1.4, "dashed": 1.2, "line+points": 1.4, "thick": 2.6}
INK = "#22272b"


def colour(series: Series, place: int) -> str:
    if isinstance(series.colour, str):
        return {"grey": "#9aa0a6", "black": INK}[series.colour]
    return PALETTE[(place if series.colour is None else series.colour) % len(PALETTE)]


def is_counted(series: Series) -> bool:
    """Whether x counts things, such as cycles, so that a tick at 2.5 would mean nothing."""
    return np.asarray(series.x).dtype.kind in "iu"


def points(series: Series) -> tuple[NDArray[Any], Array, Array]:
    """x, y, and the upper edge of a band (y again for other styles)."""
    x, y = np.atleast_1d(series.x), np.atleast_1d(np.asarray(series.y, dtype=np.float64))
    upper = y if series.y_upper is None else np.asarray(series.y_upper, dtype=np.float64)
    if x.dtype.kind == "U":
        return x, y, upper
    x = x.astype(np.float64)
    kept = kept_points(x, y) if series.y_upper is None else kept_points(x, y, upper)
    return x[kept], y[kept], upper[kept]
