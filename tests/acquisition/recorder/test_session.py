"""The recorder, with scripted sources."""

import math
import threading
from types import SimpleNamespace

import numpy as np
import pytest

from acquisition.derived import Derived
from acquisition.drivers.driver import End, Loss
from acquisition.files.tdms.reader import read_tdms
from acquisition.recorder import awake, intake
from acquisition.recorder.bench import Level
from acquisition.streams import Block
from apps.jobs.bench_session import BenchSession
from models.errors import TimberlabError
from tests.acquisition.benches import Script, count, counter, played, scripted, told, until


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.tdms"


def even(values, start_s=0.0, name="script"):
    return Block(name, np.atleast_2d(np.asarray(values, dtype=float)), start_s, 100.0)


def test_the_duration_cuts_at_the_exact_sample(path):
    result = BenchSession(scripted(played(counter(0, 70), counter(70, 500)), duration_s=1.0), path).run()
    np.testing.assert_array_equal(read_tdms(path).channel("a").values(), np.arange(100))
    assert result.outcome.ended_by == "the duration was reached" and result.outcome.duration_s == pytest.approx(1)


def test_a_source_that_raises_on_its_third_block_fails_visibly_and_the_other_goes_on(path):
    failing = Script(counter(0, 10), counter(10, 20), RuntimeError("boom"), counter(50, 60), End())
    other = Script(counter(0, 60, name="other"), End(), name="other", channels=("b",))
    session = BenchSession(scripted(failing, other), path)
    result = session.run()
    recording = read_tdms(path)
    assert (
        recording.channel("a").times() == pytest.approx(np.r_[0:20, 50:60] / 100) and len(recording.channel("b")) == 60
    )
    (gap,) = recording.gaps
    assert (gap.start_s, gap.duration_s, gap.channels) == (pytest.approx(0.2), pytest.approx(0.3), ("a",))
    assert "boom" in gap.cause and "boom" in result.warnings[0] and told(session, "boom") and failing.connections == 2


def test_a_source_that_cannot_come_back_is_an_error_with_a_readable_file(path):
    with pytest.raises(TimberlabError, match=r"boom.*readable up to there"):
        BenchSession(scripted(Script(counter(0, 10), RuntimeError("boom"), virtual=True)), path).run()
    assert len(read_tdms(path).channel("a")) == 10


def test_data_reach_the_disk_while_another_device_hangs(path):
    release = threading.Event()
    hung = Script(name="hung", channels=("b",))
    hung.read, hung.patience_s = lambda: release.wait() and [], 0.1
    with BenchSession(scripted(Script(counter(0, 30)), hung), path) as session:
        until(lambda: len(read_tdms(path).channel("a")) == 30 and read_tdms(path).gaps)
        live = read_tdms(path)
        assert (
            "not closed" in live.warnings[0] and live.gaps[0].channels == ("b",) and told(session, "nothing has come")
        )
        release.set()
        session.stop(at_once=True)
    assert len(live.channel("a").values()) == 30, "a view of a growing file stays valid"


def test_data_reach_the_disk_while_the_evaluation_hangs_and_after_it_fails(path, monkeypatch):
    release = threading.Event()
    monkeypatch.setattr("apps.jobs.bench_session.RunningEvaluation.feed", lambda *_: release.wait() / 0)
    source = Script(even(np.ones((2, 10))), channels=("d", "f"))
    with BenchSession(scripted(source, loop=("d", "f")), path) as session:
        until(lambda: count(session, "d"))
        source.steps.append(even(np.ones((2, 10)), 0.1))
        until(lambda: len(read_tdms(path).channel("d")) == 20)
        release.set()
        until(lambda: told(session, "The recording goes on"))
        assert session.state == "recording"
        session.stop(at_once=True)


def test_a_level_starts_the_recording_with_its_pre_trigger(path):
    plan = {"start": "level", "trigger": Level("a", -math.inf, 1499.5, "a is high"), "pre_trigger_s": 12.0}
    blocks = [counter(first, first + 100) for first in range(0, 3000, 100)]
    BenchSession(scripted(played(*blocks), duration_s=2.0, **plan), path).run()
    recording = read_tdms(path)
    np.testing.assert_array_equal(recording.channel("a").values(), np.arange(300, 1700))
    assert [(mark.time_s, mark.text) for mark in recording.marks] == [(pytest.approx(12), "trigger: a is high")]


def test_a_pre_trigger_that_memory_cannot_hold_is_shortened_and_told(path, monkeypatch):
    monkeypatch.setattr(intake, "MAX_RECENT_BYTES", 1600)
    plan = {"start": "level", "trigger": Level("a", -math.inf, 1499.5, ""), "pre_trigger_s": 12.0}
    result = BenchSession(scripted(played(*(counter(n, n + 100) for n in range(0, 1600, 100))), **plan), path).run()
    assert "of the pre-trigger" in result.warnings[0] and read_tdms(path).channel("a").times(0, 1)[0] == 0


def test_a_level_that_never_comes_leaves_no_file(path):
    result = BenchSession(scripted(played(counter(0, 9)), start="level", trigger=Level("a", -1, 99, "")), path).run()
    assert not result.outcome.has_started and result.outcome.path is None and not path.exists()


