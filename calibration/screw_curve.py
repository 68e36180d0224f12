"""A screw's curve from a test of a plank-plywood joint (Mirra 2022, §5.3.2)."""

from dataclasses import dataclass

import lmfit
import numpy as np

from calibration.cyclic.envelopes import first_envelope, repeat_envelope
from calibration.cyclic.history import History
from models.arrays import Array
from models.errors import TimberlabError
from models.hysteresis.bilinearisation import Envelope, ultimate_point
from models.hysteresis.mirra import INTERCEPT_SHARE
from models.seismic.diaphragms.screw import ScrewCurve

_EARLY_SLIP = 1e-3
_POINTS_A_SIDE = 60
_LEAST_POINTS = 4
_SAME_REACH = 0.5
"""Third cycles that reach less than this share of the first envelope's peak slip do not describe the screw."""
_POOR_FIT = 0.1


@dataclass(frozen=True, eq=False)
class ScrewFit:
    curve: ScrewCurve
    slips: Array
    forces: Array
    """The points that were fitted, for one screw, with the negative side mirrored."""
    cycle: int
    """Whose envelope: 3, or 1 where cycles were not repeated."""
    force_rmse_ratio: float
    warnings: tuple[str, ...]


def fit_screw(history: History, screws: int = 1) -> ScrewFit:
    """K₀ comes from the slips below about 1 mm, and the parabola from the envelope up to its ultimate point."""
    firsts = [envelope for sign in (1, -1) if (envelope := first_envelope(history, sign))]
    thirds = [envelope for sign in (1, -1) if (envelope := repeat_envelope(history, sign, 3))]
    if not firsts or min(len(one.displacement) for one in firsts) < _LEAST_POINTS:
        raise TimberlabError("The test has too few points for a screw's curve", "Give the whole force-slip record")
    reach = _SAME_REACH * max(one.peak_displacement for one in firsts)
    thirds = [one for one in thirds if len(one.displacement) >= _LEAST_POINTS and one.displacement[-1] >= reach]
    envelopes = thirds or firsts
    slips, forces = _sampled(envelopes, [ultimate_point(one).displacement for one in envelopes])
    # The smallest cycles of a protocol are run once, so they are on the first envelope alone.
    early_slips, early_forces = _sampled(firsts, [min(_EARLY_SLIP, one.peak_displacement / 4) for one in firsts])
    forces, early_forces = forces / screws, early_forces / screws
    peak, at_peak = float(forces.max()), float(slips[forces.argmax()])
    secant = float(early_forces @ early_slips / (early_slips @ early_slips))
    if not secant > 0:
        raise TimberlabError("The test carries no force in its first millimetre", "Remove the slack from its start")

    def curve(values: lmfit.Parameters) -> ScrewCurve:
        force, slip, stiffness, share = values.valuesdict().values()
        return ScrewCurve(force * peak, slip * at_peak, stiffness * secant, share * force * peak)

    def misfit(values: lmfit.Parameters, x: Array, y: Array) -> Array:
        return (curve(values).force(x) - y) / peak

    values = lmfit.create_params(
        force={"value": 1.0, "min": 0.5, "max": 2.0},
        slip={"value": 1.0, "min": 0.2, "max": 4.0},
        stiffness={"value": 1.5, "min": 0.5, "max": 10.0},
        share={"value": INTERCEPT_SHARE, "min": 0.02, "max": 0.9},
    )
    for _ in range(6):  # Each part shifts the other a little.
        for early, points in ((False, (slips, forces)), (True, (early_slips, early_forces))):
            for name, value in values.items():
                value.vary = (name == "stiffness") == early
            values = lmfit.minimize(misfit, values, args=points, method="least_squares").params
    fitted, error = curve(values), float(np.sqrt(np.mean(misfit(values, slips, forces) ** 2)))
    warnings = []
    if not thirds:
        warnings.append("has no third cycles, so the first envelope was fitted. It overstates the cyclic strength.")
    if fitted.peak_slip > slips.max():
        warnings.append(
            f"ends at {slips.max() * 1e3:.3g} mm, and the fitted peak lies at {fitted.peak_slip * 1e3:.3g} mm: the "
            "floor's strength and deflection are extrapolated."
        )
    if error > _POOR_FIT:
        warnings.append(f"is fitted poorly: the error is {100 * error:.0f} % of the peak force.")
    return ScrewFit(fitted, slips, forces, 3 if thirds else 1, error, tuple(warnings))


def _sampled(envelopes: list[Envelope], ends: list[float]) -> tuple[Array, Array]:
    """Evenly in slip, so that the result does not depend on where the protocol crowds its cycles."""
    # An envelope's first stretch is only a chord from the origin, and was not measured.
    starts = [min(one.displacement[1], end) for one, end in zip(envelopes, ends, strict=True)]
    grids = [
        np.linspace(max(start, end / _POINTS_A_SIDE), end, _POINTS_A_SIDE)
        for start, end in zip(starts, ends, strict=True)
    ]
    forces = [np.interp(grid, one.displacement, one.force) for grid, one in zip(grids, envelopes, strict=True)]
    return np.concatenate(grids), np.concatenate(forces)
