"""The figures and tables of an evaluated test."""

import numpy as np

from acquisition.files.csv_out import Cell
from apps.reports.document import Figure, Series, Table
from apps.reports.lab_units import KJ, KN, KN_PER_MM, MM, PERCENT, scaled
from calibration.cyclic.cycles import HalfCycle
from calibration.cyclic.evaluation import YIELD_METHODS, Direction, Evaluation
from models.arrays import Array
from models.hysteresis.bilinearisation import Envelope, FoschiCurve, NoAnswer, YieldPoint

AXES = ("Displacement (mm)", "Force (kN)")
_ORDINALS = ("First", "Second", "Third")


def joined_envelope(evaluation: Evaluation, cycle: int = 1) -> tuple[Array, Array] | None:
    """Both directions as one signed curve, in mm and kN."""
    pieces = [
        np.array([side.sign * MM * envelope.displacement, side.sign * KN * envelope.force])[:, :: side.sign]
        for side in reversed(evaluation.directions)
        if (envelope := _envelopes(side)[cycle - 1])
    ]
    if not pieces:
        return None
    d, f = np.hstack(pieces)
    return d, f


def loops_figure(evaluation: Evaluation) -> Figure:
    history, series = evaluation.history, []
    if evaluation.kind != "envelope":
        d, f = (np.insert(values, list(history.breaks), np.nan) for values in (history.displacement, history.force))
        series.append(Series(MM * d, KN * f, "Measured", "thin", "grey"))
    for cycle, name in enumerate(_ORDINALS, start=1):
        if curve := joined_envelope(evaluation, cycle):
            label = f"{name} envelope" if evaluation.kind == "cyclic" else "Envelope"
            series.append(Series(*curve, label, "line+points" if len(curve[0]) < 80 else "line", cycle - 1))
    ends = np.array(
        [(s.sign * MM * s.ultimate.displacement, s.sign * KN * s.ultimate.force) for s in evaluation.directions]
    )
    series.append(Series(ends[:, 0], ends[:, 1], "Ultimate point", "points", "black"))
    return Figure("loops", "Force against displacement", *AXES, series)


def yield_table(evaluation: Evaluation) -> Table:
    rows: list[list[Cell]] = []
    reasons: dict[str, list[str]] = {}
    for side in evaluation.directions:
        for method, point in side.yields.items():
            title = YIELD_METHODS[method]
            if isinstance(point, NoAnswer):
                rows.append([title, side.name, None, None, None, None])
                reasons.setdefault(point.reason, []).append(title)
            else:
                d, f = side.sign * MM * point.displacement, side.sign * KN * point.force
                title += ", nominal" * bool(point.warning and method == "eeep")
                rows.append([title, side.name, d, f, KN_PER_MM * point.stiffness, point.ductility])
    columns = ("Method", "Direction", "Yield displacement (mm)", "Yield force (kN)", "Stiffness (kN/mm)", "Ductility")
    note = " ".join(
        f"{', '.join(dict.fromkeys(titles))}: {reason[0].lower()}{reason[1:]}." for reason, titles in reasons.items()
    )
    return Table("yield_points", "Yield point by each method", columns, rows, note, "summary")


def yield_figure(side: Direction) -> Figure:
    end, sign = side.ultimate.displacement, side.sign
    drawn = side.envelope.up_to(1.1 * end)
    series = [Series(sign * MM * drawn.displacement, sign * KN * drawn.force, "First envelope", "thick", "grey")]
    for place, (method, point) in enumerate(side.yields.items()):
        if not isinstance(point, YieldPoint):
            continue
        d, f = point.displacement, point.force
        if method in ("en12512_b", "eeep", "equal_energy_hardening"):
            slope = point.second_stiffness or 0.0
            # The tangent of method (b) means nothing above the peak.
            last = min(end, d + max(drawn.peak_force - f, 0) / slope) if method == "en12512_b" else end
            lines = np.array([[d - f / point.stiffness, d, last], [0, f, f + slope * (last - d)]])
            series.append(Series(sign * MM * lines[0], sign * KN * lines[1], "", "dashed", place))
        elif method == "foschi" and isinstance(side.foschi_curve, FoschiCurve):
            grid = np.linspace(0, side.evaluated.peak_displacement, 100)
            series.append(Series(sign * MM * grid, sign * KN * side.foschi_curve.force(grid), "", "dashed", place))
            if point == side.yields["en12512_a"]:
                series[-1] = Series(series[-1].x, series[-1].y, "Foschi curve, as (a)", "dashed", 0)
                continue
        series.append(Series([sign * MM * d], [sign * KN * f], YIELD_METHODS[method], "points", place))
    caption = "The methods disagree by definition, so a yield point or a ductility should always name its method."
    return Figure(f"yield_{side.name}", f"Yield points, {side.name} direction", *AXES, series, caption)


