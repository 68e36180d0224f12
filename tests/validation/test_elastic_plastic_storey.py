"""The behaviour factor of one elastic-plastic storey against a plain integrator.

The integrator below shares no code with the solver, and runs at a quarter of the record's step. Both sides bisect far
more finely than usual; the 2 % covers the solver's longer step, which a plastic drift magnifies. The intensity at
first yield is interpolated from a run up to 10 % away, so the ratio to it is allowed half of that.
"""

import math

import numpy as np
import pytest

from acquisition.files.motions.record_sets import load_records
from apps.jobs.building import assemble_building, building_from_keys
from apps.jobs.ida import assess_buildings
from models.arrays import GRAVITY
from tests.models.seismic.buildings import SAMPLES

MASS, STIFFNESS, STRENGTH, ULTIMATE, DAMPING = 20e3, 4e6, 30e3, 0.03, 0.02
"""Of the storey along each axis, in SI units."""
SUBSTEPS = 4


def storey(size=1.0):
    """A square box of four like walls. ``size`` multiplies its mass, stiffness and strength."""
    places = (("x", 3, 0), ("x", 3, 6), ("y", 0, 3), ("y", 6, 3))
    law = {
        "law": "bilinear",
        "stiffness_kN_per_mm": size * STIFFNESS / 2e6,
        "yield_force_kN": size * STRENGTH / 2e3,
        "ultimate_displacement_mm": ULTIMATE * 1e3,
    }
    keys = {
        "storeys": [{"height_m": 3.0, "mass_t": size * MASS / 1e3, "size_m": [6.0, 6.0]}],
        "wall_types": {"box": law},
        "walls": [{"type": "box", "direction": axis, "x_m": x, "y_m": y, "length_m": 3.0} for axis, x, y in places],
    }
    return assemble_building(building_from_keys(keys, "box.toml"), "box.toml")


def peaks(pair, scales, strength):
    """The peak displacement and force at each scale (rows) along each axis (columns), by semi-implicit Euler."""
    step, count = pair.time_step_s / SUBSTEPS, len(pair.x)
    times = np.arange((count + round(1 / pair.time_step_s)) * SUBSTEPS) / SUBSTEPS
    grounds = np.array([np.interp(times, np.arange(count), one, right=0) for one in (pair.x, pair.y)]).T
    dashpot = 2 * DAMPING * math.sqrt(STIFFNESS * MASS)
    velocity, displacement, force, farthest, largest = np.zeros((5, len(scales), 2))
    for ground in grounds:
        velocity -= step * ((force + dashpot * velocity) / MASS + scales[:, None] * ground)
        displacement += step * velocity
        force = np.minimum(np.maximum(force + STIFFNESS * step * velocity, -strength), strength)
        farthest, largest = np.maximum(farthest, abs(displacement)), np.maximum(largest, abs(force))
    return farthest, largest


@pytest.fixture(scope="module")
def records():
    return load_records(SAMPLES / "motions")


def test_collapse_and_q(agrees, records):
    (result,) = assess_buildings([storey()], records, collapse="wall", step_g=0.02, resolution_g=0.0005, compare=False)
    levels = np.arange(0.05, 1.0, 0.0005) * GRAVITY
    for pair, ours in zip(records.pairs, result.outcomes, strict=True):
        failed = peaks(pair, levels / pair.pga, STRENGTH)[0] >= ULTIMATE
        first = failed.any(axis=1).argmax()
        elastic = peaks(pair, np.array([levels[first - 1] / pair.pga]), math.inf)[1][0]
        for quantity, found, expected, tolerance in (
            ("collapse PGA (g)", ours.intensity("pga") / GRAVITY, levels[first - 1] / GRAVITY, 0.02),
            ("q", ours.factors.q, elastic[failed[first]].min() / STRENGTH, 0.02),
            ("q by intensity ratio", ours.intensity_ratio, elastic.max() / STRENGTH, 0.05),
        ):
            name = f"{pair.name}: {quantity}"
            agrees(name, ours=found, reference=expected, source="a plain integrator", rel=tolerance)
        assert ours.factors.q_d == pytest.approx(1)


def test_the_intensity_ratio_does_not_depend_on_a_first_step_that_is_past_yield(records):
    fine, coarse = (assess_buildings([storey()], records, step_g=step, compare=False)[0] for step in (0.02, 0.25))
    for one, other in zip(fine.outcomes, coarse.outcomes, strict=True):
        at_yield = (each.point.intensity / each.intensity_ratio for each in (one, other))
        assert next(at_yield) == pytest.approx(next(at_yield), rel=0.05)


def test_q_depends_neither_on_the_size_of_a_symmetric_building_nor_on_which_way_the_record_lies(records):
    small, large = assess_buildings([storey(), storey(37.0)], records, compare=False)
    (turned,) = assess_buildings([storey()], records, compare=False, components="swapped")
    for one, scaled, other in zip(small.outcomes, large.outcomes, turned.outcomes, strict=True):
        assert (scaled.factors.q, other.factors.q) == pytest.approx((one.factors.q,) * 2, rel=1e-6)
        assert scaled.direction == one.direction == 1 - other.direction
