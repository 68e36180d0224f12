"""Saving a designed building, of any system."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Protocol

from acquisition.files.access import PathLike, referred_path
from acquisition.files.motions.record_sets import NAMED_SETS
from acquisition.files.saved import InputFile, product_version, spare_inputs
from acquisition.files.schemas.building import BuildingFile, save_building
from apps.jobs.building import building_from_keys


class Verdict(Protocol):
    @property
    def inputs(self) -> Sequence[InputFile]: ...
    @property
    def failures(self) -> Sequence[str]: ...
    @property
    def warnings(self) -> Sequence[str]: ...


def save_design(file: BuildingFile, source: PathLike, target: PathLike, verdict: Verdict, *, overwrite: bool) -> Path:
    """The saved file outlives the report, so its heading repeats the verdict and the warnings."""
    spare_inputs(target, verdict.inputs)
    first = verdict.inputs[0]
    notes = [f"Designed by timberlab {product_version()} from {first.name}, SHA-256 {first.sha256}."]
    notes += [f"NOT ADEQUATE: {failure}" for failure in verdict.failures]
    notes += [text for text in verdict.warnings if text not in verdict.failures]
    keys = _moved(file.model_dump(mode="json", exclude_unset=True), Path(source), Path(target))
    return save_building(target, building_from_keys(keys, target), "\n".join(notes), overwrite=overwrite)


def _moved(keys: Any, source: Path, target: Path, key: str = "") -> Any:
    """The same keys, with the files that they name seen from the new file's folder."""
    if isinstance(keys, dict):
        return {name: _moved(value, source, target, name) for name, value in keys.items()}
    if isinstance(keys, list):
        return [_moved(item, source, target) for item in keys]
    if isinstance(keys, str) and (key in ("model", "test") or (key == "records" and keys not in NAMED_SETS)):
        file = referred_path(keys, source).resolve()
        try:
            return Path(os.path.relpath(file, target.resolve().parent)).as_posix()
        except ValueError:  # No relative path leads to another Windows drive.
            return file.as_posix()
    return keys
