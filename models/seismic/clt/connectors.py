"""Hold-downs and angle brackets: the published table, and the springs that stand for a group of them."""

import math
from dataclasses import dataclass, replace
from typing import TypeVar

from models.errors import TimberlabError
from models.hysteresis.elastic import MultilinearElastic
from models.hysteresis.law import Law
from models.hysteresis.pivot import Pivot
from models.seismic.structure import NEVER, Sides, Spring, Terms, combined

_SHARE = 1 / 3
"""Of a coupled connector's strength, for each of its springs. Their octagon is then within 6 % of the circle."""


@dataclass(frozen=True)
class Product:
    """One connector in its main direction, in N and m."""

    stiffness: float
    design_strength: float | None
    nails: int | None

    def with_nails(self, nails: int) -> "Product":
        if self.nails is None or self.design_strength is None:
            raise TimberlabError("This connector is not nailed, so it cannot be scaled by nails", "Leave nails out")
        return Product(self.stiffness * nails / self.nails, self.design_strength * nails / self.nails, nails)


PRODUCTS = {
    "WHT340": Product(5.70e6, 46.20e3, 20),
    "WHT620": Product(13.25e6, 93.70e3, 52),
    "TTF200": Product(8.21e6, 39.10e3, 30),
    "TCF200": Product(8.48e6, 39.10e3, 30),
    "NP12": Product(5.80e6, 41.58e3, 12),
    "NP26": Product(12.58e6, 90.09e3, 26),
    "X-RAD": Product(15.2e6, None, None),
}
"""Pacchioli 2021, tables I.2-3 and II.2-3. The X-RAD has its softer value, and no published strength."""


@dataclass(frozen=True)
class Connector:
    """One connector. Its main direction is tension for a hold-down and shear for a bracket."""

    name: str
    law: Law
    stiffness: float
    """Of the linear models."""
    design_strength: float | None = None
    yield_deformation: Sides = NEVER
    ultimate_deformation: Sides = NEVER
    assumed_beyond: Sides = NEVER
    across_strength: float = 1.0
    across_stiffness: float = 1.0
    """These two are ratios to the main direction."""


_Limited = TypeVar("_Limited", Connector, Spring)


def in_tension(law: Law) -> Law:
    """Slack in compression, where the law can be. The others hardly get there, since the contact is far stiffer."""
    return replace(law, negative=()) if isinstance(law, Pivot | MultilinearElastic) else law


def _mirrored(law: Law) -> Law:
    """The positive side both ways."""
    if isinstance(law, Pivot):
        return replace(law, negative=None, negative_alpha=None, negative_beta=None)
    return replace(law, negative=None, negative_gap=None) if isinstance(law, MultilinearElastic) else law


def both_ways(connector: Connector) -> Connector:
    """One that was tested one way only is taken to act alike the other way."""
    return connector if connector.law.peak(-1)[1] else _symmetric(connector, 1.0)


def main_spring(connector: Connector, count: float, name: str, terms: Terms) -> Spring:
    """``count`` connectors side by side, in their main direction."""
    return Spring(
        name,
        connector.law.scaled(count),
        terms,
        yield_deformation=connector.yield_deformation,
        ultimate_deformation=connector.ultimate_deformation,
        design_stiffness=count * connector.stiffness,
        assumed_beyond=connector.assumed_beyond,
    )


def across_spring(connector: Connector, count: float, name: str, terms: Terms) -> Spring:
    """The same across it: the law stretched to that direction's strength and stiffness."""
    stretch = connector.across_strength / connector.across_stiffness
    spring = _symmetric(main_spring(connector, count * connector.across_stiffness, name, terms), stretch)
    return replace(spring, law=spring.law.scaled(stretch, stretch))


def coupled_springs(connector: Connector, count: float, name: str, main: Terms, across: Terms) -> list[Spring]:
    """Four springs whose joint strength follows (F_main/F_main,y)² + (F_across/F_across,y)² = 1 as an octagon.

    Two lie along the axes and two on the diagonals, which both directions load. A movement in the main direction
    alone deforms three of them alike and the fourth not at all, so it gives the connector's own loops.
    """
    ratio = connector.across_strength
    if connector.across_stiffness < ratio**2 * (1 - 1e-9):
        cause = f"Level A cannot couple {connector.name}, whose across_stiffness_ratio is below {ratio**2:.3g}"
        raise TimberlabError(cause, "Give at least the square of across_strength_ratio, or choose level B")
    # The diagonals are stiff and strong across too, and the fourth spring makes up the rest.
    rest = replace(
        connector, across_strength=_SHARE * ratio, across_stiffness=connector.across_stiffness - 2 * _SHARE * ratio**2
    )
    whole, part = (across_spring(one, count, name, across) for one in (connector, rest))
    diagonals = (combined((1, main), (sign * ratio, across)) for sign in (1, -1))
    return [
        main_spring(connector, _SHARE * count, name, main),
        replace(whole, law=part.law, design_stiffness=part.design_stiffness),
        *(_symmetric(main_spring(connector, _SHARE * count, name, terms), math.sqrt(2)) for terms in diagonals),
    ]


def _symmetric(part: _Limited, limit_factor: float) -> _Limited:
    def both(sides: Sides) -> Sides:
        return limit_factor * sides[0], limit_factor * sides[0]

    return replace(
        part,
        law=_mirrored(part.law),
        yield_deformation=both(part.yield_deformation),
        ultimate_deformation=both(part.ultimate_deformation),
        assumed_beyond=both(part.assumed_beyond),
    )
