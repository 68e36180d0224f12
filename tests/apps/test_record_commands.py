"""record, replay and recalibrate, as a technician runs them."""

import hashlib
import math
import os
import select
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from acquisition.files.formats import read_recording
from apps.cli import keys, live
from apps.jobs.record import open_bench, record_bench
from apps.jobs.replay import open_timeline, replay_recording
from sample_data import sample_path
from tests.acquisition.benches import until, write_bench
from tests.needs import COMMAND, unavailable

WALL, FLOOR = (sample_path(f"benches/simulated-{name}.toml") for name in ("wall", "floor"))
VERSION_1 = Path(__file__).parents[1] / "formats" / "recording-v1.tdms"


@pytest.fixture(scope="module")
def wall(tmp_path_factory):
    return record_bench(WALL, save=tmp_path_factory.mktemp("wall") / "wall.tdms", speed=math.inf)


def test_the_simulated_wall_follows_its_bench_file(wall):
    recording = read_recording(wall.outcome.path)
    top, force, slip, rocking, shear = (
        recording.channel(name).values() for name in ("displacement", "force", "slip", "rocking", "shear")
    )
    assert (top.max(), force.max()) == pytest.approx((0.080, 32e3), rel=0.003) and wall.running.cycles == 20
    assert slip + rocking + shear == pytest.approx(top, abs=1e-4)
    assert rocking == pytest.approx(force / 10e6, abs=3e-5)
    assert recording.notes["SHA-256 of simulated-wall.toml"] == hashlib.sha256(WALL.read_bytes()).hexdigest()
    assert "simulated" in recording.notes["device wall"] and not recording.warnings


def test_a_replayed_recording_gives_the_same_analysis(wall, timberlab, tmp_path):
    copy = tmp_path / "copy.tdms"
    replayed = timberlab("replay", wall.outcome.path, "--speed", "inf", "--save", copy, "--json").json
    original, again = (timberlab("cyclic", path, "--json").json for path in (wall.outcome.path, copy))
    for key in ("positive", "negative", "cycles", "dissipated_energy_kJ"):
        assert again[key] == original[key]
    running = replayed["running"]
    assert running["dissipated_energy_kJ"] == pytest.approx(original["dissipated_energy_kJ"], rel=1e-3)
    for side in ("positive", "negative"):
        whole = original[side]["yield"]["en12512_b"]
        assert running[side]["yield_force_kN"] == pytest.approx(whole["force_kN"], rel=0.01)


def test_the_analysis_and_the_replay_take_the_loop_of_the_bench(timberlab, tmp_path):
    text = WALL.read_text(encoding="utf-8").replace('displacement = "displacement"', 'displacement = "shear"')
    (bench := tmp_path / "bench.toml").write_text(text, encoding="utf-8")
    live = record_bench(bench, save=(path := tmp_path / "a.tdms"), speed=math.inf, duration_s=30).running.evaluation
    assert "'force' against 'shear'" in timberlab("cyclic", path).out
    again = replay_recording(path).running.evaluation
    assert again.positive.peak_displacement == pytest.approx(live.positive.peak_displacement)


def test_a_replay_keeps_raw_values_times_gaps_and_marks(tmp_path):
    replay_recording(VERSION_1, save=tmp_path / "copy.tdms")
    original, copy = read_recording(VERSION_1), read_recording(tmp_path / "copy.tdms")
    for channel in original.channels:
        again = copy.channel(channel.name)
        np.testing.assert_array_equal(again.raw[:], channel.raw[:])
        assert again.times() == pytest.approx(channel.times()) and again.calibration == channel.calibration
    assert [(g.start_s, g.duration_s) for g in copy.gaps] == [pytest.approx((0.3, 0.2))]
    assert copy.gaps[0].cause == original.gaps[0].cause and copy.marks == original.marks


@pytest.mark.parametrize(
    "name",
    [
        "daq/ni_tower_8ch_accel.tdms",
        "daq/mts_cyclic_english.dat",
        "daq/episensor_CI.CLC.HNZ.mseed",
        "daq/catman_mx840_2byte.bin",
        "cyclic/clt_plate_connection.csv",
        "phone/phyphox_comma_with_g_paused.csv",
    ],
)
def test_any_readable_file_replays_sample_for_sample(shared, tmp_path, name):
    original = read_recording(shared / "data" / name)
    replay_recording(original.path, save=tmp_path / "copy.tdms")
    copy = read_recording(tmp_path / "copy.tdms")
    assert len(copy.channels) == len(original.channels) and len(copy.gaps) == len(original.gaps)
    for channel, again in zip(original.channels, copy.channels, strict=True):
        np.testing.assert_array_equal(again.values(), channel.values())
        if channel.time is not None:
            np.testing.assert_allclose(np.diff(again.times()), np.diff(channel.times()), atol=1e-9)


