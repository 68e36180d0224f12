import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibration.cyclic.cleaning import clean
from calibration.cyclic.evaluation import evaluate
from models.errors import TimberlabError
from tests.calibration.cyclic.histories import STANDARD, plastic_forces, plastic_test


def figures(d, f, **options):
    cleaned = clean(d, f, **options)
    result = evaluate(cleaned.history)
    values = [len(result.cycles), result.dissipated_energy]
    for side in result.directions:
        point = side.yields["en12512_b"]
        values += [side.peak_force, side.ultimate.displacement, point.displacement, point.force]
    return values, " ".join(cleaned.warnings)


@pytest.fixture(params=["cyclic", "monotonic"])
def curve(request):
    """A noisy record, and its figures while it is sound."""
    d = plastic_test(STANDARD)[0] if request.param == "cyclic" else np.linspace(0, 0.04, 8000)
    d = np.r_[np.zeros(50), d]
    random = np.random.default_rng(0)
    d, f = random.normal(d, 5e-6), random.normal(plastic_forces(d, 0.04), 10)
    sound, warnings = figures(d, f)
    assert warnings == ""
    return d, f, pytest.approx(sound, rel=0.01)


@pytest.mark.parametrize("channel", [0, 1])
@pytest.mark.parametrize("width", [1, 2, 5])
@pytest.mark.parametrize("size", [0.1, -3, 1e6])
def test_spikes_are_left_out(curve, channel, width, size):
    span = np.ptp(curve[channel])
    for start in (300, 2000, 5000, 7000):
        curve[channel][start : start + width] += size * span
    values, warnings = figures(*curve[:2])
    assert values == curve[2]
    assert f"{4 * width} samples (numbers 301" in warnings


def test_spikes_close_together_and_at_the_ends(curve):
    d, f, sound = curve
    f[[0, 1000, 1002, 1004, 3000, -1]] = 1e5
    f[3001] = -1e5
    values, warnings = figures(d, f)
    assert values == sound
    assert "spikes in the force" in warnings


def test_spikes_can_be_kept(curve):
    d, f, _ = curve
    f[4000] = 1e5
    assert clean(d, f, despike=False).history.force.max() == 1e5


@pytest.mark.parametrize("value", [np.nan, np.inf, 0.0, -9999e3, 9.9e37])
@pytest.mark.parametrize("channels", [(0,), (1,), (0, 1)])
def test_drop_outs_are_left_out(curve, value, channels):
    for channel in channels:
        curve[channel][6000:6020] = value
    values, warnings = figures(*curve[:2])
    assert values == curve[2]
    assert "20 samples" in warnings


def test_scattered_missing_samples_cost_nothing(curve):
    d, f, sound = curve
    f[np.random.default_rng(1).random(len(f)) < 0.2] = np.nan
    assert figures(d, f)[0] == sound


def test_nothing_is_integrated_across_a_long_gap():
    d, f = plastic_test([20] * 4)
    whole = evaluate(clean(d, f).history)
    start = np.flatnonzero((d[:-1] < 0) & (d[1:] >= 0))[1]
    f[start + 1 : start + 200] = np.nan  # 10 mm on the plateau
    cleaned = clean(d, f)
    result = evaluate(cleaned.history)
    assert whole.dissipated_energy - result.dissipated_energy == pytest.approx(10e3 * 0.010)
    assert [cycle.energy is None for cycle in result.cycles] == [False, False, True, False]
    assert "gap" in cleaned.warnings[-1]


def test_a_stuck_load_cell_is_left_out_but_a_plateau_is_not():
    d, f = plastic_test([20] * 4, step_mm=0.2)
    assert clean(d, f).warnings == ()
    assert clean(d, 1e4 * np.sign(np.gradient(d))).kept.size == d.size
    f[480:640] = f[480]
    assert "stuck" in clean(d, f).warnings[0]


def test_a_fracture_is_not_a_spike():
    d = np.linspace(0, 0.04, 1000)
    f = np.where(d < 0.03, plastic_forces(d, 0.04), 0.0)
    values, warnings = figures(d, f)
    assert (values[3], warnings) == (pytest.approx(0.03, rel=0.002), "")


def test_a_side_that_breaks_is_not_a_drop_out():
    d, f = plastic_test([2, 5, 10, 20])
    broken = np.argmax(d > 0.015)
    f[broken:] = np.clip(1e6 * d[broken:], -10e3, 0)
    assert clean(d, f).warnings == ()


def test_a_transducer_that_slips_is_reported(curve):
    d, f, _ = curve
    d[5000:] += 0.008
    assert "jumps by 8" in figures(d, f)[1] or "jumps by 7.9" in figures(d, f)[1]


@pytest.mark.parametrize("channel", [0, 1])
def test_a_reversed_sign_is_put_right(curve, channel):
    curve[channel][:] *= -1
    values, warnings = figures(*curve[:2])
    assert values == curve[2]
    assert "opposite signs" in warnings


