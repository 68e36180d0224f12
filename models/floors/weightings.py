"""Frequency weightings for human response to vibration: ISO 2631-1, ISO 2631-2, ISO 8041-1 and BS 6841."""

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from models.arrays import Array
from models.errors import TimberlabError

SETTLING_S = 6.0
"""In this time the slowest filter section, the 0.4 Hz high-pass, decays to 2e-5."""


@dataclass(frozen=True)
class _Filter:
    """Corner frequencies in Hz and quality factors, numbered as in ISO 8041-1."""

    f1: float
    f3: float
    f4: float
    q4: float
    step: tuple[float, float, float, float] | None = None
    """f5, Q5, f6, Q6."""
    gain: float = 1.0
    f2: float = 100.0
    q1: float = math.sqrt(0.5)


_WM_CORNER_HZ = 1 / (0.028 * 2 * math.pi)

_FILTERS = {
    "Wb": _Filter(0.4, 16, 16, 0.55, step=(2.5, 0.9, 4, 0.95), gain=1.024),
    "Wk": _Filter(0.4, 12.5, 12.5, 0.63, step=(2.37, 0.91, 3.35, 0.91)),
    "Wd": _Filter(0.4, 2, 2, 0.63),
    "Wm": _Filter(10**-0.1, _WM_CORNER_HZ, _WM_CORNER_HZ, 0.5),
    "Wg": _Filter(0.8, 1.5, 5.3, 0.68, gain=0.42, q1=0.71),
}

WEIGHTINGS = tuple(_FILTERS)


def weighting_name(text: str) -> str:
    """The weighting that this text names in any letter case, as the standards spell it."""
    name = text.strip().capitalize()
    if name not in _FILTERS:
        raise TimberlabError(f"The weighting '{text}' is unknown", f"Give --weighting as one of {', '.join(_FILTERS)}")
    return name


def weighting_sections(weighting: str = "Wb") -> Array:
    """The analogue filter in sections, each a numerator and a denominator: coefficients of s², s and 1 (s in Hz)."""
    design = _FILTERS[weighting_name(weighting)]

    def resonance(corner_hz: float, quality: float) -> tuple[float, float, float]:
        return 1, corner_hz / quality, corner_hz**2

    level = design.gain * design.f4**2
    sections = [
        ((1.0, 0.0, 0.0), resonance(design.f1, design.q1)),
        ((0.0, 0.0, design.f2**2), resonance(design.f2, design.q1)),
        ((0.0, level / design.f3, level), resonance(design.f4, design.q4)),
    ]
    if design.step:
        sections.append((resonance(*design.step[:2]), resonance(*design.step[2:])))
    return np.array(sections, dtype=np.float64)


def weighting_response(frequency_hz: ArrayLike, weighting: str = "Wb") -> NDArray[np.complex128]:
    """The complex response of the analogue filter, band limits included. Its magnitude is the tabulated factor."""
    s = 1j * np.asarray(frequency_hz, dtype=np.float64)
    above, below = (reduce(np.convolve, side) for side in weighting_sections(weighting).swapaxes(0, 1))
    return np.polyval(np.trim_zeros(above, "f"), s) / np.polyval(below, s)


def apply_weighting(acceleration: Array, rate_hz: float, weighting: str = "Wb", *, oversample: int = 1) -> Array:
    """The weighted signal along the last axis, from a filter at rest, at ``oversample`` times the rate.

    The analogue response multiplies a zero-padded spectrum. A digital filter made by the bilinear transform would
    read far too low near the top of a phone's band.
    """
    count = acceleration.shape[-1]
    size = fft.next_fast_len(count + math.ceil(SETTLING_S * rate_hz), real=True)
    spectrum = fft.rfft(acceleration, size) * weighting_response(fft.rfftfreq(size, 1 / rate_hz), weighting)
    if oversample > 1 and size % 2 == 0:
        spectrum[..., -1] /= 2  # The Nyquist line gains a mirror image in the longer transform.
    return oversample * fft.irfft(spectrum, size * oversample)[..., : count * oversample]
