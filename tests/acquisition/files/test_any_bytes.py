"""Any bytes give a result or our own error, and files past the limits are refused quickly."""

import io
import json
import random
import re
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquisition.files.phone import read_phone
from acquisition.files.schema import read_toml
from acquisition.files.station_xml import read_sensitivities
from acquisition.files.table import read_table
from acquisition.files.tables import body
from acquisition.files.tables.cells import NumberStyle
from acquisition.files.text import MAX_FILE_BYTES
from apps.jobs.inspect import inspect_file
from apps.reports.inspect import inspect_report
from models.errors import TimberlabError
from tests.acquisition.files import built
from tests.needs import unavailable

ROWS = [f"{row / 100:.2f},{value},{-value},{9.8 + value / 9:.3f}" for row, value in enumerate(built.WAVE)]
PHONE = '"Time (s)","X (m/s^2)","Y (m/s^2)","Z (m/s^2)"\n' + "\n".join(ROWS) + "\n"
EVENTS = "event,experiment time,system time\nSTART,0,1.7e9\nPAUSE,0.1,1.7e9\nSTART,0.1,1700000009\nPAUSE,1,1700000010\n"
PIECES = [
    b"\n",
    b",",
    b";",
    b"\t",
    b" ",
    b'"',
    b"-",
    b".",
    b":",
    b"e308",
    b"1e-320",
    b"nan",
    b"\0",
    b"\xff",
    b"0",
    b"9" * 30,
]


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def workbook_parts():
    book = openpyxl.Workbook()
    for row in [["t (s)", "az (g)"], *enumerate(built.WAVE.tolist())]:
        book.active.append(row)
    book.save(buffer := io.BytesIO())
    with zipfile.ZipFile(buffer) as archive:
        return {name: archive.read(name) for name in archive.namelist() if not name.startswith("docProps")}


def seeds():
    """A valid file of each kind; a dict holds the members of a zip file."""
    clock = "".join(f"13/03/2024 23:59:{row + 30}:005;{row},5;1.23{row % 10},0;walk\n" for row in range(24))
    return {
        "phone": PHONE.encode(),
        "toolbox": ("time,gFx,gFy,gFz,ax,ay,az\n" + "".join(f"{row},0.1,0.2,0.3\n" for row in ROWS)).encode(),
        "table": f"Wall;3\n\nZeit;az;Kraft;Art\n;(m/s²);(N);\n{clock}Summe;1;2\n".encode("cp1252"),
        "spaces": ("# t (s) a (g) b c\n" + "\n".join(ROWS).replace(",", "  ")).encode("utf-16"),
        "json": json.dumps({"units": ["g"], "t": list(range(24)), "run": {"acc": built.WAVE.tolist()}}).encode(),
        "lvm": built.lvm((0, 1)),
        "uff": built.uff() + built.uff(binary=True),
        "catman": built.catman(2),
        "miniseed": built.miniseed(0),
        "station": built.station_xml(("2020-01-01", "2999-01-01", 4e5)),
        "zip": {"Raw Data.csv": PHONE.encode(), "meta/time.csv": EVENTS.encode(), "meta/device.csv": b"a,b\nc,d\n"},
        "xlsx": workbook_parts(),
    }


def mutated(seed, chance):
    if isinstance(seed, dict):
        name = chance.choice([name for name in seed if "theme" not in name])
        return (
            zipped(seed | {name: mutated(seed[name], chance)})
            if chance.random() < 0.7
            else mutated(zipped(seed), chance)
        )
    data = bytearray(seed)
    for _ in range(chance.choice((1, 1, 2, 4, 12))):
        at, length = chance.randrange(len(data) + 1), chance.choice((0, 1, 1, 4, 30, 10**6))
        other = chance.randrange(len(data) + 1)
        same_length = chance.randbytes(min(length, 8))
        choices = (b"", chance.choice(PIECES), data[other : other + 40], same_length, same_length)
        data[at : at + length] = chance.choice(choices)
    return bytes(data)


