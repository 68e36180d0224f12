"""A table as people really save it reads as the clean one does, or is refused with the cause."""

import datetime
import io
import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from acquisition.files.formats import read_recording
from acquisition.files.selection import select_channel
from acquisition.files.table import read_table
from acquisition.files.tables import body, source
from models.errors import TimberlabError

TIME = np.arange(40) * 0.25
FORCE = np.round(2600 * np.sin(TIME + 0.1), 2)
SLIP = np.round(TIME * np.cos(TIME), 3)
HEADER = "Time (s),Force (N),Displacement (mm)"
ROWS = [f"{t:.2f},{f:.2f},{d:.3f}" for t, f, d in zip(TIME, FORCE, SLIP, strict=True)]
DATA = "\n".join(ROWS) + "\n"
CLEAN = f"{HEADER}\n{DATA}"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
GROUPED = HEADER.replace(",", ";") + "".join(
    f"\n{t:.2f};{f:,.2f};{d:.3f}" for t, f, d in zip(TIME, FORCE, SLIP, strict=True)
)


@pytest.fixture
def saved(tmp_path):
    def save(content, name="test.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


@pytest.fixture(params=["cell by cell", "Arrow"])
def either_parser(request, monkeypatch):
    if request.param == "Arrow":
        monkeypatch.setattr(body, "ARROW_FROM_BYTES", 0)
        monkeypatch.setattr(body, "STRETCH_BYTES", 150)


def with_row(index, text):
    return "\n".join([HEADER, *ROWS[:index], text, *ROWS[index + 1 :]]) + "\n"


def between_rows(text):
    return with_row(20, f"{text}\n{ROWS[20]}")


def assert_clean(recording):
    force, slip = (next(c for c in recording.channels if c.unit == unit) for unit in ("N", "m"))
    np.testing.assert_array_equal(force.values(), FORCE)
    np.testing.assert_allclose(slip.values(), SLIP / 1e3, rtol=1e-15)
    np.testing.assert_allclose(force.times(), TIME, atol=1e-6)


SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "big-endian UTF-16": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.replace("Displacement", "Déplacement").encode("cp1252"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "NULs after a power cut": CLEAN + "\0" * 900,
    "decimal comma": GERMAN,
    "decimal comma and tabs": GERMAN.replace(";", "\t"),
    "decimal comma and spaces": GERMAN.replace(";", "  "),
    "quoted decimal comma": "".join(f'"{line}"\n'.replace(";", '","') for line in GERMAN.splitlines()),
    "thousands commas": GROUPED,
    "thousands points": GROUPED.translate(str.maketrans(",.", ".,")),
    "thousands spaces": GROUPED.translate(str.maketrans(",.", "\u202f,")),
    "thousands apostrophes": GROUPED.replace(",", "'"),
    "bars": CLEAN.replace(",", " | "),
    "aligned with spaces": "# " + "".join(f"  {line}\n".replace(",", "    ") for line in CLEAN.splitlines()),
    "space after separator": CLEAN.replace(",", ", "),
    "trailing separator": HEADER + "\n" + DATA.replace("\n", ",\n"),
    "leading empty column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "typographic minus": CLEAN.replace("-", "−"),
    "minus after the number": re.sub(r"-([\d,]+)", r"\1-", GERMAN),
    "capitals": CLEAN.upper(),
    "lower case": CLEAN.lower(),
    "separator line": "sep=;\n" + GERMAN,
    "title": "Wall 3, cyclic test 2024\n\n" + CLEAN,
    "preamble": "Specimen,W3\nRate,4,Hz\nHeight,2500\nWidth,1250,1250\n\n" + CLEAN,
    "unit row": "Time,Force,Displacement\ns,N,mm\n" + DATA,
    "bracketed unit row": "Time,Force,Displacement\n[s],[N],[mm]\n\n" + DATA,
    "unit row above": "s,N,mm\nTime,Force,Displacement\n" + DATA,
    "settings below the units": "Time,Force,Displacement\ns,N,mm\nSmp,Smp,Avg\n" + DATA,
    "logger with a record number": "Time,Record,Force,Displacement\ns,RN,N,mm\n"
    + re.sub(r"(?m)^([\d.]+),", r"\1,7,", DATA),
    "names with spaces": "Test time  Actuator force  Top displacement\ns  N  mm\n" + DATA.replace(",", "  "),
    "tabs typed to align": HEADER.replace(",", "\t") + "\n" + DATA.replace(",", "\t\t"),
    "a remark at the side": with_row(30, ROWS[30] + ",first crack"),
    "group names": "Logger,Actuator,Actuator\n" + CLEAN,
    "rule under the header": f"{HEADER}\n-----,-----,-----\n{DATA}",
    "units as suffixes": "time_s,force_N,displacement_mm\n" + DATA,
    "units after a slash": "t/s,F/N,u/mm\n" + DATA,
    "units in words": "Zeit in s,Kraft in N,Weg in mm\n" + DATA,
    "units beside the numbers": "t,F,u\n" + "".join("{} s,{} N,{} mm\n".format(*row.split(",")) for row in ROWS),
    "empty rows": between_rows("\n,,\n   ") + ",,\n\n",
    "repeated header": between_rows(HEADER),
    "hyphens for minus": CLEAN.replace("-", "\u2011"),
    "whole lines in quotes": "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
    "saved again by a spreadsheet that expects semicolons": '"Time (s),""Force (N)"",""Slip (mm)""";;\n'
    + DATA.replace("\n", ";;\n"),
    "encoded twice": CLEAN.replace("Displacement (mm)", "Flèche (millimètres)").encode().decode("cp1252"),
    "abbreviated units": "Tempo [sec.],Carico [N],Corsa [mm.]\n" + DATA,
    "words in the brackets": 'Durée (en s),"Force (F, N)",Weg (in mm)\n' + DATA,
    "words in the unit row": "Zeit,Kraft,Weg\nin s,/N,in mm\n" + DATA,
    "a remark after the unit": "Time (s),Force (N) [load cell],Displacement [mm] (top)\n" + DATA,
    "joined units": "TimeSec,Force_N,DispMm\n" + DATA,
    "text footer": CLEAN + "\nEnd of test\n",
}


@pytest.mark.parametrize("kind", SAME)
def test_reads_as_the_clean_file_without_a_warning(saved, either_parser, kind):
    recording = read_recording(saved(SAME[kind]))
    assert_clean(recording)
    assert recording.warnings == ()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN + "Max,2599.00,6.3\nMean,12.0,0.1\n", "line 42"),
        ("No,Peak (N),At (mm)\n1,2600.0,1.5\n\n" + CLEAN, "line 2"),
        (f"{HEADER}\nOVER,OVER,0.1\n{DATA}", "Line 2"),
        (f"Time,Force,Weg\ns,N,mm\n40,40,40\ndt=1,dt=1,dt=1\nlow,low,low\non,on,off\n\n{DATA}", "line 3"),
        (CLEAN + "OVER,OVER,OVER\n", "line 42"),
        (CLEAN + "Rows: 40\n", "line 42"),
        (CLEAN + "10.00,-16", "cut short"),
        (CLEAN + "10.00,-1626.18,-8.3", "cut short"),
        (CLEAN + "10.00,-1626.18,-", "cut short"),
        (between_rows("# actuator stopped"), "Line 22"),
        (between_rows("pause"), "Line 22"),
        (re.sub(r"-([\d.,]+)", r"(\1)", GROUPED), "brackets were read as negative"),
    ],
)
def test_what_is_left_out_is_told(saved, either_parser, content, words):
    recording = read_recording(saved(content))
    assert_clean(recording)
    assert words in " ".join(recording.warnings)


