"""The entry point: gathers the commands, and turns bad input into one message and exit code 2."""

import atexit
import codecs
import gc
import importlib
import io
import pkgutil
import sys
import unicodedata
from collections.abc import Sequence

from apps.cli import commands
from apps.cli.tree import app
from models.errors import TimberlabError

_SPELLED = {
    **{"μ": "u", "µ": "u", "−": "-", "–": "-", "—": "-", "×": "x", "·": "*", "≤": "<=", "≥": ">=", "±": "+/-"},
    **{"°": "deg", "≈": "~", "√": "sqrt", "→": "->", "’": "'", "§": "sec. "},
}


def main(arguments: Sequence[str] | None = None) -> None:
    # The libraries make many lasting objects, which the collector would walk again and again, and once more at exit.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    codecs.register_error("timberlab.spell", _spell)
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # Started with no console, as by pythonw or a scheduler.
            setattr(sys, name, io.StringIO())
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="timberlab.spell")
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}")
    try:
        app(arguments, prog_name="timberlab")
    except TimberlabError as error:
        from apps.cli.terminal import printable

        print(f"Error: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)


def _spell(error: UnicodeError) -> tuple[str, int]:
    """Spell in ASCII what the console cannot print: m/s² as m/s2, α as alpha."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    name = unicodedata.name(character, "")
    greek = name.split()[-1].lower() if name.startswith("GREEK") else ""
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _SPELLED.get(character) or greek or plain or "?", error.start + 1
