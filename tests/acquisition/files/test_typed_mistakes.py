"""Every kind of TOML file, with the mistakes that an engineer makes in typing it."""

import copy
import math
import random
import tomllib
from contextlib import suppress
from functools import partial

import pytest
import tomli_w

from acquisition.files.schema import load_toml, read_toml, validate
from acquisition.files.schemas.clt import CltFile
from acquisition.files.schemas.design import DesignFile
from acquisition.files.schemas.diaphragm import DiaphragmFile
from acquisition.files.schemas.floor import FloorFile
from acquisition.files.schemas.floor_grid import GridFile
from acquisition.files.schemas.light_frame import LightFrameFile
from acquisition.files.schemas.masonry import MasonryFile
from acquisition.files.schemas.wall import WallFile
from acquisition.recorder.bench import load_bench
from models.errors import TimberlabError
from tests.acquisition.files.test_any_bytes import mutated
from tests.models.seismic.buildings import SAMPLES

KINDS = {
    "building": ("buildings/example", LightFrameFile),
    "design": ("buildings/design/regular-2", DesignFile),
    "clt": ("buildings/clt-5", CltFile),
    "clt wall": ("buildings/clt-wall-3", CltFile),
    "clt design": ("buildings/design/clt-ties-5", CltFile),
    "masonry": ("buildings/masonry-retrofitted", MasonryFile),
    "diaphragm": ("floors/diaphragm", DiaphragmFile),
    "wall": ("walls/tested-wall", WallFile),
    "nail": ("walls/own-nail", WallFile),
    "floor": ("floors/joisted", FloorFile),
    "beams": ("floors/on-beams", FloorFile),
    "study": ("floors/grid-small", GridFile),
}


def sample(name):
    return tomllib.loads((SAMPLES / f"{name}.toml").read_text(encoding="utf-8"))


def changed(keys, place, value):
    table = keys = copy.deepcopy(keys)
    for part in place[:-1]:
        table = table[part]
    table[place[-1]] = value
    return keys


def refusal(kind, place, value):
    name, schema = KINDS[kind]
    parts = [int(part) if part.isdigit() else part for part in place.split(".")]
    with pytest.raises(TimberlabError) as error:
        validate(changed(sample(name), parts, value), schema)
    return str(error.value)


@pytest.mark.parametrize(
    ("kind", "place", "value", "words"),
    [
        ("building", "storeys.1.mass_t", 9000, "storeys 2: mass_t puts 167 t on each m²"),
        ("building", "storeys.0.rotational_inertia_t_m2", 253_500, "give it in t·m²"),
        ("building", "storeys.0.height_m", 2950, "the key ends in its unit"),
        ("building", "anchors.bracket_strength_kN", 23_300, "bracket_strength_kN"),
        ("building", "anchors.hold_down_stiffness_kN_per_mm", 5700, "hold_down_stiffness_kN_per_mm"),
        ("building", "wall_types.inner.backbone_mm_kN", [[4, 8000], [40, 20_000]], "inner.*reaches 20000 kN"),
        ("building", "wall_types.inner.backbone_mm_kN", [[0.004, 8], [0.11, 20]], "inner.*ends at 0.11 mm"),
        ("building", "wall_types.inner.ultimate_displacement_mm", 0.055, "ultimate_displacement_mm"),
        ("building", "design.pga_g", 3.43, "pga_g"),
        ("building", "analysis.damping_ratio", 2, "write 5 % as 0.05"),
        ("building", "analysis.drift_limit_percent", 0.05, "drift_limit_percent"),
        ("design", "spectrum.ag_g", 1.47, "ag_g"),
        ("design", "spectrum", {"ag_g": 0.98, "soil_factor": 2.2, "ground": "E", "q": 2}, "give ag_g in g"),
        ("clt", "storeys.0.mass_t", 18_000, "give it in tonnes"),
        ("clt", "connectors.TTF200.slip_modulus_kN_per_mm", 8210, "slip_modulus_kN_per_mm"),
        ("clt wall", "storeys.2.mass_t", 3800, "storeys 3: mass_t puts 950 t on each m of wall"),
        ("clt design", "connectors.X-RAD.design_strength_kN", 90_000, "design_strength_kN"),
        ("clt design", "rules.serviceability_drift_percent", 0.01, "serviceability_drift_percent"),
        ("masonry", "storeys.1.out_of_plane.backbone_mm_kN", [[4, 500], [60, 550]], "reaches 550 kN"),
        ("masonry", "pier_types.squat.backbone_mm_kN", [[1.2, 52_000], [30, 0]], "reaches 52000 kN"),
        ("masonry", "floors.first.edge_strength_kN_per_m", 9000, "edge_strength_kN_per_m"),
        ("diaphragm", "joints.angle.precompression_kN", 500, "precompression_kN"),
        ("wall", "anchors.hold_down_strength_kN", 46_400, "hold_down_strength_kN"),
        ("nail", "nail.backbone_mm_kN", [[0.5, 450], [10, 950]], "reaches 950 kN"),
        ("nail", "nail", {"law": "bilinear", "stiffness_kN_per_mm": 900, "yield_force_kN": 1}, "reaches 900 kN/mm"),
        ("floor", "boards.connectors.stiffness_kN_per_mm", 1500, "stiffness_kN_per_mm"),
        ("beams", "supports.internal_beam", {"stiffness_kN_per_mm": 2174}, "stiffness_kN_per_mm"),
        ("study", "screw_stiffnesses_kN_per_mm", [0, 1500], "screw_stiffnesses_kN_per_mm 2"),
    ],
)
def test_a_value_in_another_unit_is_refused(kind, place, value, words):
    assert all(part in refusal(kind, place, value) for part in words.split(".*"))


