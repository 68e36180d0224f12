"""Several nominally equal specimens: their statistics in one direction, and the overstrength."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from calibration.cyclic.en14358 import Distribution, Statistics, describe
from calibration.cyclic.evaluation import YIELD_METHODS, Direction
from models.hysteresis.bilinearisation import YieldPoint


@dataclass(frozen=True)
class YieldStatistics:
    displacement: Statistics | None
    force: Statistics | None
    stiffness: Statistics | None
    ductility: Statistics | None


@dataclass(frozen=True)
class DirectionStatistics:
    """Magnitudes, in m and N."""

    name: str
    strength: Statistics
    """The peak of the first envelope; of a joint, within 30 mm."""
    ultimate_displacement: Statistics
    yields: Mapping[str, YieldStatistics]
    scatter_overstrength: float | None
    """γ_sc: the 95 % fractile of the strength over its 5 % fractile (Jorissen and Fragiacomo 2011)."""
    overstrength: float | None
    """γ_Rd: the 95 % fractile over the design resistance, if that is given."""


def direction_statistics(
    specimens: Sequence[Direction], distribution: Distribution = "lognormal", design_resistance: float | None = None
) -> DirectionStatistics:
    strength = describe([specimen.evaluated.peak_force for specimen in specimens], distribution)
    ultimate = describe([specimen.ultimate.displacement for specimen in specimens])
    assert strength and ultimate, "a series has specimens"
    yields = {}
    for method in YIELD_METHODS:
        points = [point if isinstance(point := each.yields[method], YieldPoint) else None for each in specimens]
        yields[method] = YieldStatistics(
            displacement=describe([point.displacement if point else None for point in points]),
            force=describe([point.force if point else None for point in points], distribution),
            stiffness=describe([point.stiffness if point else None for point in points]),
            ductility=describe([point.ductility if point else None for point in points]),
        )
    lower, upper = strength.lower, strength.upper
    return DirectionStatistics(
        name=specimens[0].name,
        strength=strength,
        ultimate_displacement=ultimate,
        yields=yields,
        scatter_overstrength=upper / lower if upper and lower and lower > 0 else None,
        overstrength=upper / design_resistance if upper and design_resistance else None,
    )
