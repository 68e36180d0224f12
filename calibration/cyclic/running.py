"""The evaluation of a test while it runs, at a cost that does not grow with its length."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from calibration.cyclic.cleaning import corrected
from calibration.cyclic.envelopes import at_amplitude, strongest_beyond
from calibration.cyclic.evaluation import Criteria, Evaluation, evaluate
from calibration.cyclic.history import History, work_steps
from calibration.cyclic.outliers import LONGEST_SPIKE, find_dropouts, find_jumps, find_spikes, usual_range
from calibration.cyclic.reversals import Indices, wander
from models.arrays import Array
from models.errors import TimberlabError

RECENT_SAMPLES = 20_000
"""So many of the latest samples are held as they came; older ones are thinned."""
THINNED_POINTS = 4000
MOST_EXCURSIONS = 400
"""Past this, as in a fatigue test, the oldest cycles that bear on no envelope are forgotten. Their energy stays."""

_MARGIN = 16
"""Samples that a spike needs on each side to be recognised."""


class RunningEvaluation:
    """Feed it blocks of samples, and ask at any time for what ``evaluate`` would say of the test so far.

    Thinning keeps every turning point, every force peak and the work done, so envelopes, yield points, strength loss
    and energy are those of the whole record. Only where an envelope follows the measured curve, as in a monotonic test,
    does it rest on fewer points. One thread at a time may use it.
    """

    def __init__(self, criteria: Criteria | None = None) -> None:
        self._criteria = criteria
        self._thinned: History | None = None
        self._recent = np.empty((2, RECENT_SAMPLES))
        self._count = 0
        self._forgotten_cycles = 0

    def feed(self, displacement: ArrayLike, force: ArrayLike) -> None:
        """Add simultaneous samples, in m and N. Those that are not finite are passed over."""
        block = np.array([displacement, force], dtype=np.float64).reshape(2, -1)
        block = block[:, np.isfinite(block).all(axis=0)]
        while block.size:
            taken = block[:, : RECENT_SAMPLES - self._count]
            self._recent[:, self._count : self._count + taken.shape[1]] = taken
            self._count += taken.shape[1]
            block = block[:, taken.shape[1] :]
            if self._count == RECENT_SAMPLES:
                self._thinned = self._thin(self._history(RECENT_SAMPLES - _MARGIN))
                self._recent[:, :_MARGIN] = self._recent[:, -_MARGIN:]
                self._count = _MARGIN

    def result(self) -> Evaluation | None:
        """None until the specimen has moved by more than the noise, and while the signals make no sense together."""
        if self._count < 2:
            return None
        history = self._history(self._settled())
        if not (np.ptp(history.displacement) > 2 * history.threshold and np.ptp(history.force) > 0):
            return None
        if not history.shows_loops:  # It turns at nearly every sample: the first moments of noise.
            return None
        try:
            return evaluate(corrected(history)[0], self._criteria)
        except TimberlabError:  # The display must never stop a recording; `cyclic` will give the cause afterwards.
            return None

    @property
    def forgotten_cycles(self) -> int:
        """Add this to the length of the result's ``cycles`` for the number of cycles run."""
        return self._forgotten_cycles

    def _settled(self) -> int:
        """The count of recent samples, less any since a jump so late that it may yet turn out to be a spike."""
        jumps = np.concatenate([find_jumps(values, 0.02) for values in self._recent[:, : self._count]])
        return int(jumps[jumps >= self._count - LONGEST_SPIKE - 3].min(initial=self._count))

    def _history(self, count: int) -> History:
        """The thinned past, followed by the first ``count`` recent samples, less spikes and drop-outs."""
        past, (d, f) = self._thinned, self._recent[:, : self._count]
        d_span, f_span = (np.ptp(past.displacement), np.ptp(past.force)) if past else (0.0, 0.0)
        kept = np.flatnonzero(~(find_dropouts(d) | find_dropouts(f)))
        kept = kept if len(kept) > 1 else np.arange(len(d))
        kept = kept[~find_spikes(d[kept], max(usual_range(d[kept]), d_span))]
        kept = kept[~find_spikes(f[kept], max(usual_range(f[kept]), f_span), d[kept])]
        d, f = d[kept[kept < count]], f[kept[kept < count]]
        if past is None:
            return History.of(d, f)
        samples = past.samples + len(d)
        noise = (past.noise * past.samples + wander(d) * len(d)) / samples
        d, f = np.r_[past.displacement, d], np.r_[past.force, f]
        joint = len(past.work) - 1
        work = np.r_[past.work, past.work[-1] + np.cumsum(work_steps(d[joint:], f[joint:]))]
        return History(d, f, work, noise, samples)

    def _thin(self, history: History) -> History:
        history = self._forget_cycles(history)
        d, f = history.displacement, history.force
        kept = [np.r_[:_MARGIN, len(d) - 1, f.argmin(), f.argmax(), d.argmin(), d.argmax()], _landmarks(history)]
        for progress in (
            np.maximum.accumulate(d),
            np.maximum.accumulate(-d),
            np.cumsum(np.abs(np.diff(d, prepend=d[0]))),
        ):
            kept.append(np.searchsorted(progress, np.linspace(progress[0], progress[-1], THINNED_POINTS)))
        return _taken(history, np.unique(np.minimum(np.concatenate(kept), len(d) - 1)))

    def _forget_cycles(self, history: History) -> History:
        excursions, kept = history.excursions, np.ones(len(history.force), dtype=bool)
        surplus = (len(excursions) - MOST_EXCURSIONS) // 2
        for out, back in zip(excursions[2:-2:2], excursions[3:-2:2], strict=False):
            if surplus > 0 and not {out.repeat, back.repeat} & {1, 2, 3}:
                kept[out.start + 1 : back.turn + 1] = False
                surplus -= 1
                self._forgotten_cycles += 1
        return history if kept.all() else _taken(history, np.flatnonzero(kept))


def _taken(history: History, at: Indices) -> History:
    return replace(history, displacement=history.displacement[at], force=history.force[at], work=history.work[at])


def _landmarks(history: History) -> Indices:
    """The samples that envelopes and cycles are read from, whichever way round the load cell is wired."""
    signed: dict[int, tuple[Array, Array]] = {s: (s * history.displacement, s * history.force) for s in (1, -1)}
    found, earlier = [], {sign: float(d[0]) for sign, (d, _) in signed.items()}
    for excursion in history.excursions:
        d, span = signed[excursion.sign][0], slice(excursion.start, excursion.turn + 1)
        found += [excursion.turn, excursion.start + int(history.work[span].argmin())]
        for _, f in signed.values():
            found += [
                excursion.start + int(f[span].argmax()),
                strongest_beyond(d, f, excursion, earlier[excursion.sign]),
                at_amplitude(d, f, excursion, history.noise),
            ]
        earlier[excursion.sign] = max(earlier[excursion.sign], float(d[excursion.turn]))
    return np.array(found, dtype=np.intp)
