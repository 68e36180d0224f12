"""The CUREE and bilinear laws against OpenSeesPy

The tolerance on SAWS is 1 % of the peak force at every step. The two differ where SAWS jumps, so the protocols stop
short of its failure displacement, and no amplitude lies just below the peak, where its reloading line ends above the
envelope.
"""

import numpy as np
import pytest

from models.hysteresis.bilinear import Bilinear
from models.hysteresis.curee import Curee
from models.hysteresis.protocols import cycle_amplitudes, sampled, turning_points

# kN and mm, in the range usual for each.
LAWS = {
    "nail": Curee(0.751, 0.141, 12.5, 0.561, 0.061, -0.078, 1.4, 0.05, 0.8, 1.1),
    "wall": Curee(15.1, 3.13, 60.0, 1.44, 0.081, -0.022, 1.31, 0.074, 0.74, 1.1),
    "stiff wall": Curee(30.0, 4.0, 45.0, 4.0, 0.04, -0.06, 1.05, 0.02, 0.7, 1.15),
}


def follow(opensees, material, history):
    opensees.wipe()
    opensees.uniaxialMaterial(*material)
    opensees.testUniaxialMaterial(1)
    forces = []
    for displacement in history.tolist():
        opensees.setStrain(displacement)
        forces.append(opensees.getStress())
    return np.array(forces)


@pytest.mark.parametrize("name", LAWS)
@pytest.mark.parametrize(("protocol", "reference"), [("curee", 0.8), ("en12512", 0.18), ("iso16670", 1.07)])
def test_saws_on_a_full_protocol(opensees, agrees, name, protocol, reference):
    law = LAWS[name]
    history = sampled(turning_points(cycle_amplitudes(protocol, reference * law.du, 1.65 * law.du)), law.du / 200)
    material = ("SAWS", 1, law.f0, law.fi, law.du, law.k0, law.r1, law.r2, law.r3, law.r4, law.alpha, law.beta)
    theirs, ours = follow(opensees, material, history), law.forces(history)
    assert history.max() > 1.2 * law.du
    worst, peak = np.abs(ours - theirs).argmax(), np.abs(theirs).max()
    quantity = f"CUREE {name}, {protocol} protocol: force over peak force at the worst step"
    agrees(quantity, ours=ours[worst] / peak, reference=theirs[worst] / peak, source="OpenSeesPy SAWS", abs=0.01)


def test_steel01_on_an_irregular_history(opensees, agrees):
    history = np.cumsum(np.random.default_rng(0).normal(size=2000))
    theirs, ours = follow(opensees, ("Steel01", 1, 6.0, 2.0, 0.05), history), Bilinear(2.0, 6.0, 0.05).forces(history)
    worst = np.abs(ours - theirs).argmax()
    quantity = "Bilinear law, random history: force at the worst step (kN)"
    agrees(quantity, ours=ours[worst], reference=theirs[worst], source="OpenSeesPy Steel01", abs=1e-9)
