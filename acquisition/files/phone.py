"""The acceleration in a phone's export, or in any other recording, ready to be analysed."""

from typing import Unpack

from acquisition.files.access import PathLike
from acquisition.files.formats import read_recording
from acquisition.files.options import ReadOptions
from acquisition.files.phones.accelerometer import PhoneRecording, accelerometer_of

__all__ = ["PhoneRecording", "read_phone"]


def read_phone(
    path: PathLike, *, unit: str | None = None, channel: str | int | None = None, **options: Unpack[ReadOptions]
) -> PhoneRecording:
    """``unit`` replaces the file's. ``channel`` names a sensor, or one channel, where the file has several."""
    return accelerometer_of(read_recording(path, **options), unit=unit, channel=channel)
