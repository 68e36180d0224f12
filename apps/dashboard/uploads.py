"""The field in which a page takes its files: uploaded, or the sample."""

from collections.abc import Sequence
from pathlib import Path

import streamlit as st

from apps.dashboard import text
from apps.dashboard.running import attempt
from apps.dashboard.workspace import store
from sample_data import sample_path


def file_field(
    key: str,
    label: str,
    *,
    samples: Sequence[str] = (),
    several: bool = False,
    help: str | None = None,
) -> list[Path]:
    """The files in use. They are kept when the user visits another page, which empties Streamlit's own field."""
    state = st.session_state
    widget = f"upload:{key}:{state.get(f'round:{key}', 0)}"
    st.file_uploader(label, accept_multiple_files=several, key=widget, help=help, on_change=_note_change, args=(key,))
    if state.pop(f"changed:{key}", False):
        uploads = state[widget] if several else [state[widget]]
        contents = [(upload.name, upload.getvalue()) for upload in uploads if upload is not None]
        state[f"files:{key}"] = attempt(lambda: store(contents)) or []
    paths = files_of(key)
    with st.container(horizontal=True, vertical_alignment="center"):
        if samples:
            st.button("Use the sample", key=f"sample:{key}", on_click=use_samples, args=(key, samples))
        if paths and not state[widget]:
            st.button("Clear", key=f"clear:{key}", type="tertiary", on_click=use_files, args=(key, []))
            text.note("In use: " + ", ".join(path.name for path in paths))
    return paths


def only_toml(paths: Sequence[Path], kind: str) -> Path | None:
    """The one TOML file among those that it names; None once the user has been told that there is not just one."""
    files = [path for path in paths if path.suffix.lower() == ".toml"]
    if len(files) == 1:
        return files[0]
    text.problem(f"Give exactly one {kind} file, whose name ends in .toml.")
    return None


def files_of(key: str) -> list[Path]:
    return st.session_state.get(f"files:{key}", [])


def use_samples(key: str, samples: Sequence[str]) -> None:
    use_files(key, store([(Path(name).name, sample_path(name).read_bytes()) for name in samples]))


def use_files(key: str, paths: list[Path]) -> None:
    """Put files into a field, from a button's callback or from another page."""
    st.session_state[f"files:{key}"] = paths
    st.session_state[f"round:{key}"] = st.session_state.get(f"round:{key}", 0) + 1  # A new key empties the uploader.


def _note_change(key: str) -> None:
    st.session_state[f"changed:{key}"] = True
