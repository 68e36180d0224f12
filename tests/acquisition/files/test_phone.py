"""Phone exports: built here with a known signal, and the real ones."""

import zipfile

import numpy as np
import openpyxl
import pytest

from acquisition.files.formats import read_recording
from acquisition.files.phone import read_phone
from models.errors import TimberlabError

G = 9.80665
PHYPHOX = ["Time (s)", *(f"Acceleration {axis} (m/s^2)" for axis in "xyz")]
TIMES = np.arange(600) / 200
MOTION = np.random.default_rng(3).normal(0, 0.01, (600, 3)) + np.outer(np.sin(2 * np.pi * 8 * TIMES), [0, 0, 0.3])
AT_REST = MOTION + np.array([0, 0, G])
EVENTS = [["event", "experiment time", "system time"], ["START", 0, 1.7e9], ["PAUSE", 1.502, 1.7e9 + 1.502]]
EVENTS += [["START", 1.502, 1.7e9 + 21.502], ["PAUSE", 3.0, 1.7e9 + 23]]


def as_csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.fixture
def export(tmp_path):
    def write(header, *columns, name="phone.csv"):
        header = header.split(",") if isinstance(header, str) else header
        (tmp_path / name).write_text(as_csv([header, *np.column_stack(columns).tolist()]), encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        (PHYPHOX, (TIMES, AT_REST)),
        ([*PHYPHOX, "Absolute acceleration (m/s^2)"], (TIMES, AT_REST, np.linalg.norm(AT_REST, axis=1))),
        ("time,gFx,gFy,gFz,TgF", (TIMES, AT_REST / G, np.linalg.norm(AT_REST, axis=1) / G)),
        ("time,seconds_elapsed,z,y,x", (1.7e18 + TIMES * 1e9, TIMES, AT_REST[:, ::-1] / G)),
        (
            "Accelerazione Z [g],Accelerazione X [g],Accelerazione Y [g],Tempo [ms]",
            (AT_REST[:, [2, 0, 1]] / G, TIMES * 1e3),
        ),
        ("Zeit (s),X-Achse (m/s²),Y-Achse (m/s²),Z-Achse (m/s²)", (TIMES, AT_REST)),
        ("t,x,y,z", (TIMES, AT_REST)),
        ("time,xaccel,yaccel,zaccel", (TIMES, AT_REST)),
        ("Time (s),Z (m/sÂ²),Y (m/sÂ²),X (m/sÂ²)", (TIMES, AT_REST[:, ::-1])),
        ("Tiempo (s),Y (m/seg²),X (m/seg²),Z (m/seg²)", (TIMES, AT_REST[:, [1, 0, 2]])),
        ("time (s),ax (m/s2),ay (m/s2),az (m/s2),gx (rad/s),gy (rad/s),gz (rad/s)", (TIMES, AT_REST, MOTION)),
    ],
)
def test_layouts_give_the_same_samples(export, header, columns):
    phone = read_phone(export(header, *columns))
    np.testing.assert_allclose(phone.acceleration, AT_REST, atol=1e-12)
    np.testing.assert_allclose(phone.times, TIMES, atol=1e-9)
    assert (phone.axes, phone.includes_gravity, phone.gaps) == (("x", "y", "z"), True, ())
    assert phone.gravity == pytest.approx([0, 0, G], abs=0.01)


@pytest.mark.parametrize(
    "header", ["t,x,y,z", "time,seconds_elapsed,z,y,x", "t (s),ax (furlong),ay (furlong),az (furlong)"]
)
def test_without_gravity_a_unit_is_not_guessed(export, header):
    file = export(header, *[TIMES] * (header.count(",") - 2), MOTION)
    with pytest.raises(TimberlabError, match="--unit"):
        read_phone(file)
    assert np.abs(read_phone(file, unit="g").acceleration).max() == pytest.approx(np.abs(MOTION).max() * G)


@pytest.mark.parametrize(("unit", "values"), [("g", AT_REST), ("m/s2", AT_REST / G)])
def test_a_unit_that_gravity_contradicts_is_refused(export, unit, values):
    with pytest.raises(TimberlabError, match=r"unit seems wrong.*--unit"):
        read_phone(export(["t (s)", *(f"a{axis} ({unit})" for axis in "xyz")], TIMES, values))


def test_milliseconds_without_a_unit_are_not_taken_for_seconds(export):
    with pytest.raises(TimberlabError, match=r"time \(ms\)"):
        read_phone(export("time,x,y,z", TIMES * 1e3, AT_REST))


