"""TDMS files: ours, other programs', and damaged ones."""

from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nptdms import ChannelObject, RootObject, TdmsFile, TdmsWriter

from acquisition.files.tdms.reader import read_tdms
from acquisition.files.tdms.writer import Header, RecordingWriter
from acquisition.recording import Calibration, Gap, Mark
from acquisition.streams import Block, Signal, Stream
from models.errors import TimberlabError

VERSION_1 = Path(__file__).parents[2] / "formats" / "recording-v1.tdms"


def foreign(path, *segments):
    with TdmsWriter(path) as writer:
        for segment in segments:
            writer.write_segment(segment)
    return path


def waveform(name, data, group="g", **properties):
    return ChannelObject(group, name, np.asarray(data), {"wf_increment": 0.01, "unit_string": "kN", **properties})


def test_a_version_1_recording_opens_whole():
    recording = read_tdms(VERSION_1)
    assert [(channel.name, channel.unit) for channel in recording.channels] == [
        ("top", "m"),
        ("base", "m"),
        ("force", "N"),
        ("net", "m"),
    ]
    top, force = recording.channel("top"), recording.channel("force")
    assert (
        top.calibration == Calibration(0.01, -0.005, "V", "0.1 V per mm; tared") and top.timing_uncertainty_s == 0.002
    )
    assert top.times() == pytest.approx([0, 0.1, 0.2, 0.5, 0.6]) and top.raw[:].tolist() == [0.5, 1, 1.5, 3, 3.5]
    assert recording.channel("net").values() == pytest.approx([0, 0.004, 0.008, 0.020, 0.024])
    assert force.times() == pytest.approx([0.01, 0.33, 0.58]) and force.values() == pytest.approx([0, 3e3, 5e3])
    assert recording.gaps == (Gap(0.3, 0.2, "the buffer overflowed", ("top", "base", "net")),)
    assert recording.marks == (Mark(0.55, "crack"),) and recording.warnings == ("daq: a notice.",)
    assert recording.started == datetime(2025, 1, 2, 3, 4, 5, tzinfo=UTC) and recording.notes["name"] == "W1 – größe"
    assert recording.notes["SHA-256 of bench.toml"] == "0" * 64 and recording.notes["timing of daq"] == "a sample clock"


def test_other_programs_see_si_values_and_the_rate():
    top = TdmsFile.read(VERSION_1)["daq"]["top"]
    assert top[:] == pytest.approx([0, 0.005, 0.01, 0.025, 0.03]) and top.properties["unit_string"] == "m"
    assert top.time_track()[1] == pytest.approx(0.1)


def test_a_recording_cut_anywhere_gives_whole_samples_and_a_warning(tmp_path):
    signals = tuple(Signal(name, "m", Calibration()) for name in "ab")
    writer = RecordingWriter(path := tmp_path / "a.tdms", Header([Stream("s", signals, "")]))
    header = path.stat().st_size
    for first in (1, 6, 11):
        counts = np.arange(first, first + 5.0)
        writer.write([Block.stamped("s", np.array([counts, -counts]), counts / 10, 0.0)], {})
    writer.set_ending(closed=True)
    writer.close()
    data, lengths = path.read_bytes(), []
    for size in range(header, len(data), 3):
        path.write_bytes(data[:size])
        recording = read_tdms(path)
        a, b = recording.channels
        assert a.values().tolist() == (-b.values()).tolist() == list(range(1, len(a) + 1)) and recording.warnings
        assert a.times() == pytest.approx(a.values() / 10)
        lengths.append(len(a))
    assert lengths == sorted(lengths) and set(lengths) == set(range(15))


def test_a_foreign_file_cut_inside_its_last_segment_has_no_zero_fill(tmp_path):
    path = foreign(tmp_path / "a.tdms", [waveform("f", np.ones(100))], [waveform("f", np.ones(100))])
    path.write_bytes(path.read_bytes()[: -8 * 30 - 3])
    recording = read_tdms(path)
    assert recording.channel("f").values().tolist() == [1000] * 169 and "ends inside" in recording.warnings[0]


def test_the_zeros_of_a_power_cut_are_left_out(tmp_path):
    (path := tmp_path / "a.tdms").write_bytes(VERSION_1.read_bytes() + bytes(4096))
    recording = read_tdms(path)
    assert len(recording.channel("top")) == 5 and "last 4096 bytes" in recording.warnings[-1]


