"""Sizing a plywood overlay to yield with the piers and to deflect as far as the walls allow (Mirra 2022, ch. 7)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from models.seismic.diaphragms.plywood import Panels, overlay_backbone
from models.seismic.diaphragms.screw import ScrewCurve

_PANEL_STEP, _SPACING_STEP = 0.01, 0.001
_ROUNDS = 8


@dataclass(frozen=True)
class Target:
    """For the widest bay of a floor, in one direction."""

    half_span: float
    width: float
    support_shear: float
    deflection: float


@dataclass(frozen=True)
class Bounds:
    panel: tuple[float, float]
    spacing: tuple[float, float]


def size_overlay(targets: Sequence[Target], screw: ScrewCurve, start: Panels, bounds: Bounds) -> Panels:
    """The panels' size sets the deflection at the peak, and the screws' spacing the strength, within ``bounds``.

    ``start`` gives the edge distance and how the panels are laid. The two directions hardly affect each other, so a
    few rounds of proportional corrections settle both. Spacings are rounded down, to the stronger side.
    """
    panels = start
    for round_ in range(_ROUNDS):
        sizes, spacings = list(panels.size), list(panels.screw_spacing)
        for direction, target in enumerate(targets):
            columns = panels.columns(direction, target.half_span, target.width)
            # Until the sizes have settled, a trial must not be refused for sliding.
            enough = 2 * columns.rocking_screws * columns.width / columns.length
            law = overlay_backbone(replace(columns, sliding_screws=max(columns.sliding_screws, enough)), screw).law
            if round_ < _ROUNDS - 2:
                size = columns.width + columns.lever * (law.peak_displacement / target.deflection - 1)
                sizes[direction] = _within(round(size / _PANEL_STEP) * _PANEL_STEP, bounds.panel)
            spacing = spacings[1 - direction] * law.peak_force / target.support_shear
            spacings[1 - direction] = _within(math.floor(spacing / _SPACING_STEP) * _SPACING_STEP, bounds.spacing)
        panels = replace(panels, size=(sizes[0], sizes[1]), screw_spacing=(spacings[0], spacings[1]))
    return panels


def _within(value: float, bounds: tuple[float, float]) -> float:
    return min(max(value, bounds[0]), bounds[1])
