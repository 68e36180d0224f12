"""From a CLT file to the parts of its building, in SI units."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, TypeVar

from acquisition.files.access import PathLike
from acquisition.files.saved import InputFile
from acquisition.files.schemas.clt import CltFile, CltStorey, CltWall, ConnectorTable
from acquisition.files.schemas.law_table import GivenLaw
from acquisition.files.schemas.light_frame import StoreyTable
from apps.jobs.building import read_building
from apps.jobs.light_frame import storey_from_table
from models.errors import TimberlabError, located
from models.hysteresis.law import Law
from models.hysteresis.pivot import Pivot
from models.seismic.clt.building import CltBuilding, Joint, Panel, Wall, WallStorey, seismic_mass
from models.seismic.clt.connectors import PRODUCTS, Connector, Product
from models.seismic.clt.equivalent_modulus import equivalent_panel
from models.seismic.floor_plan import Storey
from models.seismic.spring_limits import spring_limits

Role = Literal["hold_down", "bracket"]
Item = TypeVar("Item")

ASSUMED_ULTIMATE_MM = 25.0
ASSUMED_ACROSS_RATIOS: dict[Role, float] = {"hold_down": 0.25, "bracket": 1.0}

_USUAL_CONNECTORS: dict[Role, dict[str, str]] = {
    "hold_down": {"NP+T": "NP26", "X+T": "X-RAD"},
    "bracket": {"X+T": "X-RAD"},
}


@dataclass(frozen=True, eq=False)
class CltParts:
    building: CltBuilding
    given: Mapping[str, GivenLaw]
    """The law of each connector in use, by its name."""

    @property
    def inputs(self) -> tuple[InputFile, ...]:
        return tuple(dict.fromkeys(source for given in self.given.values() for source in given.inputs))

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(text for given in self.given.values() for text in given.warnings))


def read_clt(path: PathLike) -> CltFile:
    file = read_building(path)
    if not isinstance(file, CltFile):
        cause = f"This is a {file.system} building"
        raise TimberlabError(cause, 'Give a file with system = "clt", as `timberlab init clt` writes', file=path)
    return file


def jointed_walls(building: CltBuilding, path: PathLike) -> list[Wall]:
    if not (walls := [wall for wall in building.walls if wall.storeys[0].joint]):
        cause = "Every wall has an equivalent modulus, and none has connectors"
        raise TimberlabError(cause, "Give the file that this one was made from", file=path)
    return walls


def connector_table(file: CltFile, name: str) -> ConnectorTable:
    return file.connectors.get(name) or ConnectorTable()


def clt_parts(file: CltFile, path: Path, *, for_design: bool = False) -> CltParts:
    """For a design, numbers that the file leaves out are 1 for now."""
    given: dict[str, GivenLaw] = {}
    connectors: dict[tuple[str, Role], Connector] = {}

    def connector(wall: CltWall, role: Role, storey: int) -> Connector:
        usual = "WHT620" if role == "hold_down" else "TTF200" if storey else "TCF200"
        name = _at(getattr(wall, role), storey, _USUAL_CONNECTORS[role].get(wall.anchorage, usual))
        if (name, role) not in connectors:
            table = connector_table(file, name)
            with located(path, f"connectors, {name}"):
                found = table.resolve(path, "connector", count=1) if table.has_law else _assumed(table, name)
                connectors[name, role] = _connector(table, name, role, found)
            given[name] = found
        return connectors[name, role]

    def wall_storey(wall: CltWall, storey: int) -> WallStorey:
        thickness = _at(wall.thickness_mm, storey, file.panel.thickness_mm) / 1e3
        load = 1e3 * _at(wall.gravity_kN, storey, 0.0)
        if wall.equivalent_modulus_MPa:
            return WallStorey(equivalent_panel(thickness, 1e6 * _at(wall.equivalent_modulus_MPa, storey, 0.0)), None)
        joint = Joint(
            None if wall.anchorage == "T" else connector(wall, "hold_down", storey),
            0 if wall.anchorage == "T" else _at(wall.hold_downs, storey, 1),
            connector(wall, "bracket", storey),
            _at(wall.brackets, storey, 1),
            0.0 if wall.anchorage == "hold-downs" else _at(wall.tie_area_mm2, storey, 1.0) / 1e6,
        )
        panel = Panel(thickness, 1e6 * file.panel.modulus_MPa, 1e6 * file.panel.shear_modulus_MPa)
        return WallStorey(panel, joint, load)

    walls = []
    for number, table in enumerate(file.walls, 1):
        if not for_design and (missing := [key for key in table.numbers_needed if not getattr(table, key)]):
            remedy = "Give the numbers, or have `timberlab design --save` choose them"
            raise TimberlabError(f"It gives no {' and no '.join(missing)}", remedy, file=path, place=f"walls {number}")
        walls.append(
            Wall(
                table.name or f"W{number}",
                table.length_m,
                tuple(wall_storey(table, storey) for storey in range(file.storeys_of(table))),
                table.anchorage,
                (table.x_m or 0.0, table.y_m or 0.0),
                _angle(table),
                table.count,
            )
        )
    storeys, contact = tuple(map(_storey, file.storeys)), 1e6 * file.panel.contact_stiffness_kN_per_mm
    return CltParts(CltBuilding(storeys, tuple(walls), file.is_planar, file.level, contact), given)


def _angle(wall: CltWall) -> float:
    """From −45° to 135°, so that parallel walls have the same near end, and a linear model rocks them the same way."""
    return math.radians(((wall.angle_deg or (90.0 if wall.direction == "y" else 0.0)) + 45) % 180 - 45)


def _at(values: Sequence[Item] | None, storey: int, default: Item) -> Item:
    return values[min(storey, len(values) - 1)] if values else default


def _storey(table: CltStorey) -> Storey:
    area = table.area_m2 or math.prod(table.size_m or (0.0,))
    loads = seismic_mass(1e3 * (table.permanent_kN_per_m2 or 0.0), 1e3 * table.imposed_kN_per_m2, area)
    keys = {key: getattr(table, key) for key in StoreyTable.model_fields}
    keys |= {"mass_t": (table.mass_t or 0.0) + loads / 1e3, "size_m": table.size_m or (1.0, 1.0)}
    return storey_from_table(StoreyTable.model_construct(**keys))


def _product(table: ConnectorTable, name: str) -> Product:
    """What the table lists, with whatever the file gives in its place."""
    listed = Product(0.0, None, None)
    if not table.has_law and (key := table.product or name) in PRODUCTS:
        listed = PRODUCTS[key]
    if table.nails:
        listed = listed.with_nails(table.nails)
    stiffness, strength = table.slip_modulus_kN_per_mm, table.design_strength_kN
    return Product(
        1e6 * stiffness if stiffness else listed.stiffness,
        1e3 * strength if strength else listed.design_strength,
        listed.nails,
    )


def _assumed(table: ConnectorTable, name: str) -> GivenLaw:
    """Elastic up to the design strength, straight on to the ultimate displacement, and then falling to zero."""
    product, ultimate = _product(table, name), (table.ultimate_displacement_mm or ASSUMED_ULTIMATE_MM) / 1e3
    if (strength := product.design_strength) is None:
        raise TimberlabError("Its strength is not known", f"Give design_strength_kN under [connectors.{name}]")
    if (least := table.peak_ratio * strength / product.stiffness) >= ultimate:
        cause = f"It would fail at {1e3 * ultimate:g} mm, and needs {1e3 * least:.3g} mm to reach its strength"
        raise TimberlabError(cause, "Give a larger ultimate_displacement_mm, and check the units")
    points = (
        (strength / product.stiffness, strength),
        (ultimate, table.peak_ratio * strength),
        (table.zero_strength_ratio * ultimate, 0.0),
    )
    return GivenLaw(Pivot(points, table.pivot_alpha, table.pivot_beta))


def _connector(table: ConnectorTable, name: str, role: Role, given: GivenLaw) -> Connector:
    product, law = _product(table, name), given.law
    if not law.stiffness(1):
        raise TimberlabError("Its law has no stiffness at a small positive displacement", "Give it one, and no gap")
    ratio = table.across_strength_ratio or ASSUMED_ACROSS_RATIOS[role]
    connector = Connector(name, law, product.stiffness, product.design_strength, across_strength=ratio)
    connector = replace(connector, across_stiffness=table.across_stiffness_ratio or max(ratio, ratio**2))
    if not table.has_law:
        ultimate = (table.ultimate_displacement_mm or ASSUMED_ULTIMATE_MM) / 1e3
        yielding, end = (law.yield_point()[0],) * 2, (ultimate, ultimate)
        return replace(connector, yield_deformation=yielding, ultimate_deformation=end, assumed_beyond=end)
    connector = with_law(connector, table, law)
    if connector.yield_deformation[0] > connector.ultimate_deformation[0] < math.inf and table.yield_displacement_mm:
        raise TimberlabError("The yield displacement lies beyond the ultimate one", "Correct one of them")
    reach = connector.yield_deformation[0]
    secant = float(law.backbone(reach)[0]) / reach if reach < math.inf else law.stiffness(1)
    return replace(connector, stiffness=product.stiffness or secant, assumed_beyond=given.tested_reach)


def with_law(connector: Connector, table: ConnectorTable, law: Law) -> Connector:
    """The connector with this law, and the limits that follow from it unless the file gives them."""
    yielding, ultimate = spring_limits(law, ((table.ultimate_displacement_mm or math.inf) / 1e3,) * 2)
    if table.yield_displacement_mm:
        yielding = (table.yield_displacement_mm / 1e3,) * 2
    return replace(connector, law=law, yield_deformation=yielding, ultimate_deformation=ultimate)
