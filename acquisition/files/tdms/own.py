"""Reading the TDMS files that the recorder writes."""

import json
from dataclasses import replace
from datetime import datetime
from typing import Any

from nptdms import TdmsGroup

from acquisition.derived import Derived, with_derived
from acquisition.files.tdms import layout
from acquisition.files.tdms.source import TdmsSamples, TdmsSource
from acquisition.recording import Calibration, Channel, EvenTime, Gap, Mark, Recording, StampedTime
from models.errors import TimberlabError

_Log = dict[str, list[dict[str, Any]]]


def read_own(source: TdmsSource) -> Recording:
    root = source.file.properties
    version = root.get("format_version")
    if not isinstance(version, int) or not 1 <= version <= layout.FORMAT_VERSION:
        cause = f"The format version is {version}, and this timberlab reads up to {layout.FORMAT_VERSION}"
        raise TimberlabError(cause, "Upgrade timberlab", file=source.path)
    try:
        return _recording(source)
    except (KeyError, ValueError, TypeError, IndexError, AttributeError, ArithmeticError) as error:
        cause = f"The recording's description is damaged ({type(error).__name__}: {str(error)[:80]})"
        raise TimberlabError(cause, "Use the file as it was recorded, unedited", file=source.path) from error


def _recording(source: TdmsSource) -> Recording:
    root = source.file.properties
    log: _Log = {"run": [], "gap": [], "mark": [], "warning": []}
    for key, text in source.file[layout.LOG_GROUP].properties.items():
        if (kind := key.split()[0]) in log and text:
            log[kind].append(json.loads(text))
    groups = [group for group in source.file.groups() if not layout.is_reserved(group.name)]
    channels = [channel for group in groups for channel in _channels(source, group, log["run"])]
    end = max((float(channel.times(len(channel) - 1)[0]) for channel in channels if len(channel)), default=0.0)
    gaps = [_gap(entry, end) for entry in log["gap"]]
    warnings = [str(entry["text"]) for entry in log["warning"]]

    ending = json.loads(root[layout.ENDING])
    if "unsaved_until_s" in ending:
        gaps.append(Gap(end, max(float(ending["unsaved_until_s"]) - end, 0.0), str(ending["cause"])))
        warnings.append(f"What came after {end:.1f} s is not in this file: {ending['cause']}.")
    elif "bytes" not in ending:
        warnings.append(
            f"The recording was not closed: it is still running, or it was interrupted. It is whole up to {end:.1f} s."
        )
    if source.whole_size < ending.get("bytes", 0):
        warnings.append(f"The file is shorter than when it was recorded. Only the samples up to {end:.1f} s are left.")

    notes = {key.removeprefix("note "): str(value) for key, value in root.items() if key.startswith("note ")}
    notes["timberlab version"] = str(root["timberlab_version"])
    notes.update({f"SHA-256 of {file['name']}": str(file["sha256"]) for file in json.loads(root["inputs"])})
    notes.update({f"timing of {group.name}": str(group.properties["timing"]) for group in groups})
    recording = Recording(
        tuple(channels),
        source.path,
        "timberlab recording (TDMS)",
        datetime.fromisoformat(root["started"]) if "started" in root else None,
        tuple(sorted(gaps, key=lambda gap: gap.start_s)),
        tuple(sorted((Mark(float(e["time_s"]), str(e["text"])) for e in log["mark"]), key=lambda mark: mark.time_s)),
        notes,
        tuple(warnings),
    )
    derived = [
        Derived(str(entry["name"]), entry["unit"], tuple((name, float(weight)) for name, weight in entry["terms"]))
        for entry in json.loads(root["derived"])
    ]
    recording = with_derived(recording, derived)
    every = {channel.name for channel in recording.channels}
    gaps = [replace(gap, channels=()) if set(gap.channels) == every else gap for gap in recording.gaps]
    return replace(recording, gaps=tuple(gaps))


def _channels(source: TdmsSource, group: TdmsGroup, runs: list[dict[str, Any]]) -> list[Channel]:
    # A cut segment leaves the first channels longer than the last. Only whole samples of the stream are kept.
    count = min(len(channel) for channel in group.channels())
    time: EvenTime | StampedTime
    if "rate_hz" in group.properties:
        own = [(int(run["index"]), float(run["start_s"])) for run in runs if run["stream"] == group.name]
        time = EvenTime(float(group.properties["rate_hz"]), (own[0], *(run for run in own[1:] if run[0] < count)))
    elif layout.TIME_CHANNEL in group:
        time = StampedTime(TdmsSamples(source, group[layout.TIME_CHANNEL], count, scaled=False))
    elif count:
        raise ValueError(f"{group.name} has no times")
    else:
        time = StampedTime(TdmsSamples(source, group.channels()[0], 0, scaled=False))
    return [
        Channel(
            channel.name,
            channel.properties["unit_string"] or None,
            TdmsSamples(source, channel, count, scaled=False),
            time,
            Calibration(
                float(channel.properties[layout.GAIN]),
                float(channel.properties[layout.OFFSET]),
                channel.properties["raw_unit"],
                channel.properties["calibration_source"],
            ),
            group.properties.get("timing_uncertainty_s"),
        )
        for channel in group.channels()
        if channel.name != layout.TIME_CHANNEL
    ]


def _gap(entry: dict[str, Any], end_s: float) -> Gap:
    """A gap with no duration was still open when the recorder died."""
    start, duration = float(entry["start_s"]), entry["duration_s"]
    duration = max(end_s - start, 0.0) if duration is None else float(duration)
    return Gap(start, duration, str(entry["cause"]), tuple(entry["channels"]))
