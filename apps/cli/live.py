"""A running bench in the terminal: live values, messages and keys, all on standard error."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from apps.cli.keys import has_keyboard, key_presses
from apps.cli.terminal import printable
from apps.jobs.bench_session import BenchSession, BenchSnapshot, RecordResult
from apps.reports.document import number
from apps.reports.lab_units import shown_unit
from apps.reports.record import running_facts
from models.errors import TimberlabError

_POLL_S = 0.05
_REDRAW_S = 0.25
_FIRST_LOG_S, _LOG_EVERY_S = 1.0, 10.0
_SECOND_PRESS_S = 2.0
_STYLES = {"info": "", "warning": "yellow", "alarm": "bold red"}
_KEYS = {
    "ready": "s start   t tare   q q quit",
    "armed": "s start now   t tare   q q quit",
    "recording": "m or space mark   q q or Ctrl-C stop",
    "stopping": "waiting for the last samples; Ctrl-C again does not wait",
    "finished": "",
}


def attend(session: BenchSession) -> RecordResult:
    """Show the session until it ends. If the terminal goes away, the recording still ends in good order."""
    with _stop_signals() as signals, session, key_presses() as typed, ExitStack() as stack:
        display = _Display(stack)
        if session.state == "ready" and not has_keyboard():
            display.say("There is no terminal to start by hand from, so the recording starts now.", "yellow")
            session.start()
        quit_at, handled = -_SECOND_PRESS_S, 0
        while session.state != "finished":
            session.wait(_POLL_S)
            if len(signals) > handled:
                handled = len(signals)
                session.stop(at_once=handled > 1)
            with suppress(OSError):
                for key in typed().lower():
                    if key != "q":
                        _press(session, key, display)
                    elif time.monotonic() - quit_at < _SECOND_PRESS_S:  # One stray key must not end a test.
                        session.stop()
                    else:
                        quit_at = time.monotonic()
                        display.say("Press q again to stop.")
            display.update(session)
    return session.finish()


def _press(session: BenchSession, key: str, display: "_Display") -> None:
    try:
        if action := {"s": session.start, "t": session.tare, "m": session.mark, " ": session.mark}.get(key):
            action()
    except TimberlabError as error:
        display.say(str(error), "yellow")


@contextmanager
def _stop_signals() -> Iterator[list[int]]:
    """Ctrl-C, a request to terminate and a closed terminal are only noted, so that the file is closed properly."""
    received: list[int] = []
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK", "SIGHUP") if hasattr(signal, name)]
    # Under nohup a closed terminal is meant to be ignored.
    numbers = [n for n in numbers if n == signal.SIGINT or signal.getsignal(n) != signal.SIG_IGN]
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    before = {n: signal.signal(n, lambda caught, _: received.append(caught)) for n in numbers}
    try:
        yield received
    finally:
        for caught, handler in before.items():
            signal.signal(caught, handler)


class _Display:
    """A panel that is redrawn in a terminal, and a line now and then in a log."""

    def __init__(self, stack: ExitStack) -> None:
        self._console = Console(stderr=True, highlight=False, markup=False, emoji=False)
        self._live: Live | None = None
        if sys.stderr and sys.stderr.isatty() and not self._console.is_dumb_terminal:
            self._live = Live(console=self._console, auto_refresh=False, transient=True, redirect_stdout=False)
            stack.enter_context(suppress(OSError))
            stack.enter_context(self._live)
        self._shown, self._has_failed = 0, False
        self._redraw_at, self._log_at = 0.0, time.monotonic() + _FIRST_LOG_S

    def say(self, text: str, style: str = "") -> None:
        with suppress(OSError):
            if self._live:
                self._console.print(Text(printable(text), style), soft_wrap=True)
            elif sys.stderr:
                print(printable(text), file=sys.stderr, flush=True)

    def update(self, session: BenchSession) -> None:
        try:
            self._draw(session)
        except Exception as error:  # Leaving the loop would stop the recording.
            if not self._has_failed:
                self.say(f"The live values cannot be shown ({error!r}). The recording goes on.", "yellow")
            self._has_failed = True

    def _draw(self, session: BenchSession) -> None:
        now = time.monotonic()
        if now < self._redraw_at and session.state != "finished":
            return
        self._redraw_at, snapshot = now + _REDRAW_S, session.snapshot()
        for message in snapshot.messages:
            if message.number > self._shown:
                self._shown, is_alarm = message.number, message.kind == "alarm"
                self.say(f"{message.date:%H:%M:%S} {'ALARM: ' * is_alarm}{message.text}", _STYLES[message.kind])
                if is_alarm and self._live:
                    with suppress(OSError):
                        self._console.bell()
        if self._live:
            with suppress(OSError):
                self._live.update(_panel(snapshot, self._console.height), refresh=True)
        elif snapshot.state != "finished" and now >= self._log_at:
            self._log_at = now + _LOG_EVERY_S
            values = ", ".join(f"{name} {value} {unit}".strip() for name, value, unit in _values(snapshot)[:8])
            facts = "; ".join(": ".join(fact) for fact in running_facts(snapshot.running)) if snapshot.running else ""
            self.say(" | ".join(filter(None, (f"{snapshot.state}, {snapshot.time_s:.1f} s", values, facts))))


def _values(snapshot: BenchSnapshot) -> list[tuple[str, str, str]]:
    rows = []
    for name, value in snapshot.latest().items():
        unit, factor = shown_unit(snapshot.units[name])
        if value is None:
            rows.append((name, "no data", ""))
        else:
            rows.append((name, f"{value * factor:.3f}" if factor != 1 else number(value, 5), unit))
    return rows


def _panel(snapshot: BenchSnapshot, height: int) -> Group:
    status = (
        f"{snapshot.state.upper()}  {snapshot.time_s:.1f} s   gaps {len(snapshot.gaps)}   marks {len(snapshot.marks)}"
    )
    top = [Text(status, "bold"), Text(_KEYS[snapshot.state] if has_keyboard() else "Ctrl-C stops", "dim")]
    if snapshot.state in ("ready", "armed"):  # Moving values and a running clock look just like a recording.
        top[0] = Text(f"{snapshot.state.upper()}: NOT RECORDING YET", "bold black on yellow")
    top += [Text(printable(f"ALARM: {alarm}"), "bold white on red") for alarm in snapshot.alarms]
    facts = Table.grid(padding=(0, 2))
    for label, value in running_facts(snapshot.running) if snapshot.running else ():
        facts.add_row(Text(label, "dim"), value)
    rows = _values(snapshot)
    across = min(-(-len(rows) // max(height - len(top) - facts.row_count - 4, 1)), 4)
    values = Table.grid(padding=(0, 1))
    for _ in range(across):
        values.add_column(no_wrap=True)
        values.add_column(justify="right", min_width=10, style="bold")
        values.add_column(min_width=6)
    for first in range(0, len(rows), across):
        values.add_row(*(Text(printable(cell)) for row in rows[first : first + across] for cell in row))
    return Group(*top, values, facts)
