"""Modes from a shaker that dwells at one frequency after another."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import fft

from acquisition.signals.resampling import Stretch
from calibration.modal.identified import Identified, clear_peaks
from calibration.modal.poles import MAX_DAMPING, Complex, Mode, Spectra, fit_modes, real_shape
from models.arrays import Array

Shaker = Literal["constant", "rotating"]

MIN_STEPS = 6

_CYCLES = 6
_HOPS = 4
_MAX_FRAMES = 20_000


@dataclass(frozen=True, eq=False)
class Steps:
    frequency_hz: Array
    """Rising."""
    amplitudes: Complex
    """A row for each step and a column for each channel. Only the phases within a row can be compared."""
    steady_share: float = 1.0
    """Of the recording, the share that is a steady sine."""


def find_steps(piece: Stretch, band_hz: tuple[float, float], guide: int) -> Steps:
    """The amplitudes at the end of each dwell, when the start has died away. Channel ``guide`` gives the frequency."""
    values, rate_hz = piece.values - piece.values.mean(axis=1, keepdims=True), piece.rate_hz
    power = np.cumsum(np.abs(fft.rfft(values[guide])) ** 2)
    low_hz = max(1, int(np.searchsorted(power, 0.01 * power[-1]))) / piece.duration_s
    length = max(32, round(_CYCLES * rate_hz / max(low_hz, band_hz[0])), round(0.5 * rate_hz))
    hop = max(length // _HOPS, len(piece.present) // _MAX_FRAMES)
    starts = range(0, len(piece.present) - length + 1, hop)
    if len(starts) < MIN_STEPS * _HOPS:
        return Steps(np.empty(0), np.empty((0, len(values)), dtype=complex), 0.0)
    frames = [strongest_tone(values[:, start : start + length], rate_hz, guide) for start in starts]
    hz, amplitudes, purity = (np.array(column) for column in zip(*frames, strict=True))
    size = np.linalg.norm(amplitudes / (np.abs(amplitudes).max(axis=0) + 1e-300), axis=1)
    steady = (
        (purity[2:] > 0.9) & (np.abs(hz[2:] / hz[:-2] - 1) < 0.003) & (np.abs(size[2:] - size[:-2]) < 0.03 * size[2:])
    )
    steady &= (hz[2:] >= band_hz[0]) & (hz[2:] <= band_hz[1])
    dwells: list[list[int]] = []
    for frame in (np.flatnonzero(steady) + 1).tolist():
        if dwells and abs(hz[frame] / np.median(hz[dwells[-1][-20:]]) - 1) < 0.002:
            dwells[-1].append(frame)
        else:
            dwells.append([frame])
    # While the last step's ringing dies away, the mixture can look steady for a moment.
    least = 0.3 * np.percentile([len(dwell) for dwell in dwells] or [0], 75)
    ends = np.array([dwell[-2:][0] for dwell in dwells if len(dwell) >= least], dtype=int)
    chosen = ends[np.argsort(hz[ends])]
    return Steps(hz[chosen], amplitudes[chosen], float(steady.mean()))


def strongest_tone(frame: Array, rate_hz: float, guide: int) -> tuple[float, Complex, float]:
    """The strongest frequency, each channel's amplitude at it, and its share of the guide's power."""
    length = frame.shape[1]
    window = np.hanning(length + 2)[1:-1]
    spectrum = np.log(np.abs(fft.rfft(frame[guide] * window, 4 * length)) + 1e-300)
    peak = 4 + int(np.argmax(spectrum[4:-1]))
    before, at, after = spectrum[peak - 1 : peak + 2]
    between = np.clip((before - after) / (2 * min(before - 2 * at + after, -1e-12)), -1, 1)
    hz = (peak + between) * rate_hz / (4 * length)
    amplitudes = 2 * frame @ (window * np.exp(-2j * math.pi * hz * np.arange(length) / rate_hz)) / window.sum()
    power = np.square(frame[guide]) @ window / window.sum()
    return float(hz), amplitudes, float(abs(amplitudes[guide]) ** 2 / 2 / max(power, 1e-300))


def steady_tone(piece: Stretch) -> float | None:
    """The frequency of a first channel that is one sine of constant size."""
    values = piece.values[:1] - piece.values[0].mean()
    hz, _, purity = strongest_tone(values, piece.rate_hz, 0)
    if purity < 0.95 or hz * piece.duration_s < 6:
        return None
    early, late = (abs(strongest_tone(half, piece.rate_hz, 0)[1][0]) for half in np.array_split(values, 2, axis=1))
    return hz if abs(early - late) < 0.02 * early else None


def is_stepped(steps: Steps) -> bool:
    hz = steps.frequency_hz
    return len(hz) >= MIN_STEPS and steps.steady_share > 0.3 and hz[-1] > 1.1 * hz[0]


def identify_with_force(steps: Steps) -> Identified:
    """The last channel is the force."""
    response = steps.amplitudes[:, :-1] / steps.amplitudes[:, -1:]
    power = np.square(np.abs(response)).sum(axis=1)
    # As a velocity, a mode's response falls away evenly on both sides, as the fitted form does.
    spectra = Spectra(steps.frequency_hz, (response / steps.frequency_hz[:, None])[:, :, None])
    modes = fit_modes(spectra, clear_peaks(steps.frequency_hz, power, 1.3))
    modes = [replace(mode, height=mode.height * mode.frequency_hz**2) for mode in modes]
    return Identified("stepped-sine", tuple(modes), steps.frequency_hz, power, len(power))


def identify_without_force(steps: Steps, shaker: Shaker) -> Identified:
    """From the size of the acceleration alone. The force is constant, or grows as a rotating mass's does."""
    hz = steps.frequency_hz
    size = np.linalg.norm(steps.amplitudes, axis=1) / (hz**2 if shaker == "rotating" else 1)
    peaks = clear_peaks(hz, size**2, 1.3)
    modes = [mode for peak in sorted(peaks) if (mode := _resonance_curve(steps, size, int(np.searchsorted(hz, peak))))]
    return Identified("stepped-sine", tuple(modes), hz, size**2, len(hz))


