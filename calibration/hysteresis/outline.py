"""What a fit reads off the test's envelopes before it starts: where to begin, and how far to go."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.hysteresis.bilinearisation import Envelope, elastic_stiffness

Sides = Literal["separate", "mirrored", "tension-only"]

ZERO_STRENGTH_REACH = 2.0
"""Past the test, the force is assumed to be gone by this multiple of the furthest displacement tested."""

VISIBLE_LOSS = 0.05


@dataclass(frozen=True, eq=False)
class Outline:
    """What a fit knows before it starts."""

    envelopes: tuple[Envelope, ...]
    """The positive and the negative one, or one for both."""
    cyclic: bool
    tension_only: bool
    points: int | None
    """Of a multilinear backbone, on each side; None for the law's default."""

    @property
    def main(self) -> Envelope:
        """That of the side that was pushed furthest."""
        return max(self.envelopes, key=reach_of)

    @property
    def loops(self) -> Literal["", "assumed"]:
        """How the parameters that only shape the loops are held."""
        return "" if self.cyclic else "assumed"

    def sides(self) -> list[tuple[str, str, Envelope]]:
        """The prefix of the names, the ending of the labels, and the envelope."""
        if len(self.envelopes) == 1:
            return [("", "", self.envelopes[0])]
        return [("", ", positive", self.envelopes[0]), ("negative_", ", negative", self.envelopes[1])]


def tested_stiffness(envelope: Envelope) -> float:
    """The secant at 40 % of the peak, kept finite for a specimen that takes load before it is seen to move."""
    return min(elastic_stiffness(envelope), 1000 * envelope.peak_force / reach_of(envelope))


def stiffest(envelope: Envelope, least: float) -> float:
    """A limit on the initial stiffness. Where friction comes before bearing, a test starts far above its secant."""
    k, moved = tested_stiffness(envelope), envelope.displacement > 0
    return min(max(least * k, 1.1 * float((envelope.force[moved] / envelope.displacement[moved]).max())), 4 * k)


def reach_of(envelope: Envelope) -> float:
    return float(envelope.displacement[-1])


def zero_strength(envelope: Envelope) -> float:
    """Where the line from the peak through the end of the envelope reaches zero, but not far beyond the test."""
    reach, left = reach_of(envelope), max(float(envelope.force[-1]), 0.0)
    lost = envelope.peak_force - left
    beyond = (reach - envelope.peak_displacement) * left / lost if lost > 0 else math.inf
    return min(max(reach + beyond, 1.05 * reach), ZERO_STRENGTH_REACH * reach)


def steepest_fall(envelope: Envelope, cyclic: bool) -> float:
    """A limit on the softening slope, a little above the test's own between one amplitude and the next.

    Pivot loses no strength in repeated cycles. Left free, a fit imitates that loss with a cliff at the tip of a loop,
    which a building would then fall off.
    """
    span = 0.3 if cyclic else 0.03
    starts = np.linspace(0.02, 1 / (1 + span), 100) * reach_of(envelope)
    before, after = (np.interp(x, envelope.displacement, envelope.force) for x in (starts, (1 + span) * starts))
    return max(1.5 * float(((before - after) / (span * starts)).max()), 0.2 * envelope.peak_force / reach_of(envelope))
