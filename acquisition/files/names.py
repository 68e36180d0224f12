"""What a column's heading says: its name, its unit, the quantity and the axis.

Names are known in English, Italian, German, French and Spanish.
"""

import re
import unicodedata
from typing import Literal

from acquisition.units import find_unit

Quantity = Literal["time", "force", "displacement", "acceleration"]

SI_UNITS: dict[Quantity, tuple[str, ...]] = {
    "time": ("s",),
    "acceleration": ("m/s²",),
    "force": ("N",),
    "displacement": ("m", "rad"),
}
"""A displacement in rad is a drift."""

# For each quantity, words that name it, and words that only hint at it. German joins its words, hence the \w*.
_WORDS: dict[Quantity, tuple[str, str]] = {
    "time": (
        r"time|timestamps?|datetime|elapsed|tempo|tempi|\w*zeit|zeitstempel|temps|tiempo|horodatage",
        r"^t$|^ts$|^secs?$|duree|durata|dauer|seconds|secondi|sekunden|secondes|segundos|millis|date|datum|ora|orario|heure|hora|fecha",
    ),
    "acceleration": (
        r"acc|[a-z]*accel\w*|acc[xyz]|acel\w*|\w*beschleunigung\w*|beschl|g ?force|g ?f[xyz]",
        r"^a ?[xyz]?$|^vertical$",
    ),
    "force": (
        r"forces?|loads?|loadcell|forza|forze|carico|\w*kraft|kraftmess\w*|belastung|\w+last|charge|effort|fuerza|carga",
        r"^[fp]( ?[xyzhv]| \d+)?$|shear|taglio|last|cortante|reaction",
    ),
    "displacement": (
        r"disp|displ\w*|spostament[oi]|spost|\w*verschiebung|\w*weg|deplacements?|depl|desplazamientos?",
        r"^[du]( ?[xyzhv]| \d+)?$|slip|drift|gamma|lvdt|stroke|extension|deflection|deformation|position|elongation"
        r"|delta|travel|crosshead|corsa|scorrimento|freccia|deformazione|\w*verformung|schlupf|wegaufnehmer"
        r"|auslenkung|course|glissement|fleche|allongement|deslizamiento|deformacion|carrera|deriva",
    ),
}
_PATTERNS = {quantity: [re.compile(rf"\b(?:{words})\b") for words in pair] for quantity, pair in _WORDS.items()}
# "Load step" counts and "displacement command" is not measured.
_ABOUT = re.compile(r"\b(steps?|cycles?|counts?|rate|speed|case|command|cmd|target|setpoint|soll\w*|error|zone)\b")
_BRACKETED = re.compile(r"(.*?)[\s_/,]*(?:\(([^()]*)\)|\[([^\[\]]*)\]|\{([^{}]*)\}|<([^<>]*)>)")
_BEFORE_UNIT = re.compile(r"(?i:\s+(?:in|en)\s+|_(?:in|en)_)|[\s_/,.:-]+|(?<=[a-z]{3})(?=(?:[kK]N|M[ms]|MM|Sec)$)")
_AXIS = re.compile(r"\b(?:a|acc|accel|acceleration|g ?f|w|b)?([xyz])\b")
_LONGEST_NAME = 200


def fold(text: str) -> str:
    """Lower case, without accents, the words parted by single spaces."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", letters.casefold()))


def same_name(one: str, other: str) -> bool:
    return fold(one).replace(" ", "") == fold(other).replace(" ", "") != ""


def split_heading(heading: str) -> tuple[str, str]:
    """The name and the unit of ``Force (kN)``, ``Force [kN]``, ``Force / kN``, ``Force in kN`` or ``force_kN``."""
    heading = heading[:_LONGEST_NAME].translate(str.maketrans("（）［］", "()[]"))
    name, unit = heading, ""
    if match := _BRACKETED.fullmatch(heading):
        name, unit = match[1], bare_unit(next(part for part in match.groups()[1:] if part is not None))
    inner = re.fullmatch(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]](.+)", heading)
    if inner and not find_unit(unit) and _is_suffix(inner[1], inner[2]):
        return f"{inner[1]} {inner[3].strip()}", inner[2]
    if match:
        return name, unit
    for gap in _BEFORE_UNIT.finditer(heading):
        name, unit = heading[: gap.start()], heading[gap.end() :]
        if name and _is_suffix(name, unit):
            return name, unit
    return heading, ""


def bare_unit(text: str) -> str:
    """The kN of ``in kN``, ``/kN`` or ``F, kN``; any other text as it is. ``in lbf`` may be a moment."""
    bare = re.sub(r"^(?:(?:in|en) (?![/.]|lb|kip)|[^\W\d]+, ?|/(?=[^\W\d]))", "", text.strip(), flags=re.IGNORECASE)
    return bare if bare != "1" and find_unit(bare) else text.strip()


def _is_suffix(name: str, text: str) -> bool:
    """Without brackets, the N of ``LVDT_N`` is north, the M the middle, and the min of ``force_min`` no minute."""
    unit = find_unit(text)
    if unit is None or text in ("1", "M") or text.lower() == "strain":
        return False
    if quantity := quantity_of(name):
        return unit.si in SI_UNITS[quantity] or text in ("V", "mV", "kg")
    if text == "g":
        return axis_of(name) is not None
    # What ends in "kN/mm" or "per_mm" is not in mm.
    compound = re.search(r"[\s_(](per|\w?n)$", name, re.IGNORECASE)
    return len(text) > 1 and text.lower() not in ("min", "in", "ns", "bar", "second") and not compound


def name_strength(name: str, quantity: Quantity) -> int:
    """2 if the name says this quantity, 1 if it hints at it, else 0."""
    words = _words(name)
    says, hints = _PATTERNS[quantity]
    if says.search(words):
        return 1 if _ABOUT.search(words) else 2
    return 1 if hints.search(words) else 0


def quantity_of(name: str, unit: str = "") -> Quantity | None:
    """What a column measures. A unit that tells outranks the name."""
    known = find_unit(unit)
    for quantity, units in SI_UNITS.items():
        if known and known.si == units[0]:
            return quantity
    strengths = {quantity: name_strength(name, quantity) for quantity in SI_UNITS}
    best = max(strengths, key=strengths.__getitem__)
    return best if strengths[best] else None


def axis_of(name: str) -> str | None:
    axes = set(_AXIS.findall(_words(name)))
    return axes.pop() if len(axes) == 1 else None


def sensor_of(name: str) -> str:
    """The folded name without its axis, which the three channels of one sensor share."""
    words = _AXIS.sub(lambda match: match[0][:-1], _words(name)) if axis_of(name) else _words(name)
    return " ".join(word for word in words.split() if word not in ("axis", "achse", "asse", "axe", "eje"))


def _words(name: str) -> str:
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=^[xyzXYZ])(?=acc|ACC)", " ", name[:_LONGEST_NAME]))
