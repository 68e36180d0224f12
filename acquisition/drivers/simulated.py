"""Benches with no hardware: a wall under a cyclic protocol, and a floor under walking.

Their transducers give electrical signals with noise and a zero offset, so that scaling and tare have work to do.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from acquisition.drivers.driver import DeviceSettings, Driver, End, Event, Setup
from acquisition.files.schema import validate
from acquisition.sensitivity import parse_sensitivity
from acquisition.streams import Block, Signal, Stream
from models.arrays import Array
from models.hysteresis.protocols import cycle_amplitudes, sampled, turning_points

_REST_S = 0.6
"""Before the loading begins: longer than a tare takes."""
_READ_S = 0.05
_LARGEST_BLOCK = 20_000
_TOE_SHARE = 0.15
"""The part of the rocking movement that is the compressed end sinking."""
_WALK_RATE_HZ = 1000


@dataclass(frozen=True)
class _Transducer:
    name: str
    sensitivity: str
    noise: float
    """Standard deviation, SI."""
    zero: float = 0.0
    """What it reads at rest, SI."""


class SimulatedDriver(Driver):
    """``quantities(start, stop)`` gives the true SI values of those samples of the test, a row for each transducer."""

    virtual = True

    def __init__(
        self,
        settings: "_SimulationSettings",
        setup: Setup,
        transducers: Sequence[_Transducer],
        rate_hz: float,
        samples: int,
        quantities: Callable[[int, int], Array],
    ) -> None:
        self._name, self._clock = settings.name, setup.clock
        self._rate, self._samples, self._quantities = rate_hz, samples, quantities
        scales = [parse_sensitivity(transducer.sensitivity) for transducer in transducers]
        signals = [
            Signal(t.name, scale.unit, scale.calibration()) for t, scale in zip(transducers, scales, strict=True)
        ]
        self.streams = (Stream(settings.name, tuple(signals), "simulated, exact"),)
        self.notes = {f"device {settings.name}": "simulated: no specimen was measured"}
        self._per_si = np.array([[scale.per_si] for scale in scales])
        self._zero = np.array([[transducer.zero] for transducer in transducers])
        self._noise = settings.noise * np.array([[transducer.noise] for transducer in transducers])
        self._random = np.random.default_rng(settings.seed)
        self._sent = 0
        self._first: int | None = None

    def read(self) -> list[Event]:
        if self._clock.now() * self._rate - self._sent < _LARGEST_BLOCK:
            time.sleep(_READ_S)
        if self._first is None and self._clock.released_s is not None:
            self._first = max(self._sent, math.ceil((self._clock.released_s + _REST_S) * self._rate))
        start, stop = self._sent, min(int(self._clock.now() * self._rate), self._sent + _LARGEST_BLOCK)
        if self._first is not None:
            stop = min(stop, self._first + self._samples)
        if stop <= start:
            return []
        values = self._zero + self._noise * self._random.standard_normal((stop - start, len(self._zero))).T
        if self._first is not None and stop > self._first:
            loaded = max(start, self._first)
            values[:, loaded - start :] += self._quantities(loaded - self._first, stop - self._first)
        self._sent = stop
        block = Block(self._name, values * self._per_si, start / self._rate, self._rate, uncertainty_s=0.0)
        return [block, End()] if self._first is not None and stop == self._first + self._samples else [block]


class _SimulationSettings(DeviceSettings):
    seed: int = Field(1, ge=0)
    noise: float = Field(1.0, ge=0, le=1000)
    """A factor on the transducers' usual noise."""


_WALL_TRANSDUCERS = (
    _Transducer("displacement", "0.05 V per mm", 1e-5, 1.2e-3),
    _Transducer("force", "2 mV/V per 100 kN", 15.0, 240.0),
    _Transducer("slip", "0.4 V per mm", 2e-6, -3e-4),
    _Transducer("uplift_left", "0.4 V per mm", 2e-6, 5e-4),
    _Transducer("uplift_right", "0.4 V per mm", 2e-6, -2e-4),
    _Transducer("diagonal_1", "0.1 V per mm", 5e-6, 8e-4),
    _Transducer("diagonal_2", "0.1 V per mm", 5e-6, -6e-4),
)


