"""From the samples of a file to a history that can be evaluated. Whatever is changed is said in a warning."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from calibration.cyclic.history import History, work_steps
from calibration.cyclic.outliers import Mask, find_dropouts, find_jumps, find_spikes, usual_range
from calibration.cyclic.reversals import Indices, noise_level
from models.arrays import Array
from models.errors import TimberlabError

Zero = Literal["auto", "start", "none"]
"""Take the first samples as the origin: where they show a clear offset, always, or never."""

LARGEST_DISPLACEMENT = 20.0
LARGEST_FORCE = 1e9
"""m and N. Beyond them the unit must be wrong."""
SMALLEST_DISPLACEMENT = 1e-7
SMALLEST_FORCE = 1e-4

_CHECK_COLUMNS = "Check the columns given as --displacement and --force"


@dataclass(frozen=True, eq=False)
class Cleaned:
    history: History
    kept: Indices
    """The place of each of the history's samples among those given, to take other channels at the same instants."""
    warnings: tuple[str, ...]


def clean(
    displacement: Array, force: Array, *, after_gaps: Indices | None = None, zero: Zero = "auto", despike: bool = True
) -> Cleaned:
    """Leave out what is missing or wild, remove offsets, and make the force resist the displacement.

    The samples are in m and N, NaN where missing. ``after_gaps`` are those that follow a gap in the recording's time.
    """
    if zero not in get_args(Zero):
        raise TimberlabError(f"--zero is '{zero}'", f"Choose one of {', '.join(get_args(Zero))}")
    present = np.isfinite(displacement) & np.isfinite(force)
    warnings = [] if present.all() else [f"{_samples(~present)} no force or no displacement, and left out."]
    kept = np.flatnonzero(present)
    if len(kept) < 2:
        raise TimberlabError("There are fewer than two samples with both a force and a displacement", _CHECK_COLUMNS)
    if despike:
        for fault, finder in _FAULTS:
            for name, values in (("displacement", displacement), ("force", force)):
                if (found := finder(values[kept])).any():
                    wild = np.zeros(len(force), dtype=bool)
                    wild[kept[found]] = True
                    warnings.append(f"{_samples(wild)} {fault} in the {name}, and left out; --keep-spikes keeps them.")
                    kept = kept[~found]
    d, f = displacement[kept], force[kept]
    _check_sizes(d, f)
    history = History.of(d, f, _breaks(d, kept, after_gaps))
    _check_signal(history)
    if history.breaks:
        warnings.append(
            f"The specimen moved during {len(history.breaks)} gap(s) in the data, the first before sample "
            f"{kept[history.breaks[0]] + 1}. The work done in a gap is unknown: the total energy leaves it out, a cycle "
            "with a gap has no energy, and a peak may have been missed."
        )
    warnings += _faulty_stretches(history, kept)
    history, corrections = corrected(history, zero)
    return Cleaned(history, kept, (*warnings, *corrections))


def corrected(history: History, zero: Zero = "auto") -> tuple[History, list[str]]:
    """The history without offsets, with its force resisting its displacement; and what was done."""
    d, f = history.displacement, history.force
    warnings = []
    if np.dot(d - d.mean(), f - f[0]) < 0 and _opposed(history):
        if d.max() - d[0] > 0.1 * np.ptp(d):
            history, name = replace(history, force=-f, work=-history.work), "force"
        else:
            history, name = replace(history, displacement=-d, work=-history.work), "displacement"
        warnings.append(
            f"The force and the displacement have opposite signs, so the sign of the {name} was reversed. If it is the "
            "other sensor that is reversed, positive and negative are exchanged."
        )
    _check_sense_of_loops(history)
    if zero == "none" or (zero == "auto" and history.kind == "envelope"):
        return history, warnings
    d0, f0 = _start(history)
    if zero == "auto":
        d0, f0, doubt = _offsets(history, d0, f0)
        warnings += doubt
        for offset, text in (
            (d0, f"displacement starts at {1e3 * d0:.4g} mm"),
            (f0, f"force starts at {f0 / 1e3:.4g} kN"),
        ):
            if offset:
                warnings.append(f"The {text}, which was taken as an offset and removed; --zero none keeps it.")
    if d0 or f0:
        d, moved = history.displacement, np.diff(history.displacement)
        moved[np.array(history.breaks, dtype=np.intp) - 1] = 0
        work = history.work - f0 * np.r_[0.0, np.cumsum(moved)]
        history = replace(history, displacement=d - d0, force=history.force - f0, work=work)
    return history, warnings


