"""Recordings for the tests of the floor check, the phone calibration and the modal analysis."""

import numpy as np
from scipy import signal

from sample_data import sample_path
from sample_data.simulate import phone as simulated

SAMPLES = sample_path("phone")
PROTOCOL = [SAMPLES / f"simulated-{name}.zip" for name in ("walks-along", "walks-across", "heel-drops")]
STILL = simulated.Phone(handled=False)


def write(path, times, *columns, names=None):
    """A plain table with a time and accelerations."""
    names = names or (["a (m/s^2)"] if len(columns) == 1 else [f"a{axis} (m/s^2)" for axis in "xyz"])
    rows = np.column_stack([times, *columns])
    path.write_text(simulated.table_text(",".join(["time (s)", *names]), rows, (7,) * rows.shape[1]), encoding="utf-8")
    return path


def decay(times, frequency_hz, damping):
    omega, after = 2 * np.pi * frequency_hz, np.maximum(times, 0)
    return np.exp(-damping * omega * after) * np.sin(omega * np.sqrt(1 - damping**2) * after)


def oscillator(force, rate_hz, frequency_hz, damping):
    """The acceleration of a unit mass, by SciPy."""
    omega = 2 * np.pi * frequency_hz
    above, below, _ = signal.cont2discrete(([1, 0, 0], [1, 2 * damping * omega, omega**2]), 1 / rate_hz, method="foh")
    return signal.lfilter(above[0], below, force)


def walked(seed=0, floor=None, phone=STILL, walks=6, **session):
    """The rows that a phone logs over a marker, some walks and a marker."""
    rng, floor = np.random.default_rng(seed), floor or simulated.Floor()
    pushes = simulated.walking_session(floor, rng, walks=walks, **session)
    return simulated.sensed(simulated.response(floor, pushes)[0], phone, rng)
