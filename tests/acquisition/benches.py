"""Shared by the tests of the drivers and the recorder. They wait for events, never for a length of time."""

import time

import numpy as np
import tomli_w

from acquisition.drivers.driver import Driver, End
from acquisition.recorder.bench import Bench, clock_at
from acquisition.recording import Calibration
from acquisition.streams import Block, Signal, Stream


def write_bench(folder, *devices, **tables):
    path = folder / "bench.toml"
    path.write_text(tomli_w.dumps({"device": list(devices), **tables}), encoding="utf-8")
    return path


def until(condition, timeout_s=60):
    deadline = time.monotonic() + timeout_s
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


def count(session, name):
    """The samples of a channel in the live view."""
    return len(session.snapshot().recording.channel(name))


def more(session, name, samples):
    """Wait for so many more samples."""

    def times():
        return session.snapshot().recording.channel(name).times()

    last = max(times(), default=-np.inf)
    until(lambda: np.count_nonzero(times() > last) >= samples)


def told(session, words):
    return [message.text for message in session.snapshot().messages if words in message.text]


class Script(Driver):
    """A source that plays what a test appends to ``steps``: events, or errors to raise."""

    def __init__(self, *steps, name="script", channels=("a",), unit="m", virtual=False):
        self.streams = (Stream(name, tuple(Signal(channel, unit, Calibration()) for channel in channels), "scripted"),)
        self.steps, self.virtual, self.connections, self.patience_s = list(steps), virtual, 0, 600.0

    def connect(self):
        self.connections += 1

    def read(self):
        if not self.steps:
            time.sleep(0.005)
            return []
        step = self.steps.pop(0)
        if isinstance(step, Exception):
            raise step
        return [step]


def counter(first, last, rate_hz=100.0, name="script"):
    """The counts from ``first`` up to ``last``, each at its own time."""
    return Block(name, np.arange(first, last, dtype=float)[None, :], first / rate_hz, rate_hz, uncertainty_s=0.001)


def scripted(*drivers, **plan):
    return Bench({driver.streams[0].name: driver for driver in drivers}, clock_at(1), **plan)


def played(*blocks, **options):
    return Script(*blocks, End(), virtual=True, **options)
