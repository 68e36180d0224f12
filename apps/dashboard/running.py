"""Calling a job from a page: confined, remembered, and with any failure shown in place."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import streamlit as st

from apps.dashboard import text
from apps.dashboard.workspace import confined
from models.errors import TimberlabError
from models.parallel import Progress

Result = TypeVar("Result")

_log = logging.getLogger(__name__)


def attempt(job: Callable[[], Result], *, recording: bool = False) -> Result | None:
    """The job's result, or None once its message has been shown here."""
    try:
        with confined(recording=recording):
            return job()
    except TimberlabError as error:
        text.problem(str(error))
    except Exception as error:
        _log.exception("A job failed")
        text.problem(
            f"timberlab failed on this input, which is a fault of ours ({type(error).__name__}). Your entries are "
            "kept. The details are in the window where the dashboard was started."
        )
    return None


def remembered(key: str, inputs: Any, job: Callable[[], Result], *, waiting: str = "Working…") -> Result | None:
    """As ``attempt``, but the job runs again only when ``inputs`` change."""
    if (known := recalled(key, inputs)) is not None:
        return known
    with st.spinner(waiting, show_time=True):
        result = attempt(job)
        st.session_state[f"result:{key}"] = (inputs, result)
    return result


def on_request(key: str, inputs: Any, job: Callable[[], Result], *, button: str, waiting: str) -> Result | None:
    """As ``remembered``, for a long job that waits for its button. A result of other inputs is never shown."""
    known = recalled(key, inputs)
    if st.button(button, key=f"run:{key}", type="primary" if known is None else "secondary"):
        return remembered(key, inputs, job, waiting=waiting)
    if known is None and st.session_state.get(f"result:{key}", (None, None))[1] is not None:
        text.note("The entries have changed since the last run.")
    return known


def recalled(key: str, inputs: Any) -> Any:
    known_inputs, result = st.session_state.get(f"result:{key}", (None, None))
    return result if known_inputs == inputs else None


@contextmanager
def progress_bar(what: str) -> Iterator[Progress]:
    place = st.empty()

    def move(done: int, total: int) -> None:
        place.progress(done / max(total, 1), f"{done} of {total} {what}")

    try:
        yield move
    finally:
        place.empty()
