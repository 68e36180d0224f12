"""Strength and moduli of elasticity of a beam in four-point bending: EN 408:2010+A1:2012. SI throughout."""

import math
from dataclasses import dataclass

import numpy as np

from models.arrays import Array
from models.errors import TimberlabError

LEAST_CORRELATION = 0.99


@dataclass(frozen=True)
class Beam:
    width: float
    depth: float
    span: float
    load_distance: float
    """a: from a support to the nearer load."""

    def __post_init__(self) -> None:
        if not 0 < self.load_distance < self.span / 2:
            raise TimberlabError("The loads do not lie between the supports and mid-span", "Check --load-distance-mm")


@dataclass(frozen=True)
class LoadingLine:
    """The regression of deflection on force between 10 % and 40 % of the maximum load."""

    compliance: float
    """Δw/ΔF."""
    intercept: float
    correlation: float


def loading_line(deflection: Array, force: Array, maximum_load: float) -> LoadingLine:
    """From magnitudes in the order of the test. Only the first loading counts, and each force counts alike."""
    low, high = 0.1 * maximum_load, 0.4 * maximum_load
    if force.max() < 0.3 * maximum_load or force[0] > 0.2 * maximum_load:
        cause = "The deflection was not measured from 10 % to 40 % of the maximum load"
        raise TimberlabError(cause, "Use a record that covers that range")
    end = int(np.argmax(force >= min(high, force.max()))) + 1
    w, f = deflection[:end], force[:end]
    rising = f >= np.maximum.accumulate(f) - 0.02 * maximum_load
    w, f = w[rising], f[rising]
    inside = (f >= low) & (f <= high)
    if inside.sum() < 3:  # A table of a few load steps: read the curve between them.
        levels = np.linspace(max(low, f[0]), min(high, f[-1]), 7)
        w, f = np.interp(levels, np.maximum.accumulate(f), w), levels
    else:
        w, f = w[inside], f[inside]
    # A hold adds many samples at one force, so each is weighted by the inverse of their number in its band of force.
    band = ((f - low) / (high - low) * 30).astype(np.intp).clip(0, 29)
    weights = 1 / np.bincount(band)[band]
    (ff, fw), (_, ww) = np.cov(f, w, aweights=weights, ddof=0)
    if not (ff > 0 and fw > 0):
        raise TimberlabError("The deflection does not grow with the load", "Check the columns")
    intercept = np.average(w - fw / ff * f, weights=weights)
    return LoadingLine(float(fw / ff), float(intercept), float(fw / math.sqrt(ff * ww)))


def bending_strength(beam: Beam, maximum_load: float) -> float:
    """f_m = 3Fa/(bh²), with F the sum of both loads."""
    return 3 * maximum_load * beam.load_distance / (beam.width * beam.depth**2)


def local_modulus(beam: Beam, compliance: float, gauge_length: float) -> float:
    """E_m,l = a·l₁²·ΔF/(16·I·Δw), from the deflection at the centre of a gauge length between the loads."""
    if gauge_length > (beam.span - 2 * beam.load_distance) * (1 + 1e-9):
        raise TimberlabError("The gauge length does not lie between the two loads", "Check --gauge-mm")
    inertia = beam.width * beam.depth**3 / 12
    return beam.load_distance * gauge_length**2 / (16 * inertia * compliance)


def global_modulus(beam: Beam, compliance: float, shear_modulus: float = math.inf) -> float:
    """E_m,g = (3al² − 4a³)/(2bh³·(2Δw/ΔF − 6a/(5Gbh))), from the deflection at mid-span."""
    a, b, h = beam.load_distance, beam.width, beam.depth
    bending = 2 * compliance - 6 * a / (5 * shear_modulus * b * h)
    if bending <= 0:
        raise TimberlabError("Shear alone would deflect the beam more than was measured", "Check --shear-modulus-MPa")
    return (3 * a * beam.span**2 - 4 * a**3) / (2 * b * h**3 * bending)
