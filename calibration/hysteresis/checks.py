"""A fitted law beside its test, in what matters when it is shaken, and the warnings that follow."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from acquisition.files.schemas.fitted_model import POOR_FIT, STRENGTH_TOLERANCE, ULTIMATE_FACTOR
from calibration.hysteresis.fit import LawFit
from calibration.hysteresis.outline import VISIBLE_LOSS, reach_of, tested_stiffness
from models.hysteresis.bilinearisation import ultimate_point

_ENERGY_TOLERANCE, _STIFFNESS_FACTOR, _STIFF_START = 0.10, 1.4, 2.5


@dataclass(frozen=True)
class SideCheck:
    """Magnitudes in one direction. Each pair is the test's value and the law's; the test's is None if it has none."""

    name: str
    sign: int
    reach: float
    """The furthest displacement tested."""
    softening: Literal["measured", "assumed", "none"]
    stiffness: tuple[float | None, float]
    """The secant to the displacement at which the test reached 40 % of its peak."""
    peak_force: tuple[float | None, float]
    """Within the range tested."""
    ultimate_displacement: tuple[float | None, float]

    @property
    def peak_ratio(self) -> float | None:
        """The law's over the test's; None if either carries nothing this way."""
        tested, own = self.peak_force
        return own / tested if tested and own else None

    @property
    def misses_peak(self) -> bool:
        return self.peak_ratio is not None and abs(self.peak_ratio - 1) > STRENGTH_TOLERANCE

    @property
    def misses_ultimate(self) -> bool:
        tested, own = self.ultimate_displacement
        return bool(tested and self.peak_ratio and not 1 / ULTIMATE_FACTOR < own / tested < ULTIMATE_FACTOR)


def check_sides(fit: LawFit) -> tuple[SideCheck, SideCheck]:
    return _side(fit, "positive", 1), _side(fit, "negative", -1)


def _side(fit: LawFit, name: str, sign: int) -> SideCheck:
    law, envelope = fit.law, fit.envelopes.get(sign)
    shown = envelope or fit.envelopes[-sign]
    at = 0.4 * shown.peak_force / tested_stiffness(shown)
    along = np.append(np.linspace(0, reach_of(shown), 400), [min(law.peak(sign)[0], reach_of(shown)), at])
    forces = sign * law.backbone(sign * along)
    ultimate, own_ultimate = ultimate_point(shown), law.ultimate_displacement(sign)
    measured = envelope is not None and ultimate.reached
    return SideCheck(
        name=name,
        sign=sign,
        reach=reach_of(envelope) if envelope else 0.0,
        softening="none" if math.isinf(own_ultimate) else "measured" if measured else "assumed",
        stiffness=(tested_stiffness(envelope) if envelope else None, float(forces[-1] / at)),
        peak_force=(envelope.peak_force if envelope else None, float(forces.max())),
        ultimate_displacement=(ultimate.displacement if measured else None, own_ultimate),
    )


def fit_warnings(fit: LawFit, sides: tuple[SideCheck, SideCheck]) -> list[str]:
    found = []
    if fit.force_rmse_ratio > POOR_FIT:
        found.append(
            f"The {fit.law.name} law follows this test poorly: its force error is {fit.force_rmse_ratio * 100:.0f} % "
            "of the peak. Look at the loops, and try --model best."
        )
    if fit.energy_error is not None and abs(fit.energy_error) > _ENERGY_TOLERANCE:
        found.append(f"The law takes up {_apart(1 + fit.energy_error, 'more', 'less')} energy than the test.")
    if fit.history.kind != "cyclic":
        found.append(_without_loops(fit))
    if names := fit.named("undetermined"):
        found.append(f"The test does not determine {', '.join(names)}: very different values fit about as well.")
    if names := fit.named("on bound"):
        found.append(f"On a bound of the search, which --bound can move: {', '.join(names)}.")
    if names := fit.named("by hand"):
        found.append(f"Adjusted by hand, so the fit's intervals no longer hold: {', '.join(names)}.")
    return found + [text for side in sides for text in _side_warnings(fit, side)]


def _without_loops(fit: LawFit) -> str:
    assumed = [name for name in fit.named("assumed") if not name.endswith("_mm") and name != "r2"]
    advice = f" These are assumed, and --fix sets them: {', '.join(assumed)}." if assumed else ""
    return f"The file holds no cycles, so it shows the backbone and nothing of the law's loops or damping.{advice}"


def _side_warnings(fit: LawFit, side: SideCheck) -> list[str]:
    (tested_peak, peak), (tested_secant, secant) = side.peak_force, side.stiffness
    if tested_peak is None or tested_secant is None:
        mirrored = f"The {side.name} direction was not tested, and mirrors the other."
        return [f"{mirrored} For a hold-down, give --sides tension-only."] if peak else []
    if not peak:
        return []
    found, where = [], f"In the {side.name} direction"
    tested_ultimate, ultimate = side.ultimate_displacement
    if side.misses_peak:
        found.append(
            f"{where} the law's peak, {peak / 1e3:.3g} kN, is {_apart(peak / tested_peak, 'above', 'below')} the "
            "test's. Try --model best, or --envelope-weight 10 to favour the first cycles over their repeats."
        )
    if not 1 / _STIFFNESS_FACTOR < secant / tested_secant < _STIFFNESS_FACTOR:
        found.append(f"{where} the law is {secant / tested_secant:.2g} times as stiff as the test at 40 % of its peak.")
    if (start := fit.law.stiffness(side.sign) / tested_secant) > _STIFF_START:
        found.append(
            f"{where} the law starts {start:.2g} times as stiff as the test's secant at 40 % of its peak, which "
            "shortens a building's initial period. A --bound on the initial stiffness limits that."
        )
    if math.isinf(ultimate):
        envelope = fit.envelopes[side.sign]
        if envelope.force[-1] < (1 - VISIBLE_LOSS) * envelope.peak_force:
            found.append(f"{where} the specimen lost strength, and the law never does.")
    elif tested_ultimate is None:
        found.append(
            f"{where} the test ended at {side.reach * 1e3:.3g} mm without losing a fifth of its strength. That the "
            f"law has lost it at {ultimate * 1e3:.3g} mm is assumed, not measured."
        )
    elif side.misses_ultimate:
        found.append(
            f"{where} the law has lost a fifth of its strength at {ultimate * 1e3:.3g} mm, and the test's first "
            f"cycles at {tested_ultimate * 1e3:.3g} mm. A collapse by wall failure moves with it."
        )
    return found


def _apart(ratio: float, over: str, under: str) -> str:
    return f"{abs(ratio - 1) * 100:.0f} % {over if ratio > 1 else under}"
