"""A sheathed wall from its nails: its pushover curve, and the Pivot law that a building can use."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from acquisition.files.access import PathLike, check_free
from acquisition.files.saved import InputFile, hash_input
from acquisition.files.schema import load_toml
from acquisition.files.schemas.fitted_model import (
    FittedModel,
    Quality,
    Reach,
    Specimen,
    Tested,
    Uncertainty,
    save_model,
)
from acquisition.files.schemas.law_keys import law_to_keys
from acquisition.files.schemas.law_table import GivenLaw
from acquisition.files.schemas.wall import Anchors, WallFile
from models.arrays import Array
from models.errors import TimberlabError, located
from models.hysteresis.bilinearisation import Envelope, NoAnswer, YieldPoint, eeep, ultimate_point
from models.hysteresis.pivot import Pivot
from models.parallel import Progress
from models.seismic.capacity_design import uplift
from models.seismic.nailed_wall import (
    NailedPushover,
    NailingLayout,
    bending_flexibility,
    nail_positions,
    panels,
    push_wall,
)
from models.seismic.wall_backbone import backbone_of_curve
from models.seismic.wall_catalogue import NAIL_DUCTILITIES, CatalogueWall, catalogue, catalogue_layout, catalogue_nail

_NOTABLE_ENERGY_ERROR = 0.02
_CATALOGUE_MAX_DRIFT = 0.1


@dataclass(frozen=True)
class AnchorCheck:
    """Force over strength when the sheathing is at its peak."""

    brackets: float
    hold_downs: float


@dataclass(frozen=True, eq=False)
class WallResult:
    """In N and m. The curve and the law are of the wall on a rigid base: a building adds the anchors."""

    name: str
    layout: NailingLayout
    panel_outlines: tuple[tuple[float, float, float, float], ...]
    """Left, bottom, right and top."""
    nail_points: Array
    """x and y of each nail of one side."""
    nails: int
    curve: Envelope
    largest_slip: Array
    yield_point: YieldPoint
    ultimate_displacement: float
    softened: bool
    """False if the wall never lost a fifth of its strength; the law's whole fall is then assumed."""
    law: Pivot
    energy_error: float
    """Of the law's backbone against the curve."""
    displacement_at_peak: Mapping[str, float]
    """By cause: nail_slip, panel_shear, and where the file gives their stiffness bending, base_slip and rocking."""
    anchors: AnchorCheck | None
    saved: Path | None
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class CatalogueComparison:
    published: CatalogueWall
    peak_force: float
    yield_displacement: float
    ultimate_displacement: float


def model_wall(path: PathLike, *, save: PathLike | None = None, overwrite: bool = False) -> WallResult:
    """Push the wall of a TOML file nail by nail. ``save`` writes the model that a building file can name."""
    if save is not None:
        check_free(save, overwrite=overwrite)
    file = Path(path)
    wall = load_toml(file, WallFile)
    layout, area = wall.layout(), wall.framing.end_stud_area_mm2
    bending = bending_flexibility(layout, area * wall.framing.modulus_MPa) if area else 0.0
    with located(file):
        nail = _nail(wall, file)
        pushover = push_wall(layout, nail.law, wall.pivot.max_drift)
        # Studs that spring back as the wall softens could pull its top back; a test would show a sheer drop.
        curve = Envelope.through(
            np.maximum.accumulate(pushover.displacement + bending * pushover.force), pushover.force
        )
        law = Pivot(backbone_of_curve(curve, wall.pivot.zero_strength_ratio), wall.pivot.alpha, wall.pivot.beta)
        yield_point = _eeep(curve)
    end, placed = ultimate_point(curve), panels(layout)
    along = np.linspace(0, end.displacement, 1001)
    computed = np.interp(along, curve.displacement, curve.force)
    misfit = law.backbone(along) - computed
    energy_error = float(misfit.sum() / computed.sum())
    anchors = _check_anchors(wall.anchors, layout, curve.peak_force) if wall.anchors else None
    inputs = (hash_input(file), *nail.inputs)
    if save is not None:
        quality = Quality(
            force_rmse_ratio=float(np.sqrt(np.mean(misfit**2))) / curve.peak_force, energy_error=energy_error
        )
        reach = Reach(displacement_mm=1e3 * end.displacement, softening="assumed")
        model = FittedModel(
            law_name=law.name,
            parameters=law_to_keys(law),
            specimen=Specimen(kind="wall", length_m=wall.length_m, height_m=wall.height_m, fasteners=pushover.nails),
            tested=Tested(positive=reach, negative=reach),
            quality=quality,
            uncertainty=Uncertainty(confidence=0.0, estimates={}),
            computed_from="its nails",
        )
        save_model(save, model, inputs, overwrite=overwrite)
    return WallResult(
        name=wall.name or file.stem,
        layout=layout,
        panel_outlines=tuple(
            (x - p.width / 2, y - p.height / 2, x + p.width / 2, y + p.height / 2) for x, y, p in placed
        ),
        nail_points=np.vstack(
            [np.column_stack(nail_positions(panel, layout)) + np.array([x, y]) for x, y, panel in placed]
        ),
        nails=pushover.nails,
        curve=curve,
        largest_slip=pushover.largest_slip,
        yield_point=yield_point,
        ultimate_displacement=end.displacement,
        softened=end.reached,
        law=law,
        energy_error=energy_error,
        displacement_at_peak=_causes(pushover, layout, bending, wall.anchors),
        anchors=anchors,
        saved=None if save is None else Path(save),
        inputs=inputs,
        warnings=(*nail.warnings, *_warnings(wall, end.reached, energy_error, anchors)),
    )


