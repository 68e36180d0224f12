"""``floor design``, ``floor simulate`` and ``floor study`` as their users meet them."""

import csv
import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies

from acquisition.files.saved import envelope, to_json
from acquisition.files.schema import load_toml
from acquisition.files.schemas.floor_grid import GridFile
from apps.jobs.floor_design import design_floor
from apps.jobs.floor_simulate import simulate_floor
from apps.jobs.floor_study import study_floors
from apps.reports.floor_design import floor_design_report
from apps.reports.floor_simulate import floor_simulate_report
from apps.reports.floor_study import floor_study_report
from models.errors import TimberlabError
from models.floors.design import METHODS
from models.floors.grid import candidates
from models.floors.study import LeastMass
from tests.loopback_cluster import refuse_outside_look_up
from tests.models.floors.examples import SAMPLES, written

JOISTED = SAMPLES / "joisted.toml"
FEW = ("--walkers", 2)


def test_design_gives_one_table_and_its_files(timberlab, tmp_path):
    run = timberlab("floor", "design", SAMPLES / "on-beams.toml", "--out", tmp_path)
    assert run.code == 0
    for text in ("fails EN 1995-1-1:2025", "prEN 1995-1-1:2023", "October 2019", "does not apply", "neighbour"):
        assert text in run.out
    result = json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))
    assert tuple(result["methods"]) == METHODS
    applying = {key: one for key, one in result["methods"].items() if one["applies"]}
    assert result["governing_method"] == max(applying, key=lambda key: applying[key]["utilisation"])
    assert all(one["utilisation"] == max(c["utilisation"] for c in one["criteria"]) for one in applying.values())
    assert [room["name"] for room in result["rooms"]] == ["own room", "next room", "neighbour"]
    assert (tmp_path / "transmission.png").exists()


def test_design_converts_the_files_units(timberlab, tmp_path):
    path = written(tmp_path, "joisted", supported_edges=2, boards={"connectors": None}, design={"level_2025": "I"})
    result = timberlab("floor", "design", path, "--methods", "EC5-2025", "--json").json
    along, mass = 11e9 * (0.1 * 0.22**3 / 0.5 + 0.03**3) / 12, 420 * (0.03 + 0.044) + (800 + 200) / 9.80665
    assert result["frequency_hz"] == pytest.approx(math.pi / (2 * 4.2**2) * math.sqrt(along / mass))
    assert list(result["methods"]) == ["ec5_2025"]
    assert result["methods"]["ec5_2025"]["criteria"][1] | {"value": 0, "utilisation": 0} == {
        **{
            "name": "Deflection under 1 kN",
            "value": 0,
            "limit": 0.25,
            "at_least": False,
            "unit": "mm",
            "utilisation": 0,
        }
    }


def test_design_warns_with_the_range(tmp_path):
    walls = {"separating_beam": None, "separating_wall": {"thickness_mm": 200, "line_load_kN_per_m": 0.1}}
    path = written(
        tmp_path, "on-beams", supports={"other_span_m": 0.6, **walls}, panel={"stiffness_across_kNm2_per_m": 900}
    )
    warnings = " ".join(design_floor(path).warnings)
    for text in ("0.2 to 1", "0 to 0.2 times", "to clamp the floor"):
        assert text in warnings


def test_design_warns_of_assumptions_on_the_unsafe_side(tmp_path):
    def warnings(sample, **changes):
        return " ".join(design_floor(written(tmp_path, sample, **changes), methods=["ec5_2025"]).warnings)

    assert "a whole beam" in warnings("on-beams", supports={"beam_springs": "thesis"})
    beams = {"separating_beam": {"width_mm": 140, "depth_mm": 280, "modulus_MPa": 11600}}
    assert "unsafe side" in warnings("joisted", supported_edges=2, supports=beams)
    assert "Friction" in warnings("joisted", screed={"thickness_mm": 60})
    assert not warnings("joisted", screed={"thickness_mm": 60, "composite_factor": 0.05}) + warnings("on-beams")


