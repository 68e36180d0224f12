"""What the report of a test adds for a wall: the shares of its displacement, and its behaviour factor."""

from acquisition.files.csv_out import Cell
from apps.jobs.cyclic import Oscillator
from apps.reports.cyclic_blocks import AXES
from apps.reports.document import Figure, Series, Table
from apps.reports.lab_units import KJ, KN, MM, PERCENT, long_rows, scaled
from calibration.cyclic.behaviour_factor import HybridFactor
from calibration.cyclic.evaluation import YIELD_METHODS
from calibration.cyclic.wall_shares import WallShares

_TITLES = {
    "slip": "Base slip",
    "rocking": "Rocking",
    "shear": "Panel shear",
    "bracket": "One bracket",
    "hold_down_1": "One hold-down, first end",
    "hold_down_2": "One hold-down, second end",
}


def behaviour_table(oscillator: Oscillator) -> Table:
    rows: list[list[Cell]] = [
        [title, factor.ductility, factor.period, factor.q0, factor.q0_newmark_hall, factor.q]
        for method, title in YIELD_METHODS.items()
        if isinstance(factor := oscillator.governing(method), HybridFactor)
    ]
    columns = ("Yield method", "Ductility", "Period (s)", "q₀, N2", "q₀, Newmark–Hall", "q, N2")
    note = "In the direction with the lower q₀. q needs the design resistance." if rows else "There is no yield point."
    return Table("behaviour_factor", "Behaviour factor by the hybrid method", columns, rows, note, "summary")


def wall_blocks(wall: WallShares) -> list[Figure | Table]:
    rows: list[list[Cell]] = [
        [_TITLES[name], *(scaled(wall.share_at_peak(name, sign), PERCENT) for sign in (1, -1)), KJ * curve.energy]
        for name, curve in wall.shares.items()
    ]
    columns = ("Share", "At the positive peak (%)", "At the negative peak (%)", "Energy (kJ)")
    curves = {**wall.shares, **wall.connectors}
    note = f"--out writes {', '.join(f'share_{name}.csv' for name in curves)}, each ready for timberlab fit."
    blocks: list[Figure | Table] = [
        Table("wall_shares", "Shares of the top displacement", columns, rows, note, "summary")
    ]
    for stem, title, group in (
        ("wall_shares", "The wall's force against each share of its displacement", wall.shares),
        ("connectors", "The curve of one connector", wall.connectors),
    ):
        series = [
            Series(MM * c.displacement, KN * c.force, _TITLES[name], "thin")
            for name, c in reversed(list(group.items()))
        ]
        if series:
            blocks.append(Figure(stem, title, *AXES, series))
    return blocks + [
        Table(
            f"share_{name}", _TITLES[name], AXES, long_rows(MM * curve.displacement, KN * curve.force), shown_in="csv"
        )
        for name, curve in curves.items()
    ]
