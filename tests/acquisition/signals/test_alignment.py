import numpy as np
import pytest

from acquisition.signals.alignment import align
from acquisition.signals.resampling import Stretch
from sample_data.simulate import phone as simulated


def vibration(seed, floor):
    pushes = simulated.walking_session(floor, np.random.default_rng(seed), walks=14)
    return stretch(simulated.response(floor, pushes), 0, simulated.RATE_HZ)


def stretch(values, start_s, rate_hz):
    return Stretch(start_s, rate_hz, values, np.ones(values.shape[1], dtype=bool))


@pytest.mark.parametrize(
    ("floor", "rate_hz", "offset_s", "drift", "sign"),
    [
        (simulated.Floor(), 200, 7.3, 0, 1),
        (simulated.Floor(6, 0.01), 100, -31.7, 400e-6, -1),
        (simulated.Floor(28, 0.015, modes=((1, 1, 1.0),)), 100, 1000.4, -2000e-6, 1),
    ],
)
def test_offset_drift_and_sign(floor, rate_hz, offset_s, drift, sign):
    true = vibration(0, floor)
    own_times = np.arange(15, true.end_s - 5, 1 / rate_hz)
    noise = np.random.default_rng(1).normal(0, 0.01, len(own_times))
    other = Stretch(offset_s, true.rate_hz / (1 + drift), true.values, true.present)
    clock = align(stretch(sign * true.at(own_times) + noise, 15, rate_hz), other)
    assert clock.offset_s == pytest.approx(offset_s, abs=5e-4)
    assert clock.drift == pytest.approx(drift, abs=1e-5)
    assert sign * clock.correlation > 0.9


@pytest.mark.parametrize("floor", [simulated.Floor(), simulated.Floor(9, 0.01, modes=((1, 1, 1.0),))])
def test_two_sessions_on_one_floor_are_not_the_same_vibration(floor):
    assert align(vibration(0, floor), vibration(1, floor)) is None