def test_a_table_is_replayed_with_chosen_columns(timberlab, tmp_path):
    top = 10 * np.sin(np.linspace(0, 6 * np.pi, 601))
    np.savetxt(path := tmp_path / "raw.csv", np.column_stack([np.tanh(top / 3), top + 1, np.ones(601)]), delimiter=",")
    columns = ("--force", 1, "--force-unit", "kN", "--displacement", "2-3", "--displacement-unit", "mm")
    result = timberlab("replay", path, *columns, "--speed", "inf", "--json").json
    assert result["running"]["cycles"] == 3 and "no times" in " ".join(result["warnings"])
    assert result["running"]["negative"]["peak_force_kN"] == pytest.approx(-np.tanh(10 / 3))


def test_the_timeline_shows_the_test_as_it_stood(wall):
    line = open_timeline(wall.outcome.path)
    late, early = line.snapshot(1e9), line.snapshot(36.6)
    # By 36 s of loading at 10 mm/s, the two single cycles and three each of 7.5 and 10 mm (240 mm) are done.
    assert (late.running.cycles, late.time_s) == (20, line.end_s) and 8 <= early.running.cycles <= 10
    assert early.running.evaluation.positive.peak_force == pytest.approx(25e3, rel=0.01)
    times, values = early.trace("force", 2)
    assert times[-1] == pytest.approx(36.6, abs=0.011) and values[-1] == early.latest()["force"]
    assert line.snapshot(0).running is None
    assert open_timeline(VERSION_1).snapshot(0.4).latest()["top"] is None, "there is no value inside a gap"


def test_the_simulated_floor_triggers_and_rings_at_its_frequency(timberlab, tmp_path):
    assert timberlab("record", FLOOR, "--save", tmp_path / "f.tdms", "--duration", 10, "--speed", "inf").code == 0
    line = open_timeline(tmp_path / "f.tdms")
    frequencies, amplitudes = line.snapshot(10).spectrum("midspan")
    assert frequencies[amplitudes.argmax()] == pytest.approx(9.4, abs=0.4) and len(line.recording.channels[0]) == 10_500


def test_the_wall_rests_until_it_is_started():
    with open_bench(WALL, save=None, start="manual", speed=20) as session:
        until(lambda: session.snapshot().time_s > 0.9)
        assert np.abs(session.snapshot().trace("force")[1]).max() < 100
        session.start()
        until(lambda: session.snapshot().time_s > 3)
    assert session.finish().running.evaluation.positive.peak_force > 500


