"""From the tables of a floor, a screw and a joint to their models. The floor's job and the building both use them."""

import math
from dataclasses import dataclass
from pathlib import Path

from acquisition.files.access import referred_path
from acquisition.files.saved import InputFile
from acquisition.files.schemas.diaphragm import FloorLaw, PlywoodTable, ScrewTable, SheetsTable, TimberTable
from acquisition.files.schemas.joints import JointTable
from apps.jobs.force_displacement import read_curve
from calibration.screw_curve import ScrewFit, fit_screw
from models.errors import located
from models.hysteresis.bilinear import Bilinear
from models.hysteresis.elastic import MultilinearElastic
from models.hysteresis.law import Law
from models.hysteresis.mirra import INTERCEPT_SHARE
from models.seismic.diaphragms import as_built, joints
from models.seismic.diaphragms.as_built import Members
from models.seismic.diaphragms.joints import Joint
from models.seismic.diaphragms.plywood import Panels
from models.seismic.diaphragms.screw import (
    Screw,
    ScrewCurve,
    ScrewPrediction,
    predict_screw,
    screw_warnings,
    slip_modulus,
)

AS_BUILT_DRIFT = 0.05
"""How far an as-built floor's curve is followed."""


@dataclass(frozen=True, eq=False)
class GivenScrew:
    curve: ScrewCurve
    prediction: ScrewPrediction | None = None
    fit: ScrewFit | None = None
    inputs: tuple[InputFile, ...] = ()
    warnings: tuple[str, ...] = ()


def given_screw(table: ScrewTable, sheets: SheetsTable, timber: TimberTable, path: Path) -> GivenScrew:
    if table.test:
        return _fitted_screw(table, referred_path(table.test, path))
    if table.peak_force_kN and table.peak_slip_mm and table.k0_kN_per_mm:
        peak, intercept = table.peak_force_kN * 1e3, (table.f0_kN or INTERCEPT_SHARE * table.peak_force_kN) * 1e3
        return GivenScrew(ScrewCurve(peak, table.peak_slip_mm / 1e3, table.k0_kN_per_mm * 1e6, intercept))
    assert table.diameter_mm and table.shank_diameter_mm
    plank, plywood = timber.plank_thickness_mm / 1e3, sheets.thickness_mm / 1e3
    screw = Screw(
        table.diameter_mm / 1e3,
        table.shank_diameter_mm / 1e3,
        table.steel_strength_MPa * 1e6,
        table.withdrawal_parameter_MPa * 1e6,
        table.thread_length_mm / 1e3 if table.thread_length_mm else min(plank, plywood),
        timber.plank_density_kg_per_m3,
        sheets.density_kg_per_m3,
    )
    predicted = predict_screw(screw)
    return GivenScrew(predicted.curve, predicted, warnings=tuple(screw_warnings(screw, plank, plywood)))


def _fitted_screw(table: ScrewTable, test: Path) -> GivenScrew:
    measured = read_curve(
        test,
        displacement=table.displacement,
        force=table.force,
        displacement_unit=table.displacement_unit,
        force_unit=table.force_unit,
    )
    with located(test):
        fit = fit_screw(measured.history, table.screws_in_test or 1)
    warnings = (*measured.warnings, *(f"{test.name} {text}" for text in fit.warnings))
    return GivenScrew(fit.curve, fit=fit, inputs=measured.inputs, warnings=warnings)


def laid_panels(table: PlywoodTable) -> Panels:
    (x, y), (along_x, along_y) = table.panel_mm, table.screw_spacing_mm
    size, spacing = (x / 1e3, y / 1e3), (along_x / 1e3, along_y / 1e3)
    return Panels(size, spacing, table.edge_distance_mm / 1e3, table.staggered, table.touching)


def is_along_joists(timber: TimberTable, direction: int) -> bool:
    return timber.joists_along == "xy"[direction]


