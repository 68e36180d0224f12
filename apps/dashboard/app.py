"""The script that Streamlit runs for each browser."""

import streamlit as st

from apps.dashboard.gate import admitted, ask_for_code
from apps.dashboard.menu import MENU
from apps.dashboard.text import STYLE


def main() -> None:
    st.set_page_config(page_title="timberlab", layout="wide", initial_sidebar_state=240)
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
