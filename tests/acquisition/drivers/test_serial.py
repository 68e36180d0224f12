"""ASCII lines and Modbus RTU, through real pyserial on a pseudo-terminal."""

import struct
import time
from contextlib import closing, suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquisition.drivers.clock import Clock
from acquisition.drivers.driver import Loss, Setup
from acquisition.drivers.modbus import ModbusSettings, RegisterChannel
from acquisition.drivers.serial_lines import LineSettings
from acquisition.files.access import confined_to
from acquisition.files.tdms.reader import read_tdms
from acquisition.streams import Block
from apps.jobs.record import open_bench
from models.errors import TimberlabError
from tests.acquisition.benches import count, more, told, until, write_bench
from tests.acquisition.fake_devices import Indicator, with_crc

TWO = [{"name": "a", "column": 1, "unit": "mm"}, {"name": "b", "column": 2, "unit": "kN"}]


def lines(port, **keys):
    return {"name": "board", "driver": "serial", "port": str(port), "timeout_s": 600, "channel": TWO, **keys}


class Listener:
    """The driver alone, read on the test's thread."""

    def __init__(self, cable, tmp_path, *, quiet=True, **keys):
        self.cable, self.events = cable, []
        self.driver = LineSettings(**lines(cable.port, **keys)).build(Setup(tmp_path / "bench.toml", Clock()))
        self.driver.connect()
        self.driver.read()
        if quiet:
            time.sleep(0.06)
            self.driver.read()

    def hear(self, data, events):
        self.cable.send(data)
        until(lambda: self.events.extend(self.driver.read()) or len(self.events) >= events)

    def close(self):
        self.driver.close()

    @property
    def rows(self):
        return [event.raw[:, 0].tolist() for event in self.events if isinstance(event, Block)]


def test_a_line_with_a_pause_in_it_is_one_sample(cable, tmp_path):
    with closing(Listener(cable, tmp_path)) as listener:
        listener.hear(b"1.0,12", 0)
        for _ in range(20):
            assert not listener.driver.read()
        listener.hear(b"3.4\n", 1)
    assert listener.rows == [[1.0, 123.4]]


def test_a_line_that_was_joined_in_its_middle_is_dropped(cable, tmp_path):
    with closing(Listener(cable, tmp_path, quiet=False)) as listener:
        listener.driver._clock.now = lambda: 0.0  # However slow this machine is, the line was never quiet.
        listener.hear(b"3.4,5\r\n6,7\r8,9\n", 2)
    assert listener.rows == [[6, 7], [8, 9]]


def test_the_devices_own_clock_times_the_samples_and_its_restart_is_a_gap(cable, tmp_path):
    with closing(Listener(cable, tmp_path, time_column=3, time_unit="ms")) as listener:
        listener.hear(b"1,1,9000\n2,2,9010\n3,3,9030\n4,4,5\n", 5)
    stamps = [event.start_s for event in listener.events if isinstance(event, Block)]
    assert np.diff(stamps[:3]) == pytest.approx([0.01, 0.02]) and stamps[3] > stamps[2]
    assert listener.events[3].cause == "the device's clock jumped"


def test_a_device_that_answers_when_asked(cable, tmp_path):
    balance = {"request": "SI\r\n", "columns": 4, "channel": [{"name": "w", "column": 3, "unit": "kgf"}]}
    with closing(Listener(cable, tmp_path, **balance)) as listener:
        assert cable.receive(30).startswith(b"SI\r\n")
        listener.hear(b"S D     12.345 kg\r\nS +\r\n", 2)
    assert listener.rows == [[12.345]] and isinstance(listener.events[1], Loss)


@pytest.mark.parametrize(
    ("line", "keys", "expected"),
    [
        (b"1.5, -2e1", {}, [1.5, -20]),
        (b"  1.5\t2 ", {}, [1.5, 2]),
        (b"1;2;", {}, [1, 2]),
        (b"1,5;2,25", {"decimal": "comma"}, [1.5, 2.25]),
        (b"\x02-  12.5kg|N=3\x03", {"ignore": ["kg", "N="], "separator": "|"}, [-12.5, 3]),
        (b"1,5;2,25", {}, None),
        (b"1.0,21.1,13", {}, None),
        (b"1,,2", {}, None),
        (b"1,2x", {}, None),
        (b"1,nan", {}, None),
        (b"1,1_0", {}, None),
        (b"1,1e999", {}, None),
        (b"1.234;2", {"decimal": "comma"}, None),
    ],
)
def test_a_line_is_read_rightly_or_not_at_all(line, keys, expected):
    settings = LineSettings(**lines("COM1", **keys))
    if expected is None:
        with pytest.raises(ValueError, match="field"):
            settings.numbers(line)
    else:
        assert settings.numbers(line) == expected


