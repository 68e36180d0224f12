"""The JSON of one evaluated test. Forces and displacements keep their sign; stiffnesses and ratios are positive."""

from typing import Any

from apps.jobs.cyclic import CyclicResult, Oscillator
from apps.reports.lab_units import KJ, KN, KN_PER_MM, MM, scaled
from calibration.cyclic.behaviour_factor import HybridFactor
from calibration.cyclic.cycles import Cycle, HalfCycle
from calibration.cyclic.en1998_ductility import DuctilityClass
from calibration.cyclic.envelopes import Level
from calibration.cyclic.evaluation import Direction
from calibration.cyclic.wall_shares import WallShares
from models.hysteresis.bilinearisation import Envelope, FoschiCurve, NoAnswer, YieldPoint

Data = dict[str, Any]


def cyclic_data(result: CyclicResult) -> Data:
    evaluation, found = result.evaluation, result.ductility_class
    known = isinstance(found, DuctilityClass)
    return {
        "file": result.path.name,
        "kind": evaluation.kind,
        "columns": {"displacement": result.displacement_name, "force": result.force_name},
        "samples": evaluation.history.samples,
        "reversal_threshold_mm": MM * evaluation.history.threshold,
        "joint": result.criteria.joint,
        "yield_method": result.yield_method,
        "positive": evaluation.positive and _direction(evaluation.positive),
        "negative": evaluation.negative and _direction(evaluation.negative),
        "cycles": [_cycle(number, cycle) for number, cycle in enumerate(evaluation.cycles, start=1)],
        "dissipated_energy_kJ": scaled(evaluation.dissipated_energy, KJ),
        "ductility_class": {
            **{
                key: getattr(found, key) if known else None
                for key in ("name", "ductility", "largest_q", "is_lower_bound")
            },
            "reason": found.reason if isinstance(found, NoAnswer) else None,
        },
        "behaviour_factor": result.oscillator and _oscillator(result.oscillator, result.yield_method),
        "wall_shares": result.wall and _wall(result.wall),
    }


def _direction(direction: Direction) -> Data:
    sign, curve = direction.sign, direction.foschi_curve
    fitted = curve if isinstance(curve, FoschiCurve) else None
    envelopes = (direction.envelope, direction.second_envelope, direction.third_envelope)
    return {
        "peak_force_kN": sign * KN * direction.peak_force,
        "peak_displacement_mm": sign * MM * direction.peak_displacement,
        "strength_kN": sign * KN * direction.evaluated.peak_force,
        "ultimate_displacement_mm": sign * MM * direction.ultimate.displacement,
        "ultimate_force_kN": sign * KN * direction.ultimate.force,
        "ultimate_by": direction.ultimate_by,
        "ductility_is_lower_bound": direction.ultimate_by == "end_of_test",
        "yield": {method: _yield(point, sign) for method, point in direction.yields.items()},
        "foschi_curve": {
            "initial_stiffness_kN_per_mm": fitted and KN_PER_MM * fitted.initial_stiffness,
            "intercept_kN": fitted and sign * KN * fitted.intercept,
            "second_stiffness_kN_per_mm": fitted and KN_PER_MM * fitted.second_stiffness,
            "misfit_ratio": fitted and fitted.misfit,
            "reason": curve.reason if isinstance(curve, NoAnswer) else None,
        },
        "envelopes": {
            name: envelope and _envelope(envelope, sign)
            for name, envelope in zip(("first", "second", "third"), envelopes, strict=True)
        },
        "impairment": [_level(level, sign) for level in direction.levels if len(level.forces) > 1],
    }


def _yield(answer: YieldPoint | NoAnswer, sign: int) -> Data:
    point = answer if isinstance(answer, YieldPoint) else None
    return {
        "displacement_mm": point and sign * MM * point.displacement,
        "force_kN": point and sign * KN * point.force,
        "stiffness_kN_per_mm": point and KN_PER_MM * point.stiffness,
        "ductility": point and point.ductility,
        "second_stiffness_kN_per_mm": point and scaled(point.second_stiffness, KN_PER_MM),
        "warning": (point and point.warning) or None,
        "reason": answer.reason if isinstance(answer, NoAnswer) else None,
    }


def _envelope(envelope: Envelope, sign: int) -> Data:
    return {
        "displacement_mm": (sign * MM * envelope.displacement + 0.0).tolist(),
        "force_kN": (sign * KN * envelope.force + 0.0).tolist(),
    }


def _level(level: Level, sign: int) -> Data:
    return {
        "displacement_mm": sign * MM * level.displacement,
        "forces_kN": [sign * KN * force for force in level.forces],
        "impairment_kN": KN * (level.forces[0] - level.forces[2]) if len(level.forces) > 2 else None,
        "strength_loss": level.strength_loss(),
        "second_cycle_loss": level.strength_loss(2),
    }


def _cycle(number: int, cycle: Cycle) -> Data:
    return {
        "number": number,
        "amplitude_mm": MM * cycle.amplitude,
        "energy_kJ": scaled(cycle.energy, KJ),
        "cumulative_energy_kJ": scaled(cycle.cumulative_energy, KJ),
        "damping_ratio": cycle.damping,
        "secant_stiffness_kN_per_mm": scaled(cycle.secant_stiffness, KN_PER_MM),
        "complete": cycle.complete,
        "positive": cycle.positive and _half(cycle.positive),
        "negative": cycle.negative and _half(cycle.negative),
    }


def _half(half: HalfCycle) -> Data:
    return {
        "displacement_mm": MM * half.displacement,
        "force_kN": KN * half.force,
        "repeat": half.repeat or None,
        "energy_kJ": scaled(half.energy, KJ),
        "damping_ratio": half.damping,
    }


def _oscillator(oscillator: Oscillator, method: str) -> Data:
    by_direction = {
        name: {key: _factor(factor) for key, factor in factors.items()} for name, factors in oscillator.factors.items()
    }
    return {
        "mass_t": oscillator.mass / 1e3,
        "corner_period_s": oscillator.corner_period,
        **_factor(oscillator.governing(method)),
        **{name: by_direction.get(name) for name in ("positive", "negative")},
    }


def _factor(answer: HybridFactor | NoAnswer) -> Data:
    factor = answer if isinstance(answer, HybridFactor) else None
    return {
        "period_s": factor and factor.period,
        "ductility": factor and factor.ductility,
        "q0": factor and factor.q0,
        "q0_newmark_hall": factor and factor.q0_newmark_hall,
        "q": factor and factor.q,
        "reason": answer.reason if isinstance(answer, NoAnswer) else None,
    }


def _wall(wall: WallShares) -> Data:
    return {
        name: {
            "share_at_positive_peak": wall.share_at_peak(name, 1),
            "share_at_negative_peak": wall.share_at_peak(name, -1),
            "energy_kJ": KJ * curve.energy,
        }
        for name, curve in wall.shares.items()
    }
