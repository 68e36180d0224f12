"""Timber diaphragms and their joints against Mirra (2022).

Each tolerance is the rounding of the printed value, or else the closest that the printed formulas come to it: 12 % for
the as-built floors loaded across their joists, whose printed deflections do not even rise with the force, and 3 % for
the 5 mm screw, whose shank is not printed. Three printed strengths of joints and the floors' initial stiffness do not
follow from the printed inputs; those are compared with an independent calculation from the same formulas.
"""

import math
from dataclasses import replace

import pytest

from apps.jobs.diaphragm import model_diaphragm
from calibration.cyclic.diaphragm_stiffness import Diaphragm
from models.seismic.diaphragms import as_built, energy, joints
from models.seismic.diaphragms.as_built import Members
from models.seismic.diaphragms.macro_element import Mesh
from models.seismic.diaphragms.plywood import Columns, overlay_backbone
from models.seismic.diaphragms.screw import Screw, ScrewCurve, predict_screw, slip_modulus
from sample_data import sample_path

RECOMPUTED = "independent calculation from Mirra (2022)"


def source(place):
    return f"Mirra (2022), {place}"


@pytest.mark.parametrize(
    ("floor", "planks", "thickness", "force", "printed"),
    [
        ("DFpar-1", 23, 18, 4.0, 10.6),
        ("DFpar-1", 23, 18, 11.3, 30.0),
        ("DFpar-2", 24, 24, 5.0, 9.6),
        ("DFpar-2", 24, 24, 15.8, 30.2),
    ],
)
def test_as_built_along_the_joists(agrees, floor, planks, thickness, force, printed):
    ours = force * 1e6 / as_built.bending_stiffness(Members(planks, 0.165, thickness / 1e3, 11210e6), 2.4)
    agrees(f"{floor} under {force} kN (mm)", ours=ours, reference=printed, source=source("table 5.1"), abs=0.1)


@pytest.mark.parametrize(
    ("force", "printed", "recomputed"), [(1.1, 11.1, 11.1), (2.2, 29.7, 26.7), (1.0, 11.2, 9.9), (2.5, 30.1, 32.1)]
)
def test_as_built_across_the_joists(agrees, force, printed, recomputed):
    ours = 1e3 * as_built.deflection_across_joists(Members(6, 0.05, 0.11, 13120e6), 2.3, 14, force * 1e3)
    assert ours == pytest.approx(recomputed, abs=0.1)
    agrees(f"DFper-3/4 under {force} kN (mm)", ours=ours, reference=printed, source=source("table 5.1"), rel=0.12)


def screw(diameter, shank):
    return predict_screw(Screw(diameter / 1e3, shank / 1e3, 1000e6, 17e6, 0.018, 444, 469))


def test_screw_stiffness(agrees):
    modulus = slip_modulus(math.sqrt(444 * 469), 4.5e-3) / 1e6
    for quantity, ours, printed in (
        ("K₀", screw(4.5, 3.1).curve.stiffness / 1e6, 0.64),
        ("slip modulus, divisor 30", modulus, 1.08),
        ("slip modulus, divisor 25", modulus * 30 / 25, 1.30),
    ):
        agrees(f"4.5 mm screw: {quantity} (kN/mm)", ours=ours, reference=printed, source=source("table 5.3"), rel=0.01)


