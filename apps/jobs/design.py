"""The seismic design of a building, by the rules of its file's system."""

import inspect
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from acquisition.files.access import PathLike
from acquisition.files.schema import keyword_of, read_toml
from models.errors import TimberlabError

if TYPE_CHECKING:
    from apps.jobs.clt_design import CltDesignResult
    from apps.jobs.light_frame_design import LightFrameDesign
    from apps.jobs.masonry_design import RetrofitDesign

_DESIGNS = {
    "light-frame": "apps.jobs.light_frame_design:design_light_frame",
    "clt": "apps.jobs.clt_design:design_clt",
    "masonry": "apps.jobs.masonry_design:design_retrofit",
}


def design_building(
    path: PathLike,
    *,
    q: float | None = None,
    nail_ductility: int | None = None,
    save: PathLike | None = None,
    overwrite: bool = False,
) -> "LightFrameDesign | CltDesignResult | RetrofitDesign":
    """A light frame's walls and anchors, a CLT building's connections, or the retrofit of a masonry building's floors.

    ``q`` and ``nail_ductility`` replace the file's. ``save`` writes the building file of what was designed.
    """
    system = keyword_of(read_toml(path), "system", list(_DESIGNS), path)
    design = resolve_name(_DESIGNS[system])
    given = {name: value for name, value in {"q": q, "nail_ductility": nail_ductility}.items() if value is not None}
    for name in given.keys() - inspect.signature(design).parameters.keys():
        raise TimberlabError(f"--{name.replace('_', '-')} has no meaning for a {system} building", "Leave it out")
    return design(path, **given, save=save, overwrite=overwrite)
