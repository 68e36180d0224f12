"""The families of the laws with a multilinear backbone on each side: Pivot, and the elastic law with a gap."""

from collections.abc import Callable
from typing import cast

import numpy as np

from calibration.hysteresis.outline import (
    VISIBLE_LOSS,
    Outline,
    reach_of,
    steepest_fall,
    stiffest,
    tested_stiffness,
    zero_strength,
)
from calibration.hysteresis.parameters import Family, Parameter, Values
from models.hysteresis.bilinearisation import Envelope, ultimate_point
from models.hysteresis.elastic import MultilinearElastic
from models.hysteresis.law import ULTIMATE_SHARE, Law
from models.hysteresis.pivot import Pivot, unloading_slope
from models.hysteresis.polyline import Points

_APART = 1.02
"""The least ratio of the displacements of neighbouring backbone points."""
_LEAST_PEAK, _LEAST_ULTIMATE = 0.85, 0.8
"""Shares of the test's peak force and ultimate displacement, below which a Pivot backbone is drawn back up."""


def _corners(envelope: Envelope, first: float, count: int) -> list[float]:
    """``count`` displacements from ``first`` to the envelope's end, added where straight lines miss it most."""
    reach = reach_of(envelope)
    corners = [first, reach][-count:]
    candidates = np.geomspace(first, reach, 60)
    forces = np.interp(candidates, envelope.displacement, envelope.force)
    while len(corners) < count:
        misses = np.abs(forces - np.interp(candidates, corners, [envelope.force_at(x) for x in corners]))
        room = np.abs(np.log(candidates[:, None] / corners)).min(axis=1)
        corners = sorted([*corners, float(candidates[np.argmax((misses + 0.01 * envelope.peak_force) * room**0.25)])])
    return corners


def _point_parameters(prefix: str, side: str, envelope: Envelope, corners: list[float], skip: int) -> list[Parameter]:
    """The corners after the first ``skip``. The last one stays at the end of the test."""
    peak, reach, parameters = envelope.peak_force, reach_of(envelope), []
    for number, x in list(enumerate(corners, 1))[skip:]:
        if number < len(corners):
            label = f"Displacement of point {number}{side}"
            parameters.append(Parameter(f"{prefix}d{number}_mm", label, x, corners[0] / 4, reach, spread=0.08))
        force, label = max(envelope.force_at(x), 0.0), f"Force of point {number}{side}"
        parameters.append(Parameter(f"{prefix}f{number}_kN", label, force, 0, 1.25 * peak, "linear", 0.05))
    return parameters


def _later_points(prefix: str, first: int, count: int, reach: float) -> list[tuple[str, str, float]]:
    """For the points from ``first`` on: the names of the displacement (none for the last) and force, and its limit."""
    return [
        (f"{prefix}d{number}_mm" if number < count else "", f"{prefix}f{number}_kN", reach / _APART ** (count - number))
        for number in range(first, count + 1)
    ]


def _placed(values: Values, name: str, after: float, limit: float) -> float:
    """The displacement of a point, moved to lie between the one before and its limit."""
    if not name:
        return max(limit, _APART * after)
    values[name] = x = max(min(values[name], limit), _APART * after)
    return x


