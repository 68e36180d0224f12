"""Keeping the computer from going to sleep in a test, during which nobody may touch it for an hour."""

import ctypes
import sys

_CONTINUOUS, _SYSTEM_REQUIRED = 0x80000000, 0x1


def keep_awake() -> None:
    """On Windows, for as long as the calling thread lives. A closed lid still puts it to sleep."""
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetThreadExecutionState(ctypes.c_uint(_CONTINUOUS | _SYSTEM_REQUIRED))
