"""``--help``, ``demo`` and ``init``."""

import json
import os
import subprocess
import sys

import pytest

from apps.jobs.samples import TEMPLATES
from sample_data import sample_path
from tests.needs import COMMAND


def test_help_loads_no_numerical_library():
    script = "import sys\nfrom apps.cli.main import main\ntry: main(['--help'])\nfinally: print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "apps.cli.tree" in loaded
    assert not {"numpy", "pydantic", "streamlit", "rich"} & set(loaded)


def test_a_console_without_unicode_gets_the_symbols_spelled():
    arguments = [COMMAND, "inspect", sample_path("phone/simulated-heel-drops.zip")]
    run = subprocess.run(arguments, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}, check=True)
    assert b"m/s2" in run.stdout


def test_the_demo_writes_one_report_of_the_whole_chain_and_leaves_the_last_one(timberlab, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "timberlab-demo").mkdir()
    result = timberlab("demo", "--json").json
    assert not any((tmp_path / "timberlab-demo").iterdir())
    folder = tmp_path / "timberlab-demo-2"
    assert json.loads((folder / "result.json").read_text(encoding="utf-8")) == result
    # The sample's script makes a wall of 35 kN, and 40 walks on a floor.
    assert result["cyclic"]["positive"]["peak_force_kN"] == pytest.approx(35, rel=0.03)
    assert "wall.json" in [file["name"] for file in result["ida"]["inputs"]]
    assert len(result["ida"]["records"]) == 22
    assert sum(event["kind"] == "walk" for event in result["floor_check"]["events"]) == 40
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert page.count("<article>") == 5
    assert page.count("<img") == len(list(folder.glob("*.png"))) > 10


@pytest.mark.parametrize(
    ("kind", "command"),
    [
        ("simulated-bench", ["record", "--duration", "1", "--speed", "inf"]),
        ("building", ["building"]),
        ("clt", ["building"]),
        ("masonry", ["building"]),
        ("design", ["design"]),
        ("wall", ["wall"]),
        ("diaphragm", ["diaphragm"]),
        ("floor", ["floor", "design"]),
    ],
)
def test_an_example_works_alone_in_an_empty_folder(timberlab, tmp_path, monkeypatch, kind, command):
    monkeypatch.chdir(tmp_path)
    assert timberlab("init", kind).code == 0
    assert timberlab(*command, f"{kind}.toml", "--json").json["inputs"][0]["name"] == f"{kind}.toml"


def test_init_names_its_kinds_and_overwrites_nothing(timberlab, tmp_path):
    refusal, described = timberlab("init", "roof").error, " ".join(timberlab("init", "--help").out.split())
    assert all(kind in refusal and kind in described.replace("- ", "-") for kind in TEMPLATES)
    mine = tmp_path / "floor.toml"
    mine.write_text("mine", encoding="utf-8")
    assert "exists already" in timberlab("init", "floor", mine).error
    assert mine.read_text(encoding="utf-8") == "mine"
