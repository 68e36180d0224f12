"""The drifts at which unreinforced masonry is damaged and fails (Mirra 2022, §5.6 and §7.4.4)."""

import math
from dataclasses import dataclass

from models.errors import TimberlabError

SHEAR = 0.0053
FLEXURE = 0.01
OUT_OF_PLANE = 0.02
DAMAGE_IN_PLANE = 0.004
DAMAGE_OUT_OF_PLANE = 0.0033

_REFERENCE_HEIGHT = 2.4
_CRUSHING = 2.6


@dataclass(frozen=True)
class Masonry:
    density: float
    compressive_strength: float


MASONRY = {
    "shake-table": Masonry(1980.0, 9.3e6),
    "dutch": Masonry(2000.0, 14e6),
    "italian": Masonry(2000.0, 8e6),
}
"""Tables 7.1, 7.3 and 7.11."""


def rocking(height: float, length: float, precompression: float, compressive_strength: float) -> float:
    """Eq. 5.50, for Dutch masonry."""
    reserve = 1 - _CRUSHING * precompression / compressive_strength
    if reserve <= 0:
        cause = f"The precompression is {100 * precompression / compressive_strength:.0f} % of the masonry's strength"
        raise TimberlabError(cause, f"The drift limit for rocking holds from 0 to {100 / _CRUSHING:.0f} %")
    return 0.009 * reserve * math.sqrt(height / length) * _REFERENCE_HEIGHT / height


def out_of_plane(height: float, thickness: float) -> float:
    """A wall that has moved by half its thickness overturns."""
    return min(OUT_OF_PLANE, thickness / 2 / height)
