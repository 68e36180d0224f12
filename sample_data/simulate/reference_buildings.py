"""Writes the reference buildings and their design inputs: ``python -m sample_data.simulate.reference_buildings``.

Sizes, loads and wall types are those of Mazelli 2025 (design/published_walls.csv holds its tables I-17 to I-22). The
walls' positions are only drawn there, so these are ours, and so are the masses and the anchors that follow from them.
"""

import csv
import math
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from acquisition.files.schema import validate
from acquisition.files.schemas.building import building_toml
from acquisition.files.schemas.design import DesignFile
from apps.jobs.light_frame_design import design_contents
from models.arrays import GRAVITY
from models.seismic.wall_catalogue import CATALOGUE_LENGTH_M, NAIL_DUCTILITIES

FOLDER = Path(__file__).parent.parent / "buildings"

LENGTH_M, UPPER_LENGTH_M, DEPTH_M, HEIGHT_M = 10.85, 6.0, 6.44, 3.15
FLOOR_KN_PER_M2, ROOF_KN_PER_M2 = 3.55 + 0.3 * 2.0, 1.0  # The roof's imposed load has ψ₂ = 0.
OUTER_KN_PER_M, INNER_KN_PER_M = 2.57, 2.24


@dataclass(frozen=True)
class PlacedWall:
    name: str
    direction: str
    x: float
    y: float

    @property
    def published_name(self) -> str:
        return self.name.split()[0]

    def is_outer(self, length: float) -> bool:
        return self.y in (0, DEPTH_M) if self.direction == "x" else self.x in (0, length)


PLANS = {
    "regular": [
        *(
            PlacedWall(f"ext_X {n}", "x", x, y)
            for n, (x, y) in enumerate(((1.6, 0), (9.25, 0), (1.6, 6.44), (9.25, 6.44)), 1)
        ),
        *(PlacedWall(f"int_X {n}", "x", x, 3.22) for n, x in enumerate((1.6, 9.25), 1)),
        *(PlacedWall(f"ext_Y {n}", "y", x, 3.22) for n, x in enumerate((0, 10.85), 1)),
        *(PlacedWall(f"int_Y {n}", "y", x, 3.22) for n, x in enumerate((3.6, 7.25), 1)),
    ],
    "irregular": [
        *(PlacedWall(f"WX{n}", "x", x, 0) for n, x in enumerate((1.5, 4.5, 9.25), 1)),
        *(PlacedWall(f"WX{n}", "x", x, 3.22) for n, x in enumerate((1.5, 4.5, 9.25), 4)),
        *(PlacedWall(f"WX{n}", "x", x, 6.44) for n, x in enumerate((1.5, 9.25), 7)),
        *(
            PlacedWall(f"WY{2 * n + m}", "y", x, y)
            for n, x in enumerate((0, 6.0, 10.85))
            for m, y in ((1, 1.6), (2, 4.84))
        ),
    ],
}

_CREDIT = """The {plan} {storeys}-storey building of Mazelli 2025 (PhD thesis, Universities of Trieste and Udine).
Its sizes and loads are as published. The positions of its walls are ours, and so the masses and anchors are too."""

_DESIGN_INPUT = """{credit}
#   timberlab design {plan}-{storeys}.toml --save building.toml
name = "{name}"
overstrength = 1.5          # passed on to the building file: q_code = overstrength x q

# x_m and y_m give the middle of a wall. gravity_kN is the vertical load that each storey adds to it. Optional keys:
#   storeys      counted from 1; all of them if left out
#   type (1 to 6), brackets, hold_downs    kept as given, and only checked
walls = [
{walls}
]

# From the ground up, each with the seismic mass of the floor or roof on top of it.
# Without the last two keys, the mass is spread evenly over the floor.
{floors}
[spectrum]                  # EN 1998-1:2004
ag_g = 0.35
ground = "A"
type = 1
q = 3
# soil_factor = 1.0         # to replace the recommended values
# corner_periods_s = [0.15, 0.4, 2.0]

[rules]
nail_ductility = 6          # 4, 6 or 8
accidental_eccentricity = 0 # EN 1998-1 asks for 0.05, which is the default
directions = "30%"          # or "srss"
partial_factor = 1.0        # on the walls' strength
strength_tolerance = 0.15   # a wall may be this much weaker than its shear; 0 for a code check
capacity_factor = 1.6
max_hold_downs = 4          # at each end
# wall_stiffness_kN_per_mm = 4.36    # of every wall in the design model, per 2.95 m
"""


def floor_length(plan: str, storey: int) -> float:
    return UPPER_LENGTH_M if plan == "irregular" and storey > 1 else LENGTH_M


