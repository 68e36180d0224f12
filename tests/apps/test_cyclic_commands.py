import csv
import math

import nptdms
import numpy as np
import pytest

from apps.jobs.curve_preview import preview_curve
from apps.jobs.force_displacement import read_curve
from sample_data import sample_path
from tests.calibration.cyclic.histories import STANDARD, plastic_test, write_test

SAMPLES = sample_path("cyclic")
WALL = SAMPLES / "simulated-wall.csv"
CONNECTIONS = sorted(SAMPLES.glob("simulated-connection-*.csv"))
TRANSDUCERS = (
    "--slip",
    "base slip",
    "--uplift",
    "uplift left",
    "--uplift",
    6,
    "--height-mm",
    2950,
    "--length-mm",
    2950,
)
BEAM = ("--width-mm", 80, "--depth-mm", 160, "--span-mm", 2880, "--displacement", "deflection")


@pytest.fixture
def plastic(tmp_path):
    return write_test(tmp_path / "plastic.csv", *plastic_test(STANDARD, step_mm=0.25))


def rows(path):
    return list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_the_json_of_the_contract_keeps_signs(timberlab, plastic):
    result = timberlab("cyclic", plastic, "--json").json
    for name, sign in (("positive", 1), ("negative", -1)):
        assert result[name]["peak_force_kN"] == pytest.approx(10 * sign)
        assert result[name]["ultimate_displacement_mm"] == pytest.approx(40 * sign)
        assert result[name]["ductility_is_lower_bound"]
        for method in ("en12512_a", "en12512_b", "eeep"):
            point = result[name]["yield"][method]
            values = [point[key] for key in ("displacement_mm", "force_kN", "stiffness_kN_per_mm", "ductility")]
            assert values == pytest.approx([5 * sign, 10 * sign, 2, 8], rel=1e-3)
        unanswered = result[name]["yield"]["five_percent_offset"]
        assert (unanswered["force_kN"], "--diameter-mm" in unanswered["reason"]) == (None, True)
    assert len(result["cycles"]) == len(STANDARD)
    assert result["cycles"][-2]["energy_kJ"] == pytest.approx(4 * 10 * 0.035)
    assert result["ductility_class"]["name"] == "DCH"


@pytest.mark.parametrize(
    ("heading", "factors", "options"),
    [
        ("Spostamento [in],Forza [lbf]", (1 / 0.0254, 1 / 4.4482216152605), ()),
        ("a (m),b (N)", (1, 1), ()),
        (
            "x,y",
            (1 / 2.5, 1 / 9.80665),
            (
                "--displacement",
                1,
                "--force",
                "y",
                "--displacement-unit",
                "rad",
                "--force-unit",
                "kgf",
                "--height-mm",
                2500,
            ),
        ),
    ],
)
def test_units_do_not_matter(timberlab, tmp_path, plastic, heading, factors, options):
    other = write_test(tmp_path / "other.csv", *plastic_test(STANDARD, step_mm=0.25), heading, factors)
    expected, result = timberlab("cyclic", plastic, "--json").json, timberlab("cyclic", other, *options, "--json").json
    assert result["dissipated_energy_kJ"] == pytest.approx(expected["dissipated_energy_kJ"])
    assert result["negative"]["yield"]["eeep"] == pytest.approx(expected["negative"]["yield"]["eeep"])


@pytest.mark.parametrize(("step_mm", "rate_hz", "start_s"), [(1.25, 1, 0), (0.05, 100, 0), (0.25, 10, 1.7e9)])
def test_sampling_and_the_clock_do_not_matter(timberlab, tmp_path, step_mm, rate_hz, start_s):
    d, f = plastic_test([2.5, 5, 10, 20], step_mm)
    table = np.column_stack([start_s + np.arange(len(d)) / rate_hz, 1e3 * d, f / 1e3])
    np.savetxt(tmp_path / "t.csv", table, "%.3f", ",", header="time (s),slip (mm),load (kN)", comments="")
    result = timberlab("cyclic", tmp_path / "t.csv", "--json").json
    # Plastic travel of 5 + 10 + 20 + 30 + 10 mm, and the elastic energy left at the end.
    assert result["dissipated_energy_kJ"] == pytest.approx(10 * 0.075 + 0.025)
    assert result["positive"]["yield"]["en12512_b"]["displacement_mm"] == pytest.approx(5)


