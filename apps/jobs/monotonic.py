"""Tests with a standard of their own: a joint to EN 26891, a beam to EN 408, a floor's shear stiffness."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar, Unpack

import numpy as np

from acquisition.files.access import PathLike
from acquisition.files.saved import InputFile
from apps.jobs.cyclic import evaluate_curve
from apps.jobs.force_displacement import MAX_SPECIMENS, CurveOptions, MeasuredCurve, other_displacement, read_curve
from apps.jobs.input_files import distinct_files
from calibration.cyclic import en408
from calibration.cyclic.diaphragm_stiffness import Diaphragm, Layout, SecantPoint, mean_damping, shear_stiffnesses
from calibration.cyclic.en14358 import FEWEST_SPECIMENS, Statistics, describe
from calibration.cyclic.en26891 import JointTest, evaluate_joint
from calibration.cyclic.evaluation import Criteria, Evaluation
from calibration.cyclic.wall_shares import Curve
from models.errors import TimberlabError, located
from models.hysteresis.bilinearisation import NoAnswer
from models.options import in_range, one_of

Values = TypeVar("Values")


@dataclass(frozen=True, eq=False)
class Specimen(Generic[Values]):
    path: Path
    curve: Curve
    """Magnitudes, in m and N."""
    values: Values


@dataclass(frozen=True, eq=False)
class JointResult:
    specimens: tuple[Specimen[JointTest], ...]
    maximum_load: Statistics
    slip_modulus: Statistics
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class BeamTest:
    """In N and Pa."""

    maximum_load: float
    strength: float
    broke: bool
    """False if the record ends at its largest load, so that the strength is a lower bound."""
    global_modulus: float | None
    local_modulus: float | None
    line: en408.LoadingLine
    """Of the deflection given as the displacement."""


@dataclass(frozen=True, eq=False)
class BeamResult:
    beam: en408.Beam
    gauge_length: float
    shear_modulus: float
    specimens: tuple[Specimen[BeamTest], ...]
    strength: Statistics
    global_modulus: Statistics | None
    local_modulus: Statistics | None
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class DiaphragmTestResult:
    path: Path
    floor: Diaphragm
    evaluation: Evaluation
    points: Mapping[str, Mapping[str, SecantPoint | NoAnswer]]
    """By direction, then by the point of the envelope."""
    damping: float | None
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]


def evaluate_joints(
    paths: PathLike | Sequence[PathLike], *, estimated_load_kN: float | None = None, **curve: Unpack[CurveOptions]
) -> JointResult:
    """EN 26891: maximum load and slip modulus of one joint or several. F_est is read from the record unless given."""
    estimate = (
        None if estimated_load_kN is None else 1e3 * in_range(estimated_load_kN, "--estimated-load-kN", 1e-3, 1e5)
    )

    def one(_: MeasuredCurve, loading: Curve, remarks: list[str]) -> JointTest:
        joint = evaluate_joint(loading.displacement, loading.force, estimate)
        remarks += joint.warnings
        return joint

    specimens, inputs, warnings = _each_specimen(paths, curve, one)
    load = describe([each.values.maximum_load for each in specimens], "lognormal")
    modulus = describe([each.values.slip_modulus for each in specimens])
    assert load and modulus, "every joint has both"
    estimated = float(np.mean([each.values.estimated_load for each in specimens]))
    if abs(load.mean / estimated - 1) > 0.2:
        warnings.append(
            f"The mean maximum load, {load.mean / 1e3:.4g} kN, is more than 20 % from the estimated "
            f"{estimated / 1e3:.4g} kN. EN 26891 asks for a new estimate, and for the slip moduli to be found again "
            "with it."
        )
    return JointResult(specimens, load, modulus, inputs, tuple(warnings))


def evaluate_beams(
    paths: PathLike | Sequence[PathLike],
    *,
    width_mm: float,
    depth_mm: float,
    span_mm: float,
    load_distance_mm: float | None = None,
    local: str | int | None = None,
    gauge_mm: float | None = None,
    transducer_unit: str | None = None,
    shear_modulus_MPa: float | None = None,
    **curve: Unpack[CurveOptions],
) -> BeamResult:
    """EN 408 in four-point bending. The force is the sum of both loads, and the displacement that of mid-span.

    By default the loads are six depths apart and the ``local`` deflection has a gauge length of five. Name the same
    column as ``displacement`` and ``local`` if only that was measured.
    """
    depth, span = in_range(depth_mm, "--depth-mm", 2, 5000) / 1e3, in_range(span_mm, "--span-mm", 20, 100_000) / 1e3
    distance = span / 2 - 3 * depth
    if load_distance_mm is not None:
        distance = in_range(load_distance_mm, "--load-distance-mm", 1, 50_000) / 1e3
    beam = en408.Beam(in_range(width_mm, "--width-mm", 2, 5000) / 1e3, depth, span, distance)
    gauge = 5 * depth if gauge_mm is None else in_range(gauge_mm, "--gauge-mm", 1, 50_000) / 1e3
    shear = math.inf if shear_modulus_MPa is None else 1e6 * in_range(shear_modulus_MPa, "--shear-modulus-MPa", 1, 1e6)

    def one(measured: MeasuredCurve, loading: Curve, remarks: list[str]) -> BeamTest:
        peak = measured.largest_force
        lines = {"deflection": en408.loading_line(loading.displacement, loading.force, peak)}
        if local is not None:
            values, found = other_displacement(
                measured, local, "--local", transducer_unit or curve.get("displacement_unit")
            )
            remarks += found
            known = np.isfinite(values)
            sign = math.copysign(1, np.median(values[known]))
            lines["local deflection"] = en408.loading_line(sign * values[known], loading.force[known], peak)
        remarks += [
            f"The {name} is not straight from 10 % to 40 % of the load (correlation {line.correlation:.3f}, where EN "
            f"408 asks for {en408.LEAST_CORRELATION}), so its modulus is not valid."
            for name, line in lines.items()
            if line.correlation < en408.LEAST_CORRELATION
        ]
        broke = bool(loading.force[-1] < 0.95 * peak)
        if not broke:
            remarks.append(
                "The record ends at its largest load, so the strength is a lower bound unless the beam broke there."
            )
        line, local_line = lines["deflection"], lines.get("local deflection")
        only_local = local_line is not None and math.isclose(line.compliance, local_line.compliance, rel_tol=0.01)
        moduli = (
            None if only_local else en408.global_modulus(beam, line.compliance, shear),
            en408.local_modulus(beam, local_line.compliance, gauge) if local_line else None,
        )
        if any(modulus and not 1e9 < modulus < 40e9 for modulus in moduli):
            remarks.append(
                "A modulus is outside 1,000 to 40,000 MPa, unlike any timber. Check the sizes and the units."
            )
        return BeamTest(peak, en408.bending_strength(beam, peak), broke, *moduli, line)

    specimens, inputs, warnings = _each_specimen(paths, curve, one)
    if not 15 <= round(span / depth, 6) <= 21:
        warnings.append(f"The span is {span / depth:.1f} depths, where EN 408 asks for 18 ± 3.")
    strength = describe([each.values.strength for each in specimens], "lognormal")
    assert strength, "every beam has one"
    whole = describe([each.values.global_modulus for each in specimens])
    between_loads = describe([each.values.local_modulus for each in specimens])
    return BeamResult(beam, gauge, shear, specimens, strength, whole, between_loads, inputs, tuple(warnings))


def evaluate_diaphragm_test(
    path: PathLike, *, span_mm: float, width_mm: float, layout: str = "cantilever", **curve: Unpack[CurveOptions]
) -> DiaphragmTestResult:
    """The equivalent shear stiffness of a floor from a monotonic or cyclic test. The span is across the load."""
    span, width = in_range(span_mm, "--span-mm", 100, 100_000), in_range(width_mm, "--width-mm", 100, 100_000)
    floor = Diaphragm(span / 1e3, width / 1e3, one_of(layout, "--layout", Layout))
    measured = read_curve(path, **curve)
    evaluation = evaluate_curve(measured, Criteria())
    points = {direction.name: shear_stiffnesses(direction, floor) for direction in evaluation.directions}
    damping = mean_damping(evaluation, floor)
    return DiaphragmTestResult(measured.path, floor, evaluation, points, damping, measured.inputs, measured.warnings)


def _each_specimen(
    paths: PathLike | Sequence[PathLike],
    options: CurveOptions,
    one: Callable[[MeasuredCurve, Curve, list[str]], Values],
) -> tuple[tuple[Specimen[Values], ...], tuple[InputFile, ...], list[str]]:
    files = distinct_files(paths, MAX_SPECIMENS)
    specimens, warnings = [], []
    inputs: list[InputFile] = []
    for file in files:
        measured = read_curve(file, **options)
        history, remarks = measured.history, list(measured.warnings)
        sign = math.copysign(1, history.force.max() + history.force.min())
        if history.kind != "monotonic" and (sign * history.force).min() < -0.2 * np.abs(history.force).max():
            raise TimberlabError(
                "The load is reversed, so this is no monotonic test", "Use timberlab cyclic", file=file
            )
        loading = Curve(sign * history.displacement, sign * history.force)
        with located(file):
            specimens.append(Specimen(file, loading, one(measured, loading, remarks)))
        inputs += measured.inputs
        warnings += [f"{file.name}: {text}" if len(files) > 1 else text for text in dict.fromkeys(remarks)]
    if 1 < len(files) < FEWEST_SPECIMENS:
        warnings.append(f"EN 14358 gives no characteristic value for fewer than {FEWEST_SPECIMENS} specimens.")
    return tuple(specimens), tuple(inputs), warnings
