"""Each law's own rules, against values worked out by hand."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from models.errors import TimberlabError
from models.hysteresis.bilinear import Bilinear
from models.hysteresis.curee import Curee
from models.hysteresis.elastic import MultilinearElastic, contact, tie
from models.hysteresis.mirra import Mirra
from models.hysteresis.pivot import Pivot
from models.hysteresis.protocols import sampled
from models.hysteresis.registry import pack, step

SOFTENING = Pivot(((1, 10), (5, 14), (9, 7), (12, 0.28)), 2, 0.5)
NAIL = Curee(0.751, 0.141, 12.5, 0.561, 0.061, -0.078, 1.4, 0.05, 0.8, 1.1)


def test_pivot_is_elastic_before_yield_and_level_past_its_last_point():
    assert SOFTENING.forces([0.9, -0.7, 0.2]) == pytest.approx([9, -7, 2])
    assert SOFTENING.backbone([3, -7, 50]) == pytest.approx([12, -10.5, 0.28])


def test_a_partial_unloading_of_pivot_is_retraced():
    assert SOFTENING.forces([5, 4, 4.5, 5, 7]) == pytest.approx([14, 14 - 34 / 7, 14 - 17 / 7, 14, 10.5])


def test_the_pinching_pivot_slides_in_as_strength_is_lost():
    # At 9 the force is half the peak, so the pivot is at 0.25 of the yield point.
    assert SOFTENING.forces([9, -5, 0.25, 9])[2:] == pytest.approx([2.5, 7])


def test_a_reversal_on_the_way_to_the_pinching_pivot_leaves_from_the_far_pivot():
    forces = SOFTENING.forces([5, 0, 0.1])
    assert (forces[2] - forces[1]) / 0.1 == pytest.approx((forces[1] + 20) / 2)


def test_each_side_of_pivot_has_its_own_backbone_and_pivots():
    law = Pivot(((0.2, 8), (6, 9)), 9, 0.75, ((0.6, 10), (8, 12)), 12, 0.8)
    assert law.forces([6, -0.48, -8, -7, 0.15]) == pytest.approx([9, -8, -12, -12 + 132 / 15.2, 6])


def test_a_tension_only_pivot_is_slack_in_compression():
    law = Pivot(((1, 10), (5, 14)), 2, 0.5, negative=())
    assert law.forces([-3, 5, 1, -4, -1, 0.5, 5]) == pytest.approx([0, 14, 0, 0, 0, 5, 14])


@pytest.mark.parametrize("law", [SOFTENING.scaled(1, 3), NAIL, Mirra(1, 20, 0.3), Bilinear(1, 5, 0.1)])
def test_four_steps_and_four_thousand_give_the_same_turning_points(law):
    fine = sampled(np.array([0.0, 20, -20, 25]), 105 / 4000)
    assert law.forces(fine)[np.isin(fine, [20, -20, 25])] == pytest.approx(
        law.forces(fine[np.isin(fine, [20, -20, 25])])
    )


def test_equilibrium_is_found_where_softening_meets_a_residual_of_two_per_cent():
    parameters, state = pack([SOFTENING])

    def unbalanced(x, pull):
        return step(parameters, state.copy(), 0, x)[0] - 5 * (pull - x)

    for pull in 12 + np.sin(np.arange(200)) * np.linspace(0.01, 2, 200):
        x = brentq(unbalanced, -30, 30, args=(pull,), xtol=1e-13)
        assert step(parameters, state, 0, x)[0] == pytest.approx(5 * (pull - x), abs=1e-9)
    assert SOFTENING.forces([13, 11.9, 13])[2] == pytest.approx(0.28)


def test_curee_loses_strength_in_a_repeated_cycle():
    first, _, second = NAIL.forces([8, -8, 8])
    slope = 0.561 * (0.751 / 0.561 / 8.8) ** 0.8
    assert first == pytest.approx((0.751 + 0.061 * 0.561 * 8) * (1 - math.exp(-0.561 * 8 / 0.751)))
    assert second == pytest.approx(NAIL.backbone(8.8)[0] - 0.8 * slope)


def test_a_failed_side_of_curee_carries_nothing_again():
    assert NAIL.forces([60, -5, 10, 30])[2:] == pytest.approx([0, 0])


def test_contacts_ties_and_gaps():
    assert contact(5, gap=1).forces([-3, -1, -0.5, 2]) == pytest.approx([-10, 0, 0, 0])
    assert tie(5).forces([-1, 2, 700]) == pytest.approx([0, 10, 3500])
    law = MultilinearElastic(((1, 4), (3, 2)), gap=2)
    assert law.forces([2.5, 4, -4, 6, 9, 3]) == pytest.approx([2, 3, -3, 1, 0, 4])


def test_a_contact_that_just_touches_is_stiff():
    assert step(*pack([contact(5)]), 0, 0.0) == (0, 5, 0)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Pivot((), 2, 0.5), "no points"),
        (lambda: Pivot(((2, 1), (1, 2)), 2, 0.5), "beyond the one before"),
        (lambda: Pivot(((1, 1), (2, -2)), 2, 0.5), "no usable force"),
        (lambda: Pivot(((1, 1), (2, 5)), 2, 0.5), "create energy"),
        (lambda: Pivot(((1, 1),), 2, 0), "beta"),
        (lambda: Pivot(((1, 1),), math.nan, 0.5), "alpha"),
        (lambda: Pivot(((1, 1),), 2, 0.5, eta=0.1), "Only eta = 0"),
        (lambda: Pivot([(x, 1) for x in range(1, 300)], 2, 0.5), "at most 200"),
        (lambda: Bilinear(0), "stiffness"),
        (lambda: Bilinear(1, 1, 1), "hardening"),
        (lambda: Curee(1, 2, 10, 1, 0.05, -0.05, 1, 0.05, 0.8, 1.1), "pinching lines"),
        (lambda: Curee(1, 0.1, 10, 1, 0.05, 0.05, 1, 0.05, 0.8, 1.1), "r2"),
        (lambda: Mirra(10, 10, 1), "at least 1.65"),
        (lambda: MultilinearElastic((), ()), "no force"),
        (lambda: NAIL.forces([0, math.nan]), "finite"),
    ],
)
def test_unsound_input_is_refused(make, cause):
    with pytest.raises(TimberlabError, match=cause):
        make()
