"""What holds for every job alike."""

import shutil

import pytest

from apps import evaluate_cyclic, run_ida_study
from models import TimberlabError
from sample_data import sample_path

WALL = sample_path("cyclic/simulated-wall.csv")
TOP = ("--displacement", "top displacement")


@pytest.mark.parametrize(
    ("sample", "command"),
    [
        ("cyclic/simulated-wall.csv", ("fit", *TOP, "--model", "bilinear", "--save")),
        ("cyclic/simulated-wall.csv", ("export", "--to")),
        ("buildings/design/regular-2.toml", ("design", "--save")),
        ("floors/diaphragm.toml", ("diaphragm", "--save")),
    ],
)
def test_no_result_replaces_its_own_input(timberlab, tmp_path, sample, command):
    file = shutil.copy(sample_path(sample), tmp_path)
    assert "that the result is made from" in timberlab(command[0], file, *command[1:], file, "--force-overwrite").error
    assert (tmp_path / sample_path(sample).name).read_bytes() == sample_path(sample).read_bytes()


def test_no_table_of_a_report_replaces_the_test_that_has_its_name(timberlab, tmp_path):
    file = shutil.copy(WALL, tmp_path / "cycles.csv")
    assert timberlab("cyclic", file, *TOP, "--out", tmp_path, "--force-overwrite").code == 2
    assert file.read_bytes() == WALL.read_bytes()


def test_a_station_file_is_among_the_inputs_of_what_it_scaled(timberlab, shared):
    record, station = (shared / "data/daq" / f"episensor_CI.CLC.{end}" for end in ("HNZ.mseed", "station.xml"))
    for command in (("spectrum", "--periods", 1), ("modal",), ("floor", "check")):
        inputs = timberlab(*command, record, "--station-xml", station, "--json").json["inputs"]
        assert [one["name"] for one in inputs] == [record.name, station.name]


def test_a_choice_may_be_typed_in_any_case_and_with_either_dash():
    result = evaluate_cyclic(
        WALL, displacement=TOP[1], yield_method="Yasumura-Kawai", elastic_line="CHORD", zero="None"
    )
    assert (result.yield_method, result.criteria.elastic_line) == ("yasumura_kawai", "chord")


@pytest.mark.parametrize(
    ("command", "sample"), [("building", "floors/joisted.toml"), ("floor design", "buildings/example.toml")]
)
def test_a_file_of_another_kind_is_called_so(timberlab, command, sample):
    assert "for another command" in timberlab(*command.split(), sample_path(sample)).error


def test_a_study_takes_one_folder_without_a_list(tmp_path):
    with pytest.raises(TimberlabError, match="holds no building file"):
        run_ida_study(str(tmp_path))
