"""Comfort limits by the floor's use, and the verdict on them: ISO 10137:2007 annex C and BS 6472-1:2008."""

import bisect
import math
from dataclasses import dataclass

from models.errors import TimberlabError

ADVERSE_COMMENT = ("not expected", "unlikely", "possible", "probable", "very likely")
"""How likely occupants are to complain: below the first edge of a standard's dose ranges, then above each edge."""

MAX_CROSSINGS = 1_000_000

ISO_10137 = "ISO 10137:2007"
BS_6472 = "BS 6472-1:2008"

_DAY = (0.2, 0.4, 0.8, 1.6)


@dataclass(frozen=True)
class Use:
    name: str
    description: str
    period: str
    """What the dose is summed over: ``day`` (16 h) or ``night`` (8 h)."""
    continuous_factor: float
    """ISO 10137's response factor for continuous vibration; the upper end where it gives a range."""
    dose_edges: tuple[tuple[str, tuple[float, ...]], ...]
    """For each standard, the doses (m/s^1.75) at which adverse comment becomes unlikely, possible, probable..."""
    usual_crossings: int
    """Our assumption where the user gives none. Neither standard gives a number."""


def _day_edges(multiplier: float) -> tuple[tuple[str, tuple[float, ...]], ...]:
    edges = tuple(multiplier * edge for edge in _DAY)
    return (ISO_10137, edges), (BS_6472, edges)


_NIGHT_EDGES = ((ISO_10137, (0.13, 0.26, 0.51)), (BS_6472, (0.1, 0.2, 0.4, 0.8)))

# BS 6472-1 doubles the daytime doses for offices and quadruples them for workshops. A quiet office has a dwelling's
# response factor in ISO 10137, so it keeps a dwelling's doses there. No dose may excuse vibration in a critical area.
USES = {
    use.name: use
    for use in (
        Use("dwelling", "a home by day", "day", 4, _day_edges(1), 50),
        Use("dwelling-night", "a home at night", "night", 1.4, _NIGHT_EDGES, 5),
        Use("quiet-office", "a quiet office", "day", 2, (_day_edges(1)[0], _day_edges(2)[1]), 100),
        Use("office", "an office", "day", 4, _day_edges(2), 200),
        Use("workshop", "a workshop", "day", 8, _day_edges(4), 200),
        Use("critical", "a critical work area", "day", 1, (), 50),
    )
}

_OTHER_NAMES = {
    **dict.fromkeys(("residential", "residence", "home", "dwelling-day", "residential-day", "day"), "dwelling"),
    **dict.fromkeys(("residential-night", "bedroom", "night"), "dwelling-night"),
    **dict.fromkeys(("general-office", "offices"), "office"),
    **dict.fromkeys(("critical-work-area", "hospital"), "critical"),
}


@dataclass(frozen=True)
class DoseRating:
    """One standard's view of the dose."""

    standard: str
    edges: tuple[float, ...]
    one_walk: str
    """The adverse comment if one walk's VDV is read against the limits, as Mazelli 2025 does."""
    whole_period: str
    """The adverse comment for the dose of the whole day or night, which is what the standard means."""
    passes: bool
    crossings_allowed: float
    """Before adverse comment becomes possible."""
    crossings_unnoticed: float
    """Before the dose reaches the lowest range."""

    @property
    def limit(self) -> float:
        return self.edges[1]


@dataclass(frozen=True)
class Comfort:
    use: Use
    walk_vdv: float
    crossings: float
    dose: float
    """Of the whole day or night, m/s^1.75."""
    ratings: tuple[DoseRating, ...]
    response_factor: float

    @property
    def strictest(self) -> DoseRating | None:
        return min(self.ratings, key=lambda rating: rating.limit, default=None)

    @property
    def passes_as_continuous(self) -> bool:
        """Whether the floor would do even if people walked on it without a break."""
        return self.response_factor <= self.use.continuous_factor

    @property
    def passes(self) -> bool:
        """Walking is intermittent, so the dose governs wherever the use has dose limits."""
        return self.strictest.passes if self.strictest else self.passes_as_continuous


def find_use(text: str) -> Use:
    name = "-".join(text.casefold().replace("_", " ").split())
    use = USES.get(_OTHER_NAMES.get(name, name))
    if use is None:
        raise TimberlabError(f"The use '{text}' is unknown", f"Give --use as one of {', '.join(USES)}")
    return use


def crossings_for(use: Use, crossings: float | None) -> float:
    """The number given, checked, or else the usual one."""
    if crossings is None:
        return use.usual_crossings
    if not 1 <= crossings <= MAX_CROSSINGS:
        raise TimberlabError(f"--crossings is {crossings:g}", f"Give a number from 1 to {MAX_CROSSINGS:,}")
    return crossings


def total_dose(walk_vdv: float, crossings: float) -> float:
    """The VDV of that many equal walks."""
    return walk_vdv * crossings**0.25


def crossings_allowed(walk_vdv: float, limit: float) -> float:
    """How many equal walks make a dose of ``limit``."""
    return (limit / walk_vdv) ** 4 if walk_vdv > 1e-30 else math.inf


def adverse_comment(dose: float, edges: tuple[float, ...]) -> str:
    return ADVERSE_COMMENT[bisect.bisect_left(edges, dose)]


def judge_comfort(
    walk_vdv: float, response_factor: float, use: str = "dwelling", crossings: float | None = None
) -> Comfort:
    """The verdict on a floor from the VDV (m/s^1.75) and the response factor of one walk across it."""
    place = find_use(use)
    count = crossings_for(place, crossings)
    dose = total_dose(walk_vdv, count)
    ratings = tuple(
        DoseRating(
            standard,
            edges,
            one_walk=adverse_comment(walk_vdv, edges),
            whole_period=adverse_comment(dose, edges),
            passes=dose <= edges[1],
            crossings_allowed=crossings_allowed(walk_vdv, edges[1]),
            crossings_unnoticed=crossings_allowed(walk_vdv, edges[0]),
        )
        for standard, edges in place.dose_edges
    )
    return Comfort(place, walk_vdv, count, dose, ratings, response_factor)
