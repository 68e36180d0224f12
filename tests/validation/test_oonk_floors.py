"""Floors on flexible supports, the 2019 draft of Eurocode 5 and the combined method (Oonk 2020)

The inputs are those that the thesis's tables were computed with, which are not all those that it lists. Tolerances are
the rounding of the print, or the scatter that the inferred inputs leave. For a table, the worst row is recorded.
"""

import numpy as np
import pytest

from models.floors.footfalls import polynomial_footfall
from models.floors.oscillators import Oscillators, build_up, effective_impulse
from models.floors.standards import combined, ec5_2004, ec5_2019
from models.floors.standards.case import Case
from models.floors.strip import MIDSPAN, strip_modes
from models.floors.supports import Beam, Field, Supports, Wall, beam_stiffness, dwelling_strip, modal_mass, transmission
from models.floors.walking import walking_speed
from tests.models.floors.examples import panel

CLT, JOISTS = (1.734e6, 3.476e5), (6.047e6, 1.722e4)
# Stiffnesses, mass, damping and effective width.
FLOORS = {
    "F1": (CLT, 281.6, 0.05, 2.077),
    "F2": (CLT, 210.5, 0.04, 2.077),
    "F3": (JOISTS, 190, 0.03, 0.95),
    "F4": (JOISTS, 120, 0.025, 0.95),
}


@pytest.fixture
def worst(agrees):
    def check(quantity, pairs, table, **tolerance):
        ours, printed = max(pairs, key=lambda pair: abs(pair[0] - pair[1]) / (pair[1] if "rel" in tolerance else 1))
        label = f"{quantity}, worst of {len(pairs)}" if len(pairs) > 1 else quantity
        agrees(label, ours=ours, reference=printed, source=f"Oonk 2020, {table}", **tolerance)

    return check


def two_spans(code="DC", separating=None, internal=None):
    return Supports(separating, code[0] == "S", 3.6, internal, code[1] == "C", thesis_springs=True)


def walls(code):
    return two_spans(code, Wall(0.12 if code[0] == "S" else 0.10), Wall(0.08))


def strip(name, supports, width=1.0):
    (along, _), mass, *_ = FLOORS[name]
    return transmission(4.5, along, mass, supports, width)


def test_simple_and_continuous_spans(worst, agrees):
    cases = [(4.5, CLT, 280, 6.10), (3.6, CLT, 280, 9.54), (4.5, JOISTS, 190, 13.84), (3.6, JOISTS, 190, 21.62)]
    simple = [(ec5_2019.beam_frequency(span, ei[0], mass), hz) for span, ei, mass, hz in cases]
    worst("Frequency of a simple span (Hz)", simple, "table 2.10", abs=0.005)
    found = [transmission(4.5, ei[0], mass, two_spans(), 1).frequencies_hz for ei, mass in ((CLT, 280), (JOISTS, 190))]
    worst("First frequency of two spans (Hz)", [(found[0][0], 7.06), (found[1][0], 16.00)], "table 2.10", abs=0.005)
    root = np.pi * np.sqrt(found[0][0] / ec5_2019.beam_frequency(4.5, CLT[0], 280))
    worst("First root β·L of two spans", [(root, 3.3785)], "table 2.10", abs=5e-5)
    # The printed second frequencies reuse the first root. The second root of the frequency equation is βL = 4.550.
    for hz, exact in zip(found, (12.80, 29.03), strict=True):
        agrees("Second frequency of two spans (Hz)", ours=hz[1], reference=exact, source="Recomputed", abs=0.005)


def test_two_span_factor(worst):
    def ratio(other):
        supports = Supports(other_span_m=4.5 * other, continuous=True)
        first = strip_modes(dwelling_strip(4.5, 1e6, 200, supports, neighbour=False)).frequencies_hz[0]
        return first / ec5_2019.beam_frequency(4.5, 1e6, 200)

    pairs = [(ratio(other), ec5_2019.two_span_factor(other)) for other in np.linspace(0.2, 1, 9)]
    worst("k_e1 from the continuous strip", pairs, "table 3.1", abs=0.006)


