"""The NI driver, through the real nidaqmx classes."""

import inspect

import numpy as np
import pytest
from nidaqmx import constants, errors
from nidaqmx._base_interpreter import BaseInterpreter

from acquisition.files.tdms.reader import read_tdms
from apps.jobs.record import open_bench, record_bench
from tests.acquisition.benches import more, told, until, write_bench
from tests.acquisition.fake_daqmx import FakeDaqmx


@pytest.fixture
def daqmx(monkeypatch):
    fake = FakeDaqmx()
    monkeypatch.setattr("nidaqmx.utils._select_interpreter", lambda *_: fake)
    return fake


def ni(*channels, **keys):
    channels = channels or ({"sensor": "voltage"}, {"sensor": "voltage"})
    listed = [{"name": f"c{i}", "input": f"Dev1/ai{i}", **channel} for i, channel in enumerate(channels)]
    return {"name": "daq", "driver": "ni-daqmx", "rate_hz": 2048, "channel": listed, **keys}


def counts(channel, step=1e-8):
    return np.round(channel.raw[:] / step, 2)


def test_the_fake_has_the_signatures_of_the_real_interpreter():
    for name, method in vars(FakeDaqmx).items():
        if not name.startswith("_") and callable(method):
            real = inspect.signature(getattr(BaseInterpreter, name))
            assert list(inspect.signature(method).parameters) == list(real.parameters)


