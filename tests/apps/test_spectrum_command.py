"""`timberlab spectrum` as its user meets it."""

import numpy as np
import pytest

from acquisition.files.formats import read_recording
from tests.acquisition.motion_files import MOTION, G, csmip, peer, rows


@pytest.fixture
def record(tmp_path):
    (tmp_path / "record.AT2").write_text(peer(), encoding="ascii")
    return tmp_path / "record.AT2"


def test_ordinates_come_in_the_order_asked(timberlab, record):
    result = timberlab("spectrum", record, "--periods", "0.5,0", "--ag", 0.2, "--json").json
    assert result["pga_g"] == result["sa_g"][1] == pytest.approx(MOTION.max() / G)
    assert result["sa_g"][0] > 5 * result["pga_g"]  # The record is a sine of this period.
    assert result["sd_mm"][0] == pytest.approx(1e3 * G * result["sa_g"][0] / (4 * np.pi) ** 2)
    assert result["code_sa_g"] == pytest.approx([0.4, 0.2])


def test_a_period_below_the_sampling_is_near_the_peak_and_warned_of(timberlab, tmp_path):
    (file := tmp_path / "coarse.txt").write_text(rows(MOTION[::5], 1, "%.5f"), encoding="ascii")
    result = timberlab("spectrum", file, "--dt", 0.05, "--unit", "m/s2", "--periods", 0.01, "--json").json
    assert result["sa_g"][0] == pytest.approx(result["pga_g"], rel=0.02)
    assert "sampled every 0.05 s" in result["warnings"][0]


def test_the_strongest_horizontal_component_leads(timberlab, tmp_path):
    text = csmip(3 * MOTION, ["Up"]) + csmip(MOTION, ["0 Deg"]) + csmip(2 * MOTION, ["90 Deg"])
    (file := tmp_path / "three.V2").write_text(text, encoding="ascii")
    assert timberlab("spectrum", file, "--json").json["component"] == "90"
    assert timberlab("spectrum", file, "--component", "up", "--json").json["pga_g"] == pytest.approx(
        3 * MOTION.max() / G
    )


def test_the_report_is_written(timberlab, record, tmp_path):
    run = timberlab("spectrum", record, "--building-period", 0.5, "--out", tmp_path / "out")
    assert "Sa_avg" in run.out
    assert {"report.html", "result.json", "spectrum.csv"} <= {file.name for file in (tmp_path / "out").rglob("*")}


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("--periods", "0,5;1", "--periods"),
        ("--periods", "-1", "period is -1"),
        ("--damping", 5, "0.05 for 5 %"),
        ("--unit", "furlong", "--unit"),
        ("--dt", 0, "--dt"),
        ("--ag", "nan", "--ag"),
        ("--ground", "F", "ground type"),
        ("--component", "45", "'90'"),
        ("--building-period", 0, "--building-period"),
    ],
)
def test_bad_options(timberlab, record, option, value, message):
    assert message in timberlab("spectrum", record, f"{option}={value}").error


def test_counts_of_an_instrument_need_their_sensitivity(timberlab, shared):
    folder = shared / "data" / "daq"
    record, station = folder / "episensor_CI.CLC.HNZ.mseed", folder / "episensor_CI.CLC.station.xml"
    assert "--station-xml" in timberlab("spectrum", record).error
    result = timberlab("spectrum", record, "--station-xml", station, "--periods", 1, "--json").json
    counts = read_recording(record).channels[0].values()
    assert result["pga_g"] == pytest.approx(abs(counts - counts.mean()).max() / 213_740 / G, rel=1e-4)
    assert "This is a vertical component." in result["warnings"]
