"""The nail-level wall against closed forms, and the backbones built from tables and curves."""

import csv
from dataclasses import replace

import numpy as np
import pytest

from models.hysteresis.bilinear import Bilinear
from models.hysteresis.bilinearisation import Envelope, eeep, ultimate_point
from models.seismic.nailed_wall import NailingLayout, nail_positions, panels, push_wall
from models.seismic.wall_backbone import backbone_of_curve
from models.seismic.wall_catalogue import catalogue_law, catalogue_nail, catalogue_wall

SHEET = NailingLayout((1.2,), (2.4,), 1, 0.012, 1e9, 0.6, 0.15, 0.3, 0.0)


def envelope(points):
    return Envelope.through(*zip(*points, strict=True))


def test_nails_are_counted_once():
    x, y = nail_positions(panels(SHEET)[0][2], SHEET)
    assert len(set(zip(x, y, strict=True))) == len(x) == 2 * (8 + 16) + 7


def test_elastic_stiffness_is_kallsner_and_girhammars():
    x, y = nail_positions(panels(SHEET)[0][2], SHEET)
    slip, shear = 2.4**2 / 8e5 * (1 / (x @ x) + 1 / (y @ y)), 2.4 / (1e9 * 0.012 * 1.2)
    pushed = push_wall(SHEET, Bilinear(8e5), 0.001)
    assert pushed.displacement[-1] / pushed.force[-1] == pytest.approx(slip + shear, rel=1e-4)
    assert pushed.panel_shear[-1] / pushed.force[-1] == pytest.approx(shear, rel=1e-4)


def test_plastic_strength_is_that_of_the_best_mechanism():
    """Upper-bound theorem: the panel turns by a share of the drift, and each nail works along its resultant slip."""
    x, y = nail_positions(panels(SHEET)[0][2], SHEET)
    strength = min(1000 * np.hypot((1 - share) * y, share * x).sum() / 2.4 for share in np.linspace(0, 1, 2001))
    assert push_wall(SHEET, Bilinear(8e6, 1000), 0.05).force[-1] == pytest.approx(strength, rel=1e-3)
    assert 1 < strength / (1000 * 1.2 / 0.15) < 1.2  # Above the pure shear flow of EN 1995-1-1 method A.


def test_sides_and_panels_add_and_rows_share_the_force():
    nail = catalogue_nail(1000, 6)
    one = push_wall(SHEET, nail, 0.1)
    four = push_wall(replace(SHEET, sides=2, panel_widths=(1.2, 1.2)), nail, 0.1)
    stacked = push_wall(replace(SHEET, panel_heights=(2.4, 2.4)), nail, 0.1)
    np.testing.assert_allclose(four.force, 4 * one.force)
    np.testing.assert_allclose([stacked.force, stacked.displacement], [one.force, 2 * one.displacement])
    assert one.force[-1] < 0.5 * one.force.max()


def test_a_backbone_keeps_the_eeep_curve():
    displacement = np.linspace(0, 0.1, 400)
    curve = Envelope.through(displacement, -np.expm1(-displacement / 0.008) * np.minimum(3e4, 6e4 - 6e5 * displacement))
    ours, theirs = eeep(envelope(backbone_of_curve(curve))), eeep(curve)
    assert (ours.displacement, ours.force, ours.ductility) == pytest.approx(
        (theirs.displacement, theirs.force, theirs.ductility)
    )


def test_each_catalogue_law_gives_back_its_row(shared):
    with (shared / "reference" / "wall_catalogue.csv").open(encoding="utf-8") as stream:
        rows = [list(map(float, row)) for row in list(csv.reader(stream))[1:]]
    assert len(rows) == 18
    for ductility, kind, *published in rows:
        wall = catalogue_wall(int(kind), int(ductility))
        curve = envelope(catalogue_law(wall, 3.0).positive)
        sizes = (1e3 * eeep(curve).displacement, 1e3 * ultimate_point(curve).displacement)
        ours = (1e3 * wall.nail_spacing, wall.sheathed_sides, wall.nail_strength, curve.peak_force / 1e3, *sizes)
        assert ours == pytest.approx(published)
        assert (curve.displacement[-1], curve.force[-1]) == pytest.approx((3e-3 * published[-1], 0))


@pytest.mark.parametrize(
    ("strength", "ductility", "stiffness", "slip"), [(720, 4, 0.70, 3.75), (1000, 6, 0.97, 5.52), (1400, 8, 1.10, 8.80)]
)
def test_a_catalogue_nail_gives_back_its_values(strength, ductility, stiffness, slip):
    curve = envelope(catalogue_nail(strength, ductility).positive)
    ours = (
        curve.peak_force,
        eeep(curve).ductility,
        eeep(curve).stiffness / 1e6,
        1e3 * ultimate_point(curve).displacement,
    )
    assert ours == pytest.approx((strength, ductility, stiffness, slip))
