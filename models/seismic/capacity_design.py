"""Choosing walls for their demand, and anchors that outlast them (Mazelli 2025)."""

import math
from collections.abc import Sequence

import numpy as np

from models.arrays import GRAVITY, Array
from models.seismic.light_frame import Wall


def choose_wall(strengths: Sequence[float], demand: float, tolerance: float) -> int:
    """The place of the weakest wall that carries the demand.

    If that is more than ``tolerance`` too strong, one that is no more than ``tolerance`` too weak is taken instead,
    since an overstrong storey sends the damage to the others. If none carries the demand, it is the strongest.
    """
    order = sorted(range(len(strengths)), key=lambda place: strengths[place])
    enough = [place for place in order if strengths[place] >= demand]
    nearly = [place for place in order if (1 - tolerance) * demand <= strengths[place] < demand]
    if enough and (strengths[enough[0]] <= (1 + tolerance) * demand or not nearly):
        return enough[0]
    return order[-len(enough) - 1]


def anchor_factors(walls: Sequence[Wall], strengths: Array, demands: Array, capacity_factor: float) -> Array:
    """α for X and for Y: the capacity factor times the least storey overstrength F_Rd/F_Ed, if that is above 1."""
    along = np.abs([wall.axis for wall in walls])
    storey = np.array([wall.storey for wall in walls])
    ratios = [(strengths * own) @ along / ((demands * own) @ along) for own in storey == np.unique(storey)[:, None]]
    return capacity_factor * np.maximum(np.min(ratios, axis=0), 1.0)


def uplift(moment: float, length: float, gravity_load: float) -> float:
    """The hold-downs' force for a wall that rocks about one end, under a load along its length."""
    return max(moment / length - gravity_load / 2, 0.0)


def vertical_load_warnings(carried: float, mass: float) -> list[str]:
    """The load relieves the hold-downs, so one that was summed over the storeys by mistake is unsafe."""
    text = (
        f"The walls carry {carried / 1e3:.0f} kN, and the masses weigh only {GRAVITY * mass / 1e3:.0f} kN. gravity_kN "
        "is what each storey adds to one wall; too much of it holds the walls down unsafely."
    )
    return [text] if carried > 1.01 * GRAVITY * mass else []


def anchors_needed(force: float, strength: float) -> int:
    return max(math.ceil(force / strength - 1e-9), 1)
