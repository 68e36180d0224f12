"""A copy of a recording in which some channels have another calibration."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from acquisition.files.access import PathLike, new_file
from acquisition.files.saved import InputFile
from acquisition.files.tdms import layout
from acquisition.files.tdms.computed import append_computed
from acquisition.files.tdms.source import TdmsSource
from acquisition.files.tdms.writer import calibrated, merge, noted, segment
from acquisition.streams import Signal
from models.errors import TimberlabError

_COPY_BYTES = 1 << 22


def copy_with_calibrations(
    path: Path, target: PathLike, signals: Sequence[Signal], note: str, inputs: Sequence[InputFile]
) -> None:
    """Copy a recording, raw values and all, and append a segment that replaces some channels' calibrations."""
    source = TdmsSource(path)
    root = source.file.properties
    if root.get("format") != layout.FORMAT:
        raise TimberlabError("This TDMS file was not recorded by timberlab", "Copy it with replay --save", file=path)
    groups = [group for group in source.file.groups() if not layout.is_reserved(group.name)]
    channels = {channel.name: channel for group in groups for channel in group.channels()}
    for name, channel in channels.items():
        formula = f"{channel.properties.get('calibration_source', '')} "
        if formula.startswith("derived:") and any(f"× {signal.name} " in formula for signal in signals):
            cause = f"This is a saved replay, in which '{name}' is stored as values and would not follow"
            raise TimberlabError(cause, "Mend the original recording", file=path)
    units = {name: channel.properties.get("unit_string") for name, channel in channels.items()}
    units |= {signal.name: signal.unit or "" for signal in signals}
    derived = json.loads(root["derived"])
    for entry in derived:
        unit, *others = {units[name] for name, _ in entry["terms"]}
        if others:
            cause = f"'{entry['name']}' would add channels of different quantities"
            raise TimberlabError(cause, "Mend all of its channels at once", file=path)
        entry["unit"] = entry["unit"] if entry["unit"] == "rad" else unit or None
    earlier = root.get("note recalibrated")
    properties = noted({"recalibrated": f"{earlier}; then {note}" if earlier else note})
    properties[()]["inputs"] = json.dumps([*json.loads(root["inputs"]), *map(asdict, inputs)])
    properties[()]["derived"] = json.dumps(derived)
    for signal in signals:
        merge(properties, calibrated(channels[signal.name].group_name, signal.name, signal.calibration))
        properties[channels[signal.name].group_name, signal.name]["unit_string"] = units[signal.name]
    size = min(int(root.get(layout.COMPUTED_FROM, source.whole_size)), source.whole_size)
    with new_file(target) as partial:
        with partial.open("wb") as copy, path.open("rb") as stream:
            for start in range(0, size, _COPY_BYTES):
                copy.write(stream.read(min(_COPY_BYTES, size - start)))
            copy.write(segment(properties, {}))
        append_computed(partial)
