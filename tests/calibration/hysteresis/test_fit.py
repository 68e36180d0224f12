"""Fits of simulated tests, whose true parameters are known."""

import numpy as np
import pytest
from scipy.signal import lfilter

from calibration.cyclic.history import History
from calibration.hysteresis.checks import check_sides, fit_warnings
from calibration.hysteresis.fit import adjusted, applicable_laws, family_of, fit_law
from calibration.hysteresis.misfit import Misfit, force_rmse_ratio
from models.errors import TimberlabError
from models.hysteresis.bilinear import Bilinear
from models.hysteresis.curee import Curee
from models.hysteresis.elastic import MultilinearElastic
from models.hysteresis.mirra import Mirra
from models.hysteresis.pivot import Pivot
from models.hysteresis.protocols import cycle_amplitudes, sampled, turning_points

AMPLITUDES = cycle_amplitudes("en12512", 0.008, 0.081)
PATH = sampled(turning_points(AMPLITUDES), 0.001)
PIVOT = Pivot(((0.005, 20e3), (0.035, 36e3), (0.08, 22e3)), 8, 0.35)
PIVOT_VALUES = {
    "k0_kN_per_mm": 4e6,
    "f1_kN": 20e3,
    "d2_mm": 0.035,
    "f2_kN": 36e3,
    "f3_kN": 22e3,
    "alpha": 8,
    "beta": 0.35,
}
CUREE = Curee(30e3, 4e3, 0.04, 4e6, 0.08, -0.06, 1.3, 0.03, 0.7, 1.15)
SMALL = {"sides": "mirrored", "points": 3}


def simulated(law, noise=300.0, correlation=0.0, seed=0, path=PATH):
    white = np.random.default_rng(seed).normal(size=len(path))
    return History.of(path, law.forces(path) + noise * lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], white))


@pytest.fixture(scope="module")
def small_fit():
    return fit_law(simulated(PIVOT), **SMALL)


def test_the_force_error_is_weighted_by_travel():
    history = History.of(np.array([0.0, 1, 1, 1, 1, 4]), np.array([0.0, 10, 10, 10, 10, 20]))
    errors = np.array([0, 2, 100, 100, 2, 4])  # The weights are 0.5, 0.5, 0, 0, 1.5 and 1.5.
    assert force_rmse_ratio(history, history.force + errors) == pytest.approx(np.sqrt((2 + 6 + 24) / 4) / 20)


def test_pulls_is_the_transpose_of_residuals():
    misfit, random = Misfit.of(simulated(PIVOT), 500), np.random.default_rng(0)
    errors = random.normal(size=len(misfit.force))
    other = random.normal(size=len(misfit.residuals(errors)))
    assert misfit.residuals(errors) @ other == pytest.approx(misfit.pulls(other) @ errors)


@pytest.mark.parametrize("law", [CUREE, Mirra(30e3, 0.06, 3e6), Bilinear(3e6, 20e3, 0.05)], ids=lambda law: law.name)
def test_known_parameters_come_back(law):
    fit = fit_law(simulated(law), law.name)
    for field in law.keys:
        assert getattr(fit.law, field) == pytest.approx(getattr(law, field), rel=0.05), field


def test_an_asymmetric_pivot_comes_back_with_the_default_points():
    law = Pivot(PIVOT.positive, 8, 0.35, ((0.004, 9e3), (0.02, 15e3), (0.05, 18e3), (0.08, 12e3)), 3, 0.7)
    fit = fit_law(simulated(law))
    assert fit.law.backbone(PATH) == pytest.approx(law.backbone(PATH), abs=700)
    for sign in (1, -1):
        assert fit.law.pivots(sign) == pytest.approx(law.pivots(sign), rel=0.1)
    assert abs(fit.energy_error) < 0.01


@pytest.mark.parametrize("correlation", [0.0, 0.95])
def test_the_intervals_cover_the_truth_about_as_often_as_they_claim(correlation):
    """Intervals for independent residuals would be six times too short at this correlation, and cover a quarter."""
    hits, misses_of_half = [], []
    for seed in range(16):
        for each in fit_law(simulated(PIVOT, 700, correlation, seed), **SMALL).estimates:
            if each.low is not None:
                truth = PIVOT_VALUES[each.parameter.name]
                hits.append(each.low <= truth <= each.high)
                misses_of_half.append(abs(each.value - truth) > (each.high - each.low) / 4)
    assert np.mean(hits) >= 0.88
    assert np.mean(misses_of_half) >= 0.12  # A third, if they are not needlessly wide.


def test_the_plausible_laws_scatter_as_the_intervals_say(small_fit):
    beta = next(each for each in small_fit.estimates if each.parameter.name == "beta")
    drawn = [law.beta for law in small_fit.plausible_laws]
    assert np.std(drawn) == pytest.approx((beta.high - beta.low) / 3.92, rel=0.25)


def test_a_fit_is_repeatable_and_does_not_depend_on_units(small_fit):
    history = small_fit.history
    assert fit_law(history, **SMALL).law == small_fit.law
    other = fit_law(History.of(history.displacement / 25.4, history.force * 4.448), **SMALL)
    assert other.force_rmse_ratio == pytest.approx(small_fit.force_rmse_ratio, rel=1e-3)
    assert other.law.pivots() == pytest.approx(small_fit.law.pivots(), rel=0.01)


