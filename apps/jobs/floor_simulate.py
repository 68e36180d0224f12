"""Walkers on a modelled floor: as designed, as measured, and with a new screed."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from pydantic import BaseModel

from acquisition.files.access import PathLike
from acquisition.files.saved import InputFile, hash_input, load_document
from acquisition.files.schema import load_toml
from acquisition.files.schemas.floor import FloorFile, Screed
from calibration.site.verdict import judge_walks
from models.arrays import GRAVITY
from models.errors import TimberlabError
from models.floors.comfort import Comfort, crossings_for, find_use
from models.floors.footfalls import POLYNOMIAL_PACES_HZ
from models.floors.metrics import Metrics
from models.floors.prediction import Crossing, Prediction, draw_crossings, first_frequency, predict, walk_metrics
from models.floors.response import Direction
from models.floors.structure import Floor
from models.floors.walking import LOADS, STEP_LENGTH_M, Load, check_pace, highest_frequency, pace_warning
from models.floors.weightings import weighting_name
from models.options import in_range, one_of

MAX_WALKS = 1000
MAX_WALKED_M = 10_000
FREQUENCIES_HZ = (1.0, 100.0)
"""The first frequencies of the floors that are simulated."""

_DIRECTIONS: dict[str, tuple[Direction, ...]] = {
    "along": ("along",),
    "across": ("across",),
    "both": ("along", "across"),
}
_WALKS_COMPARED = 20
_PLAUSIBLE_FACTORS = (0.5, 2.0)
_POSSIBLE_FACTORS = (0.1, 10.0)


@dataclass(frozen=True, eq=False)
class FloorState:
    label: str
    prediction: Prediction
    comfort: Comfort
    by_other_loads: Mapping[Load, Comfort]
    """The same verdict from fewer walks under each other load: the uncertainty of the model."""


@dataclass(frozen=True)
class Updating:
    modelled_hz: float
    measured_hz: float
    stiffness_factor: float


@dataclass(frozen=True, eq=False)
class FloorSimulation:
    """In SI. Both states are crossed by the same walkers."""

    name: str
    load: str
    load_reaches: bool
    """Whether the load describes walking up to the first frequency. If not, it gives far too little."""
    weighting: str
    seed: int
    crossings: tuple[Crossing, ...]
    updating: Updating | None
    floor: FloorState
    with_screed: FloorState | None
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]


class _Measured(BaseModel):
    """The part of a ``floor check`` result that updates a model."""

    frequency_hz: float | None = None
    damping_ratio: float | None = None


def simulate_floor(
    path: PathLike,
    *,
    load: str | None = None,
    paces_hz: Sequence[float] = (1.5, 2.0),
    walkers: int = 20,
    walker_masses_kg: Sequence[float] | None = None,
    direction: str = "along",
    seed: int = 1,
    measured: PathLike | None = None,
    frequency_hz: float | None = None,
    damping: float | None = None,
    screed_mm: float | None = None,
    screed_density_kg_per_m3: float | None = None,
    screed_modulus_MPa: float | None = None,
    weighting: str = "Wb",
    use: str | None = None,
    crossings: float | None = None,
) -> FloorSimulation:
    """Send ``walkers`` people over the floor of a TOML file, at each of ``paces_hz`` and in each direction.

    By default the ``load`` is the stochastic footfall, or the polynomial one on a floor that is too stiff for that.
    ``walker_masses_kg`` are taken in turn, in place of random ones. A measured ``frequency_hz`` scales every
    stiffness, and a measured ``damping`` ratio replaces the file's; ``measured``, a ``floor check`` result.json, gives
    both. ``screed_mm`` also simulates the floor with that screed in place of any that it has.
    """
    file = load_toml(path, FloorFile)
    case, inputs, warnings = file.case(), [hash_input(path)], []
    if not case.supports.simple:
        cause = "The simulation covers one span on rigid supports"
        raise TimberlabError(cause, "Use `floor design` for this floor, or leave out [supports]", file=path)
    place = find_use(use or ("office" if file.use == "office" else "dwelling"))
    count, weighting = crossings_for(place, crossings), weighting_name(weighting)
    if measured is not None:
        found = load_document(measured, "floor-check-result", 1, _Measured)
        frequency_hz = found.frequency_hz if frequency_hz is None else frequency_hz
        damping = found.damping_ratio if damping is None else damping
        inputs.append(hash_input(measured))
        if frequency_hz is None:
            raise TimberlabError(
                "This check found no frequency", "Record heel drops, or give --frequency", file=measured
            )
        if damping is None:
            warnings.append(f"The check found no damping, so {100 * case.damping:g} % is assumed.")
    if damping is not None and not 0.002 <= damping <= 0.2:
        raise TimberlabError(f"The damping ratio is {damping:g}", "Give --damping from 0.002 to 0.2: 0.02 is 2 %")

    floor, updating = case.floor, None
    if frequency_hz is not None:
        updating = _updating(floor, frequency_hz, warnings)
        floor = floor.stiffened(updating.stiffness_factor)
    screeded = _with_screed(floor, file, updating, screed_mm, screed_density_kg_per_m3, screed_modulus_MPa)
    labelled = [("As measured" if updating else "As designed", floor)]
    if screeded:
        labelled.append((f"With {screed_mm:g} mm of screed" if screed_mm else "Without the screed", screeded))
    weights, directions = _walkers(floor, paces_hz, walkers, walker_masses_kg, direction, seed)
    first_hz = max(_checked_frequency(built, path) for _, built in labelled)
    chosen = _choose_load(load, paces_hz, first_hz, warnings)
    walks = draw_crossings(floor, chosen, paces_hz, directions, weights, seed)
    few = weights[: math.ceil(_WALKS_COMPARED / (len(paces_hz) * len(directions)))]
    others = {
        other: draw_crossings(floor, other, paces_hz, directions, few, seed)
        for other in _usable_loads(paces_hz)
        if other != chosen
    }

    def judge(metrics: Sequence[Metrics]) -> Comfort:
        return judge_walks(metrics, place.name, count)

    states, ratio = [], damping or case.damping
    for label, built in labelled:
        prediction = predict(built, ratio, walks, weighting)
        by_others = {other: judge(walk_metrics(built, ratio, theirs, weighting)) for other, theirs in others.items()}
        states.append(FloorState(label, prediction, judge(prediction.metrics), by_others))
    if "across" in directions and floor.width_m < 2 * STEP_LENGTH_M[0]:
        warnings.append("The floor is less than two steps wide, so a walk across it is hardly a walk.")
    if weighting != "Wb":
        warnings.append(f"The dose limits are meant for Wb; these doses are weighted by {weighting}.")
    return FloorSimulation(
        name=file.name or Path(path).stem,
        load=chosen,
        load_reaches=first_hz <= highest_frequency(chosen, max(paces_hz)),
        weighting=weighting,
        seed=seed,
        crossings=tuple(walks),
        updating=updating,
        floor=states[0],
        with_screed=states[1] if screeded else None,
        inputs=tuple(inputs),
        warnings=tuple(warnings),
    )


def _checked_frequency(floor: Floor, path: PathLike) -> float:
    if not FREQUENCIES_HZ[0] <= (first_hz := first_frequency(floor)) <= FREQUENCIES_HZ[1]:
        cause = f"The floor's first frequency is {first_hz:.3g} Hz, and the simulation covers 1 to 100 Hz"
        raise TimberlabError(cause, "Check its sizes and stiffnesses, and their units", file=path)
    return first_hz


def _usable_loads(paces: Sequence[float]) -> list[Load]:
    return [load for load in LOADS if load != "polynomial" or min(paces) >= POLYNOMIAL_PACES_HZ[0]]


def _choose_load(name: str | None, paces: Sequence[float], first_hz: float, warnings: list[str]) -> Load:
    """Unless it is named: the stochastic footfall where its harmonics reach the floor, and else the polynomial."""
    if name is None:
        reaching = (load for load in _usable_loads(paces) if first_hz <= highest_frequency(load, max(paces)))
        load = next(reaching, LOADS[0])
    else:
        load = one_of(name, "--load", Load)
    warnings += [text for pace in paces if (text := pace_warning(load, pace))]
    if first_hz > (top_hz := highest_frequency(load, max(paces))):
        warnings.append(
            f"The {load} load describes walking from 0 to {top_hz:.0f} Hz, and the floor's first frequency is "
            f"{first_hz:.0f} Hz. Expect it to give far too little; the polynomial load holds more of the heel's impact."
        )
    return load


def _updating(floor: Floor, measured_hz: float, warnings: list[str]) -> Updating:
    if not FREQUENCIES_HZ[0] <= measured_hz <= FREQUENCIES_HZ[1]:
        raise TimberlabError(f"The measured frequency is {measured_hz:g} Hz", "Give --frequency from 1 to 100 Hz")
    modelled_hz = first_frequency(floor)
    factor = (measured_hz / modelled_hz) ** 2
    cause = f"The model needs {factor:.2g} times its stiffness to go from {modelled_hz:.3g} to {measured_hz:.3g} Hz"
    remedy = "Check the span, the mass and the supports, and that the measured frequency is the floor's lowest"
    if not _POSSIBLE_FACTORS[0] <= factor <= _POSSIBLE_FACTORS[1]:
        raise TimberlabError(f"{cause}, so it does not describe this floor", remedy)
    if not _PLAUSIBLE_FACTORS[0] <= factor <= _PLAUSIBLE_FACTORS[1]:
        warnings.append(f"{cause}, outside the plausible range of 0.5 to 2. {remedy}.")
    return Updating(modelled_hz, measured_hz, factor)


def _with_screed(
    floor: Floor,
    file: FloorFile,
    updating: Updating | None,
    thickness_mm: float | None,
    density: float | None,
    modulus_mpa: float | None,
) -> Floor | None:
    if thickness_mm is None:
        if density is not None or modulus_mpa is not None:
            raise TimberlabError("A screed's material is given, but no screed", "Give --screed-mm too")
        return None
    if thickness_mm == 0 and floor.screed:
        return replace(floor, screed=None)
    changes = {}
    for key, option, value, lowest, highest in (
        ("thickness_mm", "--screed-mm", thickness_mm, 5, 400),
        ("density_kg_per_m3", "--screed-density", density, 100, 8000),
        ("modulus_MPa", "--screed-modulus-MPa", modulus_mpa, 500, 250_000),
    ):
        if value is not None:
            changes[key] = in_range(value, option, lowest, highest)
    screed = (file.screed or Screed(thickness_mm=thickness_mm)).model_copy(update=changes).layer(floating=file.floats)
    # The measurement has tested the existing screed's material, but not a new one.
    tested = updating and file.screed and modulus_mpa is None
    return replace(floor, screed=screed.stiffened(updating.stiffness_factor) if updating and tested else screed)


def _walkers(
    floor: Floor, paces: Sequence[float], walkers: int, masses: Sequence[float] | None, direction: str, seed: int
) -> tuple[list[float | None], tuple[Direction, ...]]:
    """Each walker's weight (None for a random one) and the directions, with the options checked."""
    for pace in paces:
        check_pace(pace)
    directions = _DIRECTIONS[one_of(direction, "--direction", _DIRECTIONS)]
    if not 1 <= (walks := walkers * len(paces) * len(directions)) <= MAX_WALKS:
        cause = f"{walkers} walkers at {len(paces)} paces make {walks} walks, and the range is 1 to {MAX_WALKS}"
        raise TimberlabError(cause, "Change --walkers or --paces; `floor study` is made for more")
    if "across" in directions and walks * floor.width_m > MAX_WALKED_M:
        raise TimberlabError(f"The walks add up to more than {MAX_WALKED_M // 1000} km", "Give fewer --walkers")
    if seed < 0:
        raise TimberlabError(f"--seed is {seed}", "Give 0 or more")
    if masses is not None and not (len(masses) and all(15 <= mass <= 250 for mass in masses)):
        raise TimberlabError("--walker-masses is out of range", "Give masses in kg, from 15 to 250")
    weights = [None if masses is None else GRAVITY * masses[walker % len(masses)] for walker in range(walkers)]
    return weights, directions
