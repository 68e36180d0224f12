"""CLT walls of Pacchioli 2021

The thesis has shell models and we have beams, so its periods are met within a few per cent, and not for the walls whose
printed values contradict the others. pacchioli_walls.csv holds its tables I.2-4, I.2-5a and I.2-8, and the period of an
independent flexibility calculation. A wall's name is its height and length, Low or High mass, Weak or Strong
earthquake.
"""

import csv
import re
from pathlib import Path

import numpy as np
import pytest

from apps.jobs.cyclic import evaluate_cyclic
from models.seismic.clt.assembler import clt_model
from models.seismic.clt.building import seismic_mass
from models.seismic.clt.connectors import PRODUCTS
from models.seismic.clt.equivalent_modulus import abacus_stiffnesses
from models.seismic.clt.linear import LinearModel
from models.seismic.clt.period import predicted_ratio, rocking_periods
from sample_data import sample_path
from tests.models.seismic.clt_walls import RIGID_CONTACT, clt_wall

THESIS = "Pacchioli 2021"

with (Path(__file__).parent / "pacchioli_walls.csv").open(encoding="utf-8") as file:
    WALLS = {f"{r['height_m']}/{r['length_m']} {r['mass']}{r['earthquake']}": r for r in csv.DictReader(file)}

# Tables I.3-4 to I.3-7. By length (m) and hold-down (kN/mm): 1, 3 and 5 storeys, each under 0, 9.75 and 19.5 kN/m.
PERIOD_RATIOS = {
    (2, 5): ((1.91, 1.91, 1.81), (2.22, 1.95, 1.90), (2.25, 2.11, 1.90)),
    (4, 5): ((1.65, 1.62, 1.65), (2.08, 1.59, 1.46), (2.30, 1.72, 1.58)),
    (6, 5): ((1.46, 1.46, 1.46), (1.91, 1.43, 1.29), (2.20, 1.47, 1.27)),
    (2, 10): ((1.52, 1.52, 1.52), (1.71, 1.66, 1.60), (1.70, 1.70, 1.62)),
    (4, 10): ((1.34, 1.34, 1.32), (1.63, 1.45, 1.30), (1.77, 1.57, 1.45)),
    (6, 10): ((1.26, 1.26, 1.26), (1.53, 1.41, 1.20), (1.70, 1.42, 1.29)),
    (2, 15): ((1.37, 1.37, 1.37), (1.51, 1.51, 1.40), (1.55, 1.55, 1.50)),
    (4, 15): ((1.24, 1.24, 1.24), (1.43, 1.39, 1.28), (1.50, 1.42, 1.32)),
    (6, 15): ((1.17, 1.17, 1.17), (1.37, 1.28, 1.15), (1.50, 1.33, 1.24)),
}
CASES = {
    (length, hold_down, storeys, load): ratio
    for (length, hold_down), rows in PERIOD_RATIOS.items()
    for storeys, row in zip((1, 3, 5), rows, strict=True)
    for load, ratio in zip((0, 9.75, 19.5), row, strict=True)
}


def worst(agrees, quantity, pairs, source, **tolerance):
    """One row for a table of (ours, reference): its largest relative error."""
    name = max(pairs, key=lambda key: abs(pairs[key][0] / pairs[key][1] - 1))
    ours, reference = pairs[name]
    agrees(f"{quantity}, worst of {len(pairs)}: {name}", ours=ours, reference=reference, source=source, **tolerance)


def period(wall, rocking):
    return LinearModel.of(wall, rocking).modes.periods[0]


def study_wall(row, keys, **others):
    """The panels' mass is not published; 50 kg/m² is assumed."""
    storeys, length = int(row["height_m"]) // 3, float(row["length_m"])
    mass = seismic_mass({"L": 2.5, "H": 4.0}[row["mass"]], 2.0, 6 * length) + 0.05 * 3 * length
    return clt_wall([mass] * (storeys - 1) + [mass / 2], {"length_m": length, **keys}, **others)


def stiffnesses(row):
    return [float(value) for value in row["stiffnesses_kN_per_mm"].split()]


def equivalent_period(row):
    return period(study_wall(row, {"equivalent_modulus_MPa": [10 * value for value in stiffnesses(row)]}), "none")


def component_period(row, layout):
    """Some totals of hold-downs are odd, so each storey has one connector that is half its total."""
    joints = re.findall(r"(\d+)([AB])\+(\d+)", layout)
    connectors = {
        str(storey): {
            "slip_modulus_kN_per_mm": int(total) / 2 * PRODUCTS[{"A": "WHT340", "B": "WHT620"}[kind]].stiffness / 1e6,
            "design_strength_kN": 40,
        }
        for storey, (total, kind, _) in enumerate(joints)
    }
    keys = {"hold_down": list(connectors), "hold_downs": 1, "brackets": [int(joint[2]) for joint in joints]}
    return period(study_wall(row, keys, connectors=connectors, panel={"shear_modulus_MPa": 6600 / 2.7}), "two-way")


