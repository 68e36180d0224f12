"""Fragility curves (Baker 2015) and the collapse margin's tables (FEMA P695)."""

import pytest

from acquisition.files.motions.record_sets import load_records
from models.arrays import GRAVITY
from models.seismic.collapse_margin import acceptable_margin, set_intensity, spectral_shape_factor, total_dispersion
from models.seismic.fragility import fit_collapses, fit_stripes

BAKER = "independent fit to the example data of Baker 2015"
COLLAPSES = [
    *(0.49, 0.62, 0.63, 0.63, 0.65, 0.70, 0.71, 0.72, 0.77, 0.79, 0.80, 0.84, 0.91, 0.92, 0.93, 0.97, 1.04, 1.04, 1.05),
    *(1.08, 1.08, 1.09, 1.12, 1.13, 1.22, 1.32, 1.33, 1.34, 1.40, 1.40, 1.47, 1.72, 1.76, 2.15, 2.31, 2.42, 2.50),
]
FITS = {
    "Stripes": lambda: fit_stripes([0.2, 0.3, 0.4, 0.6, 0.7, 0.8, 0.9, 1.0], 40, [0, 0, 0, 4, 6, 13, 12, 16]),
    "Complete IDA": lambda: fit_collapses(COLLAPSES),
    "Truncated IDA": lambda: fit_collapses(COLLAPSES[:25], [1.3] * 12),
}


@pytest.mark.parametrize(
    ("case", "median", "dispersion"),
    [("Stripes", 1.0761, 0.4292), ("Complete IDA", 1.0692, 0.4081), ("Truncated IDA", 1.0582, 0.3821)],
)
def test_fragility(agrees, case, median, dispersion):
    """To the four decimals given."""
    curve = FITS[case]()
    agrees(f"{case}, θ (g)", ours=curve.median, reference=median, source=BAKER, abs=1e-4)
    agrees(f"{case}, β", ours=curve.dispersion, reference=dispersion, source=BAKER, abs=1e-4)


@pytest.mark.parametrize(
    ("beta", "ten", "twenty"),
    [(0.425, 1.72, 1.43), (0.5, 1.90, 1.52), (0.525, 1.96, 1.56), (0.6, 2.16, 1.66), (0.725, 2.53, 1.84)],
)
def test_acceptable_margins(agrees, beta, ten, twenty):
    """To the two decimals printed."""
    for percent, published in ((10, ten), (20, twenty)):
        ours = acceptable_margin(beta, percent / 100)
        agrees(f"ACMR{percent}% at β = {beta}", ours=ours, reference=published, source="FEMA P695", abs=0.005)


@pytest.mark.parametrize(
    ("period", "category", "published"),
    [(0.5, "Dmax", 1.33), (1.5, "Dmax", 1.61), (0.5, "Cmax", 1.14), (1.5, "Cmax", 1.37)],
)
def test_spectral_shape_factors(agrees, period, category, published):
    """To the two decimals printed."""
    ours = spectral_shape_factor(period, 8, category)
    agrees(f"SSF at μ = 8, {period} s, {category}", ours=ours, reference=published, source="FEMA P695", abs=0.005)


@pytest.mark.parametrize(
    ("ratings", "ductility", "expected"), [("AAA", 3, 0.425), ("BBB", 8, 0.525), ("bbc", 3, 0.6), ("AAA", 1, 0.275)]
)
def test_total_dispersion(ratings, ductility, expected):
    assert total_dispersion(ratings, ductility) == pytest.approx(expected)


@pytest.mark.parametrize(("period", "published"), [(0.25, 0.779), (0.5, 0.736), (1.0, 0.348), (2.0, 0.148)])
def test_far_field_intensity(agrees, period, published):
    """This proves the records' units, time steps and normalisation. The published factors have two decimals."""
    ours = set_intensity(load_records("far-field").pairs, period) / GRAVITY
    agrees(f"Far-field S_NRT at {period} s (g)", ours=ours, reference=published, source="FEMA P695", rel=0.015)
