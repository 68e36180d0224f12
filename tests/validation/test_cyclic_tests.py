"""Yield points, ultimate displacement and energy of wall and connection tests

The stiffness of the wall's envelope is published. The other values of the real tests were computed by an independent
program; envelopes differ in detail between programs, hence 10 % on what is read from them, 0.5 % on the peak force and
2 % on the energy. Values on a given envelope must agree to their printed digits.
"""

import json

import numpy as np
import pytest
from scipy.signal import find_peaks

from apps.jobs.cyclic import evaluate_cyclic
from calibration.cyclic.en14358 import fractile_factor
from models.hysteresis import bilinearisation as b
from sample_data import sample_path
from tests.needs import unavailable

INDEPENDENT = "independent calculation"
NAKAJI = {"force": 1, "displacement": 2, "force_unit": "kgf", "displacement_unit": "rad", "height_mm": 2730}
LOGGER = {"force": 2, "displacement": "3-4", "force_unit": "kgf", "displacement_unit": "mm"}
KGF = 9.80665


def test_published_wall_envelope(agrees):
    side = evaluate_cyclic(sample_path("cyclic/wall-backbone.csv")).evaluation.positive
    stiffness = side.yields["en12512_b"].stiffness / 1e6
    agrees("Wall envelope: stiffness (kN/mm)", ours=stiffness, reference=4.36, source="Mazelli 2025", abs=0.005)
    for method, title, expected in (
        ("en12512_b", "EN 12512 (b)", (21.76, 104.63, 3.61)),
        ("eeep", "EEEP", (22.16, 116.96, 3.54)),
    ):
        point = side.yields[method]
        found = {"yield (mm)": 1e3 * point.displacement, "yield (kN)": point.force / 1e3, "ductility": point.ductility}
        for (name, ours), reference in zip(found.items(), expected, strict=True):
            agrees(f"Wall envelope: {title} {name}", ours=ours, reference=reference, source=INDEPENDENT, abs=0.005)


@pytest.mark.parametrize(
    ("file", "title", "options", "energy", "expected"),
    [
        (
            "clt_plate_connection.csv",
            "CLT connection",
            {},
            28.04,
            [(51.41, 14.2, 32.9, 16.6, 40.3, 77.8), (52.46, 9.8, 28.8, 14.0, 42.2, 78.3)],
        ),
        (
            "timber_frame_plastered.dat",
            "Plastered frame",
            NAKAJI,
            9.19,
            [(13.41, 27.8, 12.4, 24.7, 11.8, 171), (13.75, 14.1, 11.0, 15.3, 12.0, 81.4)],
        ),
    ],
)
def test_real_histories(agrees, shared, file, title, options, energy, expected):
    evaluation = evaluate_cyclic(shared / "data" / "cyclic" / file, **options).evaluation
    agrees(
        f"{title}: energy (kJ)", ours=evaluation.dissipated_energy / 1e3, reference=energy, source=INDEPENDENT, rel=0.02
    )
    for side, (peak, *references) in zip(evaluation.directions, expected, strict=True):
        name = f"{title}, {side.name}"
        agrees(f"{name}: peak (kN)", ours=side.peak_force / 1e3, reference=peak, source=INDEPENDENT, rel=0.005)
        tangent, equal = side.yields["en12512_b"], side.yields["eeep"]
        found = {
            "EN 12512 (b) yield (mm)": 1e3 * tangent.displacement,
            "EN 12512 (b) yield (kN)": tangent.force / 1e3,
            "EEEP yield (mm)": 1e3 * equal.displacement,
            "EEEP yield (kN)": equal.force / 1e3,
            "ultimate (mm)": 1e3 * side.ultimate.displacement,
        }
        for (quantity, ours), reference in zip(found.items(), references, strict=True):
            agrees(f"{name}: {quantity}", ours=ours, reference=reference, source=INDEPENDENT, rel=0.1)


