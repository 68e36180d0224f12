"""The ultimate point and the yield points of one envelope. Any consistent units will do.

Each definition of yield gives a ``YieldPoint``, or ``NoAnswer`` with the reason why it does not apply.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Array
from models.errors import TimberlabError
from models.hysteresis.law import ULTIMATE_SHARE

ElasticLine = Literal["secant", "chord"]
"""From the origin to 40 % of the peak (ASTM E2126), or through the points at 10 % and 40 % (EN 12512)."""

STRAIGHT_RATIO = 0.8
"""A curve has not yielded if its elastic line reaches the peak force only after this share of the ultimate."""
MAX_MISFIT = 0.03
"""RMS distance, over the peak force, within which two lines or a Foschi curve describe an envelope."""

_STRAIGHT = "The curve stays straight or stiffens up to its ultimate point, so it has no yield point"


@dataclass(frozen=True, eq=False)
class Envelope:
    """Magnitudes in one direction, joined by straight lines. It starts at the origin and never moves back."""

    displacement: Array
    force: Array

    @classmethod
    def through(cls, displacement: ArrayLike, force: ArrayLike) -> "Envelope":
        """The envelope through these points, with the origin put first if it is missing."""
        d, f = np.asarray(displacement, dtype=np.float64), np.asarray(force, dtype=np.float64)
        if d.ndim != 1 or d.shape != f.shape or not (len(d) and np.isfinite(d).all() and np.isfinite(f).all()):
            raise TimberlabError("An envelope needs as many forces as displacements, all of them finite")
        if d[0] != 0 or f[0] != 0:
            d, f = np.r_[0.0, d], np.r_[0.0, f]
        if np.any(np.diff(d) < 0) or d[-1] <= 0 or f.max() <= 0:
            raise TimberlabError("An envelope must rise from the origin", "Give magnitudes, in order of displacement")
        return cls(d, f)

    @property
    def peak_force(self) -> float:
        return float(self.force.max())

    @property
    def peak_displacement(self) -> float:
        return float(self.displacement[self.force.argmax()])

    def force_at(self, displacement: float) -> float:
        return float(np.interp(displacement, self.displacement, self.force))

    def reaches(self, force: float) -> float:
        """The displacement at which the force is first reached. It must be above zero and at most the peak."""
        return _crossing(self.displacement, force - self.force, int(np.argmax(self.force >= force)))

    def up_to(self, displacement: float) -> "Envelope":
        if displacement >= self.displacement[-1]:
            return self
        kept = self.displacement < displacement
        end = self.force_at(displacement)
        return Envelope(np.r_[self.displacement[kept], displacement], np.r_[self.force[kept], end])


@dataclass(frozen=True)
class Ultimate:
    displacement: float
    force: float
    reached: bool
    """False if the envelope ends before it has lost a fifth of its peak: a ductility is then a lower bound."""


@dataclass(frozen=True)
class YieldPoint:
    displacement: float
    force: float
    stiffness: float
    """Slope of the method's elastic line."""
    ductility: float
    second_stiffness: float | None = None
    """Slope after yield, where the method has such a line."""
    warning: str = ""


@dataclass(frozen=True)
class NoAnswer:
    reason: str


@dataclass(frozen=True)
class FoschiCurve:
    """F = (F₀ + k_p·d)(1 − exp(−k₀·d/F₀))."""

    initial_stiffness: float
    intercept: float
    second_stiffness: float
    misfit: float

    def force(self, displacement: Array) -> Array:
        rise = -np.expm1(-self.initial_stiffness * displacement / self.intercept)
        return (self.intercept + self.second_stiffness * displacement) * rise


def ultimate_point(envelope: Envelope) -> Ultimate:
    """Where the envelope first falls to 80 % of its peak; its last point if it never does."""
    peak, limit = int(envelope.force.argmax()), ULTIMATE_SHARE * envelope.peak_force
    fallen = np.flatnonzero(envelope.force[peak:] <= limit)
    if len(fallen) == 0:
        return Ultimate(float(envelope.displacement[-1]), float(envelope.force[-1]), reached=False)
    return Ultimate(_crossing(envelope.displacement, envelope.force - limit, peak + fallen[0]), limit, reached=True)


