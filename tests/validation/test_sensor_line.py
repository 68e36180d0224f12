"""Sensor calibration against an independent regression and closed forms."""

import numpy as np
from scipy import stats

from calibration.sensors import fit_points


def test_the_line_and_its_uncertainties(agrees):
    """Both solve the same least squares, so they differ by the iterative solver's tolerance alone."""
    reference = np.linspace(5, 50, 12)
    signal = 0.1 * reference - 0.3 + np.random.default_rng(1).normal(0, 0.01, 12)
    fit, other = fit_points(reference, signal), stats.linregress(reference, signal)
    for quantity, ours, theirs in (
        ("sensitivity (V/mm)", fit.sensitivity, other.slope),
        ("zero (V)", fit.zero, other.intercept),
        ("uncertainty of the sensitivity (V/mm)", fit.sensitivity_uncertainty, other.stderr),
        ("uncertainty of the zero (V)", fit.zero_uncertainty, other.intercept_stderr),
    ):
        agrees(f"Simulated LVDT: {quantity}", ours=ours, reference=theirs, source="scipy.stats.linregress", rel=1e-6)


def test_non_linearity_and_hysteresis_of_parabolic_branches(agrees):
    """A parabola of height h lies 2h/3 from its least-squares line, at the ends; 2001 points leave 0.1 % of that."""
    rising = np.linspace(0, 1, 2001)
    reference, falling = np.r_[rising, rising[::-1]], np.repeat([0, 1], len(rising))
    fit = fit_points(reference, reference + 4 * reference * (1 - reference) * (0.003 + 0.002 * (falling - 0.5)))
    agrees("Non-linearity of a 0.3 % bow", ours=fit.non_linearity, reference=0.002, source="closed form", rel=2e-3)
    agrees("Hysteresis of a 0.2 % loop", ours=fit.hysteresis, reference=0.002, source="closed form", rel=1e-6)
