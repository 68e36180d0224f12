import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from apps.jobs.floor_check import check_floor
from apps.reports.floor_check import floor_check_report
from models.arrays import GRAVITY
from models.errors import TimberlabError
from sample_data.simulate.phone import Floor, Phone, write_phyphox
from tests.site import PROTOCOL, SAMPLES, STILL, decay, oscillator, walked, write

OWN_PROFILE = SAMPLES / "simulated-phone-profile.json"


def codes(check):
    return {finding.code for finding in check.findings}


def checked(tmp_path, rows, **options):
    return check_floor(write(tmp_path / "walks.csv", *rows.T), **options)


@pytest.fixture(scope="module")
def rows():
    return walked()


def test_the_protocol_samples(timberlab):
    result = timberlab("floor", "check", *PROTOCOL, "--profile", OWN_PROFILE, "--json").json
    assert (result["walks"], result["heel_drops"], len(result["markers"]), len(result["events"])) == (40, 12, 4, 52)
    assert (result["frequency_hz"], result["damping_ratio"]) == pytest.approx((11.5, 0.025), rel=0.02)
    assert result["profile"] == {
        "name": OWN_PROFILE.name,
        "phone": "Simulated phone",
        "app": "phyphox",
        "correction": "gain",
    }
    verdict = result["verdict"]
    assert (verdict["result"], verdict["confident"], result["trust"]["level"]) == ("fail", True, "good")
    assert verdict["daily_vdv"] == pytest.approx(verdict["one_walk_vdv"] * 50**0.25)
    assert verdict["crossings_allowed"] == int((0.4 / verdict["one_walk_vdv"]) ** 4)
    assert np.divide(verdict["daily_vdv_band"], verdict["daily_vdv"]) == pytest.approx([0.97, 1.03])
    assert result["warnings"] == []


def test_the_use_and_the_crossings_change_the_verdict(tmp_path, rows):
    file = write(tmp_path / "walks.csv", *rows.T)
    verdicts = [check_floor(file, **options).verdict for options in ({}, {"use": "workshop"}, {"crossings": 2})]
    assert [verdict.result for verdict in verdicts] == ["fail", "pass", "pass"]
    assert not any(verdict.confident for verdict in verdicts)


def test_the_published_profile_is_named_and_its_band_reaches_the_uncorrected_value(tmp_path, rows):
    check = checked(tmp_path, rows)
    walk, drop = check.of_kind("walk")[0].metrics, check.of_kind("heel_drop")[0].metrics
    assert np.divide([walk.low.vdv, walk.best.vdv, walk.high.vdv], walk.measured.vdv) == pytest.approx([1, 1.23, 1.33])
    assert drop.best.peak / drop.measured.peak == pytest.approx(1.43)
    assert any("Xiaomi Redmi Note 7" in warning for warning in check.warnings)
    assert "Xiaomi Redmi Note 7" in dict(floor_check_report(check).facts)["Profile"]


@pytest.mark.parametrize(("model", "own"), [("Redmi Note 7", True), ("Redmi Note 7 Pro", False), ("Pixel 7", False)])
def test_a_profile_for_another_phone_is_pointed_out(tmp_path, rows, model, own):
    check = check_floor(write_phyphox(tmp_path / "walks.zip", rows, model), profile="published")
    walk = check.of_kind("walk")[0].metrics
    assert ("other_phone" in codes(check)) is not own
    assert walk.low.vdv / walk.measured.vdv == pytest.approx(1.14 if own else 1)


def test_a_laboratory_accelerometer_is_not_corrected(tmp_path):
    rows = walked(phone=Phone(900, 1e-4, 0, handled=False), walks=2)
    check = check_floor(write(tmp_path / "lab.csv", rows[:, 0], rows[:, 3] - GRAVITY))
    assert check.correction.profile is None
    assert all(event.metrics.best == event.metrics.measured for event in check.events) and check.events


