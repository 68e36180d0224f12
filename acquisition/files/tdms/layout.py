"""Where a timberlab recording keeps things in a TDMS file. The writer and the reader share these names.

A group for each stream holds the raw channels, with NI's linear scale, so that other programs show SI values. Whatever
happens during the test is a property of the log group, as JSON: a segment's properties are whole or absent after a
crash, and writing a property again replaces it.
"""

from acquisition.recording import Calibration

FORMAT = "timberlab.recording"
FORMAT_VERSION = 1

LOG_GROUP = "timberlab log"
TIME_CHANNEL = "time"

COMPUTED_SUFFIX = " (computed)"
"""After a stream's name: the group that holds its times and derived channels for other programs."""
COMPUTED_FROM = "computed_from_byte"
"""The root property that says where those groups begin. Nothing that was measured lies past it."""

ENDING = "ending"
ENDING_BYTES = 320
"""The root property ``ending`` is padded to this size and rewritten in place, which works on a full disk."""

GAIN = "NI_Scale[0]_Linear_Slope"
OFFSET = "NI_Scale[0]_Linear_Y_Intercept"


def is_reserved(group: str) -> bool:
    """Whether a group of this name holds something other than a stream."""
    return group == LOG_GROUP or group.endswith(COMPUTED_SUFFIX)


def calibration_properties(calibration: Calibration) -> dict[str, str | float]:
    return {
        GAIN: float(calibration.gain),
        OFFSET: float(calibration.offset),
        "raw_unit": calibration.raw_unit,
        "calibration_source": calibration.source,
    }
