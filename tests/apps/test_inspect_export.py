"""The commands ``inspect`` and ``export``."""

import csv
import tracemalloc
from pathlib import Path

import nptdms
import numpy as np
import pandas as pd
import pytest

from acquisition.files.formats import read_recording
from acquisition.files.phone import read_phone
from apps.jobs.export import export_recording
from apps.jobs.inspect import inspect_file
from tests.acquisition.files import built


@pytest.fixture
def table(tmp_path):
    times = np.r_[0:5000, 6000:10_000] / 100
    force = np.where(times == 77.77, 9.0, np.sin(times))
    frame = pd.DataFrame({"Zeit (s)": times, "Kraft (kN)": force, "=SUM(A1) (mm)": times / 3, "step": 1})
    frame.to_csv(tmp_path / "test.csv", sep=";", decimal=",", index=False)
    return tmp_path / "test.csv"


def write_tdms(path, **channels):
    """Each channel is its values and its rate."""
    objects = [
        nptdms.ChannelObject("group", name, values, {"wf_increment": 1 / rate, "unit_string": "mm"})
        for name, (values, rate) in channels.items()
    ]
    with nptdms.TdmsWriter(path, mode="a") as writer:
        writer.write_segment(objects)
    return path


def test_inspect_gives_the_contract_in_si(timberlab, table):
    result = timberlab("inspect", table, "--json").json
    force = result["channels"][0]
    assert [force[key] for key in ("name", "unit", "samples", "max", "number")] == ["Kraft", "N", 9000, 9000, 2]
    assert (force["rate_hz"], force["min"]) == pytest.approx((100, -1000), rel=1e-5)
    assert [(gap["start_s"], gap["duration_s"]) for gap in result["gaps"]] == [(49.99, pytest.approx(10.01))]
    assert result["channels"][2]["unit"] is None
    assert "'step'" in result["warnings"][0]


def test_the_trace_keeps_a_single_spike_and_breaks_at_the_gap(table):
    force = inspect_file(table).channels[0]
    assert len(force.trace_y) < 3100
    assert force.trace_x[np.nanargmax(force.trace_y)] == pytest.approx(77.77, abs=0.06)
    assert np.isnan(force.trace_y).sum() == 1


def test_the_summary_and_the_report(timberlab, table, tmp_path):
    assert (
        "3 channels over 99.99 s at 100.0 Hz, with 1 gap" in timberlab("inspect", table, "--out", tmp_path / "out").out
    )
    assert "'=SUM(A1)" in next((tmp_path / "out").rglob("channels.csv")).read_text(encoding="utf-8-sig")


def test_a_long_recording_is_inspected_and_exported_in_blocks(tmp_path):
    for _ in range(40):
        file = write_tdms(tmp_path / "long.tdms", slip=(np.arange(200_000, dtype=np.float32), 1000))
    inspect_file(write_tdms(tmp_path / "short.tdms", slip=(np.arange(5.0), 1000)))
    tracemalloc.start()
    (slip,) = inspect_file(file).channels
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (slip.samples, slip.maximum, slip.mean) == (8_000_000, pytest.approx(199.999), pytest.approx(99.9995))
    assert peak < 8_000_000 * 8 / 3


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_an_export_reads_back_exactly(timberlab, table, tmp_path, suffix):
    assert timberlab("export", table, "--to", tmp_path / f"out.{suffix}", "--json").json["rows"] == 9000
    original, copy = read_recording(table), read_recording(tmp_path / f"out.{suffix}")
    assert copy.gaps == original.gaps
    for one, other in zip(original.channels, copy.channels, strict=True):
        assert (one.name, one.unit) == (other.name, other.unit)
        np.testing.assert_array_equal([one.times(), one.values()], [other.times(), other.values()])


