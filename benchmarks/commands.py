"""Start-up, the demo's first run, and each main command on ten times its usual input.

python -m benchmarks.commands
"""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w

from acquisition.files.schema import read_toml
from benchmarks.cyclic import write as write_wall_test
from benchmarks.floor_check import recording as write_phone_recording
from benchmarks.measuring import report, run_command
from sample_data import sample_path

Arguments = Callable[[Path, int], list[object]]
"""A command line for so many times the usual input, whose files it writes into the folder."""


def wall_test(*command: str) -> Arguments:
    return lambda folder, times: [*command, write_wall_test(folder, 33_000 * times)]


def phone(*command: str) -> Arguments:
    return lambda folder, times: [*command, write_phone_recording(folder, 5 * times)]


def export(folder: Path, times: int) -> list[object]:
    return ["export", write_wall_test(folder, 100_000 * times), "--to", folder / "out.csv", "--force-overwrite"]


def pairs(folder: Path, times: int) -> list[object]:
    pd.concat([pd.read_csv(sample_path("phone/laboratory-pairs.csv"), comment="#")] * times).to_csv(
        folder / "pairs.csv", index=False
    )
    return ["calibrate", "phone", folder / "pairs.csv"]


def spectrum(folder: Path, times: int) -> list[object]:
    np.savetxt(folder / "record.txt", np.random.default_rng(0).normal(0, 0.1, 8000 * times), "%.6f")
    return ["spectrum", folder / "record.txt", "--dt", 0.005, "--unit", "g"]


def walls(*command: object) -> Arguments:
    def arguments(folder: Path, times: int) -> list[object]:
        """Each wall so many times side by side, under so many times the mass: the periods stay."""
        keys = read_toml(sample_path("buildings/example.toml"))
        keys["storeys"] = [storey | {"mass_t": storey["mass_t"] * times} for storey in keys["storeys"]]
        keys["walls"] = [
            wall | {"name": f"{wall['name']} {copy}", "x_m": wall["x_m"] + copy / 100, "y_m": wall["y_m"] + copy / 100}
            for wall in keys["walls"]
            for copy in range(times)
        ]
        (folder / "building.toml").write_text(tomli_w.dumps(keys), encoding="utf-8")
        return [*command, folder / "building.toml"]

    return arguments


def records(folder: Path, times: int) -> list[object]:
    (target := folder / f"records-{times}").mkdir()
    for copy in range(times):
        for file in sample_path("motions").glob("*.AT2"):
            shutil.copyfile(file, target / f"set{copy}-{file.name}")
    return ["ida", sample_path("buildings/regular-3.toml"), "--records", target]


def walkers(folder: Path, times: int) -> list[object]:
    return ["floor", "simulate", sample_path("floors/joisted.toml"), "--walkers", 20 * times]


def bench(folder: Path, times: int) -> list[object]:
    file, target = sample_path("benches/simulated-wall.toml"), folder / "bench.tdms"
    return ["record", file, "--speed", "inf", "--duration", 25 * times, "--save", target, "--force-overwrite"]


CASES: dict[str, Arguments] = {
    "record, 25 s of the simulated wall": bench,
    "inspect, 33,000 rows": wall_test("inspect"),
    "export, 100,000 rows": export,
    "cyclic, 33,000 rows": wall_test("cyclic"),
    "fit, 33,000 rows": wall_test("fit"),
    "spectrum, 8,000 samples": spectrum,
    "pushover, 11 walls": walls("pushover"),
    "ida, 11 walls": walls("ida", "--records", sample_path("motions")),
    "ida, 3 pairs": records,
    "calibrate phone, 266 pairs": pairs,
    "floor check, 5 minutes": phone("floor", "check"),
    "modal, 5 minutes": phone("modal"),
    "floor simulate, 40 walks": walkers,
}


def main() -> None:
    report("timberlab --help", run_command("--help", runs=9).seconds, " s", 0.4)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        first = run_command("demo", "--out", folder / "first", NUMBA_CACHE_DIR=str(folder / "empty-cache"))
        report("timberlab demo, compiling everything", first.seconds, " s", 120)
        again = run_command("demo", "--out", folder / "again", NUMBA_CACHE_DIR=str(folder / "empty-cache"))
        print(f"timberlab demo, once compiled: {again.seconds:.3g} s")
        for name, arguments in CASES.items():
            line = arguments(folder, 1)
            usual = min((run_command(*line) for _ in range(2)), key=lambda run: run.seconds)  # The first may compile.
            tenfold = run_command(*arguments(folder, 10))
            print(f"{name}: {usual.seconds:.2f} s, {usual.peak_bytes / 1e6:.0f} MB; on ten times that")
            report("  time", tenfold.seconds / usual.seconds, " times", 12)
            report("  memory", tenfold.peak_bytes / usual.peak_bytes, " times", 12)


if __name__ == "__main__":
    main()
