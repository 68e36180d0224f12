import numpy as np
import pytest

from apps.jobs.modal import identify_modes
from models.errors import TimberlabError
from tests.site import PROTOCOL, SAMPLES, decay, oscillator, write

MODES = ((7.0, 0.02, (0.7, 1.0, 0.7)), (12.0, 0.03, (1.0, 0.0, -0.9)))
NAMES = [f"acc {number} (m/s2)" for number in (1, 2, 3)]


def assert_modes(result, frequency, damping, shape):
    assert len(result.modes) == len(MODES)
    for mode, (frequency_hz, damping_ratio, expected) in zip(result.modes, MODES, strict=True):
        assert mode.frequency_hz == pytest.approx(frequency_hz, rel=frequency)
        assert mode.damping_ratio == pytest.approx(damping_ratio, rel=damping)
        assert mode.shape == pytest.approx(
            expected[: len(mode.shape)] / np.abs(expected[: len(mode.shape)]).max(), abs=shape
        )


def structure(forces, rate_hz, rng, noise):
    """Three sensors on two modes, each with its own force."""
    parts = [
        np.outer(shape, oscillator(force, rate_hz, hz, zeta))
        for force, (hz, zeta, shape) in zip(forces, MODES, strict=True)
    ]
    return sum(parts) + rng.normal(0, noise, parts[0].shape)


def test_heel_drops_with_five_sensors(timberlab):
    file = SAMPLES / "simulated-five-sensors.csv"
    result = timberlab("modal", file, "--positions-m", "0.7,1.4,2.1,2.8,3.5", "--json").json
    assert result["method"] == "heel-drop"
    assert [mode["frequency_hz"] for mode in result["modes"]] == pytest.approx([11.5, 15.525, 22.425], rel=0.002)
    for waves, mode in enumerate(result["modes"], start=1):
        exact = np.sin(waves * np.pi * np.arange(1, 6) / 6)
        assert abs(np.dot(mode["shape"], exact)) / np.linalg.norm(mode["shape"]) / np.linalg.norm(exact) > 0.999
        assert mode["damping_ratio"] == pytest.approx(0.025, rel=0.03)
    assert identify_modes(file, channels=["Acceleration 3"]).modes[1].frequency_hz == pytest.approx(22.425, rel=0.002)


def test_one_phone_gives_a_frequency_all_the_same():
    first = identify_modes(PROTOCOL[2]).identified.fundamental
    assert (first.frequency_hz, first.damping_ratio) == pytest.approx((11.5, 0.025), rel=0.02)


@pytest.mark.parametrize(
    ("frequency_hz", "damping", "rate_hz", "seconds"), [(0.6, 0.01, 20, 200), (4, 0.08, 100, 6), (60, 0.005, 2000, 3)]
)
def test_one_free_decay_on_any_time_scale(tmp_path, frequency_hz, damping, rate_hz, seconds):
    times = np.arange(seconds * rate_hz) / rate_hz
    values = (
        0.3
        + decay(times - 0.05 * seconds, frequency_hz, damping)
        + np.random.default_rng(0).normal(0, 0.01, len(times))
    )
    result = identify_modes(write(tmp_path / "decay.csv", times, values))
    (mode,) = result.modes
    assert result.identified.method == "decay"
    assert mode.frequency_hz == pytest.approx(frequency_hz, rel=0.003)
    assert mode.damping_ratio == pytest.approx(damping, rel=0.04)


def test_two_close_modes_are_not_taken_for_one_with_more_damping(tmp_path):
    times = np.arange(1600) / 200
    values = decay(times - 1, 10, 0.025) + 0.6 * decay(times - 1, 10.7, 0.025)
    modes = identify_modes(write(tmp_path / "close.csv", times, values)).modes
    assert [(mode.frequency_hz, mode.damping_ratio) for mode in modes] == [
        pytest.approx((hz, 0.025), rel=0.02) for hz in (10, 10.7)
    ]


