"""The force-slip curve of a screw through plywood into a plank (Mirra 2022, eqs. 5.6 to 5.14)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Array
from models.errors import TimberlabError
from models.hysteresis.mirra import INTERCEPT_SHARE
from models.seismic.fitted_ranges import outside

TESTED_DIAMETERS_MM = (4.5, 5.0)
TESTED_SHANKS_MM = (3.1, 3.7)
_HINGE_ANGLE_DEG_MM = 110.0
_STEEPEST_HINGE_DEG = 75.0


@dataclass(frozen=True)
class ScrewCurve:
    """A parabola from ``intercept`` to its top, times an exponential that leaves the origin at ``stiffness``."""

    peak_force: float
    peak_slip: float
    stiffness: float
    intercept: float

    def force(self, slip: ArrayLike) -> Array:
        slips = np.asarray(slip, dtype=np.float64)
        ratio = slips / self.peak_slip
        parabola = self.intercept + (self.peak_force - self.intercept) * ratio * (2 - ratio)
        return np.maximum(parabola, 0.0) * -np.expm1(-self.stiffness * slips / self.intercept)

    @property
    def coefficients(self) -> tuple[float, float]:
        """a (N/m) and b (N/m²) of the parabola."""
        rise = self.peak_force - self.intercept
        return 2 * rise / self.peak_slip, -rise / self.peak_slip**2

    @property
    def last_slip(self) -> float:
        """Where no force is left."""
        return self.peak_slip * (1 + math.sqrt(self.peak_force / (self.peak_force - self.intercept)))


@dataclass(frozen=True)
class Screw:
    diameter: float
    shank_diameter: float
    steel_strength: float
    withdrawal_parameter: float
    thread_length: float
    plank_density: float
    plywood_density: float


@dataclass(frozen=True)
class ScrewPrediction:
    curve: ScrewCurve
    plank_hinge_depth: float
    plywood_hinge_depth: float
    hinge_angle: float
    """Radians."""


def predict_screw(screw: Screw) -> ScrewPrediction:
    """Johansen's mode with two hinges, and the rope effect. The formulas are empirical, so they work in N and mm."""
    diameter, shank = screw.diameter * 1e3, screw.shank_diameter * 1e3
    if (angle := _HINGE_ANGLE_DEG_MM / shank) > _STEEPEST_HINGE_DEG:
        cause = f"A shank of {shank:g} mm is too thin for the formula of the hinge's angle"
        raise TimberlabError(cause, "It was tested from {:g} to {:g} mm".format(*TESTED_SHANKS_MM))
    in_plank = 0.082 * screw.plank_density * diameter**-0.3
    in_plywood = 0.11 * screw.plywood_density * diameter**-0.3
    moment = 0.3 * screw.steel_strength / 1e6 * shank**2.6
    ratio = in_plywood / in_plank
    factor = math.sqrt(2 * ratio / (1 + ratio))
    withdrawal = screw.withdrawal_parameter * screw.diameter * screw.thread_length * (screw.plank_density / 350) ** 0.8
    peak = factor * math.sqrt(2 * moment * in_plank * diameter) + withdrawal / 4
    depth = factor * math.sqrt(2 * moment / (in_plank * diameter)) / 1e3
    slip = depth * (1 + 1 / ratio) * math.tan(math.radians(angle))
    curve = ScrewCurve(peak, slip, 50e3 * diameter**1.7, INTERCEPT_SHARE * peak)
    return ScrewPrediction(curve, depth, depth / ratio, math.radians(angle))


def screw_warnings(screw: Screw, plank_thickness: float, plywood_thickness: float) -> list[str]:
    basis, predicted = "on which the screw's curve was tested", predict_screw(screw)
    found = [
        *outside("The screw's diameter", screw.diameter * 1e3, TESTED_DIAMETERS_MM, "mm", basis),
        *outside("The screw's shank", screw.shank_diameter * 1e3, TESTED_SHANKS_MM, "mm", basis),
    ]
    for layer, depth, thickness in (
        ("plank", predicted.plank_hinge_depth, plank_thickness),
        ("plywood", predicted.plywood_hinge_depth, plywood_thickness),
    ):
        if depth > thickness:
            found.append(
                f"The screw's hinge would lie {depth * 1e3:.3g} mm deep in {thickness * 1e3:.3g} mm of {layer}. The "
                "curve assumes two hinges, so it overstates this screw's strength."
            )
    return found


def slip_modulus(density: float, diameter: float, *, steel_plate: bool = False) -> float:
    """K_ser of one fastener, N/m: ρ^1.5·d^0.8/30 of EN 1995-1-1:2004, doubled against steel."""
    return 1e3 * density**1.5 * (diameter * 1e3) ** 0.8 / 30 * (2 if steel_plate else 1)
