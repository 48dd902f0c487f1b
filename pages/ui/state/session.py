"""This browser tab's workspace, its undo history and the problem that it describes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from tdmckp_core.draft.draft import Draft
from tdmckp_core.errors import ProblemError
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import SearchResult
from tdmckp_core.workspace.workspace import Workspace

_KEY = "session"
_LISTENER = "session_listener"
_UNDO_STEPS = 50


@dataclass
class _Session:
    workspace: Workspace
    revision: int = 0
    history: list[dict[str, Any]] = field(default_factory=list)
    """For each edit, the fields as they were before it."""
    parsed: tuple[Draft, Problem | ProblemError] | None = None
    last_front: SearchResult | None = None


def has_workspace() -> bool:
    return _KEY in st.session_state


def workspace() -> Workspace:
    return _session().workspace


def open_workspace(opened: Workspace) -> None:
    """Start on other work. The undo history belongs to the work that is left."""
    st.session_state[_KEY] = _Session(opened, revision() + 1 if has_workspace() else 0)


def update(**fields: Any) -> None:
    """Change fields of the workspace, with no undo step."""
    session = _session()
    changed = replace(session.workspace, **fields)
    if changed != session.workspace:
        session.workspace = changed
        if listener := st.session_state.get(_LISTENER):
            listener(changed)


def on_change(listener: Callable[[Workspace], None]) -> None:
    """Have `listener` told of every change, also in callbacks and fragments. It must draw nothing."""
    st.session_state[_LISTENER] = listener


def remember(**settings: str | None) -> None:
    """Keep how a page was left in `Workspace.view`. None forgets a setting."""
    merged = {**workspace().view, **settings}
    update(view={name: value for name, value in merged.items() if value is not None})


def edit(draft: Draft, *, outside_editor: bool = False, **other_fields: Any) -> None:
    """Change the model, and any fields that go with it, as one step that can be undone.

    With `outside_editor` the revision grows, so that the table editor starts afresh from this draft.
    """
    session = _session()
    fields = {"draft": draft, **other_fields}
    before = {name: getattr(session.workspace, name) for name in fields}
    changed = {name: value for name, value in before.items() if value != fields[name]}
    if changed:
        session.history = [*session.history[1 - _UNDO_STEPS :], changed]
        update(**fields)
    if outside_editor:
        session.revision += 1


def can_undo() -> bool:
    return bool(_session().history)


def undo() -> None:
    session = _session()
    if session.history:
        update(**session.history.pop())
        session.revision += 1


def revision() -> int:
    """Grows when the draft is replaced from outside the editor: by undo, import or opening other work."""
    return _session().revision


def problem() -> Problem | ProblemError:
    """The model as a valid problem, or its mistakes."""
    session = _session()
    draft = session.workspace.draft
    if session.parsed is None or session.parsed[0] != draft:
        try:
            session.parsed = draft, draft.to_problem()
        except ProblemError as error:
            session.parsed = draft, error
    return session.parsed[1]


def latest_front(found: SearchResult | None) -> SearchResult | None:
    """`found`, or else the front that was on show before it, which is now out of date."""
    session = _session()
    if found is not None:
        session.last_front = found
    return session.last_front


def _session() -> _Session:
    session: _Session = st.session_state[_KEY]
    return session
