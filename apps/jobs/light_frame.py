"""The light-frame system: from its building file to a structure, its plans and its table of walls."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

from acquisition.files.csv_out import Cell
from acquisition.files.schemas.law_table import GivenLaw
from acquisition.files.schemas.light_frame import LightFrameFile, StoreyTable, WallTable, WallType
from apps.jobs.assembly import Assembly, Drawing, Line
from apps.jobs.plans import MAX_LABELLED_WALLS, outside_floor, rectangle, wall_ends
from models.errors import TimberlabError
from models.seismic.capacity_design import vertical_load_warnings
from models.seismic.floor_plan import Storey
from models.seismic.light_frame import Anchors, Wall, light_frame
from models.seismic.spring_limits import spring_limits
from models.seismic.structure import DIRECTIONS, Sides, Structure
from models.seismic.wall_catalogue import CATALOGUE_LENGTH_M, catalogue_law, catalogue_wall
from models.wording import counted

SCHEMA = LightFrameFile

CATALOGUE_DESIGN_STIFFNESS = 4.36e6
"""N/m: what the design model of Mazelli 2025 gives every wall of the catalogue's length."""

_COLUMNS = (
    *("Wall", "Storey", "Direction", "Type", "X (m)", "Y (m)", "Length (m)", "Stiffness (kN/mm)"),
    *("With anchors (kN/mm)", "Peak force (kN)", "Yield (mm)", "Ultimate (mm)"),
)
_METHOD = (
    "Floors are rigid, with two translations and a twist each. A wall is one shear spring along its length, in series "
    "with its angle brackets (slip) and hold-downs (rocking about the compressed corner), which are elastic.",
    "A wall yields at the EEEP yield displacement of its backbone (ASTM E2126) and fails where the backbone has fallen "
    "to 80 % of its peak, unless the file gives these displacements. Its forces scale with its length.",
)
_LIMITS = (
    "A wall's rocking comes from its own storey's shear, is not delayed by the vertical load, and does not tilt the "
    "storeys above. The hold-down check does use the whole moment of every wall above that overlaps it on its line, "
    "and the vertical load of those centred on it. The overturning of a wall that stands on no wall is not followed.",
    "Walls carry nothing across their plane. Partitions, finishes and vertical shaking are left out.",
)


@dataclass(frozen=True)
class _Placed:
    wall: Wall
    type_name: str
    given: GivenLaw


def assemble(file: LightFrameFile, path: Path) -> Assembly:
    storeys = [storey_from_table(table) for table in file.storeys]

    @cache
    def given_law(type_name: str, length: float, height: float) -> GivenLaw:
        return _given_law(file.wall_types[type_name], path, length, height)

    placed = []
    for number, table in enumerate(file.walls, 1):
        for storey in file.storeys_of(table):
            given = given_law(table.type, table.length_m, storeys[storey - 1].height)
            placed.append(_Placed(_wall(file, table, f"W{number}", storey - 1, given), table.type, given))
    placed.sort(key=lambda item: item.wall.storey)  # Neighbours then share their floors, which the solver likes.
    structure = light_frame(storeys, [item.wall for item in placed], p_delta=True)
    fitted = any(item.given.model for item in placed)
    return Assembly(
        structure,
        f"Light frame, {counted(len(storeys), 'storey')}, {len(placed)} walls",
        drawings=_plans(file, storeys, placed),
        member_columns=_COLUMNS,
        members=[_row(item, structure, index) for index, item in enumerate(placed)],
        inputs=[source for item in placed for source in item.given.inputs],
        warnings=[
            *(text for item in placed for text in _warnings(file, item)),
            *vertical_load_warnings(sum(item.wall.gravity_load for item in placed), structure.total_mass),
        ],
        method=_METHOD,
        limits=[*_LIMITS, *_anchor_limits(placed)],
        plausible_structures=partial(_plausible_structures, file, storeys, placed) if fitted else None,
    )


def storey_from_table(table: StoreyTable) -> Storey:
    (width, depth), (x, y), mass = table.size_m, table.corner_m, table.mass_t * 1e3
    inertia = table.rotational_inertia_t_m2 or table.mass_t * (width**2 + depth**2) / 12
    return Storey(table.height_m, mass, table.centre_of_mass_m or (x + width / 2, y + depth / 2), inertia * 1e3)


def _given_law(kind: WallType, path: Path, length: float, height: float) -> GivenLaw:
    if kind.catalogue is None:
        return kind.resolve(path, "wall", length_m=length, height_m=height)
    law = catalogue_law(catalogue_wall(kind.catalogue, kind.nail_ductility), kind.zero_strength_ratio)
    return GivenLaw(law.scaled(length / CATALOGUE_LENGTH_M), length / CATALOGUE_LENGTH_M)


