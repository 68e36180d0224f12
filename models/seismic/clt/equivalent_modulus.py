"""The equivalent-modulus model: a wall without connectors, whose softer panels stand for them (Pacchioli 2021, I.2)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Array
from models.seismic.clt.assembler import Rocking
from models.seismic.clt.building import CltBuilding, Panel, Wall, WallStorey
from models.seismic.clt.linear import LinearModel
from models.seismic.en1998_1_2004 import Spectrum
from models.seismic.fitted_ranges import outside_fit

POISSON_RATIO = 0.35

ABACUS = {0.25: (5184e3, 50325e3), 0.35: (9044e3, 70987e3)}
"""By PGA in g: a and b, N/m, of E·t = a·λ + b at the ground storey (equation 1)."""

_LOG_MODULUS_RANGE = (np.log(1e7), np.log(1e11))


def equivalent_panel(thickness: float, modulus: float) -> Panel:
    return Panel(thickness, modulus, modulus / (2 * (1 + POISSON_RATIO)))


def equivalent_wall(wall: Wall, moduli: Sequence[float] | Array) -> Wall:
    pairs = zip(wall.storeys, moduli, strict=True)
    storeys = (WallStorey(equivalent_panel(storey.panel.thickness, float(modulus)), None) for storey, modulus in pairs)
    return replace(wall, storeys=tuple(storeys))


def abacus_stiffnesses(slenderness: float, pga_g: float, storeys: int) -> Array:
    """E·t of each storey, N/m, from height over length (equations 1 and 2). Outside its PGAs, the nearer holds."""
    ground = np.interp(pga_g, list(ABACUS), [a * slenderness + b for a, b in ABACUS.values()])
    return ground * (1 - 0.31 * np.arange(storeys) ** 0.12)


def abacus_warnings(building: CltBuilding, wall: Wall, pga_g: float, q: float, ground: str) -> list[str]:
    heights = [storey.height for storey in building.storeys[: len(wall.storeys)]]
    return [
        *outside_fit("Height over length", sum(heights) / wall.length, (1.5, 7.5)),
        *outside_fit("The number of storeys", len(heights), (3, 7)),
        *outside_fit("The storey height", max(heights, key=lambda height: abs(height - 3)), (3, 3), "m"),
        *outside_fit("a_g", pga_g, (min(ABACUS), max(ABACUS)), "g"),
        *outside_fit("q", q, (1.6, 1.6)),
        *outside_fit("The vertical load", sum(storey.gravity_load for storey in wall.storeys) / 1e3, (0, 0), "kN"),
        *[f"The ground is {ground}, and it was fitted for C."] * (ground != "C"),
        *[f"The anchorage is {wall.anchorage}, and it was fitted for hold-downs."] * (wall.anchorage != "hold-downs"),
    ]


@dataclass(frozen=True, eq=False)
class Behaviour:
    """What the two models are compared by, in one direction."""

    period: float
    top_displacement: float
    base_shear: float
    drifts: Array

    @property
    def summary(self) -> Array:
        """With the largest of the drifts."""
        return np.array([self.period, self.top_displacement, self.base_shear, self.drifts.max()])

    def errors(self, reference: "Behaviour") -> Array:
        """Relative; the drifts together weigh as much as each of the others."""
        scalars = (self.summary / reference.summary)[:3]
        return np.concatenate([scalars - 1, (self.drifts / reference.drifts - 1) / np.sqrt(len(self.drifts))])


def behaviours(building: CltBuilding, rocking: Rocking, spectrum: Spectrum) -> list[Behaviour]:
    """For each direction."""
    linear = LinearModel.of(building, rocking)
    structure, found = linear.model.structure, []
    for direction in structure.directions:
        effects = [structure.roof[direction], *(d.terms for d in structure.drifts if d.direction == direction)]
        peaks = linear.peaks(effects, spectrum, direction)
        period = linear.modes.translation_periods[direction]
        found.append(Behaviour(period, float(peaks[0]), linear.base_shear(spectrum, direction), peaks[1:]))
    return found


def calibrated_moduli(single: CltBuilding, rocking: Rocking, spectrum: Spectrum) -> Array:
    """For a wall alone: the moduli, never rising upwards, that best give its period, sway, shear and drifts.

    The source adds absolute errors of mixed units, and one drift. Relative errors of every storey's drift make the
    answer independent of the units, and unique.
    """
    from scipy.optimize import least_squares

    (wall,), (reference,) = single.walls, behaviours(single, rocking, spectrum)
    upper_storeys = len(wall.storeys) - 1

    def moduli(unknowns: Array) -> Array:
        """From the logarithm of the first, and each storey's fall from the one below."""
        return np.exp(unknowns[0] - np.cumsum([0.0, *unknowns[1:]]))

    def errors(unknowns: Array) -> Array:
        trial = replace(single, walls=(equivalent_wall(wall, moduli(unknowns)),))
        return behaviours(trial, rocking, spectrum)[0].errors(reference)

    low, high = _LOG_MODULUS_RANGE
    start = np.array([np.log(wall.storeys[0].panel.modulus), *[0.1] * upper_storeys])
    # Stiffness goes as 1/T², which puts the search close to the answer at once.
    start[0] = np.clip(start[0] + 2 * np.log1p(errors(start)[0]), low + 0.1, high - 0.1)
    bounds = [low, *[0.0] * upper_storeys], [high, *[2.0] * upper_storeys]
    return moduli(least_squares(errors, start, bounds=bounds, xtol=1e-6, ftol=1e-6, max_nfev=60).x)
