"""Modal response-spectrum analysis of a CLT building's linear model (EN 1998-1:2004, 4.3.3.3)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Array
from models.seismic.clt.assembler import CltModel, Rocking, clt_model
from models.seismic.clt.building import CltBuilding
from models.seismic.en1998_1_2004 import Spectrum, combine_modes
from models.seismic.modes import Modes, initial_stiffnesses, natural_modes, spring_matrix
from models.seismic.structure import Terms, as_matrix


@dataclass(frozen=True, eq=False)
class LinearModel:
    model: CltModel
    modes: Modes

    @classmethod
    def of(cls, building: CltBuilding, rocking: Rocking) -> "LinearModel":
        model = clt_model(building, rocking)
        return cls(model, natural_modes(model.structure))

    def peaks(self, effects: Sequence[Terms], spectrum: Spectrum, direction: int) -> Array:
        """Of linear effects, with every mode combined by CQC."""
        modes = self.modes
        amplitudes = modes.participation[:, direction] * spectrum(modes.periods) * (modes.periods / (2 * np.pi)) ** 2
        modal = as_matrix(effects, self.model.structure.size) @ modes.shapes * amplitudes
        return combine_modes(modal.T, modes.periods)

    def base_shear(self, spectrum: Spectrum, direction: int) -> float:
        shears = self.modes.participation[:, direction] ** 2 * spectrum(self.modes.periods)
        return float(combine_modes(shears[:, None], self.modes.periods)[0])

    def static(self, effects: Sequence[Terms], loads: Array) -> Array:
        """Under loads on the leading degrees of freedom."""
        structure = self.model.structure
        stiffness = spring_matrix(structure, initial_stiffnesses(structure))
        moves = np.linalg.solve(stiffness, np.pad(loads, (0, structure.size - len(loads))))
        return as_matrix(effects, structure.size) @ moves

    def under_gravity(self, effects: Sequence[Terms]) -> Array:
        assert self.model.structure.gravity is not None
        return self.static(effects, self.model.structure.gravity)
