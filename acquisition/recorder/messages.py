"""What the recorder tells its user."""

import threading
import time
from collections import deque
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

Kind = Literal["info", "warning", "alarm"]

_KEPT = 200
_REPEAT_AFTER_S = 5.0


@dataclass(frozen=True)
class Message:
    number: int
    """It counts up from 1, so that a display can tell which messages it has shown."""
    date: datetime
    kind: Kind
    text: str


class Messages:
    """Any thread may tell and read."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._latest: deque[Message] = deque(maxlen=_KEPT)
        self._told_at: dict[str, float] = {}
        self._count = 0

    def tell(self, kind: Kind, text: str, *, topic: str | None = None) -> None:
        """Messages on one ``topic``, such as a device's garbled lines, are let through only every few seconds."""
        with self._lock:
            if topic is not None:
                if time.monotonic() - self._told_at.get(topic, -float("inf")) < _REPEAT_AFTER_S:
                    return
                self._told_at[topic] = time.monotonic()
            self._count += 1
            self._latest.append(Message(self._count, datetime.now().astimezone(), kind, text))

    def latest(self) -> tuple[Message, ...]:
        with self._lock:
            return tuple(self._latest)
