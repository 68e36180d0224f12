"""Checks the product as a stranger installs it, outside the checkout.

From a wheel, into a clean environment that is then made read-only, it runs the demo and the dashboard in a folder that
holds the user's own models.py. With --git it installs the last commit from a git URL instead.
"""

import json
import os
import stat
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from tests.apps.dashboard.browser import chromium, new_page, press, running_dashboard  # noqa: E402


def install(folder: Path) -> Path:
    venv.create(folder / "environment", with_pip=True)
    scripts = folder / "environment" / ("Scripts" if os.name == "nt" else "bin")
    pip = [str(scripts / "python"), "-m", "pip", "--quiet", "--disable-pip-version-check"]
    if "--git" in sys.argv:
        source = f"git+{ROOT.as_uri()}"
    else:
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", str(folder), str(ROOT)], check=True)
        source = str(next(folder.glob("timberlab-*.whl")))
    subprocess.run([*pip, "install", source], check=True, cwd=folder)
    return scripts / "timberlab"


def make_read_only(environment: Path) -> None:
    packages = next(environment.rglob("site-packages"))
    for name in ("acquisition", "apps", "calibration", "models", "sample_data"):
        # Permissions do not stop root, so the folders that caches would go into are taken by files as well.
        for cache in list((packages / name).rglob("__pycache__")):
            for file in cache.iterdir():
                file.unlink()
            cache.rmdir()
            cache.touch()
        for path in (packages / name, *(packages / name).rglob("*")):
            path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, work = Path(scratch), Path(scratch, "my work")
        command = install(folder)
        make_read_only(folder / "environment")
        installed = set((folder / "environment").rglob("*"))
        work.mkdir()
        for name in ("models.py", "calibration.py"):
            (work / name).write_text("raise RuntimeError('this is the module of a user')", encoding="utf-8")
        settings = {"XDG_CACHE_HOME": str(folder / "cache"), "PYTHONIOENCODING": "ascii"}

        demo = subprocess.run([command, "demo", "--json"], cwd=work, env=os.environ | settings, stdout=subprocess.PIPE)
        assert demo.returncode == 0
        assert json.loads(demo.stdout)["ida"]["q"]["mean"] > 1
        assert "<img" in (work / "timberlab-demo" / "report.html").read_text(encoding="utf-8")

        with running_dashboard(work, command, **settings) as (url, _), chromium() as browser:
            page = new_page(browser)
            page.goto(f"{url}/floor_check")
            press(page, "Use the sample")
            page.wait_for_selector(".tl-headline")
        written = {path.name for path in set((folder / "environment").rglob("*")) - installed}
        assert not any(name.endswith((".nbi", ".nbc")) for name in written), "kernels were cached inside the install"
    print("The installed demo and dashboard run.")


if __name__ == "__main__":
    main()
