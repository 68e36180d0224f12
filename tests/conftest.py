"""Fixtures for the whole suite."""

import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.needs import unavailable

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# The suite runs a process on each core already.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def shared():
    """The folder of real files and published tables that lies beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        unavailable("the real test files (../shared) are not beside this checkout")
    return folder


@pytest.fixture(scope="session")
def opensees():
    try:
        import openseespy.opensees as ops
    except (ImportError, RuntimeError) as error:
        unavailable(f"OpenSeesPy does not load: {error}")
    return ops


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)

    @property
    def error(self):
        """The message of a refusal, which must exit 2."""
        assert self.code == 2, self.out + self.err
        return self.err


@pytest.fixture
def timberlab(capsys):
    """Runs the command in this process: ``timberlab("cyclic", path, "--json").json``."""
    from apps.cli.main import main

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run
