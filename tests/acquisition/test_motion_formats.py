"""Each record format gives the motion that was written, and a damaged file is refused."""

import contextlib
import locale

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import cumulative_trapezoid

from acquisition.files.formats import read_recording
from acquisition.files.motions import databases
from acquisition.files.motions.records import read_motion, time_step
from models.errors import TimberlabError
from tests.acquisition.motion_files import FORMATS, MOTION, STEP, TIMES, G, csmip, esm, peer, rows


@pytest.fixture
def read(tmp_path):
    def run(text, encoding="utf-8", **options):
        (tmp_path / "record.txt").write_bytes(text.encode(encoding))
        return read_motion(tmp_path / "record.txt", **options)

    return run


def assert_is_the_motion(channel, tolerance=2e-5):
    assert channel.unit == "m/s²"
    assert time_step(channel) == pytest.approx(STEP, rel=1e-6)
    np.testing.assert_allclose(channel.values(), MOTION, atol=tolerance)


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize(("newline", "encoding"), [("\n", "ascii"), ("\r\n", "utf-8-sig"), ("\r\n", "utf-16")])
def test_formats(read, name, newline, encoding):
    recording = read(FORMATS[name]().replace("\n", newline), encoding)
    assert recording.format == name
    assert not recording.warnings
    assert_is_the_motion(recording.channels[0])
    assert_is_the_motion(read_recording(recording.path).channels[0])


@pytest.mark.parametrize("sizes", ["  {n}   0.01000   NPTS, DT", "npts={n} dt=1.0E-02", "NPTS= {n}, DT= .01000 SEC"])
def test_peer_headers(read, sizes):
    assert_is_the_motion(read(peer(sizes=sizes)).channels[0])


def test_numbers_without_a_leading_zero_under_a_comma_locale(read, monkeypatch):
    monkeypatch.setattr(locale, "localeconv", lambda: {"decimal_point": ",", "thousands_sep": "."})
    head = "PEER\nA, B, 0\nACCELERATION TIME HISTORY IN UNITS OF G\nNPTS= 3, DT= .00500 SEC\n"
    (channel,) = read(head + " .4417812E-03-.4417812E-03  .1000000D-04\n").channels
    assert time_step(channel) == pytest.approx(0.005)
    np.testing.assert_allclose(channel.values() / G, [0.4417812e-3, -0.4417812e-3, 1e-5])


def test_csmip_fields_that_touch(read):
    recording = read(csmip(3.9 * MOTION + 20, ["90 Deg"]))
    np.testing.assert_allclose(recording.channels[0].values(), 3.9 * MOTION + 20, atol=1e-6)


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("share", [0.03, 0.5, 0.9])
def test_a_file_cut_short_is_refused(read, name, share):
    text = FORMATS[name]()
    with pytest.raises(TimberlabError, match=r"record\.txt"):
        read(text[: int(share * len(text))])


def test_a_file_cut_inside_its_last_number_is_refused(read):
    assert_is_the_motion(read(peer().rstrip()).channels[0])
    with pytest.raises(TimberlabError, match="middle of a number"):
        read(peer().rstrip()[:-4])


