"""Units at the edges. Inside, everything is SI.

A table of our own, since a general library reads ``g`` as gram and ``gal`` as gallon.
"""

import math
import re
import unicodedata
from dataclasses import dataclass

from models.arrays import GRAVITY
from models.errors import TimberlabError

_LBF = 4.4482216152605

_FACTORS: dict[str, dict[str, float]] = {
    "s": {"s": 1, "sec": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60, "h": 3600},
    "m": {"m": 1, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "in": 0.0254, "inch": 0.0254, "ft": 0.3048},
    "N": {"N": 1, "daN": 10, "kN": 1e3, "MN": 1e6, "kgf": GRAVITY, "tf": 1e3 * GRAVITY, "lbf": _LBF, "kip": 1e3 * _LBF},
    "m/s²": {"m/s2": 1, "cm/s2": 1e-2, "mm/s2": 1e-3, "gal": 1e-2, "g": GRAVITY, "mg": GRAVITY / 1e3, "in/s2": 0.0254},
    "m/s": {"m/s": 1, "cm/s": 1e-2, "mm/s": 1e-3},
    "rad": {"rad": 1, "mrad": 1e-3, "deg": math.pi / 180},
    "rad/s": {"rad/s": 1},
    "kg": {"kg": 1},
    "Pa": {"Pa": 1, "kPa": 1e3, "MPa": 1e6},
    "V": {"V": 1, "mV": 1e-3},
    "V/V": {"V/V": 1, "mV/V": 1e-3},
    "Hz": {"Hz": 1},
    "1": {"1": 1, "%": 1e-2, "mm/mm": 1, "um/m": 1e-6},
}


@dataclass(frozen=True)
class Unit:
    si: str
    factor: float
    """SI value of one of this unit."""


def find_unit(text: str) -> Unit | None:
    """The unit that this text names, or None."""
    plain = re.sub(r"[\s^]", "", unicodedata.normalize("NFKC", text)).replace("μ", "u")
    return next((Unit(si, factors[plain]) for si, factors in _FACTORS.items() if plain in factors), None)


def si_factor(text: str, si: str, option: str) -> float:
    """The SI value of one ``text``, which must measure the same as ``si``. ``option`` is where the user gave it."""
    unit = find_unit(text)
    if unit is None or unit.si != si:
        cause = f"The unit '{text}' is unknown" if unit is None else f"'{text}' cannot be converted to {si}"
        raise TimberlabError(cause, f"Give {option} as one of {', '.join(_FACTORS[si])}")
    return unit.factor
