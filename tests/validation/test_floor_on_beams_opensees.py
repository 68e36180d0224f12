"""Two-span floors on beams against a grillage in OpenSeesPy

The grillage has the floor's whole width and the beams' whole length, so it shows what share of a beam the strip should
have. The strip puts the walker's whole reaction on the middle of a beam, which errs on the soft side: it is held to 5 %
in frequency and 15 % in stiffness.
"""

import math
from itertools import count

import numpy as np
import pytest

from models.floors.design import Choices, check_design
from models.floors.standards.case import Case
from models.floors.supports import Beam, Supports
from tests.models.floors.examples import panel

OTHER, SPAN, PER_SPAN, ACROSS = 3.6, 4.5, 8, 12
# Width, the stiffnesses along and across, mass, and a beam's EI.
FLOORS = {
    "CLT on 3.6 m beams": (3.6, 1.734e6, 3.476e5, 210.5, 1.977e6),
    "joists on 3.6 m beams": (3.6, 6.047e6, 1.722e4, 190, 1.977e6),
    "CLT on 7.2 m beams": (7.2, 1.734e6, 3.476e5, 210.5, 3e7),
}


def grillage(ops, width, along, across, mass, beam):
    """The first frequency, and the stiffness at the middle of the longer span."""
    xs = np.concatenate([np.linspace(0, OTHER, PER_SPAN, endpoint=False), OTHER + np.linspace(0, SPAN, PER_SPAN + 1)])
    ys, tags = np.linspace(0, width, ACROSS + 1), count(1)
    lengths, widths = (np.convolve(np.diff(line), [0.5, 0.5]) for line in (xs, ys))
    nodes = 1 + np.arange(len(xs) * len(ys)).reshape(len(xs), -1)
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.geomTransf("Linear", 1, 0, 0, 1)

    def member(start, end, bending, twisting):
        ops.element("elasticBeamColumn", next(tags), int(start), int(end), 1, 1, 1, twisting, bending, 1, 1)

    for (i, j), tag in np.ndenumerate(nodes):
        ops.node(int(tag), xs[i], ys[j], 0, "-mass", 0, 0, mass * lengths[i] * widths[j], 0, 0, 0)
        ops.fix(int(tag), 1, 1, int(i % PER_SPAN == 0 and j in (0, ACROSS)), 0, 0, 1)
        if i:
            member(nodes[i - 1, j], tag, along * widths[j], across * widths[j])
        if j:
            member(nodes[i, j - 1], tag, across * lengths[i] + beam * (i % PER_SPAN == 0), across * lengths[i])
    frequency, middle = math.sqrt(ops.eigen(1)[0]) / (2 * math.pi), int(nodes[3 * PER_SPAN // 2, ACROSS // 2])
    ops.wipeAnalysis()
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(middle, 0, 0, 1, 0, 0, 0)
    ops.analysis("Static", "-noWarnings")
    assert ops.analyze(1) == 0
    stiffness = 1 / ops.nodeDisp(middle, 3)
    ops.wipe()
    return frequency, stiffness


@pytest.mark.parametrize("name", FLOORS)
def test_frequency_and_stiffness(name, opensees, agrees):
    width, *floor, bending = FLOORS[name]
    beam = Beam(48 * bending / width**3, width)
    case = Case(panel(SPAN, width, *floor), Supports(beam, False, OTHER, beam, True), imposed=0)
    own = check_design(case, Choices()).transmission.fields[0]
    frequency, stiffness = grillage(opensees, *FLOORS[name])
    ours = own.oscillators.frequencies_hz[0]
    agrees(f"First frequency, {name} (Hz)", ours=ours, reference=frequency, source="OpenSeesPy", rel=0.05)
    agrees(f"K_eq, {name} (N/m)", ours=own.stiffness, reference=stiffness, source="OpenSeesPy", rel=0.15)
    assert own.stiffness < stiffness
