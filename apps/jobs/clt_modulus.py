"""The equivalent moduli of CLT walls, by calibration and by the abacus, and how well they stand for the connectors."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from acquisition.files.access import PathLike, check_free
from acquisition.files.saved import InputFile, hash_input, product_version, spare_inputs
from acquisition.files.schema import validate
from acquisition.files.schemas.building import save_building
from acquisition.files.schemas.clt import CltFile
from acquisition.files.schemas.design import SpectrumTable
from apps.jobs.clt_design import design_rules, spectrum_of
from apps.jobs.clt_parts import clt_parts, jointed_walls, read_clt
from models.arrays import Array
from models.errors import TimberlabError, located
from models.options import one_of
from models.seismic.clt.assembler import Rocking
from models.seismic.clt.building import CltBuilding, Wall
from models.seismic.clt.equivalent_modulus import (
    Behaviour,
    abacus_stiffnesses,
    abacus_warnings,
    behaviours,
    calibrated_moduli,
    equivalent_wall,
)
from models.seismic.en1998_1_2004 import Spectrum

Method = Literal["calibration", "abacus"]

_TOLERANCE = 0.1
_CONNECTOR_KEYS = ("anchorage", "hold_down", "hold_downs", "bracket", "brackets", "tie_area_mm2", "gravity_kN")


@dataclass(frozen=True, eq=False)
class CltModulusResult:
    name: str
    walls: tuple[Wall, ...]
    moduli: Mapping[Method, list[Array]]
    """Pa, for each wall and storey. Without the connectors' numbers there is no calibration."""
    components: list[Behaviour] | None
    """Of the whole building with its connectors, in each direction."""
    equivalents: Mapping[Method, list[Behaviour]]
    method: Method
    """The one that is saved."""
    rocking: Rocking
    saved: Path | None
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]

    def largest_error(self, method: Method) -> float | None:
        """Of the period, the top displacement, the base shear and the largest drift, in either direction."""
        if self.components is None:
            return None
        pairs = zip(self.equivalents[method], self.components, strict=True)
        return max(float(abs(ours.summary / reference.summary - 1).max()) for ours, reference in pairs)


def find_equivalent_moduli(
    path: PathLike, *, method: str | None = None, save: PathLike | None = None, overwrite: bool = False
) -> CltModulusResult:
    """``save`` writes the building with the moduli of ``method``: by default calibrated, if the file allows it."""
    if save is not None:
        check_free(save, overwrite=overwrite)
    file, source = read_clt(path), hash_input(path)
    site = spectrum_of(file, path)
    is_sized = all(getattr(wall, key) for wall in file.walls for key in wall.numbers_needed)
    chosen: Method = one_of(method or ("calibration" if is_sized else "abacus"), "--method", Method)
    parts = clt_parts(file, Path(path), for_design=chosen == "abacus")
    building, spectrum, rocking = parts.building, design_rules(file, site).spectrum, file.rules.rocking
    if len(jointed_walls(building, path)) < len(building.walls):
        raise TimberlabError("Some walls have an equivalent modulus already", "Give them their connectors", file=path)
    with located(path):
        moduli: dict[Method, list[Array]] = {"abacus": [_abacus(building, wall, site) for wall in building.walls]}
        if is_sized:
            calibrated = [calibrated_moduli(building.alone(wall), rocking, spectrum) for wall in building.walls]
            moduli = {"calibration": calibrated, **moduli}
        components = behaviours(building, rocking, spectrum) if is_sized else None
        equivalents = {name: _behaviours(building, values, spectrum) for name, values in moduli.items()}
    result = CltModulusResult(
        *(file.name or Path(path).stem, building.walls, moduli, components, equivalents, chosen, rocking, None),
        inputs=(source, *parts.inputs),
        warnings=(*parts.warnings, *_range_warnings(building, site)),
    )
    if (error_found := result.largest_error(chosen) or 0.0) > _TOLERANCE:
        text = f"With the moduli by {chosen}, the building is up to {100 * error_found:.0f} % from the component model."
        result = replace(result, warnings=(*result.warnings, text))
    if save is None:
        return result
    spare_inputs(save, result.inputs)
    note = f"Equivalent moduli by {chosen}: timberlab {product_version()} from {source.name}, SHA-256 {source.sha256}."
    equivalent = _equivalent_file(file, moduli[chosen], Path(path))
    return replace(result, saved=save_building(save, equivalent, note, overwrite=overwrite))


def _abacus(building: CltBuilding, wall: Wall, site: SpectrumTable) -> Array:
    stiffnesses = abacus_stiffnesses(building.height_of(wall) / wall.length, site.ag_g, len(wall.storeys))
    return stiffnesses / [storey.panel.thickness for storey in wall.storeys]


def _behaviours(building: CltBuilding, moduli: list[Array], spectrum: Spectrum) -> list[Behaviour]:
    walls = tuple(equivalent_wall(wall, values) for wall, values in zip(building.walls, moduli, strict=True))
    return behaviours(replace(building, walls=walls), "pivot", spectrum)


def _range_warnings(building: CltBuilding, site: SpectrumTable) -> list[str]:
    groups: dict[str, list[str]] = {}
    for wall in building.walls:
        if found := abacus_warnings(building, wall, site.ag_g, site.q, site.ground):
            groups.setdefault(" ".join(found), []).append(wall.name)
    return [f"The abacus is outside its range for {', '.join(names)}. {text}" for text, names in groups.items()]


def _equivalent_file(file: CltFile, moduli: list[Array], path: Path) -> CltFile:
    keys = file.model_dump(exclude_unset=True, exclude={"connectors", "level"})
    keys["walls"] = [
        {key: value for key, value in wall.items() if key not in _CONNECTOR_KEYS}
        | {"equivalent_modulus_MPa": (values / 1e6).round(1).tolist()}
        for wall, values in zip(keys["walls"], moduli, strict=True)
    ]
    return validate(keys, CltFile, path)
