"""SeedLink and phyphox, against servers that these tests start on loopback."""

import time
from contextlib import closing

import numpy as np
import pytest

from acquisition.files.tdms.reader import read_tdms
from apps.jobs.record import open_bench
from models.errors import TimberlabError
from tests.acquisition.benches import count, more, told, until, write_bench
from tests.acquisition.fake_devices import Digitiser, Phone, miniseed_record


def seedlink(server, **keys):
    channel = {"name": "z", "code": "HNZ", "sensitivity": "200000 counts per m/s2"}
    address = {"host": "127.0.0.1", "port": server.port, "network": "XX", "station": "LAB1"}
    return {"name": "digitiser", "driver": "seedlink", **address, "channel": [channel], **keys}


def records(start_s, *numbers, **keys):
    """Records of ten counts each, which count on from one to the next."""
    return [miniseed_record(10 * n + np.arange(10), start_s + n / 10, **keys) for n in numbers]


@pytest.mark.parametrize("version", [3, 4])
def test_seedlink_resumes_after_a_dropped_link_and_marks_only_what_is_missing(tmp_path, version):
    with (
        closing(Digitiser(version=version)) as server,
        open_bench(write_bench(tmp_path, seedlink(server)), save=tmp_path / "a.tdms") as session,
    ):
        start_s = time.time() + 0.01
        server.records += [*records(start_s, 0, 1), *records(start_s, 1, code="HNE")]
        until(lambda: count(session, "z") == 20)
        server.is_down = True
        until(lambda: told(session, "connection was lost"))
        server.records += records(start_s, 1, 2)
        server.is_down = False
        until(lambda: told(session, "is back, and nothing was lost"))
        server.records += records(start_s, 5)
        until(lambda: count(session, "z") == 40)
        session.stop(at_once=True)
    assert any(command.startswith("DATA ") for command in server.commands), "it asks from a sequence number"
    recording = read_tdms(tmp_path / "a.tdms")
    channel, expected = recording.channel("z"), np.r_[0:30, 50:60]
    assert channel.values() == pytest.approx(expected / 200_000)
    assert channel.times() == pytest.approx(expected / 100, abs=1e-5)
    assert [(gap.start_s, gap.duration_s) for gap in recording.gaps] == [pytest.approx((0.3, 0.2), abs=1e-5)]


def test_a_garbled_record_is_a_gap(tmp_path):
    with (
        closing(Digitiser()) as server,
        open_bench(write_bench(tmp_path, seedlink(server)), save=tmp_path / "a.tdms") as session,
    ):
        first, second, third = records(time.time() + 0.01, 0, 1, 2)
        server.records += [first, second[:64] + b"\xff" * 448, third]
        until(lambda: session.snapshot().latest()["z"] == pytest.approx(29 / 200_000))
        session.stop(at_once=True)
    recording = read_tdms(tmp_path / "a.tdms")
    np.testing.assert_array_equal(recording.channel("z").raw[:], np.r_[0:10, 20:30])
    assert len(recording.gaps) == 1 and "garbled" in recording.warnings[0]


def test_a_digitiser_whose_clock_is_wrong_and_then_jumps_loses_nothing(tmp_path):
    with (
        closing(Digitiser()) as server,
        open_bench(write_bench(tmp_path, seedlink(server)), save=tmp_path / "a.tdms") as session,
    ):
        until(lambda: session.snapshot().time_s > 0.15)
        start_s = time.time()
        server.records += records(start_s + 7200, 0, 1) + records(start_s, 2, 3)
        until(lambda: count(session, "z") == 40)
        session.stop(at_once=True)
    recording = read_tdms(tmp_path / "a.tdms")
    channel = recording.channel("z")
    np.testing.assert_array_equal(channel.raw[:], np.arange(40))
    assert np.all(np.diff(channel.times()) > 0) and channel.timing_uncertainty_s >= 1
    assert "ahead of this computer's" in recording.warnings[0] and "jumped" in recording.gaps[0].cause


