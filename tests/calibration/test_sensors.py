"""Sensor calibration, from points and from a flip."""

from pathlib import Path

import numpy as np
import pytest

from acquisition.files.schemas.sensor import load_sensitivity, load_sensor
from calibration.sensors import fit_flip, fit_points
from models.errors import TimberlabError
from sample_data import sample_path

POINTS = sample_path("sensors/load_cell_points.csv")
FLIP = [sample_path(f"sensors/accelerometer_{side}.csv") for side in ("up", "down")]


def test_a_version_1_file_opens_whole():
    path = Path(__file__).parents[1] / "formats" / "sensor-calibration-v1.json"
    sensor, calibration = load_sensor(path), load_sensitivity(path).calibration("V/V")
    assert (sensor.method, sensor.reference_range, sensor.signal_unit) == ("points", (0, 100), "mV/V")
    assert None not in sensor.model_dump().values()
    assert calibration.gain * 2.016e-3 + calibration.offset == pytest.approx(100e3, rel=1e-3)


def test_runs_that_stop_at_different_values_still_give_the_hysteresis():
    reference = np.array([0, 0, 3, 6, 10, 7, 4, 0.5])
    fit = fit_points(reference, 2 * reference + 0.1 * np.array([0, 0, 0, 0, 0, 1, 1, 1]))
    assert fit.hysteresis == pytest.approx(0.1 / 20, rel=0.01)
    assert fit_points(reference[:5], 2 * reference[:5]).hysteresis is None


@pytest.mark.parametrize("scale", [1e-9, 1, -1e9])
def test_the_fit_does_not_depend_on_the_units(scale):
    reference = np.linspace(1000, 1010, 6)
    fit = fit_points(reference, scale * (3 * reference + 5))
    assert (fit.sensitivity, fit.zero) == pytest.approx((3 * scale, 5 * scale), rel=1e-6)


@pytest.mark.parametrize(
    ("reference", "signal", "words"),
    [
        ([1, 1], [1, 2], "only one reference value"),
        ([1, 2], [3, 3], "does not change"),
        ([0, 1, 2, 3, 4], [0, 1, 20, 3, 4], "the worst is number 3"),
        ([0, 1], [0, np.inf], "not a usable number"),
    ],
)
def test_points_that_make_no_line_are_refused(reference, signal, words):
    with pytest.raises(TimberlabError, match=words):
        fit_points(np.array(reference, dtype=float), np.array(signal, dtype=float))


def test_a_flip_allows_for_local_gravity_and_refuses_a_sensor_that_does_not_feel_it():
    noise = np.random.default_rng(0).normal(0, 1e-4, (2, 1000))
    fit = fit_flip(1.5 + 0.978 + noise[0], 1.5 - 0.978 + noise[1], 9.78)
    assert (fit.sensitivity, fit.zero) == pytest.approx((0.980665, 1.5), abs=2e-5)
    with pytest.raises(TimberlabError, match="IEPE"):
        fit_flip(*noise)


def test_the_command_recovers_what_the_samples_were_simulated_with(timberlab, tmp_path):
    saved = tmp_path / "cell.json"
    result = timberlab("calibrate", "sensor", POINTS, "--save", saved, "--json").json
    assert result["sensitivity"] == pytest.approx(0.02004, abs=2 * result["sensitivity_uncertainty"])
    assert result["hysteresis_ratio"] == pytest.approx(4e-4, abs=5e-5) and not result["warnings"]
    assert load_sensor(saved).sensitivity == result["sensitivity"]
    assert "exists already" in timberlab("calibrate", "sensor", POINTS, "--save", saved).error
    wider = timberlab("calibrate", "sensor", POINTS, "--reference-uncertainty-percent", 0.5, "--json").json
    assert wider["sensitivity_uncertainty"] == pytest.approx(0.005 * 0.02004, rel=1e-3)
    flipped = timberlab("calibrate", "sensor", "--flip", *FLIP, "--json").json
    assert (flipped["sensitivity"], flipped["zero"]) == pytest.approx((0.662, 1.648), abs=2e-4)
    assert "negative" in timberlab("calibrate", "sensor", "--flip", *FLIP[::-1]).err


def test_columns_are_found_by_unit_and_never_guessed_by_place(timberlab, tmp_path):
    (path := tmp_path / "points.csv").write_text("Uscita [V];Spostamento [mm]\n0,5;0\n1,5;10\n", encoding="cp1252")
    result = timberlab("calibrate", "sensor", path, "--json").json
    assert result["sensitivity"] == pytest.approx(0.1) and "Two points" in result["warnings"][0]
    path.write_text("0,0.5\n10,1.5\n20,2.6\n", encoding="utf-8")
    assert "Give --reference and --signal" in timberlab("calibrate", "sensor", path).error
    assert "--reference-unit" in timberlab("calibrate", "sensor", path, "--reference", 1).error
    run = timberlab("calibrate", "sensor", path, "--reference", 1, "--reference-unit", "kg", "--signal-unit", "V")
    assert "0.105 V per kg" in run.out and "non-linearity is 1.6%" in run.err and "kgf" in run.err


@pytest.mark.parametrize(
    "arguments",
    [
        [POINTS, POINTS],
        [POINTS, "--gravity", 9.8],
        [POINTS, "--reference-uncertainty-percent", "nan"],
        ["--flip", *FLIP, "--gravity", 0],
        ["--flip", *FLIP, "--reference", 1],
        ["--flip", FLIP[0], FLIP[0]],
    ],
)
def test_nonsense_options_are_refused(timberlab, arguments):
    assert timberlab("calibrate", "sensor", *arguments).error.count("\n") == 1
