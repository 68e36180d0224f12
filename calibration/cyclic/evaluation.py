"""Everything that a test report states about one history."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from calibration.cyclic.cycles import Cycle, find_cycles
from calibration.cyclic.envelopes import Level, amplitude_levels, first_envelope, repeat_envelope
from calibration.cyclic.history import History, Kind
from models.hysteresis import bilinearisation as bilinear
from models.hysteresis.bilinearisation import ElasticLine, Envelope, FoschiCurve, NoAnswer, Ultimate, YieldPoint

JOINT_SLIP_LIMIT = 0.030
"""m. EN 12512 ends a joint's test here. It does not apply to walls."""

YIELD_METHODS = {
    "en12512_a": "EN 12512 (a)",
    "en12512_b": "EN 12512 (b)",
    "eeep": "EEEP (ASTM E2126)",
    "equal_energy_hardening": "Equal energy, hardening",
    "yasumura_kawai": "Yasumura–Kawai",
    "karacabeyli_ceccotti": "Karacabeyli–Ceccotti",
    "csiro": "CSIRO",
    "five_percent_offset": "5 % offset",
    "foschi": "Foschi curve",
}


@dataclass(frozen=True)
class Criteria:
    """The choices that the standards leave to the laboratory."""

    joint: bool = False
    """Cut the envelope at 30 mm of slip."""
    fastener_diameter: float | None = None
    """m, for the 5 % offset method."""
    elastic_line: ElasticLine = "secant"
    """Of the two equal-energy methods."""


@dataclass(frozen=True, eq=False)
class Direction:
    """One direction of loading. Every value is a magnitude, in m and N; ``sign`` gives it back its sign."""

    sign: int
    peak_force: float
    """The largest force measured in this direction, in any cycle."""
    peak_displacement: float
    envelope: Envelope
    second_envelope: Envelope | None
    third_envelope: Envelope | None
    evaluated: Envelope
    """The first envelope as the yield methods see it: a joint's is cut at 30 mm."""
    ultimate: Ultimate
    ultimate_by: Literal["strength_loss", "slip_limit", "end_of_test"]
    yields: Mapping[str, YieldPoint | NoAnswer]
    """By the keys of ``YIELD_METHODS``."""
    foschi_curve: FoschiCurve | NoAnswer
    levels: tuple[Level, ...]

    @property
    def name(self) -> str:
        return "positive" if self.sign > 0 else "negative"

    @property
    def loss_since_peak(self) -> float:
        """How far the end of the first envelope lies below its peak: 0.2 is the usual end of a test."""
        return 1 - float(self.envelope.force[-1]) / self.envelope.peak_force

    @property
    def latest_impairment(self) -> float | None:
        """The share of force lost from the first to the third cycle, at the last amplitude that had three."""
        return next((loss for level in reversed(self.levels) if (loss := level.strength_loss()) is not None), None)


@dataclass(frozen=True, eq=False)
class Evaluation:
    history: History
    positive: Direction | None
    negative: Direction | None
    """None if the specimen was not loaded that way."""
    cycles: tuple[Cycle, ...]

    @property
    def kind(self) -> Kind:
        return self.history.kind

    @property
    def directions(self) -> list[Direction]:
        return [direction for direction in (self.positive, self.negative) if direction]

    @property
    def dissipated_energy(self) -> float | None:
        """J: the work done on the specimen over the whole record. A bare envelope, or turning points, tell none."""
        return None if self.kind == "envelope" or not self.history.shows_loops else float(self.history.work[-1])


def evaluate(history: History, criteria: Criteria | None = None) -> Evaluation:
    criteria = criteria or Criteria()
    return Evaluation(
        history, _direction(history, 1, criteria), _direction(history, -1, criteria), find_cycles(history)
    )


def yield_points(envelope: Envelope, criteria: Criteria) -> dict[str, YieldPoint | NoAnswer]:
    diameter = criteria.fastener_diameter
    return {
        "en12512_a": bilinear.en12512_a(envelope),
        "en12512_b": bilinear.en12512_b(envelope),
        "eeep": bilinear.eeep(envelope, criteria.elastic_line),
        "equal_energy_hardening": bilinear.equal_energy_hardening(envelope, criteria.elastic_line),
        "yasumura_kawai": bilinear.yasumura_kawai(envelope),
        "karacabeyli_ceccotti": bilinear.karacabeyli_ceccotti(envelope),
        "csiro": bilinear.csiro(envelope),
        "five_percent_offset": (
            bilinear.five_percent_offset(envelope, diameter)
            if diameter
            else NoAnswer("It needs the fastener's diameter (--diameter-mm)")
        ),
        "foschi": bilinear.foschi(envelope),
    }


def _direction(history: History, sign: int, criteria: Criteria) -> Direction | None:
    envelope = first_envelope(history, sign)
    if envelope is None:
        return None
    evaluated = envelope.up_to(JOINT_SLIP_LIMIT) if criteria.joint else envelope
    if evaluated.peak_force <= 0:
        return None
    ultimate = bilinear.ultimate_point(evaluated)
    capped = criteria.joint and ultimate.displacement >= JOINT_SLIP_LIMIT
    peak = int((sign * history.force).argmax())
    cyclic = history.kind == "cyclic"
    return Direction(
        sign=sign,
        peak_force=sign * float(history.force[peak]),
        peak_displacement=sign * float(history.displacement[peak]),
        envelope=envelope,
        second_envelope=repeat_envelope(history, sign, 2) if cyclic else None,
        third_envelope=repeat_envelope(history, sign, 3) if cyclic else None,
        evaluated=evaluated,
        ultimate=ultimate,
        ultimate_by="strength_loss" if ultimate.reached else "slip_limit" if capped else "end_of_test",
        yields=yield_points(evaluated, criteria),
        foschi_curve=bilinear.foschi_curve(evaluated),
        levels=amplitude_levels(history, sign),
    )
