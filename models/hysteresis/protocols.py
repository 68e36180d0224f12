"""Displacement protocols for cyclic tests: the amplitude of each cycle, and the history that an actuator follows."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Array
from models.errors import TimberlabError

MAX_CYCLES = 1000
MAX_SAMPLES = 5_000_000

Steps = Iterator[tuple[float, list[float]]]
"""Each step's level, and the amplitudes of its cycles, in multiples of the reference displacement."""


def _en12512() -> Steps:
    yield from ((level, [level]) for level in (0.25, 0.5))
    yield from ((level, [level] * 3) for level in itertools.chain((0.75, 1.0), itertools.count(2.0, 2.0)))


def _iso() -> Steps:
    yield from ((level, [level]) for level in (0.0125, 0.025, 0.05, 0.075, 0.1))
    yield from ((fifths / 5, [fifths / 5] * 3) for fifths in itertools.count(1))


def _curee() -> Steps:
    yield 0.05, [0.05] * 6
    primaries = ((0.075, 6), (0.1, 6), (0.2, 3), (0.3, 3), (0.4, 2), (0.7, 2))
    for level, trailing in itertools.chain(primaries, zip(itertools.count(1.0, 0.5), itertools.repeat(2))):
        yield level, [level] + [0.75 * level] * trailing


@dataclass(frozen=True)
class Protocol:
    title: str
    reference: str
    """What the amplitudes are multiples of."""
    usual_end: float
    """The last level, in multiples of the reference, unless another end is asked for."""
    steps: Callable[[], Steps]


PROTOCOLS = {
    "en12512": Protocol("EN 12512:2001+A1:2005", "the estimated yield slip", 8.0, _en12512),
    "iso16670": Protocol("ISO 16670 (joints)", "the ultimate displacement of a monotonic test", 1.2, _iso),
    "iso21581": Protocol("ISO 21581 (walls)", "the ultimate displacement of a monotonic test", 1.2, _iso),
    "curee": Protocol(
        "CUREE (ASTM E2126 method C)", "0.6 of the ultimate displacement of a monotonic test", 2.0, _curee
    ),
}


def find_protocol(name: str) -> Protocol:
    """The protocol of that name, written with or without capitals, spaces and hyphens."""
    key = "".join(filter(str.isalnum, name)).lower()
    if key not in PROTOCOLS:
        raise TimberlabError(f"The protocol '{name}' is unknown", f"Choose one of {', '.join(PROTOCOLS)}")
    return PROTOCOLS[key]


def cycle_amplitudes(name: str, reference: float, up_to: float | None = None) -> Array:
    """The amplitude of every cycle, in the unit of ``reference``. None exceeds ``up_to``, which is in that unit too."""
    protocol = find_protocol(name)
    if not 0 < reference < math.inf:
        raise TimberlabError("The reference displacement is not a positive number", f"Give {protocol.reference}")
    end = protocol.usual_end if up_to is None else up_to / reference
    amplitudes: list[float] = []
    for _, cycles in itertools.takewhile(lambda step: step[0] <= end * (1 + 1e-9), protocol.steps()):
        amplitudes += cycles
        if len(amplitudes) > MAX_CYCLES:
            raise TimberlabError(f"The protocol has more than {MAX_CYCLES} cycles", "Lower its largest displacement")
    if not amplitudes:
        raise TimberlabError("The protocol's largest displacement is below its first cycle", "Raise it")
    return reference * np.array(amplitudes)


def turning_points(amplitudes: ArrayLike, *, one_sided: bool = False) -> Array:
    """0, +a₁, −a₁, +a₂, … and back to 0. A one-sided test, as of a hold-down, returns to 0 in place of −a."""
    peaks = np.asarray(amplitudes, dtype=np.float64)
    if one_sided:
        return np.r_[0.0, np.column_stack([peaks, np.zeros_like(peaks)]).ravel()]
    return np.r_[0.0, np.column_stack([peaks, -peaks]).ravel(), 0.0]


def travel(points: Array) -> Array:
    """The distance covered up to each point. Over the rate of loading, it is the time of that point."""
    return np.r_[0.0, np.cumsum(np.abs(np.diff(points)))]


def sampled(points: ArrayLike, step: float) -> Array:
    """The path through the turning points, in steps of at most ``step``. Every turning point is a sample."""
    corners = np.asarray(points, dtype=np.float64)
    if not 0 < step < math.inf or travel(corners)[-1] > MAX_SAMPLES * step:
        raise TimberlabError(f"The history would have more than {MAX_SAMPLES:,} samples", "Take a longer step")
    counts = np.maximum(np.ceil(np.abs(np.diff(corners)) / step - 1e-9), 1)
    places = np.r_[0.0, np.cumsum(counts)]
    return np.interp(np.arange(places[-1] + 1), places, corners)
