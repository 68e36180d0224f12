"""Laws in TOML files, and the saved model that they may refer to."""

import json
import tomllib
from pathlib import Path

import pytest

from acquisition.files.schema import Strict, validate
from acquisition.files.schemas.fitted_model import load_model
from acquisition.files.schemas.law_keys import law_from_keys, law_to_keys
from acquisition.files.schemas.law_table import LawTable
from models.errors import TimberlabError
from models.hysteresis.bilinear import Bilinear
from models.hysteresis.curee import Curee
from models.hysteresis.elastic import contact
from models.hysteresis.mirra import Mirra
from models.hysteresis.pivot import Pivot

VERSION_1 = Path(__file__).parents[2] / "formats" / "fitted-model-v1.json"
PIVOT = 'law = "pivot"\nbackbone_mm_kN = [[5, 20], [40, 35]]\nalpha = 10\nbeta = 0.4\n'


class Structure(Strict):
    wall: LawTable


def table(text):
    return validate(tomllib.loads("[wall]\n" + text), Structure, Path("b.toml")).wall


@pytest.fixture
def model(tmp_path):
    def resolve(specimen, kind, extra="", **size):
        document = json.loads(VERSION_1.read_text(encoding="utf-8")) | {"specimen": specimen}
        (tmp_path / "m.json").write_text(json.dumps(document), encoding="utf-8")
        return table('model = "m.json"\n' + extra).resolve(tmp_path / "b.toml", kind, **size)

    return resolve


def test_the_first_format_opens_whole():
    model, stored = load_model(VERSION_1), json.loads(VERSION_1.read_text(encoding="utf-8"))
    assert {key: stored[key] for key in type(model).model_fields} == model.model_dump(mode="json")
    first_mm, first_kn = stored["parameters"]["backbone_mm_kN"][0]
    assert model.law.yield_point() == pytest.approx((first_mm / 1e3, first_kn * 1e3))
    assert len(set(model.plausible_laws(5))) == 2


@pytest.mark.parametrize(
    "law",
    [
        Pivot(((0.005, 2e4), (0.04, 3e4)), 10, 0.4, (), 3, 0.5),
        Curee(3e4, 4e3, 0.04, 4e6, 0.08, -0.06, 1.3, 0.03, 0.7, 1.15),
        Mirra(3e4, 0.06, 3e6),
        Bilinear(3e6),
        contact(1e8, 0.002),
    ],
)
def test_every_law_goes_to_its_keys_and_back(law):
    assert law_from_keys(law.name, json.loads(json.dumps(law_to_keys(law)))) == law


def test_an_inline_law_is_in_mm_and_kn_and_its_negative_side_may_carry_signs():
    text = PIVOT + "negative_backbone_mm_kN = [[-4, -10]]\nreference_length_m = 2"
    law = table(text).resolve(Path("b.toml"), "wall", length_m=3).law
    assert law.backbone([0.04, -0.002]) == pytest.approx([52_500, -7500])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "either law"),
        (PIVOT + 'model = "m.json"', "either law"),
        ('model = "m.json"\nalpha = 3', "alpha: unknown key"),
        ('law = "takeda"', "one of pivot"),
        (PIVOT.replace("alpha", "alfa"), "did you mean alpha"),
        (PIVOT.replace("beta = 0.4", ""), "beta: this key is missing"),
        (PIVOT.replace("0.4", '"0,4"'), "finite number"),
        (PIVOT.replace("0.4", "nan"), "finite number"),
        (PIVOT.replace("[40, 35]", "40"), "pairs"),
        (PIVOT + "eta = 0.1", "Only eta = 0"),
    ],
)
def test_a_wrong_table_is_refused_by_name(text, cause):
    with pytest.raises(TimberlabError, match=f"b.toml: wall.*{cause}"):
        table(text)


def test_a_model_is_scaled_by_length_or_count(model):
    wall = model({"kind": "wall", "length_m": 1.25, "height_m": 2.5}, "wall", length_m=2.5, height_m=3.2)
    saved = load_model(VERSION_1)
    assert wall.law == saved.law.scaled(2)
    assert wall.plausible_laws(2) == [law.scaled(2) for law in saved.plausible_laws(2)]
    assert any("tested 2.5 m high" in text for text in wall.warnings)
    assert model({"kind": "connector", "connectors": 2, "fasteners": 30}, "connector", count=3).factor == 1.5
    assert model({"kind": "nail", "fasteners": 8}, "nail", count=1).factor == 0.125


def test_a_size_that_nobody_stated_is_not_invented(model):
    given = model({}, "wall", length_m=4)
    assert given.factor == 1
    assert any("does not state the specimen's length" in text for text in given.warnings)
    assert any("taken as a wall" in text for text in given.warnings)
    assert model({}, "wall", "reference_length_m = 2", length_m=4).factor == 2


def test_a_connector_is_refused_in_the_place_of_a_wall(model):
    with pytest.raises(TimberlabError, match="model of a connector, and a wall is needed"):
        model({"kind": "connector"}, "wall", length_m=2)


def test_a_structure_is_told_when_the_law_fails_far_from_where_the_test_did():
    model = load_model(VERSION_1)
    assert model.cautions() == []
    later = model.tested.positive.model_copy(update={"ultimate_displacement_mm": 400.0})
    changed = model.model_copy(update={"tested": model.tested.model_copy(update={"positive": later})})
    assert "first cycles at +400 mm" in changed.cautions()[0]
