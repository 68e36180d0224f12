"""A full disk, an existing file and a killed recorder."""

import errno
import io
import os
import subprocess
import tempfile
import time
from datetime import UTC, datetime
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from acquisition.derived import Derived
from acquisition.files.access import confined_to
from acquisition.files.tdms.reader import read_tdms
from acquisition.recorder import disk
from apps.jobs.bench_session import BenchSession
from models.errors import TimberlabError
from sample_data import sample_path
from tests.acquisition.benches import Script, counter, played, scripted, told, until
from tests.needs import COMMAND, unavailable


@pytest.fixture
def space(monkeypatch):
    """While ``full``, a file in a folder named small grows by a few bytes and then fails, as on a real disk."""
    state, real_open = SimpleNamespace(full=False), Path.open

    class Cramped(io.FileIO):
        cut = False

        def write(self, data):
            if not state.full or self.tell() + len(data) <= os.fstat(self.fileno()).st_size:
                return super().write(data)
            self.cut = not self.cut
            if self.cut:
                return super().write(data[: len(data) // 2])
            raise OSError(errno.ENOSPC, "No space left on device")

    def opened(path, mode="r", *arguments, **options):
        is_small = mode == "x+b" and path.parent.name == "small"
        return Cramped(path, mode) if is_small else real_open(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", opened)
    return state


def fill_up(space, path):
    """A session whose first 100 counts are on disk, and whose next 100 are not."""
    source = Script(counter(0, 100), virtual=True)
    session = BenchSession(scripted(source), path)
    until(lambda: len(read_tdms(path).channel("a")) == 100)
    space.full = True
    source.steps.append(counter(100, 200))
    until(lambda: told(session, "No space left on device") and read_tdms(path).gaps)
    return session, source


def test_a_disk_that_gets_room_again_loses_nothing(space, tmp_path):
    session, _ = fill_up(space, path := tmp_path / "small/run.tdms")
    assert "No space" in session.snapshot().alarms[0]
    space.full = False
    until(lambda: told(session, "takes data again"))
    session.finish()
    recording = read_tdms(path)
    np.testing.assert_array_equal(recording.channel("a").values(), np.arange(200))
    assert not recording.gaps and not recording.warnings


def test_a_disk_that_stays_full_leaves_a_readable_file_with_its_gap_and_the_rest_elsewhere(
    space, tmp_path, monkeypatch
):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    session, _ = fill_up(space, path := tmp_path / "small/run.tdms")
    with pytest.raises(TimberlabError, match=r"whole only up to 1\.0 s.*No space.*run\.rest-"):
        session.finish()
    recording, rest = read_tdms(path), read_tdms(next(tmp_path.glob("run.rest-*.tdms")))
    np.testing.assert_array_equal(recording.channel("a").values(), np.arange(100))
    assert recording.gaps[0].start_s + recording.gaps[0].duration_s == pytest.approx(2)
    assert len(recording.warnings) == 1 and "No space" in recording.warnings[0]
    assert rest.channel("a").times() == pytest.approx(np.arange(100, 200) / 100) and rest.started == recording.started


def test_a_confined_session_writes_nothing_outside(space, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with confined_to(tmp_path / "small"):
        session, _ = fill_up(space, tmp_path / "small/run.tdms")
        with pytest.raises(TimberlabError, match="outside the working folder"):
            BenchSession(scripted(played()), tmp_path / "run.tdms")
    with pytest.raises(TimberlabError, match="The rest is lost"):
        session.finish()
    assert not list(tmp_path.glob("*.tdms"))


def test_what_memory_cannot_hold_either_is_a_marked_gap(space, tmp_path, monkeypatch):
    monkeypatch.setattr(disk, "MAX_HELD_BYTES", 1000)
    session, source = fill_up(space, path := tmp_path / "small/run.tdms")
    source.steps.append(counter(200, 300))
    until(lambda: told(session, "SAMPLES ARE BEING LOST"))
    space.full = False
    until(lambda: told(session, "takes data again"))
    source.steps.append(counter(300, 400))
    until(lambda: session.snapshot().time_s >= 4)
    assert "the disk was full" in session.finish().warnings[-1]
    recording = read_tdms(path)
    assert recording.channel("a").times() * 100 == pytest.approx(np.r_[0:200, 300:400])
    assert [(gap.start_s, gap.duration_s) for gap in recording.gaps] == [pytest.approx((2, 1))]


def test_no_recording_is_destroyed_even_when_forced(tmp_path):
    (path := tmp_path / "run.tdms").write_bytes(b"first")
    with pytest.raises(TimberlabError, match="exists already"):
        BenchSession(scripted(played(counter(0, 5))), path)
    BenchSession(scripted(played(), start="manual"), path, overwrite=True).run()
    assert path.read_bytes() == b"first", "a session that never starts puts it back"
    for _ in range(2):
        result = BenchSession(scripted(played(counter(0, 5))), path, overwrite=True).run()
    assert (tmp_path / "run.replaced-1.tdms").read_bytes() == b"first" and "run.replaced-2.tdms" in result.warnings[0]


def test_a_file_that_appears_while_the_devices_connect_is_not_overwritten(tmp_path):
    source = played(counter(0, 5))
    source.connect = lambda: (tmp_path / "run.tdms").write_bytes(b"another recorder's")
    with pytest.raises(TimberlabError, match="cannot be written"):
        BenchSession(scripted(source), tmp_path / "run.tdms")
    assert (tmp_path / "run.tdms").read_bytes() == b"another recorder's"


def test_a_recording_that_is_deleted_while_it_runs_is_written_again(tmp_path):
    if os.name == "nt":
        unavailable("Windows does not delete an open file")
    source, path = Script(counter(0, 100), virtual=True), tmp_path / "run.tdms"
    with BenchSession(scripted(source), path) as session:
        until(lambda: len(read_tdms(path).channel("a")) == 100)
        path.unlink()
        source.steps.append(counter(100, 200))
        until(lambda: session.snapshot().time_s >= 2)
    np.testing.assert_array_equal(read_tdms(path).channel("a").values(), np.arange(200))
    assert "was deleted" in session.finish().warnings[0] and not read_tdms(path).warnings


def test_a_recording_that_was_renamed_goes_on_and_leaves_its_old_name_alone(tmp_path):
    if os.name == "nt":
        unavailable("Windows does not rename an open file")
    path, derived = tmp_path / "run.tdms", (Derived("twice", "m", (("a", 2.0),)),)
    with BenchSession(scripted(source := Script(virtual=True), derived=derived), path) as first:
        BenchSession(scripted(played(counter(0, 5)), derived=derived), path, overwrite=True).run()
        second = path.read_bytes()
        source.steps.append(counter(0, 100))
        until(lambda: first.snapshot().time_s >= 1)
    assert "moved or renamed" in first.finish().warnings[0] and path.read_bytes() == second
    assert len(read_tdms(tmp_path / "run.replaced-1.tdms").channel("a")) == 100


def test_a_pipe_is_not_renamed_to_make_way(tmp_path):
    if not hasattr(os, "mkfifo"):
        unavailable("this system has no named pipes")
    os.mkfifo(path := tmp_path / "pipe")
    with pytest.raises(TimberlabError, match="device or a pipe"):
        BenchSession(scripted(played()), path, overwrite=True)
    assert path.is_fifo()


def test_after_a_kill_the_recording_opens_and_lacks_at_most_its_last_second(tmp_path):
    """It waits for a moment at which the recorder has the processor, so that a busy machine does not fail it."""
    path = tmp_path / "run.tdms"
    command = [COMMAND, "record", sample_path("benches/simulated-wall.toml"), "--save", path]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as run:

        def recorded_s():
            return len(read_tdms(path).channel("force")) / 100 if path.exists() and path.stat().st_size else 0

        try:
            until(lambda: recorded_s() > 1.2, timeout_s=300)
            started = read_tdms(path).started
            until(lambda: (datetime.now(UTC) - started).total_seconds() - recorded_s() < 0.3)
            time.sleep(0.1)
            killed_s = (datetime.now(UTC) - started).total_seconds()
        finally:
            run.kill()
    recording = read_tdms(path)
    assert killed_s - len(recording.channel("force")) / 100 < 1 and "not closed" in recording.warnings[0]
    assert abs(recording.channel("force").values(0, 50).mean()) < 10, "the tare is in the file"