def test_gravity_on_any_axis(tmp_path, rows):
    flat = checked(tmp_path, rows).verdict.comfort.walk_vdv
    for gravity in ((0, -1, 0), (1, 0, 0), (0.5, 0.5, -0.7)):
        turned = checked(tmp_path, walked(phone=replace(STILL, gravity=gravity)))
        assert turned.verdict.comfort.walk_vdv == pytest.approx(flat, rel=0.01), gravity


@pytest.mark.parametrize(("weighting", "factor"), [("Wb", 0.3950), ("wk", 0.3160)])
def test_whole_record_of_a_sine_at_two_fifths_of_the_rate(timberlab, tmp_path, weighting, factor):
    times = np.arange(6000) / 100
    file = write(tmp_path / "sine.csv", times, 0.3 * np.sin(2 * np.pi * 10**1.6 * times))
    result = timberlab("floor", "check", file, "--weighting", weighting, "--json").json
    expected = {"peak": 0.3, "rms": 0.3 / 2**0.5, "rolling_rms": 0.3 / 2**0.5, "vdv": 0.3 * factor * 22.5**0.25}
    assert {name: result["whole_record"][name] for name in expected} == pytest.approx(expected, rel=0.01)
    assert result["frequency_hz"] == pytest.approx(10**1.6, rel=1e-3)
    assert (result["verdict"]["result"], result["events"], result["damping_ratio"]) == ("inconclusive", [], None)
    assert "over the limit for continuous vibration" in result["verdict"]["text"]


