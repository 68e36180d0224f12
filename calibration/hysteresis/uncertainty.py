"""How well a test determines the parameters, given that neighbouring residuals are far from independent.

The fit is linearised, which makes each parameter a weighted sum of the force errors. Those errors are taken as a
random process with the residuals' own autocorrelation, and with a size that changes slowly along the test.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from calibration.hysteresis.misfit import Misfit
from calibration.hysteresis.parameters import Family
from calibration.hysteresis.search import DIFFERENCE_STEP
from models.arrays import Array
from models.hysteresis.law import Law

CONFIDENCE = 0.95
PLAUSIBLE_LAWS = 100

_BOX_VARIANCE = 0.25
"""What is known of a parameter before the test: that it lies in its range."""


@dataclass(frozen=True, eq=False)
class Scatter:
    """In the unit box."""

    covariance: Array
    half_widths: Array
    """Of the confidence intervals."""
    independent_residuals: float
    expected_excess: float
    """By how much a typical draw raises the cost, were the fit linear."""


def scatter_of(point: Array, family: Family, misfit: Misfit) -> Scatter:
    errors, size = _errors(point, family, misfit), len(point)
    jacobian = np.empty((size, len(misfit.residuals(errors))))
    for index, step in enumerate(2 * DIFFERENCE_STEP * np.eye(size)):
        up, down = np.clip(point + step, 0, 1), np.clip(point - step, 0, 1)
        change = _errors(up, family, misfit) - _errors(down, family, misfit)
        jacobian[index] = misfit.residuals(change / (up - down)[index])
    curvature = jacobian @ jacobian.T

    span = max(len(errors) // 10, 10)
    squares = np.convolve(np.pad(errors**2, span, "symmetric"), np.full(2 * span + 1, 1 / (2 * span + 1)), "valid")
    local_size = np.sqrt(np.maximum(squares, 1e-30))
    spectrum, correlated = _spectrum(errors / local_size)
    pulls = np.fft.fft(np.array([misfit.pulls(row) for row in jacobian]) * local_size, len(spectrum))
    independent = len(errors) / correlated
    # The fit has absorbed part of the errors, most of all their slow part, so that what is left looks both smaller
    # and less correlated than it is.
    absorbed = (1 + size / independent) ** 2 if independent > size else 4 * size / independent
    noise = absorbed * ((pulls * spectrum) @ pulls.conj().T).real / len(spectrum)

    ridge = 1e-10 * max(np.trace(curvature), 1e-12)  # A direction that changes nothing then gets a huge variance.
    inverse = np.linalg.inv(curvature + ridge * np.eye(size))
    variances, axes = np.linalg.eigh(inverse @ (noise + 1e2 * ridge**2 * np.eye(size)) @ inverse)
    variances = np.maximum(variances, 0)
    covariance = (axes * (variances * _BOX_VARIANCE / (variances + _BOX_VARIANCE))) @ axes.T
    quantile = stdtrit(max(independent / 3, 3), (1 + CONFIDENCE) / 2)
    return Scatter(covariance, quantile * np.sqrt(np.diag(covariance)), independent, np.sum(curvature * covariance))


def plausible_laws(point: Array, scatter: Scatter, family: Family, misfit: Misfit) -> tuple[Law, ...]:
    """Draws from the covariance. One that fits far worse than the linearisation promised is pulled back in."""
    best = misfit.residuals(_errors(point, family, misfit))
    allowed = best @ best * 1.02 + 6 * scatter.expected_excess
    variances, axes = np.linalg.eigh(scatter.covariance)
    root = (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
    laws = []
    for draw in np.random.default_rng(0).standard_normal((PLAUSIBLE_LAWS, len(point))) @ root:
        for share in (1, 0.7, 0.5, 0.3, 0.1, 0):
            law = family.build(family.values_at(np.clip(point + share * draw, 0, 1)))
            residuals = misfit.residuals(misfit.errors(law))
            if residuals @ residuals <= allowed:
                break
        laws.append(law)
    return tuple(laws)


def _errors(point: Array, family: Family, misfit: Misfit) -> Array:
    return misfit.errors(family.build(family.values_at(point)))


def _spectrum(errors: Array) -> tuple[Array, float]:
    """The power spectrum of the autocorrelation up to its first zero, and how many samples count as one."""
    length = 1 << (2 * len(errors)).bit_length()
    covariances = np.fft.irfft(np.abs(np.fft.rfft(errors, length)) ** 2)[: len(errors)] / len(errors)
    covariances = covariances[: max(int(np.argmax(np.append(covariances, 0) <= 0)), 1)]
    spectrum = np.maximum(2 * np.fft.fft(covariances, length).real - covariances[0], 0)
    return spectrum, float(spectrum[0] / covariances[0]) if covariances[0] > 0 else 1.0
