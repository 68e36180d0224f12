"""The seven joints between a joist and a masonry wall, along the joist (Mirra 2022, §5.5)."""

import math
from dataclasses import dataclass

import numpy as np

from models.arrays import Array
from models.errors import TimberlabError
from models.hysteresis.bilinear import Bilinear

ANCHOR_STIFFNESS, ANCHOR_PULL_OUT, ANCHOR_SHEAR = 8.27e6, 6.14e3, 2.68e3
"""One mechanical anchor in clay brick: N/m, N and N."""

SECANT_SLIP = 2e-3
_PEAK_FRICTION, _RESIDUAL_FRICTION = 0.8, 0.6
_FRICTION_SLIP, _FRICTION_HARDENING = 0.2e-3, 0.001
_LEAF_STIFFNESS = 6.3e6
_MM = 1e-3
"""Two of the source's curves hold only with the slip in millimetres."""
_SLIPS = np.linspace(0, 0.02, 401)


@dataclass(frozen=True)
class JointKind:
    """What was measured on it: quasi-static means of tables 4.10 and 4.11, and the pinching of table 5.9."""

    title: str
    tested_pull: float
    tested_push: float
    tested_secant: float
    tested_damping: float
    pinching: tuple[float, float] | None
    """pinchX and pinchY of the Hysteretic material of OpenSees."""


KINDS = {
    "A": JointKind("mortar pocket", 0.7e3, 0.7e3, 0.4e6, 0.59, None),
    "B": JointKind("hook anchor", 5.8e3, 1.2e3, 0.5e6, 0.23, (0.8, 0.5)),
    "C": JointKind("steel angle", 6.4e3, 8.9e3, 2.6e6, 0.20, (0.6, 0.1)),
    "D": JointKind("extra joist and brackets", 8.9e3, 8.7e3, 1.6e6, 0.23, (0.7, 0.4)),
    "E": JointKind("glued hook", 4.9e3, 11.6e3, 2.8e6, 0.08, (0.6, 0.1)),
    "F": JointKind("glued inclined screws", 10.1e3, 6.4e3, 3.6e6, 0.14, (0.6, 0.2)),
    "G": JointKind("timber blocks", 6.6e3, 8.4e3, 1.4e6, 0.18, (0.7, 0.2)),
}


@dataclass(frozen=True, eq=False)
class Branch:
    """One side of a joint's backbone, as magnitudes, to a slip of about 20 mm."""

    slip: Array
    force: Array

    @property
    def strength(self) -> float:
        return float(self.force.max())

    @property
    def secant(self) -> float:
        return float(np.interp(SECANT_SLIP, self.slip, self.force)) / SECANT_SLIP


@dataclass(frozen=True, eq=False)
class Joint:
    kind: str
    stiffness: float
    pull: Branch
    push: Branch

    @property
    def strength(self) -> float:
        """An earthquake both pulls and pushes."""
        return min(self.pull.strength, self.push.strength)


def sliding_strength(cohesion: float, area: float, friction: float, precompression: float) -> float:
    """Eqs. 5.35 and 5.41: of a second leaf that is pushed, or of bricks that are drawn out of their bed joints."""
    return cohesion * area + friction * precompression


def bar_strength(mortar_strength: float, radius: float, length: float) -> float:
    """Eq. 5.38: the bond of a bar in mortar of this cube strength."""
    return 0.15e6 * math.sqrt(0.83 * mortar_strength / 1e6) * math.pi * radius * length


def wall_strength(bond_strength: float, thickness: float, engaged_length: float) -> float:
    """Eq. 5.40: the wall cracks around the joint."""
    return bond_strength * thickness * engaged_length


def inclined_screw_stiffness(diameter: float, thread_length: float) -> float:
    """K_ax of one screw, N/m."""
    return 25e9 * diameter * thread_length


def in_series(*stiffnesses: float) -> float:
    return 1 / sum(1 / stiffness for stiffness in stiffnesses)


