"""LabVIEW measurement files: segments of delimited rows, each under a header that may be left out after the first."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from acquisition.files.options import ReadOptions
from acquisition.files.pieces import join_pieces
from acquisition.files.table_recording import find_gaps
from acquisition.files.tables.body import read_body
from acquisition.files.tables.cells import NumberStyle, Row, decimal_mark, decode_lines, shorten, split_rows
from acquisition.files.tables.clock import clock_seconds
from acquisition.files.tables.layout import MAX_COLUMNS, Layout, Shape, end_of_data
from acquisition.files.text import decode_head, read_text
from acquisition.recording import Channel, EvenTime, Gap, Mark, Recording, StampedTime
from acquisition.units import in_si
from models.arrays import Array
from models.errors import TimberlabError, located

_NAMES = re.compile(rb"^X_Value[\t,].*\n", re.MULTILINE)
_NEXT_SEGMENT = re.compile(rb"\n(?:Channels|Notes|Test_\w+|UUT_\S+|\*\*\*Start_Special\*\*\*)[\t,\n]")
_NOTES = ("Operator", "Project", "Description")


@dataclass(frozen=True, eq=False)
class _Segment:
    fields: dict[str, Row]
    """Of its header, by key; a channel's entry stands above its column."""
    names: Row
    columns: dict[int, Array]
    comments: list[str]


def is_lvm(head: bytes, path: Path) -> bool:
    return decode_head(head).startswith("LabVIEW Measurement")


def read_lvm(path: Path, options: ReadOptions) -> Recording:
    text = read_text(path, options.get("encoding")).encode(errors="replace")
    delimiter = "," if re.search(rb"^Separator\WComma", text[:2000], re.MULTILINE) else "\t"
    top = _fields(text[: max(0, text.find(b"***End_of_Header***"))], delimiter)
    # Early writers do not state the mark, and may use one in the header and another in the data.
    mark = decimal_mark(options.get("decimal")) or (
        top["Decimal_Separator"].cell(1) if "Decimal_Separator" in top else ""
    )
    warnings: list[str] = []
    with located(path):
        segments = _segments(text, delimiter, mark, warnings)
        recording = _recording(segments, warnings)
    return replace(recording, path=path, notes={key: top[key].cell(1) for key in _NOTES if key in top})


def _fields(header: bytes, delimiter: str) -> dict[str, Row]:
    return {row.cells[0]: row for row in split_rows(decode_lines(header.split(b"\n")), delimiter)}


def _segments(text: bytes, delimiter: str, mark: str, warnings: list[str]) -> list[_Segment]:
    segments: list[_Segment] = []
    position, line = 0, 1
    while heading := _NAMES.search(text, position):
        following = _NEXT_SEGMENT.search(text, heading.end() - 1)
        start, stop = heading.end(), following.start() if following else len(text)
        line += text.count(b"\n", position, start)
        names = next(split_rows(decode_lines([heading[0][:-1]]), delimiter, line - 1))
        count = names.width - (names.cell(names.width - 1) == "Comment")
        if not 1 < count <= MAX_COLUMNS or (segments and names.cells != segments[0].names.cells):
            cause = "The channels change" if segments else f"There are {count - 1} channels"
            raise TimberlabError(
                cause, f"Save one set of up to {MAX_COLUMNS} channels in a file", place=f"line {line - 1}"
            )
        if mark not in (".", ","):
            mark = "," if delimiter == "\t" and re.search(rb"\t-?\d+,\d", text[start : start + 300]) else "."
        shape = Shape(delimiter, count + 1, tuple(range(count)), count)
        if not following:
            stop, cut = end_of_data(text, start, shape)
            warnings += cut
        styles = dict.fromkeys(range(count), NumberStyle(mark))
        body = read_body(text, Layout(shape, [names], [Row(line, [])], start, stop, styles, (), []), count + 1)
        faults = [fault for cells in body.garbled.values() for fault in cells.items()]
        if faults := faults + [(row.line, row.excerpt()) for row in body.skipped]:
            place, cell = min(faults)
            raise TimberlabError(
                f"'{shorten(cell)}' is not a number", "Correct or remove the line", place=f"line {place}"
            )
        if body.rows:
            fields = _fields(text[position : heading.start()], delimiter)
            segments.append(_Segment(fields, names, body.numbers(), body.texts[count]))
        line += text.count(b"\n", start, max(start, stop))
        position = max(start, stop)
    if not segments:
        raise TimberlabError("This LabVIEW file holds no rows of data under an X_Value heading", "Save it again")
    return segments


def _entry(segment: _Segment, key: str, column: int) -> str:
    """With a time column for each channel, the entry stands above the channel or above its time column."""
    row = segment.fields.get(key, Row(0, []))
    return row.cell(column) or (
        row.cell(column - 1) if column > 1 and segment.names.cell(column - 1) == "X_Value" else ""
    )