def test_a_gap_in_time_is_not_integrated_across(timberlab, tmp_path):
    d, f = plastic_test([20] * 3)
    table = np.delete(np.column_stack([np.arange(len(d)) / 10, 1e3 * d, f / 1e3]), slice(1601, 1800), axis=0)
    np.savetxt(tmp_path / "t.csv", table, "%.3f", ",", header="time (s),slip (mm),load (kN)", comments="")
    result = timberlab("cyclic", tmp_path / "t.csv", "--json").json
    assert result["dissipated_energy_kJ"] == pytest.approx(np.trapezoid(f, d) / 1e3 - 0.1)
    assert [cycle["energy_kJ"] is None for cycle in result["cycles"]] == [False, True, False]


def test_channels_at_different_rates_are_matched_in_time(timberlab, tmp_path):
    d, f = plastic_test([2.5, 5, 10, 20], step_mm=0.05)
    with nptdms.TdmsWriter(tmp_path / "t.tdms") as writer:
        for name, values, unit, step in (("slip", 1e3 * d[::5], "mm", 0.05), ("load", f, "N", 0.01)):
            properties = {"unit_string": unit, "wf_increment": step, "wf_start_offset": 0.0}
            writer.write_segment([nptdms.ChannelObject("test", name, values.copy(), properties)])
    assert timberlab("cyclic", tmp_path / "t.tdms", "--json").json["dissipated_energy_kJ"] == pytest.approx(0.775)


def test_a_straight_curve_is_a_result_with_reasons(timberlab, tmp_path):
    d = np.linspace(0, 0.01, 100)
    run = timberlab("cyclic", write_test(tmp_path / "t.csv", d, 1e6 * d), "--mass-t", 2, "--json")
    point = run.json["positive"]["yield"]["en12512_b"]
    assert (point["ductility"], run.json["negative"], run.json["behaviour_factor"]["q0"]) == (None, None, None)
    assert "no yield point" in point["reason"]
    assert "no yield point" in run.err


def test_swapped_options_are_refused_by_their_units(timberlab, plastic):
    assert "no unit of displacement" in timberlab("cyclic", plastic, "--displacement", 2, "--force", 1).error


def test_the_behaviour_factor_of_one_wall(timberlab, plastic):
    options = ("--vertical-load-kN", 20 * 0.980665, "--corner-period-s", 0.4, "--design-resistance-kn", 8)
    found = timberlab("cyclic", plastic, *options, "--json").json["behaviour_factor"]
    period = 2 * math.pi * math.sqrt(2000 / 2e6)
    q0 = 1 + 7 * period / 0.4
    assert [found[key] for key in ("period_s", "q0", "q")] == pytest.approx([period, q0, q0 * 10 / 8])


def test_a_walls_shares_are_written_ready_to_read_again(timberlab, tmp_path):
    options = (*TRANSDUCERS, "--brackets", 4, "--hold-downs", 1, "--out", tmp_path)
    result = timberlab("cyclic", WALL, *options, "--json").json
    # The simulation's slip is F/(22 kN/mm) and 1.2 % of the top displacement.
    peak = result["positive"]
    expected = peak["peak_force_kN"] / 22 / peak["peak_displacement_mm"] + 0.012
    assert result["wall_shares"]["slip"]["share_at_positive_peak"] == pytest.approx(expected, rel=0.02)
    energies = [share["energy_kJ"] for share in result["wall_shares"].values()]
    assert sum(energies) == pytest.approx(result["dissipated_energy_kJ"])
    for name, count in (("shear", 1), ("slip", 1), ("rocking", 1), ("bracket", 4), ("hold_down_1", 1)):
        curve = read_curve(tmp_path / f"share_{name}.csv")
        assert curve.history.force.max() == pytest.approx(1e3 * peak["peak_force_kN"] / count)
        assert curve.warnings == ()
    assert {row[1] for row in rows(tmp_path / "envelopes.csv")[1:]} == {"positive", "negative"}
    assert (tmp_path / "yield_negative.png").stat().st_size > 0


