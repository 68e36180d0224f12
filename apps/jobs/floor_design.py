"""A floor's vibration checked by each design standard and guide."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from acquisition.files.access import PathLike
from acquisition.files.saved import InputFile, hash_input
from acquisition.files.schema import load_toml
from acquisition.files.schemas.floor import FloorFile
from models.errors import located
from models.floors.design import METHODS, check_design
from models.floors.standards import ec5_2019
from models.floors.standards.case import Assessment, Case
from models.floors.standards.combined import FieldResponse
from models.floors.structure import Joisted, composite_factor
from models.floors.supports import Transmission, floating_screed_frequency
from models.options import one_of

_NOTABLY_HIGHER = 1.05


@dataclass(frozen=True, eq=False)
class FloorDesign:
    """In SI."""

    name: str
    case: Case
    frequency_hz: float
    deflection_m: float
    """Under 1 kN. This and the frequency are by the first of the second-generation Eurocodes that was asked for."""
    composite_factors: tuple[float, ...]
    """γ of the boards and of the screed on joists."""
    screed_frequency_hz: float | None
    assessments: tuple[Assessment, ...]
    transmission: Transmission
    rooms: tuple[FieldResponse, ...]
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]

    @property
    def governing(self) -> Assessment | None:
        """The method with the largest utilisation, among those that fail if any does."""
        applying = (assessment for assessment in self.assessments if assessment.criteria)
        return max(applying, key=lambda assessment: (not assessment.passes, assessment.utilisation), default=None)


def design_floor(path: PathLike, *, methods: Sequence[str] | None = None) -> FloorDesign:
    """Check the floor of a TOML file by every method, or by those named, such as ``["ec5_2025", "hamm"]``."""
    wanted = _method_keys(methods)
    file = load_toml(path, FloorFile)
    case, floor = file.case(), file.floor()
    with located(path):
        design = check_design(case, file.design.choices())
    by_key = {assessment.key: assessment for assessment in design.assessments}
    assessments = tuple(by_key[key] for key in wanted)

    warnings = [*ec5_2019.range_warnings(case), *(text for assessment in assessments for text in assessment.warnings)]
    warnings += [*_support_warnings(case, design.transmission), *_friction_warnings(file)]
    layer = file.design.resilient_layer_MN_per_m3
    deck = floor.deck
    eurocodes = (one.quantities for one in assessments if one.key in METHODS[:3] and one.criteria)
    return FloorDesign(
        name=file.name or Path(path).stem,
        case=case,
        frequency_hz=ec5_2019.case_frequency(case),
        deflection_m=next(eurocodes, {}).get("deflection_m", ec5_2019.case_deflection(case)),
        composite_factors=tuple(
            composite_factor(one, floor.span_m, deck.spacing_m) for one in floor.layers if isinstance(deck, Joisted)
        ),
        screed_frequency_hz=floating_screed_frequency(1e6 * layer, floor.screed.mass)
        if layer and floor.screed
        else None,
        assessments=assessments,
        transmission=design.transmission,
        rooms=design.responses,
        inputs=(hash_input(path),),
        warnings=tuple(warnings),
    )


def _support_warnings(case: Case, strip: Transmission) -> Iterator[str]:
    for contact in strip.contacts:
        if contact.line_load is not None and contact.line_load < contact.needed_load:
            yield (
                f"The {contact.wall} wall carries {contact.line_load / 1000:.3g} kN/m, and needs "
                f"{contact.needed_load / 1000:.3g} kN/m to clamp the floor as was assumed."
            )
    if case.beams and case.supports.thesis_springs:
        yield (
            "The thesis's springs give each metre of the floor's width a whole beam, so the frequency can be far too "
            "high. Leave out beam_springs for a design."
        )
    by_code, by_strip = ec5_2019.case_frequency(case), strip.frequencies_hz[0]
    if case.beams and by_code > _NOTABLY_HIGHER * by_strip:
        yield (
            f"Eurocode 5's sum for a floor on beams gives {by_code:.3g} Hz, and the strip model {by_strip:.3g} Hz. The "
            "checks that use the first may be on the unsafe side; the combined method uses the second."
        )


def _friction_warnings(file: FloorFile) -> Iterator[str]:
    floor = file.floor()
    if file.screed and file.screed.composite_factor is None and floor.screed and floor.screed.composite_factor:
        loose = replace(floor, screed=replace(floor.screed, composite_factor=0.0))
        if (gain := floor.stiffness_along / loose.stiffness_along) > _NOTABLY_HIGHER:
            yield (
                f"Friction under the screed (γ = {floor.screed.composite_factor:g}) is assumed, and adds "
                f"{100 * (gain - 1):.0f} % to the stiffness. On a membrane, give composite_factor = 0."
            )


def _method_keys(methods: Sequence[str] | None) -> list[str]:
    names = [methods] if isinstance(methods, str) else methods or METHODS
    return list(dict.fromkeys(one_of(name, "--methods", METHODS) for name in names))
