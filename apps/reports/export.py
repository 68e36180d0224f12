"""The report of an exported recording."""

from dataclasses import asdict

from apps.jobs.export import RecordingExport
from apps.reports.document import Report, Table
from apps.reports.inspect import gap_tables
from models.wording import counted


def export_report(result: RecordingExport) -> Report:
    channels = len(result.headings) - result.time_columns
    headline = f"{counted(channels, 'channel')} in {counted(result.rows, 'row')} written to {result.saved}."
    if result.time_columns > 1:
        headline += f" There are {result.time_columns} time columns, each for the channels to its right."
    columns = Table("columns", "Columns", ["No.", "Heading"], list(enumerate(result.headings, 1)), shown_in="summary")
    return Report(
        kind="export",
        title=f"Export of {result.inputs[0].name}",
        headline=headline,
        data={
            "saved": result.saved,
            "rows": result.rows,
            "columns": result.headings,
            "gaps": [asdict(gap) for gap in result.gaps],
        },
        blocks=[columns, *gap_tables(result.gaps)],
        inputs=result.inputs,
        method=[
            "Calibrated values in SI units, at their own times. Nothing is resampled: a gap is a step in the time."
        ],
        warnings=result.warnings,
        limits=["The raw values and their calibration stay in the original file, so keep it."],
    )