@pytest.mark.parametrize(("d0", "f0"), [(0.120, 0), (-0.002, 0), (0, 800), (0.120, -3e3), (0.120, 500)])
@pytest.mark.parametrize("sign", [1, -1])
def test_offsets_are_removed(curve, d0, f0, sign):
    d, f, sound = curve
    values, warnings = figures(d + d0, sign * f + f0)
    assert "offset" in warnings
    if d.min() > -0.001 and sign * f0 > 0:  # Nothing in a monotonic test tells this from a preload.
        assert "--zero start" in warnings
        values, _ = figures(d + d0, sign * f + f0, zero="start")
    assert values == sound


def test_a_preload_counts_towards_the_strength():
    d = np.linspace(0, 0.04, 1000)
    values, warnings = figures(d, plastic_forces(np.r_[0, d + 0.0005])[1:])  # The slip was zeroed under 1 kN.
    assert values[2] == 10e3
    assert "preload" in warnings


@pytest.mark.parametrize("first", [30, 130, 330, 500, 980, 1300])
def test_a_cyclic_record_that_begins_late_is_left_as_it_is(first):
    d, f = (values[first:] for values in plastic_test(STANDARD))
    history = clean(d, f).history
    assert np.array_equal(history.displacement, d)
    assert np.array_equal(history.force, f)


def test_loops_that_begin_at_zero_displacement_under_load_keep_their_force():
    d, f = plastic_test([20] * 4 + [30] * 3)
    assert (d[800], f[800]) == pytest.approx((0, -10e3))
    assert np.array_equal(clean(d[800:], f[800:]).history.force, f[800:])


def test_a_small_offset_does_not_move_the_yield_point():
    d, f = plastic_test(STANDARD)
    values, warnings = figures(d + 0.00018, f)
    assert values[4::4] == pytest.approx([0.005, 0.005])
    assert "0.18 mm" in warnings


def test_zeros_that_pad_the_file_do_no_work():
    d = np.linspace(0, 0.04, 801)
    values, warnings = figures(np.r_[d, np.zeros(50)], np.r_[plastic_forces(d), np.zeros(50)])
    assert values[1] == pytest.approx(10e3 * (0.04 - 0.005 / 2))
    assert "pad" in warnings


def test_a_small_spike_in_the_displacement_is_no_cycle():
    d, f = plastic_test(STANDARD)
    d[330] += 0.001
    assert figures(d, f)[0][0] == len(STANDARD)


def test_a_record_that_starts_under_load_is_not_zeroed_unasked():
    d = np.linspace(0.001, 0.04, 1000)
    f = plastic_forces(np.r_[0, d])[1:]
    values, warnings = figures(d, f)
    assert values[2] == 10e3
    assert "--zero start" in warnings
    assert clean(d, f, zero="start").history.force.max() == pytest.approx(8e3)
    assert clean(d + 0.1, f, zero="none").history.displacement.max() == pytest.approx(0.14)


@pytest.mark.parametrize("sign", [1, -1])
def test_swapped_columns_are_refused(sign):
    d, f = plastic_test(STANDARD, hardening=0.04)
    with pytest.raises(TimberlabError, match="swapped"):
        clean(f / 1e6, sign * d * 1e6)


def test_an_elastic_specimen_is_not_taken_for_swapped():
    d = plastic_test(STANDARD)[0]
    assert clean(d, np.random.default_rng(0).normal(1e5 * d, 20)).warnings == ()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda d, f, noise: (0 * d, f), "displacement never changes"),
        (lambda d, f, noise: (d, 0 * f + 3), "force never changes"),
        (lambda d, f, noise: (noise / 1e3, f), "displacement is mostly noise"),
        (lambda d, f, noise: (d, noise), "force is mostly noise"),
        (lambda d, f, noise: (d * 1e3, f), "displacement-unit"),
        (lambda d, f, noise: (d, f * 1e200), "too large"),
        (lambda d, f, noise: (d, f * np.nan), "fewer than two"),
    ],
)
def test_what_is_no_test_is_refused(curve, change, cause):
    d, f, _ = curve
    with pytest.raises(TimberlabError, match=cause):
        clean(*change(d, f, np.random.default_rng(0).normal(size=len(d))))


@pytest.mark.filterwarnings("error")
@given(st.lists(st.tuples(*[st.sampled_from([np.nan, 0, 0, 1, 2, 3, -1, -4, 50])] * 2), min_size=1, max_size=40))
def test_any_numbers_give_a_result_or_our_own_error(rows):
    d, f = np.array(rows, dtype=float).T
    try:
        result = evaluate(clean(d / 1e3, f * 1e3).history)
    except TimberlabError as error:
        assert error.cause
    else:
        assert all(side.peak_force > 0 and side.ultimate.displacement >= 0 for side in result.directions)
