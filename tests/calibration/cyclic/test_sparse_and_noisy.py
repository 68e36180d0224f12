"""Records that show less than a clean one: what they still show must be right, and the rest must be said."""

import numpy as np
import pytest

from apps.jobs.cyclic import evaluate_cyclic, evaluation_warnings
from apps.jobs.fit import fit_model
from apps.reports.cyclic import cyclic_report
from calibration.cyclic.cleaning import clean
from calibration.cyclic.evaluation import evaluate
from models.errors import TimberlabError
from models.hysteresis.protocols import sampled, turning_points
from tests.calibration.cyclic.histories import STANDARD, YIELD_SLIP, plastic_forces, plastic_test, write_test


@pytest.mark.parametrize("last_force", [10e3, 0.0])
def test_turning_points_give_the_envelope_but_no_energy(tmp_path, last_force):
    d = turning_points(np.array(STANDARD) / 1e3)
    file = write_test(tmp_path / "turns.csv", d, np.r_[plastic_forces(d)[:-1], last_force])
    result = evaluate_cyclic(file)
    data = cyclic_report(result).data
    assert data["positive"]["yield"]["en12512_b"]["displacement_mm"] == pytest.approx(5)
    assert data["dissipated_energy_kJ"] is None
    keys = ("energy_kJ", "cumulative_energy_kJ", "damping_ratio")
    assert {cycle[key] for cycle in data["cycles"] for key in keys} == {None}
    assert "turning points" in result.warnings[0]
    with pytest.raises(TimberlabError, match="turning points"):
        fit_model(file)


def test_few_samples_to_a_cycle_are_warned_of():
    assert "probably too low" in clean(*plastic_test(STANDARD, step_mm=10)).warnings[0]
    assert clean(*plastic_test(STANDARD, step_mm=2)).warnings == ()


def test_a_coarse_transducer_hides_no_cycles():
    d, f = plastic_test(STANDARD)
    assert len(evaluate(clean(np.round(d / 0.00025) * 0.00025, f).history).cycles) == len(STANDARD)


def test_noise_on_the_displacement_neither_shifts_the_envelope_nor_ends_it():
    (d, f), random, slips = plastic_test(STANDARD), np.random.default_rng(0), []
    for _ in range(5):
        result = evaluate(clean(random.normal(d, 0.00025), f).history)
        slips += [side.yields["eeep"].displacement for side in result.directions]
        assert {side.ultimate_by for side in result.directions} == {"end_of_test"}
        assert "noise on the displacement" in " ".join(evaluation_warnings(result))
    assert np.mean(slips) == pytest.approx(YIELD_SLIP, rel=0.08)


@pytest.mark.parametrize(("noise", "warned"), [(200, True), (20, False)])
def test_noise_that_raises_the_peak_is_warned_of(noise, warned):
    d, f = plastic_test(STANDARD)
    result = evaluate(clean(d, np.random.default_rng(0).normal(f, noise)).history)
    assert ("noise on the force" in " ".join(evaluation_warnings(result))) == warned


def test_a_long_envelope_may_be_listed_towards_the_origin():
    d = np.linspace(0, 0.04, 401)
    result = evaluate(clean(-d[::-1], -plastic_forces(d)[::-1]).history)
    assert (result.kind, result.positive) == ("envelope", None)
    assert result.negative.yields["eeep"].displacement == pytest.approx(YIELD_SLIP)


def test_neither_a_hesitation_nor_the_final_return_adds_damping():
    d = sampled(np.array([0, 20, -20, -14, -17, 20, -20, 0]) / 1e3, 0.0001)
    first, hesitation, last = evaluate(clean(d, plastic_forces(d)).history).cycles
    assert (hesitation.damping, hesitation.negative.damping) == (None, None)
    # 10 kN over 45 mm and 60 mm of plastic slip. The return to zero that ends the test is no part of the last loop.
    assert (first.damping, last.damping) == pytest.approx(np.array([450, 600]) / (2 * np.pi * 200))
