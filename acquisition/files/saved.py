"""The envelope of the JSON files that the product saves: kind, format version, product version, input hashes."""

import hashlib
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel

from acquisition.files.access import PathLike, check_free, existing_file, write_text
from acquisition.files.schema import read_small_text, validate
from models.errors import TimberlabError

Model = TypeVar("Model", bound=BaseModel)

_ENVELOPE_KEYS = ("format", "format_version", "timberlab_version", "inputs")
_PREFIX = "timberlab."


@dataclass(frozen=True)
class InputFile:
    """A file that a result was computed from."""

    name: str
    sha256: str


def hash_input(path: PathLike) -> InputFile:
    file = existing_file(path)
    with file.open("rb") as stream:
        return InputFile(file.name, hashlib.file_digest(stream, "sha256").hexdigest())


def spare_inputs(path: PathLike, inputs: Iterable[InputFile]) -> None:
    """Refuse to write over a file that the result was made from, even where overwriting is allowed."""
    file = check_free(path, overwrite=True)
    # The name is compared first, and in any letter case as on Windows, so that most files need not be read.
    hashes = {one.sha256 for one in inputs if one.name.casefold() == file.name.casefold()}
    if hashes and file.is_file() and file.stat().st_size and hash_input(file).sha256 in hashes:
        raise TimberlabError("This would replace a file that the result is made from", "Choose another name", file=file)


def product_version() -> str:
    return metadata.version("timberlab")


def envelope(kind: str, version: int, inputs: Iterable[InputFile]) -> dict[str, Any]:
    hashes = [{"name": file.name, "sha256": file.sha256} for file in inputs]
    return dict(zip(_ENVELOPE_KEYS, (_PREFIX + kind, version, product_version(), hashes), strict=True))


def to_json(document: Mapping[str, Any]) -> str:
    """Strict JSON, in ASCII so that any console and code page can carry it. NaN and infinity become null."""
    return json.dumps(_plain(document), indent=2, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    if isinstance(value, float):  # First, since a study's result holds a great many.
        return value if math.isfinite(value) else None
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return str(value) if isinstance(value, Path) else value


def save_document(
    path: PathLike, kind: str, version: int, body: BaseModel, inputs: Sequence[InputFile], *, overwrite: bool = False
) -> Path:
    spare_inputs(path, inputs)
    document = envelope(kind, version, inputs) | body.model_dump(mode="json")
    return write_text(path, to_json(document), overwrite=overwrite)


def load_document(path: PathLike, kind: str, version: int, schema: type[Model]) -> Model:
    """The body of a saved file of this kind. ``version`` is the newest format version that the caller knows."""
    file, name = Path(path), kind.replace("-", " ")
    try:
        document = json.loads(read_small_text(file))
    except (ValueError, RecursionError) as error:
        raise TimberlabError(f"This is not a {name} saved by timberlab ({error})", file=file) from error
    found = _kind(document)
    if found != kind:
        other = f"; it is a {found.replace('-', ' ')}" if found else ""
        raise TimberlabError(f"This is not a {name} saved by timberlab{other}", file=file)
    stored = document.get("format_version")
    if not isinstance(stored, int) or not 1 <= stored <= version:
        cause = f"The format version is {stored}, and this timberlab reads up to {version}"
        raise TimberlabError(cause, "Upgrade timberlab", file=file)
    return validate({key: value for key, value in document.items() if key not in _ENVELOPE_KEYS}, schema, file)


def saved_kind(path: PathLike) -> str | None:
    """The kind of a file that the product saved as JSON; None for any other file."""
    file = existing_file(path)
    try:
        return _kind(json.loads(read_small_text(file)))
    except (ValueError, RecursionError, TimberlabError):
        return None


def _kind(document: Any) -> str | None:
    name = document.get("format") if isinstance(document, dict) else None
    return name.removeprefix(_PREFIX) if isinstance(name, str) and name.startswith(_PREFIX) else None
