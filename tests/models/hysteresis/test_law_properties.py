"""What must hold for every law, with any parameters, on any history."""

import math
import pickle
from itertools import pairwise

import numpy as np
import pytest

from models.errors import TimberlabError
from models.hysteresis.bilinear import Bilinear
from models.hysteresis.curee import Curee
from models.hysteresis.elastic import MultilinearElastic
from models.hysteresis.mirra import Mirra
from models.hysteresis.pivot import Pivot
from models.hysteresis.registry import LAWS, pack, step

CASES = 100


def log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def backbone(rng, strength):
    count = rng.integers(1, 7)
    displacements = np.cumsum(rng.uniform(0.3, 4, count))
    forces = strength * rng.uniform(0.6, 1.6, count)
    if count > 1:
        forces[-1] *= rng.choice([0, 0.02, 1])
    return tuple(zip(displacements, forces, strict=True))


def any_pivot(rng):
    alphas = [rng.choice([0, log_uniform(rng, 0.05, 1000)], p=[0.1, 0.9]) for _ in range(2)]
    betas = [rng.choice([1, rng.uniform(0.01, 1)], p=[0.1, 0.9]) for _ in range(2)]
    negative = [None, (), backbone(rng, 1), backbone(rng, 1e-3)][rng.integers(4)]
    return Pivot(backbone(rng, 1), alphas[0], betas[0], negative, alphas[1], betas[1])


def any_curee(rng):
    ranges = [(0.01, 0.5), (2, 12), (1, 1), (0.001, 0.3), (0.01, 0.5), (0.3, 3), (0.002, 0.2), (0.1, 1.5), (1, 1.5)]
    fi, du, k0, r1, r2, *rest = (log_uniform(rng, *limits) for limits in ranges)
    return Curee(1, fi, du, k0, r1, -r2, *rest)


MAKERS = {
    "pivot": any_pivot,
    "bilinear": lambda rng: Bilinear(rng.uniform(0.3, 3), rng.choice([1, math.inf]), rng.choice([0, 0.1])),
    "elastic": lambda rng: MultilinearElastic(
        backbone(rng, 1), [None, (), backbone(rng, 3)][rng.integers(3)], rng.choice([0, 1.5]), rng.choice([0, 0.5])
    ),
    "curee": any_curee,
    "mirra": lambda rng: Mirra(1, peak := rng.uniform(4, 12), log_uniform(rng, 1.66, 30) / peak),
}


def turning_points(rng):
    """Swings of every size about a wandering centre, with stretches of one small loop repeated."""
    points, size = [0.0], log_uniform(rng, 0.1, 12)
    for growth in np.linspace(0.1, 1, 25):
        centre = points[-1] if rng.random() < 0.5 else 0
        points.append(centre + growth * size * rng.normal() * rng.choice([0.05, 0.3, 1]))
        if rng.random() < 0.15:
            points += points[-2:] * 6
    return np.array(points)


def refined(points, steps):
    fractions = np.arange(steps) / steps
    return np.append((points[:-1, None] + np.diff(points)[:, None] * fractions).ravel(), points[-1])


@pytest.fixture(params=[kind.name for kind in LAWS])
def cases(request):
    rng, found = np.random.default_rng(1), []
    while len(found) < CASES:
        try:
            found.append((MAKERS[request.param](rng), turning_points(rng)))
        except TimberlabError:
            continue
    return found


def test_the_force_never_jumps_or_rises_faster_than_the_largest_stiffness(cases):
    for law, points in cases:
        history = refined(points, 300)
        moved, change = np.diff(history), np.diff(law.forces(history))
        outwards = np.linspace(0, 30, 30_001)
        softening = max(-np.diff(law.forces(side * outwards) * side).min() / outwards[1] for side in (1, -1))
        assert np.all(change * np.sign(moved) <= law.largest_stiffness * np.abs(moved) + 1e-8), law
        assert np.all(np.abs(change) <= max(law.largest_stiffness, 1.01 * softening) * np.abs(moved) + 1e-8), law


def test_the_work_done_on_a_spring_since_it_was_new_is_never_negative(cases):
    for law, points in cases:
        history = refined(points, 300)
        forces, moved = law.forces(history), np.diff(history)
        work = np.cumsum((forces[1:] + forces[:-1]) / 2 * moved)
        # The trapezoid rule cuts each corner by at most an eighth of the change of slope times the step squared.
        slopes = np.divide(np.diff(forces), moved, out=np.zeros_like(moved), where=moved != 0)
        cut_corners = np.cumsum(np.abs(np.gradient(slopes)) * moved**2)
        assert np.all(work >= -cut_corners - 1e-10), law


def test_the_forces_at_the_turning_points_do_not_depend_on_the_steps_between(cases):
    for law, points in cases:
        assert law.forces(refined(points, 100))[::100] == pytest.approx(law.forces(points), abs=1e-7), law


def test_the_forces_do_not_depend_on_units(cases):
    for law, points in cases[:40]:
        scaled = law.scaled(4096.0, 1 / 1024).forces(points / 1024)
        assert scaled == pytest.approx(4096 * law.forces(points), abs=1e-6), law


def test_a_solver_may_skip_calls_within_the_reach(cases):
    for law, points in cases[:30]:
        history = refined(points, 12)
        parameters, state = pack([Bilinear(1.0), law])
        forces, called_at, last, force, tangent, reach = [], 0.0, 0.0, 0.0, 0.0, 0.0
        for x in history:
            if not min(last, reach) < x < max(last, reach):
                step(parameters, state, 1, last)
                called_at, (force, tangent, reach) = x, step(parameters, state, 1, x)
            forces.append(force + tangent * (x - called_at))
            last = x
        parameters, state = pack([law])
        assert forces == pytest.approx([step(parameters, state, 0, x)[0] for x in history], abs=1e-7), law
        assert forces == pytest.approx(law.forces(history), abs=1e-7), law


def test_the_tangent_is_the_slope_of_the_last_stretch(cases):
    for law, points in cases[:30]:
        parameters, state = pack([law])
        for start, end in pairwise(points[:16]):
            if abs(end - start) > 1e-4:
                near = end - 1e-7 * np.sign(end - start)
                before = step(parameters, state, 0, near)[0]
                force, tangent, _ = step(parameters, state, 0, end)
                if end not in points[: list(points).index(start) + 1] and list(points).count(end) == 1:
                    assert tangent == pytest.approx((force - before) / (end - near), abs=1e-3), law


def test_the_named_points_lie_on_the_backbone(cases):
    for law, _ in cases[:40]:
        for direction in (1, -1):
            assert law.backbone(direction * 1e-9)[0] / (direction * 1e-9) == pytest.approx(law.stiffness(direction))
            displacement, force = law.peak(direction)
            if math.isfinite(displacement):
                assert direction * law.backbone(direction * displacement)[0] == pytest.approx(force, rel=1e-5)
            if math.isfinite(ultimate := law.ultimate_displacement(direction)):
                assert direction * law.backbone(direction * ultimate)[0] == pytest.approx(0.8 * force, rel=1e-5)


def test_a_law_survives_pickling_and_a_diverged_analysis(cases):
    law = cases[0][0]
    assert pickle.loads(pickle.dumps(law)) == law
    parameters, state = pack([law])
    for displacement in (1.0, math.inf, -math.inf, math.nan):
        force = step(parameters, state, 0, displacement)[0]
    assert math.isnan(force) or isinstance(law, Bilinear)
