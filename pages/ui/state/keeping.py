"""Which saved workspace this tab is on, and the switch to another."""

from __future__ import annotations

from dataclasses import dataclass, field

import streamlit as st

from pages.ui.state import session, visitors
from tdmckp_core.draft.draft import Draft
from tdmckp_core.errors import ProblemError
from tdmckp_core.examples import EXAMPLES, Example
from tdmckp_core.workspace.autosave import Autosave
from tdmckp_core.workspace.store import Store, is_token
from tdmckp_core.workspace.workspace import Workspace

_KEY = "keeping"


@dataclass
class Tab:
    visitor: str | None
    autosave: Autosave
    example: str | None = None
    """The example that it started from. Until that is changed, the URL holds it and no file does."""
    notice: str = ""
    """Why the workspace that was asked for is not the one that is open."""
    stranded: list[Workspace] = field(default_factory=list)
    """Work that this tab left while the disk was failing."""


def has_started() -> bool:
    return _KEY in st.session_state


def tab() -> Tab:
    current: Tab = st.session_state[_KEY]
    return current


def store() -> Store:
    return tab().autosave.store


def start() -> None:
    """Open what the URL names, or else the first example."""
    visitor = visitors.identify()
    st.session_state[_KEY] = Tab(visitor, Autosave(Store.of(visitor), None))
    session.on_change(keep)
    if session.has_workspace():
        return
    token, key = st.query_params.get("w", ""), st.query_params.get("example")
    if is_token(token) and reopen(token, must_exist=key is None):
        return
    notice = tab().notice
    open_example(next((example for example in EXAMPLES if example.key == key), EXAMPLES[0]))
    tab().notice = notice


def keep(workspace: Workspace) -> None:
    """Save it if it has changed. Draws nothing, so it is safe in callbacks and fragments."""
    saver = tab().autosave
    before = saver.token, saver.stamp is None
    kept = saver.keep(workspace)
    if before != (saver.token, saver.stamp is None):
        write_url()
    if kept is not workspace:
        session.update(draft=kept.draft)


def write_url() -> None:
    """A page switch clears the URL's query, so every run puts it back."""
    current = tab()
    if st.query_params.get("w") != current.autosave.token:
        st.query_params["w"] = current.autosave.token
    if current.example is None or current.autosave.stamp is not None:
        st.query_params.pop("example", None)
    elif st.query_params.get("example") != current.example:
        st.query_params["example"] = current.example


def open_example(example: Example) -> None:
    workspace = Workspace(Draft.from_source(example.source()))
    _switch(workspace, Autosave(store(), workspace), example.key)


def open_new(workspace: Workspace) -> None:
    """Open it beside the saved workspaces, in place of none of them."""
    _switch(workspace, Autosave(store(), None))
    keep(workspace)


def reopen(token: str, *, must_exist: bool = True) -> bool:
    try:
        saved = store().load(token)
    except ProblemError as error:
        tab().notice = str(error)
        return False
    except OSError as error:
        tab().notice = f"The saved workspace could not be read: {error.strerror or error}."
        return False
    if saved is not None:
        _switch(saved.workspace, Autosave(store(), saved.workspace, token, saved.stamp))
    elif must_exist:
        tab().notice = "That workspace is not among yours. It was deleted, or the link is someone else's."
    return saved is not None


def _switch(workspace: Workspace, saver: Autosave, example: str | None = None) -> None:
    current = tab()
    if current.autosave.failure:
        current.stranded.append(session.workspace())
    current.autosave, current.example, current.notice = saver, example, ""
    session.open_workspace(workspace)
