"""A building's plan, members and modes, and what the other seismic reports say of it."""

import math
from typing import Any

import numpy as np

from apps.jobs.assembly import Drawing
from apps.jobs.building import Building
from apps.reports.document import Figure, Label, Report, Series, Table, number
from models.seismic.structure import DIRECTIONS, as_matrix

_MODES_SHOWN = 12
_DAMPING_BASIS = {
    "initial": "the mass and the initial stiffness",
    "tangent": "the mass and the tangent stiffness",
}


def building_report(building: Building) -> Report:
    structure, modes, assembly = building.structure, building.modes, building.assembly
    periods = " and ".join(
        f"{period:.3g} s along {DIRECTIONS[i]}" for i, period in enumerate(modes.translation_periods)
    )
    blocks: list[Figure | Table] = [*drawing_figures(building), modes_table(building), _shapes_figure(building)]
    if assembly.members:
        blocks.append(Table("members", "Members", assembly.member_columns, assembly.members))
    return Report(
        "building",
        f"Building: {building.name}",
        f"{assembly.description}. It sways with a period of {periods}.",
        building_data(building),
        facts=[
            ("Seismic mass", f"{structure.total_mass / 1e3:.4g} t"),
            ("Height", f"{structure.height:.4g} m"),
            ("First period", f"{modes.periods[0]:.3g} s"),
            ("Design overstrength Ω", f"{building.file.overstrength:g}"),
            ("Degrees of freedom", str(structure.size)),
            ("Springs", str(len(structure.springs))),
        ],
        blocks=blocks,
        inputs=building.inputs,
        method=[*assembly.method, "The modes are those at the initial stiffness, with any contacts closed."],
        warnings=building.warnings,
        limits=assembly.limits,
    )


def building_data(building: Building) -> dict[str, Any]:
    structure, modes = building.structure, building.modes
    return {
        "name": building.name,
        "system": building.file.system,
        "mass_t": structure.total_mass / 1e3,
        "height_m": structure.height,
        "overstrength": building.file.overstrength,
        "analysis": building.file.analysis.model_dump(),
        "period_s": by_direction(modes.translation_periods),
        "modes": [
            {"period_s": period, "mass_ratio": by_direction(ratios)}
            for period, ratios in zip(modes.periods[:_MODES_SHOWN], modes.mass_ratios, strict=False)
        ],
    }


def by_direction(values: Any, unit: float = 1.0) -> dict[str, float | None]:
    pairs = zip(DIRECTIONS, values, strict=False)
    return {name.lower(): None if value is None else float(value) / unit for name, value in pairs}


def in_directions(values: Any, unit: str = "", scale: float = 1.0) -> str:
    """A value for each direction, as a fact."""
    texts = [f"{number(float(value) / scale, 3)} {unit}".rstrip() for value in values]
    return texts[0] if len(texts) == 1 else ", ".join(map(" ".join, zip(DIRECTIONS, texts, strict=True)))


def dynamics_method(building: Building) -> str:
    damping = building.structure.damping
    first, second = (ratio * building.modes.periods[0] for ratio in damping.period_ratios)
    basis = f"on the mass alone, at {first:.3g} s"
    if damping.stiffness != "none":
        basis = f"on {_DAMPING_BASIS[damping.stiffness]}, at {first:.3g} and {second:.3g} s"
    return (
        f"Rayleigh damping is {100 * damping.ratio:g} % {basis}. Base shear is the sum of the spring forces, "
        f"{'with' if damping.in_base_shear else 'without'} damping. "
        f"P-delta is {'included' if building.structure.p_delta else 'left out'}."
    )


def modes_table(building: Building) -> Table:
    modes = building.modes
    masses = [f"Mass along {DIRECTIONS[direction]} (%)" for direction in building.structure.directions]
    rows = [
        [number, float(period), float(1 / period), *np.round(100 * ratios, 1).tolist()]
        for number, period, ratios in zip(range(1, _MODES_SHOWN + 1), modes.periods, modes.mass_ratios, strict=False)
    ]
    return Table("modes", "Modes", ["Mode", "Period (s)", "Frequency (Hz)", *masses], rows, shown_in="summary")


def _shapes_figure(building: Building) -> Figure:
    structure, modes, series = building.structure, building.modes, []
    for direction in structure.directions:
        drifts = [drift for drift in structure.drifts if drift.storey and drift.direction == direction]
        mode = modes.leading(direction)
        values = as_matrix([drift.terms for drift in drifts], structure.size) @ modes.shapes[:, mode]
        if values.any():
            label = f"mode {mode + 1}, along {DIRECTIONS[direction]}, {modes.periods[mode]:.3g} s"
            storeys = [f"storey {drift.storey}" for drift in drifts]
            series.append(Series(storeys, values / values[np.abs(values).argmax()], label, "bars"))
    return Figure("mode_drifts", "Storey drifts of the main modes", "", "Drift, over the largest", series)


def drawing_figures(building: Building) -> list[Figure]:
    drawings = building.assembly.drawings
    groups = list(dict.fromkeys(line.group for one in drawings for line in one.lines if line.kind == "member"))
    return [_drawn(drawing, f"plan_{number}", groups) for number, drawing in enumerate(drawings, 1)]


def _drawn(drawing: Drawing, name: str, groups: list[str]) -> Figure:
    joined: dict[tuple[str, str], list[tuple[float, float]]] = {}
    for line in drawing.lines:
        joined.setdefault((line.kind, line.group), []).extend([*line.points, (math.nan, math.nan)])
    series = []
    for (kind, group), points in joined.items():
        x, y = np.array(points[:-1]).T
        if kind == "member":
            series.append(Series(x, y, group, "thick", groups.index(group)))
        else:
            series.append(
                Series(x, y, group, "points", "black") if kind == "point" else Series(x, y, group, "line", "grey")
            )
    middles = [(np.mean(line.points, axis=0), line.label) for line in drawing.lines if line.label]
    labels = [Label(float(x), float(y), text) for (x, y), text in middles]
    return Figure(name, drawing.title, drawing.x_label, drawing.y_label, series, labels=labels, equal_axes=True)
