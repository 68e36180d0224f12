"""The four walking loads."""

import numpy as np
import pytest

from models.errors import TimberlabError
from models.floors.footfalls import HARMONICS, add_stochastic_footfall, contact_time, polynomial_footfall
from models.floors.walking import LOADS, RATE_HZ, draw_walk, fourier_force, narrow_band_force, pace_warning


def walks(load, pace_hz, count, path_m=5.0, **options):
    random = np.random.default_rng(7)
    return [draw_walk(load, pace_hz, path_m, random, **options) for _ in range(count)]


@pytest.mark.parametrize("load", LOADS)
@pytest.mark.parametrize("pace_hz", [1.5, 2.12, 3.0])
def test_a_foot_never_pulls_or_jumps_and_has_lifted_before_it_lands_again(load, pace_hz):
    for walk in walks(load, pace_hz, 100 if load == "stochastic" else 3):
        forces = walk.forces / walk.weight_n
        assert forces.min() >= 0 or load == "narrow-band"
        assert np.abs(np.diff(forces, prepend=0, append=0)).max() < 0.15
        for step, landing in enumerate(walk.landings):
            assert not forces[step % 2, max(0, landing - 8) : landing].any()


def test_the_population():
    drawn = walks("stochastic", 2.0, 600)
    weights, steps = [walk.weight_n for walk in drawn], np.array([np.diff(walk.along_m)[0] for walk in drawn])
    assert (np.mean(weights), np.mean(steps)) == pytest.approx((750, 0.74), rel=0.025)
    assert (np.std(weights), np.std(steps)) == pytest.approx((150, 0.08), rel=0.1)
    paces = np.concatenate([RATE_HZ / np.diff(walk.landings) for walk in drawn])
    assert (paces.mean(), paces.std()) == pytest.approx((2, 0.065), rel=0.05)
    assert all(0.1 <= walk.along_m[0] <= step and walk.along_m[-1] < 5 for walk, step in zip(drawn, steps, strict=True))
    assert np.abs(np.diff(drawn[0].aside_m)) == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("load", "low", "high"), [("stochastic", 0.9, 1.05), ("polynomial", 1.2, 1.4), ("fourier", 0.98, 1.02)]
)
def test_the_mean_force_over_body_weight(load, low, high):
    assert low < np.mean([walk.forces.sum(axis=0).mean() / 700 for walk in walks(load, 2, 10, 30, weight_n=700)]) < high


def test_the_feet_share_a_continuous_load():
    (walk,) = walks("fourier", 2.0, 1)
    inside = slice(walk.landings[1], walk.landings[-1])
    times = np.arange(walk.forces.shape[1])[inside] / RATE_HZ
    assert walk.forces.sum(axis=0)[inside] == pytest.approx(walk.weight_n * fourier_force(times, 2.0))
    amplitudes = np.abs(np.fft.rfft(fourier_force(np.arange(500) / RATE_HZ, 2.0)))[:5] / 250
    assert amplitudes == pytest.approx([2, 0.4, 0.1, 0.1, 0], abs=1e-12)


def test_narrow_bands_peak_at_the_harmonics():
    """Over 80 steps each line is one bin. At 2 Hz the first factor is 0.405, and its shape peaks at 0.91."""
    random, times = np.random.default_rng(1), np.arange(4000) / 100
    lines = np.mean([np.abs(np.fft.rfft(narrow_band_force(times, 2.0, random))) / 2000 for _ in range(60)], axis=0)
    assert lines[80] == pytest.approx(0.405 * 0.913, rel=0.06)
    assert lines[160] == pytest.approx(0.07 * 0.642, rel=0.15)
    assert lines[1:20].max() < 1e-9 and lines[420:].max() < 1e-9 < lines[20:420].min()


@pytest.mark.parametrize("pace_hz", [1.4, 2.0, 2.5])
def test_the_mean_stochastic_footfall_has_two_humps(pace_hz):
    force, none = np.zeros(1000), np.zeros((2, HARMONICS))
    add_stochastic_footfall(force, RATE_HZ, 0.0, pace_hz, 1.0, none, none)
    first, middle, last = np.array_split(force[: round(RATE_HZ * contact_time(pace_hz))], 3)
    assert min(first.max(), last.max()) > 1.05 * middle.min()


def test_the_polynomial_keeps_its_second_hump_at_a_fast_pace():
    footfall, contact_s = polynomial_footfall(2.9)
    assert footfall(0.28) < 0 < footfall(0.45) and contact_s > 0.5
    times = np.linspace(0, 0.6, 20)
    assert polynomial_footfall(1.75)[0](times) == pytest.approx(polynomial_footfall(1.75 + 1e-9)[0](times), abs=1e-5)


def test_paces_out_of_range():
    with pytest.raises(TimberlabError, match=r"1\.5 to 3\.0 Hz"):
        walks("polynomial", 1.4, 1)
    assert "1.4 to 2.6 Hz" in pace_warning("stochastic", 1.0)
    assert pace_warning("stochastic", 1.4) is None


def test_a_path_shorter_than_a_step_still_has_one():
    assert all(len(walk.landings) == 1 for walk in walks("stochastic", 2.0, 20, 0.3))
