"""A joisted floor by EN 1995-1-1:2025 and EN 1995-1-1:2004

A practitioner's published worked example, not an official one. The tolerance is the rounding of its four figures.
"""

from models.floors.standards import ec5_2004, ec5_2019, ec5_2025
from models.floors.standards.case import Case
from tests.models.floors.examples import panel

SOURCE = "Worked example of an AxisVM add-on"
PLAN = (6.527, 4.0, 2_928_750, 1458)


def test_2025_edition(agrees):
    found = ec5_2025.assess(Case(panel(*PLAN, 113.3, ribbed=True), imposed=0))
    for name, key, factor, printed in (
        ("f1 (Hz)", "frequency_hz", 1, 5.928),
        ("Effective width (m)", "effective_width_m", 1, 0.9262),
        ("Deflection under 1 kN (mm)", "deflection_m", 1000, 2.136),
        ("Impulse (N·s)", "impulse_N_s", 1, 7.418),
        ("Modal mass (kg)", "modal_mass_kg", 1, 739.5),
        ("Peak velocity (mm/s)", "peak_velocity_m_per_s", 1000, 6.414),
        ("k_imp", "k_imp", 1, 1.969),
        ("η", "eta", 1, 0.59),
        ("v_rms (mm/s)", "rms_velocity_m_per_s", 1000, 4.402),
        ("k_res", "k_res", 1, 1),
        ("a_rms (m/s²)", "rms_acceleration_m_per_s2", 1, 0.4781),
    ):
        agrees(f"2025: {name}", ours=factor * found.quantities[key], reference=printed, source=SOURCE, rel=5e-4)
    assert (found.passes, found.grade) == (False, "none")


def test_2004_edition(agrees):
    frequency = ec5_2019.beam_frequency(PLAN[0], PLAN[2], 113.25)
    n40 = ec5_2004.first_modes(frequency, *PLAN)
    velocity = ec5_2004.impulse_velocity(n40, 113.25, *PLAN[:2])
    agrees("2004: n40", ours=n40, reference=10.60, source=SOURCE, abs=0.005)
    agrees("2004: v (m/(N·s²))", ours=velocity, reference=0.00856, source=SOURCE, abs=5e-6)
    limit = ec5_2004.velocity_limit(frequency, 0.01, 87.6)
    agrees("2004: limit on v (m/(N·s²))", ours=limit, reference=0.01488, source=SOURCE, abs=5e-6)
