"""The ductility class that a cyclic test demonstrates: EN 1998-1:2004, 8.3(3)P."""

from dataclasses import dataclass

from calibration.cyclic.evaluation import YIELD_METHODS, Direction, Evaluation
from models.hysteresis.bilinearisation import NoAnswer

GREATEST_STRENGTH_LOSS = 0.2
CLASSES = (("DCH", 6.0, 5.0), ("DCM", 4.0, 2.5), ("DCL", 0.0, 1.5))
"""Name, the static ductility that it needs, and the largest behaviour factor of its structures (Table 8.1)."""


@dataclass(frozen=True)
class DuctilityClass:
    name: str
    ductility: float
    """The largest at which three reversed cycles lost no more than 20 %, in the weaker direction."""
    largest_q: float
    is_lower_bound: bool
    """Whether a higher class is left open, because no cycles were run that rule it out."""


def ductility_class(evaluation: Evaluation, method: str = "en12512_b") -> DuctilityClass | NoAnswer:
    """Only amplitudes that were tested count: nothing is interpolated between them."""
    if evaluation.kind != "cyclic" or len(evaluation.directions) < 2:
        return NoAnswer("The class needs fully reversed cycles")
    shown, possible = [], []
    for direction in evaluation.directions:
        point = direction.yields[method]
        if isinstance(point, NoAnswer):
            return NoAnswer(f"{YIELD_METHODS[method]} gives no yield point in the {direction.name} direction")
        if not any(len(level.forces) >= 3 and level.displacement > point.displacement for level in direction.levels):
            return NoAnswer("The class needs three cycles of one amplitude beyond yield, and this test has none")
        passed, failed = _sustained(direction, point.displacement)
        shown.append(passed / point.displacement)
        possible.append(failed / point.displacement)
    name, _, largest_q = _class_at(min(shown))
    return DuctilityClass(name, min(shown), largest_q, _class_at(min(possible))[0] != name)


def _class_at(ductility: float) -> tuple[str, float, float]:
    return next(entry for entry in CLASSES if ductility >= entry[1])


def _sustained(direction: Direction, yield_displacement: float) -> tuple[float, float]:
    """The largest displacement shown to be sustained, and the smallest shown not to be."""
    ultimate = float("inf") if direction.ultimate_by == "end_of_test" else direction.ultimate.displacement
    passed = 0.0
    for level in direction.levels:
        loss = level.strength_loss()
        # Below yield the forces are small, and their ratio tells of slack and noise rather than of damage.
        if loss is not None and loss > GREATEST_STRENGTH_LOSS and level.displacement > yield_displacement:
            return passed, min(level.displacement, ultimate)
        if loss is not None:
            passed = min(level.displacement, ultimate)
        if level.displacement >= ultimate:
            break
    return passed, ultimate