def _resonance_curve(steps: Steps, size: Array, peak: int) -> Mode | None:
    """One mode fitted to the steps on its own slopes. A constant stands for the other modes."""
    from scipy.optimize import least_squares  # Slow to import, and the floor check needs only this module's tones.

    first = last = peak
    while first > 0 and 0.25 * size[peak] < size[first] > 0.97 * size[first - 1]:
        first -= 1
    while last < len(size) - 1 and 0.25 * size[peak] < size[last] > 0.97 * size[last + 1]:
        last += 1
    hz, measured = steps.frequency_hz[first : last + 1], size[first : last + 1] / size[peak]
    if len(hz) < 5:
        return None

    def residual(trial: Array) -> Array:
        natural_hz, damping, height, others = trial
        ratio = hz / natural_hz
        return np.abs(2 * damping * height * ratio**2 / (1 - ratio**2 + 2j * damping * ratio) + others) - measured

    start = [steps.frequency_hz[peak], 0.02, 1, 0]
    bounds = [hz[0], 1e-4, 0.1, -1], [hz[-1], 2 * MAX_DAMPING, 20, 1]
    found = least_squares(residual, start, bounds=bounds, x_scale=[0.01 * hz[0], 0.01, 1, 1])
    fit = 1 - 2 * found.cost / float(np.square(measured - measured.mean()).sum())
    if fit < 0.8 or found.x[1] > MAX_DAMPING:
        return None
    at_peak = steps.amplitudes[peak]
    # With the strongest channel's phase taken off, the real part is the mode; the others lag it by a quarter turn.
    shape = real_shape((at_peak * at_peak[np.argmax(np.abs(at_peak))].conj()).real[:, None].astype(complex))
    return Mode(float(found.x[0]), float(found.x[1]), shape, float(size[peak] ** 2), fit)
