"""A floor's acceleration under a walk, as the sum of its modes."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models.arrays import Array
from models.compiled import kernel
from models.floors.modes import Modes
from models.floors.walking import RATE_HZ, Walk

Direction = Literal["along", "across"]

RING_DOWN_SAMPLES = int(2 * RATE_HZ)
"""The floor is followed for 2 s after the last foot has lifted."""


def step_gains(modes: Modes, walks: Sequence[Walk], point: tuple[float, float], direction: Direction) -> Array:
    """Each mode's shape (columns) at each step of these walks through ``point`` (rows), times its shape there."""
    ahead = np.concatenate([walk.along_m for walk in walks])
    aside = np.concatenate([walk.aside_m for walk in walks])
    along, across = (ahead, point[1] + aside) if direction == "along" else (point[0] + aside, ahead)
    shapes = modes.at(np.append(along, point[0]), np.append(across, point[1]))
    return shapes[:-1] * shapes[-1]


def resonators(frequencies_hz: ArrayLike, damping_ratio: ArrayLike) -> Array:
    """k, p and q of u[t] = k·F[t] + p·u[t − 1] + q·u[t − 2], for each mode of unit mass.

    The second difference of u is the mode's acceleration, exactly so for a force that is linear between samples.
    """
    angle, damping = 2 * math.pi / RATE_HZ * np.asarray(frequencies_hz), np.asarray(damping_ratio)
    decay, turn = np.exp(-damping * angle), angle * np.sqrt(1 - damping**2)
    return np.array([decay * np.sin(turn) / turn, 2 * decay * np.cos(turn), -(decay**2)])


def floor_acceleration(walk: Walk, frequencies_hz: ArrayLike, damping_ratio: float, gains: ArrayLike) -> Array:
    """Downward, at ``RATE_HZ``, in m/s². ``gains[step, mode]`` is in 1/kg, as ``step_gains`` gives it."""
    k, p, q = resonators(frequencies_hz, damping_ratio)
    forces = np.pad(walk.forces, ((0, 0), (0, RING_DOWN_SAMPLES)))
    summed = _sum_modes(forces, walk.landings, np.ascontiguousarray(k * np.asarray(gains)), p, q)
    return np.diff(summed, 2, prepend=(0, 0))


@kernel(fastmath=True)
def _sum_modes(forces: Array, landings: NDArray[np.int64], gains: Array, p: Array, q: Array) -> Array:
    summed, last, before = np.zeros(forces.shape[1]), np.zeros(len(p)), np.zeros(len(p))
    for step in range(len(landings)):
        # Until the next landing only this foot and the one before it can be on the floor.
        front, back = gains[step], gains[max(0, step - 1)]
        for sample in range(landings[step], landings[step + 1] if step + 1 < len(landings) else len(summed)):
            on_front, on_back, total = forces[step % 2, sample], forces[1 - step % 2, sample], 0.0
            for mode in range(len(p)):
                now = front[mode] * on_front + back[mode] * on_back + p[mode] * last[mode] + q[mode] * before[mode]
                before[mode], last[mode] = last[mode], now
                total += now
            summed[sample] = total
    return summed
