"""The saved fitted model: a law, the specimen it describes, and how far it can be trusted."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from acquisition.files.access import PathLike
from acquisition.files.saved import InputFile, load_document, save_document
from acquisition.files.schema import Strict
from acquisition.files.schemas.law_keys import law_from_keys
from models.errors import TimberlabError
from models.hysteresis.law import Law

KIND, FORMAT_VERSION = "fitted-model", 1
MAX_COUNT = 100_000
POOR_FIT = 0.10
"""The force error, over the peak force, above which the law does not describe the test."""
ULTIMATE_FACTOR = 1.4
"""By how much the law's ultimate displacement may differ from the test's without a warning."""
STRENGTH_TOLERANCE = 0.15
"""Likewise its peak force, as a share of the test's."""

SpecimenKind = Literal["nail", "connector", "wall"]
Status = Literal["fitted", "undetermined", "on bound", "fixed", "assumed", "by hand"]
Size = Annotated[float, Field(ge=0.1, le=100)]
Count = Annotated[int, Field(ge=1, le=MAX_COUNT)]


class Specimen(Strict):
    """What was tested. The law gives the force of the whole specimen. What nobody stated stays None."""

    kind: SpecimenKind | None = None
    length_m: Size | None = None
    height_m: Size | None = None
    fasteners: Count | None = None
    connectors: Count | None = None


class Reach(Strict):
    """How far the test went in one direction, and what the law's softening there rests on."""

    displacement_mm: float
    """With its sign."""
    softening: Literal["measured", "assumed", "none"]
    ultimate_displacement_mm: float | None = None
    """Where the test's first cycles had fallen to 80 % of their peak, with its sign; None if they never did."""
    peak_force_ratio: float | None = None
    """The law's peak within that reach, over the test's."""


class Tested(Strict):
    positive: Reach
    negative: Reach


class Quality(Strict):
    force_rmse_ratio: float
    energy_error: float | None
    adjusted_by_hand: bool = False


class Estimate(Strict):
    """One parameter of the fit, in the unit that its name ends in."""

    value: float
    low: float | None = None
    high: float | None = None
    status: Status


class Uncertainty(Strict):
    confidence: float
    estimates: dict[str, Estimate]
    plausible_parameters: tuple[dict[str, Any], ...] = ()
    """Equally likely parameter sets. Each is a valid law, which draws from a bare covariance would not be."""


class FittedModel(Strict):
    law_name: str
    parameters: dict[str, Any]
    specimen: Specimen
    tested: Tested
    quality: Quality
    uncertainty: Uncertainty
    computed_from: str | None = None
    """What the law was computed from, if it was fitted to a calculation and not to a test."""

    @model_validator(mode="after")
    def _holds_a_law(self) -> Self:
        law_from_keys(self.law_name, self.parameters)
        return self

    @cached_property
    def law(self) -> Law:
        return law_from_keys(self.law_name, self.parameters)

    def cautions(self) -> list[str]:
        """What whoever uses the law should know. Each goes after the model's name."""
        notes = ["was adjusted by hand after its fit."] if self.quality.adjusted_by_hand else []
        if self.computed_from:
            notes.append(f"was computed from {self.computed_from}, not tested.")
        sides = (self.tested.positive, self.tested.negative)
        for softening, beyond in (("assumed", "its softening is assumed"), ("none", "the law never loses strength")):
            if reached := [
                f"{side.displacement_mm:+.3g}" for side in sides if side.softening == softening and side.displacement_mm
            ]:
                notes.append(
                    f"is known up to {' and '.join(reached)} mm; beyond that {beyond}, which affects a collapse."
                )
        for side, sign in zip(sides, (1, -1), strict=True):
            tested, own = side.ultimate_displacement_mm, sign * self.law.ultimate_displacement(sign) * 1e3
            if tested and side.softening == "measured" and not 1 / ULTIMATE_FACTOR < own / tested < ULTIMATE_FACTOR:
                notes.append(
                    f"has lost a fifth of its strength at {own:+.3g} mm, and the test's first cycles at "
                    f"{tested:+.3g} mm. A collapse by wall failure moves with it."
                )
        ratios = [side.peak_force_ratio for side in sides if side.peak_force_ratio]
        if abs((worst := max(ratios, key=lambda ratio: abs(ratio - 1), default=1)) - 1) > STRENGTH_TOLERANCE:
            notes.append(f"reaches {worst * 100:.0f} % of the test's peak force, which moves a strength and a q.")
        if self.quality.force_rmse_ratio > POOR_FIT:
            notes.append(f"fits poorly: its force error is {self.quality.force_rmse_ratio * 100:.0f} % of the peak.")
        return notes

    def plausible_laws(self, count: int, seed: int = 0) -> list[Law]:
        """Laws that the test supports about as well as the best one. None repeats until all have been drawn."""
        sets = self.uncertainty.plausible_parameters
        if not sets:
            origin = f"computed from {self.computed_from}" if self.computed_from else "set by hand"
            cause = f"The model carries no uncertainty, since it was {origin}"
            raise TimberlabError(cause, "Save one from `timberlab fit` with at least one free parameter")
        order = np.resize(np.random.default_rng(seed).permutation(len(sets)), count)
        return [law_from_keys(self.law_name, sets[index]) for index in order]


def save_model(path: PathLike, model: FittedModel, inputs: Sequence[InputFile], *, overwrite: bool = False) -> Path:
    return save_document(path, KIND, FORMAT_VERSION, model, inputs, overwrite=overwrite)


def load_model(path: PathLike) -> FittedModel:
    return load_document(path, KIND, FORMAT_VERSION, FittedModel)
