"""How near a structure's members are to yield and to failure."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Array
from models.seismic.structure import Structure


@dataclass(frozen=True, eq=False)
class Capacities:
    """A structure's limits as arrays.

    Deformations come as (..., 2, springs): the positive one, and the negative one with its sign turned.
    """

    yields: Array
    ultimates: Array
    assumed: Array
    drift_limits: Array

    @classmethod
    def of(cls, structure: Structure) -> "Capacities":
        springs = structure.springs
        return cls(
            np.array([spring.yield_deformation for spring in springs]).reshape(-1, 2).T,
            np.array([spring.ultimate_deformation for spring in springs]).reshape(-1, 2).T,
            np.array([spring.assumed_beyond for spring in springs]).reshape(-1, 2).T,
            np.array([drift.limit for drift in structure.drifts]),
        )

    def yielding(self, deformations: Array) -> Array:
        """Each spring's deformation over its yield deformation."""
        return (deformations / self.yields).max(axis=-2)

    def failing(self, deformations: Array) -> Array:
        """Likewise over its ultimate deformation."""
        return (deformations / self.ultimates).max(axis=-2)
