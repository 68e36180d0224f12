"""Recording a bench."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from acquisition.files.access import PathLike
from acquisition.recorder.bench import Bench, as_notes, load_bench
from acquisition.recorder.bench_file import Start
from apps.jobs.bench_session import BenchSession, RecordResult
from models.options import one_of


def open_bench(
    path: PathLike,
    *,
    save: PathLike | None,
    duration_s: float | None = None,
    start: Start | None = None,
    speed: float = 1.0,
    notes: Mapping[str, str] | None = None,
    overwrite: bool = False,
) -> BenchSession:
    """Connect the bench's devices, and return at once. With ``save=None`` it is only watched.

    ``duration_s`` and ``start`` replace those of the file, and ``notes`` add to its specimen's. With ``overwrite``, an
    existing file is renamed, not destroyed.
    """
    return BenchSession(_bench(path, duration_s, start, speed, notes), save, overwrite=overwrite)


def record_bench(
    path: PathLike,
    *,
    save: PathLike,
    duration_s: float | None = None,
    speed: float = 1.0,
    notes: Mapping[str, str] | None = None,
    overwrite: bool = False,
) -> RecordResult:
    """Record until the duration, the end of a simulation, or Ctrl-C. A bench that waits for a hand starts at once."""
    bench = _bench(path, duration_s, None, speed, notes)
    return BenchSession(
        replace(bench, start="now") if bench.start == "manual" else bench, save, overwrite=overwrite
    ).run()


def dated_name(bench_file: PathLike) -> str:
    """A name for a recording that was given none."""
    return f"{Path(bench_file).stem}-{datetime.now():%Y%m%d-%H%M%S}.tdms"


def _bench(
    path: PathLike, duration_s: float | None, start: Start | None, speed: float, notes: Mapping[str, str] | None
) -> Bench:
    bench = load_bench(path, speed=speed)
    return replace(
        bench,
        duration_s=bench.duration_s if duration_s is None else duration_s,
        start=one_of(start, "--start", Start) if start else bench.start,
        notes={**bench.notes, **as_notes(notes or {})},
    )
