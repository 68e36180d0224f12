"""Cycles of a history, with their energy and equivalent damping."""

import itertools
import math
from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from calibration.cyclic.history import Excursion, History
from models.arrays import Array


@dataclass(frozen=True)
class HalfCycle:
    """From zero force, through a turning point, to zero force. Its displacement and force keep their sign."""

    displacement: float
    force: float
    repeat: int
    energy: float | None
    """Dissipated, J; None if a gap in the data or the end of the record cuts it."""
    potential_energy: float
    """½·F·V at the turning point; zero for the return of a one-sided test."""

    @property
    def damping(self) -> float | None:
        """EN 12512:2001+A1:2005: νeq = Ed/(2π·Ep)."""
        return _damping(self.energy, self.potential_energy)


@dataclass(frozen=True)
class Cycle:
    start: int
    stop: int
    """The cycle runs from sample ``start`` to sample ``stop``, which the next one starts from."""
    positive: HalfCycle | None
    negative: HalfCycle | None
    energy: float | None
    """Dissipated, J; None if there is a gap in the data. The last cycle takes all that is left of the record."""
    cumulative_energy: float | None
    complete: bool

    @property
    def halves(self) -> list[HalfCycle]:
        return [half for half in (self.positive, self.negative) if half]

    @property
    def amplitude(self) -> float:
        return max(abs(half.displacement) for half in self.halves)

    @property
    def damping(self) -> float | None:
        """The whole loop over 2π times the potential energy of both turning points."""
        energy = self.energy if self.complete else None
        if energy is not None and len(self.halves) == 2:  # The last cycle's own includes the way back to zero.
            energy = sum(half.energy or 0.0 for half in self.halves)
        return _damping(energy, sum(half.potential_energy for half in self.halves))

    @property
    def secant_stiffness(self) -> float | None:
        """From one turning point to the other."""
        if not (self.positive and self.negative):
            return None
        return (self.positive.force - self.negative.force) / (self.positive.displacement - self.negative.displacement)


def find_cycles(history: History) -> tuple[Cycle, ...]:
    """Pairs of half cycles, counted from the first movement. A monotonic test has none."""
    if history.kind != "cyclic":
        return ()
    excursions = _counted(history)
    turns, last = [excursion.turn for excursion in excursions], len(history.force) - 1
    lowest = _lowest_work(history)
    # The work done is least where the force passes zero: what is left of it there has been dissipated.
    edges = [0, *(a + int(lowest[a : b + 1].argmin()) for a, b in itertools.pairwise([*turns, last]))]
    works = [0.0, *lowest[edges[1:]].tolist()]
    tail = excursions[-1].sign * history.force[turns[-1] :]
    unloaded = bool(tail.min() <= 0.1 * abs(tail[0]))

    def whole(start: int, stop: int) -> bool:
        return history.shows_loops and bisect_right(history.breaks, start) == bisect_right(history.breaks, stop)

    one_sided = len({excursion.sign for excursion in excursions if excursion.repeat}) == 1
    halves = []
    for place, excursion in enumerate(excursions):
        d, f = float(history.displacement[excursion.turn]), float(history.force[excursion.turn])
        known = whole(edges[place], edges[place + 1]) and (unloaded or place + 1 < len(excursions))
        start = float(history.displacement[excursion.start])
        # In a reversed test, a push that starts most of the way out is the actuator hesitating, and has no damping.
        outward = excursion.sign * d > 0.05 * abs(d - start) and (one_sided or start / d < 0.5)
        energy = works[place + 1] - works[place] if known else None
        halves.append(HalfCycle(d, f, excursion.repeat, energy, max(0.5 * f * d, 0.0) if outward else 0.0))

    edges[-1], works[-1] = last, float(history.work[-1])
    cycles = []
    for first in range(0, len(halves), 2):
        end = min(first + 2, len(halves))
        pair = {excursions[place].sign: halves[place] for place in range(first, end)}
        energy = works[end] - works[first] if whole(edges[first], edges[end]) else None
        complete = (len(pair) == 2 or one_sided) and (unloaded or end < len(halves))
        so_far = works[end] if history.shows_loops else None
        cycles.append(Cycle(edges[first], edges[end], pair.get(1), pair.get(-1), energy, so_far, complete))
    return tuple(cycles)


def _counted(history: History) -> tuple[Excursion, ...]:
    """The excursions, less a last one that only brings the specimen back towards zero."""
    *before, last = history.excursions
    reached = last.sign * history.displacement[last.turn]
    returning = not last.repeat and reached < 0.5 * abs(history.displacement[last.start])
    return tuple(before) if returning and before else history.excursions


def _lowest_work(history: History) -> Array:
    """The work at each sample, or at zero force on the way to the next if that is less, whatever the sampling."""
    d, f, lowest = history.displacement, history.force, history.work.copy()
    at = np.setdiff1d(np.flatnonzero(f[:-1] * f[1:] < 0), np.array(history.breaks, dtype=np.intp) - 1)
    lowest[at] += np.minimum(0.5 * f[at] ** 2 / (f[at] - f[at + 1]) * (d[at + 1] - d[at]), 0)
    return lowest


def _damping(dissipated: float | None, potential: float) -> float | None:
    return None if dissipated is None or potential <= 0 else dissipated / (2 * math.pi * potential)
