"""A bench: its drivers, built but not connected, and what is to be done with their channels."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from acquisition.derived import Derived
from acquisition.drivers.clock import Clock
from acquisition.drivers.driver import DeviceSettings, Driver, Setup
from acquisition.drivers.registry import DRIVERS
from acquisition.files.access import PathLike
from acquisition.files.saved import InputFile, hash_input
from acquisition.files.schema import load_toml, validate
from acquisition.files.tdms.layout import TIME_CHANNEL, is_reserved
from acquisition.recorder.bench_file import MAX_DURATION_S, MAX_TEXT, BenchFile, DerivedTable, LevelTable, Start
from acquisition.sensitivity import parse_level
from acquisition.streams import Stream
from models.errors import TimberlabError, located

MAX_SPEED = 1e9
"""A speed above this, infinity too, means as fast as the computer can."""
_LOOP_NOTES = ("displacement channel", "force channel")
"""The notes by which a recording remembers its loop. ``select_channel`` goes by them."""

_Units = Mapping[str, str | None]


@dataclass(frozen=True)
class Level:
    """A band, in SI units, that a channel is watched for leaving."""

    channel: str
    low: float
    high: float
    text: str


@dataclass(frozen=True, eq=False)
class Bench:
    drivers: Mapping[str, Driver]
    clock: Clock
    start: Start = "now"
    trigger: Level | None = None
    pre_trigger_s: float = 0.0
    duration_s: float | None = None
    tare: tuple[str, ...] = ()
    derived: tuple[Derived, ...] = ()
    alarms: tuple[Level, ...] = ()
    loop: tuple[str, str] | None = None
    """The channels of displacement and force."""
    notes: Mapping[str, str] = field(default_factory=dict)
    inputs: tuple[InputFile, ...] = ()
    warnings: tuple[str, ...] = ()
    file: Path | None = None
    examples: tuple[str, ...] = ()
    """Devices whose keys are still those of a template. A bench that has any is never connected."""

    def __post_init__(self) -> None:
        if self.duration_s is not None and not 0 < self.duration_s <= MAX_DURATION_S:
            raise TimberlabError(
                f"--duration is {self.duration_s:g}", f"Give seconds, above 0 and up to {MAX_DURATION_S}"
            )
        if self.start == "level" and self.trigger is None:
            remedy = 'Add trigger = { channel = "force", beyond = "1 kN" } to [recording]'
            raise TimberlabError("A start on a level needs a trigger", remedy, file=self.file)
        if self.clock.speed != 1 and not self.is_virtual:
            raise TimberlabError("Real devices run only in real time", "Leave out --speed", file=self.file)

    @property
    def is_virtual(self) -> bool:
        return all(driver.virtual for driver in self.drivers.values())

    @property
    def streams(self) -> list[Stream]:
        return [stream for driver in self.drivers.values() for stream in driver.streams]

    def sources(self, *channels: str) -> list[str]:
        """The measured channels that these come from."""
        derived = {definition.name: definition.sources for definition in self.derived}
        return [source for name in channels for source in derived.get(name, (name,))]


def clock_at(speed: float) -> Clock:
    if not speed >= 0.01:
        raise TimberlabError(f"--speed is {speed:g}", "Give 1 for real time, 10 for ten times as fast, or inf")
    return Clock(min(speed, MAX_SPEED))


def as_notes(notes: Mapping[str, Any]) -> dict[str, str]:
    texts = {str(key).strip(): str(value) for key, value in notes.items()}
    if any(not key or len(key) + len(text) > MAX_TEXT for key, text in texts.items()):
        raise TimberlabError(
            "A note has no name, or is too long", f"Name each, and keep it under {MAX_TEXT} characters"
        )
    return texts


def load_bench(path: PathLike, *, speed: float = 1.0) -> Bench:
    setup = Setup(Path(path), clock_at(speed))
    table = load_toml(path, BenchFile)
    setup.inputs.append(hash_input(path))
    with located(path):
        return _resolve(table, setup)


def _resolve(table: BenchFile, setup: Setup) -> Bench:
    built = [_driver(keys, number, setup) for number, keys in enumerate(table.device, 1)]
    streams = [stream for _, driver in built for stream in driver.streams]
    signals = [signal for stream in streams for signal in stream.signals]
    _check_names("device", [settings.name for settings, _ in built])
    _check_names("device", [stream.name for stream in streams])
    _check_names("channel", [item.name for item in signals] + [item.name for item in table.derived])
    measured = {signal.name: signal.unit for signal in signals}
    derived: dict[str, Derived] = {}
    units = dict(measured)
    for entry in table.derived:
        definition = _derived(entry, units, derived)
        derived[entry.name], units[entry.name] = definition, definition.unit
    plan, loop = table.recording, _loop(table, units)
    return Bench(
        {settings.name: driver for settings, driver in built},
        setup.clock,
        plan.start,
        _level(plan.trigger, units, "trigger") if plan.trigger else None,
        plan.pre_trigger_s,
        plan.duration_s,
        tuple(find_name(name, measured, "tare") for name in plan.tare),
        tuple(derived.values()),
        tuple(_level(alarm, units, "alarm", alarm.text) for alarm in table.alarm),
        loop,
        as_notes(table.specimen) | dict(zip(_LOOP_NOTES, loop or (), strict=False)),
        tuple(dict.fromkeys(setup.inputs)),
        tuple(setup.warnings),
        setup.file,
        tuple(settings.name for settings, _ in built if settings.example),
    )


def _driver(keys: dict[str, Any], number: int, setup: Setup) -> tuple[DeviceSettings, Driver]:
    place = f"device '{keys['name']}'" if isinstance(keys.get("name"), str) else f"device {number}"
    try:
        kind = str(keys.get("driver", "")).strip().casefold()
        if kind not in DRIVERS:
            cause = f"The driver '{kind}' is unknown" if kind else "The key driver is missing"
            raise TimberlabError(cause, f"Choose one of {', '.join(DRIVERS)}")
        settings = validate(keys, DRIVERS[kind])
        return settings, settings.build(setup)
    except TimberlabError as error:
        if error.file and error.file != str(setup.file):
            raise
        raise TimberlabError(error.cause, error.remedy, place=", ".join(filter(None, (place, error.place)))) from None


def _check_names(kind: str, names: Sequence[str]) -> None:
    counts = Counter(name.casefold() for name in names)
    if taken := [name for name in counts if (is_reserved(name) if kind == "device" else name == TIME_CHANNEL)]:
        raise TimberlabError(f"A {kind} is named '{taken[0]}', which the recording uses itself", "Rename it")
    if repeated := [name for name, count in counts.items() if count > 1]:
        raise TimberlabError(f"Two {kind}s are named '{repeated[0]}'", "Give each a name of its own")


def find_name(name: str, units: _Units, place: str) -> str:
    """The bench's own spelling of a channel's name."""
    found = next((known for known in units if known.casefold() == name.casefold()), None)
    if found is None:
        raise TimberlabError(
            f"There is no channel '{name}' to use here", f"Choose among {', '.join(units)}", place=place
        )
    return found


def _derived(entry: DerivedTable, units: _Units, earlier: Mapping[str, Derived]) -> Derived:
    place = f"derived '{entry.name}'"
    given = zip(entry.difference, (1.0, -1.0), strict=True) if entry.difference else (entry.sum or {}).items()
    terms = [(find_name(name, units, place), weight) for name, weight in given]
    unit, *others = {units[name] for name, _ in terms}
    if others:
        listed = ", ".join(f"{name} is in {units[name] or 'no known unit'}" for name, _ in terms)
        raise TimberlabError(f"Its channels cannot be added: {listed}", "Use channels of one quantity", place=place)
    if entry.over_mm and unit != "m":
        raise TimberlabError(
            "over_mm turns displacements into a rotation, and these are none", "Remove it", place=place
        )
    weights: dict[str, float] = {}
    for name, weight in terms:
        for source, share in earlier[name].terms if name in earlier else ((name, 1.0),):
            weights[source] = weights.get(source, 0.0) + weight * share * (1e3 / entry.over_mm if entry.over_mm else 1)
    return Derived(entry.name, "rad" if entry.over_mm else unit, tuple(weights.items()))


def _level(entry: LevelTable, units: _Units, place: str, text: str = "") -> Level:
    name = find_name(entry.channel, units, place)
    given = {key: level for key in ("above", "below", "beyond") if (level := getattr(entry, key)) is not None}
    values = {key: parse_level(level, units[name], f"{key} of the {place} on {name}") for key, level in given.items()}
    level = Level(name, values.get("below", -math.inf), values.get("above", math.inf), "")
    if "beyond" in values:
        level = Level(name, -abs(values["beyond"]), abs(values["beyond"]), "")
    if level.low >= level.high:
        raise TimberlabError(f"Every value of {name} is past these levels", "Keep below under above", place=place)
    words = f"{name} is " + " or ".join(f"{key} {level}" for key, level in given.items())
    return replace(level, text=f"{words}: {text}" if text else words)


def _loop(table: BenchFile, units: _Units) -> tuple[str, str] | None:
    """The channels that are named, or else the bench's only displacement and only force."""
    if table.loop is None:
        lengths, forces = ([name for name, unit in units.items() if unit == si] for si in ("m", "N"))
        return (lengths[0], forces[0]) if len(lengths) == len(forces) == 1 else None
    displacement, force = (find_name(name, units, "loop") for name in (table.loop.displacement, table.loop.force))
    if (units[displacement], units[force]) != ("m", "N"):
        cause = f"{displacement} is in {units[displacement]} and {force} in {units[force]}"
        raise TimberlabError(cause, "Name a displacement and a force", place="loop")
    return displacement, force
