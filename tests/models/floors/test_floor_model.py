"""The composite section, the modes, the fused dose, OS-RMS90 and the study's statistics."""

import math
from dataclasses import replace

import numpy as np
import pytest

from models.floors.doses import walk_doses
from models.floors.grid import low_frequency_acceleration
from models.floors.metrics import measure
from models.floors.modes import felt_oscillators, floor_modes, measuring_point
from models.floors.one_step import hivoss_advice, hivoss_class, one_step_rms, os_rms90
from models.floors.oscillators import Oscillators
from models.floors.response import floor_acceleration
from models.floors.structure import composite_factor, joist_stiffness
from models.floors.study import least_mass
from models.floors.walking import RATE_HZ, draw_walk
from tests.models.floors.examples import joisted, panel


def test_the_gamma_method_lies_between_loose_boards_and_a_glued_tee():
    deck = joisted().floor().deck
    web, flange, lever = 11e9 * 0.1 * 0.22, 11e9 * 0.03 * 0.5, 0.125
    own, glued = web * 0.22**2 / 12, web * flange / (web + flange) * lever**2
    for slip, expected in ((0, own), (1e18, own + glued)):
        assert joist_stiffness(deck, [replace(deck.boards, slip_stiffness=slip)], 4.2, 0.5) == pytest.approx(expected)
    gamma = 1 / (1 + math.pi**2 * flange * 0.15 / (2.5e6 * 4.2**2))
    assert composite_factor(deck.boards, 4.2, 0.5) == pytest.approx(gamma)
    given = replace(deck.boards, composite_factor=gamma)
    assert composite_factor(given, 4.2, 0.5, 3) == pytest.approx(composite_factor(deck.boards, 4.2, 0.5, 3))


def test_an_unconnected_screed_has_a_twentieth_of_composite_action():
    assert composite_factor(joisted(screed={"thickness_mm": 50}).floor().screed, 4.2, 0.5) == pytest.approx(0.05)


@pytest.mark.parametrize("floats", [{"floating_screed": "wet"}, {"design": {"resilient_layer_MN_per_m3": 10}}])
def test_a_floating_screed_only_adds_its_own_bending(floats):
    added = joisted(screed={"thickness_mm": 50}, **floats).floor().stiffness_along - joisted().floor().stiffness_along
    assert added == pytest.approx(25e9 * 0.05**3 / 12)


@pytest.mark.parametrize(("edges", "share"), [(2, 1 / 2), (4, 1 / 4)])
def test_modal_mass_of_a_plate(edges, share):
    floor = panel(5, 3, 2e6, 2e5, 200, edges=edges)
    felt = felt_oscillators(floor_modes(floor), measuring_point(floor))
    assert felt.masses[felt.first] == pytest.approx(share * 200 * 15, rel=1e-5)


@pytest.mark.parametrize("changes", [{}, {"supported_edges": 2, "width_m": 4.4}, {"joists": {"count": 8}}])
def test_leaving_out_the_still_modes_changes_nothing_at_the_measuring_point(changes):
    floor = joisted(**changes).floor()
    every, few = (
        felt_oscillators(floor_modes(floor, felt_only=only), measuring_point(floor)) for only in (False, True)
    )
    assert few.frequencies_hz == pytest.approx(every.frequencies_hz)
    assert few.masses == pytest.approx(every.masses, rel=1e-4)
    assert (measuring_point(floor)[1] - (floor.width_m - (floor.deck.count - 1) * 0.5) / 2) / 0.5 == pytest.approx(
        (floor.deck.count - 1) // 2
    )


def test_stiffening_scales_every_frequency():
    floor = joisted(screed={"thickness_mm": 40}).floor()
    assert floor_modes(floor.stiffened(0.81)).frequencies_hz[:4] == pytest.approx(
        0.9 * floor_modes(floor).frequencies_hz[:4]
    )


@pytest.mark.parametrize("frequencies", [[3.1], [7.9, 12.0, 31.0, 66.0], [78.0]])
def test_the_fused_dose_is_the_one_measured_on_site(frequencies):
    """More lanes than fit in one pass, of all lengths. Near 80 Hz the digital Wb reads up to 2 % low."""
    random, dampings = np.random.default_rng(5), (0.002, 0.02, 0.1)
    walks = [draw_walk("stochastic", pace, random.uniform(0.5, 5), random) for pace in np.linspace(1, 2.8, 18)]
    gains = [random.uniform(0, 1e-3, (len(walk.landings), len(frequencies))) for walk in walks]
    on_site = [
        [measure(floor_acceleration(walk, frequencies, ratio, gain), RATE_HZ).vdv for ratio in dampings]
        for walk, gain in zip(walks, gains, strict=True)
    ]
    fused = walk_doses(walks, np.array(frequencies), dampings, np.vstack(gains))
    assert fused == pytest.approx(np.array(on_site), rel=0.02 if frequencies[0] > 70 else 0.002)


def test_os_rms90_is_the_percentile_of_the_stated_populations():
    floor, random = Oscillators(np.array([9.0]), np.array([2000.0])), np.random.default_rng(2)
    paces = np.clip(random.normal(2, 0.17, 40_000), 1.5, 3).round(2)
    per_newton = {pace: one_step_rms(floor, 0.03, pace) for pace in set(paces.tolist())}
    drawn = [per_newton[pace] for pace in paces.tolist()] * random.normal(750, 150, len(paces))
    assert os_rms90(floor, 0.03) == pytest.approx(np.percentile(drawn, 90), rel=0.02)


def test_hivoss_classes():
    classes = [hivoss_class(mm / 1000) for mm in (0.1, 0.11, 0.5, 3.1, 12, 51, 52)]
    assert classes == [*"ABCDEF", "beyond F"]
    assert [hivoss_advice(name) for name in classes[3:]] == ["recommended", "critical", *["not recommended"] * 2]


def test_least_mass():
    masses = np.repeat([100.0, 150, 200], 20)
    doses = np.array([0.5] * 20 + [0.3] * 2 + [0.1] * 38)
    assert [least_mass(masses, doses, limit) for limit in (0.2, 0.6)] == [150, 100]
    doses[22] = 0.3
    assert least_mass(masses, doses, 0.2) == 200
    assert math.isnan(least_mass(masses, doses, 0.05))


def test_the_low_frequency_criterion_of_the_selection():
    assert low_frequency_acceleration(5.0, 0.01, 1000) == pytest.approx(0.4 * 700 * 0.2 * 50 / 1000)
    assert low_frequency_acceleration(6.0, 0.02, 1000) == pytest.approx(0.4 * 700 * 0.06 * 25 / 1000)
    assert low_frequency_acceleration(6.9 * 1.1, 0.01, 1000) == pytest.approx(0.0168 / math.hypot(0.21, 0.022))
