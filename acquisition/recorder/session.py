"""The recorder. It records and warns; it sends no command to an actuator.

Each device is read on its own thread, one thread takes in what they send, and the disk has its own. Displays only ask
for snapshots, so neither a stalled device nor a slow screen delays the file.
"""

import math
import threading
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from acquisition.drivers.driver import Event
from acquisition.files.access import PathLike
from acquisition.files.tdms.writer import Header, Properties, calibrated, logged, noted, started_at
from acquisition.recorder.awake import keep_awake
from acquisition.recorder.bench import Bench, as_notes, find_name
from acquisition.recorder.bench_file import MAX_TEXT
from acquisition.recorder.device_thread import Fault, close_quietly, fault_of, read_device
from acquisition.recorder.disk import MAX_HELD_BYTES, Disk, check_target
from acquisition.recorder.intake import Intake
from acquisition.recorder.messages import Messages
from acquisition.recorder.snapshot import Snapshot, State
from acquisition.recorder.take import Outcome, Take
from acquisition.recorder.watching import Follower, LevelWatch
from models.arrays import Array
from models.errors import TimberlabError

TARE_S = 0.5

_TICK_S = 0.04
_RELEASE_S = 1.0
_QUEUED_READS = 3
"""A virtual source waits while so many of its reads are not taken in."""


