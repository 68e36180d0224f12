"""A report in the terminal: the summary or the JSON on standard output, warnings on standard error."""

import re
import sys
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from acquisition.files.saved import to_json
from apps.reports.document import Report, Table, number

_TONES = {"neutral": "bold", "good": "bold green", "caution": "bold yellow", "bad": "bold red"}
_PIPED_WIDTH = 160


def printable(text: str) -> str:
    """Text without the control characters by which a file's contents could steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def present(report: Report, *, as_json: bool, written: Path | None) -> None:
    for warning in report.all_warnings():
        print(f"Warning: {printable(warning)}", file=sys.stderr)
    if as_json:
        sys.stdout.write(to_json(report.result()))
        return
    console = Console(highlight=False, markup=False, emoji=False, width=None if sys.stdout.isatty() else _PIPED_WIDTH)
    _summarise(console, report)
    if written:
        console.print(f"\nReport: {written}", soft_wrap=True)


def _summarise(console: Console, report: Report) -> None:
    console.print(Text(printable(report.title), style="dim"), soft_wrap=True)
    console.print(Text(printable(report.headline), style=_TONES[report.tone]), soft_wrap=True)
    width = max((len(label) for label, _ in report.facts), default=0)
    for label, value in report.facts:
        console.print(printable(f"  {label:<{width}}  {value}"), soft_wrap=True)
    for block in report.blocks:
        if isinstance(block, Table) and block.shown_in == "summary":
            console.print(f"\n{printable(block.title)}")
            console.print(_table(block))
            if block.note:
                console.print(Text(printable(block.note), style="dim"), soft_wrap=True)
    for part in report.parts:
        console.print()
        _summarise(console, part)


def _table(table: Table) -> RichTable:
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False)
    for index, heading in enumerate(table.columns):
        textual = any(isinstance(row[index], str) for row in table.rows)
        drawn.add_column(Text(printable(heading)), justify="left" if textual else "right", overflow="fold")
    for row in table.rows:
        drawn.add_row(*(Text(printable(number(cell))) for cell in row))
    return drawn
