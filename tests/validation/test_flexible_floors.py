"""Flexible floors against a rigid-floor model, and their exported diagonals against OpenSeesPy.

The rigid model is a light frame with the masses, centre and inertia worked out by hand, so it shares no assembly with
the masonry building. The 1 % covers the two integrators and their steps. In OpenSees the exported material is put in a
real mesh of trusses. It should retrace the polygon; 1 % allows for the steps of the push.
"""

import math

import numpy as np
import pytest

from acquisition.files.motions.record_sets import load_records
from apps.jobs.building import assemble_building, building_from_keys
from apps.jobs.diaphragm import model_diaphragm
from models.arrays import GRAVITY
from models.hysteresis.pivot import Pivot
from models.hysteresis.protocols import sampled
from models.seismic.diaphragms.macro_element import pinched_loop
from models.seismic.floor_plan import Storey
from models.seismic.light_frame import Wall, light_frame
from models.seismic.solver import Solver
from sample_data import sample_path

LINES = [("x", 0.0, 2.0), ("x", 6.0, 4.0), ("y", 0.0, 3.0), ("y", 3.0, 1.0), ("y", 10.0, 1.5)]
BACKBONE = [[2, 40], [10, 50], [60, 50]]


def masonry(state):
    stiff = {"law": "bilinear", "stiffness_kN_per_mm": 1e5, "half_span_m": 3, "width_m": 6}
    storey = {"height_m": 3, "wall_thickness_mm": 200, "floor": "stiff", "self_weight_kN_per_m2": 1}
    pier = {"failure": "flexure", "law": "pivot", "backbone_mm_kN": BACKBONE, "alpha": 3, "beta": 0.5}
    keys = {
        "system": "masonry",
        "floor_state": state,
        "slab_kN_per_m2": 0,
        "storeys": [storey, storey],
        "floors": {"stiff": {"law_x": stiff, "law_y": stiff}},
        "pier_types": {"pier": pier | {"reference_length_m": 1}},
        "piers": [{"type": "pier", "direction": d, "line_m": line, "length_m": length} for d, line, length in LINES],
    }
    return assemble_building(building_from_keys(keys, "house.toml"), "house.toml").structure


def rigid_by_hand():
    storeys, law = [], Pivot(tuple((x / 1e3, force * 1e3) for x, force in BACKBONE), 3, 0.5)
    for wall_height in (3.0, 1.5):
        each_metre = 2000 * 0.2 * wall_height
        # Mass, x, y, and the sum of the squares of its sides.
        bodies = [(2e3 / GRAVITY * 60, 5, 3, 136), *((each_metre * 10, 5, y, 100) for y in (0, 6))]
        bodies += [(each_metre * 6, x, 3, 36) for x in (0, 3, 10)]
        mass, x, y, squares = np.array(bodies).T
        centre = mass @ x / mass.sum(), mass @ y / mass.sum()
        inertia = mass @ (squares / 12 + (x - centre[0]) ** 2 + (y - centre[1]) ** 2)
        storeys.append(Storey(3.0, mass.sum(), centre, inertia))
    walls = [
        Wall("", storey, *(((0, line), 0) if axis == "x" else ((line, 0), math.pi / 2)), length, law.scaled(length))
        for storey in (0, 1)
        for axis, line, length in LINES
    ]
    return light_frame(storeys, walls)


@pytest.mark.parametrize(("state", "case"), [("retrofitted", "Very stiff floors"), ("rigid", "Rigid floors")])
def test_a_very_stiff_diaphragm_gives_the_rigid_floors_answer(agrees, state, case):
    structure, pair = masonry(state), load_records(sample_path("motions")).pairs[0]
    solvers = Solver(structure), Solver(rigid_by_hand())
    ours, rigid = (solver.shake(pair, 0.5 * GRAVITY / pair.pga, pair.time_step_s / 20) for solver in solvers)
    assert rigid.deformations.max() > 3 * 0.002
    piers = [place for place, spring in enumerate(structure.springs) if spring.role == "pier"]
    for quantity, mine, theirs, tolerance in (
        ("period (s)", solvers[0].modes.periods[:6], solvers[1].modes.periods, 0.002),
        ("peak sway of a pier (mm)", 1e3 * ours.deformations.max(0)[piers], 1e3 * rigid.deformations.max(0), 0.01),
        ("peak roof displacement (mm)", 1e3 * ours.roof, 1e3 * rigid.roof, 0.01),
        ("peak base shear (kN)", ours.base_shear / 1e3, rigid.base_shear / 1e3, 0.01),
    ):
        worst, source = np.abs(mine / theirs - 1).argmax(), "a rigid-floor model, assembled apart"
        name = f"{case}, eccentric two storeys: worst {quantity}"
        agrees(name, ours=mine[worst], reference=theirs[worst], source=source, rel=tolerance)


def pushed_mesh(ops, materials, mesh, deflections):
    """Half the floor under a load along Y. Each line across the span moves as one, as the rigid sides make it."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 2)
    exec(materials, {"ops": ops})
    nodes = np.arange(1, (mesh.rows + 1) * (mesh.cells + 1) + 1).reshape(mesh.rows + 1, -1)
    for (row, cell), tag in np.ndenumerate(nodes):
        ops.node(int(tag), 1e3 * mesh.half_span * row / mesh.rows, 1e3 * mesh.width * cell / mesh.cells)
        ops.fix(int(tag), 1, int(row == 0))
        if row and cell:
            ops.equalDOF(int(nodes[row, 0]), int(tag), 2)
            ops.element("Truss", 2 * int(tag), int(nodes[row - 1, cell - 1]), int(tag), 1.0, 2)
            ops.element("Truss", 2 * int(tag) + 1, int(nodes[row - 1, cell]), int(nodes[row, cell - 1]), 1.0, 2)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(int(nodes[-1, 0]), 0.0, 1.0)
    for command, *arguments in (("constraints", "Transformation"), ("test", "NormDispIncr", 1e-8, 50)):
        getattr(ops, command)(*arguments)
    forces = [0.0]
    for step in np.diff(deflections):
        ops.integrator("DisplacementControl", int(nodes[-1, 0]), 2, 1e3 * step)
        if len(forces) == 1:
            ops.analysis("Static", "-noWarnings")
        assert ops.analyze(1) == 0
        forces.append(ops.getLoadFactor(1))
    return np.array(forces)


def test_exported_diagonals_rebuild_the_floor(opensees, agrees, tmp_path):
    result = model_diaphragm(sample_path("floors/diaphragm.toml"), save=tmp_path / "floor.py")
    half = result.halves[1]
    law, reach = half.retrofitted.law, 0.999 * half.retrofitted.law.peak_displacement
    history = sampled(reach * np.array([0, 1, -1, 1, -1, 1]), reach / 100)
    forces = pushed_mesh(opensees, result.saved.read_text(encoding="utf-8"), half.mesh, history)
    last = slice(np.flatnonzero(history == reach)[1], None)
    x, y = np.array(pinched_loop(law, reach)).T
    for quantity, ours, theirs, tolerance in (
        ("peak shear (kN)", law.peak_force / 1e3, forces.max() / 1e3, 0.002),
        (
            "area of the loop at the peak (kJ)",
            2 * np.trapezoid(y, x) / 1e3,
            np.trapezoid(forces[last], history[last]) / 1e3,
            0.01,
        ),
    ):
        agrees(
            f"Mesh of Pinching4 diagonals: {quantity}",
            ours=ours,
            reference=theirs,
            source="OpenSeesPy 3.7",
            rel=tolerance,
        )
