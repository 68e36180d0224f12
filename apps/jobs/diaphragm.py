"""One timber floor in its own plane: as built, under plywood, and as the input of another program."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from acquisition.files.access import PathLike, write_text
from acquisition.files.saved import InputFile, hash_input, spare_inputs
from acquisition.files.schema import read_toml, validate
from acquisition.files.schemas.diaphragm import DiaphragmFile, TimberTable
from apps.jobs import diaphragm_parts as parts
from models.arrays import Array
from models.errors import TimberlabError, located
from models.hysteresis.law import Law
from models.hysteresis.mirra import Mirra
from models.seismic.diaphragms import as_built
from models.seismic.diaphragms.joints import Joint
from models.seismic.diaphragms.macro_element import Mesh, Pinching4, pinching4
from models.seismic.diaphragms.plywood import Backbone, Columns, overlay_backbone, overlay_warnings
from models.seismic.structure import DIRECTIONS


@dataclass(frozen=True, eq=False)
class AsBuilt:
    behaviour: str
    law: Law
    friction: float
    """Between the planks; it adds to the law's force."""
    shortcut_stiffness: float | None
    shell_shear_modulus: float

    def forces(self, deflections: Array) -> Array:
        return self.law.backbone(deflections) + self.friction * np.sign(deflections)


@dataclass(frozen=True, eq=False)
class Retrofitted:
    law: Law
    columns: Columns | None = None
    backbone: Backbone | None = None
    """These two are None for a law that the file gives."""
    material: Pinching4 | None = None
    """Of half the floor; only the three-parameter law has one."""


@dataclass(frozen=True, eq=False)
class HalfFloor:
    """For a load in one direction. Forces are the shear on one support, under a load at mid-span."""

    direction: int
    mesh: Mesh
    as_built: AsBuilt | None
    retrofitted: Retrofitted | None


@dataclass(frozen=True, eq=False)
class DiaphragmResult:
    name: str
    halves: Sequence[HalfFloor]
    screw: parts.GivenScrew | None
    shell: as_built.Shell | None
    joints: Mapping[str, Joint]
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]
    saved: Path | None = None


def model_diaphragm(path: PathLike, *, save: PathLike | None = None, overwrite: bool = False) -> DiaphragmResult:
    """Both directions of the floor of a TOML file. ``save`` writes its diagonals for OpenSees, as Tcl or as ``.py``."""
    keys = read_toml(path)
    if "system" in keys:
        remedy = "`timberlab building` shows its floors, and `timberlab init diaphragm` writes a floor's file"
        raise TimberlabError("This is a building file", remedy, file=path)
    file = validate(keys, DiaphragmFile, Path(path))
    with located(path):
        result = _modelled(file, Path(path))
        text = "" if save is None else _opensees(result, python=Path(save).suffix.casefold() == ".py")
    if save is None:
        return result
    spare_inputs(save, result.inputs)
    return replace(result, saved=write_text(save, text, overwrite=overwrite))


def _modelled(file: DiaphragmFile, path: Path) -> DiaphragmResult:
    timber, plywood, inputs, warnings = file.timber, file.plywood, [hash_input(path)], list[str]()
    screw = shell = None
    if timber:
        breadth = file.size_m[timber.joists_along == "x"]
        thickness = (timber.plank_thickness_mm + (plywood.thickness_mm if plywood else 0.0)) / 1e3
        shell = as_built.equivalent_shell(parts.joists_in(timber, breadth), breadth, thickness)
    if timber and plywood:
        screw = parts.given_screw(plywood.screw, plywood, timber, path)
        inputs += screw.inputs
        warnings += screw.warnings
    halves = []
    for direction, table in enumerate((file.law_x, file.law_y)):
        mesh = Mesh.of(file.mesh_m, file.size_m[1 - direction] / 2, file.size_m[direction])
        retrofitted = None
        if table:
            given = table.resolve(path, "wall")
            retrofitted = Retrofitted(parts.resized(given.law, table, mesh.half_span, mesh.width))
            inputs += given.inputs
            warnings += given.warnings
        elif plywood and screw:
            columns = parts.laid_panels(plywood).columns(direction, mesh.half_span, mesh.width)
            backbone = overlay_backbone(columns, screw.curve)
            retrofitted = Retrofitted(backbone.law, columns, backbone)
            warnings += overlay_warnings(columns, backbone)
        if retrofitted and isinstance(retrofitted.law, Mirra):
            limit = (file.deflection_limit_mm or math.inf) / 1e3
            retrofitted = replace(retrofitted, material=pinching4(retrofitted.law, limit))
        old = _as_built(timber, direction, mesh, warnings) if timber else None
        halves.append(HalfFloor(direction, mesh, old, retrofitted))
    joints = {name: parts.given_joint(table) for name, table in file.joints.items()}
    return DiaphragmResult(
        file.name or path.stem, halves, screw, shell, joints, (*dict.fromkeys(inputs),), (*dict.fromkeys(warnings),)
    )


def _as_built(timber: TimberTable, direction: int, mesh: Mesh, warnings: list[str]) -> AsBuilt:
    law, notes = parts.as_built_law(timber, direction, mesh.half_span, mesh.width)
    warnings += notes
    thickness = timber.plank_thickness_mm / 1e3
    if timber.roof:
        return AsBuilt("the pitch shears", law, 0.0, None, as_built.ROOF_SHEAR_STIFFNESS / thickness)
    members = parts.bending_members(timber, direction, mesh.width)
    modulus = as_built.shell_shear_modulus(members, 2 * mesh.half_span, mesh.width, thickness)
    if parts.is_along_joists(timber, direction):
        return AsBuilt("the planks bend", law, 0.0, None, modulus)
    warnings += as_built.shortcut_warnings(members, mesh.half_span)
    shortcut = as_built.shortcut_stiffness(members, mesh.half_span)
    # The shell takes the nail couples as the shortcut does.
    modulus *= shortcut / as_built.bending_stiffness(members, mesh.half_span)
    return AsBuilt("the joists bend", law, timber.plank_friction_kN * 1e3, shortcut, modulus)


def _opensees(result: DiaphragmResult, *, python: bool) -> str:
    lines = ["# Units: N, mm. Each material is a diagonal, of area 1, in a rigid pinned quadrilateral."]
    for half in result.halves:
        if not (half.retrofitted and (material := half.retrofitted.material)):
            cause = f"The floor has no three-parameter law along {DIRECTIONS[half.direction]}, so it has no Pinching4"
            raise TimberlabError(cause, 'Give it plywood or law = "mirra", or leave out --save')
        mesh = half.mesh
        points = [value for x, force in material.points for value in (mesh.axial_force(force), mesh.strain(x))]
        pinching = [material.reloading_displacement, material.reloading_force, material.unloading_force]
        # The fifteen zeros switch off the three kinds of degradation.
        numbers = [f"{value:.7g}" for value in (half.direction + 1, *points, *pinching, *[0] * 15, 10)]
        lines += [
            f"# Load along {DIRECTIONS[half.direction]}: cells of {1e3 * mesh.width / mesh.cells:.5g} mm along it "
            f"by {1e3 * mesh.half_span / mesh.rows:.5g} mm across it.",
            f'ops.uniaxialMaterial("Pinching4", {", ".join(numbers)}, "energy")'
            if python
            else f"uniaxialMaterial Pinching4 {' '.join(numbers)} energy",
        ]
    return "\n".join(lines) + "\n"