def test_with_no_terminal_and_no_name_it_records_in_real_time_under_a_dated_name(timberlab, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = timberlab("record", WALL, "--start", "manual", "--duration", 0.7, "--note", "lot = 7", "--out", "o", "--json")
    (path,) = tmp_path.glob("simulated-wall-*.tdms")
    assert run.json["channels"][0]["samples"] == 70 and "no terminal" in run.err
    assert read_recording(path).notes["lot"] == "7" and (tmp_path / "o/report.html").exists()


@pytest.mark.parametrize(
    "options",
    [
        ["--duration", 0],
        ["--duration", "nan"],
        ["--duration", 1e30],
        ["--speed", -1],
        ["--speed", "nan"],
        ["--start", "soon"],
        ["--start", "level"],
        ["--note", "nameless"],
        ["--save", "run.csv"],
    ],
)
def test_nonsense_options_are_refused_and_leave_no_file(timberlab, tmp_path, monkeypatch, options):
    monkeypatch.chdir(tmp_path)
    bench = write_bench(tmp_path, {"name": "r", "driver": "replay", "file": str(VERSION_1)})
    assert timberlab("record", bench, *options).error.count("\n") == 1 and list(tmp_path.iterdir()) == [bench]


def test_a_wrong_sensitivity_is_mended_in_a_copy(wall, timberlab, tmp_path):
    path, mended = wall.outcome.path, tmp_path / "mended.tdms"
    before = path.read_bytes()
    changes = (
        "--sensitivity",
        "uplift_left=200 mV per mm",
        "--calibration",
        f"force={sample_path('sensors/load_cell.json')}",
    )
    assert "original is unchanged" in timberlab("recalibrate", path, *changes, "--save", mended).out
    old, new = read_recording(path), read_recording(mended)
    assert path.read_bytes() == before and new.notes["SHA-256 of wall.tdms"] == hashlib.sha256(before).hexdigest()
    np.testing.assert_array_equal(new.channel("force").raw[:], old.channel("force").raw[:])
    np.testing.assert_allclose(new.channel("force").values(), old.channel("force").values() / 1.002, rtol=3e-4)
    expected = old.channel("rocking").values() + old.channel("uplift_left").values()
    np.testing.assert_allclose(new.channel("rocking").values(), expected, atol=1e-12)
    assert not new.warnings

    def refusal(change, save=tmp_path / "other.tdms"):
        return timberlab("recalibrate", path, "--sensitivity", change, "--save", save, "--force-overwrite").error

    assert "never replaced" in refusal("slip=1 V per mm", path)
    assert "Mend those channels" in refusal("shear=1 V per mm")
    assert "It measures N" in refusal("force=1 mV/V per mm")
    assert "this channel measures mV/V" in refusal("force=1 V per kN")


def test_a_fault_of_the_display_does_not_end_the_recording(timberlab, tmp_path, monkeypatch):
    monkeypatch.setattr(live, "_FIRST_LOG_S", 0)
    monkeypatch.setattr(live, "_values", lambda _: 1 / 0)
    run = timberlab("record", WALL, "--save", tmp_path / "a.tdms", "--duration", 1, "--json")
    assert run.json["channels"][0]["samples"] == 100 and run.err.count("The recording goes on") == 1


def test_it_records_with_no_standard_error(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "stderr", None)
    result = live.attend(open_bench(WALL, save=tmp_path / "a.tdms", duration_s=1, speed=math.inf))
    assert result.outcome.duration_s == pytest.approx(1) and not capsys.readouterr().out


def test_on_windows_an_arrow_is_no_letter_and_no_key_is_waited_for(monkeypatch):
    waiting = [b"s", b"\xe0", b"M", b"\x85", b"t", b"\xe0"]
    monkeypatch.setitem(
        sys.modules, "msvcrt", SimpleNamespace(kbhit=lambda: bool(waiting), getch=lambda: waiting.pop(0))
    )
    monkeypatch.setattr(keys, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(keys, "has_keyboard", lambda: True)
    with keys.key_presses() as typed:
        assert typed() == "st"


def test_keys_and_ctrl_c_in_a_terminal(tmp_path):
    if not hasattr(os, "openpty"):
        unavailable("this system has no pseudo-terminals")
    import termios

    ours, theirs = os.openpty()
    before, screen, path = termios.tcgetattr(theirs), bytearray(), tmp_path / "run.tdms"

    def shown(text):
        while select.select([ours], [], [], 0)[0]:
            screen.extend(os.read(ours, 65_536))
        return text.encode() in screen

    command = [COMMAND, "record", WALL, "--save", path, "--start", "manual", "--speed", "5"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120", "LINES": "40"}
    with subprocess.Popen(command, stdin=theirs, stderr=theirs, stdout=subprocess.PIPE, env=environment) as run:
        try:
            until(lambda: shown("READY: NOT RECORDING") and shown("Tared"), timeout_s=300)
            for key, answer in (
                ("t", "Tared"),
                ("\x13s", "EN 12512 (b)"),  # Ctrl-S must not freeze the screen.
                ("m", "mark 1"),
                ("t", "refused"),
                ("q", "again"),
            ):
                screen.clear()
                os.write(ours, key.encode())
                until(lambda answer=answer: shown(answer))
            run.send_signal(signal.SIGINT)
            until(lambda: shown("") and run.poll() is not None)
            assert run.returncode == 0 and b"stopped by hand" in run.stdout.read()
        finally:
            run.kill()
    assert termios.tcgetattr(theirs) == before
    for end in (ours, theirs):
        os.close(end)
    recording = read_recording(path)
    assert [mark.text for mark in recording.marks] == ["mark 1"] and not recording.warnings
