"""A floor's modes by finite strips: sine waves along the span, cubic strips across it, and joists as line beams."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Array
from models.errors import TimberlabError
from models.floors import hermite
from models.floors.oscillators import Oscillators
from models.floors.structure import Floor, Joisted, Panel, joist_stiffness

HIGHEST_HZ = 80.0
"""Modes are summed to this, the top of the band that people feel, or to twice the first frequency if that is more."""

MAX_HALF_WAVES = 60
MAX_MODES = 5000

_SHEAR_AREA_FACTOR = 5 / 6
_LEAST_STRIPS = 12
_PANEL_STRIPS = 48


@dataclass(frozen=True, eq=False)
class Modes:
    """In rising frequency, each scaled to a modal mass of 1 kg."""

    frequencies_hz: Array
    half_waves: Array
    """Along the span."""
    span_m: float
    nodes_m: Array
    profiles: Array
    """Across the width: a column for each mode, with the deflection and the slope at each node."""

    def at(self, along_m: ArrayLike, across_m: ArrayLike) -> Array:
        """The shapes (columns) at points (rows) measured from a corner, in 1/√kg."""
        waves = np.sin(np.multiply.outer(along_m, self.half_waves * (math.pi / self.span_m)))
        return waves * hermite.interpolate(self.nodes_m, self.profiles, across_m)


@dataclass(frozen=True, eq=False)
class _Mesh:
    nodes: Array
    basis: Array
    """From the free unknowns to the nodal ones."""
    matrices: Array
    """On the free unknowns: ∫w², ∫w′², ∫w″², then w² at the inner joists, w² at the outer two, and w′² at all."""
    tilt: Array
    """From the free unknowns to the sum of the joists' slopes."""


def measuring_point(floor: Floor) -> tuple[float, float]:
    """Midspan, over the middle joist or one of the middle two."""
    between_joists = isinstance(floor.deck, Joisted) and floor.deck.count % 2 == 0
    shift = floor.deck.spacing_m / 2 if isinstance(floor.deck, Joisted) and between_joists else 0.0
    return floor.span_m / 2, floor.width_m / 2 - shift


def felt_oscillators(modes: Modes, point: tuple[float, float]) -> Oscillators:
    """The modes that move a point, each with its modal mass for a unit deflection there."""
    inverse_masses = modes.at([point[0]], [point[1]])[0] ** 2
    felt = inverse_masses > 1e-9 * inverse_masses.max()
    return Oscillators(modes.frequencies_hz[felt], 1 / inverse_masses[felt])


def floor_modes(floor: Floor, *, felt_only: bool = False) -> Modes:
    """``felt_only`` leaves out the modes that symmetry keeps still at the measuring point."""
    deck = floor.deck
    count, spacing = (deck.count, deck.spacing_m) if isinstance(deck, Joisted) else (0, 0.0)
    symmetric = felt_only and (count == 0 or count % 2 == 1)
    mesh = _mesh(floor.width_m, count, spacing, floor.edges, symmetric)
    size = mesh.basis.shape[1]
    flat = mesh.matrices.reshape(-1, size * size)
    # Joists that tilt together push the boards sideways, unless side supports hold them. That is one more unknown.
    swaying = deck if isinstance(deck, Joisted) and floor.edges == 2 and not symmetric else None
    mass = (_mass_terms(floor) @ flat).reshape(size, size)
    if swaying:
        line = swaying.timber.density * swaying.area
        mass = _with_sway(mass, mesh, swaying, line, floor.plate_mass * floor.width_m)
    unit_mass = np.linalg.inv(np.linalg.cholesky(mass))

    frequencies, waves, profiles = [], [], []
    highest_hz = HIGHEST_HZ
    for half_waves in range(1, MAX_HALF_WAVES + 1, 2 if felt_only else 1):
        stiffness = (_stiffness_terms(floor, half_waves) @ flat).reshape(size, size)
        if swaying:
            wavenumber = half_waves * math.pi / floor.span_m
            joist = _sideways_bending(swaying) * wavenumber**4
            stiffness = _with_sway(stiffness, mesh, swaying, joist, _in_plane_stiffness(floor, wavenumber))
        squares, vectors = np.linalg.eigh(unit_mass @ stiffness @ unit_mass.T)
        if swaying:  # The mode with the most sideways momentum is the sway itself, which no walker feels.
            sway = np.abs(unit_mass @ mass[-1] @ vectors).argmax()
            squares, vectors = np.delete(squares, sway), np.delete(vectors, sway, axis=1)
        found = np.sqrt(np.abs(squares)) / (2 * math.pi)
        if half_waves == 1:
            highest_hz = max(highest_hz, 2 * found[0], found[0 if felt_only else 2])
        kept = int(np.searchsorted(found, highest_hz, side="right"))
        if not kept:
            break
        frequencies.append(found[:kept])
        waves += [half_waves] * kept
        profiles.append(vectors[:, :kept])
    if len(waves) > MAX_MODES:
        raise TimberlabError(
            f"The floor has {len(waves)} modes below {highest_hz:.0f} Hz, and the limit is {MAX_MODES}",
            "Check its sizes and stiffnesses, and their units",
        )
    unsorted = np.concatenate(frequencies)
    order = np.argsort(unsorted)
    shapes = mesh.basis @ (unit_mass.T[:size] @ np.hstack(profiles)[:, order]) * math.sqrt(2 / floor.span_m)
    return Modes(unsorted[order], np.array(waves, dtype=np.float64)[order], floor.span_m, mesh.nodes, shapes)


