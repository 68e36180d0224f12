"""A sample's statistics, as the seismic reports give them."""

from typing import Any

from acquisition.files.csv_out import Cell
from models.seismic.behaviour_factor import Scatter

SCATTER_COLUMNS = ("Mean", "CoV", "95 % from", "95 % to", "Least", "Count")


def scatter_data(sample: Scatter) -> dict[str, Any]:
    return {
        "mean": sample.mean,
        "median": sample.median,
        "min": sample.minimum,
        "max": sample.maximum,
        "cov": sample.cov,
        "confidence_interval": None if sample.low is None else [sample.low, sample.high],
        "count": sample.count,
        "censored": sample.censored,
        "mean_with_censored": sample.mean_with_censored,
    }


def scatter_cells(sample: Scatter) -> list[Cell]:
    count = f"{sample.count} (+{sample.censored} censored)" if sample.censored else sample.count
    return [sample.mean, sample.cov, sample.low, sample.high, sample.minimum, count]


def scatter_text(sample: Scatter) -> str:
    if sample.mean is None:
        return "none"
    if sample.cov is None:
        return f"{sample.mean:.2f}"
    return f"{sample.mean:.2f} (95 % interval {sample.low:.2f} to {sample.high:.2f}, CoV {sample.cov:.2f})"