def friction_law(vertical_load: float) -> Bilinear:
    """A joist in its pocket, as a building takes it."""
    force = _PEAK_FRICTION * vertical_load
    return Bilinear(force / _FRICTION_SLIP, force, _FRICTION_HARDENING)


def _saturating(strength: float, stiffness: float) -> Branch:
    return Branch(_SLIPS, -strength * np.expm1(-stiffness * _SLIPS / strength))


def _with_corner(slip: float) -> Array:
    return np.union1d(_SLIPS, [min(slip, _SLIPS[-1])])


def mortar_pocket(vertical_load: float, leaf_strength: float | None = None) -> Joint:
    """Type A: friction; and when pushed, a second leaf behind the joist if there is one."""
    law, slips = friction_law(vertical_load), _with_corner(_FRICTION_SLIP)
    friction = np.where(slips <= _FRICTION_SLIP, law.elastic_stiffness * slips, _RESIDUAL_FRICTION * vertical_load)
    pull = Branch(slips, friction)
    return Joint(
        "A", law.elastic_stiffness, pull, _saturating(leaf_strength, _LEAF_STIFFNESS) if leaf_strength else pull
    )


def hook_anchor(stiffness: float, bond: float, wall: float, vertical_load: float) -> Joint:
    """Type B: the bar slips in the mortar, and when pulled its hook then bears on the wall."""
    plateau = min(bond + _RESIDUAL_FRICTION * vertical_load, wall)
    slips = _with_corner(plateau / stiffness)
    push, beyond = np.minimum(stiffness * slips, plateau), np.maximum(slips - plateau / stiffness, 0.0)
    gain = wall - plateau
    bearing = -gain * np.expm1(-stiffness * beyond**2 / _MM / gain) if gain else 0.0
    return Joint("B", stiffness, Branch(slips, push + bearing), Branch(slips, push))


def steel_angle(extraction: float, anchors: int, screw_stiffness: float) -> Joint:
    """Type C: the anchors draw out their bricks, and the screws add their slip."""

    def branch(strength: float) -> Branch:
        anchored = _saturating(strength, anchors * ANCHOR_STIFFNESS)
        return Branch(anchored.slip + anchored.force / screw_stiffness, anchored.force)

    stiffness = in_series(anchors * ANCHOR_STIFFNESS, screw_stiffness)
    return Joint("C", stiffness, branch(min(extraction, anchors * ANCHOR_PULL_OUT)), branch(extraction))


def anchored_in_series(kind: str, strength: float, anchors: int, groups: tuple[float, float]) -> Joint:
    """Types D and G: anchors and two groups of fasteners, one after another."""
    stiffness = in_series(anchors * ANCHOR_STIFFNESS, *groups)
    pull = _saturating(min(strength, anchors * ANCHOR_PULL_OUT), stiffness)
    return Joint(kind, stiffness, pull, _saturating(strength, stiffness))


def glued_hook(stiffness: float, glue: float, wall: float, vertical_load: float) -> Joint:
    """Type E: pulled, the glue breaks and friction is left; pushed, the wall cracks."""
    residual = _RESIDUAL_FRICTION * vertical_load
    if residual >= glue:
        cause = "The glued hook is no stronger than the joist's friction, so its curve does not exist"
        raise TimberlabError(cause, "Enlarge the groove, or take the joint as type A")
    slips = _with_corner(glue / stiffness)
    broken = residual + glue / (np.maximum(slips - glue / stiffness, 0.0) / _MM + glue / (glue - residual))
    return Joint("E", stiffness, Branch(slips, np.minimum(stiffness * slips, broken)), _saturating(wall, stiffness))


def inclined_screws(extraction: float, stiffness: float) -> Joint:
    """Type F: the screws draw out their bricks."""
    branch = _saturating(extraction, stiffness)
    return Joint("F", stiffness, branch, branch)