@pytest.mark.parametrize("name", FORMATS)
def test_a_garbled_sample_is_refused_with_its_line(read, name):
    lines = FORMATS[name]().split("\n")
    lines[30] = lines[30][:4] + "#" + lines[30][5:]
    with pytest.raises(TimberlabError, match="line 31"):
        read("\n".join(lines))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (esm().replace("USER5: \n0.000000", "USER5: \n900.0000"), "header gives a peak"),
        (esm(kind="VELOCITY"), "holds velocity"),
        (peer(kind="VELOCITY", unit="CM/S"), "not an acceleration"),
        (peer(sizes="NPTS= 390, DT= .01"), "promises 390"),
        (peer(sizes="NPTS= {n}, DT= 0.0"), "time step is 0"),
        ("Period (s),Sa (g)\n" + "".join(f"{t},1\n" for t in TIMES), "spectrum, not a record"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(read, text, message):
    with pytest.raises(TimberlabError, match=message):
        read(text)


def table(*columns, separator=" ", header=""):
    return header + "".join(separator.join(f"{v:.7f}" for v in row) + "\n" for row in zip(*columns, strict=True))


GIVEN = {"dt": STEP, "unit": "m/s2"}
PLAIN = {
    "one column": (table(MOTION), GIVEN),
    "time first": (table(TIMES, MOTION / G), {"unit": "g"}),
    "counter first": (table(np.arange(400), MOTION), GIVEN),
    "units in the header": (table(1e3 * TIMES, 100 * MOTION, separator=",", header="time (ms),acc (cm/s2)\n"), {}),
    "decimal comma": (table(TIMES, MOTION, separator=";", header="Tempo [s];Acc [m/s²]\n").replace(".", ","), {}),
    "with velocity": (table(TIMES, MOTION, MOTION, separator=",", header="t (s),a (m/s2),v (m/s)\n"), {}),
    "typographic minus": (rows(MOTION, 3, "%12.6f").replace("-", "−"), GIVEN),
    "two a line": (rows(MOTION, 2, "%12.6f"), GIVEN),
    "seven a line, with text": ("A title\n" + rows(MOTION, 7, "%12.6f") + "*** End ***\n", GIVEN),
    "count and step first": ("400 0.01\n" + rows(MOTION, 5, "%14.7E"), GIVEN),
    "across with commas": (rows(MOTION, 5, "%.6f,").replace(",\n", "\n"), GIVEN),
    "across in twos with commas": (rows(MOTION, 2, "%.6f,").replace(",\n", "\n"), GIVEN),
}


@pytest.mark.parametrize("case", PLAIN)
def test_plain_columns(read, case):
    text, options = PLAIN[case]
    (channel,) = read(text, **options).channels
    assert_is_the_motion(channel)


def test_the_x_column_comes_first_wherever_it_stands(read):
    text = table(2 * MOTION, MOTION, separator=",", header="acc y,acc x\n")
    assert_is_the_motion(read(text, **GIVEN).channels[0])


def test_two_columns_without_a_time_are_two_components(read):
    first, second = read(table(MOTION, MOTION[::-1]), **GIVEN).channels
    assert_is_the_motion(first)
    np.testing.assert_allclose(second.values(), MOTION[::-1], atol=1e-6)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (table(MOTION), {"unit": "g"}, "--dt"),
        (table(MOTION), {"dt": STEP}, "--unit"),
        (table(MOTION), {"dt": STEP, "unit": "kN"}, "--unit"),
        (table(MOTION), {"dt": float("nan"), "unit": "g"}, "--dt"),
        (table(np.delete(TIMES, 200), MOTION[1:]), {"unit": "g"}, "line 201.*not evenly spaced"),
        (table(TIMES), GIVEN, "only rises"),
        (table(TIMES, MOTION).replace("-", "~"), {"unit": "g"}, "line .*not a number"),
    ],
    ids=range(7),
)
def test_plain_columns_are_never_guessed(read, text, options, message):
    with pytest.raises(TimberlabError, match=message):
        read(text, **options)


def test_doubts_are_warned_of(read):
    assert "Check the unit" in read(table(100 * MOTION), dt=STEP, unit="g").warnings[0]
    assert "baseline" in read(table(MOTION + 1), **GIVEN).warnings[0]
    assert [text.split()[0] for text in read(peer(), dt=0.02, unit="m/s2").warnings] == ["--dt", "--unit"]


def test_a_file_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(databases, "MAX_RECORD_BYTES", 1000)
    with pytest.raises(TimberlabError, match="over the limit"):
        read(peer())


def reads_or_refuses(folder, data):
    (file := folder / "fuzzed").write_bytes(data)
    with contextlib.suppress(TimberlabError):
        assert all(np.isfinite(channel.values()).all() for channel in read_motion(file, **GIVEN).channels)


@given(st.binary(max_size=300))
def test_any_bytes_give_a_record_or_our_error(tmp_path, data):
    reads_or_refuses(tmp_path, data)


SCRAPS = st.sampled_from([b"", b"\n", b"0", b"-", b"1e999", b"nan", b":", b"9" * 40, b"\n\n1 2\n"]) | st.binary(
    max_size=4
)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", [*FORMATS, "time first", "seven a line, with text"])
@given(edits=st.lists(st.tuples(st.integers(0, 500), st.integers(0, 12), SCRAPS), min_size=1, max_size=3))
def test_any_damage_gives_a_record_or_our_error(tmp_path, name, edits):
    data = (FORMATS[name]() if name in FORMATS else PLAIN[name][0]).encode()
    for at, length, scrap in edits:
        data = data[:at] + scrap + data[at + length :]
    reads_or_refuses(tmp_path, data)


def test_one_column_with_decimal_commas(read):
    text = "".join(f"{value:.6f}\n" for value in MOTION).replace(".", ",")
    (channel,) = read(text, dt=STEP, unit="m/s2").channels
    assert_is_the_motion(channel)


@pytest.mark.parametrize(
    ("first", "form"), [("{}\n", "{1:.6f}\n"), ("{}\n{}\n", "{1:.6f}\n"), ("{} {}\n", "{:.4f} {:.6f}\n")]
)
def test_a_count_on_the_first_line_is_no_sample(read, first, form):
    motion = read(first.format(len(MOTION), STEP) + "".join(map(form.format, TIMES, MOTION)), dt=STEP, unit="m/s2")
    assert_is_the_motion(motion.channels[0])
    assert "counts the samples" in motion.warnings[0]


def test_unnamed_velocity_and_displacement_are_no_components(read):
    velocity = cumulative_trapezoid(MOTION, TIMES, initial=0)
    columns = TIMES, MOTION, velocity, cumulative_trapezoid(velocity, TIMES, initial=0)
    (channel,) = read("".join(map("{:.4f} {:.6f} {:.8f} {:.10f}\n".format, *columns)), unit="m/s2").channels
    assert_is_the_motion(channel)