def test_the_horizontal_axes_alone_are_refused_unless_one_is_chosen(export):
    file = export(PHYPHOX[:3], TIMES, AT_REST[:, :2])
    with pytest.raises(TimberlabError, match=r"no acceleration along z.*--channel"):
        read_phone(file)
    assert read_phone(file, channel="Acceleration y").axes == ("y",)


def test_one_channel_and_a_choice_of_sensor(export):
    file = export("t (s),middle (g),edge (g)", TIMES, MOTION[:, 2], MOTION[:, 0])
    with pytest.raises(TimberlabError, match=r"several accelerometers.*--channel"):
        read_phone(file)
    phone = read_phone(file, channel="middle")
    assert (phone.axes, phone.includes_gravity, phone.gravity) == (("",), False, None)
    np.testing.assert_allclose(phone.acceleration[:, 0], MOTION[:, 2] * G)


def test_no_header_is_time_and_three_axes(export):
    phone = read_phone(export([], TIMES, AT_REST))
    np.testing.assert_array_equal(np.c_[phone.times, phone.acceleration], np.c_[TIMES, AT_REST])
    assert "no header" in phone.warnings[0]


def test_a_missing_axis_is_told(export):
    assert "only along x and y" in " ".join(read_phone(export(PHYPHOX[:3], TIMES, AT_REST[:, 1:])).warnings)


@pytest.mark.parametrize("read", [read_phone, read_recording])
def test_time_that_runs_backwards_is_refused_and_never_sorted(export, read):
    with pytest.raises(TimberlabError, match=r"line 4: Time runs backwards, from 3\.24 s to 0 s"):
        read(export(PHYPHOX, [2.90, 3.24, 0, 0.34], AT_REST[:4]))


def test_the_frequency_comes_from_jittered_stamps_and_not_from_the_label(export):
    times = np.arange(3000) / 99.2 + np.random.default_rng(0).uniform(-0.002, 0.002, 3000)
    phone = read_phone(export("Time (s),z at 100 Hz (m/s^2)", times, np.sin(2 * np.pi * 8 * times)))
    trial = np.arange(7.8, 8.2, 0.005)
    strength = np.abs(np.exp(-2j * np.pi * np.outer(trial, phone.times)) @ phone.acceleration[:, 0])
    assert trial[strength.argmax()] == pytest.approx(8, abs=0.005)
    assert phone.rate_hz == pytest.approx(99.2, abs=0.02)


def test_held_samples_are_removed(export):
    phone = read_phone(export(PHYPHOX, np.arange(1800) / 600, np.repeat(AT_REST, 3, axis=0)))
    np.testing.assert_array_equal(phone.acceleration, AT_REST)
    assert phone.rate_hz == pytest.approx(200)
    assert "67% of the rows" in phone.warnings[0]


def test_a_still_coarse_sensor_and_a_clipped_one_keep_their_repeats(export):
    quiet = np.round(np.where((TIMES > 2)[:, None], AT_REST + MOTION * 20, AT_REST * [1, 1, 0] + [0, 0, G]), 1)
    assert len(read_phone(export(PHYPHOX, TIMES, quiet)).times) == 600
    assert len(read_phone(export("t (s),az (m/s2)", TIMES, np.clip(MOTION[:, 2], -0.2, 0.2))).times) == 600


def test_samples_that_arrive_in_bursts_are_put_back(export):
    late = TIMES.copy()
    for start in range(20, 560, 30):
        late[start : start + 8] = TIMES[start + 7]
    phone = read_phone(export("time,ax,ay,az,aT", late, MOTION, MOTION[:, 0]))
    np.testing.assert_allclose(phone.times, TIMES, atol=1e-9)
    assert phone.gaps == ()


def test_lost_and_empty_samples_are_gaps(export):
    values = AT_REST.copy()
    values[400:420] = np.nan
    kept = np.r_[0:100, 200:600]
    file = export(PHYPHOX, TIMES[kept], values[kept])
    phone = read_phone(file)
    assert np.array([(gap.start_s, gap.duration_s) for gap in phone.gaps]) == pytest.approx(
        np.array([(0.495, 0.505), (1.995, 0.105)])
    )
    assert phone.rate_hz == pytest.approx(200)
    assert read_recording(file).gaps == phone.gaps