def test_no_handle_stays_open_and_a_replaced_file_is_noticed(tmp_path):
    path = foreign(tmp_path / "a.tdms", [waveform("f", np.arange(100.0))])
    channel = read_tdms(path).channel("f")
    assert channel.values(10, 12).tolist() == [10_000, 11_000]
    assert str(path) not in {file.path for file in psutil.Process().open_files()}
    foreign(tmp_path / "b.tdms", [waveform("f", np.zeros(100))]).replace(path)
    with pytest.raises(TimberlabError, match="replaced"):
        channel.values()


def test_the_tower_file_has_its_units_and_rate(shared):
    recording = read_tdms(shared / "data/daq/ni_tower_8ch_accel.tdms")
    assert {(c.unit, len(c), round(c.rate_hz, 9)) for c in recording.channels} == {("m/s²", 18_000, 30)}
    assert len(recording.channels) == 8 and recording.started == datetime(2020, 4, 9, 22, tzinfo=UTC)
    # DIAdem wrote each channel's maximum, in g, into the file.
    stated = TdmsFile.read_metadata(recording.path).groups()[0].channels()[0].properties["Maximum"]
    assert recording.channels[0].values().max() == pytest.approx(stated * 9.80665)


def test_groups_start_times_time_channels_and_what_is_left_out(tmp_path):
    start = np.datetime64("2024-05-01T10:00:00", "us")
    segment = [
        waveform("f", [1.0, 2], "one", wf_start_time=start),
        waveform("f", [1.0, 2], "two", wf_start_time=start + np.timedelta64(2, "s"), unit_string="bananas"),
        ChannelObject("log", "Time", np.array([0, 250, 600]), {"unit_string": "ms"}),
        ChannelObject("log", "slip", np.array([1, 2, 3]), {"NI_UnitDescription": "mm", "wf_increment": 1.0}),
        ChannelObject("log", "comment", ["a", "b", "c"]),
        ChannelObject("dated", "when", start + np.array([1, 4]) * np.timedelta64(1, "s")),
        ChannelObject("dated", "x", np.array([1.0, 2.0])),
        ChannelObject("bare", "y", np.array([1.0])),
    ]
    recording = read_tdms(foreign(tmp_path / "a.tdms", segment))
    assert {channel.name for channel in recording.channels} == {"one/f", "two/f", "slip", "x", "y"}
    assert recording.channel("two/f").times() == pytest.approx([2, 2.01]) and recording.channel("two/f").unit is None
    assert recording.channel("slip").times() == pytest.approx([0, 0.25, 0.6]) and recording.channel("slip").unit == "m"
    assert recording.channel("x").times().tolist() == [1, 4] and recording.channel("y").time is None
    assert "'comment' does not hold real numbers" in recording.warnings[0]


@pytest.mark.parametrize(
    ("segment", "words"),
    [
        ([waveform("psd", [1.0], wf_xname="Frequency", wf_xunit_string="Hz")], "'psd' is a spectrum"),
        ([RootObject({"format": "timberlab.recording", "format_version": 2})], "Upgrade timberlab"),
        ([RootObject({"format": "timberlab.recording", "format_version": 1})], "description is damaged"),
    ],
)
def test_refusals(tmp_path, segment, words):
    with pytest.raises(TimberlabError, match=words):
        read_tdms(foreign(tmp_path / "a.tdms", segment))


@given(edits=st.lists(st.tuples(st.floats(0, 1, exclude_max=True), st.integers(0, 255)), min_size=1, max_size=3))
def test_any_damage_gives_a_recording_or_our_error(tmp_path, edits):
    data = bytearray(VERSION_1.read_bytes())
    for place, byte in edits:
        data[int(place * len(data))] = byte
    (path := tmp_path / "a.tdms").write_bytes(data)
    with suppress(TimberlabError):
        assert all(len(c.values()) == len(c.times()) for c in read_tdms(path).channels if c.time)


def test_a_file_of_one_long_segment_is_not_read_again_for_each_block(tmp_path):
    channel = read_tdms(foreign(tmp_path / "a.tdms", [waveform("f", np.arange(500_000.0))])).channel("f")
    np.testing.assert_array_equal(np.concatenate(list(channel.blocks(7000))), 1000 * np.arange(500_000))
    assert channel.raw.source._bytes_read <= 2 * 8 * 500_000
