"""The formats of the strong-motion databases, told apart by their headers."""

from collections.abc import Callable
from pathlib import Path

from acquisition.files.access import PathLike, existing_file
from acquisition.files.motions import csmip, keyed_headers, peer
from acquisition.files.options import ReadOptions
from acquisition.files.text import decode_text, read_text
from acquisition.recording import Recording
from models.errors import TimberlabError, located

MAX_RECORD_BYTES = 50_000_000

_Reader = Callable[[list[str], Path], Recording]
_FORMATS: tuple[tuple[Callable[[list[str]], bool], _Reader], ...] = (
    (keyed_headers.is_esm, keyed_headers.read_esm),
    (keyed_headers.is_old_itaca, keyed_headers.read_old_itaca),
    (keyed_headers.is_knet, keyed_headers.read_knet),
    (csmip.is_csmip, csmip.read_csmip),
    (peer.is_peer, peer.read_peer),
)


def is_database_record(head: bytes, path: Path) -> bool:
    """Whether a file that begins with these bytes is in one of the formats."""
    try:
        return _reader(decode_text(head[: len(head) // 4 * 4], file=path).split("\n")) is not None
    except TimberlabError:
        return False


def read_database_record(path: PathLike, options: ReadOptions) -> Recording:
    """A channel in m/s² for each component, named by its direction as the header gives it."""
    file = Path(path)
    lines = record_lines(file, options)
    if (read := _reader(lines)) is None:
        raise TimberlabError("This is not a PEER, ESM, ITACA, K-NET or CSMIP V2 record", file=file)
    with located(file):
        return read(lines, file)


def record_lines(path: Path, options: ReadOptions) -> list[str]:
    if existing_file(path).stat().st_size > MAX_RECORD_BYTES:
        cause = f"The record is over the limit of {MAX_RECORD_BYTES // 10**6} MB"
        raise TimberlabError(cause, "Cut it to the event", file=path)
    return read_text(path, options.get("encoding")).replace("\x1a", "").split("\n")  # DOS ended files with Ctrl-Z.


def _reader(lines: list[str]) -> _Reader | None:
    return next((read for recognises, read in _FORMATS if recognises(lines)), None)
