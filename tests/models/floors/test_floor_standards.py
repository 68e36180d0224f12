"""The design rules' branches and limits, against values worked by hand, and the strip against closed forms."""

import math

import numpy as np
import pytest

from models.arrays import GRAVITY
from models.errors import TimberlabError
from models.floors.design import METHODS, Choices, check_design
from models.floors.oscillators import Oscillators
from models.floors.standards import (
    aisc_dg11,
    ccip_016,
    ec5_2004,
    ec5_2019,
    ec5_2025,
    hamm,
    iso_21136,
    minimum_mass,
    sci_p354,
)
from models.floors.standards.case import Case
from models.floors.strip import MIDSPAN, Junction, Strip, strip_modes
from models.floors.supports import Beam, Supports, Wall, floating_screed_frequency, transmission
from tests.models.floors.examples import panel


def checked(frequency_hz, *, mass=200.0, span=4.0, ribbed=True, edges=2, choices=None, **case):
    along = mass * (2 * span**2 * frequency_hz / math.pi) ** 2
    floor = panel(span, 4.0, along, along / 16, mass, edges=edges, ribbed=ribbed)
    found = check_design(Case(floor, imposed=0, **case), choices or Choices()).assessments
    assert tuple(one.key for one in found) == METHODS
    return {one.key: one for one in found}


def names(assessment):
    return [criterion.name for criterion in assessment.criteria]


@pytest.mark.parametrize(
    ("key", "floor", "reason"),
    [
        ("ec5_2004", {"frequency_hz": 7.9}, "Special investigation"),
        ("ec5_2004", {"frequency_hz": 12, "use": "office"}, "residential"),
        ("ec5_2004", {"frequency_hz": 12, "supports": Supports(Beam(2e6, 4))}, "rigid supports"),
        *((key, {"frequency_hz": 66}, "65 Hz") for key in ("ec5_2019", "ec5_2023", "ec5_2025", "toratti_talja")),
        ("hamm", {"frequency_hz": 12, "mass": 45}, "50 kg/m²"),
        ("minimum_mass", {"frequency_hz": 12, "ribbed": False}, "joisted"),
        ("aisc_dg11", {"frequency_hz": 16}, "3 to 15.4 Hz"),
    ],
)
def test_a_rule_that_does_not_apply_says_so(key, floor, reason):
    found = checked(**floor)[key]
    assert reason in found.reason
    assert (found.passes, found.criteria) == (None, ())


@pytest.mark.parametrize(("frequency", "damping"), [(66, 0.02), (10, 0.112)])
def test_the_velocity_never_turns_negative(frequency, damping):
    with pytest.raises(TimberlabError, match="65 Hz"):
        ec5_2019.rms_velocity(0.003, 1, frequency, damping, 1)


def test_2004_above_40_hz_and_the_uk_annex():
    assert checked(45)["ec5_2004"].quantities["n40"] == 0
    assert [1000 * ec5_2004.uk_deflection_limit(span) for span in (4, 5)] == pytest.approx([1.8, 1.408], abs=5e-4)
    uk = checked(10, choices=Choices(national_2004=ec5_2004.NationalChoices("UK")))["ec5_2004"]
    assert [criterion.limit for criterion in uk.criteria] == pytest.approx([8, 1.8e-3, 120**-0.8])


def test_the_editions_differ():
    found = checked(10)
    assert [found[key].quantities["modal_mass_kg"] for key in METHODS[:3]] == pytest.approx([800, 1600, 800])
    assert [found[key].quantities["effective_width_m"] for key in METHODS[:3]] == pytest.approx([1.9, 1.9, 2 / 1.1])
    assert checked(10, choices=Choices(joined_across=False))["ec5_2025"].quantities["modal_mass_kg"] == pytest.approx(
        1600
    )
    level_iv = checked(10, choices=Choices("IV", "IV", "IV"))
    assert [level_iv[key].criteria[1].limit for key in METHODS[:3]] == pytest.approx([0.9e-3, 0.9e-3, 0.8e-3])
    assert [level_iv[key].criteria[2].limit for key in METHODS[:3]] == pytest.approx([1.6e-3, 24, 32])
    assert checked(10, edges=4)["ec5_2025"].quantities["frequency_hz"] == pytest.approx(10 * math.sqrt(17 / 16))


def test_2025_resonance():
    choices = Choices(level_2025="IV")
    assert "RMS acceleration" in names(checked(7, choices=choices)["ec5_2025"])
    assert "RMS acceleration" not in names(checked(7, choices=choices, use="single-family")["ec5_2025"])
    assert checked(7)["ec5_2025"].criteria[0].limit == 8
    short, long = (checked(9, choices=choices, walking_path_m=path)["ec5_2025"] for path in (10, 11))
    assert (long.quantities["pace_hz"], long.criteria[-1].name) == (2.5, "RMS acceleration")
    assert long.criteria[-1].value == pytest.approx(2 * short.quantities["rms_acceleration_m_per_s2"])


