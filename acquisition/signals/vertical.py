"""A phone's axes turned so that the first is vertical, with gravity removed."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from acquisition.files.phone import PhoneRecording
from acquisition.signals.resampling import Interpolation, Stretch, even_stretches
from models.arrays import GRAVITY, Array
from models.errors import located

# A floor moves mostly up and down. An axis that shakes this many times more than z is the vertical one.
_LIVELIER = 3.0


@dataclass(frozen=True, eq=False)
class Upright:
    """A recording whose stretches hold the vertical acceleration first, then any horizontal ones."""

    stretches: tuple[Stretch, ...]
    vertical: str
    """How the vertical was found, in words."""
    phone: PhoneRecording

    @property
    def path(self) -> Path:
        return self.phone.path or Path()

    @property
    def duration_s(self) -> float:
        return sum(np.count_nonzero(stretch.present) / stretch.rate_hz for stretch in self.stretches)

    @property
    def rate_hz(self) -> float:
        return max(self.stretches, key=lambda stretch: stretch.duration_s).rate_hz


def upright(phone: PhoneRecording, interpolation: Interpolation = "spline") -> Upright:
    with located(phone.path):
        stretches = even_stretches(phone.times, phone.acceleration.T, phone.gaps, interpolation)
    direction, words = _vertical(phone)
    turned = []
    for stretch in stretches:
        # The median ignores the seconds in which the phone was carried. In a pause it may have been laid down anew.
        offset = np.median(stretch.values, axis=1)
        shows_gravity = phone.includes_gravity and np.linalg.norm(offset) > GRAVITY / 2
        axes = _axes_about(offset if shows_gravity else direction)
        turned.append(replace(stretch, values=axes @ (stretch.values - offset[:, None])))
    return Upright(tuple(turned), words, phone)


def _vertical(phone: PhoneRecording) -> tuple[Array, str]:
    count = len(phone.axes)
    if count == 1:
        return np.ones(1), "the only axis"
    if phone.gravity is not None and np.linalg.norm(phone.gravity) > GRAVITY / 2:
        return phone.gravity, f"from gravity, nearest to {phone.axes[int(np.argmax(np.abs(phone.gravity)))]}"
    centred = np.abs(phone.acceleration - np.median(phone.acceleration, axis=0))
    shaking = np.percentile(centred, 90, axis=0)
    flat, liveliest = phone.axes.index("z") if "z" in phone.axes else None, int(np.argmax(shaking))
    if flat is not None and shaking[liveliest] <= _LIVELIER * shaking[flat]:
        return np.eye(count)[flat], "assumed to be z, as the file has no gravity"
    name = phone.axes[liveliest] or f"axis {liveliest + 1}"
    return np.eye(count)[liveliest], f"assumed to be {name}, which vibrates most, as the file has no gravity"


def _axes_about(direction: Array) -> Array:
    """Orthonormal rows, the first along ``direction``."""
    axes = np.linalg.svd(direction[None, :])[2]
    return axes * np.sign(axes[0] @ direction)
