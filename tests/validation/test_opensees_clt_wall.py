"""A rocking CLT wall against OpenSeesPy

The OpenSees wall shares nothing with ours but its inputs. It has Timoshenko beams that also shorten, every bracket at
its own place, no-tension contacts, and trusses for ties. The tolerance is 3 %. OpenSees has no Pivot law, so the
table's connectors are compared in pushover, and the time histories have bilinear connectors.
"""

import math
import os
from itertools import count

import numpy as np
import pytest

from acquisition.files.motions.record_sets import load_records
from apps.jobs.building import assemble_building, building_from_keys
from models.seismic.pushover import push
from models.seismic.solver import Solver
from sample_data import sample_path
from tests.models.seismic.clt_walls import wall_keys

SOURCE = "OpenSeesPy"
LENGTH, HEIGHT, THICKNESS, MASSES, LOAD = 4.0, 3.0, 0.1, (9e3, 9e3, 6e3), 30e3
BRACKETS, CONTACT, TIE_AREA = (6, 5, 4), 1e9, 600e-6
HOLD_DOWN, BRACKET, PLATE = (13.25e6, 93.7e3), (8.21e6, 39.1e3), (12.58e6, 90.09e3)
HARDENING = 0.05


def ours(anchorage, level, bilinear):
    wall = {"length_m": LENGTH, "gravity_kN": LOAD / 1e3, "bracket": "TTF200", "brackets": list(BRACKETS)}
    wall |= {"anchorage": anchorage} | ({} if anchorage == "T" else {"hold_downs": 1})
    wall |= {} if anchorage == "hold-downs" else {"tie_area_mm2": 1e6 * TIE_AREA}
    connectors = {
        name: {"law": "bilinear", "stiffness_kN_per_mm": k / 1e6, "yield_force_kN": f / 1e3, "hardening": HARDENING}
        if bilinear
        else {"peak_ratio": 1.3, "ultimate_displacement_mm": 25}
        for name, (k, f) in {"WHT620": HOLD_DOWN, "TTF200": BRACKET, "NP26": PLATE}.items()
    }
    keys = wall_keys([mass / 1e3 for mass in MASSES], wall, level=level, connectors=connectors)
    return Solver(assemble_building(building_from_keys(keys, "wall.toml"), "wall.toml").structure)


def theirs(ops, anchorage, level, bilinear):
    """Builds the wall and loads it vertically. Gives the nodes of its floors."""
    ops.wipe()
    ops.logFile(os.devnull, "-noEcho")
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    tags = count(1)

    def node(x, z, on=None):
        """On the ground (0), on a rigid arm from another node, or free."""
        ops.node(tag := next(tags), x, z)
        if on == 0:
            ops.fix(tag, 1, 1, 1)
        elif on:
            ops.rigidLink("beam", on, tag)
        return tag

    def material(kind, *arguments):
        ops.uniaxialMaterial(kind, tag := next(tags), *arguments)
        return tag

    def connector(stiffness, strength, slack=False):
        if bilinear:
            return material("Steel01", strength, stiffness, HARDENING)
        slips, forces = np.array([strength / stiffness, 0.025]), np.array([strength, 1.3 * strength])
        back = 0 * forces if slack else -forces[::-1]
        return material("ElasticMultiLinear", "-strain", *-slips[::-1], 0.0, *slips, "-stress", *back, 0.0, *forces)

    def spring(first, second, law, direction, damped=1):
        ops.element("zeroLength", next(tags), first, second, "-mat", law, "-dir", direction, "-doRayleigh", damped)

    floors, below = [], 0
    ties = {x: node(x, 0.0, 0) for x in (-LENGTH / 2, LENGTH / 2)}
    for storey, (mass, brackets) in enumerate(zip(MASSES, BRACKETS, strict=True)):
        z = storey * HEIGHT
        foot, head, area = node(0.0, z), node(0.0, z + HEIGHT), THICKNESS * LENGTH
        section = 6600e6, 500e6, area, area * LENGTH**2 / 12, 5 / 6 * area
        ops.element("ElasticTimoshenkoBeam", next(tags), foot, head, *section, 1)
        ops.mass(head, mass, 0.0, 0.0)
        ops.load(head, 0.0, -LOAD, 0.0)
        for x in (np.arange(brackets) + 0.5) * LENGTH / brackets - LENGTH / 2:
            pair = node(x, z, below), node(x, z, foot)
            spring(*pair, connector(*BRACKET), 1)
            if level != "D":
                spring(*pair, connector(*BRACKET, slack=True), 2)
        for x in ties:
            pair = node(x, z, below), node(x, z, foot)
            spring(*pair, material("ENT", CONTACT), 2, damped=0)
            if anchorage == "hold-downs":
                spring(*pair, connector(*HOLD_DOWN, slack=True), 2)
                continue
            top = corner = node(x, z + HEIGHT, head)
            if anchorage == "NP+T":
                ops.fix(top := node(x, z + HEIGHT), 1, 0, 1)
                spring(top, corner, connector(*PLATE), 2)
            steel = material("Elastic", 210e9, 0.0, 210e9 if anchorage == "NP+T" else 1.0)
            ops.element("Truss", next(tags), ties[x], top, TIE_AREA, steel, "-doRayleigh", 1)
            ties[x] = top
        floors.append(below := head)
    prepare(ops, "Static", "LoadControl", 0.1)
    assert ops.analyze(10) == 0
    ops.loadConst("-time", 0.0)
    return floors


