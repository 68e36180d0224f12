"""The options of an incremental dynamic analysis, as the user gives them, and their checks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict

from models.arrays import GRAVITY
from models.errors import TimberlabError
from models.options import in_range, one_of
from models.seismic.collapse_margin import code_period, total_dispersion
from models.seismic.ida_record import Components, Measure, Plan
from models.seismic.ida_tracing import Method, Rule, Tracing

MAX_STRIPES = 100
MAX_FIT_SAMPLES = 1000
MAX_STEPS_TO_HIGHEST = 2000

MAX_CURVES = 200_000
"""Buildings times records times draws."""


class IdaChoices(TypedDict, total=False):
    """The keyword options of the jobs: the fields of ``IdaOptions``."""

    collapse: str
    tracing: str
    intensity: str
    step_g: float
    resolution_g: float | None
    max_intensity_g: float
    slope_ratio: float
    components: str
    compare: bool
    stripes_g: Sequence[float]
    cloud: bool
    fit_samples: int
    seed: int
    refine: int
    category: str
    ratings: str


@dataclass(frozen=True)
class IdaOptions:
    collapse: str = "first"
    tracing: str = "steps"
    intensity: str = "pga"
    """The measure in which records are scaled. Collapse is reported in all three."""
    step_g: float = 0.1
    resolution_g: float | None = None
    max_intensity_g: float = 5.0
    slope_ratio: float = 0.2
    components: str = "both"
    compare: bool = True
    """Also find q by the other collapse rules and elastic stiffnesses."""
    stripes_g: Sequence[float] = ()
    cloud: bool = False
    fit_samples: int = 0
    """Repeat the analysis with this many draws from the uncertainty of the fitted models."""
    seed: int = 0
    refine: int = 1
    """Divides the time step."""
    category: str = "Dmax"
    ratings: str = "BBB"
    """With ``category``, for the FEMA P695 margin."""

    def check_size(self, buildings: int, records: int) -> None:
        if (curves := buildings * records * (1 + self.fit_samples)) > MAX_CURVES:
            raise TimberlabError(f"The study has {curves:,} curves, over the limit of {MAX_CURVES:,}", "Split it")

    def plan(self) -> Plan:
        """The same in SI units. Nonsense is refused here, before any work."""
        in_range(self.max_intensity_g, "--max-intensity", 0.001, 100)
        in_range(self.step_g, "--step", self.max_intensity_g / MAX_STEPS_TO_HIGHEST, 100)
        if self.resolution_g is not None:
            in_range(self.resolution_g, "--resolution", 1e-5, 100)
        in_range(self.slope_ratio, "--slope-ratio", 0.01, 0.9)
        in_range(self.fit_samples, "--fit-samples", 0, MAX_FIT_SAMPLES)
        in_range(self.seed, "--seed", 0, 2**32 - 1)
        in_range(self.refine, "--refine", 1, 64)
        if len(self.stripes_g) > MAX_STRIPES:
            raise TimberlabError(f"There are {len(self.stripes_g)} stripes", f"Give at most {MAX_STRIPES}")
        for stripe in self.stripes_g:
            in_range(stripe, "A stripe", 1e-4, 100)
        code_period(1.0, self.category)
        total_dispersion(self.ratings, 1.0)
        tracing = Tracing(
            one_of(self.tracing, "--tracing", Method),
            self.step_g * GRAVITY,
            self.resolution_g and self.resolution_g * GRAVITY,
            self.max_intensity_g * GRAVITY,
            self.slope_ratio,
            one_of(self.collapse, "--collapse", Rule),
            self.compare,
        )
        return Plan(
            tracing,
            one_of(self.intensity, "--intensity", Measure),
            one_of(self.components, "--components", Components),
            tuple(stripe * GRAVITY for stripe in sorted(set(self.stripes_g))),
            self.cloud,
            self.refine,
        )
