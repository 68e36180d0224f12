"""Tracing, on curves whose collapse points are known. Intensities are in g here."""

import math

import numpy as np
import pytest
from scipy import stats

from models.arrays import GRAVITY
from models.seismic.behaviour_factor import scatter
from models.seismic.ida_outcomes import outcome, percentile_curves
from models.seismic.ida_record import Plan, RecordTrace, Subject, trace_record
from models.seismic.ida_tracing import Capacity, Run, Tracer, Tracing, yield_intensity
from tests.models.seismic.buildings import PIVOT, motion, noise, oscillator


def curve(wall=0.53, drift=0.87, knee=0.72, stuck=lambda g: False, fails=lambda g: False):
    """Ten times flatter above the knee."""

    def analyse(intensity):
        g = intensity / GRAVITY
        roof = 0.01 * (g + 9 * max(g - knee, 0))
        status = "not_converged" if stuck(g) else "completed"
        return Run(intensity, status, roof, roof, (1.0,), g / 0.2, (2.0 if fails(g) else g / wall,), (g / drift,))

    return analyse


def traced(analyse, **options):
    tracer = Tracer(analyse, Tracing(**options))
    capacities = tracer.trace()
    return {rule: (one.status, one.intensity / GRAVITY) for rule, one in capacities.items()}, tracer


def test_steps_and_bisection_find_each_rule():
    found, tracer = traced(curve())
    assert {rule: level for rule, (_, level) in found.items()} == pytest.approx(
        {"first": 0.525, "wall": 0.525, "drift": 0.8625, "slope": 0.725}
    )
    assert len(tracer.runs) == 9 + 3 * 3


@pytest.mark.parametrize("rule", ["first", "wall", "drift", "slope"])
def test_one_rule_alone_gives_the_same_point(rule):
    alone, tracer = traced(curve(), rule=rule, compare=False)
    assert alone == {rule: traced(curve(), rule=rule)[0][rule]} and len(tracer.runs) <= 12


def test_hunt_and_fill():
    found, tracer = traced(curve(wall=1.9, drift=9, knee=9), method="hunt-and-fill", compare=False)
    assert 1.9 / 1.1 <= found["first"][1] < 1.9
    levels = np.array([run.intensity / GRAVITY for run in tracer.runs])
    assert {0.005, 0.105, 0.255, 0.455, 0.705, 1.005, 1.355, 1.755, 2.205} <= set(levels.round(6))
    assert np.diff(levels[levels < 1.9]).max() <= 0.2 + 1e-9 and len(levels) < 16


def test_the_lowest_collapse_governs_when_a_record_survives_above_it():
    found, _ = traced(curve(wall=0.95, fails=lambda g: 0.74 < g < 0.76))
    assert found["wall"] == ("collapsed", pytest.approx(0.7375))


def test_a_building_that_fails_at_the_first_step_is_still_resolved_to_a_tenth():
    found, _ = traced(curve(wall=0.013))
    assert found["first"][0] == "collapsed" and 0.013 / 1.1 <= found["first"][1] < 0.013


def test_no_collapse_is_censored_at_the_highest_intensity():
    found, _ = traced(curve(9, 9, 9), highest=1.25 * GRAVITY)
    assert set(found.values()) == {("no_collapse", 1.25)}


def test_rules_that_were_not_chosen_are_not_followed_for_ever():
    found, tracer = traced(curve(0.35, 99, 99))
    assert found["drift"] == ("no_collapse", pytest.approx(1.0)) and len(tracer.runs) == 13


def test_a_run_that_does_not_converge_is_never_a_collapse():
    found, _ = traced(curve(stuck=lambda g: math.isclose(g, 0.3) or math.isclose(g, 0.55)))
    assert found["wall"][0] == "collapsed" and 0.53 - 0.0125 <= found["wall"][1] < 0.53
    found, tracer = traced(curve(stuck=lambda g: g > 0.35))
    assert found["first"] == ("not_converged", pytest.approx(0.3)) and len(tracer.runs) == 6
    found, _ = traced(curve(stuck=lambda g: 0.501 < g < 0.599))
    assert found["first"] == ("not_converged", pytest.approx(0.5))
    found, tracer = traced(curve(stuck=lambda g: True))
    assert found["first"] == ("not_converged", 0.0) and len(tracer.runs) == 3


