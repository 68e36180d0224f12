"""The stand-ins for hardware."""

import os

import pytest

from tests.acquisition.fake_devices import Cable
from tests.needs import unavailable


@pytest.fixture
def cable(tmp_path):
    if not hasattr(os, "openpty"):
        unavailable("this system has no pseudo-terminals")
    plugged = Cable(tmp_path / "port")
    yield plugged
    plugged.pull()