@pytest.mark.parametrize("row", [0, 1, 17, 39])
@pytest.mark.parametrize(
    "cell", ["12.3.4", "1O.5", "#DIV/0!", "OVER", "inf", "1_000", "0x1F", "1e999", "5 kN", "(1.5)", "12.-", '"1,5"']
)
def test_a_garbled_cell_is_refused_with_its_line(saved, either_parser, row, cell):
    table = read_table(saved(with_row(row, f"{TIME[row]:.2f},{cell},1.000")))
    assert len(table) == 40
    with pytest.raises(TimberlabError, match=f"line {row + 2}: .* in column 'Force' is not a number"):
        table.numbers(table.column("force"))
    assert table.numbers(table.column("time")).tolist() == TIME.tolist()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (with_row(9, "2.25,1849.83"), "line 11: .* 2 cells"),
        (with_row(9, "2.25,1,849.83,0.1"), "line 11: .* 4 cells"),
        (between_rows("Time (s),Force (kN),Displacement (mm)"), "line 22: .*another table"),
        (CLEAN.replace(".", ","), "both the separator and the decimal mark"),
        ("Force,Slip\n" + "".join(f"{n + 1},{row[5:]}\n" for n, row in enumerate(ROWS)), "shifted"),
        ("F;u\n980;1\n1.234;2\n2.345;3\n", "line 3: .*--decimal"),
        ("F\tu\n1,250\t1\n1,234\t2\n", "--decimal"),
        ("Force (kN),Slip (mm)\nN,mm\n1,2\n3,4\n", "two units"),
        ("".join(f"{n:11.4E}{n - 9:11.4E}\n" for n in range(40)), "line 9: The rows up to"),
        ("width = 3\nheight = 4\ndepth = 5\n", "No column holds numbers"),
        (HEADER + "\n", "no rows of numbers"),
        (bytes(range(256)) * 8, "not text"),
    ],
)
def test_refusals_name_the_cause(saved, either_parser, content, words):
    with pytest.raises(TimberlabError, match=f"test.csv.*{words}"):
        read_table(saved(content))


