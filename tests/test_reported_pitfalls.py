"""Faults that users of similar tools have reported, tried through the commands."""

import csv

import numpy as np
import pytest

from tests.calibration.cyclic.histories import STANDARD, plastic_test, write_test
from tests.models.seismic.buildings import SAMPLES


def rows_of(file):
    with file.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream))


def test_unequal_peaks_keep_their_signs_in_the_result_and_in_the_exported_envelope(timberlab, tmp_path):
    d, f = plastic_test(STANDARD)
    file = write_test(tmp_path / "test.csv", d, np.where(f < 0, 0.6 * f, f))
    result = timberlab("cyclic", file, "--json", "--out", tmp_path / "out").json
    for side, peak_kn in (("positive", 10), ("negative", -6)):
        assert result[side]["peak_force_kN"] == pytest.approx(peak_kn)
        points = [row[2:] for row in rows_of(tmp_path / "out" / "envelopes.csv") if row[:2] == ["1", side]]
        assert np.array(points[-1], dtype=float) == pytest.approx([40 * np.sign(peak_kn), peak_kn])


def test_one_phone_with_one_channel_gives_a_frequency(timberlab, tmp_path):
    times = np.arange(1000) / 100
    phase = 2 * np.pi * 8 * np.maximum(times - 2, 0)
    ringing = np.exp(-0.02 * phase) * np.sin(phase) + np.random.default_rng(0).normal(0, 0.002, len(times))
    file = tmp_path / "phone.csv"
    np.savetxt(file, np.column_stack([times, ringing]), delimiter=",", header="Time (s),Z (m/s^2)", comments="")
    assert timberlab("modal", file, "--json").json["frequency_hz"] == pytest.approx(8, rel=0.005)


def test_a_name_that_begins_like_a_formula_is_text_in_every_table(timberlab, tmp_path):
    text = (SAMPLES / "buildings" / "example.toml").read_text(encoding="utf-8")
    (tmp_path / "a.toml").write_text(text.replace('"north"', '"=1+1"').replace("outer", "-1-1"), encoding="utf-8")
    assert timberlab("building", tmp_path / "a.toml", "--out", tmp_path / "out").code == 0
    cells = {cell for file in (tmp_path / "out").glob("*.csv") for row in rows_of(file) for cell in row}
    assert {"'=1+1", "'-1-1"} <= cells and not any(cell.startswith(("=", "-1-1")) for cell in cells)
