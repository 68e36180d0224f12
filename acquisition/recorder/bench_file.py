"""The keys of a bench file, apart from those of each driver."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from acquisition.drivers.driver import Name
from acquisition.files.schema import Strict

MAX_DEVICES = 32
MAX_DURATION_S = 3 * 86_400
MAX_PRE_TRIGGER_S = 120
MAX_TEXT = 2000

Start = Literal["now", "manual", "level"]
Note = Annotated[str, StringConstraints(max_length=MAX_TEXT)]


class LevelTable(Strict):
    channel: Name
    above: str | None = None
    below: str | None = None
    beyond: str | None = None
    """In either direction."""

    @model_validator(mode="after")
    def _gives_a_level(self) -> Self:
        if (self.beyond is None) == (self.above is None and self.below is None):
            raise ValueError('give beyond = "45 kN" for both directions, or else above, below or both')
        return self


class AlarmTable(LevelTable):
    text: Note = ""


class DerivedTable(Strict):
    name: Name
    difference: tuple[Name, Name] | None = None
    sum: dict[Name, Annotated[float, Field(ge=-1e9, le=1e9)]] | None = Field(None, min_length=1, max_length=32)
    over_mm: float | None = Field(None, ge=1e-3, le=1e6)
    """The distance between two displacements, which makes their difference a rotation."""

    @model_validator(mode="after")
    def _gives_one_formula(self) -> Self:
        if (self.difference is None) == (self.sum is None):
            raise ValueError('give either difference = ["a", "b"] or sum = { a = 0.5, b = 0.5 }')
        return self


class LoopTable(Strict):
    displacement: Name
    force: Name


class RecordingTable(Strict):
    start: Start = "now"
    trigger: LevelTable | None = None
    pre_trigger_s: float = Field(default=0.0, ge=0, le=MAX_PRE_TRIGGER_S)
    duration_s: float | None = Field(default=None, gt=0, le=MAX_DURATION_S)
    tare: tuple[Name, ...] = ()

    @model_validator(mode="after")
    def _trigger_is_used(self) -> Self:
        if self.trigger is not None and "start" not in self.model_fields_set:
            raise ValueError('a trigger acts only with start = "level"')
        return self


class BenchFile(Strict):
    specimen: dict[Name, Any] = Field({}, max_length=200)
    recording: RecordingTable = RecordingTable()
    device: list[dict[str, Any]] = Field(min_length=1, max_length=MAX_DEVICES)
    """Checked by the settings of the driver that each names."""
    derived: list[DerivedTable] = Field([], max_length=64)
    alarm: list[AlarmTable] = Field([], max_length=64)
    loop: LoopTable | None = None
