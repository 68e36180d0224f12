"""How near a structure's members are to yield and to failure."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from models.arrays import Array
from models.seismic.structure import Structure


@dataclass(frozen=True, eq=False)
class Capacities:
    """A structure's limits as arrays. Its members are its springs, and then the checks that count as failures.

    Deformations come as (..., 2, springs): the positive one, and the negative one with its sign turned.
    """

    yields: Array
    ultimates: Array
    assumed: Array
    failure_checks: NDArray[np.bool_]
    drift_limits: Array
    member_names: list[str]
    member_directions: list[int | None]

    @classmethod
    def of(cls, structure: Structure) -> "Capacities":
        springs, fatal = structure.springs, [check for check in structure.checks if check.is_failure]
        return cls(
            np.array([spring.yield_deformation for spring in springs]).reshape(-1, 2).T,
            np.array([spring.ultimate_deformation for spring in springs]).reshape(-1, 2).T,
            np.array([spring.assumed_beyond for spring in springs]).reshape(-1, 2).T,
            np.array([check.is_failure for check in structure.checks], dtype=bool),
            np.array([drift.limit for drift in structure.drifts]),
            [*(spring.name for spring in springs), *(check.name for check in fatal)],
            [*(spring.direction for spring in springs), *(check.direction for check in fatal)],
        )

    def yielding(self, deformations: Array) -> Array:
        """Each spring's deformation over its yield deformation."""
        return (deformations / self.yields).max(axis=-2)

    def failing(self, deformations: Array, checks: Array) -> Array:
        """Each member's share of what makes it fail."""
        return np.concatenate([(deformations / self.ultimates).max(axis=-2), checks[..., self.failure_checks]], axis=-1)
