"""Writes the simulated ground motions of sample_data/motions: ``python -m sample_data.simulate.motions``.

Each is seeded noise, shaped by a Clough-Penzien filter and a rise-and-decay envelope. None is a real earthquake.
"""

from pathlib import Path

import numpy as np

from models.arrays import Array

FOLDER = Path(__file__).parent.parent / "motions"
TIME_STEP_S = 0.02
# Name: duration (s), frequency of the ground (Hz), peak of the stronger component (g).
SITES = {"rock": (12.0, 3.2, 0.32), "stiff-soil": (14.0, 2.2, 0.27), "soft-soil": (16.0, 1.4, 0.22)}


def simulate(random: np.random.Generator, duration_s: float, ground_hz: float) -> Array:
    """One component with a peak of 1."""
    times = np.arange(round(duration_s / TIME_STEP_S)) * TIME_STEP_S
    rise = times / (0.2 * duration_s)
    noise = random.standard_normal(len(times)) * rise**2 * np.exp(-2 * rise) * np.minimum(1, times[::-1])
    frequency = np.fft.rfftfreq(4 * len(times), TIME_STEP_S)
    ground, low = 1j * frequency / ground_hz, 1j * frequency / 0.3
    shape = (1 + 1.2 * ground) / (1 + 1.2 * ground + ground**2) * low**2 / (1 + 1.4 * low + low**2)
    motion = np.fft.irfft(np.fft.rfft(noise, 4 * len(times)) * shape / (1 + (frequency / 12) ** 4))[: len(times)]
    return motion / np.abs(motion).max()


def main() -> None:
    random = np.random.default_rng(695)
    for site, (duration_s, ground_hz, peak_g) in SITES.items():
        for direction, share in ((0, 1.0), (90, 0.85)):
            values = share * peak_g * simulate(random, duration_s, ground_hz)
            lines = [
                "SIMULATED RECORD IN THE PEER FORMAT",
                f"Simulated earthquake, no date, {site}, {direction}",
                "ACCELERATION TIME SERIES IN UNITS OF G",
                f"NPTS= {len(values)}, DT= {TIME_STEP_S} SEC",
                *("".join(f"{value:9.5f}" for value in values[at : at + 8]) for at in range(0, len(values), 8)),
            ]
            file = FOLDER / f"simulated-{site}-{direction:03}.AT2"
            file.write_text("\n".join(lines) + "\n", encoding="ascii", newline="\n")


if __name__ == "__main__":
    main()
