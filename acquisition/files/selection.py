"""Which channel is the force, the displacement or the acceleration, and in what unit."""

from dataclasses import dataclass, replace

import numpy as np

from acquisition.files.names import SI_UNITS, Quantity, name_strength, quantity_of, same_name
from acquisition.files.table import Table, list_names
from acquisition.files.table_recording import TableRecording
from acquisition.recording import Calibration, Channel, Recording
from acquisition.units import find_unit, symbols
from models.errors import TimberlabError


@dataclass(frozen=True)
class Selection:
    channel: Channel
    """Its values are SI. An empty cell is NaN; a garbled one has been refused."""
    warnings: tuple[str, ...] = ()


def numbered_channels(recording: Recording) -> dict[int, Channel]:
    """By the column that each stands in if the file is one table, and otherwise in order, from 1."""
    if isinstance(recording, TableRecording):
        numbered = {recording.origins[channel.name].column.number: channel for channel in recording.channels}
        if len(numbered) == len(recording.channels):
            return numbered
    return dict(enumerate(recording.channels, start=1))


def channels_of(recording: Recording, quantity: Quantity) -> list[Channel]:
    """The channels whose unit or name says that they measure this."""
    return [channel for channel in recording.channels if quantity_of(channel.name, channel.unit or "") == quantity]


def select_channel(
    recording: Recording,
    choice: str | int | None,
    quantity: Quantity,
    *,
    unit: str | None = None,
    option: str | None = None,
    unit_option: str | None = None,
) -> Selection:
    """A channel by name, by number from 1, as a difference (``3-4``, ``top-base``), or with None by recognising it.

    ``unit`` replaces the file's. The options are those under which the user gives the two, for the messages.
    """
    option = option or f"--{quantity}"
    unit_option = unit_option or f"{option}-unit"
    warnings: list[str] = []
    terms = [_recognise(recording, quantity, option, warnings)] if choice is None else _terms(recording, choice, option)
    scaled = []
    for term in terms:
        selection = with_unit(recording, term, quantity, unit, unit_option)
        scaled.append(selection.channel)
        warnings += selection.warnings
    return Selection(scaled[0] if len(scaled) == 1 else _difference(recording, *scaled, option=option), tuple(warnings))


def with_unit(recording: Recording, channel: Channel, quantity: Quantity, unit: str | None, option: str) -> Selection:
    """The channel in the SI unit of this quantity, from the user's unit or else the file's."""
    if isinstance(recording, TableRecording):
        origin = recording.origins[channel.name]
        origin.table.numbers(origin.column, allow_empty=True)
    allowed, written = SI_UNITS[quantity], channel.calibration.raw_unit
    choices = f"{option} as one of {', '.join(map(symbols, allowed))}"
    remedy = f"Give {choices}"
    if unit is None:
        if channel.unit in allowed:
            return Selection(channel)
        cause = f"'{channel.name}' has no unit"
        if channel.unit:
            cause = f"'{channel.name}' is in {written or channel.unit}, which is no unit of {quantity}"
            remedy = f"Check that the right column is chosen. If the file's unit is wrong, give {choices}"
        elif written:
            cause = f"The unit '{written}' of '{channel.name}' is unknown"
        raise TimberlabError(cause, remedy, file=recording.path)
    given = find_unit(unit)
    if given is None or given.si not in allowed:
        cause = f"The unit '{unit}' is unknown" if given is None else f"'{unit}' is no unit of {quantity}"
        raise TimberlabError(cause, remedy, file=recording.path)
    stored, calibration = find_unit(written), channel.calibration
    if calibration.offset or calibration.gain != (stored.factor if stored else 1):
        if channel.unit != given.si:
            cause = f"'{channel.name}' is calibrated in {channel.unit or 'another unit'}, and cannot be taken as {unit}"
            raise TimberlabError(cause, "Choose another channel, or correct its calibration", file=recording.path)
        return Selection(channel, (f"'{channel.name}' has its own calibration, so {option} was not applied to it.",))
    warnings = [f"The file gives '{channel.name}' in {written}; it was read as {unit}, as {option} says."]
    channel = replace(channel, unit=given.si, calibration=Calibration(given.factor, raw_unit=unit))
    return Selection(channel, tuple(warnings) if stored and stored != given else ())


