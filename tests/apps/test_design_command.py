"""`timberlab design` against hand calculations."""

import math
import tomllib

import numpy as np
import pytest
import tomli_w

from apps.jobs.building import load_building
from apps.jobs.design import design_building
from models.arrays import GRAVITY
from models.seismic.capacity_design import choose_wall
from sample_data.simulate import reference_buildings

SD = 0.3 * GRAVITY * 2.5 / 3
"""The plateau, which is made long enough for every mode."""
K = 4.36e6


@pytest.fixture
def house(tmp_path):
    """A floor of 8 by 6 m with a wall in the middle of each side."""

    def write(masses=(20,), wall=None, floor=None, **rules):
        sides = [("x", 4, 0), ("x", 4, 6), ("y", 0, 3), ("y", 8, 3)]
        keys = {
            "walls": [{"direction": d, "x_m": x, "y_m": y, "length_m": 2.95, **(wall or {})} for d, x, y in sides],
            "storeys": [{"height_m": 3, "mass_t": mass, "size_m": [8, 6], **(floor or {})} for mass in masses],
            "spectrum": {"ag_g": 0.3, "q": 3, "ground": "a", "corner_periods_s": [0.01, 2, 3]},
            "rules": {"accidental_eccentricity": 0} | rules,
        }
        (tmp_path / "house.toml").write_text(tomli_w.dumps(keys), encoding="utf-8")
        return tmp_path / "house.toml"

    return write


def test_one_storey_by_hand(timberlab, house, tmp_path):
    file = house(wall={"gravity_kN": 20})
    result = timberlab("design", file, "--json", "--out", tmp_path / "out").json
    assert result["period_s"]["x"] == pytest.approx(2 * math.pi * math.sqrt(20e3 / (2 * K)))
    assert result["base_shear_kN"] == pytest.approx({"x": 20 * SD, "y": 20 * SD})
    assert result["storeys"][0]["design_drift_percent"] == pytest.approx(100 * 3 * 10e3 * SD / K / 3)
    assert (result["torsion_ratio"], result["torsionally_irregular"], result["adequate"]) == (
        pytest.approx(1),
        False,
        True,
    )
    # 24.5 kN a wall takes type 4, of 25.6 kN. The anchors then carry 1.6 times that.
    wall = result["walls"][0]
    assert (wall["type"], wall["brackets"], wall["hold_downs"]) == (4, 2, 1)
    assert wall["bracket_utilisation"] == pytest.approx(1.6 * 25.6 / (2 * 23.3))
    assert wall["hold_down_utilisation"] == pytest.approx((1.6 * 25.6 * 3 / 2.95 - 10) / 46.4)


@pytest.mark.parametrize("rule", ["30%", "srss"])
def test_accidental_torsion_by_hand(house, rule):
    result = design_building(house(accidental_eccentricity=0.05, directions=rule))
    shear, polar = 20e3 * SD, 2 * 3**2 + 2 * 4**2
    along, across = shear / 2 + shear * 0.05 * 6 * 3 / polar, shear * 0.05 * 8 * 3 / polar
    assert result.walls[0].shear == pytest.approx(along + 0.3 * across if rule == "30%" else math.hypot(along, across))
    assert result.torsion_ratio == pytest.approx(1 + 2 * 0.05 * 8 * 4 / polar)


def test_two_storeys_by_hand(house):
    """Equal masses and storeys: the modes are (1, φ) with φ the golden ratio and its conjugate."""
    tops = np.array([1 + math.sqrt(5), 1 - math.sqrt(5)]) / 2
    forces = 10e3 * SD * (1 + tops) / (1 + tops**2) * np.array([np.ones(2), tops]) / 2
    ratio = (3 - math.sqrt(5)) / 2
    correlation = 0.02 * (1 + ratio) * ratio**1.5 / ((1 - ratio**2) ** 2 + 0.01 * ratio * (1 + ratio) ** 2)

    def combined(modal):
        return math.sqrt(modal @ modal + 2 * correlation * modal.prod())

    lower, upper = design_building(house(masses=(10, 10))).walls[:2]
    assert (lower.shear, upper.shear) == pytest.approx((combined(forces.sum(axis=0)), combined(forces[1])))
    assert lower.moment == pytest.approx(combined(3 * forces[0] + 6 * forces[1]))


def test_an_eccentric_mass_loads_the_near_wall_and_is_irregular(house):
    result = design_building(house(floor={"centre_of_mass_m": [6, 3]}))
    assert result.torsionally_irregular
    assert result.walls[3].shear > 1.5 * result.walls[2].shear


@pytest.mark.parametrize(
    ("demand", "tolerance", "chosen"),
    [(19, 0.15, 20), (11, 0.15, 10), (11, 0, 20), (14, 0.15, 20), (2, 0.15, 10), (99, 0.15, 30)],
)
def test_choosing_a_wall(demand, tolerance, chosen):
    assert (30, 10, 20)[choose_wall((30, 10, 20), demand, tolerance)] == chosen


