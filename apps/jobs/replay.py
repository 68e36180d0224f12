"""Playing a file as if it were a bench, or looking at it as the bench showed it at any moment."""

import math
import threading
from dataclasses import dataclass, replace
from typing import Unpack

from acquisition.derived import index_at, values_beside
from acquisition.drivers.replay import ReplayDriver, playable, time_span
from acquisition.files.access import PathLike, existing_file
from acquisition.files.formats import read_recording
from acquisition.files.options import ReadOptions, reading_part
from acquisition.files.saved import InputFile
from acquisition.files.selection import channels_of, select_channel
from acquisition.recorder.bench import Bench, clock_at
from acquisition.recorder.disk import check_target
from acquisition.recording import BLOCK_SAMPLES, Channel, Recording
from apps.jobs.bench_session import BenchSession, BenchSnapshot, RecordResult, Running
from apps.jobs.input_files import hash_measurements
from calibration.cyclic.running import RunningEvaluation
from models.errors import TimberlabError, located
from models.options import in_range


class ReplayOptions(ReadOptions, total=False):
    """Each is named after its option of the command line, and may be None."""

    displacement: str | int | None
    force: str | int | None
    displacement_unit: str | None
    force_unit: str | None
    height_mm: float | None
    rate_hz: float | None


@dataclass(frozen=True, eq=False)
class _Source:
    recording: Recording
    loop: tuple[str, str] | None
    inputs: tuple[InputFile, ...]


def start_replay(
    path: PathLike,
    *,
    speed: float = 1.0,
    duration_s: float | None = None,
    save: PathLike | None = None,
    overwrite: bool = False,
    **options: Unpack[ReplayOptions],
) -> BenchSession:
    """Play any readable file through the recorder, and return at once. ``speed=math.inf`` does not wait."""
    clock = clock_at(speed)
    if save is not None and check_target(save, overwrite=overwrite).resolve() == existing_file(path).resolve():
        raise TimberlabError("A file cannot be replayed into itself", "Give --save another name", file=save)
    source = _read(path, options)
    bench = Bench(
        {"replay": ReplayDriver("replay", source.recording, clock)},
        clock,
        duration_s=duration_s,
        loop=source.loop,
        inputs=source.inputs,
        warnings=source.recording.warnings,
    )
    return BenchSession(bench, save, overwrite=overwrite, is_replay=True)


def replay_recording(
    path: PathLike,
    *,
    speed: float = math.inf,
    duration_s: float | None = None,
    save: PathLike | None = None,
    overwrite: bool = False,
    **options: Unpack[ReplayOptions],
) -> RecordResult:
    """Play a file to its end, by default as fast as it can be read."""
    return start_replay(path, speed=speed, duration_s=duration_s, save=save, overwrite=overwrite, **options).run()


class Timeline:
    """A file for a time slider. Any thread may ask it; going forwards costs only the new samples."""

    def __init__(self, source: _Source) -> None:
        self.recording, self.inputs, self.warnings = source.recording, source.inputs, source.recording.warnings
        self.start_s, self.end_s = time_span(source.recording)
        self._loop = [source.recording.channel(name) for name in source.loop or ()]
        self._lock = threading.Lock()
        self._evaluator, self._fed = RunningEvaluation(), 0

    def snapshot(self, time_s: float) -> BenchSnapshot:
        """What a display showed at that time of the file, which is held between ``start_s`` and ``end_s``."""
        if math.isnan(time_s):
            raise TimberlabError("The time is not a number", f"Give seconds from {self.start_s:g} to {self.end_s:g}")
        time_s, recording = min(max(time_s, self.start_s), self.end_s), self.recording
        gaps = tuple(gap for gap in recording.gaps if gap.start_s < time_s)
        every = tuple(channel.name for channel in recording.channels)
        silent = {name for gap in gaps if time_s < gap.start_s + gap.duration_s for name in gap.channels or every}
        marks = tuple(mark for mark in recording.marks if mark.time_s <= time_s)
        running = self._running(time_s) if self._loop else None
        return BenchSnapshot("finished", time_s, recording, gaps, marks, silent=tuple(sorted(silent)), running=running)

    def _running(self, time_s: float) -> Running | None:
        displacement, force = self._loop
        with self._lock:
            count = index_at(displacement, math.nextafter(time_s, math.inf))
            if count < self._fed:
                self._evaluator, self._fed = RunningEvaluation(), 0
            for start in range(self._fed, count, BLOCK_SAMPLES):
                stop = min(start + BLOCK_SAMPLES, count)
                forces = values_beside(displacement, force, start, stop, self.recording.gaps)
                self._evaluator.feed(displacement.values(start, stop), forces)
                self._fed = stop
            return Running.of(self._evaluator)


def open_timeline(path: PathLike, **options: Unpack[ReplayOptions]) -> Timeline:
    return Timeline(_read(path, options))


def _read(path: PathLike, options: ReplayOptions) -> _Source:
    recording = read_recording(path, **reading_part(options, ReplayOptions))
    try:
        with located(path):
            pair, warnings = _loop(recording, options)
    except TimberlabError as error:
        chosen = ("displacement", "force", "displacement_unit", "force_unit", "height_mm")
        if any(options.get(key) is not None for key in chosen):
            raise
        is_a_test = channels_of(recording, "force") and channels_of(recording, "displacement")
        pair, warnings = [], [f"No loop is shown. {error.cause}. {error.remedy}."] if is_a_test else []
    # The pair takes the place of the columns that it was made from; a difference is new, and comes last.
    channels, places = list(recording.channels), []
    for channel in pair:
        places.append(next((i for i, known in enumerate(channels) if known.raw is channel.raw), len(channels)))
        channels[places[-1] : places[-1] + 1] = [channel]
    recording = replace(recording, channels=tuple(channels), warnings=(*recording.warnings, *warnings))
    recording = playable(recording, options.get("rate_hz"))
    names = [next(c.name for c in recording.channels if c.raw is channel.raw) for channel in pair]
    inputs = hash_measurements(path, options)
    return _Source(recording, (names[0], names[1]) if names else None, inputs)


def _loop(recording: Recording, options: ReplayOptions) -> tuple[list[Channel], list[str]]:
    choice = options.get("displacement")
    moved = select_channel(recording, choice, "displacement", unit=options.get("displacement_unit"))
    load = select_channel(recording, options.get("force"), "force", unit=options.get("force_unit"))
    displacement = moved.channel
    if displacement.raw is load.channel.raw or not (len(displacement) and len(load.channel)):
        raise TimberlabError("Force and displacement are the same column, or empty", "Check --displacement and --force")
    if displacement.unit == "rad":
        if (height_mm := options.get("height_mm")) is None:
            raise TimberlabError(f"'{displacement.name}' is a drift angle", "Give the specimen's height as --height-mm")
        height, old = in_range(height_mm, "--height-mm", 10, 100_000) / 1e3, displacement.calibration
        calibration = replace(old, gain=old.gain * height, offset=old.offset * height)
        displacement = replace(displacement, unit="m", calibration=calibration)
    return [displacement, load.channel], [*moved.warnings, *load.warnings]
