"""The ida command and its jobs, for one building and for a study."""

import dataclasses
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from acquisition.files.journal import Journal
from acquisition.files.motions.record_sets import load_records
from apps.jobs import ida
from apps.jobs.building import assemble_building, read_building
from apps.jobs.ida import assess_buildings, run_ida
from apps.jobs.ida_study import run_ida_study, side_by_side
from apps.reports.ida import ida_report
from apps.reports.ida_study import ida_study_report
from models.errors import TimberlabError
from models.seismic.solver import Solver
from tests.models.seismic.buildings import SAMPLES

EXAMPLE, REGULAR = SAMPLES / "buildings" / "example.toml", SAMPLES / "buildings" / "regular-2.toml"
MOTIONS = SAMPLES / "motions"


@pytest.fixture
def analysed(timberlab):
    return lambda *options, building=EXAMPLE: timberlab("ida", building, "--records", MOTIONS, "--json", *options).json


def column(result, key):
    return [record[key] for record in result["records"]]


def test_the_contract_and_the_report(analysed, tmp_path):
    result = analysed("--out", tmp_path, "--cloud", "--stripes", "0.2,0.4,0.5,1.5", building=REGULAR)
    assert column(result, "status") == ["collapsed"] * 3
    for record in result["records"]:
        assert record["q"] == pytest.approx(record["elastic_shear_kN"] / result["yield_shear_kN"][record["direction"]])
        assert record["q_code"] == pytest.approx(1.5 * record["q_mu"] * record["q_d"])
        assert record["collapse_pga_g"] / 0.0125 == pytest.approx(round(record["collapse_pga_g"] / 0.0125))
    assert result["q"]["mean"] == pytest.approx(np.mean(column(result, "q")))
    assert result["q_code"]["mean"] == pytest.approx(1.5 * result["q"]["mean"])
    assert result["analyses"] == sum(column(result, "analyses"))
    collapses = np.array(column(result, "collapse_pga_g"))
    assert result["fragility"]["pga"]["median_g"] == pytest.approx(np.exp(np.log(collapses).mean()))
    assert result["q_by_definition"]["design_ratio"]["mean"] == pytest.approx(collapses.mean() / (0.35 / 3))
    assert result["percentiles"]["p50_g"][-1] == pytest.approx(np.median(collapses))
    assert [level["collapses"] for level in result["stripes"]["levels"]][-1] == 3
    assert len(result["cloud"]["intensity_g"]) + result["cloud"]["left_out"] == 3
    assert {"report.html", "ida_curves.png", "records.csv", "runs.csv"} <= {file.name for file in tmp_path.iterdir()}


def test_the_result_depends_neither_on_the_workers_nor_on_what_else_is_asked(analysed):
    one = analysed("--workers", 1)
    assert analysed("--workers", 3) == one
    for options in (("--no-compare",), ("--cloud", "--stripes", "0.33")):
        assert column(analysed(*options), "q") == column(one, "q")
    for rule, other in one["q_by_collapse_rule"].items():
        assert analysed("--collapse", rule)["q"]["mean"] == other["mean"]
    assert analysed("--elastic-stiffness", "design")["q"] == one["q_by_elastic_stiffness"]["design"]


def test_other_ways_of_tracing_find_the_same_collapses(analysed):
    expected = column(analysed("--resolution", 0.002), "collapse_pga_g")
    for options in (("--tracing", "hunt-and-fill"), ("--intensity", "sa"), ("--intensity", "sa-avg", "--step", 0.05)):
        assert column(analysed(*options, "--resolution", 0.002), "collapse_pga_g") == pytest.approx(expected, rel=0.03)


def test_records_that_never_collapse_are_censored(analysed):
    levels = sorted(column(analysed(), "collapse_pga_g"))
    assert levels[1] + 0.0125 < levels[2]
    result = analysed("--max-intensity", levels[2] - 0.001)
    (survivor,) = [record for record in result["records"] if record["status"] == "no_collapse"]
    assert survivor["q"] is None and survivor["collapse_pga_g"] is None and survivor["q_lower_bound"] > 1
    assert (result["q"]["count"], result["q"]["censored"]) == (2, 1)
    assert result["fragility"]["pga"]["median_g"] > np.sqrt(levels[0] * levels[1]) * 1.02
    assert any("1 of 3 records did not collapse" in text for text in result["warnings"])
    nothing = analysed("--max-intensity", 0.05)
    assert nothing["q"]["mean"] is None and nothing["fragility"]["pga"] is None


