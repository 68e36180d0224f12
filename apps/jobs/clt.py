"""The CLT system: from its building file to a structure, its drawings and its table of joints."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import accumulate
from pathlib import Path

from acquisition.files.csv_out import Cell
from acquisition.files.schemas.clt import CltFile
from apps.jobs.assembly import Assembly, Drawing, Line
from apps.jobs.clt_parts import CltParts, clt_parts, connector_table, with_law
from apps.jobs.plans import MAX_LABELLED_WALLS, outside_floor, rectangle, wall_ends
from models.seismic.capacity_design import vertical_load_warnings
from models.seismic.clt.assembler import clt_model
from models.seismic.clt.building import CltBuilding, Joint, Wall
from models.seismic.clt.connectors import Connector
from models.seismic.structure import DIRECTIONS, Structure
from models.wording import counted

SCHEMA = CltFile

_COLUMNS = (
    *("Wall", "Storey", "Direction", "Walls", "Length (m)", "Thickness (mm)", "Modulus (MPa)", "Vertical load (kN)"),
    *("Hold-down", "At each end", "Tie at each end (mm²)", "Bracket", "Brackets"),
)
_LEVELS = {
    "A": "hold-downs and brackets act in tension and in shear, coupled by an octagon within 6 % of the circular domain",
    "B": "hold-downs and brackets act in tension and in shear, uncoupled",
    "C": "hold-downs act in tension only, and brackets in shear and in tension, uncoupled",
    "D": "hold-downs act in tension only, and brackets in shear only",
}
_LIMITS = (
    "A wall is one elastic panel a storey, without openings or vertical joints. Its own strength is not checked, and "
    "neither is crushing under its corner.",
    "Friction, vertical inertia, the floors' bending and the help of crossing walls are left out. The last two make a "
    "real building stiffer against rocking, and so raise its shear.",
    "Brackets resist uplift as two groups, at L/√12 from the middle. The outermost fails somewhat before its group.",
    "The modes are those before any wall lifts, as ambient vibration shows them. Rocking lengthens the period: "
    "`timberlab clt period` gives by how much.",
)


def assemble(file: CltFile, path: Path) -> Assembly:
    parts = clt_parts(file, path)
    building = parts.building
    storeys, walls = len(building.storeys), sum(wall.count for wall in building.walls)
    fitted = any(given.model for given in parts.given.values())
    return Assembly(
        clt_model(building).structure,
        f"CLT, {counted(storeys, 'storey')}, {counted(walls, 'wall')}" + " in one plane" * building.is_planar,
        drawings=[_elevation(building) if building.is_planar else _plan(file, building)],
        member_columns=_COLUMNS,
        members=[row for wall in building.walls for row in _rows(wall)],
        inputs=parts.inputs,
        warnings=[*parts.warnings, *_assumptions(file, building), *_warnings(file, building)],
        method=list(_method(file, building)),
        limits=_LIMITS,
        plausible_structures=partial(_plausible_structures, file, parts) if fitted else None,
    )


def _joints(building: CltBuilding) -> list[Joint]:
    return [storey.joint for wall in building.walls for storey in wall.storeys if storey.joint]


def _connectors(building: CltBuilding) -> dict[str, Connector]:
    return {one.name: one for joint in _joints(building) for one in (joint.hold_down, joint.bracket) if one}


def _method(file: CltFile, building: CltBuilding) -> Iterator[str]:
    floors = "The walls share each floor's sway" if building.is_planar else "Floors are rigid in their plane"
    yield f"{floors}. Each panel is a Timoshenko beam that carries the panels above it and tilts them."
    if _joints(building):
        yield (
            "A panel slides on its brackets, and rocks against its vertical load on a contact of "
            f"{file.panel.contact_stiffness_kN_per_mm:g} kN/mm at each end. At level {file.level} of Pacchioli 2021, "
            f"{_LEVELS[file.level]}. A wall fails when a connector reaches its ultimate displacement."
        )
    if ties := sorted({wall.anchorage for wall in building.walls} - {"hold-downs"}):
        yield (
            f"Ties ({', '.join(ties)}) run from the foundation to each panel's top corners. They are elastic, not "
            "prestressed, and checked against 355 MPa. Connectors between panel and tie act vertically only."
        )
    across = {
        f"{one.name} {one.across_strength:g} and {one.across_stiffness:g}": None
        for wall in building.walls
        for storey in wall.storeys
        if (joint := storey.joint)
        for one, levels in ((joint.hold_down, "AB" * (wall.anchorage == "hold-downs")), (joint.bracket, "ABC"))
        if one and file.level in levels
    }
    if across:
        yield f"Assumed strength and stiffness across a connector, over those along it: {'; '.join(across)}."


def _assumptions(file: CltFile, building: CltBuilding) -> list[str]:
    groups: dict[str, list[str]] = {}
    for name, connector in _connectors(building).items():
        if not (table := connector_table(file, name)).has_law:
            text = (
                f"failure at {1e3 * connector.ultimate_deformation[0]:g} mm and {table.peak_ratio:g} times the design "
                f"strength, Pivot α = {table.pivot_alpha:g} and β = {table.pivot_beta:g}"
            )
            groups.setdefault(text, []).append(name)
    listed = "; ".join(f"{', '.join(names)}: {text}" for text, names in groups.items())
    warning = (
        f"Ductility, collapse and q rest on assumed connector loops, since none are published ({listed}). "
        "Fit tests of your connectors before you rely on them."
    )
    return [warning] if groups else []


def _warnings(file: CltFile, building: CltBuilding) -> Iterator[str]:
    for name, connector in _connectors(building).items():
        if connector.ultimate_deformation[0] == math.inf:
            yield (
                f"Connector '{name}' never loses a fifth of its strength, so it cannot fail by the wall rule. "
                "Give it an ultimate_displacement_mm."
            )
    if names := [wall.name for wall in building.walls if not wall.storeys[0].joint]:
        yield f"Walls with an equivalent modulus stay elastic, and serve linear analysis only: {', '.join(names)}."
    yield from input_warnings(file, building)


def input_warnings(file: CltFile, building: CltBuilding) -> Iterator[str]:
    """Of loads and places that look like slips of the pen."""
    carried = sum(wall.count * storey.gravity_load for wall in building.walls for storey in wall.storeys)
    yield from vertical_load_warnings(carried, sum(storey.mass for storey in building.storeys))
    for wall in building.walls:
        for floor in file.storeys[: len(wall.storeys)]:
            yield from outside_floor(wall.name, wall.centre, floor.corner_m, floor.size_m or ())


def _plausible_structures(file: CltFile, parts: CltParts, count: int, seed: int) -> list[Structure]:
    """Connectors of one model share each draw, since what is uncertain is the model and not the single connector."""
    laws = {name: given.plausible_laws(count, seed) for name, given in parts.given.items() if given.model}

    def drawn(connector: Connector, draw: int) -> Connector:
        name = connector.name
        return with_law(connector, connector_table(file, name), laws[name][draw]) if name in laws else connector

    def drawn_joint(draw: int, wall: int, storey: int, joint: Joint) -> Joint:
        hold_down = joint.hold_down and drawn(joint.hold_down, draw)
        return replace(joint, hold_down=hold_down, bracket=drawn(joint.bracket, draw))

    return [clt_model(parts.building.with_joints(partial(drawn_joint, draw))).structure for draw in range(count)]


def _rows(wall: Wall) -> Iterator[list[Cell]]:
    for index, storey in enumerate(wall.storeys):
        row: list[Cell] = [wall.name, index + 1, DIRECTIONS[wall.direction], wall.count, wall.length]
        row += [1e3 * storey.panel.thickness, storey.panel.modulus / 1e6]
        if joint := storey.joint:
            row += [sum(above.gravity_load for above in wall.storeys[index:]) / 1e3]
            row += [joint.hold_down.name if joint.hold_down else None, joint.hold_downs or None]
            row += [1e6 * joint.tie_area or None, joint.bracket.name, joint.brackets]
        yield row + [None] * (len(_COLUMNS) - len(row))


def _label(building: CltBuilding, wall: Wall) -> str:
    return (wall.name + f" ×{wall.count}" * (wall.count > 1)) * (len(building.walls) <= MAX_LABELLED_WALLS)


def _plan(file: CltFile, building: CltBuilding) -> Drawing:
    floors = dict.fromkeys((*table.corner_m, *table.size_m) for table in file.storeys if table.size_m)
    lines = [Line(rectangle(*floor), "outline") for floor in floors]
    for wall in building.walls:
        ends = wall_ends(wall.centre, wall.axis, wall.length)
        group = wall.anchorage if wall.storeys[0].joint else "equivalent modulus"
        lines.append(Line(ends, group=group, label=_label(building, wall)))
    centres = dict.fromkeys(storey.centre for storey in building.storeys)
    return Drawing("Plan", [*lines, *(Line([centre], "point", "centre of mass") for centre in centres)])


def _elevation(building: CltBuilding) -> Drawing:
    """The walls side by side, with their connectors."""
    floors = [0.0, *accumulate(storey.height for storey in building.storeys)]
    lines, left = [], 0.0
    for wall in building.walls:
        for storey, foot, head in zip(wall.storeys, floors, floors[1:], strict=False):
            label = "" if foot else _label(building, wall)
            lines.append(Line(rectangle(left, foot, wall.length, head - foot), "outline", label=label))
            if joint := storey.joint:
                group, top = ("hold-downs", foot + (head - foot) / 4) if not joint.tie_area else ("ties", head)
                lines += [Line([(x, foot), (x, top)], group=group) for x in (left, left + wall.length)]
                places = [left + (place + 0.5) * wall.length / joint.brackets for place in range(joint.brackets)]
                lines += [Line([(x, foot)], "point", "brackets") for x in places]
        left += wall.length + 1
    return Drawing("Elevation", lines, "Along the walls (m)", "Height (m)")
