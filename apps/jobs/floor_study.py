"""A grid of floors, each crossed by many walkers."""

import itertools
import math
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.files.access import PathLike, existing_folder
from acquisition.files.journal import Journal, open_journal
from acquisition.files.saved import InputFile, hash_input
from acquisition.files.schema import load_toml
from acquisition.files.schemas.floor_grid import GridFile
from models.arrays import Array
from models.errors import TimberlabError, located
from models.floors.footfalls import polynomial_footfall
from models.floors.grid import Candidate, Selection, candidates
from models.floors.study import DoseTable, LeastMass, Walking, least_masses, mean_doses, walk_floors
from models.floors.walking import highest_frequency, pace_warning
from models.parallel import Progress, fan_out

MAX_FLOORS = 300_000
MAX_WALKS = 50_000_000
MAX_RESULTS = 3_000_000
"""Floors times paces times damping ratios."""

JOURNAL_VERSION = 1
_WALKS_PER_BATCH = 2000


@dataclass(frozen=True, eq=False)
class FloorStudy:
    """In SI."""

    name: str
    grid_size: int
    selection: Selection | None
    """The rule by which the floors were chosen from the grid, if not all were kept."""
    walking: Walking
    floors: tuple[Candidate, ...]
    frequencies_hz: Array
    """Each floor's first, from its modes."""
    doses: Array
    """The walkers' mean VDV, indexed [floor, pace, damping]."""
    mean_doses: DoseTable
    least_masses: tuple[LeastMass, ...]
    journal: Path | None
    resumed_floors: int
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]

    @property
    def walks(self) -> int:
        return len(self.floors) * self.walking.walks_per_floor


def study_floors(
    path: PathLike,
    *,
    journal: PathLike | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> FloorStudy:
    """Walk every floor that the grid of a TOML file keeps.

    Finished floors are added to ``journal``, and the same call resumes from it. If it names a folder, the file in it is
    named after the grid and its hash. ``overwrite`` replaces a journal of another grid. ``progress`` counts floors.
    """
    file, source = load_toml(path, GridFile), hash_input(path)
    grid, walking = file.floors(), file.walking.walking()
    with located(path):
        floors = _kept_floors(file, walking)
    size = math.ceil(_WALKS_PER_BATCH / walking.walks_per_floor)
    batches = {f"{first}+{size}": floors[first : first + size] for first in range(0, len(floors), size)}
    columns = 1 + len(walking.paces_hz) * len(walking.damping_ratios)

    store = None if journal is None else _open(Path(journal), source, overwrite)
    stored = store.entries if store else {}
    rows = {key: stored[key] for key, batch in batches.items() if _is_whole(stored.get(key), (len(batch), columns))}
    waiting = [key for key in batches if key not in rows]
    done = resumed = sum(map(len, rows.values()))

    def keep(index: int, result: list[list[float]]) -> None:
        nonlocal done
        if store:
            store.add(waiting[index], result)
        rows[waiting[index]] = result
        done += len(result)
        if progress:
            progress(done, len(floors))

    if progress:
        progress(done, len(floors))
    work = [batches[key] for key in waiting]
    fan_out(partial(walk_floors, walking), work, workers=workers, cluster=cluster if work else None, on_result=keep)

    table = np.array([row for key in batches for row in rows[key]], dtype=np.float64)
    doses = table[:, 1:].reshape(len(floors), len(walking.paces_hz), -1)
    return FloorStudy(
        name=file.name or Path(path).stem,
        grid_size=grid.size,
        selection=file.rule() if file.selection else None,
        walking=walking,
        floors=floors,
        frequencies_hz=table[:, 0],
        doses=doses,
        mean_doses=mean_doses(floors, doses),
        least_masses=least_masses(floors, doses),
        journal=store.path if store else None,
        resumed_floors=resumed,
        inputs=(source,),
        warnings=_warnings(walking, table[:, 0]),
    )


def _warnings(walking: Walking, frequencies_hz: Array) -> tuple[str, ...]:
    warnings = [text for pace in walking.paces_hz if (text := pace_warning(walking.load, pace))]
    top_hz = highest_frequency(walking.load, max(walking.paces_hz))
    if stiffer := int(np.sum(frequencies_hz > top_hz)):
        warnings.append(
            f"The {walking.load} load describes walking from 0 to {top_hz:.0f} Hz, and gives too little on floors "
            f"with a higher first frequency: {stiffer:,} of these {len(frequencies_hz):,}."
        )
    return tuple(warnings)


def _kept_floors(file: GridFile, walking: Walking) -> tuple[Candidate, ...]:
    if walking.load == "polynomial":
        polynomial_footfall(min(walking.paces_hz))  # Refuses a slow pace before any work is done.
    results = len(walking.paces_hz) * len(walking.damping_ratios)
    most = min(MAX_FLOORS, MAX_WALKS // walking.walks_per_floor, MAX_RESULTS // results)
    floors = tuple(itertools.islice(candidates(file.floors(), file.rule()), most + 1))
    if len(floors) > most:
        raise TimberlabError(
            f"The study keeps more than {most:,} floors. The limits are {MAX_FLOORS:,} floors, {MAX_WALKS:,} walks and "
            f"{MAX_RESULTS:,} combinations of floor, pace and damping",
            "Split the grid, or narrow [selection]",
        )
    if not floors:
        raise TimberlabError(
            "No floor of the grid has a utilisation in the range", "Widen it, or leave out [selection]"
        )
    return floors


def _open(journal: Path, source: InputFile, overwrite: bool) -> Journal:
    with suppress(TimberlabError):
        journal = existing_folder(journal) / f"{Path(source.name).stem}-{source.sha256[:8]}.journal.jsonl"
    return open_journal(journal, "floor-study", JOURNAL_VERSION, [source], {}, overwrite=overwrite)


def _is_whole(rows: Any, shape: tuple[int, int]) -> bool:
    try:
        values = np.array(rows, dtype=np.float64)
    except (TypeError, ValueError):
        return False
    return values.shape == shape and bool(np.isfinite(values).all())
