"""Totals and means under a table never become measurements, and measurements never pass for them."""

import numpy as np
import pytest

from acquisition.files.table import read_table

SLIP = np.round(np.arange(60) * 0.25 * np.sin(np.arange(60) / 3), 3)
POINTS = np.c_[np.round(12 * np.tanh(SLIP / 5) + 0.011, 3), SLIP]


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
    ],
    ids=["back at the mean of zero", "a hold at the peak", "a set of weights", "constant"],
)
def test_readings_that_equal_a_statistic_are_kept(read, points):
    table = read("a;b\n" + rows(points, "{:g};{:g}\n"))
    assert (len(table), table.warnings) == (len(points), ())


def test_other_numbers_that_stand_apart_are_told(read):
    table = read(TABLE + "\n120.5;333.3\n")
    assert len(table) == 61 and "Line 63 stands apart" in table.warnings[0]
