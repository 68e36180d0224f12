"""The combined steady-state and transient method of Oonk (2020, section 6.2), for each room that feels the walker."""

import math
from dataclasses import dataclass

import numpy as np

from models.arrays import Array
from models.floors.metrics import BASE_RMS
from models.floors.oscillators import (
    Oscillators,
    build_up,
    effective_impulse,
    sbr_acceleration_weight,
    sbr_velocity_weight,
)
from models.floors.population import PACE_HZ, PACES_HZ, normal_shares, percentile_90
from models.floors.standards import ec5_2019
from models.floors.standards.case import LEVELS, Assessment, Case, Criterion, best_grade
from models.floors.supports import Field
from models.floors.walking import walking_speed

KEY, TITLE = "combined", "Combined method (Oonk 2020)"
WALKER_N = 700.0
LIMITS = dict(zip(LEVELS, (7, 14, 28, 56, 112), strict=False))
"""On the response factor. Their author calls them provisional."""

_MOST_ACROSS = 0.2


@dataclass(frozen=True, eq=False)
class Motion:
    """A weighted RMS velocity or acceleration, with a row for each pace."""

    harmonics: Array
    transient: Array

    @property
    def steady(self) -> Array:
        return np.linalg.norm(self.harmonics, axis=-1)

    @property
    def total(self) -> Array:
        return np.hypot(self.steady, self.transient)


@dataclass(frozen=True, eq=False)
class FieldResponse:
    """Over ``PACES_HZ``, and at the 90th percentile of the walkers."""

    field: Field
    velocity: Motion
    velocity_90: float
    acceleration_90: float
    transient_share: float
    """Of the mean squared acceleration."""

    @property
    def response_factor(self) -> float:
        return max(self.acceleration_90 / BASE_RMS, self.velocity_90 / ec5_2019.BASE_VELOCITY)

    @property
    def level(self) -> str:
        return next((level for level, limit in LIMITS.items() if self.response_factor <= limit), "none")


def load_coefficients(paces_hz: Array) -> Array:
    """Willford and Young's means of the first four harmonics (columns)."""
    higher = np.array([0.054, 0.026, 0.010]) + np.array([0.0044, 0.0050, 0.0051]) * np.outer(paces_hz, (2, 3, 4))
    return np.column_stack([np.minimum(0.37 * (paces_hz - 0.95), 0.5), higher])


def motions(
    modes: Oscillators, stiffness: float, damping_ratio: float, path_m: float, paces_hz: Array
) -> tuple[Motion, Motion]:
    """Velocity and acceleration of a field whose equivalent stiffness is ``stiffness``, N/m (eq. 6.17 to 6.33)."""
    first_hz, harmonics_hz = modes.frequencies_hz[0], np.outer(paces_hz, (1, 2, 3, 4))
    ratio = harmonics_hz / first_hz
    magnification = 1 / np.hypot(1 - ratio**2, 2 * damping_ratio * ratio)
    shares = np.array([[build_up(damping_ratio, first_hz, path_m, walking_speed(pace))] for pace in paces_hz])
    displacements = WALKER_N / stiffness * magnification * load_coefficients(paces_hz) * shares / math.sqrt(2)
    # An impulse is a power of the pace times a power of the frequency, so one history serves every pace.
    impulses = np.array([effective_impulse(1.0, hz) for hz in modes.frequencies_hz])
    scales = np.array([effective_impulse(pace, 1.0, 1.0) for pace in paces_hz])
    velocity, acceleration = (
        Motion(
            weight(harmonics_hz) * (2 * np.pi * harmonics_hz) ** order * displacements,
            scales * modes.ring_down_rms(impulses * weight(modes.frequencies_hz), damping_ratio, 1 / paces_hz, order),
        )
        for order, weight in ((1, sbr_velocity_weight), (2, sbr_acceleration_weight))
    )
    return velocity, acceleration


def field_response(field: Field, damping_ratio: float, path_m: float) -> FieldResponse:
    velocity, acceleration = motions(field.oscillators, field.stiffness, damping_ratio, path_m, PACES_HZ)
    shares = normal_shares(PACES_HZ, *PACE_HZ)
    transient_share = float(shares @ acceleration.transient**2 / (shares @ acceleration.total**2))
    percentiles = percentile_90(velocity.total, shares), percentile_90(acceleration.total, shares)
    return FieldResponse(field, velocity, *percentiles, transient_share)


def assess(case: Case, responses: tuple[FieldResponse, ...], level: str | None = None) -> Assessment:
    levels = {
        grade: tuple(
            Criterion(f"Response factor, {response.field.name}", response.response_factor, limit, "")
            for response in responses
        )
        for grade, limit in LIMITS.items()
    }
    floor, own = case.floor, responses[0].field
    warnings = []
    if round(ratio := floor.stiffness_across / floor.stiffness_along, 2) > _MOST_ACROSS:
        warnings.append(
            f"The combined method covers a stiffness across the span of 0 to 0.2 times that along it, not {ratio:.2f}."
        )
    quantities = {
        "frequency_hz": float(own.oscillators.frequencies_hz[0]),
        "damping_ratio": case.damping,
        "equivalent_stiffness_N_per_m": own.stiffness,
        "modal_mass_kg": float(own.oscillators.masses[0]),
    }
    for name, scale in (("half", 0.5), ("twice", 2.0)):
        factor = field_response(own, scale * case.damping, case.path_m).response_factor
        quantities[f"response_factor_at_{name}_the_damping"] = factor
    level = level or ec5_2019.USUAL_LEVELS[case.use]
    return Assessment(
        KEY,
        TITLE,
        levels[level],
        target=level,
        grade=best_grade(levels),
        quantities=quantities,
        warnings=tuple(warnings),
    )
