import shutil
import tomllib

import pytest
import tomli_w

from apps.jobs.building import load_building
from apps.jobs.fit import fit_model
from apps.jobs.masonry_design import design_retrofit
from apps.reports.masonry_design import masonry_design_report
from models.arrays import GRAVITY
from sample_data import sample_path

HOUSE, FLOOR = sample_path("buildings/masonry-retrofitted.toml"), sample_path("floors/diaphragm.toml")
MOTIONS = sample_path("motions")
GIVEN = {"law": "mirra", "peak_force_kN": 50, "peak_displacement_mm": 40, "k0_kN_per_mm": 6}


@pytest.fixture
def edited(tmp_path):
    """A copy of a sample with these keys set, as ``"storeys/0/height_m"``; None removes one."""

    def write(sample, changes):
        keys = tomllib.loads(sample.read_text(encoding="utf-8"))
        for place, value in changes.items():
            *parents, last = (int(part) if part.isdigit() else part for part in place.split("/"))
            table = keys
            for parent in parents:
                table = table[parent]
            if value is None:
                del table[last]
            else:
                table[last] = value
        (tmp_path / sample.name).write_text(tomli_w.dumps(keys), encoding="utf-8")
        return tmp_path / sample.name

    return write


def test_the_floor_is_reported_and_exported(timberlab, tmp_path):
    found = timberlab("diaphragm", FLOOR, "--json", "--out", tmp_path / "out", "--save", tmp_path / "floor.tcl").json
    assert found["y"]["as_built"]["initial_stiffness_kN_per_mm"] == pytest.approx(4.0 / 10.6, rel=0.01)
    assert found["y"]["retrofitted"]["peak_force_kN"] == pytest.approx(75.6, rel=0.06)  # The tested floor's.
    assert [joint["type"] for joint in found["joints"].values()] == list("ABCDEFG")
    assert found["warnings"] == [
        "Half the span is 1.9 m, outside the 2.3 to 2.73 m on which the overlay's model was tested."
    ]
    assert (tmp_path / "floor.tcl").read_text(encoding="utf-8").count("uniaxialMaterial Pinching4") == 2
    assert "exists already" in timberlab("diaphragm", FLOOR, "--save", tmp_path / "floor.tcl").error


def test_a_roof_as_built_shears(timberlab, edited, tmp_path):
    roof = edited(FLOOR, {"plywood": None, "joints": None, "timber/roof": True})
    found = timberlab("diaphragm", roof, "--json").json
    assert [found[axis]["as_built"]["shear_stiffness_1_percent_N_per_mm"] for axis in "xy"] == pytest.approx([50, 50])
    assert "no Pinching4" in timberlab("diaphragm", roof, "--save", tmp_path / "roof.tcl").error


def test_friction_adds_to_the_floor_across_its_joists(timberlab, edited):
    plain, rubbing = (
        timberlab("diaphragm", edited(FLOOR, {"timber/plank_friction_kN": friction}), "--json").json["x"]["as_built"]
        for friction in (0, 0.48)
    )
    key = "shear_stiffness_1_percent_N_per_mm"
    assert rubbing[key] - plain[key] == pytest.approx(480 / (0.01 * 4800))


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"plywood/screw/diameter_mm": 6}, "diameter is 6 mm, outside the 4.5 to 5 mm"),
        ({"plywood/screw/shank_diameter_mm": 2.5}, "outside the 3.1 to 3.7 mm"),
        ({"plywood/panel_mm": [1200, 400]}, "outside the 670 to 1200 mm"),
        ({"plywood/screw/diameter_mm": 5.05}, "diameter is 5.05 mm, outside the 4.5 to 5 mm"),
        ({"plywood/panel_mm": [1350, 1350]}, "is 1350 mm, outside the 670 to 1200 mm"),
        ({"plywood/panel_mm": [1200, 400]}, "outside the 0 to 2.5 %"),
        ({"plywood/screw": {"peak_force_kN": 1, "peak_slip_mm": 12, "k0_kN_per_mm": 1, "f0_kN": 0.5}}, "fixes F₀"),
        ({"plywood/thickness_mm": 6}, "assumes two hinges"),
        ({"timber/joist_width_mm": 100}, "where alone the shortcut holds"),
        ({"timber/plank_width_mm": 300}, "outside the 123.8 to 206.2 mm"),
    ],
)
def test_a_formula_outside_its_range_gives_the_range(timberlab, edited, changes, warning):
    assert warning in " ".join(timberlab("diaphragm", edited(FLOOR, changes), "--json").json["warnings"])


