"""The formats of instruments: files built here with known contents, and the real ones."""

import json
from datetime import UTC, datetime

import numpy as np
import pytest

from acquisition.files.formats import read_recording
from acquisition.files.selection import select_channel
from acquisition.files.station_xml import read_sensitivities
from models.errors import TimberlabError
from tests.acquisition.files import built
from tests.acquisition.files.built import COUNTS, WAVE

G = 9.80665


@pytest.fixture
def read(tmp_path):
    def read_bytes(data, **options):
        (tmp_path / "recording").write_bytes(data)
        return read_recording(tmp_path / "recording", **options)

    return read_bytes


@pytest.mark.parametrize("style", [{}, {"mark": ","}, {"delimiter": ","}])
def test_lvm_segments_gaps_and_comments(read, style):
    recording = read(built.lvm((0, 0.24, 1.0), **style))
    load, floor = recording.channels
    np.testing.assert_allclose(load.values(), np.tile(WAVE, 3) * 1e3)
    np.testing.assert_allclose(floor.values(), np.tile(WAVE, 3) * -G)
    assert (load.rate_hz, load.times()[48], recording.warnings) == (100, 1.0, ())
    assert (recording.gaps[0].start_s, recording.gaps[0].duration_s) == pytest.approx((0.48, 0.52))
    assert [(round(mark.time_s, 2), mark.text) for mark in recording.marks] == [
        (t, "crack") for t in (0.05, 0.29, 1.05)
    ]
    assert recording.started == datetime(2024, 3, 1, 10, 0, 0, 500_000)


def test_lvm_faults(read):
    cut = read(built.lvm()[:-4])
    assert len(cut.channels[0]) == 23
    assert "cut short" in cut.warnings[0]
    with pytest.raises(TimberlabError, match=r"line 17: '0\.3x7200' is not a number"):
        read(built.lvm().replace(b"\t0.327200", b"\t0.3x7200"))
    with pytest.raises(TimberlabError, match="function of frequency"):
        read(built.lvm(dimension="Frequency"))


@pytest.mark.parametrize("version", [2, 3])
def test_miniseed_is_scaled_by_the_sensitivity_of_its_date(read, tmp_path, version):
    xml = tmp_path / "station.xml"
    xml.write_bytes(built.station_xml(("2020-01-01", "2024-06-01", 4e5), ("2024-06-01", "2999-01-01", 1e5)))
    recording = read(built.miniseed(0, 20, version=version), station_xml=xml)
    (channel,) = recording.channels
    np.testing.assert_allclose(channel.values(), np.tile(COUNTS, 2) / 4e5)
    assert (channel.unit, channel.times()[900], recording.warnings) == ("m/s²", 20, ())
    assert [(gap.start_s, gap.duration_s) for gap in recording.gaps] == [(9, 11)]
    assert read_sensitivities(xml).find("XX", "LAB", "--", "HNZ")[1].gain == 1e-5
    with pytest.raises(TimberlabError, match="on 2019-01-01"):
        read_sensitivities(xml).find("XX", "LAB", "", "HNZ", datetime(2019, 1, 1, tzinfo=UTC))
    with pytest.raises(TimberlabError, match=r"no sensitivity for XX\.LAB\.\.HNE; it has XX\.LAB\.\.HNZ"):
        read_sensitivities(xml).find("XX", "LAB", "", "HNE")


def test_miniseed_that_is_repeated_cut_or_corrupt(read):
    data = built.miniseed(0)
    twice, cut = read(data + data[-512:]), read(data[:-100])
    assert twice.channels[0].raw.tolist() == COUNTS.tolist()
    assert "overlap" in twice.warnings[0]
    assert cut.channels[0].raw.tolist() == COUNTS[: len(cut.channels[0])].tolist()
    assert "412 bytes" in cut.warnings[0]
    assert (cut.channels[0].unit, "--station-xml" in cut.warnings[1]) == (None, True)
    corrupt = read(data[:703] + bytes([data[703] ^ 4]) + data[704:])
    assert (len(corrupt.gaps), "damaged" in corrupt.warnings[0]) == (1, True)


@pytest.mark.parametrize("binary", [False, True])
def test_uff(read, binary):
    first, second = read(built.uff(binary=binary) + built.uff(node=2, unit="m/s²", binary=binary)).channels
    assert (first.name, second.name, first.rate_hz) == ("floor 1+Z", "floor 2+Z", 500)
    np.testing.assert_allclose([first.values() / G, second.values()], [WAVE, WAVE], atol=1e-7)


def test_uff_faults(read):
    assert "spectrum" in read(built.uff() + built.uff(function=12)).warnings[0]
    assert "ends inside" in read(built.uff() + built.uff()[:-60]).warnings[0]
    with pytest.raises(TimberlabError, match="should have 24 values and has 18"):
        read(built.uff()[: -7 - 79] + b"    -1\n")


