"""What comes from the devices: blocks go to their tracks and to the take, and whatever is missing becomes a gap."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from acquisition.derived import with_derived
from acquisition.drivers.driver import End, Event, Loss, Notice
from acquisition.recorder.bench import Bench
from acquisition.recorder.device_thread import Fault
from acquisition.recorder.messages import Messages
from acquisition.recorder.snapshot import WINDOW_S
from acquisition.recorder.take import Take
from acquisition.recorder.track import Track
from acquisition.recording import Gap, Mark, Recording
from acquisition.streams import Block, join_stamped

MAX_RECENT_BYTES = 100_000_000
"""For the live view and the pre-trigger, of all devices together."""

_RECENT_GAPS = 500
_CLIPPING = 0.999


class Intake:
    def __init__(self, bench: Bench, messages: Messages, warn: Callable[[str], None]) -> None:
        self._bench, self._messages, self._warn = bench, messages, warn
        self.tracks = {s.name: Track(name, s) for name, driver in bench.drivers.items() for s in driver.streams}
        self.track_of = {name: track for track in self.tracks.values() for name in track.names}
        self.take: Take | None = None
        self.failures: list[str] = []
        """Of sources that cannot be connected again."""
        self._gaps: deque[Gap] = deque(maxlen=_RECENT_GAPS)
        self._marks: deque[Mark] = deque(maxlen=_RECENT_GAPS)

    def begin(self, take: Take) -> None:
        """Keep from now on, and also what is held from before: the pre-trigger."""
        self.take = take
        for gap in self._gaps:
            take.add_gap(gap)
        for mark in self._marks:
            take.add_mark(mark.time_s, mark.text)
        for track in self.tracks.values():
            for block in track.blocks:
                take.keep(block)
            if track.gap_cause is not None:
                take.open_gap(track.stream.name, track.gap_until(0.0))

    def accept(self, device: str, events: Iterable[Event | Fault], now_s: float) -> None:
        own = [track for track in self.tracks.values() if track.device == device]
        for event in _joined(events):
            match event:
                case Block():
                    self._add(self.tracks[event.stream], event, now_s)
                case Loss():
                    self._open_gap(self.tracks[event.stream], event.cause)
                    self.tracks[event.stream].heard_s = now_s
                    detail = f" ({event.detail})" if event.detail else ""
                    text = f"{event.stream}: {event.cause}{detail}. The gap is marked."
                    self._messages.tell("warning", text, topic=f"{event.stream} {event.cause}")
                case Fault():
                    self._fail(device, own, event)
                case Notice():
                    self._warn(f"{device}: {event.text}")
                case Mark():
                    self.mark(event.time_s, event.text)
                case End():
                    for track in own:
                        track.has_ended = True

    def mark(self, time_s: float, text: str) -> None:
        if self.take:
            self.take.add_mark(time_s, text)
        else:
            self._marks.append(Mark(time_s, text))

    def _add(self, track: Track, block: Block, now_s: float) -> None:
        was_open, had_failed = track.gap_cause is not None, track.has_failed
        gap = track.add(block)
        track.heard_s = now_s
        if gap:
            self._gaps.append(gap)
        if self.take:
            if was_open:
                self.take.open_gap(block.stream, None)
            if gap:
                self.take.add_gap(gap)
            self.take.keep(block)
        if had_failed:
            lost = f"after a gap of {gap.duration_s:.2f} s" if gap else "and nothing was lost"
            self._messages.tell("info", f"{block.stream} is back, {lost}.")
        if any(signal.raw_limit for signal in track.stream.signals):
            for signal, peak in zip(track.stream.signals, np.abs(block.raw).max(axis=1), strict=True):
                if signal.raw_limit and peak >= _CLIPPING * signal.raw_limit:
                    self._warn(f"{signal.name} reached the end of its input range, so its peaks may be clipped.")

    def _open_gap(self, track: Track, cause: str) -> None:
        if track.gap_cause is None:
            track.gap_cause = cause
            if self.take:
                self.take.open_gap(track.stream.name, track.gap_until(0.0))

    def _fail(self, device: str, tracks: Sequence[Track], fault: Fault) -> None:
        if self._bench.drivers[device].virtual:
            self.failures.append(f"{device}: {fault.cause}")
        elif not all(track.has_failed for track in tracks):
            text = f"{device}: {fault.cause}. {fault.remedy}. It is tried again until it is back; the rest goes on."
            self._messages.tell("alarm", text)
        for track in tracks:
            self._open_gap(track, f"{fault.cause[:1].lower()}{fault.cause[1:]}")
            track.has_failed = True

    def notice_silence(self, now_s: float) -> None:
        """A device can hang, or lose its sensor's cable, without any error."""
        for track in self.tracks.values():
            driver = self._bench.drivers[track.device]
            if not driver.virtual and not track.has_failed and now_s - track.heard_s > driver.patience_s:
                self._open_gap(track, "the device was silent")
                track.has_failed = True
                text = f"{track.stream.name}: nothing has come for {driver.patience_s:g} s. Check its cable and power."
                self._messages.tell("alarm", text)

    def close_gaps(self, end_s: float) -> None:
        for track in self.tracks.values():
            if self.take and track.gap_cause is not None:
                self.take.open_gap(track.stream.name, None)
                self.take.add_gap(track.gap_until(end_s))

    def trim(self) -> None:
        held = sum(track.held_bytes for track in self.tracks.values())
        seconds = WINDOW_S if self.take else max(WINDOW_S, self._bench.pre_trigger_s + 2.0)
        for track in self.tracks.values():
            track.trim(seconds, track.held_bytes * MAX_RECENT_BYTES / max(held, 1))

    def recent(self, origin_s: float = 0.0) -> Recording:
        channels = tuple(channel for track in self.tracks.values() for channel in track.channels(origin_s))
        oldest_s = min((track.blocks[0].start_s for track in self.tracks.values() if track.blocks), default=0.0)
        near = (gap for gap in self._gaps if gap.start_s + gap.duration_s >= oldest_s)
        gaps = tuple(replace(gap, start_s=gap.start_s - origin_s) for gap in near)
        return with_derived(Recording(channels, gaps=gaps), self._bench.derived)


def _joined(events: Iterable[Event | Fault]) -> Iterable[Event | Fault]:
    """A serial line comes as a block of one sample. Runs of them are joined, to keep the cost of a sample low."""

    def joinable(event: Event | Fault) -> str | None:
        return event.stream if isinstance(event, Block) and event.stamps is not None else None

    for stream, run in groupby(events, joinable):
        if stream is None:
            yield from run
        else:
            yield join_stamped([block for block in run if isinstance(block, Block)])