def test_2025_clauses():
    limits = [ec5_2025.deflection_limit(level, span) for level, span in (("III", 9), ("V", 3), ("V", 5), ("IV", 9))]
    assert limits == pytest.approx([0.5e-3, 1.25e-3, 0.9e-3, 0.5e-3])
    assert ec5_2025.effective_width(4, 9, 1e6, 1e4, 1e5) == pytest.approx(1.075 * 4**0.75 * 0.1252**0.25)
    assert ec5_2019.support_deflection([2e6, 1e6]) == pytest.approx(0.5 * 500 / 2e6 + 0.5 * 500 / 1e6)


def test_default_damping():
    ratios = [
        Case(panel(4, 4, 1e6, 1e5, 100, ribbed=ribbed), floating_screed=screed).damping
        for screed in ("none", "wet")
        for ribbed in (True, False)
    ]
    assert ratios == [0.02, 0.025, 0.03, 0.04]


@pytest.mark.parametrize(
    ("grade", "screed", "joisted", "least_fill"),
    [
        *(("I", "wet", True, 61), ("I", "dry", True, None), ("I", "wet", False, 30), ("I", "dry", False, 61)),
        *(("II", "wet", True, 0), ("II", "dry", True, 61), ("II", "wet", False, 0), ("II", "dry", False, 61)),
        ("II", "none", False, None),
    ],
)
def test_hamm_build_up(grade, screed, joisted, least_fill):
    enough = (fill for fill in range(100) if not hamm.missing_build_up(grade, screed, fill, joisted=joisted))
    assert next(enough, None) == least_fill


def test_hamm_lets_a_heavy_slow_floor_pass_by_its_acceleration():
    found = checked(7.5, mass=2000, ribbed=False, floating_screed="wet", choices=Choices(fill=40))["hamm"]
    assert found.criteria[-1].value == pytest.approx(0.4 * math.exp(-3) * 700 / (0.08 * 8000))
    assert (found.passes, found.grade) == (True, "I")
    assert not checked(7.5, mass=2000, ribbed=False)["hamm"].passes


def test_toratti_talja_changes_criteria_at_10_hz():
    assert names(checked(9.9)["toratti_talja"]) == ["Weighted RMS acceleration", "Deflection under 1 kN"]
    assert "RMS velocity" in names(checked(10.1)["toratti_talja"])
    assert [checked(hz, mass=mass)["toratti_talja"].grade for hz, mass in ((25, 1000), (11, 60))] == ["A", "E"]


def test_simple_limits():
    assert 1000 * iso_21136.deflection_limit(15) == pytest.approx(0.9403, abs=1e-4)
    assert [minimum_mass.minimum_mass(*case) for case in ((7.9, 0.01), (8, 0.02), (9, 0.04, 0.4))] == [438, 233, 127]
    assert minimum_mass.minimum_mass(9, math.sqrt(0.02 * 0.04)) == pytest.approx(216.5)
    warnings = checked(10, span=6, damping_ratio=0.05)["minimum_mass"].warnings
    assert ["3 to 5 m" in warnings[0], "1 to 4 %" in warnings[1], "four edges" in warnings[2]] == [True] * 3
    assert floating_screed_frequency(10e6, 100) == pytest.approx(50.33, abs=0.005)


def test_guides_at_resonance():
    """One mode of 8 Hz and 5 t under the fourth harmonic of 2 Hz, whose acceleration is α·G/(2ζM). Wb is 1.025."""
    mode, far = Oscillators(np.array([8.0]), np.array([5000.0])), 1e6
    assert sci_p354.load_coefficients(2.0) == pytest.approx([0.4578, 0.0978, 0.0784, 0.07])
    assert sci_p354.steady_acceleration(mode, 0.01, 2.0, far) == pytest.approx(
        0.07 * 746 / 100 * 1.025 / 2**0.5, rel=0.005
    )
    assert sci_p354.simplified_resonance(8, 5000, 0.01, 1) == pytest.approx(0.746 * 1.025 / 2**0.5, rel=0.002)
    assert ccip_016.load_coefficients(2.5) == pytest.approx([0.56, 0.097, 0.081, 0.078])
    assert ccip_016.resonant_factor(mode, 0.01, 2.0, far) == pytest.approx(0.065 * 7 / 2**0.5 / 0.005, rel=0.005)


def test_guides_ringing_down():
    """A lightly damped mode's mean square is half its peak's square times the mean of its squared envelope."""
    mode, exponent = Oscillators(np.array([20.0]), np.array([1000.0])), 2 * 0.01 * 2 * math.pi * 20 * 0.5
    velocity = 2**1.43 / 20**1.3 / 1000 * math.sqrt((1 - math.exp(-exponent)) / exponent / 2)
    assert ccip_016.transient_velocity(mode, 0.01, 2.0) == pytest.approx(54 * velocity, rel=0.002)
    acceleration = 60 * 746 / 700 * velocity * 2 * math.pi * 20 * 0.7078
    assert sci_p354.transient_acceleration(mode, 0.01, 2.0) == pytest.approx(acceleration, rel=0.003)


