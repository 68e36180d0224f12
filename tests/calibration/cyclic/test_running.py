import numpy as np
import pytest

from calibration.cyclic.cleaning import clean
from calibration.cyclic.evaluation import evaluate
from calibration.cyclic.running import RECENT_SAMPLES, RunningEvaluation
from tests.calibration.cyclic.histories import YIELD_FORCE, YIELD_SLIP, degrading_test, plastic_forces, plastic_test

LEVELS = {2: (1, 1, 1), 5: (1, 1, 1), 10: (1, 0.95, 0.9), 20: (1.1, 1, 0.9), 30: (0.95, 0.8, 0.7), 40: (0.7, 0.6, 0.5)}


def fed(d, f, block):
    live = RunningEvaluation()
    for start in range(0, len(d), block):
        live.feed(d[start : start + block], f[start : start + block])
    return live


def figures(result):
    values = [len(result.cycles), result.dissipated_energy]
    for side in result.directions:
        point = side.yields["en12512_b"]
        values += [side.peak_force, side.ultimate.displacement, side.loss_since_peak, point.displacement, point.force]
        values += [side.latest_impairment or 0]
    return values


@pytest.mark.parametrize("block", [7, 1000, 10**6])
@pytest.mark.parametrize("sign", [1, -1])
def test_it_gives_the_answer_of_the_whole_record(block, sign):
    random = np.random.default_rng(0)
    d, f = degrading_test(LEVELS, step_mm=0.01)
    d, f = random.normal(d, 5e-6), sign * random.normal(f, 10)
    f[[5000, RECENT_SAMPLES - 1, 70_000]] = 5e4
    f[900] = np.nan
    assert len(d) > 5 * RECENT_SAMPLES
    assert figures(fed(d, f, block).result()) == pytest.approx(figures(evaluate(clean(d, f).history)), rel=1e-6)


def test_a_monotonic_test_is_followed_on_fewer_points():
    d = np.linspace(0, 0.04, 300_000)
    point = fed(d, plastic_forces(d, 0.05), 5000).result().positive.yields["en12512_b"]
    assert (point.displacement, point.force) == pytest.approx((YIELD_SLIP, YIELD_FORCE), rel=0.005)


def test_it_can_be_asked_at_any_moment():
    random, live = np.random.default_rng(0), RunningEvaluation()
    assert live.result() is None
    for _ in range(5):
        live.feed(random.normal(0, 5e-6, 100), random.normal(0, 10, 100))
        assert live.result() is None
    d, f = degrading_test(LEVELS, step_mm=0.2)
    losses = []
    for start in range(0, len(d), 350):
        live.feed(random.normal(d[start : start + 350], 5e-6), f[start : start + 350])
        losses.append(live.result().positive.loss_since_peak)
    assert max(losses[: len(losses) // 3]) < 0.02
    assert losses[-1] == pytest.approx(1 - 0.7 / 1.1, abs=0.005)


def test_a_spike_in_the_newest_sample_is_no_loss_of_strength():
    d = np.linspace(0, 0.02, 2000)
    live = fed(d, np.r_[plastic_forces(d, 0.05)[:-1], 0], 100)
    assert live.result().positive.loss_since_peak == 0
    live.feed(np.linspace(0.02001, 0.0202, 20), np.zeros(20))
    assert live.result().positive.ultimate_by == "strength_loss"


def test_memory_stays_bounded_in_a_fatigue_test():
    d, f = plastic_test([2, 5] + [10] * 3000, step_mm=0.5)
    live = fed(d, f, 4096)
    result = live.result()
    assert len(result.history.force) < 2 * RECENT_SAMPLES
    assert len(result.cycles) < 500
    assert len(result.cycles) + live.forgotten_cycles == 3002
    assert result.dissipated_energy == pytest.approx(np.trapezoid(f, d))