def test_the_screw_is_fitted_to_a_real_test(timberlab, edited, shared):
    screw = {"test": str(shared / "data/cyclic/osb_screws.json"), "screws_in_test": 8}
    found = timberlab("diaphragm", edited(FLOOR, {"plywood/screw": screw}), "--json").json
    test = timberlab("cyclic", screw["test"], "--json").json
    peak = (test["positive"]["peak_force_kN"] - test["negative"]["peak_force_kN"]) / 2 / 8
    assert found["screw"]["peak_force_kN"] == pytest.approx(peak, rel=0.15)
    assert [source["name"] for source in found["inputs"]] == ["diaphragm.toml", "osb_screws.json"]


def test_a_given_law_is_scaled_to_the_floor(timberlab, edited):
    file = edited(FLOOR, {"law_y": GIVEN | {"half_span_m": 1.2, "width_m": 1.9}})
    found = timberlab("diaphragm", file, "--json").json["y"]["retrofitted"]
    assert (found["peak_force_kN"], found["peak_displacement_mm"]) == pytest.approx((100, 80))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"plywood/screw/test": "screws.csv"}, "in one way alone"),
        ({"plywood/screw": {"test": "none.csv", "screws_in_test": 1}}, "none.csv: The file does not exist"),
        ({"plywood/screw/shank_diameter_mm": 5}, "thicker than the screw"),
        ({"plywood/screw_spacing_mm": [2000, 10]}, "slide before"),
        ({"timber": None}, "give the table timber"),
        ({"joints/angle/anchors": None}, "type C also needs anchors"),
        ({"joints/pocket/anchors": 2}, "type A has no anchors"),
        ({"joints/pocket/friction": 0.7}, "type A also needs cohesion_MPa"),
        ({"size_m": [4800, 3800]}, "size_m"),
        ({"system": "masonry"}, "building file"),
    ],
)
def test_bad_floors_are_refused(timberlab, edited, changes, message):
    assert message in timberlab("diaphragm", edited(FLOOR, changes)).error


def test_the_house_has_its_mass_and_its_limits(timberlab):
    walls = 30 * 0.21 * 2000 * 0.8 * 4.5
    floors = 54 * (0.4 + 1 + 0.3 * 1.75 + 0.4 + 1) * 1e3 / GRAVITY
    assert timberlab("building", HOUSE, "--json").json["mass_t"] == pytest.approx((walls + floors) / 1e3)
    limits = {drift.name: drift.limit for drift in load_building(HOUSE).structure.drifts}
    assert limits["pier left, storey 1"] == pytest.approx(0.0053)
    assert limits["pier front, storey 2"] == pytest.approx(
        0.009 * (1 - 2.6 * 0.25 / 14) * (2.2 / 1.3) ** 0.5 * 2.4 / 2.2
    )
    assert limits["wall out of plane, storey 2 along Y"] == pytest.approx(0.02)


@pytest.mark.parametrize("state", ["as-built", "rigid", "retrofitted"])
def test_each_state_is_pushed_and_shaken(timberlab, edited, state):
    file = edited(HOUSE, {"floor_state": state})
    pushed = timberlab("pushover", file)
    assert ("wall out of plane" in pushed.out, "lost equilibrium" in pushed.err) == (state == "as-built", False)
    assert (
        timberlab("shake", file, "--records", MOTIONS, "--pga", 0.1, "--p-delta", "--json").json["status"]
        == "completed"
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"piers/1/line_m": 0.0}, "on 1 line of wall"),
        ({"piers/1/line_m": 0.1}, "0.1 m apart"),
        ({"piers/1/line_m": 600.0}, "600 m apart"),
        ({"piers/1/storeys": [3]}, "from 1 to 2"),
        ({"piers/1/height_m": 4}, "taller than its storey"),
        ({"piers/0/precompression_MPa": None}, "needs its precompression_MPa"),
        ({"piers/0/precompression_MPa": 6}, "pier front: The precompression"),
        ({"piers/0/type": "thin"}, "'thin' is not among the pier_types"),
        ({"storeys/0/floor": "ground"}, "'ground' is not among the floors"),
        ({"floors/attic/plywood/screw_spacing_mm": [2000, 10]}, "floors, attic: The panels would slide"),
    ],
)
def test_bad_buildings_are_refused(timberlab, edited, changes, message):
    assert message in timberlab("building", edited(HOUSE, changes)).error


