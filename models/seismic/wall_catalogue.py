"""The light-frame walls and the nails of Mazelli 2025 (PhD thesis, Universities of Trieste and Udine).

The walls are those of its table I-7: 2.95 m square, with 15 mm OSB/3 on studs at 625 mm. Their backbones are only
plotted there, so ours are built to give back the tabulated numbers.
"""

from dataclasses import dataclass
from functools import cache

from models.errors import TimberlabError
from models.hysteresis.pivot import Pivot
from models.seismic.nailed_wall import NailingLayout
from models.seismic.wall_backbone import (
    PEAK_SHARE,
    ZERO_STRENGTH_RATIO,
    backbone_at_equal_energy,
    backbone_from_displacements,
)

CATALOGUE_LENGTH_M = 2.95
NAIL_DUCTILITIES = (4, 6, 8)
PIVOT_ALPHA, PIVOT_BETA = 1000.0, 0.45

# Nail ductility, wall type, nail spacing (mm), sheathed sides, nail strength (N), peak (kN), yield and ultimate (mm).
_WALLS = (
    (4, 1, 150, 1, 720, 11.2, 12, 36),
    (4, 2, 150, 1, 1000, 18.6, 14, 42),
    (4, 3, 150, 2, 720, 26.4, 10, 29),
    (4, 4, 75, 1, 720, 23.1, 15, 37),
    (4, 5, 150, 2, 1000, 36.5, 12, 30),
    (4, 6, 75, 1, 1000, 29.9, 17, 39),
    (6, 1, 150, 1, 720, 12.3, 13, 48),
    (6, 2, 150, 1, 1000, 20.6, 15, 55),
    (6, 3, 150, 2, 720, 26.7, 10, 43),
    (6, 4, 75, 1, 720, 25.6, 17, 58),
    (6, 5, 150, 2, 1000, 36.9, 11, 43),
    (6, 6, 75, 1, 1000, 32.9, 19, 58),
    (8, 1, 150, 1, 720, 12.7, 14, 62),
    (8, 2, 150, 1, 1000, 21.7, 16, 72),
    (8, 3, 150, 2, 720, 26.7, 11, 56),
    (8, 4, 75, 1, 720, 27.0, 19, 77),
    (8, 5, 150, 2, 1000, 37.1, 12, 56),
    (8, 6, 75, 1, 1000, 35.5, 21, 78),
)
# By peak force (N): EEEP stiffness (kN/mm), and ultimate slip (mm) at each ductility.
_NAILS = {720: (0.70, (3.75, 5.52, 7.29)), 1000: (0.97, (3.75, 5.52, 7.29)), 1400: (1.10, (4.56, 6.67, 8.80))}


@dataclass(frozen=True)
class CatalogueWall:
    """One row, in N and m. The displacements are those of the EEEP curve."""

    nail_ductility: int
    wall_type: int
    nail_spacing: float
    sheathed_sides: int
    nail_strength: float
    peak_force: float
    yield_displacement: float
    ultimate_displacement: float


def catalogue(nail_ductility: int) -> tuple[CatalogueWall, ...]:
    """The six walls of one nail ductility."""
    _check_ductility(nail_ductility)
    return tuple(
        CatalogueWall(ductility, kind, spacing / 1e3, sides, nail, peak * 1e3, yielding / 1e3, ultimate / 1e3)
        for ductility, kind, spacing, sides, nail, peak, yielding, ultimate in _WALLS
        if ductility == nail_ductility
    )


def catalogue_wall(wall_type: int, nail_ductility: int) -> CatalogueWall:
    for wall in catalogue(nail_ductility):
        if wall.wall_type == wall_type:
            return wall
    raise TimberlabError(f"The catalogue has no wall type {wall_type}", "Give a type from 1 to 6")


@cache
def catalogue_law(wall: CatalogueWall, zero_strength_ratio: float = ZERO_STRENGTH_RATIO) -> Pivot:
    """The wall's law. It is assumed to lose all strength at ``zero_strength_ratio`` times its ultimate displacement."""
    sizes = wall.peak_force, wall.yield_displacement, wall.ultimate_displacement
    return Pivot(backbone_from_displacements(*sizes, zero_strength_ratio), PIVOT_ALPHA, PIVOT_BETA)


def catalogue_nail(strength: float, ductility: int, zero_strength_ratio: float = ZERO_STRENGTH_RATIO) -> Pivot:
    """The law of one nail that peaks at ``strength`` (N), with the tabulated EEEP stiffness and ultimate slip."""
    _check_ductility(ductility)
    if round(strength) not in _NAILS:
        raise TimberlabError(f"The catalogue has no nail of {strength / 1e3:g} kN", "Give 0.72, 1.0 or 1.4 kN")
    kilonewtons_per_mm, slips_mm = _NAILS[round(strength)]
    stiffness, ultimate = kilonewtons_per_mm * 1e6, slips_mm[NAIL_DUCTILITIES.index(ductility)] / 1e3
    yield_slip = ultimate / ductility
    area = stiffness * yield_slip * (ultimate - yield_slip / 2)
    points = backbone_at_equal_energy(stiffness, (PEAK_SHARE * ultimate, strength), ultimate, area, zero_strength_ratio)
    return Pivot(points, PIVOT_ALPHA, PIVOT_BETA)


def catalogue_layout(nail_spacing: float, sheathed_sides: int) -> NailingLayout:
    """The source does not print its panels. Ours are full-height sheets of 1250 mm, and the strip that remains."""
    return NailingLayout(
        panel_widths=(1.25, 1.25, 0.45),
        panel_heights=(CATALOGUE_LENGTH_M,),
        sides=sheathed_sides,
        thickness=0.015,
        shear_modulus=1080e6,
        stud_spacing=0.625,
        edge_spacing=nail_spacing,
        field_spacing=2 * nail_spacing,
        edge_distance=0.01,
    )


def _check_ductility(ductility: int) -> None:
    if ductility not in NAIL_DUCTILITIES:
        raise TimberlabError(f"The catalogue has no nail ductility of {ductility}", "Give 4, 6 or 8")
