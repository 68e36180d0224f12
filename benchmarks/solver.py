"""One time history of a four-storey, 40-wall building: our solver against OpenSeesPy, each on one core.

python -m benchmarks.solver [--quick]

Both sides get the same bilinear walls, damping, record, time step and number of steps. Only the analysis is timed, in
processor time. OpenSees builds its model beforehand and records one envelope; we keep every peak.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import openseespy.opensees as ops

from acquisition.files.motions.record_sets import load_records
from benchmarks.measuring import verdict
from models.arrays import GRAVITY
from models.hysteresis.law import Law
from models.seismic.ground_motion import GroundMotionPair
from models.seismic.light_frame import Anchors, light_frame
from models.seismic.response import Response
from models.seismic.solver import Solver
from tests.models.seismic.buildings import BILINEAR, PIVOT, forty_walls
from tests.validation import opensees_building as reference

STEP_S = 0.005
PGA = 0.25 * GRAVITY
SAME_ANSWER = 0.01
NEWMARK = ("Newmark", 0.5, 0.25)
USUAL = "rigid diaphragms, Newmark, Newton"
SET_UPS: dict[str, tuple[Callable[..., Any], dict[str, tuple[Any, ...]]]] = {
    USUAL: (reference.with_diaphragms, reference.NEWMARK_NEWTON),
    "rigid diaphragms, central differences, one factorisation": (
        reference.with_diaphragms,
        reference.CENTRAL_DIFFERENCE,
    ),
    "fibre sections, Newmark, Newton": (reference.with_fibres, reference.NEWMARK_NEWTON),
    "fibre sections, Newmark, one factorisation, no iteration": (
        reference.with_fibres,
        reference.CENTRAL_DIFFERENCE | {"integrator": NEWMARK},
    ),
    "fibre sections, central differences, one factorisation": (reference.with_fibres, reference.CENTRAL_DIFFERENCE),
    "the same with ProfileSPD": (reference.with_fibres, reference.CENTRAL_DIFFERENCE | {"system": ("ProfileSPD",)}),
}


def ours(solver: Solver, pair: GroundMotionPair, repeats: int) -> tuple[float, Response]:
    """The median time of a whole call, Python included."""
    run = partial(solver.shake, pair, PGA / pair.pga, STEP_S)
    response, seconds = run(), []
    assert response.status == "completed", "a run that stops early would flatter the solver"
    for _ in range(repeats):
        start = time.thread_time()
        run()
        seconds.append(time.thread_time() - start)
    return float(np.median(seconds)), response


def theirs(name: str, pair: GroundMotionPair, period: float, steps: int) -> tuple[float, np.ndarray]:
    """The time, and the roof's peak displacements."""
    (model, method), (storeys, walls) = SET_UPS[name], forty_walls(BILINEAR)
    model(ops, storeys, walls)
    reference.prepare(ops, pair, PGA / pair.pga, period, method)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "roof.out"
        ops.recorder("EnvelopeNode", "-file", str(file), "-node", len(storeys), "-dof", 1, 2, "disp")
        start = time.thread_time()
        failed = ops.analyze(steps, STEP_S)
        seconds = time.thread_time() - start
        ops.wipe()
        return seconds, np.full(2, np.nan) if failed else np.loadtxt(file)[2]


def building(law: Law, copies: int = 1, *, anchored: bool = False) -> Solver:
    storeys, walls = forty_walls(law, copies)
    if anchored:
        anchors = {"brackets": Anchors(25e6 / copies, 1e5), "hold_downs": Anchors(17e6 / copies, 1e5)}
        walls = [replace(wall, **anchors) for wall in walls]
    return Solver(light_frame(storeys, walls))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="the first 8 s of the record")
    quick = parser.parse_args().quick
    pair = next(pair for pair in load_records("far-field").pairs if pair.name.startswith("RSN767"))
    if quick:
        pair = replace(pair, x=pair.x[:1600], y=pair.y[:1600])
    repeats = 20 if quick else 200

    solver = building(BILINEAR)
    seconds, response = ours(solver, pair, repeats)
    print(f"{pair.name} at {PGA / GRAVITY:g} g, {response.steps} steps of {STEP_S} s. Ours: {seconds * 1e3:.3g} ms")
    ratios = {}
    for name in SET_UPS:
        their_seconds, roof = theirs(name, pair, solver.modes.periods[0], response.steps)
        difference = np.abs(roof / response.roof - 1).max()
        print(f"  OpenSeesPy, {name}: {their_seconds:.3g} s, roof within {100 * difference:.2g} %")
        if difference <= SAME_ANSWER:
            ratios[name] = their_seconds / seconds
    usual, fastest = ratios[USUAL], min(ratios, key=ratios.__getitem__)
    print(f"Against Newmark-Newton: {usual:.0f} times (target at least 1000: {verdict(usual >= 1000)})")
    print(f"Against the fastest set-up with the same answer ({fastest}): {ratios[fastest]:.0f} times")

    for name, law, anchored in (
        ("bilinear", BILINEAR, False),
        ("Pivot", PIVOT, False),
        ("anchored Pivot", PIVOT, True),
    ):
        times = []
        for copies in (1, 10):
            solver = building(law, copies, anchored=anchored)
            seconds, response = ours(solver, pair, repeats // copies)
            moves = len(solver.structure.springs) * response.steps
            times.append(seconds)
            print(
                f"{40 * copies} {name} walls: {seconds / moves * 1e9:.3g} ns a spring and step "
                f"(goal 5: {verdict(seconds / moves <= 5e-9)}); {100 * response.law_calls / moves:.2g} % of them "
                "left a straight branch and called the law"
            )
        growth = times[1] / times[0]
        print(f"  Ten times the walls: {growth:.3g} times the time (target at most 12: {verdict(growth <= 12)})")


if __name__ == "__main__":
    main()
