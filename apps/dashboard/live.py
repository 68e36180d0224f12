"""The bench belongs to the server, not to a page: a reload or a closed tab does not end a recording."""

import sys
import threading
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from acquisition.files.schema import load_toml
from acquisition.recorder.bench_file import BenchFile, Start
from apps.jobs.bench_session import BenchSession
from apps.jobs.record import open_bench
from models.errors import TimberlabError


@dataclass(frozen=True, eq=False)
class LiveBench:
    session: BenchSession
    recording: Path
    command: str


_changing = threading.Lock()
_bench: LiveBench | None = None


def live_bench() -> LiveBench | None:
    return _bench


def unfinished_recording() -> Path | None:
    bench = _bench
    return bench.recording if bench and bench.session.state != "finished" else None


def connect_bench(
    file: Path, recording: Path, command: str, *, speed: float, duration_s: float | None, notes: Mapping[str, str]
) -> LiveBench:
    """It waits for the Start button, or for the level that the file gives as its trigger."""
    global _bench
    start: Start = "level" if load_toml(file, BenchFile).recording.start == "level" else "manual"
    with _changing:
        if unfinished_recording():
            raise TimberlabError("A bench is connected already, from another browser", "Reload this page to see it")
        session = open_bench(file, save=recording, start=start, speed=speed, duration_s=duration_s, notes=notes)
        _bench = LiveBench(session, recording, command)
        return _bench


def forget_bench(bench: LiveBench) -> None:
    """Clear a finished bench from the page. A stale button in another browser cannot clear a newer one."""
    global _bench
    with _changing:
        if _bench is bench and bench.session.state == "finished":
            _bench = None


def close_bench() -> None:
    """When the server stops, close the file properly."""
    global _bench
    with _changing:
        try:
            if _bench:
                _bench.session.finish()
        except TimberlabError as error:
            print(f"Error: {error}", file=sys.stderr)
        _bench = None
