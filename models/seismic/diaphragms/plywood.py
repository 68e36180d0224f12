"""Half a floor under an overlay of plywood panels, from its screws (Mirra 2022, eqs. 5.15 to 5.22)."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Array
from models.errors import TimberlabError
from models.hysteresis.mirra import Mirra
from models.seismic.diaphragms.screw import ScrewCurve
from models.seismic.fitted_ranges import outside

TESTED_WIDTHS_MM = (670.0, 1200.0)
TESTED_HALF_SPANS_M = (2.3, 2.73)
_INTERLOCK_DRIFTS_PERCENT = (0.0, 2.5)
_INTERLOCK_AT_REST, _INTERLOCK_GROWTH = 1.05, 10.0
_POINTS = 1500
_LAW_MISFIT = 0.1


@dataclass(frozen=True)
class Columns:
    """The panels as columns that rock and slide: each is ``width`` along the load and half the span long."""

    count: float
    width: float
    length: float
    rocking_screws: float
    """In one line across the load."""
    sliding_screws: float
    """In all the column's lines along the load."""
    edge_distance: float
    interlocked: bool = False
    touching: bool = True

    @property
    def lever(self) -> float:
        return self.width - self.edge_distance * (1 if self.touching else 2)


@dataclass(frozen=True)
class Panels:
    """An overlay as it is laid. Each pair is for X and for Y."""

    size: tuple[float, float]
    screw_spacing: tuple[float, float]
    """On the edges that run along X, and on those along Y."""
    edge_distance: float
    staggered: bool = False
    touching: bool = True

    def columns(self, direction: int, half_span: float, width: float) -> Columns:
        """For a load in this direction, on a floor that is ``width`` along it. Counts may be fractions."""
        along, across = self.size[direction], self.size[1 - direction]
        return Columns(
            width / along,
            along,
            half_span,
            half_span / self.screw_spacing[1 - direction],
            (half_span / across + 1) * along / self.screw_spacing[direction],
            self.edge_distance,
            self.staggered and along < across,
            self.touching,
        )


@dataclass(frozen=True, eq=False)
class Backbone:
    """The shear on one support against the deflection at mid-span, under a load there."""

    deflection: Array
    force: Array
    sliding: Array
    """The part of the deflection that is not rocking."""
    initial_stiffness: float

    @property
    def peak(self) -> int:
        return int(self.force.argmax())

    @property
    def law(self) -> Mirra:
        return Mirra(float(self.force[self.peak]), float(self.deflection[self.peak]), self.initial_stiffness)


def overlay_backbone(columns: Columns, screw: ScrewCurve) -> Backbone:
    if columns.lever <= 0:
        raise TimberlabError("The screws' edge distance leaves the panels no lever arm", "Widen the panels")
    slips = np.linspace(0, screw.last_slip, _POINTS)
    screw_forces, arm = screw.force(slips), columns.lever / columns.length
    rocking = slips / arm
    interlock = _INTERLOCK_AT_REST + _INTERLOCK_GROWTH * rocking / columns.length
    gain = (interlock if columns.interlocked else np.ones(_POINTS)) * columns.count * columns.rocking_screws * arm
    force, sliders = gain * screw_forces, columns.count * columns.sliding_screws
    if force.max() > sliders * screw_forces.max():
        cause = "The panels would slide before they rock, which the model does not cover"
        raise TimberlabError(cause, "Put more screws on the edges that run along the load")
    rising = slice(int(screw_forces.argmax()) + 1)
    sliding = np.interp(force / sliders, screw_forces[rising], slips[rising])
    stiffness = screw.stiffness / (1 / (float(gain[0]) * arm) + 1 / sliders)
    return Backbone(rocking + sliding, force, sliding, stiffness)


def overlay_warnings(columns: Columns, backbone: Backbone) -> list[str]:
    basis = "on which the overlay's model was tested"
    found = [
        *outside("A panel's size along the load", columns.width * 1e3, TESTED_WIDTHS_MM, "mm", basis),
        *outside("Half the span", columns.length, TESTED_HALF_SPANS_M, "m", basis),
    ]
    if columns.interlocked:
        drift, basis = 100 * backbone.law.peak_displacement / columns.length, "to which interlocking was fitted"
        found += outside("The drift at the peak", round(drift, 1), _INTERLOCK_DRIFTS_PERCENT, "%", basis)
    law, rising = backbone.law, slice(backbone.peak)
    misfit = float(np.abs(law.backbone(backbone.deflection[rising]) - backbone.force[rising]).max()) / law.peak_force
    if misfit > _LAW_MISFIT:
        found.append(
            f"The floor's three-parameter law is up to {100 * misfit:.0f} % of its peak from the screws' backbone, "
            "because that law fixes F₀ at an eighth of the peak. Analyses and exports use the law."
        )
    return found
