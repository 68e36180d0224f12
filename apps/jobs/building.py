"""Reading a building file of any structural system.

To add a system, write a module with ``SCHEMA`` (derived from ``BuildingFile``) and
``assemble(file, path) -> Assembly``, and name it in ``SYSTEMS``.
"""

import importlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from acquisition.files.access import PathLike
from acquisition.files.saved import InputFile, hash_input
from acquisition.files.schema import keyword_of, read_toml, validate
from acquisition.files.schemas.building import AnalysisTable, BuildingFile
from apps.jobs.assembly import Assembly
from models.errors import TimberlabError, located
from models.seismic.modes import Modes, natural_modes
from models.seismic.structure import Damping, Structure

SYSTEMS = {
    "light-frame": "apps.jobs.light_frame",
    "masonry": "apps.jobs.masonry",
    "clt": "apps.jobs.clt",
}

PERIOD_RANGE_S = (0.01, 20.0)
_USUAL_PERIODS_S = (0.05, 3.0)


@dataclass(frozen=True, eq=False)
class Building:
    name: str
    file: BuildingFile
    assembly: Assembly
    structure: Structure
    """The assembly's, with the analysis options applied."""
    modes: Modes
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]

    def plausible_structures(self, count: int, seed: int) -> list[Structure]:
        if self.assembly.plausible_structures is None:
            cause = f"{self.name} uses no fitted model, so there is no uncertainty of a fit to draw from"
            raise TimberlabError(cause, "Leave out --fit-samples, or refer to a model saved by `timberlab fit`")
        return [_with_options(drawn, self.file.analysis) for drawn in self.assembly.plausible_structures(count, seed)]


def read_building(path: PathLike) -> BuildingFile:
    """The checked contents of a building file, in the schema of its system."""
    return building_from_keys(read_toml(path), path)


def building_from_keys(document: Mapping[str, Any], path: PathLike) -> BuildingFile:
    system = keyword_of(document, "system", list(SYSTEMS), path)
    return validate({**document, "system": system}, importlib.import_module(SYSTEMS[system]).SCHEMA, Path(path))


def load_building(path: PathLike, *, analysis: Mapping[str, Any] | None = None) -> Building:
    """A building with its structure and modes. ``analysis`` overrides keys of the file's ``[analysis]`` table."""
    building = assemble_building(read_building(path), path, analysis=analysis)
    return replace(building, inputs=(hash_input(path), *building.inputs))


def assemble_building(file: BuildingFile, path: PathLike, *, analysis: Mapping[str, Any] | None = None) -> Building:
    """The same for contents that are not saved. ``path`` need not exist: models are looked for from its folder."""
    if overrides := {key: value for key, value in (analysis or {}).items() if value is not None}:
        options = validate(file.analysis.model_dump() | overrides, type(file.analysis))
        file = file.model_copy(update={"analysis": options})
    with located(path):
        assembly: Assembly = importlib.import_module(SYSTEMS[file.system]).assemble(file, Path(path))
        structure = _with_options(assembly.structure, file.analysis)
        modes = natural_modes(structure)
        warnings = [*assembly.warnings, *_period_warnings(float(modes.periods[0]))]
        if file.analysis.elastic_stiffness == "design" and not any(s.design_stiffness for s in structure.springs):
            remedy = "Give the wall types their design_stiffness_kN_per_mm, or choose initial or secant"
            raise TimberlabError("The elastic stiffness is 'design', and no spring has one", remedy)
    inputs = tuple(dict.fromkeys(assembly.inputs))
    return Building(file.name or Path(path).stem, file, assembly, structure, modes, inputs, (*dict.fromkeys(warnings),))


def _with_options(structure: Structure, options: AnalysisTable) -> Structure:
    drifts = structure.drifts
    if limit := options.drift_limit_percent:
        drifts = [drift if drift.storey is None else replace(drift, limit=limit / 100) for drift in drifts]
    damping = Damping(
        options.damping_ratio, options.damping_period_ratios, options.damping_stiffness, options.damping_in_base_shear
    )
    return replace(structure, drifts=drifts, damping=damping, p_delta=structure.p_delta if options.p_delta else ())


def _period_warnings(period: float) -> list[str]:
    remedy = "Check the units: masses are in tonnes, forces in kN and displacements in mm"
    if not PERIOD_RANGE_S[0] <= period <= PERIOD_RANGE_S[1]:
        low, high = PERIOD_RANGE_S
        raise TimberlabError(f"The first period is {period:.3g} s, outside {low:g} to {high:g} s", remedy)
    if not _USUAL_PERIODS_S[0] <= period <= _USUAL_PERIODS_S[1]:
        return [f"The first period is {period:.3g} s, which is unusual for a building. {remedy}."]
    return []
