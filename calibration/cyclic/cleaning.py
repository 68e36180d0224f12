"""From the samples of a file to a history that can be evaluated. Whatever is changed is said in a warning."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from calibration.cyclic.history import History, work_steps
from calibration.cyclic.offsets import clear_offsets, starting_values
from calibration.cyclic.outliers import (
    LONGEST_SPIKE,
    Mask,
    find_dropouts,
    find_jumps,
    find_padding,
    find_spikes,
    find_stuck,
    usual_range,
)
from calibration.cyclic.reversals import Indices, noise_level
from models.arrays import Array
from models.errors import TimberlabError
from models.wording import counted

Zero = Literal["auto", "start", "none"]
"""Take the first samples as the origin: where they show a clear offset, always, or never."""

LARGEST_DISPLACEMENT = 20.0
LARGEST_FORCE = 1e9
"""m and N. Beyond them the unit must be wrong."""
SMALLEST_DISPLACEMENT = 1e-7
SMALLEST_FORCE = 1e-4

COARSE_STROKE = 15
"""Steps from one turning point to the next. With fewer, the area of a pinched loop is out by several per cent."""

_CHECK_COLUMNS = "Check the columns given as --displacement and --force"


@dataclass(frozen=True, eq=False)
class Cleaned:
    history: History
    kept: Indices
    """The place of each of the history's samples among those given, to take other channels at the same instants."""
    largest_force: float
    """As a magnitude, counting also what was measured after the displacement's last sample."""
    warnings: tuple[str, ...]


def clean(
    displacement: Array, force: Array, *, after_gaps: Indices | None = None, zero: Zero = "auto", despike: bool = True
) -> Cleaned:
    """Leave out what is missing or wild, remove offsets, and make the force resist the displacement.

    The samples are in m and N, NaN where missing. ``after_gaps`` are those that follow a gap in the recording's time.
    """
    present = np.isfinite(displacement) & np.isfinite(force)
    kept, warnings = np.flatnonzero(present), []
    if len(kept) < 2:
        raise TimberlabError("There are fewer than two samples with both a force and a displacement", _CHECK_COLUMNS)
    if not present.all():
        warnings.append(f"Left out for want of a force or a displacement: {_listed(np.flatnonzero(~present))}.")
    d, f = displacement[kept], force[kept]
    _check_bounded(d, f)
    for fault, finder in _FAULTS if despike else ():
        if (found := finder(d, f)).any() and len(kept) - found.sum() >= 2:
            warnings.append(f"Left out as {fault}: {_listed(kept[found])}. --keep-spikes keeps them.")
            kept, d, f = kept[~found], d[~found], f[~found]
    _check_sizes(d, f)
    history = History.of(d, f, _breaks(d, kept, after_gaps))
    _check_signal(history)
    if history.breaks:
        warnings.append(
            f"The data have {counted(len(history.breaks), 'gap')} in which the specimen may have moved far, the first "
            f"before sample {kept[history.breaks[0]] + 1}. The work done there is unknown: the total energy leaves it "
            "out, a cycle with a gap has no energy, and a peak may have been missed."
        )
    history, corrections = corrected(history, zero)
    if history.kind != "envelope" and len(jumps := _unexplained_jumps(history)):
        warnings.append(
            f"The displacement jumps by {1e3 * (d[jumps[0]] - d[jumps[0] - 1]):.3g} mm at sample {kept[jumps[0]] + 1} "
            f"({counted(len(jumps), 'such jump')}). Unless the specimen broke there, a transducer slipped or rows are "
            "missing, and the results are affected."
        )
    warnings += _coarseness(history)
    largest = float(np.abs(history.force).max())
    if (beyond := _largest_force_after(np.r_[f[-1], force[present.nonzero()[0][-1] + 1 :]], history)) > 1.01 * largest:
        largest = beyond
        warnings.append(f"The displacement ends before the force reaches its peak of {largest / 1e3:.4g} kN.")
    return Cleaned(history, kept, largest, (*warnings, *corrections))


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
    offsets = clear_offsets(history) if zero == "auto" else starting_values(history)
    d0, f0 = offsets.displacement, offsets.force
    if offsets.in_doubt:
        start = starting_values(history)
        warnings.append(
            f"The record starts under load, at {1e3 * (start.displacement - d0):.4g} mm and {start.force / 1e3:.4g} "
            "kN, and was left so. If that is no preload but an offset of the sensors, give --zero start."
        )
    if zero == "auto":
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


