"""The design of a CLT building's connections."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from acquisition.files.access import PathLike, check_free
from acquisition.files.saved import InputFile, hash_input
from acquisition.files.schema import validate
from acquisition.files.schemas.clt import CltFile
from acquisition.files.schemas.design import SpectrumTable
from apps.jobs.building import Building, assemble_building
from apps.jobs.clt import input_warnings
from apps.jobs.clt_parts import clt_parts, read_clt
from apps.jobs.design_output import save_design
from models.arrays import GRAVITY
from models.errors import TimberlabError, located
from models.seismic.clt.building import CltBuilding
from models.seismic.clt.demands import Rules
from models.seismic.clt.design import Design, Part, design_connections
from models.seismic.en1998_1_2004 import design_spectrum, elastic_spectrum
from models.wording import listed

_PARTS: dict[str, Part] = {"hold_downs": "hold_downs", "brackets": "brackets", "tie_area_mm2": "ties"}
_FINDINGS = {
    "hold-downs": ("Hold-downs or tie connectors are overloaded", "Use more or stronger ones, longer walls, or ties."),
    "brackets": ("Brackets are overloaded", "Use more or stronger ones, or hold the wall down more stiffly."),
    "ties": ("Ties pass their working rate", "Use larger ones."),
    "drift": ("The serviceability drift is too large", "Add, lengthen or thicken walls."),
}
_STILL_SHEAR_RATIO = 1.2


@dataclass(frozen=True, eq=False)
class CltDesignResult:
    file: CltFile
    """With the chosen numbers."""
    spectrum: SpectrumTable
    design: Design
    was_only_checked: bool
    """The file gave every number."""
    failures: tuple[str, ...]
    """Why the design is not adequate. Each is also a warning."""
    still_excess: float | None
    """How much larger the base shear would be if no wall lifted, as a share, where that is worth a warning."""
    building: Building
    """The non-linear model of what was designed."""
    saved: Path | None
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]


def design_clt(
    path: PathLike, *, q: float | None = None, save: PathLike | None = None, overwrite: bool = False
) -> CltDesignResult:
    """Choose the connectors and ties that a CLT file leaves out, and check them all. ``save`` writes the building."""
    if save is not None:
        check_free(save, overwrite=overwrite)
    file, source = read_clt(path), hash_input(path)
    site = spectrum_of(file, path)
    if q is not None:
        site = validate(site.model_dump(exclude_unset=True) | {"q": q}, SpectrumTable)
    if any(wall.equivalent_modulus_MPa for wall in file.walls):
        cause = "A wall with an equivalent modulus has no connectors to design"
        raise TimberlabError(cause, "Give the file that it was made from", file=path)
    parts, rules = clt_parts(file, Path(path), for_design=True), design_rules(file, site)
    free = [[_PARTS[key] for key in wall.numbers_needed if not getattr(wall, key)] for wall in file.walls]
    with located(path):
        design = design_connections(parts.building, free, rules)
    designed = validate(_designed_keys(file, site, design.chosen.building), CltFile, Path(path))
    failures = _failures(design, rules)
    cautions = list(dict.fromkeys(input_warnings(file, parts.building)))
    if design.ending == "capped":
        kept = "the last adequate layout, which may be heavier than needed" if not failures else "the last layout"
        cautions.append(f"The design had not settled at max_iterations = {rules.max_iterations}. This is {kept}.")
    excess = max(
        still / shear for still, shear in zip(design.still_base_shears, design.chosen.base_shears, strict=True)
    )
    in_doubt = excess > _STILL_SHEAR_RATIO and any(any(wall.gravity_kN) for wall in file.walls)
    if in_doubt:
        cautions.append(
            f"If the vertical load kept the walls down, the base shear would be {100 * (excess - 1):.0f} % larger than "
            "the design's. The real period lies between the two: check the saved building with `ida`."
        )
    result = CltDesignResult(
        designed,
        site,
        design,
        not any(free),
        failures,
        excess - 1 if in_doubt else None,
        assemble_building(designed, path),
        None,
        (source, *parts.inputs),
        (*failures, *cautions, *parts.warnings),
    )
    if save is None:
        return result
    return replace(result, saved=save_design(designed, path, save, result, overwrite=overwrite))


def spectrum_of(file: CltFile, path: PathLike) -> SpectrumTable:
    if file.spectrum is None:
        raise TimberlabError(
            "The file gives no earthquake", "Add a [spectrum] table with ag_g, q and ground", file=path
        )
    return file.spectrum


def design_rules(file: CltFile, site: SpectrumTable) -> Rules:
    rules, ag = file.rules, site.ag_g * GRAVITY
    sizes = [storey.size_m for storey in file.storeys if storey.size_m]
    return Rules(
        spectrum=partial(design_spectrum, ag=ag, shape=site.shape(), q=site.q),
        serviceability_spectrum=partial(elastic_spectrum, ag=rules.serviceability_factor * ag, shape=site.shape()),
        rocking=rules.rocking,
        eccentricities=[(rules.accidental_eccentricity * x, rules.accidental_eccentricity * y) for x, y in sizes],
        directions=rules.directions,
        drift_limit=rules.serviceability_drift_percent / 100,
        max_hold_downs=rules.max_hold_downs,
        max_brackets_per_m=rules.max_brackets_per_m,
        tie_working_rate=rules.tie_working_rate,
        taper_ties=rules.taper_ties,
        max_iterations=rules.max_iterations,
    )


def _designed_keys(file: CltFile, site: SpectrumTable, building: CltBuilding) -> dict[str, Any]:
    keys, shape = file.model_dump(exclude_unset=True), site.shape()
    for entry, table, wall in zip(keys["walls"], file.walls, building.walls, strict=True):
        joints = [storey.joint for storey in wall.storeys if storey.joint]
        chosen = {
            "hold_downs": [joint.hold_downs for joint in joints],
            "brackets": [joint.brackets for joint in joints],
            "tie_area_mm2": [round(1e6 * joint.tie_area, 3) for joint in joints],
        }
        entry |= {key: chosen[key] for key in table.numbers_needed}
    design = {"pga_g": round(site.ag_g * shape.soil_factor, 6), "q": site.q, "corner_period_s": shape.tc_s}
    return keys | {"spectrum": site.model_dump(exclude_unset=True), "design": design}


def _failures(design: Design, rules: Rules) -> tuple[str, ...]:
    chosen, found = design.chosen, []
    for kind, (finding, remedy) in _FINDINGS.items():
        names = [
            f"{chosen.building.walls[wall].name} (storey {storey + 1})"
            for (wall, storey), demand in chosen.demands.items()
            if kind in demand.failures(rules)
        ]
        if names:
            found.append(f"{finding}: {listed(names)}. {remedy}")
    return tuple(found)
