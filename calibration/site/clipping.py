"""Where a sensor reached the end of its range."""

import numpy as np

from acquisition.files.phone import PhoneRecording
from models.arrays import GRAVITY, Array

_RANGES = GRAVITY * np.array([2, 4, 8, 16])
_LEAST_SWING = 0.1
"""m/s². Below this a repeated extreme is only the coarse step of the sensor's scale."""


def clipped_times(phone: PhoneRecording) -> Array:
    """The times of samples that pile up at an axis's highest or lowest value."""
    clipped = np.zeros(len(phone.times), dtype=bool)
    for axis in phone.acceleration.T:
        for signed in (axis, -axis):
            top = signed.max()
            swing = top - np.median(signed)
            if swing < _LEAST_SWING:
                continue
            at_top = signed >= top - 2e-4 * swing
            count = np.count_nonzero(at_top)
            just_below = np.count_nonzero(signed >= top - 0.05 * swing) - count
            # A sampled sine also repeats its extreme, but never three times running, and it has no quiet between.
            twice, thrice = at_top[1:] & at_top[:-1], at_top[2:] & at_top[1:-1] & at_top[:-2]
            flat = thrice.any() or (twice.any() and swing > 2.5 * signed.std())
            at_a_range = phone.includes_gravity and np.any(np.abs(top / _RANGES - 1) < 0.005)
            if (count >= 4 and flat and count > 0.7 * just_below) or (count >= 2 and at_a_range):
                clipped |= at_top
    return phone.times[clipped]
