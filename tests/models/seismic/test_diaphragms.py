import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibration.cyclic.history import History
from calibration.screw_curve import fit_screw
from models.errors import TimberlabError
from models.hysteresis.bilinear import Bilinear
from models.hysteresis.mirra import Mirra
from models.hysteresis.protocols import sampled, turning_points
from models.seismic.diaphragms import as_built, drift_limits, energy, joints
from models.seismic.diaphragms.as_built import Members
from models.seismic.diaphragms.building import Bay, Level, Pier, masonry_building
from models.seismic.diaphragms.demands import design_drifts, energy_at_collapse
from models.seismic.diaphragms.macro_element import pinched_loop, pinching4
from models.seismic.diaphragms.plywood import Columns, Panels, overlay_backbone
from models.seismic.diaphragms.retrofit import Bounds, Target, size_overlay
from models.seismic.diaphragms.screw import ScrewCurve
from models.seismic.en1998_1_2004 import lateral_shares
from models.seismic.ground_motion import GroundMotionPair
from models.seismic.modes import natural_modes
from models.seismic.pushover import push
from models.seismic.solver import Solver

SCREW = ScrewCurve(1600.0, 0.0137, 0.645e6, 200.0)
FLOOR = Mirra(150e3, 0.06, 10e6)
JOISTS = Members(6, 0.05, 0.11, 13120e6)


def test_one_weak_nail_couple_is_a_rotational_spring():
    """A cantilever with a spring k at mid-length: M = k·φ₀/(1 + k·X/EI), and it takes 3ML²/8EI off the tip."""
    force, length, rigidity, spring = 1e-3, 2.0, JOISTS.rigidity, 6 * 5059.7
    moment = spring * (3 / 8 * force * length**2 / rigidity) / (1 + spring * length / 2 / rigidity)
    expected = force * length**3 / (3 * rigidity) - 3 * moment * length**2 / (8 * rigidity)
    assert as_built.deflection_across_joists(JOISTS, length, 1, force) == pytest.approx(expected, rel=1e-5)


@given(st.floats(0.02, 0.6), st.floats(0.04, 1.5), st.floats(0.25, 20), st.integers(1, 30))
def test_nail_couples_stiffen_any_joists(breadth, depth, half_span, couples):
    joists = Members(8, breadth, depth, 11e9)
    deflections, forces = as_built.curve_across_joists(joists, half_span, couples, 0.05 * half_span)
    assert (np.diff(deflections) > 0).all()
    assert (forces / deflections > as_built.bending_stiffness(joists, half_span)).all()


def test_the_shortcut_and_the_shell():
    bare = as_built.bending_stiffness(JOISTS, 2.3)
    assert as_built.shortcut_stiffness(JOISTS, 2.3) / bare == pytest.approx(1 + 3e6 / (110 * 50**3 / 12))
    # A shear beam and a bending beam deflect alike under a distributed load: wL²/8GA = 5wL⁴/384EI.
    modulus = as_built.shell_shear_modulus(JOISTS, 4.6, 3.8, 0.018)
    assert 4.6**2 / (8 * modulus * 3.8 * 0.018) == pytest.approx(5 * 4.6**4 / (384 * JOISTS.rigidity))


def test_panels_interlock_only_under_a_load_across_their_length():
    panels = Panels((1.2, 0.6), (0.15, 0.1), 0.05, staggered=True, touching=False)
    along, across = panels.columns(0, 2.4, 4.8), panels.columns(1, 2.4, 4.8)
    assert (along.interlocked, across.interlocked) == (False, True)
    assert (along.count, along.rocking_screws, along.lever) == pytest.approx((4, 24, 1.1))
    assert (across.count, across.rocking_screws, across.lever) == pytest.approx((8, 16, 0.5))


def test_panels_that_cannot_rock_are_refused():
    with pytest.raises(TimberlabError, match="slide before"):
        overlay_backbone(Columns(6, 0.67, 2.4, 23, 2, 0.05), SCREW)
    with pytest.raises(TimberlabError, match="lever"):
        overlay_backbone(Columns(6, 0.1, 2.4, 23, 25, 0.05, touching=False), SCREW)


