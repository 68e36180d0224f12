"""A retrofitted floor for other programs: braced quadrilaterals and Pinching4 (Mirra 2022, §5.3.3, appendix D)."""

import math
from dataclasses import dataclass

from models.hysteresis.law import Point
from models.hysteresis.mirra import INTERCEPT_SHARE, Mirra

CARRYING_SHELL_SHEAR_MODULUS = 0.1e6
"""Pa: the G_xy of the shells that are laid over the quadrilaterals to carry gravity alone."""

_SECOND_POINT = 0.4
_THIRD_POINT_OF_CUT_CURVE = 0.7


@dataclass(frozen=True)
class Mesh:
    """Rigid pinned quadrilaterals over half a floor, each with two diagonals."""

    rows: int
    """Across the load."""
    cells: int
    """In one row."""
    half_span: float
    width: float

    @classmethod
    def of(cls, size: float, half_span: float, width: float) -> "Mesh":
        return cls(max(1, round(half_span / size)), max(1, round(width / size)), half_span, width)

    @property
    def diagonal_length(self) -> float:
        return math.hypot(self.half_span / self.rows, self.width / self.cells)

    @property
    def cosine(self) -> float:
        """Of the angle between a diagonal and the load."""
        return self.width / self.cells / self.diagonal_length

    def strain(self, deflection: float) -> float:
        return deflection * self.cosine / (self.rows * self.diagonal_length)

    def axial_force(self, support_shear: float) -> float:
        """In one diagonal, N. With an area of 1 mm² that is also its stress in MPa."""
        return support_shear / (2 * self.cells * self.cosine)

    def axial_rigidity(self, stiffness: float) -> float:
        """EA of one diagonal, N, from the stiffness of half the floor."""
        return self.axial_force(stiffness) / self.strain(1.0)


def pinched_loop(law: Mirra, amplitude: float) -> list[tuple[float, float]]:
    """The corners A to E of the polygon's positive half, clockwise. The bisector is in its unit-free form."""
    tip, pinched = float(law.backbone(amplitude)[0]), 2 / 3 * INTERCEPT_SHARE * law.peak_force
    chord = (tip - pinched) / amplitude
    bisector = 2 * law.k0 * chord / (law.k0 + chord)
    slope = 2 * chord - bisector
    unloaded = (law.k0 * amplitude - tip - pinched) / (law.k0 - slope)
    return [
        (0.0, pinched),
        (amplitude / 2, tip - bisector * amplitude / 2),
        (amplitude, tip),
        (unloaded, slope * unloaded - pinched),
        (0.0, -pinched),
    ]


@dataclass(frozen=True)
class Pinching4:
    """The symmetric material of OpenSees, without degradation."""

    points: tuple[Point, ...]
    reloading_displacement: float
    reloading_force: float
    unloading_force: float
    """rDisp, rForce and uForce."""


def pinching4(law: Mirra, limit: float = math.inf) -> Pinching4:
    """Up to 80 % past the peak, or to the walls' ``limit`` if that comes first; pinched as the third point's loop."""
    last = min(law.ultimate_displacement(), limit)
    third = min(law.peak_displacement, _THIRD_POINT_OF_CUT_CURVE * last)
    second = _SECOND_POINT * third
    places = [min(law.yield_point()[0], second / 2), second, third, last]
    _, reloaded, (_, tip), unloaded, _ = pinched_loop(law, third)
    forces = law.backbone(places).tolist()
    places[0] = forces[0] / law.k0  # Pinching4 also unloads along its first segment, so that must have the slope K₀.
    points = tuple(zip(places, forces, strict=True))
    return Pinching4(points, reloaded[0] / third, reloaded[1] / tip, -unloaded[1] / tip)
