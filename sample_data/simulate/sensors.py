"""Simulates the files of sample_data/sensors: a load cell's reference points, and an accelerometer's flip."""

from pathlib import Path

import numpy as np

from apps.jobs.sensor import calibrate_sensor

FOLDER = Path(__file__).parent.parent / "sensors"


def _write(name: str, header: str, row_format: str, *columns: np.ndarray) -> Path:
    """With the line ends that git keeps, since load_cell.json holds its table's hash."""
    with (FOLDER / name).open("wb") as stream:
        np.savetxt(stream, np.column_stack(columns), row_format, header=header, comments="")
    return FOLDER / name


def main() -> None:
    random = np.random.default_rng(3)
    # 2.004 mV/V at 100 kN, with a bow of 0.05 % and a hysteresis of 0.04 % of the span.
    load = np.r_[np.arange(0.0, 101, 10), np.arange(90.0, -1, -10)]
    bow = 4 * load / 100 * (1 - load / 100)
    falling = np.arange(len(load)) > load.argmax()
    signal = 0.012 + 2.004 * (load / 100 + bow * (5e-4 + 4e-4 * (falling - 0.5))) + random.normal(0, 4e-5, len(load))
    table = _write("load_cell_points.csv", "Reference (kN),Signal (mV/V)", "%g,%.5f", load, signal)
    calibrate_sensor(table, name="100 kN load cell (simulated)", save=FOLDER / "load_cell.json", overwrite=True)

    # 0.662 V per g about 1.648 V, as of a MEMS accelerometer on 3.3 V.
    times = np.arange(200) / 100
    for name, sign in (("up", 1), ("down", -1)):
        volts = 1.648 + sign * 0.662 + random.normal(0, 8e-4, len(times))
        _write(f"accelerometer_{name}.csv", "Time (s),Output (V)", "%.2f,%.4f", times, volts)


if __name__ == "__main__":
    main()