def test_the_polygon_has_the_worked_slopes():
    a, b, c, d, _ = np.array(pinched_loop(FLOOR, 0.024)) * [1e3, 1e-3]
    slopes = [(end[1] - start[1]) / (end[0] - start[0]) for start, end in ((a, b), (b, c), (c, d))]
    assert (a[1], c[1], *slopes) == pytest.approx((12.5, 102.75, 2.055, 5.466, 10), abs=1e-3)


@pytest.mark.parametrize(("limit", "last"), [(math.inf, 1.478 * 0.06), (0.04, 0.04), (0.002, 0.002)])
def test_pinching4_ends_at_failure_or_at_the_walls_limit(limit, last):
    x, y = np.array(pinching4(FLOOR, limit).points).T
    assert x[-1] == pytest.approx(last, rel=1e-3)
    assert (np.diff(x) > 0).all() and (np.diff(y / x) < 0).all()


def test_joint_curves_at_points_worked_by_hand():
    hook = joints.hook_anchor(6e6, 900.0, 6000.0, 500.0)
    assert np.interp(1.2e-3, hook.pull.slip, hook.pull.force) == pytest.approx(1200 + 4800 * (1 - math.exp(-1.25)))
    assert hook.strength == pytest.approx(1200)
    glued = joints.glued_hook(4e6, 4000.0, 10e3, 500.0)
    assert np.interp(3e-3, glued.pull.slip, glued.pull.force) == pytest.approx(300 + 4000 / (2 + 4000 / 3700))
    pocket = joints.mortar_pocket(1000.0, 6150.0)
    assert (pocket.pull.strength, pocket.pull.force[-1], pocket.push.strength) == pytest.approx((800, 600, 6150))
    one_anchor = joints.steel_angle(20e3, 1, 5e6)
    assert (one_anchor.pull.strength, one_anchor.push.strength) == pytest.approx((6140, 20e3), rel=1e-3)
    with pytest.raises(TimberlabError, match="friction"):
        joints.glued_hook(4e6, 4000.0, 10e3, 9000.0)


def test_drift_limits():
    assert drift_limits.rocking(2.4, 0.6, 1e6, 13e6) == pytest.approx(0.009 * 0.8 * 2)
    assert [drift_limits.out_of_plane(3, thickness) for thickness in (0.3, 0.09)] == pytest.approx([0.02, 0.015])
    with pytest.raises(TimberlabError, match="0 to 38 %"):
        drift_limits.rocking(2.4, 1, 6e6, 13e6)


@given(st.floats(1.05, 10))
def test_the_effective_period_gives_back_its_q(q):
    ratio = energy.period_ratio(energy.equal_energy_ductility(q))
    assert energy.equal_energy_q(energy.ductility_of(ratio)) == pytest.approx(q, abs=0.03)


def test_a_screws_curve_is_recovered_from_its_test():
    law = Mirra(2 * 1600.0, 0.0137, 2 * 0.645e6)  # Its envelope is the screw's curve.
    amplitudes = [*np.arange(0.1, 1.6, 0.2), *np.repeat(np.arange(2, 22, 1.5), 3)]
    slips = sampled(turning_points(np.array(amplitudes) / 1e3), 5e-5)
    fit = fit_screw(History.of(slips, law.forces(slips)), screws=2)
    assert (fit.cycle, fit.warnings) == (3, ())
    assert (fit.curve.peak_force, fit.curve.peak_slip) == pytest.approx((1600, 0.0137), rel=0.02)
    assert fit.curve.stiffness == pytest.approx(0.645e6, rel=0.05)


def test_a_short_monotonic_screw_test_warns():
    slips = np.linspace(0, 0.008, 400)
    fit = fit_screw(History.of(slips, SCREW.force(slips)))
    assert (fit.curve.peak_slip, fit.curve.stiffness) == pytest.approx((0.0137, 0.645e6), rel=0.03)
    assert "no third cycles" in fit.warnings[0] and "extrapolated" in fit.warnings[1]


@given(st.floats(1.5, 6), st.floats(1.5, 6), st.floats(0.05, 0.09), st.floats(8e3, 15e3), st.booleans())
def test_the_overlay_meets_its_targets(half_x, half_y, deflection, each_metre, staggered):
    targets = [Target(a, 2 * b, each_metre * 2 * b, deflection) for a, b in ((half_y, half_x), (half_x, half_y))]
    start = Panels((2.5, 2.5), (0.3, 0.3), 0.05, staggered)
    panels = size_overlay(targets, SCREW, start, Bounds((0.2, 2.5), (0.02, 0.5)))
    for direction, target in enumerate(targets):
        law = overlay_backbone(panels.columns(direction, target.half_span, target.width), SCREW).law
        assert 0.998 <= law.peak_force / target.support_shear < 1.02
        # Nearly square panels interlock one way or the other, and no size may then meet both targets.
        assert staggered or law.peak_displacement == pytest.approx(deflection, rel=0.03)


