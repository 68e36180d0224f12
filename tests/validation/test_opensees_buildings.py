"""The seismic solver against OpenSeesPy, under real earthquake records.

Our solver chooses its own method and step, and the 1 % covers that choice. OpenSees runs Newmark's average acceleration
at a quarter of the record's step: at the whole step it is itself up to 2 % from the converged answer. Given that same
method and step, the two programs agree to 0.1 %. The CUREE building is shaken by the first 15 s of each of six
pairs, on both sides, to keep the time that OpenSees takes within bounds.
"""

from dataclasses import replace

import numpy as np
import pytest

from acquisition.files.motions.record_sets import load_records
from models.arrays import GRAVITY
from models.hysteresis.bilinear import Bilinear
from models.hysteresis.curee import Curee
from models.seismic.damage import Capacities
from models.seismic.ida_record import Plan, Subject, summarise, trace_record
from models.seismic.ida_tracing import Run, Tracer, Tracing
from models.seismic.light_frame import Anchors, light_frame
from models.seismic.solver import Solver
from models.seismic.structure import Damping
from tests.models.seismic.buildings import BILINEAR, PIVOT, eccentric_building, wall
from tests.validation import opensees_building as reference

SOURCE = "OpenSeesPy 3.7"
ANCHORS = {"brackets": Anchors(25e6, 1e6), "hold_downs": Anchors(12e6, 1e6)}
# Made up, with ratios usual for OSB walls.
CUREE = Curee(33e3, 6.5e3, 0.06, 3.2e6, 0.06, -0.08, 1.1, 0.06, 0.75, 1.1)


@pytest.fixture(scope="module")
def pairs(shared):
    return load_records(shared / "data/motions/peer").pairs


def first_seconds(pair, seconds):
    count = round(seconds / pair.time_step_s)
    return replace(pair, x=pair.x[:count], y=pair.y[:count])


def compare(opensees, agrees, folder, case, model, building, solver, pair, *, our_step, their_step, rel):
    storeys, walls = building
    degrees = model(opensees, storeys, walls)
    periods = reference.periods(opensees, 3)
    assert solver.modes.periods[:3] == pytest.approx(periods, rel=1e-6)
    reference.prepare(opensees, pair, 1.0, periods[0], on_tangent=solver.structure.damping.stiffness == "tangent")
    supports = [node for node in opensees.getNodeTags() if 1 in opensees.getFixedDOFs(node)]
    opensees.recorder("Node", "-file", str(folder / "supports.out"), "-node", *supports, "-dof", 1, 2, "reaction")
    steps = round((pair.duration_s + 2 * periods[0]) / their_step)
    motion = reference.analyse(opensees, storeys, degrees, their_step, steps, folder)
    assert motion.completed
    shears = np.abs(np.loadtxt(folder / "supports.out").reshape(steps, -1, 2).sum(axis=1)).max(axis=0)

    response = solver.shake(pair, time_step=our_step)
    yielding = solver.structure.springs[0].yield_deformation[0]
    assert yielding == np.inf or response.deformations.max() > 2 * yielding
    for quantity, ours, theirs in (
        ("peak storey drift (%)", 100 * response.drifts, 100 * motion.peak_drifts(storeys)),
        ("peak base shear (kN)", response.base_shear / 1e3, shears / 1e3),
    ):
        worst = np.abs(ours / theirs - 1).argmax()
        name = f"Eccentric three storeys, {case}: worst {quantity}"
        agrees(name, ours=ours[worst], reference=theirs[worst], source=SOURCE, rel=rel)


@pytest.fixture(scope="module")
def loma_prieta(pairs):
    return first_seconds(next(pair for pair in pairs if "LOMAP" in pair.name), 10)


@pytest.mark.parametrize(
    ("case", "law", "anchors", "damping"),
    [
        ("elastic", Bilinear(3e6), {}, "initial"),
        ("bilinear", BILINEAR, {}, "initial"),
        ("bilinear with anchors", BILINEAR, ANCHORS, "initial"),
        ("bilinear with tangent damping", BILINEAR, {}, "tangent"),
    ],
)
def test_eccentric_building(opensees, agrees, loma_prieta, tmp_path, case, law, anchors, damping):
    building = eccentric_building(law, set_back=False, **anchors)
    solver = Solver(replace(light_frame(*building), damping=Damping(stiffness=damping)))
    steps = {"our_step": None, "their_step": loma_prieta.time_step_s / 4}
    compare(opensees, agrees, tmp_path, case, reference.with_fibres, building, solver, loma_prieta, **steps, rel=0.01)


