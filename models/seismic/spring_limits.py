"""The yield and ultimate deformation of a spring, read from the backbone of its law."""

import math
from functools import lru_cache

import numpy as np

from models.hysteresis.bilinear import Bilinear
from models.hysteresis.bilinearisation import Envelope, YieldPoint, eeep
from models.hysteresis.law import Law
from models.seismic.structure import NEVER, Sides

_BACKBONE_POINTS = 2000


@lru_cache(maxsize=1024)
def spring_limits(law: Law, ultimate: Sides = NEVER) -> tuple[Sides, Sides]:
    """The EEEP yield deformations and the ultimate ones. Where ``ultimate`` gives none, it is 80 % past the peak.

    A law that never fails has no equal-energy curve, and yields where it stops being elastic.
    """
    positive, negative = _side(law, 1, ultimate[0]), _side(law, -1, ultimate[1])
    return (positive[0], negative[0]), (positive[1], negative[1])


def _side(law: Law, sign: int, given: float) -> tuple[float, float]:
    if not law.peak(sign)[1]:
        return NEVER
    ultimate = given if given < math.inf else law.ultimate_displacement(sign)
    own_yield = law.yield_point(sign)[0]
    if ultimate == math.inf or isinstance(law, Bilinear):
        return own_yield, ultimate
    displacements = np.linspace(0, ultimate, _BACKBONE_POINTS)
    forces = sign * law.backbone(sign * displacements)
    if forces.max() <= 0:
        return own_yield, ultimate
    found = eeep(Envelope.through(displacements, forces))
    return (min(found.displacement, ultimate) if isinstance(found, YieldPoint) else own_yield), ultimate
