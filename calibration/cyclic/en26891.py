"""Strength and slip modulus of a joint under monotonic load: EN 26891:1991."""

from dataclasses import dataclass

import numpy as np

from calibration.cyclic.reversals import find_reversals, noise_level, noise_span
from models.arrays import Array
from models.errors import TimberlabError

SLIP_LIMIT = 0.015
"""m. The maximum load is the largest up to this slip."""


@dataclass(frozen=True)
class JointTest:
    """In m and N. The slips are numbered as in the standard: v04 is at 0.4 F_est on first loading."""

    maximum_load: float
    slip_at_maximum: float
    estimated_load: float
    v01: float
    v04: float
    elastic_slip: float | None
    """(2/3)(v14 + v24 − v11 − v21); None if the joint was not unloaded and reloaded."""
    warnings: tuple[str, ...]

    @property
    def modified_initial_slip(self) -> float:
        return 4 / 3 * (self.v04 - self.v01)

    @property
    def settlement(self) -> float:
        return self.v04 - self.modified_initial_slip

    @property
    def slip_modulus(self) -> float:
        return 0.4 * self.estimated_load / self.modified_initial_slip

    @property
    def initial_slip_modulus(self) -> float:
        return 0.4 * self.estimated_load / self.v04


def evaluate_joint(slip: Array, force: Array, estimated_load: float | None = None) -> JointTest:
    """From magnitudes in the order of the test. F_est is read from the first loading unless it is given."""
    warnings = []
    maximum, slip_at_maximum = _maximum_load(slip, force)
    if slip_at_maximum < SLIP_LIMIT and slip.max() < SLIP_LIMIT and force[-1] > 0.98 * maximum:
        warnings.append("The record ends at its largest load and short of 15 mm, so the maximum load is a lower bound.")
    noise = noise_level(force)
    turns = find_reversals(force, max(noise_span(noise, len(force)), 0.1 * maximum))[:2]
    cycled = len(turns) == 2 and force[turns[0]] < 0.8 * maximum and force[turns[1]] < 0.6 * force[turns[0]]
    first = slice(0, (turns[0] if cycled else force.argmax()) + 1)
    reached = float(np.median(force[first][force[first] >= force[first].max() - 6 * noise]))
    if estimated_load is None:
        estimated_load = reached / 0.4 if cycled else maximum
    elif 0.4 * estimated_load > 1.1 * reached:
        cause = f"The first loading stops at {reached / 1e3:.4g} kN, short of 0.4 of the estimated load"
        raise TimberlabError(cause, "Correct --estimated-load-kN, or leave it out")
    if not cycled:
        warnings.append(
            "The load is not taken back from 0.4 to 0.1 of the estimated load as EN 26891 asks, so there is no elastic "
            f"slip. The estimated load is taken as {estimated_load / 1e3:.4g} kN."
        )
    low, high = 0.1 * estimated_load, 0.4 * estimated_load
    if force[0] > 1.1 * low:
        raise TimberlabError("The record starts above 0.1 of the estimated load", "Use a record that starts unloaded")
    v01, v04 = (_slip_on_arrival(slip[first], force[first], level, noise, high) for level in (low, high))
    if not v04 > max(v01, 0):
        raise TimberlabError("The slip does not grow between 0.1 and 0.4 of the estimated load", "Check --displacement")
    elastic = None
    if cycled and abs(reached / high - 1) <= 0.1 and abs(force[turns[1]] - low) <= 0.1 * high:
        down = np.arange(turns[0], turns[1] + 1)
        up = np.arange(turns[1], turns[1] + force[turns[1] :].argmax() + 1)
        # The end of a hold is found as its start is, with time running backwards.
        v14, v24 = (_slip_on_arrival(slip[way], force[way], high, noise, high) for way in (down[::-1], up))
        v11, v21 = (_slip_on_arrival(slip[way], -force[way], -low, noise, high) for way in (down, up[::-1]))
        elastic = 2 / 3 * (v14 + v24 - v11 - v21)
    elif cycled:
        warnings.append("The unloading is not from 0.4 to 0.1 of the estimated load, so there is no elastic slip.")
    return JointTest(maximum, slip_at_maximum, estimated_load, v01, v04, elastic, tuple(warnings))


def _maximum_load(slip: Array, force: Array) -> tuple[float, float]:
    count = int(np.argmax(slip > SLIP_LIMIT)) if slip.max() > SLIP_LIMIT else len(slip)
    if count < 2:
        raise TimberlabError("The slip is beyond 15 mm from the start", "Check --displacement and its unit")
    peak = int(force[:count].argmax())
    candidates = [(float(force[peak]), float(slip[peak]))]
    if count < len(slip):
        across = slice(count - 1, count + 1)
        candidates.append((float(np.interp(SLIP_LIMIT, slip[across], force[across])), SLIP_LIMIT))
    if max(candidates)[0] <= 0:
        raise TimberlabError("The joint carries no load within 15 mm of slip", "Check --displacement and its unit")
    return max(candidates)


def _slip_on_arrival(slip: Array, force: Array, level: float, noise: float, scale: float) -> float:
    """The slip when a rising force comes to a level. It is read from the approach, since a hold there adds creep."""
    near = min(level, float(force.max())) - max(4 * noise, 0.002 * scale)
    arrival = max(int(np.argmax(force >= near)), 1)
    below = np.flatnonzero(force[:arrival] < near - 0.08 * scale)
    approach = slice(below[-1] + 1 if len(below) else 0, arrival + 1)
    if len(force[approach]) < 8:
        approach = slice(arrival - 1, arrival + 1)
    d, f = slip[approach], force[approach]
    if np.ptp(f) == 0:
        return float(d[-1])
    return float(d.mean() + (level - f.mean()) * np.dot(f - f.mean(), d) / np.dot(f - f.mean(), f - f.mean()))
