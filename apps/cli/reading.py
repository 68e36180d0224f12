"""The options of every command that reads a measurement."""

from pathlib import Path
from typing import Annotated

import typer

Encoding = Annotated[str | None, typer.Option(help="The file's text encoding, where it is not recognised (cp932).")]
Decimal = Annotated[
    str | None, typer.Option(metavar="point|comma", help="The file's decimal mark, where its numbers leave it open.")
]
Sheet = Annotated[
    str | None, typer.Option(metavar="NAME", help="The sheet of a workbook, or the table in a zip: a name or a number.")
]
StationXml = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The StationXML file that scales the counts of a miniSEED file.")
]