def test_one_record_of_three_that_does_not_converge_has_its_own_status(monkeypatch):
    healthy, run, tries = run_ida(EXAMPLE, records=MOTIONS), Solver._run, []

    def stuck(self, pair, scale, step, keep):
        response = run(self, pair, scale, step, keep)
        if "rock" in pair.name and not self.is_linear and scale * pair.pga > 1.5:
            tries.append(step)
            return dataclasses.replace(response, status="not_converged")
        return response

    monkeypatch.setattr(Solver, "_run", stuck)
    report = ida_report(run_ida(EXAMPLE, records=MOTIONS))
    assert column(report.data, "status") == ["not_converged", "collapsed", "collapsed"] and len(tries) == 9
    assert column(report.data, "q") == [None, *(one.factors.q for one in healthy.outcomes[1:])]
    assert "2 of 3 records" in report.headline and report.tone == "caution"
    assert any("did not converge" in text for text in report.warnings)


def test_a_bad_record_is_listed_and_the_others_finish(timberlab, analysed, tmp_path):
    folder = shutil.copytree(MOTIONS, tmp_path / "records")
    (folder / "torn-000.AT2").write_bytes((folder / "simulated-rock-000.AT2").read_bytes()[:260])
    result = timberlab("ida", EXAMPLE, "--records", folder, "--json").json
    assert column(result, "status") == ["collapsed"] * 3 + ["bad_record"] and result["records"][3]["reason"]
    assert result["q"] == analysed()["q"] and any("torn-000" in text for text in result["warnings"])


def test_a_pair_with_one_unreadable_component_counts_once(timberlab, tmp_path):
    folder = shutil.copytree(MOTIONS, tmp_path / "records")
    (folder / "simulated-rock-000.AT2").write_bytes(b"")
    result = timberlab("ida", EXAMPLE, "--records", folder, "--json").json
    assert column(result, "status") == ["collapsed", "collapsed", "bad_record"]
    assert sum("simulated-rock" in text for text in result["warnings"]) == 2


def variant(**changes):
    return assemble_building(read_building(EXAMPLE).model_copy(update=changes), EXAMPLE)


def test_few_records_or_a_very_weak_one_call_for_caution():
    records = load_records(MOTIONS)
    nine = records.pairs * 3
    weak = dataclasses.replace(nine[0], name="tremor", x=nine[0].x / 500, y=nine[0].y / 500)
    enough, few, with_weak = (
        ida_report(assess_buildings([variant()], dataclasses.replace(records, pairs=pairs), compare=False)[0])
        for pairs in (nine, records.pairs, (*nine, weak))
    )
    assert (enough.tone, few.tone, with_weak.tone) == ("neutral", "caution", "caution")
    assert any("more than 20 (tremor by " in text for text in with_weak.warnings)


def test_a_study_says_which_building_never_collapsed_and_what_its_means_leave_out():
    storeys = [storey.model_copy(update={"mass_t": storey.mass_t / 10}) for storey in read_building(EXAMPLE).storeys]
    results = assess_buildings([variant(), variant(storeys=storeys)], load_records(MOTIONS), max_intensity_g=0.4)
    report = ida_study_report(side_by_side(results))
    assert "1 of 2 buildings" in report.headline and "leave out the 4 that found no collapse" in report.headline
    assert any(text.startswith("Example house (2): 3 of 3 records did not collapse") for text in report.warnings)
    tables = {block.name: block for block in report.blocks}
    assert tables["buildings"].rows[1][-1].startswith("at least")
    assert tables["q_variants"].rows[0][1].endswith("(+1 censored)")


def test_a_journal_is_not_resumed_for_another_building_made_in_memory(tmp_path):
    options = {"records": load_records(MOTIONS), "journal": tmp_path / "journal.jsonl", "compare": False}
    assess_buildings([variant()], **options)
    with pytest.raises(TimberlabError, match="have changed"):
        assess_buildings([variant(walls=read_building(EXAMPLE).walls[1:])], **options)


def test_an_interrupted_command_says_what_was_kept_and_resumes_as_typed(timberlab, tmp_path, monkeypatch):
    study, trace, traced = ("ida", EXAMPLE, REGULAR, "--records", MOTIONS, "--workers", 1), ida.trace_record, []

    def interrupt_at_the_second_building(subject, pair, plan):
        if subject.solver.structure.height > 6:
            raise KeyboardInterrupt
        return trace(subject, pair, plan)

    monkeypatch.setattr(ida, "trace_record", interrupt_at_the_second_building)
    plain, kept = timberlab(*study), timberlab(*study, "--out", tmp_path)
    assert plain.code and "nothing was kept" in plain.err
    assert kept.code and "run the same command to resume" in kept.err
    monkeypatch.setattr(ida, "trace_record", lambda *task: (traced.append(task), trace(*task))[1])
    assert timberlab(*study, "--out", tmp_path).code == 0 and len(traced) == 3


