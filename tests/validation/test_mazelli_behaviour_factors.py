"""The behaviour factors of Mazelli 2025, from its own base shears and through the function that the IDA uses."""

import csv

import pytest

from models.seismic.behaviour_factor import ShearFactors, scatter

SOURCE = "Mazelli 2025, table I-A"
MISPRINTS = [(plan, "4", "4", record) for plan in ("regular", "irregular") for record in ("2", "8")]
"""Plan, storeys, nail ductility and record of the four printed values that disagree with their own shears."""


@pytest.fixture(scope="module")
def rows(shared):
    with (shared / "reference" / "ida_base_shears.csv").open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    for row in rows:
        shears = (float(row[f"{name}_shear_kN"]) for name in ("elastic", "collapse", "yield"))
        row["ours"], row["printed"] = ShearFactors(*shears, overstrength=1.5).q_code, float(row["printed_q_code"])
    return rows


def test_each_collapse_point(rows, agrees):
    """Half of the printed last digit."""
    kept = [row for row in rows if (row["plan"], row["storeys"], row["nail_ductility"], row["record"]) not in MISPRINTS]
    worst = max(kept, key=lambda row: abs(row["ours"] - row["printed"]))
    assert len(kept) == 356
    agrees("q_code, worst of 356 points", ours=worst["ours"], reference=worst["printed"], source=SOURCE, abs=0.0501)


@pytest.mark.parametrize(("ductility", "recomputed", "printed"), [("4", 3.15, 3.2), ("6", 3.64, 3.7), ("8", 4.70, 4.7)])
def test_means(rows, agrees, ductility, recomputed, printed):
    """One printed last digit: an independent recomputation from the same shears also gives 3.64 for the printed 3.7."""
    found = scatter([row["ours"] for row in rows if row["nail_ductility"] == ductility])
    assert found.mean == pytest.approx(recomputed, abs=0.005)
    assert 0.32 < found.cov < 0.39  # Printed: 0.33 to 0.38.
    agrees(f"Mean q_code at nail ductility {ductility}", ours=found.mean, reference=printed, source=SOURCE, abs=0.1)
