"""Parquet tables, whether exported by timberlab or by a notebook."""

import json
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.files.columnar import PARQUET_FORMAT_VERSION
from acquisition.files.names import split_heading
from acquisition.files.options import ReadOptions
from acquisition.files.phones.exports import recording_of_tables
from acquisition.files.table import Column, Table
from acquisition.files.tables.body import MAX_CELLS
from acquisition.files.tables.header import distinct_names
from acquisition.recording import Gap, Mark, Recording
from models.errors import TimberlabError


def is_parquet(head: bytes, path: Path) -> bool:
    return head.startswith(b"PAR1\x15")


def read_parquet(path: Path, options: ReadOptions) -> Recording:
    import pyarrow as pa

    try:
        table, about = _read(path)
        recording = recording_of_tables([table], [], "Parquet")
        if about is None:
            return recording
        if about["format_version"] > PARQUET_FORMAT_VERSION:
            raise TimberlabError("A newer timberlab exported this file", "Upgrade timberlab", file=path)
        return replace(
            recording,
            started=datetime.fromisoformat(about["started"]) if about["started"] else None,
            gaps=tuple(
                Gap(float(gap["start_s"]), float(gap["duration_s"]), gap["cause"], tuple(gap["channels"]))
                for gap in about["gaps"]
            ),
            marks=tuple(Mark(float(mark["time_s"]), mark["text"]) for mark in about["marks"]),
            notes=dict(about["notes"]),
        )
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise TimberlabError(
            f"This Parquet file is damaged ({str(error)[:80]})", "Export it again", file=path
        ) from None


def _read(path: Path) -> tuple[Table, Any]:
    import pyarrow as pa
    from pyarrow import parquet

    with path.open("rb") as stream:
        file = parquet.ParquetFile(stream)
        if file.metadata.num_rows * file.metadata.num_columns > MAX_CELLS:
            cause = f"The table is over the limit of {MAX_CELLS:,} cells"
            raise TimberlabError(cause, "Use the recording that it was exported from", file=path)
        stored = file.read(use_threads=False)
    headings = stored.column_names
    names = distinct_names([split_heading(heading)[0] for heading in headings], headings)
    columns = []
    for number, (name, heading, cells) in enumerate(zip(names, headings, stored.columns, strict=True), start=1):
        if pa.types.is_timestamp(cells.type):
            seconds = (cells.to_numpy() - np.datetime64(0, "s")) / np.timedelta64(1, "s")
            columns.append(Column(number, name, "s", heading, seconds))
        elif pa.types.is_floating(cells.type) or pa.types.is_integer(cells.type):
            columns.append(
                Column(number, name, split_heading(heading)[1], heading, cells.to_numpy().astype(np.float64))
            )
    about = (stored.schema.metadata or {}).get(b"timberlab")
    table = Table(tuple(columns), np.arange(1, stored.num_rows + 1), path, row_word="row")
    return table, json.loads(about) if about else None
