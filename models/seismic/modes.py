"""The natural modes of a structure at its initial stiffness, with contacts closed."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from models.arrays import Array
from models.errors import TimberlabError
from models.seismic.structure import Structure, as_matrix

_SINGULAR = 1e-13


@dataclass(frozen=True, eq=False)
class Modes:
    periods: Array
    """Longest first, s."""
    shapes: Array
    """A column for each mode, with every degree of freedom; each has a modal mass of 1."""
    participation: Array
    """Γ, a row for each mode and a column for each direction."""
    mass_ratios: Array
    """The share of the mass that each mode moves, likewise."""

    def leading(self, direction: int) -> int:
        """The mode that moves the most mass in this direction."""
        return int(self.mass_ratios[:, direction].argmax())

    @property
    def translation_periods(self) -> list[float]:
        return [float(self.periods[self.leading(direction)]) for direction in range(self.mass_ratios.shape[1])]

    @property
    def mean_period(self) -> float:
        """T₁ of the intensity measures: the mean of the translations."""
        return float(np.mean(self.translation_periods))


def spring_matrix(structure: Structure, stiffnesses: Array) -> Array:
    """The stiffness matrix of the springs, at these stiffnesses."""
    owners, places, products = structure.spring_entries
    flat = np.bincount(places, products * stiffnesses[owners], structure.size**2).astype(np.float64, copy=False)
    return flat.reshape(structure.size, -1)


def initial_stiffnesses(structure: Structure) -> Array:
    return np.array([spring.in_series(spring.law_stiffness) for spring in structure.springs])


def natural_modes(structure: Structure) -> Modes:
    elastic = spring_matrix(structure, initial_stiffnesses(structure))
    if not _is_stable(elastic):
        raise TimberlabError("The structure is a mechanism: some part moves without resistance", "Check its springs")
    sways = as_matrix([term.terms for term in structure.p_delta], structure.size)
    stiffness = elastic - (sways.T * [term.load_over_height for term in structure.p_delta]) @ sways
    if structure.p_delta and not _is_stable(stiffness):
        remedy = "Check the units of the masses and of the walls' stiffness"
        raise TimberlabError("With P-delta the structure cannot carry its own weight", remedy)
    heavy, light = np.flatnonzero(structure.masses > 0), np.flatnonzero(structure.masses == 0)
    followers = -np.linalg.solve(stiffness[np.ix_(light, light)], stiffness[np.ix_(light, heavy)])
    condensed = stiffness[np.ix_(heavy, heavy)] + stiffness[np.ix_(heavy, light)] @ followers
    roots = np.sqrt(structure.masses[heavy])
    squares, vectors = linalg.eigh(condensed / np.outer(roots, roots))
    shapes = np.zeros((structure.size, len(heavy)))
    shapes[heavy] = vectors / roots[:, None]
    shapes[light] = followers @ shapes[heavy]
    influence = np.array(structure.influence).T
    inertia = structure.masses[:, None] * influence
    _align_twins(squares, shapes, inertia[:, 0])
    participation = shapes.T @ inertia
    signs = np.where(participation[np.arange(len(heavy)), np.abs(participation).argmax(axis=1)] < 0, -1.0, 1.0)
    return Modes(
        2 * np.pi / np.sqrt(np.maximum(squares, _SINGULAR * squares[-1])),
        shapes * signs,
        participation * signs[:, None],
        participation**2 / (inertia * influence).sum(axis=0),
    )


def _is_stable(stiffness: Array) -> bool:
    try:
        return bool((np.diag(np.linalg.cholesky(stiffness)) ** 2 > _SINGULAR * np.diag(stiffness)).all())
    except np.linalg.LinAlgError:
        return False


def _align_twins(squares: Array, shapes: Array, inertia: Array) -> None:
    """A square plan has two modes of one period, in any mixture: turn each such pair so that one holds all of X."""
    for first in np.flatnonzero(np.diff(squares) < 1e-9 * squares[1:])[::-1]:
        pair = shapes[:, first : first + 2]
        along, across = inertia @ pair
        if length := np.hypot(along, across):
            pair[:] = pair @ np.array([[along, -across], [across, along]]) / length