@pytest.mark.parametrize(
    "options",
    [
        *(("--step", value) for value in (0, -1, "nan", 1e-9)),
        *(("--collapse", "roof"), ("--tracing", "guess"), ("--intensity", "pgv"), ("--components", "z")),
        *(("--max-intensity", "inf"), ("--resolution", 0), ("--slope-ratio", 2), ("--refine", 0), ("--seed", -1)),
        *(("--stripes", "0.2,-1"), ("--stripes", "a"), ("--fit-samples", 3), ("--fit-samples", -1), ("--workers", 0)),
        *(
            ("--category", "E"),
            ("--ratings", "AB"),
            ("--damping", 2),
            ("--drift-limit", 0),
            ("--elastic-stiffness", "x"),
        ),
    ],
    ids=str,
)
def test_nonsense_options_are_refused(timberlab, options):
    error = timberlab("ida", EXAMPLE, "--records", MOTIONS, *options).error
    assert options[0].strip("-s").split("-")[0] in error


def test_a_study_resumes_after_an_interruption(tmp_path, monkeypatch):
    files, journal = [EXAMPLE, REGULAR], tmp_path / "study.jsonl"
    expected = [ida_report(result).data for result in run_ida_study(files, records=MOTIONS).results]

    def interrupt(done, total):
        if done == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_ida_study(files, records=MOTIONS, journal=journal, workers=1, progress=interrupt)
    lines = journal.read_bytes().splitlines()
    assert len(lines) == 1 + 3
    journal.write_bytes(b"\n".join(lines)[:-40])  # The power failed in the middle of the last line.
    trace, traced = ida.trace_record, []
    monkeypatch.setattr(ida, "trace_record", lambda *task: (traced.append(task), trace(*task))[1])
    resumed = run_ida_study(files, records=MOTIONS, journal=journal)
    assert len(traced) == 6 - 2
    for result, data in zip(resumed.results, expected, strict=True):
        np.testing.assert_equal(ida_report(result).data, data)


def test_a_version_1_journal_opens_whole():
    file = Path(__file__).parents[1] / "formats" / "ida-journal-v1.jsonl"
    header, *lines = map(json.loads, file.read_text(encoding="utf-8").splitlines())
    assert (header["format"], header["format_version"]) == ("timberlab.ida-journal", 1)
    traces = ida._resumed(Journal(file, {line["key"]: line["value"] for line in lines}))
    assert len(traces) == len(lines) == 3
    for line in lines:
        assert json.loads(json.dumps(dataclasses.asdict(traces[line["key"]]))) == line["value"]


def test_a_study_of_a_folder_keeps_its_journal_beside_its_report(timberlab, analysed, tmp_path):
    for file in (EXAMPLE, REGULAR):
        shutil.copy(file, tmp_path)
    out = tmp_path / "out"
    result = timberlab("ida", tmp_path, "--records", MOTIONS, "--json", "--out", out).json
    assert result["buildings"][0]["records"] == analysed()["records"]
    assert result["q"]["mean"] == pytest.approx(np.mean([one["q"]["mean"] for one in result["buildings"]]))
    assert json.loads((out / "result.json").read_text(encoding="utf-8"))["analyses"] == result["analyses"]
    for changed in (("--collapse", "slope"), ("--p-delta",)):
        again = timberlab("ida", tmp_path, "--records", MOTIONS, "--journal", out / "journal.jsonl", *changed)
        assert "options have changed" in again.error


def test_a_real_wall_test_goes_to_a_q_factor_by_commands_alone(timberlab, shared, tmp_path):
    test, model = shared / "data/cyclic/timber_frame_plastered.dat", tmp_path / "wall.json"
    reading = (
        "--force",
        1,
        "--force-unit",
        "kgf",
        "--displacement",
        2,
        "--displacement-unit",
        "rad",
        "--height-mm",
        2730,
    )
    fitted = timberlab("fit", test, *reading, "--kind", "wall", "--length-mm", 1820, "--save", model)
    assert fitted.code == 0, fitted.err
    text = EXAMPLE.read_text(encoding="utf-8").replace("catalogue = 5 ", 'model = "wall.json"')
    (tmp_path / "house.toml").write_text(text, encoding="utf-8")
    records = shared / "data/motions/peer"
    result = timberlab("ida", tmp_path / "house.toml", "--records", records, "--fit-samples", 3, "--json").json
    assert column(result, "status") == ["collapsed"] * 6 and 1 < result["q"]["mean"] < 20
    assert "wall.json" in [source["name"] for source in result["inputs"]]
    draws = [draw["mean"] for draw in result["q_by_fit"]["draws"]]
    assert len(set(draws)) == 3 and draws == pytest.approx([result["q"]["mean"]] * 3, rel=0.5)
