"""Every design check of one floor."""

from dataclasses import dataclass, field, replace

from models.floors import supports
from models.floors.modes import felt_oscillators, floor_modes, measuring_point
from models.floors.standards import (
    aisc_dg11,
    as_nzs_1170,
    ccip_016,
    combined,
    ec5_2004,
    ec5_2019,
    ec5_2023,
    ec5_2025,
    hamm,
    iso_21136,
    minimum_mass,
    sci_p354,
    toratti_talja,
)
from models.floors.standards.case import Assessment, Case

METHODS = tuple(
    module.KEY
    for module in (
        *(ec5_2025, ec5_2023, ec5_2019, ec5_2004, hamm, toratti_talja, iso_21136, as_nzs_1170, minimum_mass),
        *(combined, sci_p354, ccip_016, aisc_dg11),
    )
)


@dataclass(frozen=True)
class Choices:
    """What the designer or the national annex chooses. A level left as None is the usual one for the floor's use."""

    level_2025: str | None = None
    level_2023: str | None = None
    level_2019: str | None = None
    level_combined: str | None = None
    hamm_class: str | None = None
    toratti_talja_class: str | None = None
    national_2004: ec5_2004.NationalChoices = field(default_factory=ec5_2004.NationalChoices)
    response_factor_limit: float = ccip_016.USUAL_LIMIT
    vdv_limit: float = 0.2
    fill: float = 0.0
    """kg/m², for Hamm's build-up."""
    stiffener: float = 0.0
    """EI across the middle of the span, N·m²."""
    joined_across: bool = True
    effective_width_m: float | None = None
    """Of the equivalent oscillator."""


@dataclass(frozen=True, eq=False)
class Design:
    assessments: tuple[Assessment, ...]
    """In the order of ``METHODS``."""
    transmission: supports.Transmission
    responses: tuple[combined.FieldResponse, ...]


def check_design(case: Case, choices: Choices) -> Design:
    floor = case.floor
    narrowed = ec5_2019.case_effective_width(case) * supports.continuity_narrowing(floor.span_m, case.supports)
    width = choices.effective_width_m or max(narrowed, case.least_width_m)
    # A floor that ends before its beams do cannot help them span.
    across = floor.stiffness_across if all(beam.span_m <= floor.width_m for beam, _ in case.beams) else 0.0
    mass = case.vibrating_mass
    strip = supports.transmission(floor.span_m, floor.stiffness_along, mass, case.supports, width, across)
    responses = tuple(combined.field_response(room, case.damping, case.path_m) for room in strip.fields)
    if case.supports.simple:
        loaded = replace(floor, finishes=floor.finishes + mass - floor.mass)
        oscillators = felt_oscillators(floor_modes(loaded, felt_only=True), measuring_point(floor))
    else:
        oscillators = strip.fields[0].oscillators
    assessments = (
        ec5_2025.assess(case, choices.level_2025, joined_across=choices.joined_across, stiffener=choices.stiffener),
        ec5_2023.assess(case, choices.level_2023, stiffener=choices.stiffener),
        ec5_2019.assess(case, choices.level_2019),
        ec5_2004.assess(case, choices.national_2004),
        hamm.assess(case, choices.hamm_class, fill=choices.fill),
        toratti_talja.assess(case, choices.toratti_talja_class),
        iso_21136.assess(case),
        as_nzs_1170.assess(case),
        minimum_mass.assess(case, choices.vdv_limit),
        combined.assess(case, responses, choices.level_combined),
        sci_p354.assess(case, oscillators, choices.response_factor_limit),
        ccip_016.assess(case, oscillators, choices.response_factor_limit),
        aisc_dg11.assess(case),
    )
    return Design(assessments, strip, responses)