_FAULTS: tuple[tuple[str, Callable[[Array, Array], Mask]], ...] = (
    ("zeros that pad the end of the file", find_padding),
    ("drop-outs of the displacement", lambda d, _: find_dropouts(d)),
    ("drop-outs of the force", lambda _, f: find_dropouts(f)),
    ("spikes in the displacement", lambda d, _: find_spikes(d, usual_range(d), share=0.005)),
    ("spikes in the force", lambda d, f: find_spikes(f, usual_range(f), d)),
    ("a force that is stuck while the specimen moves", find_stuck),
)


def _largest_force_after(later: Array, history: History) -> float:
    """``later`` is the force as read, from the history's last sample on."""
    later = later[np.isfinite(later)]
    sound = later[~(find_dropouts(later) | find_spikes(later, float(np.ptp(history.force))))]
    return abs(float(history.force[-1])) + float((np.sign(later[0]) * (sound - later[0])).max(initial=0))


def _listed(at: Indices) -> str:
    first = ", ".join(str(index + 1) for index in at[:4])
    return f"sample {first}" if len(at) == 1 else f"{len(at):,} samples (numbers {first}{', …' * (len(at) > 4)})"


def _check_bounded(d: Array, f: Array) -> None:
    # An instrument's mark for an overload, 9.9e37, is left for the search for drop-outs; squares of more overflow.
    if max(np.abs(d).max(), np.abs(f).max()) > 1e100:
        raise TimberlabError("The file holds numbers too large for any test", _CHECK_COLUMNS)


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
    if after_gaps is None and kept[-1] - kept[0] == len(kept) - 1:
        return ()
    steps, missing = np.abs(np.diff(d)), np.diff(kept) - 1
    # Where only every so many rows hold both values, that is the rate of sampling and no gap.
    spacing = float(np.median(missing)) + 1
    holes = missing > (LONGEST_SPIKE + 1) * spacing - 1
    if after_gaps is not None:
        places = np.searchsorted(kept, after_gaps) - 1
        holes[places[(places >= 0) & (places < len(holes))]] = True
    if holes.all() or not holes.any():
        return ()
    pace = float(steps[~holes].mean()) / spacing
    return tuple((np.flatnonzero(holes & (np.maximum(steps, missing * pace) > 0.02 * np.ptp(d))) + 1).tolist())


def _unexplained_jumps(history: History) -> Indices:
    """Jumps of the displacement that are neither at a gap nor the elastic answer to a jump of the force."""
    d, f = history.displacement, history.force
    at = np.setdiff1d(find_jumps(d, 0.05), np.array(history.breaks, dtype=np.intp))
    return at[np.sign(d[at] - d[at - 1]) * (f[at] - f[at - 1]) < 0.05 * np.ptp(f)]


def _coarseness(history: History) -> list[str]:
    if not history.shows_loops:
        return [
            "The file holds little but the turning points. They give the envelopes, but not the loops, so there is no "
            "energy and no damping."
        ]
    if history.kind == "cyclic" and history.stroke_steps < COARSE_STROKE:
        return [
            f"The large cycles have only about {2 * history.stroke_steps:.0f} samples each. Straight lines between "
            "them cut the corners of the loops, so energy and damping are probably too low."
        ]
    return []


def _opposed(history: History) -> bool:
    """Whether the force falls as the specimen is first pushed. Softening alone can make the two anticorrelated."""
    d, f = history.displacement, history.force
    at = int(np.argmax(np.abs(f - f[0]) >= 0.5 * np.abs(f - f[0]).max()))
    return bool((d[at] - d[0]) * (f[at] - f[0]) < 0) or (
        history.kind == "cyclic" and history.shows_loops and history.work[-1] < 0
    )


def _check_sense_of_loops(history: History) -> None:
    """A specimen takes energy in. With the axes exchanged, its loops run the other way round."""
    d, f = history.displacement, history.force
    if history.kind == "envelope" or len(history.reversals) == 0 or not history.shows_loops:
        return
    enclosed = history.work[-1] - 0.5 * (f[0] + f[-1]) * (d[-1] - d[0])
    swept = np.abs(work_steps(d[:: _stride(d)], f[:: _stride(d)] - f[0])).sum()
    if not history.breaks and enclosed < -0.03 * swept:
        cause = "The loops give out energy instead of dissipating it, so force and displacement look swapped"
        raise TimberlabError(cause, "Exchange the columns given as --displacement and --force")


def _stride(values: Array) -> int:
    """Of a dense record every so many samples are enough, and their noise adds less to the path."""
    return 1 + len(values) // 20_000
