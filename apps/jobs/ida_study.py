"""The incremental dynamic analysis of many buildings under one set of records."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

from acquisition.files.access import PathLike, existing_folder
from acquisition.files.motions.record_sets import load_records
from acquisition.files.saved import InputFile
from apps.jobs.building import load_building
from apps.jobs.ida import assess_buildings
from apps.jobs.ida_options import IdaChoices, IdaOptions
from apps.jobs.ida_result import IdaResult, over_records
from apps.jobs.input_files import as_list
from models.errors import TimberlabError
from models.parallel import Progress
from models.seismic.behaviour_factor import Scatter

MAX_BUILDINGS = 2000


@dataclass(frozen=True, eq=False)
class IdaStudy:
    results: Sequence[IdaResult]
    names: Sequence[str]
    """Of the buildings, with a number added where two are alike."""
    q: Scatter
    q_code: Scatter
    """These two pool every collapse point of every building."""
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]

    @property
    def analyses(self) -> int:
        return sum(result.analyses for result in self.results)


def run_ida_study(
    paths: PathLike | Sequence[PathLike],
    *,
    records: PathLike = "far-field",
    dt: float | None = None,
    unit: str | None = None,
    analysis: Mapping[str, Any] | None = None,
    journal: PathLike | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
    **choices: Unpack[IdaChoices],
) -> IdaStudy:
    """``run_ida`` for each building file, or each TOML file of a folder. With a ``journal`` it resumes."""
    options = IdaOptions(**choices)
    options.plan()
    files = [file for path in as_list(paths) for file in _building_files(path)]
    if not 1 <= len(files) <= MAX_BUILDINGS:
        raise TimberlabError(f"The study has {len(files)} buildings", f"Give from 1 to {MAX_BUILDINGS}")
    record_set = load_records(records, dt=dt, unit=unit)
    options.check_size(len(files), len(record_set.pairs))
    results = assess_buildings(
        [load_building(file, analysis=analysis) for file in files],
        record_set,
        journal=journal,
        overwrite=overwrite,
        workers=workers,
        cluster=cluster,
        progress=progress,
        **choices,
    )
    return side_by_side(results)


def _building_files(path: Path) -> list[Path]:
    if path.suffix.lower() == ".toml" or not path.is_dir():
        return [path]
    files = sorted(file for file in existing_folder(path).iterdir() if file.suffix.lower() == ".toml")
    if not files:
        raise TimberlabError("The folder holds no building file", "Building files end in .toml", file=path)
    return files


def side_by_side(results: Sequence[IdaResult]) -> IdaStudy:
    outcomes = [one for result in results for one in result.outcomes]
    given = [result.building.name for result in results]
    counts = Counter(given)
    names = [f"{name} ({place})" if counts[name] > 1 else name for place, name in enumerate(given, 1)]
    warned: dict[str, list[str]] = {}
    for name, result in zip(names, results, strict=True):
        for text in dict.fromkeys(result.warnings):
            warned.setdefault(text, []).append(name)
    warnings = (text if len(of) == len(names) else f"{'; '.join(of)}: {text}" for text, of in warned.items())
    return IdaStudy(
        results,
        names,
        over_records(outcomes, lambda one: one.factors.q if one.factors else None),
        over_records(outcomes, lambda one: one.factors.q_code if one.factors else None),
        tuple(dict.fromkeys(source for result in results for source in result.inputs)),
        tuple(warnings),
    )