@pytest.mark.parametrize(("decimal", "expected"), [("point", [980, 1.234, 2.345]), ("comma", [980, 1234, 2345])])
def test_the_decimal_option_settles_it(saved, decimal, expected):
    assert read_table(saved("F;u\n980;1\n1.234;2\n2.345;3\n"), decimal=decimal).columns[0].values.tolist() == expected


def test_another_column_settles_the_thousands(saved):
    assert read_table(saved("F;u\n980;0,5\n1.234;2,5\n")).columns[0].values.tolist() == [980, 1234]


def test_one_column_with_a_decimal_comma(saved):
    file = saved("Force (kN)\n0,5\n1,25\n2,75\n")
    with pytest.raises(TimberlabError, match="--decimal comma"):
        read_table(file)
    assert read_table(file, decimal="comma").columns[0].values.tolist() == [0.5, 1.25, 2.75]


@pytest.mark.parametrize("heading", ["", "Force (kN)\n"])
def test_digits_that_no_two_numbers_would_have_are_one_column(saved, heading):
    (column,) = read_table(saved(heading + "0,5\n-0,25\n2,075\n")).columns
    assert column.values.tolist() == [0.5, -0.25, 2.075]
    assert len(read_table(saved("hour,minute\n1,05\n2,30\n")).columns) == 2


def test_no_header_loses_no_row(saved):
    table = read_table(saved(DATA))
    assert [column.name for column in table.columns] == ["column 1", "column 2", "column 3"]
    assert table.columns[1].values.tolist() == FORCE.tolist()


