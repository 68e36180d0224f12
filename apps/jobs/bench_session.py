"""A running bench, joined to the running EN 12512 evaluation of its force and displacement."""

import threading
import time
from collections import Counter, deque
from dataclasses import dataclass
from typing import Self

import numpy as np

from acquisition.files.access import PathLike
from acquisition.files.saved import InputFile
from acquisition.recorder.bench import Bench
from acquisition.recorder.session import Recorder
from acquisition.recorder.snapshot import Snapshot
from acquisition.recorder.take import Outcome
from calibration.cyclic.evaluation import Evaluation
from calibration.cyclic.running import RunningEvaluation
from models.arrays import Array
from models.errors import TimberlabError
from models.wording import listed

_EVALUATE_EVERY_S = 0.5
_POLL_S = 0.02
_QUEUED_BLOCKS = 8
_INTERRUPTIBLE_S = 0.2
"""On Windows, Ctrl-C does not end a wait that has no timeout."""


@dataclass(frozen=True, eq=False)
class Running:
    """What the test has shown so far. ``evaluation.history`` is the whole loop, thinned to under 40,000 points."""

    evaluation: Evaluation
    cycles: int

    @classmethod
    def of(cls, evaluator: RunningEvaluation) -> "Running | None":
        evaluation = evaluator.result()
        return None if evaluation is None else cls(evaluation, len(evaluation.cycles) + evaluator.forgotten_cycles)


@dataclass(frozen=True, eq=False)
class BenchSnapshot(Snapshot):
    running: Running | None = None
    """None until the specimen has moved, and for a bench with no force and displacement."""


@dataclass(frozen=True, eq=False)
class RecordResult:
    outcome: Outcome
    running: Running | None
    is_replay: bool
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]


class BenchSession(Recorder):
    """A bench that runs on threads of its own until ``finish``, or the end of a ``with`` block."""

    def __init__(
        self, bench: Bench, save: PathLike | None, *, overwrite: bool = False, is_replay: bool = False
    ) -> None:
        self.bench, self._is_replay = bench, is_replay
        self._loop_blocks: deque[tuple[Array, Array]] = deque()
        self._running: Running | None = None
        super().__init__(
            bench,
            save,
            overwrite=overwrite,
            on_loop=lambda displacement, force: self._loop_blocks.append((displacement, force)),
            is_busy=lambda: len(self._loop_blocks) > _QUEUED_BLOCKS,
        )
        self._evaluator = threading.Thread(target=self._evaluate, daemon=True)
        self._evaluator.start()

    def _evaluate(self) -> None:
        """On its own thread, so that the analysis can be slow, or fail, and cost the recording nothing."""
        evaluator: RunningEvaluation | None = RunningEvaluation()
        due, is_stale, is_last = 0.0, False, self.bench.loop is None
        while not is_last:
            is_last = self._finished.wait(_POLL_S)
            blocks = [self._loop_blocks.popleft() for _ in range(len(self._loop_blocks))]
            try:
                if evaluator and blocks:
                    evaluator.feed(*np.concatenate(blocks, axis=1))
                    is_stale = True
                if evaluator and is_stale and (is_last or time.monotonic() > due):
                    self._running, is_stale = Running.of(evaluator), False
                    due = time.monotonic() + _EVALUATE_EVERY_S
            except Exception as error:
                evaluator = self._running = None
                self._messages.tell("warning", f"The running evaluation stopped ({error}). The recording goes on.")

    def snapshot(self) -> BenchSnapshot:
        return BenchSnapshot(**vars(super().snapshot()), running=self._running)

    def finish(self) -> RecordResult:
        """Stop if it still runs, and wait for the file to be closed. Raises if the end of the test is not in it."""
        self.stop()
        outcome = self._wait_for_end()
        self._evaluator.join()
        if outcome.failure:
            remedy = "The file is readable up to there, and its gap is marked" if outcome.path else ""
            raise TimberlabError(outcome.failure, remedy, file=outcome.path)
        warnings = (*outcome.warnings, *_gap_warnings(outcome))
        return RecordResult(outcome, self._running, self._is_replay, self.bench.inputs, warnings)

    def run(self) -> RecordResult:
        """Wait for the duration, the source's end or Ctrl-C, which keeps what there is."""
        try:
            self._wait_for_end()
        except KeyboardInterrupt:
            self.stop()
        return self.finish()

    def _wait_for_end(self) -> Outcome:
        while (outcome := self.wait(_INTERRUPTIBLE_S)) is None:
            if self._finished.is_set() and self.wait(0) is None:
                raise TimberlabError("The recorder failed while it closed the file", "Check it with `inspect`")
        return outcome

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()
        self._wait_for_end()


def _gap_warnings(outcome: Outcome) -> list[str]:
    warnings = []
    for (cause, channels), count in Counter((gap.cause, gap.channels) for gap in outcome.gaps).items():
        lost = sum(gap.duration_s for gap in outcome.gaps if (gap.cause, gap.channels) == (cause, channels))
        gaps = "A gap of" if count == 1 else f"{count} gaps, together"
        warnings.append(f"{gaps} {lost:.3g} s, in {listed(channels, 3)}: {cause}.")
    empty = tuple(channel.name for channel in outcome.channels if not channel.samples)
    if empty and outcome.has_started:
        warnings.append(f"No samples at all came from {listed(empty, 3)}.")
    return warnings