def test_a_frame_that_never_yields(agrees, shared):
    result = evaluate_cyclic(shared / "data" / "cyclic" / "timber_frame_bare.dat", **NAKAJI)
    for side, peak in zip(result.evaluation.directions, (371, 341), strict=True):
        agrees(
            f"Bare frame, {side.name}: peak (kgf)",
            ours=side.peak_force / KGF,
            reference=peak,
            source="Nakaji 1999",
            abs=0.5,
        )
        assert "no yield point" in side.yields["en12512_b"].reason
    assert any("radicand" in warning and "negative" in warning for warning in result.warnings)


def test_the_other_real_files(shared):
    folder = shared / "data" / "cyclic"
    screws = evaluate_cyclic(folder / "osb_screws.json")
    inches = json.loads((folder / "osb_screws.json").read_text(encoding="utf-8"))["test"]["displacement"]
    troughs, _ = find_peaks(-np.r_[inches, 0], height=0.01, distance=100)  # Each cycle has about 160 samples.
    assert (len(screws.evaluation.cycles), screws.warnings) == (len(troughs), ())
    for name, kind in (("braced", "cyclic"), ("monotonic", "monotonic")):
        file = folder / f"timber_frame_{name}.csv"
        force = np.loadtxt(
            file, delimiter=",", skiprows=1, usecols=1, encoding="cp932", max_rows=600 if kind == "cyclic" else 150
        )
        evaluation = evaluate_cyclic(file, **LOGGER).evaluation
        assert (evaluation.kind, evaluation.positive.peak_force) == (kind, pytest.approx(KGF * force.max()))
    wall = evaluate_cyclic(
        folder / "concrete_wall.txt", displacement=1, force=2, displacement_unit="mm", force_unit="kN"
    )
    assert "numbers 2, 22, 34" in wall.warnings[0]
    assert "stuck" in wall.warnings[1]


def test_foschi_curve_by_four_criteria(agrees):
    d = np.linspace(0, 60, 6001)
    envelope = b.Envelope.through(d, (60 + 0.3 * d) * (1 - np.exp(-5 * d / 60)))
    for title, method, (stiffness, slip, force) in (
        ("EN 12512 (a)", b.en12512_a, (5, 12.766, 63.830)),
        ("EN 12512 (b)", b.en12512_b, (3.5323, 14.997, 54.912)),
        ("EEEP", b.eeep, (3.7680, 17.525, 66.033)),
        ("equal-energy hardening", b.equal_energy_hardening, (3.7680, 14.255, 53.712)),
    ):
        point = method(envelope)
        agrees(
            f"Foschi curve: {title} yield (mm)", ours=point.displacement, reference=slip, source=INDEPENDENT, rel=1e-4
        )
        assert (point.stiffness, point.force) == pytest.approx((stiffness, force), rel=1e-4)


@pytest.mark.parametrize(
    ("file", "options"),
    [("clt_plate_connection.csv", {}), ("timber_frame_plastered.dat", NAKAJI), ("timber_frame_bare.dat", NAKAJI)],
)
def test_eeep_against_the_hysteresis_package(agrees, shared, file, options):
    try:
        import hysteresis
    except ImportError:
        unavailable("the hysteresis package is not installed")
    for side in evaluate_cyclic(shared / "data" / "cyclic" / file, **options).evaluation.directions:
        points = np.column_stack([1e3 * side.envelope.displacement, side.envelope.force / 1e3])
        slip, force = hysteresis.fitEEEP(hysteresis.SimpleCurve(points)).xy[1]
        ours = side.yields["eeep"]
        agrees(
            f"{file}, {side.name}: EEEP yield (kN)",
            ours=ours.force / 1e3,
            reference=force,
            source="hysteresis 2.0.5",
            rel=1e-6,
        )
        assert 1e3 * ours.displacement == pytest.approx(slip, rel=1e-6)


def test_en14358_factors(agrees):
    table = {3: 3.15, 5: 2.46, 10: 2.10, 15: 1.99, 20: 1.93, 30: 1.87, 50: 1.81, 100: 1.76, 500: 1.69}
    worst = max(table, key=lambda count: abs(fractile_factor(count) - table[count]))
    agrees(
        f"k_s, worst of nine (n = {worst})",
        ours=fractile_factor(worst),
        reference=table[worst],
        source="EN 14358:2016",
        abs=0.005,
    )
