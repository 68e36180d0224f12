"""For each law: which parameters a fit moves, where they start on the test's envelope, and how far they may go."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from calibration.hysteresis.multilinear import elastic, pivot
from calibration.hysteresis.outline import VISIBLE_LOSS, Outline, reach_of, stiffest, tested_stiffness, zero_strength
from calibration.hysteresis.parameters import Family, Parameter, Values
from models.hysteresis.bilinear import Bilinear
from models.hysteresis.curee import Curee
from models.hysteresis.mirra import MIN_STIFFNESS_RATIO, Mirra


def curee(outline: Outline) -> Family:
    envelope, loops = outline.main, outline.loops
    peak, reach, k = envelope.peak_force, reach_of(envelope), tested_stiffness(envelope)
    softens = envelope.force[-1] < (1 - VISIBLE_LOSS) * peak
    tail: Literal["", "assumed"] = "" if softens else "assumed"
    du = envelope.peak_displacement if softens else reach
    k0 = 1.3 * k
    r2 = -min(peak / (zero_strength(envelope) - du) / k0, 1.0)
    parameters = (
        Parameter("f0_kN", "Intercept of the asymptote F₀", 0.8 * peak, 0.05 * peak, 4 * peak, spread=0.15),
        Parameter("fi_kN", "Pinching force FI", 0.12 * peak, 0.003 * peak, 0.7 * peak, spread=0.2, held=loops),
        Parameter("du_mm", "Displacement at the peak", du, min(0.3 * du, peak / k), reach, held=tail),
        Parameter("k0_kN_per_mm", "Initial stiffness K₀", k0, 0.8 * k, stiffest(envelope, 2.5), spread=0.3),
        Parameter("r1", "Hardening ratio r₁", 0.04, 0, 0.5, "linear", 0.15),
        Parameter("r2", "Softening ratio r₂", r2, max(5 * r2, -10), r2 / 10, "linear", held=tail),
        Parameter("r3", "Unloading ratio r₃", 1.1, 0.3, 10, spread=0.25, held=loops),
        Parameter("r4", "Pinching ratio r₄", min(0.03, 0.2 * peak / (k0 * reach)), 0, 0.3, "linear", 0.05, loops),
        Parameter("alpha", "Loss of reloading stiffness α", 0.75, 0, 1.5, "linear", 0.2, loops),
        Parameter("beta", "Loss of strength β", 1.1, 1, 1.6, "linear", 0.2, loops),
    )

    def build(values: Values) -> Curee:
        f0, du, k0 = values["f0_kN"], values["du_mm"], values["k0_kN_per_mm"]
        x = np.array([0.1, 0.3, 1.0]) * du
        rising = -(f0 + values["r1"] * k0 * x) * np.expm1(-k0 * x / f0)
        values["r4"] = min(values["r4"], 0.89 * values["r3"], 0.89 * float(rising[-1]) / (k0 * du))
        values["fi_kN"] = min(values["fi_kN"], 0.95 * float((rising - values["r4"] * k0 * x).max()))
        return Curee(*(values[parameter.name] for parameter in parameters))

    return Family(parameters, build)


def mirra(outline: Outline) -> Family:
    envelope = outline.main
    peak, at, k = (
        envelope.peak_force,
        max(envelope.peak_displacement, 0.01 * reach_of(envelope)),
        tested_stiffness(envelope),
    )
    parameters = (
        Parameter("peak_force_kN", "Peak force", peak, 0.5 * peak, 1.5 * peak, spread=0.2),
        Parameter(
            "peak_displacement_mm", "Displacement at the peak", at, 0.3 * at, 1.5 * reach_of(envelope), spread=0.3
        ),
        Parameter("k0_kN_per_mm", "Initial stiffness K₀", 2 * k, 0.5 * k, 8 * k, spread=0.3),
    )

    def build(values: Values) -> Mirra:
        least = 1.001 * MIN_STIFFNESS_RATIO * values["peak_force_kN"] / values["peak_displacement_mm"]
        values["k0_kN_per_mm"] = max(values["k0_kN_per_mm"], least)
        return Mirra(*(values[parameter.name] for parameter in parameters))

    return Family(parameters, build)


def bilinear(outline: Outline) -> Family:
    peak, k = outline.main.peak_force, tested_stiffness(outline.main)
    parameters = (
        Parameter("stiffness_kN_per_mm", "Initial stiffness", k, k / 2, 2 * k, spread=0.3),
        Parameter("yield_force_kN", "Yield force", 0.6 * peak, 0.02 * peak, 1.25 * peak, spread=0.3),
        Parameter("hardening", "Hardening ratio", 0.05, 0, 0.95, "linear", 0.2),
    )
    return Family(parameters, lambda values: Bilinear(*(values[parameter.name] for parameter in parameters)))


FAMILIES: dict[str, Callable[[Outline], Family]] = {
    family.__name__: family for family in (pivot, curee, mirra, bilinear, elastic)
}
ASYMMETRIC = ("pivot", "elastic")
"""The laws that have a backbone of their own on each side."""
