"""A recording as a script sees it that has only npTDMS."""

import errno

import numpy as np
import pytest
from nptdms import TdmsFile

from acquisition.derived import Derived
from acquisition.files.tdms import computed as tdms_computed
from acquisition.files.tdms.reader import read_tdms
from apps.jobs.bench_session import BenchSession
from apps.jobs.recalibrate import recalibrate_recording
from apps.jobs.replay import replay_recording
from models.errors import TimberlabError
from tests.acquisition.benches import counter, played, scripted

TWICE = (Derived("twice", "m", (("a", 2.0),)),)


@pytest.fixture(autouse=True)
def several_segments(monkeypatch):
    monkeypatch.setattr(tdms_computed, "BLOCK_SAMPLES", 7)


def recorded(tmp_path, *blocks, **plan):
    return BenchSession(scripted(played(*blocks), **plan), tmp_path / "run.tdms").run()


def test_other_programs_see_derived_channels(tmp_path):
    path = recorded(tmp_path, counter(0, 20), derived=TWICE).outcome.path
    twice = TdmsFile.read(path)["script (computed)"]["twice"]
    assert twice[:].tolist() == list(range(0, 40, 2)) and twice.properties["unit_string"] == "m"
    assert twice.time_track() == pytest.approx(np.arange(20) / 100)
    assert [channel.name for channel in read_tdms(path).channels] == ["a", "twice"] and not read_tdms(path).warnings


def test_other_programs_get_the_true_times_after_a_gap(tmp_path):
    file = TdmsFile.read(recorded(tmp_path, counter(0, 10), counter(50, 60)).outcome.path)
    assert file["script (computed)"]["time"][:] == pytest.approx(file["script"]["a"][:] / 100)


def test_a_plain_recording_has_nothing_added(tmp_path):
    assert "script (computed)" not in TdmsFile.read(recorded(tmp_path, counter(0, 10)).outcome.path)


def test_they_follow_each_recalibration(tmp_path):
    path = recorded(tmp_path, counter(0, 20), derived=TWICE).outcome.path
    for gain in (2, 5):
        path = recalibrate_recording(
            path, save=tmp_path / f"{gain}.tdms", sensitivities={"a": f"1 V per {gain} m"}
        ).saved
        assert TdmsFile.read(path)["script (computed)"]["twice"][:] == pytest.approx(2 * gain * np.arange(20))
        assert not read_tdms(path).warnings


def test_a_saved_replay_is_not_mended_by_halves(tmp_path):
    replay_recording(recorded(tmp_path, counter(0, 20), derived=TWICE).outcome.path, save=tmp_path / "replay.tdms")
    with pytest.raises(TimberlabError, match=r"'twice' is stored as values.*Mend the original"):
        recalibrate_recording(tmp_path / "replay.tdms", save=tmp_path / "b.tdms", sensitivities={"a": "1 V per m"})


def test_a_disk_too_full_for_them_leaves_the_recording_whole(tmp_path, monkeypatch):
    def cut_short(file, data):
        file.write(data[:40])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tdms_computed, "write_whole", cut_short)
    result = recorded(tmp_path, counter(0, 20), derived=TWICE)
    recording = read_tdms(result.outcome.path)
    assert "could not be added" in result.warnings[0] and len(recording.channel("twice")) == 20
    assert not recording.warnings
