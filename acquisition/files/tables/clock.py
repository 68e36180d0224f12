"""Clock times and date-times as seconds."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise

import numpy as np

from models.arrays import Array

_DAY = 86_400
_MONTH = r"[A-Za-zäéû]{3,10}\.?"
_DATE = rf"(?:\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}|\d\d?\.?[-/ ]{_MONTH}[-/ ]\d{{2,4}}|{_MONTH} \d\d?,? \d{{4}})"
_CLOCK = re.compile(
    rf"(?:(?P<date>{_DATE})(?:T|,? +|_))?"
    # Minutes and seconds alone are known by their fraction: 10:30 could be either.
    r"(?:(?P<hour>\d{1,3}):|(?=\d+:\d+[.,]\d))(?P<minute>\d{1,2}):(?P<second>[0-5]?\d|60)"
    r"(?:(?P<mark>[.,:])(?P<fraction>\d{1,24}))?"
    r" ?(?P<half>[AaPp])?(?(half)\.? ?[Mm]\.?) ?(?P<utc>Z|UTC|GMT|[CM]ES?[TZ])?(?P<zone>[-+]\d\d:?(?:\d\d)?)?",
    re.ASCII,
)
_TO_THE_MINUTE = re.compile(rf"({_DATE}[T ]+\d{{1,2}}:\d\d)((?: ?[AaPp][Mm])?)", re.ASCII)
# Italian Windows writes 10.30.15. Only a date before it, or a fraction after it, tells that from a date.
_WITH_POINTS = re.compile(rf"({_DATE} +|(?=.*,\d))(\d\d?)\.(\d\d)\.(\d\d(?:,\d+)?)", re.ASCII)
_MONTHS = (
    *("jan|jän|gen|ene", "feb|fév", "mar|mär|mrz", "apr|avr|abr", "may|mai|mag", "jun|giu|juin", "jul|lug|juil"),
    *("aug|ago|aoû", "sep|set", "oct|okt|ott", "nov", "dec|dez|dic|déc"),
)


def _match(cell: str) -> re.Match[str] | None:
    if len(cell) > 64:
        return None
    if ":" not in cell:
        pointed = _WITH_POINTS.fullmatch(cell) if cell.count(".") > 1 else None
        return _CLOCK.fullmatch("{}{}:{}:{}".format(*pointed.groups())) if pointed else None
    if match := _CLOCK.fullmatch(cell):
        return match
    short = _TO_THE_MINUTE.fullmatch(cell)
    return _CLOCK.fullmatch(f"{short[1]}:00{short[2]}") if short else None


def is_clock(cell: str) -> bool:
    return _match(cell) is not None


def is_date(cell: str) -> bool:
    return re.fullmatch(_DATE, cell, re.ASCII) is not None


def clock_seconds(cells: Sequence[str]) -> tuple[Array, datetime | None]:
    """Seconds since the first time, NaN where a cell is none; and that first time, where its date is certain."""
    whole, fraction = np.full(len(cells), np.nan), np.zeros(len(cells))
    dates: dict[str, list[int]] = {}
    # Some apps write milliseconds after a third colon, unpadded or padded to four digits.
    after_colon: list[tuple[int, str]] = []
    has_hours = zoned = False
    for row, cell in enumerate(cells):
        if (match := _match(cell)) is None:
            continue
        day, hour, minute, second, mark, digits, half, utc, zone = match.groups()
        hours = int(hour or 0) % 12 + 12 * (half in "Pp") if half else int(hour or 0)
        whole[row] = hours * 3600 + int(minute) * 60 + int(second) - _offset(utc, zone)
        has_hours, zoned = has_hours or bool(hour), zoned or bool(utc or zone)
        if digits:
            fraction[row] = int(digits) / 10 ** len(digits)
        if mark == ":":
            after_colon.append((row, digits))
        if day:
            dates.setdefault(day, []).append(row)
    if all(int(digits) < 1000 and len(digits) <= 4 for _, digits in after_colon):
        for row, digits in after_colon:
            fraction[row] = int(digits) / 1000
    days, certain = _day_numbers(list(dates))
    if dates:
        day_of_row = np.full(len(cells), np.nan)
        for rows, number in zip(dates.values(), days, strict=True):
            day_of_row[rows] = number
        whole += day_of_row * _DAY
    valid = np.flatnonzero(~np.isnan(whole))
    if not len(valid):
        return whole, None
    if not dates:
        whole[valid[1:]] += np.cumsum(_turns_of_the_dial(np.diff(whole[valid]), has_hours))
    first = valid[0]
    started = None
    if certain:
        started = datetime.min + timedelta(seconds=whole[first] - _DAY) + timedelta(seconds=fraction[first])
        started = started.replace(tzinfo=UTC if zoned else None)
    return (whole - whole[first]) + (fraction - fraction[first]), started


def _offset(name: str | None, zone: str | None) -> int:
    if not zone:
        return 0 if not name or name[0] not in "CM" else 7200 if "S" in name else 3600
    digits = zone[1:].replace(":", "")
    return (int(digits[:2]) * 3600 + int(digits[2:] or 0) * 60) * (1 if zone[0] == "+" else -1)


def _turns_of_the_dial(steps: Array, has_hours: bool) -> Array:
    """What to add where a clock passes midnight, one o'clock on a twelve-hour dial, or the hour that it omits."""
    if not has_hours:
        return np.where(steps < -3000, 3600.0, 0.0)
    return np.where(steps < -_DAY / 2, _DAY, np.where(steps < 60 - _DAY / 2, _DAY / 2, 0.0))


def _day_numbers(dates: Sequence[str]) -> tuple[list[float], bool]:
    """Day or month first? Whichever makes more dates valid, and then the shorter test."""

    def doubt(days: list[float]) -> tuple[int, float]:
        return int(np.isnan(days).sum()), float(np.nansum([abs(later - day) for day, later in pairwise(days)]))

    readings = [[_day_number(text, day_first) for text in dates] for day_first in (True, False)]
    best, other = sorted(readings, key=doubt)
    return best, bool(dates) and (best[0] == other[0] or doubt(best) < doubt(other))


def _day_number(text: str, day_first: bool) -> float:
    first, middle, last = re.split(r"[-/., ]+", text)
    if first.isalpha():
        first, middle = middle, first
    try:
        if middle.isalpha():
            named = [re.match(spellings, middle.lower()) is not None for spellings in _MONTHS]
            middle, day_first = str(named.index(True) + 1), True
        year, month, day = (last, middle, first) if day_first else (last, first, middle)
        if len(first) == 4:
            year, month, day = first, middle, last
        full_year = int(year) + (2000 if len(year) <= 2 else 0)
        return date(full_year, int(month), int(day)).toordinal() if 1800 < full_year < 3000 else np.nan
    except ValueError:
        return np.nan