@pytest.mark.parametrize(("storage", "tolerance"), [(0, 1e-9), (1, 1e-4), (2, 0.04)])
def test_catman(read, storage, tolerance):
    recording = read(built.catman(storage))
    (force,) = recording.channels
    np.testing.assert_allclose(force.values(), WAVE * 1e3, atol=tolerance)
    assert (force.unit, force.rate_hz, recording.started) == ("N", 50, datetime(2024, 3, 1, 12))
    with pytest.raises(TimberlabError, match="cut short"):
        read(built.catman(storage)[:-3])


def test_json_lists_and_records(read):
    lists = {"source": [{"units": ["inches", "lbf"]}], "plies": [1, 2], "test": {"force": [1, 2, 3, 4, None]}}
    force = read(json.dumps(lists).encode()).channel("test.force")
    assert force.values()[:4] == pytest.approx(np.arange(1, 5) * 4.4482216)
    (slip,) = read(json.dumps([{"time_s": t, "slip_mm": 2 * t} for t in range(3)]).encode()).channels
    assert (slip.rate_hz, slip.values().tolist()) == (1, [0, 0.002, 0.004])
    with pytest.raises(TimberlabError, match="Item 2 of 'force'"):
        read(b'{"force": [1, "x", 3]}')


# The expected figures are those of the notes that come with the files.
@pytest.mark.parametrize(
    ("name", "units", "samples", "rate"),
    [
        ("catman_mx840_2byte.bin", ["Ω", "kg", "N", "Ω", "V", "V", "V", "m"], 100, 300),
        ("instron_tensile_aluminium.csv", ["m", "N", "1"], 202, 2.01),
        ("labview_3ch_single_header.lvm", ["m/s²"] * 3, 16384, 1023.54),
        ("labview_decimal_comma.lvm", ["N", "m/s²"], 10, 25600),
        ("labview_multi_time_column.lvm", ["V", "m/s²"], 3, 51200),
        ("mts_cyclic_english.dat", ["m", "N", None], 510, 512),
        ("ni_tower_8ch_accel.tdms", ["m/s²"] * 8, 18000, 30),
        ("uff58_catman_ascii.uff", ["m/s²"], 13, 20000),
    ],
)
def test_real_files(shared, name, units, samples, rate):
    channels = read_recording(shared / "data/daq" / name).channels
    assert [channel.unit for channel in channels] == units
    assert {len(channel) for channel in channels} == {samples}
    assert channels[0].rate_hz == pytest.approx(rate, rel=1e-4)


def test_real_files_in_detail(shared):
    daq = shared / "data/daq"
    assert len(read_recording(daq / "mts_cyclic_english.dat").gaps) == 9
    (sensor,) = read_recording(
        daq / "episensor_CI.CLC.HNZ.mseed", station_xml=daq / "episensor_CI.CLC.station.xml"
    ).channels
    assert (sensor.unit, len(sensor), sensor.rate_hz, sensor.calibration.gain) == ("m/s²", 39001, 100, 1 / 213740)
    assert np.isnan(read_recording(daq / "catman_mx840_2byte.bin").channel("Thermocouple Type K").values()).all()
    for name, words in (("uff58_psd_uneven.uff", "spectrum"), ("episensor_CI.CLC.station.xml", "--station-xml")):
        with pytest.raises(TimberlabError, match=words):
            read_recording(daq / name)


@pytest.mark.parametrize(
    ("name", "column", "peaks_kgf"),
    [("timber_frame_bare.dat", 1, (371, -341)), ("timber_frame_plastered.dat", "CH_000", (1367, -1402))],
)
def test_real_cyclic_tests_have_their_published_peaks(shared, name, column, peaks_kgf):
    force = select_channel(read_recording(shared / "data/cyclic" / name), column, "force", unit="kgf").channel.values()
    assert (force.max() / G, force.min() / G) == pytest.approx(peaks_kgf)


@pytest.mark.parametrize(
    ("name", "choice", "unit", "rows"),
    [
        ("clt_plate_connection.csv", None, None, 33028),
        ("concrete_wall.txt", 1, "mm", 553),
        ("osb_screws.json", "test.displacement", None, 8028),
        ("timber_frame_braced.csv", "3-4", "mm", 613),
        ("timber_frame_monotonic.csv", "変位計1-変位計2", "mm", 151),
    ],
)
def test_real_cyclic_tests_lose_no_row(shared, name, choice, unit, rows):
    recording = read_recording(shared / "data/cyclic" / name)
    displacement = select_channel(recording, choice, "displacement", unit=unit).channel
    assert (displacement.unit, np.isfinite(displacement.values()).sum(), recording.warnings) == ("m", rows, ())
