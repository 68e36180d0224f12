"""The whole ``cyclic`` command on a million rows, how its time grows, and the cost of evaluating a running test.

python -m benchmarks.cyclic [--quick]
"""

import argparse
import json
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from apps.jobs.cyclic import evaluate_cyclic
from apps.reports.cyclic import cyclic_report
from benchmarks.measuring import report, run_command
from calibration.cyclic.running import RunningEvaluation
from sample_data import sample_path

WALL = sample_path("cyclic/simulated-wall.csv")
BLOCK = 100


def dense_wall(rows: int) -> np.ndarray:
    """Time (s), displacement (mm) and force (kN) of the sample wall, as a fast and noisy logger would record them."""
    sample, random = pd.read_csv(WALL).to_numpy(), np.random.default_rng(0)
    times = np.linspace(0, sample[-1, 0], rows)
    d, f = (np.interp(times, sample[:, 0], sample[:, column]) for column in (1, 2))
    return np.column_stack([times, random.normal(d, 0.02), random.normal(f, 0.05)])


def write(folder: Path, rows: int) -> Path:
    file = folder / f"{rows}.csv"
    np.savetxt(file, dense_wall(rows), "%.4f", ",", header="time (s),displacement (mm),force (kN)", comments="")
    return file


def job_seconds(file: Path) -> float:
    start = time.process_time()
    cyclic_report(evaluate_cyclic(file))
    return time.process_time() - start


def running(rows: int) -> None:
    _, d, f = (dense_wall(rows) * (1, 1e-3, 1e3)).T
    live, feeds, results = RunningEvaluation(), [], []
    for count, first in enumerate(range(0, rows, BLOCK), start=1):
        start = time.thread_time()
        live.feed(d[first : first + BLOCK], f[first : first + BLOCK])
        feeds.append(time.thread_time() - start)
        if count % 97 == 0:
            start = time.thread_time()
            live.result()
            results.append(time.thread_time() - start)
    report(f"Running test of {rows:,} samples, slowest block", 1e3 * max(feeds), " ms", 100)
    report(f"Running test of {rows:,} samples, slowest result", 1e3 * max(results), " ms", 100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a fifth of the size")
    rows = 200_000 if parser.parse_args().quick else 1_000_000
    with tempfile.TemporaryDirectory() as folder:
        small, large = write(Path(folder), rows // 10), write(Path(folder), rows)
        run = run_command("cyclic", large, "--json", runs=3)
        assert len(json.loads(run.printed)["cycles"]) == 26, "the evaluation went wrong"
        report(f"timberlab cyclic, {rows:,} rows", run.seconds, " s", 3)
        short, long = (min(job_seconds(file) for _ in range(3)) for file in (small, large))
        print(f"Without start-up: {short:.3g} s of CPU for {rows // 10:,} rows, {long:.3g} s for {rows:,}")
        report("Time for ten times the rows", long / short, " times", 12)
    running(rows)


if __name__ == "__main__":
    main()
