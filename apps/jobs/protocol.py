"""A loading protocol as a history of time and displacement for an actuator."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from acquisition.files.access import PathLike, check_free
from acquisition.files.csv_out import write_csv
from acquisition.files.saved import InputFile
from models.arrays import Array
from models.errors import TimberlabError
from models.hysteresis.protocols import (
    MAX_SAMPLES,
    PROTOCOLS,
    Protocol,
    cycle_amplitudes,
    find_protocol,
    travel,
    turning_points,
)
from models.options import in_range

HISTORY_COLUMNS = ("time (s)", "displacement (mm)")
EN12512_RATES_MM_PER_S = (0.02, 0.2)
CUREE_REFERENCE_RATIO = 0.6


@dataclass(frozen=True, eq=False)
class ProtocolResult:
    """In m and s."""

    name: str
    protocol: Protocol
    reference: float
    rate: float
    one_sided: bool
    amplitudes: Array
    """Of each cycle."""
    times: Array
    displacements: Array
    saved: Path | None
    warnings: tuple[str, ...]
    inputs: tuple[InputFile, ...] = ()


def make_protocol(
    name: str,
    *,
    yield_mm: float | None = None,
    ultimate_mm: float | None = None,
    up_to_mm: float | None = None,
    rate_mm_per_s: float = 0.2,
    sample_rate_hz: float | None = None,
    one_sided: bool = False,
    save: PathLike | None = None,
    overwrite: bool = False,
) -> ProtocolResult:
    """EN 12512 from ``yield_mm``; ISO 16670, ISO 21581 or CUREE from the ``ultimate_mm`` of a monotonic test.

    The history holds the turning points alone, unless ``sample_rate_hz`` asks for evenly spaced set points.
    """
    protocol = find_protocol(name)
    name = next(key for key, each in PROTOCOLS.items() if each is protocol)
    if save is not None:
        check_free(save, overwrite=overwrite)
    given = {"--yield-mm": yield_mm, "--ultimate-mm": ultimate_mm}
    option = "--yield-mm" if name == "en12512" else "--ultimate-mm"
    basis = given.pop(option)
    if basis is None or set(given.values()) != {None}:
        raise TimberlabError(f"{protocol.title} is scaled by {protocol.reference}", f"Give {option} alone")
    reference = in_range(basis, option, 0.01, 2000) / 1e3 * (CUREE_REFERENCE_RATIO if name == "curee" else 1)
    rate = in_range(rate_mm_per_s, "--rate-mm-per-s", 1e-4, 1000) / 1e3
    up_to = None if up_to_mm is None else in_range(up_to_mm, "--up-to-mm", 0.01, 5000) / 1e3
    amplitudes = cycle_amplitudes(name, reference, up_to)
    displacements = turning_points(amplitudes, one_sided=one_sided)
    times = travel(displacements) / rate
    if sample_rate_hz is not None:
        times, displacements = _set_points(
            times, displacements, in_range(sample_rate_hz, "--sample-rate-hz", 1e-3, 1e4)
        )
    warnings = []
    slowest, fastest = EN12512_RATES_MM_PER_S
    if name == "en12512" and not slowest <= rate_mm_per_s <= fastest:
        warnings.append(f"EN 12512 asks for a rate of slip from {slowest} to {fastest} mm/s.")
    if amplitudes.max() < reference * (1 - 1e-9):
        warnings.append(f"The protocol stops short of {protocol.reference}.")
    saved = None
    if save is not None:
        rows = zip(times.tolist(), (1e3 * displacements).tolist(), strict=True)
        saved = write_csv(save, HISTORY_COLUMNS, rows, overwrite=overwrite)
    return ProtocolResult(
        name, protocol, reference, rate, one_sided, amplitudes, times, displacements, saved, tuple(warnings)
    )


def _set_points(times: Array, points: Array, rate_hz: float) -> tuple[Array, Array]:
    """Each excursion is slowed to a whole number of samples, so that every amplitude is reached exactly."""
    places = np.r_[0.0, np.cumsum(np.maximum(np.ceil(np.diff(times) * rate_hz - 1e-6), 1))]
    if places[-1] > MAX_SAMPLES:
        cause = f"The history would have {places[-1]:,.0f} samples, and the limit is {MAX_SAMPLES:,}"
        raise TimberlabError(cause, "Lower --sample-rate-hz, or leave it out for the turning points alone")
    samples = np.arange(places[-1] + 1)
    return samples / rate_hz, np.interp(samples, places, points)