def test_other_programs_open_the_exports_and_run_no_formula(table, tmp_path):
    with export_recording(table, to=tmp_path / "out.csv").saved.open(encoding="utf-8-sig") as stream:
        assert next(csv.reader(stream)) == ["time (s)", "Kraft (N)", "'=SUM(A1) (m)", "step"]
    assert pd.read_parquet(export_recording(table, to=tmp_path / "out.parquet").saved)["Kraft (N)"].max() == 9000


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_channels_keep_their_own_times(tmp_path, suffix):
    file = write_tdms(tmp_path / "two.tdms", slow=(np.arange(30.0), 10), fast=(np.arange(3000.0), 1000))
    result = export_recording(file, to=tmp_path / f"out.{suffix}")
    copy = read_recording(result.saved)
    assert result.headings == ("time (s)", "slow (m)", "time 2 (s)", "fast (m)")
    assert [(len(c), round(c.rate_hz, 6)) for c in copy.channels] == [(30, 10), (3000, 1000)]
    assert copy.warnings == ()


def test_parquet_keeps_marks_and_the_causes_of_gaps(tmp_path):
    (tmp_path / "test.lvm").write_bytes(built.lvm((0, 0.26)))
    original = read_recording(tmp_path / "test.lvm")
    copy = read_recording(export_recording(original.path, to=tmp_path / "out.parquet").saved)
    assert (copy.marks, copy.gaps, copy.started) == (original.marks, original.gaps, original.started)
    assert len(copy.marks) == len(copy.gaps) == 2


@pytest.mark.parametrize(
    "name",
    [
        "androsensor_comma.csv",
        "phyphox_comma_with_g_paused.csv",
        "phyphox_zip_nometa_two_sensors.zip",
        "physicstoolbox_linear.csv",
        "physicstoolbox_semicolon_decimal_comma.csv",
        "sensorlogger_zip_ios.zip",
    ],
)
def test_an_exported_phone_file_gives_the_same_samples(shared, tmp_path, name):
    original = read_phone(shared / "data/phone" / name)
    copy = read_phone(export_recording(original.path, to=tmp_path / "out.csv").saved)
    np.testing.assert_array_equal(np.c_[copy.times, copy.acceleration], np.c_[original.times, original.acceleration])
    np.testing.assert_array_equal(copy.gravity, original.gravity)
    assert len(copy.gaps) == len(original.gaps)


def test_an_export_of_format_version_1_opens_whole():
    recording = read_recording(Path(__file__).parents[1] / "formats/exported-recording-v1.parquet")
    load = recording.channel("load")
    np.testing.assert_allclose(load.values(), np.tile(built.WAVE, 2) * 1e3)
    assert (load.unit, load.times()[24], recording.started.isoformat()) == ("N", 1, "2024-03-01T10:00:00.500000")
    assert (recording.gaps[0].cause, recording.marks[0].text) == ("not stored in the file", "crack")


def test_a_fitted_model_is_exported_for_another_program(timberlab, tmp_path):
    model = Path(__file__).parents[1] / "formats/fitted-model-v1.json"
    assert timberlab("export", model, "--for", "toml", "--to", tmp_path / "law.toml").code == 0
    assert "law =" in (tmp_path / "law.toml").read_text(encoding="utf-8")
    assert "fitted model saved by timberlab" in timberlab("inspect", model).error


def test_export_refusals_lose_nothing(timberlab, table, tmp_path):
    before = table.read_bytes()
    (taken := tmp_path / "taken.csv").write_text("mine", encoding="utf-8")
    assert "--force-overwrite" in timberlab("export", table, "--to", taken).error
    assert "made from" in timberlab("export", table, "--to", table, "--force-overwrite").error
    assert ".csv or .parquet" in timberlab("export", table, "--to", tmp_path / "out.xlsx").error
    assert "--to" in timberlab("export", table).error
    assert "fitted model" in timberlab("export", table, "--for", "opensees").error
    assert (table.read_bytes(), taken.read_text(encoding="utf-8")) == (before, "mine")


def test_inspect_refusals(timberlab, table, tmp_path):
    (tmp_path / "empty.csv").touch()
    assert "does not exist" in timberlab("inspect", tmp_path / "none.csv").error
    assert "empty" in timberlab("inspect", tmp_path / "empty.csv").error
    assert "point or comma" in timberlab("inspect", table, "--decimal", "dot").error