@pytest.mark.parametrize("seconds", [2, 30])
@pytest.mark.parametrize(("frequency_hz", "rate_hz"), [(1, 100), (2, 250), (8, 100), (10, 1000), (79.4, 250)])
def test_any_sine_gives_its_frequency_and_no_verdict(tmp_path, frequency_hz, rate_hz, seconds):
    times = np.arange(max(seconds, 10 // frequency_hz) * rate_hz) / rate_hz
    check = check_floor(write(tmp_path / "sine.csv", times, GRAVITY + np.sin(2 * np.pi * frequency_hz * times)))
    assert check.frequency_hz == pytest.approx(frequency_hz, rel=0.005)
    assert check.verdict.result == "inconclusive"
    assert check.whole_record.rms == pytest.approx(0.5**0.5, rel=0.005)


def test_the_frequency_comes_from_the_time_stamps(tmp_path):
    times = np.arange(3000) / 99.2 + np.random.default_rng(0).uniform(-0.002, 0.002, 3000)
    check = check_floor(write(tmp_path / "100Hz.csv", times, 0.1 * np.sin(2 * np.pi * 8 * times)))
    assert check.frequency_hz == pytest.approx(8, rel=5e-4)


@pytest.mark.parametrize("noise", [0, 0.005])
@pytest.mark.parametrize(
    ("frequency_hz", "damping", "start_s", "seconds"),
    [(12, 0.02, 0, 5), (5, 0.01, 0, 4), (30, 0.06, 1, 10), (8, 0.03, 2, 60), (2, 0.05, 0, 10), (20, 0.02, 0.2, 1.5)],
)
def test_a_single_free_decay(tmp_path, frequency_hz, damping, start_s, seconds, noise):
    times = np.arange(0, seconds, 1 / 200)
    values = decay(times - start_s, frequency_hz, damping) + np.random.default_rng(0).normal(0, noise, len(times))
    check = check_floor(write(tmp_path / "decay.csv", times, values))
    assert check.frequency_hz == pytest.approx(frequency_hz, rel=0.005)
    assert check.damping_ratio == pytest.approx(damping, rel=0.05)
    assert check.verdict.result == "inconclusive"


def test_nothing_is_integrated_across_a_gap(tmp_path):
    times = np.concatenate([np.arange(2000), 6000 + np.arange(2000)]) / 100
    # The offset changes in the gap, as when the phone is laid down again.
    check = check_floor(write(tmp_path / "gap.csv", times, np.sin(2 * np.pi * 10 * times) + (times > 30)))
    assert check.whole_record.vdv == pytest.approx(0.9745 * (3 / 8 * 40) ** 0.25, rel=0.005)
    assert check.whole_record.rms == pytest.approx(0.5**0.5, rel=0.001)
    assert "gaps" in codes(check)


def test_walking_alone_gives_a_frequency_but_no_damping(tmp_path, rows):
    check = checked(tmp_path, rows[(rows[:, 0] > 8.6) & (rows[:, 0] < rows[-1, 0] - 9)])
    assert check.frequency_hz == pytest.approx(11.5, rel=0.04)
    assert check.damping_ratio is None and "frequency_from_walking" in codes(check)


def test_heel_drops_alone_give_no_verdict():
    check = check_floor(PROTOCOL[2])
    assert (len(check.of_kind("heel_drop")), check.verdict.result) == (12, "inconclusive")
    assert floor_check_report(check).headline.startswith("No verdict")


def test_random_vibration_gives_the_frequency_of_ambient_vibration(tmp_path):
    """Some of its gusts seem to have a pace all the same."""
    shaking = oscillator(np.random.default_rng(0).normal(0, 0.05, 20_000), 100, 6, 0.02)
    check = check_floor(write(tmp_path / "ambient.csv", np.arange(20_000) / 100, shaking))
    assert (check.resonance.evidence, check.verdict.result) == ("ambient vibration", "inconclusive")
    assert check.frequency_hz == pytest.approx(6, rel=0.01)


def test_clipped_walks_cannot_pass_a_floor(tmp_path, rows):
    clipped = rows.copy()
    clipped[:, 3] = np.clip(rows[:, 3], GRAVITY - 0.2, GRAVITY + 0.2)
    assert checked(tmp_path, rows, use="workshop").verdict.result == "pass"
    check = checked(tmp_path, clipped, use="workshop")
    assert check.verdict.result == "inconclusive" and "clipped" in codes(check)


def test_heel_drops_that_reach_two_g_still_give_the_damping(tmp_path):
    rows = walked(floor=Floor(modal_mass_kg=150, modes=((1, 1, 1.0),)), walks=2)
    rows[:, 3] = np.minimum(rows[:, 3], 2 * GRAVITY)
    check = checked(tmp_path, rows)
    assert "clipped_heel_drops" in codes(check)
    assert check.damping_ratio == pytest.approx(0.025, rel=0.05)


@pytest.mark.parametrize(
    ("floor", "phone", "code", "has_verdict"),
    [
        (Floor(modal_mass_kg=6500), replace(STILL, noise=0.008), "noise", True),
        (Floor(modal_mass_kg=2e6), STILL, "no_footfalls", False),
        (Floor(28, modal_mass_kg=400), replace(STILL, rate_hz=100), "rate_too_low", True),
        (Floor(), replace(STILL, rate_hz=30), "rate_too_low", False),
    ],
)
def test_recordings_that_deserve_less_trust(tmp_path, floor, phone, code, has_verdict):
    check = checked(tmp_path, walked(floor=floor, phone=phone), use="critical")
    assert code in {finding.code for finding in check.verdict.doubts}
    assert not check.verdict.confident and (check.verdict.comfort is not None) is has_verdict


def test_a_phone_that_is_kicked_halfway(tmp_path, rows):
    kicked = rows.copy()
    kicked[:, 1:] += 5 * decay(rows[:, :1] - 27, 4, 0.3)
    check = checked(tmp_path, kicked)
    assert "phone_moved" in codes(check)
    assert max(walk.metrics.measured.peak for walk in check.of_kind("walk")) < 1


def test_files_of_two_floors(tmp_path, rows):
    files = write(tmp_path / "a.csv", *rows.T), write(tmp_path / "b.csv", *walked(floor=Floor(17)).T)
    assert "frequency_scatter" in codes(check_floor(files))


@pytest.mark.parametrize("source", ["traffic", "machine", "pocket", "nothing"])
def test_what_is_not_walking_on_a_floor_gets_no_verdict(tmp_path, source):
    rng, times = np.random.default_rng(0), np.arange(20_000) / 200
    values = {
        "traffic": oscillator(rng.normal(0, 0.1, len(times)) * np.sin(np.pi * times / 14) ** 4, 200, 11, 0.03),
        "machine": 0.2 * np.sin(2 * np.pi * 24 * times) * (times % 15 > 7) + rng.normal(0, 0.005, len(times)),
        "pocket": 2.5 * np.sin(2 * np.pi * 1.8 * times) * (times % 10 > 3) + rng.normal(0, 0.02, len(times)),
        "nothing": np.zeros(len(times)),
    }[source]
    assert check_floor(write(tmp_path / "other.csv", times, values)).verdict.result == "inconclusive"


def test_a_list_of_pauses_is_hashed_with_its_file_and_may_be_given_beside_it(shared):
    files = [shared / f"data/phone/phyphox_comma_with_g_paused{suffix}" for suffix in (".csv", ".meta-time.csv")]
    alone, both = check_floor(files[0]), check_floor(files[::-1])
    assert [source.name for source in alone.inputs] == [file.name for file in files]
    assert floor_check_report(both).data == floor_check_report(alone).data
    assert both.inputs == alone.inputs


def test_of_the_real_files_only_the_slab_gets_a_verdict(shared):
    refused = {
        "matlabmobile_timetable.mat",
        "phyphox_resaved_rounded_time.csv",
        "phyphox_comma_with_g_paused.meta-time.csv",
    }
    for file in sorted((shared / "data/phone").iterdir()):
        if file.name in refused:
            with pytest.raises(TimberlabError, match=file.name):
                check_floor(file)
            continue
        check = check_floor(file)
        assert not check.verdict.confident, file.name
        assert (check.verdict.result == "pass") is file.name.startswith("invh"), file.name
        if "paused" in file.name:
            gaps = floor_check_report(check).data["files"][0]["gaps"]
            assert max(gap["duration_s"] for gap in gaps) == pytest.approx(43.3, abs=0.1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"use": "barn"}, "dwelling"),
        ({"weighting": "Wx"}, "Wk"),
        ({"crossings": 0}, "--crossings"),
        ({"unit": "furlong"}, "furlong"),
        ({"profile": "missing.json"}, "does not exist"),
        ({"profile": SAMPLES / "laboratory-pairs.csv"}, "not a phone profile"),
        ({"correction": "gain"}, "no gain"),
        ({"correction": "magic"}, "gain, ratios"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(TimberlabError, match=message):
        check_floor(PROTOCOL[2], **options)


def test_a_file_given_twice(timberlab):
    assert "same data" in timberlab("floor", "check", PROTOCOL[2], PROTOCOL[2]).error


@pytest.mark.parametrize("count", [3, 17, 70, 300])
def test_short_recordings_give_a_result_or_a_cause(timberlab, tmp_path, count):
    file = write(tmp_path / "short.csv", np.arange(count) / 100, np.random.default_rng(count).normal(0, 0.02, count))
    for command in (["floor", "check"], ["modal"]):
        run = timberlab(*command, file, "--json")
        assert "samples" in run.error if run.code else json.loads(run.out)["frequency_hz"] is None


def test_the_check_runs_without_the_libraries_that_are_slow_to_import():
    script = f"import sys, apps; apps.check_floor({str(PROTOCOL[2])!r}); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True, encoding="utf-8").stdout
    dear = {"scipy.signal", "scipy.stats", "scipy.optimize", "scipy.interpolate", "lmfit", "numba"}
    assert "scipy.fft" in loaded.split() and not dear & set(loaded.split())
