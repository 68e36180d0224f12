"""Building files, and the building, pushover and shake commands."""

import math
import tomllib

import pytest

from acquisition.files.schemas.building import building_toml, save_building
from apps.jobs.building import assemble_building, building_from_keys, load_building, read_building
from models.errors import TimberlabError
from tests.models.seismic.buildings import SAMPLES

EXAMPLE = SAMPLES / "buildings" / "example.toml"
MOTIONS = SAMPLES / "motions"

BOX = """
walls = [
    { type = "a", direction = "x", x_m = 4, y_m = 0, length_m = 2.0 },
    { type = "a", direction = "X", x_m = 4, y_m = 6, length_m = 2.0 },
    { type = "a", direction = "y", x_m = 0, y_m = 3, length_m = 4.0 },
    { type = "a", angle_deg = 90, x_m = 8, y_m = 3, length_m = 4.0 },
]
[[storeys]]
height_m = 3.0
mass_t = 20.0
size_m = [8.0, 6.0]
[wall_types.a]
law = "bilinear"
stiffness_kN_per_mm = 1.5
yield_force_kN = 15
reference_length_m = 1.0
ultimate_displacement_mm = 50
"""


@pytest.fixture
def box(tmp_path):
    def written(old="", new="", name="box.toml"):
        assert old in BOX
        (tmp_path / name).write_text(BOX.replace(old, new), encoding="utf-8")
        return tmp_path / name

    return written


def test_periods_of_a_box_whose_walls_scale_with_their_length(timberlab, box, tmp_path):
    result = timberlab("building", box(), "--json", "--out", tmp_path / "out").json
    twist = (6e6 * 3**2 + 12e6 * 4**2) / (2e4 * 100 / 12)
    expected = [2 * math.pi / math.sqrt(square) for square in (6e6 / 2e4, 12e6 / 2e4, twist)]
    assert [mode["period_s"] for mode in result["modes"]] == pytest.approx(expected)
    assert result["period_s"] == pytest.approx({"x": expected[0], "y": expected[1]})
    assert (result["mass_t"], result["warnings"]) == (20, [])
    assert {"plan_1.png", "members.csv", "modes.csv"} <= {file.name for file in (tmp_path / "out").iterdir()}


def test_pushover_of_the_box(timberlab, box):
    result = timberlab("pushover", box(), "--json").json
    assert result["yield_shear_kN"] == pytest.approx({"x": 60, "y": 120}, rel=1e-3)
    assert len(result["pushovers"]) == 8
    for curve in result["pushovers"]:
        assert curve["equivalent_oscillator"]["ductility"] == pytest.approx(5, rel=2e-3)
    limited = timberlab("pushover", box(), "--drift-limit", 1, "--p-delta", "--json").json["pushovers"][0]["ultimate"]
    assert limited["roof_displacement_mm"] == pytest.approx(30) and "drift limit" in limited["cause"]
    assert limited["base_shear_kN"] == pytest.approx(60 - 20 * 9.80665 * 0.01, rel=1e-4)


def test_weak_anchors_are_reported(timberlab, box):
    weak = box("y_m = 0, length_m = 2.0", 'y_m = 0, length_m = 2.0, name = "south", brackets = 1')
    (warning,) = timberlab("pushover", weak, "--json").json["warnings"]
    assert f"brackets of south, storey 1 reached {100 * 30 / 23.3:.0f} %" in warning
    result = timberlab("ida", weak, "--records", MOTIONS, "--json").json
    assert any("had to stay elastic did not, in 3 of 3" in text for text in result["warnings"])


@pytest.mark.parametrize(
    ("upper", "moment"),
    [({}, 3 * 10 + 2 * 7), ({"x_m": 4.4}, 3 * 10 + 2 * 7), ({"angle_deg": 180}, 3 * 10 - 2 * 7), ({"x_m": 7}, 3 * 10)],
    ids=["centred", "off centre", "turned round", "clear of it"],
)
def test_hold_downs_carry_the_overturning_of_a_wall_above(upper, moment):
    keys = tomllib.loads(BOX)
    keys["storeys"].append({**keys["storeys"][0], "height_m": 2.0})
    south = {"type": "a", "angle_deg": 0, "x_m": 4, "y_m": 0, "length_m": 2.0}
    keys["walls"][0] = south | {"name": "below", "storeys": [1], "hold_downs": 1}
    keys["walls"].append(south | {"name": "above", "storeys": [2]} | upper)
    structure = assemble_building(building_from_keys(keys, "box.toml"), "box.toml").structure
    shears = {"below, storey 1": 10e3, "above, storey 2": 7e3}
    used = sum(shears[structure.springs[place].name] * share for place, share in structure.checks[0].forces.items())
    assert used == pytest.approx(moment / 2.0 / 46.4)


