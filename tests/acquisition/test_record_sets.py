"""Pairs are found in a folder unaided, and no bad file stops the rest or goes unmentioned."""

import hashlib

import numpy as np
import pytest

from acquisition.files.motions import record_sets
from acquisition.files.motions.record_sets import load_records
from models.errors import TimberlabError
from tests.acquisition.motion_files import MOTION, TIMES, G, csmip, esm, itaca, knet, peer, rows


def fill(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


GOOD = {"a000.AT2": peer(MOTION, "0"), "a090.AT2": peer(MOTION[:300] / 2, "90")}


def test_a_mixed_folder(tmp_path):
    others = {
        "a-UP.AT2": peer(direction="UP"),
        "a000.VT2": peer(kind="VELOCITY", unit="CM/S"),
        "c.HNZ.ASC": esm(direction="HNZ"),
        "c.HNE.X.ASC": esm(kind="ACCELERATION RESPONSE SPECTRUM"),
        "e.UD": knet(direction="U-D"),
        "notes.txt": "Downloaded in 2003.",
        "target.csv": "Period (s),Sa (g)\n0.1,0.5\n0.2,0.6\n0.3,0.5\n",
        "plot.png": "PNG",
    }
    records = {
        "b.V2": csmip(1.1 * MOTION),
        **{f"c.{one}.ASC": esm(1.2 * MOTION, one) for one in ("HNE", "HNN")},
        **{f"d/1_H{n}.cor.acc": itaca(1.3 * MOTION, one) for n, one in ((1, "NS"), (2, "WE"))},
        **{f"e.{one}": knet(1.4 * MOTION, "-".join(one)) for one in ("NS", "EW")},
        **{f"f_{one}.txt": rows(1.5 * MOTION, 1, "%.6f") for one in "xy"},
        "g.csv": "time,x,y,z\n"
        + "".join(f"{t:.2f},{1.6 * a:.6f},{a:.6f},{9 * a:.6f}\n" for t, a in zip(TIMES, MOTION, strict=True)),
    }
    found = load_records(fill(tmp_path, GOOD | others | records), dt=0.01, unit="m/s2")
    assert [pair.name for pair in found.pairs] == ["a", "b", "c", "d/1", "e", "f", "g"]
    np.testing.assert_allclose([pair.pga / MOTION.max() for pair in found.pairs], np.arange(10, 17) / 10, rtol=1e-4)
    assert not found.bad
    assert set(found.passed_over) == set(others)
    assert len(found.inputs) == len(GOOD | records)
    assert found.inputs[0].sha256 == hashlib.sha256((tmp_path / "a000.AT2").read_bytes()).hexdigest()


def test_the_shorter_component_is_followed_by_rest(tmp_path):
    (pair,) = load_records(fill(tmp_path, GOOD)).pairs
    np.testing.assert_allclose(pair.x, MOTION, atol=1e-6)
    np.testing.assert_allclose(pair.y, np.r_[MOTION[:300] / 2, np.zeros(100)], atol=1e-6)


def test_headers_pair_files_whatever_their_names(tmp_path):
    files = {"1.AT2": peer(MOTION, "0"), "2.AT2": peer(2 * MOTION, "10", "Dale")}
    files |= {"3.AT2": peer(3 * MOTION, "90"), "4.AT2": peer(4 * MOTION, "100", "Dale")}
    pairs = load_records(fill(tmp_path, files)).pairs
    assert [(round(p.x.max() / MOTION.max()), round(p.y.max() / MOTION.max())) for p in pairs] == [(1, 3), (2, 4)]


@pytest.mark.parametrize(
    ("files", "reason"),
    [
        ({"z1.AT2": peer(station="Dale")}, "no second horizontal"),
        ({"z1.AT2": peer(station="Dale")[:900]}, "Download the record again"),
        ({"z1.AT2": ""}, "empty"),
        ({"z1.AT2": peer(station="Dale"), "z2.AT2": peer(station="Dale")}, "same direction"),
        ({"z1.AT2": peer(0 * MOTION, "0", "Dale"), "z2.AT2": peer(0 * MOTION, "90", "Dale")}, "zero"),
        ({"z.V2": csmip(directions=("0", "90", "180"))}, "3 horizontal"),
        ({f"copy of {name}": text for name, text in GOOD.items()}, "count twice"),
        ({"z_x.txt": rows(MOTION, 1, "%.6f")}, "--dt"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_record_is_reported_and_the_rest_are_used(tmp_path, files, reason):
    found = load_records(fill(tmp_path, GOOD | files))
    assert [pair.name for pair in found.pairs] == ["a"]
    (bad,) = found.bad
    assert reason in bad.reason
    assert any(bad.name in text and reason in text for text in found.warnings)


def test_components_out_of_square_are_warned_of(tmp_path):
    found = load_records(fill(tmp_path, GOOD | {"a090.AT2": peer(direction="45")}))
    assert "right angles" in found.warnings[0]


def test_refusals(tmp_path, monkeypatch):
    with pytest.raises(TimberlabError, match="far-field, near-field"):
        load_records("farfeld")
    with pytest.raises(TimberlabError, match="no usable pair"):
        load_records(tmp_path)
    monkeypatch.setattr(record_sets, "MAX_FOLDER_FILES", 1)
    with pytest.raises(TimberlabError, match="over the limit"):
        load_records(fill(tmp_path, GOOD))


@pytest.mark.filterwarnings("error::FutureWarning")
def test_named_sets_are_as_recorded():
    far, near = load_records("far-field"), load_records("near-field")
    assert (len(far.pairs), len(near.pairs), far.near_field, near.near_field) == (22, 28, False, True)
    assert len({pair.name for pair in far.pairs + near.pairs}) == 50
    # FEMA P695 tables A-4C and A-4D: Beverly Hills peaks at 0.52 g as recorded, and is normalised by 0.65.
    assert (round(far.pairs[0].pga / G, 2), far.pairs[0].normalisation) == (0.52, 0.65)


def test_the_real_folders(shared):
    found = load_records(shared / "data" / "motions")
    assert len(found.pairs) == 10
    assert set(found.passed_over) == {"16858_H1.rs", "16858_H2.rs", "_SearchResults.csv"}
    assert len(found.bad) == 4  # The two old PEER files and the two plain ones are single components.
