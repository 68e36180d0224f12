"""An event's metrics as the phone read them, and as a reference accelerometer would have."""

import re
from dataclasses import dataclass

from acquisition.files.phone import PhoneRecording
from acquisition.signals.filters import with_gain
from acquisition.signals.resampling import Interpolation, Stretch
from calibration.phone.profile import GAIN_ERROR, Activity, Coefficients, Gain, Profile
from models.floors.metrics import Metrics, combine, measure

# The weighted metrics that were never calibrated take the coefficient of their unweighted kin.
_COEFFICIENT_OF = {
    "peak": "peak",
    "rms": "rms",
    "rolling_rms": "rolling_rms",
    "vdv": "vdv",
    "weighted_peak": "peak",
    "weighted_rms": "rms",
    "mtvv": "rolling_rms",
}


@dataclass(frozen=True)
class Correction:
    """A profile, and the way in which it is used."""

    name: str
    profile: Profile | None
    by_gain: bool = False

    @property
    def interpolation(self) -> Interpolation:
        return self.profile.interpolation if self.profile else "spline"

    @property
    def gain(self) -> Gain | None:
        return self.profile.gain if self.profile and self.by_gain else None

    def coefficients(self, activity: Activity) -> Coefficients | None:
        return getattr(self.gain or self.profile, activity, None)

    def made_for(self, phone: PhoneRecording) -> bool | None:
        """Whether the recording comes from the profile's phone; None if either does not say."""
        if not (self.profile and self.profile.phone and phone.model):
            return None
        # Makers' names come and go, but a model number or a "Pro" makes another phone.
        ours, theirs = (re.findall(r"[a-z]+|\d+", name.casefold()) for name in (self.profile.phone, phone.model))
        shared = min(len(ours), len(theirs))
        return shared > 0 and ours[-shared:] == theirs[-shared:]


@dataclass(frozen=True)
class Corrected:
    measured: Metrics
    low: Metrics
    best: Metrics
    high: Metrics


def measure_pieces(pieces: list[Stretch], weighting: str, gain: Gain | None = None) -> Metrics:
    """The first channel's metrics. Each unbroken piece loses its own offset, and nothing spans two of them."""
    parts = []
    for piece in pieces:
        signal = piece.values[0] - piece.values[0].mean()
        if gain:
            signal = with_gain(signal, piece.rate_hz, gain.correction)
        parts.append(measure(signal, piece.rate_hz, weighting))
    return combine(parts, [piece.duration_s for piece in pieces])


def correct(
    pieces: list[Stretch], activity: Activity, correction: Correction, weighting: str, *, borrowed: bool
) -> Corrected:
    """A ``borrowed`` profile may be of another phone, which may need no correction: the band then reaches that far."""
    measured = measure_pieces(pieces, weighting)
    base = measure_pieces(pieces, weighting, correction.gain) if correction.gain else measured
    coefficients = correction.coefficients(activity)

    def scaled(percentile: str) -> Metrics:
        if coefficients is None:
            return base
        factors = {name: getattr(coefficients.band(kin), percentile) for name, kin in _COEFFICIENT_OF.items()}
        return Metrics(**{name: factor * getattr(base, name) for name, factor in factors.items()})

    low, best, high = scaled("k10"), scaled("k50"), scaled("k90")
    within = [list(vars(metrics).values()) for metrics in (low, high, *([measured] if borrowed else []))]
    if correction.gain:  # The calibration's own scatter says nothing of the gain's error at another floor's frequency.
        within += [[value * (1 + side * GAIN_ERROR) for value in vars(best).values()] for side in (-1, 1)]
    return Corrected(measured, Metrics(*map(min, *within)), best, Metrics(*map(max, *within)))
