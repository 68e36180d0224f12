"""Floors on beams or clamped in walls, and what a walker sends to the next room and to the neighbour (Oonk 2020)."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from models.arrays import GRAVITY, Array
from models.floors.oscillators import Oscillators
from models.floors.strip import MIDSPAN, Junction, Strip, StripModes, strip_modes

_UNFELT = 1e-6
"""A field that moves less than this share of the walker's own is not coupled to it."""
_TWINS = 1.05
"""Modes within this ratio lie within one resonance peak of a timber floor, and ring as one."""


@dataclass(frozen=True)
class Beam:
    """A simply supported beam under the end of a floor."""

    stiffness: float
    """Force over deflection at its middle, N/m."""
    span_m: float

    @property
    def bending(self) -> float:
        return self.stiffness * self.span_m**3 / 48

    @property
    def line_stiffness(self) -> float:
        """Under a load that follows its first mode, N/m for each metre of its length."""
        return self.bending * (math.pi / self.span_m) ** 4

    def frequency(self, line_mass: float) -> float:
        """In Hz, under the floor that it carries (kg/m)."""
        return math.pi / (2 * self.span_m**2) * math.sqrt(self.bending / line_mass)

    def sag(self, line_mass: float) -> float:
        return 5 * line_mass * GRAVITY * self.span_m**4 / (384 * self.bending)


@dataclass(frozen=True)
class Wall:
    """A CLT wall that clamps the floor between its storeys."""

    thickness_m: float
    bearing_modulus: float = 450e6
    """Of the timber across its grain, or of an elastomer (10.1 MPa)."""
    line_load: float | None = None
    """From the storeys above, N/m."""


@dataclass(frozen=True)
class Supports:
    """A dwelling of one or two spans, and a neighbour like it. None is a rigid support that does not clamp."""

    separating: Beam | Wall | None = None
    """At the dwelling's two ends."""
    single_leaf: bool = False
    """Whether the neighbour's floor rests on the same support."""
    other_span_m: float | None = None
    internal: Beam | Wall | None = None
    continuous: bool = False
    """Over the internal support."""
    thesis_springs: bool = False
    """Gives each metre of the floor's width a whole beam, as Oonk does. A beam over 2 m long then counts too stiff."""

    @property
    def simple(self) -> bool:
        """Whether the walker's span rests freely on rigid supports."""
        return not (self.separating or (self.other_span_m and (self.internal or self.continuous)))

    def beams(self, span_m: float) -> list[tuple[Beam, float]]:
        """The beams under the walker's span, each with the width of floor that it carries."""
        next_m = self.other_span_m or span_m
        outer = (self.separating, (span_m + next_m * self.single_leaf) / 2)
        inner = (self.internal, (span_m + next_m) / 2) if self.other_span_m else outer
        return [(support, width) for support, width in (outer, inner) if isinstance(support, Beam)]


@dataclass(frozen=True, eq=False)
class Field:
    """A room that feels the walker."""

    name: str
    stiffness: float
    """K_eq: the walker's force over this field's deflection, N/m."""
    oscillators: Oscillators


@dataclass(frozen=True)
class Contact:
    """Whether the load on a wall keeps the floor's end from prising it open."""

    wall: str
    moment: float
    needed_load: float
    line_load: float | None


@dataclass(frozen=True, eq=False)
class Transmission:
    modes: StripModes
    """Of the strip when the floor's whole width moves."""
    walked_span: int
    effective_width_m: float
    fields: tuple[Field, ...]
    """The walker's own room first."""
    contacts: tuple[Contact, ...]

    @property
    def frequencies_hz(self) -> Array:
        return self.fields[0].oscillators.frequencies_hz


def beam_stiffness(modulus: float, breadth_m: float, depth_m: float, span_m: float) -> float:
    """48·EI/L³."""
    return 4 * modulus * breadth_m * depth_m**3 / span_m**3


def wall_clamping(wall: Wall, *, shared: bool) -> float:
    """N·m/rad: E·b³/6, or E·b³/48 for each of two floors that share the wall (figs. 5.23 to 5.25)."""
    return wall.bearing_modulus * wall.thickness_m**3 / (48 if shared else 6)


def modal_mass(stiffness: float, frequency_hz: Array) -> Array:
    """Of the equivalent oscillator (eq. 6.1), kg."""
    return stiffness / (2 * np.pi * frequency_hz) ** 2


def floating_screed_frequency(dynamic_stiffness: float, mass: float) -> float:
    """Of a screed (kg/m²) on a resilient layer (N/m³), in Hz (eq. 4.1)."""
    return math.sqrt(dynamic_stiffness / mass) / (2 * math.pi)


