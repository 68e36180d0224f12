"""Joisted floors against a beam-and-shell model in OpenSeesPy

The independent model knows nothing of the γ-method or of finite strips. Boards are shells with membrane action, joists
are Timoshenko beams at their own level, and the screws are slip springs between them. The tolerance of 5 % leaves room
for what the strips omit: the force that the boards pass from one joist's flange to the next as a narrow floor twists.
"""

import math
from itertools import count

import numpy as np
import pytest

from acquisition.files.schema import load_toml
from acquisition.files.schemas.floor import FloorFile
from models.floors.modes import floor_modes
from tests.models.floors.examples import SAMPLES, joisted

ALONG, PER_BAY = 12, 4
RIGID = 1e12


def beam_and_shell_frequencies(ops, file):
    """Straight from the file's numbers: x runs along the joists, and z = 0 is the top of the joists."""
    joists, boards, span = file.joists, file.boards, file.span_m
    breadth, depth, across = joists.width_mm / 1000, joists.depth_mm / 1000, (joists.count - 1) * PER_BAY
    xs, ys = np.linspace(0, span, ALONG + 1), np.linspace(0, (joists.count - 1) * joists.spacing_m, across + 1)
    tags = count(1)
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)

    def node(x, y, z):
        ops.node(tag := next(tags), float(x), float(y), float(z))
        return tag

    def spring(stiffness):
        ops.uniaxialMaterial("Elastic", tag := next(tags), float(stiffness))
        return tag

    def shells(height, thickness, modulus, shear, mass):
        grid = [[node(x, y, height) for y in ys] for x in xs]
        material, section = next(tags), next(tags)
        ops.nDMaterial("ElasticOrthotropic", material, *[modulus] * 3, 0, 0, 0, *[shear] * 3, mass / thickness)
        ops.section("PlateFiber", section, material, thickness)
        for i in range(ALONG):
            for j in range(across):
                corners = grid[i][j], grid[i + 1][j], grid[i + 1][j + 1], grid[i][j + 1]
                ops.element("ShellDKGQ", next(tags), *corners, section)
        return grid

    def link(below, above, slip, sideways, turning):
        """Springs at the lower layer's level, on stiff arms: along, across, down, and the three rotations."""
        springs = [spring(k) for k in (slip, sideways, RIGID, turning, turning, 1.0)]
        x, y, _ = ops.nodeCoord(below)
        lower, upper = node(x, y, 0), node(x, y, 0)
        for start, end in ((below, lower), (upper, above)):
            ops.element("elasticBeamColumn", next(tags), start, end, 1, RIGID, RIGID, 1e-2, 1e-2, 1e-2, 2)
        ops.element("zeroLength", next(tags), lower, upper, "-mat", *springs, "-dir", 1, 2, 3, 4, 5, 6)

    ops.geomTransf("Linear", 1, 0, 0, 1)
    ops.geomTransf("Linear", 2, 1, 0, 0)
    thickness, modulus = boards.thickness_mm / 1000, 1e6 * boards.modulus_MPa
    mass = boards.density_kg_per_m3 * thickness + 1000 * file.finishes_kN_per_m2 / 9.80665
    deck = shells(thickness / 2, thickness, modulus, modulus / 16, mass)
    layers = [deck]
    if screed := file.screed:
        height, concrete = screed.thickness_mm / 1000, 1e6 * screed.modulus_MPa
        layers.append(shells(thickness + height / 2, height, concrete, concrete / 2, screed.density_kg_per_m3 * height))
        for i in range(ALONG + 1):
            for j in range(across + 1):  # The screed lies loose on the boards.
                ops.equalDOF(deck[i][j], layers[1][i][j], 3)

    modulus, area = 1e6 * joists.modulus_MPa, breadth * depth
    torsion = (
        depth * breadth**3 / 3 * (1 - 192 / math.pi**5 * breadth / depth * math.tanh(math.pi * depth / 2 / breadth))
    )
    section = (modulus, modulus / 16, area, torsion, area * depth**2 / 12, area * breadth**2 / 12, *[5 / 6 * area] * 2)
    slip = 1e6 * boards.connectors.stiffness_kN_per_mm / boards.connectors.spacing_m * span / ALONG
    for j in range(0, across + 1, PER_BAY):
        line = [node(x, ys[j], -depth / 2) for x in xs]
        for i in range(ALONG):
            mass = ("-mass", joists.density_kg_per_m3 * area, "-cMass")
            ops.element("ElasticTimoshenkoBeam", next(tags), line[i], line[i + 1], *section, 1, *mass)
        for i, tag in enumerate(line):
            link(tag, deck[i][j], slip / (2 if i in (0, ALONG) else 1), RIGID, RIGID)
        for end in (line[0], line[-1]):
            ops.fix(end, 0, 1, 1, 1, 0, 0)

    for i in range(ALONG + 1):
        for j in range(across + 1):
            end, side = i in (0, ALONG), file.supported_edges == 4 and j in (0, across)
            middle = i == ALONG // 2 and j == across // 2
            if end or side or middle:
                ops.fix(deck[i][j], int(middle), int(end), int(end or side), 0, 0, 0)
            if screed:
                ops.fix(layers[1][i][j], 1, 1, 0, 0, 0, 1)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    squares = ops.eigen(6)
    # A narrow floor also sways in its own plane, which no walker feels and the strips do not model.
    upright = []
    for mode, square in enumerate(squares, start=1):
        shape = np.array([ops.nodeEigenvector(tag, mode)[:3] for row in deck for tag in row])
        if np.sum(shape[:, 2] ** 2) > np.sum(shape[:, :2] ** 2):
            upright.append(math.sqrt(square) / (2 * math.pi))
    ops.wipe()
    return upright


FLOORS = {
    "laboratory floor, two edges": lambda: load_toml(SAMPLES / "laboratory.toml", FloorFile),
    "seven joists, two edges": lambda: joisted(supported_edges=2, joists={"count": 7}),
    "nine joists, four edges": joisted,
    "five joists under a loose screed, four edges": lambda: joisted(
        joists={"count": 5}, screed={"thickness_mm": 50, "composite_factor": 0}
    ),
}


@pytest.mark.parametrize("name", FLOORS)
def test_first_three_frequencies(name, opensees, agrees):
    file = FLOORS[name]()
    ours, theirs = floor_modes(file.floor()).frequencies_hz, beam_and_shell_frequencies(opensees, file)
    for mode in range(3):
        agrees(
            f"Frequency {mode + 1}, {name} (Hz)", ours=ours[mode], reference=theirs[mode], source="OpenSeesPy", rel=0.05
        )
    assert ours[:3] == pytest.approx(theirs[:3], rel=0.04), "without sway, the narrow floor has no margin"
