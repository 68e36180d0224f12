"""A floor's response to walking against SciPy and closed forms

SciPy integrates the modal equations in state space, with the force on each mode assembled step by step. The target is
1 %. The plate formula is exact for the same plate, so only the strips' mesh separates the two.
"""

import numpy as np
import pytest
from scipy import signal

from models.floors.doses import walk_doses
from models.floors.footfalls import HARMONICS, add_stochastic_footfall, polynomial_footfall
from models.floors.metrics import measure
from models.floors.modes import floor_modes, measuring_point
from models.floors.one_step import one_step_rms
from models.floors.oscillators import Oscillators
from models.floors.response import floor_acceleration, step_gains
from models.floors.walking import LOADS, RATE_HZ, draw_walk
from tests.models.floors.examples import joisted, panel


def by_scipy(walk, modes, damping, feet, point, samples):
    forces = np.zeros((samples, len(modes.frequencies_hz)))
    ends = [*walk.landings[2:], walk.forces.shape[1], walk.forces.shape[1]]
    for step, (start, end, shape) in enumerate(zip(walk.landings, ends, modes.at(*feet), strict=False)):
        forces[start:end] += np.outer(walk.forces[step % 2, start:end], shape)
    circular, felt = 2 * np.pi * modes.frequencies_hz, modes.at([point[0]], [point[1]])
    zero, unit = np.zeros((len(circular),) * 2), np.eye(len(circular))
    restoring = np.hstack([-np.diag(circular**2), -np.diag(2 * damping * circular)])
    system = (np.vstack([np.hstack([zero, unit]), restoring]), np.vstack([zero, unit]), felt @ restoring, felt)
    return signal.lsim(system, forces, np.arange(samples) / RATE_HZ)[1]


@pytest.mark.parametrize(("load", "direction"), list(zip(LOADS, ("along", "across") * 2, strict=True)))
def test_acceleration(load, direction, agrees):
    """SciPy is given every mode; ours, only those that symmetry leaves."""
    floor = joisted().floor()
    point, felt = measuring_point(floor), floor_modes(floor, felt_only=True)
    walk = draw_walk(load, 1.9, floor.span_m if direction == "along" else floor.width_m, np.random.default_rng(3))
    gains = step_gains(felt, [walk], point, direction)
    ours = floor_acceleration(walk, felt.frequencies_hz, 0.02, gains)
    feet = (walk.along_m, point[1] + walk.aside_m) if direction == "along" else (point[0] + walk.aside_m, walk.along_m)
    theirs = by_scipy(walk, floor_modes(floor), 0.02, feet, point, len(ours))
    assert np.abs(ours - theirs).max() < 0.01 * np.abs(theirs).max()
    case = f"{load} load, {direction} the joists"
    agrees(
        f"Peak, {case} (m/s²)", ours=np.abs(ours).max(), reference=np.abs(theirs).max(), source="SciPy lsim", rel=0.01
    )
    dose = walk_doses([walk], felt.frequencies_hz, [0.02], gains)[0, 0]
    reference = measure(theirs, RATE_HZ).vdv
    agrees(f"The study's VDV, {case} (m/s^1.75)", ours=dose, reference=reference, source="SciPy lsim", rel=0.01)


def test_one_step_rms(agrees):
    pace, hz, mass, damping, rate = 2.0, 7.9, 1500.0, 0.03, 2000
    footfall, contact = polynomial_footfall(pace)
    times = np.arange(12 * rate) / rate
    since = times % (1 / pace)
    force = footfall(since) + np.where(since + 1 / pace < contact, footfall(since + 1 / pace), 0)
    circular = 2 * np.pi * hz
    weighted_mobility = ([1 / mass, 0, 0], np.polymul([1, 2 * damping * circular, circular**2], [1, 2 * np.pi * 5.6]))
    last_step = signal.lsim(weighted_mobility, force, times)[1][-int(rate / pace) :]
    ours = 750e3 * one_step_rms(Oscillators(np.array([hz]), np.array([mass])), damping, pace)
    reference = 750e3 * np.sqrt(np.mean(last_step**2))
    agrees("One-step RMS velocity under 750 N (mm/s)", ours=ours, reference=reference, source="SciPy lsim", rel=0.01)


def test_orthotropic_plate(agrees):
    span, width, along, across, mass = 4.5, 3.6, 1.734e6, 3.476e5, 280
    i, j = np.meshgrid(np.arange(1, 6), np.arange(1, 8) * span / width)
    exact = np.sort(
        np.pi / (2 * span**2) * np.sqrt((along * i**4 + 2 * across * i**2 * j**2 + across * j**4) / mass), None
    )
    ours = floor_modes(panel(span, width, along, across, mass, edges=4)).frequencies_hz
    assert ours == pytest.approx(exact[exact <= 80], rel=1e-4)
    agrees(
        "First frequency of a plate on four edges (Hz)",
        ours=ours[0],
        reference=exact[0],
        source="Closed form",
        rel=1e-4,
    )


def test_mean_stochastic_footfall(agrees):
    force, none = np.zeros(601), np.zeros((2, HARMONICS))
    add_stochastic_footfall(force, RATE_HZ, 0.0, 2.0, 1.0, none, none)
    tenths = [0.79, 1.15, 1.06, 0.81, 0.74, 0.81, 0.98, 1.09, 0.66]
    assert force[60:-60:60] == pytest.approx(tenths, abs=0.005)
    source = "Chen, Ding and Živanović 2019, recomputed"
    agrees("First hump of the mean footfall at 2 Hz (F/G)", ours=force[120], reference=1.15, source=source, abs=0.005)
