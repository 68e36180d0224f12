"""Fit a hysteresis law to a test file, adjust it by hand, and save it as a model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Unpack, cast

from acquisition.files.access import PathLike, check_free
from acquisition.files.saved import InputFile
from acquisition.files.schemas import fitted_model
from acquisition.files.schemas.law_keys import law_to_keys, unit_of
from apps.jobs.force_displacement import CurveOptions, MeasuredCurve, read_curve
from calibration.cyclic.cycles import Cycle, find_cycles
from calibration.hysteresis.checks import SideCheck, check_sides, fit_warnings
from calibration.hysteresis.families import FAMILIES
from calibration.hysteresis.fit import LawFit, adjusted, applicable_laws, fit_law
from calibration.hysteresis.outline import Sides
from calibration.hysteresis.uncertainty import CONFIDENCE
from models.errors import TimberlabError, located
from models.hysteresis.law import Law
from models.options import in_range, one_of
from models.parallel import Progress


@dataclass(frozen=True)
class Slider:
    """A parameter as a control shows it, in the unit that its name ends in."""

    name: str
    label: str
    unit: str
    value: float
    low: float
    high: float
    logarithmic: bool


@dataclass(frozen=True, eq=False)
class FitResult:
    curve: MeasuredCurve
    fit: LawFit
    specimen: fitted_model.Specimen
    cycles: tuple[Cycle, ...]
    ranking: tuple[LawFit, ...] = ()
    """Every law that was tried, the best first; empty unless the best was asked for."""
    notes: tuple[str, ...] = ()
    """Warnings that do not follow from the law."""
    saved: Path | None = None

    @property
    def law(self) -> Law:
        return self.fit.law

    @property
    def inputs(self) -> tuple[InputFile, ...]:
        return self.curve.inputs

    @cached_property
    def sides(self) -> tuple[SideCheck, SideCheck]:
        return check_sides(self.fit)

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.curve.warnings, *fit_warnings(self.fit, self.sides), *self.notes)

    @property
    def cycle_energies(self) -> list[tuple[float | None, float]]:
        """The test's and the law's, J, between the same samples."""
        return [(cycle.energy, float(self.fit.work[cycle.stop] - self.fit.work[cycle.start])) for cycle in self.cycles]

    @property
    def sliders(self) -> tuple[Slider, ...]:
        found = []
        for estimate in self.fit.estimates:
            each, value = estimate.parameter, estimate.value
            unit, factor = unit_of(each.name)
            low, high = min(each.low, value), max(each.high, value)
            logarithmic = each.scale != "linear" and 0 < 20 * low < high
            found.append(Slider(each.name, each.label, unit, value / factor, low / factor, high / factor, logarithmic))
        return tuple(found)

    @cached_property
    def model(self) -> fitted_model.FittedModel:
        """As it is saved."""
        fit, estimates = self.fit, {}
        for each in fit.estimates:
            factor = unit_of(each.parameter.name)[1]
            low, high = (None if end is None else end / factor for end in (each.low, each.high))
            estimates[each.parameter.name] = fitted_model.Estimate(
                value=each.value / factor, low=low, high=high, status=each.status
            )
        tested = {
            side.name: fitted_model.Reach(
                displacement_mm=side.sign * side.reach * 1e3,
                softening=side.softening,
                ultimate_displacement_mm=(ultimate := side.ultimate_displacement[0]) and side.sign * ultimate * 1e3,
                peak_force_ratio=side.peak_ratio,
            )
            for side in self.sides
        }
        return fitted_model.FittedModel(
            law_name=fit.law.name,
            parameters=law_to_keys(fit.law),
            specimen=self.specimen,
            tested=fitted_model.Tested(**tested),
            quality=fitted_model.Quality(
                force_rmse_ratio=fit.force_rmse_ratio,
                energy_error=fit.energy_error,
                adjusted_by_hand=bool(fit.named("by hand")),
            ),
            uncertainty=fitted_model.Uncertainty(
                confidence=CONFIDENCE,
                estimates=estimates,
                plausible_parameters=tuple(law_to_keys(law) for law in fit.plausible_laws),
            ),
        )


def fit_model(
    path: PathLike,
    *,
    model: str = "pivot",
    sides: str = "separate",
    points: int | None = None,
    fix: Mapping[str, float] | None = None,
    bounds: Mapping[str, Sequence[float | None]] | None = None,
    envelope_weight: float = 1.0,
    kind: str | None = None,
    length_mm: float | None = None,
    fasteners: int | None = None,
    connectors: int | None = None,
    save: PathLike | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
    **curve: Unpack[CurveOptions],
) -> FitResult:
    """The law named by ``model`` fitted to the test; with ``"best"``, the closest of those that apply.

    ``fix`` and ``bounds`` are by parameter name, in the unit that the name ends in; an end of a bound may be None.
    ``kind``, the sizes and the counts describe the specimen in the saved model, and do not affect the fit.
    """
    model, chosen_sides = one_of(model, "--model", [*FAMILIES, "best"]), one_of(sides, "--sides", Sides)
    if model == "best" and (fix or bounds):
        raise TimberlabError("--fix and --bound name the parameters of one law", "Give that law as --model, not best")
    specimen = _specimen(kind, length_mm, curve.get("height_mm"), fasteners, connectors)
    if save is not None:
        check_free(save, overwrite=overwrite)
    measured = read_curve(path, **curve)
    names = applicable_laws(measured.history, chosen_sides) if model == "best" else [model]
    options: dict[str, Any] = {"points": points, "fixed": fix, "bounds": bounds, "envelope_weight": envelope_weight}
    fits, refusals = [], {}
    for done, name in enumerate(names):
        if progress:
            progress(done, len(names))
        try:
            fits.append(fit_law(measured.history, name, sides=chosen_sides, **options))
        except TimberlabError as error:
            refusals[name] = error
    if not fits:
        with located(path):
            raise refusals[names[0]]
    if progress:
        progress(len(names), len(names))
    fits.sort(key=lambda fit: fit.force_rmse_ratio)
    notes = tuple(f"The {name} law was left out: {error}" for name, error in refusals.items())
    ranking = tuple(fits) if model == "best" else ()
    result = FitResult(measured, fits[0], specimen, find_cycles(measured.history), ranking, notes)
    return result if save is None else save_fit(result, save, overwrite=overwrite)


def adjust_fit(result: FitResult, values: Mapping[str, float]) -> FitResult:
    """The result with these parameters set by hand, as ``sliders`` names and scales them. Nothing is read or fitted.

    Values that contradict each other are moved to near ones that make a sound law; the new ``sliders`` show which.
    """
    fit = adjusted(result.fit, values)
    return result if fit is result.fit else replace(result, fit=fit, ranking=(), saved=None)


def save_fit(result: FitResult, path: PathLike, *, overwrite: bool = False) -> FitResult:
    written = fitted_model.save_model(path, result.model, result.inputs, overwrite=overwrite)
    unstated = _unstated(result.specimen)
    return replace(result, saved=written, notes=tuple(dict.fromkeys([*result.notes, *unstated])))


def _specimen(
    kind: str | None, length_mm: float | None, height_mm: float | None, fasteners: int | None, connectors: int | None
) -> fitted_model.Specimen:
    if kind is None:
        kind = "wall" if length_mm is not None else "connector" if connectors is not None else None
        kind = kind or ("wall" if height_mm is not None else None)
    else:
        kind = one_of(kind, "--kind", fitted_model.SpecimenKind)
    if length_mm is not None and kind != "wall":
        raise TimberlabError(f"--length-mm is the length of a wall, and --kind is {kind}", "Leave out one of them")
    for option, count in (("--fasteners", fasteners), ("--connectors", connectors)):
        if count is not None and not (1 <= count <= fitted_model.MAX_COUNT and count == int(count)):
            raise TimberlabError(f"{option} is {count}", f"Give a whole number from 1 to {fitted_model.MAX_COUNT:,}")
    length, height = (
        in_range(size, option, 100, 100_000) / 1e3 if size is not None and kind == "wall" else None
        for size, option in ((length_mm, "--length-mm"), (height_mm, "--height-mm"))
    )
    chosen = cast(fitted_model.SpecimenKind | None, kind)
    return fitted_model.Specimen(
        kind=chosen, length_m=length, height_m=height, fasteners=fasteners, connectors=connectors
    )


def _unstated(specimen: fitted_model.Specimen) -> list[str]:
    if specimen.kind is None:
        return ["The saved model does not say what was tested. Give --kind, and --length-mm or the count."]
    size, option = {
        "wall": (specimen.length_m, "--length-mm"),
        "connector": (specimen.connectors, "--connectors"),
        "nail": (specimen.fasteners, "--fasteners"),
    }[specimen.kind]
    return [] if size else [f"Without {option}, a structure takes the saved model as one {specimen.kind} as tested."]