def dwelling_strip(
    span_m: float,
    stiffness: float,
    mass: float,
    supports: Supports,
    *,
    neighbour: bool,
    across: float = 0.0,
    loaded_m: float | None = None,
) -> Strip:
    """The other span and the walker's, and then the neighbour's two.

    The strip has only its share of a beam. A vibrating floor loads the beam's whole length, whereas a point load
    reaches its middle through the width ``loaded_m``. The floor that a beam carries bends with it, by ``across``.
    """

    def junction(support: Beam | Wall | None, carried_m: float, shared: bool, continuous: bool) -> Junction:
        if not isinstance(support, Beam):
            return Junction(clamping=wall_clamping(support, shared=shared) if support else 0.0, continuous=continuous)
        if supports.thesis_springs:
            return Junction(support.stiffness, continuous=continuous)
        beam = Beam(support.stiffness * (1 + across * carried_m / support.bending), support.span_m)
        return Junction(beam.stiffness / loaded_m if loaded_m else beam.line_stiffness, continuous=continuous)

    end = (supports.separating, supports.single_leaf, False)
    spans, kinds = [span_m], [end]
    if supports.other_span_m:
        spans.insert(0, supports.other_span_m)
        kinds.append((supports.internal, not supports.continuous, supports.continuous))
    if neighbour:
        spans, kinds = 2 * spans, 2 * kinds
    junctions = (
        junction(support, (left + right) / 2, shared, continuous)
        for (support, shared, continuous), left, right in zip([*kinds, end], [0, *spans], [*spans, 0], strict=True)
    )
    return Strip(tuple(spans), tuple(junctions), stiffness, mass)


def continuity_narrowing(span_m: float, supports: Supports) -> float:
    """A continuous span is stiffer, and spreads a load less: the width goes with the fourth root of its flexibility."""
    if not (supports.other_span_m and supports.continuous):
        return 1.0
    return (1 - 9 / 16 * span_m / (span_m + supports.other_span_m)) ** 0.25


def transmission(
    span_m: float, stiffness: float, mass: float, supports: Supports, effective_width_m: float, across: float = 0.0
) -> Transmission:
    """The equivalent oscillators of each field that a walker on the span ``span_m`` moves."""
    strip = partial(dwelling_strip, span_m, stiffness, mass, supports, across=across)
    home = strip(neighbour=False)
    home_modes, walked = strip_modes(home), len(home.spans_m) - 1
    shared = supports.single_leaf and isinstance(supports.separating, Beam)
    modes = strip_modes(strip(neighbour=True)) if shared else home_modes
    # With a neighbour each mode of the home splits in two. Every oscillator takes the whole stiffness, so only the
    # home's own higher modes are counted. Nor are twins counted twice, such as those of two equal, hinged spans.
    first, at_home = modes.moving(walked)[0], home_modes.moving(walked)
    higher = at_home[1:][at_home[1:] > _TWINS * at_home[:-1]]
    frequencies = np.array([first, *higher[higher <= 2 * first]])

    flexibility = strip_modes(strip(neighbour=shared, loaded_m=effective_width_m)).flexibility(walked)
    own = flexibility[walked, MIDSPAN, MIDSPAN]
    deflections = {
        "own room": own,
        "next room": np.abs(flexibility[:walked]).max(initial=0),
        "neighbour": np.abs(flexibility[walked + 1 :]).max(initial=0),
    }
    stiffnesses = {name: effective_width_m / float(w) for name, w in deflections.items() if w > _UNFELT * own}
    fields = (Field(name, k, Oscillators(frequencies, modal_mass(k, frequencies))) for name, k in stiffnesses.items())
    return Transmission(modes, walked, effective_width_m, tuple(fields), _contacts(home, home_modes, supports))


def _contacts(strip: Strip, modes: StripModes, supports: Supports) -> tuple[Contact, ...]:
    """Full contact needs a line load of 6·M/b, with M the clamping moment under the floor's weight (table 5.1)."""
    slopes = np.abs(modes.slopes_under_uniform_load()) * strip.mass * GRAVITY
    walls = [("separating", supports.separating, strip.junctions[0], max(slopes[0, 0], slopes[-1, -1]))]
    if supports.other_span_m:
        walls.append(("internal", supports.internal, strip.junctions[1], max(slopes[0, -1], slopes[1, 0])))
    contacts = []
    for name, wall, junction, slope in walls:
        if isinstance(wall, Wall):
            shared = supports.single_leaf if name == "separating" else not supports.continuous
            moment = junction.clamping * float(slope)
            bearing_m = wall.thickness_m / (2 if shared else 1)
            contacts.append(Contact(name, moment, 6 * moment / bearing_m, wall.line_load))
    return tuple(contacts)
