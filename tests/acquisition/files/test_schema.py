"""TOML files as people write them."""

from typing import Annotated, Literal

import pytest
from pydantic import Field

from acquisition.files.schema import Strict, load_toml
from models.errors import TimberlabError


class Nailed(Strict):
    kind: Literal["nailed"]
    pattern: Literal["edge", "field"]
    spacing_mm: float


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
