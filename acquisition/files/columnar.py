"""A recording written as one table, in blocks: CSV or Parquet.

Channels that share their times stand to the right of one time column. Nothing is resampled, so a gap stays a
step in the time, and a channel with fewer samples ends in empty cells.
"""

import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.files.csv_out import as_text
from acquisition.files.saved import InputFile, envelope, to_json
from acquisition.recording import Channel, Recording
from models.parallel import Progress

PARQUET_FORMAT_VERSION = 1
_BLOCK_CELLS = 1 << 19


@dataclass(frozen=True, eq=False)
class ExportColumn:
    heading: str
    channel: Channel
    is_time: bool = False


def export_columns(recording: Recording) -> list[ExportColumn]:
    groups: dict[tuple[Any, int], list[Channel]] = {}
    for channel in sorted(recording.channels, key=lambda channel: channel.time is None):
        groups.setdefault((channel.time, len(channel)), []).append(channel)
    columns = []
    for number, channels in enumerate(groups.values(), start=1):
        if channels[0].time:
            columns.append(ExportColumn("time (s)" if number == 1 else f"time {number} (s)", channels[0], True))
        for channel in channels:
            unit = channel.unit or channel.calibration.raw_unit
            name = " ".join(channel.name.split())
            columns.append(ExportColumn(f"{name} ({unit})" if unit else name, channel))
    return columns


def write_recording_csv(columns: Sequence[ExportColumn], file: Path, progress: Progress | None = None) -> None:
    """Each number has all the digits that it takes to read it back exactly."""
    from pyarrow import csv as arrow_csv

    header = io.StringIO()
    csv.writer(header, lineterminator="\n").writerow(as_text(column.heading) for column in columns)
    with file.open("wb") as stream:
        # As in every CSV that we write, a byte-order mark makes Excel read m/s² rightly.
        stream.write(header.getvalue().encode("ascii" if header.getvalue().isascii() else "utf-8-sig", "replace"))
        for block in _blocks(columns, progress):
            arrow_csv.write_csv(block, stream, arrow_csv.WriteOptions(include_header=False))


def write_recording_parquet(
    recording: Recording,
    columns: Sequence[ExportColumn],
    file: Path,
    inputs: Sequence[InputFile],
    progress: Progress | None = None,
) -> None:
    """What a table has no place for goes into the file's metadata, as JSON under ``timberlab``."""
    from pyarrow import parquet

    about = envelope("exported-recording", PARQUET_FORMAT_VERSION, inputs) | {
        "started": recording.started.isoformat() if recording.started else None,
        "gaps": [asdict(gap) for gap in recording.gaps],
        "marks": [asdict(mark) for mark in recording.marks],
        "notes": recording.notes,
    }
    schema = _schema(columns).with_metadata({"timberlab": to_json(about)})
    with file.open("wb") as stream, parquet.ParquetWriter(stream, schema, use_dictionary=False) as writer:
        for block in _blocks(columns, progress):
            writer.write_table(block)


def _schema(columns: Sequence[ExportColumn]) -> Any:
    import pyarrow as pa

    return pa.schema([(column.heading.encode(errors="replace").decode(), pa.float64()) for column in columns])


def _blocks(columns: Sequence[ExportColumn], progress: Progress | None) -> Iterator[Any]:
    import pyarrow as pa

    rows, size = max(len(column.channel) for column in columns), max(1, _BLOCK_CELLS // len(columns))
    for start in range(0, rows, size):
        stop = min(rows, start + size)
        arrays = []
        for column in columns:
            cells = np.full(stop - start, np.nan)
            if start < len(column.channel):
                read = column.channel.times if column.is_time else column.channel.values
                values = read(start, min(stop, len(column.channel)))
                cells[: len(values)] = values
            # From buffers, since pa.array imports pandas.
            buffers = [pa.py_buffer(np.packbits(np.isfinite(cells), bitorder="little")), pa.py_buffer(cells)]
            arrays.append(pa.Array.from_buffers(pa.float64(), len(cells), buffers))
        yield pa.Table.from_arrays(arrays, schema=_schema(columns))
        if progress:
            progress(stop, rows)
