import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from acquisition.files.csv_out import write_csv
from apps.jobs.calibrate_phone import calibrate_phone
from apps.reports.calibrate_phone import calibrate_phone_report
from calibration.phone.profile import load_profile
from calibration.phone.ratios import events_needed, fit_ratios
from models.arrays import GRAVITY
from models.errors import TimberlabError
from sample_data.simulate import phone as simulated
from sample_data.simulate.phone import Floor
from tests.site import PROTOCOL, SAMPLES, STILL, walked, write

TABLE = SAMPLES / "laboratory-pairs.csv"
PAIR = [SAMPLES / "simulated-pair-phone.zip", SAMPLES / "simulated-pair-reference.csv"]


def edited(tmp_path, edit):
    file = tmp_path / "pairs.csv"
    file.write_text("\n".join(edit(TABLE.read_text(encoding="utf-8").splitlines())), encoding="utf-8")
    return file


def test_a_saved_table_profile_is_used_by_the_floor_check_and_not_overwritten(timberlab, tmp_path):
    arguments = "calibrate", "phone", TABLE, "--phone", "Redmi", "--save", tmp_path / "redmi.json"
    fitted = timberlab(*arguments, "--json").json
    event = timberlab("floor", "check", PROTOCOL[2], "--profile", tmp_path / "redmi.json", "--json").json["events"][0]
    assert event["corrected"]["vdv"] / event["vdv"] == pytest.approx(fitted["jump"]["vdv"]["k50"])
    assert "--force-overwrite" in timberlab(*arguments).error


def test_raw_recordings_in_either_order(tmp_path):
    report = calibrate_phone_report(calibrate_phone(PAIR[::-1]))
    result = report.data
    (clock,) = result["alignment"]
    assert clock["phone_file"] == PAIR[0].name
    assert clock["drift_ppm"] == pytest.approx(-120, abs=10)
    assert clock["offset_s"] == pytest.approx(-3.2, abs=0.02)
    frequency_hz = np.array(result["gain"]["frequency_hz"])
    assert frequency_hz[0] <= 6 and frequency_hz[-1] >= 30
    assert result["gain"]["gain"] == pytest.approx(1 / np.sqrt(1 + (frequency_hz / 20) ** 4), rel=0.05)
    pairs = next(block for block in report.blocks if block.name == "pairs")
    again = calibrate_phone(write_csv(tmp_path / "pairs.csv", pairs.columns, pairs.rows))
    assert again.profile.walk.vdv.k50 == pytest.approx(result["walk"]["vdv"]["k50"], rel=1e-4)


def test_both_sensors_in_one_file_with_the_reference_upside_down_and_in_g(tmp_path):
    rows = walked(phone=replace(STILL, jitter_s=0), walks=8)
    true = rows[:, 3] - GRAVITY
    file = write(
        tmp_path / "both.csv", rows[:, 0], 0.8 * true, -true / GRAVITY, names=["Phone (m/s2)", "Reference (g)"]
    )
    result = calibrate_phone(file)
    assert result.profile.walk.vdv.k50 == pytest.approx(1.25, rel=0.002)
    assert result.profile.gain.gain == pytest.approx([0.8] * len(result.profile.gain.gain), rel=0.01)
    assert result.profile.jump is None and any("no ratios for jumps" in warning for warning in result.warnings)


def test_a_slower_reference_is_not_suspected_where_an_app_shows_which_is_the_phone(tmp_path):
    rng = np.random.default_rng(0)
    true = simulated.response(Floor(), simulated.walking_session(Floor(), rng, walks=5))
    phone = simulated.write_phyphox(tmp_path / "a.zip", simulated.sensed(true[0], STILL, rng))
    result = calibrate_phone([phone, simulated.write_sensors(tmp_path / "b.csv", true, ["Acceleration"], 125)])
    assert result.profile.walk.vdv.k50 == pytest.approx(1, abs=0.03)
    assert not any("swapped" in warning for warning in result.warnings)