@pytest.mark.parametrize(
    ("kind", "place", "value", "message"),
    [
        ("building", "storeys", [], "storeys: is empty; give at least one entry."),
        ("building", "storeys", {}, "storeys: should be a list; head each of its tables in [[double]] brackets."),
        ("building", "anchors", [{}], "anchors: should be one table, headed in [single] brackets, not a list."),
        ("building", "storeys.0.size_m", [9], "storeys 1, size_m 2: this value is missing."),
        ("building", "walls.2.x_m", True, "walls 3, x_m: should be a number, not true."),
        ("floor", "span_m", "4 m", "span_m: should be a number, with a decimal point and no unit, not '4 m'."),
        ("study", "spans_m", [-4], "spans_m 1: should be greater than or equal to 1, not -4."),
    ],
)
def test_a_wrong_shape_is_told_in_the_terms_of_the_file(kind, place, value, message):
    assert refusal(kind, place, value) == message


@pytest.mark.parametrize(
    ("kind", "key"), [("building", "walls"), ("design", "walls"), ("clt", "walls"), ("masonry", "piers")]
)
def test_a_row_that_was_pasted_twice_is_not_counted_twice(kind, key):
    keys = sample(KINDS[kind][0])
    rows = keys[key]
    assert f"{key} {len(rows) + 1} repeats {key} 2" in refusal(kind, key, [*rows, rows[1]])
    meant = validate(keys | {key: [*rows, rows[1] | {"name": "its twin"}]}, KINDS[kind][1])
    assert len(getattr(meant, key)) == len(rows) + 1


def numbers(node, place=()):
    if isinstance(node, dict | list):
        for part, child in node.items() if isinstance(node, dict) else enumerate(node[:1]):
            yield from numbers(child, (*place, part))
    elif type(node) in (int, float):
        yield place


@pytest.mark.parametrize("kind", KINDS)
def test_no_number_may_be_anything_else(kind):
    name, schema = KINDS[kind]
    keys = sample(name)
    places = list(numbers(keys))
    assert len(places) > 5
    for place in places:
        for value in (math.nan, math.inf, True, "1,5", []):
            with pytest.raises(TimberlabError):
                validate(changed(keys, place, value), schema)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (r'"tests\new.json"', r"tests\new.json"),
        (r'"C:\Users\lab\wall.json"  # "a\b"', r"C:\Users\lab\wall.json"),
        (r'"\\server\fits\"', "\\\\server\\fits\\"),
        (r'"tests\\new.json"', r"tests\new.json"),
        (r"'tests\new.json'", r"tests\new.json"),
        (r'"caf\u00e9.json"', "café.json"),
    ],
)
def test_a_windows_path_is_read_as_typed_and_other_text_keeps_its_escapes(tmp_path, typed, meant):
    (tmp_path / "a.toml").write_text(f'model = {typed}\nrequest = "P\\r\\n"\n', encoding="utf-8")
    assert read_toml(tmp_path / "a.toml") == {"model": meant, "request": "P\r\n"}


def test_korean_that_partly_passes_for_utf_8_is_refused(tmp_path):
    (tmp_path / "a.toml").write_bytes('name = "쌍띄땐 왕삯"'.encode("cp949"))
    with pytest.raises(TimberlabError, match="as UTF-8"):
        read_toml(tmp_path / "a.toml")


LOADERS = {name: partial(load_toml, schema=schema) for name, schema in KINDS.values()}
LOADERS |= {f"benches/{name}": load_bench for name in ("hardware", "simulated-wall", "simulated-floor")}


@pytest.mark.parametrize("name", LOADERS)
def test_any_damage_gives_a_file_or_our_error(tmp_path, name):
    """Loading a bench connects to nothing."""
    seed, chance, file = tomli_w.dumps(sample(name)).encode(), random.Random(name), tmp_path / "a.toml"
    file.write_bytes(seed)
    assert LOADERS[name](file)
    for _ in range(20):
        file.write_bytes(mutated(seed, chance))
        with suppress(TimberlabError):
            LOADERS[name](file)
