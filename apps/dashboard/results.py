"""A report on a page: the result first, then its evidence, its downloads and its command."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from apps.dashboard import text
from apps.dashboard.charts import chart
from apps.dashboard.downloads import Download, offer
from apps.reports.document import Figure, Report, Table
from apps.reports.markup import table_html

_ROWS_SHOWN = 300


def show_report(
    report: Report,
    key: str,
    repeat: str,
    files: Sequence[Download] = (),
    result_place: DeltaGenerator | None = None,
) -> None:
    """``repeat`` is the command that gives this result; ``files`` are further downloads."""
    report = replace(report, facts=[(label, text.without_folders(value)) for label, value in report.facts])
    with result_place or st.container():
        show_result(report)
        offer(report, key, files)
    evidence(report, key)
    provenance(report, repeat)


def show_result(report: Report) -> None:
    text.banner(report.headline, report.tone)
    text.facts(report.facts)
    text.cautions(report.all_warnings())


def evidence(report: Report, key: str, leave: Sequence[Figure] = ()) -> None:
    """Tables take the page's width; figures that follow one another stand two abreast."""
    waiting: list[Figure] = []
    for block in report.blocks:
        if isinstance(block, Figure):
            waiting += [] if block in leave else [block]
        elif block.shown_in != "csv":
            figures(waiting, key)
            waiting = []
            table(block)
    figures(waiting, key)
    for place, part in enumerate(report.parts):
        with st.container(border=True):
            text.heading(part.title)
            text.banner(part.headline, part.tone)
            text.facts(part.facts)
            evidence(part, f"{key}:{place}")


def figures(blocks: Sequence[Figure], key: str, height: int = 400) -> None:
    # With an odd number the first, which is the main one, has a row to itself.
    rows = [blocks[max(end - 2, 0) : end] for end in range(2 - len(blocks) % 2, len(blocks) + 1, 2)]
    for row in rows:
        for column, figure in zip(st.columns(len(row), gap="medium"), row, strict=True):
            with column:
                text.heading(figure.title)
                chart(figure, f"chart:{key}:{figure.name}", height)
                text.note(figure.caption)


def table(block: Table) -> None:
    text.heading(block.title)
    st.html(f'<div class="tl-table">{table_html(block, _ROWS_SHOWN)}</div>')
    if len(block.rows) > _ROWS_SHOWN:
        text.note(f"The first {_ROWS_SHOWN} of {len(block.rows)} rows; the download has them all.")
    text.note(block.note)


def provenance(report: Report, repeat: str) -> None:
    reports = (report, *report.parts)
    with st.expander("Method, limits and inputs"):
        text.bullets("Method", dict.fromkeys(line for each in reports for line in each.method))
        text.bullets("Limits", dict.fromkeys(line for each in reports for line in each.limits))
        text.bullets("Inputs, with their SHA-256", (f"{file.name}: {file.sha256}" for file in report.inputs))
    show_command(repeat)


def show_command(repeat: str) -> None:
    text.note("To repeat this result, run in the dashboard's working folder:")
    st.code(repeat, language=None, wrap_lines=True)
