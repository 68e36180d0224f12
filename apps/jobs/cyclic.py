"""Evaluate a test of a wall or a joint: cyclic, monotonic, or a bare envelope. Or several specimens together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from acquisition.files.access import PathLike
from acquisition.files.saved import InputFile
from apps.jobs.force_displacement import MAX_SPECIMENS, CurveOptions, MeasuredCurve, other_displacement, read_curve
from apps.jobs.input_files import distinct_files
from calibration.cyclic.behaviour_factor import HybridFactor, hybrid_factors
from calibration.cyclic.en1998_ductility import DuctilityClass, ductility_class
from calibration.cyclic.en14358 import FEWEST_SPECIMENS, Distribution
from calibration.cyclic.evaluation import YIELD_METHODS, Criteria, Direction, Evaluation, evaluate
from calibration.cyclic.reversals import noise_level
from calibration.cyclic.series import DirectionStatistics, direction_statistics
from calibration.cyclic.wall_shares import Curve, WallLayout, WallShares, split_wall
from models.arrays import GRAVITY
from models.errors import TimberlabError, located
from models.hysteresis.bilinearisation import ElasticLine, NoAnswer, YieldPoint, elastic_stiffness, has_yielded
from models.options import in_range, one_of
from models.parallel import Progress
from models.wording import listed

_NOISY_YIELD, _NOISY_PEAK = 0.04, 0.01
"""The noise that deserves a warning: over the displacement at which the elastic line reaches the peak, and over the
peak force."""


@dataclass(frozen=True)
class Oscillator:
    """The tested wall as a mass on a spring, and the behaviour factors that follow."""

    mass: float
    corner_period: float
    factors: Mapping[str, Mapping[str, HybridFactor | NoAnswer]]
    """By direction, then by yield method."""

    def governing(self, method: str) -> HybridFactor | NoAnswer:
        """That of the direction with the lower q₀."""
        found = [by_method[method] for by_method in self.factors.values()]
        return min(found, key=lambda factor: factor.q0 if isinstance(factor, HybridFactor) else -1)


@dataclass(frozen=True, eq=False)
class CyclicResult:
    """In m, N, J and s."""

    path: Path
    displacement_name: str
    force_name: str
    criteria: Criteria
    yield_method: str
    evaluation: Evaluation
    ductility_class: DuctilityClass | NoAnswer
    wall: WallShares | None
    oscillator: Oscillator | None
    design_resistance: float | None
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class SeriesResult:
    specimens: tuple[CyclicResult, ...]
    distribution: Distribution
    directions: tuple[DirectionStatistics, ...]
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]


def evaluate_cyclic(
    path: PathLike,
    *,
    joint: bool = False,
    diameter_mm: float | None = None,
    elastic_line: str = "secant",
    yield_method: str = "en12512_b",
    slip: str | int | None = None,
    uplift: Sequence[str | int] | None = None,
    transducer_unit: str | None = None,
    length_mm: float | None = None,
    brackets: int | None = None,
    hold_downs: int | None = None,
    vertical_load_kN: float | None = None,
    mass_t: float | None = None,
    corner_period_s: float = 0.5,
    design_resistance_kN: float | None = None,
    **curve: Unpack[CurveOptions],
) -> CyclicResult:
    """Envelopes, yield points, ductility, impairment, damping and energy of one test.

    ``slip`` and the two columns of ``uplift`` split a wall's displacement. ``vertical_load_kN`` or ``mass_t`` adds its
    behaviour factor. ``yield_method`` is the one that the ductility class and the summary rest on.
    """
    yield_method = one_of(yield_method, "--yield-method", YIELD_METHODS)
    line = one_of(elastic_line, "--elastic-line", ElasticLine)
    criteria = Criteria(joint, _si(diameter_mm, "--diameter-mm", 0.5, 100, 1e-3), line)
    load = _si(vertical_load_kN, "--vertical-load-kN", 0, 1e5, 1e3) or 0.0
    mass = _si(mass_t, "--mass-t", 1e-3, 1e4, 1e3) or load / GRAVITY
    resistance = _si(design_resistance_kN, "--design-resistance-kN", 1e-3, 1e5, 1e3)
    in_range(corner_period_s, "--corner-period-s", 0.05, 4)
    layout = WallLayout(
        height=_si(curve.get("height_mm"), "--height-mm", 10, 100_000, 1e-3),
        length=_si(length_mm, "--length-mm", 10, 100_000, 1e-3),
        brackets=_count(brackets, "--brackets", "--slip", slip),
        hold_downs=_count(hold_downs, "--hold-downs", "--uplift", uplift or None),
        vertical_load=load,
    )
    if uplift and (isinstance(uplift, str) or len(set(uplift)) != 2 or len(uplift) != 2):
        raise TimberlabError("Rocking needs the uplift of both ends", "Give --uplift twice, once for each end's column")
    if joint and (mass or uplift or slip is not None):
        raise TimberlabError("--joint is given with options for a wall", "Leave it out: the 30 mm limit is for joints")

    measured = read_curve(path, **curve)
    evaluation = evaluate_curve(measured, criteria)
    warnings = [*measured.warnings, *evaluation_warnings(evaluation)]
    wall = None
    if slip is not None or uplift:
        unit = transducer_unit or (curve.get("displacement_unit") if measured.clock.unit == "m" else None)
        wall = _split(measured, slip, uplift or (), unit, layout, warnings)
    oscillator = None
    if mass:
        factors = {each.name: hybrid_factors(each, mass, corner_period_s, resistance) for each in evaluation.directions}
        oscillator = Oscillator(mass, corner_period_s, factors)
    return CyclicResult(
        path=measured.path,
        displacement_name=measured.displacement_name,
        force_name=measured.force_name,
        criteria=criteria,
        yield_method=yield_method,
        evaluation=evaluation,
        ductility_class=ductility_class(evaluation, yield_method),
        wall=wall,
        oscillator=oscillator,
        design_resistance=resistance,
        inputs=measured.inputs,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def evaluate_series(
    paths: Sequence[PathLike],
    *,
    distribution: str = "lognormal",
    progress: Progress | None = None,
    **options: Any,
) -> SeriesResult:
    """Nominally equal specimens, each evaluated with the options of ``evaluate_cyclic``, and their statistics."""
    assumed: Distribution = one_of(distribution, "--distribution", Distribution)
    files, specimens = distinct_files(paths, MAX_SPECIMENS), []
    for file in files:
        specimens.append(evaluate_cyclic(file, **options))
        if progress:
            progress(len(specimens), len(files))
    warnings = [f"{specimen.path.name}: {text}" for specimen in specimens for text in specimen.warnings]
    if len(specimens) < FEWEST_SPECIMENS:
        warnings.append(f"EN 14358 gives no characteristic value for fewer than {FEWEST_SPECIMENS} specimens.")
    if len(kinds := sorted({specimen.evaluation.kind for specimen in specimens})) > 1:
        warnings.append(f"The series mixes kinds of test ({' and '.join(kinds)}), which are not one population.")
    columns = list(dict.fromkeys(f"'{each.force_name}' against '{each.displacement_name}'" for each in specimens))
    if len(columns) > 1:
        warnings.append(f"The files' columns differ ({'; '.join(columns[:3])}). Check that they measure the same.")
    directions = []
    for name in ("positive", "negative"):
        if loaded := [side for each in specimens for side in each.evaluation.directions if side.name == name]:
            directions.append(direction_statistics(loaded, assumed, specimens[0].design_resistance))
            if len(loaded) < len(specimens):
                warnings.append(
                    f"Only {len(loaded)} of {len(specimens)} specimens were loaded in the {name} direction."
                )
            if directions[-1].strength.largest > 2 * directions[-1].strength.smallest:
                warnings.append(f"The {name} strengths differ more than twofold. Check that the specimens are alike.")
    inputs = tuple(file for specimen in specimens for file in specimen.inputs)
    return SeriesResult(tuple(specimens), assumed, tuple(directions), inputs, tuple(warnings))


def evaluate_curve(measured: MeasuredCurve, criteria: Criteria) -> Evaluation:
    """The evaluation of a curve from a file, which must load the specimen in at least one direction."""
    evaluation = evaluate(measured.history, criteria)
    if not evaluation.directions:
        cause = "The force never resists the displacement, so there is no envelope"
        raise TimberlabError(cause, "Check --displacement and --force, or give --zero start", file=measured.path)
    return evaluation


def evaluation_warnings(evaluation: Evaluation) -> list[str]:
    remarks: dict[str, list[str]] = {}
    history = evaluation.history
    # With few samples to a stroke, the corners of the loops would pass for noise.
    noise, force_noise = (history.noise, noise_level(history.force)) if history.stroke_steps >= 50 else (0.0, 0.0)
    for direction in evaluation.directions:
        found = [
            f"{YIELD_METHODS[method]}: {point.warning}"
            for method, point in direction.yields.items()
            if isinstance(point, YieldPoint) and point.warning
        ]
        if not has_yielded(direction.evaluated):
            found.insert(0, "The envelope has no yield point: it stays straight or stiffens")
            if evaluation.kind != "cyclic":
                found[0] += ". If that is unexpected, check that force and displacement are not swapped"
        elif direction.ultimate_by == "end_of_test":
            found.append(
                "The envelope never falls to 80 % of its peak, so the ultimate displacement and the ductility are "
                "lower bounds"
            )
        if beyond := _yields_beyond_the_peak(direction):
            found.append(f"By {listed(beyond)} the yield force is above any force that the specimen carried")
        if direction.envelope.force[1] > 0.5 * direction.envelope.peak_force:
            found.append("The envelope's first point is above half its peak, so the elastic stiffness is only a secant")
        if noise > _NOISY_YIELD * direction.evaluated.peak_force / elastic_stiffness(direction.evaluated):
            found.append(
                f"The noise on the displacement, about {1e3 * noise:.2g} mm, may hide small cycles, and makes "
                "stiffness, yield displacement and ductility uncertain by a tenth or more"
            )
        if force_noise > _NOISY_PEAK * direction.peak_force:
            found.append(
                f"The noise on the force, about {force_noise / 1e3:.2g} kN, may raise the peak by two or three times "
                "as much"
            )
        if direction.peak_force > 1.02 * direction.envelope.peak_force + 2 * force_noise:
            found.append("The largest force is not on the first envelope, whose lower peak the yield methods use")
        if direction.ultimate_by == "slip_limit" and direction.envelope.peak_force > direction.evaluated.peak_force:
            found.append(
                "The force peaks beyond 30 mm of slip; the yield methods and statistics use the largest within it"
            )
        for text in found:
            remarks.setdefault(text, []).append(direction.name)
    both = len(evaluation.directions) == 2
    return [f"{text} ({' and '.join(names)})." if both else f"{text}." for text, names in remarks.items()]


def _yields_beyond_the_peak(direction: Direction) -> list[str]:
    """Two lines may cross above a curve that turns sharply."""
    return [
        YIELD_METHODS[method]
        for method, point in direction.yields.items()
        if isinstance(point, YieldPoint) and point.force > 1.01 * direction.peak_force
    ]


def _si(value: float | None, option: str, low: float, high: float, factor: float) -> float | None:
    return None if value is None else factor * in_range(value, option, low, high)


def _count(value: int | None, option: str, needed: str, column: object) -> int | None:
    if value is not None and column is None:
        raise TimberlabError(f"{option} is given without {needed}", "Name the transducer's column too")
    return None if value is None else int(in_range(value, option, 1, 1000))


def _split(
    measured: MeasuredCurve,
    slip: str | int | None,
    uplift: Sequence[str | int],
    unit: str | None,
    layout: WallLayout,
    warnings: list[str],
) -> WallShares:
    chosen = [(choice, "--uplift") for choice in uplift] + ([] if slip is None else [(slip, "--slip")])
    columns = []
    for choice, option in chosen:
        values, remarks = other_displacement(measured, choice, option, unit)
        columns.append(values)
        warnings += remarks
    known = np.isfinite(columns).all(axis=0)
    if known.sum() < 2:
        raise TimberlabError(
            "The transducers have no samples in common", "Check --slip and --uplift", file=measured.path
        )
    top = Curve(measured.history.displacement[known], measured.history.force[known])
    with located(measured.path):
        ends = (columns[0][known], columns[1][known]) if uplift else None
        wall = split_wall(top, None if slip is None else columns[-1][known], ends, layout)
    warnings += wall.warnings
    return wall
