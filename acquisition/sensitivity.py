"""Sensitivities and levels as a data sheet words them: ``2.0 mV/V per 100 kN``, ``45 kN``."""

import re
from dataclasses import dataclass

from acquisition.recording import Calibration
from acquisition.units import find_unit, si_factor
from models.errors import TimberlabError

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"

_SMALLEST, _LARGEST = 1e-15, 1e15
_TARED = "tared"


def _amount(text: str) -> tuple[float | None, str]:
    """The number, if there is one, and the unit after it."""
    found = re.match(NUMBER, text := text.strip().replace("−", "-"))
    number, unit = (float(found[0]), text[found.end() :].strip()) if found else (None, text)
    if re.match(r"[,.'\d]", unit) and unit != "1":
        raise TimberlabError(f"'{text}' is not a number and a unit", "Write the number with a decimal point: 2.5 kN")
    if number and not _SMALLEST < abs(number) < _LARGEST:
        raise TimberlabError(f"The number in '{text}' is out of range", "Check its exponent")
    return number, unit


def parse_level(text: str, si: str | None, key: str) -> float:
    """A level such as ``45 kN`` in the unit ``si``. A channel with no known unit takes a bare number."""
    number, unit = _amount(text)
    if number is None or bool(unit) != bool(si):
        example = f'a number and its unit, as in "45 {si}"' if si else "a bare number, as the channel has no unit"
        raise TimberlabError(f"{key} is '{text}'", f"Give {example}")
    return number * si_factor(unit, si, f"the unit of {key}") if si else number


@dataclass(frozen=True)
class Sensitivity:
    """``signal = per_si × value + zero``, with the signal in ``signal_unit`` and the value in the SI ``unit``."""

    per_si: float
    signal_unit: str
    unit: str
    source: str
    zero: float = 0.0

    def calibration(self, raw_unit: str | None = None) -> Calibration:
        """For raw values in ``raw_unit``; by default they are in the signal's own unit."""
        signal_per_raw = 1.0
        if raw_unit and raw_unit != self.signal_unit:
            raw, signal = find_unit(raw_unit), find_unit(self.signal_unit)
            if raw is not None and signal is not None and raw.si == signal.si:
                signal_per_raw = raw.factor / signal.factor
            elif raw_unit.casefold().rstrip("s") != self.signal_unit.casefold().rstrip("s"):
                cause = f"The sensitivity is for a signal in {self.signal_unit}, and this channel measures {raw_unit}"
                raise TimberlabError(cause, f"Give it in {raw_unit}, or a multiple of that")
        offset = -self.zero / self.per_si if self.zero else 0.0
        return Calibration(signal_per_raw / self.per_si, offset, raw_unit or self.signal_unit, self.source)


def parse_sensitivity(text: str) -> Sensitivity:
    sides = re.split(r"\sper\s", text, flags=re.IGNORECASE)
    remedy = 'Write it as "100 mV per g", "0.1 V per mm" or "2.0 mV/V per 100 kN"'
    if len(sides) != 2:
        raise TimberlabError(f"The sensitivity is '{text}'", remedy)
    (signal, signal_unit), (amount, written) = map(_amount, sides)
    if not signal or not signal_unit or amount == 0:
        raise TimberlabError(f"The sensitivity is '{text}'", f"{remedy}, with no zero")
    if (unit := find_unit(written)) is None:
        raise TimberlabError(f"The unit '{written}' in the sensitivity is unknown", remedy)
    return Sensitivity(signal / ((amount or 1.0) * unit.factor), signal_unit, unit.si, text.strip())


def tared(calibration: Calibration, raw_zero: float) -> Calibration:
    """The calibration by which that raw value reads zero."""
    source = calibration.source if is_tared(calibration) else "; ".join(filter(None, (calibration.source, _TARED)))
    return Calibration(calibration.gain, -calibration.gain * raw_zero, calibration.raw_unit, source)


def is_tared(calibration: Calibration) -> bool:
    return calibration.source.endswith(_TARED)
