"""The report of ``floor design``."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from acquisition.files.csv_out import Cell
from apps.jobs.floor_design import FloorDesign
from apps.reports.document import Figure, Report, Series, Table, number
from models.floors.population import PACE_HZ, PACES_HZ
from models.floors.standards.case import Assessment, Criterion
from models.floors.strip import MIDSPAN

_UNITS = {"m": ("mm", 1000), "m/s": ("mm/s", 1000), "m/(N·s²)": ("mm/(N·s²)", 1000)}
_HARMONIC_SHOWN_HZ = 2 * PACE_HZ[0]

_METHOD = (
    "Joists, boards and screed act together by the γ-method of EN 1995-1-1:2004 annex B. Across the span, boards and "
    "screed bend on their own.",
    "EN 1995-1-1:2004 and the minimum mass use the permanent mass; the other methods add a tenth of the imposed load.",
    "EN 1995-1-1:2004, Hamm, Toratti and Talja, ISO/TR 21136 and AS/NZS 1170.0 give no formula for the deflection "
    "under 1 kN, and Toratti and Talja none for the motion. Those of the 2019 draft of Eurocode 5 are used.",
    "SCI P354 and CCIP-016 sum the floor's finite-strip modes at midspan, or, on flexible or continuous supports, the "
    "equivalent oscillators.",
    "The combined method (Oonk 2020) models a strip over all spans, and takes the 90th percentile over an assumed "
    f"normal distribution of pace, {PACE_HZ[0]:g} ± {PACE_HZ[1]:g} Hz.",
)
_LIMITS = (
    "No standard's own text was at hand. Formulas and limits come from theses and public implementations, and parts of "
    "SCI P354, CCIP-016 and AISC Design Guide 11 could not be checked against any source. Confirm them before claiming "
    "conformity.",
    "A level means nothing without its edition. Unless the file names one, the target is the usual level for the use.",
    "The methods differ widely, and SCI P354, CCIP-016 and Design Guide 11 were made for steel and concrete floors: "
    "few light timber floors meet them. Design to the one that your contract names.",
    "Strength, fire, sound and the deflection of the boards between the joists are not checked.",
    "The combined method's limits are provisional, and its strip spans one way. Unlike Oonk, we give the strip only "
    "its share of each beam. No floor on flexible supports has been compared with a measurement.",
)


def floor_design_report(result: FloorDesign) -> Report:
    floor, leading = result.case.floor, result.assessments[0]
    facts = [
        ("First frequency", f"{number(result.frequency_hz, 3)} Hz"),
        ("Deflection under 1 kN", f"{number(1000 * result.deflection_m, 3)} mm"),
        ("Mass", f"{floor.mass:.0f} kg/m², or {result.case.vibrating_mass:.0f} with a tenth of the imposed load"),
        (
            "Stiffness along, across",
            f"{number(floor.stiffness_along / 1000)}, {number(floor.stiffness_across / 1000)} kN·m²/m",
        ),
        ("Damping", f"{100 * result.case.damping:g} %" + ("" if result.case.damping_ratio else ", assumed")),
    ]
    if result.composite_factors:
        facts.append(("Composite factor γ", ", ".join(f"{factor:.3f}" for factor in result.composite_factors)))
    if result.screed_frequency_hz:
        facts.append(("Screed on its resilient layer", f"{number(result.screed_frequency_hz, 3)} Hz"))
    return Report(
        kind="floor-design",
        title=f"Floor design: {result.name}",
        headline=_headline(result),
        tone="caution" if leading.passes is None else "good" if leading.passes else "bad",
        data=_data(result),
        facts=facts,
        blocks=list(_blocks(result)),
        inputs=result.inputs,
        method=_METHOD,
        warnings=result.warnings,
        limits=_LIMITS,
    )


def _shown(criterion: Criterion) -> tuple[float, float, str]:
    unit, factor = _UNITS.get(criterion.unit, (criterion.unit, 1))
    return float(factor * criterion.value), float(factor * criterion.limit), unit


def _headline(result: FloorDesign) -> str:
    leading = result.assessments[0]
    if (criterion := leading.governing) is None:
        text = f"{leading.title} does not apply. {leading.reason}."
    else:
        target = f" at {'class' if leading.key in ('hamm', 'toratti_talja') else 'level'} {leading.target}"
        name = criterion.name if criterion.name[1].isupper() else criterion.name[0].lower() + criterion.name[1:]
        text = f"The floor {'meets' if leading.passes else 'fails'} {leading.title}{target if leading.target else ''}: "
        text += f"{name} governs, with a utilisation of {criterion.utilisation:.2f}."
        text += f" It {leading.unmet}." if leading.unmet else ""
    applying = [one for one in result.assessments if one.criteria]
    if len(applying) > 1 and (strictest := result.governing):
        met = sum(bool(one.passes) for one in applying)
        text += f" It meets {met} of the {len(applying)} methods that apply; the strictest is {strictest.title}."
    return text


def _verdict(assessment: Assessment) -> str:
    if assessment.passes is None:
        return "does not apply"
    return "passes" if assessment.passes else f"fails; {assessment.unmet}" if assessment.unmet else "fails"


def _summary_row(assessment: Assessment) -> tuple[Cell, ...]:
    if (criterion := assessment.governing) is None:
        return assessment.title, None, None, assessment.reason, None, None, None, _verdict(assessment)
    value, limit, unit = _shown(criterion)
    name = criterion.name + (f" ({unit})" if unit else "") + (", at least" if criterion.at_least else "")
    grades = assessment.target or None, assessment.grade or None
    return assessment.title, *grades, name, value, limit, float(criterion.utilisation), _verdict(assessment)


def _blocks(result: FloorDesign) -> Iterator[Figure | Table]:
    columns = ("Method", "Target", "Reached", "Governing criterion", "Value", "Limit", "Utilisation", "Result")
    note = "A utilisation above 1 fails. Level I and class A are the best."
    yield Table("methods", "Checks", columns, [_summary_row(one) for one in result.assessments], note, "summary")
    if applying := [one for one in result.assessments if one.criteria]:
        names = [one.key for one in applying]
        utilisations = Series(names, [one.utilisation for one in applying], "Governing criterion", "bars")
        limit = Series([-0.5, len(names) - 0.5], [1, 1], "Limit", "dashed", "black")
        yield Figure("utilisation", "Utilisation by each method", "", "Utilisation", [utilisations, limit], log_y=True)
    criteria = [
        (one.title, c.name, _shown(c)[0], "at least" if c.at_least else "at most", *_shown(c)[1:], float(c.utilisation))
        for one in result.assessments
        for c in one.criteria
    ]
    yield Table(
        "criteria",
        "Every criterion",
        ("Method", "Criterion", "Value", "Must be", "Limit", "Unit", "Utilisation"),
        criteria,
    )
    if any(one.key == "combined" for one in result.assessments):
        yield from _transmission_blocks(result)
    quantities = [(one.title, key, float(value)) for one in result.assessments for key, value in one.quantities.items()]
    yield Table("quantities", "Intermediate values, in SI", ("Method", "Quantity", "Value"), quantities)


def _transmission_blocks(result: FloorDesign) -> Iterator[Figure | Table]:
    strip, simple = result.transmission, result.case.supports.simple
    columns = ("Room", "Stiffness (kN/mm)", "Modal mass (kg)", "v90 (mm/s)", "a90 (mm/s²)", "Response factor", "Level")
    rows = [
        (
            room.field.name,
            room.field.stiffness / 1e6,
            float(room.field.oscillators.masses[0]),
            1000 * room.velocity_90,
            1000 * room.acceleration_90,
            room.response_factor,
            room.level,
        )
        for room in result.rooms
    ]
    frequencies = " and ".join(number(float(hz), 3) for hz in strip.frequencies_hz)
    note = (
        f"The strip vibrates at {frequencies} Hz, over an effective width of {strip.effective_width_m:.2f} m. "
        "A room that is not listed is not coupled to the walker's."
    )
    yield Table(
        "rooms", "What each room feels, by the combined method", columns, rows, note, "report" if simple else "summary"
    )
    own = result.rooms[0].velocity
    series = [Series(PACES_HZ, 1000 * room.velocity.total, room.field.name.capitalize()) for room in result.rooms]
    series.append(Series(PACES_HZ, 1000 * own.steady, "Own room, steady part", "thin", "grey"))
    series.append(Series(PACES_HZ, 1000 * own.transient, "Own room, transient part", "dashed", "grey"))
    yield Figure(
        "pace", "Response against pace, by the combined method", "Pace (Hz)", "Weighted RMS velocity (mm/s)", series
    )
    if strip.contacts:
        walls = [(one.wall, one.moment / 1000, one.needed_load / 1000) for one in strip.contacts]
        columns_of_walls = ("Wall", "Clamping moment (kN·m/m)", "Line load for full contact (kN/m)")
        yield Table("walls", "Clamping under the floor's weight", columns_of_walls, walls)
    if not simple:
        along = strip.modes.positions_m.ravel()
        shapes = [
            Series(along, -1e6 * strip.modes.flexibility(strip.walked_span, hz)[..., MIDSPAN].ravel(), label)
            for hz, label in ((0.0, "Static"), (_HARMONIC_SHOWN_HZ, f"Harmonic at {_HARMONIC_SHOWN_HZ:g} Hz, undamped"))
        ]
        supports = np.append(strip.modes.positions_m[:, 0], along[-1])
        shapes.append(Series(supports, 0 * supports, "Supports", "points", "black"))
        title = "The floor under 1 kN/m across the middle of the walker's span"
        yield Figure("transmission", title, "Position (m)", "Deflection (mm)", shapes)


def _criterion_data(criterion: Criterion) -> dict[str, Any]:
    value, limit, unit = _shown(criterion)
    bounds = {"limit": limit, "at_least": criterion.at_least, "unit": unit}
    return {"name": criterion.name, "value": value, **bounds, "utilisation": criterion.utilisation}


def _data(result: FloorDesign) -> dict[str, Any]:
    floor, strip, governing = result.case.floor, result.transmission, result.governing
    return {
        "name": result.name,
        "frequency_hz": result.frequency_hz,
        "deflection_1kN_mm": 1000 * result.deflection_m,
        "mass_kg_per_m2": floor.mass,
        "vibrating_mass_kg_per_m2": result.case.vibrating_mass,
        "stiffness_along_kNm2_per_m": floor.stiffness_along / 1000,
        "stiffness_across_kNm2_per_m": floor.stiffness_across / 1000,
        "damping_ratio": result.case.damping,
        "composite_factors": result.composite_factors,
        "screed_frequency_hz": result.screed_frequency_hz,
        "governing_method": governing.key if governing else None,
        "methods": {
            one.key: {
                "title": one.title,
                "applies": bool(one.criteria),
                "reason": one.reason or None,
                "passes": one.passes,
                "target": one.target or None,
                "reached": one.grade or None,
                "unmet": one.unmet or None,
                "governing": one.governing.name if one.governing else None,
                "utilisation": one.utilisation,
                "criteria": [_criterion_data(criterion) for criterion in one.criteria],
                "quantities": one.quantities,
            }
            for one in result.assessments
        },
        "strip": {
            "frequencies_hz": strip.frequencies_hz,
            "effective_width_m": strip.effective_width_m,
            "walls": [
                {
                    "wall": one.wall,
                    "moment_kNm_per_m": one.moment / 1000,
                    "needed_load_kN_per_m": one.needed_load / 1000,
                }
                for one in strip.contacts
            ],
        },
        "rooms": [
            {
                "name": room.field.name,
                "stiffness_kN_per_mm": room.field.stiffness / 1e6,
                "modal_mass_kg": room.field.oscillators.masses[0],
                "velocity_90_mm_per_s": 1000 * room.velocity_90,
                "acceleration_90_mm_per_s2": 1000 * room.acceleration_90,
                "transient_share": room.transient_share,
                "response_factor": room.response_factor,
                "level": room.level,
            }
            for room in result.rooms
        ],
    }
