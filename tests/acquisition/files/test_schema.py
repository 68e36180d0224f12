"""TOML files as people write them."""

from typing import Annotated, Literal

import pytest
from pydantic import Field

from acquisition.files.schema import Strict, keyword_of, load_toml, read_toml
from models.errors import TimberlabError


class Nailed(Strict):
    kind: Literal["nailed"]
    pattern: Literal["edge", "field"]
    spacing_mm: float
    sides: Literal[1, 2] = 1


class Glued(Strict):
    kind: Literal["glued"]


class Wall(Strict):
    name: str
    joints: list[Annotated[Nailed | Glued, Field(discriminator="kind")]]


CLEAN = 'name = "Edge é"\n[[joints]]\nkind = "nailed"\npattern = "edge"\nspacing_mm = 75\n'


@pytest.fixture
def load(tmp_path):
    def load_content(content):
        (tmp_path / "wall.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_toml(tmp_path / "wall.toml", Wall)

    return load_content


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(" = ", "\xa0= "),
        CLEAN + 'sides = "1"\n',
        CLEAN.replace('"edge"', "“edge”"),
        f"```toml\n{CLEAN}```\n",
        CLEAN.replace("nailed", "Nailed").replace('"edge"', '"EDGE "'),
    ],
)
def test_reads_as_the_clean_file(load, content):
    assert load(content) == Wall(name="Edge é", joints=[Nailed(kind="nailed", pattern="edge", spacing_mm=75)])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("75", "7,5"), "line 5.*'spacing_mm = 7,5'.*decimal point"),
        (CLEAN + "rows = [3,5, 4,5]\n", "line 6.*may mark the decimals"),
        (CLEAN.replace("75", "true"), "spacing_mm: should be a number, not true"),
        (CLEAN.replace("75", "nan"), "finite"),
        (CLEAN.replace("spacing_mm", "Spacing_MM"), "did you mean spacing_mm"),
        (CLEAN.replace('"edge"', '"middle"'), "'edge' or 'field'"),
        (CLEAN.replace("Edge é", "Стена").encode("cp1251"), "as UTF-8"),
    ],
)
def test_refusals(load, content, words):
    with pytest.raises(TimberlabError, match=f"wall.toml.*{words}"):
        load(content)


def test_typography_is_mended_outside_text_alone(tmp_path):
    text = 'name = "A – “B” [1,5, 2]"  # [1,5, 2]\nx = [−1.5, 2]\nheld = True\nsizes = [[80,160], [80,200]]\n'
    (tmp_path / "a.toml").write_text(text, encoding="utf-8")
    expected = {"name": "A – “B” [1,5, 2]", "x": [-1.5, 2], "held": True, "sizes": [[80, 160], [80, 200]]}
    assert read_toml(tmp_path / "a.toml") == expected


def test_the_word_that_chooses_a_schema():
    words = ["light-frame", "clt"]
    assert [keyword_of(keys, "system", words, "a.toml") for keys in ({}, {"system": "CLT"})] == words
    with pytest.raises(TimberlabError, match=r"The system is 3.*light-frame, clt"):
        keyword_of({"system": 3}, "system", words, "a.toml")