def _wall(file: LightFrameFile, table: WallTable, default_name: str, storey: int, given: GivenLaw) -> Wall:
    kind, anchors = file.wall_types[table.type], file.anchors
    design_stiffness = CATALOGUE_DESIGN_STIFFNESS if kind.catalogue else None
    if kind.design_stiffness_kN_per_mm:
        design_stiffness = kind.design_stiffness_kN_per_mm * 1e6
    wall = Wall(
        table.name or default_name,
        storey,
        (table.x_m, table.y_m),
        math.radians({"x": 0.0, "y": 90.0}[table.direction] if table.direction else table.angle_deg or 0.0),
        table.length_m,
        given.law,
        brackets=_anchors(table.brackets, anchors.bracket_stiffness_kN_per_mm, anchors.bracket_strength_kN),
        hold_downs=_anchors(table.hold_downs, anchors.hold_down_stiffness_kN_per_mm, anchors.hold_down_strength_kN),
        gravity_load=table.gravity_kN * 1e3,
        design_stiffness=design_stiffness and design_stiffness * given.factor,
    )
    wall = _with_limits(wall, kind)
    if any(start > end for start, end in zip(wall.yield_deformation, wall.ultimate_deformation, strict=True)):
        cause = "The yield displacement lies beyond the ultimate one"
        raise TimberlabError(cause, "Correct one of them", place=f"wall_types, {table.type}")
    return replace(wall, assumed_beyond=wall.ultimate_deformation if kind.catalogue else given.tested_reach)


def _anchors(count: int | None, stiffness_kN_per_mm: float, strength_kN: float) -> Anchors | None:
    return Anchors(count * stiffness_kN_per_mm * 1e6, count * strength_kN * 1e3) if count else None


def _with_limits(wall: Wall, kind: WallType) -> Wall:
    def both(millimetres: float) -> Sides:
        return millimetres / 1e3, millimetres / 1e3

    yielding, ultimate = spring_limits(wall.law, both(kind.ultimate_displacement_mm or math.inf))
    if kind.yield_displacement_mm:
        yielding = both(kind.yield_displacement_mm)
    return replace(wall, yield_deformation=yielding, ultimate_deformation=ultimate)


def _plausible_structures(
    file: LightFrameFile, storeys: Sequence[Storey], placed: Sequence[_Placed], count: int, seed: int
) -> list[Structure]:
    """Walls of one model share each draw, since what is uncertain is the model and not the single wall."""
    draws = {}
    for item in placed:
        if id(item.given) not in draws:
            draws[id(item.given)] = item.given.plausible_laws(count, seed)
    return [
        light_frame(
            storeys,
            [
                _with_limits(replace(item.wall, law=draws[id(item.given)][draw]), file.wall_types[item.type_name])
                for item in placed
            ],
            p_delta=True,
        )
        for draw in range(count)
    ]


def _warnings(file: LightFrameFile, item: _Placed) -> list[str]:
    wall, floor, found = item.wall, file.storeys[item.wall.storey], list(item.given.warnings)
    if math.inf in wall.ultimate_deformation:
        found.append(
            f"Wall type '{item.type_name}' never loses a fifth of its strength, so it cannot fail by the wall rule. "
            "Give it an ultimate_displacement_mm."
        )
    return found + outside_floor(wall.label, wall.centre, floor.corner_m, floor.size_m)


def _anchor_limits(placed: Sequence[_Placed]) -> list[str]:
    count = sum(not (item.wall.brackets and item.wall.hold_downs) for item in placed)
    text = f"{count} of the {len(placed)} walls give no brackets or no hold-downs: those are rigid and are not checked."
    return [text] if count else []


def _row(item: _Placed, structure: Structure, index: int) -> list[Cell]:
    wall, spring = item.wall, structure.springs[index]
    limits = (
        min(wall.law.peak(1)[1], wall.law.peak(-1)[1]) / 1e3,
        min(wall.yield_deformation) * 1e3,
        min(wall.ultimate_deformation) * 1e3,
    )
    return [
        *(wall.name, wall.storey + 1, DIRECTIONS[wall.direction], item.type_name, *wall.centre, wall.length),
        *(spring.law_stiffness / 1e6, spring.in_series(spring.law_stiffness) / 1e6),
        *(value if value < math.inf else None for value in limits),
    ]


def _plans(file: LightFrameFile, storeys: Sequence[Storey], placed: Sequence[_Placed]) -> list[Drawing]:
    """One for each run of storeys that look alike."""
    runs: list[tuple[list[int], list[Line]]] = []
    for index, (table, storey) in enumerate(zip(file.storeys, storeys, strict=True)):
        own = [item for item in placed if item.wall.storey == index]
        lines = [
            Line(rectangle(*table.corner_m, *table.size_m), "outline"),
            *(_wall_line(item, labelled=len(own) <= MAX_LABELLED_WALLS) for item in own),
            Line([storey.centre], "point", "centre of mass"),
        ]
        if runs and runs[-1][1] == lines:
            runs[-1][0].append(index + 1)
        else:
            runs.append(([index + 1], lines))
    return [
        Drawing(f"Plan of storeys {run[0]} to {run[-1]}" if len(run) > 1 else f"Plan of storey {run[0]}", lines)
        for run, lines in runs
    ]


def _wall_line(item: _Placed, *, labelled: bool) -> Line:
    ends = wall_ends(item.wall.centre, item.wall.axis, item.wall.length)
    return Line(ends, group=item.type_name, label=item.wall.name if labelled else "")
