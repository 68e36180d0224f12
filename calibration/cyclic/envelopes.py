"""The envelopes of a history, each direction apart, and the strength lost between them."""

from dataclasses import dataclass

import numpy as np

from calibration.cyclic.history import Excursion, History
from models.arrays import Array
from models.hysteresis.bilinearisation import Envelope

LONG_PUSH = 3.0
"""Protocols about double the amplitude. An excursion that goes further than this many times the earlier extreme is a
push into new ground, and the envelope follows it, since two points would cut its corner. So does a first excursion
that already reaches 80 % of the peak force."""
HELD = 0.01
"""Within this share of its amplitude an excursion has arrived. What the force loses there is relaxation in the hold."""
CURVE_POINTS = 1000
"""A denser curve is averaged over so many equal stretches of displacement, lest noise decide a crossing."""

_ENOUGH_TO_AVERAGE = 6


@dataclass(frozen=True)
class Level:
    """The cycles of one amplitude in one direction, as magnitudes."""

    displacement: float
    forces: tuple[float, ...]
    """The force at the amplitude in the first cycle, the second, and so on."""

    def strength_loss(self, cycle: int = 3) -> float | None:
        """(F₁ − Fₙ)/F₁; with the third cycle, EN 12512's impairment over the first cycle's force."""
        if len(self.forces) < cycle or self.forces[0] <= 0:
            return None
        return 1 - self.forces[cycle - 1] / self.forces[0]


def first_envelope(history: History, sign: int) -> Envelope | None:
    """Magnitudes in the direction of ``sign``; None if the specimen was not loaded that way.

    Each excursion that opens an amplitude gives its largest force beyond the earlier extreme, and its turning point.
    """
    d, f = sign * history.displacement, sign * history.force
    if history.kind == "envelope":
        own = np.flatnonzero(d > 0)
        own = own if len(own) == 0 or d[own[0]] <= d[own[-1]] else own[::-1]
        return _envelope([_curve(d[own], f[own])] if len(own) and d.max() > 0.04 * np.ptp(d) else [])
    pieces: list[tuple[Array, Array]] = []
    earlier, peak, monotonic = 0.0, int(f.argmax()), history.kind == "monotonic"
    for excursion in (each for each in history.excursions if each.sign == sign):
        if (excursion.repeat == 1 or (monotonic and excursion.repeat)) and d[excursion.turn] > earlier:
            span = slice(_passes(d, excursion, earlier), excursion.turn + 1)
            long_push = d[excursion.turn] > LONG_PUSH * earlier if pieces else f[span].max() > 0.8 * f[peak]
            if monotonic or long_push:
                pieces.append(_curve(np.maximum(d[span], earlier), f[span]))
            elif not (pieces and _still_reloading(d, f, excursion, pieces[-1][1][-1])):
                pieces.append(_corner(d, f, excursion, earlier, peak, history.noise))
        earlier = max(earlier, float(d[excursion.turn]))
    return _envelope(pieces)


def repeat_envelope(history: History, sign: int, cycle: int) -> Envelope | None:
    """The envelope of the second or third cycles; None if no amplitude was repeated so often."""
    d, f = sign * history.displacement, sign * history.force
    pieces, earlier, amplitude, peak = [], 0.0, 0.0, int(f.argmax())
    for excursion in (each for each in history.excursions if each.sign == sign):
        if excursion.repeat == 1:
            earlier, amplitude = amplitude, float(d[excursion.turn])
        elif excursion.repeat == cycle:
            pieces.append(_corner(d, f, excursion, earlier, peak, history.noise))
    return _envelope(pieces)


def amplitude_levels(history: History, sign: int) -> tuple[Level, ...]:
    if history.kind != "cyclic":
        return ()
    d, f = sign * history.displacement, sign * history.force
    groups: list[tuple[float, list[float]]] = []
    for excursion in (each for each in history.excursions if each.sign == sign and each.repeat):
        if excursion.repeat == 1:
            groups.append((float(d[excursion.turn]), []))
        groups[-1][1].append(float(f[at_amplitude(d, f, excursion, history.noise)]))
    return tuple(Level(amplitude, tuple(forces)) for amplitude, forces in groups)


def strongest_beyond(d: Array, f: Array, excursion: Excursion, earlier: float) -> int:
    """The sample of largest force once the excursion has passed ``earlier``. ``d`` and ``f`` rise in its direction."""
    start = _passes(d, excursion, earlier)
    return start + int(f[start : excursion.turn + 1].argmax())


def at_amplitude(d: Array, f: Array, excursion: Excursion, noise: float) -> int:
    """The sample that gives the force at the turning point: noise may put the extreme in a hold, or past the turn."""
    return strongest_beyond(d, f, excursion, float(d[excursion.turn] - max(4 * noise, HELD * d[excursion.turn])))


def _corner(d: Array, f: Array, excursion: Excursion, earlier: float, peak: int, noise: float) -> tuple[Array, Array]:
    strongest = strongest_beyond(d, f, excursion, earlier)
    arrived = excursion.start + np.flatnonzero(d[excursion.start : excursion.turn + 1] > d[excursion.turn] - 4 * noise)
    if 4 * noise > HELD * d[excursion.turn] and len(arrived) >= _ENOUGH_TO_AVERAGE:
        # The furthest of many noisy samples lies beyond the amplitude, and may have been taken on the way back.
        amplitude, force = d[arrived].mean(), f[arrived].max()
        if strongest >= arrived[0]:
            return np.array([amplitude]), np.array([f[strongest]])
        return np.array([d[strongest], amplitude]), np.array([f[strongest], force])
    held = excursion.turn < peak and d[strongest] >= (1 - HELD) * d[excursion.turn]
    points = [strongest] if held else sorted({strongest, excursion.turn})
    return d[points], f[points]


def _still_reloading(d: Array, f: Array, excursion: Excursion, last_force: float) -> bool:
    """Whether the record ends with the force still climbing back to the envelope, short of the amplitude."""
    if excursion.turned or abs(d[excursion.turn] + d.min()) < 0.01 * d[excursion.turn]:
        return False
    return bool(0.95 * f[excursion.start : excursion.turn + 1].max() <= f[excursion.turn] < last_force)


def _passes(d: Array, excursion: Excursion, earlier: float) -> int:
    beyond = d[excursion.start : excursion.turn + 1] > earlier
    return excursion.start + int(beyond.argmax()) if beyond[-1] else excursion.turn


def _curve(d: Array, f: Array) -> tuple[Array, Array]:
    """A measured stretch of virgin loading as points of an envelope. Its peak and its end stay as measured."""
    if len(d) <= CURVE_POINTS or (reached := np.maximum.accumulate(d))[-1] == d[0]:
        return d, f
    stretch = np.floor((reached - reached[0]) / (reached[-1] - reached[0]) * CURVE_POINTS)
    peak = int(f.argmax())
    starts = np.unique(np.r_[0, np.flatnonzero(np.diff(stretch)) + 1, peak, min(peak + 1, len(d) - 1), len(d) - 1])
    counts = np.diff(np.r_[starts, len(d)])
    return np.add.reduceat(d, starts) / counts, np.add.reduceat(f, starts) / counts


def _envelope(pieces: list[tuple[Array, Array]]) -> Envelope | None:
    if not pieces:
        return None
    d, f = (np.concatenate(column) for column in zip(*pieces, strict=True))
    if f.max() <= 0 or d.max() <= 0:
        return None
    return Envelope.through(np.maximum.accumulate(np.maximum(d, 0)), f)
