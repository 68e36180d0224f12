"""``fit`` and the export of its model, as their users run them."""

import csv
import json
import tomllib
from dataclasses import replace

import numpy as np
import pytest

from acquisition.files.schema import validate
from acquisition.files.schemas.fitted_model import load_model
from acquisition.files.schemas.law_table import LawTable
from apps.jobs.export_model import export_model
from apps.jobs.fit import adjust_fit, fit_model, save_fit
from apps.reports.fit import fit_report
from sample_data import sample_path

SAMPLES = sample_path("cyclic")
WALL, NAIL, BACKBONE = SAMPLES / "simulated-wall.csv", SAMPLES / "simulated-nail.csv", SAMPLES / "wall-backbone.csv"
COLUMNS = {"displacement": "top displacement", "force": "force"}


@pytest.fixture(scope="module")
def pivot():
    return fit_model(NAIL, points=3, kind="nail", fasteners=2)


def test_fit_and_save_need_no_other_option(timberlab, tmp_path):
    result = timberlab("fit", NAIL, "--save", tmp_path / "m.json", "--json").json
    model = load_model(tmp_path / "m.json")
    assert result["parameters"] == model.parameters
    assert result["force_rmse_ratio"] < 0.1
    assert abs(result["energy_error"]) < 0.1
    assert model.specimen.model_dump(exclude_none=True) == {}
    assert any("does not say what was tested" in text for text in result["warnings"])
    assert len(set(model.plausible_laws(50))) == 50
    assert "exists already" in timberlab("fit", NAIL, "--save", tmp_path / "m.json").error


def test_best_ranks_the_laws_and_finds_the_one_that_made_the_data(timberlab):
    result = timberlab("fit", NAIL, "--model", "best", "--points", 3, "--sides", "mirrored", "--json").json
    errors = [each["force_rmse_ratio"] for each in result["ranking"]]
    assert (result["model"], len(errors), errors) == ("curee", 4, sorted(errors))
    assert result["cycles"][-2]["model_energy_kJ"] == pytest.approx(result["cycles"][-2]["test_energy_kJ"], rel=0.05)


def test_a_published_backbone_takes_its_published_pivots(timberlab, tmp_path):
    options = ["--displacement", 1, "--fix", "alpha=1000,beta=0.45", "--length-mm", 2500, "--out", tmp_path]
    result = timberlab("fit", BACKBONE, *options, "--json").json
    assert (result["parameters"]["alpha"], result["parameters"]["beta"]) == (1000, 0.45)
    assert result["positive"]["peak_force_kN"]["model"] == pytest.approx(140, rel=0.02)
    assert (result["specimen"]["kind"], result["positive"]["softening"]) == ("wall", "assumed")
    assert any("holds no cycles" in text for text in result["warnings"])
    assert any("initial period" in text for text in result["warnings"])  # Its first 10 kN take only 0.26 mm.
    assert (tmp_path / "loops.png").is_file()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--model saws", "one of pivot"),
        ("--sides left", "--sides is"),
        ("--model curee --sides tension-only", "acts both ways"),
        ("--points 1", "--points is 1"),
        ("--fix alpa=3", "did you mean alpha"),
        ("--fix alpha", "Write it as"),
        ("--fix alpha=0,5", "decimal point"),
        ("--fix alpha=nan", "finite"),
        ("--fix beta=7", "beta is out of range"),
        ("--fix k0_kN_per_mm=0", "above zero"),
        ("--fix beta=0.3 --fix beta=0.4", "twice"),
        ("--fix beta=0.3 --bound beta=0.1:0.5", "both fixed and bounded"),
        ("--bound beta=0.5:0.1", "lower first"),
        ("--model mirra --fix k0_kN_per_mm=0.001", "No sound mirra law"),
        ("--model best --fix beta=0.3", "one law"),
        ("--envelope-weight -1", "--envelope-weight"),
        ("--kind beam", "--kind is"),
        ("--kind nail --length-mm 1200", "length of a wall"),
        ("--length-mm 1.25", "--length-mm is 1.25"),
        ("--fasteners 0", "--fasteners is 0"),
    ],
)
def test_nonsense_is_refused_with_its_cause(timberlab, options, cause):
    assert cause in timberlab("fit", NAIL, *options.split()).error


def test_a_model_adjusted_by_hand_says_so(pivot, tmp_path):
    sliders = {slider.name: slider for slider in pivot.sliders}
    assert all(slider.low <= slider.value <= slider.high for slider in sliders.values())
    assert adjust_fit(pivot, {name: slider.value for name, slider in sliders.items()}) is pivot
    changed = save_fit(adjust_fit(pivot, {"f2_kN": 0.9 * sliders["f2_kN"].value}), tmp_path / "m.json")
    assert "adjusted by hand" in fit_report(changed).headline
    model = load_model(tmp_path / "m.json")
    assert model.quality.adjusted_by_hand
    assert model.law.positive[1][1] == pytest.approx(0.9 * pivot.law.positive[1][1])


def test_pivot_is_exported_as_a_link_table_and_as_toml(timberlab, pivot, tmp_path):
    save_fit(pivot, model := tmp_path / "m.json")
    assert timberlab("export", model, "--to", tmp_path / "link.csv").code == 0
    rows = list(csv.DictReader((tmp_path / "link.csv").read_text(encoding="utf-8").splitlines()))
    d, f = (np.array([float(row[column]) for row in rows]) for column in ("Displ (mm)", "Force (kN)"))
    x = np.linspace(-100, 100, 501)
    assert np.interp(x, d, f) == pytest.approx(pivot.law.backbone(x / 1e3) / 1e3, abs=1e-6)
    assert float(rows[0]["Alpha2"]) == pytest.approx(pivot.law.negative_alpha)
    table = validate(tomllib.loads(export_model(model, target="toml").text), LawTable)
    assert table.resolve(model, "nail", count=1).law.peak()[1] == pytest.approx(pivot.law.peak()[1] / 2)
    assert "--for sap2000" in timberlab("export", model, "--for", "opensees").error


@pytest.mark.parametrize("law", ["curee", "bilinear", "elastic"])
def test_the_exported_command_gives_the_fitted_loops_in_opensees(opensees, tmp_path, law):
    result = fit_model(WALL, model=law, save=tmp_path / "m.json", **COLUMNS)
    opensees.wipe()
    exec(export_model(tmp_path / "m.json", to=tmp_path / "m.py").text, {"ops": opensees})
    opensees.testUniaxialMaterial(1)
    path = 40 * np.sin(np.linspace(0, 6 * np.pi, 1500))
    forces = [opensees.setStrain(x) or opensees.getStress() for x in path.tolist()]
    assert forces == pytest.approx(result.law.forces(path / 1e3) / 1e3, abs=0.01 * max(forces))
    assert export_model(tmp_path / "m.json").text.splitlines()[1].startswith("uniaxialMaterial ")
    assert json.loads((tmp_path / "m.json").read_text(encoding="utf-8"))["inputs"][0]["name"] == WALL.name


def test_a_weak_backbone_is_told_in_the_headline_and_by_the_saved_model():
    result = fit_model(NAIL, model="mirra")
    weak = adjust_fit(result, {"peak_force_kN": 0.7 * result.sides[0].peak_force[0] / 1e3})
    assert "of the test's peak force" not in " ".join(result.model.cautions())
    assert "% of the test's peak force" in " ".join(weak.model.cautions())
    report = fit_report(replace(weak, fit=replace(weak.fit, force_rmse_ratio=0.05)))
    assert ("% of the test's peak force" in report.headline, report.tone) == (True, "caution")