def joists_in(timber: TimberTable, breadth: float) -> Members:
    """Those of a floor that is this broad across them, with one at each edge."""
    count = round(breadth * 1e3 / timber.joist_spacing_mm) + 1
    return Members(count, timber.joist_width_mm / 1e3, timber.joist_depth_mm / 1e3, timber.joist_modulus_MPa * 1e6)


def bending_members(timber: TimberTable, direction: int, width: float) -> Members:
    """What spans across a load in this direction."""
    if not is_along_joists(timber, direction):
        return joists_in(timber, width)
    plank = timber.plank_width_mm / 1e3
    return Members(width / plank, plank, timber.plank_thickness_mm / 1e3, timber.plank_modulus_MPa * 1e6)


def as_built_law(timber: TimberTable, direction: int, half_span: float, width: float) -> tuple[Law, list[str]]:
    """Of half the floor under a load at mid-span, without the planks' friction; and what to warn of."""
    if timber.roof:
        return Bilinear(as_built.shear_stiffness(as_built.ROOF_SHEAR_STIFFNESS, half_span, width)), []
    members, plank = bending_members(timber, direction, width), timber.plank_width_mm / 1e3
    if is_along_joists(timber, direction):
        return Bilinear(as_built.bending_stiffness(members, half_span)), []
    couples = max(1, round(half_span / plank))
    deflections, forces = as_built.curve_across_joists(members, half_span, couples, AS_BUILT_DRIFT * half_span)
    points = tuple(zip(deflections.tolist(), forces.tolist(), strict=True))
    return MultilinearElastic(points), as_built.couple_warnings(plank)


def resized(law: Law, table: FloorLaw, half_span: float, width: float) -> Law:
    """A floor in shear keeps its force for each metre of width, and its drift."""
    return law.scaled(width / table.width_m, half_span / table.half_span_m)


def given_joint(table: JointTable) -> Joint:
    given = {key: value for key, value in table if value is not None}  # The schema has checked which are there.

    def group(key: str, *, steel_plate: bool) -> float:
        return sum(slip_modulus(given["density_kg_per_m3"], size / 1e3, steel_plate=steel_plate) for size in given[key])

    def sliding() -> float:
        area, weight = given["sliding_area_mm2"] / 1e6, given["precompression_kN"] * 1e3
        return joints.sliding_strength(given["cohesion_MPa"] * 1e6, area, given["friction"], weight)

    def cracking() -> float:
        thickness, length = given["wall_thickness_mm"] / 1e3, given["engaged_length_mm"] / 1e3
        return joints.wall_strength(given["bond_strength_MPa"] * 1e6, thickness, length)

    load, embedded = given.get("vertical_load_kN", math.nan) * 1e3, given.get("embedded_mm", math.nan) / 1e3
    match table.type:
        case "A":
            return joints.mortar_pocket(load, sliding() if table.sliding_area_mm2 else None)
        case "B":
            bond = joints.bar_strength(given["mortar_strength_MPa"] * 1e6, given["bar_diameter_mm"] / 2e3, embedded)
            return joints.hook_anchor(group("fasteners_mm", steel_plate=True), bond, cracking(), load)
        case "C":
            return joints.steel_angle(sliding(), given["anchors"], group("fasteners_mm", steel_plate=True))
        case "E":
            glue = given["glue_strength_MPa"] * given["groove_area_mm2"]
            return joints.glued_hook(group("fasteners_mm", steel_plate=True), glue, cracking(), load)
        case "F":
            stiffness = sum(joints.inclined_screw_stiffness(size / 1e3, embedded) for size in given["fasteners_mm"])
            return joints.inclined_screws(sliding(), stiffness)
    brackets = table.type == "D"
    groups = group("fasteners_mm", steel_plate=brackets), group("second_fasteners_mm", steel_plate=brackets)
    return joints.anchored_in_series(table.type, sliding() if brackets else cracking(), given["anchors"], groups)
