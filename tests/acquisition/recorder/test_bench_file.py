"""Bench files: what they mean, and how their mistakes are told. Nothing here connects to a device."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquisition.drivers.registry import DRIVERS
from acquisition.files.access import confined_to
from acquisition.files.schema import read_toml
from acquisition.recorder.bench import load_bench
from acquisition.sensitivity import parse_sensitivity
from models.errors import TimberlabError
from sample_data import sample_path
from tests.acquisition.benches import write_bench

HARDWARE = sample_path("benches/hardware.toml")


def test_the_samples_show_every_driver():
    used = {device["driver"] for path in HARDWARE.parent.glob("*.toml") for device in read_toml(path)["device"]}
    assert used == DRIVERS.keys() - {"replay"}


def test_the_hardware_example_is_valid():
    bench = load_bench(HARDWARE)
    signals = {signal.name: signal for stream in bench.streams for signal in stream.signals}
    assert signals["force"].calibration.gain == pytest.approx(100e3 / 2.004e-3, rel=1e-3)
    assert signals["uplift"].calibration.offset == pytest.approx(-512 / 20.46 / 1e3)
    assert [file.name for file in bench.inputs] == ["hardware.toml"], "it is handed out alone"
    assert (bench.alarms[0].low, bench.alarms[0].high, bench.loop) == (-90e3, 90e3, ("displacement", "force"))


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ('driver = "serial"', 'driver = "seriell"', "device 'board': The driver 'seriell' is unknown"),
        ("baud = 115200", "buad = 115200", "did you mean baud"),
        ("rate_hz = 2000", "rate_hz = 0", "device 'cdaq': rate_hz"),
        ("rate_hz = 2000", "rate_hz = 1e9", "over the limit"),
        ('"0.05 V per mm"', '"0,05 V per mm"', "channel 'top': '0,05 V' is not a number and a unit"),
        ('"0.05 V per mm"', '"0.05 V/mm"', "Write it as"),
        ('"0.05 V per mm"', '"0 V per mm"', "no zero"),
        ('"0.05 V per mm"', '"0.05 V per furlong"', "'furlong' in the sensitivity is unknown"),
        ('"28 mV/V per mm"', '"28 mV per mm"', "this channel measures V/V"),
        ('sensitivity = "101.3 mV per g"', "", "needs a sensitivity"),
        ("excitation_mA = 2", "excitation_V = 2", "does not apply to the sensor 'iepe'"),
        ('unit = "degC"', 'unit = "warm"', "'warm' is unknown"),
        ('unit = "degC"', "", "The unit is not given"),
        ('name = "air"', 'name = "TOP"', "Two channels are named 'top'"),
        ('name = "air"', 'name = "Time"', "uses itself"),
        ('name = "phone"', 'name = "board"', "Two devices"),
        ('["top", "base"]\n\n', '["top", "force"]\n\n', "cannot be added"),
        ('["top", "base"]\n\n', '["top", "bottom"]\n\n', "no channel 'bottom'"),
        ('"90 kN"', '"90"', "a number and its unit"),
        ('"90 kN"', '"90 mm"', "cannot be converted to N"),
        ('beyond = "90 kN"', 'above = "1 kN"\nbelow = "2 kN"', "Every value"),
        ('start = "manual" ', 'start = "level" ', "needs a trigger"),
        ("pre_trigger_s = 2", "pre_trigger_s = nan", "pre_trigger_s"),
        ('displacement = "displacement"', 'displacement = "force"', "Name a displacement and a force"),
        ("http://192.0.2.20:8080", "file:///a", "as http://host:port"),
        ('sensitivity = "2.004 mV/V per 100 kN"', 'calibration = "missing.json"', "does not exist"),
        ('name = "phone"', 'name = "board (computed)"', "uses itself"),
    ],
)
def test_a_mistake_is_named_with_its_place(tmp_path, right, wrong, words):
    text = HARDWARE.read_text(encoding="utf-8")
    assert right in text
    (path := tmp_path / "bench.toml").write_text(text.replace(right, wrong), encoding="utf-8")
    with pytest.raises(TimberlabError, match=re.escape(words)) as refusal:
        load_bench(path)
    assert refusal.value.file


def test_every_device_of_the_template_is_marked_as_an_example():
    bench = load_bench(HARDWARE)
    assert bench.examples == tuple(bench.drivers)


def test_a_channel_is_scaled_by_a_calibration_file(tmp_path):
    channel = {"name": "f", "column": 1, "calibration": str(sample_path("sensors/load_cell.json"))}
    bench = load_bench(write_bench(tmp_path, {"name": "a", "driver": "serial", "port": "COM1", "channel": [channel]}))
    assert bench.streams[0].signals[0].calibration.gain == pytest.approx(100e3 / 2.004, rel=1e-3)
    assert [file.name for file in bench.inputs] == ["bench.toml", "load_cell.json"]


def test_real_devices_refuse_a_speed():
    with pytest.raises(TimberlabError, match="only in real time"):
        load_bench(HARDWARE, speed=2)


def test_a_confined_bench_cannot_read_outside(tmp_path):
    bench = write_bench(tmp_path, {"name": "a", "driver": "replay", "file": str(HARDWARE)})
    with confined_to(tmp_path), pytest.raises(TimberlabError, match="outside the working folder"):
        load_bench(bench)


def test_derived_channels_nest_and_make_rotations(tmp_path):
    channels = [{"name": name, "column": 1, "unit": "mm"} for name in "abc"]
    derived = [
        {"name": "mean", "sum": {"a": 0.5, "B": 0.5}},
        {"name": "drift", "difference": ["mean", "c"], "over_mm": 2500},
    ]
    device = {"name": "board", "driver": "serial", "port": "COM1", "channel": channels}
    drift = load_bench(write_bench(tmp_path, device, derived=derived)).derived[1]
    assert drift.unit == "rad" and dict(drift.terms) == pytest.approx({"a": 0.2, "b": 0.2, "c": -0.4})


@given(
    st.lists(
        st.sampled_from(["0", "1", "-2.5", "1e999", "1e-99", ",", "mV", "V/V", "kN", "g", "per", "PER", "²", ""]),
        max_size=6,
    )
)
def test_any_text_is_a_finite_sensitivity_or_our_error(words):
    try:
        gain = parse_sensitivity(" ".join(words)).calibration().gain
    except TimberlabError as error:
        assert error.remedy
    else:
        assert 0 < abs(gain) < float("inf")
