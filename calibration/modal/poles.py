"""Modes fitted to spectra near their peaks. Decays, correlations and frequency responses all share this form:

    response(f) = Σ residue / (i·f − pole) + a line that stands for the modes further off.

The residues enter linearly and are projected out, so only each frequency and its decay are searched for.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from models.arrays import Array

Complex = NDArray[np.complex128]

MAX_DAMPING = 0.2
MAX_MODES = 12

_LEAST_EXPLAINED = 0.7


@dataclass(frozen=True, eq=False)
class Spectra:
    frequency_hz: Array
    values: Complex
    """Indexed by frequency line, channel and repeat."""
    window_hz: float = 0.0
    """The half-width that an exponential window has added to every peak. It is taken off again."""


@dataclass(frozen=True, eq=False)
class Mode:
    frequency_hz: float
    damping_ratio: float
    shape: Array
    """A value for each channel; the largest is +1."""
    height: float
    """The power of its peak, in the units of the spectra that it came from."""
    fit: float
    """The share of the spectrum near the peak that the mode explains."""
    frequency_range_hz: tuple[float, float] | None = None
    damping_range: tuple[float, float] | None = None
    """Both hold the middle 80 % of the values from single repeats, where there are three or more."""

    @property
    def is_tone(self) -> bool:
        """No structure has so little damping: something drives it at this frequency."""
        return self.damping_ratio < 1e-3


def fit_modes(spectra: Spectra, peaks_hz: Sequence[float], *, repeats: bool = False) -> list[Mode]:
    """The modes at those peaks that a mode does explain. ``repeats`` says that the repeats are independent."""
    poles = [complex(-0.02 * peak - spectra.window_hz, peak) for peak in peaks_hz]
    for _ in range(2):  # Each is fitted with its neighbours held, so the second round mends the first.
        for index, pole in enumerate(poles):
            poles[index] = _fitted(spectra, _band(spectra, pole), [pole], _others(poles, index))[0]
        poles = _distinct([pole for pole in poles if _is_physical(spectra, pole)])
    for pole in list(poles):
        poles = _with_hidden_neighbour(spectra, poles, poles.index(pole))
    modes = [_mode(spectra, poles, index, repeats) for index in range(len(poles))]
    return sorted((mode for mode in modes if mode.fit >= _LEAST_EXPLAINED), key=lambda mode: mode.frequency_hz)


def _others(poles: list[complex], index: int) -> list[complex]:
    return [pole for place, pole in enumerate(poles) if place != index and 0.6 < pole.imag / poles[index].imag < 1.6]


def _natural(spectra: Spectra, pole: complex) -> tuple[float, float]:
    """The undamped frequency and the damping ratio."""
    own = pole + spectra.window_hz
    return abs(own), -own.real / abs(own)


def _is_physical(spectra: Spectra, pole: complex) -> bool:
    inside = spectra.frequency_hz[0] < pole.imag < spectra.frequency_hz[-1]
    return bool(inside) and -0.01 < _natural(spectra, pole)[1] < MAX_DAMPING


def _resolved(one: complex, other: complex) -> bool:
    return abs(one.imag - other.imag) > -(one.real + other.real) / 2


def _distinct(poles: list[complex]) -> list[complex]:
    return [pole for index, pole in enumerate(poles) if all(_resolved(pole, other) for other in poles[:index])]


def _band(spectra: Spectra, pole: complex) -> NDArray[np.intp]:
    distance = np.abs(spectra.frequency_hz - pole.imag)
    return np.sort(np.argsort(distance)[: max(11, np.count_nonzero(distance < min(-6 * pole.real, pole.imag / 2)))])


def _solve(frequency: Array, values: Complex, poles: Sequence[complex]) -> tuple[Complex, Complex]:
    """The residues, and what they leave unexplained."""
    basis = np.ones((len(frequency), len(poles) + 2), dtype=np.complex128)
    basis[:, :-2] = 1 / (1j * frequency[:, None] - np.array(poles))
    basis[:, -1] = (frequency - frequency[0]) / (frequency[-1] - frequency[0])
    flat = values.reshape(len(frequency), -1)
    residues = np.asarray(np.linalg.lstsq(basis, flat)[0], dtype=np.complex128)
    return residues, flat - basis @ residues


def _misfit(spectra: Spectra, band: NDArray[np.intp], poles: Sequence[complex]) -> float:
    return float(np.linalg.norm(_solve(spectra.frequency_hz[band], spectra.values[band], poles)[1]) ** 2)


def _fitted(spectra: Spectra, band: NDArray[np.intp], free: list[complex], held: list[complex]) -> list[complex]:
    frequency = spectra.frequency_hz[band]
    # The leading singular vectors hold all that the repeats and channels say about the poles.
    left, sizes, _ = np.linalg.svd(spectra.values[band].reshape(len(band), -1), full_matrices=False)
    values = left[:, :6] * sizes[:6] / max(sizes[0], 1e-300)

    def moved(steps: Array) -> list[complex]:
        return [
            complex(pole.real * math.exp(widen), pole.imag - pole.real * shift)
            for pole, (shift, widen) in zip(free, np.clip(steps, -20, 20).reshape(-1, 2), strict=True)
        ]

    def residual(steps: Array) -> Array:
        return _solve(frequency, values, [*moved(steps), *held])[1].ravel().view(np.float64)

    found = moved(_descended(residual, 2 * len(free)))
    # A pole that has left its band describes something else. It is marked with a damping that nothing has.
    return [
        pole if frequency[0] < pole.imag < frequency[-1] else complex(-frequency[-1], frequency[-1]) for pole in found
    ]


def _descended(residual: Callable[[Array], Array], unknowns: int) -> Array:
    """Levenberg's search from zero, for unknowns of order 1. Importing SciPy's takes longer than all the fits."""
    unit, place, caution = np.eye(unknowns), np.zeros(unknowns), 1e-3
    misfit = residual(place)
    for _ in range(40):
        slopes = np.array([residual(place + 1e-6 * nudge) - misfit for nudge in unit]) / 1e-6
        curvature = slopes @ slopes.T
        while True:
            step = np.linalg.solve(curvature + (caution * curvature.trace() + 1e-300) * unit, -slopes @ misfit)
            if not (size := np.abs(step).max()) > 1e-4:
                return place
            step /= max(1.0, size)  # No further than the peak's own width, or it may leap to another.
            if (trial := residual(place + step)) @ trial < misfit @ misfit:
                break
            caution = max(10 * caution, 1e-2)
        place, misfit, caution = place + step, trial, caution / 10
    return place


def _with_hidden_neighbour(spectra: Spectra, poles: list[complex], index: int) -> list[complex]:
    """The poles, with one more if this peak turns out to be two modes. Left as one, they would overstate damping."""
    pole, held = poles[index], _others(poles, index)
    band = _band(spectra, pole)
    alone = _misfit(spectra, band, [pole, *held])
    if len(band) < 9 + len(held) or alone < 0.005 * _misfit(spectra, band, held):
        return poles
    pairs = [_fitted(spectra, band, [pole, pole + side * 2j * pole.real], held) for side in (1, -1)]
    pair = min(pairs, key=lambda pair: _misfit(spectra, band, [*pair, *held]))
    rest = poles[:index] + poles[index + 1 :]
    apart = abs(pair[0].imag - pair[1].imag) > -(pair[0].real + pair[1].real + 2 * spectra.window_hz)
    sound = all(_is_physical(spectra, new) and all(_resolved(new, old) for old in rest) for new in pair)
    return [*rest, *pair] if apart and sound and _misfit(spectra, band, [*pair, *held]) < alone / 5 else poles


def _mode(spectra: Spectra, poles: list[complex], index: int, repeats: bool) -> Mode:
    pole, held = poles[index], _others(poles, index)
    band = _band(spectra, pole)
    residues, rest = _solve(spectra.frequency_hz[band], spectra.values[band], [pole, *held])
    residue = residues[0].reshape(spectra.values.shape[1:])
    fit = 1 - float(np.linalg.norm(rest) ** 2) / max(_misfit(spectra, band, held), 1e-300)
    frequency_hz, damping = _natural(spectra, pole)
    ranges = _ranges(spectra, band, pole, held) if repeats and residue.shape[1] >= 3 else (None, None)
    height = float(np.linalg.norm(residue) / pole.real) ** 2
    return Mode(frequency_hz, max(damping, 0.0), real_shape(residue), height, fit, *ranges)


def _ranges(
    spectra: Spectra, band: NDArray[np.intp], pole: complex, held: list[complex]
) -> tuple[tuple[float, float], tuple[float, float]]:
    chosen = np.unique(np.linspace(0, spectra.values.shape[2] - 1, 16).astype(int))
    singles = [Spectra(spectra.frequency_hz, spectra.values[:, :, [repeat]], spectra.window_hz) for repeat in chosen]
    found = np.array([_natural(spectra, _fitted(single, band, [pole], held)[0]) for single in singles])
    low, high = np.percentile(found, [10, 90], axis=0).tolist()
    return (low[0], high[0]), (max(low[1], 0.0), max(high[1], 0.0))


def real_shape(residue: Complex) -> Array:
    """The real shape nearest to complex amplitudes, which have a row for each channel and a column for each repeat."""
    shape = np.linalg.svd(np.hstack([residue.real, residue.imag]), full_matrices=False)[0][:, 0]
    return shape / shape[np.argmax(np.abs(shape))]