def elastic_stiffness(envelope: Envelope, line: ElasticLine = "secant") -> float:
    """Infinite for a curve that reaches 40 % of its peak without moving."""
    peak = envelope.peak_force
    start, share = (0.0, 0.4) if line == "secant" else (envelope.reaches(0.1 * peak), 0.3)
    run = envelope.reaches(0.4 * peak) - start
    return share * peak / run if run > 0 else math.inf


def has_yielded(envelope: Envelope) -> bool:
    return envelope.peak_force / elastic_stiffness(envelope) < STRAIGHT_RATIO * ultimate_point(envelope).displacement


def eeep(envelope: Envelope, line: ElasticLine = "secant") -> YieldPoint | NoAnswer:
    """ASTM E2126: the elastic-perfectly plastic curve that encloses the same area up to the ultimate point."""
    stiffness, ultimate = elastic_stiffness(envelope, line), ultimate_point(envelope).displacement
    if math.isinf(stiffness):
        return _RIGID
    radicand = ultimate**2 - 2 * _area(envelope, ultimate) / stiffness
    if radicand > 1e-9 * ultimate**2:
        force = stiffness * (ultimate - math.sqrt(radicand))
        warning = "" if has_yielded(envelope) else "The curve is nearly straight, so this yield point is only nominal"
    else:
        force = 0.85 * envelope.peak_force
        warning = (
            "No elastic-plastic curve encloses the envelope's area (the radicand is not positive), so the yield force "
            "is the 0.85 of the peak that ASTM E2126 prescribes, and no measured yield point"
        )
    if force <= 0:
        return NoAnswer("The area under the envelope is not positive")
    return YieldPoint(force / stiffness, force, stiffness, ultimate * stiffness / force, 0.0, warning)


def equal_energy_hardening(envelope: Envelope, line: ElasticLine = "secant") -> YieldPoint | NoAnswer:
    """Two lines that enclose the same area, the second ending at the ultimate point (Ceccotti et al. 2016)."""
    if refusal := _refusal(envelope):
        return refusal
    stiffness, end = elastic_stiffness(envelope, line), ultimate_point(envelope)
    excess = stiffness * end.displacement - end.force
    slip = (2 * _area(envelope, end.displacement) - end.force * end.displacement) / excess if excess > 0 else 0.0
    if not 0 < slip < end.displacement:
        return _OUTSIDE
    return _point(
        envelope, slip, stiffness * slip, stiffness, (end.force - stiffness * slip) / (end.displacement - slip)
    )


def en12512_a(envelope: Envelope) -> YieldPoint | NoAnswer:
    """EN 12512:2001+A1:2005, method (a): where two distinct straight branches cross.

    The branches are two fitted lines, or the two tangents of a Foschi curve if that fits better (Ceccotti et al. 2016).
    """
    if refusal := _refusal(envelope):
        return refusal
    knee, first, second, misfit = _fit_rise(
        envelope, lambda d, knee: (np.minimum(d, knee), np.maximum(d - knee, 0)), longest=0.95
    )
    curve = foschi_curve(envelope)
    if isinstance(curve, FoschiCurve) and curve.misfit < misfit:
        return foschi(envelope)
    if misfit > MAX_MISFIT or second > 0.5 * first:
        return NoAnswer("The curve does not have two distinct straight branches")
    return _point(envelope, knee, first * knee, first, second)


def en12512_b(envelope: Envelope) -> YieldPoint | NoAnswer:
    """EN 12512:2001+A1:2005, method (b): the 10–40 % line, crossed with the tangent of a sixth of its slope."""
    if refusal := _refusal(envelope):
        return refusal
    stiffness = elastic_stiffness(envelope, "chord")
    slip, force, touch = _cross_tangent(envelope, stiffness / 6)
    if touch >= 0.98 * envelope.displacement[-1]:
        return NoAnswer("The curve never flattens to a sixth of its initial slope, so the tangent does not exist")
    return _point(envelope, slip, force, stiffness, stiffness / 6)


