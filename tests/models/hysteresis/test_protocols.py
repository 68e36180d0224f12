import numpy as np
import pytest

from models.errors import TimberlabError
from models.hysteresis.protocols import cycle_amplitudes, sampled, travel, turning_points

ISO = [1.25, 2.5, 5, 7.5, 10, *np.repeat([20, 40, 60, 80, 100, 120], 3)]
CUREE = [5] * 6 + [7.5] + [5.625] * 6 + [10] + [7.5] * 6 + [20, 15, 15, 15, 30, 22.5, 22.5, 22.5, 40, 30, 30]


@pytest.mark.parametrize(
    ("name", "up_to", "expected"),
    [
        ("EN 12512", 650, [25, 50, *np.repeat([75, 100, 200, 400, 600], 3)]),
        ("iso16670", None, ISO),
        ("ISO-21581", None, ISO),
        ("curee", 150, [*CUREE, 70, 52.5, 52.5, 100, 75, 75, 150, 112.5, 112.5]),
    ],
)
def test_sequences(name, up_to, expected):
    assert cycle_amplitudes(name, 100, up_to) == pytest.approx(expected)


def test_histories_start_and_end_at_zero_and_hit_every_turning_point():
    assert turning_points([1, 2]).tolist() == [0, 1, -1, 2, -2, 0]
    assert turning_points([1, 2], one_sided=True).tolist() == [0, 1, 0, 2, 0]
    path = sampled(turning_points([1, 2]), 0.3)
    assert {1, -1, 2, -2} <= set(path)
    assert np.abs(np.diff(path)).max() <= 0.3 + 1e-12
    assert travel(path)[-1] == pytest.approx(12)


@pytest.mark.parametrize(
    "arguments",
    [("sine", 1), ("curee", 0), ("curee", np.nan), ("curee", 1, 1e12), ("curee", 1, 0.01), ("curee", 1, np.nan)],
)
def test_nonsense_is_refused(arguments):
    with pytest.raises(TimberlabError):
        cycle_amplitudes(*arguments)


def test_a_history_too_long_is_refused():
    with pytest.raises(TimberlabError, match="samples"):
        sampled([0, 1], 1e-9)