class WallSettings(_SimulationSettings):
    """The law ties force to the displacement at the top. Slip and rocking are elastic, and shear is the rest."""

    wall: dict[str, Any]
    length_mm: float = Field(2500.0, ge=10, le=1e5)
    height_mm: float = Field(2500.0, ge=10, le=1e5)
    slip_stiffness_kN_per_mm: float = Field(25.0, ge=1e-3, le=1e9)
    rocking_stiffness_kN_per_mm: float = Field(10.0, ge=1e-3, le=1e9)
    protocol: str = "en12512"
    reference_mm: float = Field(ge=1e-3, le=1e4)
    up_to_mm: float | None = Field(None, gt=0, le=1e4)
    loading_rate_mm_per_s: float = Field(10.0, ge=1e-4, le=1e4)
    rate_hz: float = Field(100.0, ge=1, le=100_000)

    def build(self, setup: Setup) -> Driver:
        from acquisition.files.schemas.law_table import LawTable  # It brings numba, which a real bench does without.

        given = validate(self.wall, LawTable).resolve(setup.file)
        setup.inputs += given.inputs
        setup.warnings += given.warnings
        peaks = turning_points(cycle_amplitudes(self.protocol, self.reference_mm, self.up_to_mm))
        displacement = sampled(peaks, self.loading_rate_mm_per_s / self.rate_hz) / 1e3
        force = given.law.forces(displacement)

        def quantities(start: int, stop: int) -> Array:
            return self._transducers(displacement[start:stop], force[start:stop])

        return SimulatedDriver(self, setup, _WALL_TRANSDUCERS, self.rate_hz, len(force), quantities)

    def _transducers(self, top: Array, force: Array) -> Array:
        slip = force / (self.slip_stiffness_kN_per_mm * 1e6)
        rocking = force / (self.rocking_stiffness_kN_per_mm * 1e6)
        opening = rocking * self.length_mm / self.height_mm
        left = opening * np.where(opening > 0, 1 - _TOE_SHARE, _TOE_SHARE)
        diagonal = (top - slip - rocking) * self.length_mm / math.hypot(self.length_mm, self.height_mm)
        return np.array([top, force, slip, left, left - opening, diagonal, -diagonal])


_FLOOR_SENSORS = {"midspan": 0.5, "quarter_span": 0.25}


class FloorSettings(_SimulationSettings):
    """A simply supported span, whose mode n is sin(nπx/L), crossed again and again by random walkers."""

    span_m: float = Field(5.0, ge=1, le=30)
    frequencies_hz: list[Annotated[float, Field(ge=1, le=200)]] = Field(min_length=1, max_length=10)
    modal_mass_kg: float = Field(ge=10, le=1e6)
    damping_ratio: float = Field(0.03, ge=0.001, le=0.5)
    pace_hz: float = Field(2.0, gt=0)
    load: Literal["stochastic", "polynomial", "fourier", "narrow-band"] = "stochastic"
    crossings: int = Field(10, ge=1, le=100)
    pause_s: float = Field(3.0, ge=0, le=30)

    def build(self, setup: Setup) -> Driver:
        random = np.random.default_rng([self.seed, 1])
        acceleration = np.concatenate([self._crossing(random) for _ in range(self.crossings)], axis=1)
        transducers = [_Transducer(name, "1000 mV per g", 2e-4) for name in _FLOOR_SENSORS]
        return SimulatedDriver(
            self, setup, transducers, _WALK_RATE_HZ, acceleration.shape[1], lambda a, b: acceleration[:, a:b]
        )

    def _crossing(self, random: np.random.Generator) -> Array:
        from models.floors.response import floor_acceleration
        from models.floors.walking import draw_walk

        walk = draw_walk(self.load, self.pace_hz, self.span_m, random)
        waves = np.pi * np.arange(1, len(self.frequencies_hz) + 1)
        at_feet = np.sin(np.outer(walk.along_m / self.span_m, waves)) / self.modal_mass_kg
        frequencies = np.array(self.frequencies_hz)
        rows = [
            floor_acceleration(walk, frequencies, self.damping_ratio, at_feet * np.sin(waves * place))
            for place in _FLOOR_SENSORS.values()
        ]
        return np.pad(np.array(rows), ((0, 0), (0, round(self.pause_s * _WALK_RATE_HZ))))
