"""Saying that an input lies outside what a formula was fitted for."""

_ROUNDING = 0.02
"""The published ranges are given to two figures."""


def outside(quantity: str, value: float, low: float, high: float) -> str:
    """A phrase that gives the value and the range; empty inside it."""
    if low * (1 - _ROUNDING) <= value <= high * (1 + _ROUNDING):
        return ""
    return f"{quantity} is {value:.3g} (fitted for {low:g}" + (f" to {high:g})" if high > low else ")")