def test_design_guide_11_in_pounds():
    weight = 50_000 * 4.44822
    assert aisc_dg11.resonant_acceleration(5, 0.03, weight) == pytest.approx(0.00753, abs=5e-6)
    assert aisc_dg11.transient_acceleration(12, 0.03, weight) == pytest.approx(0.004957, abs=5e-6)


def test_a_span_on_springs_and_a_clamped_one():
    stiffness, span = 2e6, 4.0
    sprung = strip_modes(Strip((span,), (Junction(1e6),) * 2, stiffness, 150))
    assert sprung.flexibility(0)[0, MIDSPAN, MIDSPAN] == pytest.approx(span**3 / (48 * stiffness) + 0.5e-6)
    clamped = transmission(span, stiffness, 150, Supports(Wall(1.0, 1e13)), 1)
    assert clamped.frequencies_hz[0] == pytest.approx(
        22.373 / (2 * math.pi * 16) * math.sqrt(stiffness / 150), rel=1e-4
    )
    assert clamped.contacts[0].moment == pytest.approx(150 * GRAVITY * span**2 / 12, rel=1e-4)


def test_a_harmonic_load_at_midspan():
    wavenumber = ((2 * math.pi * 4) ** 2 * 150 / 2e6) ** 0.25
    exact = (math.tan(2 * wavenumber) - math.tanh(2 * wavenumber)) / (4 * 2e6 * wavenumber**3)
    modes = strip_modes(Strip((4.0,), (Junction(),) * 2, 2e6, 150))
    assert modes.flexibility(0, 4.0)[0, MIDSPAN, MIDSPAN] == pytest.approx(exact, rel=1e-6)


BEAM = Beam(2e6, 3.6)


@pytest.mark.parametrize(
    ("supports", "rooms"),
    [
        (Supports(other_span_m=3.6), ["own room"]),
        (Supports(Wall(0.12), True, 3.6, Wall(0.08), True), ["own room", "next room"]),
        (Supports(BEAM, False, 3.6, BEAM), ["own room", "next room"]),
        (Supports(BEAM, True, 3.6, BEAM), ["own room", "next room", "neighbour"]),
        (Supports(BEAM, True), ["own room", "neighbour"]),
    ],
)
def test_only_a_shared_flexible_support_reaches_the_neighbour(supports, rooms):
    found = transmission(4.5, 1.7e6, 200, supports, 2.0)
    assert [field.name for field in found.fields] == rooms
    if rooms[-1] == "neighbour":  # Hinged spans: the worst is the load on the beam itself.
        assert found.fields[-1].stiffness == pytest.approx(BEAM.stiffness)


def test_a_floor_of_a_better_level_meets_a_lower_one():
    """At 7 Hz level V is closed to a multi-family floor, and the better levels are open if it is heavy enough."""
    heavy, light = (checked(7, mass=mass, ribbed=False)["ec5_2025"] for mass in (2000, 200))
    assert (heavy.target, heavy.passes, light.passes) == ("V", True, False)
    assert heavy.criteria[-1].value == pytest.approx(0.4 * 50 / (2**0.5 * 0.05 * 8000))
    assert "better level IV" in heavy.warnings[0] and not light.warnings


def test_the_2023_deflection_limit_falls_with_the_span():
    found = checked(10, span=6, choices=Choices(level_2023="V"))["ec5_2023"]
    assert found.criteria[1].limit == pytest.approx(1.5e-3 * 3.6 / 6)


def test_hamm_does_not_overlook_the_beams():
    """Each beam carries 2 m of floor at 6 Hz, so 1/f² = 1/10² + 2/(3·6²)."""
    beam = Beam(48 * 400 * (2 * 16 * 6 / math.pi) ** 2 / 4**3, 4)
    found = checked(10, supports=Supports(beam))["hamm"]
    assert found.quantities["frequency_hz"] == pytest.approx((1 / 100 + 2 / 108) ** -0.5)
    assert "Peak acceleration" in names(found)


@pytest.mark.parametrize("beam_m", [2.0, 8.0])
@pytest.mark.parametrize("width_m", [0.6, 2.5])
def test_a_rigid_floor_has_the_frequency_and_the_stiffness_of_its_beams(beam_m, width_m):
    beam = Beam(2e6, beam_m)
    own = transmission(4.0, 1e11, 200, Supports(beam), width_m).fields[0]
    assert own.oscillators.frequencies_hz[0] == pytest.approx(beam.frequency(200 * 2.0), rel=1e-3)
    assert own.stiffness == pytest.approx(2 * beam.stiffness, rel=1e-3)


def test_twin_modes_are_counted_once():
    """Two equal, hinged spans on very stiff beams respond as one span does."""
    stiff = Beam(1e10, 3.6)
    assert len(transmission(4.5, 1.7e6, 200, Supports(stiff, False, 4.5, stiff), 1.0).frequencies_hz) == 1