def test_a_series_gives_characteristic_values_and_overstrength(timberlab, tmp_path):
    d, f = plastic_test(STANDARD, step_mm=0.5)
    files = [write_test(tmp_path / f"{n}.csv", d, f * math.exp(0.1 * n)) for n in (-1, 0, 1)]
    result = timberlab("cyclic", *files, "--design-resistance-kN", 5, "--json").json
    negative = result["statistics"]["negative"]
    assert negative["strength_kN"]["characteristic"] == pytest.approx(-10 * math.exp(-0.315), rel=1e-3)
    assert negative["scatter_overstrength"] == pytest.approx(math.exp(0.63), rel=1e-3)
    assert negative["overstrength"] == pytest.approx(2 * math.exp(0.315), rel=1e-3)
    assert negative["yield"]["eeep"]["ductility"]["mean"] == pytest.approx(8)
    assert [specimen["file"] for specimen in result["specimens"]] == [file.name for file in files]


def test_two_specimens_have_no_characteristic_value(timberlab):
    run = timberlab("cyclic", *CONNECTIONS[:2], "--joint")
    assert "too few" in run.out
    assert "fewer than 3" in run.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ((WALL,), "same data"),
        (("--diameter-mm", "nan"), "--diameter-mm is nan"),
        (("--height-mm", 2.95), "--height-mm is 2.95"),
        (("--mass-t", -1), "--mass-t"),
        (("--corner-period-s", 0), "--corner-period-s"),
        (("--yield-method", "mine"), "en12512_b"),
        (("--elastic-line", "tangent"), "secant, chord"),
        (("--zero", "maybe"), "auto, start, none"),
        (("--force", "pull"), "no column 'pull'"),
        (("--force-unit", "stone"), "--force-unit"),
        (("--uplift", 5), "--uplift twice"),
        (("--uplift", 5, "--uplift", 6), "--length-mm"),
        (("--brackets", 2), "without --slip"),
        (("--slip", 4, "--brackets", 0), "--brackets is 0"),
        (("--joint", "--slip", 4), "for joints"),
        (("--displacement-unit", "rad"), "--height-mm"),
    ],
)
def test_bad_options_exit_2_with_the_cause(timberlab, options, message):
    assert message in timberlab("cyclic", WALL, *options).error


def test_the_preview_tells_what_would_be_taken(tmp_path):
    preview = preview_curve(WALL)
    assert (preview.displacement.number, preview.force.name, preview.force.unit) == (2, "force", "kN")
    (tmp_path / "t.csv").write_text("load,x\n0,0\n1,2\n3,4\n", encoding="ascii")
    bare = preview_curve(tmp_path / "t.csv")
    assert (bare.displacement, bare.force.name, bare.force.si_unit) == (None, "load", None)
    assert bare.columns[1].first_values == (0, 2, 4)


def test_joints_to_en26891(timberlab):
    result = timberlab("monotonic", "joint", *sorted(SAMPLES.glob("simulated-joint-*.csv")), "--json").json
    assert [each["estimated_load_kN"] for each in result["specimens"]] == pytest.approx([20] * 3, rel=0.003)
    # The simulation unloads from 8 to 2 kN at 1.6 times 9 kN/mm, and creeps back by 0.01 mm.
    assert result["specimens"][0]["elastic_slip_mm"] == pytest.approx(4 / 3 * 6 / 14.4 + 2 / 3 * 0.02, rel=0.02)
    assert result["maximum_load_kN"]["characteristic"] < result["maximum_load_kN"]["least"]
    assert "no monotonic test" in timberlab("monotonic", "joint", CONNECTIONS[0]).error


def test_a_beam_returns_the_properties_it_was_simulated_with(timberlab):
    options = (*BEAM, "--local", "local", "--shear-modulus-MPa", 690, "--json")
    beam = timberlab("monotonic", "beam", SAMPLES / "simulated-beam.csv", *options).json["specimens"][0]
    found = [beam[key] for key in ("strength_MPa", "global_modulus_MPa", "local_modulus_MPa")]
    assert found == pytest.approx([42, 11_500, 11_500], rel=0.005)


