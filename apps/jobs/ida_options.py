"""The options of an incremental dynamic analysis, as the user gives them, and their checks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypedDict, get_args

from models.arrays import GRAVITY
from models.errors import TimberlabError
from models.seismic.collapse_margin import code_period, total_dispersion
from models.seismic.ida_record import Components, Measure, Plan
from models.seismic.ida_tracing import Method, Rule, Tracing

MAX_STRIPES = 100
MAX_FIT_SAMPLES = 1000
MAX_STEPS_TO_HIGHEST = 2000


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

    def plan(self) -> Plan:
        """The same in SI units. Nonsense is refused here, before any work."""
        require_between("--max-intensity", self.max_intensity_g, 0.001, 100)
        require_between("--step", self.step_g, self.max_intensity_g / MAX_STEPS_TO_HIGHEST, 100)
        if self.resolution_g is not None:
            require_between("--resolution", self.resolution_g, 1e-5, 100)
        require_between("--slope-ratio", self.slope_ratio, 0.01, 0.9)
        require_between("--fit-samples", self.fit_samples, 0, MAX_FIT_SAMPLES)
        require_between("--seed", self.seed, 0, 2**32 - 1)
        require_between("--refine", self.refine, 1, 64)
        if len(self.stripes_g) > MAX_STRIPES:
            raise TimberlabError(f"There are {len(self.stripes_g)} stripes", f"Give at most {MAX_STRIPES}")
        for stripe in self.stripes_g:
            require_between("A stripe", stripe, 1e-4, 100)
        code_period(1.0, self.category)
        total_dispersion(self.ratings, 1.0)
        tracing = Tracing(
            one_of("--tracing", self.tracing, Method),
            self.step_g * GRAVITY,
            self.resolution_g and self.resolution_g * GRAVITY,
            self.max_intensity_g * GRAVITY,
            self.slope_ratio,
            one_of("--collapse", self.collapse, Rule),
            self.compare,
        )
        return Plan(
            tracing,
            one_of("--intensity", self.intensity, Measure),
            one_of("--components", self.components, Components),
            tuple(stripe * GRAVITY for stripe in sorted(set(self.stripes_g))),
            self.cloud,
            self.refine,
        )


def one_of(option: str, given: str, choices: Any) -> Any:
    """The member of a ``Literal`` that the user meant."""
    if (name := given.lower().replace("_", "-")) not in get_args(choices):
        raise TimberlabError(f"{option} is '{given}'", f"Give one of {', '.join(get_args(choices))}")
    return name


def require_between(option: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise TimberlabError(f"{option} is {str(value)[:30]}", f"Give a number from {low:g} to {high:.10g}")