def test_equivalent_oscillator(worst):
    own = transmission(4.5, JOISTS[0], 190, Supports(), 0.95).fields[0]
    worst("K_eq of the joisted floor (N/m)", [(own.stiffness, 3.026e6)], "section 6.1.1", abs=500)
    oscillator_hz = np.sqrt(own.stiffness / (190 * 0.95 * 4.5 / 2)) / (2 * np.pi)
    worst("Its frequency with half the strip's mass (Hz)", [(oscillator_hz, 13.74)], "section 6.1.1", abs=0.005)
    clt = transmission(4.5, CLT[0], 280, Supports(), 2.08).fields[0]
    worst("K_eq of the CLT floor (N/m)", [(clt.stiffness, 1.900e6)], "section 6.1.1, corrected", abs=500)
    oscillator_hz = np.sqrt(clt.stiffness / 1310) / (2 * np.pi)
    worst("Its frequency with 1310 kg (Hz)", [(oscillator_hz, 6.06)], "section 6.1.1, corrected", abs=0.005)
    rows = [(8.14, 2.742e6, 1047.1), (13.85, 3.026e6, 399.4), (6.1, 2.028e6, 1380.8), (6.7, 2.169e6, 1224.0)]
    worst("Modal mass (kg)", [(modal_mass(k, hz), mass) for hz, k, mass in rows], "tables 6.3 and 6.7", rel=0.0015)


def test_stiffness_and_transmission(worst):
    pairs = [
        (strip("F3", two_spans(code), width).fields[0].stiffness, k)
        for code, width, k in (("DC", 0.849, 3.91e6), ("DH", 0.95, 3.03e6))
    ]
    worst("K_eq of two joisted spans (N/m)", pairs, "table 6.2", rel=0.007)
    clt = [
        (strip("F2", two_spans(code), width).fields[0].stiffness, k)
        for code, width, k in (("DC", 1.968, 2.61e6), ("DH", 2.077, 1.90e6))
    ]
    worst("K_eq of two CLT spans (N/m)", clt, "table 6.2, recomputed", abs=5000)
    # The table has the load at midspan. The text asks for its worst place, which is used and moves the room 3 % more.
    found = strip("F2", two_spans())
    deflections = found.modes.flexibility(found.walked_span)[..., MIDSPAN]
    ratio = deflections[1, MIDSPAN] / np.abs(deflections[0]).max()
    assert 0.97 * ratio < found.fields[1].oscillators.masses[0] / found.fields[0].oscillators.masses[0] < ratio
    worst("Modal mass of the next room over the walker's", [(ratio, 3.38)], "table 6.3", rel=0.01)


def test_tabulated_modal_masses_are_those_of_the_effective_width(worst):
    """They are not those of the draft's formula, as the thesis says. The strip's own first mode gives them."""
    pairs = []
    for ((along, _), mass, _, width), printed in zip(FLOORS.values(), (1316, 984.2, 406.4, 256.5), strict=True):
        shapes = transmission(4.5, along, mass, Supports(), width).modes.shapes
        pairs.append((width / np.max(shapes[..., 0] ** 2), printed))
    worst("Modal mass of the effective width (kg)", pairs, "table 6.2", rel=0.001)
    assert [ec5_2019.modal_mass(mass, 4.5, 3.6) for _, mass, *_ in FLOORS.values()] == pytest.approx(
        [1369, 1023, 923, 583], abs=0.5
    )


def test_frequencies_on_beams_by_the_draft(worst):
    rows = [(8.16, 8.69, 6.48, 6.05), (7.04, 6.48, 6.48, 5.26), (16.06, 8.85, 6.59, 7.95), (17.40, 11.78, 8.78, 9.99)]
    pairs = [(ec5_2019.frequency_on_beams(row[0], row[1:3]), row[3]) for row in rows]
    worst("Frequency by Dunkerley's sum (Hz)", pairs, "table 5.2", abs=0.01)
    beam = Beam(beam_stiffness(13.5e9, 0.1, 0.26, 3.6), 3.6)
    carried = two_spans("DC", beam, beam).beams(4.5)
    pairs = [
        (one.frequency(mass * width), hz)
        for mass, printed in ((171, (8.69, 6.48)), (165, (8.85, 6.59)), (93, (11.78, 8.78)))
        for (one, width), hz in zip(carried, printed, strict=True)
    ]
    worst("Frequency of a supporting beam (Hz)", pairs, "table 5.2", abs=0.01)
    rows = [(3.84, 9.19), (5.23, 7.87), (1.89, 13.09), (1.21, 16.36)]
    worst(
        "18/√δ (Hz)", [(ec5_2019.frequency_from_deflection(mm / 1000), hz) for mm, hz in rows], "table 5.2", abs=0.005
    )