def envelope_table(evaluation: Evaluation) -> Table:
    rows: list[list[Cell]] = [
        [cycle, side.name, side.sign * MM * d + 0.0, side.sign * KN * f + 0.0]
        for side in evaluation.directions
        for cycle, envelope in enumerate(_envelopes(side), start=1)
        if envelope
        for d, f in zip(envelope.displacement.tolist(), envelope.force.tolist(), strict=True)
    ]
    return Table("envelopes", "Envelopes", ("Envelope", "Direction", *AXES), rows, shown_in="csv")


def cycle_blocks(evaluation: Evaluation) -> list[Figure | Table]:
    cycles = evaluation.cycles
    numbers = np.arange(1, len(cycles) + 1)
    energies = np.array([scaled(cycle.energy, KJ) for cycle in cycles], dtype=np.float64)
    damping = [
        Series(
            numbers,
            np.array([half and scaled(half.damping, PERCENT) for half in halves], dtype=np.float64),
            label,
            "line+points",
        )
        for label, halves in (("Positive", [c.positive for c in cycles]), ("Negative", [c.negative for c in cycles]))
        if any(half and half.damping is not None for half in halves)
    ]
    columns = (
        *("Cycle", "d+ (mm)", "F+ (kN)", "ν+ (%)", "d− (mm)", "F− (kN)", "ν− (%)"),
        *("Secant stiffness (kN/mm)", "Energy (kJ)", "Cumulative (kJ)"),
    )
    rows = [
        [
            *(number, *_half_cells(cycle.positive), *_half_cells(cycle.negative)),
            *(scaled(cycle.secant_stiffness, KN_PER_MM), scaled(cycle.energy, KJ), scaled(cycle.cumulative_energy, KJ)),
        ]
        for number, cycle in enumerate(cycles, start=1)
    ]
    energy = Series(numbers, energies, "", "bars" if len(cycles) <= 200 else "line")
    return [
        *_impairment_table(evaluation),
        Figure("energy", "Energy dissipated in each cycle", "Cycle", "Energy (kJ)", [energy]),
        Figure("damping", "Equivalent viscous damping of each half cycle", "Cycle", "Damping (%)", damping),
        Table(
            "cycles",
            "Cycles",
            columns,
            rows,
            "Displacement and force at the turning points; ν is the equivalent damping.",
        ),
    ]


def _half_cells(half: HalfCycle | None) -> tuple[Cell, Cell, Cell]:
    return (MM * half.displacement, KN * half.force, scaled(half.damping, PERCENT)) if half else (None, None, None)


def _impairment_table(evaluation: Evaluation) -> list[Table]:
    rows: list[list[Cell]] = []
    for side in evaluation.directions:
        for level in (each for each in side.levels if len(each.forces) > 1):
            forces = [scaled(force, side.sign * KN) for force in (*level.forces, None)[:3]]
            losses = [scaled(level.strength_loss(cycle), PERCENT) for cycle in (2, 3)]
            rows.append([side.sign * MM * level.displacement, *forces, *losses])
    columns = (
        "Amplitude (mm)",
        "First (kN)",
        "Second (kN)",
        "Third (kN)",
        "Loss by the second (%)",
        "Loss by the third (%)",
    )
    return [Table("impairment", "Impairment of strength", columns, rows)] if rows else []


def _envelopes(side: Direction) -> tuple[Envelope | None, ...]:
    return side.envelope, side.second_envelope, side.third_envelope