@given(st.binary(max_size=30) | st.text("0123456789.,;+-e ", max_size=12).map(str.encode))
def test_any_bytes_give_finite_numbers_or_a_reason(line):
    with suppress(ValueError):
        assert np.isfinite(LineSettings(**lines("COM1")).numbers(line)).sum() == 2


def feed(cable, session, line):
    """Send until it is heard: the driver drops what comes before it listens."""
    value = float(line.split(b",")[0]) / 1e3
    until(lambda: cable.send(line) or session.snapshot().latest()["a"] == pytest.approx(value))


def test_a_garbled_line_and_a_pulled_cable_are_marked_while_the_other_device_goes_on(cable, tmp_path):
    (tmp_path / "long.csv").write_text("time (s),c (mm)\n" + "".join(f"{i / 50},{i}\n" for i in range(9000)), "utf-8")
    bench = write_bench(tmp_path, lines(cable.port), {"name": "other", "driver": "replay", "file": "long.csv"})
    with open_bench(bench, save=tmp_path / "a.tdms") as session:
        feed(cable, session, b"1,1\n")
        cable.send(b"\xff\x13?,2\n")
        feed(cable, session, b"2,2\n")
        assert told(session, "garbled line")
        cable.pull()
        until(lambda: told(session, "It is tried again"))
        assert session.snapshot().latest()["a"] is None
        more(session, "c", 10)
        cable.plug()
        feed(cable, session, b"3,3\n")
        assert told(session, "board is back")
        session.stop(at_once=True)
    recording = read_tdms(tmp_path / "a.tdms")
    assert np.unique(recording.channel("a").raw[:]).tolist() == [1, 2, 3]
    garbled, pulled = recording.gaps
    assert garbled.cause == "garbled line" and garbled.channels == pulled.channels == ("a", "b")
    times, values = recording.channel("a").times(), recording.channel("a").raw[:]
    assert (pulled.start_s, pulled.start_s + pulled.duration_s) == pytest.approx(
        (times[values == 2][-1], times[values == 3][0])
    )
    other = recording.channel("c")
    np.testing.assert_array_equal(other.raw[:], np.arange(len(other)))
    assert np.all(np.diff(times) > 0) and recording.channel("a").timing_uncertainty_s >= 0.02


def test_silence_is_told_and_leaves_a_readable_file(cable, tmp_path):
    with open_bench(
        write_bench(tmp_path, lines(cable.port, timeout_s=0.1)), save=tmp_path / "a.tdms", duration_s=0.3
    ) as s:
        result = s.run()
    assert told(s, "nothing has come") and "No samples at all came from a, b." in result.warnings
    recording = read_tdms(tmp_path / "a.tdms")
    assert len(recording.channel("a")) == 0 and recording.gaps[0].duration_s == pytest.approx(0.3)


def test_a_wrong_or_busy_port_is_one_line_that_says_what_to_do(cable, tmp_path, timberlab):
    def refusal(port):
        error = timberlab("record", write_bench(tmp_path, lines(port)), "--save", tmp_path / "a.tdms").error
        assert error.count("\n") == 1 and not (tmp_path / "a.tdms").exists()
        return error

    assert "Plug the device in, or correct port" in refusal(tmp_path / "none")
    assert "Correct port" in refusal("nonsense://x")
    with closing(Listener(cable, tmp_path)):
        assert "is in use" in refusal(cable.port)


@pytest.mark.parametrize(
    "port", ["spy://loop://?file={outside}", "SPY://{cable}?file={outside}", "{outside}", "{cable}"]
)
def test_a_confined_bench_opens_only_the_ports_of_this_computer(cable, tmp_path, port):
    (inside := tmp_path / "inside").mkdir()
    bench = write_bench(inside, lines(port.format(outside=tmp_path / "log.txt", cable=cable.port)))
    with confined_to(inside), pytest.raises(TimberlabError, match="not a serial port of this computer"):
        open_bench(bench, save=None)
    assert not (tmp_path / "log.txt").exists()


