"""A force-displacement history, and the excursions between its turning points."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from calibration.cyclic.reversals import SHARE_OF_RANGE, Indices, find_reversals, noise_span, wander
from models.arrays import Array
from models.errors import TimberlabError

Kind = Literal["cyclic", "monotonic", "envelope"]

MAX_CYCLES = 20_000
SAME_AMPLITUDE = 0.05
"""An excursion that passes the earlier extreme by more than this opens a new amplitude; within it, it repeats."""

_MOST_ENVELOPE_POINTS = 40


@dataclass(frozen=True)
class Excursion:
    """The movement in one direction, from one turning point to the next."""

    sign: int
    start: int
    turn: int
    """The index of its turning point, or of the furthest sample if the record ends on the way."""
    turned: bool
    repeat: int
    """1 if it opens a new amplitude, 2 and on if it repeats that; 0 for a smaller one, or a return to zero."""


@dataclass(frozen=True, eq=False)
class History:
    """Finite samples in the order of the test, in m and N."""

    displacement: Array
    force: Array
    work: Array
    """Work done on the specimen up to each sample, J."""
    noise: float
    """Standard deviation of the noise on the displacement."""
    samples: int
    """How many were measured: more than the arrays hold, once a running test has been thinned."""
    breaks: tuple[int, ...] = ()
    """Samples that follow a gap in the data. The step to each of them adds no work."""

    @classmethod
    def of(cls, displacement: Array, force: Array, breaks: tuple[int, ...] = ()) -> "History":
        steps = work_steps(displacement, force)
        steps[np.array(breaks, dtype=np.intp) - 1] = 0
        work = np.r_[0.0, np.cumsum(steps)]
        return cls(displacement, force, work, wander(displacement), len(force), breaks)

    @cached_property
    def threshold(self) -> float:
        """The least step back that counts as a reversal."""
        return max(noise_span(self.noise, self.samples), SHARE_OF_RANGE * float(np.ptp(self.displacement)))

    @cached_property
    def reversals(self) -> Indices:
        found = find_reversals(self.displacement, self.threshold)
        if len(found) > 2 * MAX_CYCLES:
            remedy = "Check that the displacement column is the right one, or evaluate the test in parts"
            raise TimberlabError(f"The history has more than {MAX_CYCLES:,} cycles", remedy)
        return found

    @cached_property
    def excursions(self) -> tuple[Excursion, ...]:
        d, turns = self.displacement, self.reversals.tolist()
        if turns:
            sign = 1 if d[turns[0]] > d[0] else -1
        elif np.ptp(d) > self.threshold:
            sign = 1 if d.max() - d[0] >= d[0] - d.min() else -1
        else:
            return ()
        # Overshooting zero on the way back does not make a one-sided test two-sided.
        reach = {1: float(d.max()), -1: float(-d.min())}
        amplitude, count, found = {1: 0.0, -1: 0.0}, {1: 0, -1: 0}, []
        for start, end in zip([0, *turns], [*turns, None], strict=True):
            turn = start + int((sign * d[start:]).argmax()) if end is None else end
            extreme, repeat = sign * float(d[turn]), 0
            margin = max(SAME_AMPLITUDE * amplitude[sign], 4 * self.noise)
            # A repeat that the end of the record cuts short would understate the force.
            shortfall = margin if end is not None else max(0.005 * amplitude[sign], 4 * self.noise)
            if extreme > self.threshold / 2 and reach[sign] > 0.04 * reach[-sign]:
                if extreme > amplitude[sign] + margin:
                    amplitude[sign], count[sign], repeat = extreme, 1, 1
                elif extreme >= amplitude[sign] - shortfall and count[sign]:
                    repeat = count[sign] = count[sign] + 1
            found.append(Excursion(sign, start, turn, end is not None, repeat))
            sign = -sign
        return tuple(found)

    @cached_property
    def kind(self) -> Kind:
        """A monotonic test may unload once on the way, as EN 26891 has it, and once at its end."""
        d, turns = self.displacement, self.reversals
        sides = {excursion.sign for excursion in self.excursions if excursion.repeat}
        if len(turns) == 0:
            two_sided = min(d.max(), -d.min()) > 0.1 * np.ptp(d)
            inwards = abs(d[-1]) < 0.1 * np.ptp(d) and abs(self.force[-1]) < 0.5 * abs(self.force[0])
            return "envelope" if two_sided or inwards or len(d) <= _MOST_ENVELOPE_POINTS else "monotonic"
        if len(turns) == 1 and len(sides) == 2 and turns[0] > 1 and d[turns[0] + 1] * d[turns[0]] <= 0:
            return "envelope"  # One branch is listed after the other.
        repeated = any(excursion.repeat > 1 and excursion.turned for excursion in self.excursions)
        return "cyclic" if len(sides) == 2 or len(turns) > 3 or repeated else "monotonic"

    @cached_property
    def stroke_steps(self) -> float:
        """The usual number of steps from one turning point to the next, in the cycles that hold most of the energy."""
        edges = np.r_[0, self.reversals, len(self.force) - 1]
        strokes = np.abs(np.diff(self.displacement[edges]))
        return float(np.median(np.diff(edges)[strokes >= 0.5 * strokes.max()]))

    @property
    def shows_loops(self) -> bool:
        """False for cycles given by their turning points, or with one sample between, whose area means nothing."""
        return self.kind != "cyclic" or self.stroke_steps > 2


def work_steps(displacement: Array, force: Array) -> Array:
    """The work done from each sample to the next."""
    return 0.5 * (force[1:] + force[:-1]) * np.diff(displacement)
