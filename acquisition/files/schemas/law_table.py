"""How any TOML file gives a law: inline, or as ``model = "file.json"``."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, Self

from pydantic import ConfigDict, model_validator

from acquisition.files.access import referred_path
from acquisition.files.saved import InputFile, hash_input
from acquisition.files.schema import Strict
from acquisition.files.schemas.fitted_model import Count, FittedModel, Size, SpecimenKind, load_model
from acquisition.files.schemas.law_keys import check_sizes, law_from_keys
from models.errors import TimberlabError
from models.hysteresis.law import Law

_HEIGHT_TOLERANCE = 0.1


@dataclass(frozen=True)
class GivenLaw:
    """A law scaled to its place in a structure."""

    law: Law
    factor: float = 1.0
    """What the forces of the table or the model were multiplied by."""
    model: FittedModel | None = None
    inputs: tuple[InputFile, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def tested_reach(self) -> tuple[float, float]:
        """How far the test went in each direction, m. An inline law is taken to hold everywhere."""
        if self.model is None:
            return math.inf, math.inf
        tested = self.model.tested
        return abs(tested.positive.displacement_mm) / 1e3, abs(tested.negative.displacement_mm) / 1e3

    def plausible_laws(self, count: int, seed: int = 0) -> list[Law]:
        """Draws from the fit's uncertainty, scaled alike. An inline law has none, and is repeated."""
        if self.model is None:
            return [self.law] * count
        return [law.scaled(self.factor) for law in self.model.plausible_laws(count, seed)]


class LawTable(Strict):
    """Use it as a field, or derive from it to put keys of your own beside the law's."""

    model_config = ConfigDict(extra="allow")  # The law's own keys, which the validator checks.

    most_kN: ClassVar[float] = 1000
    """For each metre or connector of the reference. An inline law that is stronger was typed in N."""

    law: str | None = None
    model: str | None = None
    reference_length_m: Size | None = None
    """The length of wall that the forces belong to."""
    reference_count: Count | None = None
    """The number of nails or connectors that the forces belong to."""

    @model_validator(mode="after")
    def _gives_one_law(self) -> Self:
        if (self.law is None) == (self.model is None):
            raise ValueError('give either law = "pivot" (or another) with its parameters, or model = "file.json"')
        if self.law is None and self.model_extra:
            raise ValueError(f"{', '.join(self.model_extra)}: unknown key beside model, whose file holds the law")
        if self.law is not None:
            try:
                law_from_keys(self.law, self.model_extra or {})
                size = self.reference_length_m or self.reference_count or 1
                check_sizes(self.model_extra or {}, size * self.most_kN)
            except TimberlabError as error:
                raise ValueError(str(error).removesuffix(".")) from None  # pydantic then names the table.
        return self

    def resolve(
        self,
        file: Path,
        kind: SpecimenKind | None = None,
        *,
        length_m: float | None = None,
        height_m: float | None = None,
        count: float | None = None,
    ) -> GivenLaw:
        """The law of a wall of ``length_m``, or of ``count`` nails or connectors; with neither, as it was given.

        ``file`` holds this table. A model of another ``kind`` is refused; None takes any.
        """
        if self.model is None:
            factor = _factor(length_m, self.reference_length_m) * _factor(count, self.reference_count or 1)
            return GivenLaw(law_from_keys(self.law or "", self.model_extra or {}).scaled(factor), factor)
        path = referred_path(self.model, file)
        model = load_model(path)
        specimen, notes = model.specimen, []
        if kind and specimen.kind and specimen.kind != kind:
            cause = f"{path.name} is the model of a {specimen.kind}, and a {kind} is needed here"
            raise TimberlabError(cause, f"Name the fit of a {kind} test", file=file)
        if kind and not specimen.kind:
            notes.append(f"does not say what was tested, and is taken as a {kind}. Give `fit` its --kind.")
        tested_length = self.reference_length_m or specimen.length_m
        tested_count = self.reference_count or (specimen.fasteners if kind == "nail" else specimen.connectors)
        if length_m is not None and tested_length is None:
            notes.append(
                "does not state the specimen's length, so each wall has the forces of the specimen, whatever its own "
                "length. To scale them, give `fit` its --length-mm, or put reference_length_m beside the model."
            )
        if count is not None and tested_count is None:
            option = "--fasteners" if kind == "nail" else "--connectors"
            notes.append(
                f"does not state how many {kind or 'connector'}s shared the load, so the specimen counts as one. "
                f"Give `fit` its {option}, or put reference_count beside the model."
            )
        if height_m and specimen.height_m and abs(height_m / specimen.height_m - 1) > _HEIGHT_TOLERANCE:
            notes.append(
                f"was tested {specimen.height_m:g} m high and is used {height_m:g} m high, with no correction."
            )
        if kind:
            notes += model.cautions()
        factor = _factor(length_m, tested_length) * _factor(count, tested_count or 1)
        warnings = tuple(f"{path.name} {note}" for note in notes)
        return GivenLaw(model.law.scaled(factor), factor, model, (hash_input(path),), warnings)


def _factor(wanted: float | None, reference: float | None) -> float:
    return 1.0 if wanted is None or reference is None else wanted / reference
