"""Recording 16 channels at 51.2 kS/s for ten minutes, then inspect and replay of that file, and what a kill loses.

    python -m benchmarks.recording [--quick] [--folder DIR]

The real nidaqmx classes run over the tests' stand-in for NI's driver, whose work counts as ours. The file takes 4 GB,
in a temporary folder. It needs Linux or macOS, for the processor time and peak memory of a child process.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from benchmarks.measuring import verdict

ROOT = Path(__file__).resolve().parents[1]
CHANNELS, RATE_HZ, STEP = 16, 51_200, 1e-8
MEMORY_MB = 400

COMMAND = "import sys; from apps.cli.main import main; main(sys.argv[1:])"
WITH_FAKE = (
    "import nidaqmx.utils; from tests.acquisition.fake_daqmx import FakeDaqmx; "
    f"fake = FakeDaqmx({STEP}); nidaqmx.utils._select_interpreter = lambda *_: fake; {COMMAND}"
)


@dataclass(frozen=True)
class Run:
    result: dict
    wall_s: float
    cpu_s: float
    peak_mb: float
    memory_mb: list[float]


def start(code: str, *arguments: object) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-c", code, *map(str, arguments), "--json"]
    return subprocess.Popen(
        command, cwd=ROOT, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )


def measure(code: str, *arguments: object) -> Run:
    import psutil

    began, memory = time.perf_counter(), []
    with start(code, *arguments) as child:
        watched = psutil.Process(child.pid)
        while not (ended := os.wait4(child.pid, os.WNOHANG))[0]:
            memory.append(watched.memory_info().rss / 1e6)
            time.sleep(0.2)
        if ended[1]:
            sys.exit(f"timberlab {arguments[0]} failed")
        assert child.stdout
        result, usage = json.load(child.stdout), ended[2]
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Run(result, time.perf_counter() - began, usage.ru_utime + usage.ru_stime, peak, memory)


def write_bench(folder: Path) -> Path:
    lines = ["[[device]]", 'name = "daq"', 'driver = "ni-daqmx"', f"rate_hz = {RATE_HZ}"]
    for index in range(CHANNELS):
        lines += ["[[device.channel]]", f'name = "a{index}"', f'input = "cDAQ1Mod{index // 4 + 1}/ai{index % 4}"']
        lines += ['sensor = "iepe"', 'sensitivity = "100 mV per g"']
    lines += ["[[alarm]]", 'channel = "a0"', 'beyond = "40 g"']
    (path := folder / "bench.toml").write_text("\n".join(lines), encoding="utf-8")
    return path


def wrong_samples(path: Path, expected: int) -> int:
    """Samples that are missing, or are not the count that belongs in their place."""
    import numpy as np

    from acquisition.files.tdms.reader import read_tdms

    wrong = 0
    for index, channel in enumerate(read_tdms(path).channels):
        wrong += abs(len(channel) - expected)
        for first in range(0, len(channel), 1 << 20):
            raw = channel.raw[first : first + (1 << 20)]
            wrong += int(np.count_nonzero(raw != (first + np.arange(len(raw)) + index / 100) * STEP))
    return wrong


def lost_to_a_kill(bench: Path, path: Path, after_s: float) -> float:
    from acquisition.files.tdms.reader import read_tdms

    with start(WITH_FAKE, "record", bench, "--save", path) as child:
        while not path.exists() and child.poll() is None:
            time.sleep(0.01)
        time.sleep(after_s)
        child.kill()
        killed = time.time()
    recording = read_tdms(path)
    assert recording.started
    return killed - recording.started.timestamp() - len(recording.channels[0]) / RATE_HZ


def show(what: str, value: float, limit: float, unit: str = "") -> bool:
    met = value < limit or value == limit == 0
    print(f"{what:<46}{value:>9.3g} {unit:<5} target {'under ' * bool(limit)}{limit:g}: {verdict(met)}")
    return met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="record 40 s, and kill twice")
    parser.add_argument("--folder", type=Path, help="where the temporary folder is made")
    options = parser.parse_args()
    duration = 40 if options.quick else 600
    with tempfile.TemporaryDirectory(dir=options.folder) as name:
        bench, path = write_bench(Path(name).resolve()), Path(name, "run.tdms").resolve()
        record = measure(WITH_FAKE, "record", bench, "--save", path, "--duration", duration)
        inspect = measure(COMMAND, "inspect", path)
        replay = measure(COMMAND, "replay", path, "--speed", "inf")
        print(f"{CHANNELS} channels at {RATE_HZ} S/s for {duration} s: {path.stat().st_size / 1e9:.2f} GB")
        print(f"inspect took {inspect.wall_s:.1f} s, and replay at full speed {replay.wall_s:.1f} s")
        quarter = len(record.memory_mb) // 4
        growth = max(record.memory_mb[3 * quarter :]) - max(record.memory_mb[: 2 * quarter])
        unplayed = CHANNELS * duration * RATE_HZ - sum(channel["samples"] for channel in replay.result["channels"])
        moments = [1.5 + 0.137 * count for count in range(2 if options.quick else 12)]
        lost = max(lost_to_a_kill(bench, Path(name, f"{after}.tdms").resolve(), after) for after in moments)
        results = [
            show("record: samples lost or wrong", wrong_samples(path, duration * RATE_HZ), 0),
            show("record: processor, with its start-up", record.cpu_s / duration, 0.5, "core"),
            show("record: peak memory", record.peak_mb, MEMORY_MB, "MB"),
            show("record: growth from first half to last quarter", growth, 20, "MB"),
            show("inspect: peak memory", inspect.peak_mb, MEMORY_MB, "MB"),
            show("replay: peak memory", replay.peak_mb, MEMORY_MB, "MB"),
            show("replay: samples not played", unplayed, 0),
            show(f"kill -9: most lost, of {len(moments)} kills", lost, 1, "s"),
        ]
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
