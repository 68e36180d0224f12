"""Text that may hold a user's words. Streamlit's own messages read Markdown, so these go through escaped HTML."""

import os
import re
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

import streamlit as st

from apps.dashboard.workspace import own_folder, recordings_folder
from apps.reports.document import Tone
from apps.reports.markup import facts_html

STYLE = Path(__file__).with_name("style.css")
EDITED = "The results are for the file as changed on this page. Download it with a result to keep the changes."


def banner(text: str, tone: Tone = "neutral") -> None:
    st.html(f'<p class="tl-banner tl-headline tl-{tone}">{escape(text)}</p>')


def problem(text: str) -> None:
    st.html(f'<p class="tl-banner tl-bad tl-problem" role="alert">{escape(without_folders(text))}</p>')


def cautions(texts: Iterable[str]) -> None:
    if items := "".join(f"<li>{escape(without_folders(text))}</li>" for text in texts):
        st.html(f'<ul class="tl-banner tl-caution tl-warnings">{items}</ul>')


def facts(pairs: Sequence[tuple[str, str]]) -> None:
    if pairs:
        st.html(f'<div class="tl-facts">{facts_html(pairs)}</div>')


def heading(text: str) -> None:
    st.html(f'<p class="tl-heading">{escape(text)}</p>')


def note(text: str) -> None:
    if text:
        st.html(f'<p class="tl-note">{escape(text)}</p>')


def bullets(title: str, texts: Iterable[str]) -> None:
    if items := "".join(f"<li>{escape(text)}</li>" for text in texts):
        st.html(f'<p class="tl-heading">{escape(title)}</p><ul class="tl-list">{items}</ul>')


def without_folders(text: str) -> str:
    """The user knows a file by its name; where the server keeps it is no help to them."""
    separator = re.escape(os.sep)
    folders = rf"{re.escape(str(own_folder()))}{separator}\w{{8}}|{re.escape(str(recordings_folder()))}"
    return re.sub(rf"({folders}){separator}", "", text)