@pytest.mark.parametrize(
    ("sample", "changes", "message"),
    [
        ("joisted", {"span_m": 4200}, "span_m"),
        ("joisted", {"joists": {"modulus_MPa": 11}}, "modulus_MPa"),
        ("joisted", {"joists": {"depht_mm": 200}}, "did you mean depth_mm"),
        ("joisted", {"damping_ratio": 2}, "damping_ratio"),
        ("joisted", {"boards": None}, "either by [joists] and [boards]"),
        ("joisted", {"width_m": 3.0}, "4 to 5 m"),
        ("joisted", {"joists": {"count": 2}}, "at least three"),
        ("joisted", {"joists": {"width_mm": 600}}, "wider than their spacing"),
        ("joisted", {"design": {"level_2019": "VII"}}, "level_2019"),
        ("on-beams", {"width_m": None}, "width_m"),
        ("on-beams", {"supports": {"other_span_m": 5}}, "swap them"),
        ("on-beams", {"supports": {"other_span_m": None}}, "needs other_span_m"),
        ("on-beams", {"supports": {"internal_wall": {"thickness_mm": 80}}}, "not both"),
        ("on-beams", {"supports": {"internal_beam": {"stiffness_kN_per_mm": 2}}}, "give either"),
    ],
)
def test_a_bad_floor_is_refused_with_its_key(timberlab, tmp_path, sample, changes, message):
    error = timberlab("floor", "design", written(tmp_path, sample, **changes)).error
    assert message in error and f"{sample}.toml" in error


@settings(max_examples=12)
@given(strategies.data())
def test_any_floor_that_the_schema_allows_gives_numbers_or_our_error(tmp_path, data):
    def pick(*values):
        return data.draw(strategies.sampled_from(values))

    joists = {
        "count": pick(2, 4, 15),
        "spacing_m": pick(0.3, 3),
        "depth_mm": pick(20, 2000),
        "modulus_MPa": pick(500, 2e5),
    }
    changes = {
        "span_m": pick(1, 20),
        "supported_edges": pick(2, 4),
        "finishes_kN_per_m2": pick(0, 20),
        "joists": joists,
    }
    path = written(tmp_path, "joisted", boards={"thickness_mm": pick(8, 300)}, **changes)
    try:
        found = design_floor(path)
        assert all(math.isfinite(c.utilisation) for one in found.assessments for c in one.criteria)
        assert floor_design_report(found).headline
    except TimberlabError as error:
        assert error.file


def test_simulate_reports_the_metrics_of_a_check(timberlab, tmp_path):
    result = timberlab("floor", "simulate", JOISTED, *FEW, "--direction", "both", "--out", tmp_path, "--json").json
    assert len(result["walks"]) == 8 and result["with_screed"] is None
    assert {"peak", "rms", "rolling_rms", "vdv", "mtvv", "crest_factor", "response_factor"} == set(result["metrics"])
    assert result["verdict"]["one_walk_vdv"] == pytest.approx(np.mean([w["vdv"] ** 4 for w in result["walks"]]) ** 0.25)
    assert len(result["vdv_by_load"]) == 4 and result["os_rms90_class"] in "ABCDEF"
    assert (tmp_path / "mode_3.png").exists()


def test_a_seed_repeats_and_a_walker_twice_as_heavy_doubles_the_dose():
    def doses(seed, mass):
        return simulate_floor(JOISTED, walkers=1, seed=seed, walker_masses_kg=[mass]).floor.prediction.values("vdv")

    assert doses(1, 100) == pytest.approx(2 * doses(1, 50))
    assert doses(2, 50) != pytest.approx(doses(1, 50))


def test_measure_then_ask_what_a_screed_would_do(timberlab, tmp_path):
    check = tmp_path / "result.json"
    check.write_text(
        to_json(envelope("floor-check-result", 1, []) | {"frequency_hz": 12.0, "damping_ratio": 0.035, "events": []}),
        encoding="utf-8",
    )
    result = timberlab("floor", "simulate", JOISTED, *FEW, "--measured", check, "--screed-mm", 80, "--json").json
    after = result["with_screed"]
    assert (result["frequency_hz"], result["damping_ratio"], after["damping_ratio"]) == pytest.approx(
        (12, 0.035, 0.035)
    )
    assert after["mass_kg_per_m2"] - result["mass_kg_per_m2"] == pytest.approx(0.08 * 1630)
    assert after["verdict"]["one_walk_vdv"] < result["verdict"]["one_walk_vdv"] / 2
    assert [walk["walker_kg"] for walk in after["walks"]] == [walk["walker_kg"] for walk in result["walks"]]
    assert [file["name"] for file in result["inputs"]] == ["joisted.toml", "result.json"]


