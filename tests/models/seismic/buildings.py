"""Small structures and ground motions for the solver's tests and benchmarks."""

import math

import numpy as np

from models.hysteresis.bilinear import Bilinear
from models.hysteresis.pivot import Pivot
from models.seismic.floor_plan import Storey
from models.seismic.ground_motion import GroundMotionPair
from models.seismic.light_frame import Wall
from models.seismic.spring_limits import spring_limits
from models.seismic.structure import Damping, Drift, Spring, Structure
from sample_data import sample_path

SAMPLES = sample_path("")
PIVOT = Pivot(((0.008, 24e3), (0.035, 36e3), (0.05, 28.8e3), (0.1, 0.0)), 1000, 0.45)
BILINEAR = Bilinear(3e6, 30e3, 0.03)
X, Y = 0.0, math.pi / 2


def wall(storey, centre, angle, law, **others):
    yielding, ultimate = spring_limits(law)
    return Wall(f"{centre}", storey, centre, angle, 2.95, law, yielding, ultimate, **others)


def eccentric_building(law, *, set_back=True, **others):
    """Three storeys, stiffer to the south and the west. The top floor is smaller and lies to one side."""
    storeys = [Storey(3.0, 24e3, (5.0, 3.0), 24e3 * 136 / 12), Storey(3.0, 22e3, (5.0, 3.0), 22e3 * 136 / 12)]
    storeys.append(Storey(2.8, 9e3, (4.0, 3.2) if set_back else (5.0, 3.0), 9e3 * 100 / 12))
    places = [
        ((2, 0), X, 1.3),
        ((8, 0), X, 1.2),
        ((5, 6), X, 1.4),
        ((0, 3), Y, 1.8),
        ((4, 3), Y, 1.0),
        ((9, 3), Y, 1.1),
    ]
    walls = [
        wall(storey, centre, angle, law.scaled(size * share), **others)
        for storey, share in enumerate((1.4, 1.1, 0.6))
        for centre, angle, size in places
    ]
    return storeys, walls


def forty_walls(law, copies=1):
    """Four storeys of ten walls, or each of those cut into ``copies`` that stand a little apart."""
    storeys = [Storey(3.15, mass, (5.4, 3.2), mass * 159 / 12) for mass in (33e3, 33e3, 33e3, 11e3)]
    places = [((x, y), X) for x, y in ((2, 0), (9, 0.1), (2, 2.8), (9, 3.0), (2, 6.3), (9, 6.4))]
    places += [((x, 3.2), Y) for x in (0.0, 3.5, 6.5, 10.8)]
    walls = [
        wall(storey, (x + 0.01 * copy, y + 0.01 * copy), angle, law.scaled(share * (1.4 if angle else 1) / copies))
        for storey, share in enumerate((1.3, 1.1, 0.9, 0.5))
        for (x, y), angle in places
        for copy in range(copies)
    ]
    return storeys, walls


def oscillator(law, mass=1e4, damping=0.0, height=3.0, **spring):
    limits = dict(zip(("yield_deformation", "ultimate_deformation"), spring_limits(law), strict=True))
    return Structure(
        np.array([mass]),
        [Spring("wall", law, {0: 1.0}, direction=0, **(limits | spring))],
        [np.ones(1)],
        [{0: 1.0}],
        height,
        [Drift("storey 1", {0: 1 / height}, storey=1)],
        damping=Damping(damping),
    )


def motion(x, y=None, step=0.01, name="made up"):
    x = np.asarray(x, dtype=float)
    return GroundMotionPair(name, step, x, np.zeros_like(x) if y is None else np.asarray(y, dtype=float))


def noise(seed=0, seconds=8.0, step=0.01):
    """Two components of filtered noise that rise and die away, with a PGA of 3 m/s²."""
    times = np.arange(round(seconds / step)) * step
    window = np.hanning(round(0.16 / step))
    parts = [
        np.convolve(np.diff(white, prepend=0) + 0.1 * white, window, "same") * np.sin(np.pi * times / seconds) ** 2
        for white in np.random.default_rng(seed).normal(size=(2, len(times)))
    ]
    return motion(*(3 * part / np.abs(parts).max() for part in parts), step, f"noise {seed}")
