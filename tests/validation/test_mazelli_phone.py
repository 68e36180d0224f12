"""A phone's correction coefficients against Mazelli 2025, part II."""

import pytest

from apps.jobs.calibrate_phone import calibrate_phone

SOURCE = "Mazelli 2025, from table II-52"
WALK = {
    "peak": (1.07, 1.31, 1.55),
    "rms": (1.18, 1.27, 1.36),
    "rolling_rms": (1.14, 1.26, 1.39),
    "vdv": (1.14, 1.23, 1.33),
}
JUMP = {
    "peak": (1.10, 1.43, 1.70),
    "rms": (1.09, 1.33, 1.65),
    "rolling_rms": (1.09, 1.34, 1.69),
    "vdv": (1.02, 1.28, 1.67),
}


@pytest.fixture(scope="module")
def fits(shared):
    return calibrate_phone(shared / "reference/phone_pairs_laboratory.csv").fits


def test_walks(agrees, fits):
    """The published values have two decimals."""
    for metric, published in WALK.items():
        for (name, ours), reference in zip(fits["walk"][metric].band.model_dump().items(), published, strict=True):
            agrees(f"Walk {metric}, {name}", ours=ours, reference=reference, source=SOURCE, abs=0.01)


def test_jumps(agrees, fits):
    """The table has 29 jumps, of which the source used 26 without saying which. One low ratio moves the VDV's k10
    far from the published 1.02, so that one is held to an independent fit of the same 29 rows.
    """
    rows = [
        (f"{metric}, {name}", ours, reference)
        for metric, published in JUMP.items()
        for (name, ours), reference in zip(fits["jump"][metric].band.model_dump().items(), published, strict=True)
    ]
    _, ours, _ = rows.pop([row[0] for row in rows].index("vdv, k10"))
    source = "an independent fit of all 29 jumps"
    agrees("Jump vdv, k10 (published, from 26 jumps: 1.02)", ours=ours, reference=0.86, source=source, abs=0.01)
    name, ours, reference = max(rows, key=lambda row: abs(row[1] - row[2]))
    agrees(f"Jump, worst of the other eleven ({name})", ours=ours, reference=reference, source=SOURCE, abs=0.03)


def test_walks_needed(agrees, fits):
    """The number rests on the worst of 2000 random draws, so it varies by about a quarter with the seed."""
    ours = max(fit.events_needed for fit in fits["walk"].values())
    agrees("Walks needed", ours=ours, reference=40, source="Mazelli 2025", rel=0.3)
