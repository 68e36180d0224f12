"""Response spectra and peaks of real records, against their databases' own values."""

import csv

import numpy as np
import pytest

from acquisition.files.motions.record_sets import load_records
from acquisition.files.motions.records import read_motion
from apps.jobs.spectrum import compute_spectrum
from models.arrays import GRAVITY

PEER = "PEER NGA-West2 search results"


@pytest.fixture
def motions(shared):
    return shared / "data" / "motions"


def worst(ours, reference):
    place = np.abs(np.divide(ours, reference) - 1).argmax()
    return {"ours": np.ravel(ours)[place], "reference": np.ravel(reference)[place]}


def test_peer_ordinates(motions, agrees):
    """The target is 1 %. We also look for the peak between samples, which shows at short periods."""
    lines = (motions / "peer" / "_SearchResults.csv").read_text(encoding="utf-8").splitlines()
    start = next(row for row, line in enumerate(lines) if "Horizontal-1 pSa" in line)
    rows = [row for row in csv.DictReader(lines[start:]) if row["Period (sec)"][:1].isdigit()]
    rows = [row for row in rows if 0.2 <= float(row["Period (sec)"]) <= 5]
    ours, published = [], []
    for index, file in enumerate(sorted((motions / "peer").glob("*.AT2"))):
        ours.append(compute_spectrum(file, periods_s=[float(row["Period (sec)"]) for row in rows]).main.sa / GRAVITY)
        column = f"RSN-{file.name[3:].split('_')[0]} Horizontal-{index % 2 + 1} pSa (g)"
        published.append([float(row[column]) for row in rows])
    assert np.shape(ours)[0] == 12
    agrees(f"Sa, 0.2–5 s, worst of {np.size(ours)} ordinates (g)", **worst(ours, published), source=PEER, rel=0.01)


@pytest.mark.parametrize(("damping", "column"), [(0.05, 2), (0.10, 4), (0.30, 6)])
def test_itaca_ordinates(motions, agrees, damping, column):
    """The same 1 %, for another database, format and damping."""
    ours, published = [], []
    for name in ("16858_H1", "16858_H2"):
        table = np.loadtxt(motions / "itaca-old" / f"{name}.rs", skiprows=1)
        table = table[(table[:, 0] >= 0.2) & (table[:, 0] <= 5)]
        file = motions / "itaca-old" / f"{name}.cor.acc"
        ours.append(compute_spectrum(file, periods_s=table[:, 0], damping=damping).main.sa)
        published.append(table[:, column])
    quantity = f"L'Aquila Sa at {100 * damping:g} % damping, 0.2–5 s, worst (m/s²)"
    agrees(quantity, **worst(ours, published), source="ITACA", rel=0.01)


@pytest.mark.parametrize(
    ("pattern", "peaks"),
    [
        ("csmip-v2/*.V2", [267.957, 94.805, 256.231]),
        ("esm/*.ASC", [0.300022, 0.359017]),
        ("itaca-old/*.acc", [142.45293, 148.52284]),
        ("knet/*", [4.078, 4.954]),
    ],
)
def test_header_peaks(motions, agrees, pattern, peaks):
    """To the digits of the coarsest header."""
    channels = [channel for file in sorted(motions.glob(pattern)) for channel in read_motion(file).channels]
    ours = [100 * abs(channel.values()).max() for channel in channels]
    quantity = f"Peak of the {pattern.split('/')[0]} records, worst (cm/s²)"
    agrees(quantity, **worst(ours, peaks), source="each file's header", rel=2e-4)


@pytest.mark.parametrize(
    ("file", "dt", "peak", "source"),
    [
        ("peer-old/elCentro.at2", None, 0.319, "Chopra, Dynamics of Structures"),
        ("plain-text/el_centro.dat", 0.02, 0.319, "Chopra, Dynamics of Structures"),
        ("plain-text/IELC180.acc", 0.01, 0.313, "PEER, I-ELC180"),
    ],
)
def test_el_centro_peaks(motions, agrees, file, dt, peak, source):
    """These files give no peak. The values are the widely quoted ones, to three digits."""
    ours = compute_spectrum(motions / file, periods_s=[1], dt=dt, unit="g").main.pga / GRAVITY
    agrees(f"Peak of {file} (g)", ours=ours, reference=peak, source=source, abs=5e-4)


def test_old_peer_file_is_the_record_of_the_far_field_set(motions):
    pair = next(pair for pair in load_records("far-field").pairs if "Rio Dell" in pair.name)
    np.testing.assert_allclose(read_motion(motions / "peer-old" / "RIO270.AT2").channels[0].values(), pair.x, atol=1e-5)
