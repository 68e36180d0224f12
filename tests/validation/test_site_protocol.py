"""The floor check on a real slab, and on simulated floors whose properties are known."""

from dataclasses import replace

import numpy as np
import pytest

from apps.jobs.calibrate_phone import calibrate_phone
from apps.jobs.floor_check import check_floor
from models.floors.metrics import measure
from sample_data.simulate import phone as simulated
from sample_data.simulate.phone import Floor, Phone

SIMULATED = "the simulated floor"


def test_concrete_slab(agrees, shared):
    """The source reads 17.85 Hz from one line of a spectrum, and decay fits give 17.4 Hz."""
    check = check_floor(shared / "data/phone/invh_concrete_slab_walk_jump.csv")
    agrees("Concrete slab, frequency (Hz)", ours=check.frequency_hz, reference=17.6, source="CESSIPy's slab", rel=0.03)


def test_ten_protocols(agrees, tmp_path):
    """Each seed has its own floor (5 to 30 Hz, 1 to 6 %) and phone (100 to 400 Hz, with noise and jitter)."""
    walks, drops, frequencies, dampings = [], [], [], []
    rates_hz = (100, 200, 100, 100, 400, 100, 200, 100, 200, 250)
    for seed, (frequency_hz, rate_hz) in enumerate(zip(np.geomspace(5, 30, 10), rates_hz, strict=True)):
        rng = np.random.default_rng(seed)
        floor = Floor(frequency_hz, rng.uniform(0.01, 0.06), rng.uniform(300, 900), span_m=rng.uniform(3.7, 5))
        phone = Phone(rate_hz * 0.994, 0.008, 0.001, corner_hz=45)
        check = check_floor(simulated.write_protocol(tmp_path, floor, phone, seed))
        walks.append((len(check.of_kind("walk")), 40))
        drops.append((len(check.of_kind("heel_drop")), 12))
        frequencies.append((check.frequency_hz, frequency_hz))
        dampings.append((check.damping_ratio, floor.damping))
    for quantity, pairs, tolerance in (
        ("Walks found", walks, {"abs": 1}),
        ("Heel drops found", drops, {"abs": 0}),
        ("Frequency (Hz)", frequencies, {"rel": 0.02}),
        ("Damping ratio", dampings, {"rel": 0.2}),
    ):
        ours, true = max(pairs, key=lambda pair: abs(pair[0] / pair[1] - 1))
        agrees(f"{quantity}, worst of ten protocols", ours=ours, reference=true, source=SIMULATED, **tolerance)


@pytest.mark.parametrize(("made_on_hz", "used_on_hz", "rate_hz"), [(22, 8, 200), (8, 22, 100)])
def test_a_profile_carries_to_another_floor(agrees, tmp_path, made_on_hz, used_on_hz, rate_hz):
    """The phone rolls off above 20 Hz. Its ratios from the first floor would be out by more than a quarter."""
    phone = Phone(rate_hz, corner_hz=20, clock_drift=200e-6)
    pair = simulated.write_pair(tmp_path, Floor(made_on_hz, modal_mass_kg=500), phone, seed=1, walks=8, drops=4)
    calibrate_phone(pair, save=tmp_path / "profile.json")
    floor, rng = replace(Floor(), frequency_hz=used_on_hz, modal_mass_kg=500), np.random.default_rng(2)
    true = simulated.response(floor, simulated.walking_session(floor, rng, walks=10))[0]
    file = simulated.write_phyphox(tmp_path / "site.zip", simulated.sensed(true, phone, rng))
    walks = check_floor(file, profile=tmp_path / "profile.json").of_kind("walk")
    spans = [slice(*(round(s * simulated.RATE_HZ) for s in (w.event.start_s, w.event.end_s))) for w in walks]
    exact = np.array([measure(true[span], simulated.RATE_HZ).vdv for span in spans])
    ours = np.array([walk.metrics.best.vdv for walk in walks])
    worst = np.argmax(np.abs(ours / exact - 1))
    quantity = f"VDV (m/s^1.75) at {used_on_hz} Hz with a profile made at {made_on_hz} Hz, worst of ten walks"
    agrees(quantity, ours=ours[worst], reference=exact[worst], source=SIMULATED, rel=0.05)
    by_ratios = check_floor(file, profile=tmp_path / "profile.json", correction="ratios")
    assert abs(by_ratios.of_kind("walk")[0].metrics.best.vdv / exact[0] - 1) > 0.25
    assert "other_floor" in {finding.code for finding in by_ratios.verdict.doubts}