def compare_wall_catalogue(*, progress: Progress | None = None) -> tuple[CatalogueComparison, ...]:
    """The nail-level model of each wall of the catalogue, beside the published row."""
    walls = [wall for ductility in NAIL_DUCTILITIES for wall in catalogue(ductility)]
    rows = []
    for wall in walls:
        layout = catalogue_layout(wall.nail_spacing, wall.sheathed_sides)
        pushover = push_wall(layout, catalogue_nail(wall.nail_strength, wall.nail_ductility), _CATALOGUE_MAX_DRIFT)
        curve = Envelope.through(pushover.displacement, pushover.force)
        rows.append(
            CatalogueComparison(wall, curve.peak_force, _eeep(curve).displacement, ultimate_point(curve).displacement)
        )
        if progress:
            progress(len(rows), len(walls))
    return tuple(rows)


def _nail(wall: WallFile, file: Path) -> GivenLaw:
    if wall.catalogue_nail:
        nail = wall.catalogue_nail
        return GivenLaw(catalogue_nail(1e3 * nail.peak_force_kN, nail.ductility, wall.pivot.zero_strength_ratio))
    assert wall.nail is not None
    return wall.nail.resolve(file, "nail", count=1)


def _eeep(curve: Envelope) -> YieldPoint:
    point = eeep(curve)
    if isinstance(point, NoAnswer):
        raise TimberlabError(point.reason, "Check the nail's law")
    return point


def _uplift(anchors: Anchors, layout: NailingLayout, force: float) -> float:
    return uplift(force * layout.height, layout.length, 1e3 * anchors.vertical_load_kN_per_m * layout.length)


def _check_anchors(anchors: Anchors, layout: NailingLayout, force: float) -> AnchorCheck:
    return AnchorCheck(
        force / (1e3 * anchors.bracket_strength_kN * anchors.brackets),
        _uplift(anchors, layout, force) / (1e3 * anchors.hold_down_strength_kN * anchors.hold_downs_each_end),
    )


def _causes(
    pushover: NailedPushover, layout: NailingLayout, bending: float, anchors: Anchors | None
) -> dict[str, float]:
    peak = pushover.force.argmax()
    force, shear = float(pushover.force[peak]), float(pushover.panel_shear[peak])
    causes = {"nail_slip": float(pushover.displacement[peak]) - shear, "panel_shear": shear}
    if bending:
        causes["bending"] = bending * force
    if anchors and anchors.bracket_stiffness_kN_per_mm:
        causes["base_slip"] = force / (1e6 * anchors.bracket_stiffness_kN_per_mm * anchors.brackets)
    if anchors and anchors.hold_down_stiffness_kN_per_mm:
        stiffness = 1e6 * anchors.hold_down_stiffness_kN_per_mm * anchors.hold_downs_each_end
        lift = _uplift(anchors, layout, force) / stiffness
        causes["rocking"] = lift * layout.height / layout.length
    return causes


def _warnings(wall: WallFile, softened: bool, energy_error: float, anchors: AnchorCheck | None) -> list[str]:
    warnings = []
    if not softened:
        warnings.append(
            f"The wall had not lost a fifth of its strength at a drift of {100 * wall.pivot.max_drift:g} %, where the "
            "analysis stops. The law's ultimate point and its whole fall are assumed. Use a nail law that softens."
        )
    if abs(energy_error) > _NOTABLE_ENERGY_ERROR:
        warnings.append(
            f"Four points follow this curve poorly: the law's energy is off by {100 * energy_error:+.0f} %."
        )
    for name, ratio in (("brackets", anchors.brackets), ("hold-downs", anchors.hold_downs)) if anchors else ():
        if ratio > 1:
            warnings.append(
                f"The {name} would carry {ratio:.2f} times their strength at the sheathing's peak, so they fail first."
            )
    return warnings
