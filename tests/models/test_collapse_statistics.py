"""Fragility fits, the collapse margin and the ductility rules, where the answer is known."""

import math

import numpy as np
import pytest
from scipy import stats

from models.arrays import GRAVITY
from models.errors import TimberlabError
from models.seismic.collapse_margin import code_period, collapse_margin, normalisation_factors
from models.seismic.ductility_rules import n2_factor, newmark_hall_factor
from models.seismic.fragility import fit_cloud, fit_collapses, fit_stripes
from models.seismic.ground_motion import GroundMotionPair
from models.seismic.response_spectrum import spectral_acceleration


def test_survivors_at_several_intensities_agree_with_scipy():
    collapses, survivals = [0.5, 0.7, 0.8, 1.1, 1.2], [0.6, 1.3, 2.0]
    mean, deviation = stats.norm.fit(stats.CensoredData(np.log(collapses), right=np.log(survivals)))
    curve = fit_collapses(collapses, survivals)
    assert (curve.median, curve.dispersion) == pytest.approx((math.exp(mean), deviation), rel=1e-3)
    assert curve.probability([0, curve.intensity(0.1), curve.median]) == pytest.approx([0, 0.1, 0.5])


def test_equal_collapses_give_a_step():
    assert fit_collapses([1, 1, 1], [0.5]).probability([0.9, 1.1]).tolist() == [0, 1]


def test_a_cloud_gives_back_its_power_law():
    intensities = np.repeat([0.1, 0.4, 0.9], 2)
    cloud = fit_cloud(intensities, 0.02 * intensities**1.5 * np.exp([0.3, -0.3] * 3))
    assert (cloud.slope, cloud.demand(1.0), cloud.dispersion) == pytest.approx((1.5, 0.02, 0.3 * math.sqrt(6 / 4)))
    assert (cloud.fragility(0.16).median, cloud.fragility(0.16).dispersion) == pytest.approx(
        (4, cloud.dispersion / 1.5)
    )


@pytest.mark.parametrize(
    ("fit", "message"),
    [
        (lambda: fit_collapses([1.0], [2, 2]), "two collapses"),
        (lambda: fit_collapses([1, math.nan]), "positive"),
        (lambda: fit_stripes([1, 2], 5, [0, 0]), "No run"),
        (lambda: fit_stripes([1, 2], 5, [5, 5]), "Every run"),
        (lambda: fit_stripes([1, 2, 3], 5, [0, 2, 5]), "undetermined"),
        (lambda: fit_stripes([1, 2], 5, [3, 1]), "more frequent"),
        (lambda: fit_stripes([1, 2], 5, [3, 6]), "from 0"),
        (lambda: fit_cloud([1, 1, 1], [1, 2, 3]), "different intensities"),
        (lambda: fit_cloud([1, 2, 3], [3, 2, 1]).fragility(1), "does not grow"),
        (lambda: n2_factor(0.9, 1, 1), "ductility"),
        (lambda: newmark_hall_factor(2, 0, 1), "period"),
    ],
)
def test_data_that_give_no_answer_say_why(fit, message):
    with pytest.raises(TimberlabError, match=message):
        fit()


def test_the_margin_does_not_depend_on_how_strongly_a_motion_was_recorded():
    wave = np.sin(np.arange(600) / 7)
    pairs = [GroundMotionPair("", 0.01, size * wave, size * wave) for size in (1.0, 2.0, 8.0)]
    np.testing.assert_allclose(normalisation_factors(pairs), [2, 1, 0.25])
    # The three collapse at 2, 3 and 9 g of their own Sa(T). S_MT is 1.5 g at this period.
    scales = [sa * GRAVITY / spectral_acceleration(pair, 0.5) for sa, pair in zip((2, 3, 9), pairs, strict=True)]
    margin = collapse_margin(pairs, scales, [True, True, False], period_s=0.5, ductility=8)
    assert (margin.cmr, margin.acmr) == pytest.approx((2, 1.2 * 1.33 * 2), rel=3e-3)
    assert margin.passes
    assert not margin.is_lower_bound
    assert collapse_margin(pairs, scales, [False, True, True], period_s=0.5, ductility=8).is_lower_bound
    for wrong in ({"category": "E"}, {"ratings": "BBE"}):
        with pytest.raises(TimberlabError):
            collapse_margin(pairs, scales, [True] * 3, period_s=0.5, ductility=8, **wrong)


def test_the_code_period():
    assert code_period(3) == 0.25
    assert code_period(0.3048 * 40) == pytest.approx(1.4 * 0.02 * 40**0.75, rel=2e-3)


@pytest.mark.parametrize(
    ("period", "n2", "newmark_hall"),
    [(0.02, 1.16, 1), (math.sqrt(1 / 264), 1.4924, math.sqrt(3)), (0.2, 2.6, 3), (0.4, 4.2, 4), (0.5, 5, 5), (2, 5, 5)],
)
def test_ductility_rules(period, n2, newmark_hall):
    assert (n2_factor(5, period, 0.5), newmark_hall_factor(5, period, 0.5)) == pytest.approx(
        (n2, newmark_hall), rel=1e-4
    )
