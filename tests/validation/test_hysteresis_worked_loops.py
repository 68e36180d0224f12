"""Worked loops of the Pivot and three-parameter laws

The reference values were computed independently from the same published rules, and are not outputs of SAP2000 or
printed by Mirra (2022). They are given to four or five figures. The three-parameter path was computed in steps of
0.1 mm, whose size moves it by up to 0.1 kN; its reference areas lie between the loading and unloading curves,
which a real path approaches only after each zero crossing, so that its loop is up to 1 % smaller.
"""

import numpy as np
import pytest

from models.hysteresis.mirra import Mirra
from models.hysteresis.pivot import Pivot
from models.hysteresis.protocols import sampled

FLOOR = Mirra(150.0, 60.0, 10.0)
BY_HAND = "independent calculation from the rules of "


def steady_loop_area(law, amplitude):
    history = sampled(np.array([0, 1, -1, 1, -1, 1]) * float(amplitude), amplitude / 4000)
    start = np.flatnonzero(history == amplitude)[1]
    return np.trapezoid(law.forces(history)[start:], history[start:])


def test_steady_pivot_loop(agrees):
    law, source = Pivot(((1, 10), (5, 14)), 2, 0.5), BY_HAND + "Dowell et al. (1998)"
    forces = law.forces([5, -5, 5, 4, 2.1176, -0.5, -5, -2.1176, 0.5])
    assert forces[4:] == pytest.approx([0, -5, -14, 0, 5], abs=3e-4)
    agrees("Pivot: unloading slope (kN/mm)", ours=forces[2] - forces[3], reference=4.857, source=source, rel=1e-4)
    agrees("Pivot: loop area (kN·mm)", ours=steady_loop_area(law, 5), reference=58.235, source=source, rel=1e-4)


@pytest.mark.parametrize(
    ("amplitude", "tip", "shift", "halfway", "at_zero", "area"),
    [
        (6, 41.907, -1.178, 4.076, 11.902, 207.9),
        (12, 65.890, -0.907, 7.468, 13.006, 550.9),
        (24, 102.750, -1.530, 13.010, 13.951, 1452.2),
        (60, 150.0, -0.385, 13.372, 12.882, 3913.5),
    ],
)
def test_three_parameter_loops(agrees, amplitude, tip, shift, halfway, at_zero, area):
    unloading = [tip, halfway - shift / 2, -at_zero]  # In the continuous variant, half the shift is left halfway.
    assert FLOOR.forces([amplitude, amplitude / 2, 0]) == pytest.approx(unloading, abs=2e-3)
    quantity = f"Three-parameter law: area of the ±{amplitude} mm loop (kN·mm)"
    agrees(quantity, ours=steady_loop_area(FLOOR, amplitude), reference=area, source=BY_HAND + "Mirra (2022)", rel=0.01)


def test_three_parameter_path(agrees):
    reference = np.array([102.75, -102.75, 13.95, 48.29, 3.40, 69.77, -12.81, -48.28, 117.19])
    ours = FLOOR.forces([24, -24, 0, 12, 6, 18, 0, -12, 30])
    worst = np.abs(ours - reference).argmax()
    quantity = "Three-parameter law: worst of nine forces on an irregular path (kN)"
    agrees(quantity, ours=ours[worst], reference=reference[worst], source=BY_HAND + "Mirra (2022)", abs=0.1)
