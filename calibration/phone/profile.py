"""A phone's profile: what its readings must be multiplied by, and which phone that is true of."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from acquisition.files.access import PathLike
from acquisition.files.saved import InputFile, load_document, save_document
from acquisition.files.schema import Strict
from models.arrays import Array

KIND, VERSION = "phone-profile", 1

Activity = Literal["walk", "jump"]
ACTIVITIES: tuple[Activity, ...] = ("walk", "jump")
METRICS = ("peak", "rms", "rolling_rms", "vdv")

GAIN_ERROR = 0.03
"""The largest relative standard error of a gain that a profile keeps."""

LEAST_GAIN = 0.2
"""No frequency is amplified more than five times, since the noise would be too."""

Factor = Annotated[float, Field(gt=0, le=1000)]


class Band(Strict):
    """Percentiles of the ratio of the reference to the phone."""

    k10: Factor
    k50: Factor
    k90: Factor

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.k10 <= self.k50 <= self.k90:
            raise ValueError("k10, k50 and k90 should rise in that order")
        return self


class Coefficients(Strict):
    events: int = Field(ge=0)
    peak: Band
    rms: Band
    rolling_rms: Band
    vdv: Band

    def band(self, metric: str) -> Band:
        return getattr(self, metric)


class Gain(Strict):
    """The phone's reading over the true acceleration, at the frequencies where the two were coherent."""

    frequency_hz: tuple[Annotated[float, Field(gt=0, le=1e5)], ...] = Field(min_length=2)
    gain: tuple[Factor, ...]
    coherence: tuple[Annotated[float, Field(ge=0, le=1)], ...]
    corner_hz: float = Field(ge=0.1, le=1e6)
    order: float = Field(gt=0, le=10)
    """With ``corner_hz``, the low-pass curve that continues the gain beyond the measured frequencies."""
    walk: Coefficients | None = None
    jump: Coefficients | None = None
    """With ``walk``, the ratios that remain once the gain has been corrected."""

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        if not len(self.frequency_hz) == len(self.gain) == len(self.coherence):
            raise ValueError("frequency_hz, gain and coherence should be equally long")
        if any(later <= earlier for earlier, later in pairwise(self.frequency_hz)):
            raise ValueError("frequency_hz should rise")
        return self

    def at(self, frequency_hz: Array) -> Array:
        measured = np.array(self.frequency_hz)
        departure = np.interp(frequency_hz, measured, self.gain / roll_off(measured, self.corner_hz, self.order))
        return departure * roll_off(frequency_hz, self.corner_hz, self.order)

    def correction(self, frequency_hz: Array) -> Array:
        return 1 / np.maximum(self.at(frequency_hz), LEAST_GAIN * max(self.gain))


def roll_off(frequency_hz: Array, corner_hz: float, order: float) -> Array:
    """The gain of a Butterworth low-pass filter."""
    return 1 / np.sqrt(1 + (frequency_hz / corner_hz) ** (2 * order))


class Profile(Strict):
    phone: str
    """The phone that it was made for; empty if nobody said."""
    app: str = ""
    rate_hz: float | None = Field(default=None, gt=0)
    floor_frequency_hz: float | None = Field(default=None, gt=0)
    """Of the floor that it was made on."""
    interpolation: Literal["spline", "linear"]
    """How the phone's samples were put on an even grid. The coefficients include whatever that lost."""
    walk: Coefficients | None
    jump: Coefficients | None
    gain: Gain | None = None

    @model_validator(mode="after")
    def _corrects_something(self) -> Self:
        if not (self.walk or self.jump or self.gain):
            raise ValueError("the profile has neither coefficients nor a gain")
        return self


def _published(events: int, *rows: tuple[float, float, float]) -> Coefficients:
    bands = {name: Band(k10=low, k50=mid, k90=high) for name, (low, mid, high) in zip(METRICS, rows, strict=True)}
    return Coefficients(events=events, **bands)


PUBLISHED = Profile(
    phone="Xiaomi Redmi Note 7",
    app="Physics Toolbox",
    interpolation="linear",
    walk=_published(237, (1.07, 1.31, 1.55), (1.18, 1.27, 1.36), (1.14, 1.26, 1.39), (1.14, 1.23, 1.33)),
    jump=_published(26, (1.10, 1.43, 1.70), (1.09, 1.33, 1.65), (1.09, 1.34, 1.69), (1.02, 1.28, 1.67)),
)
"""Mazelli 2025, part II: one phone beside a force-balance accelerometer on a short, stiff laboratory floor."""


def save_profile(path: PathLike, profile: Profile, inputs: tuple[InputFile, ...], *, overwrite: bool = False) -> Path:
    return save_document(path, KIND, VERSION, profile, inputs, overwrite=overwrite)


def load_profile(path: PathLike) -> Profile:
    return load_document(path, KIND, VERSION, Profile)
