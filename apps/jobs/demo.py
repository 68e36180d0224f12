"""The whole chain on the samples: a wall test to q, and a phone's recordings to a verdict."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

from acquisition.files.schema import read_toml
from acquisition.files.schemas.building import save_building
from apps.jobs.building import building_from_keys
from apps.jobs.cyclic import CyclicResult, evaluate_cyclic
from apps.jobs.fit import FitResult, fit_model
from apps.jobs.floor_check import FloorCheck, check_floor
from apps.jobs.ida import run_ida
from apps.jobs.ida_result import IdaResult
from models.parallel import Progress
from sample_data import sample_path

_WALL_SIZE_MM = 2950
_TOP = "top displacement"


@dataclass(frozen=True, eq=False)
class Demo:
    test: CyclicResult
    fit: FitResult
    ida: IdaResult
    floor: FloorCheck


def run_demo(*, workers: int | None = None, progress: Progress | None = None) -> Demo:
    wall = sample_path("cyclic/simulated-wall.csv")
    test = evaluate_cyclic(wall, displacement=_TOP)
    with tempfile.TemporaryDirectory() as scratch:
        model, house = Path(scratch, "wall.json"), Path(scratch, "house.toml")
        fit = fit_model(
            wall, displacement=_TOP, kind="wall", length_mm=_WALL_SIZE_MM, height_mm=_WALL_SIZE_MM, save=model
        )
        keys = read_toml(sample_path("buildings/example.toml"))
        keys["wall_types"] = {"tested": {"model": model.name}}
        keys["walls"] = [row | {"type": "tested"} for row in keys["walls"]]
        ida = run_ida(save_building(house, building_from_keys(keys, house)), workers=workers, progress=progress)
    recordings = [sample_path(f"phone/simulated-{name}.zip") for name in ("walks-along", "walks-across", "heel-drops")]
    floor = check_floor(recordings, profile=sample_path("phone/simulated-phone-profile.json"))
    return Demo(test, fit, ida, floor)
