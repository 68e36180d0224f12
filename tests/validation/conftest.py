"""Comparisons with published and independent values, which also make the validation page."""

import pytest


@pytest.fixture
def agrees(record_property):
    """Asserts that our value is within a tolerance of an outside one, and keeps the pair for docs/validation.md."""

    def check(quantity, *, ours, reference, source, rel=None, abs=None):
        assert (rel is None) != (abs is None), "give one tolerance"
        row = {"quantity": quantity, "ours": float(ours), "reference": float(reference), "source": source}
        record_property("comparison", {**row, "rel": rel, "abs": abs})
        assert ours == pytest.approx(reference, rel=rel, abs=abs), quantity

    return check
