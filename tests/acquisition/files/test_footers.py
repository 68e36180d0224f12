"""Totals and means under a table never become measurements, and measurements never pass for them."""

import numpy as np
import pytest

from acquisition.files.table import read_table

SLIP = np.round(np.arange(60) * 0.25 * np.sin(np.arange(60) / 3), 3)
POINTS = np.c_[np.round(12 * np.tanh(SLIP / 5) + 3 * np.cos(np.arange(60) / 3), 3), SLIP]
RISING = np.c_[np.round(20 * np.tanh(np.arange(1, 61) / 30), 3), np.arange(1, 61) / 4]
SPECIMENS = np.array([[21.37, 8.12], [18.92, 9.47], [23.05, 6.88], [19.70, 7.31]])


def rows(points, form="{:.3f};{:.3f}\n"):
    return "".join(form.format(*point) for point in np.atleast_2d(points))


TABLE = "Kraft [kN];Weg [mm]\n" + rows(POINTS)
NUMBERED = "Nr;Kraft [kN];Weg [mm]\n" + rows(np.c_[np.arange(60), POINTS], "{:.0f};{:.3f};{:.3f}\n")
NAMED = "Phase;Kraft [kN];Weg [mm]\n" + rows(POINTS, "A;{:.3f};{:.3f}\n")


@pytest.fixture
def read(tmp_path):
    def read_text(text):
        (tmp_path / "test.csv").write_text(text, encoding="utf-8")
        return read_table(tmp_path / "test.csv")

    return read_text


@pytest.mark.parametrize(
    "text",
    [
        TABLE + "12.5;33.3;Summe\n",
        TABLE + "\n12.5;33.3;<- max\n",
        TABLE + "Total:\n12.5;33.3\n",
        TABLE + "Max;Max\n12.5;33.3\n",
        TABLE + "\nMittelwert;\n1.0;2.0\nMaximum;\n12.0;29.0\n",
        NAMED + "Valore medio;1;2\nValeur max.;1;2\nMáximo;1;2\nDev. standard;1;2\nÉcart-type;1;2\n",
        TABLE + rows(POINTS.sum(axis=0)),
        TABLE + rows(POINTS.mean(axis=0)),
        TABLE + rows([POINTS.max(axis=0), POINTS.mean(axis=0), POINTS.std(axis=0, ddof=1)]),
        TABLE + "\n" + rows([POINTS.max(axis=0), POINTS.min(axis=0)]),
        TABLE + rows([POINTS.max(axis=0), POINTS.min(axis=0)]),
        TABLE + rows(POINTS.min(axis=0)),
        NUMBERED + rows(POINTS.sum(axis=0), ";{:.1f};{:.1f}\n"),
        NAMED + rows(POINTS.mean(axis=0), "tutti;{!s};{!s}\n"),
    ],
    ids=lambda text: ascii(text[-30:]),
)
def test_a_footer_is_left_out_and_told(read, text):
    table = read(text)
    assert table.numbers(table.column("Weg")).tolist() == SLIP.tolist()
    assert all(len(table.texts(column)) == len(SLIP) for column in table.columns)
    (warning,) = table.warnings
    assert warning.startswith(("From line 62", "From line 63", "From line 64"))


@pytest.mark.parametrize(
    "points",
    [
        np.r_[POINTS, -POINTS, [[0, 0]]],
        np.outer([*range(20), 19, 19], [1, 2]),
        np.outer([1, 2, 2, 5, 10, 20], [1, 2]),
        np.c_[np.full(30, 5), np.full(30, 2)],
        RISING,
        np.outer([0, 10, 20, 30, 40, 0], [1, 0.02]) + np.array([0, 0.012]),
        np.outer([10, 20, 30, 40, 50, 10], [1, 0.02]),
        np.outer([0, 10, 20, 30, 40, 20], [1, 0.02]),
        np.outer([0, 1, 2, 3, 2, 1, 0, -1, -2, -3, -2, -1] * 2 + [0, 1, 2, 3], [1, 2.5]),
        np.array([[a, b] for a in (100, 200, 300) for b in (10, 20, 30)]),
    ],
    ids=[
        *("back at the mean of zero", "a hold at the peak", "a set of weights", "constant", "monotonic"),
        *("back at no load", "back at the first load", "back at half load", "back at the peak", "every combination"),
    ],
)
def test_readings_that_equal_a_statistic_are_kept(read, points):
    table = read("a;b\n" + rows(points, "{:g};{:g}\n"))
    assert (len(table), table.warnings) == (len(points), ())


