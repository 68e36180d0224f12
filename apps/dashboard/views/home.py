"""The first page: what there is, and where to begin."""

import streamlit as st

from apps.dashboard.menu import MENU


def show() -> None:
    st.title("timberlab")
    st.caption("From a file to a report. Every page has a sample to try, so you need no data to begin.")
    for section, pages in MENU.items():
        st.header(section)
        for column, page in zip(st.columns(3), pages, strict=False):
            with column, st.container(border=True, height="stretch"):
                st.page_link(page.script, label=f"**{page.title}**", icon=page.icon)
                st.caption(page.purpose)


if __name__ == "__main__":
    show()