def test_lateral_forces_and_the_rule_of_seven_records():
    assert lateral_shares([40, 30], [3, 3]) == pytest.approx([0.4, 0.6])
    peaks = [np.array([float(value)]) for value in range(1, 8)]
    assert (design_drifts(peaks), design_drifts(peaks[:6])) == ([4], [6])


def box(bay, pier=None, *, p_delta=False):
    """One storey, 8 m by 5 m: 4 t of floor, 8 t of wall along X and 5 t along Y."""
    law = pier or Bilinear(1e12)
    piers = [Pier("", axis, line, law, 3.0, 0.01) for axis, line in ((0, 0.0), (0, 5.0), (1, 0.0), (1, 8.0))]
    structure = masonry_building([Level(3.0, 0.2, 1000.0, 100.0, piers, [[bay], [bay]])])
    return structure if p_delta else replace(structure, p_delta=())


def test_a_floor_on_rigid_piers_is_one_oscillator():
    periods = natural_modes(box(Bay(Bilinear(1e6), leaning=Bilinear(5e5)))).translation_periods
    assert periods == pytest.approx([2 * math.pi * math.sqrt(mass / 2.5e6) for mass in (9e3, 12e3)], rel=1e-4)


def test_a_soft_floor_lets_the_walls_overturn_and_loads_its_joints():
    structure = box(Bay(Bilinear(1e5), leaning=Bilinear(1e5), tie_strength=1e3), Bilinear(1e10))
    curve = push(Solver(structure), 1)
    assert curve.ultimate.cause.startswith("wall out of plane, storey 1 along Y")
    # At 60 mm the bay takes 18 kN: two thirds from the walls' own mass, of which they resist 6 kN themselves.
    assert curve.ultimate.base_shear == pytest.approx(18e3 * 17 / 12, rel=1e-3)
    at_limit = [np.interp(0.06, curve.deformations[:, -1], forces) for forces in curve.forces.T]
    joint = structure.checks[1].forces
    assert abs(sum(share * at_limit[place] for place, share in joint.items())) == pytest.approx(6, rel=1e-3)


def test_joists_in_pockets_pass_on_no_more_than_their_friction():
    structure = box(Bay(Bilinear(1e8), sliding=Bilinear(1e7, 4e3, 1e-6), seating=0.04), Bilinear(1e10))
    curve = push(Solver(structure), 1)
    assert curve.ultimate.cause.startswith("joints of floor 1 along Y")
    assert curve.ultimate.base_shear == pytest.approx(4e3 * 17 / 8, rel=1e-3)


def test_p_delta_carries_the_whole_weight():
    structure = box(Bay(Bilinear(1e6)), p_delta=True)
    for shape in structure.influence:
        sways = [sum(value * shape[place] for place, value in term.terms.items()) for term in structure.p_delta]
        loads = [term.load_over_height for term in structure.p_delta]
        assert np.dot(loads, np.square(sways)) == pytest.approx(17e3 * 9.80665 / 3)


def test_a_steady_loop_gives_its_energy_and_an_elastic_response_no_q():
    times = np.arange(0, 8, 0.005)
    ground = np.sin(2 * math.pi * times) * np.minimum(times / 2, 1) * np.minimum((8 - times) / 2, 1)
    pair = GroundMotionPair("sine", 0.005, ground, np.zeros_like(ground))
    solver = Solver(box(Bay(None), Bilinear(2e6, 20e3, 0.1)))
    elastic, plastic = (energy_at_collapse(solver, pair, scale, 0) for scale in (0.5, 3.0))
    assert (elastic.q, elastic.estimated, elastic.effective_period) == (None, None, pytest.approx(elastic.period))
    assert plastic.dissipated["pier"] == pytest.approx(np.trapezoid(plastic.base_shear, plastic.roof), rel=1e-6)
    assert plastic.effective_period > 1.2 * plastic.period and plastic.q > 1.5
