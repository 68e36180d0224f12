"""How soon the Hysteresis page answers a slider, in a real browser, with a long test loaded.

python -m benchmarks.slider [FILE]
"""

import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import SHARED, report
from tests.apps.dashboard.browser import chromium, new_page, press, running_dashboard, settle, upload

ROWS_33000 = SHARED / "data" / "cyclic" / "clt_plate_connection.csv"
TARGET_S = 0.3
MOVES = 15

# From the release of the key to the first frame that is painted after the loops have been drawn again.
STOPWATCH = """
() => {
  const canvas = document.querySelector("[class*='st-key-chart-fit-loops'] canvas").getContext("2d");
  const clear = canvas.clearRect.bind(canvas);
  window.answers = [];
  document.addEventListener("keyup", () => { window.moved = performance.now(); }, true);
  canvas.clearRect = (...area) => {
    clear(...area);
    const moved = window.moved;
    window.moved = null;
    if (moved) requestAnimationFrame(() => setTimeout(() => window.answers.push(performance.now() - moved)));
  };
}
"""


def main() -> None:
    file = Path(sys.argv[1]) if sys.argv[1:] else ROWS_33000
    with tempfile.TemporaryDirectory() as folder, running_dashboard(Path(folder)) as (url, _), chromium() as browser:
        page = new_page(browser)
        page.goto(f"{url}/hysteresis")
        upload(page, file)
        press(page, "Fit")
        page.wait_for_selector("canvas")
        page.wait_for_timeout(3000)
        page.evaluate(STOPWATCH)
        slider = page.get_by_role("slider").nth(1)
        for move in range(MOVES):
            slider.press("ArrowLeft")
            page.wait_for_function(f"window.answers.length > {move}")
            settle(page)
            page.wait_for_timeout(500)
        seconds = [milliseconds / 1e3 for milliseconds in page.evaluate("window.answers")]
    report(f"Slider to redrawn loops, median of {MOVES} moves", statistics.median(seconds), " s", TARGET_S)
    print(f"The slowest: {max(seconds):.2f} s")


if __name__ == "__main__":
    main()