def phyphox_export(folder, kind):
    rows = [PHYPHOX, *np.c_[TIMES, AT_REST].tolist()]
    device = [["property", "value"], ["deviceModel", "X1"], ["deviceBrand", "acme"]]
    files = {"Raw Data.csv": rows, "meta/time.csv": EVENTS, "meta/device.csv": device}
    if kind == "zip":
        with zipfile.ZipFile(folder / "export.zip", "w") as archive:
            for name, content in files.items():
                archive.writestr(name, as_csv(content).replace(",", ";").replace(".", ","))
        return folder / "export.zip"
    if kind == "Excel":
        book = openpyxl.Workbook()
        for name, content in zip(("Raw Data", "Metadata Time", "Metadata Device"), files.values(), strict=True):
            sheet = book.create_sheet(name)
            for row in content:
                sheet.append(row)
        book.save(folder / "export.xlsx")
        return folder / "export.xlsx"
    (folder / "meta").mkdir()
    for name, content in files.items():
        (folder / name).write_text(as_csv(content), encoding="utf-8")
    return folder / "Raw Data.csv"


@pytest.mark.parametrize("kind", ["zip", "Excel", "unpacked"])
def test_a_hidden_pause_is_put_back(tmp_path, kind):
    phone = read_phone(phyphox_export(tmp_path, kind))
    np.testing.assert_allclose(phone.times, TIMES + 20 * (TIMES > 1.502), atol=1e-6)
    assert [(gap.start_s, round(gap.duration_s, 3)) for gap in phone.gaps] == [(1.502, 20)]
    assert (phone.app, phone.model, phone.rate_hz) == ("phyphox", "acme X1", pytest.approx(200))


# Rows and mean rates are those of the notes that come with the files.
@pytest.mark.parametrize(
    ("name", "app", "rows", "rate", "with_gravity"),
    [
        ("invh_concrete_slab_walk_jump.csv", "iNVH", 25291, 425.1, False),
        ("phyphox_comma_with_g_cabinet.csv", "phyphox", 10147, 98.97, True),
        ("phyphox_comma_with_g_paused.csv", "phyphox", 15984, 99.37, True),
        ("phyphox_semicolon_no_g_ios.csv", "phyphox", 312, 100.8, False),
        ("phyphox_semicolon_with_g_ios.csv", "phyphox", 3560, 100.8, True),
        ("phyphox_zip_meta_comma_with_g_android.zip", "phyphox", 1991, 198.8, True),
        ("phyphox_zip_nometa_two_sensors.zip", "phyphox", 4223, 83.5, True),
        ("physicstoolbox_linear.csv", "Physics Toolbox", 3251, 198, False),
        ("sensorlogger_uncalibrated_in_g.csv", "Sensor Logger", 2714, 99.75, True),
        ("sensorlogger_zip_ios.zip", "Sensor Logger", 406, 100.4, False),
    ],
)
def test_real_exports(shared, name, app, rows, rate, with_gravity):
    phone = read_phone(shared / "data/phone" / name)
    assert (phone.app, phone.acceleration.shape, phone.includes_gravity) == (app, (rows, 3), with_gravity)
    assert phone.rate_hz == pytest.approx(rate, rel=0.002)
    assert (np.diff(phone.times) > 0).all()
    if with_gravity:
        assert np.median(np.linalg.norm(phone.acceleration, axis=1)) == pytest.approx(G, rel=0.03)


@pytest.mark.parametrize(
    ("name", "rows"), [("androsensor_comma.csv", 176), ("physicstoolbox_semicolon_decimal_comma.csv", 5425)]
)
def test_real_logs_of_several_sensors_repeat_no_sample(shared, name, rows):
    phone = read_phone(shared / "data/phone" / name)
    assert len(read_recording(phone.path).channels[0]) == rows
    assert np.diff(phone.acceleration, axis=0).any(axis=1).all()
    assert np.linalg.norm(phone.gravity) == pytest.approx(G, rel=0.05)
    assert phone.acceleration[0].any()


def test_the_real_pause_and_the_real_gravity_sensor(shared):
    (gap,) = read_phone(shared / "data/phone/phyphox_comma_with_g_paused.csv").gaps
    assert (gap.start_s, gap.duration_s) == pytest.approx((153.57, 43.3), abs=0.01)
    assert np.linalg.norm(read_phone(shared / "data/phone/sensorlogger_zip_ios.zip").gravity) == pytest.approx(
        G, rel=0.06
    )


@pytest.mark.parametrize("read", [read_phone, read_recording])
@pytest.mark.parametrize(
    ("name", "words"),
    [("matlabmobile_timetable.mat", "timetable"), ("phyphox_resaved_rounded_time.csv", "rounded away")],
)
def test_real_refusals(shared, read, name, words):
    with pytest.raises(TimberlabError, match=f"{name}.*{words}"):
        read(shared / "data/phone" / name)