@pytest.mark.parametrize(("seed", "sensors"), [(0, 3), (2, 1)])
def test_ambient(tmp_path, seed, sensors):
    rng = np.random.default_rng(seed)
    values = structure(rng.normal(0, 0.01, (2, 60_000)), 100, rng, 0.003)[:sensors]
    result = identify_modes(write(tmp_path / "ambient.csv", np.arange(60_000) / 100, *values, names=NAMES[:sensors]))
    assert result.identified.method == "ambient"
    assert_modes(result, frequency=0.005, damping=0.2, shape=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_noise_has_no_modes(tmp_path, seed):
    file = write(tmp_path / "noise.csv", np.arange(20_000) / 200, np.random.default_rng(seed).normal(0, 0.01, 20_000))
    for method in (None, "decay"):
        result = identify_modes(file, method=method)
        assert result.modes == () and "No mode" in result.warnings[-1]


@pytest.mark.parametrize("shaker", ["measured", "constant", "rotating"])
def test_stepped_sine(tmp_path, shaker):
    hz = np.repeat(np.arange(5.5, 14, 0.125), 5 * 100)
    size = {"measured": 1 + 0.5 * np.sin(hz), "constant": 1, "rotating": (hz / 10) ** 2}[shaker]
    force = 0.02 * size * np.sin(2 * np.pi * np.cumsum(hz) / 100)
    values = structure([force, force], 100, np.random.default_rng(0), 0.001)
    columns, names = ([*values, 5000 * force], [*NAMES, "Force (N)"]) if shaker == "measured" else (values, NAMES)
    file = write(tmp_path / "steps.csv", np.arange(len(hz)) / 100, *columns, names=names)
    result = identify_modes(file, shaker=shaker.replace("measured", "constant"))
    assert (result.identified.method, result.identified.count) == ("stepped-sine", pytest.approx(68, rel=0.15))
    assert_modes(result, frequency=0.005, damping=0.08, shape=0.08)


def test_a_table_of_amplitudes(tmp_path):
    hz = np.arange(8, 12, 0.1)
    size = (hz / 10) ** 2 / np.hypot(1 - (hz / 10) ** 2, 2 * 0.03 * hz / 10)
    rows = [f"{f:.1f},{a:.4f}" for f, a in zip(hz, size, strict=True)]
    (tmp_path / "curve.csv").write_text("\n".join(["Frequency (Hz),Acceleration (m/s2)", *rows]), encoding="utf-8")
    (mode,) = identify_modes(tmp_path / "curve.csv").modes
    assert (mode.frequency_hz, mode.damping_ratio) == pytest.approx((10, 0.03), rel=0.005)


def test_a_real_hammer_test_with_two_modes_that_beat(shared):
    """The two highest lines of a plain spectrum of one blow, 1/8 Hz apart, are at 19.75 and 21.125 Hz."""
    result = identify_modes(shared / "data/daq/labview_3ch_single_header.lvm")
    assert (result.identified.method, result.identified.count) == ("heel-drop", 2)
    assert [mode.frequency_hz for mode in result.modes[:2]] == pytest.approx([19.75, 21.125], abs=0.07)


def test_the_rotor_of_a_real_wind_turbine_is_not_taken_for_modes(shared):
    """Its blades pass the tower at a steady rate, so its tones are whole multiples of the lowest."""
    result = identify_modes(shared / "data/daq/ni_tower_8ch_accel.tdms")
    tones = np.array([mode.frequency_hz for mode in result.modes if mode.is_tone])
    assert len(tones) >= 3 and tones / tones[0] == pytest.approx(np.rint(tones / tones[0]), abs=0.01)
    assert not result.identified.fundamental.is_tone


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "guess"}, "ambient"),
        ({"method": "stepped-sine"}, "steady steps"),
        ({"shaker": "big"}, "rotating"),
        ({"min_frequency_hz": np.nan}, "band"),
        ({"max_frequency_hz": -1}, "band"),
        ({"positions_m": [1, 2]}, "5 numbers"),
        ({"channels": [9]}, "--channels"),
        ({"force": "load"}, "load"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(TimberlabError, match=message):
        identify_modes(SAMPLES / "simulated-five-sensors.csv", **options)


def test_files_of_other_sensors_are_not_pooled(timberlab):
    assert "sensors are not those" in timberlab("modal", SAMPLES / "simulated-five-sensors.csv", PROTOCOL[2]).error
