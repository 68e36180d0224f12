"""Units, names in five languages, and choosing a column."""

import pytest

from acquisition.files.formats import read_recording
from acquisition.files.names import axis_of, quantity_of, split_heading
from acquisition.files.selection import select_channel
from acquisition.recording import Calibration, Channel, Recording
from acquisition.units import find_unit
from models.errors import TimberlabError


@pytest.mark.parametrize(
    ("texts", "si", "factor"),
    [
        (["g", "G"], "m/s²", 9.80665),
        (["gal", "cm/s/s"], "m/s²", 0.01),
        (["m/s²", "M/S**2", "m/s^2", "m·s⁻²", "m s-2"], "m/s²", 1),
        (["µm", "μm", "µm".upper(), "microns"], "m", 1e-6),
        (["KN", "kn", "kilonewton"], "N", 1e3),
        (["MN"], "N", 1e6),
        (["mN"], "N", 1e-3),
        (["kips"], "N", 4448.2216),
        (["MM"], "m", 1e-3),
    ],
)
def test_units(texts, si, factor):
    for text in texts:
        assert (find_unit(text).si, find_unit(text).factor) == (si, pytest.approx(factor)), text


@pytest.mark.parametrize("text", ["", "mn", "t", "ton", "lb", "furlong", "g²/Hz"])
def test_doubtful_units_are_unknown(text):
    assert find_unit(text) is None


@pytest.mark.parametrize(
    ("quantity", "names"),
    [
        ("time", "Time, Tempo, Zeit, Messzeit, Temps, Tiempo, t"),
        ("force", "Load, Forza, Carico, Kraft, Horizontalkraft, Charge, Fuerza, Carga, F, ActuatorForce"),
        ("displacement", "Displacment, Spostamento, Weg, Kopfverschiebung, Déplacement, Desplazamiento, LVDT 2"),
        ("acceleration", "acc_z, Accelerazione x, Beschleunigung, Accélération, Aceleración, gFx, az, g-force"),
        (None, "Temperature, Temperatura, Step, Count, Loading protocol, Accuracy"),
    ],
)
def test_names(quantity, names):
    assert {name: quantity_of(name) for name in names.split(", ")} == dict.fromkeys(names.split(", "), quantity)


def test_axes():
    assert [axis_of(name) for name in ("Y- Axis", "accZ", "gFx", "Z-Achse", "max", "x y")] == [*"yzxz", None, None]


@pytest.mark.parametrize("heading", ["LVDT_N", "LVDT_M", "force_min", "channel_1", "stiffness_kN_per_mm", "k kN/mm"])
def test_what_only_looks_like_a_unit(heading):
    assert split_heading(heading) == (heading, "")


@pytest.fixture
def table(tmp_path):
    def read(header, rows="0,1.5,10,4\n1,2.5,20,5\n"):
        (tmp_path / "test.csv").write_text(f"{header}\n{rows}", encoding="utf-8")
        return read_recording(tmp_path / "test.csv")

    return read


HEADER = "Time (s),Load (kN),top-left (mm),base (cm)"


@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        (3, [0.01, 0.02]),
        ("TOP LEFT", [0.01, 0.02]),
        ("top-left (mm)", [0.01, 0.02]),
        ("3-4", [-0.03, -0.03]),
        ("top-left - base", [-0.03, -0.03]),
    ],
)
def test_choices(table, choice, expected):
    assert select_channel(table(HEADER), choice, "displacement").channel.values() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("choice", "words"),
    [
        (None, "Several columns may be the displacement.*--displacement"),
        ("0", "no column '0'.*2 'Load'"),
        ("roof", "no column 'roof'"),
        ("1", "is the time"),
        ("2", "in kN, which is no unit of displacement.*--displacement-unit"),
        ("3-3", "less itself"),
    ],
)
def test_wrong_choices_name_the_option(table, choice, words):
    with pytest.raises(TimberlabError, match=words):
        select_channel(table(HEADER), choice, "displacement")


@pytest.mark.parametrize(
    ("force", "words"), [("Load", "no unit"), ("Load (t)", "'t' .* unknown"), ("Load (kg)", "in kg")]
)
def test_a_unit_is_never_guessed(table, force, words):
    recording = table(f"n,{force},a,b")
    with pytest.raises(TimberlabError, match=f"{words}.*--force-unit"):
        select_channel(recording, None, "force")
    assert select_channel(recording, None, "force", unit="kgf").channel.values()[0] == pytest.approx(1.5 * 9.80665)


def test_a_unit_that_contradicts_the_file_is_used_and_told(table):
    selection = select_channel(table(HEADER), None, "force", unit="N")
    assert selection.channel.values()[0] == 1.5
    assert "in kN" in selection.warnings[0]


def test_a_calibration_is_not_replaced_by_a_unit():
    recording = Recording((Channel("force", "N", [1.0], None, Calibration(2500.0, 0, "mV/V")),))
    assert select_channel(recording, None, "force", unit="kN").channel.values()[0] == 2500


def test_the_measured_column_comes_before_the_command(table):
    selection = select_channel(
        table("Load step,Load (kN),Displacement command (mm),Displacement (mm)"), None, "displacement"
    )
    assert selection.channel.name == "Displacement"
    assert "not 'Displacement command'" in selection.warnings[0]


def test_the_channel_that_the_bench_named_comes_first():
    channels = tuple(Channel(name, "m", [1.0], None) for name in ("displacement", "net"))
    selection = select_channel(Recording(channels, notes={"displacement channel": "net"}), None, "displacement")
    assert (selection.channel.name, selection.warnings) == ("net", ())


def test_garbled_cells_matter_only_in_the_chosen_column(table):
    recording = table(HEADER, "0,1.5,10,4\n1,2.5,20,*****\n2,3.5,30,6\n")
    assert "line 3" in recording.warnings[0]
    assert len(select_channel(recording, 3, "displacement").channel) == 3
    with pytest.raises(TimberlabError, match="line 3"):
        select_channel(recording, "3-4", "displacement")


def test_a_column_that_is_mostly_garbled_is_named_as_the_cause(table):
    with pytest.raises(TimberlabError, match=r"line 3: '\(2.5\)' in column 'Load'"):
        select_channel(table(HEADER, "0,1.5,10,4\n1,(2.5),20,5\n2,(3.5),30,6\n"), None, "force")
