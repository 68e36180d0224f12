import math

import numpy as np
import pytest

from calibration.cyclic import en408
from calibration.cyclic.en14358 import describe, fractiles
from calibration.cyclic.en26891 import evaluate_joint
from calibration.cyclic.wall_shares import Curve, WallLayout, split_wall
from models.errors import TimberlabError
from models.hysteresis.protocols import sampled
from tests.calibration.cyclic.histories import STANDARD, plastic_test

# Slip (mm) and load (kN) at the corners of EN 26891's loading, with F_est = 20 kN and creep in both holds.
CORNERS = np.array([(0, 0), (0.5, 2), (1.1, 8), (1.2, 8), (0.8, 2), (0.76, 2), (1.24, 8), (5, 18), (25, 22)])


def joint_record(per_stretch):
    places = sampled([0, len(CORNERS) - 1], 1 / per_stretch)
    return [np.interp(places, range(len(CORNERS)), column) for column in (CORNERS * (1e-3, 1e3)).T]


@pytest.mark.parametrize(("per_stretch", "noise", "tolerance"), [(1, 0, 1e-9), (200, 0, 1e-9), (5000, 1, 0.01)])
@pytest.mark.parametrize("estimate", [None, 20e3])
def test_en26891_slips_and_moduli(per_stretch, noise, tolerance, estimate):
    random, (slip, force) = np.random.default_rng(0), joint_record(per_stretch)
    joint = evaluate_joint(random.normal(slip, 3e-6 * noise), random.normal(force, 15 * noise), estimate)
    assert (joint.estimated_load, joint.maximum_load) == pytest.approx((20e3, 20e3), rel=tolerance)
    assert (joint.v01, joint.v04, joint.settlement) == pytest.approx((0.5e-3, 1.1e-3, 0.3e-3), rel=tolerance)
    assert (joint.slip_modulus, joint.initial_slip_modulus) == pytest.approx((10e6, 8e6 / 1.1), rel=tolerance)
    assert joint.elastic_slip == pytest.approx(2 / 3 * (1.2 + 1.24 - 0.8 - 0.76) / 1e3, rel=tolerance)
    assert joint.warnings == ()


def test_en26891_without_unloading_says_what_it_assumed():
    joint = evaluate_joint(np.array([0, 1e-3, 10e-3, 11e-3]), np.array([0, 10e3, 12e3, 5e3]))
    assert (joint.slip_modulus, joint.elastic_slip) == (pytest.approx(10e6), None)
    assert "taken as 12 kN" in joint.warnings[0]


def test_en26891_refuses_an_estimate_that_the_test_did_not_use():
    with pytest.raises(TimberlabError, match="stops at 8 kN"):
        evaluate_joint(*joint_record(10), 40e3)


def test_en408_returns_the_moduli_of_an_elastic_beam():
    b, h, span, a, gauge, modulus, shear = 0.08, 0.16, 2.88, 0.96, 0.8, 11e9, 650e6
    beam, rigidity = en408.Beam(b, h, span, a), modulus * b * h**3 / 12
    moment = a / 2  # between the loads, for a unit of total load
    middle = moment * (3 * span**2 - 4 * a**2) / (24 * rigidity) + moment / (5 / 6 * shear * b * h)
    assert en408.global_modulus(beam, middle, shear) == pytest.approx(modulus)
    assert en408.global_modulus(beam, middle) < 0.97 * modulus
    assert en408.local_modulus(beam, moment * gauge**2 / (8 * rigidity), gauge) == pytest.approx(modulus)
    assert en408.bending_strength(beam, 30e3) == pytest.approx(30e3 * moment / (b * h**2 / 6))


@pytest.mark.parametrize("samples", [5, 3000])
def test_en408_reads_only_between_10_and_40_percent(samples):
    force = np.array([0, 1, 4, 7, 10.0]) if samples == 5 else np.linspace(0, 10, samples)
    deflection = np.interp(force, [0, 1, 4, 10], [0, 3, 9, 30])
    line = en408.loading_line(deflection, force, 10)
    assert (line.compliance, line.correlation) == pytest.approx((2, 1))


def test_en14358_by_hand():
    assert fractiles([10, 10, 10]) == pytest.approx(10 * np.exp([-3.15 * 0.05, 3.15 * 0.05]), rel=1e-3)
    assert fractiles([8, 10, 12], "normal") == pytest.approx((10 - 3.15 * 2, 10 + 3.15 * 2), abs=0.01)
    assert fractiles(np.exp([1.0, 1.2, 1.4]))[0] == pytest.approx(math.exp(1.2 - 3.15 * 0.2), rel=1e-3)


def test_en14358_covers_the_true_fractile_three_times_in_four():
    samples = np.random.default_rng(0).lognormal(3, 0.3, (1500, 5))
    covered = np.mean([fractiles(sample)[0] < math.exp(3 - 1.645 * 0.3) for sample in samples])
    assert covered == pytest.approx(0.75, abs=0.03)


def test_no_fractile_from_two_specimens_or_with_one_missing():
    assert describe([1, 2], "lognormal").lower is None
    assert describe([1, 2, 3, None], "lognormal").lower is None
    assert describe([None]) is None


@pytest.mark.parametrize(("order", "polarity"), [(1, (1, 1)), (-1, (1, 1)), (1, (-1, -1)), (1, (1, -1))])
def test_a_wall_is_split_whichever_way_its_transducers_face(order, polarity):
    d, f = plastic_test(STANDARD, step_mm=0.5)
    opening = 0.3 * d / 2  # 30 % of the top displacement is rocking, on a wall twice as high as long
    left, right = (np.where(sign * opening > 0, 0.9, -0.1) * np.abs(opening) for sign in (1, -1))
    uplifts = (polarity[0] * left, polarity[1] * right)[::order]
    wall = split_wall(Curve(d, f), polarity[0] * 0.1 * d, uplifts, WallLayout(2.4, 1.2, 4, 2, vertical_load=8e3))
    for name, share in (("slip", 0.1), ("rocking", 0.3), ("shear", 0.6)):
        assert wall.shares[name].displacement == pytest.approx(share * d)
        assert wall.share_at_peak(name, -1) == pytest.approx(share)
    assert wall.connectors["bracket"].force.max() == pytest.approx(10e3 / 4)
    assert wall.connectors["hold_down_1"].force.max() == pytest.approx((10e3 * 2 - 4e3) / 2)
    assert wall.connectors["hold_down_2"].displacement.max() == pytest.approx(0.9 * 0.006)
    assert bool(wall.warnings) == (-1 in polarity)


def test_shares_larger_than_the_whole_are_refused():
    d, f = plastic_test([10, 20], step_mm=0.5)
    with pytest.raises(TimberlabError, match="more than the top"):
        split_wall(Curve(d, f), 2 * d, None, WallLayout())