_FAULTS: tuple[tuple[str, Callable[[Array], Mask]], ...] = (
    ("drop-outs", find_dropouts),
    ("spikes", lambda values: find_spikes(values, usual_range(values))),
)


def _samples(mask: Mask) -> str:
    at = np.flatnonzero(mask) + 1
    listed = ", ".join(map(str, at[:4])) + (", …" if len(at) > 4 else "")
    return f"{len(at):,} of {len(mask):,} samples (number {listed}) were found with"


def _check_sizes(d: Array, f: Array) -> None:
    for name, values, smallest, largest, unit in (
        ("displacement", d, SMALLEST_DISPLACEMENT, LARGEST_DISPLACEMENT, "m"),
        ("force", f, SMALLEST_FORCE, LARGEST_FORCE, "N"),
    ):
        if values.min() == values.max():
            raise TimberlabError(f"The {name} never changes", f"Check the column given as --{name}")
        if (size := np.abs(values).max()) > largest or size < smallest:
            cause = f"The largest {name} is {size:.3g} {unit}, which no test gives"
            raise TimberlabError(cause, f"Check --{name} and --{name}-unit")


def _check_signal(history: History) -> None:
    if history.threshold > 0.5 * np.ptp(history.displacement):
        cause = "The displacement is mostly noise, or has too few samples in each cycle to be told from noise"
        raise TimberlabError(cause, "Check the column given as --displacement")
    if history.samples > 50 and noise_level(history.force) > 0.08 * np.ptp(history.force):
        raise TimberlabError("The force is mostly noise", "Check the column given as --force")


def _breaks(d: Array, kept: Indices, after_gaps: Indices | None) -> tuple[int, ...]:
    """The gaps that a straight line cannot stand in for: the specimen moved far, or had the time to go and return."""
    steps, missing = np.abs(np.diff(d)), np.diff(kept) - 1
    holes = missing > 0
    if after_gaps is not None:
        places = np.searchsorted(kept, after_gaps) - 1
        holes[places[(places >= 0) & (places < len(holes))]] = True
    if holes.all() or not holes.any():
        return ()
    pace = float(steps[~holes].mean())
    far = np.maximum(steps, missing * pace) > max(0.02 * np.ptp(d), 6 * pace)
    return tuple((np.flatnonzero(holes & far) + 1).tolist())


def _faulty_stretches(history: History, kept: Indices) -> list[str]:
    d, f, warnings = history.displacement, history.force, []
    if history.kind != "envelope" and len(jumps := np.setdiff1d(find_jumps(d, 0.05), history.breaks)):
        warnings.append(
            f"The displacement jumps by {1e3 * (d[jumps[0]] - d[jumps[0] - 1]):.3g} mm at sample {kept[jumps[0]] + 1}"
            f" ({len(jumps)} such jump(s)). Unless the specimen broke there, a transducer slipped or rows are missing, "
            "and the results are affected."
        )
    changes = np.r_[0, np.flatnonzero(np.diff(f)) + 1]
    ends = np.intersect1d(find_jumps(f, 0.1), changes[1:][np.diff(changes) >= 10])
    for start, end in zip(changes[np.searchsorted(changes, ends) - 1], ends, strict=True):
        # A plastic plateau also ends abruptly, but only where the displacement turns.
        moves = np.diff(d[start : end + 1])
        if np.ptp(d[start:end]) > 0.05 * np.ptp(d) and (
            f[start] * (d[end - 1] - d[start]) < 0 or moves[-1] * moves[-2] > 0
        ):
            warnings.append(
                f"The force is stuck at {f[start] / 1e3:.4g} kN from sample {kept[start] + 1} to {kept[end - 1] + 1} "
                "while the specimen moves. The energy and the damping there are wrong."
            )
            break
    return warnings