@pytest.mark.parametrize(
    ("diameter", "shank", "printed", "force", "tolerance"),
    [(4.5, 3.1, (11.3, 7.9, 35.5, 13.7), 3.2, 0.01), (5.0, 3.7, (13.7, 9.6, 29.7, 13.3), 3.9, 0.03)],
)
def test_screw_curve(agrees, diameter, shank, printed, force, tolerance):
    found, tables = screw(diameter, shank), source("tables 5.4 and 5.5")
    geometry = {
        "hinge in the plank (mm)": found.plank_hinge_depth * 1e3,
        "hinge in the plywood (mm)": found.plywood_hinge_depth * 1e3,
        "hinge angle (°)": math.degrees(found.hinge_angle),
        "slip at the peak (mm)": found.curve.peak_slip * 1e3,
    }
    for (quantity, ours), value in zip(geometry.items(), printed, strict=True):
        name, allowed = f"{diameter} mm screw: {quantity}", {"rel": 0.01}
        if value == 7.9:  # Ours is 7.98, which is 1.01 % above 7.9 and 0.4 % above 7.95.
            name, allowed = f"{name}; 1 % plus the print's rounding of 0.05", {"abs": 0.01 * value + 0.05}
        agrees(name, ours=ours, reference=value, source=tables, **allowed)
    pair = 2 * found.curve.peak_force / 1e3
    agrees(f"{diameter} mm screw: strength of two (kN)", ours=pair, reference=force, source=tables, rel=tolerance)


@pytest.mark.parametrize(
    ("floor", "columns", "fastener", "printed", "stiffness", "secant"),
    [
        ("DFpar-1s", Columns(6, 0.67, 2.4, 23, 25, 0.05, True), (4.5, 1.6, 13.7), (73.0, 59.9), 6.24, 1.97),
        ("DFpar-2s", Columns(6, 0.67, 2.4, 24, 25, 0.05, True), (5, 2.0, 13.3), (94.1, 58.1), 7.78, 2.62),
        ("DFper-4s", Columns(3, 1.2, 2.3, 23, 60, 0.05), (5, 1.95, 13.3), (67.7, 27.3), 13.30, 2.86),
        ("DRpar-5s", Columns(4.5, 0.825, 2.73, 20, 36, 0.05), (4.5, 1.6, 13.7), (40.8, 48.8), 4.68, 1.24),
    ],
)
def test_floor_backbones(agrees, floor, columns, fastener, printed, stiffness, secant):
    diameter, force, slip = fastener
    curve = ScrewCurve(force * 1e3, slip / 1e3, 50e3 * diameter**1.7, force * 1e3 / 8)
    backbone = overlay_backbone(columns, curve)
    law, tables = backbone.law, source("tables 5.6 and 5.7")
    agrees(f"{floor}: peak (kN)", ours=law.peak_force / 1e3, reference=printed[0], source=tables, rel=0.01)
    agrees(f"{floor}: at (mm)", ours=law.peak_displacement * 1e3, reference=printed[1], source=tables, rel=0.01)
    assert law.k0 == pytest.approx(backbone.force[1] / backbone.deflection[1], rel=0.03)
    rocking = overlay_backbone(replace(columns, sliding_screws=1e9), curve).initial_stiffness / 1e6
    agrees(f"{floor}: K₀ of rocking alone (kN/mm)", ours=rocking, reference=stiffness, source=RECOMPUTED, rel=0.01)
    at = abs(backbone.deflection - columns.length / 100).argmin()
    ours = backbone.force[at] / backbone.deflection[at] / 1e6
    agrees(f"{floor}: secant at 1 % drift (kN/mm)", ours=ours, reference=secant, source=RECOMPUTED, rel=0.01)


@pytest.mark.parametrize(("secant", "printed"), [(5.45, 3441), (2.02, 1277), (5.70, 3600)])
def test_equivalent_shear_stiffness(agrees, secant, printed):
    ours = Diaphragm(2.4, 3.8).shear_stiffness(1e-3, secant * 1e3) / 1e3
    quantity = f"DFpar-1s: G_d at a secant of {secant} kN/mm (N/mm)"
    agrees(quantity, ours=ours, reference=printed, source=source("table 4.8"), rel=0.009)


