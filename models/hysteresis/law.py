"""What every force-displacement law offers, in Python and to kernels.

A law's kernel is ``step(parameters, state, row, displacement) -> (force, tangent, reach)``. It moves the spring of
that row to the displacement and commits its state, which is all zeros when new. The result does not depend on how a
movement in one direction is cut into steps. ``reach`` is the displacement up to which, going on in the same direction,
the force surely stays on the straight line of slope ``tangent``; on a curve, or with no movement, it is the
displacement itself.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Array
from models.errors import TimberlabError

Point = tuple[float, float]
"""A displacement (m) and a force (N), both as magnitudes."""

CODE = 0
"""The column of ``parameters`` that says which law a row holds. The law's own numbers follow it."""

DISPLACEMENT, FORCE = 0, 1
"""The columns of ``state`` that every law keeps."""

ULTIMATE_SHARE = 0.8
"""A spring has failed once its backbone has fallen to this share of its peak (EN 12512)."""

SMALLEST, LARGEST = 1e-12, 1e18
"""The range of a positive parameter in SI units; it keeps every product of two of them finite."""


class Law(ABC):
    """A frozen set of parameters in SI units. ``direction`` is +1 or −1, and points are magnitudes."""

    name: ClassVar[str]
    state_size: ClassVar[int]
    keys: ClassVar[Mapping[str, str]]
    """The key in files of each field. A key ends in its unit."""

    @abstractmethod
    def packed(self) -> Sequence[float]:
        """The numbers that the kernel reads, from column 1 on."""

    @abstractmethod
    def scaled(self, force: float, displacement: float = 1.0) -> Self:
        """The same law with its forces, and its displacements, multiplied by these factors."""

    @abstractmethod
    def stiffness(self, direction: int = 1) -> float:
        """The slope of the backbone as it leaves the origin, N/m; zero across a gap."""

    @abstractmethod
    def yield_point(self, direction: int = 1) -> Point:
        """The law's nominal yield point; infinite if it stays elastic."""

    @abstractmethod
    def peak(self, direction: int = 1) -> Point:
        """The first point of largest force; infinite if the backbone rises for ever."""

    @abstractmethod
    def ultimate_displacement(self, direction: int = 1) -> float:
        """Where the backbone has fallen to 80 % of its peak; infinite if it never does."""

    @property
    @abstractmethod
    def largest_stiffness(self) -> float:
        """No tangent on any path is steeper than this, so it sets a stable time step."""

    @property
    def initial_stiffness(self) -> float:
        """That of the stiffer direction."""
        return max(self.stiffness(1), self.stiffness(-1))

    def forces(self, history: ArrayLike) -> Array:
        """The force at each displacement of a history, for a spring that starts new at zero."""
        from models.hysteresis.registry import follow

        return follow(self, history)

    def backbone(self, displacements: ArrayLike) -> Array:
        """The force of a new spring pushed straight to each of these signed displacements."""
        targets = np.atleast_1d(np.asarray(displacements, dtype=np.float64))
        forces = np.zeros_like(targets)
        for side in (targets >= 0, ~(targets >= 0)):
            outwards = np.flatnonzero(side)[np.argsort(np.abs(targets[side]))]
            forces[outwards] = self.forces(targets[outwards])
        return forces


def require_positive(**values: float) -> None:
    for name, value in values.items():
        require_between(name, value, SMALLEST, LARGEST, "Give a finite number above zero")


def require_between(name: str, value: float, low: float, high: float, remedy: str = "") -> None:
    if math.isnan(value) or not low <= value <= high:
        cause = f"The law's {name.replace('_', ' ')} is out of range ({value:.6g})"
        raise TimberlabError(cause, remedy or f"Give a number from {low:g} to {high:g}")
