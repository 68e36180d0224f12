"""Simulated recordings of a floor: the protocol's three phone files, a phone beside a reference, and five sensors.

Run ``python -m sample_data.simulate.phone`` to write them again. The floor is a simply supported plate given by its
modes. It shares no code with the product's own floor model, so the tests that use it check that code from outside.
"""

import zipfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import signal
from scipy.interpolate import CubicSpline

from models.arrays import GRAVITY, Array

RATE_HZ = 1000


@dataclass(frozen=True)
class Floor:
    frequency_hz: float = 11.5
    damping: float = 0.025
    modal_mass_kg: float = 1100.0
    span_m: float = 4.6
    width_m: float = 4.2
    modes: tuple[tuple[int, int, float], ...] = ((1, 1, 1.0), (1, 2, 1.35), (1, 3, 1.95), (2, 1, 3.7))
    """Half-waves along and across the joists, and the frequency as a multiple of the first."""


@dataclass(frozen=True)
class Phone:
    rate_hz: float = 199.3
    noise: float = 0.005
    jitter_s: float = 0.0003
    corner_hz: float | None = None
    """Of a second-order Butterworth low-pass in the sensor."""
    gravity: tuple[float, float, float] = (0.02, -0.03, 1.0)
    """Its direction in the phone's axes."""
    clock_drift: float = 0.0
    handled: bool = True


@dataclass(frozen=True)
class Push:
    """One foot on the floor. ``along`` and ``across`` are shares of the span and of the width."""

    time_s: float
    force: Array
    along: float
    across: float


def footfall(weight: float, pace_hz: float) -> Array:
    """Two humps, and the brief blow of the heel that makes a stiff floor ring."""
    time = np.arange(0, 1.2 / pace_hz, 1 / RATE_HZ)
    phase = np.pi * time / time[-1]
    return weight * (np.sin(phase) + 0.25 * np.sin(3 * phase) + 0.3 * np.exp(-(((time - 0.025) / 0.011) ** 2)))


def heel_drop(time_s: float, rng: np.random.Generator, along: float = 0.46, across: float = 0.46) -> Push:
    return Push(time_s, rng.uniform(1500, 2300) * np.sin(np.linspace(0, np.pi, 36)), along, across)


def walking_session(
    floor: Floor,
    rng: np.random.Generator,
    *,
    across: bool = False,
    walks: int = 20,
    pause_s: tuple[float, float] = (2.0, 3.0),
    slow_hz: tuple[float, float] = (1.2, 1.5),
) -> list[Push]:
    """A marker, normal walks, as many fast ones, and a marker."""
    pushes, time_s = [heel_drop(6.0, rng)], 9.0
    length_m = floor.width_m if across else floor.span_m
    for walk in range(walks):
        pace_hz = rng.uniform(*slow_hz) if walk < walks / 2 else rng.normal(2.0, 0.05)
        for step, place_m in enumerate(np.arange(rng.uniform(0.1, 0.5), length_m, rng.normal(0.68, 0.03))):
            path, side = place_m / length_m, 0.5 + 0.025 * (-1) ** step
            force = footfall(740 * rng.normal(1, 0.06), pace_hz)
            pushes.append(Push(time_s, force, *((side, path) if across else (path, side))))
            time_s += rng.normal(1, 0.03) / pace_hz
        time_s += rng.uniform(*pause_s)
    return [*pushes, heel_drop(time_s + 1.5, rng)]


def heel_drop_session(rng: np.random.Generator, drops: int = 12, apart_s: float = 3.5) -> list[Push]:
    return [heel_drop(6.0 + apart_s * (drop + rng.uniform(-0.1, 0.1)), rng) for drop in range(drops)]


def response(floor: Floor, pushes: list[Push], sensors: tuple[tuple[float, float], ...] = ((0.5, 0.5),)) -> Array:
    """The vertical acceleration at ``RATE_HZ``, with a row for each sensor."""
    count = round((pushes[-1].time_s + 8) * RATE_HZ)
    total = np.zeros((len(sensors), count))
    for waves_along, waves_across, multiple in floor.modes:
        waves = np.pi * np.array([waves_along, waves_across])
        force = np.zeros(count)
        for push in pushes:
            first = round(push.time_s * RATE_HZ)
            force[first : first + len(push.force)] += push.force * np.sin(waves * (push.along, push.across)).prod()
        omega = 2 * np.pi * floor.frequency_hz * multiple
        oscillator = [1 / floor.modal_mass_kg, 0, 0], [1, 2 * floor.damping * omega, omega**2]
        numerator, denominator, _ = signal.cont2discrete(oscillator, 1 / RATE_HZ, method="foh")
        total += np.sin(waves * sensors).prod(axis=1)[:, None] * signal.lfilter(numerator[0], denominator, force)
    return total


