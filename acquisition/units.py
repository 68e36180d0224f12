"""Units at the edges. Inside, everything is SI.

A table of our own, since a general library reads ``g`` as gram and ``gal`` as gallon.
"""

import math
import re
import unicodedata
from dataclasses import dataclass

from acquisition.recording import Calibration
from models.arrays import GRAVITY
from models.errors import TimberlabError

_LBF = 4.4482216152605

_FACTORS: dict[str, dict[str, float]] = {
    "s": {"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60, "h": 3600},
    "m": {"m": 1, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "in": 0.0254, "ft": 0.3048},
    "N": {"N": 1, "daN": 10, "kN": 1e3, "MN": 1e6, "mN": 1e-3}
    | {"kgf": GRAVITY, "tf": 1e3 * GRAVITY, "lbf": _LBF, "kip": 1e3 * _LBF},
    "m/s²": {"m/s2": 1, "cm/s2": 1e-2, "mm/s2": 1e-3, "um/s2": 1e-6, "nm/s2": 1e-9, "gal": 1e-2}
    | {"g": GRAVITY, "mg": GRAVITY / 1e3, "in/s2": 0.0254, "ft/s2": 0.3048},
    "m/s": {"m/s": 1, "cm/s": 1e-2, "mm/s": 1e-3, "um/s": 1e-6, "nm/s": 1e-9, "in/s": 0.0254, "mm/min": 1e-3 / 60},
    "rad": {"rad": 1, "mrad": 1e-3, "deg": math.pi / 180},
    "rad/s": {"rad/s": 1, "deg/s": math.pi / 180},
    "N·m": {"Nm": 1, "kNm": 1e3, "Nmm": 1e-3},
    "kg": {"kg": 1},
    "Pa": {"Pa": 1, "hPa": 1e2, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "N/mm2": 1e6, "bar": 1e5, "psi": _LBF / 0.0254**2},
    "V": {"V": 1, "mV": 1e-3, "uV": 1e-6},
    "V/V": {"V/V": 1, "mV/V": 1e-3},
    "A": {"mA": 1e-3, "ampere": 1},  # A bare A or T is more often the name of a column than its unit.
    "T": {"uT": 1e-6, "tesla": 1},
    "Ω": {"ohm": 1, "kohm": 1e3},
    "°C": {"degC": 1},
    "Hz": {"Hz": 1, "kHz": 1e3},
    "1": {"1": 1, "%": 1e-2, "mm/mm": 1, "m/m": 1, "in/in": 1, "mm/m": 1e-3, "um/m": 1e-6},
}

# In lower case. A bare kg, t or lb is not here: it may be a mass, and tons differ.
_SPELLINGS = {
    "s": "sec secs second seconds secondi sek sekunde sekunden seconde secondes seg segundos",
    "ms": "msec millis millisecond milliseconds",
    "us": "usec microseconds",
    "ns": "nanos nanoseconds",
    "min": "mins minute minutes minuti minuten minutos",
    "h": "hr hrs hour hours",
    "m": "meter meters metre metres metri metros",
    "mm": "millimeter millimeters millimetre millimetres millimetri milimetros",
    "um": "micron microns",
    "in": "inch inches",
    "N": "newton newtons",
    "kN": "kilonewton kilonewtons",
    "kgf": "kp kg-f",
    "lbf": "lb-f",
    "kip": "kips",
    "m/s2": "m/s/s m/sec2 m/seg2 ms2 ms-2 m.s-2 mps2 m_s2 m_s_2 m/ss m_per_s2",
    "cm/s2": "cm/s/s cm/sec2 cm/sec/sec cm_s2",
    "mm/s2": "mm/s/s mm/sec2 mm_s2",
    "g": "g's gn",
    "rad": "radian radians",
    "deg": "degree degrees",
    "V": "volt volts",
    "ohm": "ohms ω",
    "um/m": "ue uε microstrain ustrain",
    "1": "strain",
}


@dataclass(frozen=True)
class Unit:
    si: str
    factor: float
    """SI value of one of this unit."""


_UNITS = {symbol: Unit(si, factor) for si, factors in _FACTORS.items() for symbol, factor in factors.items()}
# MN and mN differ in nothing but case, so neither is known in any other.
_ANY_CASE = {symbol.lower(): unit for symbol, unit in _UNITS.items() if symbol.lower() != "mn"} | {
    spelling: _UNITS[symbol] for symbol, spellings in _SPELLINGS.items() for spelling in spellings.split()
}


def find_unit(text: str) -> Unit | None:
    """The unit that this text names, or None."""
    plain = re.sub(r"[\s^*·⋅{}\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.replace("º", "°")))
    plain = plain.replace("μ", "u").replace("Μ", "u").replace("°", "deg").replace("−", "-").replace("∕", "/")
    plain = plain.removesuffix(".") if len(plain) > 2 else plain  # "N." heads a column of row numbers.
    if plain == "nm":  # Not the newton metre in lower case.
        return Unit("m", 1e-9)
    return _UNITS.get(plain) or _ANY_CASE.get(plain.lower())


def symbols(si: str) -> str:
    """The units that convert to this one, for a message."""
    return ", ".join(_FACTORS[si])


def si_factor(text: str, si: str, option: str) -> float:
    """The SI value of one ``text``, which must measure the same as ``si``. ``option`` is where the user gave it."""
    unit = find_unit(text)
    if unit is None or unit.si != si:
        cause = f"The unit '{text}' is unknown" if unit is None else f"'{text}' cannot be converted to {si}"
        raise TimberlabError(cause, f"Give {option} as one of {symbols(si)}")
    return unit.factor


def in_si(text: str) -> tuple[str | None, Calibration]:
    """The SI unit and the calibration of a channel stored in this unit; None and no scaling if it is unknown."""
    unit = find_unit(text)
    return (unit.si, Calibration(unit.factor, raw_unit=text)) if unit else (None, Calibration(raw_unit=text))
