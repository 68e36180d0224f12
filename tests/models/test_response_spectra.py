"""Spectra of records and of EN 1998-1, against closed forms and SciPy's own solution."""

import math

import numpy as np
import pytest
from scipy import signal

from models.errors import TimberlabError
from models.seismic import en1998_1_2004 as code
from models.seismic.ground_motion import GroundMotionPair, pair_components
from models.seismic.response_spectrum import average_spectral_acceleration, pseudo_accelerations, spectral_acceleration

NOISE = np.r_[0, np.random.default_rng(1).standard_normal(100), 0]


@pytest.mark.parametrize("damping", [0, 0.05, 0.7])
@pytest.mark.parametrize("period", [0.03, 0.11, 1.0, 12.0])
def test_a_coarse_record_with_its_free_swing(period, damping):
    times = np.arange(0, 5.05 + period, min(0.05 / 125, period / 60) if period < 0.2 else 0.005)
    ground = np.interp(times, 0.05 * np.arange(len(NOISE)), NOISE)
    omega = 2 * math.pi / period
    _, response, _ = signal.lsim(([omega**2], [1, 2 * damping * omega, omega**2]), ground, times)
    assert pseudo_accelerations(NOISE, 0.05, period, damping)[0] == pytest.approx(abs(response).max(), rel=2e-3)


def test_resonance_multiplies_by_one_over_twice_the_damping():
    sine = np.sin(2 * np.pi * np.arange(20_000) / 200)
    assert pseudo_accelerations(sine, 0.005, 1.0)[0] == pytest.approx(10, rel=1e-3)


def test_a_very_short_period_follows_the_ground():
    ordinates = pseudo_accelerations(NOISE[1:], 0.05, [0, 1e-4, 0.01])
    assert ordinates[0] == abs(NOISE).max()
    np.testing.assert_allclose(ordinates, ordinates[0], rtol=0.05)


@pytest.mark.parametrize(("period", "damping"), [(-1, 0.05), (math.nan, 0.05), (1e9, 0.05), (1, 5), (1, math.nan)])
def test_nonsense_is_refused(period, damping):
    with pytest.raises(TimberlabError):
        pseudo_accelerations(NOISE, 0.01, period, damping)


def test_a_pair_takes_geometric_means():
    pair, periods = GroundMotionPair("", 0.01, NOISE, 4 * NOISE), 0.05 * np.arange(2, 31)
    ordinates = pseudo_accelerations(NOISE, 0.01, periods)
    assert spectral_acceleration(pair, 0.5) == pytest.approx(2 * ordinates[8])
    assert average_spectral_acceleration(pair, 0.5) == pytest.approx(2 * ordinates.prod() ** (1 / 29))
    assert spectral_acceleration(GroundMotionPair("", 0.01, NOISE, 0 * NOISE), 0.5) == pytest.approx(ordinates[8])


def test_components_with_different_steps_share_the_finer_one():
    pair = pair_components("", np.array([0, 2, 0]), 0.02, np.array([0, 1, 1]), 0.01)
    assert (pair.time_step_s, pair.x.tolist(), pair.y.tolist()) == (0.01, [0, 1, 2, 1, 0], [0, 1, 1, 0, 0])


def test_code_spectra():
    shape, periods = code.spectrum_shape("c"), [0, 0.1, 0.4, 1.2, 4]
    np.testing.assert_allclose(code.elastic_spectrum(periods, 1, shape) / 1.15, [1, 1.75, 2.5, 1.25, 0.1875])
    np.testing.assert_allclose(code.elastic_spectrum(0.4, 1, shape, damping=0.35), 1.15 * 2.5 * 0.55)
    np.testing.assert_allclose(code.design_spectrum(periods, 1, shape, 2.5) / 1.15, [2 / 3, 5 / 6, 1, 0.5, 0.2 / 1.15])


def test_modes_add_when_they_coincide_and_combine_by_squares_when_apart():
    responses = np.array([[3.0, 3.0], [4.0, -4.0]])
    np.testing.assert_allclose(code.combine_modes(responses, np.array([1.0, 1.0])), [7, 1])
    np.testing.assert_allclose(code.combine_modes(responses, np.array([1.0, 0.01])), [5, 5], rtol=1e-4)
    # Der Kiureghian's correlation at a period ratio of 0.9 and 5 % damping is 0.473.
    np.testing.assert_allclose(code.combine_modes(responses, np.array([1, 0.9]))[0] ** 2, 25 + 24 * 0.473, rtol=1e-3)
    assert code.combine_directions(np.array(3.0), np.array(4.0)) == pytest.approx(4.9)
    assert code.combine_directions(np.array(3.0), np.array(4.0), "srss") == pytest.approx(5)
