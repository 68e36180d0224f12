"""Writes the simulated tests of sample_data/cyclic: ``python -m sample_data.simulate.cyclic``.

Cyclic tests follow the CUREE law with invented parameters, monotonic ones a Foschi curve; all carry seeded noise.
"""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from models.arrays import Array
from models.hysteresis.curee import Curee
from models.hysteresis.protocols import cycle_amplitudes, sampled, travel, turning_points

FOLDER = Path(__file__).parent.parent / "cyclic"

WALL = Curee(f0=27e3, fi=4.2e3, du=0.062, k0=3.3e6, r1=0.04, r2=-0.06, r3=1.1, r4=0.012, alpha=0.72, beta=1.06)
CONNECTION = Curee(f0=20e3, fi=2.6e3, du=0.020, k0=9e6, r1=0.045, r2=-0.07, r3=1.2, r4=0.012, alpha=0.7, beta=1.06)
NAIL = Curee(f0=850.0, fi=140.0, du=0.013, k0=0.9e6, r1=0.035, r2=-0.045, r3=1.3, r4=0.015, alpha=0.7, beta=1.07)
FLOOR = Curee(f0=42e3, fi=7e3, du=0.06, k0=5.5e6, r1=0.05, r2=-0.05, r3=1.1, r4=0.02, alpha=0.7, beta=1.05)

Columns = Mapping[str, tuple[Array, float, int]]
"""For each heading: the true values, the standard deviation of the noise, and the decimals written."""


def write(name: str, columns: Columns, random: np.random.Generator) -> None:
    noisy = [np.round(random.normal(values, noise), digits) + 0.0 for values, noise, digits in columns.values()]
    formats = [f"%.{digits}f" for _, _, digits in columns.values()]
    with (FOLDER / f"simulated-{name}.csv").open("w", encoding="ascii", newline="\n") as stream:
        np.savetxt(stream, np.column_stack(noisy), fmt=formats, delimiter=",", header=",".join(columns), comments="")


def protocol(name: str, reference: float, up_to: float, per_excursion: int) -> Array:
    """Every excursion gets the same number of samples, which keeps the small cycles sharp and the file small."""
    points = turning_points(cycle_amplitudes(name, reference, up_to))
    return np.r_[np.zeros(10), np.interp(sampled([0, len(points) - 1], 1 / per_excursion), range(len(points)), points)]


def wall(random: np.random.Generator) -> None:
    top = protocol("en12512", 0.010, 0.120, 64)
    force = WALL.forces(top)
    # Brackets and hold-downs are stronger than the sheathing, and take a small, slightly hysteretic part of the drift.
    slip = force / 22e6 + 0.012 * top
    rocking = force / 7e6 + 0.04 * top
    lifted, pressed = 0.9 * np.abs(rocking), -0.1 * np.abs(rocking)
    columns = {
        "time (s)": (travel(top) / 0.001 + 0.2 * np.minimum(np.arange(len(top)), 10), 0.0, 2),
        "top displacement (mm)": (1e3 * top, 0.02, 2),
        "force (kN)": (force / 1e3, 0.06, 2),
        "base slip (mm)": (1e3 * slip, 0.005, 3),
        "uplift left (mm)": (1e3 * np.where(rocking > 0, lifted, pressed), 0.005, 3),
        "uplift right (mm)": (1e3 * np.where(rocking < 0, lifted, pressed), 0.005, 3),
    }
    write("wall", columns, random)


def cyclic_test(name: str, law: Curee, path: Array, random: np.random.Generator) -> None:
    force = law.forces(path) / 1e3
    columns = {
        "displacement (mm)": (1e3 * path, 0.2 * path.max(), 3),
        "force (kN)": (force, 0.002 * force.max(), 3),
    }
    write(name, columns, random)


def joint(name: str, strength_kn: float, stiffness_kn_per_mm: float, random: np.random.Generator) -> None:
    """The loading of EN 26891 with an estimated load of 20 kN, and a little creep in each hold."""
    first, beyond = np.linspace(0, 8, 121), np.linspace(8, strength_kn, 240)[1:]
    grid = np.linspace(0, 16, 4000)
    shape = (1 + 0.02 * grid) * -np.expm1(-stiffness_kn_per_mm * grid / (strength_kn / 1.32))
    curve = strength_kn * shape / shape[-1]
    hold, down = np.linspace(0, 1, 31)[1:], np.linspace(8, 2, 91)[1:]
    top, recovery = float(np.interp(8, curve, grid)), 1.6 * stiffness_kn_per_mm
    slips = [np.interp(first, curve, grid), top + 0.03 * hold, top + 0.03 - (8 - down) / recovery]
    slips += [slips[-1][-1] - 0.01 * hold, slips[-1][::-1], np.interp(beyond, curve, grid) + 0.04]
    force = np.concatenate([first, np.full(30, 8.0), down, np.full(30, 2.0), down[::-1], beyond])
    columns = {
        "time (s)": (np.arange(len(force), dtype=np.float64), 0.0, 0),
        "slip (mm)": (np.concatenate(slips), 0.002, 3),
        "load (kN)": (force, 0.01, 3),
    }
    write(name, columns, random)


def beam(random: np.random.Generator) -> None:
    """80 × 160 mm over 2880 mm, with E = 11,500 MPa and G = 690 MPa. It breaks at 42 MPa."""
    b, h, span, a, gauge, modulus = 80, 160, 2880, 960, 800, 11_500
    force = np.linspace(0, 42 * b * h**2 / (3 * a), 300)
    softening = 1 + 0.25 * np.maximum(force / force[-1] - 0.6, 0) ** 2
    whole = force * ((3 * a * span**2 - 4 * a**3) / (4 * b * h**3 * modulus) + 3 * a / (5 * 690 * b * h)) * softening
    local = force * a * gauge**2 / (16 * modulus * b * h**3 / 12) * softening
    columns = {
        "deflection (mm)": (np.r_[whole, whole[-1] + 0.4], 0.01, 2),
        "local (mm)": (np.r_[local, local[-1] + 0.1], 0.002, 3),
        "load (kN)": (np.r_[force, 0.2 * force[-1]] / 1e3, 0.02, 2),
    }
    write("beam", columns, random)


def main() -> None:
    random = np.random.default_rng(12512)
    wall(random)
    for number, (strength, size) in enumerate(((1.0, 1.0), (1.09, 1.07), (0.94, 0.92)), start=1):
        path = protocol("en12512", 0.0035, 0.036, 24)
        cyclic_test(f"connection-{number}", CONNECTION.scaled(strength, size), path, random)
    cyclic_test("nail", NAIL, protocol("iso16670", 0.018, 0.026, 32), random)
    cyclic_test("diaphragm", FLOOR, protocol("iso21581", 0.06, 0.06, 24), random)
    for number, (strength, stiffness) in enumerate(((21.2, 9.0), (19.4, 8.1), (22.6, 9.6)), start=1):
        joint(f"joint-{number}", strength, stiffness, random)
    beam(random)


if __name__ == "__main__":
    main()
