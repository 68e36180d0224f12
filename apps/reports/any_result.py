"""For notebooks: the JSON object and the report of any job's result."""

import importlib
import json
import pkgutil
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from acquisition.files.access import PathLike
from acquisition.files.saved import to_json
from apps import reports
from apps.reports.document import Report
from apps.reports.folder import write_folder


def describe(result: object) -> dict[str, Any]:
    """The object that the job's command prints with ``--json``. Its keys carry their units."""
    return json.loads(to_json(_report_of(result).result()))


def write_report(result: object, folder: PathLike, *, overwrite: bool = False) -> Path:
    """Write the folder that the job's command writes with ``--out``, and return the path of its report.html."""
    return write_folder(_report_of(result), folder, overwrite=overwrite)


def _report_of(result: object) -> Report:
    if type(result) not in _presenters():
        raise TypeError(f"A {type(result).__name__} is not the result of a job")
    return _presenters()[type(result)](result)


@cache
def _presenters() -> dict[Any, Callable[[Any], Report]]:
    """Every ``<job>_report(result)`` of this package, by the type of result that it is annotated to take."""
    found = {}
    for module in pkgutil.iter_modules(reports.__path__):
        for name, function in vars(importlib.import_module(f"{reports.__name__}.{module.name}")).items():
            if name.endswith("_report") and function.__annotations__.get("return") is Report:
                found[next(iter(function.__annotations__.values()))] = function
    return found
