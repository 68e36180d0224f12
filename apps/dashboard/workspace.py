"""Each browser's own corner of the working folder."""

import hashlib
import os
import re
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import streamlit as st

from acquisition.files.access import confined_to, new_file
from apps.dashboard.settings import working_folder

_NAME_BYTES = 150
_FORBIDDEN = r'[\x00-\x1f/\\<>:"|?*]' if os.name == "nt" else r"[\x00-\x1f/\\]"
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def own_folder() -> Path:
    return working_folder() / "uploads" / st.session_state.setdefault("browser", secrets.token_hex(6))


def recordings_folder() -> Path:
    """Shared by all browsers, as the bench is."""
    return working_folder() / "recordings"


@contextmanager
def confined(*, recording: bool = False) -> Iterator[None]:
    """Jobs run inside this, so that a path in an uploaded file cannot reach another browser's files, or the disk.

    They write to the browser's own folder; only the recorder writes among the recordings.
    """
    folders = (recordings_folder(), own_folder()) if recording else (own_folder(), recordings_folder())
    with confined_to(*folders):
        yield


def file_name(name: str) -> str:
    """A name that stays in its folder and that this system accepts."""
    name = re.sub(_FORBIDDEN, "_", name).strip(" .") or "file"
    name = name.encode(errors="replace")[-_NAME_BYTES:].decode(errors="ignore")
    return "_" + name if _WINDOWS_DEVICES.match(name) else name


def store(files: Sequence[tuple[str, bytes]]) -> list[Path]:
    """Keep named contents side by side, in a folder named after their contents: a path always means the same bytes."""
    digest = hashlib.sha256()
    for name, content in files:
        digest.update(name.encode(errors="replace") + hashlib.sha256(content).digest())
    paths: list[Path] = []
    for name, content in files:
        path = free_name(own_folder() / digest.hexdigest()[:8] / file_name(name), taken=paths)
        if not path.exists():
            with confined(), new_file(path) as partial:
                partial.write_bytes(content)
        paths.append(path)
    return paths


def free_name(path: Path, taken: list[Path]) -> Path:
    """``path``, numbered if it is among those taken (letter case aside, as on Windows)."""
    names = {other.name.casefold() for other in taken}
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in range(2, len(names) + 2))
    return next(candidate for candidate in (path, *numbered) if candidate.name.casefold() not in names)


def scratch_path(name: str) -> Path:
    """A new path, for a job to write."""
    return own_folder() / secrets.token_hex(4) / file_name(name)
