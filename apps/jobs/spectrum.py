"""The elastic response spectrum of an earthquake record."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from acquisition.files.access import PathLike
from acquisition.files.motions.directions import is_vertical
from acquisition.files.motions.records import read_motion, time_step
from acquisition.files.options import ReadOptions
from acquisition.files.saved import InputFile
from acquisition.recording import Channel
from apps.jobs.input_files import hash_measurements
from models.arrays import GRAVITY, Array
from models.errors import TimberlabError
from models.seismic.en1998_1_2004 import elastic_spectrum, spectrum_shape
from models.seismic.ground_motion import arias_intensity, peak_velocity, significant_duration
from models.seismic.response_spectrum import average_periods, pseudo_accelerations

MAX_PERIODS = 2000
MAX_AG_G = 5.0

_DEFAULT_PERIODS_S = np.r_[
    np.arange(2, 50) / 100, np.arange(25, 50) / 50, np.arange(20, 40) / 20, np.arange(20, 51) / 10
]


@dataclass(frozen=True, eq=False)
class ComponentSpectrum:
    """One component, in m and s."""

    name: str
    vertical: bool
    time_step_s: float
    acceleration: Array
    pga: float
    pgv: float
    arias_intensity: float
    significant_duration_s: float
    sa: Array
    """Pseudo-acceleration at each period."""
    sd: Array
    sa_avg: float | None


@dataclass(frozen=True, eq=False)
class SpectrumResult:
    format: str
    periods_s: Array
    damping: float
    main: ComponentSpectrum
    """The component that was asked for, or else the horizontal one with the largest peak."""
    components: tuple[ComponentSpectrum, ...]
    building_period_s: float | None
    code_name: str
    code_sa: Array | None
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]


def compute_spectrum(
    path: PathLike,
    *,
    periods_s: Sequence[float] | None = None,
    damping: float = 0.05,
    dt: float | None = None,
    unit: str | None = None,
    component: str | None = None,
    building_period_s: float | None = None,
    ag_g: float | None = None,
    ground: str = "A",
    spectrum_type: int = 1,
    **reading: Unpack[ReadOptions],
) -> SpectrumResult:
    """The spectrum of each component at ``periods_s`` (by default up to 5 s, from what the sampling resolves).

    ``building_period_s`` adds Sa_avg. ``ag_g`` adds the elastic spectrum of EN 1998-1 for comparison.
    """
    wanted = _DEFAULT_PERIODS_S if periods_s is None else np.array(periods_s, dtype=np.float64, ndmin=1)
    if not 1 <= len(wanted) <= MAX_PERIODS:
        raise TimberlabError(f"--periods has {len(wanted)} values", f"Give from 1 to {MAX_PERIODS}")
    if building_period_s is not None and not 0.01 <= building_period_s <= 30:
        raise TimberlabError(f"--building-period is {building_period_s:g}", "Give it in seconds, from 0.01 to 30")
    if ag_g is not None and not 0 < ag_g <= MAX_AG_G:
        raise TimberlabError(f"--ag is {ag_g:g}", f"Give it in g, above 0 and at most {MAX_AG_G:g}")
    shape = spectrum_shape(ground, spectrum_type)
    recording = read_motion(path, dt=dt, unit=unit, **reading)
    if periods_s is None:
        wanted = np.r_[0, wanted[wanted >= 2 * max(map(time_step, recording.channels))]]
    components = tuple(_spectrum(channel, wanted, damping, building_period_s) for channel in recording.channels)
    if component is None:
        main = max(components, key=lambda one: (not one.vertical, one.pga))
    else:
        main = components[recording.channels.index(recording.channel(component))]
    if main.pga == 0:
        raise TimberlabError("Every sample is zero", "Check the file", file=path)
    warnings = list(recording.warnings)
    if main.vertical and component is None:
        warnings.append("This is a vertical component.")
    if ((wanted > 0) & (wanted < 2 * main.time_step_s)).any():
        warnings.append(
            f"A record sampled every {main.time_step_s:g} s holds no motion with a period under "
            f"{2 * main.time_step_s:g} s, so the ordinates there tell little more than its peak acceleration."
        )
    return SpectrumResult(
        format=recording.format,
        periods_s=wanted,
        damping=damping,
        main=main,
        components=components,
        building_period_s=building_period_s,
        code_name=f"EN 1998-1 type {spectrum_type}, ground {ground.upper()}, {ag_g:g} g" if ag_g else "",
        code_sa=elastic_spectrum(wanted, ag_g * GRAVITY, shape, damping) if ag_g else None,
        inputs=hash_measurements(path, reading),
        warnings=tuple(warnings),
    )


def _spectrum(channel: Channel, periods: Array, damping: float, building_period: float | None) -> ComponentSpectrum:
    values, step = channel.values(), time_step(channel)
    sa = pseudo_accelerations(values, step, periods, damping)
    average = None
    if building_period is not None:
        ordinates = pseudo_accelerations(values, step, average_periods(building_period), damping)
        average = float(np.exp(np.log(ordinates).mean())) if ordinates.all() else 0.0
    return ComponentSpectrum(
        name=channel.name,
        vertical=is_vertical(channel.name),
        time_step_s=step,
        acceleration=values,
        pga=float(np.abs(values).max()),
        pgv=peak_velocity(values, step),
        arias_intensity=arias_intensity(values, step),
        significant_duration_s=significant_duration(values, step),
        sa=sa,
        sd=sa * (periods / (2 * np.pi)) ** 2,
        sa_avg=average,
    )
