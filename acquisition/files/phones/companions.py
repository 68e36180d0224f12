"""The files in which a phone app lists pauses and names the phone, once its export has been unpacked."""

import os
import re
from pathlib import Path

from acquisition.files.names import fold

SENSOR_NAME = re.compile(r"raw ?data|rohdaten|.*(acceler|aceler|beschleunigung|gravity|gyro|giro|magnet).*")
"""The folded name that an app gives to the file or sheet of a motion sensor."""


def companions(file: Path) -> list[tuple[str, Path]]:
    """Those that are read with this file, each with the name that it has inside a zip."""
    candidates = [
        ("meta/time", file.parent / f"{file.stem}.meta-time.csv"),
        ("meta/device", file.parent / f"{file.stem}.meta-device.csv"),
    ]
    if SENSOR_NAME.fullmatch(fold(file.stem)):
        candidates += [(name, file.parent / f"{name}.csv") for name in ("meta/time", "meta/device", "Metadata")]
    return [(name, path) for name, path in candidates if _has_content(path)]


def _has_content(path: Path) -> bool:
    return os.path.isfile(path) and path.stat().st_size > 0  # noqa: PTH113 (Path.is_file raises for a long name)
