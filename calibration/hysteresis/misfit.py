"""How far a law is from a test: the figures that are reported, and the residuals that the search minimises."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from calibration.cyclic.history import History, work_steps
from calibration.cyclic.reversals import Indices
from models.arrays import Array
from models.hysteresis.law import Law

ENERGY_WEIGHT = 0.25
"""Of the error in cumulative energy, as a share of the total, against the force error as a share of the peak."""
FIRST_LOADING_WEIGHT = 0.02
"""Further weight on the stretches that trace the envelope, spread evenly over the logarithm of the displacement.
Large loops hold nearly all the travel, and would otherwise decide the stiffness alone."""
PEAK_WEIGHT = 0.009
"""On the approach to each peak. A law that cannot lose strength in repeated cycles would otherwise cut it off."""

_ENERGY_CHECKS = 40
_FEW_POINTS, _PER_LINE = 60, 8


def response(law: Law, displacement: Array, history: History) -> Array:
    """The law's forces. The points of a bare envelope are no path, so each is reached from zero."""
    return law.backbone(displacement) if history.kind == "envelope" else law.forces(displacement)


def counted_steps(history: History) -> Array:
    """1 for each step of the history, or 0 where it crosses a gap in the data."""
    counted = np.ones(len(history.force) - 1)
    counted[np.array(history.breaks, dtype=np.intp) - 1] = 0
    if history.kind == "envelope":  # Where one branch is listed after the other, the way back is no step.
        counted[history.reversals] = 0
    return counted


def force_rmse_ratio(history: History, forces: Array) -> float:
    """The RMS error, weighted by the displacement travelled, over the largest measured force."""
    weights = _to_samples(np.abs(np.diff(history.displacement)) * counted_steps(history))
    return float(np.sqrt(weights @ (forces - history.force) ** 2 / weights.sum()) / np.abs(history.force).max())


def cumulative_work(history: History, forces: Array) -> Array:
    return np.r_[0.0, np.cumsum(work_steps(history.displacement, forces) * counted_steps(history))]


def _to_samples(steps: Array) -> Array:
    return (np.r_[0.0, steps] + np.r_[steps, 0.0]) / 2


@dataclass(frozen=True, eq=False)
class Misfit:
    """The test at a limited number of its samples. The laws are exact for any step, so the rest can be left out."""

    history: History
    displacement: Array
    force: Array
    root_weights: Array
    work_weights: Array
    """Half of each step, over the energy that errors are measured against."""
    checks: Indices
    """The steps after which the cumulative energy is compared."""
    check_weights: Array
    envelope_weight: float = 1.0

    @classmethod
    def of(cls, history: History, samples: int, envelope_weight: float = 1.0) -> Self:
        if history.kind != "cyclic" and len(history.force) < _FEW_POINTS:
            return cls._of_table(history)
        progress = _progress(history)
        kept = _thinned(history, progress, samples)
        d, f, peak = history.displacement[kept], history.force[kept], np.abs(history.force).max()
        counted = counted_steps(history)[kept[1:] - 1]
        travel = np.diff(progress[kept]) * counted
        travel *= _shows_the_law(history, d)
        weights = _to_samples(travel) / travel.sum()
        if history.kind == "cyclic":
            weights += envelope_weight * _envelope_weights(d, f)
        # A specimen that stays elastic dissipates next to nothing, and noise would then decide.
        energy = max(abs(history.work[-1]), 0.5 * peak * np.abs(d).max())
        along = np.cumsum(travel)
        checks = np.searchsorted(along, np.linspace(0, along[-1], _ENERGY_CHECKS + 1)[1:])
        check_weights = np.full(_ENERGY_CHECKS, _ENERGY_CHECKS**-0.5)
        check_weights[-1] = 1  # The total counts as much as the way to it.
        check_weights *= ENERGY_WEIGHT if history.kind == "cyclic" else 0
        work_weights = np.diff(d) * counted / (2 * energy)
        return cls(history, d, f, np.sqrt(weights) / peak, work_weights, checks, check_weights, envelope_weight)

    @classmethod
    def _of_table(cls, history: History) -> Self:
        """A short table stands for the straight lines between its points, which a corner must not slip through."""
        points = np.arange(len(history.force))
        places = np.linspace(0, points[-1], _PER_LINE * points[-1] + 1)
        d, f = (np.interp(places, points, values) for values in (history.displacement, history.force))
        weights = _to_samples(
            np.abs(np.diff(d)) * np.repeat(counted_steps(history), _PER_LINE) * _shows_the_law(history, d)
        )
        root_weights = np.sqrt(weights / weights.sum()) / np.abs(f).max()
        return cls(history, d, f, root_weights, np.zeros(len(d) - 1), np.zeros(0, dtype=np.intp), np.zeros(0))

    def errors(self, law: Law) -> Array:
        return response(law, self.displacement, self.history) - self.force

    def residuals(self, errors: Array, *penalties: float) -> Array:
        """Linear in the force errors."""
        work = np.cumsum((errors[1:] + errors[:-1]) * self.work_weights)
        return np.concatenate((self.root_weights * errors, self.check_weights * work[self.checks], penalties))

    def pulls(self, residuals: Array) -> Array:
        """The transpose of ``residuals``: how much each force error adds to the product with this vector."""
        at_steps = np.zeros(len(self.work_weights))
        np.add.at(at_steps, self.checks, self.check_weights * residuals[len(self.force) :])
        steps = np.cumsum(at_steps[::-1])[::-1] * self.work_weights
        return self.root_weights * residuals[: len(self.force)] + 2 * _to_samples(steps)


