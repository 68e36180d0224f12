"""The field in which a page takes its files: uploaded, or the sample."""

import secrets
from collections.abc import Mapping, Sequence
from pathlib import Path

import streamlit as st

from apps.dashboard import text
from apps.dashboard.running import attempt
from apps.dashboard.workspace import store
from models.errors import TimberlabError
from sample_data import sample_path


def file_field(
    key: str,
    label: str,
    *,
    samples: Sequence[str] = (),
    other_samples: Mapping[str, Sequence[str]] | None = None,
    several: bool = False,
    by_name: bool = False,
    help: str | None = None,
) -> list[Path]:
    """The files in use. They are kept when the user visits another page, which empties Streamlit's own field.

    ``other_samples`` are by the wording of their buttons. Of two files of one name the later is numbered, unless they
    are found ``by_name``: then they are refused.
    """
    state = st.session_state
    widget = f"upload:{key}:{state.get(f'round:{key}', 0)}"
    st.file_uploader(label, accept_multiple_files=several, key=widget, help=help, on_change=_note_change, args=(key,))
    uploads = [upload for upload in (state[widget] if several else [state[widget]]) or () if upload is not None]
    names = [upload.name for upload in uploads]
    if state.get(f"changed:{key}"):
        contents = [(upload.name, upload.getvalue()) for upload in uploads]
        state[f"files:{key}"] = attempt(lambda: _store_uploads(contents, by_name)) or []
        state[f"scope:{key}"] = uploads[0].file_id if uploads else ""
        # Lowered last, since a newer run may cut this one short; and never while there is a refusal to show.
        state[f"changed:{key}"] = bool(uploads) and not files_of(key)
    paths = files_of(key)
    with st.container(horizontal=True, vertical_alignment="center"):
        if samples:
            st.button("Use the sample", key=f"sample:{key}", on_click=use_samples, args=(key, samples))
        for wording, others in (other_samples or {}).items() if not paths else ():
            st.button(wording, type="tertiary", on_click=use_samples, args=(key, others))
        if paths and not uploads:
            st.button("Clear", key=f"clear:{key}", type="tertiary", on_click=use_files, args=(key, []))
        if paths and names != [path.name for path in paths]:
            text.note("In use: " + ", ".join(path.name for path in paths))
    return paths


def scope_of(*keys: str) -> str:
    """A prefix for the keys of entries that describe these fields' files, such as a unit or an edit.

    It is new whenever a field's first file is given anew, so that no such entry is applied to the next file unseen.
    """
    return ":".join(st.session_state[f"scope:{key}"] for key in keys)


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


def use_files(key: str, paths: list[Path], scope: str | None = None) -> None:
    """Put files into a field, from a button's callback or from another page, whose ``scope`` brings its entries."""
    st.session_state[f"files:{key}"] = paths
    st.session_state[f"scope:{key}"] = scope or secrets.token_hex(8)
    st.session_state[f"changed:{key}"] = False
    st.session_state[f"round:{key}"] = st.session_state.get(f"round:{key}", 0) + 1  # A new key empties the uploader.


def _store_uploads(contents: Sequence[tuple[str, bytes]], by_name: bool) -> list[Path]:
    names = [name.casefold() for name, _ in contents]
    if by_name and (twice := next((name for name, _ in contents if names.count(name.casefold()) > 1), None)):
        raise TimberlabError("Two files have this name", "Remove the one that is not meant, or rename it", file=twice)
    return store(contents)


def _note_change(key: str) -> None:
    st.session_state[f"changed:{key}"] = True
