"""The report of one cyclic test, monotonic curve or envelope."""

from collections.abc import Callable

from apps.jobs.cyclic import CyclicResult
from apps.reports import cyclic_blocks as blocks
from apps.reports.cyclic_data import cyclic_data
from apps.reports.cyclic_wall import behaviour_table, wall_blocks
from apps.reports.document import Figure, Report, Table
from apps.reports.lab_units import KJ, KN, KN_PER_MM, MM, shown
from calibration.cyclic.behaviour_factor import HybridFactor
from calibration.cyclic.en1998_ductility import DuctilityClass
from calibration.cyclic.evaluation import YIELD_METHODS, Direction
from models.hysteresis.bilinearisation import YieldPoint

NO_NORMATIVE_TEXT = (
    "The rules were taken from publications and public implementations, not from the standards' own text. Check them "
    "against it before stating conformity."
)

_KINDS = {"cyclic": "Cyclic test", "monotonic": "Monotonic test", "envelope": "Envelope"}
_ULTIMATE = {
    "strength_loss": "80 % of the peak",
    "slip_limit": "the limit for joints",
    "end_of_test": "end of the test",
}


def cyclic_report(result: CyclicResult) -> Report:
    evaluation = result.evaluation
    content: list[Figure | Table] = [blocks.loops_figure(evaluation), blocks.yield_table(evaluation)]
    content += [blocks.yield_figure(direction) for direction in evaluation.directions]
    if evaluation.cycles:
        content += blocks.cycle_blocks(evaluation)
    if result.oscillator:
        content.append(behaviour_table(result.oscillator))
    if result.wall:
        content += wall_blocks(result.wall)
    content.append(blocks.envelope_table(evaluation))
    yielded = all(isinstance(each.yields[result.yield_method], YieldPoint) for each in evaluation.directions)
    return Report(
        kind="cyclic",
        title=f"{_KINDS[evaluation.kind]}: {result.path.name}",
        headline=_headline(result),
        data=cyclic_data(result),
        tone="neutral" if yielded else "caution",
        facts=_facts(result),
        blocks=content,
        inputs=result.inputs,
        method=cyclic_method(result),
        warnings=result.warnings,
        limits=_limits(result),
    )


def _headline(result: CyclicResult) -> str:
    directions, method = result.evaluation.directions, YIELD_METHODS[result.yield_method]
    text = f"The specimen carried {_each(directions, lambda side: side.sign * KN * side.peak_force, ' and ')} kN."
    points = [(side, point) for side in directions if isinstance(point := side.yields[result.yield_method], YieldPoint)]
    if len(points) < len(directions):
        where = "" if not points else f" in the {'negative' if points[0][0].sign > 0 else 'positive'} direction"
        return f"{text} {method} finds no yield point{where}."
    side, point = min(points, key=lambda pair: pair[1].ductility)
    text += f" By {method} its ductility is {'at least ' * (side.ultimate_by == 'end_of_test')}{shown(point.ductility)}"
    text += f" in the less ductile direction ({side.name})" * (len(directions) > 1)
    nominal = " That yield point is only nominal." * bool(point.warning)
    slip, force = shown(point.displacement, side.sign * MM), shown(point.force, side.sign * KN)
    return f"{text}, with yield at {slip} mm and {force} kN.{nominal}"


def _each(directions: list[Direction], value: Callable[[Direction], float | None], joint: str = " / ") -> str:
    return joint.join(shown(value(direction), digits=4) for direction in directions)


