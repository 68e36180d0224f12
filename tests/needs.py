"""What a test does when something that it needs is not on this machine."""

import os
import shutil
import sysconfig

import pytest

COMMAND = shutil.which("timberlab", path=sysconfig.get_path("scripts"))
"""The installed command, for tests that need a process of their own."""


def unavailable(reason):
    """Skip on a user's machine; fail in CI, where everything must run."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)
