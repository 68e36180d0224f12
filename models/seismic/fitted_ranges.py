"""The warning for a formula that is used outside the range that it was fitted or tested on."""

_ROUNDING = 1e-9
_PUBLISHED_ROUNDING = 0.02
"""The ranges of published fits are given to two figures."""
NEAR = 0.25
"""Where the source has a single specimen, this share either side of it counts as near."""


def outside(
    quantity: str,
    value: float,
    bounds: tuple[float, float],
    unit: str,
    basis: str,
    *,
    slack: float = _ROUNDING,
    figures: int = 4,
) -> list[str]:
    """One sentence or none. The numbers are in ``unit``, and ``basis`` says what the bounds are of."""
    low, high = bounds
    if low * (1 - slack) <= value <= high * (1 + slack):
        return []
    unit = f" {unit}".rstrip()
    known = f"outside the {low:.4g} to {high:.4g}" if high > low else f"not the {low:.4g}"
    return [f"{quantity} is {value:.{figures}g}{unit}, {known}{unit} {basis}."]


def outside_fit(quantity: str, value: float, bounds: tuple[float, float], unit: str = "") -> list[str]:
    """The same for a published fit, to three figures."""
    return outside(quantity, value, bounds, unit, "that it was fitted for", slack=_PUBLISHED_ROUNDING, figures=3)


def near(value: float) -> tuple[float, float]:
    return (1 - NEAR) * value, (1 + NEAR) * value
