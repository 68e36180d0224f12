"""The thread that reads one device, and connects it again when it fails, so that no device holds up another."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from acquisition.drivers.driver import Driver, End, Event
from models.errors import TimberlabError

_RETRY_S = 0.5
_WAIT_FOR_ROOM_S = 0.005


@dataclass(frozen=True)
class Fault:
    cause: str
    remedy: str


def read_device(
    driver: Driver,
    post: Callable[[Sequence[Event | Fault]], None],
    stop: threading.Event,
    is_busy: Callable[[], bool],
) -> None:
    """Run until ``stop`` or the source's end. The driver is connected at the start, and closed at the end."""
    connected, delivered = True, False
    try:
        while not stop.is_set():
            if driver.virtual and is_busy():
                stop.wait(_WAIT_FOR_ROOM_S)
                continue
            try:
                if not connected:
                    driver.connect()
                    connected = True
                events = driver.read()
            except Exception as error:  # Whatever a device's library raises, the test must go on.
                if driver.virtual:
                    post([fault_of(error), End()])
                    return
                post([fault_of(error)])
                close_quietly(driver)
                if not delivered:  # After an overflow, the first attempt comes at once and the gap stays short.
                    stop.wait(_RETRY_S)
                connected = delivered = False
                continue
            if events:
                delivered = True
                post(events)
                if isinstance(events[-1], End):
                    return
    finally:
        close_quietly(driver)


def close_quietly(driver: Driver) -> None:
    with suppress(Exception):  # A device that is gone often cannot be closed either.
        driver.close()


def fault_of(error: Exception) -> Fault:
    if isinstance(error, TimberlabError):
        return Fault(error.cause, error.remedy)
    said = " ".join(str(error).split())[:200] or type(error).__name__
    return Fault(f"The device failed ({said})", "Check its cable and power")
