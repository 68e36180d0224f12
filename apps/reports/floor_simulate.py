"""The report of ``floor simulate``."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from acquisition.files.csv_out import Cell
from apps.jobs.floor_simulate import FloorSimulation, FloorState
from apps.reports.comfort import COMFORT_LIMITS, METRIC_HEADINGS, comfort_data, comfort_sentence, comfort_table
from apps.reports.document import Figure, Report, Series, Surface, Table, number
from models.arrays import GRAVITY
from models.floors.modes import HIGHEST_HZ
from models.floors.one_step import hivoss_advice, hivoss_class
from models.floors.population import PACE_HZ
from models.floors.structure import Joisted
from models.floors.walking import RATE_HZ, WEIGHT_N

_PERCENTILES = (10, 50, 90)
_MODES_LISTED = 12
_MODES_DRAWN = 3

LOAD_METHODS = {
    "stochastic": "Footfalls are random, after Chen, Ding and Živanović (2019). The scatter between walkers of the "
    "first two phases is lost in our source, and the third's is used. Each footfall is made to start and end at zero.",
    "polynomial": "Footfalls follow the HIVOSS polynomial, as given by Oonk (2020), and never pull on the floor.",
    "fourier": "The load is Bachmann's three harmonics. It passes from foot to foot within a fifth of a step, which is "
    "our assumption and sets the response of floors above the third harmonic.",
    "narrow-band": "The load is the five harmonics and subharmonics of Živanović, Pavić and Reynolds (2007); the sizes "
    "of the first harmonic and the subharmonics are unchecked. It passes from foot to foot within a fifth of a step.",
}
MODEL_METHOD = (
    "The floor is a plate on discrete joists, solved by finite strips, with composite action by the γ-method and the "
    f"permanent mass alone. Its modes up to {HIGHEST_HZ:g} Hz are summed at {RATE_HZ:g} samples a second, with each "
    "foot acting where it lands, and read at midspan over the middle joist."
)
MODEL_LIMITS = (
    "Supports are rigid and do not clamp. Partitions, furniture and the walker's own body, which add damping to a "
    "light floor, are left out.",
    "The walking loads disagree with each other by factors of two and more. On the one floor for which measured "
    "walks were at hand, a stiff one, the stochastic load gave a quarter of the VDV; the polynomial one matched it, "
    "with peaks 60 % too high. Use the simulation to compare build-ups rather than to prove a limit.",
)
_DEFAULT_LOAD = (
    "Unless a load is named, floors above the stochastic load's band (15 Hz at a pace of 2 Hz) get the polynomial one, "
    "a choice that rests on that one floor. The VDV steps there, so compare two floors under the same load."
)


def floor_simulate_report(result: FloorSimulation) -> Report:
    states = [result.floor, *([result.with_screed] if result.with_screed else [])]
    own = result.floor.prediction
    facts = [
        ("First frequency", f"{number(own.felt.first_hz, 3)} Hz"),
        ("Damping", f"{100 * own.damping_ratio:.3g} %"),
        ("Walks", f"{len(result.crossings)}, {result.load} load"),
        ("VDV of one walk", f"{number(result.floor.comfort.walk_vdv, 3)} m/s^1.75"),
        ("OS-RMS90", f"{number(1000 * own.os_rms90, 3)} mm/s: class {_class(result.floor)}"),
    ]
    method = [
        MODEL_METHOD,
        LOAD_METHODS[result.load],
        f"Peak, RMS and rolling RMS are unweighted; the others use {result.weighting}. Each walk is followed for 2 s "
        "after its last step. The verdict uses the fourth-power mean of the walks' VDV.",
        "OS-RMS90 (HIVOSS) uses the polynomial footfall on the spot. Its populations were not at hand: pace is taken "
        f"as normal, {PACE_HZ[0]:g} ± {PACE_HZ[1]:g} Hz, and weight as {WEIGHT_N[0]:g} ± {WEIGHT_N[1]:g} N.",
    ]
    limits = [*MODEL_LIMITS, _DEFAULT_LOAD, *COMFORT_LIMITS]
    if updating := result.updating:
        facts.append(
            ("Updated", f"from {number(updating.modelled_hz, 3)} Hz: stiffness × {updating.stiffness_factor:.3f}")
        )
        method.append("Every stiffness of the existing floor is scaled by one factor to match the measured frequency.")
        limits.append("One frequency cannot tell an error of stiffness from one of mass; the file's mass is trusted.")
    if result.with_screed:
        limits.append("The damping is taken to be the same with the screed. Its weight needs a check of strength.")
        screed = result.with_screed.prediction.floor.screed
        if screed and screed.composite_factor and isinstance(own.floor.deck, Joisted):
            method.append(f"The screed acts with the joists by γ = {screed.composite_factor:g}; a floating one has 0.")
    return Report(
        kind="floor-simulate",
        title=f"Floor simulation: {result.name}",
        headline=_headline(result),
        tone="bad" if not states[-1].comfort.passes else "caution" if _doubt(result, states[-1]) else "good",
        data=_data(result),
        facts=facts,
        blocks=[*_tables(states), _loads_table(result, states), *_figures(states), *_listings(result, states)],
        inputs=result.inputs,
        method=method,
        warnings=result.warnings,
        limits=limits,
    )


def _class(state: FloorState) -> str:
    name = hivoss_class(state.prediction.os_rms90)
    return f"{name}, {hivoss_advice(name)}"


def _headline(result: FloorSimulation) -> str:
    before, after = result.floor, result.with_screed
    verdict = _lower(comfort_sentence((after or before).comfort)) + _doubt(result, after or before)
    if after is None:
        return f"Predicted: {verdict}"
    doses = [number(state.comfort.walk_vdv, 2) for state in (before, after)]
    return f"{after.label}, one walk's VDV goes from {doses[0]} to {doses[1]} m/s^1.75. Predicted then: {verdict}"


def _doubt(result: FloorSimulation, state: FloorState) -> str:
    """Why a pass is not to be relied on, or nothing."""
    if not state.comfort.passes:
        return ""
    if dissenting := [load for load, comfort in state.by_other_loads.items() if not comfort.passes]:
        return f" Under the {' and the '.join(dissenting)} load, however, it is too lively."
    if result.load_reaches or "polynomial" in state.by_other_loads:
        return ""
    return f" The {result.load} load, however, gives far too little on a floor this stiff."


def _doses_by_load(result: FloorSimulation, state: FloorState) -> dict[str, float]:
    return {result.load: state.comfort.walk_vdv, **{load: one.walk_vdv for load, one in state.by_other_loads.items()}}


def _loads_table(result: FloorSimulation, states: list[FloorState]) -> Table:
    doses = [_doses_by_load(result, state) for state in states]
    rows: list[list[Cell]] = [[load, *(column[load] for column in doses)] for load in doses[0]]
    note = "The first is the one used above. The Fourier and narrow-band loads suit only floors below about 10 Hz."
    columns = ("Load", *(state.label for state in states))
    return Table("loads", "VDV of one walk under each load (m/s^1.75)", columns, rows, note, "summary")


def _lower(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:]


def _tables(states: list[FloorState]) -> Iterator[Table]:
    if len(states) > 1:
        columns = [_side(state) for state in states]
        rows = [(name, *(number(column[name], 3) for column in columns)) for name in columns[0]]
        yield Table(
            "comparison", "Before and after", ("", *(state.label for state in states)), rows, shown_in="summary"
        )
    spread = [
        (state.label, heading, *np.percentile(state.prediction.values(metric), _PERCENTILES).tolist())
        for state in states
        for metric, heading in METRIC_HEADINGS.items()
    ]
    yield Table(
        "metrics",
        "One walk",
        ("Floor", "Metric", "10 %", "Median", "90 %"),
        spread,
        shown_in="report" if len(states) > 1 else "summary",
    )
    if len(states) == 1:
        yield comfort_table(states[0].comfort)


def _side(state: FloorState) -> dict[str, Cell]:
    prediction, comfort = state.prediction, state.comfort
    return {
        "Mass (kg/m²)": prediction.floor.mass,
        "First frequency (Hz)": prediction.felt.first_hz,
        "Median peak (m/s²)": float(np.median(prediction.values("peak"))),
        "VDV of one walk (m/s^1.75)": comfort.walk_vdv,
        f"VDV of {comfort.crossings:g} walks (m/s^1.75)": comfort.dose,
        "Response factor": comfort.response_factor,
        "OS-RMS90 (mm/s)": 1000 * prediction.os_rms90,
        "HIVOSS class": _class(state),
        f"For {comfort.use.description}": "comfortable" if comfort.passes else "too lively",
    }


def _figures(states: list[FloorState]) -> Iterator[Figure]:
    histories = [
        Series(np.arange(len(state.prediction.example)) / RATE_HZ, state.prediction.example, state.label, "thin")
        for state in states
    ]
    yield Figure("walk", "The walk with the median dose", "Time (s)", "Acceleration (m/s²)", histories)
    shares = 100 * (np.arange(len(states[0].prediction.metrics)) + 0.5) / len(states[0].prediction.metrics)
    doses = [Series(np.sort(state.prediction.values("vdv")), shares, state.label, "line+points") for state in states]
    yield Figure("doses", "The walks' doses", "VDV (m/s^1.75)", "Walks below (%)", doses)
    floor, modes = states[0].prediction.floor, states[0].prediction.modes
    along, across = np.linspace(0, floor.span_m, 41), np.linspace(0, floor.width_m, 121)
    shapes = modes.at(np.repeat(along, len(across)), np.tile(across, len(along)))
    for index, frequency in enumerate(modes.frequencies_hz[:_MODES_DRAWN]):
        shape = shapes[:, index].reshape(len(along), -1)
        surface = Surface(across, along, shape / shape.flat[np.abs(shape).argmax()], "Deflection")
        title = f"Mode {index + 1}, {number(float(frequency), 3)} Hz"
        yield Figure(f"mode_{index + 1}", title, "Across (m)", "Along the span (m)", surface=surface, equal_axes=True)


def _listings(result: FloorSimulation, states: list[FloorState]) -> Iterator[Table]:
    modes = [
        (state.label, index + 1, float(frequency), int(state.prediction.modes.half_waves[index]))
        for state in states
        for index, frequency in enumerate(state.prediction.modes.frequencies_hz[:_MODES_LISTED])
    ]
    yield Table("modes", "The lowest modes", ("Floor", "Mode", "Frequency (Hz)", "Half waves along the span"), modes)
    columns = ("Floor", "Direction", "Pace (Hz)", "Walker (kg)", *METRIC_HEADINGS.values())
    walks = [(state.label, *walk.values()) for state in states for walk in _walks(result, state)]
    yield Table("walks", "Every walk", columns, walks, shown_in="csv")


def _walks(result: FloorSimulation, state: FloorState) -> list[dict[str, Any]]:
    return [
        {
            "direction": crossing.direction,
            "pace_hz": float(crossing.walk.pace_hz),
            "walker_kg": crossing.walk.weight_n / GRAVITY,
            **{metric: getattr(metrics, metric) for metric in METRIC_HEADINGS},
        }
        for crossing, metrics in zip(result.crossings, state.prediction.metrics, strict=True)
    ]


def _state_data(result: FloorSimulation, state: FloorState) -> dict[str, Any]:
    prediction = state.prediction

    def spread(metric: str) -> dict[str, float]:
        values = prediction.values(metric)
        return {"mean": values.mean(), **{f"p{share}": np.percentile(values, share) for share in _PERCENTILES}}

    return {
        "frequency_hz": prediction.felt.first_hz,
        "modal_mass_kg": prediction.felt.masses[prediction.felt.first],
        "frequencies_hz": prediction.modes.frequencies_hz,
        "damping_ratio": prediction.damping_ratio,
        "mass_kg_per_m2": prediction.floor.mass,
        "screed_mm": 1000 * prediction.floor.screed.thickness_m if prediction.floor.screed else 0,
        "metrics": {metric: spread(metric) for metric in METRIC_HEADINGS},
        "vdv_by_load": _doses_by_load(result, state),
        "os_rms90_mm_per_s": 1000 * prediction.os_rms90,
        "os_rms90_class": hivoss_class(prediction.os_rms90),
        "verdict": comfort_data(state.comfort),
        "walks": _walks(result, state),
    }


def _data(result: FloorSimulation) -> dict[str, Any]:
    return {
        "name": result.name,
        "load": result.load,
        "weighting": result.weighting,
        "seed": result.seed,
        "updating": result.updating and vars(result.updating),
        **_state_data(result, result.floor),
        "with_screed": result.with_screed and _state_data(result, result.with_screed),
    }