def _number(segment: _Segment, key: str, column: int) -> float:
    value = NumberStyle().parse(_entry(segment, key, column).replace(",", "."))
    return np.nan if value is None or abs(value) > 1e15 else value


def _recording(segments: list[_Segment], warnings: list[str]) -> Recording:
    first = segments[0]
    indices = [index for index in first.columns if first.names.cell(index) != "X_Value"]
    counts = Counter(first.names.cell(index) for index in indices)
    channels: list[Channel] = []
    gaps: list[Gap] = []
    for index in indices:
        name = first.names.cell(index)
        name = name if counts[name] == 1 and name else f"{name} column {index + 1}".strip()
        if (dimension := _entry(first, "X_Dimension", index)) not in ("", "Time"):
            cause = f"'{name}' is a function of {dimension.lower()}, not a time history"
            raise TimberlabError(cause, "Save the time histories")
        if len(units := {_entry(segment, "Y_Unit_Label", index) for segment in segments} - {""}) > 1:
            raise TimberlabError(f"The unit of '{name}' changes", "Split the file where it does")
        # A channel with fewer samples than the others leaves the end of its column empty.
        parts = [_trimmed(segment.columns[index]) for segment in segments]
        time, missing = _time(segments, index, [len(part) for part in parts], name, warnings)
        unit, calibration = in_si(units.pop() if units else "")
        channels.append(Channel(name, unit, np.concatenate(parts), time, calibration))
        gaps += missing
        if len(parts[-1]) < (stated := _number(segments[-1], "Samples", index)):
            warnings.append(
                f"The header announces {stated:.0f} samples and {len(parts[-1])} follow: the file is cut short."
            )
    _, started = _stamps(segments[:1], indices[0]) if indices else (None, None)
    marks = _marks(segments, indices[0], channels[0]) if channels else ()
    return Recording(
        tuple(channels), None, "LabVIEW LVM", started, tuple(gaps), marks, {}, tuple(dict.fromkeys(warnings))
    )


def _trimmed(values: Array) -> Array:
    present = np.flatnonzero(~np.isnan(values))
    return values[: present[-1] + 1 if len(present) else 0]


def _stamps(segments: list[_Segment], index: int) -> tuple[Array, datetime | None]:
    return clock_seconds([f"{_entry(segment, 'Date', index)} {_entry(segment, 'Time', index)}" for segment in segments])


def _time(
    segments: list[_Segment], index: int, counts: list[int], name: str, warnings: list[str]
) -> tuple[EvenTime | StampedTime | None, list[Gap]]:
    first = segments[0]
    clock = max(column for column in range(index) if first.names.cell(column) == "X_Value")
    times = np.concatenate([segment.columns[clock][:count] for segment, count in zip(segments, counts, strict=True)])
    if len(times) and not np.isnan(times).any() and (np.diff(times) >= 0).all():
        return StampedTime(times), find_gaps(times, (name,))
    step = _number(first, "Delta_X", index)
    if not step > 1e-12:
        return None, []
    if any(abs(_number(segment, "Delta_X", index) / step - 1) > 1e-4 for segment in segments):
        raise TimberlabError(f"The sampling rate of '{name}' changes", "Split the file where it does")
    rounding = 0.0
    if (fixed := re.fullmatch(r"0[.,](\d{1,12})", _entry(first, "Delta_X", index))) and abs(
        1 / step - round(1 / step)
    ) > 1e-6:
        rounding = 0.5 * 10.0 ** -len(fixed[1])
    if rounding > 1e-4 * step and step < 0.01:
        low, high = 1 / (step + rounding), 1 / (step - rounding)
        warnings.append(
            f"The file rounds its time step to {step:g} s, so the rate lies between {low:.5g} and {high:.5g} Hz."
        )
    starts = np.nan_to_num([_number(segment, "X0", index) for segment in segments])
    tolerance = step / 2 + rounding * max(counts)
    if len(segments) > 1 and not np.ptp(starts):
        # The computer's clock stamps each segment, and wavers more than the sampling does.
        starts, tolerance = starts + np.nan_to_num(_stamps(segments, index)[0]), tolerance + 0.05
    return join_pieces(name, 1 / step, zip(starts.tolist(), counts, strict=True), tolerance)


def _marks(segments: list[_Segment], index: int, channel: Channel) -> tuple[Mark, ...]:
    comments = [text for segment in segments for text in segment.comments[: len(_trimmed(segment.columns[index]))]]
    if channel.time is None:
        return ()
    return tuple(Mark(float(channel.times(row, row + 1)[0]), text) for row, text in enumerate(comments) if text)