def test_by_hand_tare_start_mark_note_stop(path):
    source = Script(even(np.r_[np.full(50, 9.0), np.full(50, 3.0)]), virtual=True)
    with BenchSession(scripted(source, start="manual", pre_trigger_s=0.2), path) as session:
        until(lambda: count(session, "a"))
        with pytest.raises(TimberlabError, match="Start first"):
            session.mark()
        session.tare()
        assert session.state == "ready" and session.snapshot().latest() == {"a": 0}
        session.bench.clock.release()
        session.start()
        with pytest.raises(TimberlabError, match="shift the whole recording"):
            session.tare()
        source.steps.append(even(np.full(30, 5.0), 1.0))
        until(lambda: count(session, "a") == 130)
        session.mark("crack")
        session.note("failure", "nails pulled through")
    recording = read_tdms(path)
    np.testing.assert_array_equal(recording.channel("a").raw[:], [3] * 20 + [5] * 30)
    np.testing.assert_array_equal(recording.channel("a").values(), [0] * 20 + [2] * 30)
    assert [(mark.time_s, mark.text) for mark in recording.marks] == [(pytest.approx(0.5), "crack")]
    assert recording.notes["failure"] == "nails pulled through" and session.finish().outcome.path == path
    with pytest.raises(TimberlabError, match="session is over"):
        session.start()


def test_an_alarm_waits_for_the_tare_and_noise_at_the_limit_raises_one(path):
    values = 100 + np.r_[np.zeros(60), np.tile([6, 4], 20), np.zeros(200), [-7] * 5]
    plan = {"tare": ("a",), "alarms": (Level("a", -5, 5, "too far"),)}
    session = BenchSession(scripted(played(even(values[:20]), even(values[20:], 0.2)), **plan), path)
    session.run()
    assert [mark.time_s for mark in read_tdms(path).marks] == pytest.approx([0.6, 3.0])
    assert session.snapshot().alarms == ("too far",) and len(told(session, "too far")) == 2


def test_a_difference_across_devices_is_interpolated_but_never_over_a_gap(path):
    def stamped(*times):
        return Block.stamped("slow", np.array([times]) * 40, np.array(times), 0.02)

    slow = played(stamped(0, 0.105, 0.205), Loss("slow", "garbled"), stamped(0.405, 0.6), name="slow", channels=("b",))
    derived = (Derived("net", "m", (("a", 1.0), ("b", -1.0))),)
    plan = {"derived": derived, "alarms": (Level("net", -1, 29.9, "far"),)}
    BenchSession(scripted(played(counter(0, 60)), slow, **plan), path).run()
    recording = read_tdms(path)
    expected = 0.6 * np.arange(60.0)
    expected[21:41] = np.nan
    np.testing.assert_allclose(recording.channel("net").values(), expected, atol=1e-9)
    np.testing.assert_allclose(recording.channel("net").values(25, 45), expected[25:45], atol=1e-9)
    assert recording.gaps[0].channels == ("b", "net") and recording.marks[0].time_s == pytest.approx(0.5)
    assert recording.channel("net").timing_uncertainty_s == 0.02


def test_the_live_view_is_bounded_and_a_snapshot_never_changes():
    sine = 2 * np.sin(2 * np.pi * 5 * np.arange(6000) / 100)
    source = Script(*(even(sine[n : n + 100], n / 100) for n in range(0, 6000, 100)), virtual=True)
    with BenchSession(scripted(source), None) as session:
        until(lambda: session.snapshot().time_s >= 60)
        snapshot = session.snapshot()
        source.steps.append(even([7.0] * 2000, 61))
        until(lambda: session.snapshot().latest()["a"] == 7)
        assert session.snapshot().gaps[0].duration_s == pytest.approx(1)
    assert len(snapshot.recording.channel("a")) <= 1200
    np.testing.assert_array_equal(snapshot.trace("a", 2)[1], sine[-200:])
    frequencies, amplitudes = snapshot.spectrum("a")
    assert (frequencies[amplitudes.argmax()], amplitudes.max()) == pytest.approx((5, 2), rel=0.01)


def test_a_stop_just_before_the_first_samples_still_ends_the_session(path):
    session = BenchSession(scripted(source := Script(), duration_s=600.0), path)
    with session._lock:  # The samples and the stop fall between the same two ticks.
        source.steps.append(counter(0, 10))
        until(lambda: session._inbox)
        session.stop()
    outcome = session.wait(60)
    session.stop(at_once=True)
    assert outcome and outcome.ended_by == "stopped by hand"


def test_nothing_is_connected_while_one_device_is_an_example(path):
    own, example = Script(), Script(name="board", channels=("b",))
    with pytest.raises(TimberlabError, match=r"examples: board.*example = true"):
        BenchSession(scripted(own, example, examples=("board",)), path)
    assert own.connections == example.connections == 0 and not path.exists()


def test_windows_is_asked_to_stay_awake(monkeypatch):
    asked = []
    windll = SimpleNamespace(kernel32=SimpleNamespace(SetThreadExecutionState=lambda flags: asked.append(flags.value)))
    monkeypatch.setattr(awake, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(awake.ctypes, "windll", windll, raising=False)
    BenchSession(scripted(played(counter(0, 5))), None).run()
    assert asked == [0x80000001]