@pytest.mark.parametrize("back_to_zero", [[], [0]])
@pytest.mark.parametrize("cycles", [1, 2, 3, 10])
def test_the_turning_points_of_a_symmetric_test_are_kept(read, cycles, back_to_zero):
    """Their running total is by turns zero and the last peak, and they end on their extremes."""
    slip = np.r_[[side * peak for peak in (1, 2.5, 5, 10, 20, 40) for side in [1, -1] * cycles], back_to_zero]
    table = read("a;b\n" + rows(np.c_[slip, 12 * np.tanh(slip / 9)], "{:g};{:g}\n"))
    assert (len(table), table.warnings) == (len(slip), ())


@pytest.mark.parametrize("statistic", [np.sum, np.mean])
def test_a_statistic_of_few_rows_is_left_out_if_its_digits_rule_out_chance(read, statistic):
    table = read("F;u\n" + rows([*SPECIMENS, statistic(SPECIMENS, axis=0)], "{:.2f};{:.2f}\n"))
    assert len(table) == 4
    assert table.warnings == ("From line 6 on, the rows are totals, means or extremes, and were left out.",)


def test_a_total_under_a_calibration_is_known_by_its_offset(read):
    points = np.outer([0, 10, 20, 30, 40], [1, 0.02004]) + np.array([0, 0.0121])
    assert len(read("F;U\n" + rows([*points, points.sum(axis=0)], "{:g};{:g}\n"))) == 5


@pytest.mark.parametrize(
    ("points", "below"),
    [
        (SPECIMENS, [SPECIMENS.max(axis=0), SPECIMENS.min(axis=0)]),
        (RISING, [RISING[-1], RISING[0]]),
        ([[3, 7], [5, 2], [4, 4]], [[12, 13]]),
        (SPECIMENS[:, :1], [[83.04 / 4]]),
    ],
    ids=["extremes of few rows", "extremes that are readings too", "few digits", "one column"],
)
def test_rows_that_may_be_either_are_kept_and_told(read, points, below):
    table = read("".join(";".join(f"{value:g}" for value in row) + "\n" for row in [*points, *below]))
    assert len(table) == len(points) + len(below)
    (warning,) = table.warnings
    assert warning.startswith(f"From line {len(points) + 1} on") and "read as data; remove them" in warning


def test_extremes_under_clock_times_are_told(read):
    lines = [f"10:00:{second:02d};{rows(point)}" for second, point in enumerate(POINTS)]
    (warning,) = read("".join([*lines, "10:00:00;", rows(POINTS.min(axis=0))])).warnings
    assert warning.startswith("From line 61 on")


FORCES = [f"{force:g}" for force in np.round(1200 + 7.3 * np.arange(40), 1)]
STRAINS = [f"{strain:g}" for strain in 1.3e-4 - 2e-6 * np.arange(40)]


@pytest.mark.parametrize(
    ("above", "last", "kept", "words"),
    [
        (FORCES, "149", False, "is cut short"),
        (FORCES, "1492.", False, "is cut short"),
        (FORCES[:6], "12", True, "may be cut short"),
        (STRAINS, "4.9", True, "may be cut short"),
        (["0.2125", "0.4132", "0.6137", "0.8142"], "1.0", True, "may be cut short"),
        (FORCES, "1492", True, ""),
        (FORCES, "35.2", True, ""),
        (FORCES, "0", True, ""),
        (["0.2125", "0.4132", "0.6137", "0.8142"], "0", True, ""),
    ],
)
def test_a_last_number_that_lost_digits(read, above, last, kept, words):
    text = "n,F\n" + "\n".join(f"{number},{cell}" for number, cell in enumerate([*above, last]))
    table = read(text)
    assert (len(table), len(table.warnings)) == (len(above) + kept, bool(words))
    assert all(warning.startswith(f"Line {len(above) + 2} ") and words in warning for warning in table.warnings)
    assert read(text + "\n").warnings == ()


def test_other_numbers_that_stand_apart_are_told(read):
    table = read(TABLE + "\n120.5;333.3\n")
    assert len(table) == 61 and "Line 63 stands apart" in table.warnings[0]