def test_the_same_screed_again_changes_nothing(tmp_path):
    path = written(tmp_path, "joisted", screed={"thickness_mm": 50, "density_kg_per_m3": 2200})
    result = simulate_floor(path, walkers=1, frequency_hz=12, screed_mm=50)
    assert result.with_screed.comfort.walk_vdv == pytest.approx(result.floor.comfort.walk_vdv)


def test_a_load_that_cannot_reach_the_floor_is_not_trusted():
    laboratory = SAMPLES / "laboratory.toml"
    assert simulate_floor(laboratory, walkers=1).load == "polynomial"
    report = floor_simulate_report(simulate_floor(laboratory, walkers=5, load="stochastic"))
    assert "0 to 15 Hz" in report.warnings[0]
    assert report.tone == "caution" and "polynomial load, however" in report.headline


def test_a_pass_is_doubted_when_no_load_reaches_the_floor():
    report = floor_simulate_report(simulate_floor(SAMPLES / "laboratory.toml", walkers=2, paces_hz=[1.4]))
    assert report.tone == "caution" and "far too little" in report.headline


def test_a_screed_tried_on_a_floating_floor_floats_too(tmp_path):
    result = simulate_floor(written(tmp_path, "joisted", floating_screed="wet"), walkers=1, screed_mm=50)
    assert result.with_screed.prediction.floor.screed.composite_factor == 0


def test_simulate_warns_of_extrapolation_and_of_a_doubtful_update():
    warnings = " ".join(simulate_floor(JOISTED, walkers=1, paces_hz=[1.0], frequency_hz=8).warnings)
    assert "1.4 to 2.6 Hz" in warnings and "0.5 to 2" in warnings


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--walkers", 0), "1 to 1000"),
        (("--walkers", 10**12), "1 to 1000"),
        (("--paces", "nan"), "0.8 to 3.0"),
        (("--paces", 1.2, "--load", "polynomial"), "diverges"),
        (("--load", "running"), "narrow-band"),
        (("--direction", "up"), "along, across, both"),
        (("--seed", -1), "0 or more"),
        (("--walker-masses", "750"), "in kg"),
        (("--frequency", "inf"), "1 to 100 Hz"),
        (("--frequency", 90), "does not describe this floor"),
        (("--damping", 2), "0.02 is 2 %"),
        (("--screed-mm", 0.05), "5 to 400"),
        (("--screed-density", 2000), "--screed-mm"),
        (("--measured", JOISTED), "not a floor check result"),
    ],
)
def test_simulate_refuses_nonsense(timberlab, options, message):
    assert message in timberlab("floor", "simulate", JOISTED, *options).error


def test_simulate_does_not_ignore_flexible_supports(timberlab):
    assert "floor design" in timberlab("floor", "simulate", SAMPLES / "on-beams.toml").error


@pytest.fixture
def grid(tmp_path):
    """Enough walkers for several batches."""
    return written(tmp_path, "grid-small", spans_m=[4.0], walking={"walkers": 70})


class Killed(Exception):
    pass


def test_a_killed_study_resumes_to_the_same_result_on_any_number_of_workers(grid, tmp_path):
    def kill(done, total):
        if done > total / 3:
            raise Killed

    journal = tmp_path / "study.jsonl"
    with pytest.raises(Killed):
        study_floors(grid, journal=journal, workers=1, progress=kill)
    journal.write_bytes(journal.read_bytes()[:-20])
    resumed, whole = study_floors(grid, journal=journal, workers=1), study_floors(grid, workers=3)
    assert 0 < resumed.resumed_floors < len(whole.floors)
    assert np.array_equal(resumed.doses, whole.doses)
    assert study_floors(grid, journal=journal).resumed_floors == len(whole.floors)


