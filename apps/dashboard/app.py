"""The script that Streamlit runs for each browser."""

from pathlib import Path

import streamlit as st

from apps.dashboard import text
from apps.dashboard.gate import admitted, ask_for_code
from apps.dashboard.menu import MENU
from models.errors import TimberlabError


def main() -> None:
    # Without an icon of our own the tab takes each page's, which Streamlit fetches from a font service.
    icon = Path(__file__).with_name("icon.svg").read_text(encoding="utf-8")
    st.set_page_config(page_title="timberlab", page_icon=icon, layout="wide", initial_sidebar_state=240)
    st.html(text.STYLE)
    pages = {"": [st.Page("views/home.py", title="Start", icon=":material/home:", default=True)]}
    for section, entries in MENU.items():
        pages[section] = [st.Page(entry.script, title=entry.title, icon=entry.icon) for entry in entries]
    page = st.navigation(pages, position="sidebar" if admitted() else "hidden")
    if not admitted():
        ask_for_code()
        return
    try:
        page.run()
    except TimberlabError as error:  # An entry cannot be read, so nothing that depends on it is shown.
        text.problem(str(error))


if __name__ == "__main__":
    main()