def read_every_way(file):
    readers = [lambda file: inspect_report(inspect_file(file)), read_phone]
    readers += [lambda file: read_sensitivities(file).find("XX", "LAB", "", "HNZ"), read_toml]
    outcomes = []
    for read in readers:
        try:
            outcomes.append(read(file))
        except TimberlabError as error:
            assert error.file, error
    return outcomes


@pytest.mark.parametrize("kind", list(seeds()))
def test_damaged_files(tmp_path, kind):
    seed, chance, file = seeds()[kind], random.Random(kind), tmp_path / "damaged"
    file.write_bytes(zipped(seed) if isinstance(seed, dict) else seed)
    assert read_every_way(file)
    for _ in range(20):
        file.write_bytes(mutated(seed, chance))
        read_every_way(file)


@given(
    data=st.binary(max_size=200) | st.lists(st.sampled_from([*PIECES, b"1", b"t", b"az"]), max_size=60).map(b"".join)
)
def test_arbitrary_bytes(tmp_path, data):
    (tmp_path / "any").write_bytes(data)
    assert len(read_every_way(tmp_path / "any")) <= 4


@given(value=st.floats(-1e12, 1e12), style=st.sampled_from(["", ".3f", ",.2f", "+.6E"]), comma=st.booleans())
def test_a_number_is_read_as_it_was_written(value, style, comma):
    text = format(value, style)
    written = text.translate(str.maketrans(",.", ".,")) if comma else text
    assert NumberStyle("," if comma else ".").parse(written) == float(text.replace(",", ""))


def outcome(file):
    try:
        table = read_table(file)
    except TimberlabError as error:
        return str(error)
    return table.lines.tolist(), table.warnings, [(table.texts(column), column.garbled) for column in table.columns]


@pytest.mark.parametrize("kind", ["phone", "table"])
def test_both_parsers_agree_on_damaged_tables(tmp_path, monkeypatch, kind):
    seed, chance, file = seeds()[kind], random.Random(kind), tmp_path / "damaged"
    monkeypatch.setattr(body, "STRETCH_BYTES", 100)
    for _ in range(30):
        file.write_bytes(mutated(seed, chance))
        outcomes = []
        for threshold in (0, np.inf):
            monkeypatch.setattr(body, "ARROW_FROM_BYTES", threshold)
            outcomes.append(outcome(file))
        assert outcomes[0] == outcomes[1]


CAPPED = """
import resource, sys
from acquisition.files.formats import read_recording
from models.errors import TimberlabError
with open("/proc/self/statm") as status:
    cap = int(status.read().split()[0]) * resource.getpagesize() + 300_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
resource.setrlimit(resource.RLIMIT_CPU, (15, 15))
for path in sys.argv[1:]:
    try:
        read_recording(path)
    except TimberlabError as error:
        print(error.cause)
"""


def test_files_past_the_limits_are_refused_under_a_cap_on_memory_and_time(tmp_path):
    if sys.platform != "linux":
        unavailable("the caps on memory and time need Linux")
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.write(PHONE.encode())
        stream.truncate(MAX_FILE_BYTES + 10**7)
    with zipfile.ZipFile(tmp_path / "bomb.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for number in range(51):
            archive.writestr(f"{number}.csv", bytes(10**7))
    parts, sheet = workbook_parts(), "xl/worksheets/sheet1.xml"
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    (tmp_path / "corner.xlsx").write_bytes(zipped(parts | {sheet: parts[sheet].replace(b"</sheetData>", far)}))
    (tmp_path / "many.zip").write_bytes(zipped({f"{number}.csv": "1" for number in range(2001)}))
    (tmp_path / "wide.csv").write_bytes((b"1," * 5000 + b"\n") * 100)
    (tmp_path / "line.csv").write_bytes(b"1," * 5_000_000)
    files = sorted(tmp_path.iterdir())
    run = subprocess.run([sys.executable, "-c", CAPPED, *files], capture_output=True, text=True, timeout=240)
    assert len(re.findall("over the limit", run.stdout)) == len(files), run.stdout + run.stderr
