"""What a phone at the middle of a floor would record, and the model made to agree with a measured frequency."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Array
from models.floors.metrics import Metrics, measure
from models.floors.modes import Modes, felt_oscillators, floor_modes, measuring_point
from models.floors.one_step import os_rms90
from models.floors.oscillators import Oscillators
from models.floors.response import Direction, floor_acceleration, step_gains
from models.floors.structure import Floor
from models.floors.walking import RATE_HZ, Load, Walk, draw_walk


@dataclass(frozen=True, eq=False)
class Crossing:
    direction: Direction
    walk: Walk


@dataclass(frozen=True, eq=False)
class Prediction:
    floor: Floor
    damping_ratio: float
    modes: Modes
    felt: Oscillators
    """The modes as they appear at the measuring point."""
    metrics: tuple[Metrics, ...]
    """Of each crossing."""
    os_rms90: float
    example: Array
    """The acceleration during the crossing whose dose is the median, m/s²."""

    def values(self, metric: str) -> Array:
        return np.array([getattr(one, metric) for one in self.metrics])


def draw_crossings(
    floor: Floor,
    load: Load,
    paces_hz: Sequence[float],
    directions: Sequence[Direction],
    weights_n: Sequence[float | None],
    seed: int,
) -> list[Crossing]:
    """One walker for each weight (None draws it), at each pace and in each direction, from edge to edge."""
    random = np.random.default_rng(seed)
    paths = {"along": floor.span_m, "across": floor.width_m}
    return [
        Crossing(direction, draw_walk(load, pace_hz, paths[direction], random, weight_n=weight_n))
        for direction in directions
        for pace_hz in paces_hz
        for weight_n in weights_n
    ]


def first_frequency(floor: Floor) -> float:
    """The lowest that is felt at the measuring point, Hz."""
    return felt_oscillators(floor_modes(floor, felt_only=True), measuring_point(floor)).first_hz


def history(floor: Floor, modes: Modes, damping_ratio: float, crossing: Crossing) -> Array:
    """The acceleration at the measuring point, m/s²."""
    gains = step_gains(modes, [crossing.walk], measuring_point(floor), crossing.direction)
    return floor_acceleration(crossing.walk, modes.frequencies_hz, damping_ratio, gains)


def walk_metrics(floor: Floor, damping_ratio: float, crossings: Sequence[Crossing], weighting: str) -> list[Metrics]:
    modes = floor_modes(floor, felt_only=True)
    return [measure(history(floor, modes, damping_ratio, crossing), RATE_HZ, weighting) for crossing in crossings]


def predict(floor: Floor, damping_ratio: float, crossings: Sequence[Crossing], weighting: str = "Wb") -> Prediction:
    metrics = tuple(walk_metrics(floor, damping_ratio, crossings, weighting))
    median = crossings[int(np.argsort([one.vdv for one in metrics])[len(metrics) // 2])]
    summed = floor_modes(floor, felt_only=True)
    felt, example = felt_oscillators(summed, measuring_point(floor)), history(floor, summed, damping_ratio, median)
    return Prediction(floor, damping_ratio, floor_modes(floor), felt, metrics, os_rms90(felt, damping_ratio), example)
