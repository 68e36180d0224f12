"""CLT walls in their plane, from the keys of a file."""

from pathlib import Path

from apps.jobs.building import building_from_keys
from apps.jobs.clt_parts import clt_parts

RIGID_CONTACT = {"contact_stiffness_kN_per_mm": 1e6}


def wall_keys(masses_t, wall, **others):
    storeys = [{"height_m": 3.0, "mass_t": mass} for mass in masses_t]
    return {"system": "clt", "storeys": storeys, "walls": [wall], **others}


def clt_wall(masses_t, wall, **others):
    file = building_from_keys(wall_keys(masses_t, wall, **others), "wall.toml")
    return clt_parts(file, Path("wall.toml")).building
