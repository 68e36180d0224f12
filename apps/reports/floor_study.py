"""The report of ``floor study``."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from acquisition.files.csv_out import Cell
from apps.jobs.floor_study import FloorStudy
from apps.reports.document import Figure, Report, Series, Table, number
from apps.reports.floor_simulate import LOAD_METHODS, MODEL_LIMITS, MODEL_METHOD
from models.arrays import GRAVITY
from models.floors.grid import Candidate
from models.floors.structure import Joisted
from models.floors.study import LeastMass

_POINTS_DRAWN = 3000

_SELECTION = (
    "A floor's utilisation is the largest of its deflections (imposed L/300 at once and L/200 finally, total L/250) "
    "and of the vibration criteria of EN 1995-1-1:2004 at 1 % damping; up to 8 Hz a peak acceleration of 0.1 m/s² "
    "replaces the velocity criterion. The load spreads over the effective width of the 2019 draft."
)
_LEAST_MASS = (
    "The minimum mass is the least with which 95 % of the floors that are at least as heavy pass. A floor passes if "
    "the mean VDV (Wb) of its walks is within the limit. Floors are grouped by the code's one-way frequency."
)


def floor_study_report(result: FloorStudy) -> Report:
    facts = [
        ("Floors", f"{len(result.floors):,} of the grid's {result.grid_size:,}"),
        ("Walks", f"{result.walks:,}, {result.walking.load} load"),
        ("Mean VDV", f"{number(float(result.doses.mean()), 3)} m/s^1.75"),
    ]
    if result.journal:
        resumed = f"; {result.resumed_floors:,} floors were in it already" if result.resumed_floors else ""
        facts.append(("Journal", result.journal.name + resumed))
    return Report(
        kind="floor-study",
        title=f"Floor study: {result.name}",
        headline=_headline(result),
        data=_data(result),
        facts=facts,
        blocks=[*_tables(result), *_figures(result), _listing(result)],
        inputs=result.inputs,
        method=[*_selection(result), MODEL_METHOD, LOAD_METHODS[result.walking.load], _LEAST_MASS],
        warnings=result.warnings,
        limits=[
            *MODEL_LIMITS,
            "The limits of 0.2 and 0.4 m/s^1.75 are applied to one walk, as Mazelli (2025) does. The standards mean "
            "them for a whole day's dose, which is stricter.",
            "On the grid of Mazelli (2025) this study gives VDVs 21 to 66 % below the published ones, and mostly lower "
            "minimum masses. For design, use the published masses, as `floor design` does.",
            "A minimum mass holds for floors like those of the grid, and is rough where few of them are that heavy. "
            "The 95 % counts all heavier floors too: a floor of just that mass fails more often.",
        ],
    )


def _selection(result: FloorStudy) -> list[str]:
    if result.selection is None:
        return []
    return [_SELECTION + ("" if result.selection.screed_stiffens else " The screed counts here as a load alone.")]


def _typical(result: FloorStudy) -> int:
    """The damping ratio nearest to 2 %."""
    return int(np.argmin(np.abs(np.array(result.walking.damping_ratios) - 0.02)))


def _headline(result: FloorStudy) -> str:
    index = _typical(result)
    least = next(one for one in result.least_masses if one.group == "all")
    mass, opening = least.masses[index], f"At {100 * result.walking.damping_ratios[index]:g} % damping"
    goal = f"keep one walk's VDV within {least.vdv_limit:g} m/s^1.75"
    if math.isnan(mass):
        return f"{opening}, not even the heaviest floors of this grid {goal}."
    if mass == least.lightest:
        text = f"{opening}, at least 95 % of the floors of this grid {goal}."
    else:
        text = f"{opening}, 95 % of the floors of {mass:.0f} kg/m² or more {goal}."
    # A small group can fail altogether, and hide in the other 5 %.
    for group in (one for one in result.least_masses if one.vdv_limit == least.vdv_limit):
        if math.isnan(needed := group.masses[index]):
            text += f" Among floors {_group(group)}, no mass of this grid is enough."
        elif needed > max(mass, group.lightest):
            text += f" Floors {_group(group)} need {needed:.0f} kg/m²."
    return text


def _group(least: LeastMass) -> str:
    return least.group if least.group.startswith("below") else f"of {least.group}"


def _screed(thickness_m: float) -> str:
    return f"{1000 * thickness_m:g} mm" if thickness_m else "none"


def _tables(result: FloorStudy) -> Iterator[Table]:
    table = result.mean_doses
    rows = [(_screed(screed), *doses.tolist()) for screed, doses in zip(table.screeds_m, table.doses, strict=True)]
    columns = ("Screed", *(f"{span:g} m" for span in table.spans_m))
    yield Table("mean_vdv", "Mean VDV at midspan (m/s^1.75), by span", columns, rows, shown_in="summary")
    dampings = (f"{100 * ratio:g} % damping" for ratio in result.walking.damping_ratios)
    masses: list[list[Cell]] = [
        [one.group, one.floors, one.lightest, one.vdv_limit, *one.masses] for one in result.least_masses
    ]
    note = "A dash: even the heaviest floors fail. The lightest floor's mass: less might do as well."
    headings = ("Floors", "Count", "Lightest", "VDV limit", *dampings)
    yield Table("minimum_mass", "Minimum mass (kg/m²)", headings, masses, note, "summary")


def _figures(result: FloorStudy) -> Iterator[Figure]:
    index, table = _typical(result), result.mean_doses
    drawn = np.random.default_rng(0).permutation(len(result.floors))[:_POINTS_DRAWN]
    floors = [result.floors[place].floor for place in drawn]
    screeds = np.array([floor.screed.thickness_m if floor.screed else 0.0 for floor in floors])
    doses = result.doses[drawn, :, index].mean(axis=1)
    caption = f"At {100 * result.walking.damping_ratios[index]:g} % damping; {len(drawn):,} of the floors are drawn."
    for name, label, values in (
        ("mass", "Mass (kg/m²)", np.array([floor.mass for floor in floors])),
        ("frequency", "First frequency (Hz)", result.frequencies_hz[drawn]),
    ):
        series = [
            Series(values[screeds == screed], doses[screeds == screed], f"Screed: {_screed(screed)}", "points")
            for screed in table.screeds_m
        ]
        ends = [values.min(), values.max()]
        series.append(
            Series([*ends, math.nan, *ends], [0.2, 0.2, math.nan, 0.4, 0.4], "0.2 and 0.4", "dashed", "black")
        )
        yield Figure(
            f"vdv_{name}",
            f"Each floor's VDV against its {name}",
            label,
            "Mean VDV (m/s^1.75)",
            series,
            caption,
            log_y=True,
        )


def _build_up(candidate: Candidate) -> dict[str, Cell]:
    floor, deck = candidate.floor, candidate.floor.deck
    assert isinstance(deck, Joisted)
    return {
        "Number in the grid": candidate.number + 1,
        "Span (m)": floor.span_m,
        "Joists": deck.count,
        "Spacing (m)": deck.spacing_m,
        "Joist width (mm)": 1000 * deck.breadth_m,
        "Joist depth (mm)": 1000 * deck.depth_m,
        "Modulus (MPa)": deck.timber.modulus / 1e6,
        "Density (kg/m³)": deck.timber.density,
        "Boards (mm)": 1000 * deck.boards.thickness_m,
        "Screws (kN/mm)": candidate.screws[0] / 1e6,
        "Screw spacing (m)": candidate.screws[1],
        "Screed (mm)": 1000 * floor.screed.thickness_m if floor.screed else 0.0,
        "Finishes (kN/m²)": floor.finishes * GRAVITY / 1000,
        "Mass (kg/m²)": floor.mass,
        "Utilisation": candidate.utilisation,
        "Code frequency (Hz)": candidate.frequency_hz,
    }


def _listing(result: FloorStudy) -> Table:
    walking = result.walking
    cases = [f"VDV at {pace:g} Hz, {100 * ratio:g} %" for pace in walking.paces_hz for ratio in walking.damping_ratios]
    rows = [
        (*_build_up(candidate).values(), float(frequency), *doses.ravel().tolist())
        for candidate, frequency, doses in zip(result.floors, result.frequencies_hz, result.doses, strict=True)
    ]
    return Table(
        "floors", "Every floor", (*_build_up(result.floors[0]), "First frequency (Hz)", *cases), rows, shown_in="csv"
    )


def _data(result: FloorStudy) -> dict[str, Any]:
    walking, table = result.walking, result.mean_doses
    return {
        "name": result.name,
        "grid_floors": result.grid_size,
        "floors": len(result.floors),
        "resumed_floors": result.resumed_floors,
        "walks": result.walks,
        "load": walking.load,
        "seed": walking.seed,
        "paces_hz": walking.paces_hz,
        "damping_ratios": walking.damping_ratios,
        "mean_vdv": {"screeds_mm": 1000 * table.screeds_m, "spans_m": table.spans_m, "vdv": table.doses},
        "minimum_mass": [
            {
                "floors": one.group,
                "count": one.floors,
                "vdv_limit": one.vdv_limit,
                "lightest_kg_per_m2": one.lightest,
                "mass_kg_per_m2": one.masses,
            }
            for one in result.least_masses
        ],
    }