def sensed(vertical: Array, phone: Phone, rng: np.random.Generator) -> Array:
    """What the phone logs: rows of time, x, y and z, with gravity."""
    if phone.corner_hz:
        vertical = signal.sosfilt(signal.butter(2, phone.corner_hz, fs=RATE_HZ, output="sos"), vertical)
    fine = np.arange(len(vertical)) / RATE_HZ
    times = np.arange(0.01, fine[-1] - 0.01, 1 / phone.rate_hz)
    times = np.sort(times + rng.uniform(-phone.jitter_s, phone.jitter_s, len(times)))
    up = np.array(phone.gravity) / np.linalg.norm(phone.gravity)
    axes = np.outer(GRAVITY + CubicSpline(fine, vertical)(times), up) + rng.normal(0, phone.noise, (len(times), 3))
    if phone.handled:
        touched = np.clip(2.5 - np.minimum(times, times[-1] - times), 0, 1)[:, None]
        tremor = signal.lfilter(*signal.butter(2, 6, fs=phone.rate_hz), rng.normal(0, 4, axes.shape), axis=0)
        axes += touched * tremor
    return np.column_stack([(times - times[0]) * (1 + phone.clock_drift), axes])


def table_text(header: str, rows: Array, decimals: tuple[int, ...]) -> str:
    line = ",".join(f"%.{places}f" for places in decimals) + "\n"
    return f"{header}\n{line * len(rows) % tuple(rows.ravel().tolist())}"


def write_phyphox(path: Path, rows: Array, model: str = "Simulated phone") -> Path:
    """A zip laid out as phyphox exports it."""
    header = ",".join(['"Time (s)"', *(f'"Acceleration {axis} (m/s^2)"' for axis in "xyz")])
    members = {
        "Raw Data.csv": table_text(header, rows, (5, 3, 3, 3)),
        "meta/device.csv": f'"property","value"\n"deviceModel","{model}"\n',
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in members.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED, 4)
    return path


def write_sensors(path: Path, values: Array, names: list[str], rate_hz: int, start_s: float = 0.0) -> Path:
    """Laboratory accelerometers: filtered against aliasing, evenly sampled, and without gravity."""
    kept = signal.resample_poly(values, rate_hz, RATE_HZ, axis=1, window=("kaiser", 8))[:, round(start_s * rate_hz) :]
    header = ",".join(["Time (s)", *(f"{name} (m/s^2)" for name in names)])
    rows = np.column_stack([np.arange(kept.shape[1]) / rate_hz, kept.T])
    path.write_text(table_text(header, rows, (3, *[4] * len(names))), encoding="utf-8", newline="\n")
    return path


def write_protocol(folder: Path, floor: Floor, phone: Phone, seed: int) -> list[Path]:
    rng = np.random.default_rng(seed)
    sessions = {
        "walks-along": walking_session(floor, rng),
        "walks-across": walking_session(floor, rng, across=True),
        "heel-drops": heel_drop_session(rng),
    }
    return [
        write_phyphox(folder / f"simulated-{name}.zip", sensed(response(floor, pushes)[0], phone, rng))
        for name, pushes in sessions.items()
    ]


def write_pair(folder: Path, floor: Floor, phone: Phone, seed: int, walks: int = 12, drops: int = 6) -> list[Path]:
    """The reference starts 3.2 s after the phone."""
    rng = np.random.default_rng(seed)
    pushes = walking_session(floor, rng, walks=walks)
    pushes += [heel_drop(pushes[-1].time_s + 3 * (drop + 1), rng) for drop in range(drops)]
    vertical = response(floor, pushes)
    noisy = vertical + rng.normal(0, 2e-4, vertical.shape)
    return [
        write_phyphox(folder / "simulated-pair-phone.zip", sensed(vertical[0], phone, rng)),
        write_sensors(folder / "simulated-pair-reference.csv", noisy, ["Acceleration"], 250, start_s=3.2),
    ]


SAMPLE_PHONE = Phone(corner_hz=20.0, clock_drift=120e-6)
SENSOR_PLACES = tuple((0.5, place / 6) for place in range(1, 6))


def main() -> None:
    folder = Path(__file__).parents[1] / "phone"
    write_protocol(folder, Floor(), SAMPLE_PHONE, seed=1)
    write_pair(folder, Floor(frequency_hz=17.0, modal_mass_kg=500.0), SAMPLE_PHONE, seed=2)
    rng = np.random.default_rng(3)
    values = response(Floor(), [heel_drop(1 + 4 * drop, rng, across=0.22) for drop in range(4)], SENSOR_PLACES)
    names = [f"Acceleration {number}" for number in range(1, 6)]
    noisy = (values + rng.normal(0, 0.002, values.shape))[:, : 17 * RATE_HZ]
    write_sensors(folder / "simulated-five-sensors.csv", noisy, names, 200)


if __name__ == "__main__":
    main()
