"""A masonry building's behaviour factor from the lengthening of its period, or the reverse, with its energy."""

from dataclasses import dataclass

from models.errors import TimberlabError
from models.options import in_range
from models.seismic.diaphragms import energy


@dataclass(frozen=True)
class EffectivePeriod:
    period: float
    effective_period: float
    ductility: float
    q: float
    energy: energy.EnergyEstimate | None
    warnings: tuple[str, ...]


def estimate_effective_period(
    period_s: float,
    *,
    q: float | None = None,
    effective_period_s: float | None = None,
    mass_t: float | None = None,
    duration_s: float | None = None,
    pseudo_velocity_m_per_s: float | None = None,
) -> EffectivePeriod:
    """From ``q`` to the effective period, or from an observed one to q. The last three options add the energy."""
    in_range(period_s, "--period", 0.01, 20)
    if q is not None and effective_period_s is None:
        in_range(q, "--q", 1, 20)
        ductility = energy.equal_energy_ductility(q)
        effective_period_s = period_s * energy.period_ratio(ductility)
    elif q is None and effective_period_s is not None:
        in_range(effective_period_s, "--effective-period", period_s, energy.LONGEST_PERIOD_RATIO * period_s)
        ductility = energy.ductility_of(min(effective_period_s / period_s, energy.LONGEST_PERIOD_RATIO))
        q = energy.equal_energy_q(ductility)
    else:
        raise TimberlabError("One of --q and --effective-period is needed", "Give one, and the other is found")
    estimate = None
    if mass_t is not None and duration_s is not None and pseudo_velocity_m_per_s is not None:
        in_range(mass_t, "--mass-t", 0.01, 1e6)
        in_range(duration_s, "--duration", 0.1, 1000)
        in_range(pseudo_velocity_m_per_s, "--pseudo-velocity", 1e-4, 20)
        estimate = energy.estimate_energy(mass_t * 1e3, effective_period_s, duration_s, pseudo_velocity_m_per_s)
    elif (mass_t, duration_s, pseudo_velocity_m_per_s) != (None, None, None):
        raise TimberlabError("The energy needs --mass-t, --duration and --pseudo-velocity", "Give all three, or none")
    return EffectivePeriod(period_s, effective_period_s, ductility, q, estimate, tuple(energy.q_warnings(q)))
