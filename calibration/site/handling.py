"""When the phone was not lying still on a floor, and how much noise it makes when it is."""

import numpy as np
from scipy import ndimage

from acquisition.signals.filters import FRAME_HZ, at_frames, band_pass, envelope, segment_spectra
from acquisition.signals.resampling import Mask, Stretch

# Accelerations in m/s².
_TIPPED = 1.7
"""Gravity's share along the floor when the phone is 10° from where it usually lies."""
_SWAY = 0.08
"""Below 0.8 Hz this is over 3 mm of travel, which no footfall causes."""
_KNOCK = 0.1
_MARGIN_S = 0.3


def moving(stretch: Stretch) -> Mask:
    """For each frame, whether the phone was carried, tipped, knocked sideways, or riding in something."""
    rate_hz, vertical, sideways = stretch.rate_hz, stretch.values[0], stretch.values[1:]
    shaking = envelope(vertical, rate_hz, 0.5)
    nearby = ndimage.maximum_filter1d(shaking, round(1.5 * FRAME_HZ))
    slow = np.array([at_frames(row, rate_hz) for row in band_pass(stretch.values, rate_hz, high_hz=0.8)])
    # A sensor's offset drifts, and a phone that was nudged rests at a slightly new angle. Neither is motion.
    resting = np.array([ndimage.median_filter(row, round(20 * FRAME_HZ), mode="mirror") for row in slow])
    found = np.linalg.norm(slow - resting, axis=0) > np.maximum(_SWAY, 0.25 * nearby)
    found |= np.linalg.norm(slow, axis=0) > np.maximum(_TIPPED, 0.5 * nearby)
    if len(sideways):
        knocks = envelope(band_pass(sideways, rate_hz, low_hz=0.8), rate_hz, 0.5)
        found |= knocks > np.maximum(_KNOCK, 0.9 * nearby)
    found = ndimage.maximum_filter1d(found, 2 * round(_MARGIN_S * FRAME_HZ) + 1)
    lull = round(1.5 * FRAME_HZ) | 1
    return ndimage.minimum_filter1d(ndimage.maximum_filter1d(found, lull), lull)


def sensor_noise(stretch: Stretch) -> float:
    """The RMS of the vertical noise, from the floor of the spectrum in the quietest tenth of the time.

    The floor of the spectrum is used because a lightly damped floor never stops ringing between walks.
    """
    length = min(len(stretch.present), max(16, round(stretch.rate_hz)))
    power = np.abs(segment_spectra(stretch.values[0], length)) ** 2
    total = power.sum(axis=1)
    return float(np.sqrt(np.median(power[total <= np.percentile(total, 10)].mean(axis=0))))