def test_a_changed_grid_is_never_mixed_with_old_results(tmp_path):
    first = study_floors(written(tmp_path, "grid-small", spans_m=[4.0]), journal=tmp_path)
    changed = written(tmp_path, "grid-small", spans_m=[4.5])
    with pytest.raises(TimberlabError, match="input files have changed"):
        study_floors(changed, journal=first.journal)
    second = study_floors(changed, journal=tmp_path)
    assert second.resumed_floors == 0 and second.journal != first.journal


def test_study_on_a_cluster(tmp_path, monkeypatch):
    from distributed import LocalCluster

    refuse_outside_look_up(monkeypatch)
    path = written(tmp_path, "grid-small", spans_m=[4.0])
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **options) as cluster:
        remote = study_floors(path, cluster=cluster.scheduler_address)
    assert remote.doses == pytest.approx(study_floors(path).doses, rel=1e-5)


def test_a_study_warns_of_floors_that_its_load_does_not_reach(tmp_path):
    path = written(tmp_path, "grid-small", spans_m=[2.5], screeds_mm=[0], selection=None, walking={"walkers": 1})
    assert "0 to 15 Hz" in study_floors(path).warnings[0]


def test_the_headline_names_a_group_that_hides_in_the_whole(tmp_path):
    study = study_floors(written(tmp_path, "grid-small", spans_m=[4.0]))
    groups = (("below 8 Hz", math.nan), ("8 Hz and above", 210.0), ("all", 190.0))
    masses = tuple(LeastMass(group, 100, 0.2, (mass,) * 3, 60.0) for group, mass in groups)
    headline = floor_study_report(replace(study, least_masses=masses)).headline
    assert "below 8 Hz, no mass" in headline and "of 8 Hz and above need 210" in headline


def test_study_command(timberlab, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = timberlab("floor", "study", SAMPLES / "grid-small.toml", "--out", "out", "--json").json
    assert result["walks"] == 18 * result["floors"] and len(list(tmp_path.glob("*.journal.jsonl"))) == 1
    with (tmp_path / "out" / "floors.csv").open(encoding="utf-8-sig") as stream:
        rows = list(csv.DictReader(stream))
    assert len(rows) == result["floors"] and all(0.5 <= float(row["Utilisation"]) <= 1 for row in rows)
    assert all(float(row["VDV at 2 Hz, 1 %"]) > float(row["VDV at 2 Hz, 4 %"]) for row in rows)
    bare = [
        float(v)
        for row in rows
        if (row["Screed (mm)"], row["Span (m)"]) == ("0", "4")
        for k, v in row.items()
        if "VDV" in k
    ]
    assert result["mean_vdv"]["vdv"][0][1] == pytest.approx(np.mean(bare))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"spans_m": []}, "spans_m"),
        ({"spans_m": [4.0, 4.0]}, "listed twice"),
        ({"selection": {"utilisation": [0.0, 0.001]}}, "No floor"),
        ({"walking": {"load": "polynomial", "paces_hz": [1.0]}}, "diverges"),
        ({"spans_m": np.linspace(3, 5, 1000).tolist(), "boards_mm": list(range(20, 120))}, "5,000,000"),
        ({"spans_m": np.linspace(3, 5, 500).tolist(), "selection": None, "walking": {"walkers": 300}}, "50,000,000"),
    ],
)
def test_a_bad_grid_is_refused(timberlab, tmp_path, changes, message):
    assert (
        message in timberlab("floor", "study", written(tmp_path, "grid-small", **changes), "--journal", tmp_path).error
    )


def test_the_published_grid():
    """Readings of the thesis's selection rule keep from about 9,000 to 16,500 floors; it kept 14,992."""
    file = load_toml(SAMPLES / "grid-published.toml", GridFile)
    assert (file.floors().size, file.walking.walking().walks_per_floor) == (259_200, 45)
    kept = list(candidates(file.floors(), file.rule()))
    assert 9000 <= len(kept) <= 16_500
    # The published table has a value for each of the three screeds at each of the five spans.
    assert len({(one.floor.screed, one.floor.span_m) for one in kept}) == 15
    # A 100 mm slab alone has 13 Hz over 3 m under the heaviest load, whatever the selection made of it.
    thick = (one for one in kept if one.floor.span_m == 3 and one.floor.screed and one.floor.screed.thickness_m == 0.1)
    assert min(one.frequency_hz for one in thick) > 12.5
