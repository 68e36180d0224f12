import math

import numpy as np
import pytest

from calibration.cyclic.cleaning import clean
from calibration.cyclic.en1998_ductility import ductility_class
from calibration.cyclic.evaluation import Criteria, evaluate
from calibration.cyclic.history import History
from models.hysteresis.protocols import cycle_amplitudes, sampled, turning_points
from tests.calibration.cyclic.histories import (
    STANDARD,
    YIELD_FORCE,
    YIELD_SLIP,
    degrading_test,
    plastic_forces,
    plastic_test,
)


def evaluated(d, f, **criteria):
    return evaluate(History.of(d, f), Criteria(**criteria))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("noise_mm", [0.02, 0.15])
def test_noise_as_large_as_the_step_leaves_nine_cycles(seed, noise_mm):
    d, f = plastic_test(np.repeat([5, 10, 20], 3), step_mm=0.02)
    cleaned = clean(np.random.default_rng(seed).normal(d, noise_mm / 1e3), f)
    result = evaluate(cleaned.history)
    assert [cycle.positive.repeat for cycle in result.cycles] == [1, 2, 3] * 3
    assert cleaned.warnings == ()


@pytest.mark.parametrize("kind", ["hum", "filtered"])
def test_slow_noise_adds_no_cycles(kind):
    d, f = (np.r_[np.zeros(3000), values] for values in plastic_test([1, 2, 5, 5, 5], step_mm=0.002))
    noise = np.sin(np.arange(len(d)) * 2 * np.pi / 20)
    if kind == "filtered":
        noise = np.convolve(np.random.default_rng(0).normal(size=len(d)), np.hanning(30), "same")
    assert len(evaluated(d + 2e-5 * noise / noise.std(), f).cycles) == 5


def test_rounded_readings_that_flicker_add_no_cycles():
    d, f = plastic_test(np.repeat([2, 5], 3), step_mm=0.002)
    rounded = np.round(np.random.default_rng(0).normal(d, 1e-5), 4)
    assert len(evaluated(rounded, f).cycles) == 6


@pytest.mark.parametrize("name", ["en12512", "iso16670", "curee"])
@pytest.mark.parametrize("per_excursion", [1, 4, 50])
def test_every_cycle_of_a_protocol_is_found(name, per_excursion):
    amplitudes = cycle_amplitudes(name, 0.005 if name == "en12512" else 0.04)
    points = turning_points(amplitudes)
    d = np.interp(sampled([0, len(points) - 1], 1 / per_excursion), range(len(points)), points)
    cleaned = clean(d, plastic_forces(d, 0.05))
    assert [cycle.amplitude for cycle in evaluate(cleaned.history).cycles] == pytest.approx(amplitudes)
    assert [text for text in cleaned.warnings if "energy" not in text] == []


@pytest.mark.parametrize("step_mm", [0.01, 0.5, 2.5])
def test_energy_and_damping_of_an_elastic_plastic_loop_at_any_sampling(step_mm):
    result = evaluated(*plastic_test([5, 10, 20, 20, 20, 20], step_mm))
    steady = result.cycles[4]
    assert steady.energy == pytest.approx(4 * YIELD_FORCE * (0.020 - YIELD_SLIP))
    for damping in (steady.damping, steady.positive.damping, steady.negative.damping):
        assert damping == pytest.approx(2 / math.pi * (1 - 1 / 4))
    assert result.cycles[0].energy == pytest.approx(0, abs=1e-9)
    assert steady.secant_stiffness == pytest.approx(YIELD_FORCE / 0.020)
    assert sum(cycle.energy for cycle in result.cycles) == pytest.approx(result.dissipated_energy)


def test_a_viscous_ellipse_gives_back_its_damping_ratio():
    phase = np.linspace(0, 8 * math.pi, 4001)
    result = evaluated(0.01 * np.sin(phase), 1e4 * (np.sin(phase) + 2 * 0.08 * np.cos(phase)))
    assert result.cycles[2].negative.damping == pytest.approx(0.08, rel=1e-3)


def test_unequal_directions_keep_their_own_envelopes():
    d, f = plastic_test(STANDARD)
    result = evaluated(d, np.where(f < 0, 0.6 * f, f))
    assert (result.positive.peak_force, result.negative.peak_force) == pytest.approx((10e3, 6e3))
    assert result.negative.yields["en12512_b"].displacement == pytest.approx(YIELD_SLIP)


def test_three_envelopes_and_impairment():
    result = evaluated(*degrading_test({5: (1, 1, 1), 10: (1, 0.95, 0.9), 20: (1, 0.9, 0.85)}))
    for side in result.directions:
        assert [level.strength_loss() for level in side.levels] == pytest.approx([0, 0.1, 0.15], abs=2e-3)
        at_last = [each.force_at(0.020) for each in (side.envelope, side.second_envelope, side.third_envelope)]
        assert at_last == pytest.approx([10e3, 9e3, 8.5e3], rel=2e-3)


def test_relaxation_in_a_hold_is_no_loss_of_strength():
    d, f = plastic_test(STANDARD, hardening=0.05)
    turns = History.of(d, f).reversals
    held = np.repeat(turns + 1, 200)
    relaxed = np.outer(f[turns], np.linspace(1, 0.9, 200)).ravel()
    noisy = np.random.default_rng(0).normal(np.insert(d, held, d[held - 1]), 2e-6)
    result = evaluated(noisy, np.insert(f, held, relaxed))
    assert result.positive.yields["en12512_b"].force == pytest.approx(YIELD_FORCE, rel=0.01)
    assert result.positive.latest_impairment == pytest.approx(0, abs=0.005)