def test_recordings_that_were_not_made_together(timberlab):
    assert "same vibration" in timberlab("calibrate", "phone", PROTOCOL[0], PAIR[1]).error


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda lines: [lines[0].replace("reference_vdv", "other"), *lines[1:]], "reference_vdv"),
        (lambda lines: [*lines[:5], lines[5].replace("0.1598", "0"), *lines[6:]], "line 6"),
        (lambda lines: [*lines[:5], lines[5].replace("walk", "dance"), *lines[6:]], "dance"),
        (lambda lines: lines[:4], "at least 5"),
    ],
)
def test_faulty_tables(timberlab, tmp_path, edit, message):
    assert message in timberlab("calibrate", "phone", edited(tmp_path, edit)).error


@pytest.mark.parametrize(("files", "message"), [([PAIR[0]], "no partner"), ([TABLE, PAIR[0]], "mixed")])
def test_wrong_sets_of_files(timberlab, files, message):
    assert message in timberlab("calibrate", "phone", *files).error


@pytest.mark.parametrize("walk", ["Camminata", "passo"])
def test_an_italian_spreadsheet_gives_the_same_coefficients(tmp_path, walk):
    def italian(lines):
        head = lines[0].replace("phone", "Telefono").replace("reference", "Riferimento").replace("peak", "picco")
        text = [head.replace("activity", "Attività"), *(line.replace("walk", walk) for line in lines[1:21])]
        return [line.replace(",", ";").replace(".", ",") for line in text]

    expected = calibrate_phone(edited(tmp_path, lambda lines: lines[:21])).profile
    assert calibrate_phone(edited(tmp_path, italian)).profile == expected


@pytest.mark.parametrize("name", ["RMS mobile", "gleitender RMS", "RMS glissant", "RMS móvil"])
def test_the_running_rms_in_other_languages(tmp_path, name):
    def renamed(lines):
        assert "rolling_rms" in lines[0]
        return [lines[0].replace("rolling_rms", name), *lines[1:21]]

    expected = calibrate_phone(edited(tmp_path, lambda lines: lines[:21])).profile
    assert calibrate_phone(edited(tmp_path, renamed)).profile == expected


def test_the_fit_and_its_interval_against_theory():
    """The median of a logistic sample has a standard error of scale × √(3/n)."""
    ratios = stats.logistic.rvs(1.2, 0.05, 400, random_state=0)
    fit = fit_ratios(ratios, "logistic")
    assert (fit.location, fit.scale) == pytest.approx(stats.logistic.fit(ratios), rel=1e-3)
    assert np.ptp(fit.intervals[1]) / 2 == pytest.approx(1.96 * fit.scale * np.sqrt(3 / 400), rel=0.1)


def test_the_extreme_value_fit_against_scipy():
    ratios = stats.genextreme.rvs(0.2, 1.3, 0.2, 60, random_state=1)
    fit = fit_ratios(ratios, "gev")
    expected = stats.genextreme.fit(ratios, 0.2, loc=1.3, scale=0.2)
    assert (fit.shape, fit.location, fit.scale) == pytest.approx(expected, abs=2e-3)
    assert all(low < k < high for k, (low, high) in zip(fit.band.model_dump().values(), fit.intervals, strict=True))


def test_normal_ratios_need_about_a_dozen_events():
    """The largest of 2000 normal draws is near 3.6 standard errors, and 3.6² is 13."""
    assert 10 <= events_needed(np.random.default_rng(0).normal(1.2, 0.1, 300)) <= 20


def test_version_1_of_the_profile_opens_whole(tmp_path):
    file = Path(__file__).parents[1] / "formats/phone-profile-v1.json"
    stored, profile = json.loads(file.read_text(encoding="utf-8")), load_profile(file)
    assert profile.model_dump(mode="json").items() <= stored.items()
    assert profile.gain.at(np.array([10.0, 20.0])) == pytest.approx([0.97, 0.71])
    stored["walk"]["vdv"]["k10"] = 9
    (tmp_path / "edited.json").write_text(json.dumps(stored), encoding="utf-8")
    with pytest.raises(TimberlabError, match="should rise"):
        load_profile(tmp_path / "edited.json")
