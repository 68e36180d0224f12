"""The files that a job is given."""

import os
from collections.abc import Sequence
from pathlib import Path

from acquisition.files.access import PathLike, existing_file
from acquisition.files.options import ReadOptions
from acquisition.files.phones.companions import companions
from acquisition.files.saved import InputFile, hash_input
from models.errors import TimberlabError

Paths = PathLike | Sequence[PathLike]


def as_list(paths: Paths) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]


def distinct_files(paths: Paths, most: int) -> list[Path]:
    """One path or several. A file given twice would count its events twice, or understate a series' scatter."""
    files = as_list(paths)
    read_with_another = set(_companions_of(files))  # As when all of a folder is given.
    files = [file for file in files if file not in read_with_another]
    if not 1 <= len(files) <= most:
        raise TimberlabError(f"{len(files)} files are given", f"Give from 1 to {most}")
    # The job hashes each file for its result, so here only those that may be equal are read.
    sizes = [existing_file(file).stat().st_size for file in files]
    seen: dict[str, Path] = {}
    for file in (file for file, size in zip(files, sizes, strict=True) if sizes.count(size) > 1):
        if (first := seen.setdefault(hash_input(file).sha256, file)) is not file:
            raise TimberlabError(f"This holds the same data as {first}", "Give each file once", file=file)
    return files


def hash_measurements(paths: Paths, reading: ReadOptions) -> tuple[InputFile, ...]:
    """With the files that are read along with them: a StationXML file sets every value, a list of pauses the times."""
    files = as_list(paths)
    return tuple(hash_input(file) for file in (*files, *_companions_of(files), reading.get("station_xml")) if file)


def _companions_of(files: Sequence[Path]) -> list[Path]:
    return list(dict.fromkeys(path for file in files for _, path in companions(file)))
