"""The solver against closed forms, and each of its paths against the others."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from models.arrays import GRAVITY
from models.errors import TimberlabError
from models.hysteresis.bilinear import Bilinear
from models.hysteresis.curee import Curee
from models.hysteresis.elastic import contact, tie
from models.hysteresis.pivot import Pivot
from models.seismic.behaviour_factor import pushover_factors, yield_shears
from models.seismic.floor_plan import Storey
from models.seismic.kernels import implicit, watch
from models.seismic.light_frame import Anchors, light_frame
from models.seismic.modes import natural_modes
from models.seismic.pushover import p695_ductility, push, push_all
from models.seismic.solver import Solver
from models.seismic.structure import Check, Damping, Drift, PDelta, Spring, Structure
from tests.models.seismic.buildings import BILINEAR, PIVOT, X, Y, eccentric_building, motion, noise, oscillator, wall

both_integrators = pytest.mark.parametrize("integrator", ["explicit", "implicit"])
CUREE = Curee(33e3, 6.5e3, 0.06, 3.2e6, 0.06, -0.08, 1.1, 0.06, 0.75, 1.1)


@both_integrators
def test_a_sudden_ground_acceleration_gives_the_textbook_overshoot(integrator):
    mass, stiffness, damping = 1e4, 4e6, 0.05
    solver = Solver(oscillator(Bilinear(stiffness), mass, damping), integrator=integrator)
    response = solver.shake(motion(np.full(300, 2.0)))
    peak = 2.0 * mass / stiffness * (1 + math.exp(-math.pi * damping / math.sqrt(1 - damping**2)))
    assert response.roof[0] == pytest.approx(peak, rel=2e-3)
    assert response.base_shear[0] == pytest.approx(stiffness * peak, rel=2e-3)
    assert response.deformations[1, 0] == pytest.approx(peak, rel=2e-3)


@both_integrators
def test_a_linear_history_and_its_damped_base_shear_match_scipy(integrator):
    mass, stiffness, damping, pair = 1e4, 2e6, 0.2, noise()
    structure = replace(oscillator(Bilinear(stiffness), mass), damping=Damping(damping, in_base_shear=True))
    history = Solver(structure, integrator=integrator).shake(pair, history=True).history
    omega, ground = math.sqrt(stiffness / mass), np.interp(history.times, np.arange(800) * 0.01, pair.x, right=0)
    denominator = [1, 2 * damping * omega, omega**2]
    for ours, numerator in ((history.roof, [-1]), (history.base_shear, [-2 * damping * omega * mass, -stiffness])):
        exact = signal.lsim((numerator, denominator), ground, history.times)[1]
        assert ours[:, 0] == pytest.approx(exact, abs=0.004 * np.abs(exact).max())


@both_integrators
def test_an_elastic_plastic_oscillator_under_a_step_load(integrator):
    """Work and energy give μ = 1/(2(1 − p/F_y))."""
    law, mass = Bilinear(4e6, 40e3), 1e4
    response = Solver(oscillator(law, mass), integrator=integrator).shake(motion(np.full(200, 0.9 * 40e3 / mass)))
    assert response.roof[0] / 0.01 == pytest.approx(5, rel=5e-3)


@both_integrators
@pytest.mark.parametrize("law", [BILINEAR, PIVOT, CUREE], ids=lambda law: law.name)
@pytest.mark.parametrize("flexibility", [0.0, 1e-7])
def test_skipping_calls_on_straight_branches_changes_no_force(integrator, law, flexibility):
    structure = oscillator(law, damping=0.02, series_flexibility=flexibility)
    response = Solver(structure, integrator=integrator).shake(noise(), 1.6, history=True)
    history = response.history
    assert response.deformations.max() > 0.02 and response.law_calls < response.steps / 2
    tolerance = 1e-3 if flexibility and law is CUREE else 1e-7  # On a curve, the parts in series take one Newton step.
    assert history.forces[:, 0] == pytest.approx(law.forces(history.deformations[:, 0]), abs=tolerance * 3e4)
    assert history.energy().imbalance < 0.005


@pytest.mark.parametrize("law", [BILINEAR, PIVOT, CUREE], ids=lambda law: law.name)
def test_a_massless_node_is_the_same_as_a_flexibility_in_series(law):
    damping = Damping(0.03, stiffness="none")
    condensed = replace(oscillator(law, series_flexibility=1 / 8e6), damping=damping)
    springs = [Spring("wall", law, {0: 1.0, 1: -1.0}), Spring("anchor", Bilinear(8e6), {1: 1.0})]
    noded = replace(condensed, masses=np.array([1e4, 0.0]), springs=springs, influence=[np.ones(2)])
    first, second = Solver(condensed), Solver(noded)
    assert (first.integrator, second.integrator) == ("explicit", "implicit")
    assert first.modes.periods == pytest.approx(second.modes.periods)
    a, b = (solver.shake(noise(), 1.5, 0.001) for solver in (first, second))
    assert a.deformations[:, 0] == pytest.approx(b.deformations[:, 0], rel=3e-3)
    assert a.base_shear == pytest.approx(b.base_shear, rel=3e-3)


def rocking_wall(weight, hold_down=None, length=2.0, height=3.0, mass=2e3):
    """A rigid panel on two contacts: the sway of its top, and the massless lift of its middle."""
    corners = [{1: 1.0, 0: side * length / 2 / height} for side in (1, -1)]
    springs = [Spring("contact", contact(5e8), terms, is_contact=True) for terms in corners]
    springs += [Spring("hold-down", hold_down, terms) for terms in corners if hold_down]
    drifts = [Drift("storey 1", {0: 1 / height}, storey=1)]
    gravity = np.array([0.0, -weight])
    return Structure(
        np.array([mass, 0.0]), springs, [np.array([1.0, 0.0])], [{0: 1.0}], height, drifts, gravity=gravity
    )


def test_gravity_preloads_the_contacts_and_holds_a_wall_down_until_it_tips():
    solver = Solver(rocking_wall(60e3))
    assert push(solver).forces[0] == pytest.approx([-30e3, -30e3], rel=1e-5)
    assert push(solver).displacements[0] == pytest.approx([0, -60e3 / 1e9], abs=1e-9)
    assert push(solver).base_shear[-1] == pytest.approx(60e3 * 2.0 / (2 * 3.0), rel=1e-4)
    leaning = Solver(replace(solver.structure, p_delta=[PDelta(60e3 / 3.0, {0: 1.0})]))
    curve = push(leaning)
    assert curve.base_shear[-1] == pytest.approx(60e3 * (1.0 - curve.roof[-1]) / 3.0, rel=1e-4)


def test_a_rocking_wall_converges_and_keeps_its_energy_balance():
    hold_down = Pivot(((0.004, 30e3), (0.03, 45e3), (0.06, 0.0)), 10, 0.3, negative=())
    for structure in (rocking_wall(20e3, hold_down), rocking_wall(20e3, tie(5e6)), rocking_wall(20e3)):
        solver = Solver(structure)
        response = solver.shake(noise(1, seconds=4), 3.0, history=True)
        assert response.status == "completed" and response.time_step == solver.time_step_for(0.01)
        assert response.deformations[0, :2].max() > 1e-3  # A corner lifts.
        assert response.history.energy().imbalance < 0.01


def test_the_elastic_model_keeps_contacts_and_one_sided_ties():
    springs = rocking_wall(1e3, Pivot(((0.004, 20e3), (0.03, 45e3)), 10, 0.3, negative=())).kept_elastic().springs
    assert springs[0].law == contact(5e8)
    assert springs[2].law.backbone([-1.0, 1.0]) == pytest.approx([0, 5e6])
    structure = oscillator(PIVOT, yield_deformation=(0.035, 0.035), design_stiffness=7e6)
    stiffnesses = [structure.kept_elastic(how).springs[0].law_stiffness for how in ("initial", "secant", "design")]
    assert stiffnesses == pytest.approx([3e6, 36e3 / 0.035, 7e6])
    assert (
        oscillator(PIVOT, design_stiffness=7e6, series_flexibility=1e-7).kept_elastic("design").springs[0].in_series(1)
        == 1
    )


def test_a_stiff_spring_on_a_small_mass_does_not_set_the_step():
    springs = [Spring("base", Bilinear(1e11), {0: 1.0}), Spring("wall", BILINEAR, {0: -1.0, 1: 1.0})]
    stiff = Structure(np.array([10.0, 1e4]), springs, [np.ones(2)], [{1: 1.0}], 3.0, [], damping=Damping(0.02))
    solver = Solver(stiff)
    assert solver.integrator == "implicit" and solver.time_step_for(0.01) > 0.002
    expected = Solver(oscillator(BILINEAR, damping=0.02)).shake(noise()).roof
    assert solver.shake(noise()).roof == pytest.approx(expected, rel=0.01)
    with pytest.raises(TimberlabError, match="not stable"):
        Solver(stiff, integrator="explicit").shake(noise(), time_step=0.001)


def test_a_spring_cycled_where_softening_meets_a_small_residual_strength_converges():
    law = Pivot(((0.005, 20e3), (0.012, 24e3), (0.02, 480.0)), 5, 0.3)
    springs = [Spring("wall", law, {0: 1.0, 1: -1.0}), Spring("anchor", Bilinear(2e7), {1: 1.0})]
    structure = Structure(
        np.array([1e4, 0.0]), springs, [np.ones(2)], [{0: 1.0}], 3.0, [], damping=Damping(stiffness="none")
    )
    response = Solver(structure).shake(noise(2), 2.0, history=True)
    assert response.status == "completed" and response.deformations[:, 0].max() > 0.02
    assert response.history.forces[:, 0] == pytest.approx(response.history.forces[:, 1], abs=0.1)


@both_integrators
def test_a_wall_that_falls_more_steeply_than_its_anchors_unload_snaps_through(integrator):
    law = Pivot(((0.005, 20e3), (0.02, 24e3), (0.021, 2e3)), 1000, 0.45)
    structure = oscillator(law, damping=0.02, series_flexibility=1 / 5e6)
    history = Solver(structure, integrator=integrator).shake(noise(), 2.0, history=True).history
    assert np.abs(history.deformations).max() > 0.021
    assert history.forces[:, 0] == pytest.approx(law.forces(history.deformations[:, 0]), abs=1.0)


@given(st.integers(0, 10**6))
def test_both_integrators_agree_on_any_network_of_springs(seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(2, 14))
    pairs = [(node, int(random.integers(-1, node))) for node in range(size)]
    pairs += [tuple(random.choice(size, 2, replace=False).tolist()) for _ in range(size)]
    springs = [
        Spring(
            "",
            Bilinear(random.uniform(2e6, 8e6), random.uniform(3e3, 2e4), 0.1),
            {a: 1.0} | ({b: -1.0} if b >= 0 else {}),
        )
        for a, b in pairs
    ]
    structure = Structure(random.uniform(1e3, 4e3, size), springs, [np.ones(size)], [{size - 1: 1.0}], 3.0, [])
    a, b = (Solver(structure, integrator=how).shake(noise(seconds=1), 2, 5e-4) for how in ("explicit", "implicit"))
    assert a.deformations == pytest.approx(b.deformations, abs=0.01 * a.deformations.max())


def test_a_run_stops_once_its_drift_runs_away():
    response = Solver(oscillator(PIVOT)).shake(motion(np.full(2000, 6.0)))
    assert response.status == "runaway" and response.steps * response.time_step < 1
    assert response.drifts[0] > 0.10


def test_retries_are_bounded_and_halve_the_step(monkeypatch):
    steps = []

    def never(system, springs, layout, watched, shaking, *rest):
        steps.append(shaking.time_step)
        return watch.NOT_CONVERGED, 1, 0

    monkeypatch.setattr(implicit, "average_acceleration", never)
    response = Solver(oscillator(PIVOT), integrator="implicit").shake(noise(), time_step=0.004)
    assert response.status == "not_converged" and steps == [0.004, 0.002, 0.001]


def test_a_solver_survives_pickling():
    solver = Solver(light_frame(*eccentric_building(PIVOT)))
    assert pickle.loads(pickle.dumps(solver)).shake(noise()).roof_drift == solver.shake(noise()).roof_drift


def test_a_check_counts_either_sign_unless_it_is_for_tension():
    checks = [Check("either", {0: 1 / 2e4}, -0.25), Check("pull", {0: 1 / 2e4}, -0.25, tension_only=True)]
    response = Solver(replace(oscillator(Bilinear(4e6, 1e4)), checks=checks)).shake(noise(), 3.0, history=True)
    assert response.checks == pytest.approx([0.75, 0.25])
    assert response.history.checks.max(axis=0) == pytest.approx([0.75, 0.25])


def test_a_mechanism_and_a_weight_too_heavy_are_refused():
    with pytest.raises(TimberlabError, match="mechanism"):
        Solver(replace(oscillator(PIVOT), masses=np.ones(2), influence=[np.ones(2)]))
    with pytest.raises(TimberlabError, match="cannot carry its own weight"):
        Solver(replace(oscillator(PIVOT), p_delta=[PDelta(4e6, {0: 1.0})]))
    with pytest.raises(TimberlabError, match="over the limit"):
        Solver(oscillator(PIVOT)).shake(motion(np.ones(10), step=1e5))


def box(law, storeys=1, p_delta=False, **others):
    """A square plan of 8 m with a wall in the middle of each side."""
    places = [((4, 0), X), ((4, 8), X), ((0, 4), Y), ((8, 4), Y)]
    walls = [wall(storey, *place, law, **others) for storey in range(storeys) for place in places]
    return light_frame([Storey(3.0, 2e4, (4, 4), 2e4 * 128 / 12)] * storeys, walls, p_delta=p_delta)


def test_modes_of_a_uniform_shear_building():
    modes = natural_modes(box(Bilinear(3e6), storeys=4))
    sway = math.pi / (math.sqrt(6e6 / 2e4) * math.sin(math.pi / 18))
    assert modes.translation_periods == pytest.approx([sway, sway])
    assert modes.periods[2] == pytest.approx(sway * math.sqrt(128 / 12 / 32))
    assert modes.mass_ratios[:2].ravel() == pytest.approx([0.8934, 0, 0, 0.8934], abs=1e-4)
    assert modes.mass_ratios.sum(axis=0) == pytest.approx([1, 1])


def test_anchors_and_p_delta_lengthen_the_periods_as_they_should():
    anchored = box(Bilinear(3e6), brackets=Anchors(2e7, 1), hold_downs=Anchors(1e7, 1))
    flexibility = 1 / 3e6 + 1 / 2e7 + (3.0 / 2.95) ** 2 / 1e7
    assert natural_modes(anchored).periods[0] == pytest.approx(2 * math.pi * math.sqrt(2e4 * flexibility / 2))
    loss = GRAVITY / 3.0
    squares = np.array([300 - loss, 300 - loss, 900 - loss])
    assert natural_modes(box(Bilinear(3e6), p_delta=True)).periods == pytest.approx(2 * math.pi / np.sqrt(squares))


def test_pushover_of_two_elastic_plastic_storeys():
    law = Bilinear(3e6, 30e3)
    anchors = {"brackets": Anchors(1e12, 50e3), "hold_downs": Anchors(1e12, 40e3), "gravity_load": 10e3}
    structure = box(law, storeys=2, **anchors)
    structure = replace(structure, springs=[replace(s, ultimate_deformation=(0.04, 0.04)) for s in structure.springs])
    solver = Solver(structure)
    assert yield_shears(push_all(solver), 2) == pytest.approx((60e3, 60e3), rel=1e-3)
    curve = push(solver, 1, "uniform", -1)
    assert (curve.first_yield.roof, curve.ultimate.roof) == pytest.approx((0.015, 0.045), rel=1e-3)
    assert curve.ultimate.cause.endswith("storey 1 fails")
    # The hold-down of a ground-floor wall takes the moment of both storeys, less half of their vertical load.
    assert curve.check == pytest.approx(((30e3 + 15e3) * 3.0 / 2.95 - 10e3) / 40e3, rel=1e-4)
    factors = pushover_factors(curve, corner_period=2.0)
    period = 2 * math.pi * math.sqrt(4e4 * 0.015 / 60e3)
    assert (factors.ductility, factors.period) == pytest.approx((3, period), rel=2e-3)
    assert factors.q_n2 == pytest.approx(1 + 2 * period / 2.0, rel=2e-3)
    assert factors.q_newmark_hall == pytest.approx(math.sqrt(5), rel=2e-3)


def test_pushover_of_one_softening_wall_follows_its_backbone():
    solver = Solver(oscillator(PIVOT))
    curve = push(solver)
    assert curve.base_shear == pytest.approx(PIVOT.backbone(curve.roof), abs=0.1)
    assert (curve.peak_shear, curve.ultimate.roof) == pytest.approx((36e3, 0.05), rel=2e-3)
    assert p695_ductility(solver.structure, solver.modes, curve, 0.25) == pytest.approx(0.05 / 0.012, rel=2e-3)