def test_a_wall_below_its_shear_is_never_passed_in_silence(timberlab, house):
    run = timberlab("design", house(masses=(11,)))
    assert "a code check would not" in run.out.replace("\n", " ")
    assert design_building(house(masses=(11,), strength_tolerance=0)).walls[0].wall_type == 2


def test_an_inadequate_design_is_a_result_and_its_file_says_so(timberlab, house, tmp_path):
    result = timberlab(
        "design", house(masses=(60, 60), wall={"brackets": 1}), "--save", tmp_path / "b.toml", "--json"
    ).json
    assert not result["adequate"]
    assert [text.split(":")[0] for text in result["failures"]] == [
        "Walls too weak for their shear",
        "Too few brackets",
        "Too few hold-downs",
    ]
    assert max(wall["hold_downs"] for wall in result["walls"]) == 4
    assert "NOT ADEQUATE" in (tmp_path / "b.toml").read_text(encoding="utf-8")


def test_the_saved_building_has_the_chosen_walls(timberlab, house, tmp_path):
    saved = tmp_path / "building.toml"
    result = timberlab(
        "design", house(masses=(10, 10)), "--q", 2, "--nail-ductility", 8, "--save", saved, "--json"
    ).json
    building = load_building(saved)
    peaks = {spring.name: spring.law.peak(1)[1] / 1e3 for spring in building.structure.springs}
    assert peaks == pytest.approx({f"{w['name']}, storey {w['storey']}": w["strength_kN"] for w in result["walls"]})
    assert (building.file.design.q, building.file.design.pga_g) == (2, 0.3)
    assert "exists already" in timberlab("design", house(), "--save", saved).error
    assert "finished building file" in timberlab("design", saved).error


def test_bad_designs(timberlab, house):
    assert "no walls in the Y direction" in timberlab("design", house(wall={"direction": "x"})).error
    assert "numbered 1 to 1" in timberlab("design", house(wall={"storeys": [2]})).error
    assert "q: should be" in timberlab("design", house(), "--q", 0).error
    assert "nail_ductility" in timberlab("design", house(), "--nail-ductility", 5).error


def test_the_reference_buildings_are_what_their_script_writes(shared):
    files = dict(reference_buildings.files())
    assert len(files) == 6 + 18
    for path, text in files.items():
        assert tomllib.loads(path.read_text(encoding="utf-8")) == tomllib.loads(text), path.name
    ours, published = (
        reference_buildings.FOLDER / "design" / "published_walls.csv",
        shared / "reference" / "building_walls.csv",
    )
    assert ours.read_text(encoding="utf-8") == published.read_text(encoding="utf-8")


def with_upper_walls(file, **changes):
    """The two storeys get walls of their own, and the first one upstairs is changed."""
    keys = tomllib.loads(file.read_text(encoding="utf-8"))
    keys["walls"] = [wall | {"storeys": [storey]} for storey in (1, 2) for wall in keys["walls"]]
    keys["walls"][4] = {key: value for key, value in (keys["walls"][4] | changes).items() if value is not None}
    file.write_text(tomli_w.dumps(keys), encoding="utf-8")
    return file


@pytest.mark.parametrize("changes", [{"x_m": 4.3}, {"x_m": 2.5, "direction": None, "angle_deg": 180}])
def test_a_wall_off_the_centre_of_the_one_below_still_overturns_it(house, changes):
    """Moving a wall along its own line changes no shear."""
    centred, moved = (design_building(with_upper_walls(house(masses=(10, 10)), **one)) for one in ({}, changes))
    assert moved.walls[0].moment == pytest.approx(centred.walls[0].moment)
    assert moved.walls[0].moment > 1.5 * 3 * moved.walls[0].shear
    assert not moved.doubts


def test_a_wall_that_stands_on_nothing_is_named(timberlab, house, tmp_path):
    file, saved = with_upper_walls(house(masses=(10, 10), strength_tolerance=0), y_m=1), tmp_path / "b.toml"
    assert "before you rely" in " ".join(timberlab("design", file, "--save", saved).out.split())
    assert "stand on no wall: W5 (storey 2)" in saved.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("keys", "doubt"),
    [
        ({"wall": {"length_m": 1.2}}, "shorter than half their height"),
        ({"wall": {"gravity_kN": 50}}, "The walls carry 200 kN, and the masses weigh only 49 kN"),
        ({"floor": {"height_m": 4}}, "stand for storeys of 2.66 to 3.25 m"),
    ],
)
def test_input_that_the_catalogue_does_not_cover(house, keys, doubt):
    (found,) = design_building(house(masses=(5,), **keys)).doubts
    assert doubt in found
