"""Finding the two horizontal components of each record among the files of a folder."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from acquisition.files.motions.directions import azimuth, is_vertical, split_name
from acquisition.files.motions.records import time_step
from acquisition.recording import Channel, Recording
from models.errors import TimberlabError
from models.seismic.ground_motion import GroundMotionPair, pair_components

_SQUARE_WITHIN_DEGREES = 5
_MAX_STEP_RATIO = 20


@dataclass(frozen=True, eq=False)
class Component:
    file: Path
    direction: str
    channel: Channel


def horizontal_groups(recordings: Iterable[tuple[Path, Recording]]) -> list[list[Component]]:
    """The horizontal components, grouped by the event and station of their headers, or else by their files' names."""
    groups: dict[tuple[Path, str], list[Component]] = defaultdict(list)
    for file, recording in recordings:
        stem, suffix = split_name(file.name)
        identity = recording.notes.get("record", "")
        several = len(recording.channels) > 1
        for channel in recording.channels:
            direction = channel.name if identity or several else suffix
            if not (is_vertical(direction) or "borehole" in direction):
                key = file.name if several else identity or stem
                groups[file.parent, key.casefold()].append(Component(file, direction, channel))
    return [part for group in groups.values() for part in _split(group)]


def _split(group: list[Component]) -> list[list[Component]]:
    """Records with the same header, such as one scaled in two ways, are told apart by their files' names."""
    if len(group) <= 2:
        return [group]
    parts: dict[str, list[Component]] = defaultdict(list)
    for one in group:
        parts[split_name(one.file.name)[0].casefold()].append(one)
    return list(parts.values()) if any(len(part) == 2 for part in parts.values()) else [group]


def group_name(group: list[Component]) -> str:
    """What the names of the files share, without their directions."""
    names = sorted({one.file.name for one in group})
    if len(names) == 1:
        return Path(names[0]).stem
    stems = {split_name(name)[0] for name in names}
    if len(stems) == 1 and "" not in stems:
        return stems.pop()
    shared = "".join(letters[0] for letters in zip(*names, strict=False) if len(set(letters)) == 1)
    return (Path(shared).stem if len(set(map(len, names))) == 1 else "") or Path(names[0]).stem


def make_pair(name: str, group: list[Component]) -> tuple[GroundMotionPair, list[str]]:
    """The pair, with the first component along X, and what there is to warn of."""
    if len(group) == 1:
        remedy = "Add the other one; files without a header need names that differ only in an ending such as _x and _y"
        raise TimberlabError(f"{group[0].file.name} has no second horizontal component", remedy)
    if len(group) > 2:
        files = ", ".join(dict.fromkeys(one.file.name for one in group))
        remedy = "Keep two; name a vertical column or file z or up"
        raise TimberlabError(f"There are {len(group)} horizontal components ({files})", remedy)
    first, second = group
    steps = time_step(first.channel), time_step(second.channel)
    if max(steps) > _MAX_STEP_RATIO * min(steps):
        raise TimberlabError("The components have time steps of {:g} and {:g} s".format(*steps), "Check the files")
    pair = pair_components(name, first.channel.values(), steps[0], second.channel.values(), steps[1])
    if pair.pga == 0:
        raise TimberlabError("Every sample is zero", "Check the files")
    return pair, _angle_warnings(name, first, second)


def _angle_warnings(name: str, first: Component, second: Component) -> list[str]:
    one, other = azimuth(first.direction), azimuth(second.direction)
    if one is None or other is None or {one, other} == {1, 2}:
        return []
    if (one - other) % 180 == 0:
        cause = f"{first.file.name} and {second.file.name} lie along the same direction"
        raise TimberlabError(cause, "Replace one with the other horizontal component")
    if abs((one - other) % 180 - 90) > _SQUARE_WITHIN_DEGREES:
        return [f"{name}: the components '{first.direction}' and '{second.direction}' are not at right angles."]
    return []
