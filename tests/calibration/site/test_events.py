"""Walks and heel drops are found on floors, and in ways of walking, unlike those of the samples."""

from collections import Counter

import numpy as np
import pytest

from acquisition.signals.resampling import even_stretches
from calibration.site.events import find_events
from models.arrays import GRAVITY
from sample_data.simulate import phone as simulated
from sample_data.simulate.phone import Floor, Phone, Push
from tests.site import STILL, oscillator, walked

ONE_MODE = ((1, 1, 1.0),)


def events_in(rows):
    return find_events(even_stretches(rows[:, 0], rows[:, :0:-1].T - [[GRAVITY], [0], [0]]))


def kinds(rows):
    return Counter(event.kind for event in events_in(rows))


def logged(floor, pushes, rng):
    return simulated.sensed(simulated.response(floor, pushes)[0], STILL, rng)


@pytest.mark.parametrize("pause_s", [1.0, 4.0])
@pytest.mark.parametrize(
    ("frequency_hz", "damping", "rate_hz"), [(5, 0.01, 100), (5, 0.06, 400), (30, 0.01, 400), (30, 0.06, 100)]
)
def test_the_corners_of_floors_and_phones(frequency_hz, damping, rate_hz, pause_s):
    floor = Floor(frequency_hz, damping, 400, modes=ONE_MODE)
    rows = walked(3, floor, Phone(rate_hz, 0.008, 0.001), walks=10, pause_s=(pause_s, 1.3 * pause_s), slow_hz=(1, 1.5))
    found = kinds(rows)
    assert (found["walk"], found["marker"], found["heel_drop"]) == (10, 2, 0)


@pytest.mark.parametrize("gait", ["even blows", "harmonics"])
def test_other_gaits(gait):
    rng, pushes = np.random.default_rng(0), []
    for walk, pace_hz in enumerate([1.4] * 4 + [2.0] * 4):
        start_s, time = 4 + 8 * walk, np.arange(0, 5.5, 1 / simulated.RATE_HZ)
        if gait == "harmonics":
            force = 1 + sum(a * np.sin(2 * np.pi * k * pace_hz * time) for k, a in enumerate([0.4, 0.1, 0.1], start=1))
            pushes.append(Push(start_s, 750 * force * np.sin(np.pi * time / 5.5), 0.5, 0.5))
        else:
            steps = np.arange(0, 5.5, 1 / pace_hz)
            pushes += [Push(start_s + step, rng.uniform(200, 300) * np.hanning(30), 0.5, 0.5) for step in steps]
    events = [event for event in events_in(logged(Floor(7, 0.02, 500), pushes, rng)) if event.counts]
    assert [event.kind for event in events] == ["walk"] * 8
    assert [event.pace_hz for event in events[4:]] == pytest.approx([2.0] * 4, rel=0.05)


def test_walking_without_a_pause_is_cut_into_single_walks():
    walks = [event for event in events_in(walked(walks=10, pause_s=(0, 0.1))) if event.kind == "walk"]
    assert 8 <= len(walks) <= 11
    assert max(walk.duration_s for walk in walks) < 12


def test_heel_drops_on_a_floor_that_is_still_ringing():
    rng = np.random.default_rng(0)
    assert kinds(logged(Floor(6, 0.01), simulated.heel_drop_session(rng, apart_s=2.2), rng)) == {"heel_drop": 12}


@pytest.mark.parametrize("axes", [[1, 2, 3], [3]])
def test_handling_at_the_ends_is_left_out_even_if_only_the_vertical_shows_it(axes):
    rows = walked(walks=8)
    touched = (rows[:, 0] < 2) | (rows[:, 0] > rows[-1, 0] - 2)
    rows[np.ix_(touched, axes)] += np.random.default_rng(0).normal(0, 1, (touched.sum(), len(axes)))
    events = [event for event in events_in(rows) if event.counts]
    assert Counter(event.kind for event in events) == {"walk": 8, "marker": 2}
    assert events[0].start_s > 2 and events[-1].end_s < rows[-1, 0] - 2


def test_a_dropout_does_not_make_two_walks_of_one():
    rows = walked(walks=8)
    walk = [event for event in events_in(rows) if event.kind == "walk"][2]
    middle = (walk.start_s + walk.end_s) / 2
    walks = [event for event in events_in(rows[np.abs(rows[:, 0] - middle) > 0.1]) if event.kind == "walk"]
    assert [len(walk.pieces()) for walk in walks] == [1, 1, 2, 1, 1, 1, 1, 1]


@pytest.mark.parametrize("seed", range(4))
def test_random_vibration_has_no_heel_drops_and_no_rhythm(seed):
    rng = np.random.default_rng(seed)
    shaking = oscillator(rng.normal(0, 0.05, 24_000), 200, 6 + 4 * seed, 0.02)
    events = [event for event in find_events(even_stretches(np.arange(24_000) / 200, shaking[None])) if event.counts]
    assert all(event.kind == "walk" for event in events)
    assert sum(event.pace_hz is not None for event in events) <= len(events) / 4


def test_one_heavy_step_beside_the_phone_stays_part_of_its_walk():
    sizes = [0.1, 0.15, 0.25, 1, 0.25, 0.15, 0.1]
    pushes = [
        Push(4 + 8 * walk + step / 1.5, 400 * size * np.hanning(25), 0.5, 0.5)
        for walk in range(4)
        for step, size in enumerate(sizes)
    ]
    assert kinds(logged(Floor(18, 0.04, 200, modes=ONE_MODE), pushes, np.random.default_rng(0))) == {"walk": 4}
