"""Floors of planks nailed to joists, loaded in their plane (Mirra 2022, §5.2).

Each is taken as half a floor: a cantilever from mid-span, with the force of one support at its tip.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from models.arrays import Array
from models.errors import TimberlabError
from models.seismic.fitted_ranges import near, outside

ROOF_SHEAR_STIFFNESS = 50e3
"""G_d of a boarded roof pitch, N/m."""

BENDING_SPREAD = 5 / 8
SHEAR_SPREAD = 1 / 2
"""The deflection under a distributed load over that under the same load at mid-span, in bending and in shear."""

_COUPLE_MOMENT, _COUPLE_STIFFNESS, _COUPLE_HARDENING = 69.2, 5059.7, 118.0  # N·m and N·m/rad
_SHORTCUT_INERTIA = 3e-6
_TESTED_JOIST_INERTIA_MM4 = 110 * 50**3 / 12
_TESTED_HALF_SPAN_M = 2.3
_TESTED_PLANK_MM = 165.0


@dataclass(frozen=True)
class Members:
    """The planks or the joists that bend side by side. ``breadth`` lies in the floor's plane."""

    count: float
    breadth: float
    depth: float
    modulus: float

    @property
    def own_inertia(self) -> float:
        """Of one member, bent in the floor's plane."""
        return self.depth * self.breadth**3 / 12

    @property
    def rigidity(self) -> float:
        return self.modulus * self.count * self.own_inertia


def bending_stiffness(members: Members, half_span: float) -> float:
    """3EI/L³, N/m: the whole answer for a load along the joists, where the planks bend."""
    return 3 * members.rigidity / half_span**3


def shear_stiffness(rigidity: float, half_span: float, width: float) -> float:
    """N/m, of half a roof pitch or floor that deforms in shear with G_d = ``rigidity``."""
    return rigidity * width / half_span


def couple_moment(rotation: Array) -> Array:
    """Eq. 5.1, N·m: the two 3 × 65 mm nails where a plank crosses a joist."""
    size = np.abs(rotation)
    growth = -np.expm1(-_COUPLE_STIFFNESS * size / _COUPLE_MOMENT)
    return np.sign(rotation) * (_COUPLE_MOMENT + _COUPLE_HARDENING * size) * growth


def deflection_across_joists(joists: Members, half_span: float, couples: int, force: float) -> float:
    """The joists bend, restrained by a nail couple under each plank. ``force`` is what the planks' friction leaves."""
    places = (np.arange(couples) + 0.5) * half_span / couples
    free = force * (half_span * places - places**2 / 2) / joists.rigidity
    relief = joists.count * np.minimum.outer(places, places) / joists.rigidity
    linear = np.linalg.solve(np.eye(couples) + _COUPLE_STIFFNESS * relief, free)
    slopes = optimize.root(lambda slope: slope + relief @ couple_moment(slope) - free, linear, tol=1e-11)
    if np.abs(slopes.fun).max() > 1e-7 * np.abs(free).max():
        raise TimberlabError("The joists and their nail couples find no equilibrium", "Check the sizes and their units")
    restraint = joists.count * couple_moment(slopes.x) @ (places * (2 * half_span - places)) / (2 * joists.rigidity)
    return force / bending_stiffness(joists, half_span) - float(restraint)


def curve_across_joists(joists: Members, half_span: float, couples: int, reach: float) -> tuple[Array, Array]:
    """Deflections up to about ``reach``, and their forces, without friction."""
    force = bending_stiffness(joists, half_span) * reach
    while deflection_across_joists(joists, half_span, couples, force) < reach:
        force *= math.sqrt(2)
    forces = force * np.linspace(0, 1, 13)[1:]
    return np.array([deflection_across_joists(joists, half_span, couples, one) for one in forces]), forces


def shortcut_stiffness(joists: Members, half_span: float) -> float:
    """Eqs. 5.2 and 5.3, N/m: the nail couples as a factor on the joists' bending."""
    return (1 + _SHORTCUT_INERTIA / joists.own_inertia) * bending_stiffness(joists, half_span)


def shortcut_warnings(joists: Members, half_span: float) -> list[str]:
    basis = "near the tested floors, where alone the shortcut holds"
    inertia, bounds = joists.own_inertia * 1e6, near(_TESTED_JOIST_INERTIA_MM4 / 1e6)
    return [
        *outside("A joist's second moment in the floor's plane", inertia, bounds, "× 10⁶ mm⁴", basis),
        *outside("Half the joists' span", half_span, near(_TESTED_HALF_SPAN_M), "m", basis),
    ]


def couple_warnings(plank_width: float) -> list[str]:
    basis = "near the planks on which the nail couple was fitted"
    return outside("The planks' width", plank_width * 1e3, near(_TESTED_PLANK_MM), "mm", basis)


@dataclass(frozen=True)
class Shell:
    """An orthotropic shell of the sheathing's thickness, with Poisson's ratio zero. Moduli in Pa."""

    thickness: float
    modulus: float
    transverse_shear_modulus: float


def equivalent_shell(joists: Members, breadth: float, thickness: float) -> Shell:
    """Eq. 5.4: it bends under gravity as the joists do. ``breadth`` is the floor's, across the joists."""
    modulus = joists.modulus * joists.count * joists.breadth * joists.depth**3 / (breadth * thickness**3)
    return Shell(thickness, modulus, modulus / 16)


def shell_shear_modulus(members: Members, span: float, width: float, thickness: float) -> float:
    """Eq. 5.5: the G_xy that gives the members' deflection under a distributed load, over the whole ``span``."""
    return 48 * members.rigidity / (5 * width * span**2 * thickness)