class Recorder:
    """Connects the devices and runs until stopped. Any thread may call its methods.

    ``on_loop`` is given new displacements and forces, on the recorder's thread: it must only queue them. While
    ``is_busy``, virtual sources wait.
    """

    def __init__(
        self,
        bench: Bench,
        save: PathLike | None,
        *,
        overwrite: bool = False,
        on_loop: Callable[[Array, Array], None] = lambda displacement, force: None,
        is_busy: Callable[[], bool] = lambda: False,
    ) -> None:
        self._bench, self._clock, self._on_loop, self._is_user_busy = bench, bench.clock, on_loop, is_busy
        self._lock = threading.RLock()
        self._messages = Messages()
        self._warnings: list[str] = []
        self._disk_warnings: list[str] = []
        self._intake = Intake(bench, self._messages, self._warn)
        self._inbox: deque[tuple[str, Sequence[Event | Fault]]] = deque()
        self._untared = set(bench.tare)
        self._alarms = [LevelWatch(level, self._follower(level.channel)) for level in bench.alarms]
        self._trigger = LevelWatch(bench.trigger, self._follower(bench.trigger.channel)) if bench.trigger else None
        self._loop = self._follower(*bench.loop) if bench.loop else None
        self._ended_by = ""
        self._at_once = False
        self._outcome: Outcome | None = None
        self._finished, self._halt, self._wake = threading.Event(), threading.Event(), threading.Event()
        self._disk = self._open(check_target(save, overwrite=overwrite) if save is not None else None, overwrite)
        for warning in bench.warnings:
            self._warn(warning)
        self._clock.reset()
        if bench.start != "manual":
            self._clock.release(0.0)
        self._readers = [
            threading.Thread(
                target=read_device, args=(d, partial(self._post, n), self._halt, self._is_busy), daemon=True
            )
            for n, d in bench.drivers.items()
        ]
        for thread in (*self._readers, threading.Thread(target=self._run, daemon=True)):
            thread.start()

    def _open(self, path: Path | None, overwrite: bool) -> Disk | None:
        """The devices first, so that a wrong port leaves no file behind."""
        bench = self._bench
        if bench.examples:
            cause = f"Nothing was connected, as these devices are still marked as examples: {', '.join(bench.examples)}"
            remedy = "Delete those that you lack. In the others, give your own keys and remove the line example = true"
            raise TimberlabError(cause, remedy, file=bench.file)
        try:
            for name, driver in bench.drivers.items():
                try:
                    driver.connect()
                except Exception as error:
                    fault = fault_of(error)
                    raise TimberlabError(
                        fault.cause, fault.remedy, file=bench.file, place=f"device '{name}'"
                    ) from error
            self._notes = {key: text for d in bench.drivers.values() for key, text in d.notes.items()} | {**bench.notes}
            header = Header(bench.streams, bench.derived, self._notes, bench.inputs)
            return Disk(path, header, self._tell_of_disk, overwrite=overwrite) if path else None
        except BaseException:
            for driver in bench.drivers.values():
                close_quietly(driver)
            raise

    def _follower(self, *names: str) -> Follower:
        sources = self._bench.sources(*names)
        return Follower(names, sources, [self._intake.track_of[source] for source in sources])

    # What the user asks for.

    @property
    def state(self) -> State:
        if self._finished.is_set():
            return "finished"
        if self._ended_by:
            return "stopping"
        if self._intake.take or self._bench.start == "now":
            return "recording"
        return "armed" if self._bench.start == "level" else "ready"

    def tare(self, channels: Sequence[str] | None = None) -> None:
        """Make the last half second read zero: of these channels, or of those that the bench names, or of all."""
        with self._lock:
            if self.state not in ("ready", "armed"):
                cause = "A tare now would shift the whole recording, so it is refused once that has started"
                raise TimberlabError(cause, 'With start = "manual" there is time to tare first')
            measured = dict.fromkeys(self._intake.track_of, "")
            names = [find_name(name, measured, "tare") for name in channels or self._bench.tare or measured]
            if silent := [name for name in names if self._intake.track_of[name].has_failed]:
                raise TimberlabError(f"No samples come from {', '.join(silent)}", "Tare when the device is back")
            self._untared.update(names)
            self._tare_what_can_be()

    def start(self) -> None:
        """Begin to keep samples, with the pre-trigger. It also overrides a level that is waited for."""
        with self._lock:
            if self.state in ("stopping", "finished"):
                raise TimberlabError("The session is over", "Open the bench again for another recording")
            if self.state != "recording":
                time_s = self._clock.now() if self._clock.released_s is None else self._now()
                self._clock.release(time_s)
                self._begin(time_s)

    def mark(self, text: str = "") -> None:
        with self._lock:
            if self.state != "recording":
                raise TimberlabError("A mark belongs to a recording, and none is running", "Start first")
            take = self._intake.take
            text = text.strip()[:MAX_TEXT] or f"mark {len(take.marks) + 1 if take else 1}"
            self._intake.mark(max(self._now(), take.origin_s if take else 0.0), text)
            self._messages.tell("info", f"Marked: {text}")

    def note(self, name: str, text: str) -> None:
        """Add to the specimen's notes, or replace one."""
        with self._lock:
            if self._halt.is_set():
                raise TimberlabError("The session is over, and its file is closed", "Add notes before you stop")
            notes = as_notes({name: text})
            self._notes |= notes
            self._change(noted(notes))

    def stop(self, *, at_once: bool = False) -> None:
        """End the recording now. Samples that are still on their way are waited for, unless ``at_once``."""
        with self._lock:
            self._at_once |= at_once
            if not self._ended_by:
                self._ended_by = "stopped by hand"
                if take := self._intake.take:
                    take.end_s = min(take.end_s, max(self._now(), take.origin_s + take.duration_s))
        self._wake.set()

    def wait(self, timeout_s: float | None = None) -> Outcome | None:
        """The outcome, once the file is closed; None if that has not happened in time."""
        self._finished.wait(timeout_s)
        return self._outcome

    def snapshot(self) -> Snapshot:
        with self._lock:
            take, tracks = self._intake.take, self._intake.tracks.values()
            origin_s = take.origin_s if take else 0.0
            time_s = min(self._now(), take.end_s if take else math.inf) - origin_s
            silent = {name for track in tracks if track.has_failed for name in track.names}
            silent |= {derived.name for derived in self._bench.derived if silent & set(derived.sources)}
            alarms = [watch.level.text for watch in self._alarms if watch.is_past]
            return Snapshot(
                self.state,
                self._outcome.duration_s if self._outcome and take else time_s,
                self._intake.recent(origin_s),
                tuple(take.gaps) if take else (),
                tuple(take.marks) if take else (),
                (*alarms, self._disk.failure) if self._disk and self._disk.failure else tuple(alarms),
                tuple(sorted(silent)),
                self._messages.latest(),
            )

    # What the threads do.

    def _now(self) -> float:
        """Virtual sources may lag a fast clock by far, so their own latest sample is the present."""
        latest_s = max(0.0, *(track.end_s for track in self._intake.tracks.values()))
        return latest_s if self._bench.is_virtual else max(latest_s, self._clock.now())

    def _post(self, device: str, events: Sequence[Event | Fault]) -> None:
        self._inbox.append((device, events))
        if self._clock.speed > 1:
            self._wake.set()

    def _is_busy(self) -> bool:
        disk_is_behind = (
            self._disk is not None and self._disk.held_bytes > MAX_HELD_BYTES / 4 and not self._disk.failure
        )
        return len(self._inbox) >= _QUEUED_READS * len(self._readers) or disk_is_behind or self._is_user_busy()

    def _change(self, properties: Properties) -> None:
        if self._disk:
            self._disk.change(properties)

    def _warn(self, text: str) -> None:
        if text not in self._warnings:
            self._warnings.append(text)
            self._messages.tell("warning", text)
            self._change(logged("warning", len(self._warnings), {"text": text}))

    def _tell_of_disk(self, text: str) -> None:
        self._disk_warnings.append(text)
        self._messages.tell("alarm", text)

    def _run(self) -> None:
        keep_awake()
        try:
            while True:
                self._wake.wait(_TICK_S)
                self._wake.clear()
                with self._lock:
                    self._tick()
                    if self._is_over():
                        break
        except Exception as error:  # A fault of ours must still leave a closed file and a message.
            self._intake.failures.append(f"The recorder failed ({type(error).__name__}: {error})")
        finally:
            try:
                self._finish()
            finally:
                self._finished.set()

    def _tick(self) -> None:
        arrived: dict[str, list[Event | Fault]] = defaultdict(list)
        for _ in range(len(self._inbox)):
            device, events = self._inbox.popleft()
            arrived[device] += events
        for device, events in arrived.items():
            self._intake.accept(device, events, self._clock.now())
        self._intake.notice_silence(self._clock.now())
        if self._bench.start == "now" and not self._intake.take and not self._ended_by:
            firsts = [track.blocks[0].start_s for track in self._intake.tracks.values() if track.blocks]
            if len(self._bench.drivers) > 1 or firsts or self._clock.now() > (self._bench.duration_s or math.inf):
                self._begin(max(min(firsts, default=0.0), 0.0) if len(self._bench.drivers) == 1 else 0.0)
        if arrived:
            self._tare_what_can_be(first=True)
            self._watch()
            self._intake.trim()

    def _begin(self, time_s: float) -> None:
        bench = self._bench
        origin_s = max(time_s - bench.pre_trigger_s, 0.0) if bench.start != "now" else time_s
        held_from = [track.blocks[0].start_s for track in self._intake.tracks.values() if track.forgotten]
        if (earliest_s := min(max(held_from, default=0.0), time_s)) > origin_s:
            self._warn(f"Memory held only {time_s - earliest_s:.1f} s of the pre-trigger.")
            origin_s = earliest_s
        self._change(started_at(self._clock.date(origin_s if self._clock.speed == 1 else 0.0)))
        self._intake.begin(Take(self._disk, origin_s, time_s + (bench.duration_s or math.inf)))
        if self._loop:
            self._loop = self._follower(*self._loop.names)
        if bench.start != "now":
            self._messages.tell("info", "Recording.")
        if self._disk and self._disk.set_aside:
            self._disk_warnings.append(text := f"The file that had this name is kept as {self._disk.set_aside.name}.")
            self._messages.tell("warning", text)

    def _tare_what_can_be(self, *, first: bool = False) -> None:
        """A channel waits for its tare until it has half a second of samples: the ``first``, or the latest."""
        done = []
        for name, track in self._intake.track_of.items():
            if name in self._untared and track.blocks and track.end_s - track.blocks[0].start_s >= TARE_S:
                self._untared.discard(name)
                start_s = track.blocks[0].start_s if first else track.end_s - TARE_S
                if calibration := track.tare(name, start_s, start_s + TARE_S):
                    self._change(calibrated(track.stream.name, name, calibration))
                    done.append(name)
                else:
                    self._warn(f"{name} had no values to tare, and keeps its zero.")
        if done:
            self._messages.tell("info", f"Tared: {', '.join(done)}.")

    def _watch(self) -> None:
        """A channel that waits for its tare is not looked at yet: its offset would trip the level."""
        if not (self._alarms or self._trigger or self._loop):
            return
        recent = self._intake.recent()
        trigger = self._trigger if self.state == "armed" else None
        if trigger and self._untared.isdisjoint(trigger.follower.sources) and (times := trigger.crossings(recent)):
            self._begin(max(times[0], 0.0))
            self._intake.mark(max(times[0], 0.0), f"trigger: {trigger.level.text}")
        take = self._intake.take
        for watch in self._alarms:
            for time_s in watch.crossings(recent) if self._untared.isdisjoint(watch.follower.sources) else ():
                if not take or time_s < take.end_s:
                    self._messages.tell("alarm", watch.level.text)
                    self._intake.mark(time_s, f"alarm: {watch.level.text}")
        if take and self._loop and self._untared.isdisjoint(self._loop.sources):
            times_s, (displacement, force) = self._loop.advance(recent)
            if (kept := (times_s >= take.origin_s) & (times_s < take.end_s)).any():
                self._on_loop(displacement[kept], force[kept])

    def _is_over(self) -> bool:
        take, tracks = self._intake.take, self._intake.tracks.values()
        if all(track.has_ended for track in tracks) and not (take and self._now() >= take.end_s):
            self._ended_by = self._ended_by or "the source came to its end"
            return True
        if take is None or self._at_once:
            return bool(self._ended_by)
        if self._now() < take.end_s - 1e-9 and (self._bench.is_virtual or self._clock.now() < take.end_s):
            return False
        self._ended_by = self._ended_by or "the duration was reached"
        # A stream that is in a gap is not waited for. A silent one becomes such after its driver's patience.
        return all(t.end_s >= take.end_s - 1e-9 or t.has_ended or t.gap_cause is not None for t in tracks)

    def _finish(self) -> None:
        with self._lock:
            self._halt.set()
            take, tracks = self._intake.take, list(self._intake.tracks.values())
            if take:
                self._intake.close_gaps(min(take.end_s, self._now()))
                if self._untared:
                    self._warn(f"There were too few samples to tare {', '.join(sorted(self._untared))}.")
            failures, disk = list(self._intake.failures), self._disk
        if disk and take:
            failures.append(disk.close(has_gaps=bool(take.gaps)))
        elif disk:
            disk.discard()
        for thread in self._readers:
            thread.join(_RELEASE_S)  # One that hangs in its library closes its device when it comes back.
        kept = take or Take(None, 0.0, 0.0)
        self._outcome = Outcome(
            path=disk.path if disk and take else None,
            has_started=take is not None,
            duration_s=kept.duration_s,
            ended_by=self._ended_by or "a failure",
            channels=kept.summaries(tracks),
            gaps=tuple(sorted([*kept.gaps, *(disk.gaps if disk else ())], key=lambda gap: gap.start_s)),
            marks=tuple(sorted(kept.marks, key=lambda mark: mark.time_s)),
            notes=self._notes,
            warnings=tuple(dict.fromkeys(self._warnings + self._disk_warnings)),
            failure=". ".join(filter(None, failures)),
        )