def test_text_columns_lines_and_empty_cells(saved, either_parser):
    table = read_table(saved('Title\n\nActivity,Phone peak,note\nwalk,1.5,"a, b"\n\njump,,"two\nlines"\nwalk,2.5,\n'))
    assert table.texts(table.column("activity")) == ["walk", "jump", "walk"]
    assert table.texts(table.column("note")) == ["a, b", "two lines", ""]
    assert table.lines.tolist() == [4, 6, 8]
    with pytest.raises(TimberlabError, match="line 6: 'Phone peak' has no value"):
        table.numbers(table.column("phone_peak"))
    with pytest.raises(TimberlabError, match=r"No column is named 'rms'.*2 'Phone peak'"):
        table.column("rms")


@pytest.mark.parametrize("header", ["", HEADER + "\n"])
@pytest.mark.parametrize("row", ["0.00,259.5x0.000", "0.00?259.57?0.000", "0.00#,259.57,0.000", '0.00,259.57,"0.000'])
def test_a_damaged_first_row_does_not_pass_for_a_title(saved, either_parser, header, row):
    try:
        told = " ".join(read_recording(saved(header + "\n".join([row, *ROWS[1:]]))).warnings)
    except TimberlabError as error:
        told = str(error)
    assert f"line {1 + bool(header)}" in told.lower()


def test_a_label_that_recurs_is_no_summary(saved):
    assert len(read_table(saved("peak,F\nmax,1\nmin,-1\nmax,2\nmin,-2\nMean,0\n"))) == 4


def test_stray_quotes_swallow_no_rows(saved, either_parser):
    table = read_table(saved('a,b,note\n1,2,"6 nail\n3,4,x\n5,6,3" screw\n7,8,y\n'))
    assert table.columns[0].values.tolist() == [1, 3, 5, 7]


@pytest.mark.parametrize("encoding", ["cp932", "utf-8"])
def test_japanese_is_recognised(saved, encoding):
    assert read_table(saved("荷重,変位\n1,2\n3,4\n".encode(encoding))).columns[1].name == "変位"


def test_a_short_western_header_stays_western(saved):
    assert read_table(saved("a (m/s²),d (µm)\n1,2\n3,4\n".encode("cp1252"))).columns[0].unit == "m/s²"


def test_other_scripts_ask_for_the_encoding(saved):
    file = saved("Сила,Время\n1,2\n3,4\n".encode("cp1251"))
    assert "--encoding" in read_table(file).warnings[0]
    assert read_table(file, encoding="cp1251").columns[0].name == "Сила"
    for wrong in ("utf-8", "klingon", "rot13"):
        with pytest.raises(TimberlabError, match="--encoding"):
            read_table(file, encoding=wrong)


START = datetime.datetime(2024, 2, 29, 23, 59, 55)
CLOCKS = {
    "clock": lambda t: f"{t:%H:%M:%S.%f}",
    "decimal comma": lambda t: f"{t:%H:%M:%S,%f}",
    "milliseconds after a colon": lambda t: f"{t:%H:%M:%S}:{t.microsecond // 1000:04d}",
    "twelve hours": lambda t: f"{t:%I:%M:%S.%f} {'PM' if t.hour else 'AM'}",
    "minutes only": lambda t: f"{t:%M:%S.%f}",
    "ISO": lambda t: t.isoformat() + "+01:00",
    "day first": lambda t: f"{t:%d/%m/%Y %H:%M:%S.%f}",
    "month first": lambda t: f"{t:%m/%d/%Y %H:%M:%S.%f}",
    "month in German": lambda t: f"{t:%d}. {'Feb.' if t.month == 2 else 'März'} {t:%Y %H:%M:%S.%f}",
    "points": lambda t: f"{t:%H.%M.%S,%f}",
    "date and points": lambda t: f"{t:%d/%m/%Y %H.%M.%S,%f}",
    "Spanish twelve hours": lambda t: f"{t:%d/%m/%Y %I:%M:%S,%f} {'p. m.' if t.hour else 'a. m.'}",
    "into summer time": lambda t: f"{t} CET" if t.hour else f"{t + datetime.timedelta(hours=1)} CEST",
    "month by name": lambda t: f"{t:%d %b %Y %H:%M:%S.%f}",
    "Unix milliseconds": lambda t: f"{(t - datetime.datetime(1970, 1, 1)).total_seconds() * 1e3:.0f}",
    "spreadsheet days": lambda t: repr((t - datetime.datetime(1899, 12, 30)) / datetime.timedelta(1)),
}


