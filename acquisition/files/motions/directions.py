"""The direction of a component, from its name in a header or at the end of a file's name."""

import re

_VERTICAL = re.compile(r"up|u|ud|du|down|dwn|dn|v|vrt|ver|vert\w*|z|[bhe][ngl]z|500", re.IGNORECASE)
_AZIMUTHS = {"n": 0, "ns": 0, "north": 0, "e": 90, "ew": 90, "east": 90, "s": 180, "sn": 180, "w": 270, "we": 270}
_LAST_WORD = re.compile(
    r"""(?:(?<![a-z])(?:ns|sn|ew|we|ud|du|[hb]n[enz123]|h[12]|north|east|vert[a-z]*|vrt|down|long|tran[a-z]*|ln|tr|fn|fp
    |[xyzenuvltab])|up|dwn|\d{3}|(?<!\d)\d{1,2})$""",
    re.IGNORECASE | re.VERBOSE,
)


def is_vertical(direction: str) -> bool:
    """CSMIP codes up as 500 degrees."""
    words = re.findall(r"[^\W_]+", direction.replace("-", ""))
    return any(_VERTICAL.fullmatch(word) for word in words)


def azimuth(direction: str) -> float | None:
    """Degrees clockwise from north, where the name tells."""
    plain = direction.lower().replace("-", "").strip()
    if re.fullmatch(r"\d{1,3}", plain, re.ASCII):
        return float(plain) if int(plain) <= 360 else None
    return _AZIMUTHS.get(plain[-1] if re.fullmatch("[bhe][ngl][en]", plain) else plain)


def split_name(file_name: str) -> tuple[str, str]:
    """The record and the direction in a name such as ``kobe_NS.txt``, ``kobe.ew`` or ``TAK090.dat``."""
    stem = file_name
    for _ in range(3):  # The direction may be the extension, or stand before one or two of them.
        found = _LAST_WORD.search(stem)
        if found and not re.search(r"\.(at2|v2)$", stem, re.IGNORECASE):
            return stem[: found.start()].rstrip("._- "), found[0]
        stem = stem.rpartition(".")[0]
    return file_name, ""