def with_inner_wall(storeys):
    piers = tomllib.loads(HOUSE.read_text(encoding="utf-8"))["piers"]
    return {"piers": [*piers, piers[2] | {"name": "inner", "line_m": 4.0, "storeys": storeys}]}


def test_an_inner_wall_may_stop_but_not_start_upstairs(timberlab, edited):
    names = [spring.name for spring in load_building(edited(HOUSE, with_inner_wall([1]))).structure.springs]
    assert [sum(name.startswith(f"floor {floor} along Y") for name in names) for floor in (1, 2)] == [4, 2]
    assert "do not stand on those below" in timberlab("building", edited(HOUSE, with_inner_wall([2]))).error


def test_a_pier_takes_a_fitted_model_with_its_uncertainty(timberlab, edited, tmp_path):
    test = sample_path("cyclic/simulated-wall.csv")
    fit = fit_model(test, kind="wall", length_mm=1100, displacement="top displacement", save=tmp_path / "pier.json")
    keys = {"pier_types/squat": {"failure": "shear", "model": "pier.json"}, "retrofit/records": str(MOTIONS)}
    building = load_building(edited(HOUSE, keys))

    def left(structure):
        return next(spring.law for spring in structure.springs if spring.name == "pier left, storey 1").peak()[1]

    assert left(building.structure) == pytest.approx(4 * fit.law.peak()[1])
    draws = [left(structure) for structure in building.plausible_structures(3, 0)]
    assert len(set(draws)) == 3 and draws == pytest.approx([left(building.structure)] * 3, rel=0.2)
    saved = tmp_path / "elsewhere" / "designed.toml"
    assert timberlab("design", tmp_path / HOUSE.name, "--save", saved).code == 0
    assert left(load_building(saved).structure) == left(building.structure)


def test_design_sizes_a_bare_building(timberlab, edited, tmp_path):
    shutil.copytree(MOTIONS, tmp_path / "motions")
    changes = {
        "floors/attic": None,
        "floors/first/plywood": None,
        "storeys/1/floor": "first",
        "retrofit/records": "motions",
    }
    saved = tmp_path / "designed.toml"
    found = timberlab("design", edited(HOUSE, changes), "--json", "--save", saved, "--out", tmp_path / "out").json
    assert found["base_shear_kN"]["y"] == pytest.approx(4 * 65, rel=0.1)  # The walls add a little out of their plane.
    for axis in "xy":
        floors = [floor[axis] for floor in found["floors"]]
        assert sum(floor["strength_kN"] for floor in floors) == pytest.approx(found["base_shear_kN"][axis], rel=0.01)
        assert [floor["peak_deflection_mm"] for floor in floors] == pytest.approx([60, 120], rel=0.02)
    assert (found["adequate"], {check["state"] for check in found["checks"]}) == (True, {"collapse", "damage"})
    structure = load_building(saved).structure
    strengths = [spring.law.peak()[1] for spring in structure.springs if spring.name.startswith("floor 2 along X")]
    assert sum(strengths) / 1e3 == pytest.approx(found["floors"][1]["x"]["strength_kN"])
    for check in (check for check in structure.checks if check.name.startswith("edge")):
        ((place, share),) = check.forces.items()
        assert structure.springs[place].law.peak()[1] * share <= 1 / 1.3 + 1e-3


