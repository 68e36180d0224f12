"""The acceleration in a phone's export, or in any other recording, ready to be analysed."""

from typing import Unpack

from acquisition.files.access import PathLike
from acquisition.files.formats import read_recording
from acquisition.files.options import ReadOptions
from acquisition.files.phones.accelerometer import PhoneRecording, accelerometer_of
from acquisition.files.phones.exports import PhoneExport

__all__ = ["PhoneRecording", "read_phone"]


def read_phone(
    path: PathLike, *, unit: str | None = None, channel: str | int | None = None, **options: Unpack[ReadOptions]
) -> PhoneRecording:
    """``unit`` replaces the file's. ``channel`` names a sensor, or one channel, where the file has several."""
    recording = read_recording(path, **options)
    if isinstance(recording, PhoneExport) and recording.accelerometer and unit is None and channel is None:
        return recording.accelerometer
    return accelerometer_of(recording, unit=unit, channel=channel)
