import numpy as np
import pytest

from models.errors import TimberlabError
from models.floors.comfort import judge_comfort
from models.floors.metrics import combine, measure
from models.floors.weightings import apply_weighting, weighting_response

WB_AT_25_HZ = 0.5997
WG_AT_10_HZ = 0.7500


@pytest.mark.parametrize("phase", [0, np.pi / 4])
def test_dose_of_a_sine_at_a_quarter_of_the_rate_does_not_depend_on_where_the_samples_fall(phase):
    metrics = measure(np.sin(2 * np.pi * 25 * np.arange(6000) / 100 + phase), 100)
    assert metrics.vdv == pytest.approx(WB_AT_25_HZ * (3 / 8 * 60) ** 0.25, rel=0.005)
    assert metrics.response_factor == pytest.approx(WB_AT_25_HZ / np.sqrt(2) / 0.005, rel=0.01)


def test_windows_of_a_burst():
    times = np.arange(10_000) / 1000
    metrics = measure(2 * np.sin(2 * np.pi * 10 * times) * ((times >= 4) & (times < 4.5)), 1000, "wg")
    assert (metrics.peak, metrics.rolling_rms) == pytest.approx((2, np.sqrt(2)))
    assert metrics.rms == pytest.approx(np.sqrt(2 * 0.05))
    assert metrics.mtvv == pytest.approx(WG_AT_10_HZ, rel=0.03)
    assert metrics.crest_factor > 6


def test_two_equal_pieces_give_the_fourth_root_of_two_times_the_dose():
    part = measure(np.sin(np.arange(2000) / 3), 200)
    both = combine([part, part], [10, 10])
    assert (both.vdv, both.rms, both.mtvv) == pytest.approx((part.vdv * 2**0.25, part.rms, part.mtvv))


def test_the_end_of_a_signal_does_not_wrap_round_to_its_start():
    weighted = apply_weighting(np.concatenate([np.zeros(1000), np.hanning(100)]), 100)
    assert np.abs(weighted[:900]).max() < 1e-4 * np.abs(weighted).max()


def test_unknown_weighting():
    with pytest.raises(TimberlabError, match="Wb, Wk"):
        weighting_response(8, "Wz")


@pytest.mark.parametrize(
    ("use", "vdv", "crossings", "comments", "passes", "allowed"),
    [
        ("dwelling", 0.05, 16, ["not expected"] * 2, True, 4096),
        ("Residential", 0.15, 16, ["unlikely"] * 2, True, 50.57),
        ("dwelling", 0.15, 81, ["possible"] * 2, False, 50.57),
        ("dwelling", 0.5, 16, ["probable"] * 2, False, 0.4096),
        ("dwelling-night", 0.11, 16, ["unlikely", "possible"], False, 10.93),
        ("office", 0.3, 16, ["unlikely"] * 2, True, 50.57),
        ("workshop", 0.3, 16, ["not expected"] * 2, True, 809.1),
    ],
)
def test_the_dose_of_the_day_decides(use, vdv, crossings, comments, passes, allowed):
    comfort = judge_comfort(vdv, 30, use, crossings)
    assert [rating.whole_period for rating in comfort.ratings] == comments
    assert comfort.passes is passes
    assert comfort.strictest.crossings_allowed == pytest.approx(allowed, rel=1e-3)


def test_a_critical_area_is_judged_by_its_response_factor():
    assert judge_comfort(0.01, 0.9, "critical").passes
    assert not judge_comfort(0.01, 1.1, "critical").passes
