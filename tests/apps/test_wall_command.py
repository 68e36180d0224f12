"""`timberlab wall`: from a layout and a nail to a model that a building accepts."""

import json

import pytest

from apps.jobs.building import load_building
from apps.jobs.wall import model_wall
from sample_data import sample_path

SAMPLES = sample_path("")
WALL = (SAMPLES / "walls" / "own-nail.toml").read_text(encoding="utf-8")
BARE = WALL[: WALL.index("[nail]")]
ANCHORS = """[anchors]
brackets = 2
bracket_strength_kN = 10
bracket_stiffness_kN_per_mm = 5
hold_downs_each_end = 1
hold_down_strength_kN = 50
hold_down_stiffness_kN_per_mm = 4
vertical_load_kN_per_m = 8
"""


@pytest.fixture
def write(tmp_path):
    def run(text):
        (tmp_path / "wall.toml").write_text(text, encoding="utf-8")
        return tmp_path / "wall.toml"

    return run


def test_a_building_scales_the_saved_wall_by_its_length(timberlab, write, tmp_path):
    file, model = write(WALL), tmp_path / "wall.json"
    result = timberlab("wall", file, "--save", model, "--out", tmp_path / "out", "--json").json
    assert "exists already" in timberlab("wall", file, "--save", model).error
    walls = [("x", 2, 0), ("x", 2, 4), ("y", 0, 2), ("y", 4, 2)]
    (tmp_path / "house.toml").write_text(
        'storeys = [{height_m = 2.5, mass_t = 20, size_m = [4, 4]}]\nwall_types.a.model = "wall.json"\n'
        + "".join(
            f'[[walls]]\ntype = "a"\ndirection = "{d}"\nx_m = {x}\ny_m = {y}\nlength_m = 3.75\n' for d, x, y in walls
        ),
        encoding="utf-8",
    )
    building = load_building(tmp_path / "house.toml")
    spring = building.structure.springs[0]
    assert spring.law.peak(1)[1] == pytest.approx(1.5e3 * result["peak_force_kN"])
    assert 1e3 * spring.yield_deformation[0] == pytest.approx(result["yield"]["eeep"]["displacement_mm"], rel=1e-3)
    assert 1e3 * spring.ultimate_deformation[0] == pytest.approx(result["ultimate_displacement_mm"])
    assert "computed from its nails" in building.warnings[0]


def test_a_fitted_nail_is_shared_among_its_fasteners(timberlab, write, tmp_path):
    inline = model_wall(write(WALL), save=tmp_path / "nail.json")
    file = write(BARE + '[nail]\nmodel = "nail.json"')
    assert "model of a wall, and a nail is needed" in timberlab("wall", file).error
    model = json.loads((tmp_path / "nail.json").read_text(encoding="utf-8"))
    model["specimen"] = {"kind": "nail", "fasteners": 4}
    model["parameters"]["backbone_mm_kN"] = [[0.5, 1.8], [2.5, 3.4], [10, 4.6], [16, 3.68], [30, 0]]
    (tmp_path / "nail.json").write_text(json.dumps(model), encoding="utf-8")
    fitted = model_wall(file)
    assert fitted.curve.peak_force == pytest.approx(inline.curve.peak_force)
    assert [source.name for source in fitted.inputs] == ["wall.toml", "nail.json"]


def test_anchors_and_the_shares_of_the_displacement(timberlab, write):
    result = timberlab("wall", write(WALL + ANCHORS), "--json").json
    force, shares = result["peak_force_kN"], result["displacement_at_peak_mm"]
    assert result["anchors"] == pytest.approx({"bracket_ratio": force / 20, "hold_down_ratio": (force - 10) / 50})
    assert (shares["base_slip"], shares["rocking"]) == pytest.approx((force / 10, (force - 10) / 4))
    assert shares["bending"] == pytest.approx(1e3 * force * 2500**3 / (3 * 11_000 * 9600 * 2500**2 / 2))
    assert shares["nail_slip"] + shares["panel_shear"] + shares["bending"] == pytest.approx(
        result["peak_displacement_mm"]
    )
    assert "brackets would carry" in result["warnings"][0]


def test_a_nail_that_never_softens_gives_an_assumed_fall(timberlab, write):
    nail = '[nail]\nlaw = "bilinear"\nstiffness_kN_per_mm = 1\nyield_force_kN = 1\n[pivot]\nmax_drift = 0.02'
    result = timberlab("wall", write(BARE + nail), "--json").json
    assert not result["ultimate_reached"]
    assert "assumed" in result["warnings"][0]


def test_a_brittle_nail_gives_a_law(write):
    nail = '[nail]\nlaw = "pivot"\nbackbone_mm_kN = [[1, 1], [6, 1.1], [6.01, 0]]\nalpha = 10\nbeta = 0.5'
    result = model_wall(write(BARE + nail))
    assert result.softened
    assert abs(result.energy_error) < 0.02


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BARE, "give either [nail]"),
        (BARE + "[catalogue_nail]\npeak_force_kN = 0.9\nductility = 6", "0.72, 1.0 or 1.4"),
        (BARE + '[nail]\nlaw = "bilinear"\nstiffness_kN_per_mm = 1', "does not yield"),
        (WALL.replace("sides = 1", "sides = 1\npanel_widths_mm = [1250, 1000]"), "add up to 2250"),
        (WALL.replace("edge_spacing_mm = 100", "edge_spacing_mm = 0.1"), "edge_spacing_mm"),
        (WALL.replace("length_m = 2.5", "length_m = 2500"), "length_m"),
        (WALL.replace("sides = 1", "sides = 1\npanel_widths_mm = [1220, 1220, 60]"), "too narrow"),
    ],
    ids=range(7),
)
def test_bad_walls(timberlab, write, text, message):
    error = timberlab("wall", write(text)).error
    assert message in error
    assert "wall.toml" in error


def test_a_file_or_the_catalogue_is_needed(timberlab):
    assert "--catalogue" in timberlab("wall").error


def test_a_strip_too_narrow_to_nail_is_shared_with_the_last_panel(write):
    wall = model_wall(write(WALL.replace("length_m = 2.5", "length_m = 2.55")))
    assert wall.layout.panel_widths == pytest.approx((1.25, 0.65, 0.65))