def test_a_test_stopped_in_its_last_group_invents_no_point():
    d, f = degrading_test({5: (1, 1, 1), 10: (1, 0.9, 0.8), 20: (1, 0.9, 0.8)})
    stop = np.flatnonzero((d[:-1] < 0.015) & (d[1:] >= 0.015))[2]
    side = evaluated(d[:stop], f[:stop]).positive
    assert side.second_envelope.displacement[-1] == pytest.approx(0.020)
    assert side.third_envelope.displacement[-1] == pytest.approx(0.010)
    assert [len(level.forces) for level in side.levels] == [3, 3, 2]


def test_a_stop_while_reloading_is_not_taken_for_a_failure():
    d, f = plastic_test([2.5, 5, 10, 10])
    onward = np.linspace(0, 0.011, 100)[1:]
    side = evaluated(np.r_[d, onward], np.r_[f[:-200], np.linspace(f[-200], 0, 200), 7e3 * onward / 0.011]).positive
    assert side.ultimate_by == "end_of_test"
    assert side.ultimate.displacement == pytest.approx(0.010)


def test_a_stop_after_a_fracture_is_one():
    d, f = plastic_test([2.5, 5, 10, 10])
    onward = np.linspace(0, 0.016, 161)[1:]
    side = evaluated(np.r_[d, onward], np.r_[f, np.interp(onward, [0.015, 0.016], [10e3, 0])]).positive
    assert side.ultimate_by == "strength_loss"


def test_a_final_push_is_followed_and_not_cut_short():
    d = sampled([0, 1e-3, -1e-3, 2e-3, -2e-3, 0.06], 1e-4)
    assert evaluated(d, plastic_forces(d, 0.02)).positive.yields["en12512_b"].displacement == pytest.approx(YIELD_SLIP)


def test_amplitudes_that_creep_up_still_extend_the_envelope():
    side = evaluated(*plastic_test(2 * 1.02 ** np.arange(120), step_mm=0.2)).positive
    assert side.ultimate.displacement > 0.95 * 0.002 * 1.02**119


def test_a_one_sided_test_has_one_direction_and_whole_cycles():
    result = evaluated(*plastic_test(STANDARD, one_sided=True))
    assert (result.kind, result.negative, len(result.cycles)) == ("cyclic", None, len(STANDARD))
    assert result.positive.yields["eeep"].force == pytest.approx(YIELD_FORCE)
    assert "reversed" in ductility_class(result).reason


@pytest.mark.parametrize(
    ("points", "step", "kind", "sides"),
    [
        ([0, 40], 0.1, "monotonic", [1]),
        ([0, -40, -35], 0.1, "monotonic", [-1]),
        ([0, 2, 0.5, 40, 36], 0.1, "monotonic", [1]),
        ([0, 5, 40], 50, "envelope", [1]),
        ([-40, -5, 0, 5, 40], 50, "envelope", [1, -1]),
        ([40, 5, -5, -40], 50, "envelope", [1, -1]),
        ([0, 5, 40, 0, -5, -40], 50, "envelope", [1, -1]),
        ([5, 20, 40, -5, -20, -40], 50, "envelope", [1, -1]),
    ],
)
def test_the_kind_of_input_is_recognised(points, step, kind, sides):
    d = sampled(points, step) / 1e3
    f = plastic_forces(d) if kind == "monotonic" else np.clip(d / YIELD_SLIP, -1, 1) * YIELD_FORCE
    result = evaluate(clean(d, f).history)
    assert (result.kind, [side.sign for side in result.directions], result.cycles) == (kind, sides, ())
    for side in result.directions:
        assert side.yields["en12512_b"].displacement == pytest.approx(YIELD_SLIP)
        assert side.ultimate.displacement == pytest.approx(0.040)


def test_noise_does_not_bias_a_dense_monotonic_curve():
    random, d = np.random.default_rng(1), np.linspace(0, 0.04, 200_000)
    side = evaluate(clean(random.normal(d, 2e-5), random.normal(plastic_forces(d, 0.05), 30)).history).positive
    point = side.yields["en12512_b"]
    assert (point.displacement, point.force) == pytest.approx((YIELD_SLIP, YIELD_FORCE), rel=0.01)


def test_only_a_joint_ends_at_30_mm():
    d, f = plastic_test(STANDARD, hardening=0.02)
    wall, joint = evaluated(d, f).positive, evaluated(d, f, joint=True).positive
    assert (wall.ultimate.displacement, wall.ultimate_by) == (pytest.approx(0.040), "end_of_test")
    assert (joint.ultimate.displacement, joint.ultimate_by) == (pytest.approx(0.030), "slip_limit")
    assert joint.yields["en12512_b"].ductility == pytest.approx(6)


SOUND, WORN = (1, 0.95, 0.85), (1, 0.85, 0.7)


@pytest.mark.parametrize(
    ("levels", "name", "lower_bound"),
    [
        ({10: SOUND, 21: SOUND, 31: SOUND}, "DCH", False),
        ({10: SOUND, 21: SOUND, 29: WORN, 40: SOUND}, "DCM", False),
        ({10: SOUND, 21: SOUND}, "DCM", True),
        ({10: SOUND, 19: WORN, 31: SOUND}, "DCL", False),
        ({10: SOUND, 15: (0.5, 0.5, 0.5), 31: (0.4, 0.4, 0.4)}, "DCL", False),
    ],
)
def test_eurocode_8_class(levels, name, lower_bound):
    found = ductility_class(evaluated(*degrading_test({2: (1, 1, 1), 5: (1, 1, 1)} | levels)))
    assert (found.name, found.is_lower_bound) == (name, lower_bound)


def test_no_class_without_repeated_cycles():
    assert "three cycles" in ductility_class(evaluated(*plastic_test([2, 5, 10, 20, 40]))).reason
