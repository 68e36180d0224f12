"""A floor's fundamental frequency and damping, from the best evidence that the recordings hold."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from acquisition.signals.filters import segment_spectra
from acquisition.signals.resampling import Stretch
from calibration.modal.ambient import identify_ambient
from calibration.modal.decays import decay_after_impact, decay_from_peak, identify_decays, is_one_decay
from calibration.modal.identified import Identified
from calibration.modal.poles import Mode
from calibration.modal.stepped import steady_tone
from calibration.site.events import Event, at_rest, has_rhythm

Evidence = Literal["heel drops", "a free decay", "walking", "steady vibration", "ambient vibration"]

_FLOOR_BAND_HZ = (2.5, 80.0)
_ANY_BAND_HZ = (0.3, 500.0)
_WALKING_SEGMENT_S = 1.0
"""About two steps: longer segments would resolve the harmonics of the pace, and one of them would be the peak."""


@dataclass(frozen=True, eq=False)
class Resonance:
    evidence: Evidence
    mode: Mode
    identified: Identified

    @property
    def damping_ratio(self) -> float | None:
        """Walking and a steady tone show the rhythm of their source as much as the floor's decay."""
        return None if self.evidence in ("walking", "steady vibration") else self.mode.damping_ratio


def _impact_decays(events: Sequence[Event]) -> list[Stretch]:
    decays = [decay_after_impact(e.stretch.channel(0), e.free_s) for e in events if e.counts and e.free_s]
    return [decay for decay in decays if decay]


def find_tone(stretches: Sequence[Stretch]) -> Resonance | None:
    """For a recording that is a single sine, as from a shaker, however short or slow."""
    piece = max((piece for stretch in stretches for piece in stretch.channel(0).cut()), key=lambda p: p.duration_s)
    if len(piece.present) < 64 or (frequency_hz := steady_tone(piece)) is None:
        return None
    power = np.square(np.abs(segment_spectra(piece.values[0], min(len(piece.present), 8192)))).mean(axis=0)
    mode = Mode(frequency_hz, 0.0, np.ones(1), float(power.max()), 1.0)
    lines_hz = np.linspace(0, piece.rate_hz / 2, len(power))
    return Resonance("steady vibration", mode, Identified("ambient", (mode,), lines_hz, power, 1))


def find_resonance(stretches: Sequence[Stretch], events: Sequence[Event]) -> Resonance | None:
    if decays := _impact_decays(events):
        identified = identify_decays(decays, _FLOOR_BAND_HZ, "heel-drop")
        if mode := identified.fundamental:
            return Resonance("heel drops", mode, identified)
    pieces = at_rest(stretches, events)
    if not pieces:
        return None
    walks = [event for event in events if event.kind == "walk"]
    walking = [piece for walk in walks for piece in walk.pieces()] if has_rhythm(walks) else []
    evidence: Evidence
    if len(pieces) == 1 and not walking and is_one_decay(pieces[0]):
        evidence, identified = "a free decay", identify_decays([decay_from_peak(pieces[0])], _ANY_BAND_HZ, "decay")
    elif walking:
        evidence, identified = "walking", identify_ambient(walking, _FLOOR_BAND_HZ, _WALKING_SEGMENT_S)
    else:
        evidence, identified = "ambient vibration", identify_ambient(pieces, _ANY_BAND_HZ)
    if (mode := identified.fundamental) is None:
        return None
    if evidence == "walking" and identified.frequency_hz[identified.power.argmax()] < 0.8 * mode.frequency_hz:
        return None  # The harmonics of the pace hide the first mode, and this is a higher one.
    return Resonance("steady vibration" if mode.is_tone and not walking else evidence, mode, identified)
