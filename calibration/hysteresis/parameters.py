"""The named parameters of a fit, their ranges, and the unit box in which the search moves."""

import difflib
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from acquisition.files.schemas.law_keys import unit_of
from calibration.cyclic.reversals import Indices
from models.arrays import Array
from models.errors import TimberlabError
from models.hysteresis.law import Law

Values = dict[str, float]
"""By name, in SI units, although a name ends in the unit that people use for it."""
Change = Callable[[Values, np.random.Generator], None]

_HALF_SATURATED = 10.0
_SMALLEST_GIVEN, _LARGEST_GIVEN = 1e-6, 1e9


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    start: float
    low: float
    high: float
    scale: Literal["linear", "log", "saturating"] = "log"
    """That on which it acts about evenly. A saturating one, such as Pivot's α, matters ever less as it grows."""
    spread: float = 0.1
    """How far the search scatters its starts, as a share of the range."""
    held: Literal["", "fixed", "assumed"] = ""
    """Fixed by the user, or assumed because the test says nothing of it. Either way it stays at its start."""

    def on_scale(self, value: float) -> float:
        if self.scale == "saturating":
            return value / (value + _HALF_SATURATED)
        return math.log(value) if self.scale == "log" else value


@dataclass(frozen=True, eq=False)
class Family:
    """The laws of one kind among which a fit chooses."""

    parameters: tuple[Parameter, ...]
    build: Callable[[Values], Law]
    """Moves values that contradict each other, in place, to near ones that make a law, and returns that law."""
    align: Change | None = None
    """Changes a random start, in place, so that values that belong together agree."""
    relocate: Change | None = None
    """Makes a jump that no descent would, such as a corner of the backbone passing its neighbours."""
    shortfalls: Callable[[Law], list[float]] | None = None
    """By how much a law stays below what the test's first cycles carried, as shares of their peak."""

    @cached_property
    def free(self) -> tuple[Parameter, ...]:
        return tuple(parameter for parameter in self.parameters if not parameter.held)

    @cached_property
    def fixed(self) -> frozenset[str]:
        return frozenset(parameter.name for parameter in self.parameters if parameter.held == "fixed")

    @cached_property
    def starts(self) -> Values:
        return {parameter.name: parameter.start for parameter in self.parameters}

    @cached_property
    def _box(self) -> tuple[Array, Array, Indices, Indices, list[str]]:
        low = np.array([each.on_scale(each.low) for each in self.free])
        high = np.array([each.on_scale(each.high) for each in self.free])
        log, saturating = (np.flatnonzero([p.scale == kind for p in self.free]) for kind in ("log", "saturating"))
        return low, high - low, log, saturating, [each.name for each in self.free]

    def values_at(self, point: Array) -> Values:
        """All values, with the free ones taken from a point of the unit box."""
        low, width, log, saturating, names = self._box
        values = low + width * point
        values[log] = np.exp(values[log])
        values[saturating] *= _HALF_SATURATED / (1 - values[saturating])
        return self.starts | dict(zip(names, values.tolist(), strict=True))

    def point_of(self, values: Values) -> Array:
        low, width, *_ = self._box
        return (np.array([p.on_scale(min(max(values[p.name], p.low), p.high)) for p in self.free]) - low) / width

    def in_si(self, given: Mapping[str, float], option: str) -> Values:
        """Values that a user gave by name, in the unit of that name."""
        names = {name.casefold(): name for name in self.starts}
        values = {}
        logarithmic = {parameter.name for parameter in self.parameters if parameter.scale == "log"}
        for key, value in given.items():
            name = names.get(key.strip().casefold())
            if name is None:
                close = difflib.get_close_matches(key.casefold(), names, n=1)
                hint = f" (did you mean {names[close[0]]}?)" if close else ""
                remedy = f"The parameters of this fit are {', '.join(self.starts)}"
                raise TimberlabError(f"{option} names '{key}', which is no parameter of this law{hint}", remedy)
            signed = name == "r2"
            if not (-_LARGEST_GIVEN < value <= 0 if signed else 0 <= value < _LARGEST_GIVEN):
                remedy = "Give zero or a negative number" if signed else "Give a finite magnitude, without a sign"
                raise TimberlabError(f"{option} gives {name} as {value:g}", remedy)
            if value < _SMALLEST_GIVEN and name in logarithmic and option != "--bound":
                raise TimberlabError(f"{option} gives {name} as {value:g}", "Give a number above zero")
            values[name] = value * unit_of(name)[1]
        return values

    def constrained(self, fixed: Mapping[str, float], bounds: Mapping[str, Sequence[float | None]]) -> "Family":
        """With these parameters fixed or bounded. A bound replaces the default one, and frees an assumed parameter.

        What is said of a Pivot α or β holds for both directions, unless the negative one is named too.
        """
        held = self._both_sides(self.in_si(fixed, "--fix"))
        lows, highs = (
            self._both_sides(
                self.in_si({k: v for k, pair in bounds.items() if (v := pair[end]) is not None}, "--bound")
            )
            for end in (0, 1)
        )
        parameters = []
        for each in self.parameters:
            if each.name in held:
                if each.name in lows or each.name in highs:
                    raise TimberlabError(f"{each.name} is both fixed and bounded", "Give --fix or --bound, not both")
                each = replace(each, start=held[each.name], held="fixed")
            elif each.name in lows or each.name in highs:
                each = _bounded(each, lows.get(each.name, each.low), highs.get(each.name, each.high))
            parameters.append(each)
        return replace(self, parameters=tuple(parameters))

    def _both_sides(self, values: Values) -> Values:
        shared = [name for name in ("alpha", "beta") if name in values and f"negative_{name}" in self.starts]
        return {f"negative_{name}": values[name] for name in shared} | values


def _bounded(parameter: Parameter, low: float, high: float) -> Parameter:
    if parameter.scale == "log":
        low = max(low, parameter.low / 1000)
    if not low < high:
        factor = unit_of(parameter.name)[1]
        cause = f"The bounds of {parameter.name} run from {low / factor:g} to {high / factor:g}"
        raise TimberlabError(cause, "Give both ends, the lower first, or use --fix")
    return replace(parameter, low=low, high=high, start=min(max(parameter.start, low), high), held="")
