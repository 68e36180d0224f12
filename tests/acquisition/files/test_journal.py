"""The store of resumable studies."""

import shutil
from pathlib import Path

import pytest
from hypothesis import given, strategies

from acquisition.files.access import confined_to
from acquisition.files.journal import open_journal
from acquisition.files.saved import InputFile
from models.errors import TimberlabError

INPUTS = [InputFile("grid.toml", "a" * 64)]


def opened(path, inputs=INPUTS, settings=None, version=1, kind="floor-study", **options):
    return open_journal(path, kind, version, inputs, settings or {"paces": (1.5, 2)}, **options)


def test_resumes_even_if_the_input_is_renamed_or_overwriting_is_allowed(tmp_path):
    opened(tmp_path / "j").add("first", [1.5, "é\n"])
    assert opened(tmp_path / "j", [InputFile("copy.toml", "a" * 64)], overwrite=True).entries == {"first": [1.5, "é\n"]}


def test_a_cut_at_any_byte_loses_only_that_line_and_spoils_no_later_one(tmp_path):
    path = tmp_path / "j"
    journal = opened(path)
    journal.add("first", 123)
    start = path.stat().st_size
    journal.add("second", 456)
    whole = path.read_bytes()
    for size in range(start, len(whole)):
        path.write_bytes(whole[:size])
        opened(path).add("third", 789)
        assert opened(path).entries == {"first": 123, "third": 789}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"inputs": [InputFile("grid.toml", "b" * 64)]}, "input files have changed"),
        ({"settings": {"paces": [2]}}, "options have changed"),
        ({"version": 2}, "another version"),
        ({"kind": "wall-study"}, "not a journal of this kind"),
    ],
)
def test_other_work_is_never_mixed_in(tmp_path, change, cause):
    path = tmp_path / "j"
    opened(path).add("first", 1)
    with pytest.raises(TimberlabError, match=cause):
        opened(path, **change)
    assert opened(path).entries == {"first": 1}
    assert opened(path, **change, overwrite=True).entries == {}


@given(strategies.binary(min_size=1, max_size=200))
def test_any_other_file_is_refused_and_left_alone(tmp_path, content):
    (path := tmp_path / "j").write_bytes(content)
    with pytest.raises(TimberlabError, match="exists already"):
        opened(path)
    assert path.read_bytes() == content


def test_stays_inside_the_working_folder(tmp_path):
    with confined_to(tmp_path / "inside"), pytest.raises(TimberlabError, match="outside"):
        opened(tmp_path / "j")


def test_opens_version_1(tmp_path, monkeypatch):
    monkeypatch.setattr("acquisition.files.saved.product_version", lambda: "0.1.0")
    path = shutil.copy(Path(__file__).parents[2] / "formats" / "floor-study-journal-v1.jsonl", tmp_path)
    assert open_journal(path, "floor-study", 1, INPUTS, {}).entries == {"0+2": [[12.5, 0.31, 0.22], [9.5, 0.4, 0.3]]}
