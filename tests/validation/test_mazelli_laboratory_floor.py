"""The simulated laboratory floor against its measured walks (Mazelli 2025)

This is a record of the difference rather than a proof. The floor's damping and the walkers' paces are not published, so
the defaults are used and nothing is fitted. The measured VDV spans a factor of four from its 10th to its 90th
percentile, and the tolerance is a factor of two. Of the four loads only the polynomial one is within it.
"""

import pandas as pd

from apps.jobs.floor_simulate import simulate_floor
from tests.models.floors.examples import SAMPLES

ONE_PERSON_WALKING_STRAIGHT = [1, 2, 3, 4, 13, 14, 15, 16, 27, 28, 29, 30, 33]


def test_median_metrics(shared, agrees):
    pairs = pd.read_csv(shared / "reference" / "phone_pairs_laboratory.csv")
    measured = pairs[pairs["test"].isin(ONE_PERSON_WALKING_STRAIGHT)]
    simulated = simulate_floor(SAMPLES / "laboratory.toml", load="polynomial", walker_masses=[70, 78]).floor
    for metric, unit in (("peak", "m/s²"), ("rms", "m/s²"), ("rolling_rms", "m/s²"), ("vdv", "m/s^1.75")):
        ours, reference = (
            pd.Series(simulated.prediction.values(metric)).median(),
            measured[f"reference_{metric}"].median(),
        )
        assert ours > reference / 2
        source = "Mazelli 2025, table II-52"
        agrees(f"Median {metric}, polynomial load ({unit})", ours=ours, reference=reference, source=source, rel=1.0)
    # The reports warn that the other loads give far too little on a floor this stiff.
    assert all(other.walk_vdv < measured["reference_vdv"].median() / 2 for other in simulated.by_other_loads.values())
