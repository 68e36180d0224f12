"""The equivalent shear stiffness of a floor tested in its plane: Mirra 2022, eqs 2.15 and 4.2."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from calibration.cyclic.evaluation import Direction, Evaluation
from models.hysteresis.bilinearisation import NoAnswer, YieldPoint, tangent_at_limit

Layout = Literal["cantilever", "midspan"]
"""Half a floor loaded at its free edge, or a whole floor on two supports loaded at mid-span."""

SMALL_DRIFT = 0.001
LARGE_DRIFT = 0.01


@dataclass(frozen=True)
class Diaphragm:
    span: float
    """m, across the load."""
    width: float
    """m, along the load."""
    layout: Layout = "cantilever"

    @property
    def shear_length(self) -> float:
        """From the support to the load: drift is the displacement over this."""
        return self.span if self.layout == "cantilever" else self.span / 2

    def shear_stiffness(self, displacement: float, force: float) -> float:
        """G_d = V/(γB), N/m, with V the shear at one support."""
        shear = force if self.layout == "cantilever" else force / 2
        return shear * self.shear_length / (displacement * self.width)


@dataclass(frozen=True)
class SecantPoint:
    displacement: float
    force: float
    shear_stiffness: float


def shear_stiffnesses(direction: Direction, floor: Diaphragm) -> Mapping[str, SecantPoint | NoAnswer]:
    """On the first envelope, at two drifts and at two definitions of yield."""
    envelope = direction.envelope

    def at_drift(drift: float) -> SecantPoint | NoAnswer:
        displacement = drift * floor.shear_length
        if displacement > envelope.displacement[-1]:
            return NoAnswer(f"The test ends before {100 * drift:g} % drift")
        force = envelope.force_at(displacement)
        return SecantPoint(displacement, force, floor.shear_stiffness(displacement, force))

    def at_yield(point: YieldPoint | NoAnswer) -> SecantPoint | NoAnswer:
        if isinstance(point, NoAnswer):
            return point
        return SecantPoint(point.displacement, point.force, floor.shear_stiffness(point.displacement, point.force))

    return {
        "drift_0_1_percent": at_drift(SMALL_DRIFT),
        "drift_1_percent": at_drift(LARGE_DRIFT),
        "yield_en12512_b": at_yield(direction.yields["en12512_b"]),
        "yield_drift_capped": at_yield(tangent_at_limit(envelope, LARGE_DRIFT * floor.shear_length)),
    }


def mean_damping(evaluation: Evaluation, floor: Diaphragm) -> float | None:
    """The mean equivalent damping of the whole cycles up to 1 % drift (Mirra 2022, eq. 4.1)."""
    limit = 1.02 * LARGE_DRIFT * floor.shear_length
    ratios = [cycle.damping for cycle in evaluation.cycles if cycle.damping is not None and cycle.amplitude <= limit]
    return sum(ratios) / len(ratios) if ratios else None
