"""A law fitted to a test, with its quality and the uncertainty of its parameters."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from acquisition.files.schemas.fitted_model import Status
from calibration.cyclic.envelopes import first_envelope
from calibration.cyclic.history import History
from calibration.hysteresis.families import ASYMMETRIC, FAMILIES
from calibration.hysteresis.misfit import Misfit, cumulative_work, force_rmse_ratio, response
from calibration.hysteresis.outline import Outline, Sides
from calibration.hysteresis.parameters import Family, Parameter, Values
from calibration.hysteresis.search import search
from calibration.hysteresis.uncertainty import plausible_laws, scatter_of
from models.arrays import Array
from models.errors import TimberlabError
from models.hysteresis.bilinearisation import Envelope
from models.hysteresis.law import Law

MAX_FIT_POINTS = 10
MAX_FIT_CYCLES = 2000

_SEARCH_SAMPLES, _POLISH_SAMPLES = 900, 4000
_ON_BOUND = 0.004
"""Of the range."""
_UNDETERMINED_RATIO = 4.0
_LEAST_DISSIPATION = 0.02
"""Of the work that goes in and out. Below it a specimen counts as elastic, and its total energy as noise."""


@dataclass(frozen=True)
class Estimate:
    """In SI units. ``low`` and ``high`` are the confidence interval, which a held parameter lacks."""

    parameter: Parameter
    value: float
    status: Status
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True, eq=False)
class LawFit:
    law: Law
    family: Family
    estimates: tuple[Estimate, ...]
    history: History
    envelopes: Mapping[int, Envelope]
    """The test's, by the sign of each direction that was loaded."""
    forces: Array
    """The law's, at every sample of the history."""
    work: Array
    """The law's cumulative work."""
    force_rmse_ratio: float
    energy_error: float | None
    """Model over test, less one. None for a bare envelope, or a test that dissipated next to nothing."""
    plausible_laws: tuple[Law, ...] = ()
    independent_residuals: float | None = None

    @property
    def values(self) -> Values:
        return {estimate.parameter.name: estimate.value for estimate in self.estimates}

    def named(self, status: Status) -> list[str]:
        return [estimate.parameter.name for estimate in self.estimates if estimate.status == status]


def family_of(history: History, law: str, sides: Sides = "separate", points: int | None = None) -> Family:
    """The parameters that a fit of this law to this test has."""
    if points is not None and not 2 <= points <= MAX_FIT_POINTS:
        raise TimberlabError(f"--points is {points}", f"Give 2 to {MAX_FIT_POINTS}")
    envelopes = _envelopes(history)
    if sides == "tension-only" and (law not in ASYMMETRIC or 1 not in envelopes):
        cause = f"The {law} law acts both ways" if law not in ASYMMETRIC else "The test has no positive excursion"
        raise TimberlabError(cause, f"--sides tension-only needs one, and --model {' or '.join(ASYMMETRIC)}")
    used = tuple(envelopes.values())
    if sides != "separate":
        used = (envelopes[1] if sides == "tension-only" else max(used, key=lambda side: side.displacement[-1]),)
    return FAMILIES[law](Outline(used, history.kind == "cyclic", sides == "tension-only", points))


def applicable_laws(history: History, sides: Sides = "separate") -> list[str]:
    """The elastic law applies only to loops that enclose next to nothing."""
    elastic = history.kind == "cyclic" and not _dissipates(history, 5 * _LEAST_DISSIPATION)
    return [law for law in FAMILIES if (law != "elastic" or elastic) and (sides != "tension-only" or law in ASYMMETRIC)]


