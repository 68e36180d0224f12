"""Reading: a million-row CSV against pandas, how time and memory grow, and the memory of ``inspect`` and ``export``.

    python -m benchmarks.reading [--quick]

The full run writes a TDMS file of 4 GB to the temporary folder.
"""

import argparse
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import nptdms
import numpy as np
import pandas as pd

from acquisition.files.formats import read_recording
from benchmarks.measuring import report, run_command

RATE_HZ = 51_200
CHANNELS = 16


def seconds_for(read: Callable[[Path], object], file: Path) -> float:
    """The best of five by the wall clock. We parse on several cores, as recent versions of pandas do."""
    times = []
    for _ in range(5):
        start = time.perf_counter()
        read(file)
        times.append(time.perf_counter() - start)
    return min(times)


def allocated(file: Path) -> int:
    tracemalloc.start()
    read_recording(file)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def write_table(file: Path, rows: int, header: str, form: str) -> Path:
    columns = np.random.default_rng(0).normal(size=(rows, header.count(",")))
    np.savetxt(file, np.c_[np.arange(rows) / 200, columns], form, ",", header=header, comments="")
    return file


def tables(folder: Path, rows: int) -> None:
    phone = "Time (s)," + ",".join(f"Acceleration {axis} (m/s^2)" for axis in "xyz")
    for name, header, form in (("test", "time (s),force (kN),displacement (mm)", "%.4f"), ("phone", phone, "%.9E")):
        file = write_table(folder / f"{name}.csv", rows, header, form)
        ours, theirs = seconds_for(read_recording, file), seconds_for(pd.read_csv, file)
        report(
            f"{name} CSV of {rows:,} rows, {ours:.2f} s against pandas' {theirs:.2f} s", ours / theirs, " times", 1.5
        )
    tenth = write_table(folder / "tenth.csv", rows // 10, header, form)
    report("ten times the rows, time", ours / seconds_for(read_recording, tenth), " times", 12)
    report("ten times the rows, memory", allocated(file) / allocated(tenth), " times", 12)


def write_recording(file: Path, seconds: int) -> Path:
    block = np.random.default_rng(0).normal(size=RATE_HZ // 10)
    properties = {"wf_increment": 1 / RATE_HZ, "unit_string": "g"}
    channels = [nptdms.ChannelObject("bench", f"a{number}", block, properties) for number in range(CHANNELS)]
    with nptdms.TdmsWriter(file) as writer:
        for _ in range(10 * seconds):
            writer.write_segment(channels)
    return file


def recordings(folder: Path, seconds: int) -> None:
    for command, length, options in (
        ("inspect", seconds, ("--out", folder / "report")),
        ("export", seconds // 10, ("--to", folder / "export.parquet")),
    ):
        file = write_recording(folder / f"{command}.tdms", length)
        run = run_command(command, file, *options)
        elapsed, peak = run.seconds, run.peak_bytes / 1e6
        report(f"{command} of {file.stat().st_size / 1e9:.2f} GB in {elapsed:.0f} s, memory", peak, " MB", 400)
        file.unlink()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a fifth of the rows and a thirtieth of the recording")
    quick = parser.parse_args().quick
    with tempfile.TemporaryDirectory() as scratch:
        tables(Path(scratch), 200_000 if quick else 1_000_000)
        recordings(Path(scratch), 20 if quick else 600)
