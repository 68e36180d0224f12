"""What our reader works out and other programs cannot: derived channels, and the times of samples after a gap.

They are appended to a finished recording, in groups of their own. Our reader passes over those, so the raw values and
their calibrations remain the only source, and a recalibrated copy gets them anew.
"""

from contextlib import suppress
from pathlib import Path

from acquisition.files.tdms import layout
from acquisition.files.tdms.own import read_own
from acquisition.files.tdms.source import TdmsSource
from acquisition.files.tdms.writer import Properties, segment, waveform, write_whole
from acquisition.recording import BLOCK_SAMPLES, Channel, EvenTime
from models.arrays import Array


def append_computed(path: Path) -> None:
    """On an OSError the file is left as it was."""
    source = TdmsSource(path)
    recording = read_own(source)
    groups = [group for group in source.file.groups() if not layout.is_reserved(group.name)]
    stream_of = {channel.name: group.name for group in groups for channel in group.channels()}
    # A derived channel has the very time base of its first source.
    by_time: dict[int, list[Channel]] = {}
    for channel in filter(len, recording.channels):
        by_time.setdefault(id(channel.time), []).append(channel)
    with path.open("r+b", buffering=0) as file:
        size = file.seek(0, 2)
        try:
            for lead, *others in by_time.values():
                derived = [channel for channel in others if channel.name not in stream_of]
                has_gaps = isinstance(lead.time, EvenTime) and len(lead.time.runs) > 1
                if not (derived or has_gaps):
                    continue
                group = f"{stream_of[lead.name]}{layout.COMPUTED_SUFFIX}"
                properties: Properties = {(): {layout.COMPUTED_FROM: size}}
                properties[group, layout.TIME_CHANNEL] = {"unit_string": "s"}
                for channel in derived:
                    described = {"unit_string": channel.unit or "", "description": channel.calibration.source}
                    if isinstance(lead.time, EvenTime) and not has_gaps:
                        described |= waveform(lead.time.rate_hz, lead.time.runs[0][1], recording.started)
                    properties[group, channel.name] = described
                for start in range(0, len(lead), BLOCK_SAMPLES):
                    stop = start + BLOCK_SAMPLES
                    data: dict[tuple[str, ...], Array] = {(group, layout.TIME_CHANNEL): lead.times(start, stop)}
                    data |= {(group, channel.name): channel.values(start, stop) for channel in derived}
                    write_whole(file, segment({} if start else properties, data))
        except BaseException:
            with suppress(OSError):
                file.truncate(size)
            raise