def test_strip_frequencies(worst):
    def pairs(table, codes, supports):
        return [
            (strip(name, supports(code)).frequencies_hz[0], hz)
            for name, row in table.items()
            for code, hz in zip(codes, row, strict=True)
        ]

    rigid = {"F2": (8.14, 7.06), "F3": (16.01, 13.85), "F4": (20.16, 17.43)}
    worst("Strip on rigid supports (Hz)", pairs(rigid, ("DC", "DH"), two_spans), "table 5.2", abs=0.03)
    codes, beam = ("DC", "DH", "SC", "SH"), Beam(2.174e6, 3.6)
    beams = {"F2": (6.54, 5.90, 6.44, 5.78), "F3": (8.35, 8.32, 7.97, 7.81), "F4": (10.50, 10.46, 10.02, 9.84)}
    on_beams = pairs(beams, codes, lambda code: two_spans(code, beam, beam))
    worst("Strip on beams, with the thesis's springs (Hz)", on_beams, "table 5.2", rel=0.007)
    recomputed = [transmission(4.5, CLT[0], 282, walls(code), 1).frequencies_hz[0] for code in codes]
    clamped = list(zip(recomputed, (7.18, 6.21, 7.09, 6.12), strict=True))
    worst("Strip clamped in walls (Hz)", clamped, "table 5.2, recomputed", abs=0.005)


MISS = pytest.mark.xfail(strict=True, raises=AssertionError, reason="missed: the thesis's floors are hardly clamped")


@pytest.mark.parametrize(
    ("code", "printed"),
    [("DC", 7.05), ("SC", 6.95), pytest.param("DH", 6.08, marks=MISS), pytest.param("SH", 5.99, marks=MISS)],
)
def test_strip_clamped_in_walls(worst, code, printed):
    """The target is 2 %, and two rows miss it by up to 0.2 %.

    The thesis prints a spring of 0.05 N·m/rad, where its formula gives 75,000. Its double-leaf values are those of a
    floor without clamping, and its single-leaf ones are lower still, which no clamping can give.
    """
    found = transmission(4.5, CLT[0], 282, walls(code), 1).frequencies_hz[0]
    worst(f"Strip clamped in walls, {code}, as printed (Hz)", [(found, printed)], "table 5.2", rel=0.02)


def test_the_printed_double_leaf_floors_are_not_clamped(worst):
    rows = (("DC", 7.05), ("DH", 6.08))
    pairs = [(transmission(4.5, CLT[0], 282, two_spans(code), 1).frequencies_hz[0], hz) for code, hz in rows]
    worst("The double-leaf floors in walls, computed without clamping (Hz)", pairs, "table 5.2", abs=0.03)


def test_draft_response(worst, agrees):
    rows = [
        ("F1", 7.06, 1316, 89.29, 2.98, 1.19, 1.124),
        ("F1", 6.09, 1316, 131.82, 3.62, 1.47, 1.385),
        ("F2", 8.16, 984.2, 95.96, 3.25, 1.27, 1.398),
        ("F2", 7.04, 984.2, 150.57, 3.94, 1.58, 1.727),
        ("F3", 16.06, 406.4, 13.17, 2.98, 1.67, 1.490),
        ("F3", 13.85, 406.4, 31.94, 3.62, 2.12, 1.888),
        ("F4", 20.22, 256.5, 4.75, 3.23, 1.66, 1.566),
        ("F4", 17.43, 256.5, 14.49, 3.91, 2.14, 2.018),
    ]
    accelerations, peaks, forced, velocities = [], [], [], []
    for name, hz, mass, acceleration, peak, printed, by_formula in rows:
        stiffnesses, _, damping, _ = FLOORS[name]
        k_imp, ours = ec5_2019.higher_mode_factor(4.5, 3.6, *stiffnesses), 1000 * ec5_2019.peak_velocity(hz, mass)
        accelerations.append((1000 * ec5_2019.resonant_acceleration(hz, damping, mass), acceleration))
        peaks.append((ours, peak))
        forced.append((ec5_2019.rms_velocity(ours, k_imp, hz, 0.02, 0.69), printed))
        velocities.append((ec5_2019.rms_velocity(ours, k_imp, hz, damping, ec5_2019.eta(k_imp)), by_formula))
    worst("Draft a_rms (mm/s²)", accelerations, "tables 6.3 and 6.6", rel=0.002)
    worst("Draft peak velocity (mm/s)", peaks, "tables 6.3 and 6.6", rel=0.002)
    worst("Draft v_rms with the thesis's ζ = 0.02 and η = 0.69 (mm/s)", forced, "table 6.6", abs=0.006)
    worst("Draft v_rms (mm/s)", velocities, "eq. 3.11, recomputed", abs=0.001)