def test_design_says_what_it_misses(timberlab, edited):
    changes = {"design/pga_g": 1.5, "retrofit/records": str(MOTIONS), "retrofit/damage_pga_g": None}
    changes |= {"retrofit/spacing_range_mm": [250, 300], "joints/angle/sliding_area_mm2": 5000}
    found = timberlab("design", edited(HOUSE, changes), "--json").json
    assert (found["adequate"], found["floors"][1]["screw"]["diameter_mm"]) == (False, 5)
    for text in ("of its target strength", "closer than its joists", "at damage were not checked"):
        assert text in " ".join(found["warnings"])
    assert "mortar pocket cannot" in timberlab("design", edited(HOUSE, {"retrofit/joint": "pocket"})).error


def test_floors_side_by_side(timberlab, edited, tmp_path):
    options = ("--records", MOTIONS, "--json")
    found = timberlab(
        "masonry", "compare-floors", HOUSE, *options, "--force-factors", "0.2,3", "--out", tmp_path / "out"
    ).json
    as_built, rigid, retrofitted, weak, strong = found["variants"]
    assert as_built["mean_collapse_pga_g"] < rigid["mean_collapse_pga_g"]
    assert (as_built["ended_by"]["wall out of plane"], as_built["q_from_period"]["count"]) == (3, 0)
    assert (rigid["ended_by"]["pier"], rigid["floor_share"], weak["ended_by"]["pier"]) == (3, 0, 0)
    assert strong["stiffness_ratios"][0]["x"] == pytest.approx(3 * retrofitted["stiffness_ratios"][0]["x"])
    assert found["softest_safe"] == (retrofitted if retrofitted["ended_by"]["pier"] == 3 else strong)["name"]
    alone = timberlab("ida", HOUSE, *options, "--collapse", "drift", "--no-compare").json
    assert retrofitted["ida"]["records"] == alone["records"]


def test_compare_floors_refuses_quickly(timberlab, edited):
    assert "light-frame building" in timberlab("masonry", "compare-floors", sample_path("buildings/example.toml")).error
    assert "force factor" in timberlab("masonry", "compare-floors", HOUSE, "--force-factors", "nan").error
    bare = edited(HOUSE, {"floors/first/plywood": None, "floors/attic/plywood": None})
    assert "No floor has plywood" in timberlab("masonry", "compare-floors", bare, "--force-factors", 2).error


def test_q_from_an_observed_period(timberlab):
    def run(*options):
        return timberlab("masonry", "effective-period", "--period", 0.14, *options, "--json")

    assert run("--effective-period", 0.252).json["q"] == pytest.approx(3, abs=0.01)
    assert "outside the 1 to 4" in run("--q", 5).json["warnings"][0]
    for options in ((), ("--q", 2, "--effective-period", 0.2), ("--effective-period", 0.1), ("--q", 2, "--mass-t", 4)):
        assert "Give" in run(*options).error


@pytest.mark.parametrize(
    ("changes", "failure"),
    [
        ({"joints/angle/sliding_area_mm2": 500, "joints/angle/precompression_kN": 0}, "The joints of floor 1"),
        ({"retrofit/anchor_shear_kN": 0.3}, "The wall anchors of floor 1"),
    ],
)
def test_connections_that_cannot_be_built_fail_the_design(edited, tmp_path, changes, failure):
    design = design_retrofit(edited(HOUSE, changes | {"retrofit/records": str(MOTIONS)}), save=tmp_path / "new.toml")
    report = masonry_design_report(design)
    assert all(check.passes for check in design.checks)
    assert (report.tone, report.data["adequate"], failure in report.headline) == ("bad", False, True)
    assert f"NOT ADEQUATE: {failure}" in design.saved.read_text(encoding="utf-8")


def test_a_missed_target_is_not_called_good(edited):
    changes = {"retrofit/records": str(MOTIONS), "retrofit/spacing_range_mm": [200, 300]}
    report = masonry_design_report(design_retrofit(edited(HOUSE, changes)))
    assert (report.tone, report.data["adequate"]) == ("caution", True)


def test_the_headline_counts_the_records_that_its_means_leave_out(timberlab):
    out = timberlab("masonry", "compare-floors", HOUSE, "--records", MOTIONS, "--max-intensity", 0.2).out
    assert "(3 of 3 with rigid floors, 3 of 3 retrofitted), so do not rank" in " ".join(out.split())
