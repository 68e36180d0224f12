"""A strip of floor, 1 m wide, over several spans on springs (Oonk 2020, chapter 5): Euler–Bernoulli, undamped."""

import math
from dataclasses import dataclass

import numpy as np

from models.arrays import Array
from models.floors import hermite

_ELEMENTS = 24
MIDSPAN = _ELEMENTS // 2
"""The index of a span's middle point."""


@dataclass(frozen=True)
class Junction:
    stiffness: float = math.inf
    """Against deflection, N/m."""
    clamping: float = 0.0
    """Against rotation, N·m/rad: of the whole floor where it is continuous, and otherwise of each floor's end."""
    continuous: bool = False


@dataclass(frozen=True)
class Strip:
    spans_m: tuple[float, ...]
    junctions: tuple[Junction, ...]
    """One more than the spans."""
    stiffness: float
    """EI, N·m²."""
    mass: float
    """kg/m."""


@dataclass(frozen=True, eq=False)
class StripModes:
    """Every mode of the elements, so that their sum is the whole static or harmonic response."""

    frequencies_hz: Array
    positions_m: Array
    """Indexed [span, point]."""
    shapes: Array
    """For a modal mass of 1 kg, indexed [span, point, mode]."""
    slopes: Array
    participations: Array
    """∫φ dx of each mode."""

    def flexibility(self, loaded_span: int, frequency_hz: float = 0.0) -> Array:
        """Deflection over force in m/N, indexed [span, point, loaded point]."""
        return (self.shapes / self._stiffnesses(frequency_hz)) @ self.shapes[loaded_span].T

    def slopes_under_uniform_load(self) -> Array:
        """For 1 N/m on every span, indexed [span, point]."""
        return self.slopes @ (self.participations / self._stiffnesses(0.0))

    def moving(self, span: int) -> Array:
        """The frequencies of the modes that give at least a hundredth of the flexibility at that span's middle."""
        shares = self.shapes[span, MIDSPAN] ** 2 / self._stiffnesses(0.0)
        return self.frequencies_hz[shares >= 0.01 * shares.sum()]

    def _stiffnesses(self, frequency_hz: float) -> Array:
        return 4 * np.pi**2 * (self.frequencies_hz**2 - frequency_hz**2)


def strip_modes(strip: Strip) -> StripModes:
    per_span = 2 * (_ELEMENTS + 1)
    numbers = np.arange(len(strip.spans_m) * per_span).reshape(-1, _ELEMENTS + 1, 2)
    for span, junction in enumerate(strip.junctions[1:-1], start=1):
        shared = slice(0, 2 if junction.continuous else 1)
        numbers[span, 0, shared] = numbers[span - 1, -1, shared]

    stiffness, mass = np.zeros((2, numbers.size, numbers.size))
    positions = np.outer(strip.spans_m, np.linspace(0, 1, _ELEMENTS + 1))
    for nodes, own in zip(positions, numbers, strict=True):
        block = np.ix_(own.ravel(), own.ravel())
        stiffness[block] += strip.stiffness * hermite.integral(nodes, 2)
        mass[block] += strip.mass * hermite.integral(nodes, 0)

    free = np.isin(np.arange(numbers.size), numbers)
    for index, junction in enumerate(strip.junctions):
        ends = np.concatenate([numbers[max(0, index - 1) : index, -1], numbers[index : index + 1, 0]])
        deflection, rotations = ends[0, 0], np.unique(ends[:, 1])
        stiffness[rotations, rotations] += junction.clamping
        if math.isinf(junction.stiffness):
            free[deflection] = False
        else:
            stiffness[deflection, deflection] += junction.stiffness

    # Solved for 1/ω², which keeps the low modes exact beside very stiff springs.
    unit_stiffness = np.linalg.inv(np.linalg.cholesky(stiffness[np.ix_(free, free)]))
    inverse_squares, vectors = np.linalg.eigh(unit_stiffness @ mass[np.ix_(free, free)] @ unit_stiffness.T)
    circular = np.maximum(inverse_squares[::-1], 1e-16 * inverse_squares[-1]) ** -0.5
    unknowns = np.zeros((numbers.size, len(circular)))
    unknowns[free] = unit_stiffness.T @ vectors[:, ::-1] * circular
    level = np.isin(np.arange(numbers.size), numbers[..., 0])
    starts = np.cumsum([0, *strip.spans_m[:-1]])
    return StripModes(
        circular / (2 * np.pi),
        positions + starts[:, None],
        unknowns[numbers[..., 0]],
        unknowns[numbers[..., 1]],
        level @ mass @ unknowns / strip.mass,
    )