def test_shake(timberlab, box):
    result = timberlab("shake", box(), "--records", MOTIONS, "--record", "soft", "--pga", 0.5, "--json").json
    assert (result["status"], result["pga_g"]) == ("completed", pytest.approx(0.5))
    assert result["base_shear_kN"]["x"] == pytest.approx(60) and result["energy_balance_error"] < 0.01
    alone = timberlab("shake", box(), "--records", MOTIONS, "--components", "y", "--json").json
    assert alone["roof_displacement_mm"]["x"] == pytest.approx(0, abs=1e-6) and alone["roof_displacement_mm"]["y"] > 1
    assert (
        "2 records of motions match 'soil'" in timberlab("shake", box(), "--records", MOTIONS, "--record", "soil").error
    )
    assert "--pga" in timberlab("shake", box(), "--pga", "nan").error


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            BOX[BOX.index('    { type = "a", direction = "y"') : BOX.index("]")],
            "",
            "Storey 1 has no walls in the Y direction",
        ),
        ('"X", x_m = 4, y_m = 6', '"x", x_m = 4, y_m = 6, storeys = [2]', "numbered 1 to 1"),
        ("angle_deg = 90", 'angle_deg = 90, direction = "y"', "either direction"),
        ('type = "a", angle', 'type = "b", angle', "'b' is not among the wall_types"),
        ("mass_t = 20.0", "mass_t = -20.0", "mass_t"),
        ("mass_t = 20.0", "mass_t = nan", "mass_t"),
        ("mass_t = 20.0", "mass_kg = 20.0", "did you mean mass_t"),
        ("mass_t = 20.0", "mass_t = 0.01", "Check the units"),
        ("ultimate_displacement_mm = 50", "ultimate_displacement_mm = 5", "yield displacement lies beyond"),
        ("yield_force_kN = 15", "yield_force = 15", "yield_force"),
        ('law = "bilinear"', 'law = "bilinear"\ncatalogue = 1', "beside catalogue"),
        ("walls = [", 'system = "steel"\nwalls = [', "The system is 'steel'"),
        ("[[storeys]]", '[analysis]\nelastic_stiffness = "design"\n[[storeys]]', "design_stiffness_kN_per_mm"),
        ("[[storeys]]", "[[storeys]]\nheight_m = 3\nmass_t = 1\nsize_m = [1, 1]\n" * 40 + "[[storeys]]", "limit of 40"),
    ],
    ids=range(14),
)
def test_bad_files_name_the_file_and_the_cause(timberlab, box, old, new, message):
    error = timberlab("ida", box(old, new)).error
    assert message in error and "box.toml" in error


def test_walls_whose_lines_meet_in_a_point_and_too_many_walls(box):
    keys = tomllib.loads(BOX)
    with pytest.raises(TimberlabError, match="nothing stops a twist"):
        assemble_building(building_from_keys(keys | {"walls": keys["walls"][::2]}, "a.toml"), "a.toml")
    with pytest.raises(TimberlabError, match="over the limit of 2000"):
        building_from_keys(keys | {"walls": keys["walls"] * 300, "storeys": keys["storeys"] * 2}, "a.toml")


def test_doubtful_files_warn(box):
    assert "weigh only 196 kN" in load_building(box("x_m = 8", "gravity_kN = 300, x_m = 8")).warnings[0]
    assert "cannot fail by the wall rule" in load_building(box("ultimate_displacement_mm = 50")).warnings[0]
    assert "stands outside the floor" in load_building(box("x_m = 8", "x_m = 80")).warnings[0]
    assert "unusual for a building" in load_building(box("mass_t = 20.0", "mass_t = 0.02")).warnings[0]


def test_a_building_written_back_reads_the_same(tmp_path):
    original = read_building(EXAMPLE).model_copy(update={"name": 'A "name" with [\n 1,\n] in it'})
    assert read_building(save_building(tmp_path / "copy.toml", original, "Two\nlines")) == original
    assert "size_m = [9.0, 6.0]\n" in building_toml(original)
