"""Every page under Streamlit's AppTest, with its sample and with bad input."""

import html
import json
import re
import shlex
import time
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

import apps.dashboard
from apps.dashboard import live
from apps.dashboard.menu import MENU
from apps.dashboard.settings import ACCESS_CODE_VARIABLE, FOLDER_VARIABLE
from sample_data import sample_path

PAGES = [entry.name for entries in MENU.values() for entry in entries]


@pytest.fixture
def visit(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    monkeypatch.delenv(ACCESS_CODE_VARIABLE, raising=False)
    monkeypatch.chdir(tmp_path)

    def visit(page):
        app = AppTest.from_file(Path(apps.dashboard.__file__).with_name("app.py"), default_timeout=300).run()
        return app.switch_page(f"views/{page}.py").run()

    yield visit
    live.close_bench()


def field(elements, label):
    return next(element for element in elements if element.label.startswith(label))


def press(app, label):
    field(app.button, label).click().run()
    assert not app.exception
    return app


def upload(app, *files, place=0):
    app.file_uploader[place].set_value([(name, content, "application/octet-stream") for name, content in files]).run()
    assert not app.exception
    return app


def shown(app, kind=""):
    """The text of the page's banners, facts and tables; ``kind`` narrows it to one CSS class."""
    bodies = [element.proto.body for element in app.main.get("html")]
    return html.unescape(" ".join(re.sub("<[^>]*>", " ", body) for body in bodies if kind in body))


def repeated(app, timberlab, place=0):
    """What the command under the page's result prints."""
    run = timberlab(*shlex.split(app.code[place].value)[1:])
    assert run.code == 0, run.err
    return run.out


def headline(app):
    """The first on the page."""
    return shown(app, "tl-headline").strip().split("  ")[0]


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize(
    ("page", "buttons"),
    [
        ("cyclic", ["Use the sample"]),
        ("cyclic", ["Or compare three"]),
        ("hysteresis", ["Use the sample", "Fit"]),
        ("floor_check", ["Use the sample"]),
        ("phone_calibration", ["Use the sample"]),
        ("sensor_calibration", ["Use the sample"]),
        ("floor_design", ["Use the sample"]),
        ("floor_design", ["Or a CLT floor"]),
        ("building", ["Use the sample"]),
        ("building", ["Or CLT"]),
        ("building", ["Or masonry"]),
        ("replay", ["Use the sample"]),
    ],
)
def test_a_sample_gives_a_result_that_the_command_repeats(visit, timberlab, page, buttons):
    app = visit(page)
    for button in buttons:
        press(app, button)
    assert not shown(app, "tl-problem")
    assert len(app.get("download_button")) >= 2
    assert headline(app)
    assert headline(app) in repeated(app, timberlab)


def test_the_start_page_leads_to_every_other(visit):
    assert len(visit("home").get("page_link")) == len(PAGES)


@pytest.mark.parametrize("page", PAGES)
@pytest.mark.parametrize("content", [b"", b"\x00\x01\xfe\xff" * 50], ids=["empty", "binary"])
def test_a_bad_upload_gets_a_message_that_names_it(visit, tmp_path, page, content):
    app = upload(visit(page), ("broken.toml", content))
    if page == "bench":
        press(app, "Connect")
    message = shown(app, "tl-problem")
    assert "broken.toml" in message
    assert "fault of ours" not in message
    assert str(tmp_path) not in message


def test_a_bad_upload_keeps_the_other_entries(visit):
    app = press(visit("floor_check"), "Use the sample")
    field(app.selectbox, "The room").select_index(3).run()
    room = field(app.selectbox, "The room").value
    upload(app, ("notes.csv", b"not a recording"))
    assert shown(app, "tl-problem")
    assert field(app.selectbox, "The room").value == room
    assert room.lower() in headline(press(app, "Use the sample")).lower()


def test_columns_and_units_are_chosen_on_the_preview(visit):
    rows = "\n".join(f"{force},{travel}" for travel, force in [(0, 0), (1, 10), (2, 20), (6, 28), (12, 30), (20, 20)])
    app = upload(visit("cyclic"), ("bare.csv", rows.encode()))
    assert "Choose the displacement" in headline(app)
    field(app.selectbox, "Displacement").select_index(2).run()
    field(app.selectbox, "Force").select_index(1).run()
    assert "-unit" in shown(app, "tl-problem")
    field(app.selectbox, "Unit (--displacement").select("mm").run()
    field(app.selectbox, "Unit (--force").select("kN").run()
    assert "30.00 kN" in shown(app, "tl-facts")


def test_a_unit_follows_its_file_to_the_next_page_but_is_not_applied_to_the_next_file(visit):
    def bare(peak):
        return "bare.csv", "\n".join(
            f"{x},{peak * y}" for x, y in [(0, 0), (1, 0.4), (2, 0.7), (6, 1), (20, 0.6)]
        ).encode()

    app = upload(visit("cyclic"), bare(30))
    field(app.selectbox, "Displacement").select_index(1)
    field(app.selectbox, "Force").select_index(2).run()
    field(app.selectbox, "Unit (--displacement").select("mm")
    field(app.selectbox, "Unit (--force").select("kN").run()
    press(app, "Fit a hysteresis model").switch_page("views/hysteresis.py").run()
    assert field(app.selectbox, "Unit (--force").value == "kN"
    upload(app.switch_page("views/cyclic.py").run(), bare(30_000))
    assert "Choose the displacement" in headline(app)


def test_a_file_that_is_given_again_is_without_the_edits_made_before(visit):
    app = press(visit("floor_design"), "Use the sample")
    as_given = headline(app)
    field(app.text_input, "Span (m)").set_value("3").run()
    field(app.text_input, "Measured frequency").set_value("9").run()
    assert "as changed on this page" in shown(app)
    assert headline(press(app, "Use the sample")) == as_given
    assert field(app.text_input, "Measured frequency").value == ""
    assert "as changed on this page" not in shown(app)


def test_two_models_of_one_name_are_not_taken_for_each_other(visit):
    house = sample_path("buildings/example.toml").read_text(encoding="utf-8")
    house = re.sub(r"catalogue = 5.*\nnail_ductility.*", 'model = "a/wall.json"', house)
    house = ("house.toml", (house + '\n[wall_types.other]\nmodel = "b/wall.json"').encode())
    app = upload(visit("building"), house, ("wall.json", b"1"), ("Wall.json", b"2"))
    assert "Two files have this name" in shown(app.run(), "tl-problem")
    assert "both a/wall.json and b/wall.json" in shown(upload(app, house, ("wall.json", b"1")), "tl-problem")


def test_a_slider_that_the_law_overrules_says_so(visit):
    app = press(press(visit("hysteresis"), "Use the sample"), "Fit")
    assert "as its slider shows" not in shown(app)
    slider = field(app.select_slider, "Displacement of point 2")
    slider.set_value(slider.options[-1]).run()  # Beyond point 3.
    assert "as its slider shows" in shown(app, "tl-warnings")


def test_a_slider_moves_the_model_and_the_command_follows(visit, timberlab):
    app = press(press(visit("hysteresis"), "Use the sample"), "Fit")
    fitted = headline(app)
    slider = app.select_slider[1]
    slider.set_value(slider.options[-20]).run()
    assert headline(app) != fitted
    by_hand = re.findall(r"[\d.]+ %", headline(app))
    assert re.findall(r"[\d.]+ %", repeated(app, timberlab))[: len(by_hand)] == by_hand
    assert headline(press(app, "Back to the fit")) == fitted


def test_a_result_is_not_shown_beside_entries_that_it_does_not_belong_to(visit):
    app = press(press(visit("hysteresis"), "Use the sample"), "Fit")
    field(app.selectbox, "Law").select("Bilinear").run()
    assert not headline(app)


def test_the_fitted_wall_goes_into_the_building(visit, timberlab):
    app = press(visit("hysteresis"), "Use the sample")
    field(app.text_input, "Its length").set_value("2950").run()
    press(press(app, "Fit"), "Use this wall in a building").switch_page("views/building.py").run()
    press(press(app, "Use the sample"), "Run the pushover")
    assert not shown(app, "tl-problem")
    result = timberlab(*shlex.split(app.code[1].value)[1:], "--json").json
    assert [file["name"][:7] for file in result["inputs"]] == ["example", "fitted-"]
    assert "replaces the law of: outer, inner" in shown(app, "tl-warnings")
    press(app, "Drop the model")
    assert "fitted-" not in shown(app)
    assert "changed since the last run" in shown(app)


@pytest.mark.parametrize(("sample", "button"), [("Or CLT", "Design the conn"), ("Or masonry", "Design the retrofit")])
def test_a_system_has_analyses_of_its_own(visit, timberlab, sample, button):
    app = press(press(visit("building"), sample), button)
    assert not shown(app, "tl-problem")
    assert repeated(app, timberlab, 1).splitlines()[1] in shown(app, "tl-headline")
    assert Path("designed.toml").exists()


def test_entries_outlast_a_visit_to_another_page(visit):
    app = press(visit("floor_design"), "Use the sample")
    field(app.text_input, "Span (m)").set_value("3.3").run()
    before = headline(app)
    app.switch_page("views/home.py").run().switch_page("views/floor_design.py").run()
    assert field(app.text_input, "Span (m)").value == "3.3"
    assert headline(app) == before


def test_a_decimal_comma_is_read_and_a_doubtful_entry_leaves_no_result(visit):
    app = press(visit("floor_design"), "Use the sample")
    field(app.text_input, "Finishes").set_value("0,6").run()
    assert "finishes_kN_per_m2 = 0.6\n" in Path(shlex.split(app.code[0].value)[3]).read_text(encoding="utf-8")
    for label, typed, cause in (("Number of joists", "7.5", "whole number"), ("Span (m)", "4 m", "not a number")):
        field(app.text_input, label).set_value(typed).run()
        assert label in shown(app, "tl-problem")
        assert cause in shown(app, "tl-problem")
        assert not headline(app)


def test_a_screed_that_is_ticked_but_not_described_leaves_no_result(visit):
    app = press(visit("floor_design"), "Use the sample")
    field(app.checkbox, "A screed").check().run()
    assert "screed, thickness_mm" in shown(app, "tl-problem")
    assert not headline(app)


def test_a_changed_floor_is_checked_and_simulated(visit, timberlab):
    app = press(visit("floor_design"), "Use the sample")
    field(app.text_input, "Span (m)").set_value("3").run()
    for label, typed in (("Walkers", "3"), ("Measured frequency", "25"), ("Measured damping", "0,03")):
        field(app.text_input, label).set_value(typed).run()
    press(app, "Simulate")
    assert "span_m = 3.0" in Path(shlex.split(app.code[0].value)[3]).read_text(encoding="utf-8")
    assert repeated(app, timberlab, 1).splitlines()[1] in shown(app, "tl-headline")
    field(app.text_input, "Span (m)").set_value("-1").run()
    assert "span_m" in shown(app, "tl-problem")


@pytest.mark.parametrize(("page", "choice"), [("phone_calibration", "What you have"), ("sensor_calibration", "Method")])
def test_the_second_way_to_calibrate_has_a_sample_too(visit, timberlab, page, choice):
    app = visit(page)
    field(app.selectbox, choice).select_index(1).run()
    assert headline(press(app, "Use the sample")) in repeated(app, timberlab)
    assert headline(app)


def test_a_recording_is_made_from_the_page_and_any_browser_finds_it_running(visit, timberlab, tmp_path):
    app = press(visit("bench"), "Use the sample")
    field(app.text_input, "Specimen").set_value("<b>W1</b>").run()
    press(app, "Connect")
    session = live.live_bench().session
    wait_until(lambda: any("Tared" in message.text for message in session.snapshot().messages))
    press(app.run(), "Start")
    wait_until(lambda: session.state == "recording" and session.snapshot().time_s > 0.5)
    other = visit("bench")
    assert headline(other).startswith("Recording")
    field(other.text_input, "Mark").set_value("first crack")
    press(press(other, "Mark"), "Stop and close")
    wait_until(lambda: session.state == "finished")
    assert len(other.run().get("download_button")) == 3
    (file,) = (tmp_path / "recordings").glob("*.tdms")
    stored = json.dumps(timberlab("inspect", file, "--json").json)
    assert "first crack" in stored
    assert "<b>W1</b>" in stored


def test_a_bench_starts_on_its_trigger_and_is_offered_for_replay_only_when_whole(visit):
    app = press(visit("bench"), "Or the simulated floor")
    field(app.text_input, "Speed").set_value("2")
    press(app, "Connect")
    session = live.live_bench().session
    assert session.state != "ready"
    wait_until(lambda: session.state == "recording")
    replay = visit("replay")
    assert not replay.selectbox
    session.finish()
    field(replay.run().selectbox, "Or one recorded").select_index(0).run()
    assert headline(replay).startswith("Replayed")


def test_a_file_cannot_name_one_outside_the_browsers_own_folder(visit, tmp_path):
    first = press(visit("cyclic"), "Use the sample")
    theirs = tmp_path / shlex.split(first.code[0].value)[2]
    for target in (theirs, sample_path("sensors/load_cell.json"), Path("../../../../outside.json")):
        building = sample_path("buildings/example.toml").read_text(encoding="utf-8")
        building = re.sub(r"catalogue = 5.*\nnail_ductility.*", f'model = "{target.as_posix()}"', building)
        app = upload(visit("building"), ("house.toml", building.encode()))
        assert "outside the working folder" in shown(app, "tl-problem")


def test_an_uploads_name_cannot_leave_its_folder(visit, tmp_path):
    upload(visit("cyclic"), ("../../../climber.csv", sample_path("cyclic/wall-backbone.csv").read_bytes()))
    (file,) = tmp_path.parent.rglob("*climber.csv")
    assert file.parents[2] == tmp_path / "uploads"


def test_no_page_is_built_before_the_access_code_is_given(visit, monkeypatch):
    monkeypatch.setenv(ACCESS_CODE_VARIABLE, "sesame42")
    monkeypatch.setattr("apps.dashboard.gate._PAUSE_S", 0)
    app = visit("cyclic")
    assert not app.file_uploader
    app.text_input[0].set_value("sésame")
    assert press(app, "Open").error
    assert not app.file_uploader
    app.text_input[0].set_value("sesame42")
    assert press(app, "Open").file_uploader
