"""The real server, driven as a person would drive it. One server and one browser serve all of these."""

import io
import json
import re
import zipfile
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect

from sample_data import sample_path
from tests.apps.dashboard.browser import chromium, download, new_page, press, running_dashboard, settle, upload

pytestmark = pytest.mark.xdist_group("chromium")


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dashboard")
    for name in ("models.py", "calibration.py"):
        (folder / name).write_text("raise RuntimeError('the user’s own module was imported')", encoding="utf-8")
    with running_dashboard(folder) as (url, process):
        yield url, process, folder


@pytest.fixture
def visit(browser, server):
    """Opens a page in a new browser profile. No page may ask any other host for anything."""
    pages, hosts = [], set()

    def visit(name, **size):
        page = new_page(browser, **size)
        page.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
        page.goto(f"{server[0]}/{name}")
        page.wait_for_selector("h1")
        pages.append(page)
        return page

    yield visit
    for page in pages:
        page.context.close()
    assert hosts <= {"127.0.0.1", None}


def test_from_an_uploaded_test_to_a_downloaded_q(visit):
    page = visit("hysteresis")
    upload(page, sample_path("cyclic/simulated-wall.csv"))
    page.get_by_label("Its length in mm").last.press_sequentially("2950,0")
    page.keyboard.press("Enter")
    press(page, "Fit")
    expect(page.locator(".tl-headline")).to_contain_text("Pivot")
    assert json.loads(download(page, "Model"))["specimen"]["length_m"] == 2.95
    assert b"Alpha1" in download(page, "SAP2000 link")

    press(page, "Use this wall in a building")
    expect(page.locator("h1")).to_have_text("Building")
    press(page, "Use the sample")
    press(page, "Run the IDA")
    headline = page.locator(".tl-headline").first
    expect(headline).to_contain_text("behaviour factor")
    expect(page.locator("canvas:visible").first).to_be_visible()
    result = json.loads(zipfile.ZipFile(io.BytesIO(download(page, "Tables and figures"))).read("result.json"))
    assert len(result["records"]) == 22
    assert any(file["name"].startswith("fitted-") for file in result["inputs"])
    assert f"{result['q']['mean']:.2f}" in headline.inner_text()
    assert f"{result['q']['mean']:.2f}" in download(page, "Report").decode()


def test_a_floor_check_on_a_phones_screen(visit):
    page = visit("floor_check", width=390, height=760)
    upload(
        page, *(sample_path(f"phone/simulated-{name}.zip") for name in ("walks-along", "walks-across", "heel-drops"))
    )
    verdict = page.locator(".tl-headline")
    expect(verdict).to_contain_text("floor")
    expect(verdict).to_be_in_viewport()
    expect(page.locator(".tl-facts")).to_contain_text("40 walks")
    expect(page.locator("canvas").first).to_be_attached()
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth") <= 390


def test_a_recording_survives_a_reload_and_a_closed_tab(visit, server, timberlab):
    def recorded_s(page):
        banner = page.locator(".tl-headline")
        expect(banner).to_contain_text(re.compile(r"Recording, [1-9]"))
        return int(re.search(r"\d+", banner.inner_text())[0])

    page = visit("bench")
    press(page, "Use the sample")
    press(page, "Connect")
    expect(page.locator(".tl-list")).to_contain_text("Tared")
    page.get_by_role("button", name="Start").click()
    before = recorded_s(page)
    page.reload()
    assert recorded_s(page) >= before
    page.close()
    page = visit("bench")
    last = recorded_s(page)
    page.get_by_role("button", name="Stop").first.click()
    page.get_by_role("button", name="Stop and close the file").click()
    expect(page.get_by_role("button", name="New recording")).to_be_visible()
    (file,) = (server[2] / "timberlab-work" / "recordings").glob("*.tdms")
    assert download(page, "Recording") == file.read_bytes()
    recording = timberlab("inspect", file, "--json").json
    assert recording["gaps"] == []
    assert recording["channels"][0]["samples"] >= (last - 1) * recording["channels"][0]["rate_hz"]


def test_markup_stays_text_and_another_browser_sees_no_upload(visit):
    column, stem = "<img src=x onerror=alert(1)>", "_W1_ [a](b) `c` &amp;"
    table = (
        sample_path("cyclic/simulated-wall.csv").read_text(encoding="utf-8").replace("top disp", f"{column} top disp")
    )
    page = visit("cyclic")
    upload(page, {"name": f"{stem}.csv", "mimeType": "text/csv", "buffer": table.encode()})
    expect(page.locator(".tl-facts")).to_contain_text(column)
    expect(page.locator(".tl-heading").first).to_contain_text(stem)
    assert page.locator("img[src=x]").count() == 0
    assert column not in download(page, "Report").decode()

    other = visit("cyclic")
    settle(other)
    expect(other.get_by_role("button", name="Use the sample")).to_be_visible()
    assert "W1" not in other.content()


def test_it_listens_on_loopback_alone(server):
    connections = psutil.Process(server[1].pid).net_connections()
    assert {each.laddr.ip for each in connections} == {"127.0.0.1"}
    assert {each.raddr.ip for each in connections if each.raddr} <= {"127.0.0.1"}
