"""Blows that are not walking must not decide the verdict. Each blow here rings a floor of one mode, in closed form."""

import numpy as np
import pytest

from apps.jobs.floor_check import check_floor
from models.floors.metrics import measure
from tests.site import decay, write

RATE_HZ, FREQUENCY_HZ, DAMPING = 160, 11, 0.025


def rung(blows, frequency_hz=FREQUENCY_HZ):
    times = np.arange(0, max(blows)[0] + 5, 1 / RATE_HZ)
    return times, sum(size * decay(times - time_s, frequency_hz, DAMPING) for time_s, size in blows)


def recorded(path, blows, **floor):
    times, values = rung(blows, **floor)
    return write(path, times, values + np.random.default_rng(0).normal(0, 0.01, len(times)))


def steps(size, walks=8, pace_hz=1.7):
    return [
        (3 + 7 * walk + step / pace_hz, size * np.sin(np.pi * (step + 0.5) / 8))
        for walk in range(walks)
        for step in range(8)
    ]


def drops(apart_s):
    return [(3 + apart_s * drop + 0.1 * np.sin(drop**2), 2 + 0.4 * np.cos(3 * drop)) for drop in range(12)]


def codes(findings):
    return {finding.code for finding in findings}


@pytest.mark.parametrize("apart_s", [1.2, 1.5])
def test_hurried_heel_drops_do_not_fail_a_good_floor(tmp_path, apart_s):
    files = recorded(tmp_path / "walks.csv", steps(0.1)), recorded(tmp_path / "drops.csv", drops(apart_s))
    check = check_floor(files, profile="none")
    one_walk = measure(rung(steps(0.1, walks=1))[1], RATE_HZ).vdv
    assert (check.verdict.result, len(check.of_kind("walk"))) == ("pass", 8)
    assert check.verdict.comfort.walk_vdv == pytest.approx(one_walk, rel=0.05)
    assert "blows" in codes(check.findings)


def test_hurried_heel_drops_alone_get_no_verdict(tmp_path):
    assert check_floor(recorded(tmp_path / "drops.csv", drops(1.5))).verdict.result == "inconclusive"


def test_something_that_falls_during_a_walk_does_not_count(tmp_path):
    check = check_floor(recorded(tmp_path / "walks.csv", [*steps(0.1), (26.1, 0.7)]), profile="none")
    assert check.verdict.comfort.walk_vdv == pytest.approx(measure(rung(steps(0.1, 1))[1], RATE_HZ).vdv, rel=0.05)


def test_a_fail_that_rests_on_one_walk_is_only_indicative(tmp_path):
    blows = [(time_s, size * (5 if 23 < time_s < 30 else 1)) for time_s, size in steps(0.12)]
    verdict = check_floor(recorded(tmp_path / "walks.csv", blows), profile="none").verdict
    assert verdict.result == "fail" and "stray_walk" in codes(verdict.doubts)


@pytest.mark.parametrize("pair", [((0, 1.2), (0.5, 2)), ((0, 2), (0.4, 0.8))], ids=["jump", "bouncing heel"])
def test_the_decay_starts_after_the_last_of_two_blows(tmp_path, pair):
    blows = [(3 + 4 * drop + delay_s, size) for drop in range(6) for delay_s, size in pair]
    check = check_floor(recorded(tmp_path / "drops.csv", blows))
    assert len(check.of_kind("heel_drop")) == 6
    assert check.frequency_hz == pytest.approx(FREQUENCY_HZ, rel=0.005)
    assert check.damping_ratio == pytest.approx(DAMPING, rel=0.05)


def test_faint_walks_are_all_found_and_noise_does_not_weaken_their_pass(tmp_path):
    blows = [(1.3 * time_s, size) for time_s, size in steps(0.05, pace_hz=2)]
    check = check_floor(recorded(tmp_path / "walks.csv", blows, frequency_hz=13), profile="none")
    assert (len(check.of_kind("walk")), check.verdict.result) == (8, "pass")
    assert "noise" in codes(check.findings) - codes(check.verdict.doubts)