def _opposed(history: History) -> bool:
    """Whether the force falls as the specimen is first pushed. Softening alone can make the two anticorrelated."""
    d, f = history.displacement, history.force
    at = int(np.argmax(np.abs(f - f[0]) >= 0.5 * np.abs(f - f[0]).max()))
    return bool((d[at] - d[0]) * (f[at] - f[0]) < 0) or (history.kind == "cyclic" and history.work[-1] < 0)


def _check_sense_of_loops(history: History) -> None:
    """A specimen takes energy in. With the axes exchanged, its loops run the other way round."""
    d, f = history.displacement, history.force
    if history.kind == "envelope" or len(history.reversals) == 0:
        return
    enclosed = history.work[-1] - 0.5 * (f[0] + f[-1]) * (d[-1] - d[0])
    swept = np.abs(work_steps(d[:: _stride(d)], f[:: _stride(d)] - f[0])).sum()
    if not history.breaks and enclosed < -0.03 * swept:
        cause = "The loops give out energy instead of dissipating it, so force and displacement look swapped"
        raise TimberlabError(cause, "Exchange the columns given as --displacement and --force")


def _stride(values: Array) -> int:
    """Of a dense record every so many samples are enough, and their noise adds less to the path."""
    return 1 + len(values) // 20_000


def _start(history: History) -> tuple[float, float]:
    """The displacement and force at rest: the median of the samples before either has begun to move."""
    d, f = history.displacement, history.force
    moved = (np.abs(d - d[0]) > 4 * history.noise) | (np.abs(f - f[0]) > 4 * noise_level(f))
    count = max(int(moved.argmax()) // 2, 1)
    return float(np.median(d[:count])), float(np.median(f[:count]))


def _offsets(history: History, d0: float, f0: float) -> tuple[float, float, list[str]]:
    """Those of the starting values that are offsets. A record may also begin under load, part of the way up its curve."""
    d, f = history.displacement, history.force
    reach, peak = np.abs(d - d0).max(), np.abs(f - f0).max()
    d_off = abs(d0) > max(0.005 * reach, 4 * history.noise, abs(d[1] - d[0]))
    f_off = abs(f0) > max(0.01 * peak, 4 * noise_level(f), abs(f[1] - f[0]))
    if not (d_off or f_off):
        return 0.0, 0.0, []
    turns = history.reversals[:2]
    if len(turns) == 2 and (d[turns[0]] - d0) * (d[turns[1]] - d0) < -((0.4 * np.ptp(d[turns])) ** 2):
        return d0 * d_off, f0 * f_off, []  # The first cycle is centred on the start, so the start is the origin.
    at = int(np.argmax(np.abs(f - f0) >= 0.3 * peak))
    on_curve = d0 * f0 > 0 and 0.25 < abs(f0 * (d[at] - d0) / (d0 * (f[at] - f0))) < 4
    centred = len(turns) == 2 and d[turns[0]] * d[turns[1]] < -((0.4 * np.ptp(d[turns])) ** 2)
    if on_curve or centred:
        doubt = (
            f"The record starts under load, at {1e3 * d0:.4g} mm and {f0 / 1e3:.4g} kN, and was left so. If these are "
            "offsets of the sensors, give --zero start."
        )
        return 0.0, 0.0, [doubt]
    return d0 * d_off, f0 * f_off, []