def test_same_method_and_step(opensees, agrees, loma_prieta, tmp_path):
    storeys, walls = eccentric_building(BILINEAR)
    building = storeys, [*walls, wall(1, (7.0, 5.0), 0.6, BILINEAR)]
    solver = Solver(light_frame(*building), integrator="implicit")
    steps = dict.fromkeys(("our_step", "their_step"), loma_prieta.time_step_s)
    case = "with a set-back and a slanting wall, both by Newmark"
    compare(
        opensees, agrees, tmp_path, case, reference.with_diaphragms, building, solver, loma_prieta, **steps, rel=1e-3
    )


def test_energy_balance_with_pivot_walls(agrees, pairs):
    solver = Solver(light_frame(*eccentric_building(PIVOT, **ANCHORS)))
    worst = 0.0
    for pair in pairs:
        response = solver.shake(pair, 0.3 * GRAVITY / pair.pga, history=True)
        assert response.deformations.max() > PIVOT.yield_point()[0]
        worst = max(worst, response.history.energy().imbalance)
    name = "Energy balance with Pivot walls: worst error of six pairs (%)"
    agrees(name, ours=100 * worst, reference=0, source="conservation of energy", abs=1)


def test_curee_building_against_saws(opensees, agrees, pairs, tmp_path):
    """The laws differ in small inner loops: 5 % in the median drift below collapse, 10 % in the median collapse PGA."""
    storeys, walls = eccentric_building(CUREE, set_back=False)
    structure = light_frame(storeys, walls)
    solver, limits = Solver(structure), Capacities.of(structure)
    tracing = Tracing(step=0.2 * GRAVITY, resolution=0.025 * GRAVITY, rule="wall", compare=False)
    ultimate = CUREE.ultimate_displacement()

    def ours(pair, pga):
        return summarise(structure, limits, solver.shake(pair, pga / pair.pga), pga)

    def theirs(pair, pga):
        degrees = reference.with_fibres(opensees, storeys, walls)
        reference.prepare(opensees, pair, pga / pair.pga, solver.modes.periods[0], reference.CENTRAL_DIFFERENCE)
        motion = reference.analyse(opensees, storeys, degrees, 0.005, round(pair.duration_s / 0.005) + 200, tmp_path)
        assert motion.completed
        failing = max(np.abs(motion.sways(storeys, w.storey, w.centre, w.axis)).max() for w in walls) / ultimate
        roof = np.hypot(*motion.floors[:, -1, :2].T).max() / structure.height
        return Run(pga, "completed", roof, motion.peak_drifts(storeys).max(), (0.0,), 0.0, (failing,), (0.0,))

    strong = [first_seconds(pair, 15) for pair in pairs]
    tracers = {
        side: [Tracer(lambda pga, s=side, p=pair: s(p, pga), tracing) for pair in strong] for side in (ours, theirs)
    }
    collapses = {side: [one.trace()["wall"].intensity / GRAVITY for one in own] for side, own in tracers.items()}
    median = {side: np.median(values) for side, values in collapses.items()}
    source = f"{SOURCE}, SAWS; first 15 s of six pairs"
    agrees(
        "CUREE building: median collapse PGA (g)", ours=median[ours], reference=median[theirs], source=source, rel=0.1
    )
    levels = [level for level in (0.2, 0.4, 0.6, 0.8) if level < min(median.values())]
    assert len(levels) >= 2
    for level in levels:
        drift = {
            side: np.median([one.run(level * GRAVITY).storey_drift for one in own]) for side, own in tracers.items()
        }
        name = f"CUREE building: median peak storey drift at {level} g (%)"
        agrees(name, ours=100 * drift[ours], reference=100 * drift[theirs], source=source, rel=0.05)


@pytest.mark.parametrize("law", [CUREE, PIVOT], ids=["CUREE", "Pivot"])
def test_halving_the_time_step(agrees, pairs, law):
    """The bisection is made eight times finer than usual, so that it cannot hide a change."""
    subject = Subject.of(light_frame(*eccentric_building(law)))
    tracing = Tracing(resolution=0.0015 * GRAVITY, compare=False)
    coarse, fine = (
        np.median([trace_record(subject, pair, plan).capacities["first"].intensity / GRAVITY for pair in pairs])
        for plan in (Plan(tracing), Plan(tracing, step_divisor=2))
    )
    name = f"{type(law).__name__} building: median collapse PGA (g)"
    agrees(name, ours=coarse, reference=fine, source="the same with half the time step", rel=0.02)