def yasumura_kawai(envelope: Envelope) -> YieldPoint | NoAnswer:
    """The force at which the 10–40 % line meets the tangent parallel to the 40–90 % chord, taken to the curve."""
    if refusal := _refusal(envelope):
        return refusal
    peak = envelope.peak_force
    run = envelope.reaches(0.9 * peak) - envelope.reaches(0.4 * peak)
    if 0.5 * peak >= 0.95 * elastic_stiffness(envelope, "chord") * run:
        return NoAnswer(
            "The curve is no flatter between 40 % and 90 % of its peak than below, so the lines do not cross"
        )
    _, force, _ = _cross_tangent(envelope, 0.5 * peak / run)
    return _on_curve(envelope, envelope.reaches(force), force) if 0 < force <= peak else _OUTSIDE


def karacabeyli_ceccotti(envelope: Envelope) -> YieldPoint | NoAnswer:
    """The point of the curve at half its peak."""
    force = 0.5 * envelope.peak_force
    return _refusal(envelope) or _on_curve(envelope, envelope.reaches(force), force)


def csiro(envelope: Envelope) -> YieldPoint | NoAnswer:
    """The point of the curve at 1.25 times the displacement at 40 % of its peak."""
    slip = 1.25 * envelope.reaches(0.4 * envelope.peak_force)
    return _refusal(envelope) or _on_curve(envelope, slip, envelope.force_at(slip))


def five_percent_offset(envelope: Envelope, diameter: float) -> YieldPoint | NoAnswer:
    """ASTM D5764: where the 10–40 % line, shifted by 5 % of the fastener's diameter, cuts the curve."""
    if refusal := _refusal(envelope):
        return refusal
    stiffness, peak = elastic_stiffness(envelope, "chord"), envelope.peak_force
    start = envelope.reaches(0.4 * peak)
    above = envelope.force - 0.4 * peak - stiffness * (envelope.displacement - start - 0.05 * diameter)
    cuts = np.flatnonzero((above <= 0) & (envelope.displacement > start))
    if len(cuts) == 0:
        return NoAnswer("The offset line does not cut the curve")
    slip = _crossing(envelope.displacement, above, cuts[0])
    if slip > envelope.peak_displacement and envelope.force_at(slip) < peak:
        warning = "The peak comes before the offset line cuts the curve, so the peak is taken, as ASTM D5764 prescribes"
        return _point(envelope, envelope.peak_displacement, peak, stiffness, warning=warning)
    return _point(envelope, slip, envelope.force_at(slip), stiffness)


@lru_cache(maxsize=4)  # Method (a), the Foschi yield point and the report all ask for the same fit.
def foschi_curve(envelope: Envelope) -> FoschiCurve | NoAnswer:
    """The least-squares Foschi curve of the envelope up to its peak."""
    if refusal := _refusal(envelope):
        return refusal
    length, intercept, slope, misfit = _fit_rise(
        envelope, lambda d, length: (-np.expm1(-d / length), -d * np.expm1(-d / length)), longest=1.0
    )
    if misfit > MAX_MISFIT or intercept <= 0:
        return NoAnswer(f"No Foschi curve follows the envelope within {100 * MAX_MISFIT:g} % of its peak")
    return FoschiCurve(intercept / length, intercept, slope, misfit)


def foschi(envelope: Envelope) -> YieldPoint | NoAnswer:
    """Where the initial tangent of the Foschi curve crosses its asymptote."""
    curve = foschi_curve(envelope)
    if isinstance(curve, NoAnswer):
        return curve
    first, second = curve.initial_stiffness, curve.second_stiffness
    slip = curve.intercept / (first - second) if first > second else 0.0
    if first * slip > 1.05 * envelope.peak_force:
        return NoAnswer("The curve peaks before it nears the Foschi asymptote, so there is no second branch")
    return _point(envelope, slip, first * slip, first, second)


def tangent_at_limit(envelope: Envelope, limit: float) -> YieldPoint | NoAnswer:
    """Mirra 2022, §4.3.7: the 10–40 % line of the curve cut at ``limit``, crossed with its tangent there."""
    if envelope.displacement[-1] < limit:
        return NoAnswer("The test ends before the limit of drift")
    cut = envelope.up_to(limit)
    if refusal := _refusal(cut):
        return refusal
    end = cut.force_at(limit)
    slope = (end - cut.force_at(0.9 * limit)) / (0.1 * limit)  # A chord, since a measured curve has no tangent.
    stiffness = elastic_stiffness(cut, "chord")
    if slope >= stiffness:
        return _OUTSIDE
    return _point(envelope, *_cross_elastic_line(cut, slope, end - slope * limit), stiffness, slope)