@pytest.mark.parametrize("kind", CLOCKS)
def test_clock_times_pass_midnight(saved, either_parser, kind):
    stamps = [CLOCKS[kind](START + datetime.timedelta(seconds=t)) for t in TIME]
    rows = [f"{stamp};{f};{d}\n" for stamp, f, d in zip(stamps, FORCE, SLIP, strict=True)]
    recording = read_recording(saved("Time;Force (N);Weg (mm)\n" + "".join(rows)))
    assert_clean(recording)
    assert recording.warnings == ()


def test_a_date_column_counts_the_days(saved):
    recording = read_recording(saved("Date;Time;u (mm)\n30.01.2024;08:00:00;1\n02.02.2024;09:00:00;2\n"))
    assert recording.channels[0].times().tolist() == [0, 73 * 3600]
    assert recording.started == datetime.datetime(2024, 1, 30, 8)


def test_a_second_time_column_times_the_channels_to_its_right(saved):
    a, b = read_recording(saved("t (s),a (N),t (s),b (mm)\n0,1,0,5\n1,2,2,6\n2,3,,\n3,4,,\n")).channels
    assert (a.times().tolist(), b.times().tolist(), b.raw.tolist()) == ([0, 1, 2, 3], [0, 2], [5, 6])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


SHEET = [["Wall 3"], [], [None, *HEADER.split(",")], *([None, *row] for row in np.c_[TIME, FORCE, SLIP].tolist())]


def test_the_only_sheet_with_a_table_is_read_whatever_the_file_is_called(saved):
    file = saved(workbook(Cover=[["Operator", "A"], ["Remarks"]], Data=SHEET, Empty=[]))
    assert_clean(read_recording(file))
    assert read_table(file).place(0) == "sheet 'Data', line 4"


def test_several_sheets_ask_for_the_option(saved):
    file = saved(workbook(First=[["a", "b"], [1.234, 2], [980, 4], [5, 6]], Second=SHEET), "test.xlsx")
    with pytest.raises(TimberlabError, match="--sheet as one of 1 'First', 2 'Second'"):
        read_table(file)
    assert_clean(read_recording(file, sheet="second"))
    assert read_table(file, sheet=1).columns[0].values.tolist() == [1.234, 980, 5]
    with pytest.raises(TimberlabError, match="no sheet '3'"):
        read_table(file, sheet="3")


def test_date_cells_of_a_workbook(saved):
    rows = [[START + datetime.timedelta(seconds=t), f, d] for t, f, d in np.c_[TIME, FORCE, SLIP].tolist()]
    assert_clean(read_recording(saved(workbook(Data=[["Ora", "Carico (N)", "Spostamento (mm)"], *rows]))))


@pytest.mark.parametrize("text", [CLEAN, GERMAN, CLEAN.replace("Force (N)", '"Force, top (N)"')])
def test_a_csv_file_in_the_first_column_of_a_workbook(saved, text):
    assert_clean(read_recording(saved(workbook(Data=[[line] for line in text.splitlines()]))))


def test_one_column_of_text_with_decimal_commas_is_not_cut_in_two(saved):
    (column,) = read_table(saved(workbook(Data=[["0,5"], ["1,25"], ["2,75"]]))).columns
    assert column.values.tolist() == [0.5, 1.25, 2.75]


def test_a_figure_beside_the_table_is_no_rival_of_its_column(saved):
    rows = [[*SHEET[2], None, "Max force (N)"], [*SHEET[3], None, 2599.0], *SHEET[4:]]
    assert select_channel(read_recording(saved(workbook(Data=rows))), None, "force").channel.name == "Force"


