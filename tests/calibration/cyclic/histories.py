"""Histories whose answers are known in closed form, in m and N."""

import numpy as np

from models.hysteresis.protocols import sampled, turning_points

STIFFNESS, YIELD_FORCE = 2e6, 10e3
YIELD_SLIP = YIELD_FORCE / STIFFNESS


def plastic_forces(displacement, hardening=0.0):
    """An elastic-plastic spring beside an elastic one. Exact at any step, being worked out an excursion at a time."""
    steps = np.diff(displacement)
    moving = np.flatnonzero(steps)
    turns = moving[1:][np.diff(np.sign(steps[moving])) != 0]
    stretch = np.zeros(len(displacement))
    for start, end in zip([0, *turns], [*turns, len(displacement) - 1], strict=True):
        part = slice(start, end + 1)
        stretch[part] = np.clip(stretch[start] + displacement[part] - displacement[start], -YIELD_SLIP, YIELD_SLIP)
    return STIFFNESS * ((1 - hardening) * stretch + hardening * displacement)


def plastic_test(amplitudes_mm, step_mm=0.05, hardening=0.0, one_sided=False):
    d = sampled(turning_points(np.array(amplitudes_mm) / 1e3, one_sided=one_sided), step_mm / 1e3)
    return d, plastic_forces(d, hardening)


def degrading_test(levels, step_mm=0.05):
    """Three cycles at each amplitude. ``levels`` maps it (mm) to the factors on the force in the three cycles."""
    amplitudes = np.repeat(list(levels), 3) / 1e3
    points = turning_points(amplitudes)
    d = sampled(points, step_mm / 1e3)
    turns = np.flatnonzero(np.diff(np.sign(np.diff(d)))) + 1
    factors = np.interp(np.arange(len(d)), turns, np.repeat(np.ravel(list(levels.values())), 2))
    return d, plastic_forces(d) * factors


STANDARD = [1, 2.5, 5, 5, 5, 10, 10, 10, 20, 20, 20, 30, 30, 30, 40, 40, 40]


def write_test(path, d, f, heading="displacement (mm),force (kN)", factors=(1e3, 1e-3)):
    np.savetxt(path, np.column_stack([d, f]) * factors, delimiter=",", header=heading, comments="", fmt="%.9g")
    return path