def test_macro_element(agrees):
    mesh, shell = Mesh.of(1.0, 2.0, 6.0), as_built.equivalent_shell(Members(13, 0.06, 0.13, 10e9), 6.0, 0.036)
    for quantity, ours, printed in (
        ("strain at the peak", mesh.strain(0.06), 0.015),
        ("stress at the peak (MPa)", mesh.axial_force(150e3 / 2), 8840),
        ("modulus (MPa)", mesh.axial_rigidity(10e6 / 2), 2.36e6),
        ("shell's modulus (MPa)", shell.modulus / 1e6, 61200),
    ):
        agrees(f"Macro-element: {quantity}", ours=ours, reference=printed, source=source("appendix D"), rel=0.002)


def test_joints(agrees):
    found, printed = model_diaphragm(sample_path("floors/diaphragm.toml")).joints, source("§5.5")
    for quantity, ours, reference, origin, tolerance in (
        ("A, second leaf (kN)", joints.sliding_strength(0.15e6, 0.041, 0.78, 0) / 1e3, 6.1, printed, {"rel": 0.01}),
        ("B, bar in weak mortar (kN)", joints.bar_strength(4.84e6, 0.007, 0.1) / 1e3, 0.7, printed, {"abs": 0.05}),
        ("B, bar in strong mortar (kN)", joints.bar_strength(8.76e6, 0.007, 0.1) / 1e3, 0.9, printed, {"abs": 0.05}),
        ("B, stiffness (kN/mm)", found["hook"].stiffness / 1e6, 6.32, printed, {"abs": 0.005}),
        ("D, four screws (kN/mm)", 4 * slip_modulus(477, 0.005, steel_plate=True) / 1e6, 10.1, printed, {"rel": 0.02}),
        ("D, stiffness (kN/mm)", found["brackets"].stiffness / 1e6, 3.8, printed, {"rel": 0.02}),
        ("E, glue (kN)", found["glued-hook"].pull.strength / 1e3, 4.3, printed, {"abs": 0.05}),
        ("F, both screws (kN/mm)", found["inclined"].stiffness / 1e6, 31.5, printed, {"abs": 0.05}),
        ("G, stiffness (kN/mm)", found["blocks"].stiffness / 1e6, 1.8, printed, {"abs": 0.05}),
        ("E, wall (kN; printed 11.3)", found["glued-hook"].push.strength / 1e3, 10.78, RECOMPUTED, {"abs": 0.005}),
        ("C, bricks (kN; printed 7.1)", found["angle"].pull.strength / 1e3, 6.69, RECOMPUTED, {"abs": 0.005}),
    ):
        agrees(f"Joint {quantity}", ours=ours, reference=reference, source=origin, **tolerance)


@pytest.mark.parametrize(
    ("period", "q", "printed", "table"),
    [
        *((0.10, q, printed, "7.7") for q, printed in ((1.5, 0.11), (2, 0.13), (2.5, 0.16))),
        *((0.14, q, printed, "7.7") for q, printed in ((2.5, 0.22), (3, 0.25), (3.5, 0.28))),
        (0.21, 4.0, 0.47, "6.1"),
    ],
)
def test_effective_period(agrees, period, q, printed, table):
    ours = period * energy.period_ratio(energy.equal_energy_ductility(q))
    quantity = f"Effective period from {period} s at q = {q} (s)"
    agrees(quantity, ours=ours, reference=printed, source=source(f"table {table}"), abs=0.005)


def test_hysteretic_energy(agrees, timberlab):
    options = ("--period", 0.14, "--q", 3.5, "--mass-t", 43.267, "--duration", 4.6, "--pseudo-velocity", 0.884)
    found = timberlab("masonry", "effective-period", *options, "--json").json
    assert (found["ductility"], found["effective_period_s"]) == (6.625, pytest.approx(0.28, abs=0.005))
    for quantity, key, printed in (
        ("Duration of the response (s)", "response_duration_s", 7.68),
        ("Hysteretic energy (kJ)", "hysteretic_energy_kJ", 52.673),
    ):
        agrees(quantity, ours=found[key], reference=printed, source=source("appendix G"), rel=0.004)
