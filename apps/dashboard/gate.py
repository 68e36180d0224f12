"""The access code, asked for before any page is built."""

import hmac
import threading
import time

import streamlit as st

from apps.dashboard.settings import access_code

_PAUSE_S = 1.0
_guessing = threading.Lock()  # One guess at a time for the whole server, so that more connections guess no faster.


def admitted() -> bool:
    return not access_code() or st.session_state.get("admitted", False)


def ask_for_code() -> None:
    st.title("timberlab")
    with st.form("gate"):
        typed = st.text_input("Access code", type="password", help="It is shown where the dashboard was started.")
        if not st.form_submit_button("Open", type="primary"):
            return
    with _guessing:
        right = hmac.compare_digest(typed.strip().encode(), access_code().encode())
        if not right:
            time.sleep(_PAUSE_S)
    if right:
        st.session_state["admitted"] = True
        st.rerun()
    st.error("That is not the access code. It is shown where the dashboard was started.")
