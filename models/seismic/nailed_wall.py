"""A sheathed wall nail by nail: a pinned frame of rigid members, and panels that shear, translate and rotate.

Each nail is one spring along its resultant slip. Two independent springs would make a nail that slips diagonally
√2 times too strong.
"""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from models.arrays import Array
from models.errors import TimberlabError
from models.hysteresis.law import Law

MAX_PANELS = 200
MAX_NAILS = 20_000

_SLIPS_M = np.geomspace(1e-7, 1.0, 6000)
_STEP_GROWTH = 1.015
_FIRST_DRIFT = 1e-4
_LAST_FORCE_SHARE = 0.5
_MAX_ITERATIONS = 20_000
_TOLERANCE = 1e-7
# Opposite edges of a perfectly symmetric panel would soften together even where that is unstable and one would tear.
_IMPERFECTION = 1e-3


@dataclass(frozen=True)
class NailingLayout:
    """Lengths in m. Panels stand side by side, in rows from the bottom, with a frame member under every edge."""

    panel_widths: tuple[float, ...]
    panel_heights: tuple[float, ...]
    sides: int
    thickness: float
    shear_modulus: float
    stud_spacing: float
    edge_spacing: float
    field_spacing: float
    edge_distance: float

    @property
    def length(self) -> float:
        return math.fsum(self.panel_widths)

    @property
    def height(self) -> float:
        return math.fsum(self.panel_heights)


@dataclass(frozen=True)
class Panel:
    width: float
    height: float
    studs: tuple[float, ...]
    """The inner studs, from the panel's centre."""


@dataclass(frozen=True, eq=False)
class NailedPushover:
    displacement: Array
    """At the top, from nail slip and panel shear."""
    force: Array
    panel_shear: Array
    """The part of the displacement that is shear of the panels, weighted by the force that each carries."""
    largest_slip: Array
    nails: int


def narrowest_panel(edge_distance: float, edge_spacing: float) -> float:
    return 4 * edge_distance + edge_spacing / 2


def panels(layout: NailingLayout) -> list[tuple[float, float, Panel]]:
    """The panels of one side, each with the position of its centre."""
    if len(layout.panel_widths) * len(layout.panel_heights) > MAX_PANELS:
        raise TimberlabError(f"The wall is over the limit of {MAX_PANELS} panels a side", "Check the sizes, in mm")
    if min(layout.panel_widths + layout.panel_heights) < narrowest_panel(layout.edge_distance, layout.edge_spacing):
        raise TimberlabError("A panel is too narrow to be nailed", "Give panel_widths_mm without the narrow strip")
    studs = layout.stud_spacing * np.arange(1, math.ceil(layout.length / layout.stud_spacing))
    found = []
    for right, width in zip(accumulate(layout.panel_widths), layout.panel_widths, strict=True):
        offsets = studs - (right - width / 2)
        inner = tuple(np.round(offsets[np.abs(offsets) < width / 2 - layout.edge_distance - 0.02], 6).tolist())
        for top, height in zip(accumulate(layout.panel_heights), layout.panel_heights, strict=True):
            found.append((right - width / 2, top - height / 2, Panel(width, height, inner)))
    return found


def nail_positions(panel: Panel, layout: NailingLayout) -> tuple[Array, Array]:
    """From the panel's centre. Each row has the whole number of spaces that comes nearest to the given spacing."""
    half_x, half_y = panel.width / 2 - layout.edge_distance, panel.height / 2 - layout.edge_distance

    def row(half: float, spacing: float) -> Array:
        return np.linspace(-half, half, max(round(2 * half / spacing), 1) + 1)

    points = [(x, y) for y in (-half_y, half_y) for x in row(half_x, layout.edge_spacing)]
    points += [(x, y) for x in (-half_x, half_x) for y in row(half_y, layout.edge_spacing)[1:-1]]
    points += [(x, y) for x in panel.studs for y in row(half_y, layout.field_spacing)[1:-1]]
    x, y = np.array(points).T
    return x, y