def rocking_wall(length, hold_down, storeys, load, *, base_only=False):
    moduli = {"hold-down": hold_down, "bracket": 5, "rigid": 200}
    connectors = {name: {"slip_modulus_kN_per_mm": k, "design_strength_kN": 10 * k} for name, k in moduli.items()}
    keys = {"length_m": length, "gravity_kN": load * length, "bracket": "bracket", "brackets": length}
    keys["hold_down"] = ["hold-down", *["rigid" if base_only else "hold-down"] * (storeys - 1)]
    keys["hold_downs"] = [50 if name == "rigid" else 1 for name in keys["hold_down"]]
    return clt_wall([5.0] * storeys, keys, level="D", panel=RIGID_CONTACT, connectors=connectors)


def test_masses(agrees):
    printed = {2.5: (3.8, 7.6, 11.4), 4.0: (5.6, 11.3, 16.9)}
    pairs = {
        f"G = {load} kN/m², L = {length} m": (seismic_mass(1e3 * load, 2e3, 6 * length) / 1e3, mass)
        for load, masses in printed.items()
        for length, mass in zip((2, 4, 6), masses, strict=True)
    }
    worst(agrees, "Floor mass (t)", pairs, f"{THESIS}, table I.2-1", abs=0.05)
    assert all(abs(ours - mass) <= 0.05 for ours, mass in pairs.values())
    for building, width, masses in (("A", 17.1, (14.0, 11.3)), ("B", 23.3, (19.0, 15.3))):
        for floor, imposed, mass in zip(("floor", "roof"), (2e3, 0.0), masses, strict=True):
            ours = seismic_mass(2.5e3, imposed, width * 15.5 / 6) / 1e3
            source = f"{THESIS}, table II.2-1"
            agrees(f"Building {building}, {floor} mass a wall (t)", ours=ours, reference=mass, source=source, abs=0.05)


@pytest.mark.parametrize(("wall", "load", "mass"), [("CLT", 18.5 * 2.95, 5.45), ("Light-frame", 8 * 4.88, 4.00)])
def test_masses_of_tested_walls(agrees, wall, load, mass):
    result = evaluate_cyclic(sample_path("cyclic/simulated-wall.csv"), vertical_load_kN=load)
    source = "Ceccotti, Massari and Pozza 2016, table 1"
    agrees(
        f"{wall} wall as an oscillator (t)", ours=result.oscillator.mass / 1e3, reference=mass, source=source, rel=0.025
    )


def test_connectors_scale_by_their_nails(agrees):
    for quantity, ours, reference, tolerance in (
        ("WHT620 with 24 nails (kN/m)", PRODUCTS["WHT620"].with_nails(24).stiffness / 1e3, 6115, 1e-4),
        ("NP12 scaled to NP26, stiffness (kN/mm)", PRODUCTS["NP12"].with_nails(26).stiffness / 1e6, 12.58, 2e-3),
        ("NP12 scaled to NP26, strength (kN)", PRODUCTS["NP12"].with_nails(26).design_strength / 1e3, 90.09, 1e-4),
    ):
        agrees(quantity, ours=ours, reference=reference, source=THESIS, rel=tolerance)


@pytest.mark.parametrize(("earthquake", "pga", "tolerance"), [("W", 0.25, 1e-4), ("S", 0.35, 0.003)])
def test_abacus_is_the_line_through_the_calibrated_walls(agrees, earthquake, pga, tolerance):
    rows = [row for row in WALLS.values() if row["earthquake"] == earthquake]
    slenderness = [int(row["height_m"]) / int(row["length_m"]) for row in rows]
    fitted = np.polyfit(slenderness, [1e3 * stiffnesses(row)[0] for row in rows], 1)
    line = np.polyfit([2, 6], [abacus_stiffnesses(ratio, pga, 1)[0] / 1e3 for ratio in (2, 6)], 1)
    for name, ours, reference in zip("ab", line, fitted, strict=True):
        source = f"least squares on {THESIS}, table I.2-5a"
        agrees(f"Abacus at {pga} g, {name} (N/mm)", ours=ours, reference=reference, source=source, rel=tolerance)


def test_abacus_over_the_height(agrees):
    shares = abacus_stiffnesses(3, 0.25, 7)[1:] / abacus_stiffnesses(3, 0.25, 1)
    printed = (0.690, 0.663, 0.646, 0.634, 0.624, 0.616)
    pairs = {f"level {level}": pair for level, pair in enumerate(zip(shares, printed, strict=True), 1)}
    worst(agrees, "Abacus, share of the ground storey's modulus", pairs, f"{THESIS}, equation 2", abs=0.0005)


def test_periods_of_the_equivalent_walls(agrees):
    periods = {name: equivalent_period(row) for name, row in WALLS.items()}
    sticks = {name: (periods[name], float(row["stick_period_s"])) for name, row in WALLS.items()}
    worst(agrees, "Equivalent-modulus period (s)", sticks, "an independent flexibility calculation", rel=0.005)
    contradictory = {"15/2 LW", "15/2 HW", "15/2 LS", "15/2 HS", "15/6 LW", "21/4 LW", "21/4 HW"}
    pairs = {name: (periods[name], float(WALLS[name]["equivalent_period_s"])) for name in WALLS.keys() - contradictory}
    worst(agrees, "Equivalent-modulus period (s)", pairs, f"{THESIS}, table I.2-8 (7 of 32 left out)", rel=0.065)
    close = {name: pair for name, pair in pairs.items() if name not in ("9/6 LS", "21/6 HW")}
    worst(agrees, "Equivalent-modulus period (s)", close, f"{THESIS}, table I.2-8 (9 of 32 left out)", rel=0.035)


