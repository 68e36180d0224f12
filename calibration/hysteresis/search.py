"""The search for the best parameters: many scattered starts, descents from the best of them, and a polish."""

from collections.abc import Iterator

import numpy as np

from calibration.hysteresis.misfit import Misfit
from calibration.hysteresis.parameters import Change, Family
from models.arrays import Array

DIFFERENCE_STEP = 1e-3
"""Of the unit box. The surface has a kink wherever a corner of the law passes a sample; this steps over them."""

_SEED = 0
_STARTS_PER_PARAMETER = 12
_ROUNDS = ((9, 3), (3, 6))
"""How many candidates go on, and for how many steps of descent."""
_RELOCATION_ROUNDS, _RELOCATIONS, _RELOCATION_STEPS = 2, 3, 4
_FIRST_DAMPING, _TRIALS, _LEAST_GAIN = 3e-3, 6, 1e-3
_PULL_BACK = 0.01
"""The weight of the distance from a sound law. It only has to keep the search off the plateau beyond."""
_SHORTFALL_WEIGHT = 0.2
"""Against the RMS force error. More would cost the loops more than it gains the backbone."""
_POLISH_STEPS = 6
_INSIDE = 0.003
"""A descent that starts on a bound stays there and reports success."""


def residuals_at(point: Array, family: Family, misfit: Misfit) -> Array:
    """Those of the misfit, one for how far the values had to be moved to make a law, and the law's shortfalls."""
    asked = family.values_at(point)
    values = dict(asked)
    law, moved = family.build(values), 0.0
    for name, value in values.items():
        if value != asked[name]:
            weight = 1.0 if name in family.fixed else _PULL_BACK
            moved += weight * abs(value - asked[name]) / (abs(value) + abs(asked[name]))
    shortfalls = family.shortfalls(law) if family.shortfalls else []
    pull = _SHORTFALL_WEIGHT * misfit.envelope_weight**0.5
    return misfit.residuals(misfit.errors(law), moved, *(pull * each for each in shortfalls))


def search(family: Family, coarse: Misfit, fine: Misfit) -> Array:
    """The best point of the unit box. The scatter is seeded, so the same test gives the same point."""
    random = np.random.default_rng(_SEED)

    def improved(starts: list[Array], steps: int) -> list[Array]:
        descents = sorted((_descend(start, family, coarse, steps) for start in starts), key=lambda found: found[0])
        return _with_best_sides([point for _, point in descents], family, coarse)

    scattered = sorted(_scattered(family, random), key=lambda point: _cost(point, family, coarse))
    candidates = [family.point_of(family.starts), *scattered]
    for survivors, steps in _ROUNDS:
        candidates = improved(candidates[:survivors], steps)
    for _ in range(_RELOCATION_ROUNDS if family.relocate else 0):
        variants = [_changed(candidates[0], family, family.relocate, random) for _ in range(_RELOCATIONS)]
        candidates = improved([*candidates[:3], *variants], _RELOCATION_STEPS)
    return _polish(_descend(candidates[0], family, fine, _POLISH_STEPS)[1], family, fine)


def _changed(point: Array, family: Family, change: Change | None, random: np.random.Generator) -> Array:
    if change is None:
        return point
    values = family.values_at(point)
    change(values, random)
    return family.point_of(values)


def _scattered(family: Family, random: np.random.Generator) -> Iterator[Array]:
    start, spread = family.point_of(family.starts), np.array([parameter.spread for parameter in family.free])
    for _ in range(_STARTS_PER_PARAMETER * len(start)):
        point = np.clip(start + spread * random.uniform(-1.7, 1.7, len(start)), 0, 1)
        yield _changed(point, family, family.align, random)


def _with_best_sides(candidates: list[Array], family: Family, misfit: Misfit) -> list[Array]:
    """The two directions hardly affect each other, so the best of one may be paired with the best of the other.

    A side is also tried as the mirror of the other, since most specimens are nearly symmetric.
    """
    negative = np.array([parameter.name.startswith("negative_") for parameter in family.free])
    if not negative.any():
        return candidates
    donors = [*candidates, *(_mirrored(point, family) for point in candidates)]
    best = candidates[0]
    for side in (negative, ~negative):
        best = min((np.where(side, donor, best) for donor in donors), key=lambda point: _cost(point, family, misfit))
    mirror = _mirrored(best, family)
    return [best, np.where(negative, mirror, best), np.where(negative, best, mirror), *candidates[1:]]


def _mirrored(point: Array, family: Family) -> Array:
    values = family.values_at(point)
    return family.point_of(
        {name: values.get(f"negative_{name}") or values[name.removeprefix("negative_")] for name in values}
    )


def _cost(point: Array, family: Family, misfit: Misfit) -> float:
    residuals = residuals_at(point, family, misfit)
    return float(residuals @ residuals)


def _descend(point: Array, family: Family, misfit: Misfit, steps: int) -> tuple[float, Array]:
    """Levenberg-Marquardt steps. A library's would spend more on its set-up than these few take."""
    point, damping = _sound(point, family), _FIRST_DAMPING
    residuals = residuals_at(point, family, misfit)
    cost = residuals @ residuals
    for _ in range(steps):
        nudges = np.where(point < 0.5, DIFFERENCE_STEP, -DIFFERENCE_STEP)
        jacobian = np.array([residuals_at(point + nudge, family, misfit) for nudge in np.diag(nudges)])
        jacobian = (jacobian - residuals) / nudges[:, None]
        gradient = jacobian @ residuals
        jacobian[(point <= 0) & (gradient > 0) | (point >= 1) & (gradient < 0)] = 0
        curvature, gradient = jacobian @ jacobian.T, jacobian @ residuals
        for _ in range(_TRIALS):
            trial = np.clip(point - np.linalg.solve(curvature + damping * np.eye(len(point)), gradient), 0, 1)
            found = residuals_at(trial, family, misfit)
            if found @ found < cost:
                break
            damping *= 5
        else:
            break
        gain, damping = 1 - found @ found / cost, damping / 6
        point, residuals, cost = trial, found, found @ found
        if gain < _LEAST_GAIN:
            break
    return float(cost), point


def _sound(point: Array, family: Family) -> Array:
    """The point of the law that this one is moved to."""
    values = family.values_at(point)
    family.build(values)
    return family.point_of(values)


def _polish(point: Array, family: Family, misfit: Misfit) -> Array:
    import lmfit

    parameters = lmfit.Parameters()
    for parameter, value in zip(family.free, np.clip(point, _INSIDE, 1 - _INSIDE), strict=True):
        parameters.add(parameter.name, 1 + value, min=1, max=2)
    least, best = _cost(point, family, misfit), point

    def residuals(trial: lmfit.Parameters) -> Array:
        nonlocal least, best
        at = np.array([each.value for each in trial.values()]) - 1
        found = residuals_at(at, family, misfit)
        if found @ found < least:  # lmfit keeps the last trial, not the best, when it runs out of evaluations.
            least, best = float(found @ found), at
        return found

    with np.errstate(invalid="ignore", divide="ignore"):  # In its own error bars, which assume independent residuals.
        limit = _POLISH_STEPS * (len(point) + 1)
        lmfit.minimize(residuals, parameters, "least_squares", max_nfev=limit, diff_step=DIFFERENCE_STEP / 5, ftol=1e-5)
    on_bounds = np.where(np.minimum(best, 1 - best) < 1.5 * _INSIDE, np.round(best), best)
    return on_bounds if _cost(on_bounds, family, misfit) <= least else best
