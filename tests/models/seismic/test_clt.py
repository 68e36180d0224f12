"""CLT walls against statics and closed forms."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from apps.jobs.building import assemble_building, building_from_keys, read_building
from apps.jobs.clt_parts import clt_parts
from models.errors import TimberlabError
from models.hysteresis.bilinear import Bilinear
from models.hysteresis.pivot import Pivot
from models.seismic.clt import design
from models.seismic.clt.assembler import clt_model
from models.seismic.clt.connectors import Connector, coupled_springs
from models.seismic.clt.demands import Rules, analyse
from models.seismic.clt.design import design_connections, least_brackets
from models.seismic.clt.equivalent_modulus import abacus_stiffnesses, behaviours, calibrated_moduli, equivalent_wall
from models.seismic.clt.linear import LinearModel
from models.seismic.clt.period import predicted_ratio, rocking_periods
from models.seismic.en1998_1_2004 import design_spectrum, elastic_spectrum, spectrum_shape
from models.seismic.modes import natural_modes
from models.seismic.pushover import push
from models.seismic.solver import Solver
from sample_data import sample_path
from tests.models.seismic.clt_walls import RIGID_CONTACT, clt_wall, wall_keys

WALL = {"length_m": 3.0, "hold_downs": 1, "brackets": 4, "bracket": "TTF200"}
SPECTRUM = partial(design_spectrum, ag=2.5, shape=spectrum_shape("C"), q=1.6)
RULES = Rules(SPECTRUM, partial(elastic_spectrum, ag=1.25, shape=spectrum_shape("C")))


def constant(acceleration):
    return lambda periods: np.full_like(periods, acceleration)


def first_order(wall):
    return replace(clt_model(wall).structure, p_delta=())


def pushed(wall, sign=1):
    return push(Solver(first_order(wall)), sign=sign)


def joint_forces(springs, main, across):
    """Of springs on the displacements 0 and 1, along a path."""
    forces = np.zeros((2, len(main)))
    for spring in springs:
        terms = np.array([spring.terms.get(0, 0.0), spring.terms.get(1, 0.0)])
        forces += np.outer(terms, spring.law.forces(terms @ [main, across]))
    return forces


@pytest.mark.parametrize(("across_strength", "across_stiffness"), [(1, 1), (0.25, 0.25), (0.25, 0.0625), (2, 5)])
def test_coupled_connector_follows_the_circle(across_strength, across_stiffness):
    connector = Connector("c", Bilinear(5e6, 4e4), 5e6, across_strength=across_strength)
    springs = coupled_springs(replace(connector, across_stiffness=across_stiffness), 2, "c", {0: 1.0}, {1: 1.0})
    for angle in np.radians(np.arange(0, 360, 7.5)):
        main, across = joint_forces(springs, [100 * math.cos(angle)], [100 * math.sin(angle) / across_strength])[:, 0]
        assert math.hypot(main / 8e4, across / 8e4 / across_strength) == pytest.approx(1, abs=0.06)
    assert joint_forces(springs, [1e-6], [1e-6])[:, 0] == pytest.approx([10, 10 * across_stiffness])


def test_coupled_connector_keeps_its_own_loops():
    law, path = Pivot(((0.005, 4e4), (0.02, 5e4), (0.04, 0)), 8, 0.3), np.array([0.01, -0.012, 0.025, -0.004, 0.03])
    springs = coupled_springs(Connector("c", law, 8e6), 3, "c", {0: 1.0}, {1: 1.0})
    assert joint_forces(springs, path, 0 * path) == pytest.approx(np.array([3 * law.forces(path), 0 * path]))


def test_coupling_refuses_a_connector_too_soft_across():
    with pytest.raises(TimberlabError, match="level B"):
        coupled_springs(Connector("c", Bilinear(1e6), 1e6, across_stiffness=0.5), 1, "c", {0: 1.0}, {1: 1.0})


@pytest.mark.parametrize("sign", [1, -1])
def test_rocking_strength_is_the_hold_down_and_half_the_load(sign):
    curve = pushed(clt_wall([5], WALL | {"gravity_kN": 60}, level="D"), sign=sign)
    assert curve.peak_shear == pytest.approx((93.7e3 + 30e3) * 3 / 3, rel=1e-4)
    assert "hold-downs" in curve.ultimate.cause
    panel = 3**3 / (3 * 6600e6 * 0.1 * 3**3 / 12) + 3 / (5 / 6 * 500e6 * 0.3)
    elastic = curve.peak_shear * (panel + 1 / (4 * 8.21e6))
    assert curve.ultimate.roof == pytest.approx(0.025 + elastic, rel=0.01)


def test_a_squat_wall_slides():
    curve = pushed(clt_wall([5], WALL | {"length_m": 8.0}, level="D"))
    assert curve.peak_shear == pytest.approx(4 * 39.1e3, rel=1e-4)
    assert curve.first_yield.cause == "brackets of W1, storey 1 yields"


def test_no_joint_opens_until_the_load_is_overcome():
    structure = first_order(clt_wall([5, 5], WALL | {"gravity_kN": 40}, level="D", panel=RIGID_CONTACT))
    curve = push(Solver(structure))
    names = [spring.name for spring in structure.springs]
    tension = curve.forces[:, names.index("hold-downs of W1, storey 1, near end")]
    rising = slice(curve.base_shear.argmax())
    assert tension[rising] == pytest.approx(np.maximum(curve.base_shear * 4.5 / 3 - 40e3, 0)[rising], abs=5)


def test_the_levels_rank_as_their_connectors_do():
    peaks = {level: pushed(clt_wall([5], WALL | {"gravity_kN": 55}, level=level)).peak_shear for level in "ABCD"}
    assert peaks["D"] < peaks["C"] < peaks["B"]
    assert peaks["D"] < peaks["A"] < peaks["B"]


@pytest.mark.parametrize("rocking", ["pivot", "two-way"])
def test_period_by_the_flexibility_method(rocking):
    masses, level = np.array([8e3, 7e3, 4e3]), "D" if rocking == "pivot" else "C"
    turning = 13.25e6 * 9 if rocking == "pivot" else 2 * 13.25e6 * 9 / 4 + 4 * 8.21e6 * 9 / 12
    bending, shear, flexibility = 6600e6 * 0.1 * 27 / 12, 5 / 6 * 500e6 * 0.3, np.zeros((3, 3))
    for i, j, storey in np.ndindex(3, 3, 3):
        if storey <= min(i, j):
            a, b = 3 * (i + 1 - storey), 3 * (j + 1 - storey)
            flexibility[i, j] += (3 * a * b - 4.5 * (a + b) + 9) / bending + 3 / shear + 1 / 32.84e6 + a * b / turning
    expected = 2 * math.pi * math.sqrt(np.linalg.eigvals(flexibility * masses).real.max())
    wall = clt_wall(list(masses / 1e3), WALL, level=level, panel=RIGID_CONTACT)
    assert LinearModel.of(wall, rocking).modes.periods[0] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("anchorage", ["NP+T", "X+T"])
def test_a_tie_connector_carries_its_own_storey_and_the_tie_the_rest(anchorage):
    keys = WALL | {"anchorage": anchorage, "tie_area_mm2": 800, "hold_downs": [3, 2, 1]}
    connectors = {"X-RAD": {"design_strength_kN": 100}}
    structure = first_order(clt_wall([5] * 3, keys, level="D", panel=RIGID_CONTACT, connectors=connectors))
    curve, names = push(Solver(structure)), [spring.name for spring in structure.springs]
    forces = curve.forces[20] / curve.base_shear[20]
    for storey, (own, whole) in enumerate(((1, 2), (2 / 3, 1), (1 / 3, 1 / 3)), 1):
        assert forces[names.index(f"tie connectors at the near end of W1, storey {storey}")] == pytest.approx(own, 0.02)
        assert forces[names.index(f"tie at the near end of W1, storey {storey}")] == pytest.approx(whole, 0.02)


def test_ties_are_stiffer_than_hold_downs_and_bearing_ties_the_stiffest():
    tied = {"length_m": 6.0, "brackets": 5, "tie_area_mm2": 1500}
    walls = [tied | {"anchorage": "T"}, tied | {"anchorage": "NP+T", "hold_downs": 4}, WALL | {"length_m": 6.0}]
    periods = [LinearModel.of(clt_wall([14] * 5, keys, level="D"), "pivot").modes.periods[0] for keys in walls]
    assert periods == sorted(periods)


def test_a_symmetric_building_is_its_walls_in_their_plane():
    wall = WALL | {"gravity_kN": 20}
    planar = building_from_keys(wall_keys([20, 12], wall | {"count": 2}), "a.toml")
    places = [("x", 5, 0), ("x", 5, 10), ("y", 0, 5), ("y", 10, 5)]
    keys = wall_keys([20, 12], wall)
    keys["walls"] = [wall | {"direction": along, "x_m": x, "y_m": y} for along, x, y in places]
    keys["storeys"] = [storey | {"size_m": [10, 10]} for storey in keys["storeys"]]
    flat, solid = (
        assemble_building(file, "a.toml", analysis={"p_delta": True})
        for file in (planar, building_from_keys(keys, "a.toml"))
    )
    assert solid.modes.translation_periods == pytest.approx([flat.modes.periods[0]] * 2)
    # In twist, four walls act at 5 m, on a radius of gyration of 10/√6 m.
    rigid = natural_modes(replace(solid.structure, p_delta=())).periods
    assert rigid[2] == pytest.approx(rigid[0] / math.sqrt(3))
    ends = [push(Solver(b.structure), axis, "triangular").ultimate for b, axis in ((flat, 0), (solid, 0), (solid, 1))]
    assert [(end.roof, end.base_shear) for end in ends[1:]] == [
        pytest.approx((ends[0].roof, ends[0].base_shear), rel=1e-3)
    ] * 2


def test_demands_of_one_storey_by_statics():
    wall = clt_wall([10], WALL | {"gravity_kN": 40}, level="D", panel=RIGID_CONTACT)
    found = analyse(wall, Rules(constant(6.0), constant(3.0)))
    demand = found.demands[0, 0]
    assert found.base_shears == pytest.approx([60e3])
    assert (demand.hold_down, demand.bracket) == pytest.approx(((60 - 20) / 93.7, 60 / 4 / 39.1), rel=1e-3)
    assert demand.drift == pytest.approx(3.0 * (found.periods[0] / 2 / math.pi) ** 2 / 3)


def test_accidental_torsion_by_statics():
    wall, keys = WALL | {"length_m": 8.0}, wall_keys([40], WALL, level="D")
    places = [("x", 5, 0), ("x", 5, 10), ("y", 0, 5), ("y", 10, 5)]
    keys["walls"] = [wall | {"direction": along, "x_m": x, "y_m": y} for along, x, y in places]
    keys["storeys"][0]["size_m"] = [10, 10]
    building = clt_parts(building_from_keys(keys, "a.toml"), sample_path("")).building
    demand = analyse(building, Rules(constant(5.0), constant(1.0), eccentricities=[(0.5, 0.5)])).demands[0, 0]
    twisting = 200 * 0.5 / (4 * 5)
    assert demand.bracket_shear == pytest.approx((100 + 1.3 * twisting) / 4 / 39.1)


def test_a_light_wall_gets_no_relief_from_a_heavy_one():
    def demands(load):
        walls = [WALL, WALL | {"gravity_kN": load}]
        return analyse(clt_wall([10], WALL, walls=walls, level="D"), Rules(constant(6.0), constant(3.0))).demands

    even, uneven = demands(0), demands(500)
    assert uneven[0, 0].hold_down == pytest.approx(even[0, 0].hold_down)
    assert uneven[1, 0].bracket > even[1, 0].bracket


def test_least_brackets():
    assert [least_brackets(length) for length in (1, 2, 4, 6)] == [2, 2, 3, 4]


def counts(building):
    return [(storey.joint.hold_downs, storey.joint.brackets) for storey in building.walls[0].storeys]


def test_a_settled_design_has_no_connector_to_spare():
    found = design_connections(
        clt_wall([12] * 4, WALL | {"length_m": 6.0}, level="D"), [["hold_downs", "brackets"]], RULES
    )
    assert (found.ending, found.chosen.is_adequate) == ("settled", True)
    for (hold_downs, brackets), demand in zip(
        counts(found.chosen.building), found.chosen.demands.values(), strict=True
    ):
        assert hold_downs * demand.hold_down > hold_downs - 1
        assert brackets == 4 or brackets * demand.bracket > brackets - 1


def test_drift_adds_connectors_that_strength_does_not_need():
    wall, free = clt_wall([6] * 3, WALL | {"length_m": 4.0}, level="D"), [["hold_downs", "brackets"]]
    loose = design_connections(wall, free, RULES).chosen
    limit = 0.7 * max(demand.drift for demand in loose.demands.values())
    tight = design_connections(wall, free, replace(RULES, drift_limit=limit)).chosen
    assert tight.is_adequate
    assert max(demand.drift for demand in tight.demands.values()) <= limit
    assert np.sum(counts(tight.building)) > np.sum(counts(loose.building))


def test_layouts_that_repeat_are_broken_by_only_adding():
    """Under this spectrum, a soft wall draws the force that asks for a stiff one, and a stiff one hardly any."""
    wall = clt_wall([10], WALL | {"brackets": 8}, level="D")
    soft = LinearModel.of(wall, "pivot").modes.periods[0]
    rules = Rules(lambda periods: np.where(periods > 0.95 * soft, 15.0, 1.0), constant(0.1))
    found = design_connections(wall, [["hold_downs"]], rules)
    assert [counts(one.building)[0][0] for one in found.iterations] == [1, 2]
    assert (found.ending, found.chosen.is_adequate) == ("repeated", True)


def test_iterations_are_capped():
    wall, free = clt_wall([12] * 5, WALL | {"length_m": 6.0}), [["hold_downs", "brackets"]]
    found = design_connections(wall, free, replace(RULES, max_iterations=1))
    assert (found.ending, len(found.iterations)) == ("capped", 1)


def test_tapered_ties_hold_their_working_rate():
    wall = clt_wall([15] * 5, {"length_m": 6.0, "anchorage": "T", "tie_area_mm2": 100, "brackets": 10}, level="D")
    even, tapered = (design_connections(wall, [["ties"]], replace(RULES, taper_ties=t)).chosen for t in (False, True))
    assert len({storey.joint.tie_area for storey in even.building.walls[0].storeys}) == 1
    for storey, demand in zip(tapered.building.walls[0].storeys, tapered.demands.values(), strict=True):
        assert 0.75 * (1 - design.TIE_STEP / storey.joint.tie_area) < demand.tie_rate <= 0.75
    assert even.periods[0] < tapered.periods[0]


def test_calibration_recovers_known_moduli():
    wall, moduli = clt_wall([8, 8, 8, 4], WALL), [9e8, 6e8, 6e8, 3e8]
    known = replace(wall, walls=(equivalent_wall(wall.walls[0], moduli),))
    assert calibrated_moduli(known, "pivot", SPECTRUM) == pytest.approx(moduli, rel=1e-3)


def test_calibrated_wall_stands_for_its_connectors():
    wall = clt_wall([8, 8, 8, 8, 4], WALL | {"hold_downs": [3, 2, 2, 1, 1]}, panel={"shear_modulus_MPa": 2444})
    moduli = calibrated_moduli(wall, "two-way", SPECTRUM)
    assert (np.diff(moduli) <= 0).all()
    (ours,) = behaviours(replace(wall, walls=(equivalent_wall(wall.walls[0], moduli),)), "two-way", SPECTRUM)
    assert ours.summary == pytest.approx(behaviours(wall, "two-way", SPECTRUM)[0].summary, rel=0.05)


def test_abacus_is_linear_between_its_earthquakes():
    assert abacus_stiffnesses(2, 0.30, 1)[0] == pytest.approx(1e3 * ((5184 + 9044) + (50325 + 70987) / 2))


def test_an_unloaded_wall_always_rocks_fully():
    found = rocking_periods(clt_wall([5], WALL, level="D", panel=RIGID_CONTACT), 0.005, 0.05)
    assert [one.period for one in found.resonances] == pytest.approx(
        [found.full_rocking] * len(found.resonances), 0.015
    )
    assert found.still_drift == 0


def test_a_loaded_wall_has_the_period_of_its_free_vibration():
    """Until it lifts at x₀ it has one stiffness and then another, and each part of a swing is harmonic."""
    found = rocking_periods(clt_wall([5], WALL | {"gravity_kN": 50}, level="D", panel=RIGID_CONTACT), 0.007, 0.05)
    closed, opened = (2 * math.pi / period for period in (found.no_rocking, found.full_rocking))
    lifting = 25e3 / (5e3 * closed**2)
    assert found.resonances[0].lifting_storeys == 0 < found.resonances[-1].lifting_storeys
    for one in found.resonances:
        expected, held = found.no_rocking, lifting * (closed / opened) ** 2
        if (beyond := 3 * one.drift - lifting) > 0:
            speed = opened * math.sqrt((beyond + held) ** 2 - held**2)
            expected = 4 * (math.atan2(lifting * closed, speed) / closed + math.acos(held / (beyond + held)) / opened)
        assert one.period == pytest.approx(expected, rel=0.025)


def test_predictor_gives_its_ranges():
    found = predicted_ratio(clt_wall([5] * 7, WALL | {"length_m": 1.0, "gravity_kN": 30}))
    assert found.out_of_range == (
        "The number of storeys is 7, and it was fitted for 1, 3 and 5.",
        "λ_eq is 79.2, outside the 8.3 to 75 that it was fitted for.",
        "The load ratio is 0.403, outside the 0 to 0.187 that it was fitted for.",
        "The length is 1 m, outside the 2 to 6 m that it was fitted for.",
    )


def test_walls_alone_share_out_the_mass():
    path = sample_path("buildings/clt-5.toml")
    building = clt_parts(read_building(path), path).building
    assert building.alone(building.walls[0]).storeys[0].mass == pytest.approx(building.storeys[0].mass / 6)
