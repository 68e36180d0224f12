"""Modal response-spectrum analysis of a light-frame building (EN 1998-1:2004, 4.3.3.3)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Array
from models.seismic.en1998_1_2004 import Spectrum, combine_directions, combine_modes, lateral_shares
from models.seismic.floor_plan import AXES, FLOOR_DEGREES, Position, Storey, storey_sway
from models.seismic.light_frame import Wall, light_frame, overturning_paths
from models.seismic.modes import Modes, initial_stiffnesses, natural_modes, spring_matrix
from models.seismic.structure import as_matrix

Outline = tuple[Position, Position]
"""The lower left and the upper right corner of a floor."""


@dataclass(frozen=True, eq=False)
class DesignActions:
    """Peak values, in N and m. Those of the storeys have a row for the action along X and one for Y."""

    modes: Modes
    wall_shears: Array
    wall_moments: Array
    """At the foot of each wall, from it and the walls that stand on it."""
    storey_shears: Array
    edge_drifts: Array
    """The larger drift ratio of the two edges along the action, under the spectrum as given."""
    torsion_ratios: Array
    """That drift over the mean of the two."""


def spectrum_analysis(
    storeys: Sequence[Storey],
    outlines: Sequence[Outline],
    walls: Sequence[Wall],
    spectrum: Spectrum,
    *,
    eccentricity: float = 0.05,
    directions: str = "30%",
) -> DesignActions:
    """Every mode, combined by CQC. ``eccentricity`` is the accidental one, as a share of each floor's size."""
    structure = light_frame(storeys, walls)
    modes, stiffnesses = natural_modes(structure), initial_stiffnesses(structure)
    heights = np.array([storey.height for storey in storeys])
    # Each effect is a matrix on the displacements: signs must survive until the modes are combined.
    shears = stiffnesses[:, None] * as_matrix([spring.terms for spring in structure.springs], structure.size)
    levers = heights[[wall.storey for wall in walls]]
    moments = overturning_paths(walls) @ (levers[:, None] * shears)
    stiffness = spring_matrix(structure, stiffnesses)
    spectral_displacements = spectrum(modes.periods) * (modes.periods / (2 * np.pi)) ** 2
    wall_shears, wall_moments, storey_shears, edges = [], [], [], []
    for direction, axis in enumerate(AXES):
        modal = modes.shapes * (modes.participation[:, direction] * spectral_displacements)
        floor_forces = (stiffness @ modal)[direction::FLOOR_DEGREES]
        storey_shears.append(combine_modes(np.cumsum(floor_forces[::-1], axis=0)[::-1].T, modes.periods))
        torques = _accidental_torques(storeys, outlines, direction, eccentricity * storey_shears[-1][0])
        twisted = np.linalg.solve(stiffness, torques)
        sways = [storey_sway(storeys, index, corner, axis) for index, box in enumerate(outlines) for corner in box]
        wall_shears.append(combine_modes((shears @ modal).T, modes.periods) + np.abs(shears @ twisted))
        wall_moments.append(combine_modes((moments @ modal).T, modes.periods) + np.abs(moments @ twisted))
        # The torque that adds to one edge's drift takes from the other's, so each of its signs is a case.
        sway = as_matrix(sways, structure.size)
        drifts = combine_modes((sway @ modal).T, modes.periods)
        edges.append([(drifts + sign * (sway @ twisted)).reshape(-1, 2) / heights[:, None] for sign in (1, -1)])
    cases = np.array(edges)  # Direction, sign of the torque, storey, edge.
    return DesignActions(
        modes,
        combine_directions(wall_shears[0], wall_shears[1], directions),
        combine_directions(wall_moments[0], wall_moments[1], directions),
        np.array(storey_shears),
        cases.max(axis=(1, 3)),
        (cases.max(axis=3) / cases.mean(axis=3)).max(axis=1),
    )


def _accidental_torques(storeys: Sequence[Storey], outlines: Sequence[Outline], direction: int, shear: float) -> Array:
    """Equation 4.17."""
    shares = lateral_shares([storey.mass for storey in storeys], [storey.height for storey in storeys])
    across = np.array([high[1 - direction] - low[1 - direction] for low, high in outlines])
    torques = np.zeros(FLOOR_DEGREES * len(storeys))
    torques[2::FLOOR_DEGREES] = shear * shares * across
    return torques