def two_way_outcome(failing, status="completed", drifting=(0.1, 0.1)):
    point = Run(4.0, "completed", 0.01, 0.01, (120.0, 110.0), 4.0, (0.9, 0.9), (0.1, 0.1))
    failed = Run(4.1, status, 0.02, 0.02, (0.0, 0.0), 5.0, failing, drifting)
    runs = Run(1.0, "completed", 0.001, 0.001, (1.0, 1.0), 0.5, (0.1, 0.1), (0.0, 0.0)), point, failed
    capacities, elastic = {"wall": Capacity("collapsed", "wall", point, failed)}, {"wall": {"initial": (400.0, 270.0)}}
    return outcome(
        RecordTrace("", "", {"pga": 2.0}, runs, capacities, elastic), "wall", "pga", "initial", (100, 90), 1.5
    )


def test_q_is_of_the_direction_of_collapse_and_the_lower_if_both():
    along_x = two_way_outcome((1.2, 0.95))
    assert (along_x.direction, along_x.scale) == (0, 2.0)
    factors = along_x.factors
    assert (factors.q_mu, factors.q_d, factors.q, factors.q_code) == pytest.approx((400 / 120, 1.2, 4, 6))
    assert along_x.intensity_ratio == pytest.approx(4 / (1 + 3 * 0.5 / 3.5))
    assert two_way_outcome((1.2, 1.1)).factors.q == pytest.approx(3)
    assert two_way_outcome((9.0, 1.5), "runaway", (2.0, 0.3)).direction == 0


def test_percentiles_of_straight_curves():
    outcomes = []
    for slope in range(1, 12):
        runs = tuple(Run(slope * x, "completed", x, x, (1.0,), 0, (1,), (0,)) for x in (0.01, 0.02))
        trace = RecordTrace(
            "", "", {"pga": 1.0}, runs, {"wall": Capacity("collapsed", "wall", runs[1], runs[1])}, {"wall": {}}
        )
        outcomes.append(outcome(trace, "wall", "pga", "initial", (None,), 1.0))
    drifts, levels = percentile_curves(outcomes)
    assert levels == pytest.approx(np.outer([2.6, 6, 9.4], drifts))


def test_scatter_gives_students_interval_and_counts_bounds():
    values = [2.0, 3.5, 4.0, 5.5, 3.0]
    sample = scatter(values)
    assert (sample.low, sample.high) == pytest.approx(stats.t.interval(0.95, 4, np.mean(values), stats.sem(values)))
    assert sample.cov == pytest.approx(stats.variation(values, ddof=1))
    censored = scatter(values, [6.0, 7.0])
    shape, _, scale = stats.lognorm.fit(stats.CensoredData(values, right=[6.0, 7.0]), floc=0)
    assert censored.censored == 2
    assert censored.mean_with_censored == pytest.approx(stats.lognorm.mean(shape, scale=scale), rel=1e-3)
    assert scatter([1.0, 9.0]).low == 0
    assert scatter([3.0]).low is None and scatter([], [1.0]).mean is None


def test_the_elastic_shear_of_an_oscillator_is_its_mass_times_the_spectrum():
    structure = oscillator(PIVOT, damping=0.05)
    trace = trace_record(Subject.of(structure), noise(3), Plan(measure="sa"))
    point = trace.capacities["first"]
    assert trace.elastic_shears["first"]["initial"][0] == pytest.approx(1e4 * point.intensity, rel=3e-3)
    assert max(point.survived.failing) < 1 <= max(point.failed.failing)
    assert point.survived.base_shear[0] == pytest.approx(36e3, rel=5e-3)


def test_a_record_without_motion_has_its_own_problem():
    assert "no motion" in trace_record(Subject.of(oscillator(PIVOT)), motion(np.zeros(50)), Plan()).problem


def test_first_yield_is_found_where_the_first_step_lies_far_past_it():
    def analyse(intensity):
        g = intensity / GRAVITY
        yielding = g / 0.03 if g < 0.03 else math.sqrt(g / 0.03)  # A line to the run at 0.1 g would give 0.055 g.
        return Run(intensity, "completed", 0.01 * g, 0.01 * g, (1.0,), yielding, (g / 0.53,), (0.0,))

    _, tracer = traced(analyse, compare=False)
    tracer.narrow_yield()
    assert yield_intensity(tracer.runs) == pytest.approx(0.03 * GRAVITY, rel=0.1)