def test_a_transducer_taken_off_before_failure_does_not_lower_the_strength(timberlab, tmp_path):
    lines = (SAMPLES / "simulated-beam.csv").read_text(encoding="ascii").splitlines()
    lines[160:] = [",," + line.split(",")[2] for line in lines[160:]]
    (tmp_path / "t.csv").write_text("\n".join(lines), encoding="ascii")
    beam = timberlab("monotonic", "beam", tmp_path / "t.csv", *BEAM, "--json").json["specimens"][0]
    assert beam["strength_MPa"] == pytest.approx(42, rel=0.005)


@pytest.mark.parametrize(("layout", "span_mm"), [("cantilever", 2000), ("midspan", 4000)])
def test_a_floors_shear_stiffness(timberlab, plastic, layout, span_mm):
    options = ("--span-mm", span_mm, "--width-mm", 4000, "--layout", layout, "--json")
    result = timberlab("monotonic", "diaphragm", plastic, *options).json["negative"]
    share = 1 if layout == "cantilever" else 0.5
    expected = {"drift_0_1_percent": 1000, "drift_1_percent": 250, "yield_en12512_b": 1000, "yield_drift_capped": 1000}
    assert {key: point["shear_stiffness_N_per_mm"] / share for key, point in result.items()} == pytest.approx(expected)


def test_a_protocol_is_written_for_an_actuator(timberlab, tmp_path):
    options = ("protocol", "en12512", "--yield-mm", 4, "--up-to-mm", 10, "--save", tmp_path / "p.csv")
    result = timberlab(*options, "--json").json
    assert rows(tmp_path / "p.csv")[:4] == [["time (s)", "displacement (mm)"], ["0", "0"], ["5", "1"], ["15", "-1"]]
    assert (result["cycles"], result["duration_s"]) == (11, pytest.approx(4 * (1 + 2 + 3 * 15) / 0.2))
    assert "exists already" in timberlab(*options).error
    assert timberlab(*options, "--force-overwrite", "--sample-rate-hz", 0.77, "--one-sided").code == 0
    times, points = np.array(rows(tmp_path / "p.csv")[1:], dtype=float).T
    assert np.diff(times) == pytest.approx(1 / 0.77, rel=1e-5)
    assert (points.min(), points.max(), points[-1]) == (0, 8, 0)
    assert np.abs(np.diff(points)).max() <= 0.2 / 0.77


def test_curee_is_scaled_by_six_tenths_of_the_ultimate(timberlab):
    assert timberlab("protocol", "curee", "--ultimate-mm", 100, "--json").json["steps"][0][
        "amplitude_mm"
    ] == pytest.approx(3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("en12512",), "--yield-mm"),
        (("iso16670", "--yield-mm", 4), "--ultimate-mm"),
        (("curee", "--ultimate-mm", 0), "--ultimate-mm is 0"),
        (("curee", "--ultimate-mm", 60, "--rate-mm-per-s", "inf"), "--rate-mm-per-s"),
        (("curee", "--ultimate-mm", 60, "--sample-rate-hz", 5000), "limit"),
    ],
)
def test_bad_protocols_exit_2(timberlab, options, message):
    assert message in timberlab("protocol", *options).error


def test_a_series_of_unlike_columns_is_warned_of(timberlab, tmp_path, plastic):
    other = write_test(tmp_path / "b.csv", *plastic_test(STANDARD), "base slip (mm),force (kN)")
    assert "'force' against 'base slip'" in timberlab("cyclic", plastic, other, "--displacement", 1).err


def test_a_yield_force_above_the_peak_is_warned_of(timberlab, tmp_path):
    """The curve stiffens before its peak of 10 kN, so the line F = 2d meets the tangent F = 8.5 + d/3 above that."""
    slips, forces = np.array([0, 2, 4, 4.5, 30]) / 1e3, np.array([0, 4, 8, 10, 9]) * 1e3
    run = timberlab("cyclic", write_test(tmp_path / "t.csv", slips, forces), "--json")
    assert run.json["positive"]["yield"]["en12512_b"]["force_kN"] == pytest.approx(2 * 8.5 / (2 - 1 / 3))
    assert "EN 12512 (b)" in next(text for text in run.json["warnings"] if "above any force" in text)
