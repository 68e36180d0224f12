"""A comfort verdict in words, as a table and as JSON, for measured and simulated floors alike."""

import math
from typing import Any

from apps.reports.document import Table, number
from models.floors.comfort import Comfort

METRIC_HEADINGS = {
    "peak": "Peak (m/s²)",
    "rms": "RMS (m/s²)",
    "rolling_rms": "Rolling RMS (m/s²)",
    "vdv": "VDV (m/s^1.75)",
    "mtvv": "MTVV (m/s²)",
    "crest_factor": "Crest factor",
    "response_factor": "Response factor",
}
COMFORT_LIMITS = (
    "The limits were taken from secondary sources, not from the standards' own text. The doses for dwellings were "
    "checked against published assessments; the response factors and the doses for offices and workshops were not.",
    "Neither standard says how often a floor is crossed. Unless --crossings is given, the number is our assumption.",
)

_MANY_CROSSINGS = 10_000


def crossings_text(crossings: float) -> str:
    """Rounded down to two figures: the number goes with the fourth power of the VDV, so more would be false."""
    if crossings >= _MANY_CROSSINGS:
        return f"more than {_MANY_CROSSINGS:,}"
    step = 10 ** max(0, len(str(int(crossings))) - 2)
    return f"{int(crossings // step * step):,}"


def comfort_sentence(comfort: Comfort) -> str:
    """The verdict and its reason, for a client."""
    use, rating = comfort.use, comfort.strictest
    opening = f"The floor is {'comfortable' if comfort.passes else 'too lively'} for {use.description}"
    if rating is None:
        return (
            f"{opening}: walking makes it vibrate at {number(comfort.response_factor, 2)} times the level that people "
            f"can just feel, and the limit is {use.continuous_factor:g}."
        )
    if rating.crossings_allowed < 1:
        allowance = f"A single crossing uses up the whole {use.period}'s allowance."
    else:
        count = crossings_text(rating.crossings_allowed)
        allowance = f"It allows {count} crossing{'' if count == '1' else 's'} a {use.period}."
    return (
        f"{opening}: if it is crossed {comfort.crossings:g} times a {use.period}, complaints about vibration are "
        f"{rating.whole_period}. {allowance}"
    )


def comfort_table(comfort: Comfort) -> Table:
    use = comfort.use
    rows: list[tuple[str, str, float, float, str]] = []
    for rating in comfort.ratings:
        dose = f"The {use.period}'s dose, {comfort.crossings:g} walks (m/s^1.75)"
        rows.append((rating.standard, dose, comfort.dose, rating.limit, f"complaints {rating.whole_period}"))
    if rating_of_walk := comfort.strictest:
        reading = f"complaints {rating_of_walk.one_walk}"
        rows.append(("Mazelli 2025", "One walk's VDV (m/s^1.75)", comfort.walk_vdv, rating_of_walk.limit, reading))
    continuous = "met" if comfort.passes_as_continuous else "exceeded"
    quantity = "Response factor, if continuous"
    rows.append(("ISO 10137:2007", quantity, comfort.response_factor, float(use.continuous_factor), continuous))
    note = (
        f"The {use.period}'s dose decides, since walking is intermittent. Reading one walk against the same limit is "
        "more lenient than the standards intend. The response factor would decide only if walking never stopped."
        if comfort.ratings
        else "The response factor decides: in a critical work area even brief vibration does harm."
    )
    columns = ("Basis", "Quantity", "Value", "Limit", "Result")
    return Table("comfort", f"Comfort in {use.description}", columns, rows, note, shown_in="summary")


def comfort_data(comfort: Comfort) -> dict[str, Any]:
    def whole(crossings: float) -> int | None:
        return math.floor(crossings) if math.isfinite(crossings) else None

    strictest = comfort.strictest
    return {
        "use": comfort.use.name,
        "period": comfort.use.period,
        "passes": comfort.passes,
        "one_walk_vdv": comfort.walk_vdv,
        "crossings": comfort.crossings,
        "daily_vdv": comfort.dose,
        "crossings_allowed": whole(strictest.crossings_allowed) if strictest else None,
        "response_factor": comfort.response_factor,
        "response_factor_limit": comfort.use.continuous_factor,
        "standards": [
            {
                "standard": rating.standard,
                "vdv_ranges": rating.edges,
                "vdv_limit": rating.limit,
                "adverse_comment": rating.whole_period,
                "adverse_comment_one_walk": rating.one_walk,
                "passes": rating.passes,
                "crossings_allowed": whole(rating.crossings_allowed),
                "crossings_below_lowest_range": whole(rating.crossings_unnoticed),
            }
            for rating in comfort.ratings
        ],
    }