def _facts(result: CyclicResult) -> list[tuple[str, str]]:
    evaluation, sides = result.evaluation, result.evaluation.directions

    def stiffness(side: Direction) -> float | None:
        point = side.yields[result.yield_method]
        return KN_PER_MM * point.stiffness if isinstance(point, YieldPoint) else None

    ends = " / ".join(dict.fromkeys(_ULTIMATE[side.ultimate_by] for side in sides))
    facts = [
        ("Peak force", f"{_each(sides, lambda side: side.sign * KN * side.peak_force)} kN"),
        (
            "Ultimate displacement",
            f"{_each(sides, lambda side: side.sign * MM * side.ultimate.displacement)} mm ({ends})",
        ),
    ]
    if any(map(stiffness, sides)):
        facts.append((f"Stiffness, {YIELD_METHODS[result.yield_method]}", f"{_each(sides, stiffness)} kN/mm"))
    if evaluation.cycles:
        energy = "unknown" if (total := evaluation.dissipated_energy) is None else f"{shown(total, KJ, 4)} kJ"
        facts.append(("Dissipated energy", f"{energy} in {len(evaluation.cycles)} cycles"))
        found = result.ductility_class
        if isinstance(found, DuctilityClass):
            name = f"{'at least ' * found.is_lower_bound}{found.name}"
            facts.append(
                (
                    "Eurocode 8 class",
                    f"{name} (three cycles at ductility {shown(found.ductility)}; q₀ ≤ {found.largest_q:g})",
                )
            )
        else:
            facts.append(("Eurocode 8 class", f"none. {found.reason}"))
    elif evaluation.dissipated_energy is not None:
        facts.append(("Work done", f"{shown(evaluation.dissipated_energy, KJ, 4)} kJ"))
    if result.oscillator and isinstance(factor := result.oscillator.governing(result.yield_method), HybridFactor):
        overall = f", q = {shown(factor.q)}" if factor.q else ""
        facts.append(
            ("Behaviour factor, hybrid method", f"q₀ = {shown(factor.q0)}{overall} (T = {shown(factor.period)} s)")
        )
    return [*facts, ("Columns", f"'{result.force_name}' against '{result.displacement_name}'")]


def cyclic_method(result: CyclicResult) -> list[str]:
    evaluation, criteria = result.evaluation, result.criteria
    line = "the secant to 40 %" if criteria.elastic_line == "secant" else "the chord from 10 % to 40 %"
    method = [
        {
            "cyclic": "The first envelope joins, for each excursion that passes the earlier extreme by more than 5 %, "
            "the largest force beyond that extreme and the turning point. The repeats give the second and third.",
            "monotonic": "The envelope is the measured curve, without any unloading and reloading.",
            "envelope": "The file's points are joined by straight lines.",
        }[evaluation.kind],
        "The ultimate displacement is where the envelope has fallen to 80 % of its peak"
        + (", or 30 mm if that comes first (EN 12512:2001+A1:2005, for joints)." if criteria.joint else ".")
        + " Ductility is that over the yield displacement.",
        "EN 12512:2001+A1:2005 (b) crosses the line through 10 % and 40 % of the peak with the tangent of a sixth "
        "of its slope. For (a), the branches are two fitted lines, or the tangents of a Foschi curve where that "
        f"fits better. The equal-energy methods (ASTM E2126; Ceccotti, Massari and Pozza 2016) start with {line} of "
        "the peak.",
    ]
    if evaluation.cycles:
        method += [
            "Impairment is the force lost from the first to the third cycle of an amplitude. Equivalent damping is "
            "Ed/(2π·Ep) for each half cycle, from zero force to zero force (EN 12512:2001+A1:2005).",
            "EN 1998-1:2004, 8.3(3)P: DCM needs three reversed cycles at ductility 4, and DCH at 6, with at most 20 "
            "% of impairment. Only amplitudes that were tested count, up to the ultimate displacement.",
        ]
    if oscillator := result.oscillator:
        method.append(
            "Hybrid method (Ceccotti, Massari and Pozza 2016): the wall is one oscillator of "
            f"{shown(oscillator.mass, 1e-3)} t. With T_C = {oscillator.corner_period:g} s, N2 gives q₀ = 1 + (μ − "
            "1)·T/T_C below T_C and μ above. q is q₀ times the yield force over the design resistance, for a wall "
            "that is fully used in design."
        )
    if result.wall:
        method.append(
            "Rocking is the difference of the uplifts times height over length. Panel shear is what slip and "
            "rocking leave of the top displacement. A hold-down carries the force times height over length, less "
            "half the vertical load."
        )
    return method


def _limits(result: CyclicResult) -> list[str]:
    limits = [NO_NORMATIVE_TEXT, "One specimen tells nothing of scatter; characteristic values need at least three."]
    if not result.criteria.joint and any(MM * side.ultimate.displacement > 30 for side in result.evaluation.directions):
        limits.append("EN 12512's limit of 30 mm was not applied. If the specimen is a joint, give --joint.")
    if result.oscillator:
        limits.append(
            "A behaviour factor from one wall depends much on the definition of yield, and leaves out pinching, higher "
            "modes and the rest of the building. It does not replace a code's value or a dynamic analysis."
        )
    if result.wall and result.wall.connectors:
        limits.append("A connector's curve neglects friction at the base and any uplift that the brackets resist.")
    return limits
