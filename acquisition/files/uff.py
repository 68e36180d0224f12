"""Time histories in dataset 58 of the Universal File Format, as text or binary."""

import re
import warnings as python_warnings
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.files.options import ReadOptions
from acquisition.files.table_recording import find_gaps
from acquisition.files.text import within_limit
from acquisition.recording import Calibration, Channel, EvenTime, Gap, Recording, StampedTime
from acquisition.units import find_unit, in_si
from models.errors import TimberlabError

Dataset = dict[str, Any]

_FUNCTIONS = {
    2: "an auto spectrum",
    3: "a cross spectrum",
    4: "a frequency response function",
    6: "a coherence",
    9: "a power spectral density (a spectrum)",
    12: "a spectrum",
}
_TIME_RESPONSE, _GENERAL, _TIME_AXIS = 1, 0, 17
# The ordinate's specific data type, with its SI unit and the factor of dataset 164 that scales it.
_ORDINATES = {8: ("m", "length"), 9: ("N", "force"), 11: ("m/s", "length"), 12: ("m/s²", "length"), 13: ("N", "force")}
_DIRECTIONS = {1: "+X", 2: "+Y", 3: "+Z", -1: "-X", -2: "-Y", -3: "-Z"}


def is_uff(head: bytes, path: Path) -> bool:
    start = re.match(rb"(?:\xef\xbb\xbf)?\s*? {4}-1 *\r?\n {2,4}(15|18|55|58|82|151|164|24\d\d)(b| *\r?\n)", head)
    return start is not None


def read_uff(path: Path, options: ReadOptions) -> Recording:
    datasets = _datasets(within_limit(path))
    functions = [dataset for dataset in datasets if dataset["type"] == 58]
    histories = [dataset for dataset in functions if _is_history(dataset)]
    others = sorted(
        {_FUNCTIONS.get(d["func_type"], "a function of another kind") for d in functions if not _is_history(d)}
    )
    if not histories:
        cause = f"It holds {' and '.join(others)}, not a time history" if others else "It holds no whole dataset 58"
        raise TimberlabError(cause, "Export the time histories", file=path)
    warnings = [f"Left out, since they are no time histories: {', '.join(others)}."] if others else []
    with path.open("rb") as stream:
        stream.seek(max(0, path.stat().st_size - 200))
        if not stream.read().rstrip(b" \r\n\0\x1a").endswith(b" -1"):
            warnings.append("The file ends inside a dataset, which was left out.")
    system = next((dataset for dataset in datasets if dataset["type"] == 164), {})
    names = [_name(dataset) for dataset in histories]
    counts = Counter(names)
    channels: list[Channel] = []
    gaps: list[Gap] = []
    for number, (name, dataset) in enumerate(zip(names, histories, strict=True), start=1):
        name = name if counts[name] == 1 and name else f"{name} dataset {number}".strip()
        count = dataset["num_pts"]
        # Some writers fill the last line with zeros.
        if not 0 <= len(dataset["data"]) - count < 6 or count < 1:
            cause = f"'{name}' should have {count} values and has {len(dataset['data'])}"
            raise TimberlabError(cause, "Export it again", file=path)
        time = _time(dataset, name, path)
        gaps += find_gaps(time.times(0, count), (name,)) if isinstance(time, StampedTime) else []
        unit, calibration = _unit(dataset, system)
        channels.append(Channel(name, unit, dataset["data"][:count], time, calibration))
    return Recording(tuple(channels), path, "UFF 58", gaps=tuple(gaps), warnings=tuple(warnings))


def _datasets(path: Path) -> list[Dataset]:
    import pyuff

    try:
        with python_warnings.catch_warnings(action="ignore"):
            file = pyuff.UFF(str(path))
            datasets = [file.read_sets(index) for index, kind in enumerate(file.get_set_types()) if kind in (58, 164)]
        for dataset in datasets:
            if dataset["type"] == 58:  # The library gives None for a field that is blank or cut off.
                dataset |= {key: int(dataset[key]) for key in ("func_type", "num_pts", "abscissa_spacing")}
                dataset |= {key: float(dataset[key] or 0) for key in ("abscissa_min", "abscissa_inc")}
    except Exception as error:  # The library raises nothing more specific.
        raise TimberlabError(f"A dataset is damaged ({str(error)[:80]})", "Export it again", file=path) from None
    return datasets


def _label(dataset: Dataset, key: str) -> str:
    # The library reads UTF-8 only, and the ² of Latin-1 is the one other character that units have.
    text = str(dataset.get(key) or "").strip().replace("/s\ufffd", "/s²")
    return "" if text.upper() == "NONE" else text


def _is_history(dataset: Dataset) -> bool:
    axis = find_unit(_label(dataset, "abscissa_axis_units_lab"))
    timed = axis.si == "s" if axis else dataset.get("abscissa_spec_data_type") == _TIME_AXIS
    kind = dataset["func_type"]
    return np.isrealobj(dataset["data"]) and (
        (kind == _TIME_RESPONSE and not axis) or (kind in (_GENERAL, 1) and timed)
    )


def _name(dataset: Dataset) -> str:
    node = f"{dataset['rsp_node']}{_DIRECTIONS.get(dataset['rsp_dir'], '')}" if dataset.get("rsp_node") else ""
    title = _label(dataset, "id1").partition(" : ")[0]
    return " ".join(filter(None, (_label(dataset, "rsp_ent_name") or title, node)))


def _time(dataset: Dataset, name: str, path: Path) -> EvenTime | StampedTime:
    axis = find_unit(_label(dataset, "abscissa_axis_units_lab"))
    second = axis.factor if axis else 1.0
    if not dataset["abscissa_spacing"]:
        times = dataset["x"][: dataset["num_pts"]] * second
        if np.isfinite(times).all() and (np.diff(times) >= 0).all():
            return StampedTime(times)
    elif 1e-12 < dataset["abscissa_inc"] < 1e12 and abs(dataset["abscissa_min"]) < 1e15:
        return EvenTime(1 / (dataset["abscissa_inc"] * second), ((0, dataset["abscissa_min"] * second),))
    raise TimberlabError(f"The times of '{name}' do not increase", "Export it again", file=path)


def _unit(dataset: Dataset, system: Dataset) -> tuple[str | None, Calibration]:
    written = _label(dataset, "ordinate_axis_units_lab")
    unit, measure = _ORDINATES.get(dataset.get("ordinate_spec_data_type") or 0, (None, ""))
    if not written and (system.get(measure) or 0) > 0:
        return unit, Calibration(1 / system[measure], source="the file's system of units")
    return in_si(written)