def modbus(port, **keys):
    gross = {"name": "gross", "register_address": 7, "type": "int32", "sensitivity": "10 counts per kgf"}
    return {"name": "tlu", "driver": "modbus", "port": str(port), "rate_hz": 50, "channel": [gross], **keys}


def test_an_indicator_is_polled_through_garbled_frames_and_silence(cable, tmp_path):
    with closing(Indicator(cable, {7: 0xFFFE, 8: 0x1DC0})) as indicator:
        indicator.garble = {4}
        with open_bench(write_bench(tmp_path, modbus(cable.port, timeout_s=0.2)), save=tmp_path / "a.tdms") as session:
            until(lambda: len(indicator.requests) > 6 and count(session, "gross") > 4)
            indicator.is_mute = True
            until(lambda: told(session, "does not answer"))
            indicator.is_mute = False
            until(lambda: told(session, "tlu is back"))
    assert set(indicator.requests) == {bytes.fromhex("01 03 00 07 00 02 75 CA")}
    recording = read_tdms(tmp_path / "a.tdms")
    assert recording.channel("gross").values() == pytest.approx(-12_345.6 * 9.80665)
    assert {"garbled frame", "no answer"} <= {gap.cause for gap in recording.gaps}


def test_after_a_missed_reply_the_line_rests_so_that_a_late_one_is_not_taken_for_the_next(cable, tmp_path):
    now, clock = [0.0], Clock()
    clock.now = lambda: now[0]
    driver = ModbusSettings(**modbus(cable.port, timeout_s=1)).build(Setup(tmp_path / "bench.toml", clock))
    with closing(Indicator(cable, {7: 0, 8: 5})) as indicator, closing(driver):
        driver.connect()
        indicator.is_mute = True
        assert isinstance(driver.read()[0], Loss)
        now[0] = 0.9
        assert driver.read() == []
        cable.send(with_crc(struct.pack(">BBBHH", 1, 3, 4, 0, 999)))
        until(lambda: driver._port.in_waiting)
        indicator.is_mute, now[0] = False, 1.1
        assert driver.read()[0].raw.tolist() == [[5]]


def test_on_windows_the_port_gets_a_buffer_for_seconds_of_lines(cable, tmp_path, monkeypatch):
    sizes = []
    monkeypatch.setattr("serial.Serial.set_buffer_size", lambda _, rx_size: sizes.append(rx_size), raising=False)
    Listener(cable, tmp_path, quiet=False).close()
    assert sizes[0] > 10 * 115_200 / 10


def test_a_wrong_register_or_address_is_refused_at_once(cable, tmp_path):
    with closing(Indicator(cable, {})):
        with pytest.raises(TimberlabError, match="40001 is address 0"):
            open_bench(write_bench(tmp_path, modbus(cable.port, timeout_s=1)), save=None)
        with pytest.raises(TimberlabError, match="No indicator answers at address 9"):
            open_bench(write_bench(tmp_path, modbus(cable.port, address=9, timeout_s=0.05)), save=None)


@pytest.mark.parametrize(
    ("order", "word_order", "swap_bytes"),
    [
        ("ABCD", "high-first", False),
        ("CDAB", "low-first", False),
        ("BADC", "high-first", True),
        ("DCBA", "low-first", True),
    ],
)
def test_the_four_byte_orders(order, word_order, swap_bytes):
    named = dict(zip("ABCD", struct.pack(">f", -123.456), strict=True))
    registers = list(struct.unpack(">HH", bytes(named[letter] for letter in order)))
    channel = RegisterChannel(
        name="a", register_address=0, type="float32", word_order=word_order, swap_bytes=swap_bytes
    )
    assert channel.decode(registers) == pytest.approx(-123.456)


def test_a_sign_that_is_kept_in_a_status_register():
    channel = RegisterChannel(name="a", register_address=7, type="uint32", sign_register_address=6, sign_bit=7)
    assert channel.span == range(6, 9) and [channel.decode([status, 1, 2]) for status in (0x7F, 0x80)] == [
        65_538,
        -65_538,
    ]
