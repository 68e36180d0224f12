import numpy as np
import pytest

from acquisition.recording import Gap
from acquisition.signals.filters import prominent_peaks
from acquisition.signals.resampling import even_stretches
from models.errors import TimberlabError


def test_even_samples_with_rounded_stamps_are_not_interpolated():
    values = np.random.default_rng(0).normal(size=(1, 2000))
    (stretch,) = even_stretches(np.round(np.arange(2000) / 256, 3), values)
    assert np.array_equal(stretch.values, values)
    assert stretch.rate_hz == pytest.approx(256, rel=1e-4)


@pytest.mark.parametrize(("rate_hz", "frequency_hz"), [(100, 25), (250, 30), (400, 30)])
def test_jitter_of_two_milliseconds_costs_no_amplitude(rate_hz, frequency_hz):
    rng = np.random.default_rng(1)
    times = np.sort(np.arange(5000) / rate_hz + rng.uniform(-0.002, 0.002, 5000))
    (stretch,) = even_stretches(times, np.sin(2 * np.pi * frequency_hz * times)[None] + rng.normal(0, 0.01, 5000))
    error = stretch.values[0] - np.sin(2 * np.pi * frequency_hz * stretch.times())
    assert error.std() < 0.03
    assert stretch.values.std() == pytest.approx(np.sqrt(0.5), rel=0.02)


def test_a_pause_ends_a_stretch_and_a_dropout_only_a_piece():
    times = np.concatenate([np.arange(0, 5, 0.01), np.arange(5.2, 9, 0.01), np.arange(50, 55, 0.01)])
    first, second = even_stretches(times, np.ones((1, len(times))), [Gap(5.0, 0.2)])
    spans = [(piece.start_s, piece.end_s) for piece in [*first.cut(), *second.cut()]]
    assert np.allclose(spans, [(0, 5), (5.2, 9), (50, 55)], atol=0.011)


def test_too_few_samples():
    with pytest.raises(TimberlabError, match="16 samples"):
        even_stretches(np.arange(5.0), np.ones((1, 5)))


def test_a_peak_must_fall_on_both_sides():
    assert prominent_peaks(np.array([9, 1, 5, 4, 6, 1, 3, 1, 1.5, 1, 8.0]), 2) == [4, 6]
