"""Installs timberlab into .venv beside this file, then runs it. It needs nothing but Python 3.11 or later.

python start.py demo     any timberlab command, with its options
python start.py test     the test suite, with any pytest options
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")


def install(extra: str = "") -> bool:
    """Install the project with one of its extras, unless that was done since pyproject.toml last changed."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()[:12]
    done = ENVIRONMENT / f"installed-{extra or 'timberlab'}-{digest}"
    if done.exists():
        return True
    print(f"Installing timberlab{f'[{extra}]' if extra else ''} into {ENVIRONMENT} ...", file=sys.stderr)
    if not any(SCRIPTS.glob("pip*")):
        venv.create(ENVIRONMENT, with_pip=True)
    pip = [str(SCRIPTS / "python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", f".[{extra}]" if extra else "."], cwd=ROOT, stdout=sys.stderr):
        return False
    done.touch()
    return True


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this script is what an older Python meets first)
        sys.exit("timberlab needs Python 3.11 or later.")
    testing = arguments[:1] == ["test"]
    if not install("test" if testing else ""):
        sys.exit("The installation failed; pip's message is above.")
    if not testing:
        # Ctrl-C is the command's to handle: a recording closes its file first, and must not be killed meanwhile.
        signal.signal(signal.SIGINT, lambda *_: None)
        return subprocess.call([str(SCRIPTS / "timberlab"), *arguments])
    if not install("compare"):  # OpenSeesPy has no build for some machines.
        print("The programs that some tests compare with did not install; those tests will skip.", file=sys.stderr)
    return subprocess.call(
        [str(SCRIPTS / "python"), "-m", "pytest", "-n", "auto", "--dist", "loadgroup", *arguments[1:]], cwd=ROOT
    )


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
