"""Single key presses, without waiting for them, on Windows and elsewhere."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

Keys = Callable[[], str]
"""Gives what was typed since the last call."""


def has_keyboard() -> bool:
    """Whether keys can reach us: there is a terminal, and this is not a background job of it."""
    if sys.stdin is None or sys.stdin.closed or not sys.stdin.isatty():
        return False
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        # The NUL device also claims to be a terminal.
        handle, mode = ctypes.c_void_p(msvcrt.get_osfhandle(sys.stdin.fileno())), ctypes.c_ulong()
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(mode)))
    try:
        return os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    except OSError:  # It is not our controlling terminal, so no job control applies.
        return True


@contextmanager
def key_presses() -> Iterator[Keys]:
    if not has_keyboard():
        yield str
    elif sys.platform == "win32":
        import msvcrt

        def typed() -> str:
            keys = ""
            while msvcrt.kbhit():
                # Not getwch: there the à of an Italian keyboard is the same as an arrow key's first half.
                if (key := msvcrt.getch()) not in b"\x00\xe0":
                    keys += key.decode("ascii", "ignore")
                elif msvcrt.kbhit():
                    msvcrt.getch()  # An arrow key's second half is a letter: right is M.
            return keys

        yield typed
    else:
        import select
        import termios
        import tty

        terminal = sys.stdin.fileno()
        before = termios.tcgetattr(terminal)
        tty.setcbreak(terminal)
        mode = termios.tcgetattr(terminal)
        mode[tty.CC][termios.VSUSP] = os.fpathconf(terminal, "PC_VDISABLE")  # Ctrl-Z would freeze the recorder.
        mode[tty.IFLAG] &= ~termios.IXON  # Ctrl-S, a slip for s, would freeze the values and hide the alarms.
        termios.tcsetattr(terminal, termios.TCSANOW, mode)

        def typed() -> str:
            keys = os.read(terminal, 64) if select.select([terminal], [], [], 0)[0] else b""
            return keys.partition(b"\x1b")[0].decode("ascii", "ignore")  # Function keys end in letters too.

        try:
            yield typed
        finally:
            with suppress(termios.error):
                termios.tcsetattr(terminal, termios.TCSANOW, before)