def fit_law(
    history: History,
    law: str = "pivot",
    *,
    sides: Sides = "separate",
    points: int | None = None,
    fixed: Mapping[str, float] | None = None,
    bounds: Mapping[str, Sequence[float | None]] | None = None,
    envelope_weight: float = 1.0,
) -> LawFit:
    """``fixed`` and ``bounds`` are in the unit that each name ends in. ``History.of(d, f)`` takes plain arrays.

    ``envelope_weight`` multiplies the further weight that first loadings have over repeated cycles.
    """
    if not 0 <= envelope_weight <= 1000:
        raise TimberlabError(f"--envelope-weight is {envelope_weight:g}", "Give a value from 0 to 1000")
    if len(history.reversals) > 2 * MAX_FIT_CYCLES:
        raise TimberlabError(f"The test has more than {MAX_FIT_CYCLES:,} cycles", "Fit its first part")
    if not history.shows_loops:
        cause = "The file holds little but the turning points, so it does not show the loops that a law must follow"
        raise TimberlabError(cause, "Fit the whole record, or a table of the envelope alone")
    family = family_of(history, law, sides, points).constrained(fixed or {}, bounds or {})
    if history.kind == "cyclic" and len(history.force) <= len(family.free):
        cause = f"{len(history.force)} points cannot determine {len(family.free)} parameters"
        raise TimberlabError(cause, "Give fewer --points, --fix some parameters, or choose a simpler --model")
    if not family.free:
        values = dict(family.starts)
        built = _built(family, values)
        return _scored(history, family, built, [Estimate(p, values[p.name], _held(p)) for p in family.parameters])
    coarse, fine = (Misfit.of(history, samples, envelope_weight) for samples in (_SEARCH_SAMPLES, _POLISH_SAMPLES))
    values = family.values_at(search(family, coarse, fine))
    built = _built(family, values)
    point = family.point_of(values)
    scatter = scatter_of(point, family, fine)
    lows, highs = (family.values_at(np.clip(point + side * scatter.half_widths, 0, 1)) for side in (-1, 1))
    estimates = {p.name: Estimate(p, values[p.name], _held(p)) for p in family.parameters if p.held}
    for each, place, half_width in zip(family.free, point, scatter.half_widths, strict=True):
        value = values[each.name]
        low, high = min(lows[each.name], value), max(highs[each.name], value)
        status: Status = "fitted"
        if half_width > 0.4 or (each.scale != "linear" and high > _UNDETERMINED_RATIO * low):
            status = "undetermined"
        if min(place, 1 - place) < _ON_BOUND:
            status = "on bound"
        estimates[each.name] = Estimate(each, value, status, low, high)
    ordered = [estimates[each.name] for each in family.parameters]
    laws = plausible_laws(point, scatter, family, coarse)
    return _scored(history, family, built, ordered, laws, scatter.independent_residuals)


def adjusted(fit: LawFit, changes: Mapping[str, float]) -> LawFit:
    """The fit with some values set by hand, in the unit of their names. Its intervals then no longer hold."""
    values = fit.values | fit.family.in_si(changes, "The adjustment")
    law = fit.family.build(values)
    changed = {name for name, value in fit.values.items() if not math.isclose(values[name], value, rel_tol=1e-9)}
    if not changed:
        return fit
    estimates = [
        Estimate(old.parameter, values[name], "by hand" if name in changed else old.status)
        for old, name in zip(fit.estimates, fit.values, strict=True)
    ]
    return _scored(fit.history, fit.family, law, estimates, envelopes=fit.envelopes)


def _held(parameter: Parameter) -> Literal["fixed", "assumed"]:
    return "fixed" if parameter.held == "fixed" else "assumed"


def _built(family: Family, values: Values) -> Law:
    """The law of these values, unless making it overrules what the user fixed."""
    law = family.build(values)
    for each in family.parameters:
        if each.held == "fixed" and not math.isclose(values[each.name], each.start, rel_tol=1e-3):
            cause = f"No sound {law.name} law for this test has that {each.name}"
            raise TimberlabError(cause, "Fit without --fix to see what the test supports")
    return law


def _envelopes(history: History) -> dict[int, Envelope]:
    found = {sign: envelope for sign in (1, -1) if (envelope := first_envelope(history, sign))}
    # A hold-down that is pushed back slack has an excursion to that side, but no backbone there.
    strongest = max((envelope.peak_force for envelope in found.values()), default=0.0)
    if not strongest:
        raise TimberlabError("The specimen takes no load as it moves", "Check --displacement and --force")
    return {sign: envelope for sign, envelope in found.items() if envelope.peak_force > 1e-3 * strongest}


def _dissipates(history: History, share: float) -> bool:
    stored = max(history.force[-1] * history.displacement[-1] / 2, 0) if history.kind == "cyclic" else 0
    return bool(history.work[-1] - stored > share * np.abs(np.diff(history.work)).sum())


def _scored(
    history: History,
    family: Family,
    law: Law,
    estimates: Sequence[Estimate],
    laws: tuple[Law, ...] = (),
    independent_residuals: float | None = None,
    envelopes: Mapping[int, Envelope] | None = None,
) -> LawFit:
    forces = response(law, history.displacement, history)
    work = cumulative_work(history, forces)
    has_energy = history.kind != "envelope" or (not len(history.reversals) and history.displacement[0] == 0)
    return LawFit(
        law=law,
        family=family,
        estimates=tuple(estimates),
        history=history,
        envelopes=envelopes or _envelopes(history),
        forces=forces,
        work=work,
        force_rmse_ratio=force_rmse_ratio(history, forces),
        energy_error=float(work[-1] / history.work[-1] - 1)
        if has_energy and _dissipates(history, _LEAST_DISSIPATION)
        else None,
        plausible_laws=laws,
        independent_residuals=independent_residuals,
    )
