"""From the measured walks to a verdict, which is withheld or qualified where the recording does not bear it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from calibration.phone.correction import Corrected
from calibration.site.trust import Finding
from models.floors.comfort import Comfort, judge_comfort
from models.floors.metrics import Metrics

RESPONSE_PERCENTILE = 90


@dataclass(frozen=True)
class Verdict:
    result: Literal["pass", "fail", "inconclusive"]
    comfort: Comfort | None
    """From the best estimate; None if there is no verdict."""
    band: tuple[Comfort, Comfort] | None
    """From the two ends of the correction's band."""
    doubts: tuple[Finding, ...]
    """What makes it inconclusive, or else only indicative."""

    @property
    def borderline(self) -> bool:
        return self.band is not None and self.band[0].passes != self.band[1].passes

    @property
    def confident(self) -> bool:
        return self.result != "inconclusive" and not self.doubts and not self.borderline


def typical_vdv(walks: Sequence[Metrics]) -> float:
    """The VDV of the one walk that, repeated, gives the same dose as this mix: the fourth-power mean."""
    return float(np.mean([walk.vdv**4 for walk in walks]) ** 0.25)


def judge_walks(walks: Sequence[Metrics], use: str, crossings: float) -> Comfort:
    response_factor = float(np.percentile([walk.response_factor for walk in walks], RESPONSE_PERCENTILE))
    return judge_comfort(typical_vdv(walks), response_factor, use, crossings)


def reach_verdict(walks: Sequence[Corrected], findings: Sequence[Finding], use: str, crossings: float) -> Verdict:
    def having(*severities: str) -> tuple[Finding, ...]:
        return tuple(finding for finding in findings if finding.severity in severities)

    judged = partial(judge_walks, use=use, crossings=crossings)
    if having("no_verdict") or not walks:
        return Verdict("inconclusive", None, None, having("no_verdict"))
    comfort = judged([walk.best for walk in walks])
    if comfort.passes and having("no_pass"):
        return Verdict("inconclusive", None, None, having("no_pass"))
    band = judged([walk.low for walk in walks]), judged([walk.high for walk in walks])
    if comfort.passes:
        return Verdict("pass", comfort, band, having("caution"))
    return Verdict("fail", comfort, band, having("caution", "overstated"))
