"""The file that ``calibrate sensor`` saves, and that a bench refers to."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from acquisition.files.access import PathLike
from acquisition.files.saved import InputFile, load_document, save_document
from acquisition.files.schema import Strict
from acquisition.sensitivity import Sensitivity
from acquisition.units import find_unit

_KIND = "sensor-calibration"
_VERSION = 1


class SensorFile(Strict):
    """``signal = sensitivity × reference + zero``, in ``signal_unit`` and ``reference_unit``.

    Uncertainties are standard ones. Ratios are parts of the span of the signal.
    """

    sensor: str = ""
    method: Literal["points", "flip"]
    signal_unit: str = Field(min_length=1)
    reference_unit: str
    sensitivity: float
    sensitivity_uncertainty: float | None
    zero: float
    zero_uncertainty: float | None
    reference_range: tuple[float, float]
    non_linearity_ratio: float | None
    hysteresis_ratio: float | None

    @model_validator(mode="after")
    def _is_usable(self) -> Self:
        if not 1e-30 < abs(self.sensitivity) < 1e30:
            raise ValueError(f"the sensitivity is {self.sensitivity:g}")
        if find_unit(self.reference_unit) is None:
            raise ValueError(f"the reference unit '{self.reference_unit}' is unknown")
        return self


def save_sensor(path: PathLike, sensor: SensorFile, inputs: Sequence[InputFile], *, overwrite: bool = False) -> Path:
    return save_document(path, _KIND, _VERSION, sensor, inputs, overwrite=overwrite)


def load_sensor(path: PathLike) -> SensorFile:
    return load_document(path, _KIND, _VERSION, SensorFile)


def load_sensitivity(path: PathLike) -> Sensitivity:
    sensor = load_sensor(path)
    unit = find_unit(sensor.reference_unit)
    assert unit
    source = f"{Path(path).name}: {sensor.sensitivity:.7g} {sensor.signal_unit} per {sensor.reference_unit}"
    return Sensitivity(sensor.sensitivity / unit.factor, sensor.signal_unit, unit.si, source, sensor.zero)