def pivot(outline: Outline) -> Family:
    count, parameters = outline.points or 5, []
    for prefix, side, envelope in outline.sides():
        peak, reach, k = envelope.peak_force, reach_of(envelope), tested_stiffness(envelope)
        corners = _corners(envelope, min(0.5 * peak / k, 0.5 * reach), count)
        zero = zero_strength(envelope)
        parameters += [
            Parameter(
                f"{prefix}k0_kN_per_mm", f"Initial stiffness{side}", k, k / 1.5, stiffest(envelope, 1.5), spread=0.3
            ),
            Parameter(f"{prefix}f1_kN", f"Yield force{side}", k * corners[0], 0.01 * peak, 1.1 * peak, spread=0.2),
            *_point_parameters(prefix, side, envelope, corners, skip=1),
            Parameter(
                f"{prefix}d_zero_mm",
                f"Displacement at zero strength{side}",
                zero,
                1.05 * reach,
                10 * reach,
                held="assumed",
            ),
            # Without loops to go by, those of a sheathed wall (Mazelli 2025).
            Parameter(
                f"{prefix}alpha",
                f"Unloading pivot α{side}",
                10 if outline.cyclic else 1000,
                0.1,
                1000,
                "saturating",
                0.4,
                outline.loops,
            ),
            Parameter(f"{prefix}beta", f"Pinching pivot β{side}", 0.45, 0.01, 1, "linear", 0.4, outline.loops),
        ]
    reaches = {prefix: reach_of(envelope) for prefix, _, envelope in outline.sides()}
    later = {prefix: _later_points(prefix, 2, count, reach) for prefix, reach in reaches.items()}
    falls = {prefix: steepest_fall(envelope, outline.cyclic) for prefix, _, envelope in outline.sides()}

    def backbone(values: Values, prefix: str) -> Points:
        stiffness, alpha = values[f"{prefix}k0_kN_per_mm"], values[f"{prefix}alpha"]
        force = values[f"{prefix}f1_kN"] = min(values[f"{prefix}f1_kN"], 0.9 * stiffness * reaches[prefix])
        points, peak, fall = [(force / stiffness, force)], force, falls[prefix]
        for displacement_name, force_name, limit in later[prefix]:
            last_x, last_y = last = points[-1]
            x = _placed(values, displacement_name, last_x, limit)
            highest = last_y
            # A backbone that has visibly fallen does not rise again.
            if (recovery := 1 - (1 - last_y / peak) / VISIBLE_LOSS) > 0:
                highest += recovery * unloading_slope(last, points[0], alpha) * (x - last_x)
            values[force_name] = y = min(max(values[force_name], last_y - fall * (x - last_x)), highest)
            points.append((x, y))
            peak = max(peak, y)
        zero = values[f"{prefix}d_zero_mm"] = max(values[f"{prefix}d_zero_mm"], _APART * points[-1][0])
        return (*points, (zero, 0.0))

    def build(values: Values) -> Pivot:
        positive = (backbone(values, ""), values["alpha"], values["beta"])
        if len(reaches) == 1:
            return Pivot(*positive, () if outline.tension_only else None)
        return Pivot(*positive, backbone(values, "negative_"), values["negative_alpha"], values["negative_beta"])

    def along_envelope(values: Values, random: np.random.Generator) -> None:
        for prefix, _, envelope in outline.sides():
            stiffness, reach = values[f"{prefix}k0_kN_per_mm"], reaches[prefix]
            above = envelope.force >= stiffness * envelope.displacement
            meets = max(envelope.force[above].max(), 0.02 * envelope.peak_force)
            first = values[f"{prefix}f1_kN"] = meets * random.uniform(0.7, 1.5)
            shares = np.sort(random.random(count - 2)) ** random.uniform(0.7, 2.5)
            for number, x in enumerate([*(first / stiffness * (1 - shares) + reach * shares), reach], 2):
                values[f"{prefix}d{number}_mm"] = x
                values[f"{prefix}f{number}_kN"] = envelope.force_at(x) * random.uniform(0.7, 1.05)

    def relocate(values: Values, random: np.random.Generator) -> None:
        """On each side, moves the corner that matters least to where the test turned."""
        for prefix, _, envelope in outline.sides():
            x, y = np.array(backbone(values, prefix)[:-1]).T
            kinks = np.abs(np.diff(np.diff(y) / np.diff(x))) * np.diff(x)[1:] * np.diff(x)[:-1]
            kept = np.delete(np.arange(count), 1 + np.argmin(kinks))
            turn = random.choice(
                envelope.displacement, p=np.append(np.diff(envelope.displacement**2), 0) / reaches[prefix] ** 2
            )
            corners = np.sort(np.append(x[kept[1:-1]], np.clip(turn, x[0], x[-1])))
            for number, corner in enumerate(corners, 2):
                values[f"{prefix}d{number}_mm"] = corner
                values[f"{prefix}f{number}_kN"] = float(np.interp(corner, x[kept], y[kept]))

    shortfalls = _shortfalls(outline) if outline.cyclic else None
    return Family(tuple(parameters), build, along_envelope, relocate if count > 2 else None, shortfalls)


def _shortfalls(outline: Outline) -> Callable[[Law], list[float]]:
    """Pivot loses no strength in repeats, so they pull its backbone down, and its ultimate displacement in."""
    tested = [
        (sign, envelope.peak_force, ultimate_point(envelope))
        for sign, envelope in zip((1, -1), outline.envelopes, strict=False)
    ]

    def of(law: Law) -> list[float]:
        found = []
        for sign, peak, ultimate in tested:
            x, y = zip(*cast(Pivot, law).points(sign), strict=True)
            top, at = max(y), _LEAST_ULTIMATE * ultimate.displacement
            softened = ultimate.reached and at > x[y.index(top)]
            missing = ULTIMATE_SHARE * top - float(np.interp(at, x, y)) if softened else 0.0
            found += [max(_LEAST_PEAK - top / peak, 0.0), max(missing / peak, 0.0)]
        return found

    return of


def elastic(outline: Outline) -> Family:
    count, parameters = outline.points or 3, []
    for prefix, side, envelope in outline.sides():
        reach, peak = reach_of(envelope), envelope.peak_force
        gap = min(max(2 * envelope.reaches(0.1 * peak) - envelope.reaches(0.2 * peak), 0.0), 0.8 * reach)
        closed = envelope.displacement > gap
        beyond = Envelope.through(envelope.displacement[closed] - gap, envelope.force[closed])
        corners = _corners(beyond, min(max(beyond.reaches(0.5 * peak), 0.01 * reach), 0.5 * reach_of(beyond)), count)
        parameters += [
            Parameter(f"{prefix}gap_mm", f"Gap{side}", gap, 0, 0.9 * reach, "linear"),
            *_point_parameters(prefix, side, beyond, corners, skip=0),
        ]
    reaches = {prefix: reach_of(envelope) for prefix, _, envelope in outline.sides()}

    def backbone(values: Values, prefix: str) -> Points:
        reach = max(reaches[prefix] - values[f"{prefix}gap_mm"], 0.01 * reaches[prefix])
        points = [(1e-4 * reach, 0.0)]
        for displacement_name, force_name, limit in _later_points(prefix, 1, count, reach):
            points.append((_placed(values, displacement_name, points[-1][0], limit), max(values[force_name], 1e-9)))
        return tuple(points[1:])

    def build(values: Values) -> MultilinearElastic:
        if len(reaches) == 1:
            return MultilinearElastic(backbone(values, ""), () if outline.tension_only else None, values["gap_mm"])
        sides = backbone(values, ""), backbone(values, "negative_")
        return MultilinearElastic(*sides, values["gap_mm"], values["negative_gap_mm"])

    return Family(tuple(parameters), build)
