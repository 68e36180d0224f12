"""What every command shares: the report's files, its text, and the refusal to overwrite."""

import csv
import json
import re

import numpy as np
import pytest

from acquisition.files.saved import InputFile
from apps import describe, evaluate_cyclic, write_report
from apps.reports.document import Figure, Report, Series, Table, number
from apps.reports.folder import write_folder
from apps.reports.thinning import kept_points
from models.errors import TimberlabError
from sample_data import sample_path

MARKUP = "<script>alert('$x^$')</script>"


def report_of(text):
    return Report(
        "test",
        text,
        text,
        {"value_m": float("nan"), "name": text},
        facts=[(text, text)],
        blocks=[
            Figure("curve", text, text, text, [Series([0, 1], [0, 1], text)], caption=text),
            Table("rows", text, [text, "Force (kN)"], [[text, -1.5]], note=text),
        ],
        inputs=[InputFile(text, "0" * 64)],
        method=[text],
        warnings=[text],
        limits=[text],
    )


def test_the_page_is_one_file_in_which_markup_is_text(tmp_path):
    page = write_folder(report_of(MARKUP), tmp_path).read_text(encoding="utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert {source[:5] for source in re.findall(r'(?:src|href)="([^"]*)"', page)} == {"data:"}
    order = [
        page.index(part) for part in ('class="headline', "<figure", ">Inputs<", ">Method<", ">Warnings<", ">Limits<")
    ]
    assert order == sorted(order)


def test_the_result_is_strict_json_with_its_versions_and_hashes(tmp_path):
    write_folder(report_of("m/s²"), tmp_path)
    result = json.loads((tmp_path / "result.json").read_text(encoding="ascii"), parse_constant=pytest.fail)
    assert result["value_m"] is None
    assert (result["format_version"], result["warnings"]) == (1, ["m/s²"])
    assert result["inputs"] == [{"name": "m/s²", "sha256": "0" * 64}]


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", " =1"])
def test_a_formula_stays_text_in_a_csv_and_a_negative_number_stays_a_number(tmp_path, text):
    write_folder(report_of(text), tmp_path)
    with (tmp_path / "rows.csv").open(encoding="utf-8-sig", newline="") as stream:
        assert list(csv.reader(stream)) == [["'" + text, "Force (kN)"], ["'" + text, "-1.5"]]


@pytest.mark.parametrize("name", ["report.html", "result.json", "rows.csv", "curve.png"])
def test_nothing_is_written_if_any_file_would_be_overwritten(tmp_path, name):
    (tmp_path / name).write_text("mine", encoding="utf-8")
    with pytest.raises(TimberlabError, match="--force-overwrite"):
        write_folder(report_of("x"), tmp_path)
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [(name, b"mine")]
    write_folder(report_of("x"), tmp_path, overwrite=True)
    assert (tmp_path / name).read_bytes() != b"mine"


def test_thinning_keeps_peaks_turning_points_and_breaks():
    x = np.sin(np.linspace(0, 60, 1_000_003)) * np.linspace(0, 1, 1_000_003)
    y = np.random.default_rng(1).normal(size=len(x))
    y[[123_457, 765_431, 500_001]] = 40, -40, np.nan
    kept = kept_points(x, y)
    assert len(kept) < 4100
    assert {123_457, 765_431, 500_001, x.argmax(), x.argmin()} <= set(kept)


@pytest.mark.parametrize(
    ("value", "text"), [(4.3621, "4.362"), (25983.4, "25983"), (-0.0123456, "-0.01235"), (None, "–"), (12, "12")]
)
def test_numbers_have_four_significant_figures(value, text):
    assert number(value) == text


def test_a_notebook_gets_what_the_command_gives(timberlab, tmp_path):
    file = sample_path("cyclic/wall-backbone.csv")
    result = evaluate_cyclic(file)
    assert describe(result) == timberlab("cyclic", file, "--json").json
    assert "wall-backbone.csv" in write_report(result, tmp_path).read_text(encoding="utf-8")
    with pytest.raises(TypeError, match="not the result of a job"):
        describe(file)