@pytest.mark.parametrize("heading", ["Force x 1000 (N)", "Force (N) (×10^3)", "Force [x1000 N]"])
def test_a_multiplier_in_the_heading_is_not_dropped(saved, heading):
    with pytest.raises(TimberlabError, match=r"unknown.*--force-unit"):
        select_channel(read_recording(saved(CLEAN.replace("Force (N)", heading))), None, "force")


def test_rows_that_grow_shorter_and_cells_that_go_empty_late(saved):
    text = "a,b\n" + f"{1.5:.50f},{2.5:.50f}\n" * 3000 + "3,4\n" * 50_000 + "5,\n6,7\n"
    a, b = (column.values for column in read_table(saved(text)).columns)
    np.testing.assert_array_equal(a, np.repeat([1.5, 3, 5, 6], [3000, 50_000, 1, 1]))
    np.testing.assert_array_equal(b, np.repeat([2.5, 4, np.nan, 7], [3000, 50_000, 1, 1]))


def test_the_old_excel_format():
    """The file holds the first three of the rows above."""
    recording = read_recording(Path(__file__).with_name("three_rows.xls"))
    assert recording.channel("Force").values().tolist() == FORCE[:3].tolist()
    assert recording.channel("Force").rate_hz == 4


def test_a_zipped_table(saved):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("wall/test.csv", GERMAN)
        archive.writestr("__MACOSX/wall/._test.csv", b"\0\5\26\7" * 9)
    assert_clean(read_recording(saved(buffer.getvalue())))
    with pytest.raises(TimberlabError, match="damaged"):
        read_recording(saved(buffer.getvalue()[:-30]))


def test_a_long_file_keeps_its_line_numbers_and_every_digit(saved):
    values = np.random.default_rng(0).normal(size=(30_000, 2))
    lines = [f"{a!r},{b!r}" for a, b in values.tolist()]
    lines[29_000] = "1.5,x"
    table = read_table(saved("a,b\n" + "\n".join(lines) + "\n"))
    assert table.columns[1].garbled == {29_002: "x"}
    np.testing.assert_array_equal(table.columns[1].values[:29_000], values[:29_000, 1])


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_a_file_read_in_pieces_keeps_its_lines_digits_and_odd_letters(saved, monkeypatch, ending):
    monkeypatch.setattr(source, "IN_PIECES_FROM_BYTES", 300_000)
    monkeypatch.setattr(body, "STRETCH_BYTES", 20_000)
    chance = np.random.default_rng(0)
    values = chance.normal(size=(12_000, 2)) * 10.0 ** chance.integers(-300, 300, size=(12_000, 2))
    lines = [f"{a!r},{b:+.9E}" for a, b in values.tolist()]
    expected = np.array([[float(cell) for cell in line.split(",")] for line in lines])
    lines[6000], expected[6000] = "–1\xa0234.5,2", (-1234.5, 2)
    lines.insert(7000, "# Pause, 20 °C")
    file = saved(ending.join(["a,b", *lines, "Max,1", ""]).encode("cp1252"))
    assert source.is_long_and_plain(file)
    table = read_table(file)
    np.testing.assert_array_equal(np.transpose([column.values for column in table.columns]), expected)
    assert table.lines.tolist() == [*range(2, 7002), *range(7003, 12_003)]
    assert "From line 12003" in table.warnings[0] and "Line 7002 ('# Pause 20 °C')" in table.warnings[1]


def test_a_short_row_and_a_long_one_do_not_make_up_for_each_other(saved, either_parser):
    with pytest.raises(TimberlabError, match=r"line 4: .* 2 cells"):
        read_table(saved("\n".join([HEADER, *ROWS[:2], "0.50,1.00", "0.75,1.00,2.000,3.000", *ROWS[4:], ""])))


def test_a_misspelt_keyword_is_not_ignored(saved):
    with pytest.raises(TypeError, match="encodng"):
        read_table(saved(CLEAN), encodng="cp932")
