import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibration.cyclic.evaluation import Criteria, yield_points
from models.errors import TimberlabError
from models.hysteresis import bilinearisation as b
from models.hysteresis.bilinearisation import Envelope, NoAnswer, YieldPoint

BILINEAR = Envelope.through([5, 45], [10, 14])
CURVED = Envelope.through([1, 3, 7, 15, 30, 50], [3, 6, 9, 11, 12, 7])


@pytest.mark.parametrize("method", [b.en12512_a, b.en12512_b, b.equal_energy_hardening])
def test_a_bilinear_curve_yields_at_its_corner(method):
    point = method(BILINEAR)
    assert (point.displacement, point.force, point.stiffness, point.ductility) == pytest.approx((5, 10, 2, 9), rel=1e-3)


def test_an_elastic_plastic_curve_is_its_own_eeep():
    point = b.eeep(Envelope.through([5, 45], [10, 10]))
    assert (point.displacement, point.force, point.warning) == (pytest.approx(5), pytest.approx(10), "")


def test_methods_that_read_the_curve():
    # Half of 14 is reached at 3.5; 40 % at 2.8, and 1.25 times that is 3.5 too.
    for point in (b.karacabeyli_ceccotti(BILINEAR), b.csiro(BILINEAR)):
        assert (point.displacement, point.force) == pytest.approx((3.5, 7))
    # The tangent parallel to the 40-90 % chord touches the corner, which the elastic line also passes through.
    assert (b.yasumura_kawai(BILINEAR).displacement, b.yasumura_kawai(BILINEAR).force) == pytest.approx((5, 10))


def test_offset_line_cuts_the_second_branch():
    # 2(d - 0.6) = 10 + 0.1(d - 5)
    point = b.five_percent_offset(BILINEAR, diameter=12)
    assert (point.displacement, point.force) == pytest.approx((10.7 / 1.9, 10 + 0.1 * (10.7 / 1.9 - 5)))


def test_offset_takes_the_peak_if_that_comes_first():
    point = b.five_percent_offset(Envelope.through([5, 20], [10, 7]), diameter=12)
    assert (point.displacement, point.force) == (5, 10)
    assert "peak" in point.warning


def test_tangent_at_a_limit_ignores_the_curve_beyond_it():
    point = b.tangent_at_limit(Envelope.through([5, 25, 30], [10, 12, 40]), 24)
    assert (point.displacement, point.force) == pytest.approx((5, 10))
    assert isinstance(b.tangent_at_limit(BILINEAR, 50), NoAnswer)


def test_ultimate_is_the_first_fall_to_80_percent():
    assert b.ultimate_point(Envelope.through([1, 2, 4, 5], [5, 10, 6, 9])) == b.Ultimate(3, 8, reached=True)
    assert b.ultimate_point(BILINEAR) == b.Ultimate(45, 14, reached=False)


def test_a_brittle_drop_keeps_the_area_before_it():
    point = b.eeep(Envelope.through([5, 45, 45], [10, 10, 0]))
    assert (point.force, point.ductility) == pytest.approx((10, 9))


@pytest.mark.parametrize("power", [1, 1.5])
def test_a_straight_or_stiffening_curve_has_no_yield_point(power):
    d = np.linspace(0, 10, 50)
    points = yield_points(Envelope.through(d, d**power), Criteria(fastener_diameter=4))
    prescribed = points.pop("eeep")
    assert prescribed.force == pytest.approx(0.85 * 10**power)
    assert "radicand" in prescribed.warning
    assert all("no yield point" in point.reason for point in points.values())


def test_no_tangent_on_a_curve_that_stays_steep():
    assert "sixth" in b.en12512_b(Envelope.through([4, 20], [8, 16])).reason


@pytest.mark.parametrize(("d", "f"), [([], []), ([2, 1], [1, 2]), ([1, 2], [-1, -2]), ([1], [np.nan]), ([1, 2], [1])])
def test_what_is_no_envelope_is_refused(d, f):
    with pytest.raises(TimberlabError, match="envelope"):
        Envelope.through(d, f)


@given(st.floats(1e-4, 1e4), st.floats(1e-3, 1e6))
def test_units_do_not_matter(length, force):
    converted = Envelope.through(CURVED.displacement * length, CURVED.force * force)
    points = yield_points(converted, Criteria(fastener_diameter=8 * length))
    for method, point in yield_points(CURVED, Criteria(fastener_diameter=8)).items():
        assert (points[method].displacement / length, points[method].force / force) == pytest.approx(
            (point.displacement, point.force), rel=1e-4
        )


@pytest.mark.filterwarnings("error")
@given(st.lists(st.tuples(st.integers(0, 9), st.integers(-3, 20)), max_size=8))
def test_any_envelope_gives_a_sound_point_or_a_reason(steps):
    moves, forces = np.array([*steps, (1, 1)], dtype=float).T
    for point in yield_points(Envelope.through(np.cumsum(moves), forces), Criteria(fastener_diameter=4)).values():
        if isinstance(point, YieldPoint):
            assert all(0 < value < np.inf for value in (point.displacement, point.force, point.stiffness))
            assert point.ductility >= 1 or point.warning
        else:
            assert point.reason
