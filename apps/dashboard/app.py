"""The script that Streamlit runs for each browser."""

from pathlib import Path

import streamlit as st

from apps.dashboard.gate import admitted, ask_for_code
from apps.dashboard.menu import MENU
from apps.dashboard.text import STYLE


def main() -> None:
    # Without an icon of our own the tab takes each page's, which Streamlit fetches from a font service.
    icon = Path(__file__).with_name("icon.svg").read_text(encoding="utf-8")
    st.set_page_config(page_title="timberlab", page_icon=icon, layout="wide", initial_sidebar_state=240)
    st.html(STYLE)
    pages = {"": [st.Page("views/home.py", title="Start", icon=":material/home:", default=True)]}
    for section, entries in MENU.items():
        pages[section] = [st.Page(entry.script, title=entry.title, icon=entry.icon) for entry in entries]
    page = st.navigation(pages, position="sidebar" if admitted() else "hidden")
    if admitted():
        page.run()
    else:
        ask_for_code()


if __name__ == "__main__":
    main()