def _weights(plan: str, storey: int, storeys: int) -> Iterator[tuple[float, float, float, float]]:
    """What a floor carries: each part's weight (kN), its centre, and the square of its diagonal.

    That is the floor and half of the walls below and above it. The façade weighs the same, shear wall or not.
    """
    length, load = floor_length(plan, storey), ROOF_KN_PER_M2 if storey == storeys else FLOOR_KN_PER_M2
    yield load * length * DEPTH_M, length / 2, DEPTH_M / 2, length**2 + DEPTH_M**2
    for level in range(storey, min(storey + 1, storeys) + 1):
        length = floor_length(plan, level)
        for side in (0, 1):
            yield OUTER_KN_PER_M * length / 2, length / 2, side * DEPTH_M, length**2
            yield OUTER_KN_PER_M * DEPTH_M / 2, side * length, DEPTH_M / 2, DEPTH_M**2
        for wall in PLANS[plan]:
            if wall.x <= length and not wall.is_outer(length):
                yield INNER_KN_PER_M * CATALOGUE_LENGTH_M / 2, wall.x, wall.y, CATALOGUE_LENGTH_M**2


def _floor(plan: str, storey: int, storeys: int) -> str:
    parts = np.array(list(_weights(plan, storey, storeys)))
    masses, places = parts[:, 0] / GRAVITY, parts[:, 1:3]
    centre = np.average(places, axis=0, weights=masses)
    inertia = masses @ (parts[:, 3] / 12 + ((places - centre) ** 2).sum(axis=1))
    return (
        f"[[storeys]]\nheight_m = {HEIGHT_M}\nmass_t = {math.fsum(masses):.2f}\n"
        f"size_m = [{floor_length(plan, storey)}, {DEPTH_M}]\n"
        f"centre_of_mass_m = [{centre[0]:.3f}, {centre[1]:.3f}]\nrotational_inertia_t_m2 = {inertia:.1f}\n"
    )


def _wall(plan: str, wall: PlacedWall) -> str:
    weight = CATALOGUE_LENGTH_M * (OUTER_KN_PER_M if wall.is_outer(LENGTH_M) else INNER_KN_PER_M)
    storeys = ", storeys = [1]" if wall.x > floor_length(plan, 2) else ""
    return (
        f'    {{ name = "{wall.name}", direction = "{wall.direction}", x_m = {wall.x}, y_m = {wall.y}, '
        f"length_m = {CATALOGUE_LENGTH_M}, gravity_kN = {weight:.1f}{storeys} }},"
    )


def design_input(plan: str, storeys: int) -> str:
    return _DESIGN_INPUT.format(
        credit="\n".join(f"# {line}" for line in _CREDIT.format(plan=plan, storeys=storeys).splitlines()),
        plan=plan,
        storeys=storeys,
        name=f"{plan.capitalize()}, {storeys} storeys",
        walls="\n".join(_wall(plan, wall) for wall in PLANS[plan]),
        floors="\n".join(_floor(plan, storey, storeys) for storey in range(1, storeys + 1)),
    )


def published_walls(plan: str, storeys: int) -> dict[tuple[str, int], dict[str, str]]:
    """The published rows of one building, by wall and storey."""
    with (FOLDER / "design" / "published_walls.csv").open(encoding="utf-8", newline="") as stream:
        rows = [row for row in csv.DictReader(stream) if (row["plan"], int(row["storeys"])) == (plan, storeys)]
    return {(row["wall"], int(row["storey"])): row for row in rows}


def building(plan: str, storeys: int, ductility: int) -> str:
    """The building file with the published wall types, and anchors from our capacity design."""
    keys, published = tomllib.loads(design_input(plan, storeys)), published_walls(plan, storeys)
    keys["name"] += f", nail ductility {ductility}"
    keys["rules"]["nail_ductility"] = ductility
    keys["walls"] = [
        table
        | {"storeys": [storey], "type": int(published[wall.published_name, storey][f"wall_type_ductility_{ductility}"])}
        for wall, table in zip(PLANS[plan], keys["walls"], strict=True)
        for storey in table.get("storeys", range(1, storeys + 1))
    ]
    result = design_contents(validate(keys, DesignFile), f"{plan}-{storeys}")
    comment = _CREDIT.format(plan=plan, storeys=storeys)
    comment += (
        f"\nThe wall types are the published ones for nail ductility {ductility}. example.toml explains the keys."
    )
    return building_toml(result.building.file, comment)


def files() -> Iterator[tuple[Path, str]]:
    for plan in PLANS:
        for storeys in (2, 3, 4):
            yield FOLDER / "design" / f"{plan}-{storeys}.toml", design_input(plan, storeys)
            for ductility in NAIL_DUCTILITIES:
                ending = "" if ductility == 6 else f"-ductility-{ductility}"
                yield FOLDER / f"{plan}-{storeys}{ending}.toml", building(plan, storeys, ductility)


if __name__ == "__main__":
    for path, text in files():
        path.write_text(text, encoding="utf-8", newline="\n")
