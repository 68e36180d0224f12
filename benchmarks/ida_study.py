"""The 18 reference buildings under the 22 far-field pairs, to collapse by every rule: on two cores, and on one.

python benchmarks/ida_study.py [--quick]

The first figure is the whole command, from start to exit, once its kernels are compiled. The ratio between one core
and two is of the job, from the files to the results, without Python's start.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

import sample_data
from apps.jobs.ida_study import run_ida_study

BUILDINGS = sorted((Path(sample_data.__file__).parent / "buildings").glob("*regular-*.toml"))


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def whole_command(files: list[Path]) -> tuple[float, float, dict]:
    """Seconds, peak bytes of memory, and the result."""
    command = [
        sys.executable,
        "-c",
        "from apps.cli.main import main; main()",
        "ida",
        *files,
        "--workers",
        "2",
        "--json",
    ]
    with tempfile.TemporaryFile() as printed:
        start, memory = time.perf_counter(), 0
        process = psutil.Popen(command, stdout=printed, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            memory = max(memory, process.memory_info().rss)
            time.sleep(0.1)
        seconds = time.perf_counter() - start
        printed.seek(0)
        return seconds, memory, json.load(printed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="two buildings")
    files = BUILDINGS[::9] if parser.parse_args().quick else BUILDINGS
    run_ida_study(files[:1], compare=False)  # Compiles, and imports.

    seconds, memory, result = whole_command(files)
    collapses = sum(record["status"] == "collapsed" for one in result["buildings"] for record in one["records"])
    print(f"{len(files)} buildings, {collapses} of {22 * len(files)} curves to collapse, {result['analyses']} analyses")
    judged = verdict(seconds <= 30) if files == BUILDINGS else "it is for all 18"
    print(f"The command on two cores: {seconds:.3g} s (target at most 30 s: {judged})")
    print(f"Its memory: {memory / 1e6:.0f} MB (target under 1000 MB: {verdict(memory < 1e9)})")

    times = {}
    for workers in (2, 1):
        start = time.perf_counter()
        study = run_ida_study(files, workers=workers)
        times[workers] = time.perf_counter() - start
        assert study.q.mean == result["q"]["mean"], "the result depends on the number of workers"
    ratio = times[1] / times[2]
    print(f"The job: {times[1]:.3g} s on one core, {times[2]:.3g} s on two")
    print(f"Two cores over one: {ratio:.3g} times (target at least 1.8: {verdict(ratio >= 1.8)})")


if __name__ == "__main__":
    main()
