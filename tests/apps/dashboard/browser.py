"""The real server on loopback, and headless Chromium to drive it."""

import os
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager, suppress

from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect, sync_playwright

from tests.needs import COMMAND, unavailable

PATIENCE_MS = 150_000
"""A first fit or IDA compiles its kernels, on a machine that runs other tests meanwhile."""

_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


_COUNT_RUNS = """
window.runs = 0;
new MutationObserver(() => window.runs++)
  .observe(document, {subtree: true, attributeFilter: ["data-test-script-state"]});
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def running_dashboard(folder, command=COMMAND, **environment):
    """Started in ``folder``, and working in its ``timberlab-work``. Gives the address and the process."""
    port = free_port()
    arguments = [command, "dashboard", "--port", str(port), "--no-browser"]
    with (folder / "server.log").open("wb") as log:
        server = subprocess.Popen(arguments, cwd=folder, env=os.environ | environment, stdout=log, stderr=log)
    try:
        for _ in range(1200):
            assert server.poll() is None, (folder / "server.log").read_text(encoding="utf-8")
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}", server
    finally:
        server.terminate()
        try:
            server.wait(30)
        finally:
            server.kill()


@contextmanager
def chromium():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        unavailable("Chromium is not on the PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=_QUIET)
        try:
            yield browser
        finally:
            browser.close()


def new_page(browser, width=1400, height=1000):
    """A page in a browser profile of its own."""
    page = browser.new_context(viewport={"width": width, "height": height}).new_page()
    page.set_default_timeout(PATIENCE_MS)
    page.add_init_script(_COUNT_RUNS)
    return page


def settle(page):
    """Wait until the page's script has run to its end."""
    page.wait_for_timeout(300)
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")


def press(page, name):
    """A click is lost if a chart that has just loaded moves the button away; like a person, this then clicks again."""
    for _ in range(3):
        settle(page)
        runs = page.evaluate("window.runs")
        page.get_by_role("button", name=name).filter(visible=True).last.click()
        with suppress(PlaywrightTimeout):
            page.wait_for_function(f"window.runs > {runs}", timeout=10_000)
            break
    settle(page)


def upload(page, *files):
    page.locator("input[type=file]").first.set_input_files(files)
    settle(page)


def download(page, name):
    settle(page)
    with page.expect_download() as started:
        page.get_by_test_id("stDownloadButton").filter(has_text=name, visible=True).first.get_by_role("button").click()
    return started.value.path().read_bytes()
