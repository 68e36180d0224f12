"""The report of the behaviour factor that goes with a lengthened period."""

from apps.jobs.masonry_energy import EffectivePeriod
from apps.reports.document import Report
from apps.reports.lab_units import KJ, shown
from models.seismic.diaphragms.energy import RECOMMENDED_Q

ENERGY_METHOD = (
    "The effective period follows the ductility μ by eqs. 6.23 to 6.25 of Mirra 2022, and q = √(2μ − 1). The estimate "
    "of the hysteretic energy is eqs. 6.17 to 6.21, from the record's 5 % pseudo-velocity at the effective period."
)
ENERGY_LIMITS = (
    "The equal-energy rule holds for short periods. The estimate of energy is rough: under long records it can be "
    "twice what a time history gives. The recommended q of optimised floors awaits tests.",
)


def effective_period_report(result: EffectivePeriod) -> Report:
    energy = result.energy
    facts = [("Ductility μ", shown(result.ductility))]
    if energy:
        facts += [
            ("Duration of the response", f"{shown(energy.response_duration)} s, {shown(energy.cycles)} cycles"),
            ("Hysteretic energy", f"{shown(energy.hysteretic_energy, KJ)} kJ"),
        ]
    facts += [
        (f"Recommended q, {floors} floors", f"{low:g} to {high:g}") for floors, (low, high) in RECOMMENDED_Q.items()
    ]
    return Report(
        "effective-period",
        "Effective period and behaviour factor",
        f"A period that lengthens from {shown(result.period)} s to {shown(result.effective_period)} s goes with "
        f"q = {result.q:.2f}.",
        {
            "period_s": result.period,
            "effective_period_s": result.effective_period,
            "ductility": result.ductility,
            "q": result.q,
            "response_duration_s": energy and energy.response_duration,
            "cycles": energy and energy.cycles,
            "hysteretic_energy_kJ": energy and energy.hysteretic_energy * KJ,
        },
        facts=facts,
        method=[ENERGY_METHOD],
        warnings=result.warnings,
        limits=ENERGY_LIMITS,
    )
