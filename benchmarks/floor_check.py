"""The whole ``floor check`` command on a ten-minute phone recording, start-up included.

python benchmarks/floor_check.py [--quick]
"""

import json
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path

import numpy as np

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
    command = [shutil.which("timberlab", path=sysconfig.get_path("scripts")) or "timberlab", "floor", "check"]
    seconds = []
    for _ in range(runs):
        start = time.perf_counter()
        output = subprocess.run([*command, str(file), "--json"], capture_output=True, check=True).stdout
        seconds.append(time.perf_counter() - start)
    result = json.loads(output)
    minutes = result["files"][0]["duration_s"] / 60
    print(f"{minutes:.1f} minutes at {RATE_HZ} Hz, {result['walks']} walks: {min(seconds):.2f} s, best of {runs}")
    return min(seconds)


def main() -> None:
    quick = "--quick" in sys.argv
    with tempfile.TemporaryDirectory() as folder:
        usual = timed(recording(Path(folder), 10), 1 if quick else 5)
        print(f"Target {TARGET_S:g} s: {'met' if usual <= TARGET_S else 'MISSED'}")
        if not quick:
            ratio = timed(recording(Path(folder), 100), 2) / usual
            print(
                f"Ten times the input takes {ratio:.1f} times as long; target 12: {'met' if ratio <= 12 else 'MISSED'}"
            )


if __name__ == "__main__":
    main()
