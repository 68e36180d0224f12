"""Frequency weightings against ISO 8041-1: one-third-octave factors and saw-tooth bursts."""

import numpy as np
import pytest
from scipy.signal import lfilter

from models.floors.metrics import mtvv, rms, vdv
from models.floors.weightings import apply_weighting, weighting_response

CENTRES_HZ = 10 ** (np.arange(-3, 20) / 10)
_FACTORS = {
    "Wk": ".4188 .4588 .4767 .4825 .4846 .4935 .5308 .6335 .8071 .9648 1.039 1.054 1.037 .9884 .8989 .7743 .6373 "
    ".5103 .4031 .3160 .2451 .1857 .1339",
    "Wd": ".8540 .9443 .9914 1.011 1.007 .9707 .8913 .7733 .6398 .5143 .4081 .3226 .2550 .2017 .1597 .1266 .1004 "
    ".07958 .06299 .04965 .03872 .02946 .02130",
    "Wb": ".3347 .3666 .3808 .3853 .3864 .3916 .4168 .4960 .6653 .8850 1.026 1.054 1.026 .9745 .9042 .8144 .7088 "
    ".5973 .4906 .3950 .3118 .2389 .1734",
    "Wm": ".3684 .5304 .7003 .8329 .9071 .9342 .9319 .9101 .8721 .8184 .7498 .6692 .5819 .4941 .4114 .3375 .2738 "
    ".2203 .1760 .1396 .1093 .08336 .06036",
}
FACTORS = {name: np.array(text.split(), dtype=float) for name, text in _FACTORS.items()}

# RMS, VDV, linear MTVV and exponential MTVV, for bursts of 1, 4 and 16 cycles and for the continuous signal.
BURSTS = {
    "Wk": ".0299 .323 .0944 .0922  .0577 .455 .182 .171  .115 .648 .363 .289  .362 1.15 .364 .363",
    "Wd": ".00669 .0779 .0212 .0197  .0116 .0923 .0366 .033  .0197 .115 .0611 .0481  .059 .197 .0611 .0594",
    "Wb": ".0314 .342 .0991 .0968  .0614 .482 .194 .182  .123 .685 .387 .309  .387 1.22 .388 .388",
    "Wm": ".0149 .165 .0472 .0456  .0264 .211 .0836 .0775  .0507 .294 .16 .126  .158 .52 .16 .159",
}


def worst(ours, reference):
    place = np.argmax(np.abs(np.asarray(ours) / reference - 1))
    return {"ours": ours[place], "reference": reference[place]}


@pytest.mark.parametrize("name", FACTORS)
def test_analogue_factors(agrees, name):
    """The table has four figures."""
    ours = np.abs(weighting_response(CENTRES_HZ, name))
    quantity = f"{name} factor, worst of 23 bands"
    agrees(quantity, **worst(ours, FACTORS[name]), source="ISO 8041-1, annex B", rel=0.001)


@pytest.mark.parametrize("rate_hz", [100, 250, 1000])
def test_weighted_sines(agrees, rate_hz):
    """2 % is the product's own target; the standard allows 11 %."""
    centres = CENTRES_HZ[0.4 * rate_hz >= CENTRES_HZ]
    sines = np.sin(2 * np.pi * centres[:, None] * np.arange(30 * rate_hz) / rate_hz)
    steady = slice(8 * rate_hz, 28 * rate_hz)
    ours = [
        rms(weighted[steady]) / rms(sine[steady])
        for name in FACTORS
        for sine, weighted in zip(sines, apply_weighting(sines, rate_hz, name), strict=True)
    ]
    reference = np.concatenate([factors[: len(centres)] for factors in FACTORS.values()])
    quantity = f"Gain on a sine sampled at {rate_hz} Hz, worst of four weightings up to 40 % of the rate"
    agrees(quantity, **worst(ours, reference), source="ISO 8041-1, annex B", rel=0.02)


def saw_tooth(cycles, rate_hz):
    time = np.arange(60 * rate_hz) / rate_hz
    turns = (time if cycles is None else (time - 1) % 10) * 100 / (2 * np.pi)
    wave = 2 * ((turns + 0.5) % 1) - 1
    return wave if cycles is None else wave * ((turns < cycles) & (time >= 1))


@pytest.mark.parametrize("name", BURSTS)
def test_bursts(agrees, name):
    """The standard allows 10 %, and 12 % for VDV. Three figures and a sampled edge leave up to 2 %."""
    rate_hz, ours = 8000, []
    for cycles in (1, 4, 16, None):
        weighted = apply_weighting(saw_tooth(cycles, rate_hz), rate_hz, name)
        ours += [rms(weighted), vdv(weighted, rate_hz), mtvv(weighted, rate_hz)]
        kept = np.exp(-1 / rate_hz)  # The product averages linearly; this column tests the weighted signal alone.
        ours.append(np.sqrt(lfilter([1 - kept], [1, -kept], weighted**2).max()))
    reference = np.array(BURSTS[name].split(), dtype=float)
    quantity = f"{name} saw-tooth bursts, worst of 16 values of RMS, VDV and MTVV (SI)"
    agrees(quantity, **worst(ours, reference), source="ISO 8041-1, burst test", rel=0.02)
