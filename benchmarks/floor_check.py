"""The whole ``floor check`` command on a ten-minute phone recording, start-up included.

python -m benchmarks.floor_check [--quick]
"""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measuring import report, run_command
from sample_data.simulate import phone as simulated

TARGET_S = 3.0
RATE_HZ = 250
HEADER = '"Time (s)","Acceleration x (m/s^2)","Acceleration y (m/s^2)","Acceleration z (m/s^2)"'


def recording(folder: Path, minutes: float) -> Path:
    floor, rng = simulated.Floor(), np.random.default_rng(0)
    pushes = simulated.walking_session(floor, rng, walks=round(8.4 * minutes))
    pushes += [simulated.heel_drop(pushes[-1].time_s + 3 * (drop + 1), rng) for drop in range(12)]
    rows = simulated.sensed(simulated.response(floor, pushes)[0], simulated.Phone(RATE_HZ), rng)
    file = folder / f"{minutes}-minutes.csv"
    file.write_text(simulated.table_text(HEADER, rows, (6, 8, 8, 8)), encoding="utf-8")
    return file


def timed(file: Path, runs: int) -> float:
    run = run_command("floor", "check", file, "--json", runs=runs)
    result = json.loads(run.printed)
    print(f"{result['files'][0]['duration_s'] / 60:.1f} minutes at {RATE_HZ} Hz, {result['walks']} walks")
    return run.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one run, and no longer recording")
    quick = parser.parse_args().quick
    with tempfile.TemporaryDirectory() as folder:
        usual = timed(recording(Path(folder), 10), 1 if quick else 5)
        report("timberlab floor check", usual, " s", TARGET_S)
        if not quick:
            report("Time for ten times the input", timed(recording(Path(folder), 100), 1) / usual, " times", 12)


if __name__ == "__main__":
    main()
