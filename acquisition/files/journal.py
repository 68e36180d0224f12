"""The store of a resumable study: JSON lines, a header and then one line for each finished piece of work."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from acquisition.files.access import PathLike, check_free, write_text
from acquisition.files.saved import InputFile, envelope, to_json
from models.errors import TimberlabError

MAX_JOURNAL_BYTES = 500_000_000
_MAX_HEADER_BYTES = 1_000_000


@dataclass(frozen=True)
class Journal:
    path: Path
    entries: dict[str, Any]
    """The value of each key that this run or an earlier one has added."""

    def add(self, key: str, value: Any) -> None:
        """Put plain JSON data on the disk before returning, so that a killed run loses only its unfinished work."""
        # The line break comes first: it closes whatever a killed run left of its last line.
        line = "\n" + json.dumps({"key": key, "value": value}, separators=(",", ":"))
        try:
            with self.path.open("ab") as stream:
                stream.write(line.encode("ascii"))
                stream.flush()
                os.fsync(stream.fileno())
        except OSError as error:
            remedy = "Free some space or mend the permissions, and run the command again: it resumes"
            raise TimberlabError(f"The journal cannot be written ({error.strerror})", remedy, file=self.path) from error
        self.entries[key] = value


def open_journal(
    path: PathLike,
    kind: str,
    version: int,
    inputs: Iterable[InputFile],
    settings: Mapping[str, Any],
    *,
    overwrite: bool = False,
) -> Journal:
    """Resume the journal at ``path``, or start one.

    ``settings`` holds whatever changes the results and is not in ``inputs``. A file written for other inputs or
    settings, or by another version, is refused; ``overwrite`` replaces such a file, and still resumes one that fits.
    """
    file = check_free(path, overwrite=True)
    header = json.loads(to_json(envelope(f"{kind}-journal", version, inputs) | {"settings": settings}))
    try:
        if file.exists() and file.stat().st_size:
            with file.open("rb") as stream:
                difference = _difference(_parse(stream.readline(_MAX_HEADER_BYTES)), header)
                if not difference:
                    if file.stat().st_size > MAX_JOURNAL_BYTES:
                        limit = f"The journal is over the limit of {MAX_JOURNAL_BYTES // 10**6} MB"
                        raise TimberlabError(limit, "Split the study", file=file)
                    lines = (line for line in map(_parse, stream) if isinstance(line.get("key"), str))
                    return Journal(file, {line["key"]: line["value"] for line in lines if "value" in line})
            if not overwrite:
                raise TimberlabError(
                    difference, "Choose another name, or give --force-overwrite to start anew", file=file
                )
    except OSError as error:
        raise TimberlabError(
            f"The journal cannot be read ({error.strerror})", "Check its permissions", file=file
        ) from error
    return Journal(write_text(file, json.dumps(header), overwrite=True), {})


def _parse(line: bytes) -> dict[str, Any]:
    """A line's object; an empty one for a torn line, whose work is then done again."""
    try:
        parsed = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return parsed if isinstance(parsed, dict) else {}


def _difference(found: Mapping[str, Any], wanted: Mapping[str, Any]) -> str:
    def hashes(header: Mapping[str, Any]) -> list[Any] | None:
        files = header.get("inputs")
        return [file.get("sha256") for file in files if isinstance(file, dict)] if isinstance(files, list) else None

    if found.get("format") != wanted["format"]:
        return "The file exists already, and is not a journal of this kind of study"
    if any(found.get(key) != wanted[key] for key in ("format_version", "timberlab_version")):
        return f"The journal was written by another version of timberlab ({found.get('timberlab_version')})"
    if hashes(found) != hashes(wanted):
        return "The input files have changed since this journal was started, so its results cannot be mixed in"
    if found.get("settings") != wanted["settings"]:
        return "The options have changed since this journal was started, so its results cannot be mixed in"
    return ""
