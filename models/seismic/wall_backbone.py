"""The four-point backbone of a nail or a sheathed wall: elastic limit, peak, ultimate point, and zero strength."""

import numpy as np
from scipy.optimize import brentq

from models.errors import TimberlabError
from models.hysteresis.bilinearisation import (
    Envelope,
    YieldPoint,
    eeep,
    elastic_stiffness,
    has_yielded,
    ultimate_point,
)
from models.hysteresis.law import ULTIMATE_SHARE, Point

Backbone = tuple[Point, Point, Point, Point]

ZERO_STRENGTH_RATIO = 2.0
"""Assumed unless given: all strength is gone at this multiple of the ultimate displacement."""
MAX_ZERO_STRENGTH_RATIO = 100.0
PEAK_SHARE = 0.8
"""Where a table gives no displacement at the peak, it is put at this share of the ultimate displacement."""

_ELASTIC_SHARE = 0.8  # With this the EEEP plateau is 0.9 of the peak, as for the nails of Mazelli 2025.
_ELASTIC_SHARES = (0.4, 0.99)  # Below 0.4 the first segment would no longer be the EEEP elastic line.


def backbone_from_displacements(
    peak_force: float, yield_displacement: float, ultimate: float, zero_strength_ratio: float = ZERO_STRENGTH_RATIO
) -> Backbone:
    """A backbone whose EEEP curve (ASTM E2126) has these yield and ultimate displacements."""
    rest = ((PEAK_SHARE * ultimate, peak_force), *_fall(peak_force, ultimate, zero_strength_ratio))

    def excess(elastic_limit: float) -> float:
        point = eeep(Envelope.through(*zip((elastic_limit, _ELASTIC_SHARE * peak_force), *rest, strict=True)))
        return (point.displacement if isinstance(point, YieldPoint) else ultimate) - yield_displacement

    if not 0 < 1.5 * yield_displacement <= ultimate:
        raise TimberlabError("The ultimate displacement must be at least 1.5 times the yield displacement")
    limit = brentq(excess, 0.5 * yield_displacement, yield_displacement, xtol=1e-12 * ultimate)
    return (limit, _ELASTIC_SHARE * peak_force), *rest


def backbone_at_equal_energy(
    stiffness: float, peak: Point, ultimate: float, area: float, zero_strength_ratio: float = ZERO_STRENGTH_RATIO
) -> Backbone:
    """The backbone that encloses ``area`` up to the ultimate point, or as nearly as its elastic limit can make it."""
    displacement, force = peak
    rising_area = area - (1 + ULTIMATE_SHARE) / 2 * force * (ultimate - displacement)
    if stiffness * displacement <= force:
        raise TimberlabError("The curve is straight up to its peak", "Use a nail law that yields")
    limit = (2 * rising_area - force * displacement) / (displacement - force / stiffness)
    limit = min(max(limit, _ELASTIC_SHARES[0] * force), _ELASTIC_SHARES[1] * force)
    return (limit / stiffness, limit), peak, *_fall(force, ultimate, zero_strength_ratio)


def backbone_of_curve(curve: Envelope, zero_strength_ratio: float = ZERO_STRENGTH_RATIO) -> Backbone:
    """The backbone with the curve's elastic line, peak, ultimate point and energy, and so with its EEEP curve.

    A curve that never loses a fifth of its strength is assumed to peak where it ends.
    """
    if not has_yielded(curve):
        raise TimberlabError("The wall does not yield", "Use a nail law that yields, or raise max_drift")
    end, force = ultimate_point(curve), curve.peak_force
    kept = curve.up_to(end.displacement)
    area = float(np.trapezoid(kept.force, kept.displacement))
    if end.reached:  # A sheer drop is given a slope, since a backbone has one force at each displacement.
        peak, ultimate = min(curve.peak_displacement, 0.99 * end.displacement), end.displacement
    else:
        peak, ultimate = end.displacement, end.displacement / PEAK_SHARE
        area += (1 + ULTIMATE_SHARE) / 2 * force * (ultimate - peak)
    return backbone_at_equal_energy(elastic_stiffness(curve), (peak, force), ultimate, area, zero_strength_ratio)


def _fall(peak_force: float, ultimate: float, zero_strength_ratio: float) -> tuple[Point, Point]:
    if not 1 < zero_strength_ratio <= MAX_ZERO_STRENGTH_RATIO:
        remedy = f"Give the multiple of the ultimate displacement: above 1, and at most {MAX_ZERO_STRENGTH_RATIO:g}"
        raise TimberlabError(f"zero_strength_ratio is {zero_strength_ratio:g}", remedy)
    return (ultimate, ULTIMATE_SHARE * peak_force), (zero_strength_ratio * ultimate, 0.0)