_RIGID = NoAnswer("The displacement does not change between 10 % and 40 % of the peak force")
_OUTSIDE = NoAnswer("The construction puts the yield point outside the range from the origin to the ultimate point")


def _refusal(envelope: Envelope) -> NoAnswer | None:
    if envelope.peak_force <= 0 or math.isinf(elastic_stiffness(envelope, "chord")):
        return _RIGID
    return None if has_yielded(envelope) else NoAnswer(_STRAIGHT)


def _point(
    envelope: Envelope, slip: float, force: float, stiffness: float, second: float | None = None, warning: str = ""
) -> YieldPoint | NoAnswer:
    ultimate = ultimate_point(envelope).displacement
    if not (0 < slip <= ultimate and force > 0):
        return _OUTSIDE
    return YieldPoint(slip, force, stiffness, ultimate / slip, second, warning)


def _on_curve(envelope: Envelope, slip: float, force: float) -> YieldPoint | NoAnswer:
    return _point(envelope, slip, force, force / slip) if slip > 0 else _OUTSIDE


def _crossing(displacement: Array, gap: Array, index: int) -> float:
    """The displacement at which ``gap`` is zero, between the point before ``index`` and that point."""
    share = gap[index - 1] / (gap[index - 1] - gap[index])
    return float(displacement[index - 1] + share * (displacement[index] - displacement[index - 1]))


def _area(envelope: Envelope, displacement: float) -> float:
    # Cut at the first point that reaches it: a brittle drop puts several points at one displacement.
    count = int(np.searchsorted(envelope.displacement, displacement)) + 1
    cut = Envelope(envelope.displacement[:count], envelope.force[:count]).up_to(displacement)
    return float(np.trapezoid(cut.force, cut.displacement))


def _cross_elastic_line(envelope: Envelope, slope: float, intercept: float) -> tuple[float, float]:
    stiffness, low = elastic_stiffness(envelope, "chord"), 0.1 * envelope.peak_force
    slip = (intercept - low + stiffness * envelope.reaches(low)) / (stiffness - slope)
    return slip, intercept + slope * slip


def _cross_tangent(envelope: Envelope, slope: float) -> tuple[float, float, float]:
    """Where the 10–40 % line meets the tangent of this slope, and the displacement at which that touches."""
    intercepts = (envelope.force - slope * envelope.displacement)[: envelope.force.argmax() + 1]
    touch = float(envelope.displacement[intercepts.argmax()])
    return *_cross_elastic_line(envelope, slope, float(intercepts.max())), touch


def _fit_rise(
    envelope: Envelope, shapes: Callable[[Array, Array], tuple[Array, Array]], longest: float
) -> tuple[float, float, float, float]:
    """Fit a·shape₁ + b·shape₂, both set by one length, up to the end of the peak: length, a, b and misfit.

    The fit is linear in a and b, so a narrowing grid over the length finds the global minimum.
    """
    peak = envelope.peak_force
    on_peak = (envelope.force >= 0.98 * peak) & (envelope.displacement <= ultimate_point(envelope).displacement)
    end = float(envelope.displacement[on_peak][-1])
    d = end * (np.arange(300) + 0.5) / 300
    f = np.interp(d, envelope.displacement, envelope.force)
    low, high = 0.004 * end, longest * end
    for _ in range(5):
        lengths = np.geomspace(low, high, 25)
        u, v = shapes(d, lengths[:, None])
        uu, uv, vv, uf, vf = (u * u).sum(1), (u * v).sum(1), (v * v).sum(1), u @ f, v @ f
        a, b = (uf * vv - vf * uv) / (uu * vv - uv**2), (vf * uu - uf * uv) / (uu * vv - uv**2)
        misfits = np.sqrt(((a[:, None] * u + b[:, None] * v - f) ** 2).mean(1)) / peak
        best = int(misfits.argmin())
        low, high = lengths[max(best - 1, 0)], lengths[min(best + 1, 24)]
    return float(lengths[best]), float(a[best]), float(b[best]), float(misfits[best])