def test_combined_method(worst):
    modes = Oscillators(np.array([8.144, 14.75]), np.array([1047.1, 428.9]))
    velocity, acceleration = combined.motions(modes, 2.742e6, 0.04, 4.5, np.array([2.72]))

    def pairs(motion, printed):
        ours = 1000 * np.array([*motion.harmonics[0], motion.steady[0], motion.transient[0], motion.total[0]])
        return list(zip(ours, printed, strict=True))

    source = "eq. 6.17 to 6.33"
    printed = (24.44, 19.41, 204.75, 29.25, 209.2, 238.9, 317.5)
    worst("Combined method, acceleration (mm/s²)", pairs(acceleration, printed), source, rel=0.0005)
    worst(
        "Combined method, velocity (mm/s)",
        pairs(velocity, (0.69, 0.55, 5.82, 0.83, 5.94, 6.74, 8.99)),
        source,
        abs=0.01,
    )
    rounded = Oscillators(np.array([8.14, 14.75]), modes.masses)
    _, acceleration = combined.motions(rounded, 2.742e6, 0.04, 4.5, np.array([2.72]))
    worst("Its acceleration with the printed 8.14 Hz (mm/s²)", pairs(acceleration, printed), source, rel=0.003)
    worst("Build-up ρ", [(build_up(0.04, 8.144, 4.5, walking_speed(2.72)), 0.916)], source, abs=0.0005)
    assert combined.load_coefficients(np.array([2.72]))[0] == pytest.approx([0.5, 0.078, 0.067, 0.065], abs=0.0005)
    assert [effective_impulse(2.72, hz) for hz in (8.144, 14.75)] == pytest.approx([11.50, 5.31], abs=0.005)

    # The thesis's distribution of pace is not given. With ours the percentiles are known to come out 3 % higher.
    found = combined.field_response(Field("own room", 2.742e6, modes), 0.04, 4.5)
    percentiles = [
        (1000 * found.acceleration_90, 215.63),
        (1000 * found.velocity_90, 6.10),
        (found.response_factor, 61),
    ]
    worst("a90, v90 and R with an assumed pace distribution", percentiles, "section 6.2", rel=0.03)
    assert (1000 * found.acceleration_90, 1000 * found.velocity_90) == pytest.approx((221.4, 6.27), rel=0.01)


def test_single_mode_cases(worst):
    rows = [
        ("F1", 6.08, 2.00e6, 1370.0, 3.00, 154.95, 5.54),
        ("F2", 7.06, 1.997e6, 1014.7, 2.36, 224.02, 4.43),
        ("F3", 13.85, 3.026e6, 399.4, 3.00, 99.06, 7.51),
        ("F4", 17.43, 3.026e6, 252.2, 3.00, 48.49, 8.88),
    ]
    harmonics, transients = [], []
    for name, hz, stiffness, mass, pace, harmonic, transient in rows:
        mode = Oscillators(np.array([hz]), np.array([mass]))
        velocity, acceleration = combined.motions(mode, stiffness, FLOORS[name][2], 4.5, np.array([pace]))
        harmonics.append((1000 * acceleration.harmonics.max(), harmonic))
        transients.append((1000 * velocity.transient[0], transient))
    worst("Largest harmonic of one mode (mm/s²)", harmonics, "table 6.6", rel=0.003)
    worst("Transient velocity of one mode (mm/s)", transients, "table 6.6", rel=0.003)


def test_eurocode_2004_on_the_joisted_floor(worst):
    case = Case(panel(4.5, 3.6, *JOISTS, 190, ribbed=True))
    found = ec5_2004.assess(case, ec5_2004.NationalChoices())
    _, deflection, velocity = found.criteria
    pairs = [
        (found.quantities["n40"], 5.703),
        (velocity.value, 0.004663),
        (velocity.limit, 0.01617),
        (ec5_2019.case_effective_width(case), 0.945),
        (1000 * deflection.value, 0.332),
    ]
    worst("EN 1995-1-1:2004: n40, v, its limit, b_ef and w", pairs, "floor F3, recomputed", rel=0.001)


def test_polynomial_contact_times(worst):
    pairs = [(polynomial_footfall(pace)[1], s) for pace, s in ((1.5, 0.911), (1.75, 0.766), (2.0, 0.674), (2.5, 0.558))]
    worst("Contact time of the polynomial footfall (s)", pairs, "table 2.3, recomputed", abs=0.0005)
