"""The amplitude-dependent period of CLT walls, by analysis and by the predictor."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from acquisition.files.access import PathLike
from acquisition.files.saved import InputFile, hash_input
from apps.jobs.building import assemble_building
from apps.jobs.clt import input_warnings
from apps.jobs.clt_parts import clt_parts, jointed_walls, read_clt
from models.errors import TimberlabError, located
from models.options import in_range
from models.parallel import Progress, fan_out
from models.seismic.clt.building import CltBuilding
from models.seismic.clt.linear import LinearModel
from models.seismic.clt.period import Prediction, RockingPeriods, predicted_ratio, rocking_periods, yield_uplift


@dataclass(frozen=True, eq=False)
class WallPeriods:
    name: str
    analysis: RockingPeriods
    prediction: Prediction | None
    """None for a wall with ties."""


@dataclass(frozen=True, eq=False)
class CltPeriodResult:
    name: str
    walls: tuple[WallPeriods, ...]
    no_rocking_periods: list[float]
    full_rocking_periods: list[float]
    """These two are of the whole building, in each direction."""
    damping: float
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]


def find_rocking_periods(
    path: PathLike,
    *,
    wall: str | None = None,
    uplift_mm: float | None = None,
    damping: float = 0.05,
    workers: int | None = None,
    progress: Progress | None = None,
) -> CltPeriodResult:
    """Each wall of a CLT file alone, or the one named, up to ``uplift_mm``: by default where its anchors yield."""
    in_range(damping, "--damping", 0.02, 0.2)
    if uplift_mm is not None:
        in_range(uplift_mm, "--uplift-mm", 0.1, 100)
    file = read_clt(path)
    whole, parts = assemble_building(file, path, analysis={"p_delta": False}), clt_parts(file, Path(path))
    walls = jointed_walls(parts.building, path)
    if wall is not None:
        names, walls = [one.name for one in walls], [one for one in walls if one.name == wall]
        if not walls:
            raise TimberlabError(f"There is no wall '{wall}'", f"Give one of {', '.join(names[:20])}", file=path)
    singles = [parts.building.alone(one) for one in walls]
    with located(path):
        analyse = partial(_analysed, uplift_mm, damping)
        analyses = fan_out(analyse, singles, workers=workers, progress=progress)
    found = tuple(
        WallPeriods(one.name, analysis, predicted_ratio(single))
        for one, single, analysis in zip(walls, singles, analyses, strict=True)
    )
    beyond = [
        f"The predictor is outside its range for wall {one.name}. {' '.join(one.prediction.out_of_range)}"
        for one in found
        if one.prediction and one.prediction.out_of_range
    ]
    return CltPeriodResult(
        whole.name,
        found,
        whole.modes.translation_periods,
        LinearModel.of(parts.building, "pivot").modes.translation_periods,
        damping,
        (hash_input(path), *parts.inputs),
        (*parts.warnings, *dict.fromkeys(input_warnings(file, parts.building)), *beyond),
    )


def _analysed(uplift_mm: float | None, damping: float, single: CltBuilding) -> RockingPeriods:
    return rocking_periods(single, uplift_mm / 1e3 if uplift_mm else yield_uplift(single), damping)