def test_neither_the_sampling_rate_nor_a_pause_moves_the_fit():
    fine = sampled(turning_points(AMPLITUDES), 0.0001)
    paused = np.insert(fine, 9000, np.full(30_000, fine[9000]))
    first, second = (fit_law(simulated(CUREE, 0, path=path), **SMALL) for path in (PATH, paused))
    assert second.force_rmse_ratio == pytest.approx(first.force_rmse_ratio, rel=0.02)
    assert second.law.peak()[1] == pytest.approx(first.law.peak()[1], rel=0.02)


def test_fixed_and_bounded_parameters(small_fit):
    fit = fit_law(small_fit.history, **SMALL, fixed={"f1_kN": 18}, bounds={"beta": (0.5, None)})
    assert (fit.law.positive[0][1], fit.law.beta) == pytest.approx((18e3, 0.5), rel=1e-3)
    assert (fit.named("fixed"), fit.named("on bound")) == (["f1_kN"], ["beta"])


def test_a_start_on_a_bound_does_not_stay_there(small_fit):
    assert fit_law(
        small_fit.history, **SMALL, bounds={"beta": (0.01, 0.45), "alpha": (1, 10)}
    ).law.pivots() == pytest.approx((8, 0.35), rel=0.05)


def test_a_large_alpha_is_named_as_not_determined():
    fit = fit_law(simulated(Pivot(PIVOT.positive, 500, 0.35), 1500, 0.9), **SMALL)
    assert "alpha" in fit.named("undetermined") + fit.named("on bound")


def test_softening_that_the_test_did_not_reach_is_marked_as_assumed(small_fit):
    short = simulated(PIVOT, path=sampled(turning_points(cycle_amplitudes("en12512", 0.008, 0.033)), 0.001))
    for law in ("pivot", "curee"):
        fit = fit_law(short, law, **SMALL)
        sides = check_sides(fit)
        assert [side.softening for side in sides] == ["assumed", "assumed"]
        assert 0.032 < fit.law.ultimate_displacement() < 0.05
        assert any("assumed, not measured" in text for text in fit_warnings(fit, sides))
    assert check_sides(small_fit)[0].softening == "measured"


def test_a_hold_down_in_tension_only():
    law = Pivot(PIVOT.positive, 8, 0.35, negative=())
    history = simulated(law, 100, path=sampled(turning_points(AMPLITUDES, one_sided=True), 0.0005))
    fit = fit_law(history, sides="tension-only", points=3)
    assert fit.law.negative == ()
    assert fit.law.pivots() == pytest.approx((8, 0.35), rel=0.05)


def test_a_gap_is_found_and_the_elastic_law_applies_only_without_loops():
    history = simulated(MultilinearElastic(((0.02, 20e3), (0.06, 30e3)), gap=0.01, negative_gap=0.02), 100)
    fit = fit_law(history, "elastic", points=2)
    assert (fit.law.gap, fit.law.negative_gap) == pytest.approx((0.01, 0.02), rel=0.02)
    assert fit.energy_error is None
    assert "elastic" in applicable_laws(history)
    assert "elastic" not in applicable_laws(simulated(PIVOT))


def test_an_envelope_listed_from_one_end_to_the_other():
    d = np.linspace(-0.08, 0.08, 33)
    fit = fit_law(History.of(d, PIVOT.backbone(d)), points=3)
    assert fit.law.backbone(d) == pytest.approx(PIVOT.backbone(d), abs=200)
    assert fit.energy_error is None
    assert {"alpha", "beta"} <= set(fit.named("assumed"))


def test_any_position_of_the_sliders_gives_a_sound_law():
    history, random = simulated(CUREE), np.random.default_rng(0)
    for law in ("pivot", "curee", "mirra", "bilinear", "elastic"):
        family = family_of(history, law)
        for _ in range(200):
            point = np.clip(random.uniform(-0.3, 1.3, len(family.free)), 0, 1)
            assert np.isfinite(family.build(family.values_at(point)).forces(PATH[::20])).all()


def test_an_adjustment_changes_only_what_was_named(small_fit):
    fit = adjusted(small_fit, {"beta": 0.8})
    assert (fit.law.beta, fit.law.positive) == (0.8, small_fit.law.positive)
    assert fit.named("by hand") == ["beta"]
    assert fit.force_rmse_ratio > 2 * small_fit.force_rmse_ratio
    assert not fit.plausible_laws


def test_a_table_of_corners_is_met_by_straight_lines():
    d = np.array([0, 0.005, 0.035, 0.08])
    assert fit_law(History.of(d, PIVOT.backbone(d))).law.backbone(PATH) == pytest.approx(PIVOT.backbone(PATH), abs=200)


def test_the_unloading_of_a_monotonic_test_does_not_bend_the_backbone():
    fit = fit_law(simulated(PIVOT, 50, path=sampled(np.array([0, 0.08, 0.01]), 0.0005)), points=3)
    assert np.array(fit.law.positive[:3]) == pytest.approx(np.array(PIVOT.positive), rel=0.02)


def test_too_few_points_are_refused():
    d = sampled([0, 0.08, -0.08, 0], 0.02)
    with pytest.raises(TimberlabError, match="17 points cannot determine"):
        fit_law(History.of(d, PIVOT.backbone(d)))
