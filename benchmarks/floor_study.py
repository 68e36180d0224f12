"""The floor study: about 675,000 walks in five minutes on two cores and under 1 GB, and its sum against SciPy's.

Our reading of the selection rule keeps fewer floors than the thesis did, so the band of utilisation is widened until it
holds the published 14,992, each with the published 45 walks. The time is that of the whole job, selection included.
"""

import argparse
import tempfile
import threading
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import tomli_w
from scipy import signal

from acquisition.files.schema import load_toml, read_toml
from acquisition.files.schemas.floor_grid import GridFile
from apps.jobs.floor_study import study_floors
from models.arrays import Array
from models.floors.doses import digital_wb, walk_doses
from models.floors.grid import Candidate, candidates
from models.floors.response import RING_DOWN_SAMPLES, resonators
from models.floors.study import Walking, prepare
from models.floors.walking import RATE_HZ, Walk
from sample_data import sample_path

PUBLISHED_FLOORS = 14_992
GRID = sample_path("floors/grid-published.toml")


def doses_by_scipy(walks: list[Walk], frequencies_hz: Array, damping_ratios: tuple[float, ...], gains: Array) -> Array:
    """The same modes, rate, ring-down and filter. Modal forces are built once for all the damping ratios.

    It runs in double precision, ours in single: lfilter takes one sample at a time, and gains nothing from single.
    """
    sections = np.insert(digital_wb().astype(np.float64), 3, 1.0, axis=1)
    banks = [resonators(frequencies_hz, ratio).T for ratio in damping_ratios]
    doses, first = np.empty((len(walks), len(banks))), 0
    for row, walk in enumerate(walks):
        samples = walk.forces.shape[1]
        feet = np.zeros((len(walk.landings), samples + RING_DOWN_SAMPLES))
        for step, (start, end) in enumerate(zip(walk.landings, [*walk.landings[2:], samples, samples], strict=False)):
            feet[step, start:end] = walk.forces[step % 2, start:end]
        modal_forces = gains[first : first + len(feet)].T @ feet
        first += len(feet)
        for column, bank in enumerate(banks):
            total = np.zeros(feet.shape[1])
            for (k, p, q), force in zip(bank, modal_forces, strict=True):
                total += signal.lfilter([k, -2 * k, k], [1, -p, -q], force)
            squares = signal.sosfilt(sections, total) ** 2
            doses[row, column] = (squares @ squares / RATE_HZ) ** 0.25
    return doses


def against_scipy(floors: list[Candidate], walking: Walking) -> None:
    seconds, difference = np.zeros(3), 0.0
    for index, candidate in enumerate([floors[0], *floors]):
        times = [time.thread_time()]
        modes, walks, gains = prepare(candidate, walking)
        doses = []
        for function in (walk_doses, doses_by_scipy):
            times.append(time.thread_time())
            doses.append(function(walks, modes.frequencies_hz, walking.damping_ratios, gains))
        if index:  # The first pass loads the kernels.
            seconds += np.diff([*times, time.thread_time()])
        difference = max(difference, np.abs(doses[0] / doses[1] - 1).max())
    shared, ours, theirs = 1e6 * seconds / (len(floors) * walking.walks_per_floor)
    print(f"One walk's sum on one core: {ours:.0f} us, and {theirs:.0f} us by lfilter; they differ by {difference:.1e}")
    print(f"  ratio: {theirs / ours:.1f} (target: at least 10)")
    print(
        f"  with the {shared:.0f} us for modes and footfalls added to both: {(theirs + shared) / (ours + shared):.1f}"
    )


def whole_study(lowest_utilisation: float, *, quick: bool) -> None:
    keys = read_toml(GRID)
    keys["selection"]["utilisation"][0] = lowest_utilisation
    if quick:
        keys |= {"joist_spacings_m": [0.5], "screw_spacings_m": [0.2], "finishes_kN_per_m2": [1.0], "spans_m": [4.0]}
    peak, finished = [0], threading.Event()

    def watch_memory() -> None:
        while not finished.wait(0.1):
            peak[0] = max(peak[0], psutil.Process().memory_info().rss)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "grid.toml"
        path.write_text(tomli_w.dumps(keys), encoding="utf-8")
        threading.Thread(target=watch_memory, daemon=True).start()
        wall, cpu = time.perf_counter(), time.process_time()
        result = study_floors(path, journal=folder, workers=2)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        finished.set()
    print(f"{result.walks:,} walks on {len(result.floors):,} floors, two workers: {wall:.1f} s ({cpu:.1f} s of CPU)")
    print("  target: at most 300 s for about 675,000 walks")
    print(f"  peak memory: {peak[0] / 1e6:.0f} MB (target: under 1000 MB)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a hundredth of the study")
    quick = parser.parse_args().quick
    file = load_toml(GRID, GridFile)
    passing = candidates(file.floors(), replace(file.rule(), lowest=0.7))
    floors = sorted(passing, key=lambda floor: -floor.utilisation)[:PUBLISHED_FLOORS]
    drawn = np.random.default_rng(0).choice(len(floors), 40 if quick else 200, replace=False)
    against_scipy([floors[index] for index in drawn], file.walking.walking())
    whole_study(floors[-1].utilisation, quick=quick)


if __name__ == "__main__":
    main()