def _shows_the_law(history: History, d: Array) -> Array:
    """1 for each step that counts. Without cycles the loops are assumed, so unloading must not bend the backbone."""
    if history.kind != "monotonic":
        return np.ones(len(d) - 1)
    return (np.abs(d) >= np.maximum.accumulate(np.abs(d)) - history.threshold)[1:].astype(np.float64)


def _progress(history: History) -> Array:
    """Displacement travelled up to each sample, without the jitter of a noisy transducer."""
    d, progress = history.displacement, np.zeros(len(history.force))
    edges = [0, *history.reversals.tolist(), len(d) - 1]
    for start, stop in pairwise(edges):
        onward = np.sign(d[stop] - d[start]) * (d[start : stop + 1] - d[start])
        progress[start : stop + 1] = progress[start] + np.maximum.accumulate(onward)
    return progress if progress[-1] > 0 else np.r_[0.0, np.cumsum(np.abs(np.diff(d)))]


def _thinned(history: History, progress: Array, samples: int) -> Indices:
    """Every turning point and edge of a gap; half the rest evenly by travel, and half evenly by excursion."""
    last = len(progress) - 1
    if last < samples:
        return np.arange(last + 1)
    edges, breaks = np.r_[0, history.reversals, last], np.array(history.breaks, dtype=np.intp)
    by_excursion = np.interp(np.linspace(0, len(edges) - 1, samples // 2), np.arange(len(edges)), progress[edges])
    wanted = np.r_[np.linspace(0, progress[-1], samples // 2), by_excursion]
    return np.unique(np.r_[edges, breaks - 1, breaks, np.minimum(np.searchsorted(progress, wanted), last)])


def _envelope_weights(d: Array, f: Array) -> Array:
    """Further weight on the samples that reach new ground, and more on those at a peak that the test went past."""
    everywhere, at_peaks = np.zeros(len(d)), np.zeros(len(d))
    for x, y in ((d, f), (-d, -f)):
        furthest = np.maximum.accumulate(np.maximum(x, 0))
        # Below the displacement at a fifth of the peak force the measure turns even, or noise at zero would rule.
        small = max(float(furthest[np.argmax(y >= 0.2 * y.max())]), 0.005 * np.abs(d).max())
        new_ground = np.r_[0.0, np.diff(np.log(furthest + small))]
        everywhere += new_ground
        if y[x.argmax()] < 0.9 * y.max():
            # Chosen by displacement: choosing by force would pick the samples that noise has raised.
            peak_at = x[np.argmax(np.where(new_ground > 0, y, -np.inf))]
            near = new_ground * (np.abs(x - 0.9 * peak_at) <= 0.1 * peak_at + 1e-12)
            at_peaks += near / max(near.sum(), 1e-12)
    return FIRST_LOADING_WEIGHT * everywhere / max(everywhere.sum(), 1e-12) + PEAK_WEIGHT * at_peaks