def prepare(ops, analysis, *integrator):
    ops.wipeAnalysis()
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-9, 200)
    ops.algorithm("NewtonLineSearch" if analysis == "Transient" else "KrylovNewton")
    ops.integrator(*integrator)
    ops.analysis(analysis)


@pytest.mark.parametrize(("anchorage", "level"), [("hold-downs", "C"), ("hold-downs", "D"), ("NP+T", "D"), ("T", "D")])
def test_pushover(agrees, opensees, anchorage, level):
    curve = push(ours(anchorage, level, bilinear=False), pattern="triangular")
    floors = theirs(opensees, anchorage, level, bilinear=False)
    opensees.timeSeries("Linear", 2)
    opensees.pattern("Plain", 2, 2)
    weights = np.array(MASSES) * [1, 2, 3]
    for floor, share in zip(floors, weights / weights.sum(), strict=True):
        opensees.load(floor, 1e3 * share, 0.0, 0.0)
    steps = 200
    prepare(opensees, "Static", "DisplacementControl", floors[-1], 1, curve.ultimate.roof / steps)
    shears = []
    for _ in range(steps):
        assert opensees.analyze(1) == 0
        shears.append(1e3 * opensees.getLoadFactor(2))
    own = np.interp(np.linspace(0, curve.ultimate.roof, steps + 1)[1:], *curve.up_to_ultimate())
    worst = np.abs(own / shears - 1).argmax()
    assert curve.first_yield.roof < curve.ultimate.roof
    agrees(
        f"Pushover to failure, {anchorage}, level {level}: base shear at the worst point (kN)",
        ours=own[worst] / 1e3,
        reference=shears[worst] / 1e3,
        source=SOURCE,
        rel=0.03,
    )


@pytest.mark.parametrize(("anchorage", "level"), [("hold-downs", "C"), ("hold-downs", "D"), ("NP+T", "D")])
def test_time_history(agrees, opensees, anchorage, level):
    solver, pair = ours(anchorage, level, bilinear=True), load_records(sample_path("motions")).pairs[0]
    scale, step = 9.0 / np.abs(pair.x).max(), solver.time_step_for(pair.time_step_s)
    response = solver.shake(pair, scale, history=True)
    springs = solver.structure.springs
    assert response.deformations[0, [spring.is_contact for spring in springs]].max() > 0.005, "it must rock"
    assert (response.deformations / np.array([s.yield_deformation for s in springs]).T).max() > 1.5, "and yield"

    floors = theirs(opensees, anchorage, level, bilinear=True)
    first = math.sqrt(opensees.eigen("-fullGenLapack", 1)[0])
    agrees(
        f"Period before rocking, {anchorage}, level {level} (s)",
        ours=solver.modes.periods[0],
        reference=2 * math.pi / first,
        source=SOURCE,
        rel=0.03,
    )
    opensees.rayleigh(0.04 * first * 5 / 6, 0.0, 0.04 / (6 * first), 0.0)
    opensees.timeSeries("Path", 2, "-dt", pair.time_step_s, "-values", *pair.x.tolist(), "-factor", scale)
    opensees.pattern("UniformExcitation", 2, 1, "-accel", 2)
    prepare(opensees, "Transient", "Newmark", 0.5, 0.25)
    sways = []
    for _ in range(response.steps - 1):
        assert opensees.analyze(1, step) == 0
        sways.append([opensees.nodeDisp(floor, 1) for floor in floors])
    roof, drifts = np.array(sways)[:, -1], np.abs(np.diff(sways, prepend=0)).max(axis=0) / HEIGHT
    worst = np.abs(response.drifts / drifts - 1).argmax()
    for quantity, own, reference in (
        ("peak roof displacement (mm)", 1e3 * response.roof[0], 1e3 * np.abs(roof).max()),
        ("peak drift of the worst storey (%)", 100 * response.drifts[worst], 100 * drifts[worst]),
    ):
        title = f"Time history, {anchorage}, level {level}: {quantity}"
        agrees(title, ours=own, reference=reference, source=SOURCE, rel=0.03)
    assert np.sqrt(np.mean((response.history.roof[1:, 0] - roof) ** 2)) < 0.03 * np.abs(roof).max()
