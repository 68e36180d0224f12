"""What the benchmarks share: running the command as a user does, and putting a figure beside its target."""

import contextlib
import os
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

from tests.needs import COMMAND

SHARED = Path(__file__).parents[2] / "shared"


@dataclass(frozen=True)
class Run:
    seconds: float
    """From start to exit, imports included."""
    peak_bytes: int
    printed: bytes


def run_command(*arguments: object, runs: int = 1, **environment: str) -> Run:
    """The run of median time."""
    done = sorted((_run_once(arguments, environment) for _ in range(runs)), key=lambda run: run.seconds)
    return done[runs // 2]


def _run_once(arguments: tuple[object, ...], environment: dict[str, str]) -> Run:
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen([COMMAND, *map(str, arguments)], stdout=out, stderr=err, env=os.environ | environment)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.005 if time.perf_counter() - start < 1 else 0.02)
        seconds = time.perf_counter() - start
        out.seek(0)
        err.seek(0)
        if process.returncode:
            raise RuntimeError(err.read().decode(errors="replace"))
        return Run(seconds, peak, out.read())


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def report(name: str, value: float, unit: str, target: float) -> None:
    print(f"{name}: {value:.3g}{unit} (target at most {target:g}{unit}: {verdict(value <= target)})", flush=True)
