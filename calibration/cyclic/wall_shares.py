"""A wall's top displacement split into base slip, rocking and panel shear, from its transducers."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from calibration.cyclic.history import work_steps
from models.arrays import Array
from models.errors import TimberlabError


@dataclass(frozen=True)
class WallLayout:
    height: float | None = None
    length: float | None = None
    """m, between the uplift transducers, which is also taken as the lever arm of the hold-downs."""
    brackets: int | None = None
    hold_downs: int | None = None
    """At each end."""
    vertical_load: float = 0.0
    """N, in all."""


@dataclass(frozen=True, eq=False)
class Curve:
    displacement: Array
    force: Array

    @property
    def energy(self) -> float:
        return float(work_steps(self.displacement, self.force).sum())


@dataclass(frozen=True, eq=False)
class WallShares:
    top: Curve
    shares: Mapping[str, Curve]
    """``slip`` and ``rocking`` where measured, and ``shear``, the rest. Their displacements add up to the top's."""
    connectors: Mapping[str, Curve]
    """``bracket``, ``hold_down_1`` and ``hold_down_2``: the curve of one of them, where they were counted."""
    warnings: tuple[str, ...]

    def share_at_peak(self, name: str, sign: int) -> float | None:
        """The part of the top displacement at the largest force in that direction."""
        peak = int((sign * self.top.force).argmax())
        top = float(self.top.displacement[peak])
        return float(self.shares[name].displacement[peak]) / top if sign * top > 0 else None


def split_wall(top: Curve, slip: Array | None, uplifts: tuple[Array, Array] | None, layout: WallLayout) -> WallShares:
    """The transducers' signs and the order of the two ends are found from the data."""
    force, shares, connectors, warnings = top.force, {}, {}, []
    if slip is not None:
        if np.dot(slip, force) < 0:
            slip = -slip
            warnings.append("The base slip runs against the force, so its sign was reversed.")
        shares["slip"] = Curve(slip, force)
        if layout.brackets:
            connectors["bracket"] = Curve(slip, force / layout.brackets)
    if uplifts is not None:
        if layout.height is None or layout.length is None:
            raise TimberlabError("Rocking needs the wall's size", "Give --height-mm and --length-mm")
        first, second = _upward(uplifts, force, warnings)
        lifts_first = 1 if np.dot(first - second, force) >= 0 else -1
        slenderness = layout.height / layout.length
        shares["rocking"] = Curve(lifts_first * (first - second) * slenderness, force)
        for name, uplift, sign in (("hold_down_1", first, lifts_first), ("hold_down_2", second, -lifts_first)):
            tension = np.maximum(sign * force * slenderness - layout.vertical_load / 2, 0)
            if layout.hold_downs and tension.any():
                connectors[name] = Curve(np.maximum(uplift, 0), tension / layout.hold_downs)
    rest = top.displacement - sum(curve.displacement for curve in shares.values())
    if np.dot(rest, top.displacement) < -0.05 * np.dot(top.displacement, top.displacement):
        cause = "Slip and rocking add up to more than the top displacement"
        raise TimberlabError(cause, "Check the transducers' columns and units, --height-mm and --length-mm")
    if missing := {"slip", "rocking"} - shares.keys():
        warnings.append(f"The {missing.pop()} was not given, so the share of panel shear includes it.")
    return WallShares(top, {**shares, "shear": Curve(rest, force)}, connectors, tuple(warnings))


def _upward(uplifts: tuple[Array, Array], force: Array, warnings: list[str]) -> tuple[Array, Array]:
    """An end rises much further than it presses down, which tells the sense of its transducer."""
    if min(force.max(), -force.min()) > 0.2 * np.ptp(force):
        signs = [1 if end.max() >= -end.min() else -1 for end in uplifts]
    else:  # Pushed one way, one end only goes down, so the end that moves more must speak for both.
        moving = max(uplifts, key=np.ptp)
        signs = [1 if moving.max() >= -moving.min() else -1] * 2
    warnings += [
        f"Uplift {place} is negative when the wall lifts, so its sign was reversed."
        for place, sign in enumerate(signs, start=1)
        if sign < 0
    ]
    return signs[0] * uplifts[0], signs[1] * uplifts[1]
