"""CLT files through the commands."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import tomli_w

from acquisition.files.schema import read_toml
from acquisition.files.schemas.fitted_model import load_model
from apps.jobs.building import load_building
from apps.jobs.fit import fit_model
from apps.jobs.pushover import run_pushover
from sample_data import sample_path
from tests.models.seismic.clt_walls import wall_keys

BUILDING, WALL = sample_path("buildings/clt-5.toml"), sample_path("buildings/clt-wall-3.toml")
TIES, MOTIONS = sample_path("buildings/design/clt-ties-5.toml"), sample_path("motions")
SIZED = {"length_m": 4.0, "hold_downs": 2, "brackets": 4}
SPECTRUM = {"ag_g": 0.25, "ground": "C", "q": 1.6}


@pytest.fixture
def write(tmp_path):
    def written(keys):
        (path := tmp_path / "wall.toml").write_text(tomli_w.dumps(keys), encoding="utf-8")
        return path

    return written


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    """The same test, declared as two connectors and as a wall."""
    folder, test = tmp_path_factory.mktemp("models"), sample_path("cyclic/simulated-connection-1.csv")
    fit_model(test, kind="connector", connectors=2, save=folder / "connector.json")
    fit_model(test, model="bilinear", kind="wall", length_mm=1250, save=folder / "wall.json")
    return folder


def test_the_sample_building(timberlab, tmp_path):
    result = timberlab("building", BUILDING, "--json", "--out", tmp_path).json
    assert result["mass_t"] == pytest.approx((4 * 3.1 + 2.5) * 17.1 * 15.5 / 9.80665 + 4 * 18 + 9, rel=1e-3)
    (warning,) = result["warnings"]
    assert "assumed" in warning
    assert "failure at 25 mm and 1.3 times" in warning
    assert len((tmp_path / "members.csv").read_text(encoding="utf-8-sig").splitlines()) == 31


def test_the_sample_has_the_connectors_that_design_chooses(timberlab, write):
    keys = read_toml(BUILDING)
    for wall in keys["walls"]:
        del wall["hold_downs"], wall["brackets"]
    chosen, checked = (timberlab("design", path, "--json").json for path in (write(keys), BUILDING))
    assert checked["adequate"]
    assert chosen["joints"] == checked["joints"]
    assert len(checked["iterations"]) == 1 < len(chosen["iterations"])


@pytest.mark.parametrize("level", "ABCD")
def test_every_level_is_pushed_and_shaken_to_collapse(timberlab, write, level):
    path = write(read_toml(WALL) | {"level": level})
    assert not [text for text in timberlab("pushover", path, "--json").json["warnings"] if "equilibrium" in text]
    result = timberlab("ida", path, "--records", MOTIONS, "--json").json
    assert [record["status"] for record in result["records"]] == ["collapsed"] * 3
    assert 1 < result["q"]["mean"] < 6
    assert any("assumed connector loops" in text for text in result["warnings"])


@pytest.mark.parametrize("anchorage", ["hold-downs", "NP+T", "X+T", "T"])
def test_each_anchorage_is_designed_saved_and_shaken(timberlab, write, tmp_path, anchorage):
    keys, saved = read_toml(TIES), tmp_path / "designed.toml"
    keys["walls"][0]["anchorage"] = anchorage
    designed = timberlab("design", write(keys), "--save", saved, "--json").json
    assert designed["adequate"]
    assert timberlab("design", saved, "--json").json["joints"] == [pytest.approx(row) for row in designed["joints"]]
    assert timberlab("shake", saved, "--records", MOTIONS, "--pga", 0.3, "--json").json["status"] == "completed"
    assert "exists" in timberlab("design", TIES, "--save", saved).error


def test_a_design_that_cannot_be_met_says_so_in_its_file(timberlab, write, tmp_path):
    path = write(wall_keys([30] * 5, {"length_m": 2.0}, spectrum=SPECTRUM))
    result = timberlab("design", path, "--save", tmp_path / "a.toml", "--json", "--out", tmp_path / "report").json
    assert not result["adequate"]
    assert max(joint["hold_downs"] for joint in result["joints"]) == 8
    assert "NOT ADEQUATE" in (tmp_path / "a.toml").read_text(encoding="utf-8")


def test_a_design_says_how_much_it_leans_on_rocking(timberlab):
    result = timberlab("design", BUILDING, "--json").json
    excess = max(result["no_rocking_base_shear_kN"][axis] / result["base_shear_kN"][axis] for axis in "xy") - 1
    assert f"{100 * excess:.0f} % larger" in result["warnings"][0]


def test_a_wall_turned_end_for_end_is_the_same_wall(timberlab, write):
    keys = read_toml(BUILDING)
    del keys["walls"][2]["direction"]
    keys["walls"][2]["angle_deg"] = 180
    turned, plain = (timberlab("design", path, "--json").json["joints"] for path in (write(keys), BUILDING))
    assert turned == [pytest.approx(row) for row in plain]


def test_design_options(timberlab):
    shears = [timberlab("design", WALL, "--q", q, "--json").json["base_shear_kN"]["x"] for q in (1.5, 3)]
    assert shears[0] == pytest.approx(2 * shears[1], rel=0.01)
    assert "no meaning for a clt building" in timberlab("design", WALL, "--nail-ductility", 6).error
    assert "q" in timberlab("design", WALL, "--q", "nan").error


def test_a_fitted_connector_is_scaled_by_count(write, fitted):
    connectors = {"tested": {"model": str(fitted / "connector.json")}}
    building = load_building(write(wall_keys([5], SIZED | {"bracket": "tested", "count": 3}, connectors=connectors)))
    spring = next(spring for spring in building.structure.springs if spring.name == "brackets of W1, storey 1")
    assert spring.law.peak()[1] == pytest.approx(load_model(fitted / "connector.json").law.peak()[1] / 2 * 4 * 3)
    assert len(building.inputs) == 2
    assert not any("tested:" in text for text in building.warnings)
    draws = [drawn.springs[building.structure.springs.index(spring)] for drawn in building.plausible_structures(3, 0)]
    assert len({drawn.law for drawn in draws}) == 3


def test_a_wall_is_refused_in_a_connector_s_place(timberlab, write, fitted):
    path = write(wall_keys([5], SIZED, connectors={"WHT620": {"model": str(fitted / "wall.json")}}))
    assert "is the model of a wall, and a connector is needed" in timberlab("building", path).error


def test_a_saved_design_finds_its_model_from_another_folder(timberlab, write, fitted, tmp_path):
    shutil.copy(fitted / "connector.json", tmp_path)
    connectors = {"tested": {"model": "connector.json"}}
    keys = wall_keys([3], {"length_m": 4.0, "bracket": "tested"}, connectors=connectors, spectrum=SPECTRUM)
    assert "design_strength_kN" in timberlab("design", write(keys)).error
    connectors["tested"]["design_strength_kN"] = 8
    (tmp_path / "designs").mkdir()
    assert timberlab("design", write(keys), "--save", tmp_path / "designs/a.toml", "--json").json["adequate"]
    assert load_building(tmp_path / "designs/a.toml").inputs[1].name == "connector.json"


def test_equivalent_moduli_are_saved_as_a_building(timberlab, tmp_path):
    saved = tmp_path / "equivalent.toml"
    result = timberlab("clt", "modulus", WALL, "--save", saved, "--json", "--out", tmp_path / "report").json
    periods = {row["model"]: row["period_s"] for row in result["models"]}
    assert periods["calibration"] == pytest.approx(periods["components"], rel=0.02)
    assert result["panels"][0]["abacus_MPa"] == pytest.approx((5184 * 9 / 4 + 50325) / 100)
    assert "The vertical load is 117 kN, not the 0 kN" in result["warnings"][0]
    assert load_building(saved).modes.periods[0] == pytest.approx(periods["calibration"], rel=1e-3)
    for command in (["design"], ["clt", "period"], ["clt", "modulus"]):
        assert "equivalent modulus" in timberlab(*command, saved).error


def test_the_abacus_needs_no_connectors_and_gives_its_range(timberlab, write):
    path = write(wall_keys([3] * 8, {"length_m": 1.0}, spectrum=SPECTRUM | {"ag_g": 0.1}))
    result = timberlab("clt", "modulus", path, "--json").json
    assert (result["method"], result["panels"][0]["calibration_MPa"]) == ("abacus", None)
    for text in ("24, outside the 1.5 to 7.5", "8, outside the 3 to 7", "0.1 g, outside the 0.25 to 0.35 g"):
        assert text in result["warnings"][0]
    assert "gives no brackets" in timberlab("clt", "modulus", path, "--method", "calibration").error


def test_period_against_amplitude(timberlab, write, tmp_path):
    path = write(wall_keys([5, 5], SIZED | {"gravity_kN": 30}))
    result = timberlab("clt", "period", path, "--json", "--out", tmp_path / "report").json
    (wall,) = result["walls"]
    assert wall["uplift_mm"] == pytest.approx(93.7 / 13.25)
    assert 1 < wall["period_ratio"] < wall["full_rocking_period_ratio"]
    assert wall["no_rocking_period_s"] == pytest.approx(load_building(path).modes.periods[0])
    assert (np.diff([point["drift_percent"] for point in wall["curve"]]) > 0).all()
    assert "storeys is 2, and it was fitted for 1, 3 and 5" in result["warnings"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["period", WALL, "--damping", 0], "--damping"),
        (["period", WALL, "--uplift-mm", "nan"], "--uplift-mm"),
        (["period", WALL, "--wall", "north"], "Give one of wall"),
        (["period", TIES], "timberlab design"),
        (["modulus", WALL, "--method", "guess"], "calibration, abacus"),
        (["modulus", sample_path("buildings/example.toml")], "light-frame building"),
    ],
)
def test_bad_options(timberlab, arguments, message):
    assert message in timberlab("clt", *arguments).error


@pytest.mark.parametrize(
    ("wall", "others", "message"),
    [
        ({"brackets": [4, 3, 2]}, {}, "brackets has 3 values"),
        ({"brackets": 0}, {}, "brackets"),
        ({"hold_downs": True}, {}, "true or false"),
        ({"hold_down": "WHT999"}, {}, "not among the connectors"),
        ({"hold_down": "X-RAD"}, {}, "design_strength_kN under [connectors.X-RAD]"),
        ({"tie_area_mm2": 500}, {}, "no meaning"),
        ({"anchorage": "NP+T"}, {}, "gives no tie_area_mm2"),
        ({"top_storey": 1}, {}, "Storey 2 has no walls"),
        ({"top_storey": 3}, {}, "there are 2 storeys"),
        ({"direction": "y"}, {}, "size_m"),
        ({}, {"level": "E"}, "level"),
        ({}, {"connectors": {"WHT620": {"ultimate_displacement_mm": 3}}}, "needs 7.07 mm"),
        ({}, {"connectors": {"WHT620": {"alpha": 3}}}, "unknown key"),
        ({}, {"connectors": {"WHT62O": {"peak_ratio": 1.2}}}, "not described"),
        ({}, {"connectors": {"WHT620": {"model": "a.json", "peak_ratio": 1.2}}}, "beside law or model"),
        ({}, {"storeys": [{"height_m": 3}]}, "mass_t"),
        ({}, {"storeys": [{"height_m": 3, "mass_t": 5}] * 40, "walls": [SIZED] * 11}, "limit of 400"),
    ],
)
def test_bad_files(timberlab, write, wall, others, message):
    error = timberlab("building", write(wall_keys([5, 5], SIZED | wall) | others)).error
    assert message in error
    assert "wall.toml" in error


@pytest.mark.parametrize("command", ["building", "design"])
def test_more_load_than_weight_is_warned_of(timberlab, write, command):
    path = write(wall_keys([5, 5], SIZED | {"gravity_kN": 100}, spectrum=SPECTRUM))
    warnings = timberlab(command, path, "--json").json["warnings"]
    assert any("carry 200 kN, and the masses weigh only 98 kN" in text for text in warnings)


def test_a_version_1_file_opens():
    building = load_building(Path(__file__).parents[1] / "formats/inputs-v1/clt.toml")
    (wall,) = building.file.walls
    assert (wall.anchorage, building.file.design.q, len(wall.brackets), len(wall.tie_area_mm2)) == ("T", 1.5, 5, 5)
    assert building.structure.total_mass == pytest.approx(4 * 15.5e3 + 12.8e3)


def test_a_wall_that_never_lifts_is_checked_for_the_shear_of_a_still_one(timberlab, write):
    """One storey: its brackets carry the base shear, and the shorter period draws more of it."""
    wall = {"length_m": 4.0, "hold_downs": 1, "hold_down": "WHT340", "brackets": 2, "gravity_kN": 280}
    keys = wall_keys([30], wall, level="D", spectrum={"ag_g": 0.22, "ground": "A", "q": 2, "type": 2})
    found = timberlab("design", write(keys), "--json").json
    (joint,), still = found["joints"], found["no_rocking_base_shear_kN"]["x"]
    assert joint["hold_down_utilisation"] == 0
    assert found["base_shear_kN"]["x"] < 0.8 * still
    assert joint["bracket_utilisation"] == pytest.approx(still / (2 * 39.1))


def test_the_headline_says_when_a_design_counts_on_rocking(timberlab):
    assert "with no wall lifting, the shear is" in " ".join(timberlab("design", BUILDING).out.split())


def test_a_pushover_ends_where_brackets_fail_and_the_wall_springs_back(timberlab, tmp_path):
    """Equilibrium alone gives the strength: the weakest storey's brackets over its share of the base shear."""
    file = tmp_path / "tied.toml"
    assert timberlab("design", sample_path("buildings/design/clt-ties-5.toml"), "--save", file).code == 0
    result = run_pushover(file)
    assert all(curve.first_yield and "fails" in curve.ultimate.cause for curve in result.curves)
    structure = result.building.structure
    loads = (structure.masses * structure.push_shapes["triangular"][0])[structure.masses > 0]
    strengths = [spring.law.peak(1)[1] for spring in structure.springs if spring.name.startswith("brackets")]
    expected = min(strength * loads.sum() / loads[storey:].sum() for storey, strength in enumerate(strengths))
    assert result.curves[-1].peak_shear == pytest.approx(expected, rel=1e-4)