def push_wall(layout: NailingLayout, nail: Law, max_drift: float) -> NailedPushover:
    """The wall pushed until it has lost half its strength, or to ``max_drift``. ``nail`` is the law of one nail."""
    if min(nail.stiffness(1), nail.stiffness(-1)) <= 0:
        raise TimberlabError("The nail has no stiffness at first in one direction", "Use a law that acts both ways")
    secants = (nail.backbone(_SLIPS_M) - nail.backbone(-_SLIPS_M)) / (2 * _SLIPS_M)
    secants = np.maximum(secants, 1e-9 * secants[0])  # A broken nail must not leave its panel free to float.
    counts = Counter(panel for _, _, panel in panels(layout))
    states = [(_PanelState(panel, layout, secants), layout.sides * count) for panel, count in counts.items()]
    nails = sum(len(state.reach) * count for state, count in states)
    if nails > MAX_NAILS:
        raise TimberlabError(f"The wall is over the limit of {MAX_NAILS:,} nails", "Check the spacings, in mm")
    steps = math.ceil(math.log(max_drift / _FIRST_DRIFT, _STEP_GROWTH))
    rows, peak = [(0.0, 0.0, 0.0, 0.0)], 0.0
    for drift in np.geomspace(_FIRST_DRIFT, max_drift, steps + 1):
        moments = np.array([state.rack(drift) * count for state, count in states])
        shear = float(np.average([state.shear for state, _ in states], weights=moments))
        slip = max(state.reach.max() for state, _ in states)
        rows.append((drift * layout.height, moments.sum() / layout.height, shear * layout.height, slip))
        peak = max(peak, rows[-1][1])
        if rows[-1][1] < _LAST_FORCE_SHARE * peak:
            break
    displacement, force, panel_shear, largest_slip = np.array(rows).T
    return NailedPushover(displacement, force, panel_shear, largest_slip, nails)


def bending_flexibility(layout: NailingLayout, end_stud_rigidity: float) -> float:
    """Top displacement for a unit force, from the stretch of the two end studs, each of axial rigidity E·A."""
    return 2 * layout.height**3 / (3 * end_stud_rigidity * layout.length**2)


class _PanelState:
    """One panel. Under a given drift of the frame, each finds its equilibrium alone."""

    def __init__(self, panel: Panel, layout: NailingLayout, secants: Array) -> None:
        x, y = nail_positions(panel, layout)
        one, zero = np.ones_like(x), np.zeros_like(x)
        # A nail's slip for a unit of each of: the panel's two translations, its rotation, its shear, the frame's drift.
        self.along_x = np.array([one, zero, y, y, -y]).T
        self.along_y = np.array([zero, one, -x, zero, zero]).T
        products = sum(np.einsum("ni,nj->nij", along, along) for along in (self.along_x, self.along_y))
        self.products = (
            np.reshape(products, (-1, 25)) * (1 + _IMPERFECTION * (x / panel.width + y / panel.height))[:, None]
        )
        self.shear_stiffness = layout.shear_modulus * layout.thickness * panel.width * panel.height
        self.secants = secants
        self.motion = np.array([0.0, 0.0, 0.0, 0.0, 1.0])
        self.reach = zero

    @property
    def shear(self) -> float:
        return float(self.motion[3])

    def rack(self, drift: float) -> float:
        """The moment with which the panel resists this drift, which is larger than any before.

        Secant iteration lowers the energy at every pass, so it follows softening to a stable state where Newton's
        method would hop between branches. A nail that unloads keeps the secant of its largest slip.
        """
        motion = self.motion * (drift / self.motion[4])
        for _ in range(_MAX_ITERATIONS):
            reach = np.maximum(np.hypot(self.along_x @ motion, self.along_y @ motion), self.reach)
            stiffness = (np.interp(reach, _SLIPS_M, self.secants) @ self.products).reshape(5, 5)
            stiffness[3, 3] += self.shear_stiffness
            balanced = np.linalg.solve(stiffness[:4, :4], -drift * stiffness[:4, 4])
            change = np.abs(balanced - motion[:4]).max()
            motion[:4] = balanced
            if change < _TOLERANCE * drift:
                self.motion, self.reach = (
                    motion,
                    np.hypot(self.along_x @ motion, self.along_y @ motion).clip(self.reach),
                )
                return float(stiffness[4] @ motion)
        cause = f"A panel finds no equilibrium at a drift of {100 * drift:.2g} %"
        raise TimberlabError(cause, "Use a nail law that does not stiffen as it slips")
