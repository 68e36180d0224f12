"""A page's download buttons. Each file is made only when its button is pressed."""

import shutil
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import streamlit as st

from apps.dashboard.settings import working_folder
from apps.reports.document import Report
from apps.reports.folder import write_folder
from apps.reports.page import render_html


@dataclass(frozen=True)
class Download:
    label: str
    name: str
    content: Callable[[], bytes]


def of_file(label: str, path: Path) -> Download:
    return Download(label, path.name, path.read_bytes)


def written_by(label: str, name: str, write: Callable[[Path], object]) -> Download:
    """What ``write`` puts at a path that is thrown away afterwards."""

    def content() -> bytes:
        with tempfile.TemporaryDirectory(dir=working_folder()) as scratch:
            write(Path(scratch, name))
            return Path(scratch, name).read_bytes()

    return Download(label, name, content)


def offer(report: Report, key: str, others: Sequence[Download] = ()) -> None:
    def write_zip(path: Path) -> None:
        folder = write_folder(report, path.with_suffix("")).parent
        shutil.make_archive(str(folder), "zip", folder)

    page = Download("Report", f"{report.kind}-report.html", lambda: render_html(report).encode(errors="replace"))
    with st.container(horizontal=True):
        for download in (page, written_by("Tables and figures", f"{report.kind}.zip", write_zip), *others):
            st.download_button(
                download.label,
                download.content,
                download.name,
                "application/octet-stream",
                key=f"download:{key}:{download.name}",
                on_click="ignore",
                type="primary" if download is page else "secondary",
                icon=":material/download:",
            )
