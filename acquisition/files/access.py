"""Which files may be read and written. Every path that a user or a user's file names passes through here."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from models.errors import TimberlabError

PathLike = str | os.PathLike[str]

_allowed: ContextVar[tuple[Path, ...] | None] = ContextVar("allowed_folders", default=None)


@contextmanager
def confined_to(folder: Path, *read_only: Path) -> Iterator[None]:
    """Inside this block, and on this thread, refuse to write outside ``folder`` or to read outside all of these."""
    token = _allowed.set(tuple(path.resolve() for path in (folder, *read_only)))
    try:
        yield
    finally:
        _allowed.reset(token)


def is_confined() -> bool:
    return _allowed.get() is not None


def _check_inside(path: Path, *, writing: bool) -> None:
    if "\0" in str(path):
        raise TimberlabError("A file name holds a NUL character", "Correct the name")
    folders = _allowed.get()
    if folders is None:
        return
    # The first test is on the text alone: on Windows, merely resolving a network path contacts its host.
    for candidate in (os.path.abspath, os.path.realpath):
        if not any(Path(candidate(path)).is_relative_to(folder) for folder in (folders[:1] if writing else folders)):
            raise TimberlabError("This is outside the working folder", "Upload the file instead", file=path)


def existing_file(path: PathLike) -> Path:
    """The path of a file that exists, may be read and is not empty."""
    file = Path(path)
    _check_inside(file, writing=False)
    try:
        if file.is_dir():
            raise TimberlabError("This is a folder", "Name a file", file=file)
        if not file.is_file():
            raise TimberlabError("The file does not exist", "Check the path", file=file)
        with file.open("rb") as stream:
            if not stream.read(1):
                raise TimberlabError("The file is empty", "Export or save it again", file=file)
    except OSError as error:
        remedy = "Close it in other programs and check its permissions"
        raise TimberlabError(f"The file cannot be read ({error.strerror})", remedy, file=file) from error
    return file


def existing_folder(path: PathLike) -> Path:
    folder = Path(path)
    _check_inside(folder, writing=False)
    if not folder.is_dir():
        raise TimberlabError("The folder does not exist", "Check the path", file=folder)
    return folder


def referred_path(reference: str, referring_file: Path) -> Path:
    """Where a path written inside a file points: relative to that file, with either kind of slash."""
    return referring_file.parent / reference.replace("\\", "/")


def check_free(path: PathLike, *, overwrite: bool = False) -> Path:
    """Refuse a path that may not be written. Call it before a long computation, so that the refusal comes first."""
    file = Path(path)
    _check_inside(file, writing=True)
    if file.is_dir():
        raise TimberlabError("This is a folder", "Name a file", file=file)
    if file.exists() and not overwrite:
        raise TimberlabError("The file exists already", "Choose another name, or give --force-overwrite", file=file)
    return file


@contextmanager
def new_file(path: PathLike, *, overwrite: bool = False) -> Iterator[Path]:
    """A temporary path to write, which becomes ``path`` only once it is whole. A failure leaves the old file alone."""
    file = check_free(path, overwrite=overwrite)
    partial = file.with_name(f".{os.urandom(4).hex()}.partial{file.suffix}")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield partial
            check_free(file, overwrite=overwrite)
            partial.replace(file)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        remedy = "Check the folder's permissions and free space, and close the file in other programs"
        raise TimberlabError(f"The file cannot be written ({error.strerror or error})", remedy, file=file) from error


def write_text(path: PathLike, text: str, *, overwrite: bool = False) -> Path:
    with new_file(path, overwrite=overwrite) as partial:
        partial.write_bytes(text.encode("utf-8", errors="replace"))
    return Path(path)
