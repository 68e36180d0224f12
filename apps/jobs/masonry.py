"""The masonry system: from its building file to a structure, its plans and its table of members."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

from acquisition.files.access import PathLike
from acquisition.files.csv_out import Cell
from acquisition.files.saved import InputFile
from acquisition.files.schemas.law_table import GivenLaw, LawTable
from acquisition.files.schemas.masonry import BuildingFloor, MasonryFile, MasonryStorey, PierTable
from apps.jobs import diaphragm_parts as parts
from apps.jobs.assembly import Assembly, Drawing, Line
from apps.jobs.building import read_building
from models.arrays import GRAVITY
from models.errors import TimberlabError, located
from models.hysteresis.law import Law
from models.seismic.diaphragms import as_built, drift_limits, joints
from models.seismic.diaphragms.building import Bay, Level, Pier, check_lines, masonry_building
from models.seismic.diaphragms.plywood import overlay_backbone, overlay_warnings
from models.seismic.structure import DIRECTIONS, Spring, Structure
from models.wording import counted

SCHEMA = MasonryFile

SPAN_RANGE_M = (0.5, 40.0)

_COLUMNS = ("Member", "Kind", "Direction", "Stiffness (kN/mm)", "Peak force (kN)", "Yield (mm)", "Ultimate (mm)")
_METHOD = (
    "Each pier is a shear spring on its line of wall. Each bay of floor is two springs from its middle to its walls, "
    "and the middle carries the bay's floor and the walls that lean on it. Under that distributed load a floor "
    "deflects half as far as under a load at mid-span, or 5/8 where planks or joists bend (Mirra 2022, ch. 5).",
    "A pier fails at a drift of 0.53 % in shear, 1 % in flexure, or by eq. 5.50 of Mirra 2022 when it rocks, unless "
    "the file gives the limit or its law loses a fifth of its strength first. A wall fails out of its plane at 2 % of "
    "the storey's height or half its thickness, and a floor once it has lost a fifth of its strength.",
)
_LIMITS = (
    "The laws of the piers, and of the walls out of their plane, are the file's. Nothing here derives them from the "
    "masonry, and they do not change with the axial load. Spandrels are rigid.",
    "A wall does not bend between two floors, and gables, chimneys and parapets are left out. Each line of wall runs "
    "the whole plan.",
    "A floor's two directions are separate springs, so damage in one does not weaken the other. With a bay's mass at "
    "its middle, its period is about 11 % longer than that of a uniform shear beam.",
    "Joists in mortar pockets slip along their length, by friction alone. Every other joint is rigid, and is checked "
    "for strength if the file names it. So walls that run beside the joists count as tied, even as built.",
    "Where the walls overturn before anything yields, V_e/V_y is no behaviour factor, and may be below 1.",
    "The model has been compared with no shake-table test.",
)


@dataclass
class _Reader:
    """Makes the levels of a file, and keeps what was read and noticed on the way."""

    file: MasonryFile
    path: Path
    choose: Callable[[GivenLaw], Law] = lambda given: given.law
    laws: dict[tuple[int, float | None, float | None], GivenLaw] = field(default_factory=dict)
    screws: dict[str, parts.GivenScrew] = field(default_factory=dict)
    inputs: list[InputFile] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def levels(self) -> list[Level]:
        bare = [self._level(storey, number) for number, storey in enumerate(self.file.storeys, 1)]
        check_lines(bare)
        return [
            replace(level, bays=[self._bays(storey, level, direction) for direction in (0, 1)])
            for storey, level in zip(self.file.storeys, bare, strict=True)
        ]

    def _given(self, table: LawTable, length: float | None = None, height: float | None = None) -> GivenLaw:
        if (key := (id(table), length, height)) not in self.laws:
            given = table.resolve(self.path, "wall", length_m=length, height_m=height)
            self.laws[key] = given
            self.inputs += given.inputs
            self.warnings += given.warnings
        return self.laws[key]

    def _level(self, storey: MasonryStorey, number: int) -> Level:
        file, thickness = self.file, storey.wall_thickness_mm / 1e3
        density = file.masonry.density_kg_per_m3 or drift_limits.MASONRY[file.masonry.type].density
        load = (
            storey.self_weight_kN_per_m2
            + storey.finishes_kN_per_m2
            + storey.live_load_share * storey.live_load_kN_per_m2
        )
        load += file.slab_kN_per_m2 if file.floor_state == "rigid" else 0.0
        piers = [
            self._pier(table, table.name or f"P{row}", table.height_m or storey.height_m)
            for row, table in enumerate(file.piers, 1)
            if number in file.storeys_of(table)
        ]
        wall_mass = density * thickness * storey.height_m * (1 - storey.opening_ratio)
        return Level(storey.height_m, thickness, wall_mass, load * 1e3 / GRAVITY, piers)

    def _pier(self, table: PierTable, name: str, height: float) -> Pier:
        given = self._given(self.file.pier_types[table.type], table.length_m, height)
        law = self.choose(given).scaled(table.count)
        with located(place=f"pier {name}"):
            limit = self._drift_limit(table, height)
        return Pier(name, "xy".index(table.direction), table.line_m, law, height, limit, given.tested_reach)

    def _drift_limit(self, table: PierTable, height: float) -> float:
        kind, masonry = self.file.pier_types[table.type], self.file.masonry
        if kind.drift_limit_percent:
            return kind.drift_limit_percent / 100
        if kind.failure != "rocking":
            return drift_limits.SHEAR if kind.failure == "shear" else drift_limits.FLEXURE
        if masonry.type == "italian":
            self.warnings.append("The drift limit for rocking was fitted to Dutch masonry, and this is Italian.")
        usual = drift_limits.MASONRY[masonry.type].compressive_strength
        strength = (masonry.compressive_strength_MPa or 0) * 1e6 or usual
        return drift_limits.rocking(height, table.length_m, (table.precompression_MPa or 0) * 1e6, strength)

    def _bays(self, storey: MasonryStorey, level: Level, direction: int) -> list[Bay]:
        bays, width, floor = [], level.size(direction), self.file.floors[storey.floor]
        for start, end in pairwise(level.lines(direction)):
            if not SPAN_RANGE_M[0] <= end - start <= SPAN_RANGE_M[1]:
                cause = (
                    f"The walls along {DIRECTIONS[direction]} at {start:g} and {end:g} m are {end - start:.3g} m apart"
                )
                remedy = "A bay spans {:g} to {:g} m. Give the piers of one wall the same line_m".format(*SPAN_RANGE_M)
                raise TimberlabError(cause, remedy)
            leaning_length, leaning = (end - start) * len(level.lines(1 - direction)), None
            if table := storey.out_of_plane:
                leaning = self.choose(self._given(table, 1.0)).scaled(leaning_length)
            if self.file.floor_state == "rigid":
                bays.append(Bay(None, leaning))
                continue
            with located(place=f"floors, {storey.floor}"):
                law = self._floor_law(storey.floor, direction, (end - start) / 2, width)
                bay = Bay(law.scaled(self.file.floor_force_factor), leaning)
                bays.append(self._with_joints(bay, floor, direction, leaning_length, width))
        return bays

    def _floor_law(self, name: str, direction: int, half_span: float, width: float) -> Law:
        """Under a distributed load."""
        floor, retrofitted = self.file.floors[name], self.file.floor_state == "retrofitted"
        if retrofitted and (table := (floor.law_x, floor.law_y)[direction]):
            law = parts.resized(self.choose(self._given(table)), table, half_span, width)
            return law.scaled(1, as_built.SHEAR_SPREAD)
        if floor.timber is None:
            raise TimberlabError("The floor as built is not described", "Give its table timber")
        if retrofitted and floor.plywood:
            if name not in self.screws:
                self.screws[name] = parts.given_screw(floor.plywood.screw, floor.plywood, floor.timber, self.path)
            screw, columns = self.screws[name], parts.laid_panels(floor.plywood).columns(direction, half_span, width)
            backbone = overlay_backbone(columns, screw.curve)
            self.inputs += screw.inputs
            self.warnings += [*screw.warnings, *overlay_warnings(columns, backbone)]
            return backbone.law.scaled(1, as_built.SHEAR_SPREAD)
        law, warnings = parts.as_built_law(floor.timber, direction, half_span, width)
        self.warnings += warnings
        return law.scaled(1, as_built.SHEAR_SPREAD if floor.timber.roof else as_built.BENDING_SPREAD)

    def _with_joints(self, bay: Bay, floor: BuildingFloor, direction: int, wall_length: float, width: float) -> Bay:
        retrofitted, timber = self.file.floor_state == "retrofitted", floor.timber
        if retrofitted and floor.edge_strength_kN_per_m:
            bay = replace(bay, edge_strength=floor.edge_strength_kN_per_m * 1e3 * width)
        if not (name := (retrofitted and floor.joint) or floor.as_built_joint):
            return bay
        table = self.file.joints[name]
        count = wall_length * 1e3 / (table.spacing_mm or (timber.joist_spacing_mm if timber else math.nan))
        if table.type != "A":
            return replace(bay, tie_strength=count * parts.given_joint(table).strength)
        if not (timber and table.vertical_load_kN and parts.is_along_joists(timber, direction)):
            return bay
        sliding = joints.friction_law(table.vertical_load_kN * 1e3).scaled(count)
        return replace(bay, sliding=sliding, seating=(table.seating_mm or math.inf) / 1e3)


def read_masonry(path: PathLike) -> MasonryFile:
    file = read_building(path)
    if not isinstance(file, MasonryFile):
        remedy = 'Give a file with system = "masonry"; `timberlab init masonry` writes one'
        raise TimberlabError(f"This is a {file.system} building", remedy, file=path)
    return file


def read_levels(file: MasonryFile, path: Path) -> list[Level]:
    return _Reader(file, path).levels()


def assemble(file: MasonryFile, path: Path) -> Assembly:
    reader = _Reader(file, path)
    levels = reader.levels()
    structure = masonry_building(levels)

    def plausible_structures(count: int, seed: int) -> list[Structure]:
        """Members of one model share each draw, since what is uncertain is the model."""
        draws = {id(given): iter(given.plausible_laws(count, seed)) for given in reader.laws.values()}

        def drawn() -> Structure:
            chosen = {key: next(laws) for key, laws in draws.items()}
            return masonry_building(
                replace(reader, choose=lambda given: chosen[id(given)], inputs=[], warnings=[]).levels()
            )

        return [drawn() for _ in range(count)]

    piers = sum(table.count * len(file.storeys_of(table)) for table in file.piers)
    return Assembly(
        structure,
        f"Masonry, {counted(len(levels), 'storey')}, {piers} piers, {_floors_described(file)}",
        drawings=[_plan(file, level, number) for number, level in enumerate(levels, 1)],
        member_columns=_COLUMNS,
        members=[_row(spring) for spring in structure.springs],
        inputs=reader.inputs,
        warnings=[*reader.warnings, *_length_warnings(file, levels)],
        method=_METHOD,
        limits=_LIMITS,
        plausible_structures=plausible_structures if any(given.model for given in reader.laws.values()) else None,
    )


def is_retrofitted(file: MasonryFile) -> bool:
    """Whether any floor in use has more than its as-built description."""
    floors = (file.floors[storey.floor] for storey in file.storeys)
    return any(floor.plywood or floor.law_x or floor.law_y for floor in floors)


def _floors_described(file: MasonryFile) -> str:
    state = "as-built" if file.floor_state == "retrofitted" and not is_retrofitted(file) else file.floor_state
    scaled = f" with {file.floor_force_factor:g} times their forces" * (file.floor_force_factor != 1)
    return "rigid floors" if state == "rigid" else f"{state} floors{scaled}"


def _piers_on(file: MasonryFile, number: int, direction: int, line: float) -> list[PierTable]:
    on_line = (table for table in file.piers if (table.direction, table.line_m) == ("xy"[direction], line))
    return [table for table in on_line if number in file.storeys_of(table)]


def _length_warnings(file: MasonryFile, levels: Sequence[Level]) -> list[str]:
    return [
        f"The piers along {DIRECTIONS[direction]} at {line:g} m in storey {number} are {total:.3g} m long together, "
        f"in a wall of {level.size(direction):.3g} m."
        for number, level in enumerate(levels, 1)
        for direction in (0, 1)
        for line in level.lines(direction)
        if (total := sum(one.count * one.length_m for one in _piers_on(file, number, direction, line)))
        > level.size(direction) + 2 * level.thickness
    ]


def _row(spring: Spring) -> list[Cell]:
    peak = min(spring.law.peak(1)[1], spring.law.peak(-1)[1])
    limits = peak / 1e3, min(spring.yield_deformation) * 1e3, min(spring.ultimate_deformation) * 1e3
    return [
        *(spring.name, spring.role, DIRECTIONS[spring.direction or 0], spring.law_stiffness / 1e6),
        *(value if value < math.inf else None for value in limits),
    ]


def _plan(file: MasonryFile, level: Level, number: int) -> Drawing:
    """The file does not place a pier along its wall, so the piers are drawn evenly spread."""
    lines = []
    for direction in (0, 1):
        start, length = level.lines(1 - direction)[0], level.size(direction)
        for place in level.lines(direction):
            piers = [table for table in _piers_on(file, number, direction, place) for _ in range(table.count)]
            gap = (length - sum(table.length_m for table in piers)) / max(len(piers) - 1, 2 * (len(piers) == 1))
            lines.append(Line(_along(direction, place, start, length), "outline"))
            reached = start + gap * (len(piers) == 1)
            for table in piers:
                lines.append(Line(_along(direction, place, reached, table.length_m), group=table.type))
                reached += table.length_m + gap
    return Drawing(f"Plan of storey {number}, with the piers spread evenly", lines)


def _along(direction: int, line: float, start: float, length: float) -> list[tuple[float, float]]:
    return [(line, end) if direction else (end, line) for end in (start, start + length)]