def test_every_count_reaches_a_relative_path_over_many_writes(daqmx, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = record_bench(write_bench(tmp_path, ni(rate_hz=51_200)), save="run.tdms", duration_s=1.25)
    recording = read_tdms("run.tdms")
    for index, channel in enumerate(recording.channels):
        np.testing.assert_array_equal(counts(channel), np.arange(64_000) + index / 100)
        assert channel.times(0, 1)[0] == 0 and channel.timing_uncertainty_s > 0
    assert not recording.gaps and not recording.warnings and not result.warnings
    (task,) = daqmx.tasks
    assert task.sample_mode == constants.AcquisitionType.CONTINUOUS.value and task.buffer >= 10 * 51_200
    assert task.taken / daqmx.reads >= 5120, "a read takes a tenth of a second or more"
    until(lambda: daqmx.open_tasks == 0)


def test_time_comes_from_the_rate_that_was_granted(daqmx, tmp_path):
    daqmx.granted_hz = 1000.0
    result = record_bench(write_bench(tmp_path, ni(rate_hz=100)), save=tmp_path / "a.tdms", duration_s=0.3)
    recording = read_tdms(tmp_path / "a.tdms")
    assert recording.channels[0].rate_hz == 1000 and len(recording.channels[0]) == 300
    assert "100 Hz was asked, and the device granted 1000 Hz" in result.warnings[0] == recording.warnings[0]


def test_averaging_lowers_the_rate(daqmx, tmp_path):
    record_bench(write_bench(tmp_path, ni(average=16)), save=tmp_path / "a.tdms", duration_s=0.25)
    channel = read_tdms(tmp_path / "a.tdms").channels[0]
    assert channel.rate_hz == 128
    np.testing.assert_array_equal(counts(channel), 16 * np.arange(32) + 7.5)


def test_each_sensor_is_read_as_its_electrical_signal_and_scaled_by_us(daqmx, tmp_path):
    sensors = (
        {"sensor": "iepe", "sensitivity": "100 mV per g"},
        {"sensor": "lvdt", "sensitivity": "28 mV/V per mm", "wires": 5, "excitation_V": 3},
        {"sensor": "load-cell", "sensitivity": "2 mV/V per 100 kN", "zero": 0.01},
        {"sensor": "bridge", "bridge": "quarter", "resistance_ohm": 120},
        {"sensor": "voltage", "sensitivity": "0.1 V per mm", "terminal": "differential", "range_V": 5},
    )
    record_bench(write_bench(tmp_path, ni(*sensors)), save=tmp_path / "a.tdms", duration_s=0.1)
    iepe, lvdt, cell, bridge, voltage = daqmx.tasks[0].channels
    assert (iepe["call"], iepe["sensitivity"], iepe["current_excit_val"]) == ("create_ai_accel_chan", 1000, 0.002)
    assert (lvdt["call"], lvdt["sensitivity"], lvdt["ac_excit_wire_mode"]) == ("create_ai_pos_lvdt_chan", 1, 5)
    assert cell["units"] == constants.BridgeUnits.VOLTS_PER_VOLT.value and cell["max_val"] == 0.025
    assert bridge["bridge_config"] == constants.BridgeConfiguration.QUARTER_BRIDGE.value
    assert (voltage["terminal_config"], voltage["min_val"]) == (constants.TerminalConfiguration.DIFF.value, -5)
    channels = read_tdms(tmp_path / "a.tdms").channels
    assert [channel.unit for channel in channels] == ["m/s²", "m", "N", "V/V", "m"]
    assert [channel.calibration.gain for channel in channels] == pytest.approx([98.0665, 1 / 28, 5e7, 1, 0.01])
    assert channels[2].calibration.offset == pytest.approx(-500)
    assert channels[0].timing_uncertainty_s > 40 / 2048, "the converter's delay counts"


@pytest.mark.parametrize(("code", "words"), [(-200279, "overflowed"), (-201003, "cannot be reached")])
def test_a_failed_read_keeps_the_data_marks_the_gap_and_goes_on(daqmx, tmp_path, code, words):
    daqmx.fail_read = {3: code}
    with open_bench(write_bench(tmp_path, ni()), save=tmp_path / "a.tdms") as session:
        until(lambda: told(session, "is back, after a gap"))
        more(session, "c0", 100)
        assert told(session, words)
        result = session.finish()
    recording = read_tdms(tmp_path / "a.tdms")
    channel, (gap,), before = recording.channels[0], recording.gaps, daqmx.tasks[0].taken
    np.testing.assert_array_equal(counts(channel), np.r_[:before, : len(channel) - before])
    assert words in gap.cause and words in result.warnings[0]
    assert gap.start_s == pytest.approx(before / 2048)
    assert channel.times(before, before + 1)[0] == pytest.approx(gap.start_s + gap.duration_s)


def test_a_signal_at_the_end_of_its_range_is_warned_of(daqmx, tmp_path):
    daqmx.step = 0.1
    result = record_bench(write_bench(tmp_path, ni()), save=tmp_path / "a.tdms", duration_s=0.1)
    assert "c0 reached the end of its input range" in result.warnings[0]


@pytest.mark.parametrize(
    ("code", "remedy"), [(-200220, "timberlab devices"), (-50103, "Close LabVIEW"), (-200077, "manual")]
)
def test_a_refusal_is_one_line_and_leaves_nothing_behind(daqmx, tmp_path, timberlab, code, remedy):
    daqmx.refuse = code
    error = timberlab("record", write_bench(tmp_path, ni()), "--save", tmp_path / "a.tdms").error
    assert remedy in error and error.count("\n") == 1 and "device 'daq'" in error
    assert not (tmp_path / "a.tdms").exists() and daqmx.open_tasks == 0


def test_a_missing_driver_is_one_line_that_says_what_to_do(tmp_path, timberlab, monkeypatch):
    def missing(*_):
        raise errors.DaqNotFoundError("Could not find an installation of NI-DAQmx.")

    monkeypatch.setattr("nidaqmx.utils._select_interpreter", missing)
    error = timberlab("record", write_bench(tmp_path, ni()), "--save", tmp_path / "a.tdms").error
    assert "not installed. Install it from ni.com" in error and error.count("\n") == 1
    assert "not installed" in timberlab("devices", "--json").json["ni_problem"]


def test_devices_lists_the_modules_and_their_inputs(daqmx, timberlab):
    (module,) = timberlab("devices", "--json").json["ni_devices"]
    assert (module["product"], module["inputs"][-1]) == ("NI 9234", "cDAQ1Mod1/ai3")
    assert "cDAQ1Mod1/ai0 to cDAQ1Mod1/ai3" in timberlab("devices").out
