"""A CLT building as its parts: floors, and walls of one panel a storey that stand on the ground. SI units."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from models.arrays import GRAVITY, Array
from models.seismic.clt.connectors import Connector
from models.seismic.en1998_1_2004 import lateral_shares
from models.seismic.floor_plan import InPlan, Position, Storey

Level = Literal["A", "B", "C", "D"]
"""A: all connectors biaxial and coupled. B: uncoupled. C: hold-downs axial only. D: also brackets in shear only."""

Anchorage = Literal["hold-downs", "NP+T", "X+T", "T"]
"""Hold-downs, or ties that are joined to each panel by nailed plates, by X-RAD, or by bearing on its top."""

TIE_MODULUS = 210e9
TIE_YIELD_STRESS = 355e6
IMPOSED_SHARE = 0.3


@dataclass(frozen=True)
class Panel:
    thickness: float
    modulus: float
    """Vertical, on the whole thickness."""
    shear_modulus: float


@dataclass(frozen=True)
class Joint:
    """What holds one panel down and in place."""

    hold_down: Connector | None
    """With ties, what joins the panel to them; None where they bear on it."""
    hold_downs: int
    """At each end."""
    bracket: Connector
    brackets: int
    tie_area: float = 0.0
    """At each end."""


@dataclass(frozen=True)
class WallStorey:
    panel: Panel
    joint: Joint | None
    """None joins it rigidly, as in the equivalent-modulus model."""
    gravity_load: float = 0.0
    """What this storey adds."""


@dataclass(frozen=True)
class Wall(InPlan):
    name: str
    length: float
    storeys: tuple[WallStorey, ...]
    """From the ground up. It may end below the roof."""
    anchorage: Anchorage = "hold-downs"
    centre: Position = (0.0, 0.0)
    angle: float = 0.0
    count: int = 1
    """Equal walls on one line move alike, and are computed once."""


@dataclass(frozen=True)
class CltBuilding:
    storeys: tuple[Storey, ...]
    walls: tuple[Wall, ...]
    is_planar: bool
    """The walls then stand side by side along X, and each floor only sways."""
    level: Level
    contact_stiffness: float
    """At each end of a panel."""

    @property
    def lateral_shares(self) -> Array:
        return lateral_shares([storey.mass for storey in self.storeys], [storey.height for storey in self.storeys])

    def height_of(self, wall: Wall) -> float:
        return sum(storey.height for storey in self.storeys[: len(wall.storeys)])

    def with_joints(self, change: Callable[[int, int, Joint], Joint]) -> "CltBuilding":
        """With each joint changed, given the places of its wall and its storey."""

        def changed(place: int, wall: Wall) -> Wall:
            storeys = (replace(s, joint=s.joint and change(place, i, s.joint)) for i, s in enumerate(wall.storeys))
            return replace(wall, storeys=tuple(storeys))

        return replace(self, walls=tuple(changed(place, wall) for place, wall in enumerate(self.walls)))

    def alone(self, wall: Wall) -> "CltBuilding":
        """One such wall in its plane, with the share of each floor's mass that it has of the walls' length."""
        storeys = []
        for index, storey in enumerate(self.storeys[: len(wall.storeys)]):
            length = sum(
                other.count * other.length * math.cos(other.angle - wall.angle) ** 2
                for other in self.walls
                if len(other.storeys) > index
            )
            storeys.append(replace(storey, mass=storey.mass * wall.length / length))
        single = replace(wall, centre=(0.0, 0.0), angle=0.0, count=1)
        return replace(self, storeys=tuple(storeys), walls=(single,), is_planar=True)


def seismic_mass(permanent: float, imposed: float, area: float) -> float:
    """(G + 0.3·Q)·area/g, from loads in N/m²."""
    return (permanent + IMPOSED_SHARE * imposed) * area / GRAVITY