def _mass_terms(floor: Floor) -> Array:
    deck = floor.deck
    if isinstance(deck, Panel):
        return np.array([floor.plate_mass, 0, 0, 0, 0, 0])
    line = deck.timber.density * deck.area
    # A joist hangs from the boards, so it swings sideways when they tilt.
    rotary = line * ((deck.breadth_m**2 + deck.depth_m**2) / 12 + _drop(deck) ** 2)
    return np.array([floor.plate_mass, 0, 0, line, line, rotary])


def _stiffness_terms(floor: Floor, half_waves: int) -> Array:
    deck, layers = floor.deck, floor.layers
    wavenumber = half_waves * math.pi / floor.span_m
    bending, twisting = sum(layer.bending for layer in layers), 4 * sum(layer.twisting for layer in layers)
    if isinstance(deck, Panel):  # Ohlsson's plate, whose torsional rigidity equals its stiffness across the span.
        plate = (bending + deck.along) * wavenumber**4, (twisting + 2 * deck.across) * wavenumber**2
        return np.array([*plate, bending + deck.across, 0, 0, 0])

    # Shear lag: boards are weak in shear, so their stress dies away with the distance from the joist.
    reach_m = math.sqrt(deck.boards.material.shear_modulus / deck.boards.material.modulus) / wavenumber

    def line_stiffness(*sides_m: float) -> float:
        flange_m = sum(reach_m * math.tanh(side_m / reach_m) for side_m in sides_m)
        in_bending = joist_stiffness(deck, layers, floor.span_m, flange_m, half_waves) * wavenumber**4
        in_shear = _SHEAR_AREA_FACTOR * deck.timber.shear_modulus * deck.area * wavenumber**2
        return in_bending * in_shear / (in_bending + in_shear)

    half_bay, overhang = deck.spacing_m / 2, (floor.width_m - (deck.count - 1) * deck.spacing_m) / 2
    inner, outer = line_stiffness(half_bay, half_bay), line_stiffness(half_bay, overhang)
    thin, thick = sorted((deck.breadth_m, deck.depth_m))
    torsion_constant = thick * thin**3 * (1 / 3 - 0.21 * thin / thick * (1 - (thin / thick) ** 4 / 12))
    sideways = _sideways_bending(deck) * _drop(deck) ** 2
    torsion = deck.timber.shear_modulus * torsion_constant * wavenumber**2 + sideways * wavenumber**4
    return np.array([bending * wavenumber**4, twisting * wavenumber**2, bending, inner, outer, torsion])


def _with_sway(matrix: Array, mesh: _Mesh, deck: Joisted, of_joist: float, of_layers: float) -> Array:
    """Bordered by the boards' sway v, given the mass or stiffness against it. A joist's axis moves by v + drop·w′."""
    coupling = of_joist * _drop(deck) * mesh.tilt
    return np.block([[matrix, coupling[:, None]], [coupling, np.array([deck.count * of_joist + of_layers])]])


def _in_plane_stiffness(floor: Floor, wavenumber: float) -> float:
    """Of boards and screed, each a deep beam as wide as the floor, N/m²."""
    total = 0.0
    for layer in floor.layers:
        area = layer.thickness_m * floor.width_m
        in_bending = layer.material.modulus * area * floor.width_m**2 / 12 * wavenumber**4
        in_shear = _SHEAR_AREA_FACTOR * layer.material.shear_modulus * area * wavenumber**2
        total += in_bending * in_shear / (in_bending + in_shear)
    return total


def _sideways_bending(deck: Joisted) -> float:
    return deck.timber.modulus * deck.area * deck.breadth_m**2 / 12


def _drop(deck: Joisted) -> float:
    return (deck.depth_m + deck.boards.thickness_m) / 2


@lru_cache(maxsize=32)
def _mesh(width_m: float, count: int, spacing_m: float, edges: int, symmetric: bool) -> _Mesh:
    if count:
        per_bay = 2 * math.ceil(_LEAST_STRIPS / (2 * (count - 1)))
        overhang = (width_m - (count - 1) * spacing_m) / 2
        # A sliver of a strip would only spoil the conditioning.
        outside = min(_LEAST_STRIPS, math.ceil(overhang / spacing_m * per_bay)) if overhang > 0.01 * spacing_m else 0
        side = np.linspace(0, overhang, outside, endpoint=False)
        inside = np.linspace(overhang, width_m - overhang, (count - 1) * per_bay + 1)
        nodes = np.concatenate([side, inside, width_m - side[::-1]])
        joists = outside + per_bay * np.arange(count)
    else:
        nodes, joists = np.linspace(0, width_m, _PANEL_STRIPS + 1), np.zeros(0, dtype=np.int64)

    size = 2 * len(nodes)
    lines = np.zeros((3, size, size))
    for line, unknowns in zip(lines, (2 * joists[1:-1], 2 * joists[:: max(1, count - 1)], 2 * joists + 1), strict=True):
        line[unknowns, unknowns] = 1
    basis = np.eye(size)
    if symmetric:  # Each node moves as its mirror image does, with the opposite slope. The middle one stays level.
        mirror = np.kron(np.eye(len(nodes))[::-1], np.diag([1.0, -1.0]))
        basis = (basis + mirror)[:, : len(nodes)]
    if edges == 4:
        basis = basis[:, ~basis[[0, -2]].any(axis=0)]
    matrices = np.array([*(hermite.integral(nodes, derivative) for derivative in range(3)), *lines])
    return _Mesh(nodes, basis, basis.T @ matrices @ basis, basis[2 * joists + 1].sum(axis=0))
