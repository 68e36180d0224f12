"""A Pivot fit of 33,000 rows, how its time grows, an adjustment by hand, and the cost of each law's kernel.

python -m benchmarks.fit [--quick] [FILE]

FILE is a test to fit in place of the simulated one.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np

from apps.jobs.fit import adjust_fit, fit_model
from apps.reports.fit import fit_report
from benchmarks.cyclic import write
from benchmarks.measuring import report, run_command
from models.hysteresis.bilinear import Bilinear
from models.hysteresis.curee import Curee
from models.hysteresis.elastic import contact
from models.hysteresis.mirra import Mirra
from models.hysteresis.pivot import Pivot

ROWS = 33_000
LAWS = (
    Pivot(((0.005, 20e3), (0.035, 36e3), (0.08, 22e3)), 8, 0.35),
    Bilinear(4e6, 20e3, 0.05),
    contact(4e6),
    Curee(30e3, 4e3, 0.04, 4e6, 0.04, -0.06, 1.3, 0.03, 0.7, 1.15),
    Mirra(36e3, 0.04, 4e6),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path)
    parser.add_argument("--quick", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        file = options.file or write(Path(folder), ROWS)
        fit_model(file, model="bilinear")  # Compiles, and imports lmfit.

        start = time.process_time()
        result = fit_model(file)
        fit_report(result)
        usual = time.process_time() - start
        report(f"Pivot fit of {len(result.fit.forces):,} rows, from file to report, CPU", usual, " s", 3)

        start = time.process_time()
        for beta in np.linspace(0.1, 0.9, 10):
            fit_report(adjust_fit(result, {"beta": beta}))
        report("Adjustment by hand and its report, CPU", (time.process_time() - start) / 10, " s", 0.1)

        if not options.quick:
            report("The same fit as a command, imports included", run_command("fit", file, runs=3).seconds, " s", 3)

            larger = write(Path(folder), 10 * ROWS)
            start = time.process_time()
            fit_report(fit_model(larger))
            report("Ten times the rows, over the usual time", (time.process_time() - start) / usual, "", 12)

    steps = np.arange(1_000_000)
    history = 0.06 * np.sin(steps / 100) * np.sin(steps / 77_000)
    for law in LAWS:
        start = time.process_time()
        law.forces(history)
        print(f"{law.name}, 600 steps a cycle: {(time.process_time() - start) / len(steps) * 1e9:.0f} ns a step")


if __name__ == "__main__":
    main()
