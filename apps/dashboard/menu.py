"""The pages, in the order of the work."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Entry:
    name: str
    title: str
    symbol: str
    purpose: str

    @property
    def script(self) -> str:
        return f"views/{self.name}.py"

    @property
    def icon(self) -> str:
        return f":material/{self.symbol}:"


MENU = {
    "Laboratory": (
        Entry("bench", "Bench", "sensors", "Record a test, with live traces and running EN 12512 values."),
        Entry("replay", "Replay", "history", "Move through any recording with a time slider."),
        Entry("sensor_calibration", "Sensor calibration", "tune", "Sensitivity and zero, with their uncertainty."),
    ),
    "From a test to a building": (
        Entry(
            "cyclic", "Cyclic test", "all_inclusive", "Yield points, ductility and damping, of one specimen or many."
        ),
        Entry("hysteresis", "Hysteresis", "gesture", "Fit a model to a test, adjust it by hand and save it."),
        Entry("building", "Building", "apartment", "Modes, pushover and IDA, to the behaviour factor q."),
    ),
    "Floors": (
        Entry("floor_check", "Floor check", "smartphone", "A comfort verdict from a phone's recordings."),
        Entry("phone_calibration", "Phone calibration", "compare_arrows", "Correct a phone against a reference."),
        Entry("floor_design", "Floor design", "straighten", "Check a floor by the codes, and simulate walkers on it."),
    ),
}