def _recognise(recording: Recording, quantity: Quantity, option: str, warnings: list[str]) -> Channel:
    if noted := _find(recording, recording.notes.get(f"{quantity} channel", ""), loosely=False):
        return noted  # The recorder notes which channels the bench file gave for the loop.

    def rank(channel: Channel) -> tuple[bool, int]:
        return channel.unit in SI_UNITS[quantity], name_strength(channel.name, quantity)

    candidates = sorted(channels_of(recording, quantity), key=rank, reverse=True)
    candidates = [channel for channel in candidates if not _is_side_note(recording, channel)] or candidates
    if not candidates:
        refuse_text_columns(recording, quantity)
        raise _choose(recording, f"No column is recognised as the {quantity}", option)
    best, *others = candidates
    # A hint, or a unit alone, does not outweigh another column that may be meant.
    rivals = [other for other in others if rank(other) == rank(best) or rank(best)[1] < max(2, rank(other)[1])]
    rivals = [other for other in rivals if rank(other)[0] or rank(other)[1] >= rank(best)[1]]
    if rivals:
        names = ", ".join(f"'{channel.name}'" for channel in [best, *rivals][:6])
        raise _choose(recording, f"Several columns may be the {quantity} ({names})", option)
    if others := [other for other in others if other.unit == best.unit]:
        warnings.append(f"'{best.name}' was taken as the {quantity}, not '{others[0].name}'; {option} chooses.")
    return best


def _is_side_note(recording: Recording, channel: Channel) -> bool:
    """A figure or two, such as the peak force, that somebody worked out beside a long table."""
    return isinstance(recording, TableRecording) and len(channel) > 30 and bool(np.isnan(channel.raw[3:]).all())


def refuse_text_columns(recording: Recording, quantity: Quantity) -> None:
    """A column that is named as this quantity, but is so garbled that it counts as text, is the cause to name."""
    for table in _tables(recording):
        for column in table.columns:
            if column.values is None and column.unit and quantity_of(column.name, column.unit) == quantity:
                table.numbers(column)


def _tables(recording: Recording) -> list[Table]:
    origins = recording.origins.values() if isinstance(recording, TableRecording) else ()
    return list(dict.fromkeys(origin.table for origin in origins))


def _terms(recording: Recording, choice: str | int, option: str) -> list[Channel]:
    text = str(choice).strip()
    if channel := _find(recording, text, loosely=False):
        return [channel]
    for index in (index for index, sign in enumerate(text) if sign in "-−–"):
        first, second = (_find(recording, part.strip()) for part in (text[:index], text[index + 1 :]))
        if first and second:
            return [first, second]
    if channel := _find(recording, text):
        return [channel]
    for table in _tables(recording)[:1]:
        for column in table.columns:
            if column.is_named(text) or str(column.number) == text:
                table.numbers(column, allow_empty=True)
                raise _choose(recording, f"Column {column.number}, '{column.name}', is the time or is empty", option)
    raise _choose(recording, f"There is no column '{text}'", option)


def _find(recording: Recording, text: str, *, loosely: bool = True) -> Channel | None:
    numbered = numbered_channels(recording)
    if text.isdecimal() and len(text) < 9 and int(text) in numbered:
        return numbered[int(text)]
    origins = recording.origins if isinstance(recording, TableRecording) else {}
    names = [(c, (c.name, origins[c.name].column.heading) if origins else (c.name,)) for c in recording.channels]
    found = [channel for channel, spellings in names if text in spellings]
    if loosely and not found:
        found = [channel for channel, spellings in names if any(same_name(text, name) for name in spellings)]
    return found[0] if len(found) == 1 and text else None


def _choose(recording: Recording, cause: str, option: str) -> TimberlabError:
    names = list_names({number: channel.name for number, channel in numbered_channels(recording).items()})
    return TimberlabError(cause, f"Give {option} as a name or a number: {names}", file=recording.path)


def _difference(recording: Recording, first: Channel, second: Channel, *, option: str) -> Channel:
    cause = ""
    if first.name == second.name:
        cause = f"'{first.name}' less itself is nothing"
    elif first.unit != second.unit:
        cause = f"'{first.name}' is in {first.unit} and '{second.name}' in {second.unit}"
    elif not sampled_together(first, second):
        cause = f"'{first.name}' and '{second.name}' were not sampled at the same times"
    if cause:
        raise TimberlabError(cause, f"Give {option} two channels that can be subtracted", file=recording.path)
    return Channel(f"{first.name} - {second.name}", first.unit, first.values() - second.values(), first.time)


def sampled_together(first: Channel, second: Channel) -> bool:
    if len(first) != len(second):
        return False
    if first.time is None or second.time is None or first.time == second.time:
        return first.time == second.time
    return np.array_equal(first.times(), second.times())
