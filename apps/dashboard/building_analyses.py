"""The analyses of a building that need no entries, each in a tab of the Building page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from apps.dashboard.command_line import command
from apps.dashboard.downloads import Download, of_file
from apps.dashboard.results import show_report
from apps.dashboard.running import on_request, progress_bar
from apps.dashboard.workspace import scratch_path
from apps.jobs.clt_design import design_clt
from apps.jobs.clt_modulus import find_equivalent_moduli
from apps.jobs.clt_period import find_rocking_periods
from apps.jobs.masonry_design import design_retrofit
from apps.jobs.masonry_floors import compare_floors
from apps.jobs.pushover import run_pushover
from apps.reports.clt_design import clt_design_report
from apps.reports.clt_modulus import clt_modulus_report
from apps.reports.clt_period import clt_period_report
from apps.reports.document import Report
from apps.reports.masonry_design import masonry_design_report
from apps.reports.masonry_floors import floor_comparison_report
from apps.reports.pushover import pushover_report


@dataclass(frozen=True)
class Analysis:
    title: str
    button: str
    command: str
    job: Callable[..., Any]
    report: Callable[[Any], Report]
    counts: str = ""
    """What its progress bar counts, if it has one."""
    saves: str = ""
    """The name of the building file that it writes, if it does."""


_PUSHOVER = Analysis("Pushover", "Run the pushover", "pushover", run_pushover, pushover_report)
_BY_SYSTEM = {
    "clt": (
        Analysis(
            "Connections", "Design the connections", "design", design_clt, clt_design_report, saves="designed.toml"
        ),
        Analysis("Rocking period", "Find the periods", "clt period", find_rocking_periods, clt_period_report, "walls"),
        Analysis("Equivalent modulus", "Find the moduli", "clt modulus", find_equivalent_moduli, clt_modulus_report),
    ),
    "masonry": (
        Analysis(
            "Floors compared",
            "Compare the floors",
            "masonry compare-floors",
            compare_floors,
            floor_comparison_report,
            "records",
        ),
        Analysis(
            "Retrofit", "Design the retrofit", "design", design_retrofit, masonry_design_report, saves="designed.toml"
        ),
    ),
}


def analyses_of(system: str) -> tuple[Analysis, ...]:
    return (_PUSHOVER, *_BY_SYSTEM.get(system, ()))


def show_analysis(analysis: Analysis, path: Path, files: Sequence[Download]) -> None:
    def run() -> tuple[Report, list[Download]]:
        with progress_bar(analysis.counts) as progress:
            options: dict[str, Any] = {"progress": progress} if analysis.counts else {}
            options |= {"save": scratch_path(analysis.saves)} if analysis.saves else {}
            report = analysis.report(analysis.job(path, **options))
        written = analysis.saves and options["save"].exists()
        return report, [of_file("Designed building", options["save"])] if written else []

    if done := on_request(analysis.title, path, run, button=analysis.button, waiting="Analysing…"):
        repeat = command(*analysis.command.split(), path, save=analysis.saves)
        show_report(done[0], analysis.title, repeat, [*done[1], *files])
