"""The 18 reference buildings under the 22 far-field pairs, to collapse by every rule: on two cores, and on one.

python -m benchmarks.ida_study [--quick]

The targets are for the whole command, from start to exit, once its kernels are compiled: the median of three
runs. The last ratio is of the job alone, from the files to the results, as a notebook or the dashboard runs it.
"""

import argparse
import json
import time

from apps.jobs.ida_study import run_ida_study
from benchmarks.measuring import run_command, verdict
from sample_data import sample_path

BUILDINGS = sorted(sample_path("buildings").glob("*regular-*.toml"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="two buildings")
    files = BUILDINGS[::9] if parser.parse_args().quick else BUILDINGS
    run_ida_study(files[:1], compare=False)  # Compiles, and imports.

    run = run_command("ida", *files, "--workers", 2, "--json", runs=3)
    seconds, memory, result = run.seconds, run.peak_bytes, json.loads(run.printed)
    collapses = sum(record["status"] == "collapsed" for one in result["buildings"] for record in one["records"])
    print(f"{len(files)} buildings, {collapses} of {22 * len(files)} curves to collapse, {result['analyses']} analyses")
    judged = verdict(seconds <= 30) if files == BUILDINGS else "it is for all 18"
    print(f"The command on two cores: {seconds:.3g} s (target at most 30 s: {judged})")
    print(f"Its memory: {memory / 1e6:.0f} MB (target under 1000 MB: {verdict(memory < 1e9)})")
    alone = run_command("ida", *files, "--workers", 1, "--json", runs=3).seconds
    ratio = alone / seconds
    print(f"On one core: {alone:.3g} s, or {ratio:.3g} times as long (target at least 1.8: {verdict(ratio >= 1.8)})")

    times = {}
    for workers in (2, 1):
        start = time.perf_counter()
        study = run_ida_study(files, workers=workers)
        times[workers] = time.perf_counter() - start
        assert study.q.mean == result["q"]["mean"], "the result depends on the number of workers"
    print(f"The job alone: {times[1]:.3g} s on one core, {times[2]:.3g} s on two: {times[1] / times[2]:.3g} times")


if __name__ == "__main__":
    main()
