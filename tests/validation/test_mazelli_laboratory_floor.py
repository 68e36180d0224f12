"""The simulated laboratory floor against its measured walks (Mazelli 2025)

This is a record of the difference rather than a proof. The floor's damping and the walkers' paces are not published, so
the defaults are used and nothing is fitted. The measured VDV spans a factor of four from its 10th to its 90th
percentile, so the tolerance is a factor of two: from −50 to +100 %. Of the four loads only the polynomial
one is within it: the others describe walking up to 15 Hz at most, and this floor's first frequency is 33 Hz.
"""

import numpy as np
import pandas as pd
import pytest

from apps.jobs.floor_simulate import simulate_floor
from tests.models.floors.examples import SAMPLES

ONE_PERSON_WALKING_STRAIGHT = [1, 2, 3, 4, 13, 14, 15, 16, 27, 28, 29, 30, 33]
UNITS = {"vdv": "m/s^1.75", "peak": "m/s²", "rms": "m/s²", "rolling_rms": "m/s²"}
MISS = pytest.mark.xfail(strict=True, raises=AssertionError, reason="missed: the load does not reach 33 Hz")


@pytest.mark.parametrize(
    "load", ["polynomial", *(pytest.param(load, marks=MISS) for load in ("stochastic", "fourier", "narrow-band"))]
)
def test_median_metrics(shared, agrees, load):
    pairs = pd.read_csv(shared / "reference" / "phone_pairs_laboratory.csv")
    measured = pairs[pairs["test"].isin(ONE_PERSON_WALKING_STRAIGHT)]
    simulated = simulate_floor(SAMPLES / "laboratory.toml", load=load, walker_masses_kg=[70, 78]).floor.prediction
    for metric, unit in UNITS.items():
        ours, reference = np.median(simulated.values(metric)), measured[f"reference_{metric}"].median()
        quantity, source = f"Median {metric}, {load} load ({unit})", "Mazelli 2025, table II-52"
        agrees(quantity, ours=ours, reference=reference, source=source, rel=1.0 if ours > reference else 0.5)
