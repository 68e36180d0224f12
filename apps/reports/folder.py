"""A report as a folder: report.html, result.json, a CSV for each table and a PNG for each figure."""

from collections.abc import Iterator
from pathlib import Path

from acquisition.files.access import PathLike, check_free, new_file, write_text
from acquisition.files.csv_out import write_csv
from acquisition.files.saved import spare_inputs, to_json
from apps.reports.document import Figure, Report, Table
from models.errors import TimberlabError


def check_folder(folder: Path, *, overwrite: bool) -> None:
    """Refuse a folder that holds an earlier result, before the work starts."""
    if folder.exists() and not folder.is_dir():
        raise TimberlabError("--out names a file", "Name a folder", file=folder)
    for name in ("report.html", "result.json"):
        check_free(folder / name, overwrite=overwrite)


def write_folder(report: Report, folder: PathLike, *, overwrite: bool = False) -> Path:
    """Write every file of the report, and return the path of its HTML page."""
    from apps.reports.figures import draw
    from apps.reports.page import render_html

    folder = Path(folder)
    check_folder(folder, overwrite=overwrite)
    files = [(check_free(folder / name, overwrite=overwrite), block) for name, block in _named_blocks(report)]
    for path in (folder / "result.json", *(path for path, _ in files)):
        spare_inputs(path, report.inputs)
    write_text(folder / "result.json", to_json(report.result()), overwrite=overwrite)
    drawn = {}
    for path, block in files:
        if isinstance(block, Table):
            write_csv(path, block.columns, block.rows, overwrite=overwrite)
        else:
            drawn[block], png = draw(block, "svg", "png")
            with new_file(path, overwrite=overwrite) as partial:
                partial.write_bytes(png)
    return write_text(folder / "report.html", render_html(report, drawn), overwrite=overwrite)


def _named_blocks(report: Report, prefix: str = "") -> Iterator[tuple[str, Figure | Table]]:
    for block in report.blocks:
        yield f"{prefix}{block.name}.{'csv' if isinstance(block, Table) else 'png'}", block
    for place, part in enumerate(report.parts, start=1):
        yield from _named_blocks(part, f"{prefix}{place}_{part.kind.replace('-', '_')}_")