def test_counts_are_scaled_by_station_xml(tmp_path, shared):
    xml = (shared / "data/daq/episensor_CI.CLC.station.xml").as_posix()
    with closing(Digitiser("CI_CLC")) as server:
        device = seedlink(server, network="CI", station="CLC", station_xml=xml, channel=[{"name": "z", "code": "HNZ"}])
        with open_bench(write_bench(tmp_path, device), save=None) as session:
            server.records += records(time.time(), 0, network="CI", station="CLC")
            assert until(lambda: session.snapshot().latest()["z"]) == pytest.approx(9 / 213_740, rel=1e-4)
            session.stop(at_once=True)


def test_a_wrong_station_and_a_dead_server_say_what_to_do(tmp_path):
    with closing(Digitiser()) as server:
        with pytest.raises(TimberlabError, match=r"refuses the station XX\.OTHER"):
            open_bench(write_bench(tmp_path, seedlink(server, station="OTHER")), save=None)
        server.is_down = True
        with pytest.raises(TimberlabError, match="No SeedLink server answers"):
            open_bench(write_bench(tmp_path, seedlink(server)), save=None)


@pytest.fixture
def phone():
    with closing(Phone()) as server:
        yield server


def phyphox(tmp_path, phone, **keys):
    return write_bench(tmp_path, {"name": "phone", "driver": "phyphox", "url": phone.url, "timeout_s": 60, **keys})


def test_a_phone_fills_in_what_a_dropped_link_held_back(phone, tmp_path):
    with open_bench(phyphox(tmp_path, phone), save=tmp_path / "a.tdms") as session:
        more(session, "phone_x", 30)
        phone.is_down = True
        until(lambda: told(session, "It is tried again"))
        phone.is_down = False
        until(lambda: told(session, "is back, and nothing was lost"))
        until(lambda: count(session, "phone_z") > 200)
        frequencies, amplitudes = session.snapshot().spectrum("phone_z")
    recording = read_tdms(tmp_path / "a.tdms")
    assert not recording.gaps and set(np.diff(recording.channel("phone_x").values())) == {1}
    assert recording.channel("phone_z").rate_hz == pytest.approx(99.2, rel=0.003)
    assert frequencies[amplitudes.argmax()] == pytest.approx(8, abs=frequencies[1] / 2 + 0.02)
    assert recording.notes["phone of phone"] == "test phone"
    assert any("%7Cacc_time" in request for request in phone.requests)
    assert not any("clear" in request for request in phone.requests)


def test_a_pause_is_put_back_and_a_cleared_phone_is_never_sorted(phone, tmp_path):
    with open_bench(phyphox(tmp_path, phone), save=tmp_path / "a.tdms") as session:
        more(session, "phone_x", 10)
        phone.switch("PAUSE")
        until(lambda: told(session, "was paused"))
        phone.switch("START")
        pause_s = phone.events[2]["systemTime"] - phone.events[1]["systemTime"]
        more(session, "phone_x", 30)
        phone.clear()
        until(lambda: told(session, "were cleared"))
        phone.switch("START")
        more(session, "phone_x", 10)
    recording = read_tdms(tmp_path / "a.tdms")
    paused, cleared = recording.gaps
    assert paused.duration_s == pytest.approx(pause_s, abs=0.03) and "cleared" in cleared.cause
    channel = recording.channel("phone_x")
    assert np.all(np.diff(channel.times()) > 0) and np.count_nonzero(np.diff(channel.values()) != 1) == 1


def test_a_wrong_experiment_and_a_dead_phone_say_what_to_do(phone, tmp_path):
    with pytest.raises(TimberlabError, match=r"no buffer gyrX.*accX"):
        open_bench(phyphox(tmp_path, phone, channel=[{"name": "g", "buffer": "gyrX", "unit": "rad/s"}]), save=None)
    phone.is_down = True
    with pytest.raises(TimberlabError, match="Allow remote access"):
        open_bench(phyphox(tmp_path, phone), save=None)


def test_another_experiment_with_the_same_buffers_is_not_recorded_as_the_first(phone, tmp_path):
    with open_bench(phyphox(tmp_path, phone), save=None) as session:
        more(session, "phone_x", 5)
        with phone.lock:
            phone.session, phone.title = "b2", "Acceleration (without g)"
        until(lambda: told(session, "Another experiment") and phone.requests.count("/config") > 2)
        assert session.snapshot().latest()["phone_x"] is None
        with phone.lock:
            phone.session, phone.title = "c3", "Acceleration with g"
        until(lambda: told(session, "is back, after a gap"))
