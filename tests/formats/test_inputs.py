"""Files that users wrote for an earlier release keep opening, with every key that they hold."""

import tomllib
from pathlib import Path

import pytest

from acquisition.files.schema import load_toml
from acquisition.files.schemas.clt import CltFile
from acquisition.files.schemas.design import DesignFile
from acquisition.files.schemas.diaphragm import DiaphragmFile
from acquisition.files.schemas.floor import FloorFile
from acquisition.files.schemas.floor_grid import GridFile
from acquisition.files.schemas.light_frame import LightFrameFile
from acquisition.files.schemas.masonry import MasonryFile
from acquisition.files.schemas.wall import WallFile
from acquisition.recorder.bench import load_bench

FOLDER = Path(__file__).parent / "inputs-v1"
SCHEMAS = {
    "building": LightFrameFile,
    "clt": CltFile,
    "design": DesignFile,
    "diaphragm": DiaphragmFile,
    "floor": FloorFile,
    "floor-on-beams": FloorFile,
    "floor-study": GridFile,
    "masonry": MasonryFile,
    "wall": WallFile,
}


def written(name):
    return tomllib.loads((FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", SCHEMAS)
def test_a_structure_file_opens_whole(name):
    opened = load_toml(FOLDER / f"{name}.toml", SCHEMAS[name])
    assert opened.model_dump(mode="json", exclude_unset=True) == written(name)


def test_a_bench_file_opens_with_every_device():
    """Loading connects to nothing."""
    assert list(load_bench(FOLDER / "bench.toml").drivers) == [device["name"] for device in written("bench")["device"]]
