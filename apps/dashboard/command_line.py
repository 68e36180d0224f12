"""The command that repeats a page's result, quoted so that a user's text stays text."""

import os
import re
import shlex
from pathlib import Path

from apps.dashboard.settings import working_folder

_FLAGS = {"rate_hz": "rate", "frequency_hz": "frequency"}
"""Where a flag is not its job's keyword."""


def command(*words: str | Path, **options: object) -> str:
    """Options that are None, False or empty are left out; a list repeats its option."""
    parts = ["timberlab", *map(_text, words)]
    for name, given in options.items():
        flag = "--" + _FLAGS.get(name, name).replace("_", "-")
        for value in given if isinstance(given, list) else [given]:
            if value is True:
                parts.append(flag)
            elif value is not None and value is not False and value != "":
                parts += [flag, _text(value)]
    return " ".join(map(quote_for_powershell if os.name == "nt" else shlex.quote, parts))


def _text(value: object) -> str:
    if isinstance(value, Path):
        return value.relative_to(working_folder()).as_posix()
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def quote_for_powershell(word: str) -> str:
    if re.fullmatch(r"[\w./:=+-]+", word, re.ASCII):
        return word
    return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"  # PowerShell ends a string at any of these quotes.
