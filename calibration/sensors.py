"""A sensor's sensitivity and zero, from reference points or from turning an accelerometer over.

Values stay in the units that they are given in: ``signal = sensitivity × reference + zero``.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from models.arrays import GRAVITY, Array
from models.errors import TimberlabError

MAX_POINTS = 100_000
TILT = math.radians(1.0)
"""How far from vertical we allow the axis to stand in a flip. It can only lower the sensitivity that is found."""

_LARGEST = 1e15
_WORST_RESIDUAL = 0.2
_STRETCHES = 10
_UNSTEADY = 0.1


@dataclass(frozen=True)
class SensorFit:
    """Uncertainties are standard ones; None where two points leave nothing to judge by. Ratios are of the span."""

    sensitivity: float
    sensitivity_uncertainty: float | None
    zero: float
    zero_uncertainty: float | None
    non_linearity: float | None = None
    """The largest departure from the fitted line, once the readings at each reference value are averaged."""
    hysteresis: float | None = None
    """The largest difference between a rising and the next falling run, at the same reference value."""
    degrees_of_freedom: int | None = None

    def signal(self, reference: Array) -> Array:
        return self.sensitivity * reference + self.zero


def fit_points(reference: Array, signal: Array) -> SensorFit:
    """Least squares through points that are in the order in which they were taken. The reference counts as exact."""
    from lmfit.models import LinearModel

    if len(reference) > MAX_POINTS:
        raise TimberlabError(f"There are over {MAX_POINTS:,} points", "Give one row for each reference value applied")
    if not (np.abs([reference, signal]) < _LARGEST).all():
        raise TimberlabError("A point is not a usable number", "Correct or remove it")
    if len(np.unique(reference)) < 2:
        raise TimberlabError("The points have only one reference value", "Apply at least two, and better five or more")
    if np.ptp(signal) == 0:
        raise TimberlabError("The signal does not change", "Check the sensor's wiring and excitation")
    # Scaled to order one, since the solver's tolerances and difference steps are not relative to the data.
    middle, reach, level, swing = reference.mean(), np.ptp(reference), signal.mean(), np.ptp(signal)
    x, y = (reference - middle) / reach, (signal - level) / swing
    fit = LinearModel().fit(y, x=x, slope=1.0, intercept=0.0, scale_covar=False)
    sensitivity = float(fit.params["slope"].value * swing / reach)
    zero = float(level + fit.params["intercept"].value * swing - sensitivity * middle)
    residuals, span = signal - (sensitivity * reference + zero), abs(sensitivity) * reach
    if np.abs(residuals).max() > _WORST_RESIDUAL * span:
        worst = int(np.abs(residuals).argmax())
        cause = f"The points do not lie on a line; the worst is number {worst + 1}, at {reference[worst]:g}"
        raise TimberlabError(cause, "Check it for a slip of the pen, and that the right columns are used")
    freedom = len(reference) - 2
    if not freedom:
        return SensorFit(sensitivity, None, zero, None)
    scatter = math.sqrt(float(residuals @ residuals) / freedom)
    slope_error = scatter / (reach * math.sqrt(float(x @ x)))
    zero_error = math.hypot(scatter / math.sqrt(len(x)), slope_error * middle)
    levels, which = np.unique(reference, return_inverse=True)
    mean_residuals = np.bincount(which, residuals) / np.bincount(which)
    non_linearity = float(np.abs(mean_residuals).max() / span) if len(levels) > 2 else None
    hysteresis = _hysteresis(reference, residuals)
    ratio = None if hysteresis is None else float(hysteresis / span)
    return SensorFit(sensitivity, float(slope_error), zero, zero_error, non_linearity, ratio, freedom)


def _hysteresis(reference: Array, residuals: Array) -> float | None:
    """Residuals are compared, so that runs need not stop at the same values."""
    starts = np.flatnonzero(np.diff(reference, prepend=np.nan) != 0)  # Repeated readings are one point.
    values, errors = reference[starts], np.add.reduceat(residuals, starts) / np.diff(starts, append=len(reference))
    turns = [0, *(np.flatnonzero(np.diff(np.sign(np.diff(values)))) + 1), len(values) - 1]
    runs = [first + np.argsort(values[first : last + 1]) for first, last in pairwise(turns)]
    differences = []
    for one, other in pairwise(runs):
        if min(len(one), len(other)) >= 3:
            at = np.r_[values[one], values[other]]
            at = at[(at >= values[[one[0], other[0]]].max()) & (at <= values[[one[-1], other[-1]]].min())]
            on_one, on_other = (np.interp(at, values[run], errors[run]) for run in (one, other))
            differences.append(float(np.abs(on_one - on_other).max()))
    return max(differences, default=None)


def fit_flip(up: Array, down: Array, gravity: float = GRAVITY) -> SensorFit:
    """From the signal at rest with the sensing axis up (+1 g) and down (−1 g). The sensitivity is per standard g."""
    if min(len(up), len(down)) < 2 * _STRETCHES:
        raise TimberlabError(f"A position has under {2 * _STRETCHES} samples", "Record a few seconds in each")
    difference = float(up.mean() - down.mean())
    if max(up.std(), down.std()) >= _UNSTEADY * abs(difference):
        remedy = (
            "Keep it still in each file, and use the axis that was turned. An IEPE or other AC-coupled accelerometer "
            "does not sense gravity, and needs a shaker"
        )
        raise TimberlabError("The two positions do not differ clearly", remedy)
    # Neighbouring samples are not independent, so the scatter is that of the means of long stretches.
    means = [[part.mean() for part in np.array_split(signal, _STRETCHES)] for signal in (up, down)]
    error = math.sqrt(float(np.var(means, axis=1, ddof=1).sum()) / _STRETCHES) / 2
    local = gravity / GRAVITY
    sensitivity = difference / 2 / local
    tilt = abs(sensitivity) * (1 - math.cos(TILT))
    return SensorFit(sensitivity, math.hypot(error / local, tilt), float(up.mean() + down.mean()) / 2, error)
