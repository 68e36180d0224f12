"""Handing out the samples, whose commented files are the templates of a user's own."""

from pathlib import Path

from acquisition.files.access import PathLike, check_free, new_file
from models.errors import TimberlabError
from sample_data import sample_path

TEMPLATES = {
    "bench": "benches/hardware.toml",
    "simulated-bench": "benches/simulated-wall.toml",
    "building": "buildings/example.toml",
    "clt": "buildings/clt-5.toml",
    "masonry": "buildings/masonry-retrofitted.toml",
    "design": "buildings/design/regular-2.toml",
    "wall": "walls/tested-wall.toml",
    "diaphragm": "floors/diaphragm.toml",
    "floor": "floors/joisted.toml",
    "floor-study": "floors/grid-small.toml",
}
EVERYTHING = "samples"


def write_example(kind: str, path: PathLike | None = None, *, overwrite: bool = False) -> Path:
    """Write a commented input file of this kind; with ``"samples"``, a folder of all the samples."""
    if kind == EVERYTHING:
        root, target = sample_path(""), Path(path or EVERYTHING)
        sources = (file for file in root.rglob("*") if file.is_file() and file.suffix not in (".py", ".pyc"))
        copies = {target / file.relative_to(root): file for file in sources}
    elif kind in TEMPLATES:
        target = Path(path or f"{kind}.toml")
        copies = {target: sample_path(TEMPLATES[kind])}
    else:
        raise TimberlabError(f"There is no example of '{kind}'", f"Give one of {', '.join([*TEMPLATES, EVERYTHING])}")
    for copy in copies:
        check_free(copy, overwrite=overwrite)
    for copy, source in copies.items():
        with new_file(copy, overwrite=overwrite) as partial:
            partial.write_bytes(source.read_bytes())  # Not a file copy, which would keep a read-only install's mode.
    return target
