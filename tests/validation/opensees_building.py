"""A rigid-floor building in OpenSeesPy, built from its walls' positions and sharing no matrix with our solver."""

import math
import os
from dataclasses import dataclass

import numpy as np

from models.hysteresis.bilinear import Bilinear
from models.hysteresis.curee import Curee

NEWMARK_NEWTON = {"system": ("BandGeneral",), "algorithm": ("Newton",), "integrator": ("Newmark", 0.5, 0.25)}
CENTRAL_DIFFERENCE = {
    "system": ("BandSPD",),
    "algorithm": ("Linear", "-factorOnce"),
    "integrator": ("CentralDifference",),
}


def material(ops, tag, law):
    if isinstance(law, Curee):
        fields = (law.f0, law.fi, law.du, law.k0, law.r1, law.r2, law.r3, law.r4, law.alpha, law.beta)
        ops.uniaxialMaterial("SAWS", tag, *fields)
    elif isinstance(law, Bilinear) and law.yield_force < math.inf:
        ops.uniaxialMaterial("Steel01", tag, law.yield_force, law.elastic_stiffness, law.hardening)
    else:
        ops.uniaxialMaterial("Elastic", tag, law.initial_stiffness)


def anchored(ops, tag, wall, storeys):
    """The tag of the wall's material, in series with its anchors if it has them."""
    material(ops, tag, wall.law)
    if not wall.brackets:
        return tag
    rocking = wall.hold_downs.stiffness * (wall.length / storeys[wall.storey].height) ** 2
    ops.uniaxialMaterial("Elastic", 10_000 + tag, 1 / (1 / wall.brackets.stiffness + 1 / rocking))
    ops.uniaxialMaterial("Series", 20_000 + tag, tag, 10_000 + tag)
    return 20_000 + tag


def with_diaphragms(ops, storeys, walls):
    """The usual model: a zeroLength element for each wall, between nodes tied to rigid diaphragms.

    All floors lie in one plane, since heights do not enter. Gives the degrees of freedom of X, Y and twist.
    """
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    for floor, storey in enumerate(storeys, 1):
        ops.node(floor, *storey.centre, 0.0)
        ops.fix(floor, 0, 0, 1, 1, 1, 0)
        ops.mass(floor, storey.mass, storey.mass, 0.0, 0.0, 0.0, storey.rotational_inertia)
    for tag, wall in enumerate(walls, 1):
        ends = 1000 + 2 * tag, 1001 + 2 * tag
        for node, floor in zip(ends, (wall.storey, wall.storey + 1), strict=True):
            ops.node(node, *wall.centre, 0.0)
            ops.fix(node, *((0, 0, 1, 1, 1, 0) if floor else (1,) * 6))
            if floor:
                ops.rigidDiaphragm(3, floor, node)
        used = anchored(ops, tag, wall, storeys)
        cosine, sine = math.cos(wall.angle), math.sin(wall.angle)
        orientation = ("-orient", cosine, sine, 0.0, -sine, cosine, 0.0)
        ops.element("zeroLength", tag, *ends, "-mat", used, "-dir", 1, "-doRayleigh", 1, *orientation)
    ops.constraints("Transformation")
    return 1, 2, 6


def with_fibres(ops, storeys, walls):
    """The fastest model that we found: no constraints, and a storey's parallel walls as the fibres of one section.

    It needs floors with one centre, and walls along the axes.
    """
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    x0, y0 = storeys[0].centre
    ops.node(999, 0.0, 0.0)
    ops.fix(999, 1, 1, 1)
    tags = [anchored(ops, tag, wall, storeys) for tag, wall in enumerate(walls, 1)]
    for floor, storey in enumerate(storeys, 1):
        assert storey.centre == (x0, y0)
        ops.node(floor, 0.0, 0.0)
        ops.mass(floor, storey.mass, storey.mass, storey.rotational_inertia)
        for direction, axes in enumerate(((1.0, 0.0, 0.0, 0.0, 1.0, 0.0), (0.0, 1.0, 0.0, -1.0, 0.0, 0.0))):
            section = 2 * floor + direction
            ops.section("Fiber", section, "-noCentroid")
            for tag, wall in zip(tags, walls, strict=True):
                if (wall.storey + 1, wall.direction) == (floor, direction):
                    ops.fiber(x0 - wall.centre[0] if direction else wall.centre[1] - y0, 0.0, 1.0, tag)
            ops.element(
                "zeroLengthSection", section, floor - 1 or 999, floor, section, "-orient", *axes, "-doRayleigh", 1
            )
    ops.constraints("Plain")
    return 1, 2, 3


def periods(ops, count):
    return 2 * np.pi / np.sqrt(ops.eigen("-fullGenLapack", count))


def prepare(ops, pair, scale, first_period, method=NEWMARK_NEWTON, *, on_tangent=False):
    """Both components, and 2 % Rayleigh damping at the first period and a fifth of it."""
    ops.logFile(os.devnull, "-noEcho")
    low, high = 2 * math.pi / first_period, 10 * math.pi / first_period
    on_stiffness = 0.04 / (low + high)
    ops.rayleigh(0.04 * low * high / (low + high), 0.0, *((0.0, on_stiffness) if on_tangent else (on_stiffness, 0.0)))
    for tag, component in enumerate((pair.x, pair.y), 1):
        ops.timeSeries("Path", tag, "-dt", pair.time_step_s, "-values", *component.tolist(), "-factor", scale)
        ops.pattern("UniformExcitation", tag, tag, "-accel", tag)
    ops.wipeAnalysis()
    ops.constraints("Transformation" if ops.getNDM()[0] == 3 else "Plain")
    ops.numberer("RCM")
    ops.test("NormDispIncr", 1e-8, 30)
    for command, arguments in method.items():
        getattr(ops, command)(*arguments)
    ops.analysis("Transient")


@dataclass(frozen=True)
class Motion:
    floors: np.ndarray
    """(steps, floors, 3): X, Y and twist."""
    completed: bool

    def sways(self, storeys, storey, point, axis):
        """Of a storey, counted from 0, at a point of the plan and along a unit vector."""

        def at(floor):
            if floor < 0:
                return 0.0
            x, y, twist = self.floors[:, floor].T
            dx, dy = np.subtract(point, storeys[floor].centre)
            return (x - twist * dy) * axis[0] + (y + twist * dx) * axis[1]

        return at(storey) - at(storey - 1)

    def peak_drifts(self, storeys):
        """X and Y of each storey in turn."""
        sways = (
            self.sways(storeys, index, storey.centre, axis) / storey.height
            for index, storey in enumerate(storeys)
            for axis in ((1, 0), (0, 1))
        )
        return np.array([np.abs(sway).max() for sway in sways])


def analyse(ops, storeys, degrees, time_step, steps, folder):
    file = folder / "floors.out"
    floors = range(1, len(storeys) + 1)
    ops.recorder("Node", "-file", str(file), "-precision", 9, "-node", *floors, "-dof", *degrees, "disp")
    completed = ops.analyze(steps, time_step) == 0
    ops.remove("recorders")
    return Motion(np.fromfile(file, sep=" ").reshape(-1, len(storeys), 3), completed)