def test_periods_of_the_walls_with_connectors(agrees):
    """The layouts of 21/4 HW and 21/4 LS seem to be printed in each other's rows."""
    swapped = {"21/4 HW": "21/4 LS", "21/4 LS": "21/4 HW"}
    for title, rows, expected in (("as printed", {}, 27), ("with two rows exchanged", swapped, 29)):
        errors = [
            component_period(row, WALLS[rows.get(name, name)]["layout"]) / float(row["component_period_s"]) - 1
            for name, row in WALLS.items()
        ]
        agrees(
            f"Component-model periods within 10 % of table I.2-8, of 32, {title}",
            ours=np.sum(np.abs(errors) <= 0.1),
            reference=expected,
            source="an independent flexibility calculation",
            abs=0,
        )


@pytest.mark.parametrize(("heights", "tolerance"), [((1,), 0.031), ((3, 5), 0.062)])
def test_period_ratio_of_unloaded_walls(agrees, heights, tolerance):
    """The table is met only if the base alone rocks. One wall is 6.23 % above its 2.22, and 5.99 % above 2.225."""
    pairs = {}
    for (length, hold_down, storeys, load), ratio in CASES.items():
        if storeys in heights and not load:
            wall = rocking_wall(length, hold_down, storeys, load, base_only=True)
            name = f"{storeys} storeys, {length} m, {hold_down} kN/mm"
            pairs[name] = period(wall, "pivot") / period(wall, "none"), ratio
    title, source = "Period ratio with the base rocking", f"{THESIS}, table I.3-7"
    if edge := pairs.pop(name := "3 storeys, 2 m, 5 kN/mm", None):
        quantity = f"{title}, {name}; 6.2 % plus the print's rounding of 0.005"
        agrees(quantity, ours=edge[0], reference=edge[1], source=source, abs=tolerance * edge[1] + 0.005)
    worst(agrees, title, pairs, source, rel=tolerance)


@pytest.mark.parametrize(("storeys", "load"), [(1, 0), (1, 19.5), (3, 9.75), (3, 19.5), (5, 9.75), (5, 19.5)])
def test_period_ratio_by_stepped_sines(agrees, storeys, load):
    """The middle wall of the study. Its masses and damping are not published, so the predictor's 12 % is allowed."""
    agrees(
        f"Period ratio by stepped sines, {storeys} storeys, 4 m, 10 kN/mm, {load} kN/m",
        ours=rocking_periods(rocking_wall(4, 10, storeys, load), 0.010, 0.05).period_ratio,
        reference=CASES[4, 10, storeys, load],
        source=f"{THESIS}, tables I.3-4 to I.3-7",
        rel=0.12,
    )


def test_predictor(agrees):
    predictions = {case: predicted_ratio(rocking_wall(*case)) for case in CASES}
    assert not any(one.out_of_range for one in predictions.values())
    example = predictions[2, 5, 3, 9.75]
    assert (example.slenderness, example.load_ratio) == pytest.approx((45, 0.056), rel=0.005)
    source = f"{THESIS}, equation 8"
    agrees("Predicted τ_up, 3 storeys, 2 m", ours=example.period_ratio, reference=2.017, source=source, abs=0.0005)
    for title, loaded, printed in (("unloaded", False, 18), ("loaded", True, 12)):
        errors = [abs(predictions[case].period_ratio / CASES[case] - 1) for case in CASES if bool(case[3]) == loaded]
        source = f"{THESIS}, table I.3-9"
        agrees(
            f"Predictor's worst error, {title} (%)", ours=100 * max(errors), reference=printed, source=source, abs=0.5
        )


@pytest.mark.parametrize(
    ("area", "brackets", "force", "rate", "printed_period"),
    [(1500, [5, 5, 4, 3, 2], 387.2, 74, 0.63), (2250, [7, 6, 6, 5, 4, 3, 2], 560.9, 70, 0.83)],
)
def test_walls_with_ties(agrees, area, brackets, force, rate, printed_period):
    """The panels of this study are not published, so its periods are indicative, and 10 % is allowed."""
    keys = {"length_m": 6, "anchorage": "T", "tie_area_mm2": area, "brackets": brackets}
    wall = clt_wall([15.5] * (len(brackets) - 1) + [12.8], keys, level="D")
    (per_newton,) = clt_model(wall).structure.checks[0].forces.values()
    title, source = f"Ties, {len(brackets)} storeys", f"{THESIS}, tables II.2-5 and II.2-6"
    agrees(f"{title}: working rate (%)", ours=1e5 * force * per_newton, reference=rate, source=source, abs=1.5)
    agrees(f"{title}: period (s)", ours=period(wall, "pivot"), reference=printed_period, source=source, rel=0.1)
