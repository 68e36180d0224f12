"""The demonstration's reports as the chapters of one."""

from dataclasses import replace

from apps.jobs.demo import Demo
from apps.reports.building import building_report
from apps.reports.cyclic import cyclic_report
from apps.reports.document import Report
from apps.reports.fit import fit_report
from apps.reports.floor_check import floor_check_report
from apps.reports.ida import ida_report


def demo_report(demo: Demo) -> Report:
    parts = {
        "cyclic": cyclic_report(demo.test),
        "fit": fit_report(replace(demo.fit, saved=None)),  # Its file was a temporary one.
        "building": building_report(demo.ida.building),
        "ida": ida_report(demo.ida),
        "floor_check": floor_check_report(demo.floor),
    }
    return Report(
        "demo",
        "From a wall test to a behaviour factor, and from a phone to a comfort verdict",
        "A simulated wall test is evaluated, fitted with the Pivot law, built into a house and shaken to collapse by "
        "real earthquakes. Then a simulated phone's recordings of a floor are judged for comfort.",
        {name: part.result() for name, part in parts.items()},
        inputs=list(dict.fromkeys(file for part in parts.values() for file in part.inputs)),
        parts=[part.as_chapter() for part in parts.values()],
    )
