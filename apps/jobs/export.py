"""Any readable recording as CSV or Parquet, in SI units."""

from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from acquisition.files.access import PathLike, check_free, existing_file, new_file
from acquisition.files.columnar import export_columns, write_recording_csv, write_recording_parquet
from acquisition.files.formats import read_recording
from acquisition.files.options import ReadOptions
from acquisition.files.saved import InputFile, spare_inputs
from acquisition.recording import Gap
from apps.jobs.input_files import hash_measurements
from models.errors import TimberlabError
from models.parallel import Progress

_EXCEL_ROWS = 1_048_575


@dataclass(frozen=True)
class RecordingExport:
    saved: Path
    headings: tuple[str, ...]
    rows: int
    time_columns: int
    gaps: tuple[Gap, ...]
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]


def export_recording(
    path: PathLike,
    *,
    to: PathLike,
    overwrite: bool = False,
    progress: Progress | None = None,
    **reading: Unpack[ReadOptions],
) -> RecordingExport:
    """Write ``to``, whose name ends in ``.csv`` or ``.parquet``, a block at a time."""
    source, suffix = existing_file(path), Path(to).suffix.lower()
    if suffix not in (".csv", ".parquet"):
        raise TimberlabError(f"--to is '{to}'", "Give a file name that ends in .csv or .parquet")
    target, inputs = check_free(to, overwrite=overwrite), hash_measurements(path, reading)
    spare_inputs(target, inputs)
    recording = read_recording(source, **reading)
    columns, rows = export_columns(recording), max(map(len, recording.channels))
    if not rows:
        raise TimberlabError("The recording has no samples", file=source)
    warnings = list(recording.warnings)
    if unknown := [channel.name for channel in recording.channels if channel.unit is None]:
        warnings.append(f"Written as stored, since the unit is not known: {', '.join(unknown)}.")
    with new_file(target, overwrite=overwrite) as partial:
        if suffix == ".parquet":
            write_recording_parquet(recording, columns, partial, inputs, progress)
        else:
            write_recording_csv(columns, partial, progress)
    if suffix == ".csv" and rows > _EXCEL_ROWS:
        warnings.append(f"Excel opens only the first {_EXCEL_ROWS:,} of the {rows:,} rows.")
    if suffix == ".csv" and recording.marks:
        warnings.append("A CSV file has no place for the recording's marks; Parquet keeps them.")
    for quantity in ("force", "displacement"):
        if suffix == ".csv" and (noted := recording.notes.get(f"{quantity} channel", quantity)) != quantity:
            warnings.append(f"A CSV file does not say that the {quantity} is '{noted}': give --{quantity} to read it.")
    headings, clocks = tuple(column.heading for column in columns), sum(column.is_time for column in columns)
    return RecordingExport(target, headings, rows, clocks, recording.gaps, inputs, tuple(warnings))
